//! A search in instalments.

use super::{Scope, Solver};
use crate::callback::Callback;
use crate::outcome::Outcome;
use crate::{Error, Settings};

impl Solver {
    /// Solves like [`solve_with`](Self::solve_with), but keeps the tree if a limit stops it, and goes on with the tree that
    /// the last call has kept. Any change of the model, and any other solve, drops that tree.
    ///
    /// Limits count from this call, and the outcome's counters from the first. The work limit is looked at only between
    /// nodes and between the root's rounds, so that each call gets somewhere. A call that goes on takes only the limits, gaps,
    /// threads and observer from its settings, and its callback must stand for the same problem.
    ///
    /// ```
    /// use tailcut_solver::{Constraint, Model, Sense, Settings, Solver, Status};
    ///
    /// let mut model = Model::new(Sense::Maximize);
    /// let items = [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0)].map(|(worth, weight)| (model.add_binary(worth), weight));
    /// model.add_row(Constraint::at_most(items, 10.0));
    /// let (mut solver, one_node) = (Solver::new(model)?, Settings::default().node_limit(1));
    /// let outcome = loop {
    ///     let outcome = solver.advance(&one_node, &())?;
    ///     if outcome.status() != Status::NodeLimit {
    ///         break outcome;
    ///     }
    /// };
    /// assert_eq!(outcome.objective(), Some(20.0));
    /// # Ok::<(), tailcut_solver::Error>(())
    /// ```
    pub fn advance(&mut self, settings: &Settings, callback: &dyn Callback) -> Result<Outcome, Error> {
        let settings = match &self.paused {
            Some(paused) if paused.contexts != callback.contexts() => {
                return Err(Error::Invalid(
                    "the paused search was begun under a callback with other contexts".into(),
                ));
            }
            Some(paused) => paused.settings.clone().with_limits_of(settings),
            None => settings.clone(),
        };
        self.search_with_starts(&settings, callback, Scope::Instalment)
    }
}
