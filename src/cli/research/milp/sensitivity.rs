//! What an optimal basis tells: duals, reduced costs, ranges, and the basis itself.

use serde_json::{Map, Value, json};
use tailcut_solver::format::{self, ModelFile};
use tailcut_solver::{Lp, LpStatus, Model, Settings};

use super::args::Args;
use super::result::{Answer, Part};
use super::{log, round_off};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::research::json;
use crate::report::text::Table;

/// Solves `lp`, with any integer variables held at the answer's values, and adds what the flags ask for.
pub(super) fn add(
    args: &Args,
    file: &ModelFile,
    lp: &mut Lp,
    settings: &Settings,
    must_stop: &dyn Fn() -> bool,
    answer: &mut Answer,
) -> Result<(), Failure> {
    let model = &file.model;
    let integers: Vec<_> = model.vars().filter(|&var| model.is_integer(var)).collect();
    if let Some(values) = answer.values() {
        integers.iter().try_for_each(|&var| lp.set_bounds(var, values[var.index()], values[var.index()]))?;
    }
    if answer.values().is_none() || lp.solve(settings)? != LpStatus::Optimal {
        output::note("note: there is no optimal basis, so there are no duals and no basis is written");
        return Ok(());
    }
    if integers.is_empty() {
        // Of several optima, the answer must be the one that the duals speak of.
        answer.solution = Some((model.objective_value(&lp.values()), lp.values()));
    } else {
        output::note(
            "note: duals and ranges are those of the LP that is left with the integer variables held",
        );
    }
    if args.sensitivity {
        answer.parts.push(part(model, lp, must_stop));
    }
    args.write_basis.as_ref().map_or(Ok(()), |path| {
        let text = format::basis_text(file, &lp.basis()).map_err(|error| Failure::in_file(path, error))?;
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
    <[f64; 2]>::from(range).map(|end| round_off::unless_cancelled(end, size))
}

/// Each range takes a solve with the basis, so those that there is no time for are left out.
fn part(model: &Model, lp: &mut Lp, must_stop: &dyn Fn() -> bool) -> Part {
    let header = ["Variable", "Value", "Reduced cost", "Cost from", "Cost to"];
    let mut vars = Listing::new(header, ["value", "reduced_cost", "cost_range"]);
    let values = round_off::values(model, &lp.values());
    let duals: Vec<f64> = model.rows().map(|row| lp.dual(row)).collect();
    let reduced_costs: Vec<f64> = model.vars().map(|var| lp.reduced_cost(var)).collect();
    let (duals, reduced_costs) = round_off::duals(model, &duals, &reduced_costs);
    for (var, name) in model.vars().zip(format::var_names(model)) {
        let range = if model.is_integer(var) || must_stop() { None } else { lp.cost_range(var) };
        let range = range.map(|range| ends(range, model.cost(var).abs()));
        vars.push(name, [values[var.index()], reduced_costs[var.index()]], range);
    }
    let mut rows =
        Listing::new(["Row", "Activity", "Dual", "Side from", "Side to"], ["activity", "dual", "side_range"]);
    for (row, name) in model.rows().zip(format::row_names(model)) {
        let range = if must_stop() { None } else { lp.side_range(row) };
        let terms = model.constraint(row).terms().iter().map(|&(var, a)| a * values[var.index()]);
        let range = range.map(|range| ends(range, terms.clone().map(f64::abs).sum()));
        rows.push(name, [round_off::sum(terms), duals[row.index()]], range);
    }
    let text = format!("{}\n{}", vars.table, rows.table);
    Part { key: "sensitivity", json: json!({"variables": vars.json, "rows": rows.json}), text }
}
