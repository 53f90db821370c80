//! A model with one objective.

use std::time::Instant;

use serde_json::json;
use tailcut_solver::format;
use tailcut_solver::{Model, Outcome, Settings, Solver};

use super::log::{self, SearchLog};
use super::{Args, FORMAT, named_values};
use crate::cli::research::json;
use crate::cli::{Failure, output};
use crate::lesson::{self, Tape};
use crate::report::text::Table;

/// Solves, writes the files, and returns the text for standard output.
pub(super) fn run(
    args: &Args,
    model: Model,
    settings: Settings,
    tape: Option<&Tape>,
) -> Result<String, Failure> {
    let start = args.start.as_deref().map(|path| {
        let read =
            std::fs::read(path).map_err(Into::into).and_then(|bytes| format::parse_solution(&bytes, &model));
        read.map_err(|error| Failure::in_file(path, error))
    });
    let start = start.transpose()?;

    let (clock, search_log) = (Instant::now(), SearchLog::default());
    let mut solver = Solver::new(model)?;
    if let Some(start) = start {
        solver.add_start(start)?;
    }
    let outcome = solver.solve_with(&settings, &search_log)?;
    let elapsed = clock.elapsed();
    search_log.line(outcome.counters(), outcome.objective(), outcome.bound(), elapsed);
    log::solve_time(elapsed);

    let model = solver.model();
    json::write(args.json.as_deref(), || {
        json!({
            "format": FORMAT,
            "status": outcome.status().name(),
            "objective": outcome.objective().map(json::number),
            "bound": json::number(outcome.bound()),
            "values": named_values(model, outcome.values().unwrap_or_default()),
        })
    })?;
    match (&args.solution, outcome.values()) {
        (Some(path), Some(values)) => {
            output::write_file(path, |out| out.write_all(format::solution_text(model, values).as_bytes()))?;
        }
        (Some(path), None) => {
            output::note(format_args!("There is no solution to write to {}.", path.display()))
        }
        (None, _) => {}
    }
    if let Some((path, tape)) = args.report.as_deref().zip(tape) {
        let title = args.model.file_name().unwrap_or_default().to_string_lossy();
        output::write_file(path, |out| lesson::write_tree(out, &title, model, tape, &outcome))?;
    }
    Ok(text(model, &outcome, args.json.is_none() && args.solution.is_none()))
}

/// The values that are not zero are listed, unless a file holds them.
fn text(model: &Model, outcome: &Outcome, with_values: bool) -> String {
    let mut text = format!("Status     {}\n", outcome.status().name());
    if let Some(objective) = outcome.objective() {
        text += &format!("Objective  {}\n", log::rounded(objective));
    }
    if outcome.bound().is_finite() {
        text += &format!(
            "Bound      {}\nGap        {}\n",
            log::rounded(outcome.bound()),
            log::percent(outcome.gap())
        );
    }
    if let Some(values) = outcome.values().filter(|_| with_values) {
        let mut table = Table::new(["Variable", "Value"]).align_left([0]);
        for (name, &value) in format::var_names(model).into_iter().zip(values).filter(|entry| *entry.1 != 0.0)
        {
            table.push([name, log::rounded(value)]);
        }
        text += &format!("\n{table}");
    }
    text
}
