//! The deletion filter. What it keeps has no solution, at every step.

use rustc_hash::FxHashSet;

use super::rotation;
use super::subset::Requirement;
use crate::Model;

/// Whether some requirements can hold together.
#[derive(PartialEq)]
pub(super) enum Test {
    Infeasible,
    /// They do at this point, which has a value for each variable of the model.
    Feasible(Vec<f64>),
    /// A limit came first.
    Unknown,
}

pub(super) struct Filter<'a> {
    model: &'a Model,
    kept: Vec<Requirement>,
    /// Those that stay. Unless a test was unknown, the others have a solution without any one of them.
    needed: FxHashSet<Requirement>,
}

impl<'a> Filter<'a> {
    pub(super) fn new(model: &'a Model, kept: Vec<Requirement>, needed: FxHashSet<Requirement>) -> Self {
        Self { model, kept, needed }
    }

    pub(super) fn kept(&self) -> &[Requirement] {
        &self.kept
    }

    /// Drops what is not needed, from the front. A run of successes doubles the number tried at once, and a failure
    /// halves it. Returns whether each requirement that is left was shown to be needed.
    pub(super) fn run(
        &mut self,
        must_stop: impl Fn() -> bool,
        mut test: impl FnMut(&[Requirement]) -> Test,
    ) -> bool {
        let (mut step, mut is_proven) = (1, true);
        loop {
            let open = self.kept.iter().copied().filter(|member| !self.needed.contains(member));
            let left_out: FxHashSet<Requirement> = open.take(step).collect();
            if left_out.is_empty() || must_stop() {
                return is_proven && left_out.is_empty();
            }
            let trial: Vec<_> =
                self.kept.iter().copied().filter(|member| !left_out.contains(member)).collect();
            match test(&trial) {
                Test::Infeasible => (self.kept, step) = (trial, 2 * left_out.len()),
                _ if left_out.len() > 1 => step = left_out.len() / 2,
                Test::Feasible(point) => {
                    self.needed.extend(rotation::needed(self.model, &self.kept, point));
                    self.needed.extend(left_out);
                }
                Test::Unknown => {
                    is_proven = false;
                    self.needed.extend(left_out);
                }
            }
        }
    }
}
