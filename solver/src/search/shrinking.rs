//! Whether so many variables are fixed that presolve should start again.

use super::node_callback::wants_every_node;
use crate::settings::Feature;
use crate::subproblem::Subproblem;

/// The share of the integer variables that must be fixed for a restart to pay for its presolve and its root.
const FIXED_SHARE: f64 = 0.15;
/// With this share the root does not wait for its cuts to stall, since they are cheaper to find in the smaller problem.
const URGENT_SHARE: f64 = 2.0 * FIXED_SHARE;
/// Each restart gains less than the one before.
const MAX_RESTARTS: u64 = 8;

pub(super) fn may_restart(sub: &Subproblem) -> bool {
    sub.is_main() && sub.uses(Feature::Restarts) && !wants_every_node(sub)
}

/// For a search that has had so many restarts.
pub(super) fn has_shrunk(sub: &Subproblem, restarts: u64) -> bool {
    has_fixed(sub, restarts, FIXED_SHARE)
}

/// Whether the root's own separators should stop, since a restart is sure to follow.
pub(super) fn awaits_restart(sub: &Subproblem, restarts: u64) -> bool {
    may_restart(sub) && !sub.job.contexts.restricts() && has_fixed(sub, restarts, URGENT_SHARE)
}

fn has_fixed(sub: &Subproblem, restarts: u64, share: f64) -> bool {
    let (integers, domain) = (&sub.space.integers, &sub.domain);
    let is_fixed = |var: &&usize| domain.global_lower[**var] == domain.global_upper[**var];
    restarts < MAX_RESTARTS
        && !integers.is_empty()
        && integers.iter().filter(is_fixed).count() as f64 >= share * integers.len() as f64
}
