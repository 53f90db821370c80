use tailcut::frontier::{RiskModel, solve};
use tailcut::instance::{Decimal, Instance, NewPlace, NewSite, Reach};

use crate::support::{assert_within_the_dense_reference, first_villages, reference, rows, tail, villages};

#[test]
fn the_references_are_reproduced_and_proven() {
    let (small, uneven, large) = ("lacs-44-s10", "lacs-44-s10-uneven", "lacs-500-s10");
    for (name, radius, k) in [
        (small, 4, 1),
        (small, 4, 3),
        (small, 4, 10),
        (small, 6, 3),
        (uneven, 4, 3),
        (large, 4, 1),
        (large, 4, 3),
    ] {
        let frontier = solve(&villages(name, radius), &tail(k)).unwrap();
        assert_eq!(rows(&frontier, k), reference(&format!("{name}.r{radius}.k{k}")), "{name} {radius} {k}");
        assert!(frontier.is_complete());
    }
}

#[test]
fn large_components_stay_within_the_reference_bounds_on_any_number_of_threads() {
    let instance = villages("lacs-500-s10", 6);
    let [one, three] = [1, 3].map(|threads| {
        let mut options = tail(3);
        (options.gap, options.threads) = (0.001, threads);
        solve(&instance, &options).unwrap()
    });
    assert!(one.gap() <= 0.001);
    assert_within_the_dense_reference(&one);
    assert_eq!(format!("{one:?}"), format!("{three:?}"));
}

/// The patterns alone take several times as long to get here. A plan with a CVaR of 7,375 is known for the budget.
#[test]
fn branch_and_price_takes_over_a_tight_budget_on_any_number_of_threads() {
    let instance = first_villages(106, 10);
    let [one, three] = [1, 3].map(|threads| {
        let mut options = tail(3);
        (options.gap, options.threads, options.time_limit) = (0.002, threads, None);
        options.budget = Some(150_000.into()..=150_000.into());
        solve(&instance, &options).unwrap()
    });
    assert!(one.gap() <= 0.002 && one.points()[0].lower_bound() <= 7375.0);
    assert_eq!(format!("{one:?}"), format!("{three:?}"));
}

#[test]
fn a_proof_gives_the_same_plans_on_any_number_of_threads() {
    let instance = villages("lacs-500-s10", 4);
    let [one, four] = [1, 4].map(|threads| {
        let mut options = tail(1);
        options.threads = threads;
        format!("{:?}", solve(&instance, &options).unwrap())
    });
    assert_eq!(one, four);
}

#[test]
fn demands_in_the_millions_give_the_reference_to_scale() {
    const FACTOR: u32 = 1001;
    let small = villages("lacs-44-s10-uneven", 4);
    let scaled = |amount: Decimal| amount.to_f64() as u32 * FACTOR;
    let mut builder = Instance::builder();
    for (place, site) in small.places().zip(small.sites()) {
        let (id, position) = (&small.place(place).id, small.place(place).position);
        let demands = (0..small.scenarios()).map(|scenario| scaled(small.demand(place, scenario)));
        builder.add_place(NewPlace::new(id, demands).position(position));
        let capacity = scaled(small.capacity(site).unwrap());
        builder.add_site(NewSite::new(id).position(position).capacity(capacity).cost(small.cost(site)));
    }
    let instance = builder.build(Reach::Radius(4.0)).unwrap();
    let mut expected = reference("lacs-44-s10-uneven.r4.k3");
    expected.iter_mut().for_each(|row| row[1] *= f64::from(FACTOR));
    for model in [None, Some(RiskModel::Subset)] {
        let mut options = tail(3);
        options.model = model;
        let frontier = solve(&instance, &options).unwrap();
        assert_eq!(rows(&frontier, 3), expected);
        assert!(frontier.is_complete());
    }
}
