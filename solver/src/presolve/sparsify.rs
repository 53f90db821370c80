//! Sparsifying: a multiple of an equation is added to each row that it makes shorter (Achterberg et al. 2020,
//! section 5.3). A primal reduction.

use super::budget::Budget;
use super::rows::MAX_PIVOT_RATIO;
use super::workspace::{Terms, Workspace};

/// A row may lack this many of the equation's variables. With more, too many rows would have to be tried.
const MAX_FILL: usize = 1;

impl Workspace {
    pub(super) fn sparsify(&mut self) {
        let (mut budget, mut work) = (Budget::for_entries(self.nonzeros()), 0);
        let mut shared = vec![0; self.rows.len()];
        let mut equation = vec![0.0; self.columns.len()];
        for source in self.in_time(0..self.rows.len()) {
            let data = &self.rows[source];
            if !budget.covers(work) {
                break;
            }
            if !self.may_combine(source) || data.lower != data.upper || data.len < 3 {
                continue;
            }
            let terms: Terms = self.row(source).collect();
            let touched: Vec<_> =
                terms.iter().flat_map(|term| self.column(term.0)).map(|entry| entry.0).collect();
            let mut targets = Vec::new();
            for &row in &touched {
                shared[row] += 1;
                if shared[row] + MAX_FILL == terms.len() && row != source && self.may_combine(row) {
                    targets.push(row);
                }
            }
            touched.iter().for_each(|&row| shared[row] = 0);
            work += touched.len();
            terms.iter().for_each(|&(var, a)| equation[var] = a);
            for target in targets {
                let before = self.rows[target].len;
                work += before;
                if !self.is_mixed(target)
                    && let Some(factor) = self.best_factor(target, &equation, terms.len())
                {
                    self.add_multiple(target, source, factor);
                    budget.reward(before.saturating_sub(self.rows[target].len));
                }
            }
            terms.iter().for_each(|&(var, _)| equation[var] = 0.0);
        }
    }

    fn may_combine(&self, row: usize) -> bool {
        self.is_usable(row) && self.rows[row].resolution.is_none()
    }

    /// Such a row often ties flows to a capacity, and would give weaker cuts if it were rewritten.
    fn is_mixed(&self, row: usize) -> bool {
        (1..self.rows[row].len).contains(&self.row(row).filter(|term| self.columns[term.0].integer).count())
    }

    /// The multiple of an equation of this length that cancels the most entries of a row, if that pays.
    fn best_factor(&self, row: usize, equation: &[f64], len: usize) -> Option<f64> {
        let shared = self.row(row).filter(|term| equation[term.0] != 0.0);
        let mut factors: Vec<f64> = shared.map(|(var, a)| -a / equation[var]).collect();
        factors.sort_unstable_by(f64::total_cmp);
        let best = factors.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
        let (fill, changed) = (len - factors.len(), factors.len() - best.len());
        // Cuts feed on a row's coefficients, so most of those that are touched must go.
        (best.len() > fill + changed && (1.0 / MAX_PIVOT_RATIO..=MAX_PIVOT_RATIO).contains(&best[0].abs()))
            .then_some(best[0])
    }
}
