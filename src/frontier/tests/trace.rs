//! What the solver's trace shows of the default method.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rand::{RngExt, SeedableRng};
use tailcut_solver::{CutSource, Event, Observer, Origin};

use super::*;
use crate::master::case::SiteData;

/// Ends the run once it has seen a subset cut, RINS and local branching.
#[derive(Default)]
struct Watcher {
    seen: [AtomicBool; 3],
    interrupt: Interrupt,
}

impl Watcher {
    fn seen(&self) -> [bool; 3] {
        self.seen.each_ref().map(|seen| seen.load(Relaxed))
    }
}

impl Observer for Watcher {
    fn observe(&self, event: &Event) {
        let kind = match event {
            Event::CutAdded { source: CutSource::Lazy | CutSource::User, .. } => 0,
            Event::NeighbourhoodEntered { kind: Origin::Rins, .. } => 1,
            Event::NeighbourhoodEntered { kind: Origin::LocalBranching, .. } => 2,
            _ => return,
        };
        self.seen[kind].store(true, Relaxed);
        if self.seen() == [true; 3] {
            self.interrupt.trigger();
        }
    }
}

/// Places on a square, each a site that reaches about ten, with scenarios that have nothing in common.
fn dense(places: usize, scenarios: usize) -> Case {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let spots: Vec<(f64, f64)> = (0..places).map(|_| (random.random(), random.random())).collect();
    let is_near = |a: usize, b: usize| {
        (spots[a].0 - spots[b].0).hypot(spots[a].1 - spots[b].1).powi(2) < 4.0 / places as f64
    };
    Case {
        demands: (0..scenarios)
            .map(|_| (0..places).map(|_| random.random_range(0..1000)).collect())
            .collect(),
        sites: vec![SiteData { cost: 1, ..SiteData::default() }; places],
        near: (0..places).map(|place| (0..places).filter(|&site| is_near(place, site)).collect()).collect(),
        cuts: Vec::new(),
        chances: None,
        tail: 2,
        field: Default::default(),
    }
}

#[test]
fn a_dense_region_gets_subset_cuts_and_both_neighbourhoods() {
    let (case, watcher) = (dense(200, 30), Arc::new(Watcher::default()));

    let options = Options { interrupt: watcher.interrupt.clone(), ..options(&case) };
    let instance = case.instance();
    let job = Job { observer: Some(watcher.clone()), ..job(&instance, &options).unwrap() };
    real_pairs(&case, &instance, &run(&job, &options).unwrap());
    assert_eq!(watcher.seen(), [true; 3]);
}
