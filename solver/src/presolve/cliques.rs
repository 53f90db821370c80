//! Clique merging: a row that allows one of several binaries takes in others that conflict with all of them, and
//! so replaces the rows that it then contains (Achterberg et al. 2020, section 6.5). A primal reduction.

use super::budget::Budget;
use super::conflicts::ConflictGraph;
use super::options::Infeasible;
use super::workspace::Workspace;
use crate::sparse::Matrix;

fn var_of(literal: u32) -> usize {
    literal as usize / 2
}

impl Workspace {
    pub(super) fn merge_cliques(&mut self) -> Result<(), Infeasible> {
        let (mut cliques, mut rows) = (Matrix::default(), Vec::new());
        for row in self.in_time(0..self.rows.len()) {
            if let Some(literals) = self.as_clique(row) {
                cliques.push(literals.into_iter().map(|literal| (literal, 1.0)));
                rows.push(row);
            }
        }
        if rows.len() < 2 {
            return Ok(());
        }
        let mut budget = Budget::for_entries(cliques.nonzeros());
        let mut graph = ConflictGraph::new(cliques, 2 * self.columns.len());
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&clique| std::cmp::Reverse(graph.members(clique).len()));
        for clique in self.in_time(order) {
            if !budget.covers(graph.work) {
                break;
            }
            if !self.rows[rows[clique]].is_removed {
                budget.reward(self.merge_into(clique, &mut graph, &rows)?);
            }
        }
        Ok(())
    }

    /// The literals of a row that says that at most one of them is true, or exactly one.
    fn as_clique(&self, row: usize) -> Option<Vec<usize>> {
        let data = &self.rows[row];
        let is_unit = |(var, a): (usize, f64)| {
            a.abs() == 1.0 && self.columns[var].is_binary() && !self.columns[var].implied
        };
        let is_range = data.lower < data.upper && data.lower.is_finite() && data.upper.is_finite();
        if !self.is_usable(row) || data.len < 2 || is_range || !self.row(row).all(is_unit) {
            return None;
        }
        let allows_one = |&(sign, side): &(f64, f64)| {
            sign * side + self.row(row).filter(|term| sign * term.1 < 0.0).count() as f64 == 1.0
        };
        let (sign, _) = [(1.0, data.upper), (-1.0, data.lower)].into_iter().find(allows_one)?;
        let mut literals: Vec<_> =
            self.row(row).map(|(var, a)| 2 * var + usize::from(sign * a > 0.0)).collect();
        literals.sort_unstable();
        Some(literals)
    }

    /// Returns how many entries that saved.
    fn merge_into(
        &mut self,
        clique: usize,
        graph: &mut ConflictGraph,
        rows: &[usize],
    ) -> Result<usize, Infeasible> {
        let is_equation = |work: &Self, row: usize| work.rows[row].lower == work.rows[row].upper;
        let (row, mut literals) = (rows[clique], graph.members(clique).to_vec());
        let (own, mut candidates) = (literals.len(), graph.common_neighbours(clique));
        let mut saved = 0;
        if is_equation(self, row) {
            // One of its literals is true, so whatever conflicts with all of them is false.
            for literal in std::mem::take(&mut candidates) {
                let (var, value) = (var_of(literal), f64::from(1 - literal % 2));
                saved += if self.columns[var].is_binary() { self.columns[var].len } else { 0 };
                self.tighten(var, value, value)?;
            }
        }
        while let Some(literal) = candidates.pop() {
            literals.push(literal);
            candidates.retain(|&other| other != literal ^ 1);
            graph.keep_neighbours(&mut candidates, literal);
        }
        let mut contained = graph.subsets(&literals);
        contained.retain(|&other| {
            other != clique && !self.rows[rows[other]].is_removed && !is_equation(self, rows[other])
        });
        // A literal that helps to replace no row is left to the clique cuts.
        let mut needed: Vec<u32> =
            contained.iter().flat_map(|&other| graph.members(other)).copied().collect();
        let replaced = needed.len();
        needed.extend(&literals[..own]);
        needed.sort_unstable();
        needed.dedup();
        contained.iter().for_each(|&other| self.remove_row(rows[other]));
        if needed.len() > own {
            self.remove_row(row);
            let terms = needed.iter().map(|&literal| (var_of(literal), f64::from(literal % 2) * 2.0 - 1.0));
            let negated = needed.iter().filter(|&literal| literal % 2 == 0).count();
            self.add_row(terms, f64::NEG_INFINITY, 1.0 - negated as f64);
        }
        Ok(saved + replaced + own - needed.len())
    }
}
