//! What the search does with the problem's symmetry.

use std::sync::Arc;

use super::tree::Node;
use super::worker::Worker;
use crate::domain::Bound;
use crate::settings::Feature;
use crate::symmetry::Symmetry;

/// Detection may take as much work as the root has, and this much more.
const DETECTION_WORK: u64 = 2_000_000;

impl Worker<'_> {
    pub(super) fn detect_symmetry(&mut self) {
        if self.uses(Feature::Symmetry) {
            let allowed = self.work() + DETECTION_WORK;
            let mut left = allowed;
            self.symmetry = Symmetry::detect(&self.space.problem, &mut left, &self.job.stop).map(Arc::new);
            self.extra_work += allowed - left;
        }
    }

    /// The sets of variables that can still trade places at a node.
    pub(super) fn orbits(&mut self, node: &Node) -> Vec<Vec<usize>> {
        let Some(symmetry) = &self.symmetry else { return Vec::new() };
        self.extra_work += symmetry.work();
        let path = std::iter::successors(node.path.as_ref(), |link| link.parent.as_ref());
        symmetry.orbits(path.filter(|link| link.is_decision).flat_map(|link| link.bounds.iter().copied()))
    }

    /// Gives each variable the tightest bounds of its orbit. Returns whether any changed.
    pub(super) fn share_bounds(&mut self, orbits: &[Vec<usize>]) -> bool {
        let mark = self.domain.mark();
        for orbit in orbits {
            let lower = orbit.iter().map(|&var| self.domain.lower[var]).fold(f64::NEG_INFINITY, f64::max);
            let upper = orbit.iter().map(|&var| self.domain.upper[var]).fold(f64::INFINITY, f64::min);
            for &var in orbit {
                self.domain.assume(Bound::lower(var, lower));
                self.domain.assume(Bound::upper(var, upper));
            }
        }
        self.domain.mark() > mark || self.domain.is_empty()
    }
}
