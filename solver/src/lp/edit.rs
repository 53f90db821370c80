//! Changes between solves. Each keeps the basis.

use super::data::{Entry, Lp};
use crate::Error;
use crate::model::{Constraint, Row, Sense, Var, validate_cost, validate_sides};
use crate::simplex::Place;

impl Lp {
    /// Replaces a variable's bounds.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) -> Result<(), Error> {
        let var = var.checked(self.problem.vars())?;
        let (lower, upper) = validate_sides(lower, upper)?;
        (self.problem.lower[var], self.problem.upper[var]) = (lower, upper);
        Ok(())
    }

    /// Replaces a row's sides.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) -> Result<(), Error> {
        let row = row.checked(self.problem.row_count())?;
        let (lower, upper) = validate_sides(lower, upper)?;
        (self.problem.row_lower[row], self.problem.row_upper[row]) = (lower, upper);
        Ok(())
    }

    /// Replaces a variable's coefficient in the objective.
    pub fn set_cost(&mut self, var: Var, cost: f64) -> Result<(), Error> {
        let var = var.checked(self.problem.vars())?;
        validate_cost(cost)?;
        self.problem.cost[var] = self.sign * cost;
        self.costs_changed = true;
        Ok(())
    }

    /// Replaces the constant of the objective.
    pub fn set_offset(&mut self, offset: f64) -> Result<(), Error> {
        validate_cost(offset)?;
        self.offset = offset;
        Ok(())
    }

    /// Minimises or maximises the same objective.
    pub fn set_sense(&mut self, sense: Sense) {
        if sense.sign() != self.sign {
            self.problem.cost.iter_mut().for_each(|cost| *cost = -*cost);
            (self.sign, self.costs_changed, self.verdict) = (sense.sign(), true, None);
        }
    }

    /// Replaces a variable's coefficient in a row. Zero takes it out of the row.
    pub fn set_coefficient(&mut self, row: Row, var: Var, value: f64) -> Result<(), Error> {
        let entry = self.checked_entry(row, var.checked(self.problem.vars())?, value)?;
        self.new_entries.push(entry);
        Ok(())
    }

    fn checked_entry(&self, row: Row, var: usize, value: f64) -> Result<Entry, Error> {
        let row = row.checked(self.problem.row_count())?;
        if value.is_finite() {
            Ok(Entry { row, var, value })
        } else {
            Err(Error::Invalid(format!("row {row} gets the coefficient {value}")))
        }
    }

    /// Adds a row.
    pub fn add_row(&mut self, constraint: &Constraint) -> Result<Row, Error> {
        constraint.validate(self.problem.vars())?;
        let terms = constraint.terms().iter().map(|&(var, a)| (var.index(), a));
        self.problem.push_row(terms, constraint.lower(), constraint.upper());
        Ok(Row(self.problem.row_count() as u32 - 1))
    }

    /// Adds a variable, with its coefficients in the rows.
    pub fn add_column(
        &mut self,
        cost: f64,
        lower: f64,
        upper: f64,
        entries: &[(Row, f64)],
    ) -> Result<Var, Error> {
        validate_cost(cost)?;
        let (lower, upper) = validate_sides(lower, upper)?;
        let var = self.problem.vars();
        let mut entries = entries.to_vec();
        entries.sort_by_key(|entry| entry.0);
        let sum = |repeats: &[(Row, f64)]| {
            self.checked_entry(repeats[0].0, var, repeats.iter().map(|entry| entry.1).sum())
        };
        let column: Vec<Entry> = entries.chunk_by(|a, b| a.0 == b.0).map(sum).collect::<Result<_, _>>()?;
        self.new_entries.extend(column);
        self.problem.push_var(self.sign * cost, lower, upper, false);
        Ok(Var(var as u32))
    }

    /// Removes rows, and the later ones move down. A call reads the whole matrix, so remove many at once.
    pub fn remove_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        let keep = all_but(self.problem.row_count(), rows, Row::checked)?;
        self.load_changes();
        let (mut places, vars) = (self.places(), self.problem.vars());
        for row in (0..keep.len()).filter(|&row| !keep[row]) {
            // A binding row takes one of its basic variables with it: the one that is nearest to a bound.
            let basics = self.problem.rows.line(row).iter().filter(|term| places[term.0] == Place::Basic);
            let nearest = basics.map(|(var, _)| (var, self.nearest_bound(var)));
            if places[vars + row] != Place::Basic
                && let Some((var, (place, _))) = nearest.min_by(|a, b| a.1.1.total_cmp(&b.1.1))
            {
                (places[var], places[vars + row]) = (place, Place::Basic);
            }
        }
        self.simplex.set_places(&places);
        self.simplex.retain_rows(&keep);
        self.problem.retain_rows(&keep);
        self.verdict = None;
        Ok(())
    }

    /// The bound that is nearer to a variable's last value, and how far it is.
    fn nearest_bound(&self, var: usize) -> (Place, f64) {
        let value = self.simplex.value(var);
        let (below, above) = (value - self.problem.lower[var], self.problem.upper[var] - value);
        if above < below { (Place::Upper, above) } else { (Place::Lower, below) }
    }

    /// Removes variables, and the later ones move down. A call reads the whole matrix, so remove many at once.
    pub fn remove_vars(&mut self, vars: &[Var]) -> Result<(), Error> {
        let keep = all_but(self.problem.vars(), vars, Var::checked)?;
        self.merge_new_entries();
        let mut places = self.places();
        let (structurals, logicals) = places.split_at_mut(keep.len());
        for (row, logical) in logicals.iter_mut().enumerate().filter(|entry| *entry.1 != Place::Basic) {
            // A basic variable leaves its place to one of its binding rows.
            let mut terms = self.problem.rows.line(row).iter();
            if let Some((var, _)) = terms.find(|&(var, _)| !keep[var] && structurals[var] == Place::Basic) {
                (structurals[var], *logical) = (Place::Lower, Place::Basic);
            }
        }
        let mut is_kept = keep.iter();
        places.retain(|_| is_kept.next().is_none_or(|&is_kept| is_kept));
        self.problem.retain_vars(&keep);
        self.rebuild(&places);
        Ok(())
    }
}

/// Marks each of `count` rows or variables that is not listed.
fn all_but<T: Copy>(
    count: usize,
    listed: &[T],
    index: impl Fn(T, usize) -> Result<usize, Error>,
) -> Result<Vec<bool>, Error> {
    let mut keep = vec![true; count];
    for &item in listed {
        keep[index(item, count)?] = false;
    }
    Ok(keep)
}
