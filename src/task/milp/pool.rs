//! The pool of solutions.

use serde::Serialize;
use serde_json::Value;
use tailcut_solver::{Model, Outcome, Settings, Status};

use super::json_file::NamedValues;
use super::log;
use super::options::Milp;
use crate::report::text::Table;
use crate::task::json;

/// The changes from the best solution that the text names. The JSON has every value.
const SHOWN: usize = 6;

pub(super) fn settings(task: &Milp, settings: Settings) -> Settings {
    settings.pool_size(task.pool.map_or(0, usize::from)).exhaustive_pool(task.exhaustive_pool)
}

pub(super) struct Pool {
    outcome: Outcome,
    /// Whether no other solution is better than its last.
    is_proven: bool,
}

#[derive(Serialize)]
pub(super) struct PoolJson<'a> {
    exhaustive: bool,
    solutions: Vec<SolutionJson<'a>>,
}

#[derive(Serialize)]
struct SolutionJson<'a> {
    objective: Value,
    values: NamedValues<'a>,
}

impl Pool {
    pub(super) fn new(task: &Milp, outcome: Outcome) -> Self {
        let is_proven =
            task.exhaustive_pool && matches!(outcome.status(), Status::Optimal | Status::Infeasible);
        Self { outcome, is_proven }
    }

    pub(super) fn json<'a>(&'a self, names: &'a [String]) -> PoolJson<'a> {
        let solution = |(objective, values)| SolutionJson {
            objective: json::number(objective),
            values: NamedValues { names, values },
        };
        PoolJson { exhaustive: self.is_proven, solutions: self.outcome.pool().map(solution).collect() }
    }

    pub(super) fn text(&self, model: &Model, names: &[String]) -> String {
        let best = self.outcome.values().unwrap_or_default();
        let mut table =
            Table::new(["Solution", "Objective", "Integers that differ from the best"]).align_left([2]);
        for (place, (objective, values)) in (1..).zip(self.outcome.pool()) {
            let integers = model.vars().filter(|&var| model.is_integer(var)).map(|var| var.index());
            let changed: Vec<_> = integers.filter(|&at| values[at] != best[at]).collect();
            let mut changes: Vec<_> = changed
                .iter()
                .take(SHOWN)
                .map(|&at| format!("{} = {}", names[at], log::rounded(values[at])))
                .collect();
            changes.extend((changed.len() > SHOWN).then(|| format!("and {} more", changed.len() - SHOWN)));
            table.push([format!("{place}"), log::rounded(objective), changes.join(", ")]);
        }
        let claim = if self.is_proven {
            "No other solution is better than its last."
        } else {
            "The search met these."
        };
        format!("Solutions in the pool: {}. {claim}\n\n{table}", self.outcome.pool().len())
    }
}
