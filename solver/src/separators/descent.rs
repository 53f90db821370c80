//! Deep cuts, from long sums of tight rows and cuts, which cost too much for any but the root of a large tree.
//!
//! Each continuous variable between its bounds costs a rounding cut some of its violation. A sum grows by the row that
//! lowers this *loss* most, with some noise so that each round tries other sums. In a network, that gathers the flows
//! into a set of nodes and then trades them for the capacities of their links.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::aggregate::{is_lively, keep_best_choices, may_join};
use crate::Error;
use crate::cuts::{Generator, LpView};
use crate::plugin::{SeparationView, Separator};
use crate::sparse::Matrix;
use crate::tolerance::FEASIBILITY;
use crate::trace::CutSource;

/// Rows in one sum.
const MAX_ROWS: usize = 12;
/// A term that the cut drops loses this much of what one loses that stays in it.
const DROPPED_LOSS: f64 = 0.03;
/// A row may seem better by this share of the loss that it cancels.
const NOISE: f64 = 0.3;

/// Tries each tight row as a start, from a random one on, until the round's work for deep cuts is done.
#[derive(Clone)]
pub(crate) struct Descent;

impl Separator for Descent {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let generator = node.generator();
        let view = generator.view();
        if view.deep_work == 0 {
            return Ok(());
        }
        let last_work = generator.work + view.deep_work;
        let mut sums = SumSearch::new(view, generator);
        let (rows, first) = (view.rows.len(), sums.rng.random_range(0..=view.rows.len()));
        for start in (first..rows).chain(0..first) {
            if generator.work >= last_work || (start % 16 == 0 && view.stop.is_due()) {
                break;
            }
            let row = &view.rows[start];
            if row.is_tight() && !row.is_packing() && row.line.iter().any(|term| is_lively(view, term.0)) {
                [1.0, -1.0].into_iter().for_each(|sign| sums.grow(start, sign, generator));
            }
        }
        Ok(())
    }
}

struct SumSearch {
    /// For each tight row, its terms on continuous variables between their bounds, each times that variable's offset.
    offsets: Matrix,
    /// The rows that could cancel each such variable, with its coefficient.
    choices: Vec<Vec<(usize, f64)>>,
    path: Vec<usize>,
    rng: ChaCha8Rng,
}

impl SumSearch {
    fn new(view: &LpView, generator: &mut Generator) -> Self {
        let (mut offsets, mut choices) = (Matrix::default(), vec![Vec::new(); view.point.len()]);
        for (number, row) in view.rows.iter().enumerate() {
            let is_loose = |&(var, _): &(usize, f64)| {
                !view.problem.integer[var] && generator.distance(var) > FEASIBILITY && row.is_tight()
            };
            offsets.push(row.line.iter().filter(is_loose).map(|(var, a)| (var, a * generator.offset(var))));
            row.line.iter().filter(is_loose).for_each(|(var, a)| choices[var].push((number, a)));
            generator.work += 4 * row.line.len() as u64;
        }
        choices.iter_mut().for_each(|rows| keep_best_choices(view, rows));
        let rng = ChaCha8Rng::seed_from_u64(view.point.iter().sum::<f64>().to_bits());
        SumSearch { offsets, choices, path: Vec::new(), rng }
    }

    /// Adds rows to `sign * start <= 0` until the sum gives a cut.
    fn grow(&mut self, start: usize, sign: f64, generator: &mut Generator) {
        generator.clear_sum();
        self.path.clear();
        let mut next = Some((start, sign));
        while let Some((row, weight)) = next {
            generator.add_row(row, weight);
            self.path.push(row);
            if generator.generate(1.0, CutSource::Mir) || self.path.len() == MAX_ROWS {
                break;
            }
            next = self.best_row(generator);
        }
    }

    /// The row, and its weight, that leaves the least loss.
    fn best_row(&mut self, generator: &mut Generator) -> Option<(usize, f64)> {
        let loss = |term: f64| (-term).max(DROPPED_LOSS * term);
        let (sum, mut best, mut work) = (&generator.sum, (f64::INFINITY, None), generator.sum.index.len());
        for (var, a) in sum.iter().filter(|term| term.1.abs() > FEASIBILITY) {
            for &(row, b) in self.choices.get(var).into_iter().flatten() {
                let weight = -a / b;
                if !may_join(&self.path, row, weight) {
                    continue;
                }
                let change = |(other, added): (usize, f64)| {
                    let term = sum.values[other] * generator.offset(other);
                    loss(term + weight * added) - loss(term)
                };
                let noise = NOISE * self.rng.random::<f64>() * loss(a * generator.offset(var));
                let score = self.offsets.line(row).iter().map(change).sum::<f64>() - noise;
                work += 10 + 2 * self.offsets.line_len(row);
                if score < best.0 {
                    best = (score, Some((row, weight)));
                }
            }
        }
        generator.work += work as u64;
        best.1
    }
}
