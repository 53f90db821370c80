//! Bound propagation: what a row's side and the other variables' bounds leave for one variable.

use std::sync::Arc;

use super::{Bound, Domain, Extreme, LEAST_SHRINK, Network, Reason};
use crate::safe::{outward_bound, round_off, whole_quotient};
use crate::tolerance::{EPSILON, FEASIBILITY, MARGIN};

/// A deduced bound of greater size is of no use and would spoil the sums.
const LARGEST_BOUND: f64 = 1e9;
/// One call looks at each row this many times at most, on average. More come only from rows that form a cycle.
const MAX_SWEEPS: usize = 20;

impl Domain {
    /// Draws every conclusion from the rows and conflicts. Returns false on a contradiction.
    pub fn propagate(&mut self) -> bool {
        self.checked("propagation", Domain::propagate_all);
        self.failure.is_none()
    }

    fn propagate_all(&mut self) {
        let network = Arc::clone(&self.network);
        let mut visits = MAX_SWEEPS * (self.rows.len() + 50);
        self.check_new_conflicts();
        while self.failure.is_none() {
            if self.watched < self.trail.len() {
                self.watched += 1;
                let changed = self.trail[self.watched - 1].bound;
                self.wake_conflicts(changed);
                self.wake_implications(changed);
                continue;
            }
            let Some(row) = self.queue.pop_front() else { break };
            let state = &mut self.rows[row as usize];
            state.is_queued = false;
            let state = *state;
            visits = visits.saturating_sub(1);
            let sides = [
                (true, state.upper, state.least.infinite, state.upper - state.least.finite),
                (false, -state.lower, state.most.infinite, state.most.finite - state.lower),
            ];
            for (is_upper, limit, infinite, slack) in sides {
                if visits > 0
                    && infinite <= 1
                    && slack < state.swing + EPSILON
                    && (infinite == 1 || self.could_tighten(&network, row, slack))
                {
                    self.propagate_side(&network, row, is_upper, limit);
                }
            }
        }
    }

    /// Whether the last changes contradict each other outright, without looking at any row.
    pub fn is_empty(&self) -> bool {
        self.failure.is_some()
    }

    /// Whether a side with about this slack is violated, or some term could swing further.
    fn could_tighten(&mut self, network: &Network, row: u32, slack: f64) -> bool {
        let (terms, widest) = (network.rows.line(row as usize).iter(), slack + FEASIBILITY / 10.0);
        let mut seen = 0;
        let is_too_wide = |(var, a): (usize, f64)| {
            seen += 1;
            a.abs() * (self.upper[var] - self.lower[var]) > widest
        };
        let mut wide = terms.take_while(|&(var, a)| a.abs() * network.ranges[var] > widest);
        let could_tighten = slack < -FEASIBILITY / 2.0 || wide.any(is_too_wide);
        self.work += seen;
        could_tighten
    }

    /// Works on the side as `sign * row <= limit`.
    fn propagate_side(&mut self, network: &Network, row: u32, is_upper: bool, limit: f64) {
        let (line, sign) = (network.rows.line(row as usize), if is_upper { 1.0 } else { -1.0 });
        let reason = Reason::Row(row, is_upper);
        let (mut least, mut size, mut swing) = (Extreme::default(), 0.0, 0.0);
        for (var, a) in line.iter() {
            let (lower, upper) = (self.lower[var], self.upper[var]);
            let bound = if sign * a > 0.0 { lower } else { upper };
            least.add(sign * a, bound);
            size += if bound.is_finite() { (a * bound).abs() } else { 0.0 };
            let own = a.abs() * (upper - lower);
            swing = if own > swing { own } else { swing };
        }
        self.work += 2 * line.len() as u64;
        let (exact_limit, limit) = (limit, limit + round_off(line.len(), size));
        if least.infinite == 0 && least.finite > limit + FEASIBILITY {
            self.failure.get_or_insert(reason);
            return;
        }
        let slack = if least.infinite == 0 { (limit - least.finite).max(0.0) } else { f64::MAX };
        if swing <= slack {
            return;
        }
        for (var, a) in line.iter().take_while(|&(var, a)| a.abs() * network.ranges[var] > slack) {
            let (a, lower, upper) = (sign * a, self.lower[var], self.upper[var]);
            if a.abs() * (upper - lower) <= slack {
                continue;
            }
            let Some(others) = least.without(a, if a > 0.0 { lower } else { upper }) else { continue };
            let value = if network.integer[var] {
                let steps = whole_quotient(limit - others, a.abs());
                if a > 0.0 { steps.max(lower) } else { (0.0 - steps).min(upper) }
            } else {
                let value = outward_bound(
                    (exact_limit - others) / a,
                    round_off(line.len(), size + limit.abs()) / a.abs(),
                    a > 0.0,
                )
                .clamp(lower, upper);
                let (gain, left) =
                    if a > 0.0 { (upper - value, value - lower) } else { (value - lower, upper - value) };
                let scale = if left.is_finite() { upper - lower } else { 1.0 + value.abs() };
                if gain < (LEAST_SHRINK * scale).max(MARGIN) || a.abs() < FEASIBILITY * size.max(1.0) {
                    continue;
                }
                value
            };
            if value.abs() < LARGEST_BOUND {
                self.tighten(Bound { var: var as u32, is_upper: a > 0.0, value }, reason);
            }
        }
    }
}
