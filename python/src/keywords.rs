//! Python's plain values as the keywords of a task, and its tables as inputs in memory.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList};
use tailcut::input::{self, Cell, Column};
use tailcut::task::{Keywords, Value};

use crate::arrays::Array;

#[pyclass(frozen, module = "tailcut._core")]
pub(crate) struct Input(input::Input);

#[pymethods]
impl Input {
    #[staticmethod]
    fn of_bytes(name: &str, contents: &[u8]) -> Self {
        Self(input::Input::bytes(name, contents))
    }

    /// Each column is a header with its cells, which are floats and texts.
    #[staticmethod]
    fn of_columns(name: &str, columns: Vec<(String, Bound<'_, PyList>)>) -> PyResult<Self> {
        let cell = |value: Bound<'_, PyAny>| match value.cast::<PyFloat>() {
            Ok(number) => Ok(Cell::Number(number.value())),
            Err(_) => value.extract().map(Cell::Text),
        };
        let column = |(header, cells): (String, Bound<'_, PyList>)| {
            Ok(Column::new(header, cells.iter().map(cell).collect::<PyResult<Vec<_>>>()?))
        };
        Ok(Self(input::Input::columns(name, columns.into_iter().map(column).collect::<PyResult<_>>()?)))
    }

    #[staticmethod]
    fn of_matrix(name: &str, rows: Vec<Array<f64>>) -> Self {
        Self(input::Input::matrix(name, rows.into_iter().map(|row| row.0).collect()))
    }
}

pub(crate) fn of(keywords: &Bound<'_, PyDict>) -> PyResult<Keywords> {
    Ok(pairs(keywords)?.into_iter().collect())
}

fn pairs(dict: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Value)>> {
    dict.iter().map(|(key, own)| Ok((key.extract()?, value(&own)?))).collect()
}

fn value(given: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if given.is_none() {
        Value::Nothing
    } else if let Ok(switch) = given.cast::<PyBool>() {
        Value::Switch(switch.is_true())
    } else if let Ok(number) = given.cast::<PyFloat>() {
        Value::Number(number.value())
    } else if let Ok(items) = given.cast::<PyList>() {
        Value::List(items.iter().map(|item| value(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(dict) = given.cast::<PyDict>() {
        Value::Pairs(pairs(dict)?)
    } else if let Ok(input) = given.cast::<Input>() {
        Value::Input(input.get().0.clone())
    } else if let Ok(text) = given.extract() {
        Value::Text(text)
    } else {
        // Only a path can be a string that is not Unicode.
        Value::Input(given.extract::<PathBuf>()?.into())
    })
}
