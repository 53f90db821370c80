//! The recourse: with the sites fixed, who goes where in a scenario, and what is left uncovered.
//!
//! Open sites that share places form a cluster, and clusters do not interact. Within one, two rules settle most
//! places (`packer`), a local search evens out the rest (`balance`), and an exact search closes what remains
//! (`exact`). That is NP-hard, so a piece that is too large gets `anneal` at first and `repartition` and `regions` with
//! more effort, and each loss comes with a lower bound: that of `flow`, where places may split, or that of `prices`.
//!
//! Invariant: every loss is that of a real assignment, and [`Evaluator::assignment`] finds that assignment again.
//! At the first effort the steps are simply repeated. What a greater effort finds is kept as a [`Witness`].
//! Only the assignments that are made in `haste`, after a stop, are not found again.

mod anneal;
mod assignment;
mod balance;
mod cache;
mod choice;
mod cluster;
mod component;
mod disruption;
mod exact;
mod flow;
mod graph;
mod haste;
mod knapsack;
mod network;
mod packer;
mod prices;
mod regions;
mod repartition;
mod rivals;
mod stop;
#[cfg(test)]
mod tests;

pub(crate) use assignment::{NOWHERE, handed_out};
pub(crate) use choice::{Choice, Witness};
pub(crate) use cluster::Evaluator;
pub(crate) use component::{Component, Cost, divisor};
pub(crate) use exact::members;
pub(crate) use flow::MaxFlow;
pub(crate) use knapsack::Knapsack;
pub(crate) use network::Network;
pub(crate) use rivals::Rivals;
pub(crate) use stop::Stop;
