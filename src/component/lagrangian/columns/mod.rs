//! Multipliers from the pattern LP itself, by column generation, with cuts that no subgradient method could separate.
//!
//! The LP holds only the patterns that pricing has found. Nothing about it is trusted: the bound is that of the
//! Lagrangian, at its duals for the places and the cuts, with every site priced anew.

mod block;
mod generation;
mod halpern;
mod pricing;
mod subset_row;

pub(in crate::component) use generation::Rounds;
pub(super) use generation::generate;
