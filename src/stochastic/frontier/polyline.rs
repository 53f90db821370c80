//! The corners of a convex frontier, by weighted sums (Aneja and Nair 1979).
//!
//! The weights of a segment make both its ends equally good. A better plan is a new corner below it, and if there is none
//! by more than the gap, the segment is part of the frontier. The largest goes first, so a run cut short is evenly spread.

use super::ends::{best_in, safest_as_cheap_as};
use crate::stochastic::error::Error;
use crate::stochastic::goal::Goal;
use crate::stochastic::minimizer::Minimizer;
use crate::stochastic::options::{Options, Progress};
use crate::stochastic::results::{Frontier, Plan};

/// The cuts hold the recourse no more finely than this share of it, or of 1.
const FINEST_GAP: f64 = 1e-7;
/// A point is no corner unless it is this share of the gap below its left neighbour, and below the line between the two.
const FLAT: f64 = 0.1;

struct Corner {
    plan: Plan,
    /// The cost of the corner to which the segment is proven. It is open again if that corner gives way to another.
    closed_to: Option<f64>,
}

/// The corners so far, by rising cost and falling recourse. They are convex.
struct Hull {
    corners: Vec<Corner>,
    gap: f64,
}

pub(super) fn find(minimizer: &mut Minimizer, frontier: &mut Frontier) -> Result<(), Error> {
    let job = minimizer.job;
    let mut hull = Hull { corners: Vec::new(), gap: job.options.gap.unwrap_or(Options::DEFAULT_GAP) };
    frontier.is_complete = hull.find_ends(minimizer)?;
    while let Some(at) = hull.largest_open_segment().filter(|_| frontier.is_complete) {
        job.report(Progress::Points(hull.corners.len()));
        let (left, right) = (&hull.corners[at].plan, &hull.corners[at + 1].plan);
        let (slope, tolerance) = (slope(left, right), hull.tolerance(left, right));
        let goal = Goal { start: Some(left), absolute_gap: tolerance / 2.0, ..Goal::new(slope, 1.0) };
        let answer = minimizer.minimize(&goal)?;
        frontier.is_complete = answer.is_finished();
        let is_below = answer.value(&goal) < goal.value(left) - tolerance / 2.0;
        hull.corners[at].closed_to = Some(right.cost);
        answer.plan.into_iter().filter(|_| is_below).for_each(|plan| hull.insert(plan));
    }
    frontier.points = hull.corners.into_iter().map(|corner| corner.plan).collect();
    Ok(())
}

/// The recourse that a unit of cost saves between two plans.
fn slope(left: &Plan, right: &Plan) -> f64 {
    (left.recourse - right.recourse) / (right.cost - left.cost)
}

impl Hull {
    /// Returns whether there was time for both. The safest plan may cost too much, and then a later corner replaces it.
    fn find_ends(&mut self, minimizer: &mut Minimizer) -> Result<bool, Error> {
        let relative_gap = self.gap / 2.0;
        let safest = best_in(minimizer, &Goal { relative_gap, ..Goal::new(0.0, 1.0) })?;
        let Some(plan) = safest.plan.clone() else { return Ok(safest.is_finished()) };
        let mut cheapest = best_in(minimizer, &Goal { start: Some(&plan), ..Goal::new(1.0, 0.0) })?;
        if let Some(plan) = cheapest.plan.as_ref().filter(|_| cheapest.is_finished()) {
            cheapest = safest_as_cheap_as(minimizer, plan, relative_gap)?;
        }
        let is_finished = safest.is_finished() && cheapest.is_finished();
        [plan].into_iter().chain(cheapest.plan).for_each(|plan| self.insert(plan));
        Ok(is_finished)
    }

    /// How far under a segment the frontier may lie: the gap times the size of the weighted sum's terms.
    fn tolerance(&self, left: &Plan, right: &Plan) -> f64 {
        let size = |plan: &Plan| (slope(left, right) * plan.cost).abs() + plan.recourse.abs();
        self.within_gap(size(left).min(size(right)))
    }

    fn within_gap(&self, size: f64) -> f64 {
        (self.gap * size).max(FINEST_GAP * size.max(1.0))
    }

    fn largest_open_segment(&self) -> Option<usize> {
        let area = |pair: &[Corner]| {
            (pair[1].plan.cost - pair[0].plan.cost) * (pair[0].plan.recourse - pair[1].plan.recourse)
        };
        let open = self
            .corners
            .windows(2)
            .enumerate()
            .filter(|(_, pair)| pair[0].closed_to != Some(pair[1].plan.cost));
        open.max_by(|a, b| area(a.1).total_cmp(&area(b.1))).map(|(at, _)| at)
    }

    /// Adds a plan, and drops those that are then no corners (Andrew 1979).
    fn insert(&mut self, plan: Plan) {
        let at = self.corners.partition_point(|corner| corner.plan.cost < plan.cost);
        self.corners.insert(at, Corner { plan, closed_to: None });
        for next in std::mem::take(&mut self.corners) {
            if self.corners.last().is_none_or(|last| self.is_safer(&next.plan, &last.plan)) {
                while self.is_last_needless(&next.plan) {
                    self.corners.pop();
                }
                self.corners.push(next);
            }
        }
    }

    fn is_safer(&self, plan: &Plan, other: &Plan) -> bool {
        plan.recourse < other.recourse - FLAT * self.within_gap(other.recourse.abs())
    }

    /// Whether the last corner is dominated by a plan with less recourse, or is not below the line to it.
    fn is_last_needless(&self, next: &Plan) -> bool {
        match &self.corners[..] {
            [.., last] if next.cost - last.plan.cost <= FLAT * FINEST_GAP * next.cost.abs().max(1.0) => true,
            [.., before, last] => {
                let (before, last) = (&before.plan, &last.plan);
                let on_line = before.recourse - slope(before, next) * (last.cost - before.cost);
                last.recourse >= on_line - FLAT * self.tolerance(before, next)
            }
            _ => false,
        }
    }
}
