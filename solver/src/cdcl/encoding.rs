//! A problem of bounded integers, written in whole numbers alone. Rounding only ever widens a row, so no solution is lost.

use rustc_hash::FxHashMap;

use super::literal::Literal;
use super::rows::Row;
use crate::problem::Problem;
use crate::safe::{common_step, round_off};
use crate::tolerance::FEASIBILITY;

/// No bound is larger, so that a range fits an `i32` many times over.
pub(crate) const LARGEST_BOUND: f64 = 1e7;
/// A row is scaled to a largest coefficient of at most this, and its sums stay under the next, where a double is exact.
const LARGEST_COEFFICIENT: f64 = 1e9;
const LARGEST_SUM: f64 = 1e15;
/// A sum over a choice gets a variable of its own if it can take this many values. A bound on it then rules out several.
const LEAST_VALUES: usize = 6;

/// A linear form times `scale`, rounded: `sum a * view <= scale * form + error`.
#[derive(Clone, Debug)]
pub(super) struct WholeForm {
    pub terms: Vec<(usize, i64)>,
    scale: f64,
    error: f64,
    /// No sum is larger in size.
    size: f64,
}

impl WholeForm {
    fn new(terms: impl Iterator<Item = (usize, f64)> + Clone, lower: &[f64], upper: &[f64]) -> Self {
        let reach = |var: usize| lower[var].abs().max(upper[var].abs());
        let largest = terms.clone().fold(f64::MIN_POSITIVE.sqrt(), |largest, term| term.1.abs().max(largest));
        let size = terms.clone().fold(largest, |size, (var, a)| size + a.abs() * reach(var));
        let finest = (LARGEST_COEFFICIENT / largest).min(LARGEST_SUM / size);
        let scale =
            common_step(terms.clone().map(|term| term.1)).map_or(finest, |step| finest.min(1.0 / step));
        let mut form = WholeForm { terms: Vec::new(), scale, error: round_off(0, scale * size), size: 1.0 };
        for (var, a) in terms {
            let whole = (a * scale).round();
            form.error += (whole - a * scale).abs() * reach(var);
            form.size += whole.abs() * reach(var);
            form.terms.extend((whole != 0.0).then_some((var, whole as i64)));
        }
        form
    }

    /// What the whole form stays under wherever the form stays under `limit`.
    pub fn limit(&self, limit: f64) -> i64 {
        let scaled = limit * self.scale;
        (scaled + self.error + round_off(0, scaled.abs().min(self.size))).floor().clamp(-self.size, self.size)
            as i64
    }
}

pub(super) struct Encoding {
    /// By view. The problem's variables come first.
    pub lower: Vec<i32>,
    /// The objective comes first, with a limit that every point meets.
    pub rows: Vec<Row>,
    pub nogoods: Vec<Vec<Literal>>,
    pub objective: WholeForm,
    /// Sets of binaries of which exactly one is 1, and the set of each binary.
    choices: Vec<Vec<usize>>,
    choice_of: Vec<Option<usize>>,
    /// The variable that stands for a sum over a choice.
    sums: FxHashMap<Vec<(usize, i64)>, usize>,
}

impl Encoding {
    pub fn new(problem: &Problem) -> Self {
        let (lower, upper) = (&problem.lower, &problem.upper);
        let costs = problem.cost.iter().copied().enumerate().filter(|term| term.1 != 0.0);
        let mut encoding = Encoding {
            lower: lower
                .iter()
                .zip(upper)
                .flat_map(|(&lower, &upper)| [lower as i32, -upper as i32])
                .collect(),
            rows: Vec::new(),
            nogoods: Vec::new(),
            objective: WholeForm::new(costs, lower, upper),
            choices: Vec::new(),
            choice_of: vec![None; problem.vars()],
            sums: FxHashMap::default(),
        };
        encoding.find_choices(problem);
        let objective =
            encoding.row(encoding.objective.terms.clone(), encoding.objective.limit(f64::INFINITY));
        encoding.rows.insert(0, objective);
        for row in 0..problem.row_count() {
            for (sign, side) in [(1.0, problem.row_upper[row]), (-1.0, -problem.row_lower[row])] {
                if side.is_finite() {
                    let form = WholeForm::new(
                        problem.rows.line(row).iter().map(|(var, a)| (var, sign * a)),
                        lower,
                        upper,
                    );
                    let limit = form.limit(side + FEASIBILITY);
                    let row = encoding.row(form.terms, limit);
                    encoding.add(row);
                }
            }
        }
        encoding
    }

    fn find_choices(&mut self, problem: &Problem) {
        let mut rows: Vec<usize> = (0..problem.row_count()).collect();
        rows.retain(|&row| {
            (problem.row_lower[row], problem.row_upper[row]) == (1.0, 1.0)
                && problem.rows.line(row).iter().all(|(var, a)| a == 1.0 && problem.is_binary(var))
        });
        rows.sort_by_key(|&row| std::cmp::Reverse(problem.rows.line_len(row)));
        for row in rows {
            let members: Vec<usize> = problem.rows.line(row).iter().map(|term| term.0).collect();
            if members.iter().all(|&var| self.choice_of[var].is_none()) {
                members.iter().for_each(|&var| self.choice_of[var] = Some(self.choices.len()));
                self.choices.push(members);
            }
        }
    }

    /// A row sees only that each binary of a choice may be 0, or 1. So a sum over them is replaced by a variable.
    fn row(&mut self, mut terms: Vec<(usize, i64)>, limit: i64) -> Row {
        terms.sort_by_key(|term| self.choice_of[term.0]);
        let parts: Vec<_> = terms.chunk_by(|a, b| self.choice_of[a.0] == self.choice_of[b.0]).collect();
        let mut row = Row { terms: Vec::new(), limit };
        for part in parts {
            let sum = self.choice_of[part[0].0].and_then(|choice| self.sum_over(choice, part));
            let view = |&(var, a): &(usize, i64)| (2 * var as u32 + u32::from(a < 0), a.abs());
            row.terms.extend(if sum.is_some() { sum.as_slice() } else { part }.iter().map(view));
        }
        row
    }

    /// The term that stands for these, if they are at least half of the choice and can add up to many values.
    fn sum_over(&mut self, choice: usize, part: &[(usize, i64)]) -> Option<(usize, i64)> {
        let sign = part[0].1.signum();
        let key: Vec<_> = part.iter().map(|&(var, a)| (var, sign * a)).collect();
        if let Some(&sum) = self.sums.get(&key) {
            return Some((sum, sign));
        }
        if key.len() < LEAST_VALUES
            || 2 * key.len() < self.choices[choice].len()
            || key.iter().any(|term| term.1.abs() as f64 > LARGEST_BOUND)
        {
            return None;
        }
        let value =
            |var: usize| key.binary_search_by_key(&var, |term| term.0).map_or(0, |place| key[place].1 as i32);
        let mut members: Vec<_> = self.choices[choice].iter().map(|&var| (value(var), var)).collect();
        members.sort_unstable();
        let levels: Vec<_> = members.chunk_by(|a, b| a.0 == b.0).collect();
        if levels.len() < LEAST_VALUES {
            return None;
        }
        let sum = self.lower.len() / 2;
        self.lower.extend([members[0].0, -members[members.len() - 1].0]);
        for (place, level) in levels.iter().enumerate() {
            let value = level[0].0;
            for &(_, var) in *level {
                self.nogoods.push(vec![Literal::at_least(var, 1), Literal::at_most(sum, value - 1)]);
                self.nogoods.push(vec![Literal::at_least(var, 1), Literal::at_least(sum, value + 1)]);
            }
            // With none of its members, the sum does not lie strictly between the levels around this one.
            let below = place.checked_sub(1).map_or(value - 1, |below| levels[below][0].0);
            let above = levels.get(place + 1).map_or(value + 1, |above| above[0].0);
            let inside = [Literal::at_least(sum, below + 1), Literal::at_most(sum, above - 1)];
            self.nogoods
                .push(level.iter().map(|member| Literal::at_most(member.1, 0)).chain(inside).collect());
        }
        self.sums.insert(key, sum);
        Some((sum, sign))
    }

    /// A row that is violated only if each of its binaries is at its worse end becomes a nogood.
    fn add(&mut self, mut row: Row) {
        let ends =
            |view: u32| (i64::from(self.lower[view as usize]), -i64::from(self.lower[view as usize ^ 1]));
        let excess = row.terms.iter().map(|&(view, a)| a * ends(view).1).sum::<i64>() - row.limit;
        row.terms.retain(|&(view, a)| {
            let (lower, upper) = ends(view);
            row.limit -= if lower == upper { a * lower } else { 0 };
            lower < upper
        });
        if excess > 0 && row.terms.iter().all(|term| term.1 >= excess) {
            self.nogoods.push(
                row.terms.iter().map(|&(view, _)| Literal { view, value: ends(view).1 as i32 }).collect(),
            );
        } else if excess > 0 {
            self.rows.push(row);
        }
    }
}
