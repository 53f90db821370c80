//! What the simplex method holds, and how it is read in the problem's own units.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::place::Place;
use super::ratio::RatioTest;
use super::scaling;
use super::state::State;
use crate::interior::DENSE_RATIO;
use crate::lu::{Factorizer, SecondSolve};
use crate::problem::Problem;
use crate::safe::sum_up;
use crate::sparse::{Buffer, Line, Matrix, SparseVector};

/// A row is dense if it has `max(LEAST_DENSE_ROW, DENSE_RATIO * mean)` entries. A shorter one slows no step by much.
const LEAST_DENSE_ROW: usize = 500;

/// Buffers that iterations reuse.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    pub(super) factorizer: Factorizer,
    /// A row of the basis inverse. After an infeasible verdict, the multipliers that prove it.
    pub(super) inverse_row: SparseVector,
    /// The entering column, solved with the basis.
    pub(super) column: SparseVector,
    /// The inverse row solved with the basis, for the steepest-edge update.
    pub(super) edge: SecondSolve,
    /// The effect of bound flips on the basic variables.
    pub(super) flips: SparseVector,
    /// A right-hand side that is usually dense.
    pub(super) full: SparseVector,
    /// The inverse row times the structural columns.
    pub(super) products: SparseVector,
    /// The tableau row, for the nonbasic variables that can move.
    pub(super) tableau_row: Buffer<(u32, f64)>,
    /// The nonbasic variables that may have to move to another bound.
    pub(super) restless: Buffer<u32>,
    pub(super) ratio: RatioTest,
    pub(super) by_variable: Vec<f64>,
    /// Where each basic variable stood when ranging last looked.
    pub(super) positions: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    /// The number of structural variables.
    pub(super) n: usize,
    pub(super) rows: Matrix,
    pub(super) columns: Matrix,
    /// The true costs, of structurals and logicals.
    pub(super) cost: Vec<f64>,
    pub(super) offset: f64,
    /// A variable's own value is its scaled value times this.
    pub(super) unit: Vec<f64>,
    pub(super) cost_factor: f64,
    /// The bound violation that each variable is allowed.
    pub(super) slack: Vec<f64>,
    pub(super) is_strict: bool,
    /// Whether some `slack` was widened for the last solve.
    pub(super) is_lenient: bool,
    /// Whether basic values are refined, since fresh factors once gave them too roughly.
    pub(super) refines: bool,
    /// The count of iterations before which no dense inverse is used.
    pub(super) cautious_until: u64,
    /// Whether some solve has reached an optimum, whose basis tells how large later ones will be.
    pub(super) is_warm: bool,
    /// Whether it solves a linear program for its own sake, and no search of nodes follows.
    pub has_no_tree: bool,
    /// Whether the basis is that of a like problem's optimum, and has not led to a verdict yet.
    pub(super) is_near: bool,
    /// Whether any bound was ever so large that it may stand for none.
    pub(super) has_far_bounds: bool,
    pub(super) state: State,
    pub(super) scratch: Scratch,
    pub(super) rng: ChaCha8Rng,
    /// After an unbounded verdict, the direction in the structurals.
    pub(super) ray: Vec<f64>,
    pub iterations: u64,
    /// A measure of the work done that is the same on every run.
    pub work: u64,
}

impl Simplex {
    /// Starts from the basis of all logicals.
    pub fn new(problem: &Problem) -> Self {
        let n = problem.vars();
        let unit = scaling::column_factors(problem);
        let mut simplex = Simplex {
            n,
            rows: Matrix::default(),
            columns: Matrix::default(),
            cost: vec![0.0; n],
            offset: problem.offset,
            cost_factor: 1.0,
            slack: unit.iter().map(|&unit| scaling::allowed_violation(unit)).collect(),
            is_strict: false,
            is_lenient: false,
            refines: false,
            cautious_until: 0,
            is_warm: false,
            has_no_tree: false,
            is_near: false,
            has_far_bounds: false,
            unit,
            state: State::default(),
            scratch: Scratch { products: SparseVector::new(n), ..Scratch::default() },
            rng: ChaCha8Rng::seed_from_u64(0),
            ray: Vec::new(),
            iterations: 0,
            work: 0,
        };
        for j in 0..n {
            simplex.state.push(Place::Lower);
            simplex.set_bounds(j, problem.lower[j], problem.upper[j]);
        }
        simplex.set_costs(&problem.cost);
        let row = |i| (problem.rows.line(i), problem.row_lower[i], problem.row_upper[i]);
        simplex.add_rows((0..problem.row_count()).map(row));
        simplex.defer_dense_rows();
        simplex
    }

    /// A dense row that binds is part of most inverse rows, and makes every step dense. With the weight `length^4`,
    /// its logical leaves the basis only when little else is left to do.
    fn defer_dense_rows(&mut self) {
        let least = LEAST_DENSE_ROW.max(DENSE_RATIO * self.rows.nonzeros() / self.row_count().max(1));
        for (row, weight) in self.state.weight.iter_mut().enumerate() {
            if self.rows.line_len(row) >= least {
                *weight = (self.rows.line_len(row) as f64).powi(4);
            }
        }
    }

    pub fn row_count(&self) -> usize {
        self.rows.lines()
    }

    /// The counts of rows, structurals and entries.
    pub(super) fn shape(&self) -> (usize, usize, usize) {
        (self.row_count(), self.n, self.rows.nonzeros())
    }

    /// The objective of the current basic solution.
    pub fn objective(&self) -> f64 {
        self.state.objective / self.cost_factor + self.offset
    }

    pub(super) fn scale_cutoff(&self, cutoff: f64) -> f64 {
        sum_up(cutoff, -self.offset) * self.cost_factor
    }

    pub fn value(&self, var: usize) -> f64 {
        self.state.value[var] * self.unit[var]
    }

    pub fn values(&self) -> impl Iterator<Item = f64> + '_ {
        self.state.value[..self.n].iter().zip(&self.unit).map(|(value, unit)| value * unit)
    }

    pub fn activity(&self, row: usize) -> f64 {
        -self.value(self.n + row)
    }

    pub fn reduced_cost(&self, var: usize) -> f64 {
        self.state.reduced[var] / (self.unit[var] * self.cost_factor)
    }

    pub fn dual(&self, row: usize) -> f64 {
        -self.reduced_cost(self.n + row)
    }

    /// Where each structural, and then each logical, stands.
    pub fn places(&self) -> &[Place] {
        &self.state.place
    }

    /// The basic variables by position.
    pub fn basis(&self) -> &[u32] {
        &self.state.basis
    }

    /// The squared norm of a row of the scaled basis inverse, as far as it is known.
    pub fn edge_weight(&self, position: usize) -> f64 {
        self.state.weight[position]
    }

    /// The multipliers of the rows that add up to the tableau row at `position`, with a unit basic entry.
    pub fn tableau_multipliers(&mut self, position: usize) -> Vec<(usize, f64)> {
        self.state.factors.solve_leaving(position, &mut self.scratch.inverse_row);
        let unit = self.unit[self.state.basis[position] as usize];
        self.farkas().map(|(row, multiplier)| (row, multiplier * unit)).collect()
    }

    /// After an infeasible verdict: multipliers `y` for which `y A x` cannot reach what the rows' sides demand.
    /// A positive one goes with a row's lower side, a negative one with its upper side.
    pub fn farkas(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.scratch.inverse_row.iter().map(|(row, multiplier)| (row, multiplier / self.unit[self.n + row]))
    }

    pub fn ray(&self) -> &[f64] {
        &self.ray
    }

    /// Everything that a solve changes, to come back to while the rows stay the same.
    pub fn snapshot(&self) -> State {
        self.state.clone()
    }

    pub fn restore(&mut self, snapshot: &State) {
        self.state.clone_from(snapshot);
    }
}

/// `target += factor *` the column of `var` in `[columns, I]`.
pub(super) fn add_column(columns: &Matrix, var: usize, factor: f64, target: &mut SparseVector) {
    match var.checked_sub(columns.lines()) {
        Some(row) => target.add(row, factor),
        None => target.add_line(columns.line(var), factor),
    }
}

/// A row as the simplex takes it: its terms, its lower side and its upper side.
pub(crate) type SidedRow<'a> = (Line<'a>, f64, f64);
