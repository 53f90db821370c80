//! Multipliers from the pattern LP itself, by column generation with cuts.
//!
//! The LP holds only the patterns that pricing has found. Nothing about it is trusted: the bound is that of the
//! Lagrangian, at its duals for the places and the cuts, with every site priced anew.

mod block;
mod cells;
mod closer;
mod covers;
mod generation;
mod halpern;
mod pricing;
mod subset_row;
#[cfg(test)]
mod tests;

pub(super) use generation::{Rounds, generate};
