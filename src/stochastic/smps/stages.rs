//! Cuts the core's model into its two stages.

use tailcut_solver::{Model, Row, Var};

use super::core_file::Core;
use super::lines::quote;
use super::time::Periods;
use crate::stochastic::error::Error;
use crate::stochastic::program::{Program, copy_var, map_row};
use crate::stochastic::scenario::{Change, Scenario};

/// A row with a variable of the second stage must hold in every scenario, wherever the time file has put it.
/// Returns a note if any was moved.
pub(super) fn settle_rows(core: &Core, periods: &mut Periods) -> Option<String> {
    let model = &core.model;
    let is_misplaced = |&row: &Row| {
        !periods.rows[row.index()]
            && model.constraint(row).terms().iter().any(|term| periods.vars[term.0.index()])
    };
    let moved: Vec<Row> = model.rows().filter(is_misplaced).collect();
    moved.iter().for_each(|row| periods.rows[row.index()] = true);
    let name = quote(model.row_name(*moved.first()?).unwrap_or_default());
    let more = if moved.len() > 1 { format!(" and {} more", moved.len() - 1) } else { String::new() };
    Some(format!("a row with variables of the second stage is in the second stage: {name}{more}"))
}

/// The factors' changes are to the core's variables and rows, and all in the second stage.
pub(super) fn split(
    model: &Model,
    periods: &Periods,
    mut factors: Vec<Vec<Scenario>>,
) -> Result<Program, Error> {
    let mut is_in_second = periods.vars.clone();
    let second_rows = model.rows().filter(|row| periods.rows[row.index()]);
    second_rows
        .flat_map(|row| model.constraint(row).terms())
        .for_each(|term| is_in_second[term.0.index()] = true);
    for change in factors.iter().flatten().flat_map(|outcome| &outcome.changes) {
        if let Change::Entry(entry, _) = change {
            entry.var().into_iter().for_each(|var| is_in_second[var.index()] = true);
        }
    }
    let mut first = Stage::new(model, |var| !periods.vars[var.index()], |row| !periods.rows[row.index()]);
    let mut second = Stage::new(model, |var| is_in_second[var.index()], |row| periods.rows[row.index()]);
    first.model.set_name(model.name());
    first.model.set_offset(model.offset());
    let linked = model.vars().filter(|var| is_in_second[var.index()] && !periods.vars[var.index()]);
    let links: Vec<(Var, Var)> =
        linked.map(|var| (first.vars[var.index()], second.vars[var.index()])).collect();
    links.iter().for_each(|link| second.model.set_cost(link.1, 0.0));
    for change in factors.iter_mut().flatten().flat_map(|outcome| &mut outcome.changes) {
        if let Change::Entry(entry, _) = change {
            *entry = entry.map(|row| second.rows[row.index()], |var| second.vars[var.index()]);
        }
    }
    Program::with_factors(first.model, &second.model, &links, factors)
}

/// A part of the core, and the copy there of each variable and row that it has.
struct Stage {
    model: Model,
    vars: Vec<Var>,
    rows: Vec<Row>,
}

impl Stage {
    fn new(core: &Model, has_var: impl Fn(Var) -> bool, has_row: impl Fn(Row) -> bool) -> Self {
        let mut model = Model::new(core.sense());
        let vars: Vec<Var> =
            core.vars().map(|var| if has_var(var) { copy_var(core, var, &mut model) } else { var }).collect();
        let mut rows: Vec<Row> = core.rows().collect();
        for row in core.rows().filter(|&row| has_row(row)) {
            rows[row.index()] = model.add_row(map_row(core.constraint(row), |var| vars[var.index()]));
            model.set_row_name(rows[row.index()], core.row_name(row).unwrap_or_default());
        }
        Self { model, vars, rows }
    }
}
