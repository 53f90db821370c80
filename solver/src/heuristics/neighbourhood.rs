//! Neighbourhoods: a part of the problem, searched by a tree of its own under the same callback.
//!
//! RINS is from Danna, Rothberg and Le Pape (2005), local branching from Fischetti and Lodi (2003), and
//! RENS from Berthold (2014).

use rand::seq::SliceRandom;

use crate::Error;
use crate::model::{Constraint, Model, Var};
use crate::problem::Problem;
use crate::search::{Ending, Plan, Search, Space, Worker};
use crate::tolerance::{INTEGRALITY, fractionality, round_down, round_up};
use crate::trace::{Event, Origin};

/// What the search's own neighbourhoods may take: nodes, and a share of the work so far.
const NODE_LIMIT: u64 = 300;
const WORK_SHARE: f64 = 0.1;
const LEAST_WORK: u64 = 5_000_000;

/// The radius of the search's own local branching.
const RADIUS: usize = 10;
/// How far the fixing rate moves after a neighbourhood that was too easy or too hard, and its range.
const RATE_STEP: f64 = 0.1;
const RATE_RANGE: (f64, f64) = (0.3, 0.9);

#[derive(Clone, Debug)]
enum Shape {
    /// Each of these variables stays between two values.
    Box(Vec<(Var, f64, f64)>),
    /// These variables move at most so far from these values, in all.
    Ball(Vec<(Var, f64)>, usize),
}

/// The solutions near a given point, for [`Solver::solve_neighbourhood`](crate::Solver::solve_neighbourhood).
///
/// Each kind looks only at `vars`, which should be integer. Points have one entry per variable of the model.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    kind: Origin,
    shape: Shape,
}

/// A missing entry becomes NaN, which the solve reports.
fn entry(point: &[f64], var: Var) -> f64 {
    point.get(var.index()).copied().unwrap_or(f64::NAN)
}

impl Neighbourhood {
    /// Fixes the variables on which the incumbent and the relaxation agree.
    pub fn rins(vars: &[Var], incumbent: &[f64], relaxation: &[f64]) -> Self {
        let fixing = |&var: &Var| {
            let difference = entry(incumbent, var) - entry(relaxation, var);
            let value = if difference.is_nan() { f64::NAN } else { entry(incumbent, var).round() };
            (difference.is_nan() || difference.abs() <= INTEGRALITY).then_some((var, value, value))
        };
        Neighbourhood { kind: Origin::Rins, shape: Shape::Box(vars.iter().filter_map(fixing).collect()) }
    }

    /// Lets each variable be its value in the relaxation, rounded up or down.
    pub fn rens(vars: &[Var], relaxation: &[f64]) -> Self {
        let range = |&var: &Var| (var, round_down(entry(relaxation, var)), round_up(entry(relaxation, var)));
        Neighbourhood { kind: Origin::Rens, shape: Shape::Box(vars.iter().map(range).collect()) }
    }

    /// Lets at most `radius` binary variables differ from the centre. A general integer variable counts
    /// by how far it moves if the centre has it at a bound, and is otherwise free.
    pub fn local_branching(vars: &[Var], centre: &[f64], radius: usize) -> Self {
        let values = vars.iter().map(|&var| (var, entry(centre, var).round())).collect();
        Neighbourhood { kind: Origin::LocalBranching, shape: Shape::Ball(values, radius) }
    }

    pub(crate) fn kind(&self) -> Origin {
        self.kind
    }

    /// The neighbourhood as rows of the user's model.
    pub(crate) fn rows(&self, model: &Model) -> Result<Vec<Constraint>, Error> {
        let check = |var: Var, value: f64| match var.checked(model.vars().len()) {
            Ok(index) if !value.is_finite() => {
                Err(Error::Invalid(format!("the neighbourhood has no value for variable {index}")))
            }
            checked => checked,
        };
        match &self.shape {
            Shape::Box(ranges) => ranges
                .iter()
                .map(|&(var, lower, upper)| {
                    check(var, lower).map(|_| Constraint::between(lower, [(var, 1.0)], upper))
                })
                .collect(),
            Shape::Ball(centre, radius) => {
                let (mut terms, mut limit) = (Vec::new(), *radius as f64);
                for &(var, value) in centre {
                    check(var, value)?;
                    let (lower, upper) = model.bounds(var);
                    let sign = f64::from(value <= lower) - f64::from(value >= upper);
                    terms.push((var, sign));
                    limit += sign * value;
                }
                Ok(vec![Constraint::at_most(terms, limit)])
            }
        }
    }
}

impl Space {
    /// Adds rows of the user's model to a copy of this space's problem, as bounds where it can.
    pub(crate) fn restrict(&self, problem: &mut Problem, rows: &[Constraint]) {
        for (terms, (lower, upper)) in rows.iter().map(|row| self.crush(row)) {
            if let [(var, 1.0)] = terms[..] {
                problem.lower[var] = problem.lower[var].max(lower);
                problem.upper[var] = problem.upper[var].min(upper);
            } else {
                problem.push_row(terms, lower, upper);
            }
        }
    }
}

impl Worker<'_> {
    /// Searches a neighbourhood of the current relaxation or of the incumbent, within the global bounds.
    pub(super) fn search_neighbourhood(&mut self, kind: Origin) -> Result<(), Error> {
        let (space, incumbent) = (std::sync::Arc::clone(&self.space), self.ledger.incumbent.clone());
        let integers = space.integers.iter().filter(|&&var| !space.problem.implied[var]);
        let mut open: Vec<usize> = integers
            .copied()
            .filter(|&var| self.domain.global_lower[var] < self.domain.global_upper[var])
            .collect();
        let mut problem = self.global_problem();
        let neighbourhood = match (kind, &incumbent) {
            (Origin::LocalBranching, Some(centre)) => {
                self.schedule.last_centre = centre.objective;
                Neighbourhood::local_branching(
                    &open.iter().map(|&var| space.user_var(var)).collect::<Vec<_>>(),
                    &centre.values,
                    RADIUS,
                )
            }
            _ => {
                let guide = incumbent
                    .as_ref()
                    .filter(|_| kind == Origin::Rins)
                    .map(|incumbent| space.mapping.select(&incumbent.values));
                if !self.dive_to_agreement(&open, guide.as_deref())? {
                    return Ok(());
                }
                // Fixing all that agree would leave too little, so a random few are spared.
                let agrees = |var: usize| agrees(self.point[var], guide.as_ref().map(|guide| guide[var]));
                let wanted = ((self.schedule.fixing_rate + 1.0) / 2.0 * open.len() as f64) as usize;
                if open.iter().filter(|&&var| agrees(var)).count() > wanted
                    && self.schedule.neighbourhoods.calls > 1
                {
                    open.shuffle(&mut self.rng);
                    open.truncate(wanted);
                }
                let (vars, relaxation) = (
                    open.iter().map(|&var| space.user_var(var)).collect::<Vec<_>>(),
                    space.mapping.expand(&self.point),
                );
                match incumbent.filter(|_| kind == Origin::Rins) {
                    Some(incumbent) => Neighbourhood::rins(&vars, &incumbent.values, &relaxation),
                    None => Neighbourhood::rens(&vars, &relaxation),
                }
            }
        };
        space.restrict(&mut problem, &neighbourhood.rows(self.job.model)?);
        let free = space.integers.iter().filter(|&&var| problem.lower[var] < problem.upper[var]).count();
        self.emit(|| Event::NeighbourhoodEntered { node: self.ledger.node, kind, free });

        let is_whole = !self.job.contexts.restricts() && self.ledger.lazy_rows.is_empty();
        let work = LEAST_WORK.max((WORK_SHARE * self.work() as f64) as u64);
        let plan = Plan {
            level: self.level + 1,
            label: self.label.or(Some(kind)),
            nodes: Some(NODE_LIMIT),
            work: Some(work),
            keeps_root: false,
            is_whole,
        };
        self.extra_work += 100 * problem.rows.nonzeros() as u64;
        let solutions = self.ledger.counters.solutions;
        let mut ending = Ending::Closed;
        if let Some(seed) = self.derive(problem, is_whole, false) {
            let report = Search::run(self.job, seed, &mut self.ledger, plan)?;
            self.extra_work += report.work;
            ending = report.ending;
            self.catch_up();
        }
        if kind != Origin::LocalBranching && self.ledger.counters.solutions == solutions {
            let step = if ending == Ending::Closed { -RATE_STEP } else { RATE_STEP };
            self.schedule.fixing_rate = (self.schedule.fixing_rate + step).clamp(RATE_RANGE.0, RATE_RANGE.1);
        }
        Ok(())
    }

    /// Fixes variables and solves again until enough of them agree. Returns false if that fails.
    fn dive_to_agreement(&mut self, open: &[usize], guide: Option<&[f64]>) -> Result<bool, Error> {
        loop {
            let target = |var: usize, point: &[f64]| guide.map_or(point[var].round(), |guide| guide[var]);
            let mut apart: Vec<usize> = open
                .iter()
                .copied()
                .filter(|&var| !agrees(self.point[var], guide.map(|guide| guide[var])))
                .collect();
            if apart.len() as f64 <= (1.0 - self.schedule.fixing_rate) * open.len() as f64 {
                return Ok(true);
            }
            apart.retain(|&var| !self.domain.is_fixed(var));
            let distance = |var: usize| (self.point[var] - target(var, &self.point)).abs();
            apart.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let mark = self.domain.mark();
            for &var in apart.iter().take(1 + apart.len() / 8) {
                self.try_fixing(var, target(var, &self.point));
            }
            if self.domain.mark() == mark || !self.complete(Origin::Diving)? {
                return Ok(false);
            }
        }
    }
}

/// Whether a relaxation's value is the guide's, or without a guide is whole.
fn agrees(value: f64, guide: Option<f64>) -> bool {
    guide.map_or(fractionality(value), |guide| (guide - value).abs()) <= INTEGRALITY
}
