//! A model under construction. Every index from Python is checked here, as the solver's own methods would panic.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use tailcut::solver::format::{self, Format, LinearObjective, ModelFile};
use tailcut::solver::{self, Constraint, Indicator, Row, Sense, Sos, SosKind, Var};

use crate::arrays::Array;
use crate::block::Block;
use crate::errors::{self, released};

/// Indices of variables, with a number for each.
pub(crate) type Terms = Vec<(usize, f64)>;
/// The lower side, the terms and the upper side.
pub(crate) type RawRow = (f64, Terms, f64);
/// The name, whether it is maximised, the terms and the constant.
pub(crate) type RawObjective = (String, bool, Terms, f64);

/// The bits of SciPy's `integrality`.
const INTEGER: u8 = 1;
const SEMI_CONTINUOUS: u8 = 2;

#[pyclass(module = "tailcut._core")]
#[derive(Clone)]
pub(crate) struct Model {
    file: ModelFile,
    /// The rows that follow those of `file`.
    blocks: Vec<Arc<Block>>,
    pub(crate) vars: Vars,
}

/// The variables of a model, by index.
#[derive(Clone)]
pub(crate) struct Vars(pub(crate) Vec<Var>);

impl Vars {
    fn get(&self, index: usize) -> PyResult<Var> {
        self.0
            .get(index)
            .copied()
            .ok_or_else(|| errors::input(format!("variable {index} is not in this model")))
    }

    pub(crate) fn terms<T>(&self, terms: Vec<(usize, T)>) -> PyResult<Vec<(Var, T)>> {
        terms.into_iter().map(|(index, number)| Ok((self.get(index)?, number))).collect()
    }

    pub(crate) fn row(&self, (lower, terms, upper): RawRow) -> PyResult<Constraint> {
        Ok(Constraint::between(lower, self.terms(terms)?, upper))
    }

    pub(crate) fn objective(
        &self,
        (name, maximize, terms, offset): RawObjective,
    ) -> PyResult<LinearObjective> {
        let mut objective = LinearObjective::new(name, sense(maximize), self.terms(terms)?);
        objective.offset = offset;
        Ok(objective)
    }
}

fn sense(maximize: bool) -> Sense {
    if maximize { Sense::Maximize } else { Sense::Minimize }
}

impl Model {
    fn of(file: ModelFile) -> Self {
        Self { vars: Vars(file.model.vars().collect()), file, blocks: Vec::new() }
    }

    /// Moves the rows of the blocks into the solver's model.
    fn settle(&mut self) {
        self.blocks.drain(..).for_each(|block| block.add_to(&mut self.file.model, &self.vars.0));
    }

    /// The solver's model, with every row.
    pub(crate) fn finish(mut self) -> solver::Model {
        self.settle();
        self.file.model
    }

    fn row(&self, index: usize) -> PyResult<Row> {
        self.file
            .model
            .rows()
            .nth(index)
            .ok_or_else(|| errors::input(format!("row {index} is not in this model")))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::of(ModelFile::new(solver::Model::default()))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        released(py, || format::read(&path).map(Self::of).map_err(|error| errors::in_file(&path, error)))
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        self.clone()
    }

    /// The model in the format that a file's name asks for.
    fn text(&mut self, path: PathBuf) -> PyResult<String> {
        self.settle();
        let text = Format::of_path(&path).and_then(|format| self.file.to_text(format));
        text.map_err(|error| errors::in_file(&path, error))
    }

    fn notes(&self) -> Vec<String> {
        self.file.notes.clone()
    }

    fn var_count(&self) -> usize {
        self.vars.0.len()
    }

    fn row_count(&self) -> usize {
        self.file.model.rows().len() + self.blocks.iter().map(|block| block.height()).sum::<usize>()
    }

    fn is_lp(&self) -> bool {
        let model = &self.file.model;
        !model.has_disjunctions() && !model.vars().any(|var| model.is_integer(var))
    }

    fn add_var(&mut self, cost: f64, lower: f64, upper: f64, kind: u8) -> usize {
        let model = &mut self.file.model;
        let var = model.add_continuous(cost, lower..=upper);
        model.set_integer(var, kind & INTEGER != 0);
        if kind & SEMI_CONTINUOUS != 0 {
            model.set_semi_continuous(var, lower, upper);
        }
        self.vars.0.push(var);
        var.index()
    }

    fn add_vars(&mut self, cost: Array<f64>, lower: Array<f64>, upper: Array<f64>, kind: Array<u8>) {
        for (((cost, lower), upper), kind) in cost.0.into_iter().zip(lower.0).zip(upper.0).zip(kind.0) {
            self.add_var(cost, lower, upper, kind);
        }
    }

    fn add_row(&mut self, row: RawRow, name: Option<String>) -> PyResult<usize> {
        self.settle();
        let row = self.file.model.add_row(self.vars.row(row)?);
        if let Some(name) = name {
            self.file.model.set_row_name(row, name);
        }
        Ok(row.index())
    }

    fn add_rows(&mut self, block: Block) -> PyResult<()> {
        self.blocks.push(Arc::new(block.checked(self.var_count())?));
        Ok(())
    }

    fn add_sos(&mut self, adjacent: bool, members: Terms) -> PyResult<()> {
        let kind = if adjacent { SosKind::Two } else { SosKind::One };
        self.file.model.add_sos(Sos::new(kind, self.vars.terms(members)?));
        Ok(())
    }

    fn add_indicator(&mut self, var: usize, value: bool, row: RawRow) -> PyResult<()> {
        self.file.model.add_indicator(Indicator::new(self.vars.get(var)?, value, self.vars.row(row)?));
        Ok(())
    }

    /// Replaces all objectives with this one.
    fn set_objective(&mut self, objective: RawObjective) -> PyResult<()> {
        self.vars.objective(objective)?.impose_on(&mut self.file.model);
        self.file.further_objectives.clear();
        Ok(())
    }

    fn set_sense(&mut self, maximize: bool, offset: f64) {
        self.file.model.set_sense(sense(maximize));
        self.file.model.set_offset(offset);
    }

    fn objectives(&self) -> Vec<RawObjective> {
        let raw = |objective: LinearObjective| {
            let terms = objective.terms.iter().map(|&(var, cost)| (var.index(), cost)).collect();
            (objective.name, objective.sense == Sense::Maximize, terms, objective.offset)
        };
        self.file.objectives().into_iter().map(raw).collect()
    }

    fn bounds(&self, var: usize) -> PyResult<(f64, f64)> {
        Ok(self.file.model.bounds(self.vars.get(var)?))
    }

    fn set_bounds(&mut self, var: usize, lower: f64, upper: f64) -> PyResult<()> {
        self.file.model.set_bounds(self.vars.get(var)?, lower, upper);
        Ok(())
    }

    fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> PyResult<()> {
        self.settle();
        let row = self.row(row)?;
        self.file.model.set_row_bounds(row, lower, upper);
        Ok(())
    }

    fn is_integer(&self, var: usize) -> PyResult<bool> {
        Ok(self.file.model.is_integer(self.vars.get(var)?))
    }

    fn var_name(&self, var: usize) -> PyResult<Option<&str>> {
        Ok(self.file.model.var_name(self.vars.get(var)?))
    }

    fn set_var_name(&mut self, var: usize, name: String) -> PyResult<()> {
        self.file.model.set_var_name(self.vars.get(var)?, name);
        Ok(())
    }

    fn row_name(&mut self, row: usize) -> PyResult<Option<&str>> {
        self.settle();
        Ok(self.file.model.row_name(self.row(row)?))
    }

    /// The distinct names that files and the command's JSON use.
    fn var_names(&self) -> Vec<String> {
        format::var_names(&self.file.model)
    }
}
