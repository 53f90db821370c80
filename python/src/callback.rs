//! A Python function as the solver's callback.
//!
//! Python gets a copy of what a context shows, and answers with a list of requests. It holds no pointer into the
//! search, so a context that is kept too long can do no harm. The first exception is kept here, whatever the search
//! makes of it, and no Python is called after it.

use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailcut::solver::{Branch, Callback, CallbackError, Context, Contexts, Counters, Progress};

use crate::arrays::{Array, Floats, dict};
use crate::errors;
use crate::raw::{RawRow, Vars};
use crate::watch::{Watch, lock};

const CONTEXTS: [(&str, Contexts); 5] = [
    ("candidate", Contexts::CANDIDATE),
    ("relaxation", Contexts::RELAXATION),
    ("branching", Contexts::BRANCHING),
    ("progress", Contexts::PROGRESS),
    ("every_node", Contexts::EVERY_NODE),
];

/// The names of the contexts that are wanted, and the function that takes them all.
pub(crate) type Handler = (Vec<String>, Py<PyAny>);

/// A child of a node, with what is promised, guessed and kept for it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Child {
    rows: Vec<RawRow>,
    bound: Option<f64>,
    estimate: Option<f64>,
    data: Option<Py<PyAny>>,
}

pub(crate) struct Bridge<'a> {
    wanted: Contexts,
    function: Py<PyAny>,
    vars: &'a Vars,
    /// Where the search's progress is shown.
    watch: Option<&'a Watch>,
    raised: Mutex<Option<PyErr>>,
}

impl<'a> Bridge<'a> {
    pub(crate) fn new((names, function): Handler, vars: &'a Vars, watch: Option<&'a Watch>) -> Self {
        let named = CONTEXTS.iter().filter(|context| names.iter().any(|name| name == context.0));
        let wanted = named.fold(Contexts::NONE, |all, context| all | context.1);
        Self { wanted, function, vars, watch, raised: Mutex::default() }
    }

    /// Whether the function wants more than to see the progress.
    pub(crate) fn steers(&self) -> bool {
        !Contexts::PROGRESS.contains(self.wanted)
    }

    /// Fails with the function's exception, if it raised one.
    pub(crate) fn check(&self) -> PyResult<()> {
        lock(&self.raised).take().map_or(Ok(()), Err)
    }

    fn call(&self, py: Python<'_>, mut context: Context<'_>) -> PyResult<()> {
        let (name, view) = self.view(py, &context)?;
        let common = progress(&mut context).ok_or_else(|| errors::input("an unknown context"))?;
        view.update(counters(py, common.counters())?.as_mapping())?;
        let shared = dict!(py,
            "bound": common.bound(),
            "incumbent": common.incumbent().map(Floats),
            "incumbent_objective": common.incumbent_objective(),
            "elapsed": common.elapsed().as_secs_f64(),
            "variables": self.vars.0.len(),
            "thread": common.thread(),
        );
        view.update(shared.as_mapping())?;
        let requests: Vec<(String, Bound<'_, PyAny>)> =
            self.function.bind(py).call1((name, view))?.extract()?;
        requests.iter().try_for_each(|(request, argument)| self.grant(&mut context, request, argument))
    }

    /// What one kind of context shows beside its progress.
    fn view<'py>(
        &self,
        py: Python<'py>,
        context: &Context<'_>,
    ) -> PyResult<(&'static str, Bound<'py, PyDict>)> {
        // Relaxations and branchings have these methods in common, but no trait.
        macro_rules! node {
            ($at:ident) => {{
                let ends = self.vars.0.iter().flat_map(|&var| <[f64; 2]>::from($at.bounds(var)));
                dict!(py,
                    "point": Floats($at.point()),
                    "objective": $at.objective(),
                    "bounds": Floats(Vec::from_iter(ends)),
                    "relaxation_status": format!("{:?}", $at.relaxation_status()).to_lowercase(),
                    "is_integral": $at.is_integral(),
                    "data": $at.data::<Py<PyAny>>(),
                    "depth": $at.depth(),
                    "node": $at.node(),
                    "parent": $at.parent(),
                    "node_bound": $at.node_bound(),
                    "in_main_tree": $at.is_in_main_tree(),
                )
            }};
        }
        Ok(match context {
            Context::Candidate(at) => {
                let (point, ray) = (at.point().map(Floats), at.ray().map(Floats));
                let origin = format!("{:?}", at.origin());
                (
                    "candidate",
                    dict!(py, "point": point, "ray": ray, "objective": at.objective(), "origin": origin),
                )
            }
            Context::Relaxation(at) => {
                let view = node!(at);
                view.set_item("round", at.round())?;
                view.set_item("after_cut_loop", at.is_after_cut_loop())?;
                ("relaxation", view)
            }
            Context::Branching(at) => ("branching", node!(at)),
            _ => ("progress", PyDict::new(py)),
        })
    }

    fn grant(&self, context: &mut Context<'_>, request: &str, argument: &Bound<'_, PyAny>) -> PyResult<()> {
        let row = || self.vars.row(argument.extract()?);
        match (request, context) {
            ("reject", Context::Candidate(at)) => at.reject(row()?),
            ("reject_without_row", Context::Candidate(at)) => at.reject_without_row(),
            ("raise_bound", Context::Relaxation(at)) => at.raise_bound(argument.extract()?),
            ("raise_bound", Context::Branching(at)) => at.raise_bound(argument.extract()?),
            ("add_cut", Context::Relaxation(at)) => at.add_cut(row()?),
            ("add_lazy_row", Context::Relaxation(at)) => at.add_lazy_row(row()?),
            ("set_data", Context::Relaxation(at)) => at.set_data(argument.clone().unbind()),
            ("set_data", Context::Branching(at)) => at.set_data(argument.clone().unbind()),
            ("add_permanent_cut", Context::Relaxation(at)) => at.add_permanent_cut(row()?),
            ("add_local_cut", Context::Relaxation(at)) => at.add_local_cut(row()?),
            ("leave_cut_loop", Context::Relaxation(at)) => at.leave_cut_loop(),
            ("prune", Context::Branching(at)) => at.prune(),
            ("make_branch", Context::Branching(at)) => at.make_branch(self.branch(argument.extract()?)?),
            (_, context) => match (request, progress(context)) {
                ("post_solution", Some(at)) => at.post_solution(argument.extract::<Array<f64>>()?.0),
                ("post_partial_solution", Some(at)) => {
                    at.post_partial_solution(self.vars.terms(argument.extract()?)?)
                }
                ("abort", Some(at)) => at.abort(),
                _ => return Err(errors::input(format!("this context cannot {request}"))),
            },
        }
        Ok(())
    }

    fn branch(&self, child: Child) -> PyResult<Branch> {
        let mut branch = Branch::new();
        for row in child.rows {
            branch = branch.row(self.vars.row(row)?);
        }
        branch = child.bound.into_iter().fold(branch, Branch::bound);
        branch = child.estimate.into_iter().fold(branch, Branch::estimate);
        Ok(child.data.into_iter().fold(branch, Branch::data))
    }
}

fn progress<'a, 'b>(context: &'a mut Context<'b>) -> Option<&'a mut Progress<'b>> {
    match context {
        Context::Candidate(at) => Some(at),
        Context::Relaxation(at) => Some(at),
        Context::Branching(at) => Some(at),
        Context::Progress(at) => Some(at),
        _ => None,
    }
}

pub(crate) fn counters(py: Python<'_>, counters: Counters) -> PyResult<Bound<'_, PyDict>> {
    Ok(dict!(py,
        "nodes": counters.nodes,
        "open_nodes": counters.open_nodes,
        "iterations": counters.iterations,
        "user_cuts": counters.user_cuts,
        "lazy_rows": counters.lazy_rows,
    ))
}

impl Callback for Bridge<'_> {
    fn contexts(&self) -> Contexts {
        if self.watch.is_some() { self.wanted | Contexts::PROGRESS } else { self.wanted }
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        if let Context::Progress(at) = &context {
            if let Some(watch) = self.watch {
                let (best, counters) = (at.incumbent_objective().unwrap_or(f64::NAN), at.counters());
                let effort = match counters.nodes {
                    0 => ("iterations", counters.iterations as f64),
                    nodes => ("nodes", nodes as f64),
                };
                watch.show(&[effort, ("best", best), ("bound", at.bound())]);
            }
            if !self.wanted.contains(Contexts::PROGRESS) {
                return Ok(());
            }
        }
        let answered = Python::try_attach(|py| {
            if lock(&self.raised).is_some() {
                return false;
            }
            let Err(error) = self.call(py, context) else { return true };
            // A later exception is dropped only after the lock, as that can run Python code.
            let mut later = Some(error);
            let mut first = lock(&self.raised);
            if first.is_none() {
                *first = later.take();
            }
            false
        });
        if answered == Some(true) { Ok(()) } else { Err("the Python function did not return".into()) }
    }
}
