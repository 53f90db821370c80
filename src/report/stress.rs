//! What the hazards mean for each plan: the site that it leans on most, and what it gains by allowing for them.

use std::io;
use std::time::Duration;

use serde::Serialize;

use super::Report;
use super::number::Number;
use crate::frontier::{self, Options, Plan};

/// The most time for each of the two questions. Sparse regions need a small part of it.
const TIME_LIMIT: Duration = Duration::from_secs(3);
/// At most so many plans for the mean demand are evaluated, times their places and scenarios. The chosen one always is.
const MOST_LOSSES: usize = 30_000_000;

/// The best plan for the mean demand with no hazard, for no more than the cost of another, in the real scenarios.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Unprepared {
    cost: Number,
    cvar: f64,
    /// Whether it is proven best for the mean demand.
    proven: bool,
}

impl Report {
    /// For each plan of the frontier, its critical site and the CVaR without it. `first` is sure of its turn.
    pub(super) fn critical_sites(
        &self,
        plans: &[Plan],
        first: usize,
    ) -> io::Result<Vec<Option<(usize, f64)>>> {
        let order = plans[first..].iter().chain(&plans[..first]);
        let mut found = frontier::critical_sites(&self.instance, self.curve.level, order, TIME_LIMIT)
            .map_err(io::Error::other)?;
        found.rotate_right(first);
        Ok(found.into_iter().map(|own| own.map(|(site, cvar)| (site.index(), cvar))).collect())
    }

    /// One for each plan of the frontier, or for those around `first` if they are too many.
    pub(super) fn unprepared(&self, first: usize) -> io::Result<Vec<Option<Unprepared>>> {
        let (instance, entries) = (&self.instance, &self.curve.entries);
        let each_side = MOST_LOSSES / 2 / (instance.places().len() * instance.scenarios());
        let wanted = first.saturating_sub(each_side)..entries.len().min(first + each_side + 1);
        let budget = Some(entries[wanted.start].cost..=entries[wanted.end - 1].cost);
        let options = Options { budget, time_limit: Some(TIME_LIMIT), ..Options::default() };
        let calm = frontier::solve(&instance.calm(), &options).map_err(io::Error::other)?;
        let best_for = |cost| {
            &calm.points()[calm.points().partition_point(|point| point.plan().cost() <= cost).max(1) - 1]
        };
        let points: Vec<_> = entries[wanted.clone()].iter().map(|entry| best_for(entry.cost)).collect();
        let open = points.iter().map(|point| (point.plan().open(), &[][..]));
        let plans = frontier::evaluate_all(instance, self.curve.level, open, 0).map_err(io::Error::other)?;
        let mut all = vec![None; entries.len()];
        for ((own, plan), point) in all[wanted].iter_mut().zip(plans).zip(points) {
            let proven = point.lower_bound() >= point.plan().cvar();
            *own = Some(Unprepared { cost: Number(plan.cost()), cvar: plan.cvar(), proven });
        }
        Ok(all)
    }
}
