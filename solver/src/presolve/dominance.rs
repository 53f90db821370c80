//! Dominated columns: a variable goes to its bound if another can always take over its share, at no more cost and
//! with no harm to any row (Gamrath et al. 2015). A dual reduction, as are the others here, which ask which rows a move of
//! one variable could break.

use super::budget::Budget;
use super::options::Infeasible;
use super::rows::is_multiple;
use super::workspace::{LONG_ROW, Terms, Worklist, Workspace};
use crate::safe::{few_roundings, outward_bound};
use crate::tolerance::{LARGE, floor};

/// A variable that rises, with a sign of 1, or falls.
#[derive(Clone, Copy)]
struct Move {
    var: usize,
    sign: f64,
}

impl Move {
    fn both(var: usize) -> [Self; 2] {
        [-1.0, 1.0].map(|sign| Move { var, sign })
    }

    fn slot(self) -> usize {
        2 * self.var + usize::from(self.sign > 0.0)
    }

    fn reversed(self) -> Self {
        Move { sign: -self.sign, ..self }
    }
}

struct Scan {
    /// For each move, a bit for each side of a row that it nears. Many sides share a bit.
    signatures: Vec<u64>,
    /// Whether the rows stop a move before its variable's bound does, once that is known.
    is_unbounded: Vec<Option<bool>>,
    /// By row, what the move under study adds.
    change: Vec<f64>,
    /// By variable. They are made at the end, so that no row sums its activity twice.
    fixings: Vec<Option<f64>>,
    work: usize,
}

impl Workspace {
    pub(super) fn fix_dominated_columns(&mut self) {
        let mut scan = Scan {
            signatures: (0..self.columns.len())
                .flat_map(Move::both)
                .map(|step| self.signature(step))
                .collect(),
            is_unbounded: vec![None; 2 * self.columns.len()],
            change: vec![0.0; self.rows.len()],
            fixings: vec![None; self.columns.len()],
            work: 0,
        };
        let mut budget = Budget::for_entries(self.nonzeros());
        for retreat in self.in_time(0..self.columns.len()).flat_map(Move::both) {
            let end = self.end_of(retreat);
            if !budget.covers(scan.work) {
                break;
            }
            if end.is_finite() && scan.fixings[retreat.var].is_none() && self.is_dominated(retreat, &mut scan)
            {
                scan.fixings[retreat.var] = Some(end);
                budget.reward(self.columns[retreat.var].len);
            }
        }
        for (var, value) in scan.fixings.into_iter().enumerate() {
            value.into_iter().for_each(|value| self.fix_at_best(var, value));
        }
    }

    /// If nothing but one row of two variables stops a move that costs nothing, that row is met with equality.
    pub(super) fn tighten_only_locks(&mut self) {
        for step in self.in_time(0..self.columns.len()).flat_map(Move::both) {
            let locks: Terms = self.locks(step).take(2).collect();
            let [(row, change)] = locks[..] else { continue };
            let (data, column) = (&self.rows[row], &self.columns[step.var]);
            let side = if change > 0.0 { data.upper } else { data.lower };
            let keeps_whole = |(var, a): (usize, f64)| self.columns[var].integer && is_multiple(a, change);
            if data.len == 2
                && data.lower < data.upper
                && data.resolution.is_none()
                && self.is_usable(row)
                && step.sign * column.cost <= 0.0
                && (!column.integer || (is_multiple(side, change) && self.row(row).all(keeps_whole)))
            {
                let (lower, upper) = self.implied_bounds(row, step.var, step.sign * change);
                if if step.sign > 0.0 { upper <= self.end_of(step) } else { lower >= self.end_of(step) } {
                    self.set_sides(row, side, side);
                }
            }
        }
    }

    /// A variable that costs something need not go further than it takes to meet all the rows that it helps, whatever the
    /// others do. So that is its bound (Achterberg et al. 2020, section 4.4). It passes from one variable to the next.
    pub(super) fn bound_by_need(&mut self) -> Result<(), Infeasible> {
        let (budget, first_read) = (Budget::for_entries(self.nonzeros()), self.reads());
        let mut waiting = Worklist::full(self.columns.len());
        while let vars = waiting.take()
            && !vars.is_empty()
        {
            for retreat @ Move { var, .. } in self.in_time(vars).flat_map(Move::both) {
                if !budget.covers(self.reads() - first_read) {
                    return Ok(());
                }
                let Some(need) = self.need(retreat) else { continue };
                let (lower, upper) =
                    if retreat.sign < 0.0 { (f64::NEG_INFINITY, need) } else { (need, f64::INFINITY) };
                self.dual_changes += 1;
                self.tighten(var, lower, upper)?;
                for (row, _) in self.column(var).filter(|entry| self.rows[entry.0].len <= LONG_ROW) {
                    self.row(row).for_each(|(other, _)| waiting.add(other));
                }
            }
        }
        Ok(())
    }

    /// The value to which a retreat costs nothing and breaks no row, if that makes a bound worth having.
    fn need(&mut self, retreat: Move) -> Option<f64> {
        let (Move { var, sign }, end, start) =
            (retreat, self.end_of(retreat), self.end_of(retreat.reversed()));
        if end == start || self.columns[var].is_removed || sign * self.columns[var].cost > 0.0 {
            return None;
        }
        // All is measured in the direction of the retreat.
        let mut reach = sign * end;
        for (row, change) in self.locks(retreat).collect::<Terms>() {
            let ((least, most), data) = (self.activity(row), &self.rows[row]);
            let (worst, side) = if change > 0.0 { (most, data.upper) } else { (least, data.lower) };
            let room = worst.without(sign * change, end).short_of(side).filter(|_| self.is_usable(row))?;
            let error = worst.margin() / change.abs() + few_roundings((room / change).abs());
            reach = reach.min(outward_bound(room / change, error, false));
            if reach <= sign * start {
                return None;
            }
        }
        let reach = if self.columns[var].integer { floor(reach) } else { reach };
        (reach.abs() < LARGE && self.columns[var].is_gain(reach - sign * start, reach))
            .then_some(sign * reach + 0.0)
    }

    fn end_of(&self, step: Move) -> f64 {
        self.ends(step.var, step.sign).1
    }

    /// Whether a change to a row's activity could break it.
    fn harms(&self, row: usize, change: f64) -> bool {
        (change > 0.0 && self.rows[row].upper.is_finite())
            || (change < 0.0 && self.rows[row].lower.is_finite())
    }

    /// The rows that a move could break, and what it adds to each.
    fn locks(&self, step: Move) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.column(step.var).map(move |(row, a)| (row, step.sign * a)).filter(|&(row, a)| self.harms(row, a))
    }

    fn signature(&self, step: Move) -> u64 {
        let bit = |(row, a): (usize, f64)| {
            (2 * row as u64 + u64::from(a > 0.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58
        };
        self.locks(step).fold(0, |bits, lock| bits | 1 << bit(lock))
    }

    /// Whatever takes over must be in each row that the retreat could break, so the shortest of them is searched.
    fn is_dominated(&mut self, retreat: Move, scan: &mut Scan) -> bool {
        let Some((row, change)) = self.locks(retreat).min_by_key(|lock| self.rows[lock.0].len) else {
            return false;
        };
        let own = &self.columns[retreat.var];
        let (gives, frees) = (scan.signatures[retreat.slot()], scan.signatures[retreat.reversed().slot()]);
        let may_take_over = |advance: &Move| {
            let rival = &self.columns[advance.var];
            gives & !scan.signatures[advance.reversed().slot()] == 0
                && scan.signatures[advance.slot()] & !frees == 0
                && advance.var != retreat.var
                && scan.fixings[advance.var].is_none()
                && (own.integer || !rival.integer)
                && advance.sign * rival.cost + retreat.sign * own.cost <= 0.0
        };
        let advances = self.row(row).map(|(var, a)| Move { var, sign: -(a * change).signum() });
        let advances: Vec<Move> = advances.filter(may_take_over).collect();
        scan.work += self.rows[row].len;
        advances.into_iter().any(|advance| {
            self.do_no_harm(retreat, advance, scan)
                && (self.is_unbounded(advance, scan) || self.suffices(advance, retreat))
        })
    }

    /// Whether the two moves together, at the same pace, keep every row. Beside a big M none is trusted.
    fn do_no_harm(&self, retreat: Move, advance: Move, scan: &mut Scan) -> bool {
        let entries = |step: Move| self.column(step.var).map(move |(row, a)| (row, step.sign * a));
        let both = || entries(retreat).chain(entries(advance));
        both().for_each(|(row, a)| scan.change[row] += a);
        let is_harmless =
            both().all(|(row, _)| !self.harms(row, scan.change[row]) && self.rows[row].resolution.is_none());
        both().for_each(|(row, _)| scan.change[row] = 0.0);
        scan.work += self.columns[retreat.var].len + self.columns[advance.var].len;
        is_harmless
    }

    fn is_unbounded(&mut self, step: Move, scan: &mut Scan) -> bool {
        *scan.is_unbounded[step.slot()].get_or_insert_with(|| {
            let (below, above) = self.implied_sides(step.var);
            if step.sign > 0.0 { above } else { below }
        })
    }

    /// Whether the rest of the retreat is free and harmless once the advance has reached its bound, as in a cover.
    fn suffices(&mut self, advance: Move, retreat: Move) -> bool {
        let locks: Vec<_> = self.locks(retreat).collect();
        retreat.sign * self.columns[retreat.var].cost <= 0.0
            && locks.into_iter().all(|(row, change)| {
                let ((least, most), a) = (self.activity(row), self.coefficient(row, advance.var));
                let (worst, side) =
                    if change > 0.0 { (most, self.rows[row].upper) } else { (least, self.rows[row].lower) };
                let mut worst = worst.without(a, self.end_of(advance.reversed()));
                worst.add(a, self.end_of(advance));
                self.is_usable(row) && worst.short_of(side).is_some_and(|room| room * change >= 0.0)
            })
    }
}
