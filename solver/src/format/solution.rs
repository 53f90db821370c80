//! Solution files: a name and a value on each line.
//!
//! They are written as Gurobi writes them. The headers that MIPLIB, SCIP and HiGHS add are read too.

use rustc_hash::FxHashMap;

use super::decode::decode;
use super::error::{FormatError, malformed};
use super::{names, text};
use crate::{Model, Var};

/// Lines that say something about a solution, and give no value.
const HEADERS: [&str; 4] = ["#", "=obj=", "solution status:", "objective value:"];

fn one_line(name: &str) -> Option<String> {
    Some(name.trim().replace(char::is_control, "_")).filter(|name| !name.is_empty())
}

/// A distinct name for each variable: its own if it has one, and else `x` with a number.
pub fn var_names(model: &Model) -> Vec<String> {
    names::distinct(model.vars().map(|var| model.var_name(var)), 'x', one_line)
}

/// A distinct name for each row: its own if it has one, and else `r` with its number from 1, as in a written model.
pub fn row_names(model: &Model) -> Vec<String> {
    let wanted = std::iter::once(None).chain(model.rows().map(|row| model.row_name(row)));
    names::distinct(wanted, 'r', one_line).split_off(1)
}

/// The text of a `.sol` file for a point with one entry per variable.
pub fn solution_text(model: &Model, values: &[f64]) -> String {
    let mut out = format!("# Objective value = {}\n", text::spell(model.objective_value(values)));
    for (name, &value) in var_names(model).iter().zip(values) {
        out += &format!("{name} {}\n", text::spell(value));
    }
    out
}

/// The values in a `.sol` file, which need not name every variable. A name that the model lacks is an error.
pub fn parse_solution(bytes: &[u8], model: &Model) -> Result<Vec<(Var, f64)>, FormatError> {
    let text = decode(bytes)?;
    let names = var_names(model);
    let by_name: FxHashMap<&str, Var> = names.iter().map(String::as_str).zip(model.vars()).collect();
    // HiGHS has other things before and after the columns.
    let is_highs = text.lines().next().is_some_and(|line| line.trim() == "Model status");
    let lines = (1..)
        .zip(text.lines().map(str::trim))
        .skip_while(|line| is_highs && !line.1.starts_with("# Columns"))
        .take_while(|line| !(is_highs && line.1.starts_with("# Rows")));

    let mut seen = vec![false; names.len()];
    let mut values = Vec::new();
    for (number, line) in lines.filter(|line| !line.1.is_empty()) {
        let entry =
            line.rsplit_once("(obj:").filter(|_| line.ends_with(')')).map_or(line, |(entry, _)| entry);
        let (name, value) = entry.trim_end().rsplit_once(char::is_whitespace).unwrap_or((entry, ""));
        let name = name.trim_end();
        let Some(&var) = by_name.get(name) else {
            if HEADERS.iter().any(|header| line.starts_with(header)) {
                continue;
            }
            return Err(malformed(number, format!("the model has no variable {}", text::quote(name))));
        };
        if std::mem::replace(&mut seen[var.index()], true) {
            return Err(malformed(number, format!("{} has a value already", text::quote(name))));
        }
        let value = text::number(value).map_err(|cause| malformed(number, cause))?;
        if !value.is_finite() {
            return Err(malformed(number, "a value must be finite"));
        }
        values.push((var, value));
    }
    Ok(values)
}
