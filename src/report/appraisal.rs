//! What a decision needs to know of a plan, beside its cost and its risk: how it compares with today, what it would
//! risk under the other assignment rules, and how each district fares.

use serde::Serialize;

use crate::instance::AssignmentRule;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Appraisal {
    /// From the least risk to the greatest.
    pub(super) rules: Vec<RuleRisk>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) today: Option<Today>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) districts: Vec<Coverage>,
}

/// A plan's CVaR under one rule.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct RuleRisk {
    pub(super) assign: AssignmentRule,
    pub(super) cvar: f64,
    /// If not, it is the least that was found.
    pub(super) exact: bool,
}

/// The existing sites alone.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Today {
    pub(super) sites: usize,
    pub(super) cvar: f64,
    pub(super) covered: f64,
    pub(super) worst_loss: f64,
}

/// How a district fares.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Coverage {
    pub(super) district: String,
    pub(super) places: usize,
    pub(super) mean_demand: f64,
    /// The shares of that which have an open site in their usual reach, and which are met.
    pub(super) in_reach: f64,
    pub(super) covered: f64,
}
