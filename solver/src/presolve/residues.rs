//! Rows whose integer terms move in steps that miss the side, so that the other terms must make up the residue.
//!
//! In `1.5 x + 2.5 y - s = 7.1` the integer terms are `0.5 z` for a whole `z`, so `s` is one of 0.4, 0.9, and so on. No
//! branching on `x` or `y` proves `s >= 0.4`, as another variable takes up the fraction. So equations hand such grids on
//! from variable to variable, and bounds are rounded to them.
//!
//! Where several terms share the residue, `z >= k + 1` needs `N >= n` in one half of a row, and `z <= k` needs `P >= p` in
//! another, for sums `N` and `P` of nonnegative terms. So `N / n + P / p >= 1`, a split cut (Cook, Kannan and Schrijver
//! 1990) without `z`. The halves are those of an equation, or of two rows as in `t >= |z - b|`. All of this is primal.

use std::collections::BTreeMap;

use super::options::Infeasible;
use super::rows::is_multiple;
use super::workspace::{Terms, Workspace};
use crate::safe::{Grid, Sum, sum_down};
use crate::tolerance::{EPSILON, FEASIBILITY, MAX_DYNAMISM};

/// With more other terms than this, some are nearly always away from their bounds, and a cut would be idle.
const MAX_OTHER_TERMS: usize = 16;

/// The whole number `z`, as coprime multiples of the counts of its variables' own steps. The first is positive.
type Multiples = Vec<(usize, i64)>;

/// A row as terms on a grid, and others.
struct Parts {
    grid: Grid,
    multiples: Multiples,
    /// Whether the terms rise with `z`.
    is_rising: bool,
    others: Terms,
}

/// What one side of a row needs once `z` has gone beyond it.
struct Half {
    /// The terms that can make room. Each is a positive number times a variable's distance from its base.
    relief: Terms,
    /// The least that they must then add up to.
    need: f64,
}

impl Workspace {
    pub(super) fn bound_residues(&mut self) -> Result<(), Infeasible> {
        if !self.has_integers {
            return Ok(());
        }
        let grids = self.round_to_grids()?;
        // For each `z` and `k`: the half that resists `z >= k + 1`, and the one that resists `z <= k`.
        let mut splits: BTreeMap<(Multiples, i64), [Option<Half>; 2]> = BTreeMap::new();
        for row in self.in_time(0..self.rows.len()).filter(|&row| self.is_usable(row)) {
            let Some(parts) = self.parts(row, &grids) else { continue };
            for (sign, side) in [(1.0, self.rows[row].upper), (-1.0, self.rows[row].lower)] {
                if let Some((beyond, half)) = self.half(&parts, sign, side) {
                    let resists_rise = (sign > 0.0) == parts.is_rising;
                    let k = if resists_rise { beyond - 1.0 } else { -beyond } as i64;
                    let halves = splits.entry((parts.multiples.clone(), k)).or_default();
                    halves[usize::from(!resists_rise)].get_or_insert(half);
                }
            }
        }
        for ((multiples, k), halves) in splits {
            match halves {
                [Some(rising), Some(falling)] => self.add_split_cut([rising, falling]),
                [Some(rising), None] => self.add_rounding_cut(&multiples, 1.0, k as f64, &rising),
                [None, Some(falling)] => self.add_rounding_cut(&multiples, -1.0, -1.0 - k as f64, &falling),
                [None, None] => {}
            }
        }
        Ok(())
    }

    /// Gives a grid to each variable that is the last of an equation to lack one, and rounds its bounds to that. An
    /// implied integer starts with none, as its grid may be coarser than the whole numbers.
    fn round_to_grids(&mut self) -> Result<Vec<Option<Grid>>, Infeasible> {
        let mut grids: Vec<_> = self
            .columns
            .iter()
            .map(|column| (column.integer && !column.implied).then_some(Grid::WHOLE))
            .collect();
        let count_lacking = |row| self.row(row).filter(|term| grids[term.0].is_none()).count();
        let mut lacking: Vec<usize> = (0..self.rows.len()).map(count_lacking).collect();
        let mut ready: Vec<usize> = (0..self.rows.len()).filter(|&row| lacking[row] == 1).collect();
        while let Some(row) = ready.pop() {
            let (side, last) = (self.rows[row].upper, self.row(row).find(|term| grids[term.0].is_none()));
            if self.is_usable(row)
                && self.rows[row].lower == side
                && let Some((var, a)) = last
                && let Some(rest) = self.grid_of(self.row(row), &grids)
            {
                let column = &self.columns[var];
                let grid = *grids[var].insert(rest.solved_for(a, side, column.size()));
                let raised = |grid: Grid, bound: f64| {
                    grid.next_above(Sum::of(bound, [])).map_or(bound, |(_, excess)| sum_down(bound, excess))
                };
                self.tighten(var, raised(grid, column.lower), 0.0 - raised(grid.mirrored(), -column.upper))?;
                for (other, _) in self.column(var) {
                    lacking[other] -= 1;
                    ready.extend((lacking[other] == 1).then_some(other));
                }
            }
        }
        Ok(grids)
    }

    /// The grid of the sum of those terms that have one.
    fn grid_of(
        &self,
        terms: impl Iterator<Item = (usize, f64)> + Clone,
        grids: &[Option<Grid>],
    ) -> Option<Grid> {
        Grid::of_sum(terms.filter_map(|(var, a)| Some((a, grids[var]?, self.columns[var].size()))))
    }

    /// A slack may be integer too. It has the finest step then, and counts among the others if that leaves a coarser one.
    fn parts(&self, row: usize, grids: &[Option<Grid>]) -> Option<Parts> {
        let steps = self.row(row).filter_map(|(var, a)| Some(a.abs() * grids[var]?.step));
        let finest = steps.fold(f64::INFINITY, f64::min);
        let is_coarser =
            |parts: &Parts| parts.grid.step > 1.5 * finest && is_multiple(parts.grid.step, finest);
        self.parts_above(row, grids, finest).filter(is_coarser).or_else(|| self.parts_above(row, grids, 0.0))
    }

    /// With the terms whose steps exceed `least` on the grid. One variable alone makes no `z`, as it is branched on.
    fn parts_above(&self, row: usize, grids: &[Option<Grid>], least: f64) -> Option<Parts> {
        let step = |&(var, a): &(usize, f64)| grids[var].map_or(0.0, |grid| a * grid.step);
        let is_on_grid = |term: &(usize, f64)| step(term).abs() > least;
        let count = self.row(row).filter(is_on_grid).count();
        if count < 2 || !(1..=MAX_OTHER_TERMS).contains(&(self.rows[row].len - count)) {
            return None;
        }
        let (mut terms, others): (Terms, Terms) = self.row(row).partition(is_on_grid);
        terms.sort_unstable_by_key(|term| term.0);
        let grid = self.grid_of(terms.iter().copied(), grids)?;
        let unit = grid.step.copysign(terms[0].1);
        let multiples = terms.iter().map(|term| (term.0, (step(term) / unit).round() as i64)).collect();
        Some(Parts { grid, multiples, is_rising: unit > 0.0, others })
    }

    /// The bound from which a variable is measured, and the direction away from it: that in which its cost rises.
    fn base(&self, var: usize) -> (f64, f64) {
        let column = &self.columns[var];
        let is_from_above = column.upper.is_finite() && (column.cost < 0.0 || column.lower.is_infinite());
        if is_from_above { (column.upper, -1.0) } else { (column.lower, 1.0) }
    }

    /// Reads `sign * row <= sign * side`. Returns the first count of steps that is beyond it, and what that needs.
    fn half(&self, parts: &Parts, sign: f64, side: f64) -> Option<(f64, Half)> {
        let at_bases = parts.others.iter().map(|&(var, a)| (-sign * a, self.base(var).0));
        let grid = if sign > 0.0 { parts.grid } else { parts.grid.mirrored() };
        let (steps, need) = grid.next_above(Sum::of(sign * side, at_bases))?;
        let gains = parts.others.iter().map(|&(var, a)| (var, -sign * a * self.base(var).1));
        let mut relief: Terms = gains.filter(|term| term.1 > 0.0).collect();
        let most = relief.iter().map(|&(var, a)| a * (self.columns[var].upper - self.columns[var].lower));
        if most.sum::<f64>() < need * (1.0 - EPSILON) - 10.0 * FEASIBILITY {
            relief.clear();
        }
        Some((steps, Half { relief, need }))
    }

    /// `N / n + P / p >= 1`, where a variable that is in both takes the greater of its coefficients.
    fn add_split_cut(&mut self, halves: [Half; 2]) {
        let possible = || halves.iter().filter(|half| !half.relief.is_empty());
        let Some(side) = possible().map(|half| half.need).reduce(f64::max) else { return };
        let scaled = |half: &Half| {
            half.relief.iter().map(|&(var, a)| (var, a * (side / half.need))).collect::<Terms>()
        };
        let mut relief: Vec<_> = possible().flat_map(scaled).collect();
        relief.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        relief.dedup_by_key(|term| term.0);
        self.add_cut(Terms::new(), &relief, side);
    }

    /// The mixed-integer rounding `sign * z - N / n <= most` of a half that has no opposite. It is as long as its row,
    /// so it is added only where the objective pushes `z` against the half, and cannot tell its variables apart.
    fn add_rounding_cut(&mut self, multiples: &[(usize, i64)], sign: f64, most: f64, half: &Half) {
        let rate = |&(var, multiple): &(usize, i64)| -sign * self.columns[var].cost / multiple as f64;
        let first = rate(&multiples[0]);
        let is_alike = |term: &(usize, i64)| {
            let column = &self.columns[term.0];
            column.integer && !column.implied && (rate(term) - first).abs() <= EPSILON * first
        };
        if first > 0.0 && multiples.iter().all(is_alike) {
            let integers = multiples.iter().map(|&(var, multiple)| (var, -sign * multiple as f64)).collect();
            let relief: Terms = half.relief.iter().map(|&(var, a)| (var, a / half.need)).collect();
            self.add_cut(integers, &relief, -most);
        }
    }

    /// Adds `terms + relief >= side`, unless an earlier presolve has.
    fn add_cut(&mut self, mut terms: Terms, relief: &[(usize, f64)], side: f64) {
        let mut side = Sum::of(side, []);
        for &(var, a) in relief {
            let (base, direction) = self.base(var);
            terms.push((var, a * direction));
            side.add(a * direction, base);
        }
        let (side, sizes) = (side.below(), terms.iter().map(|term| term.1.abs()));
        let is_sound =
            sizes.clone().fold(0.0, f64::max) <= MAX_DYNAMISM * sizes.fold(f64::INFINITY, f64::min);
        let is_same = |(row, _): (usize, f64)| {
            let data = &self.rows[row];
            self.is_usable(row)
                && (data.len, data.lower) == (terms.len(), side)
                && self.row(row).all(|term| terms.contains(&term))
        };
        if is_sound && !self.column(terms[0].0).any(is_same) {
            self.add_row(terms.into_iter(), side, f64::INFINITY);
        }
    }
}
