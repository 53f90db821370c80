//! A user's mixed-integer model with two linear objectives, as a [`Problem`].
//!
//! Each objective is also a row, whose upper side is a query's limit. There is one solver for each objective,
//! so that a sweep changes those two sides only, and each solver keeps its basis, cuts and pseudocosts.

use tailcut_solver::format::LinearObjective;
use tailcut_solver::{
    Callback, Constraint, Feature, Model, Outcome, Row, Sense, Settings, Solver, Status, Var,
};

use super::neighbourhood::{Decisions, proven_bound, suggest};
use super::scale::Scale;
use super::{Answer, End, Error, Frontier, Objective, Point, Problem, Query, Scope, Steps};

/// The nodes after which plain branch-and-bound hands over to the whole engine.
const PLAIN_NODES: u64 = 3000;
/// How many plain solves must finish to make up for one that does not.
const PLAIN_PENALTY: i64 = 3;

/// The values of a model's variables, by index.
type Values = Vec<f64>;
type Watcher<'a> = Box<dyn FnMut(&Frontier<Values>) + 'a>;

/// A model with two objectives, each of either sense. A solution has one value for each variable.
///
/// ```
/// use tailcut::biobjective::{LinearProblem, Method, Sweep};
/// use tailcut_solver::format::LinearObjective;
/// use tailcut_solver::{Model, Sense};
///
/// let mut model = Model::default();
/// let [x, y] = [(); 2].map(|()| model.add_binary(0.0));
/// let weight = LinearObjective::new("weight", Sense::Minimize, [(x, 2.0), (y, 3.0)]);
/// let worth = LinearObjective::new("worth", Sense::Maximize, [(x, 5.0), (y, 4.0)]);
///
/// let mut problem = LinearProblem::new(&model, [weight, worth], [None; 2])?;
/// let frontier = Sweep::new(Method::BalancedBox).run(&mut problem)?;
/// let found: Vec<_> = frontier.points().iter().map(|point| problem.objectives(&point.solution)).collect();
/// assert_eq!(found, [[0.0, 0.0], [2.0, 5.0], [5.0, 9.0]]);
/// assert!(frontier.is_complete());
/// # Ok::<(), tailcut::biobjective::Error>(())
/// ```
pub struct LinearProblem<'a> {
    names: [String; 2],
    scales: [Scale; 2],
    solvers: [Solver; 2],
    limit_rows: [Row; 2],
    decisions: Decisions,
    settings: Settings,
    callback: &'a dyn Callback,
    watcher: Option<Watcher<'a>>,
    known_bounded: bool,
    /// For each objective: plain branch-and-bound is tried while this is positive.
    plain_credit: [i64; 2],
}

impl<'a> LinearProblem<'a> {
    /// Takes the model's variables and rows, and not its own objective.
    ///
    /// An objective that has no step of its own needs one in `steps`: the least difference that matters. The
    /// frontier is then that of the objective rounded to such steps, and each of its points is non-dominated. It is
    /// complete only if a search between the steps finds no other point.
    pub fn new(
        model: &Model,
        objectives: [LinearObjective; 2],
        steps: [Option<f64>; 2],
    ) -> Result<Self, Error> {
        let invalid = |cause: &str| Err(tailcut_solver::Error::Invalid(cause.into()).into());
        let is_known = |&(var, a): &(Var, f64)| var.index() < model.vars().len() && a.is_finite();
        if !objectives
            .iter()
            .all(|objective| objective.offset.is_finite() && objective.terms.iter().all(is_known))
        {
            return invalid("an objective has a foreign variable or a number that is not finite");
        }
        if !steps.iter().flatten().all(|&step| step.is_finite() && step > 0.0) {
            return invalid("a step must be finite and above zero");
        }
        let scales =
            [Scale::new(model, &objectives[0], steps[0])?, Scale::new(model, &objectives[1], steps[1])?];
        let mut model = model.clone();
        let limit_rows = scales
            .each_ref()
            .map(|scale| model.add_row(Constraint::at_most(scale.terms.clone(), f64::INFINITY)));
        let [first, second] = scales.each_ref().map(|scale| {
            let mut model = model.clone();
            LinearObjective::new("", Sense::Minimize, scale.terms.clone()).impose_on(&mut model);
            let mut solver = Solver::new(model)?;
            // Sides that have been set once can change again without a new presolve.
            limit_rows
                .into_iter()
                .try_for_each(|row| solver.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY))?;
            Ok::<_, Error>(solver)
        });
        Ok(Self {
            names: objectives.map(|objective| objective.name),
            scales,
            solvers: [first?, second?],
            limit_rows,
            decisions: Decisions::of(&model),
            settings: Settings::default(),
            callback: &(),
            watcher: None,
            known_bounded: false,
            plain_credit: [PLAIN_PENALTY + 1; 2],
        })
    }

    /// The settings of every solve. Limit a sweep with a deadline, since it sets node limits of its own.
    /// A gap may leave the frontier incomplete. A cutoff, a promised step and a pool speak of one objective, and do
    /// not apply.
    #[must_use]
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings: settings.cutoff(f64::INFINITY).objective_step(0.0).pool_size(0), ..self }
    }

    /// A callback for every solve. Its rows must hold whichever objective is minimised, under any limits.
    /// It sees values of the objective that is being optimised, and the bounds that it promises are dropped.
    #[must_use]
    pub fn callback(self, callback: &'a dyn Callback) -> Self {
        Self { callback, ..self }
    }

    /// Suggests a solution to the first solve for each objective, as [`Solver::add_start`] does.
    pub fn start(mut self, values: &[(Var, f64)]) -> Result<Self, Error> {
        self.solvers.iter_mut().try_for_each(|solver| solver.add_start(values.iter().copied()))?;
        Ok(self)
    }

    /// Shows `watcher` the frontier after each solve.
    #[must_use]
    pub fn watch(self, watcher: impl FnMut(&Frontier<Values>) + 'a) -> Self {
        Self { watcher: Some(Box::new(watcher)), ..self }
    }

    /// A solution's objectives in their own sense and unit, where a [`Point`] has them in steps.
    pub fn objectives(&self, solution: &[f64]) -> [f64; 2] {
        self.scales.each_ref().map(|scale| scale.value(solution))
    }

    fn limit(&mut self, objective: Objective, limits: [f64; 2]) -> Result<&mut Solver, Error> {
        let solver = &mut self.solvers[objective.index()];
        for (row, limit) in self.limit_rows.into_iter().zip(limits) {
            solver.set_row_bounds(row, f64::NEG_INFINITY, limit)?;
        }
        Ok(solver)
    }

    /// A sweep along an unbounded objective would never end. False if time ran out before that was settled.
    fn check_bounded(&mut self) -> Result<bool, Error> {
        for ((solver, name), scale) in self.solvers.iter_mut().zip(&self.names).zip(&self.scales) {
            let callback = &scale.stand_in(self.callback);
            let mut status = solver.solve_relaxation(&self.settings, callback)?.status();
            if status == Status::Unbounded {
                status = solver.solve_with(&self.settings, callback)?.status();
            }
            match status {
                Status::Unbounded => return Err(Error::Unbounded(name.clone())),
                Status::Optimal | Status::Infeasible => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The search that a query asks for, and a bound that holds for the whole problem.
    fn search(&mut self, query: &Query<'_, Values>, limits: [f64; 2]) -> Result<(Outcome, f64), Error> {
        let settings = query.node_limit.into_iter().fold(self.settings.clone(), Settings::node_limit);
        let callback = &self.scales[query.objective.index()].stand_in(self.callback);
        self.limit(query.objective, limits)?;
        if let Scope::Whole = query.scope {
            let outcome = self.search_whole(query, &settings)?;
            let bound = proven_bound(&outcome);
            return Ok((outcome, bound));
        }
        let (solver, start) =
            (&mut self.solvers[query.objective.index()], query.start.map(|start| &start.solution[..]));
        Ok(self.decisions.search(solver, &query.scope, start, &settings, callback)?)
    }

    /// Most solves of a sweep are small, and cuts and heuristics cost them more than they save. So plain
    /// branch-and-bound is tried first, for as long as it keeps finishing.
    fn search_whole(&mut self, query: &Query<'_, Values>, settings: &Settings) -> Result<Outcome, Error> {
        let own = query.objective.index();
        let (solver, credit) = (&mut self.solvers[own], &mut self.plain_credit[own]);
        let callback = &self.scales[own].stand_in(self.callback);
        let start = query.start.map(|start| &start.solution[..]);
        if *credit > 0 && query.node_limit.is_none() {
            let plain = settings.clone().feature(Feature::Cuts, false).feature(Feature::Heuristics, false);
            suggest(solver, start)?;
            let outcome = solver.solve_with(&plain.node_limit(PLAIN_NODES), callback)?;
            if outcome.status() != Status::NodeLimit {
                *credit += 1;
                return Ok(outcome);
            }
            *credit -= PLAIN_PENALTY;
            suggest(solver, outcome.values())?;
        }
        suggest(solver, start)?;
        Ok(solver.solve_with(settings, callback)?)
    }

    /// Rounding to steps can hide that a solution is dominated, so it is improved in the other objective too.
    fn polish(&mut self, objective: Objective, values: Values) -> Result<Values, Error> {
        let reached = self.scales.each_ref().map(|scale| scale.level(&values));
        Ok(self.solve(objective, reached, Some(&values))?.values().map_or(values, <[f64]>::to_vec))
    }

    /// Whether it is proven that no solution has both levels at or below those of the corner between two neighbours.
    fn is_empty_below(
        &mut self,
        corner: [f64; 2],
        [left, right]: [Option<&[f64]>; 2],
    ) -> Result<bool, Error> {
        // Where there is a choice, the limit is put on an exact objective, which meets it with a whole step to spare.
        let minimises_second =
            corner[0] == f64::INFINITY || (corner[1] < f64::INFINITY && !self.scales[1].is_exact);
        let (objective, start) =
            if minimises_second { (Objective::Second, left) } else { (Objective::First, right) };
        let mut limits = corner;
        let level = std::mem::replace(&mut limits[objective.index()], f64::INFINITY);
        let bound = proven_bound(&self.solve(objective, limits, start)?);
        Ok(bound > level || bound == f64::INFINITY)
    }

    fn solve(
        &mut self,
        objective: Objective,
        limits: [f64; 2],
        start: Option<&[f64]>,
    ) -> Result<Outcome, Error> {
        let (settings, callback) =
            (self.settings.clone(), self.scales[objective.index()].stand_in(self.callback));
        let solver = self.limit(objective, limits)?;
        suggest(solver, start)?;
        Ok(solver.solve_with(&settings, &callback)?)
    }
}

impl Problem for LinearProblem<'_> {
    type Solution = Values;
    type Error = Error;

    fn minimize(&mut self, query: &Query<'_, Values>) -> Result<Answer<Values>, Error> {
        if !self.known_bounded && !self.check_bounded()? {
            return Ok(Answer { best: None, bound: Steps::MIN, end: End::Stopped });
        }
        self.known_bounded = true;

        // A limit on the objective itself would only make the relaxation degenerate: the start bounds it.
        let mut limits = [0, 1].map(|at| self.scales[at].limit(query.limits[at]));
        if query.start.is_some() {
            limits[query.objective.index()] = f64::INFINITY;
        }
        let (outcome, bound) = self.search(query, limits)?;
        let end = match outcome.status() {
            Status::Optimal | Status::Infeasible => End::Finished,
            Status::NodeLimit => End::NodeLimit,
            _ => End::Stopped,
        };
        let mut values = outcome.values().map(<[f64]>::to_vec);
        if outcome.status() == Status::Optimal && !self.scales.iter().all(|scale| scale.is_exact) {
            values = values.map(|values| self.polish(query.objective.other(), values)).transpose()?;
        }
        let best = values.map(|solution| Point {
            objectives: self.scales.each_ref().map(|scale| scale.steps(scale.level(&solution))),
            solution,
        });
        Ok(Answer { best, bound: self.scales[query.objective.index()].steps(bound), end })
    }

    /// A point that is missing would be better than one neighbour in the first objective, and than the other in the
    /// second. So it would lie below the corner that those two make, where an end has infinity for a neighbour.
    fn confirm(&mut self, frontier: &Frontier<Values>) -> Result<bool, Error> {
        let points = frontier.points();
        if !points.iter().all(|point| self.scales.iter().all(|scale| scale.resolves_step(&point.solution))) {
            return Ok(false);
        }
        if self.scales.iter().all(|scale| scale.is_exact) {
            return Ok(true);
        }
        let (lowest, highest) = frontier.budgets().clone().into_inner();
        let covers_lowest = points.first().is_some_and(|point| point.objectives[0] <= lowest);
        for place in usize::from(covers_lowest)..=points.len() {
            let left = place.checked_sub(1).map(|before| &points[before].solution[..]);
            let right = points.get(place).map(|point| &point.solution[..]);
            let corner = [
                right.map_or(self.scales[0].limit(highest), |values| self.scales[0].just_below(values)),
                left.map_or(f64::INFINITY, |values| self.scales[1].just_below(values)),
            ];
            if !self.is_empty_below(corner, [left, right])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn observe(&mut self, frontier: &Frontier<Values>) {
        if let Some(watcher) = &mut self.watcher {
            watcher(frontier);
        }
    }
}
