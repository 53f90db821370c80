//! Of the plans that tie in cost and in risk, one with a low mean loss.
//!
//! The search stops at the first plan of least risk, which may do needlessly badly outside the tail. So each reported
//! plan goes through the exchanges of `exchange` that keep its cost and its risk and lower its mean loss.
//!
//! Few plans of a component can be in a tie. Under any scenario weights `w` and price `p` on cost, let a plan's reduced
//! cost be its `w . losses + p * cost`, less the least such in its component. A weighted loss is never above the risk,
//! so the reduced costs of a whole plan sum to at most its `risk + p * cost`, less the sum of those leasts. That test
//! serves a whole run of points at once. The runs are halved, and each half tests only what the whole has left.

mod covering;
mod exchange;
mod swaps;

use std::ops::Range;
use std::sync::Arc;

use exchange::{Candidate, Exchanges};

use super::assembler::Assembler;
use crate::component::Table;
use crate::master::{Job, Solution};
use crate::recourse::{Choice, Stop};
use crate::risk::vector::dot;

/// The steps of the wider exchanges, and the places assigned for swaps, that all points share: a few milliseconds each.
const EXCHANGE_STEPS: usize = 1 << 13;
const SWAP_PLACES: usize = 1 << 17;
/// The same for the solver's work on covering models: some 30 ms.
const COVERING_WORK: u64 = 1 << 21;

/// A listed plan of a component, with its weighted loss.
#[derive(Clone, Copy)]
struct Listed<'a> {
    component: usize,
    choice: &'a Arc<Choice>,
    cost: f64,
    value: f64,
}

struct Ties<'a, 'b> {
    job: &'a Job<'a>,
    tables: &'a [Table],
    stop: &'a Stop,
    solutions: Vec<&'b mut Solution>,
    /// The cost and the risk of each.
    points: Vec<[f64; 2]>,
    probabilities: Vec<f64>,
    assembler: Assembler<'a>,
}

/// Replaces each of some solutions, given by rising cost, by any that is found to tie with it at a lower mean loss.
pub(super) fn break_ties<'a>(
    job: &'a Job<'a>,
    tables: &'a [Table],
    solutions: Vec<&mut Solution>,
    stop: &'a Stop,
) {
    if solutions.is_empty() || job.tail.is_mean() {
        return;
    }
    let weights = job.tail_weights(&job.network.totals);
    let mut listed = Vec::new();
    for (component, table) in tables.iter().enumerate() {
        listed.extend(table.choices().iter().map(|choice| Listed {
            component,
            choice,
            cost: choice.cost as f64,
            value: dot(&weights, &choice.losses),
        }));
    }
    let all = 0..solutions.len();
    let mut ties = Ties {
        job,
        tables,
        stop,
        points: solutions.iter().map(|own| [own.cost as f64, job.risk(&own.losses) as f64]).collect(),
        solutions,
        probabilities: job
            .instance
            .weights()
            .iter()
            .map(|&weight| weight as f64)
            .chain(job.network.floors.iter().map(|_| 0.0))
            .collect(),
        assembler: Assembler::with_tables(job, tables),
    };
    ties.visit(all, &listed, [0.0; 2]);
}

impl<'a> Ties<'a, '_> {
    /// `listed` has the plans that can be in a tie with one of these points, by component. Components with just one
    /// are left out, and `settled` has the sum of their costs and that of their weighted losses.
    fn visit(&mut self, run: Range<usize>, listed: &[Listed<'a>], mut settled: [f64; 2]) {
        if self.stop.is_due() {
            return;
        }
        let listed = self.narrow(&run, listed, &mut settled);
        if run.len() == 1 {
            self.improve(run.start, &listed);
        } else {
            let middle = run.start + run.len() / 2;
            self.visit(run.start..middle, &listed, settled);
            self.visit(middle..run.end, &listed, settled);
        }
    }

    /// The test by reduced costs, at the price that the frontier shows around these points.
    fn narrow(&self, run: &Range<usize>, listed: &[Listed<'a>], settled: &mut [f64; 2]) -> Vec<Listed<'a>> {
        let (before, after) =
            (self.points[run.start.saturating_sub(1)], self.points[run.end.min(self.points.len() - 1)]);
        let price = (before[1] - after[1]).max(0.0) / (after[0] - before[0]).max(1.0);
        let priced = |own: &Listed<'_>| own.value + price * own.cost;
        let groups = || listed.chunk_by(|a, b| a.component == b.component);
        let leasts: Vec<f64> =
            groups().map(|group| group.iter().map(priced).fold(f64::INFINITY, f64::min)).collect();
        let most =
            self.points[run.clone()].iter().map(|[cost, risk]| risk + price * cost).fold(0.0, f64::max);
        let rounding = self.job.margin + most * f64::EPSILON * self.tables.len() as f64;
        let room = most + rounding - leasts.iter().sum::<f64>() - (settled[1] + price * settled[0]);
        let mut kept = Vec::new();
        for (group, least) in groups().zip(leasts) {
            let first = kept.len();
            kept.extend(group.iter().filter(|own| priced(own) - least <= room.max(0.0)));
            // A table that is not complete may lack the solution's own plan, and then its one plan is another.
            if let [Listed { component, cost, value, .. }] = kept[first..]
                && self.tables[component].is_complete()
            {
                *settled = [settled[0] + cost, settled[1] + value];
                kept.pop();
            }
        }
        kept
    }

    fn improve(&mut self, at: usize, listed: &[Listed<'a>]) {
        let (job, points, given) = (self.job, self.points.len(), &*self.solutions[at]);
        let Some(start) = self.assembler.assemble(&given.open, &given.witnesses, self.stop) else { return };
        let risk = job.risk(&given.losses);
        if (start.cost, job.risk(&start.losses)) != (given.cost, risk) {
            return;
        }
        let mut exchanges = Exchanges::new(job, &self.probabilities, start.clone(), self.assembler.choices());
        let (steps, mut places) = (EXCHANGE_STEPS / points, SWAP_PLACES / points);
        let mut large: Vec<usize> = listed.iter().map(|own| own.component).collect();
        large.dedup();
        large.retain(|&component| !self.tables[component].is_complete());
        loop {
            let mut swapped = Vec::new();
            for &number in &large {
                let (component, own) = (&job.network.components[number], exchanges.choice(number));
                let found =
                    swaps::no_worse_in(component, own, exchanges.worst_scenario(), &mut places, self.stop);
                swapped.extend(found.into_iter().map(|choice| (number, Arc::new(choice))));
            }
            let candidates = listed.iter().map(|own| (own.component, own.choice));
            let candidates = candidates.chain(swapped.iter().map(|(component, choice)| (*component, choice)));
            let candidates = candidates.map(|(component, choice)| Candidate { component, choice });
            if self.stop.is_due() || !exchanges.round(candidates, steps) {
                break;
            }
        }
        let mut work = COVERING_WORK / points as u64;
        for number in large {
            let (component, own) = (&job.network.components[number], exchanges.choice(number));
            let best = covering::least_mean(job, component, own, exchanges.losses(), &mut work, self.stop);
            let best = best.map(Arc::new);
            exchanges.round(best.iter().map(|choice| Candidate { component: number, choice }), steps);
        }
        let found = exchanges.into_solution();
        if dot(&self.probabilities, &found.losses) < dot(&self.probabilities, &given.losses) {
            *self.solutions[at] = found;
        }
    }
}
