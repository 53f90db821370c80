//! What an optimal basis tells: duals, reduced costs, ranges, and the basis itself.

use serde_json::{Map, Value, json};
use tailcut_solver::format::{self, ModelFile};
use tailcut_solver::{Model, Outcome, Settings, Solver};

use super::args::Args;
use super::log;
use super::result::{Answer, Part};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::research::json;
use crate::report::text::Table;

/// The limits of what follows a solve. None of it is traced.
pub(super) struct Analysis<'a> {
    pub(super) settings: &'a Settings,
    pub(super) must_stop: &'a dyn Fn() -> bool,
}

/// Adds what the flags ask for. If the outcome came from the tree, that takes a solve with the integer variables held.
pub(super) fn add(
    args: &Args,
    file: &ModelFile,
    solver: &mut Solver,
    outcome: &Outcome,
    analysis: &Analysis,
    answer: &mut Answer,
) -> Result<(), Failure> {
    let mut fixed = None;
    if let (None, Some(values)) = (outcome.basis(), outcome.values()) {
        let mut solver = solver.fixed(values)?;
        fixed = Some((solver.solve(&analysis.settings.clone().node_limit(u64::MAX))?, solver));
    }
    let is_linear = solver.model().is_linear();
    let model = args.sensitivity.then(|| solver.model().clone());
    let (outcome, solver) = fixed.as_mut().map_or((outcome, solver), |(outcome, solver)| (outcome, solver));
    let Some(basis) = outcome.basis() else {
        output::note("note: there is no optimal basis, so there are no duals and no basis is written");
        return Ok(());
    };
    if is_linear {
        // Of several optima, the answer must be the one that the duals speak of.
        *answer = Answer::of(outcome);
    } else {
        output::note(
            "note: duals and ranges are those of the LP that is left with the integer variables held",
        );
    }
    answer.parts.extend(model.and_then(|model| part(&model, solver, outcome, analysis.must_stop)));
    args.write_basis.as_ref().map_or(Ok(()), |path| {
        let text = format::basis_text(file, basis).map_err(|error| Failure::in_file(path, error))?;
        output::write_file(path, |out| out.write_all(text.as_bytes()))
    })
}

/// One table, as text and as JSON.
struct Listing {
    keys: [&'static str; 3],
    table: Table,
    json: Map<String, Value>,
}

impl Listing {
    fn new(header: [&str; 5], keys: [&'static str; 3]) -> Self {
        Self { keys, table: Table::new(header).align_left([0]), json: Map::new() }
    }

    fn push(&mut self, name: String, numbers: [f64; 2], range: Option<[f64; 2]>) {
        let ends = range.map_or(["-".into(), "-".into()], |ends| ends.map(log::rounded));
        self.table.push([name.clone()].into_iter().chain(numbers.map(log::rounded)).chain(ends));
        let ([first, second, third], numbers) = (self.keys, numbers.map(json::number));
        self.json.insert(
            name,
            json!({first: numbers[0], second: numbers[1], third: range.map(|ends| ends.map(json::number))}),
        );
    }
}

/// The ends of the range of a cost or a side that has this size.
fn ends(range: (f64, f64), size: f64) -> [f64; 2] {
    <[f64; 2]>::from(range).map(|end| log::unless_cancelled(end, size))
}

/// Each range takes a solve with the basis, so those that there is no time for are left out.
fn part(model: &Model, solver: &mut Solver, outcome: &Outcome, must_stop: &dyn Fn() -> bool) -> Option<Part> {
    let header = ["Variable", "Value", "Reduced cost", "Cost from", "Cost to"];
    let mut vars = Listing::new(header, ["value", "reduced_cost", "cost_range"]);
    let (values, duals, reduced_costs) = (outcome.values()?, outcome.duals()?, outcome.reduced_costs()?);
    for (var, name) in model.vars().zip(format::var_names(model)) {
        let range = if model.is_integer(var) || must_stop() { None } else { solver.cost_range(var) };
        let range = range.map(|range| ends(range, model.cost(var).abs()));
        vars.push(name, [values[var.index()], reduced_costs[var.index()]], range);
    }
    let mut rows =
        Listing::new(["Row", "Activity", "Dual", "Side from", "Side to"], ["activity", "dual", "side_range"]);
    for (row, name) in model.rows().zip(format::row_names(model)) {
        let range = if must_stop() { None } else { solver.side_range(row) };
        let terms = model.constraint(row).terms().iter().map(|&(var, a)| a * values[var.index()]);
        let (sum, size) = (terms.clone().sum(), terms.map(f64::abs).sum());
        let range = range.map(|range| ends(range, size));
        rows.push(name, [log::unless_cancelled(sum, size), duals[row.index()]], range);
    }
    let text = format!("{}\n{}", vars.table, rows.table);
    Some(Part { key: "sensitivity", json: json!({"variables": vars.json, "rows": rows.json}), text })
}
