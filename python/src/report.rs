//! A result of `tailcut solve`, kept on this side so that none of it goes through JSON unless it is asked for.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use tailcut::report::{self, Choice, view};
use tailcut::task;

use crate::arrays::{Floats, dict};
use crate::errors::{self, released};
use crate::threads::on_own_threads;

#[pyclass(frozen, module = "tailcut._core")]
pub(crate) struct Report(pub(crate) report::Report);

/// The scenario, the place's id and demand, and its site's id and distance.
type Assignment<'a> = (usize, &'a str, f64, Option<&'a str>, Option<f64>);

fn written(py: Python<'_>, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()> + Send) -> PyResult<String> {
    released(py, || {
        let mut bytes = Vec::new();
        on_own_threads(|| write(&mut bytes))?.map_err(errors::input)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    })
}

impl Report {
    /// The report with a point put forward.
    fn choosing(&self, point: usize) -> PyResult<Cow<'_, report::Report>> {
        if self.0.chosen() == Some(point) {
            return Ok(Cow::Borrowed(&self.0));
        }
        let cost = self.0.frontiers().next().and_then(|curve| Some(curve.points.get(point)?.cost));
        let cost = cost.ok_or_else(|| PyIndexError::new_err(format!("there is no point {point}")))?;
        Ok(Cow::Owned(self.0.clone().choose(Choice::Budget(cost))))
    }
}

#[pymethods]
impl Report {
    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        released(py, || report::Report::read_json(text.as_bytes()).map(Self).map_err(errors::input))
    }

    fn chosen(&self) -> Option<usize> {
        self.0.chosen()
    }

    fn curves<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let instance = self.0.instance();
        let ids: Vec<_> = instance.sites().map(|site| PyString::new(py, &instance.site(site).id)).collect();
        let point = |point: &view::Point<'_>| {
            let open = PyList::new(py, point.open.iter().map(|site| &ids[site.index()]))?;
            let uncovered: Vec<f64> = point.uncovered.iter().map(|loss| loss.to_f64()).collect();
            Ok((point.cost.to_f64(), point.cvar, point.lower_bound, open, Floats(uncovered)))
        };
        let curve = |curve: view::Curve<'_>| {
            let points = curve.points.iter().map(point).collect::<PyResult<Vec<_>>>()?;
            Ok(
                dict!(py, "alpha": curve.alpha, "radius": curve.radius, "name": curve.name, "complete": curve.complete, "gap": curve.gap, "points": points),
            )
        };
        self.0.frontiers().map(curve).collect()
    }

    /// Where each place goes in each of these scenarios.
    fn assignments(
        &self,
        py: Python<'_>,
        point: usize,
        scenarios: Vec<usize>,
    ) -> PyResult<Vec<Assignment<'_>>> {
        let instance = self.0.instance();
        let row = |view::Visit { scenario, place, site, demand, distance, .. }| {
            let site = site.map(|site| &*instance.site(site).id);
            (scenario + 1, &*instance.place(place).id, demand.to_f64(), site, distance)
        };
        let visits =
            released(py, || on_own_threads(|| self.0.visits(point, &scenarios))?.map_err(errors::input))?;
        Ok(visits.into_iter().map(row).collect())
    }

    fn rule(&self) -> String {
        self.0.instance().rule().to_string()
    }

    fn scenario(&self, reference: &str) -> Option<usize> {
        self.0.find_scenario(reference)
    }

    fn appraisal(&self, py: Python<'_>, point: usize) -> PyResult<String> {
        let report = self.choosing(point)?;
        written(py, |out| out.write_all(report.appraisal_json()?.as_bytes()))
    }

    fn json(&self, py: Python<'_>, assignments: bool) -> PyResult<String> {
        written(py, |out| self.0.write_json(out, assignments))
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        written(py, |out| self.0.write_text(out))
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        written(py, |out| self.0.write_html(out))
    }

    fn frontier_csv(&self, py: Python<'_>) -> PyResult<String> {
        written(py, |out| self.0.write_frontier_csv(out))
    }

    fn geojson(&self, py: Python<'_>, point: usize, scenario: Option<usize>) -> PyResult<String> {
        let mut report = self.choosing(point)?;
        if let Some(scenario) = scenario {
            report = Cow::Owned(report.into_owned().in_scenario(scenario));
        }
        written(py, |out| report.write_geojson(out))
    }
}

/// Writes a file whole or not at all.
#[pyfunction]
pub(crate) fn write_file(py: Python<'_>, path: PathBuf, contents: &[u8]) -> PyResult<()> {
    released(py, || {
        task::write_file(&path, |out| Write::write_all(out, contents))
            .map_err(|error| errors::in_file(&path, format_args!("cannot write: {error}")))
    })
}
