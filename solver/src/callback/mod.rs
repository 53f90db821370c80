//! The one place where a user's code enters the search, after CPLEX's generic callback.
//!
//! A context only records what the user asks for. The search acts on it once the callback has returned
//! without an error, and always shows the user's own variables, whatever presolve has done.

mod branch;
mod context;
mod exchange;
mod stand_in;

use std::ops::BitOr;

pub use branch::Branch;
pub(crate) use branch::NodeData;
pub use context::{Branching, Candidate, Context, Progress, Relaxation};
pub use exchange::RelaxationStatus;
pub(crate) use exchange::{BoundsInfo, NodeInfo, Reply, SearchInfo};
pub use stand_in::StandIn;

use crate::CallbackError;

/// The contexts in which a callback wants to be invoked. Join them with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Contexts(u8);

impl Contexts {
    /// Never.
    pub const NONE: Contexts = Contexts(0);
    /// For each point that would become the incumbent or enter the pool, whatever found it, and for each unbounded ray.
    pub const CANDIDATE: Contexts = Contexts(1);
    /// For each fractional solution of a node's relaxation.
    pub const RELAXATION: Contexts = Contexts(2);
    /// Before a node of the main tree is split.
    pub const BRANCHING: Contexts = Contexts(4);
    /// Often, from one thread at a time.
    pub const PROGRESS: Contexts = Contexts(8);
    /// Extends `RELAXATION` and `BRANCHING` to the nodes of the main tree whose relaxation is integral. Such a
    /// point becomes a candidate only if the callback neither cuts it off, nor branches, nor closes the node.
    /// `BRANCHING` also gets the nodes whose relaxation is unbounded or has failed.
    pub const EVERY_NODE: Contexts = Contexts(16);

    /// Whether all of `other` is in this set.
    pub fn contains(self, other: Contexts) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether the callback can rule out solutions, so that the model is not the whole truth.
    pub(crate) fn restricts(self) -> bool {
        self.0 & !Self::PROGRESS.0 != 0
    }
}

impl BitOr for Contexts {
    type Output = Contexts;

    fn bitor(self, other: Contexts) -> Contexts {
        Contexts(self.0 | other.0)
    }
}

/// A user's part in the search. With several threads it is invoked from all of them at once.
pub trait Callback: Sync {
    /// Asked once, at the start of a solve.
    fn contexts(&self) -> Contexts;

    /// An error ends the solve, which returns it as [`Error::Callback`](crate::Error::Callback).
    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError>;
}

/// The callback that does nothing.
impl Callback for () {
    fn contexts(&self) -> Contexts {
        Contexts::NONE
    }

    fn invoke(&self, _: Context<'_>) -> Result<(), CallbackError> {
        Ok(())
    }
}

/// Makes a callback from a closure.
///
/// ```
/// use tailcut_solver::{Constraint, Context, Contexts, Model, Sense, Settings, Solver, callback};
///
/// let mut model = Model::new(Sense::Maximize);
/// let (x, y) = (model.add_binary(2.0), model.add_binary(3.0));
/// let not_both = Constraint::at_most([(x, 1.0), (y, 1.0)], 1.0);
/// let lazy = callback(Contexts::CANDIDATE, |context| {
///     if let Context::Candidate(mut candidate) = context
///         && candidate.point().is_some_and(|point| not_both.violation(point) > 1e-6)
///     {
///         candidate.reject(not_both.clone());
///     }
///     Ok(())
/// });
/// let outcome = Solver::new(model)?.solve_with(&Settings::default(), &lazy)?;
/// assert_eq!(outcome.objective(), Some(3.0));
/// # Ok::<(), tailcut_solver::Error>(())
/// ```
pub fn callback<F>(contexts: Contexts, invoke: F) -> impl Callback
where
    F: Fn(Context<'_>) -> Result<(), CallbackError> + Sync,
{
    struct Closure<F>(Contexts, F);

    impl<F: Fn(Context<'_>) -> Result<(), CallbackError> + Sync> Callback for Closure<F> {
        fn contexts(&self) -> Contexts {
            self.0
        }

        fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
            self.1(context)
        }
    }

    Closure(contexts, invoke)
}
