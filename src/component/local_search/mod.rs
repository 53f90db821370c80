//! Plans only: a search by swaps of sites, which proves nothing.
//!
//! `swaps` is the search, and `improve` gives it its starts and takes its plans. What a swap gains is up to a `service`:
//! counts of `cover`, a maximum `flow`, or the loads when people go to the `nearest` site.

mod cover;
mod flow;
mod greedy;
mod improve;
mod nearest;
mod sample;
mod service;
mod swaps;

pub(crate) use greedy::greedy_order;
pub(super) use improve::Improver;
