//! The CVaR of any losses, and its subset cuts.
//!
//! Each scenario has a whole weight, and the tail a whole mass. Fill that mass with the worst scenarios first:
//! their weighted loss is the *risk*, and the CVaR is the risk divided by the mass. No other way to fill it gives
//! more, which is why every subset yields a valid cut (Nazemi, Parragh and Gutjahr 2022, after Fábián 2008).

mod cuts;
pub(crate) mod interval;
mod tail;
pub(crate) mod vector;

pub(crate) use cuts::{Losses, SubsetCuts};
pub(crate) use tail::{MAX_MASS, Risk, Subset, Tail, weighted};
