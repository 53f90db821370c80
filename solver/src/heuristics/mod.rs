//! Heuristics: ways to find good solutions before the tree reaches them.
//!
//! All they do is offer points, which cannot make the answer wrong. Only `learning` may also prove the incumbent best.
//! Each sees the node through a `view`. `schedule` says when it runs, and `families` how much the costly ones may.

mod completion;
mod diving;
mod families;
mod first;
mod fixing;
mod grid;
mod jump;
mod learning;
mod mutation;
mod neighbourhoods;
mod one_opt;
mod pump;
mod record;
mod repair;
mod rounding;
mod schedule;
mod shifting;
mod trial;
mod view;
mod walk;

pub(crate) use completion::completion;
pub(crate) use schedule::Heuristics;
pub(crate) use view::{SubMip, SubMipResult, SubMipSolver};
