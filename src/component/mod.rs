//! One group of places that share sites: its best plans, and a lower bound on the others, at each cost.
//!
//! A [`Table`] holds the plans found so far. A small component lists them all. A large one gets a [`Search`] for each
//! budget and set of scenario [`Weights`], from the [`Formulation`] that suits it:
//!
//! | Formulation | Where | Bound | Plans |
//! |---|---|---|---|
//! | `table` | few sites | every plan is listed | |
//! | `covering` | no capacity can bind | Lagrangian, then branch-and-cut | annealing and path relinking |
//! | `patterns` | a site reaches few places | Lagrangian, at each node of the solver's tree | descents |
//! | `flow` | a site reaches many, or the component is huge | the same, after a long ascent at the root | swaps on a maximum flow |
//! | `branch_and_price` | either of these has not closed a budget quickly | the pattern LP with cuts, at each node | dives |
//!
//! No formulation imports another. They share `lagrangian`, `local_search` and the files that state the interface.

mod branch_and_price;
mod coverage;
mod covering;
mod dual;
mod dual_bound;
mod flow;
mod formulation;
mod lagrangian;
mod local_search;
mod openings;
mod patterns;
mod plans;
mod precision;
mod restricted;
mod search;
mod table;
mod weights;

pub(crate) use coverage::Coverage;
pub(crate) use covering::CoverRows;
pub(crate) use dual::Multipliers;
pub(crate) use dual_bound::DualBound;
pub(crate) use flow::FlowRows;
pub(crate) use formulation::Formulation;
pub(crate) use local_search::greedy_order;
pub(crate) use precision::{Precision, SOLVER_WORK};
pub(crate) use search::{Findings, Search, Task};
pub(crate) use table::{Table, beats};
pub(crate) use weights::Weights;
