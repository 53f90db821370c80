//! The five places where an algorithm plugs into branch-and-cut. The engine's own are written against these traits too.
//!
//! | Trait | Answers | Sees | Added by |
//! |---|---|---|---|
//! | [`Separator`] | Which valid rows does the relaxation's point break? | [`SeparationView`] | [`add_separator`](crate::Solver::add_separator) |
//! | [`Heuristic`] | Is there a good solution nearby? | [`ProbingView`] | [`add_heuristic`](crate::Solver::add_heuristic) |
//! | [`Brancher`] | Which variable splits this node? | [`BranchingView`] | [`add_brancher`](crate::Solver::add_brancher) |
//! | [`NodeSelector`] | Which open node is next? | [`OpenNode`] | [`set_node_selector`](crate::Solver::set_node_selector) |
//! | [`Relaxator`] | What bound, other than the LP's, holds here? | [`RelaxationView`] | [`add_relaxator`](crate::Solver::add_relaxator) |
//!
//! A plug-in works on the [`Problem`] that presolve has made of the model: it is minimised, and its variables are numbered
//! afresh. [`NodeView::model_var`] and its neighbours lead back to the model. A plug-in may speed the search up, but not
//! change which points are solutions: that takes a [`Callback`](crate::Callback).
//!
//! Each tree works on a clone of the plug-in that it was given, and so does each thread. A restart begins a new tree. So a
//! plug-in may keep what it likes about the problem's variables.
//!
//! ```
//! use tailcut_solver::plugin::{Brancher, BranchingView, Choice};
//! use tailcut_solver::{Constraint, Model, Sense, Settings, Solver};
//!
//! #[derive(Clone)]
//! struct Dearest;
//!
//! impl Brancher for Dearest {
//!     fn choose(&mut self, node: &mut BranchingView) -> Choice {
//!         node.best_candidate(|var| node.problem().cost[var].abs())
//!     }
//! }
//!
//! let mut model = Model::new(Sense::Maximize);
//! let items = [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0)].map(|(worth, weight)| (model.add_binary(worth), weight));
//! model.add_row(Constraint::at_most(items, 10.0));
//! let mut solver = Solver::new(model)?;
//! solver.add_brancher(Dearest);
//! assert_eq!(solver.solve(&Settings::default())?.objective(), Some(20.0));
//! # Ok::<(), tailcut_solver::Error>(())
//! ```

mod brancher;
mod heuristic;
mod node;
mod probing;
mod relaxator;
mod selector;
mod separator;
mod set;
mod sub_mip;

pub(crate) use brancher::StandIn;
pub use brancher::{Brancher, BranchingView, Choice, Trial};
pub use heuristic::{Heuristic, Timing};
pub use node::NodeView;
pub(crate) use probing::Turn;
pub use probing::{LpResult, ProbingView};
pub(crate) use relaxator::ask;
pub use relaxator::{RelaxationView, Relaxator, Relaxed};
pub use selector::{NodeSelector, OpenNode, Plunge};
pub use separator::{BasicVariable, SeparationView, Separator};
pub(crate) use set::Plugins;
pub use sub_mip::{SubMip, SubMipEnd, SubMipResult};
pub(crate) use sub_mip::{SubMipSolver, SubMipTask};

pub use crate::domain::Bound;
pub use crate::problem::Problem;
pub use crate::sparse::{Line, Matrix};
