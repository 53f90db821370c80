//! Which scenarios the model of a sweep has rows for.
//!
//! A scenario that no cut names has no bearing on the objective. Without its rows the model is a relaxation, so its
//! bound holds. Its best plan is best for the whole problem too, unless a missing scenario raises that plan's risk:
//! then the scenario enters, and the model is solved again.

use bitvec::vec::BitVec;

use crate::risk::{Subset, Tail};

/// A scenario may leave the model when it has not been in the tail of the plans of this many searches.
const PATIENCE: usize = 6;
/// The model is built again without those once they are one in this many of its scenarios.
const IDLE_SHARE: usize = 4;

#[derive(Debug)]
pub(super) struct Scenarios {
    /// For each scenario that is to have rows, the last search that named it.
    named: Vec<Option<usize>>,
    search: usize,
}

impl Scenarios {
    /// Those that the subsets name.
    pub(super) fn of<'a>(count: usize, subsets: impl IntoIterator<Item = &'a Subset>) -> Self {
        let mut named = vec![None; count];
        subsets.into_iter().flatten().for_each(|&(scenario, _)| named[scenario] = Some(0));
        Self { named, search: 0 }
    }

    pub(super) fn wanted(&self) -> BitVec {
        self.named.iter().map(Option::is_some).collect()
    }

    /// Begins a search, and lets the idle scenarios go if they are many.
    pub(super) fn advance(&mut self) {
        self.search += 1;
        let is_idle = |last: &usize| self.search > last + PATIENCE;
        let present = self.named.iter().flatten();
        if IDLE_SHARE * present.clone().filter(|last| is_idle(last)).count() >= present.count() {
            self.named.iter_mut().for_each(|last| *last = last.filter(|last| !is_idle(last)));
        }
    }

    /// Takes in the tail of a plan's losses. Returns it as a subset if the scenarios so far understated the risk.
    pub(super) fn admit(&mut self, tail: &Tail, losses: &[f64]) -> Option<Subset> {
        let seen: Vec<f64> =
            losses.iter().zip(&self.named).map(|(&loss, last)| last.map_or(0.0, |_| loss)).collect();
        let is_understated = tail.risk(&seen) < tail.risk(losses);
        let losses = if is_understated { losses } else { &seen };
        let mut subset = tail.worst_subset(losses);
        subset.retain(|&(scenario, _)| losses[scenario] > 0.0);
        subset.sort_unstable();
        subset.iter().for_each(|&(scenario, _)| self.named[scenario] = Some(self.search));
        is_understated.then_some(subset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scenario_enters_when_it_raises_a_risk_and_leaves_when_it_has_long_been_idle() {
        let tail = Tail::new(vec![1; 4], 2, 1.0);
        let mut scenarios = Scenarios::of(4, &[vec![(2, 1), (3, 1)]]);
        let wanted = |scenarios: &Scenarios| scenarios.wanted().iter_ones().collect::<Vec<_>>();
        assert_eq!(scenarios.admit(&tail, &[5.0, 0.0, 5.0, 9.0]), None);
        assert_eq!(scenarios.admit(&tail, &[6.0, 0.0, 5.0, 9.0]), Some(vec![(0, 1), (3, 1)]));
        for _ in 0..=PATIENCE {
            assert_eq!(wanted(&scenarios), [0, 2, 3]);
            scenarios.advance();
            assert_eq!(scenarios.admit(&tail, &[6.0, 0.0, 5.0, 9.0]), None);
        }
        assert_eq!(wanted(&scenarios), [0, 3]);
    }
}
