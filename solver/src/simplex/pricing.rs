//! Which row leaves in the dual method: the most infeasible one, relative to its steepest-edge weight.
//!
//! When many rows are infeasible, only the best are listed. A row's merit changes only when it moves, which lists it
//! again. So the best on the list is the best of all, for as long as it is no worse than those that were left out.

use super::data::Simplex;
use super::state::State;

/// A row whose stored weight was under this share of its true one is not taken at once.
const WEIGHT_TRUST: f64 = 0.25;
/// The list is cut to this many rows, plus the square root of all, once it is `OVERGROWTH` times as long.
const SHORT_LIST: usize = 50;
const OVERGROWTH: usize = 4;

impl Simplex {
    /// Leaves the chosen position's inverse row in scratch.
    pub(super) fn choose_leaving_row(&mut self) -> Option<usize> {
        let state = &mut self.state;
        loop {
            self.work += state.infeasible.len() as u64;
            let (best, merit) = state.best_listed();
            if merit < state.unlisted_merit {
                state.list_infeasible();
                self.work += state.basic.len() as u64;
                continue;
            }
            let position = best?;
            // A dense step would list them all again.
            if self.scratch.column.index.len() * OVERGROWTH < state.infeasible.len() {
                state.shorten_list();
            }
            state.lu.solve_leaving(position, &mut self.scratch.inverse_row);
            let exact = self.scratch.inverse_row.squared_norm().max(f64::MIN_POSITIVE);
            if std::mem::replace(&mut state.weight[position], exact) >= WEIGHT_TRUST * exact {
                return Some(position);
            }
        }
    }
}

impl State {
    pub(super) fn list_infeasible(&mut self) {
        self.is_listed.clear();
        self.is_listed.extend(self.basic.iter().map(|basic| basic.excess() > 0.0));
        self.infeasible.clear();
        self.infeasible
            .extend((0..self.basic.len() as u32).filter(|&position| self.is_listed[position as usize]));
        self.unlisted_merit = 0.0;
    }

    /// Drops the positions that have become feasible on the way.
    fn best_listed(&mut self) -> (Option<usize>, f64) {
        let (mut best, mut merit) = (None, 0.0);
        self.infeasible.retain(|&position| {
            let position = position as usize;
            let excess = self.basic[position].excess();
            if excess <= 0.0 {
                self.is_listed[position] = false;
                return false;
            }
            if excess * excess >= merit * self.weight[position] {
                (best, merit) = (Some(position), excess * excess / self.weight[position]);
            }
            true
        });
        (best, merit)
    }

    fn shorten_list(&mut self) {
        let kept = SHORT_LIST + self.basic.len().isqrt();
        if self.infeasible.len() > OVERGROWTH * kept {
            let merit = |position: u32| {
                self.basic[position as usize].excess().powi(2) / self.weight[position as usize]
            };
            let best_dropped =
                *self.infeasible.select_nth_unstable_by(kept, |&a, &b| merit(b).total_cmp(&merit(a))).1;
            self.unlisted_merit = self.unlisted_merit.max(merit(best_dropped)).max(f64::MIN_POSITIVE);
            self.infeasible.drain(kept..).for_each(|position| self.is_listed[position as usize] = false);
        }
    }
}
