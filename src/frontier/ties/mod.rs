//! Of the plans that tie in cost and in risk, one with a low mean loss.
//!
//! The search stops at the first plan of least risk, which may do needlessly badly outside the tail. So each reported
//! plan goes through the exchanges of `exchange` that keep its cost and its risk and lower its mean loss.
//!
//! Few plans of a component can be in a tie: those in the [`Core`] of the point's cost, at a level just above its risk. One
//! core serves a whole run of points. The runs are halved, and each half narrows the core of the whole.

mod covering;
mod exchange;
mod swaps;

use std::ops::Range;
use std::sync::Arc;

use exchange::{Candidate, Exchanges};
use rayon::prelude::*;

use super::assembler::Assembler;
use crate::component::Table;
use crate::master::listed::Core;
use crate::master::{Job, Solution, least_sums};
use crate::recourse::Stop;
use crate::risk::Risk;
use crate::risk::vector::{self, dot};

/// The steps of the wider exchanges, and the places assigned for swaps, that all points share: a few milliseconds each.
const EXCHANGE_STEPS: usize = 1 << 13;
const SWAP_PLACES: usize = 1 << 17;
/// The same for the solver's work on covering models: some 30 ms.
const COVERING_WORK: u64 = 1 << 21;
/// The points are cut into so many runs, whatever the number of threads, with at least so many in each.
const MAX_RUNS: usize = 8;
const MIN_RUN: usize = 32;
/// A point tries about this many listed plans at most: those with the least reduced costs.
const MAX_CANDIDATES: usize = 256;
/// The weights of a run are the mean of so many tails around its middle. Those take turns where scenarios tie.
const TAILS: usize = 8;

struct Ties<'a, 'b> {
    job: &'a Job<'a>,
    stop: &'a Stop,
    /// The components whose tables are not complete.
    large: &'a [usize],
    probabilities: &'a [f64],
    /// How many points share the work.
    points: usize,
    solutions: &'a mut [&'b mut Solution],
    /// The weights of the worst scenarios of each.
    tails: Vec<Vec<f64>>,
    assembler: Assembler<'a>,
}

/// Replaces each of some solutions, given by rising cost, by any that is found to tie with it at a lower mean loss.
pub(super) fn break_ties(job: &Job<'_>, tables: &[Table], mut solutions: Vec<&mut Solution>, stop: &Stop) {
    if solutions.is_empty() || job.tail.is_mean() || stop.is_due() {
        return;
    }
    let probabilities = job.instance.weights().iter().map(|&weight| weight as f64);
    let probabilities = &probabilities.chain(job.network.floors.iter().map(|_| 0.0)).collect::<Vec<_>>();
    let large = &(0..tables.len()).filter(|&number| !tables[number].is_complete()).collect::<Vec<_>>();
    if large.is_empty() {
        drop_settled(job, tables, probabilities, &mut solutions);
    }
    let (points, core) = (solutions.len(), Core::new(job, tables, job.top));
    solutions.par_chunks_mut(points.div_ceil(MAX_RUNS).max(MIN_RUN)).for_each(|solutions| {
        let tails = solutions.iter().map(|own| job.tail_weights(&own.losses)).collect();
        let (all, assembler) = (0..solutions.len(), Assembler::with_tables(job, tables));
        Ties { job, stop, large, probabilities, points, solutions, tails, assembler }.visit(all, Some(&core));
    });
}

/// Drops the solutions that no tie can beat, which are most.
///
/// A tie's loss under the weights of the heaviest scenarios is at most its risk. So one merge of `mean + factor * that loss` bounds
/// its mean loss, for any factor. The greatest that rounding allows is the best.
fn drop_settled(job: &Job<'_>, tables: &[Table], probabilities: &[f64], solutions: &mut Vec<&mut Solution>) {
    let (factor, mut weights) = ((0.25 / job.margin).floor(), job.tail_weights(&job.network.totals));
    vector::update(&mut weights, probabilities, |tail, probability| factor * tail + probability);
    let least = least_sums(job, tables, &job.weights(weights));
    solutions.retain(|own| {
        least(own.cost) - factor * job.risk(&own.losses) as f64 <= dot(probabilities, &own.losses) - 0.5
    });
}

impl Ties<'_, '_> {
    /// The core has the listed plans that can be in a tie with one of these points, if any can.
    fn visit(&mut self, run: Range<usize>, core: Option<&Core<'_>>) {
        if self.stop.is_due() {
            return;
        }
        let (core, middle) = (core.and_then(|core| self.narrowed(&run, core)), run.start + run.len() / 2);
        if run.len() == 1 {
            self.improve(run.start, core.as_ref());
        } else {
            self.visit(run.start..middle, core.as_ref());
            self.visit(middle..run.end, core.as_ref());
        }
    }

    fn narrowed<'c>(&self, run: &Range<usize>, core: &Core<'c>) -> Option<Core<'c>> {
        let first = (run.start + run.len() / 2).saturating_sub(TAILS / 2);
        let (tails, mut weights) =
            (&self.tails[first..self.tails.len().min(first + TAILS)], vec![0.0; self.job.network.width()]);
        tails
            .iter()
            .for_each(|tail| vector::update(&mut weights, tail, |sum, own| sum + own / tails.len() as f64));
        let solutions = &self.solutions[run.clone()];
        core.narrowed(self.job, &weights, solutions[0].cost..=solutions[run.len() - 1].cost, |priced| {
            let room = priced.room_for(MAX_CANDIDATES + 2 * run.len());
            let level = |own: &Solution| {
                self.job.risk(&own.losses).min((priced.bound_at(own.cost) + room).ceil() as Risk) + 1
            };
            solutions.iter().map(|own| (own.cost, level(own))).collect::<Vec<_>>()
        })
    }

    fn improve(&mut self, at: usize, core: Option<&Core<'_>>) {
        let (job, points, given) = (self.job, self.points, &*self.solutions[at]);
        let Some(start) = self.assembler.assemble(&given.open, &given.witnesses, self.stop) else { return };
        let risk = job.risk(&given.losses);
        if (start.cost, job.risk(&start.losses)) != (given.cost, risk) {
            return;
        }
        let mut exchanges = Exchanges::new(job, self.probabilities, start.clone(), self.assembler.choices());
        let (steps, mut places) = (EXCHANGE_STEPS / points, SWAP_PLACES / points);
        loop {
            let mut swapped = Vec::new();
            for &number in self.large {
                let (component, own) = (&job.network.components[number], exchanges.choice(number));
                let found =
                    swaps::no_worse_in(component, own, exchanges.worst_scenario(), &mut places, self.stop);
                swapped.extend(found.into_iter().map(|choice| (number, Arc::new(choice))));
            }
            let candidates = core
                .into_iter()
                .flat_map(Core::candidates)
                .map(|(component, choice)| (component, choice as &_));
            let candidates = candidates.chain(swapped.iter().map(|(component, choice)| (*component, choice)));
            let candidates = candidates.map(|(component, choice)| Candidate { component, choice });
            if self.stop.is_due() || !exchanges.round(candidates, steps) {
                break;
            }
        }
        let mut work = COVERING_WORK / points as u64;
        for &number in self.large {
            let (component, own) = (&job.network.components[number], exchanges.choice(number));
            let best = covering::least_mean(job, component, own, exchanges.losses(), &mut work, self.stop);
            let best = best.map(Arc::new);
            exchanges.round(best.iter().map(|choice| Candidate { component: number, choice }), steps);
        }
        let found = exchanges.into_solution();
        if dot(self.probabilities, &found.losses) < dot(self.probabilities, &given.losses) {
            *self.solutions[at] = found;
        }
    }
}
