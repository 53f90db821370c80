//! Each exercise of the guide shows what its answer says. Those on the solver's examples are tested beside them.

use std::convert::Infallible;

use tailcut::biobjective::{Answer, End, Method, Objective, Point, Problem, Query, Steps, Sweep};
use tailcut::frontier::{self, Options, RiskLevel};
use tailcut::input::Source;
use tailcut::instance::{Decimal, Instance, NewPlace, NewSite, Reach, Site};
use tailcut_solver::{Constraint, Lp, Model, Sense, Settings, Var, format};

use crate::support::{Folder, assert_says};

const LESSON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/lesson.csv");
const VILLAGES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/lacs-44-s10.csv");

fn lesson(radius: f64) -> Instance {
    Source::new(LESSON, radius).load().unwrap().instance
}

fn explain(table: &str, flags: &str) -> String {
    let folder = Folder::new();
    folder.write("table.csv", std::fs::read(table).unwrap());
    folder.run(&format!("explain table.csv {flags}"))
}

/// The optimum of the relaxation, and then each variable.
fn relaxed(model: &Model) -> Vec<f64> {
    let mut lp = Lp::new(model).unwrap();
    lp.solve(&Settings::default()).unwrap();
    std::iter::once(lp.objective()).chain(lp.values()).map(|value| (value * 100.0).round() / 100.0).collect()
}

fn risks(instance: &Instance) -> Vec<f64> {
    let frontier = frontier::solve(instance, &Options::default()).unwrap();
    frontier.points().iter().map(|point| point.plan().cvar()).collect()
}

#[test]
fn the_losses_of_a_plan_by_hand() {
    let instance = lesson(4.0);
    let sites: Vec<Site> = instance.sites().collect();
    let plan =
        frontier::evaluate(&instance, RiskLevel::Tail(2.into()), &[sites[0], sites[4], sites[5]]).unwrap();
    assert!(plan.losses().eq([10_u32, 30, 30, 0, 10, 0].map(Decimal::from)));
    assert_eq!((plan.cvar(), plan.assignment(&instance, 0)[4]), (30.0, Some(sites[5])));
    let empty = frontier::evaluate(&instance, RiskLevel::Tail("1.5".parse().unwrap()), &[]).unwrap();
    assert!((empty.cvar() - 323.33).abs() < 0.01);
}

#[test]
fn an_added_row_takes_one_pivot() {
    let mut model = Model::new(Sense::Maximize);
    let [x, y] = [5.0, 4.0].map(|worth| model.add_continuous(worth, 0.0..));
    model.add_row(Constraint::at_most([(x, 6.0), (y, 4.0)], 24.0));
    model.add_row(Constraint::at_most([(x, 1.0), (y, 2.0)], 6.0));
    let mut lp = Lp::new(&model).unwrap();
    lp.solve(&Settings::default()).unwrap();
    let before = lp.iterations();
    lp.add_row(&Constraint::at_least([(y, 1.0)], 2.0)).unwrap();
    lp.solve(&Settings::default()).unwrap();
    assert_eq!([lp.value(x), lp.value(y), lp.objective()].map(f64::round), [2.0, 2.0, 18.0]);
    assert_eq!(lp.iterations() - before, 1);
}

#[test]
fn the_best_bound_takes_fewer_nodes_than_depth_first() {
    let nodes = |order: &str| -> u32 {
        let flags =
            format!("--radius 6 --tail 3 --budget 40000 --node-limit 1000 --node-order {order} --steps 0");
        let story = explain(VILLAGES, &flags);
        story.split("is optimal, after ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap()
    };
    assert!(2 * nodes("best-bound") < nodes("depth-first"));
}

#[test]
fn a_cover_cut_makes_the_relaxation_whole() {
    for (room, before, cover, after) in [
        (10.0, [21.0, 0.8, 1.0, 0.0], 2, [20.0, 0.0, 1.0, 1.0]),
        (13.0, [26.5, 1.0, 1.0, 0.5], 3, [23.0, 1.0, 1.0, 0.0]),
    ] {
        let mut model = Model::new(Sense::Maximize);
        let crates: [Var; 3] = [10.0, 13.0, 7.0].map(|worth| model.add_binary(worth));
        model.add_row(Constraint::at_most(crates.into_iter().zip([5.0, 6.0, 4.0]), room));
        assert_eq!(relaxed(&model), before);
        model.add_row(Constraint::at_most(crates[..cover].iter().map(|&var| (var, 1.0)), cover as f64 - 1.0));
        assert_eq!(relaxed(&model), after);
    }
}

#[test]
fn rins_improves_the_incumbent_and_local_branching_finds_the_best() {
    let story =
        |with: &str| explain(LESSON, &format!("--radius 4 --tail 2 --budget 3 --with rounding,{with}"));
    let first = "candidate from rounding: claims 30; opens Acacia, Ebony, Fig";
    assert_says(&story("rins"), &[first, "candidate from RINS: claims 20; opens Acacia, Cedar, Ebony"]);
    assert_says(
        &story("local-branching"),
        &[first, "from local branching: claims 15; opens Baobab, Date, Fig"],
    );
}

#[test]
fn the_epsilon_method_finds_the_point_that_no_weights_do() {
    struct Three(Vec<Steps>);
    impl Problem for Three {
        type Solution = ();
        type Error = Infallible;

        fn minimize(&mut self, query: &Query<'_, ()>) -> Result<Answer<()>, Infallible> {
            self.0.extend((query.objective == Objective::Second).then_some(query.limits[0]));
            let fits = |point: &[Steps; 2]| point[0] <= query.limits[0] && point[1] <= query.limits[1];
            let own = query.objective.index();
            let best =
                [[0, 10], [1, 8], [2, 0]].into_iter().filter(fits).min_by_key(|point| point[own]).unwrap();
            Ok(Answer {
                best: Some(Point { objectives: best, solution: () }),
                bound: best[own],
                end: End::Finished,
            })
        }
    }
    let mut problem = Three(Vec::new());
    let Ok(frontier) = Sweep::new(Method::Epsilon).budgets(0..=Steps::MAX).run(&mut problem);
    assert_eq!((frontier.points().len(), problem.0), (3, vec![Steps::MAX, 1, 0]));
}

#[test]
fn the_rows_split_a_place_and_the_table_does_not() {
    let folder = Folder::new();
    folder.write("places.csv", "id,x (km),y (km),scenario_1\na,0,0,70\nb,1,0,70\nc,2,0,70\n");
    folder.write("sites.csv", "id,x (km),y (km),capacity,cost\nd,0,1,100,2\ne,2,1,100,2\n");
    let problem = "places.csv --sites sites.csv --radius 4 --alpha 0";
    folder.run(&format!("export {problem} --budget 4 --output rows.lp"));
    let mut rows = format::read(folder.path("rows.lp")).unwrap().model;
    assert_eq!(relaxed(&rows)[0], 10.0);
    let budget = rows.rows().find(|&row| rows.row_name(row) == Some("budget")).unwrap();
    rows.set_row_bounds(budget, f64::NEG_INFINITY, 3.0);
    assert_eq!(relaxed(&rows)[0], 60.0);
    let source = Source::new(folder.path("places.csv"), 4.0).sites(folder.path("sites.csv"));
    assert_eq!(risks(&source.load().unwrap().instance), [210.0, 110.0, 40.0]);
}

#[test]
fn two_tables_merge_and_a_shorter_radius_makes_four() {
    let mut builder = Instance::builder();
    let mut pairs = Vec::new();
    for (name, demand) in [("a", 6_u32), ("b", 3), ("c", 5), ("d", 1)] {
        pairs.push((builder.add_place(NewPlace::new(name, [demand])), builder.add_site(NewSite::new(name))));
    }
    builder.add_place(NewPlace::new("out of reach", [3_u32]));
    assert_eq!(risks(&builder.build(Reach::Pairs(pairs)).unwrap()), [18.0, 12.0, 7.0, 4.0, 3.0]);
    assert_eq!(
        crate::support::reach(&lesson(3.0)),
        ["1>1,2", "2>1,2,3", "3>2,3", "4>4", "5>5,6", "6>5,6", "7>7"]
    );
}
