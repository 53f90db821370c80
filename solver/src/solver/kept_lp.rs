//! The [`Lp`] that a solver keeps, addressed by the model's own variables and rows.
//!
//! What is removed leaves an empty place in the model but none in the `Lp`, so that a loop which drops old columns or
//! cuts gets a smaller LP for it.

use crate::basis::{Basis, BasisStatus};
use crate::lp::{Lp, LpStatus};
use crate::model::{Constraint, Model, Row, Var};
use crate::stop::Stop;
use crate::{Error, Settings};

/// For each variable of the `Lp`, or each row, its index in the model. They rise.
struct Places(Vec<u32>);

impl Places {
    /// The index in the `Lp` of something that was not removed.
    fn find(&self, index: u32) -> u32 {
        let is_unmoved = self.0.get(index as usize) == Some(&index);
        if is_unmoved { index } else { self.0.partition_point(|&place| place < index) as u32 }
    }

    /// Returns their indices in the `Lp`.
    fn remove(&mut self, indices: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
        let inner: Vec<u32> = indices.map(|index| self.find(index)).collect();
        inner.iter().for_each(|&at| self.0[at as usize] = u32::MAX);
        self.0.retain(|&place| place != u32::MAX);
        inner.into_iter()
    }

    /// From one entry for each place of the `Lp` to one for each of the model's `count`.
    fn spread<T: Copy>(&self, inner: impl IntoIterator<Item = T>, count: usize, empty: T) -> Vec<T> {
        let mut outer = vec![empty; count];
        self.0.iter().zip(inner).for_each(|(&place, entry)| outer[place as usize] = entry);
        outer
    }

    fn gather<T: Copy>(&self, outer: &[T]) -> impl Iterator<Item = T> {
        self.0.iter().map(|&place| outer[place as usize])
    }
}

/// Every handle that it is given must be one that the model has, and has not removed.
pub(super) struct KeptLp {
    pub lp: Lp,
    vars: Places,
    rows: Places,
}

impl KeptLp {
    pub fn new(model: &Model) -> Result<Self, Error> {
        Ok(KeptLp {
            lp: if model.has_empty_places() { Lp::new(&model.compacted()?.0) } else { Lp::new(model) }?,
            vars: Places(model.vars().filter_map(|var| model.var(var.index())).map(|var| var.0).collect()),
            rows: Places(model.rows().filter_map(|row| model.row(row.index())).map(|row| row.0).collect()),
        })
    }

    pub fn var(&self, var: Var) -> Var {
        Var(self.vars.find(var.0))
    }

    pub fn row(&self, row: Row) -> Row {
        Row(self.rows.find(row.0))
    }

    /// Takes the variable that the model has just been given.
    pub fn add_column(&mut self, model: &Model, var: Var, entries: &[(Row, f64)]) -> Result<(), Error> {
        let entries: Vec<_> = entries.iter().map(|&(row, a)| (self.row(row), a)).collect();
        self.vars.0.push(var.0);
        self.lp.add_column(model.cost(var), model.bounds(var).0, model.bounds(var).1, &entries).map(drop)
    }

    /// Takes the row that the model has just been given.
    pub fn add_row(&mut self, model: &Model, row: Row) -> Result<(), Error> {
        let given = model.constraint(row);
        let terms = given.terms().iter().map(|&(var, a)| (self.var(var), a));
        let inner = Constraint::between(given.lower(), terms, given.upper());
        self.rows.0.push(row.0);
        self.lp.add_row(&inner).map(drop)
    }

    pub fn remove_vars(&mut self, vars: &[Var]) -> Result<(), Error> {
        self.lp.remove_vars(&Vec::from_iter(self.vars.remove(vars.iter().map(|var| var.0)).map(Var)))
    }

    pub fn remove_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        self.lp.remove_rows(&Vec::from_iter(self.rows.remove(rows.iter().map(|row| row.0)).map(Row)))
    }

    pub fn solve(
        &mut self,
        settings: &Settings,
        stop: &Stop,
        watch: &mut dyn FnMut(u64),
    ) -> Result<LpStatus, Error> {
        self.lp.solve_watched(settings, stop, watch)
    }

    pub fn values(&self, model: &Model) -> Vec<f64> {
        self.vars.spread(self.lp.values(), model.vars().len(), 0.0)
    }

    pub fn reduced_costs(&self, model: &Model) -> Vec<f64> {
        self.vars.spread((0..).map(|var| self.lp.reduced_cost(Var(var))), model.vars().len(), 0.0)
    }

    pub fn duals(&self, model: &Model) -> Vec<f64> {
        self.rows.spread((0..).map(|row| self.lp.dual(Row(row))), model.rows().len(), 0.0)
    }

    pub fn farkas(&self, model: &Model) -> Option<Vec<f64>> {
        Some(self.rows.spread(self.lp.farkas()?, model.rows().len(), 0.0))
    }

    pub fn ray(&self, model: &Model) -> Option<Vec<f64>> {
        Some(self.vars.spread(self.lp.ray()?, model.vars().len(), 0.0))
    }

    pub fn basis(&self, model: &Model) -> Basis {
        let inner = self.lp.basis();
        Basis::new(
            self.vars.spread(inner.vars().iter().copied(), model.vars().len(), BasisStatus::AtLower),
            self.rows.spread(inner.rows().iter().copied(), model.rows().len(), BasisStatus::Basic),
        )
    }

    pub fn set_basis(&mut self, model: &Model, basis: &Basis) -> Result<(), Error> {
        if (basis.vars().len(), basis.rows().len()) != (model.vars().len(), model.rows().len()) {
            return Err(Error::Invalid("the basis is that of a model of another size".into()));
        }
        self.lp.set_basis(&Basis::new(self.vars.gather(basis.vars()), self.rows.gather(basis.rows())))
    }
}
