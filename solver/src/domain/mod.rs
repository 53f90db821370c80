//! The bounds at a node, with the trail of changes that led to them from the global bounds.
//!
//! Each change has a reason, so that a contradiction can be traced back to the decisions behind it.
//! The objective is one more row, whose side is the cutoff. Row activities are kept incrementally, but
//! only to decide which rows to look at: every deduction is made from a fresh sum.

mod analysis;
mod bound;
mod conflicts;
mod deduction;
mod history;
mod implications;
mod propagate;
mod watching;

use std::sync::Arc;

pub use bound::Bound;
use conflicts::Conflicts;
pub(crate) use deduction::{Deduction, Side};

use crate::debug::DebugSolution;
use crate::problem::Problem;
use crate::safe::nearest_zero;
use crate::sparse::Matrix;
use crate::tolerance::FEASIBILITY;

/// A continuous variable's range must shrink by this share, or rows could trade tiny steps for ever.
const LEAST_SHRINK: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reason {
    /// A branching, or anything else that is taken as given.
    Assumed,
    /// The upper side of a row, or with `false` its lower side.
    Row(u32, bool),
    Conflict(u32),
    Implication(u32),
}

const NO_STEP: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Step {
    bound: Bound,
    reason: Reason,
    old_value: f64,
    /// The step that last changed the same bound.
    old_step: u32,
}

/// A sum of terms, of which some may be infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extreme {
    pub finite: f64,
    pub infinite: i32,
}

impl Extreme {
    #[inline]
    pub fn add(&mut self, a: f64, bound: f64) {
        if bound.is_finite() {
            self.finite += a * bound;
        } else {
            self.infinite += 1;
        }
    }

    #[inline]
    fn replace(&mut self, a: f64, old: f64, new: f64) {
        if old.is_finite() {
            self.finite -= a * old;
        } else {
            self.infinite -= 1;
        }
        self.add(a, new);
    }

    /// The sum without one of its terms, if that is finite.
    #[inline]
    pub fn without(&self, a: f64, bound: f64) -> Option<f64> {
        if bound.is_finite() {
            (self.infinite == 0).then_some(self.finite - a * bound)
        } else {
            (self.infinite == 1).then_some(self.finite)
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct RowState {
    least: Extreme,
    most: Extreme,
    lower: f64,
    upper: f64,
    /// The widest swing of one term. A row with more slack than this tightens nothing.
    swing: f64,
    is_queued: bool,
}

/// The part that never changes.
#[derive(Debug)]
struct Network {
    /// Each row's terms are in falling order of their swing over `ranges`.
    rows: Matrix,
    columns: Matrix,
    integer: Vec<bool>,
    /// How far apart each variable's bounds were at first.
    ranges: Vec<f64>,
}

impl Network {
    fn new(matrix: &Matrix, problem: &Problem) -> Self {
        let ranges: Vec<f64> =
            problem.upper.iter().zip(&problem.lower).map(|(upper, lower)| upper - lower).collect();
        let swing = |&(var, a): &(usize, f64)| a.abs() * ranges[var];
        let (mut rows, mut terms) = (Matrix::default(), Vec::new());
        for row in 0..matrix.lines() {
            terms.extend(matrix.line(row).iter());
            terms.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
            rows.push(terms.drain(..));
        }
        Network { rows, columns: matrix.transposed(problem.vars()), integer: problem.integer.clone(), ranges }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    network: Arc<Network>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub global_lower: Vec<f64>,
    pub global_upper: Vec<f64>,
    rows: Vec<RowState>,
    trail: Vec<Step>,
    /// For each slot, the last step that changed it.
    last_step: Vec<u32>,
    /// The steps at which a decision was taken.
    decisions: Vec<usize>,
    queue: std::collections::VecDeque<u32>,
    /// The steps before this one have been shown to the conflicts.
    watched: usize,
    conflicts: Conflicts,
    /// Pairs of a premise and its consequence, and for each slot the pairs that it can wake.
    implications: Vec<[Bound; 2]>,
    implications_of: Vec<Vec<u32>>,
    /// What ran into a contradiction, until the next backtrack.
    failure: Option<Reason>,
    /// Whether the contradiction is global, so that no backtrack undoes it.
    is_void: bool,
    /// Global bounds that were learnt under a node, and wait for the trail to be empty.
    pending: Vec<Bound>,
    history: Option<Vec<Deduction>>,
    /// The variables whose bounds changed since [`Domain::drain_changed`], and a mark on each.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    /// Present while the global bounds hold it, and it is good enough to be kept.
    pub debug: Option<DebugSolution>,
    pub work: u64,
}

impl Domain {
    /// Propagates the first `rows` rows of the problem.
    pub fn new(problem: &Problem, rows: usize) -> Self {
        let n = problem.vars();
        let mut matrix = problem.rows.clone();
        matrix.retain(|row| row < rows);
        matrix.push(problem.cost.iter().copied().enumerate().filter(|term| term.1 != 0.0));
        let sides = (0..rows).map(|row| (problem.row_lower[row], problem.row_upper[row]));
        let state = |(lower, upper)| RowState { lower, upper, ..RowState::default() };
        let mut domain = Domain {
            rows: sides.chain([(f64::NEG_INFINITY, f64::INFINITY)]).map(state).collect(),
            network: Arc::new(Network::new(&matrix, problem)),
            lower: problem.lower.clone(),
            upper: problem.upper.clone(),
            global_lower: problem.lower.clone(),
            global_upper: problem.upper.clone(),
            trail: Vec::new(),
            last_step: vec![NO_STEP; 2 * n],
            decisions: Vec::new(),
            queue: Default::default(),
            watched: 0,
            conflicts: Conflicts::new(n),
            implications: Vec::new(),
            implications_of: Vec::new(),
            failure: None,
            is_void: false,
            pending: Vec::new(),
            history: None,
            changed: (0..n as u32).collect(),
            is_changed: vec![true; n],
            debug: problem.debug.clone(),
            work: 0,
        };
        domain.measure_rows();
        (0..rows).for_each(|row| domain.enqueue(row));
        domain
    }

    fn measure_rows(&mut self) {
        for (row, state) in self.rows.iter_mut().enumerate() {
            (state.least, state.most, state.swing) = Default::default();
            for (var, a) in self.network.rows.line(row).iter() {
                let (lower, upper) = (self.lower[var], self.upper[var]);
                state.least.add(a, if a > 0.0 { lower } else { upper });
                state.most.add(a, if a > 0.0 { upper } else { lower });
                let share = if self.network.integer[var] { 1.0 } else { 1.0 - LEAST_SHRINK };
                state.swing = state.swing.max(share * a.abs() * (upper - lower));
            }
        }
    }

    /// Only solutions whose cost, without the objective's constant, is at most `limit` are of interest.
    pub fn limit_cost(&mut self, limit: f64) {
        let row = self.rows.len() - 1;
        self.rows[row].upper = limit;
        self.enqueue(row);
    }

    #[inline]
    pub fn is_fixed(&self, var: usize) -> bool {
        self.lower[var] == self.upper[var]
    }

    pub fn point_nearest_zero(&self) -> Vec<f64> {
        self.lower.iter().zip(&self.upper).map(|(&lower, &upper)| nearest_zero((lower, upper))).collect()
    }

    /// Whether the bound holds already.
    #[inline]
    pub fn implies(&self, bound: Bound) -> bool {
        if bound.is_upper {
            self.upper[bound.var as usize] <= bound.value
        } else {
            self.lower[bound.var as usize] >= bound.value
        }
    }

    /// The debug solution, if it lies within the current bounds.
    pub fn debug_solution_inside(&self) -> Option<&DebugSolution> {
        self.debug
            .as_ref()
            .filter(|debug| self.failure.is_none() && debug.is_within(&self.lower, &self.upper))
    }

    /// Takes a step that may tighten bounds, but not past the debug solution.
    pub fn checked(&mut self, name: &str, step: impl FnOnce(&mut Self)) {
        let was_inside = self.debug_solution_inside().is_some();
        step(self);
        if let Some(debug) = self.debug.as_ref().filter(|_| was_inside) {
            debug.ensure(self.debug_solution_inside().is_some(), name);
        }
    }

    /// The length of the trail, to backtrack to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn changes_since(&self, mark: usize) -> impl Iterator<Item = Bound> + '_ {
        self.trail[mark..].iter().map(|step| step.bound)
    }

    /// The changes since `mark` that propagation would not find again.
    pub fn assumptions_since(&self, mark: usize) -> impl Iterator<Item = Bound> + '_ {
        self.trail[mark..]
            .iter()
            .filter(|step| !matches!(step.reason, Reason::Row(..)))
            .map(|step| step.bound)
    }

    /// Opens a new level of the trail with a branching.
    pub fn decide(&mut self, bound: Bound) {
        self.decisions.push(self.trail.len());
        self.assume(bound);
    }

    /// Tightens a bound for a reason that the domain does not know.
    pub fn assume(&mut self, bound: Bound) {
        self.tighten(bound, Reason::Assumed);
    }

    /// Notes a bound that holds everywhere. It takes effect at the next [`Domain::reset`].
    pub fn learn(&mut self, bound: Bound) {
        let var = bound.var as usize;
        let old = if bound.is_upper { self.global_upper[var] } else { self.global_lower[var] };
        if bound.value != old && bound.is_as_tight_as(old) {
            if let Some(debug) = &self.debug {
                debug.ensure(debug.meets_bound(var, bound.value, bound.is_upper), "a global bound");
            }
            self.pending.push(bound);
        }
    }

    /// Takes in another domain's conflicts, and returns its own new ones of at most so many bounds.
    pub fn trade_conflicts(
        &mut self,
        foreign: impl Iterator<Item = Box<[Bound]>>,
        longest: usize,
    ) -> Vec<Box<[Bound]>> {
        self.conflicts.trade(foreign, longest)
    }

    pub fn wants_reset(&self) -> bool {
        !self.pending.is_empty() || self.conflicts.is_crowded()
    }

    /// Goes back to the global bounds, and tightens them by what was learnt. Returns false if they are empty.
    pub fn reset(&mut self) -> bool {
        self.backtrack(0);
        self.conflicts.thin_out();
        self.commit()
    }

    /// Makes the current bounds the global ones, with what was learnt. Returns false if they are empty.
    pub fn commit(&mut self) -> bool {
        for bound in std::mem::take(&mut self.pending) {
            self.assume(bound);
        }
        self.enqueue(self.rows.len() - 1);
        let is_consistent = self.propagate();
        self.record_trail();
        if !is_consistent {
            self.is_void = true;
            return false;
        }
        let is_major = self.trail.len() * 20 > self.lower.len();
        for step in self.trail.drain(..) {
            let var = step.bound.var as usize;
            (self.global_lower[var], self.global_upper[var]) = (self.lower[var], self.upper[var]);
            self.last_step[step.bound.slot()] = NO_STEP;
        }
        self.decisions.clear();
        self.debug.take_if(|debug| !debug.is_within(&self.lower, &self.upper));
        self.watched = 0;
        if is_major {
            self.measure_rows();
        }
        true
    }

    pub fn backtrack(&mut self, mark: usize) {
        while self.trail.len() > mark {
            let Some(step) = self.trail.pop() else { break };
            self.last_step[step.bound.slot()] = step.old_step;
            self.write::<false>(Bound { value: step.old_value, ..step.bound });
        }
        self.decisions.truncate(self.decisions.partition_point(|&step| step < mark));
        self.watched = self.watched.min(mark);
        if !self.is_void && self.failure.take().is_some() {
            for row in self.queue.drain(..) {
                self.rows[row as usize].is_queued = false;
            }
        }
    }

    /// Hands over each variable whose bounds changed since the last call, with its bounds.
    pub fn drain_changed(&mut self, mut receive: impl FnMut(usize, f64, f64)) {
        for var in self.changed.drain(..).map(|var| var as usize) {
            self.is_changed[var] = false;
            receive(var, self.lower[var], self.upper[var]);
        }
    }

    fn tighten(&mut self, mut bound: Bound, reason: Reason) {
        if self.failure.is_some() || self.implies(bound) {
            return;
        }
        let var = bound.var as usize;
        let (old_value, opposite) = if bound.is_upper {
            (self.upper[var], self.lower[var])
        } else {
            (self.lower[var], self.upper[var])
        };
        if bound.is_as_tight_as(opposite) {
            if (bound.value - opposite).abs() > FEASIBILITY {
                self.failure = Some(reason);
                return;
            }
            if opposite == old_value {
                return;
            }
            bound.value = opposite;
        }
        let old_step = std::mem::replace(&mut self.last_step[bound.slot()], self.trail.len() as u32);
        self.trail.push(Step { bound, reason, old_value, old_step });
        self.write::<true>(bound);
    }

    /// Sets a bound and updates the activities. A tightening also queues the rows that it may wake.
    fn write<const TIGHTENS: bool>(&mut self, bound: Bound) {
        let var = bound.var as usize;
        let old = std::mem::replace(
            if bound.is_upper { &mut self.upper[var] } else { &mut self.lower[var] },
            bound.value,
        );
        if !std::mem::replace(&mut self.is_changed[var], true) {
            self.changed.push(bound.var);
        }
        let column = self.network.columns.line(var);
        self.work += 2 * column.len() as u64 + 5;
        for (row, a) in column.iter() {
            let state = &mut self.rows[row];
            let (extreme, slack) = if (a > 0.0) == bound.is_upper {
                state.most.replace(a, old, bound.value);
                (state.most, state.most.finite - state.lower)
            } else {
                state.least.replace(a, old, bound.value);
                (state.least, state.upper - state.least.finite)
            };
            if TIGHTENS && slack < state.swing && extreme.infinite <= 1 && !state.is_queued {
                state.is_queued = true;
                self.queue.push_back(row as u32);
            }
        }
    }

    fn enqueue(&mut self, row: usize) {
        if !std::mem::replace(&mut self.rows[row].is_queued, true) {
            self.queue.push_back(row as u32);
        }
    }
}
