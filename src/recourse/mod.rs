//! The recourse: with the sites fixed, who goes where in a scenario, and what is left uncovered.
//!
//! The [`Evaluator`] gives a plan's loss in each scenario with a lower bound on it, and [`Component::is_monotone`] says
//! whether opening a site can raise a loss. Tables, merges and frontiers need no more, whatever the rule of assignment.
//!
//! | Rule | Loss |
//! |---|---|
//! | `nearest` | added up |
//! | `split` | by a maximum `flow` |
//! | `planned` | NP-hard, and so searched for |
//!
//! Open sites that share places form a cluster, and clusters do not interact. Within one, two rules settle most
//! places (`packer`), a local search evens out the rest (`balance`), and an exact search closes what remains
//! (`exact`). A piece that is too large for that gets `anneal` at first and `repartition` and `regions` with
//! more effort, and its lower bound is that of `flow` or of `prices`.
//!
//! Invariant: every loss is that of a real assignment, and [`Evaluator::assignment`] finds that assignment again.
//! At the first effort the steps are simply repeated. What a greater effort finds is kept as a [`Witness`].
//! Only the assignments that are made in `haste`, after a stop, are not found again.

mod anneal;
mod assignment;
mod balance;
mod cache;
mod choice;

mod component;
mod disruption;
mod evaluator;
mod exact;
mod flow;
mod graph;
mod haste;
mod knapsack;
mod nearest;
mod network;
mod packer;
mod prices;
mod regions;
mod repartition;
mod rivals;
mod scenarios;
mod stop;
#[cfg(test)]
mod tests;

pub(crate) use assignment::NOWHERE;
use assignment::handed_out;
pub(crate) use choice::{Choice, Witness};
pub(crate) use component::{Component, Cost, divisor};
pub(crate) use evaluator::{Delivery, Evaluator};
pub(crate) use exact::members;
pub(crate) use flow::MaxFlow;
pub(crate) use knapsack::Knapsack;
pub(crate) use network::Network;
pub(crate) use rivals::Rivals;
pub(crate) use stop::Stop;
