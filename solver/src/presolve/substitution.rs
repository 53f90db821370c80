//! Removing a variable by writing it in terms of others, and the mapping that brings it back.

use super::mapping::Mapping;
use super::postsolve::{Definition, Saved, Step};
use super::workspace::{Entry, Origin, Terms, Workspace};
use crate::basis::BasisStatus;
use crate::problem::Problem;
use crate::safe::{Sum, cancel, few_roundings, is_at_far_bound, merge_terms};
use crate::tolerance::{EPSILON, LARGE, NEARLY_ZERO, PRIMAL};

impl Workspace {
    /// Whether `var` can be replaced by `constant + terms` with no digit lost from a row that has large numbers.
    fn keeps_digits(&self, var: usize, constant: f64, terms: &[(usize, f64)]) -> bool {
        self.column(var).all(|(row, a)| {
            let data = &self.rows[row];
            let Some(resolution) = data.resolution.or(((a * constant).abs() >= LARGE).then_some(EPSILON))
            else {
                return true;
            };
            let is_exact = |number: f64, factor: f64, size: f64| {
                let lost = Sum::of(number, [(a, factor)]).short_of(cancel(number, a * factor));
                number.is_infinite() || lost.abs() * size.max(1.0) <= resolution
            };
            // Where large decimals cancel, the small side that is left would hide how rough it is.
            let hides_doubt = |side: f64| {
                let rest = Sum::of(0.0, [(1.0, side), (a, -constant)]);
                side.is_finite() && rest.doubt() > PRIMAL / 2.0 + few_roundings(rest.value().abs())
            };
            (constant == 0.0 || !(hides_doubt(data.lower) || hides_doubt(data.upper)))
                && is_exact(data.lower, -constant, 1.0)
                && is_exact(data.upper, -constant, 1.0)
                && terms
                    .iter()
                    .all(|&(other, b)| is_exact(self.coefficient(row, other), b, self.columns[other].size()))
        })
    }

    /// Removes a variable at this value. If a row would lose digits by that, it stays with equal bounds.
    pub fn fix(&mut self, var: usize, value: f64) {
        let (lower, upper) = (self.columns[var].lower, self.columns[var].upper);
        if upper - lower > NEARLY_ZERO {
            let status = if value == upper { BasisStatus::AtUpper } else { BasisStatus::AtLower };
            self.postsolve.steps.push(Step::HeldVar { var, status });
        }
        if self.is_linear || self.keeps_digits(var, value, &[]) {
            self.remove_column(var, value);
        } else {
            self.set_bounds(var, value, value);
        }
    }

    pub fn remove_column(&mut self, var: usize, value: f64) {
        let (cost, column) = (self.columns[var].cost, self.save_column(var));
        self.postsolve.steps.push(Step::Fixed { var, value, cost, column });
        self.replace(var, value, &[]);
    }

    /// Only duals need it, so for the search it is left empty.
    fn save_column(&mut self, var: usize) -> Saved {
        let column: Terms = if self.is_linear { self.column(var).collect() } else { Terms::new() };
        self.postsolve.save(column)
    }

    /// Fixes a variable where it does best, unless that is at a bound which stands for none.
    pub fn fix_at_best(&mut self, var: usize, value: f64) {
        if !is_at_far_bound(value, self.columns[var].lower, self.columns[var].upper) {
            self.fix(var, value);
        }
    }

    /// `var` as a constant and terms, from a row held at `side`; and its coefficient there.
    pub fn solved_for(&self, var: usize, row: usize, side: f64) -> (f64, Terms, f64) {
        let mut pivot = 0.0;
        let mut terms: Terms = self.row(row).collect();
        terms.retain(|&mut (other, a)| {
            pivot = if other == var { a } else { pivot };
            other != var
        });
        terms.iter_mut().for_each(|term| term.1 /= -pivot);
        (side / pivot, terms, pivot)
    }

    /// Whether solving a row, held at `side`, for `var` loses no digits next to a large number.
    pub fn can_eliminate(&self, var: usize, row: usize, side: f64) -> bool {
        self.may_read_on()
            && self.columns[var].cost.abs() < self.big_cost
            && (self.column(var).all(|entry| self.rows[entry.0].resolution.is_none()) || {
                let (constant, terms, _) = self.solved_for(var, row, side);
                self.keeps_digits(var, constant, &terms)
            })
    }

    /// Solves the equation `row` for `var`, whose bounds the row takes over unless they are implied.
    pub fn eliminate(&mut self, var: usize, row: usize, keeps_bounds: bool) {
        let value = self.rows[row].upper;
        let (constant, terms, pivot) = self.solved_for(var, row, value);
        if keeps_bounds {
            self.find_entry(row, var).into_iter().for_each(|entry| self.remove_entry(entry));
            let (low, high) = self.ends(var, pivot);
            self.set_sides(row, value - pivot * high, value - pivot * low);
        } else {
            self.remove_row(row);
        }
        let value = Definition { constant, terms: self.postsolve.save(terms.iter().copied()) };
        let (cost, column) = (self.columns[var].cost, self.save_column(var));
        self.postsolve.steps.push(Step::Substituted { var, row, pivot, value, cost, column });
        self.replace(var, constant, &terms);
    }

    /// Writes `constant + terms` for a variable in its rows and in the objective.
    fn replace(&mut self, var: usize, constant: f64, terms: &[(usize, f64)]) {
        for entry in std::mem::take(&mut self.columns[var].entries) {
            let Entry { row, value, .. } = self.entries[entry as usize];
            if value != 0.0 {
                self.remove_entry(entry);
                let data = &mut self.rows[row as usize];
                (data.lower, data.upper) =
                    (cancel(data.lower, -value * constant), cancel(data.upper, -value * constant));
                if (value * constant).abs() >= LARGE && !self.is_linear {
                    data.resolution.get_or_insert(EPSILON);
                }
                terms.iter().for_each(|&(other, a)| self.add_to_entry(row as usize, other, value * a));
            }
        }
        let cost = self.columns[var].cost;
        self.offset.add(cost, constant);
        for &(other, a) in terms {
            self.columns[other].cost = cancel(self.columns[other].cost, cost * a);
            self.touched_columns.add(other);
        }
        self.columns[var].is_removed = true;
        self.changes += 1;
    }

    /// The problem that is left.
    pub fn remainder(&self) -> (Problem, Origin) {
        let mut problem = Problem { offset: self.offset.value(), ..Problem::default() };
        let mut origin = Origin { vars: Vec::new(), rows: Vec::new() };
        let mut inner = vec![usize::MAX; self.columns.len()];
        for (var, column) in self.columns.iter().enumerate().filter(|entry| !entry.1.is_removed) {
            inner[var] = problem.push_var(column.cost, column.lower, column.upper, column.integer);
            problem.implied[inner[var]] = column.implied;
            origin.vars.push(var as u32);
        }
        let mut terms = Vec::new();
        for movable in [false, true] {
            for (row, data) in self
                .rows
                .iter()
                .enumerate()
                .filter(|entry| !entry.1.is_removed && entry.1.is_movable == movable)
            {
                terms.clear();
                terms.extend(self.row(row).map(|(var, a)| (inner[var], a)));
                terms.sort_unstable_by_key(|term| term.0);
                problem.push_row(terms.iter().copied(), data.lower, data.upper);
                origin.rows.push(row as u32);
            }
        }
        problem.index_columns();
        problem.debug = self.debug.as_ref().map(|debug| debug.select(&origin.vars));
        (problem, origin)
    }

    pub fn finish(self) -> (Problem, Mapping) {
        let (problem, Origin { vars: origin, rows }) = self.remainder();
        let mut inner = vec![usize::MAX; self.columns.len()];
        origin.iter().enumerate().for_each(|(at, &var)| inner[var as usize] = at);
        let (row_origin, constant) = (rows.into_iter().map(Some).collect(), vec![0.0; self.columns.len()]);
        let mut mapping = Mapping { origin, row_origin, constant, ..Mapping::default() };
        let (mut forms, mut terms) = (Vec::<Terms>::new(), Vec::new());
        // A definition names only variables that outlived it, so the last one is resolved first.
        let mut form_of = vec![usize::MAX; self.columns.len()];
        for (defined, mut constant, definition) in self.postsolve.definitions().rev() {
            terms.clear();
            for (other, a) in definition.iter() {
                constant += a * mapping.constant[other];
                match forms.get(form_of[other]) {
                    Some(form) => terms.extend(form.iter().map(|&(var, b)| (var, a * b))),
                    None if inner[other] != usize::MAX => terms.push((inner[other], a)),
                    None => {}
                }
            }
            merge_terms(&mut terms);
            mapping.constant[defined] = constant;
            if !terms.is_empty() {
                form_of[defined] = forms.len();
                forms.push(Terms::from_slice(&terms));
            }
        }
        for (&form, &inner) in form_of.iter().zip(&inner) {
            match forms.get(form) {
                Some(form) => mapping.terms.push(form.iter().copied()),
                None => mapping.terms.push((inner != usize::MAX).then_some((inner, 1.0))),
            }
        }
        (problem, mapping)
    }
}
