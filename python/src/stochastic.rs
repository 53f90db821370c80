//! Two-stage programs. A program is a copy of its models, so Python may change those afterwards.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::Sense;
use tailcut::solver::format::ModelFile;
use tailcut::stochastic::{
    self, Algorithm, Counters, Options, Plan, Progress, ProgressHook, Risk, Sample, Scenario, Shape, smps,
};

use crate::arrays::{Floats, dict};
use crate::errors::{self, of_task, released};
use crate::model::Model;
use crate::settings::choice;
use crate::watch::Watch;

/// A scenario's changes, with rows and variables by index.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct RawScenario {
    probability: f64,
    side: Vec<(i64, f64)>,
    sides: Vec<(i64, f64, f64)>,
    bounds: Vec<(usize, f64, f64)>,
    costs: Vec<(usize, f64)>,
    coefficients: Vec<(i64, usize, f64)>,
}

impl RawScenario {
    fn of(self, second: &mut Model) -> PyResult<Scenario> {
        let mut scenario = Scenario::new(self.probability);
        for (row, side) in self.side {
            scenario = scenario.side(second.row(row)?, side);
        }
        for (row, lower, upper) in self.sides {
            scenario = scenario.sides(second.row(row)?, lower, upper);
        }
        for (var, lower, upper) in self.bounds {
            scenario = scenario.bounds(second.var(var)?, lower, upper);
        }
        for (var, cost) in self.costs {
            scenario = scenario.cost(second.var(var)?, cost);
        }
        for (row, var, coefficient) in self.coefficients {
            scenario = scenario.coefficient(second.row(row)?, second.var(var)?, coefficient);
        }
        Ok(scenario)
    }
}

/// The keywords of a run.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Keywords {
    alpha: f64,
    risk_weight: f64,
    model: String,
    scenarios: Option<usize>,
    seed: u64,
    fresh: Option<usize>,
    gap: Option<f64>,
    time_limit: Option<f64>,
    threads: usize,
    level_method: bool,
    method: String,
    step: Option<f64>,
}

impl Keywords {
    fn options(self, watch: &Watch) -> PyResult<Options> {
        let mut options = Options::default();
        options.risk = Risk { alpha: self.alpha, weight: self.risk_weight };
        options.formulation = choice("model", &self.model)?;
        options.sample = self.scenarios.map(|count| Sample::new(count, self.seed));
        options.sample.iter_mut().for_each(|sample| sample.fresh = self.fresh);
        options.time_limit = match self.time_limit {
            Some(seconds @ 0.0..) => Duration::try_from_secs_f64(seconds).ok(),
            Some(_) => return Err(errors::input("time_limit is a number of seconds, or None")),
            None => None,
        };
        (options.gap, options.threads, options.level_method) = (self.gap, self.threads, self.level_method);
        (options.method, options.step, options.interrupt) =
            (choice("method", &self.method)?, self.step, watch.interrupt.clone());
        let watch = watch.clone();
        options.progress = Some(ProgressHook::new(move |progress| match progress {
            Progress::Bounds { objective, bound } => {
                watch.show(&[("objective", objective), ("bound", bound)])
            }
            Progress::Points(count) => watch.show(&[("points", count as f64)]),
            _ => {}
        }));
        Ok(options)
    }
}

#[pyclass(frozen, module = "tailcut._core")]
pub(crate) struct Program(stochastic::Program);

#[pymethods]
impl Program {
    #[new]
    fn new(
        first: &Bound<'_, Model>,
        second: &Bound<'_, Model>,
        links: Vec<(usize, usize)>,
        factors: Vec<Vec<RawScenario>>,
    ) -> PyResult<Self> {
        let (first, mut second) = (first.try_borrow()?.clone(), second.try_borrow()?.clone());
        let links: Vec<_> = links
            .into_iter()
            .map(|(var, stand_in)| Ok((first.var(var)?, second.var(stand_in)?)))
            .collect::<PyResult<_>>()?;
        let scenarios =
            |factor: Vec<RawScenario>| factor.into_iter().map(|raw| raw.of(&mut second)).collect();
        let factors = factors.into_iter().map(scenarios).collect::<PyResult<_>>()?;
        stochastic::Program::with_factors(first.finish(), &second.finish(), &links, factors)
            .map(Self)
            .map_err(of_task)
    }

    #[staticmethod]
    fn read(py: Python<'_>, core: PathBuf, time: PathBuf, stoch: PathBuf) -> PyResult<Self> {
        released(py, || smps::read(core, time, stoch).map(Self).map_err(of_task))
    }

    fn first_stage(&self) -> Model {
        Model::of(ModelFile::new(self.0.first_stage()))
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn summary(&self) -> String {
        self.0.summary()
    }

    fn extensive_form(&self, py: Python<'_>, keywords: Keywords, watch: &Watch) -> PyResult<Model> {
        let options = keywords.options(watch)?;
        released(py, || self.0.extensive_form(&options).map(ModelFile::new).map(Model::of).map_err(of_task))
    }

    fn solve<'py>(&self, py: Python<'py>, keywords: Keywords, watch: &Watch) -> PyResult<Bound<'py, PyDict>> {
        let options = keywords.options(watch)?;
        let solution = released(py, || self.0.solve(&options).map_err(of_task))?;
        let found = work(py, solution.algorithm, solution.counters)?;
        let plan = solution.plan.map(|own| plan(py, own)).transpose()?;
        found.update(
            dict!(py, "status": solution.status.name(), "bound": solution.bound, "plan": plan).as_mapping(),
        )?;
        Ok(found)
    }

    fn frontier<'py>(
        &self,
        py: Python<'py>,
        keywords: Keywords,
        watch: &Watch,
    ) -> PyResult<Bound<'py, PyDict>> {
        let options = keywords.options(watch)?;
        let mut frontier = released(py, || self.0.frontier(&options).map_err(of_task))?;
        if self.0.first_stage().sense() == Sense::Maximize {
            frontier.points.reverse();
        }
        let shape = match frontier.shape {
            Shape::Points => "points",
            Shape::Polyline => "polyline",
            _ => "grid",
        };
        let points = frontier.points.into_iter().map(|own| plan(py, own)).collect::<PyResult<Vec<_>>>()?;
        let found = work(py, frontier.algorithm, frontier.counters)?;
        found.update(
            dict!(py, "complete": frontier.is_complete, "shape": shape, "points": points).as_mapping(),
        )?;
        Ok(found)
    }
}

fn plan(py: Python<'_>, plan: Plan) -> PyResult<Bound<'_, PyDict>> {
    let estimate = plan
        .estimate
        .map(|own| (own.scenarios, own.infeasible, own.recourse, own.interval.map(<(f64, f64)>::from)));
    Ok(dict!(py,
        "values": Floats(plan.values),
        "cost": plan.cost,
        "recourse": plan.recourse,
        "mean": plan.mean,
        "cvar": plan.cvar,
        "estimate": estimate,
    ))
}

fn work(py: Python<'_>, algorithm: Algorithm, counters: Counters) -> PyResult<Bound<'_, PyDict>> {
    let counters = dict!(py,
        "scenarios": counters.scenarios,
        "scenarios_in_form": counters.scenarios_in_form,
        "trial_points": counters.trial_points,
        "linear_solves": counters.linear_solves,
        "integer_solves": counters.integer_solves,
        "optimality_cuts": counters.optimality_cuts,
        "subset_cuts": counters.subset_cuts,
        "feasibility_cuts": counters.feasibility_cuts,
        "nodes": counters.nodes,
    );
    Ok(dict!(py, "method": algorithm.name(), "counters": counters))
}
