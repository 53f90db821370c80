//! The shipped villages, and frontiers that other solvers found for them.

use std::path::{Path, PathBuf};

use tailcut::frontier::{Frontier, Options, RiskLevel};
use tailcut::input::Source;
use tailcut::instance::Instance;

pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn villages(name: &str, radius: u32) -> Instance {
    Source::new(path(&format!("instances/{name}.csv")), radius.into()).load().unwrap().instance
}

/// The first so many of the 500.
pub fn first_villages(count: usize, radius: u32) -> Instance {
    let (text, folder) =
        (std::fs::read_to_string(path("instances/lacs-500-s10.csv")).unwrap(), tempfile::tempdir().unwrap());
    let file = folder.path().join("first.csv");
    std::fs::write(&file, text.lines().take(1 + count).collect::<Vec<_>>().join("\n")).unwrap();
    Source::new(file, radius.into()).load().unwrap().instance
}

pub fn tail(k: u32) -> Options {
    let mut options = Options::default();
    options.level = RiskLevel::Tail(k.into());
    options
}

/// The rows of a reference: a cost, then the sum of the `k` worst losses, or two bounds on it.
pub fn reference(name: &str) -> Vec<Vec<f64>> {
    let text = std::fs::read_to_string(path(&format!("tests/facility/frontiers/{name}.csv"))).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// A frontier as the rows of an exact reference.
pub fn rows(frontier: &Frontier, k: u32) -> Vec<Vec<f64>> {
    let plans = frontier.points().iter().map(|point| point.plan());
    plans.map(|plan| vec![plan.cost().to_f64(), (plan.cvar() * f64::from(k)).round()]).collect()
}

/// No plan may lie below the reference's lower bound, and no bound above its plans.
pub fn assert_within_the_dense_reference(frontier: &Frontier) {
    for row in reference("lacs-500-s10.r6.k3.bounds") {
        let point = frontier.points().iter().rfind(|point| point.plan().cost().to_f64() <= row[0]).unwrap();
        assert!((point.plan().cvar() * 3.0).round() >= row[1], "{row:?}");
        assert!((point.lower_bound() * 3.0).round() <= row[2], "{row:?}");
    }
}
