//! The answer for one objective, as text, as JSON and as a solution file.

use serde::{Serialize, Serializer};
use serde_json::Value;
use tailcut_solver::{Model, Outcome, Status, format};

use super::json_file::{FORMAT, NamedValues};
use super::listing::Sensitivity;
use super::log;
use super::options::Milp;
use super::pool::{Pool, PoolJson};
use crate::report::text::Table;
use crate::task::error::Error;
use crate::task::json;
use crate::task::session::Session;

/// What became of each output so far. One that has failed is reported only when all others have been tried.
pub(super) type Written = Vec<Result<(), Error>>;

#[derive(Serialize)]
struct SolutionJson<'a> {
    format: u32,
    status: &'a str,
    objective: Option<Value>,
    bound: Value,
    values: NamedValues<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pool: Option<PoolJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sensitivity: Option<&'a Sensitivity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    iis: Option<&'a Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<&'a Value>,
}

/// What a certificate proves.
pub(super) struct Proven {
    pub(super) json: Value,
    pub(super) text: String,
}

/// The requirements that cannot hold together.
pub(super) struct Iis {
    pub(super) json: Value,
    pub(super) text: String,
}

/// How the solve of a model with one objective ended. Its JSON also has the pool and the analyses that were asked for.
pub struct Solution {
    names: Vec<String>,
    pub(super) status: Status,
    /// The objective and the values.
    best: Option<(f64, Vec<f64>)>,
    pub(super) bound: f64,
    pub(super) pool: Option<Pool>,
    pub(super) sensitivity: Option<Sensitivity>,
    pub(super) iis: Option<Iis>,
    pub(super) proven: Option<Proven>,
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let result = SolutionJson {
            format: FORMAT,
            status: self.status.name(),
            objective: self.objective().map(json::number),
            bound: json::number(self.bound),
            values: NamedValues { names: &self.names, values: self.values().unwrap_or_default() },
            pool: self.pool.as_ref().map(|pool| pool.json(&self.names)),
            sensitivity: self.sensitivity.as_ref(),
            iis: self.iis.as_ref().map(|iis| &iis.json),
            certificate: self.proven.as_ref().map(|proven| &proven.json),
        };
        result.serialize(serializer)
    }
}

impl Solution {
    pub(super) fn none(status: Status, bound: f64) -> Self {
        Self {
            names: Vec::new(),
            status,
            best: None,
            bound,
            pool: None,
            sensitivity: None,
            iis: None,
            proven: None,
        }
    }

    pub(super) fn of(outcome: &Outcome) -> Self {
        let best = outcome.objective().zip(outcome.values().map(Vec::from));
        Self { best, ..Self::none(outcome.status(), outcome.bound()) }
    }

    /// What is proven, or which limit ended the solve.
    pub fn status(&self) -> Status {
        self.status
    }

    /// That of the best solution found.
    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.0)
    }

    /// No solution is better.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The best solution found, in the order of the [names](Self::names).
    pub fn values(&self) -> Option<&[f64]> {
        self.best.as_ref().map(|best| &best.1[..])
    }

    /// Those of the variables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Takes the model's names, and writes the files and the text.
    pub(super) fn report(
        mut self,
        task: &Milp,
        session: &Session,
        model: &Model,
        written: &mut Written,
    ) -> Self {
        self.names = format::var_names(model);
        let mut files = vec![json::write(session, task.json.as_deref(), &self)];
        match (&task.solution, self.values()) {
            (Some(path), Some(values)) => files.push(
                session
                    .write_file(path, |out| out.write_all(format::solution_text(model, values).as_bytes())),
            ),
            (Some(path), None) => {
                session.note(format_args!("There is no solution to write to {}.", path.display()))
            }
            (None, _) => {}
        }
        let is_in_file = (task.json.is_some() || task.solution.is_some()) && files.iter().all(Result::is_ok);
        written.extend(files);
        written.push(task.print(session, || self.text(model, &self.names, !is_in_file && !task.sensitivity)));
        self
    }

    /// The values that are not zero are listed, unless a file or another table holds them.
    fn text(&self, model: &Model, names: &[String], with_values: bool) -> String {
        let mut text = format!("Status     {}\n", self.status.name());
        let size = self.values().map_or(0.0, |values| {
            model.vars().map(|var| (model.cost(var) * values[var.index()]).abs()).sum::<f64>()
                + model.offset().abs()
        });
        let objective = self.objective().map(|objective| log::unless_cancelled(objective, size));
        if let Some(objective) = objective {
            text += &format!("Objective  {}\n", log::rounded(objective));
        }
        if self.bound.is_finite() {
            let is_zero = objective == Some(0.0) && self.status == Status::Optimal;
            let bound = if is_zero { log::unless_cancelled(self.bound, f64::INFINITY) } else { self.bound };
            text +=
                &format!("Bound      {}\nGap        {}\n", log::rounded(bound), log::gap(objective, bound));
        }
        text.extend(self.proven.iter().map(|proven| format!("Proven     {}\n", proven.text)));
        if let Some(values) = self.values().filter(|_| with_values) {
            let mut table = Table::new(["Variable", "Value"]).align_left([0]);
            for (name, &value) in names.iter().zip(values).filter(|entry| *entry.1 != 0.0) {
                table.push([name.clone(), log::rounded(value)]);
            }
            text += &format!("\n{table}");
        }
        text.extend(self.pool.iter().map(|pool| format!("\n{}", pool.text(model, names))));
        text.extend(self.sensitivity.iter().map(|tables| format!("\n{tables}")));
        text.extend(self.iis.iter().map(|iis| format!("\n{}", iis.text)));
        text
    }
}
