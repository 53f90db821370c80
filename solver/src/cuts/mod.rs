//! Cuts, their pool, and the machinery that the separators share.
//!
//! Most cuts take one path: add up some rows, rewrite the sum as a knapsack over nonnegative variables (`generator`), and
//! round or cover that (`mir`, `cover`, `mixing`). The separators differ in which rows they add. All is made from the global
//! bounds and global rows, so it holds everywhere.

mod cover;
mod cut;
mod generator;
mod knapsack;
mod measure;
mod mir;
mod mixing;
mod network;
mod pool;
mod recipe;
mod structure;
mod view;

pub(crate) use cut::{Cut, RecipeRow};
pub(crate) use generator::Generator;
pub(crate) use mir::LEAST_FRACTION;
pub(crate) use mixing::Chain;
pub(crate) use network::Network;
pub(crate) use pool::{CutPool, DEEP_VIOLATION, NODE_CUTS, RETIREMENT_AGE, ROOT_CUTS};
pub(crate) use structure::Structure;
pub(crate) use view::{LpView, row_views};
