//! A model as plain lists, which `pickle` can store. Unlike a model file, they keep every name and number as it is.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::format::ModelFile;
use tailcut::solver::{Indicator, Model, Sos, SosKind};

use crate::errors;
use crate::raw::{self, RawObjective, RawRow, Terms, Vars};

/// The version of the state. That with no `format` is 1, and has nothing removed.
const FORMAT: u32 = 2;

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct State {
    #[pyo3(default)]
    format: u32,
    name: String,
    notes: Vec<String>,
    objectives: Vec<RawObjective>,
    variables: Vec<Variable>,
    rows: Vec<Named<RawRow>>,
    /// Whether each is of type 2, and its members.
    sets: Vec<Named<(bool, Terms)>>,
    /// The switch, the value that turns it on, and the row.
    indicators: Vec<Named<(usize, bool, RawRow)>>,
    /// The empty places among the variables, and among the rows.
    #[pyo3(default)]
    removed: (Vec<usize>, Vec<usize>),
}

type Named<T> = (Option<String>, T);

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Variable {
    name: Option<String>,
    bounds: (f64, f64),
    is_integer: bool,
    semi_range: Option<(f64, f64)>,
}

impl State {
    pub(crate) fn of(file: &ModelFile) -> Self {
        let (model, own) = (&file.model, |name: Option<&str>| name.map(String::from));
        let variable = |var| Variable {
            name: own(model.var_name(var)),
            bounds: model.bounds(var),
            is_integer: model.is_integer(var),
            semi_range: model.semi_range(var),
        };
        let set = |set: &Sos| (own(set.name()), (set.kind() == SosKind::Two, raw::terms(set.members())));
        let indicator =
            |it: &Indicator| (own(it.name()), (it.var().index(), it.value(), raw::row(it.constraint())));
        Self {
            format: FORMAT,
            removed: raw::removed(model),
            name: model.name().into(),
            notes: file.notes.clone(),
            objectives: raw::objectives(file),
            variables: model.vars().map(variable).collect(),
            rows: model
                .rows()
                .map(|row| (own(model.row_name(row)), raw::row(model.constraint(row))))
                .collect(),
            sets: model.sos().iter().map(set).collect(),
            indicators: model.indicators().iter().map(indicator).collect(),
        }
    }

    pub(crate) fn restore(state: &Bound<'_, PyDict>) -> PyResult<ModelFile> {
        match state.get_item("format")?.map(|format| format.extract::<u32>()).transpose()? {
            Some(format) if format > FORMAT => {
                Err(errors::input(format!("the model was pickled in format {format}, by a later tailcut")))
            }
            _ => state.extract::<Self>()?.into_file(),
        }
    }

    fn into_file(self) -> PyResult<ModelFile> {
        let mut file = ModelFile::new(Model::default());
        let model = &mut file.model;
        model.set_name(self.name);
        for Variable { name, bounds, is_integer, semi_range } in self.variables {
            let var = model.add_continuous(0.0, ..);
            semi_range.into_iter().for_each(|(lower, upper)| model.set_semi_continuous(var, lower, upper));
            model.set_bounds(var, bounds.0, bounds.1);
            model.set_integer(var, is_integer);
            name.into_iter().for_each(|name| model.set_var_name(var, name));
        }
        let vars = Vars(model.vars().collect());
        for (name, row) in self.rows {
            let row = model.add_row(vars.row(row)?);
            name.into_iter().for_each(|name| model.set_row_name(row, name));
        }
        for (name, (adjacent, members)) in self.sets {
            model.add_sos(name.into_iter().fold(raw::sos(adjacent, vars.terms(members)?), Sos::named));
        }
        for (name, (var, value, row)) in self.indicators {
            let indicator = Indicator::new(vars.get(var)?, value, vars.row(row)?);
            model.add_indicator(name.into_iter().fold(indicator, Indicator::named));
        }
        model.remove_vars(&Vec::from_iter(self.removed.0.into_iter().filter_map(|index| model.var(index))));
        model.remove_rows(&Vec::from_iter(self.removed.1.into_iter().filter_map(|index| model.row(index))));
        let mut objectives = self.objectives.into_iter().map(|objective| vars.objective(objective));
        if let Some(own) = objectives.next().transpose()? {
            own.impose_on(model);
            file.objective_name = own.name;
        }
        (file.further_objectives, file.notes) = (objectives.collect::<PyResult<_>>()?, self.notes);
        Ok(file)
    }
}
