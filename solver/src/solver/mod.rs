//! The branch-and-cut solver as users see it: a model that can be solved, changed and solved again.

mod advance;
mod attempt;
mod certify;
mod edit;
mod kept_lp;
mod linear;
mod paused;
mod pending;
mod plugins;
mod prepared;
mod relaxation;
mod run;
mod start;
mod status;

use std::sync::Arc;

use kept_lp::KeptLp;
use paused::Paused;
use pending::Starts;
use prepared::Prepared;

use crate::callback::Callback;
use crate::job::CallbackRows;
use crate::model::{Constraint, Model, Row};
use crate::neighbourhood::Neighbourhood;
use crate::outcome::Outcome;
use crate::plugin::Plugins;
use crate::reformulation::Reformulation;
use crate::subproblem::Pseudocosts;
use crate::trace::Origin;
use crate::{Error, Settings};

/// What is to be solved.
#[derive(Clone, Copy)]
enum Scope<'a> {
    Whole,
    /// The whole, by a search that is kept if a limit stops it.
    Instalment,
    /// The part that also meets these rows.
    Part(Origin, &'a [Constraint]),
    Relaxation,
}

impl<'a> Scope<'a> {
    fn rows(self) -> &'a [Constraint] {
        if let Scope::Part(_, rows) = self { rows } else { &[] }
    }

    fn is_whole(self) -> bool {
        matches!(self, Scope::Whole | Scope::Instalment)
    }

    fn is_instalment(self) -> bool {
        matches!(self, Scope::Instalment)
    }

    /// The scope and the settings of a search that settles what this one has left open. It cannot be paused, so in an
    /// instalment it runs to its end.
    fn follow_up(self, settings: &Settings) -> (Self, Settings) {
        let mut settings = settings.clone();
        if !self.is_instalment() {
            return (self, settings);
        }
        (settings.node_limit, settings.work_limit) = (None, None);
        (Scope::Whole, settings)
    }
}

/// Solves a mixed-integer linear program by branch-and-cut.
///
/// A linear program needs no tree: its [`Outcome`] has duals, and each solve starts from the last basis, whatever has
/// changed. For any other model, the best solution, lazy rows and pseudocosts carry over from each solve to the next.
/// So do presolve, the root's basis and its cuts, as long as nothing changes but the sides of rows whose sides were set
/// before the first solve.
///
/// ```
/// use tailcut_solver::{Constraint, Model, Sense, Settings, Solver};
///
/// let mut model = Model::new(Sense::Maximize);
/// let items = [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0)].map(|(worth, weight)| (model.add_binary(worth), weight));
/// let capacity = model.add_row(Constraint::at_most(items, 10.0));
/// let mut solver = Solver::new(model)?;
/// assert_eq!(solver.solve(&Settings::default())?.objective(), Some(20.0));
/// solver.set_row_bounds(capacity, f64::NEG_INFINITY, 9.0)?;
/// assert_eq!(solver.solve(&Settings::default())?.objective(), Some(17.0));
/// # Ok::<(), tailcut_solver::Error>(())
/// ```
pub struct Solver {
    model: Model,
    /// The rows whose sides were set before the first solve. Presolve deduces nothing from them.
    movable: Vec<Row>,
    has_solved: bool,
    reformulation: Option<Reformulation>,
    prepared: Option<Prepared>,
    /// The model's linear relaxation, once it has been solved or given a basis. It follows every change.
    kept_lp: Option<KeptLp>,
    callback_rows: CallbackRows,
    starts: Starts,
    pseudocosts: Pseudocosts,
    plugins: Arc<Plugins>,
    /// The search that the last instalment has kept.
    paused: Option<Box<Paused>>,
}

impl Solver {
    /// Takes a model, and checks that its numbers are numbers.
    pub fn new(model: Model) -> Result<Self, Error> {
        model.validate()?;
        Ok(Self::of(model))
    }

    fn of(model: Model) -> Self {
        let pseudocosts = Pseudocosts::new(model.vars().len());
        Solver {
            model,
            movable: Vec::new(),
            has_solved: false,
            reformulation: None,
            prepared: None,
            kept_lp: None,
            callback_rows: CallbackRows::default(),
            starts: Starts::default(),
            pseudocosts,
            plugins: Arc::default(),
            paused: None,
        }
    }

    /// The model with all changes so far, without the lazy rows.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Gives the model back, and forgets all that was learnt of it.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// The global rows from callbacks that the next solve will have, with any callback.
    ///
    /// Lazy rows stay until a variable is added. Cuts go with any change that may loosen the model or that changes its
    /// objective, and after a solve of a neighbourhood or one in which the callback has looked at bounds or an incumbent.
    pub fn callback_rows(&self) -> &[Constraint] {
        &self.callback_rows
    }

    fn forget_presolve(&mut self) {
        (self.reformulation, self.prepared) = (None, None);
    }

    /// Drops the callback's cuts, and all that was derived from them.
    fn forget_callback_cuts(&mut self) {
        if self.callback_rows.drop_cuts() {
            self.prepared.iter_mut().for_each(Prepared::forget_cuts);
        }
    }

    /// Solves without a callback.
    pub fn solve(&mut self, settings: &Settings) -> Result<Outcome, Error> {
        self.solve_with(settings, &())
    }

    /// Solves under a callback.
    pub fn solve_with(&mut self, settings: &Settings, callback: &dyn Callback) -> Result<Outcome, Error> {
        self.search_with_starts(settings, callback, Scope::Whole)
    }

    /// Solves within a neighbourhood, with the lazy rows and cuts known so far. The status and the bound
    /// speak of the neighbourhood only. The model is not changed, but new lazy rows are kept.
    pub fn solve_neighbourhood(
        &mut self,
        neighbourhood: &Neighbourhood,
        settings: &Settings,
        callback: &dyn Callback,
    ) -> Result<Outcome, Error> {
        let rows = neighbourhood.rows(&self.model)?;
        self.search_with_starts(settings, callback, Scope::Part(neighbourhood.kind(), &rows))
    }

    /// Solves the linear relaxation of the presolved model, with the lazy rows and cuts known so far and
    /// those that the callback gives in its relaxation context. The outcome's values may be fractional.
    pub fn solve_relaxation(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
    ) -> Result<Outcome, Error> {
        self.run(settings, callback, Scope::Relaxation)
    }

    fn search_with_starts(
        &mut self,
        settings: &Settings,
        callback: &dyn Callback,
        scope: Scope,
    ) -> Result<Outcome, Error> {
        let outcome = self.run(settings, callback, scope);
        self.starts.settle(outcome)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("model", &self.model)
            .field("callback_rows", &self.callback_rows())
            .finish_non_exhaustive()
    }
}
