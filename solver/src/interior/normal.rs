//! The linear system of a Newton step, on a sparse Cholesky factorisation.
//!
//! With a weight `t_j` for each variable it is `a_j y - x_j / t_j = h_j` and `A x + s = b`. Most variables are
//! eliminated, which leaves `A T A'`. A dense column would fill that, so it stays as an unknown of its own.
//! Where rows far outnumber columns, nearly all columns stay. The ordering then takes the rows first, which leaves the
//! normal equations of the dual problem.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::problem::BoundedLp;
use crate::clock::{LONG_WORK, SETUP_WORK_PER_ENTRY};
use crate::sparse::largest;
use crate::tolerance::{DEPENDENT_PIVOT, DIAGONAL_SHIFT, ROW_REGULARISATION};

/// A line that is this many times longer than the mean is of another kind than the rest, such as a budget or a peak.
pub(crate) const DENSE_RATIO: usize = 10;
/// A column is dense if it has `max(LEAST_DENSE_LENGTH, DENSE_RATIO * mean)` entries. A shorter one fills only a small block.
const LEAST_DENSE_LENGTH: usize = 60;
/// A shorter column adds at most one entry to `A T A'`, so it never stays.
const LEAST_KEPT_LENGTH: usize = 3;
/// The factors get dense blocks at this share of the fill from which `faer` would use them. They pay from there on Netlib.
const DENSE_BLOCKS: SupernodalThreshold = SupernodalThreshold(0.3);
/// The operations of a factorisation in one unit of work, as timed on dense blocks.
const FLOPS_PER_WORK: f64 = 80.0;
/// What takes the place of a dependent row's pivot, so that its dual stays as it is.
const HUGE_PIVOT: f64 = 1e16;

pub(crate) struct NormalEquations {
    /// The dense columns. Their unknowns come after those of the rows.
    dense: Vec<usize>,
    is_dense: Vec<bool>,
    /// The upper triangle by columns, each with its diagonal last. It is scaled to a unit diagonal.
    starts: Vec<usize>,
    index: Vec<usize>,
    values: Vec<f64>,
    scales: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    /// The work of one iteration: a factorisation and two solves.
    pub iteration_work: u64,
}

/// Which columns stay as unknowns, and the products of two entries that the elimination of the rest takes.
fn dense_columns(lp: BoundedLp) -> (Vec<bool>, u64) {
    let lengths = || (0..lp.columns.lines()).map(|var| lp.columns.line_len(var));
    let pairs = |length: usize| (length as u64).pow(2) / 2;
    let pairs_in_columns = |least: usize| lengths().filter(|&length| length < least).map(pairs).sum::<u64>();
    let pairs_in_rows = |least: usize| {
        let kept = |row| lp.rows.line(row).iter().filter(|term| lp.columns.line_len(term.0) >= least).count();
        (0..lp.rows.lines()).map(kept).map(pairs).sum::<u64>()
    };
    let dense = LEAST_DENSE_LENGTH.max(DENSE_RATIO * lp.columns.nonzeros() / lp.columns.lines().max(1));
    let products = |least: usize| pairs_in_columns(least) + pairs_in_rows(least);
    let least = if 2 * products(LEAST_KEPT_LENGTH) < products(dense) { LEAST_KEPT_LENGTH } else { dense };
    (lengths().map(|length| length >= least).collect(), pairs_in_columns(least))
}

fn flops(symbolic: &SymbolicCholesky<usize>) -> f64 {
    match symbolic.raw() {
        SymbolicCholeskyRaw::Simplicial(plain) => {
            // Without dense blocks, an operation takes some ten times as long.
            plain.col_ptr().windows(2).map(|ends| 10.0 * ((ends[1] - ends[0]) as f64).powi(2)).sum()
        }
        SymbolicCholeskyRaw::Supernodal(blocks) => {
            let of_block = |block: usize| {
                let width = (blocks.supernode_end()[block] - blocks.supernode_begin()[block]) as f64;
                let below = blocks.supernode(block).pattern().len() as f64;
                // A narrow block moves as much memory as a wider one.
                ((width + below).powi(3) - below.powi(3)) / 3.0 + 10.0 * below * below
            };
            (0..blocks.n_supernodes()).map(of_block).sum()
        }
    }
}

impl NormalEquations {
    /// What [`NormalEquations::new`] takes.
    pub fn analysis_work(lp: BoundedLp) -> u64 {
        dense_columns(lp).1 + SETUP_WORK_PER_ENTRY * (lp.rows.nonzeros() + lp.cost.len()) as u64
    }

    /// `None` if a factorisation would take too long, or more than so many bytes.
    pub fn new(lp: BoundedLp, most_bytes: usize) -> Option<Self> {
        let (rows, (is_dense, products)) = (lp.rows.lines(), dense_columns(lp));
        let dense: Vec<usize> = (0..is_dense.len()).filter(|&var| is_dense[var]).collect();
        let (mut starts, mut index, mut seen_in) = (vec![0], Vec::new(), vec![usize::MAX; rows]);
        for row in 0..rows {
            for (var, _) in lp.rows.line(row).iter().filter(|term| !is_dense[term.0]) {
                let earlier =
                    lp.columns.line(var).iter().map(|entry| entry.0).take_while(|&other| other < row);
                index.extend(earlier.filter(|&other| std::mem::replace(&mut seen_in[other], row) != row));
            }
            index[starts[row]..].sort_unstable();
            index.push(row);
            starts.push(index.len());
            (size_of::<(usize, f64)>() * index.len() <= most_bytes / 2).then_some(())?;
        }
        for (unknown, &var) in (rows..).zip(&dense) {
            index.extend(lp.columns.line(var).iter().map(|entry| entry.0).chain([unknown]));
            starts.push(index.len());
        }
        let size = rows + dense.len();
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &index);
        let parameters =
            CholeskySymbolicParams { supernodal_flop_ratio_threshold: DENSE_BLOCKS, ..Default::default() };
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, parameters).ok()?;
        let (flops, entries) = (flops(&symbolic), symbolic.len_val());
        // A factorisation cannot be interrupted.
        (flops / FLOPS_PER_WORK <= LONG_WORK as f64 && size_of::<f64>() * entries <= most_bytes / 2)
            .then_some(())?;
        let solve_work = (entries + 2 * lp.rows.nonzeros() + 30 * lp.cost.len()) as u64;
        let factor_work = (flops / FLOPS_PER_WORK) as u64 + products / 2 + 4 * index.len() as u64;
        let iteration_work = factor_work + 2 * solve_work;
        let (values, scales, factor) = (Vec::new(), vec![1.0; size], Vec::new());
        Some(NormalEquations {
            dense,
            is_dense,
            starts,
            index,
            values,
            scales,
            symbolic,
            factor,
            iteration_work,
        })
    }

    /// A fixed variable has the weight zero.
    pub(super) fn factorize(&mut self, lp: BoundedLp, weights: &[f64]) -> Option<()> {
        self.assemble(lp, weights);
        let size = self.scales.len();
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.index);
        let signs: Vec<i8> =
            (0..size).map(|unknown| if unknown < lp.rows.lines() { 1 } else { -1 }).collect();
        let regularization = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: HUGE_PIVOT,
            dynamic_regularization_epsilon: DEPENDENT_PIVOT,
        };
        self.factor.resize(self.symbolic.len_val(), 0.0);
        let mut room = MemBuffer::try_new(
            self.symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default()),
        )
        .ok()?;
        let (matrix, stack) = (SparseColMatRef::new(pattern, &self.values), MemStack::new(&mut room));
        let factor = &mut self.factor;
        self.symbolic
            .factorize_numeric_ldlt(
                factor,
                matrix,
                Side::Upper,
                regularization,
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()
            .map(drop)
    }

    fn assemble(&mut self, lp: BoundedLp, weights: &[f64]) {
        let (rows, logicals) = (lp.rows.lines(), &weights[self.is_dense.len()..]);
        let mut sums = vec![0.0; rows];
        self.values.clear();
        for (row, logical) in logicals.iter().enumerate() {
            // The dense columns count towards a row's size, though not towards its diagonal.
            let mut size = 0.0;
            for (var, a) in lp.rows.line(row).iter() {
                if self.is_dense[var] {
                    size += a * a * weights[var].min(1.0);
                } else {
                    let earlier = lp.columns.line(var).iter().take_while(|entry| entry.0 <= row);
                    let factor = a * weights[var];
                    earlier.for_each(|(other, b)| sums[other] += factor * b);
                }
            }
            sums[row] += logical + ROW_REGULARISATION * (1.0 + size);
            self.scales[row] = sums[row].sqrt().recip();
            sums[row] *= 1.0 + DIAGONAL_SHIFT;
            for &other in &self.index[self.starts[row]..self.starts[row + 1]] {
                self.values.push(std::mem::take(&mut sums[other]) * self.scales[other] * self.scales[row]);
            }
        }
        for (unknown, &var) in (rows..).zip(&self.dense) {
            self.scales[unknown] = weights[var].sqrt();
            let entries =
                lp.columns.line(var).iter().map(|(row, a)| a * self.scales[row] * self.scales[unknown]);
            self.values.extend(entries.chain([-1.0]));
        }
    }

    /// Returns `x` and `y`. They are refined if they miss an equation by more than `tolerance`.
    pub(super) fn solve(
        &self,
        lp: BoundedLp,
        weights: &[f64],
        h: &[f64],
        b: &[f64],
        tolerance: Option<f64>,
    ) -> [Vec<f64>; 2] {
        let [mut x, mut y] = self.solve_once(lp, weights, h, b);
        let Some(tolerance) = tolerance else { return [x, y] };
        let n = self.is_dense.len();
        let left: Vec<f64> =
            (0..b.len()).map(|row| b[row] - lp.rows.line(row).dot(&x) - x[n + row]).collect();
        let mut h_left = vec![0.0; h.len()];
        for &var in self.dense.iter().filter(|&&var| weights[var] > 0.0) {
            h_left[var] = h[var] - lp.columns.line(var).dot(&y) + x[var] / weights[var];
        }
        if largest(&left).max(largest(&h_left)) > tolerance {
            for (own, more) in [&mut x, &mut y].into_iter().zip(self.solve_once(lp, weights, &h_left, &left))
            {
                own.iter_mut().zip(more).for_each(|(own, more)| *own += more);
            }
        }
        [x, y]
    }

    fn solve_once(&self, lp: BoundedLp, weights: &[f64], h: &[f64], b: &[f64]) -> [Vec<f64>; 2] {
        let n = self.is_dense.len();
        let mut x: Vec<f64> = h.iter().zip(weights).map(|(h, weight)| h * weight).collect();
        self.dense.iter().for_each(|&var| x[var] = 0.0);
        let sides = (0..b.len()).map(|row| b[row] + lp.rows.line(row).dot(&x) + x[n + row]);
        let sides = sides.chain(self.dense.iter().map(|&var| h[var]));
        let mut y: Vec<f64> = sides.zip(&self.scales).map(|(side, scale)| side * scale).collect();
        let mut room = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let unknowns = MatMut::from_column_major_slice_mut(&mut y, self.scales.len(), 1);
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            unknowns,
            Par::Seq,
            MemStack::new(&mut room),
        );
        y.iter_mut().zip(&self.scales).for_each(|(own, scale)| *own *= scale);
        for (var, x) in x.iter_mut().enumerate() {
            *x = weights[var] * (lp.priced(var, &y) - h[var]);
        }
        self.dense.iter().zip(y.drain(b.len()..)).for_each(|(&var, value)| x[var] = value);
        [x, y]
    }
}
