//! The time file: which variables and rows belong to the second stage.

use super::core_file::{Core, RowName};
use super::lines::{Fault, Layout, Line, quote, scan};

const KEYWORDS: [&str; 5] = ["TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"];

/// Whether each variable and each row of the core is in the second stage.
pub(super) struct Periods {
    pub(super) vars: Vec<bool>,
    pub(super) rows: Vec<bool>,
}

#[derive(Clone, Copy)]
enum Section {
    Name,
    Periods,
    Rows,
    Columns,
}

/// A period's first column and row stand for all that follow, unless `ROWS` and `COLUMNS` list each one's period.
pub(super) fn parse(text: &str, layout: Layout, core: &Core) -> Result<Periods, Fault> {
    let model = &core.model;
    let (mut vars, mut rows) = (vec![None; model.vars().len()], vec![None; model.rows().len()]);
    let (mut section, mut names) = (Section::Name, Vec::new());
    let last = scan(text, layout, &KEYWORDS, |_, line| {
        let is_second = |names: &[&str], period: &str| {
            let at = names.iter().position(|&name| name == period);
            at.map(|at| at > 0).ok_or_else(|| format!("PERIODS has no period {}", quote(period)))
        };
        match (line, section) {
            (Line::Heading(["TIME" | "NAME", ..]), _) => section = Section::Name,
            (Line::Heading(["PERIODS", ..]), _) => section = Section::Periods,
            (Line::Heading(["ROWS", ..]), _) => section = Section::Rows,
            (Line::Heading(["COLUMNS", ..]), _) => section = Section::Columns,
            (Line::Heading(words), _) => {
                return Err(format!("{} is not a section of a time file", quote(&words.join(" "))));
            }
            (Line::Data(_), Section::Name) => {
                return Err("expected PERIODS; the files go in the order core, time, stoch".into());
            }
            (Line::Data(_), Section::Periods) if names.len() == 2 => {
                return Err(
                    "the program has more than two stages, and only two-stage programs are supported".into(),
                );
            }
            (Line::Data(&[period]), Section::Periods) => names.push(period),
            (Line::Data(&[column, row, period]), Section::Periods) => {
                let (var, row, is_second) = (core.var(column)?, core.row(row)?, !names.is_empty());
                vars[if is_second { var.index() } else { 0 }..].fill(Some(is_second));
                // The objective is no row of the model. If the second period names it, each row goes by its variables.
                match row {
                    RowName::Row(row) if is_second => rows[row.index()..].fill(Some(true)),
                    _ => rows.fill(Some(false)),
                }
                names.push(period);
            }
            (Line::Data(_), Section::Periods) => {
                return Err("expected a period's first column, its first row, and its name".into());
            }
            (Line::Data(&[row, period]), Section::Rows) => {
                if let RowName::Row(row) = core.row(row)? {
                    rows[row.index()] = Some(is_second(&names, period)?);
                }
            }
            (Line::Data(&[column, period]), Section::Columns) => {
                vars[core.var(column)?.index()] = Some(is_second(&names, period)?)
            }
            (Line::Data(_), _) => return Err("expected a name and its period".into()),
        }
        Ok(())
    })?;
    let fault = |cause: String| Fault { line: last, cause };
    if names.len() < 2 {
        return Err(fault("the program has fewer than two stages; `tailcut milp` solves one".into()));
    }
    let unlisted = |name: Option<&str>| fault(format!("{} is in no period", quote(name.unwrap_or_default())));
    let vars =
        model.vars().zip(vars).map(|(var, period)| period.ok_or_else(|| unlisted(model.var_name(var))));
    let rows =
        model.rows().zip(rows).map(|(row, period)| period.ok_or_else(|| unlisted(model.row_name(row))));
    Ok(Periods { vars: vars.collect::<Result<_, _>>()?, rows: rows.collect::<Result<_, _>>()? })
}
