//! Bounds such as 1e17, which a modeller writes for no bound at all.
//!
//! A variable that rests on one leaves its rows no digits, and an infeasible row then looks met. So these bounds are
//! withheld from a solve, and come back only if its verdict depends on them.

use super::data::Simplex;
use crate::safe::is_far;

/// A variable and its scaled bounds.
pub(super) struct Withheld(usize, f64, f64);

impl Simplex {
    pub(super) fn withhold_far_bounds(&mut self) -> Vec<Withheld> {
        let (state, mut withheld) = (&mut self.state, Vec::new());
        for (var, &unit) in self.unit.iter().enumerate() {
            let (lower, upper) = (state.lower[var], state.upper[var]);
            let (below, above) = (is_far(-lower * unit, -upper * unit), is_far(upper * unit, lower * unit));
            if below || above {
                withheld.push(Withheld(var, lower, upper));
                state.lower[var] = if below { f64::NEG_INFINITY } else { lower };
                state.upper[var] = if above { f64::INFINITY } else { upper };
            }
        }
        withheld
    }

    /// Returns whether an optimum that was found without the bounds is one with them too.
    pub(super) fn restore_far_bounds(&mut self, withheld: &[Withheld]) -> bool {
        for &Withheld(var, lower, upper) in withheld {
            (self.state.lower[var], self.state.upper[var]) = (lower, upper);
        }
        withheld.iter().all(|&Withheld(var, lower, upper)| {
            (lower - self.slack[var]..=upper + self.slack[var]).contains(&self.state.value[var])
                && !self.is_attractive(var)
        })
    }
}
