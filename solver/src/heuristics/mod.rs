//! Heuristics: ways to find good solutions before the tree reaches them.
//!
//! None of them can make the answer wrong, since all they do is offer points. Each sees the node through a `view`,
//! and `schedule` says when it runs.

mod completion;
mod diving;
mod first;
mod fixing;
mod jump;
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
