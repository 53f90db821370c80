//! What the last solve found, in the model's sense.

use super::data::Lp;
use super::places::{place_of, status_of};
use crate::Error;
use crate::basis::Basis;
use crate::model::{Row, Var};
use crate::simplex::{Place, Verdict};

impl Lp {
    /// The objective at the last basis.
    pub fn objective(&self) -> f64 {
        self.sign * self.simplex.objective() + self.offset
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

    /// Whether a solve or [`Lp::set_basis`] has left a basis for the next solve to start from.
    pub fn has_basis(&self) -> bool {
        self.has_basis
    }

    /// The basis at which the last solve ended. Variables that came since are at a bound, and such rows are basic.
    pub fn basis(&self) -> Basis {
        let places = self.places();
        let (vars, logicals) = places.split_at(self.problem.vars());
        Basis::new(
            vars.iter().map(|&place| status_of(place, false)),
            logicals.iter().map(|&place| status_of(place, true)),
        )
    }

    /// Starts the next solve from this basis. One that is singular, or has too many or too few basic members, is mended.
    pub fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        if (basis.vars().len(), basis.rows().len()) != (self.problem.vars(), self.problem.row_count()) {
            return Err(Error::Invalid("the basis is that of a model of another size".into()));
        }
        let (vars, rows) = (basis.vars().iter(), basis.rows().iter());
        let places: Vec<Place> = vars
            .map(|&status| place_of(status, false))
            .chain(rows.map(|&status| place_of(status, true)))
            .collect();
        self.load_changes();
        self.simplex.set_places(&places);
        (self.has_basis, self.verdict) = (true, None);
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

    /// The [counted work](crate::Counters::work) of all solves so far.
    pub fn work(&self) -> u64 {
        self.simplex.work
    }
}
