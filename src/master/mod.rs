//! Components joined under a budget and the CVaR.
//!
//! Under fixed scenario weights only the budget ties the components together, so one min-plus merge bounds all budgets
//! at once: a [`Weighting`]. A plan is either a sum of listed plans, or has an unlisted part. `listed` closes a budget
//! over the first kind, and the components' searches raise the bound on the second. Where weights cannot close a
//! budget, `branch_and_cut` puts it before the solver whole, as a `model` with subset cuts.
//!
//! `docs/bounds.md` has the argument in full.

mod branch_and_cut;
#[cfg(test)]
pub(crate) mod case;
mod cheapest;
mod decomposition;
mod forms;
mod hull;
mod job;
mod large;
pub(crate) mod listed;
mod model;
mod requests;
mod solution;
mod staircase;
mod sums;
#[cfg(test)]
mod tests;
mod unlisted;
mod weighting;

pub(crate) use branch_and_cut::{Attempt, Submission};
pub(crate) use cheapest::{Cheapest, cheapest_plan};
pub(crate) use decomposition::{Decomposition, UnlistedBound};
pub use forms::Recourse;
pub(crate) use forms::{forms, named_master};
#[cfg(test)]
pub(crate) use job::Forced;
pub(crate) use job::Job;
pub use model::RiskModel;
pub(crate) use model::{Form, Master, Part, PartOptions, RecourseCuts};
pub(crate) use requests::Request;
pub(crate) use solution::{OpenBudget, Solution};
pub(crate) use sums::spread;
pub(crate) use weighting::{Weighting, least_sums};
