//! What a solve returns.

use std::fmt;

use crate::basis::Basis;
use crate::model::{Expression, Row, Var};

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is proven optimal, to within the gap that was asked for.
    Optimal,
    /// There is no solution, or none that beats the cutoff.
    Infeasible,
    /// There are solutions, and no limit to their objective.
    Unbounded,
    /// Time ran out.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The interrupt was triggered, or the callback aborted.
    Interrupted,
    /// The limit on counted work was reached.
    WorkLimit,
    /// The open nodes outgrew the memory limit.
    MemoryLimit,
}

impl Status {
    /// The status as one word, such as `time_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Optimal => "optimal",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::TimeLimit => "time_limit",
            Status::NodeLimit => "node_limit",
            Status::Interrupted => "interrupted",
            Status::WorkLimit => "work_limit",
            Status::MemoryLimit => "memory_limit",
        }
    }
}

/// What a solve has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Nodes of the main tree that were opened.
    pub nodes: u64,
    /// Nodes that wait.
    pub open_nodes: u64,
    /// Simplex iterations, those of heuristics and strong branching included.
    pub iterations: u64,
    /// The engine's own cuts that entered the main relaxation.
    pub cuts: u64,
    /// Rows that the callback gave at relaxations.
    pub user_cuts: u64,
    /// Rows that the callback gave at candidates.
    pub lazy_rows: u64,
    /// Improving solutions.
    pub solutions: u64,
    /// Restarts.
    pub restarts: u64,
    /// A measure of the search's effort that is the same on every run: about one for each number read.
    pub work: u64,
}

impl Counters {
    /// Adds what one thread has counted since it was given `base`.
    pub(crate) fn absorb(&mut self, thread: &Counters, base: &Counters) {
        self.nodes += thread.nodes - base.nodes;
        self.iterations += thread.iterations - base.iterations;
        self.cuts += thread.cuts - base.cuts;
        self.user_cuts += thread.user_cuts - base.user_cuts;
        self.lazy_rows += thread.lazy_rows - base.lazy_rows;
        self.solutions += thread.solutions - base.solutions;
        self.work += thread.work - base.work;
    }
}

/// What became of a [start](crate::Solver::add_start). It displays as a sentence for a log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartFate {
    /// It was a solution as it stood.
    Accepted,
    /// A short search made a solution of it.
    Completed,
    /// It is no better than the cutoff, or than an earlier start.
    NotImproving,
    /// It breaks what this text names, and a short search did not mend it.
    Broken(String),
    /// The callback or one of its rows rejects it, and a short search did not mend it.
    Rejected,
    /// It leaves variables out, and a short search found no values for them.
    Incomplete,
    /// A linear program is solved from a basis.
    NotNeeded,
    /// The solve stopped first.
    Untried,
}

impl StartFate {
    /// Whether the start gave an incumbent.
    pub fn is_used(&self) -> bool {
        matches!(self, StartFate::Accepted | StartFate::Completed)
    }
}

impl fmt::Display for StartFate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match self {
            StartFate::Accepted => return formatter.write_str("the start was used"),
            StartFate::Completed => return formatter.write_str("the start was completed and used"),
            StartFate::NotImproving => "it is no better than the cutoff or an earlier start",
            StartFate::Broken(what) => &format!("it breaks {what}"),
            StartFate::Rejected => "the callback or a lazy row rejects it",
            StartFate::Incomplete => "it leaves variables out, and a short search found no values for them",
            StartFate::NotNeeded => "a linear program is solved from a basis",
            StartFate::Untried => "the solve stopped before it was tried",
        };
        write!(formatter, "the start was not used: {cause}")
    }
}

/// What proves the status of a linear program.
#[derive(Clone, Debug)]
pub(crate) enum Certificate {
    Optimal { duals: Vec<f64>, reduced_costs: Vec<f64>, basis: Basis },
    Farkas(Vec<f64>),
    Ray(Vec<f64>),
}

/// The result of a solve. Any solution in it has passed the model's own rows and the callback.
///
/// That of a linear program also has its proof: duals and a basis, Farkas multipliers, or a ray. It has none if the
/// tree was needed: for a callback, kept lazy rows, an observer or a node limit of zero.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) status: Status,
    /// The best first.
    pub(crate) solutions: Vec<(f64, Vec<f64>)>,
    pub(crate) bound: f64,
    pub(crate) counters: Counters,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) starts: Vec<StartFate>,
}

impl Outcome {
    pub(crate) fn new(
        status: Status,
        solutions: Vec<(f64, Vec<f64>)>,
        bound: f64,
        counters: Counters,
    ) -> Self {
        Outcome { status, solutions, bound, counters, certificate: None, starts: Vec::new() }
    }

    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The objective of the best solution found.
    pub fn objective(&self) -> Option<f64> {
        self.solutions.first().map(|solution| solution.0)
    }

    /// No solution is better than this. It is infinite if nothing is proven, or if there is no solution.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The distance from the objective to the bound, as a share of the objective. Infinite without a solution.
    pub fn gap(&self) -> f64 {
        match self.objective() {
            Some(objective) if objective == self.bound => 0.0,
            Some(objective) => (objective - self.bound).abs() / objective.abs(),
            None => f64::INFINITY,
        }
    }

    /// The best solution found, with one entry per variable.
    pub fn values(&self) -> Option<&[f64]> {
        self.solutions.first().map(|solution| &solution.1[..])
    }

    /// A variable's value in the best solution found.
    pub fn value(&self, var: Var) -> Option<f64> {
        self.values()?.get(var.index()).copied()
    }

    /// An expression's value in the best solution found.
    pub fn evaluate(&self, expression: impl Into<Expression>) -> Option<f64> {
        expression.into().value(self.values()?)
    }

    /// For each row of an optimal linear program, how the optimum changes for each unit by which its binding side rises.
    pub fn duals(&self) -> Option<&[f64]> {
        if let Some(Certificate::Optimal { duals, .. }) = &self.certificate { Some(duals) } else { None }
    }

    /// One of the [duals](Outcome::duals).
    pub fn dual(&self, row: Row) -> Option<f64> {
        self.duals()?.get(row.index()).copied()
    }

    /// For each variable of an optimal linear program, its cost less the duals times its coefficients.
    pub fn reduced_costs(&self) -> Option<&[f64]> {
        if let Some(Certificate::Optimal { reduced_costs, .. }) = &self.certificate {
            Some(reduced_costs)
        } else {
            None
        }
    }

    /// One of the [reduced costs](Outcome::reduced_costs).
    pub fn reduced_cost(&self, var: Var) -> Option<f64> {
        self.reduced_costs()?.get(var.index()).copied()
    }

    /// The optimal basis of a linear program.
    pub fn basis(&self) -> Option<&Basis> {
        if let Some(Certificate::Optimal { basis, .. }) = &self.certificate { Some(basis) } else { None }
    }

    /// The proof that a linear program is infeasible, as [`Lp::farkas`](crate::Lp::farkas) gives it.
    pub fn farkas(&self) -> Option<&[f64]> {
        if let Some(Certificate::Farkas(multipliers)) = &self.certificate { Some(multipliers) } else { None }
    }

    /// The proof that a linear program is unbounded: a direction that improves the objective and leaves no row or bound.
    pub fn ray(&self) -> Option<&[f64]> {
        if let Some(Certificate::Ray(ray)) = &self.certificate { Some(ray) } else { None }
    }

    /// What became of each start that was added for this solve, in order.
    pub fn starts(&self) -> &[StartFate] {
        &self.starts
    }

    /// The objective and the values of each solution kept, the best first. See [`Settings::pool_size`](crate::Settings::pool_size).
    pub fn pool(&self) -> impl ExactSizeIterator<Item = (f64, &[f64])> {
        self.solutions.iter().map(|solution| (solution.0, &solution.1[..]))
    }

    /// What the solve did.
    pub fn counters(&self) -> Counters {
        self.counters
    }
}
