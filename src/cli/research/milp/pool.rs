//! The pool of solutions.

use serde_json::json;
use tailcut_solver::{Model, Outcome, Settings, Status, format};

use super::args::Args;
use super::log;
use super::result::{Part, named_values};
use crate::cli::research::json;
use crate::report::text::Table;

/// The changes from the best solution that the text names. The JSON has every value.
const SHOWN: usize = 6;

pub(super) fn settings(args: &Args, settings: Settings) -> Settings {
    settings.pool_size(args.pool.map_or(0, usize::from)).exhaustive_pool(args.exhaustive_pool)
}

pub(super) fn part(args: &Args, model: &Model, outcome: &Outcome) -> Part {
    let (names, best) = (format::var_names(model), outcome.values().unwrap_or_default());
    let mut table =
        Table::new(["Solution", "Objective", "Integers that differ from the best"]).align_left([2]);
    let mut solutions = Vec::new();
    for (place, (objective, values)) in (1..).zip(outcome.pool()) {
        let integers = model.vars().filter(|&var| model.is_integer(var)).map(|var| var.index());
        let changed: Vec<_> = integers.filter(|&at| values[at] != best[at]).collect();
        let mut changes: Vec<_> = changed
            .iter()
            .take(SHOWN)
            .map(|&at| format!("{} = {}", names[at], log::rounded(values[at])))
            .collect();
        changes.extend((changed.len() > SHOWN).then(|| format!("and {} more", changed.len() - SHOWN)));
        table.push([format!("{place}"), log::rounded(objective), changes.join(", ")]);
        if args.json.is_some() {
            solutions
                .push(json!({"objective": json::number(objective), "values": named_values(model, values)}));
        }
    }
    let is_proven = args.exhaustive_pool && matches!(outcome.status(), Status::Optimal | Status::Infeasible);
    let claim =
        if is_proven { "No other solution is better than its last." } else { "The search met these." };
    Part {
        key: "pool",
        json: json!({"exhaustive": is_proven, "solutions": solutions}),
        text: format!("Solutions in the pool: {}. {claim}\n\n{table}", outcome.pool().len()),
    }
}
