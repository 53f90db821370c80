//! The facility problem as a model for the solver: the *master*.
//!
//! Each component enters as a `block`: a choice of one plan from a table, or rows. Either way it adds to one linear loss
//! for each scenario. The CVaR of those losses is written out (Rockafellar and Uryasev 2000) or left to subset cuts.
//! The default method and the paper's methods build their models here alike.

mod block;
mod core;
mod draft;
mod envelope;
mod master;
mod part;
mod recourse_cuts;
mod rows;

pub(crate) use block::Form;
pub(crate) use master::Master;
pub use master::RiskModel;
pub(crate) use part::{Part, PartOptions};
pub(crate) use recourse_cuts::RecourseCuts;
