//! The answer for one objective, as text, as JSON and as a solution file.

use serde_json::{Map, Value, json};
use tailcut_solver::{Model, Outcome, Status, format};

use super::args::Args;
use super::log;
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::research::json;
use crate::report::text::Table;

/// The version of the JSON.
pub(super) const FORMAT: u32 = 1;

/// Each variable's name with its value.
pub(super) fn named_values(model: &Model, values: &[f64]) -> Map<String, Value> {
    format::var_names(model).into_iter().zip(values.iter().map(|&value| json::number(value))).collect()
}

/// What a flag adds to the answer.
pub(super) struct Part {
    pub(super) key: &'static str,
    pub(super) json: Value,
    pub(super) text: String,
}

pub(super) struct Answer {
    pub(super) status: Status,
    /// The objective and the values.
    pub(super) solution: Option<(f64, Vec<f64>)>,
    pub(super) bound: f64,
    pub(super) parts: Vec<Part>,
}

impl Answer {
    pub(super) fn without_solution(status: Status, bound: f64) -> Self {
        Self { status, solution: None, bound, parts: Vec::new() }
    }

    pub(super) fn of(outcome: &Outcome) -> Self {
        let solution = outcome.objective().zip(outcome.values().map(Vec::from));
        Self { solution, ..Self::without_solution(outcome.status(), outcome.bound()) }
    }

    pub(super) fn objective(&self) -> Option<f64> {
        self.solution.as_ref().map(|solution| solution.0)
    }

    pub(super) fn values(&self) -> Option<&[f64]> {
        self.solution.as_ref().map(|solution| &solution.1[..])
    }

    /// Writes the files, and returns the text for standard output.
    pub(super) fn report(self, args: &Args, model: &Model) -> Result<String, Failure> {
        json::write(args.json.as_deref(), || {
            let mut result = json!({
                "format": FORMAT,
                "status": self.status.name(),
                "objective": self.objective().map(json::number),
                "bound": json::number(self.bound),
                "values": named_values(model, self.values().unwrap_or_default()),
            });
            self.parts.iter().for_each(|part| result[part.key] = part.json.clone());
            result
        })?;
        match (&args.solution, self.values()) {
            (Some(path), Some(values)) => {
                output::write_file(path, |out| {
                    out.write_all(format::solution_text(model, values).as_bytes())
                })?;
            }
            (Some(path), None) => {
                output::note(format_args!("There is no solution to write to {}.", path.display()))
            }
            (None, _) => {}
        }
        Ok(self.text(model, args.json.is_none() && args.solution.is_none() && !args.sensitivity))
    }

    /// The values that are not zero are listed, unless a file or another table holds them.
    fn text(&self, model: &Model, with_values: bool) -> String {
        let mut text = format!("Status     {}\n", self.status.name());
        if let Some(objective) = self.objective() {
            text += &format!("Objective  {}\n", log::rounded(objective));
        }
        if self.bound.is_finite() {
            let gap = log::gap(self.objective(), self.bound);
            text += &format!("Bound      {}\nGap        {gap}\n", log::rounded(self.bound));
        }
        if let Some(values) = self.values().filter(|_| with_values) {
            let mut table = Table::new(["Variable", "Value"]).align_left([0]);
            for (name, &value) in
                format::var_names(model).into_iter().zip(values).filter(|entry| *entry.1 != 0.0)
            {
                table.push([name, log::rounded(value)]);
            }
            text += &format!("\n{table}");
        }
        self.parts.iter().fold(text, |text, part| format!("{text}\n{}", part.text))
    }
}
