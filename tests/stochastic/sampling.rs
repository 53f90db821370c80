//! Samples, and the confidence intervals from fresh scenarios.

use tailcut::solver::{Model, Sense};
use tailcut::stochastic::{Error, Options, Program, Risk, Sample, Scenario};

/// Pays for each of so many coins that shows heads, which is one in four. The first stage has nothing to decide.
fn coins(count: usize, sense: Sense) -> Program {
    let mut second = Model::new(sense);
    let factors = Vec::from_iter((0..count).map(|_| {
        let paid = second.add_continuous(sense.sign(), 0.0..=1.0);
        vec![Scenario::new(0.75), Scenario::new(0.25).bounds(paid, 1.0, 1.0)]
    }));
    Program::with_factors(Model::new(sense), &second, &[], factors).unwrap()
}

#[test]
fn the_interval_covers_the_truth_about_as_often_as_it_says() {
    for (risk, sense) in
        [(Risk::default(), Sense::Minimize), (Risk { alpha: 0.8, weight: 0.5 }, Sense::Maximize)]
    {
        let (program, mut options) = (coins(8, sense), Options::default());
        options.risk = risk;
        let truth = program.solve(&options).unwrap().plan.unwrap();
        assert!((truth.mean - 2.0 * sense.sign()).abs() < 1e-9);
        let covers = |&seed: &u64| {
            options.sample = Some(Sample::new(5, seed));
            let [low, high] =
                program.solve(&options).unwrap().plan.unwrap().estimate.unwrap().interval.unwrap();
            assert!(high - low < 0.3);
            (low..=high).contains(&truth.recourse)
        };
        let covered = (0..200).filter(covers).count();
        assert!((180..200).contains(&covered), "{covered} of 200");
    }
}

#[test]
fn a_huge_distribution_is_refused_and_its_sample_repeats() {
    let (program, mut options) = (coins(100, Sense::Minimize), Options::default());
    assert!(
        matches!(program.solve(&options), Err(Error::TooManyScenarios { count, .. }) if count == "about 10^30")
    );
    let [one, again, other] = [1, 1, 2].map(|seed| {
        options.sample = Some(Sample::new(1000, seed));
        program.solve(&options).unwrap().plan.unwrap()
    });
    assert!(one == again && one != other && (one.mean - 25.0).abs() < 0.6);
    assert_ne!(Some(one.recourse), one.estimate.unwrap().recourse, "the fresh scenarios are others");
}

#[test]
fn a_plan_that_fails_on_fresh_scenarios_gets_no_interval() {
    let (mut first, mut second) = (Model::default(), Model::default());
    let link = (first.add_continuous(1.0, 0.0..), second.add_continuous(0.0, ..));
    let need = second.add_row(link.1.geq(0));
    let program =
        Program::new(first, &second, &[link], (0..100).map(|at| Scenario::new(0.01).side(need, at.into())))
            .unwrap();
    let mut options = Options::default();
    options.sample = Some(Sample::new(3, 1));
    let plan = program.solve(&options).unwrap().plan.unwrap();
    let estimate = plan.estimate.unwrap();
    assert!((estimate.infeasible as f64 / 10.0 - (99.0 - plan.cost)).abs() < 5.0, "{plan:?}");
    assert_eq!((estimate.recourse, estimate.interval), (None, None));
}
