//! A linear program that is solved again and again, each time from the last basis.

use crate::basis::{Basis, BasisStatus};
use crate::model::{Constraint, Model, Row, Var, validate_cost, validate_sides};
use crate::problem::Problem;
use crate::simplex::{Budget, Place, Simplex, Verdict};
use crate::sparse::Line;
use crate::{Error, Settings};

/// How a solve of an [`Lp`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The values and duals are optimal.
    Optimal,
    /// No point meets the rows and bounds. See [`Lp::farkas`].
    Infeasible,
    /// The objective has no limit. See [`Lp::ray`].
    Unbounded,
    /// No point is better than the cutoff.
    Cutoff,
    /// Time ran out.
    TimeLimit,
    /// The interrupt was triggered.
    Interrupted,
}

/// The simplex method on a model's linear relaxation, without presolve.
///
/// Results describe the last solve, and are NaN for a variable or row that it did not have.
///
/// ```
/// use tailcut_solver::{Constraint, Lp, LpStatus, Model, Sense, Settings};
///
/// let mut model = Model::new(Sense::Maximize);
/// let x = model.add_continuous(3.0, 0.0..=4.0);
/// let y = model.add_continuous(2.0, 0.0..);
/// let shared = model.add_row(Constraint::at_most([(x, 1.0), (y, 1.0)], 6.0));
/// let mut lp = Lp::new(&model)?;
/// assert_eq!(lp.solve(&Settings::default())?, LpStatus::Optimal);
/// assert_eq!((lp.objective(), lp.dual(shared)), (16.0, 2.0));
/// # Ok::<(), tailcut_solver::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lp {
    /// Holds every change at once, except for the entries of new columns.
    problem: Problem,
    /// Entries (row, variable, value) of the columns that the simplex does not have yet.
    new_entries: Vec<(usize, usize, f64)>,
    sign: f64,
    simplex: Simplex,
    /// The number of variables that the simplex has.
    loaded: usize,
    costs_changed: bool,
    /// Absent before the first solve, and when bounds crossed.
    verdict: Option<Verdict>,
}

impl Lp {
    /// Takes a copy of the rows and bounds. Integrality, sets, indicator rows and semi-continuous ranges are relaxed.
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.validate()?;
        let problem = Problem::new(model);
        let (simplex, loaded, sign) = (Simplex::new(&problem), problem.vars(), model.sense().sign());
        Ok(Lp {
            problem,
            new_entries: Vec::new(),
            sign,
            simplex,
            loaded,
            costs_changed: false,
            verdict: None,
        })
    }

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
        for &(row, a) in entries {
            row.checked(self.problem.row_count())?;
            if !a.is_finite() {
                return Err(Error::Invalid(format!("row {} gets the coefficient {a}", row.index())));
            }
        }
        self.new_entries.extend(entries.iter().map(|&(row, a)| (row.index(), var, a)));
        self.problem.push_var(self.sign * cost, lower, upper, false);
        Ok(Var(var as u32))
    }

    /// Solves from the last basis. Of the settings, the time limits, the interrupt and the cutoff apply.
    pub fn solve(&mut self, settings: &Settings) -> Result<LpStatus, Error> {
        let stop = settings.start()?;
        self.load_changes();
        self.verdict = None;
        if self.problem.has_crossed_bounds() {
            return Ok(LpStatus::Infeasible);
        }
        let cutoff = settings.cutoff.map_or(f64::INFINITY, |cutoff| self.sign * cutoff);
        let verdict = self.simplex.solve(Budget::until(&stop), cutoff);
        self.verdict = Some(verdict);
        match verdict {
            Verdict::Optimal => Ok(LpStatus::Optimal),
            Verdict::Infeasible => Ok(LpStatus::Infeasible),
            Verdict::Unbounded => Ok(LpStatus::Unbounded),
            Verdict::Cutoff => Ok(LpStatus::Cutoff),
            Verdict::Stopped if stop.is_interrupted() => Ok(LpStatus::Interrupted),
            Verdict::Stopped => Ok(LpStatus::TimeLimit),
            Verdict::Failed | Verdict::IterationLimit => {
                Err(Error::Numerical("the simplex method found no stable basis".into()))
            }
        }
    }

    fn load_changes(&mut self) {
        if self.loaded < self.problem.vars() {
            self.load_columns();
        }
        let (problem, simplex) = (&self.problem, &mut self.simplex);
        if simplex.row_count() < problem.row_count() {
            let row = |i| (problem.rows.line(i), problem.row_lower[i], problem.row_upper[i]);
            simplex.add_rows((simplex.row_count()..problem.row_count()).map(row));
        }
        if std::mem::take(&mut self.costs_changed) {
            simplex.set_costs(&problem.cost);
        }
        for var in 0..problem.vars() {
            simplex.set_bounds(var, problem.lower[var], problem.upper[var]);
        }
        for row in 0..problem.row_count() {
            simplex.set_row_bounds(row, problem.row_lower[row], problem.row_upper[row]);
        }
    }

    /// New columns change the scaling, so the simplex is built again around the old basis.
    fn load_columns(&mut self) {
        self.new_entries.sort_by_key(|entry| entry.0);
        let old_rows = std::mem::take(&mut self.problem.rows);
        let mut entries = self.new_entries.drain(..).peekable();
        for row in 0..old_rows.lines() {
            let old: Line = old_rows.line(row);
            let new =
                std::iter::from_fn(|| entries.next_if(|entry| entry.0 == row).map(|(_, var, a)| (var, a)));
            let merged = Constraint::equal(old.iter().chain(new).map(|(var, a)| (Var(var as u32), a)), 0.0);
            self.problem.rows.push(merged.terms().iter().map(|&(var, a)| (var.index(), a)));
        }
        self.problem.index_columns();
        let (structurals, logicals) = self.simplex.places().split_at(self.loaded);
        let mut places = structurals.to_vec();
        places.resize(self.problem.vars(), Place::Lower);
        places.extend_from_slice(logicals);
        places.resize(self.problem.vars() + self.problem.row_count(), Place::Basic);
        let iterations = self.simplex.iterations;
        self.simplex = Simplex::new(&self.problem);
        self.simplex.set_places(&places);
        (self.simplex.iterations, self.loaded) = (iterations, self.problem.vars());
    }

    /// The objective at the last basis.
    pub fn objective(&self) -> f64 {
        self.sign * self.simplex.objective()
    }

    /// A variable's value.
    pub fn value(&self, var: Var) -> f64 {
        if var.index() < self.loaded { self.simplex.value(var.index()) } else { f64::NAN }
    }

    /// The values of all variables.
    pub fn values(&self) -> Vec<f64> {
        self.simplex.values().collect()
    }

    /// How the optimum changes for each unit by which the row's binding side rises.
    pub fn dual(&self, row: Row) -> f64 {
        if row.index() < self.simplex.row_count() {
            self.sign * self.simplex.dual(row.index())
        } else {
            f64::NAN
        }
    }

    /// A variable's cost, less the duals times its coefficients.
    pub fn reduced_cost(&self, var: Var) -> f64 {
        if var.index() < self.loaded { self.sign * self.simplex.reduced_cost(var.index()) } else { f64::NAN }
    }

    /// The least and the greatest cost of a variable for which the basis stays optimal, all else being equal.
    /// None unless the last solve was optimal and had the variable.
    pub fn cost_range(&mut self, var: Var) -> Option<(f64, f64)> {
        (self.verdict == Some(Verdict::Optimal) && var.index() < self.loaded).then(|| {
            let (least, most) = self.simplex.cost_range(var.index());
            if self.sign > 0.0 { (least, most) } else { (0.0 - most, 0.0 - least) }
        })
    }

    /// The least and the greatest value of a row's side for which the basis stays optimal, so that the dual holds.
    /// That is the binding side, or the nearer if neither binds; an equation moves as a whole.
    /// None unless the last solve was optimal and had the row.
    pub fn side_range(&mut self, row: Row) -> Option<(f64, f64)> {
        (self.verdict == Some(Verdict::Optimal) && row.index() < self.simplex.row_count())
            .then(|| self.simplex.side_range(row.index()))
    }

    /// The basis at which the last solve ended.
    pub fn basis(&self) -> Basis {
        let (vars, logicals) = self.simplex.places().split_at(self.loaded);
        // A logical is minus its row's activity.
        let status = |place: &Place, is_row: bool| match (place, is_row) {
            (Place::Basic, _) => BasisStatus::Basic,
            (Place::Upper, false) | (Place::Lower, true) => BasisStatus::AtUpper,
            _ => BasisStatus::AtLower,
        };
        Basis::new(
            vars.iter().map(|place| status(place, false)),
            logicals.iter().map(|place| status(place, true)),
        )
    }

    /// Starts the next solve from this basis. One that is singular, or has too many or too few basic members, is mended.
    pub fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        if (basis.vars().len(), basis.rows().len()) != (self.problem.vars(), self.problem.row_count()) {
            return Err(Error::Invalid("the basis is that of a model of another size".into()));
        }
        let place = |status: &BasisStatus, is_row: bool| match (status, is_row) {
            (BasisStatus::Basic, _) => Place::Basic,
            (BasisStatus::AtUpper, false) | (BasisStatus::AtLower, true) => Place::Upper,
            _ => Place::Lower,
        };
        let (vars, rows) = (basis.vars().iter(), basis.rows().iter());
        let places: Vec<Place> =
            vars.map(|status| place(status, false)).chain(rows.map(|status| place(status, true))).collect();
        self.load_changes();
        self.simplex.set_places(&places);
        self.verdict = None;
        Ok(())
    }

    /// The proof of infeasibility: a multiplier for each row, positive for its lower side and negative for
    /// its upper. Within the bounds, the rows' weighted sum stays under the weighted sum of those sides.
    /// There is none when two bounds or sides simply cross.
    pub fn farkas(&self) -> Option<Vec<f64>> {
        (self.verdict == Some(Verdict::Infeasible)).then(|| {
            let mut multipliers = vec![0.0; self.simplex.row_count()];
            self.simplex.farkas().for_each(|(row, multiplier)| multipliers[row] = multiplier);
            multipliers
        })
    }

    /// The proof of unboundedness: a direction that improves the objective and leaves no row or bound.
    pub fn ray(&self) -> Option<Vec<f64>> {
        (self.verdict == Some(Verdict::Unbounded)).then(|| self.simplex.ray().to_vec())
    }

    /// The simplex iterations of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.simplex.iterations
    }
}
