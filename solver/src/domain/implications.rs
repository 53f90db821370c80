//! Propagation of implications that no row states: while one bound holds, so does another.

use super::{Bound, Domain, Reason};
use crate::tolerance::FEASIBILITY;

/// The bound that rules this one out beyond doubt.
fn breach(bound: Bound) -> Bound {
    let margin = if bound.is_upper { 2.0 * FEASIBILITY } else { -2.0 * FEASIBILITY };
    Bound { is_upper: !bound.is_upper, value: bound.value + margin, ..bound }
}

impl Domain {
    /// The premise is on an integer variable. Call it while the bounds are the global ones.
    pub fn add_implication(&mut self, premise: Bound, consequence: Bound) {
        if self.implies(premise) {
            return self.learn(consequence);
        }
        self.implications_of.resize(2 * self.lower.len(), Vec::new());
        for slot in [premise.slot(), breach(consequence).slot()] {
            self.implications_of[slot].push(self.implications.len() as u32);
        }
        self.implications.push([premise, consequence]);
    }

    pub(super) fn wake_implications(&mut self, changed: Bound) {
        for place in 0..self.implications_of.get(changed.slot()).map_or(0, Vec::len) {
            let pair = self.implications_of[changed.slot()][place];
            let [premise, consequence] = self.implications[pair as usize];
            self.work += 4;
            if self.implies(premise) {
                self.tighten(consequence, Reason::Implication(pair));
            } else if self.implies(breach(consequence)) {
                self.tighten(self.opposite(premise), Reason::Implication(pair));
            }
        }
    }

    /// The bounds from which a pair gave `deduced`, or with none a contradiction.
    pub(super) fn causes(&self, pair: u32, deduced: Option<Bound>) -> impl Iterator<Item = Bound> {
        let [premise, consequence] = self.implications[pair as usize];
        let is_backward = deduced == Some(self.opposite(premise));
        let causes = [(premise, !is_backward), (breach(consequence), is_backward || deduced.is_none())];
        causes.into_iter().filter(|cause| cause.1).map(|cause| cause.0)
    }
}
