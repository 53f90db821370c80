//! Who decides where a place goes, and the order in which a place prefers its sites if nobody does.
//!
//! For any set of sites and any scenario, loss(split) <= loss(planned) <= loss(nearest): each rule allows every
//! assignment of the next. Only under `nearest` can opening a site raise the loss.

use std::fmt;

/// Distances are compared in units of one over this: at six decimals.
const STEPS_PER_UNIT: f64 = 1e6;

/// How places are assigned to the open sites in a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum AssignmentRule {
    /// Each place is sent to one site in its reach, anew in each scenario
    #[default]
    Planned,
    /// Each place goes to its nearest open site, and those who are turned away go nowhere else
    Nearest,
    /// A place may be divided among the sites in its reach
    Split,
}

impl AssignmentRule {
    /// From the least loss to the greatest.
    pub const ALL: [Self; 3] = [Self::Split, Self::Planned, Self::Nearest];
}

impl fmt::Display for AssignmentRule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Planned => "planned",
            Self::Nearest => "nearest",
            Self::Split => "split",
        })
    }
}

/// A distance as it is compared. Two that give the same number are a tie.
pub(super) fn compared(distance: f64) -> f64 {
    (distance * STEPS_PER_UNIT).round_ties_even()
}
