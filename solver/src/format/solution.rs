//! Solution files: a name and a value on each line.
//!
//! They are written as Gurobi writes them. Those of MIPLIB, SCIP, HiGHS and CBC are read too.

use rustc_hash::FxHashMap;

use super::decode::decode;
use super::error::{FormatError, malformed};
use super::{lp, mps, names, text};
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

/// Each variable by its own name and, after that, by the mended one that it has in a written LP or MPS file.
pub(super) fn vars_by_name(model: &Model) -> FxHashMap<String, Var> {
    let written = |mend| names::distinct(model.vars().map(|var| model.var_name(var)), 'x', mend);
    let spellings = [written(lp::legal_name), written(mps::free_name), var_names(model)];
    spellings.into_iter().flat_map(|names| names.into_iter().zip(model.vars())).collect()
}

/// How a solution file sets out its values.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// A name and a value, to which SCIP adds the cost.
    Pairs,
    /// HiGHS's default: pairs under `# Columns`, among other sections.
    Highs,
    /// The same without the zeros, and with the column's index after each value.
    HighsSparse,
    /// CBC's: a line with the status, and then an index, a name, a value and a reduced cost.
    Cbc,
}

impl Layout {
    fn of(text: &str) -> Self {
        match text.lines().next().unwrap_or_default().trim() {
            "Model status" if text.lines().any(|line| line.starts_with("# Columns -")) => Layout::HighsSparse,
            "Model status" => Layout::Highs,
            first if first.contains(" - objective value ") => Layout::Cbc,
            _ => Layout::Pairs,
        }
    }

    /// The lines that may hold values, with their numbers.
    fn lines(self, text: &str) -> impl Iterator<Item = (usize, &str)> {
        let is_highs = matches!(self, Layout::Highs | Layout::HighsSparse);
        let ends =
            |line: &str| ["# Rows", "# Dual", "# Basis"].iter().any(|heading| line.starts_with(heading));
        (1..)
            .zip(text.lines().map(str::trim))
            .take_while(move |line| !(is_highs && ends(line.1)))
            .skip_while(move |line| is_highs && !line.1.starts_with("# Columns"))
            .skip(usize::from(self != Layout::Pairs))
            .filter(|line| !line.1.is_empty())
    }

    /// The part of a line that has the name and the value.
    fn pair(self, line: &str) -> &str {
        match self {
            Layout::Pairs | Layout::Highs => {
                line.rsplit_once("(obj:").filter(|_| line.ends_with(')')).map_or(line, |(pair, _)| pair)
            }
            Layout::HighsSparse => split_last(line).0,
            Layout::Cbc => split_last(line)
                .0
                .trim_start_matches(['*', ' '])
                .trim_start_matches(|c: char| c.is_ascii_digit()),
        }
    }
}

/// All but the last field, and the last.
fn split_last(line: &str) -> (&str, &str) {
    let (start, last) = line.trim().rsplit_once(char::is_whitespace).unwrap_or((line, ""));
    (start.trim(), last)
}

/// The values in a `.sol` file, which need not name every variable. A name that the model lacks is an error.
pub fn parse_solution(bytes: &[u8], model: &Model) -> Result<Vec<(Var, f64)>, FormatError> {
    let (text, by_name) = (decode(bytes)?, vars_by_name(model));
    let layout = Layout::of(&text);
    let mut seen = vec![false; model.vars().len()];
    let mut values = Vec::new();
    for (number, line) in layout.lines(&text) {
        let (name, value) = split_last(layout.pair(line));
        let Some(&var) = by_name.get(name) else {
            // To other solvers, the constant of an LP file's objective is a variable.
            if name == lp::CONSTANT || HEADERS.iter().any(|header| line.starts_with(header)) {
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
