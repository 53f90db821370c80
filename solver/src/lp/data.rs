//! What an [`Lp`] holds, and how its changes reach the simplex.

use crate::Error;
use crate::model::Model;
use crate::problem::Problem;
use crate::simplex::{Place, Simplex, Verdict};
use crate::sparse::Line;

/// A model's linear relaxation. The first solve has presolve, and later ones start from the last basis.
///
/// Results describe the last solve, and are NaN for a variable or row that it did not have. After a
/// removal or a change of sense they mean nothing until the next solve.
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
    /// Holds every change at once, except for `new_entries`.
    pub(super) problem: Problem,
    /// Coefficients that are not in the problem's matrix yet. Of two for one place, the later holds.
    pub(super) new_entries: Vec<Entry>,
    pub(super) sign: f64,
    /// In the model's sense. The problem has none.
    pub(super) offset: f64,
    pub(super) simplex: Simplex,
    /// The number of variables that the simplex has.
    pub(super) loaded: usize,
    pub(super) costs_changed: bool,
    /// Whether the simplex's basis comes from a solve or from the user.
    pub(super) has_basis: bool,
    /// Absent before the first solve, after a removal, and when bounds crossed.
    pub(super) verdict: Option<Verdict>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub row: usize,
    pub var: usize,
    pub value: f64,
}

impl Lp {
    /// Takes a copy of the rows and bounds. Integrality, sets, indicator rows and semi-continuous ranges are relaxed.
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.validate()?;
        let mut problem = Problem::new(model);
        problem.integer.fill(false);
        Ok(Lp {
            offset: model.sense().sign() * std::mem::take(&mut problem.offset),
            simplex: Simplex::new(&problem),
            loaded: problem.vars(),
            problem,
            new_entries: Vec::new(),
            sign: model.sense().sign(),
            costs_changed: false,
            has_basis: false,
            verdict: None,
        })
    }

    /// Where each variable, and then each logical, stands. New variables are nonbasic, and new rows basic.
    pub(super) fn places(&self) -> Vec<Place> {
        let (structurals, logicals) = self.simplex.places().split_at(self.loaded);
        let mut places = structurals.to_vec();
        places.resize(self.problem.vars(), Place::Lower);
        places.extend_from_slice(logicals);
        places.resize(self.problem.vars() + self.problem.row_count(), Place::Basic);
        places
    }

    pub(super) fn load_changes(&mut self) {
        if self.loaded < self.problem.vars() || !self.new_entries.is_empty() {
            // Once the variables have doubled, the old scaling says little.
            let only_appends = self.new_entries.iter().all(|entry| entry.var >= self.loaded);
            self.merge_new_entries();
            if !(only_appends && self.has_basis && self.problem.vars() < 2 * self.loaded) {
                return self.rebuild(&self.places());
            }
            self.append_columns();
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

    pub(super) fn merge_new_entries(&mut self) {
        self.new_entries.sort_by_key(|entry| (entry.row, entry.var));
        let old_rows = std::mem::take(&mut self.problem.rows);
        let mut entries = self.new_entries.drain(..).peekable();
        let mut terms = Vec::new();
        for row in 0..old_rows.lines() {
            let mut old = old_rows.line(row).iter().peekable();
            while let Some(Entry { var, value, .. }) = entries.next_if(|entry| entry.row == row) {
                terms.extend(std::iter::from_fn(|| old.next_if(|term| term.0 <= var)));
                terms.pop_if(|term| term.0 == var);
                terms.extend((value != 0.0).then_some((var, value)));
            }
            self.problem.rows.push(terms.drain(..).chain(old));
        }
    }

    /// Gives the simplex the new variables, in the rows that it has.
    fn append_columns(&mut self) {
        self.problem.index_columns();
        let (problem, rows) = (&self.problem, self.simplex.row_count());
        self.simplex.add_columns((self.loaded..problem.vars()).map(|var| {
            let Line { index, value } = problem.columns.line(var);
            let len = index.partition_point(|&row| (row as usize) < rows);
            (
                Line { index: &index[..len], value: &value[..len] },
                problem.cost[var],
                problem.lower[var],
                problem.upper[var],
            )
        }));
        self.loaded = problem.vars();
    }

    /// Builds the simplex again, with a new scaling, around a basis.
    pub(super) fn rebuild(&mut self, places: &[Place]) {
        self.problem.index_columns();
        let (iterations, work) = (self.simplex.iterations, self.simplex.work);
        self.simplex = Simplex::new(&self.problem);
        self.simplex.set_places(places);
        self.simplex.iterations += iterations;
        self.simplex.work += work;
        (self.loaded, self.costs_changed, self.verdict) = (self.problem.vars(), false, None);
    }
}
