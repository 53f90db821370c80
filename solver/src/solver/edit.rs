//! Changes between solves. Each is checked before anything is touched, so one that fails leaves the solver as it was.
//!
//! All keep the basis of the linear program. What else they keep follows from their [`Effect`].

use super::Solver;
use super::kept_lp::KeptLp;
use crate::Error;
use crate::model::{
    Constraint, Expression, Indicator, Model, Row, Sense, Sos, Var, sides, validate_coefficient,
    validate_cost, validate_sides,
};

/// Presolve deduces nothing from a row whose sides may move. That pays for the few limits of a sweep, and no further.
const MOST_MOVABLE_ROWS: usize = 8;

/// What a change does to the solutions of the model, from the mildest on.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effect {
    /// There are no new ones.
    Tightens,
    /// There may be new ones, or others are best. A callback's cut may remove them.
    Loosens,
    /// They have a new variable. A lazy row may need a term for it, as a subtour row does for a new edge.
    Widens,
}

impl Effect {
    fn of_sides(old: (f64, f64), new: (f64, f64)) -> Self {
        if new.0 < old.0 || new.1 > old.1 { Effect::Loosens } else { Effect::Tightens }
    }
}

impl Solver {
    /// Every change ends here. `in_lp` makes it in the kept LP, and `keeps_presolve` is for the sides of a movable row.
    fn note_change(
        &mut self,
        effect: Effect,
        keeps_presolve: bool,
        in_lp: impl FnOnce(&mut KeptLp, &Model) -> Result<(), Error>,
    ) {
        self.paused = None;
        if effect >= Effect::Loosens {
            self.forget_callback_cuts();
        }
        if effect == Effect::Widens {
            self.callback_rows = Default::default();
        }
        if !keeps_presolve {
            self.forget_presolve();
        }
        // An LP that cannot follow is built again when it is needed.
        self.kept_lp.take_if(|kept| in_lp(kept, &self.model).is_err());
    }

    fn changed(&mut self, effect: Effect, in_lp: impl FnOnce(&mut KeptLp, &Model) -> Result<(), Error>) {
        self.note_change(effect, false, in_lp);
    }

    /// Replaces a row's sides.
    ///
    /// For a sweep, call this once before the first solve, for up to eight rows. Presolve then deduces nothing from
    /// them, and each later call keeps presolve and the root, and the cuts too unless the row gets looser.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) -> Result<(), Error> {
        self.model.validate_row(row)?;
        let (lower, upper) = validate_sides(lower, upper)?;
        let old = (self.model.constraint(row).lower(), self.model.constraint(row).upper());
        self.model.set_row_bounds(row, lower, upper);
        let is_movable = self.movable.contains(&row);
        if !is_movable && !self.has_solved && self.movable.len() < MOST_MOVABLE_ROWS {
            self.movable.push(row);
        }
        let in_lp = |kept: &mut KeptLp, _: &Model| kept.lp.set_row_bounds(kept.row(row), lower, upper);
        self.note_change(Effect::of_sides(old, (lower, upper)), is_movable, in_lp);
        Ok(())
    }

    /// Replaces a variable's bounds.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) -> Result<(), Error> {
        self.model.validate_var(var)?;
        let (old, (lower, upper)) = (self.model.bounds(var), validate_sides(lower, upper)?);
        if lower < 0.0 || upper > 1.0 {
            self.refuse_switch(var)?;
        }
        if old != (lower, upper) {
            self.model.set_bounds(var, lower, upper);
            self.changed(Effect::of_sides(old, (lower, upper)), |kept, _| {
                kept.lp.set_bounds(kept.var(var), lower, upper)
            });
        }
        Ok(())
    }

    /// Makes a variable integer or continuous.
    pub fn set_integer(&mut self, var: Var, integer: bool) -> Result<(), Error> {
        self.model.validate_var(var)?;
        if self.model.is_integer(var) != integer {
            self.refuse_switch(var)?;
            self.model.set_integer(var, integer);
            self.changed(if integer { Effect::Tightens } else { Effect::Loosens }, |_, _| Ok(()));
        }
        Ok(())
    }

    fn refuse_switch(&self, var: Var) -> Result<(), Error> {
        if self.model.indicators().iter().any(|row| row.var() == var) {
            return Err(Error::Invalid(format!(
                "variable {} switches a row, so it must stay binary",
                var.index()
            )));
        }
        Ok(())
    }

    /// Replaces a variable's coefficient in the objective.
    pub fn set_cost(&mut self, var: Var, cost: f64) -> Result<(), Error> {
        self.model.validate_var(var)?;
        validate_cost(cost)?;
        if self.model.cost(var) != cost {
            self.model.set_cost(var, cost);
            self.changed(Effect::Loosens, |kept, _| kept.lp.set_cost(kept.var(var), cost));
        }
        Ok(())
    }

    /// Replaces every cost and the constant term. The sense stays.
    pub fn set_objective(&mut self, objective: impl Into<Expression>) -> Result<(), Error> {
        let (objective, mut costs) = (objective.into(), vec![0.0; self.model.vars().len()]);
        for &(var, cost) in objective.terms() {
            self.model.validate_var(var)?;
            costs[var.index()] += cost;
        }
        costs.iter().chain([&objective.constant()]).try_for_each(|&cost| validate_cost(cost))?;
        for (var, cost) in self.model.vars().zip(costs) {
            if self.model.cost(var) != cost {
                self.set_cost(var, cost)?;
            }
        }
        self.set_offset(objective.constant())
    }

    /// Replaces the constant term of the objective.
    pub fn set_offset(&mut self, offset: f64) -> Result<(), Error> {
        validate_cost(offset)?;
        if self.model.offset() != offset {
            self.model.set_offset(offset);
            self.changed(Effect::Loosens, |kept, _| kept.lp.set_offset(offset));
        }
        Ok(())
    }

    /// Turns the objective around, or leaves it.
    pub fn set_sense(&mut self, sense: Sense) {
        if self.model.sense() != sense {
            self.model.set_sense(sense);
            self.changed(Effect::Loosens, |kept, _| {
                kept.lp.set_sense(sense);
                Ok(())
            });
        }
    }

    /// Replaces a variable's coefficient in a row. Zero takes it out.
    pub fn set_coefficient(&mut self, row: Row, var: Var, coefficient: f64) -> Result<(), Error> {
        self.model.validate_row(row)?;
        self.model.validate_var(var)?;
        validate_coefficient(row, coefficient)?;
        if self.model.constraint(row).coefficient(var) != coefficient {
            self.model.set_coefficient(row, var, coefficient);
            self.changed(Effect::Loosens, |kept, _| {
                kept.lp.set_coefficient(kept.row(row), kept.var(var), coefficient)
            });
        }
        Ok(())
    }

    /// Adds a row.
    pub fn add_row(&mut self, constraint: Constraint) -> Result<Row, Error> {
        self.model.validate_constraint(&constraint)?;
        let row = self.model.add_row(constraint);
        self.changed(Effect::Tightens, |kept, model| kept.add_row(model, row));
        Ok(row)
    }

    /// Adds a real variable, as [`Model::add_column`] does. The lazy rows from callbacks go, as they know nothing of it.
    pub fn add_column(
        &mut self,
        cost: f64,
        bounds: impl std::ops::RangeBounds<f64>,
        entries: &[(Row, f64)],
    ) -> Result<Var, Error> {
        let (lower, upper) = sides(&bounds);
        validate_cost(cost)?;
        validate_sides(lower, upper)?;
        // Entries for one row are summed, and no sum is larger than this.
        let mut size = 0.0;
        for &(row, a) in entries {
            size += a.abs();
            self.model.validate_row(row)?;
            validate_coefficient(row, if a.is_finite() { size } else { a })?;
        }
        let var = self.model.add_column(cost, bounds, entries);
        self.changed(Effect::Widens, |kept, model| kept.add_column(model, var, entries));
        Ok(var)
    }

    /// Adds a special ordered set.
    pub fn add_sos(&mut self, set: Sos) -> Result<(), Error> {
        self.model.validate_set(&set)?;
        self.model.add_sos(set);
        self.changed(Effect::Tightens, |_, _| Ok(()));
        Ok(())
    }

    /// Adds an indicator row.
    pub fn add_indicator(&mut self, indicator: Indicator) -> Result<(), Error> {
        self.model.validate_indicator(&indicator)?;
        self.model.add_indicator(indicator);
        self.changed(Effect::Tightens, |_, _| Ok(()));
        Ok(())
    }

    /// Takes rows out, as [`Model::remove_rows`] does. No other row changes its index.
    pub fn remove_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        rows.iter().try_for_each(|&row| self.model.validate_row(row))?;
        if !rows.is_empty() {
            self.model.remove_rows(rows);
            self.movable.retain(|row| self.model.row(row.index()).is_some());
            self.changed(Effect::Loosens, |kept, _| kept.remove_rows(rows));
        }
        Ok(())
    }

    /// Takes variables out, as [`Model::remove_vars`] does. No other variable changes its index. In lazy rows and
    /// starts they count as zero.
    pub fn remove_vars(&mut self, vars: &[Var]) -> Result<(), Error> {
        vars.iter().try_for_each(|&var| self.model.validate_var(var))?;
        if !vars.is_empty() {
            self.model.remove_vars(vars);
            self.changed(Effect::Loosens, |kept, _| kept.remove_vars(vars));
        }
        Ok(())
    }

    /// Names a variable, for files and logs.
    pub fn set_var_name(&mut self, var: Var, name: impl Into<String>) -> Result<(), Error> {
        self.model.validate_var(var).map(|()| self.model.set_var_name(var, name))
    }

    /// Names a row, for files and logs.
    pub fn set_row_name(&mut self, row: Row, name: impl Into<String>) -> Result<(), Error> {
        self.model.validate_row(row).map(|()| self.model.set_row_name(row, name))
    }
}
