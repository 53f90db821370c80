//! Conflict analysis: from a contradiction to a small set of bounds that causes it (Achterberg 2007).
//!
//! The set starts as the steps of the trail that a violated row needs. Steps are then replaced by their
//! reasons, latest first, until one is left on the level.

use super::{Bound, Domain, NO_STEP, Reason};
use crate::clock::BRANCH_WORK;
use crate::safe::round_off;
use crate::tolerance::FEASIBILITY;

/// A conflict may have `BASE_LENGTH + variables / LENGTH_SHARE` bounds. A longer one hardly ever applies again.
const BASE_LENGTH: usize = 12;
const LENGTH_SHARE: usize = 20;
/// Reasons looked up for one conflict. By then the analysis has cost about as much as a node.
const MAX_RESOLUTIONS: usize = 100;

impl Domain {
    /// Learns from the contradiction that propagation ran into. Returns the bounds involved.
    pub fn learn_from_failure(&mut self) -> Vec<Bound> {
        let mut steps = Vec::new();
        let is_explained = !self.is_void
            && self.failure.is_some_and(|reason| self.explain(reason, None, self.trail.len(), &mut steps));
        if is_explained { self.learn_from(steps) } else { Vec::new() }
    }

    /// Learns from a globally valid row, `terms <= limit`, that the current bounds cannot meet.
    pub fn learn_from_proof(&mut self, terms: impl Iterator<Item = (usize, f64)>, limit: f64) -> Vec<Bound> {
        let mut steps = Vec::new();
        if self.explain_row(terms, limit, self.trail.len(), &mut steps) {
            self.learn_from(steps)
        } else {
            Vec::new()
        }
    }

    fn learn_from(&mut self, mut steps: Vec<u32>) -> Vec<Bound> {
        let longest = BASE_LENGTH + self.lower.len() / LENGTH_SHARE;
        if steps.len() > 4 * longest {
            return Vec::new();
        }
        steps.sort_unstable();
        steps.dedup();
        let count_before = |steps: &[u32], end: u32| steps.partition_point(|&step| step < end);
        let (mut reasons, mut resolutions, mut stored) = (Vec::new(), 0, Vec::new());
        let mut end = self.trail.len() as u32;
        while let Some(&latest) = steps[..count_before(&steps, end)].last() {
            let level = self.decisions.partition_point(|&step| step <= latest as usize);
            let start = level.checked_sub(1).map_or(0, |level| self.decisions[level] as u32);
            let (mut cursor, before) = (end, resolutions);
            while let Some(at) = count_before(&steps, cursor).checked_sub(1)
                && steps[at] >= start
                && resolutions < MAX_RESOLUTIONS
            {
                cursor = steps[at];
                let entry = self.trail[cursor as usize];
                let is_alone = count_before(&steps, end) - count_before(&steps, start) == 1;
                if is_alone && self.network.integer[entry.bound.var as usize] {
                    break;
                }
                reasons.clear();
                if let Reason::Row(row, _) = entry.reason {
                    self.work += BRANCH_WORK as u64 * self.network.rows.line(row as usize).len() as u64;
                }
                if self.explain(entry.reason, Some(entry.bound), cursor as usize, &mut reasons) {
                    steps.remove(at);
                    for &reason in &reasons {
                        if let Err(place) = steps.binary_search(&reason) {
                            steps.insert(place, reason);
                        }
                    }
                    resolutions += 1;
                }
            }
            let is_new = stored.is_empty() || (resolutions > before && steps.len() < stored.len());
            if is_new && steps.len() <= longest {
                stored = self.store(&steps);
            }
            if resolutions >= MAX_RESOLUTIONS {
                break;
            }
            end = start;
        }
        self.work += 100 * resolutions as u64;
        stored
    }

    /// The steps must rise. Of several on one slot, the latest stands for all.
    fn store(&mut self, steps: &[u32]) -> Vec<Bound> {
        let mut bounds: Vec<Bound> = Vec::with_capacity(steps.len());
        for &step in steps.iter().rev() {
            let bound = self.trail[step as usize].bound;
            if self.last_step[bound.slot()] == step || bounds.iter().all(|later| later.slot() != bound.slot())
            {
                bounds.push(bound);
            }
        }
        if let Some(debug) = &self.debug {
            let is_met = |bound: &Bound| bound.is_met_by(debug.value(bound.var as usize));
            debug.ensure(bounds.is_empty() || !bounds.iter().all(is_met), "a conflict");
        }
        match bounds[..] {
            [] => {}
            [only] => self.learn(self.opposite(only)),
            _ => self.conflicts.add(bounds.as_slice().into()),
        }
        bounds
    }

    /// Lists steps before `end` from which `reason` gives `deduced`, or with none a contradiction.
    fn explain(&self, reason: Reason, deduced: Option<Bound>, end: usize, steps: &mut Vec<u32>) -> bool {
        match reason {
            Reason::Assumed => false,
            Reason::Conflict(conflict) => {
                let is_premise = |bound: &&Bound| {
                    deduced.is_none_or(|deduced| self.opposite(deduced).slot() != bound.slot())
                };
                self.conflicts
                    .bounds(conflict)
                    .iter()
                    .filter(is_premise)
                    .all(|&bound| self.explain_bound(bound, end, steps))
            }
            Reason::Implication(pair) => {
                self.causes(pair, deduced).all(|bound| self.explain_bound(bound, end, steps))
            }
            Reason::Row(row, is_upper) => {
                let state = &self.rows[row as usize];
                let (sign, mut limit) = if is_upper { (1.0, state.upper) } else { (-1.0, -state.lower) };
                let terms = self.network.rows.line(row as usize).iter().map(|(var, a)| (var, sign * a));
                let own = deduced.map(|bound| bound.var as usize);
                if let Some((bound, (var, a))) = deduced.zip(terms.clone().find(|term| Some(term.0) == own)) {
                    if !self.network.integer[var] {
                        // A continuous bound leaves no room to spare, so it needs every premise.
                        let premises = terms.filter(|term| term.0 != var);
                        steps.extend(
                            premises
                                .map(|(var, a)| self.step_before(var, a < 0.0, end))
                                .filter(|&step| step != NO_STEP),
                        );
                        return true;
                    }
                    limit -= a * self.opposite(bound).value;
                }
                self.explain_row(terms.filter(|term| Some(term.0) != own), limit, end, steps)
            }
        }
    }

    /// Finds the first step that made `bound` hold, unless it holds globally.
    fn explain_bound(&self, bound: Bound, end: usize, steps: &mut Vec<u32>) -> bool {
        let var = bound.var as usize;
        if bound.is_met_by(if bound.is_upper { self.global_upper[var] } else { self.global_lower[var] }) {
            return true;
        }
        let mut step = self.step_before(var, bound.is_upper, end);
        if step == NO_STEP || !bound.is_met_by(self.trail[step as usize].bound.value) {
            return false;
        }
        while bound.is_met_by(self.trail[step as usize].old_value) {
            step = self.trail[step as usize].old_step;
        }
        steps.push(step);
        true
    }

    /// Finds few steps that lift the least value of `terms` above `limit`, by dropping the weakest.
    fn explain_row(
        &self,
        terms: impl Iterator<Item = (usize, f64)>,
        limit: f64,
        end: usize,
        steps: &mut Vec<u32>,
    ) -> bool {
        let (mut least, mut size, mut count) = (0.0, limit.abs(), 0);
        let mut lifts: Vec<(f64, u32)> = Vec::new();
        for (var, a) in terms {
            let global = if a > 0.0 { self.global_lower[var] } else { self.global_upper[var] };
            let step = self.step_before(var, a < 0.0, end);
            let value = if step == NO_STEP { global } else { self.trail[step as usize].bound.value };
            least += a * value;
            size += (a * value).abs();
            count += 1;
            if step != NO_STEP {
                lifts.push((a * (value - global), step));
            }
        }
        let mut spare = least - limit - FEASIBILITY / 2.0 - 2.0 * round_off(count, size);
        if spare.is_nan() || spare <= 0.0 {
            return false;
        }
        steps.extend(lifts.extract_if(.., |lift| lift.0 >= spare).map(|lift| lift.1));
        lifts.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        for (lift, step) in lifts {
            if lift < spare {
                spare -= lift;
            } else {
                steps.push(step);
            }
        }
        true
    }

    fn step_before(&self, var: usize, is_upper: bool, end: usize) -> u32 {
        let mut step = self.last_step[2 * var + usize::from(is_upper)];
        while step != NO_STEP && step as usize >= end {
            step = self.trail[step as usize].old_step;
        }
        step
    }
}
