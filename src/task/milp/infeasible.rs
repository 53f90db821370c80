//! Why a model has no solution, by the user's names.

use serde_json::{Value, json};
use tailcut_solver::format::{self, ModelFile};
use tailcut_solver::{Diagnosis, Model, Requirement, Settings, Status, diagnose};

use super::log;
use super::options::Milp;
use super::result::{Iis, Solution};
use crate::report::text::Table;
use crate::task::error::Error;
use crate::task::session::Session;

/// Adds an irreducible infeasible subset to an answer of infeasible.
pub(super) fn add(
    task: &Milp,
    session: &Session,
    model: &Model,
    settings: &Settings,
    answer: &mut Solution,
) -> Result<(), Error> {
    if answer.status != Status::Infeasible {
        session.note("note: the model is not proven infeasible, so there is no infeasible subset");
        return Ok(());
    }
    let Diagnosis::Infeasible(subset) = diagnose(model, settings)? else {
        session.note("note: no infeasible subset was found within the limits");
        return Ok(());
    };
    let names = Names { model, vars: format::var_names(model), rows: format::row_names(model) };
    let (mut table, mut members) =
        (Table::new(["Kind", "Name", "Asks"]).align_left([0, 1, 2]), Vec::<Value>::new());
    for &requirement in subset.requirements() {
        let (kind, name, asks) = names.describe(requirement);
        members.push(json!({"kind": kind.replace(' ', "_"), "name": name}));
        table.push([kind, &name, &asks]);
    }
    let claim = if subset.is_irreducible() {
        "Without any one of them, the others can."
    } else {
        "A limit ended the search for fewer. A longer --time-limit lets it go on."
    };
    answer.iis = Some(Iis {
        json: json!({"irreducible": subset.is_irreducible(), "members": members}),
        text: format!("These cannot hold together. {claim}\n\n{table}"),
    });
    task.write_iis
        .as_ref()
        .map_or(Ok(()), |path| task.layout.write(session, path, &ModelFile::new(subset.to_model(model))))
}

struct Names<'a> {
    model: &'a Model,
    vars: Vec<String>,
    rows: Vec<String>,
}

impl Names<'_> {
    /// A requirement's kind, its name, and what it asks in short.
    fn describe(&self, requirement: Requirement) -> (&'static str, String, String) {
        let model = self.model;
        let or_number =
            |name: Option<&str>, at: usize| name.map_or_else(|| (at + 1).to_string(), String::from);
        let (kind, var, asks) = match requirement {
            Requirement::Row(row) => {
                let constraint = model.constraint(row);
                return (
                    "row",
                    self.rows[row.index()].clone(),
                    sides(constraint.lower(), constraint.upper()),
                );
            }
            Requirement::Indicator(at) => {
                let (indicator, row) = (&model.indicators()[at], model.indicators()[at].constraint());
                let (switch, value) = (&self.vars[indicator.var().index()], u8::from(indicator.value()));
                let asks = format!("{} if {switch} = {value}", sides(row.lower(), row.upper()));
                return ("indicator row", or_number(indicator.name(), at), asks);
            }
            Requirement::Sos(at) => {
                let set = &model.sos()[at];
                return ("set", or_number(set.name(), at), format!("type {}", set.kind().width()));
            }
            Requirement::LowerBound(var) => ("lower bound", var, sides(model.bounds(var).0, f64::INFINITY)),
            Requirement::UpperBound(var) => {
                ("upper bound", var, sides(f64::NEG_INFINITY, model.bounds(var).1))
            }
            Requirement::SemiRange(var) => {
                let (lower, upper) = model.semi_range(var).unwrap_or_default();
                ("semi range", var, format!("0, or {}", sides(lower, upper)))
            }
            other => return ("other", format!("{other:?}"), String::new()),
        };
        (kind, self.vars[var.index()].clone(), asks)
    }
}

fn sides(lower: f64, upper: f64) -> String {
    match (lower, upper) {
        _ if lower == upper => format!("= {}", log::rounded(lower)),
        (f64::NEG_INFINITY, _) => format!("<= {}", log::rounded(upper)),
        (_, f64::INFINITY) => format!(">= {}", log::rounded(lower)),
        _ => format!("{} to {}", log::rounded(lower), log::rounded(upper)),
    }
}
