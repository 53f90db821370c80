//! What a solve returns.

use crate::model::Var;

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

/// The result of a solve. Any solution in it has passed the model's own rows and the callback.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) status: Status,
    /// The best first.
    pub(crate) solutions: Vec<(f64, Vec<f64>)>,
    pub(crate) bound: f64,
    pub(crate) counters: Counters,
}

impl Outcome {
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

    /// The objective and the values of each solution kept, the best first. See [`Settings::pool_size`](crate::Settings::pool_size).
    pub fn pool(&self) -> impl ExactSizeIterator<Item = (f64, &[f64])> {
        self.solutions.iter().map(|solution| (solution.0, &solution.1[..]))
    }

    /// What the solve did.
    pub fn counters(&self) -> Counters {
        self.counters
    }
}
