//! Writes MPS. It leans on no default that solvers disagree on: every integer's bounds are spelled out.

use super::layout::{FIELDS, Layout};
use crate::format::error::FormatError;
use crate::format::file::ModelFile;
use crate::format::names::{NAME_LENGTH, Names};
use crate::format::plain;
use crate::format::text::spell;
use crate::{Constraint, Model, Sense, Var};

/// The names of the one vector in RHS, RANGES and BOUNDS.
const VECTORS: [&str; 3] = ["RHS", "RNG", "BND"];

pub(crate) fn write(file: &ModelFile, layout: Layout) -> Result<String, FormatError> {
    let model = &file.model;
    let mend = if layout == Layout::Free { free_name } else { fixed_name };
    let names = Names::new(file, model.rows().map(|row| model.row_name(row)), mend);
    let objectives = file.objectives();
    let objective_rows = objectives.iter().map(|objective| {
        let terms = Constraint::at_most(objective.terms.iter().copied(), 0.0).terms().to_vec();
        Ok(Line { code: "N", terms, rhs: -objective.offset, range: None })
    });
    let indicators = plain::indicators(model);
    let switched = indicators.iter().map(|&(indicator, sides)| Line::of(indicator.constraint(), sides));
    let constraints = model.rows().map(|row| model.constraint(row));
    let lines = objective_rows
        .chain(constraints.map(|row| Line::of(row, (row.lower(), row.upper()))))
        .chain(switched);
    let row_names = names.objectives.iter().chain(&names.rows).chain(&names.indicators);
    let rows: Vec<(&String, Line)> = row_names.zip(lines.collect::<Result<Vec<_>, _>>()?).collect();

    let mut out = Output { text: String::new(), layout };
    out.section(format!("NAME          {}", model.name().replace(char::is_control, " ")).trim_end());
    if model.sense() == Sense::Maximize {
        out.section("OBJSENSE\n    MAX");
    }
    out.section("ROWS");
    for (name, row) in &rows {
        out.fields(&[row.code, name]);
    }
    write_columns(&mut out, model, &names, &rows)?;
    out.section("RHS");
    for (name, row) in rows.iter().filter(|row| row.1.rhs != 0.0) {
        out.entry(["", VECTORS[0], name], row.rhs)?;
    }
    if rows.iter().any(|row| row.1.range.is_some()) {
        out.section("RANGES");
    }
    for (name, row) in &rows {
        row.range.map_or(Ok(()), |range| out.entry(["", VECTORS[1], name], range))?;
    }
    out.section("BOUNDS");
    for (var, name) in model.vars().zip(&names.vars) {
        write_bounds(&mut out, model, var, name)?;
    }
    if !names.sets.is_empty() {
        out.section("SOS");
    }
    for (set, name) in plain::sets(model).zip(&names.sets) {
        out.fields(&[&format!("S{}", set.kind().width()), name]);
        plain::members(set)
            .try_for_each(|(var, weight)| out.entry(["", &names.vars[var.index()], ""], weight))?;
    }
    if !indicators.is_empty() {
        out.section("INDICATORS");
    }
    for ((indicator, _), name) in indicators.iter().zip(&names.indicators) {
        out.entry(["IF", name, &names.vars[indicator.var().index()]], u8::from(indicator.value()).into())?;
    }
    out.section("ENDATA");
    Ok(out.text)
}

/// A row as MPS states it.
struct Line {
    code: &'static str,
    terms: Vec<(Var, f64)>,
    rhs: f64,
    range: Option<f64>,
}

impl Line {
    fn of(row: &Constraint, (lower, upper): (f64, f64)) -> Result<Self, FormatError> {
        let (code, rhs, range) = if lower > upper {
            return Err(FormatError::Unwritable(format!("MPS has no row from {lower} down to {upper}")));
        } else if lower == upper {
            ("E", lower, None)
        } else if lower.is_infinite() {
            ("L", upper, None)
        } else if upper.is_infinite() {
            ("G", lower, None)
        } else if lower.abs() <= upper.abs() {
            // The reader computes the other side, and loses least if that is the larger.
            ("G", lower, Some(upper - lower))
        } else {
            ("L", upper, Some(upper - lower))
        };
        Ok(Self { code, terms: row.terms().to_vec(), rhs, range })
    }
}

fn write_columns(
    out: &mut Output,
    model: &Model,
    names: &Names,
    rows: &[(&String, Line)],
) -> Result<(), FormatError> {
    let mut columns = vec![Vec::new(); names.vars.len()];
    for (name, row) in rows {
        row.terms.iter().for_each(|&(var, a)| columns[var.index()].push((*name, a)));
    }
    out.section("COLUMNS");
    let mut in_block = false;
    for ((var, name), mut column) in model.vars().zip(&names.vars).zip(columns) {
        // Between markers, some solvers would lose that a semi-integer is whole. Its bound SI says so.
        if (model.is_integer(var) && !plain::bounds(model, var).2) != in_block {
            in_block = !in_block;
            out.marker(in_block);
        }
        if column.is_empty() {
            column.push((&names.objectives[0], 0.0));
        }
        column.into_iter().try_for_each(|(row, a)| out.entry(["", name, row], a))?;
    }
    if in_block {
        out.marker(false);
    }
    Ok(())
}

fn write_bounds(out: &mut Output, model: &Model, var: Var, name: &str) -> Result<(), FormatError> {
    let (lower, upper, is_semi) = plain::bounds(model, var);
    let line = |code| [code, VECTORS[2], name];
    if is_semi {
        out.entry(line("LO"), lower)?;
        return out.entry(line(if model.is_integer(var) { "SI" } else { "SC" }), upper);
    }
    if lower == upper {
        return out.entry(line("FX"), lower);
    }
    if lower.is_infinite() {
        out.fields(&line(if upper.is_infinite() { "FR" } else { "MI" }));
    } else if lower != 0.0 || upper < 0.0 {
        out.entry(line("LO"), lower)?;
    }
    if upper.is_finite() {
        out.entry(line("UP"), upper)?;
    } else if lower.is_finite() && model.is_integer(var) {
        out.fields(&line("PL"));
    }
    Ok(())
}

pub(crate) fn free_name(name: &str) -> Option<String> {
    let name = name.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    // Readers take these for a remark, a marker, a vector, a section or a set's type.
    let reserved =
        ["NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "S1", "S2", "S3"].iter().chain(&VECTORS);
    let misleads = name.starts_with(['$', '*', '\''])
        || reserved.into_iter().any(|word| name.eq_ignore_ascii_case(word));
    (name.len() < NAME_LENGTH).then(|| if misleads { format!("_{}", name.replace('\'', "_")) } else { name })
}

fn fixed_name(name: &str) -> Option<String> {
    let plain = free_name(name)? == name.replace(' ', "_") && name.trim() == name && !name.contains(" $");
    (plain && name.is_ascii() && name.len() <= FIELDS[1].len()).then(|| name.into())
}

struct Output {
    text: String,
    layout: Layout,
}

impl Output {
    fn section(&mut self, header: &str) {
        self.text += header;
        self.text.push('\n');
    }

    /// Both layouts line up with the fixed columns. In the free one, a long field pushes the next along.
    fn fields(&mut self, fields: &[&str]) {
        let start = self.text.len();
        for (field, columns) in fields.iter().zip(FIELDS) {
            let padding = columns.start.saturating_sub(self.text.len() - start).max(1);
            self.text.extend(std::iter::repeat_n(' ', padding));
            self.text += field;
        }
        self.text.push('\n');
    }

    fn marker(&mut self, opens: bool) {
        self.fields(&["", "MARKER", "'MARKER'", "", if opens { "'INTORG'" } else { "'INTEND'" }]);
    }

    fn entry(&mut self, [code, first, second]: [&str; 3], value: f64) -> Result<(), FormatError> {
        let mut number = spell(value);
        let width = FIELDS[3].len();
        if self.layout == Layout::Fixed && number.len() > width {
            let no_zero = if value.abs() < 1.0 { number.replacen("0.", ".", 1) } else { number.clone() };
            number = [no_zero, format!("{value:e}")]
                .into_iter()
                .find(|short| short.len() <= width)
                .ok_or_else(|| {
                    FormatError::Unwritable(format!(
                        "{number} needs more than the {width} columns of fixed MPS: use free MPS"
                    ))
                })?;
        }
        self.fields(&[code, first, second, &number]);
        Ok(())
    }
}
