//! What an optimal basis tells: duals, reduced costs, ranges, and the basis itself.

use tailcut_solver::format::{self, ModelFile};
use tailcut_solver::{Outcome, Row, Settings, Solver, Var};

use super::listing::{Line, Sensitivity};
use super::log;
use super::options::Milp;
use super::result::Solution;
use crate::task::error::Error;
use crate::task::session::Session;

/// The limits of what follows a solve. None of it is traced.
pub(super) struct Analysis<'a> {
    pub(super) settings: &'a Settings,
    pub(super) must_stop: &'a dyn Fn() -> bool,
}

/// Adds what the flags ask for. If the outcome came from the tree, that takes a solve with the integer variables held.
pub(super) fn add(
    task: &Milp,
    session: &Session,
    file: &ModelFile,
    solver: &mut Solver,
    outcome: &Outcome,
    analysis: &Analysis,
    answer: &mut Solution,
) -> Result<(), Error> {
    let mut fixed = None;
    if let (None, Some(values)) = (outcome.basis(), outcome.values()) {
        let mut solver = solver.fixed(values)?;
        fixed = Some((solver.solve(&analysis.settings.clone().node_limit(u64::MAX))?, solver));
    }
    let is_linear = solver.model().is_linear();
    let integers: Vec<bool> = solver.model().vars().map(|var| solver.model().is_integer(var)).collect();
    let rows = solver.model().rows().len();
    let (outcome, solver) = fixed.as_mut().map_or((outcome, solver), |(outcome, solver)| (outcome, solver));
    let Some(basis) = outcome.basis() else {
        session.note("note: there is no optimal basis, so there are no duals and no basis is written");
        return Ok(());
    };
    if is_linear {
        // Of several optima, the answer must be the one that the duals speak of.
        *answer = Solution::of(outcome);
    } else {
        session
            .note("note: duals and ranges are those of the LP that is left with the integer variables held");
    }
    if task.sensitivity {
        answer.sensitivity = list(solver, outcome, &integers, rows, analysis.must_stop);
    }
    task.write_basis.as_ref().map_or(Ok(()), |path| {
        let text = format::basis_text(file, basis).map_err(|error| Error::in_file(path, error))?;
        session.write_file(path, |out| out.write_all(text.as_bytes()))
    })
}

/// The ends of the range of a cost or a side that has this size.
fn ends(range: (f64, f64), size: f64) -> [f64; 2] {
    <[f64; 2]>::from(range).map(|end| log::unless_cancelled(end, size))
}

/// Each range takes a solve with the basis, so those that there is no time for are left out.
/// The solver may be that of the LP with the `integers` held, of whose rows the model has the first `rows`.
fn list(
    solver: &mut Solver,
    outcome: &Outcome,
    integers: &[bool],
    rows: usize,
    must_stop: &dyn Fn() -> bool,
) -> Option<Sensitivity> {
    let (values, duals, reduced_costs) = (outcome.values()?, outcome.duals()?, outcome.reduced_costs()?);
    let model = solver.model();
    let vars: Vec<_> = model.vars().zip(format::var_names(model)).collect();
    let rows: Vec<_> = model.rows().zip(format::row_names(model)).take(rows).collect();
    let of_var = |(var, name): (Var, String)| {
        let range = if integers[var.index()] || must_stop() { None } else { solver.cost_range(var) };
        let range = range.map(|range| ends(range, solver.model().cost(var).abs()));
        Line { name, numbers: [values[var.index()], reduced_costs[var.index()]], range }
    };
    let vars = vars.into_iter().map(of_var).collect();
    let of_row = |(row, name): (Row, String)| {
        let range = if must_stop() { None } else { solver.side_range(row) };
        let terms = solver.model().constraint(row).terms().iter().map(|&(var, a)| a * values[var.index()]);
        let (sum, size) = (terms.clone().sum(), terms.map(f64::abs).sum());
        let range = range.map(|range| ends(range, size));
        Line { name, numbers: [log::unless_cancelled(sum, size), duals[row.index()]], range }
    };
    Some(Sensitivity::new(vars, rows.into_iter().map(of_row).collect()))
}
