//! Risk-averse facility location: the frontier of opening cost against the CVaR of unmet demand.

pub mod biobjective;
#[doc(hidden)]
pub mod cli;
mod formulation;
pub mod frontier;
pub mod input;
pub mod instance;
mod lesson;
mod recourse;
pub mod report;
mod research;
mod risk;
