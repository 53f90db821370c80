//! `subset-fixed` brackets the exact frontier: its own values from below, and its plans from above.

use tailcut::biobjective::Method;
use tailcut::frontier::{self, Frontier, Options, Recourse, RiskLevel, RiskModel};
use tailcut::input::DemandLaw;
use tailcut::instance::{Decimal, Instance, NewPlace, NewSite, Position, Reach};

use crate::run::Scratch;

/// Eight villages along a road, with tight capacities and unequal costs.
fn instance(seed: u64) -> Instance {
    let population: Vec<Decimal> =
        (0..8).map(|i| Decimal::from(20 + (seed as u32 * 7 + i * 13) % 40)).collect();
    let mut builder = Instance::builder();
    for (i, demands) in (0_u32..).zip(DemandLaw::new(seed).draw(&population, 6)) {
        let position = Position::Planar { x: f64::from(i + i / 3), y: 0.0 };
        builder.add_place(NewPlace::new(i.to_string(), demands).position(position));
        builder.add_site(NewSite::new(i.to_string()).position(position).capacity(70_u32).cost(1 + i % 2));
    }
    builder.build(Reach::Radius(1.0)).unwrap()
}

fn solve(instance: &Instance, model: RiskModel, method: Method, recourse: Recourse) -> Frontier {
    let mut options = Options::default();
    (options.level, options.threads) = (RiskLevel::Tail(2_u32.into()), 1);
    (options.model, options.method, options.recourse) = (Some(model), Some(method), recourse);
    frontier::solve(instance, &options).unwrap()
}

fn pairs(frontier: &Frontier) -> Vec<(Decimal, f64)> {
    frontier.points().iter().map(|point| (point.plan().cost(), point.plan().cvar())).collect()
}

fn least(points: &[(Decimal, f64)], budget: Decimal) -> f64 {
    points.iter().filter(|point| point.0 <= budget).map(|point| point.1).fold(f64::INFINITY, f64::min)
}

#[test]
fn its_values_are_never_above_the_exact_frontier_and_its_plans_never_below() {
    let mut optimistic = 0;
    for seed in 0..8 {
        let instance = instance(seed);
        let exact = pairs(&solve(&instance, RiskModel::Classical, Method::Epsilon, Recourse::Auto));
        for recourse in [Recourse::Auto, Recourse::Assignment] {
            for method in [Method::Epsilon, Method::BalancedBox, Method::Matheuristic] {
                let frozen = solve(&instance, RiskModel::SubsetFixed, method, recourse);
                assert!(!frozen.is_complete() || pairs(&frozen) == exact);
                for budget in (0..=12_u32).map(Decimal::from) {
                    let (truth, own) = (least(&exact, budget), least(frozen.model_frontier(), budget));
                    assert!(
                        least(&pairs(&frozen), budget) >= truth,
                        "{seed} {method:?} {recourse:?} {budget}"
                    );
                    assert!(
                        method == Method::Matheuristic || own <= truth,
                        "{seed} {method:?} {recourse:?} {budget}"
                    );
                    optimistic += usize::from(own < truth);
                }
                // The two ends are known before the cuts are frozen.
                for point in &frozen.points()[1..frozen.points().len() - 1] {
                    assert!(point.model_cvar().is_some_and(|own| own <= point.plan().cvar()), "{point:?}");
                }
            }
        }
    }
    assert!(optimistic > 0, "the frozen cuts were enough everywhere, so nothing was tested");
}

#[test]
fn its_plan_of_least_risk_is_exact_in_cost_too() {
    for seed in 0..8 {
        let instance = instance(seed);
        let exact = pairs(&solve(&instance, RiskModel::Classical, Method::Epsilon, Recourse::Auto));
        for method in [Method::Epsilon, Method::BalancedBox] {
            let frozen = solve(&instance, RiskModel::SubsetFixed, method, Recourse::Assignment);
            assert_eq!(pairs(&frozen).last(), exact.last(), "{seed} {method:?}");
        }
    }
}

#[test]
fn the_matheuristic_is_within_a_thousandth_of_the_exact_frontier_on_the_papers_rows() {
    let equal = include_str!("../../instances/lacs-44-s10.csv");
    for places in [equal, include_str!("../../instances/lacs-44-s10-uneven.csv")] {
        let scratch = Scratch::new().with("places.csv", places);
        let solve = "solve places.csv --radius 4 --tail 3";
        scratch.text(&format!("{solve} --json exact.json"));
        scratch.text(&format!(
            "{solve} --json near.json --method matheuristic --model subset-fixed --recourse assignment"
        ));
        let table = scratch.text("compare near.json --reference exact.json");
        let row = table.lines().find(|line| line.starts_with("near.json")).unwrap();
        let gap: f64 = row.split_whitespace().nth(2).unwrap().parse().unwrap();
        assert!((0.0..0.1).contains(&gap), "{table}");
    }
}
