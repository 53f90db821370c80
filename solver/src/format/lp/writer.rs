//! Writes an LP file in the part of the format that all solvers read alike: a range becomes two rows.

use super::{CONSTANT, KEYWORDS, is_infinity};
use crate::format::ModelFile;
use crate::format::names::Names;
use crate::format::text::spell;
use crate::{Constraint, Model, Row, Sense, Var};

/// A line is broken between terms once it is this long.
const LINE_WIDTH: usize = 100;
/// The longest name that CPLEX reads.
const NAME_LENGTH: usize = 255;

pub(in crate::format) fn write(file: &ModelFile) -> String {
    let model = &file.model;
    let sides: Vec<(Row, String)> = model
        .rows()
        .flat_map(|row| sides(model.constraint(row)).into_iter().map(move |side| (row, side)))
        .collect();
    let names = Names::new(file, sides.iter().map(|side| model.row_name(side.0)), legal_name);
    let mut out = Output {
        text: String::new(),
        line_start: 0,
        names: &names.vars,
        used: vec![false; names.vars.len()],
    };

    if !model.name().is_empty() {
        out.line(&format!("\\ {}", model.name().replace(char::is_control, " ")));
    }
    out.line(if model.sense() == Sense::Maximize { "Maximize" } else { "Minimize" });
    out.sum(&names.objectives[0], &file.objectives()[0].terms);
    if model.offset() != 0.0 {
        out.word(&format!("{} {} {CONSTANT}", sign(model.offset()), spell(model.offset().abs())));
    }
    out.line("Subject To");
    for ((row, side), name) in sides.iter().zip(&names.rows) {
        out.sum(name, model.constraint(*row).terms());
        out.word(side);
    }
    out.line("Bounds");
    if model.offset() != 0.0 {
        out.line(&format!(" {CONSTANT} = 1"));
    }
    for (var, name) in model.vars().zip(&names.vars) {
        match model.bounds(var) {
            (0.0, f64::INFINITY) if out.used[var.index()] => {}
            _ if is_binary(model, var) && out.used[var.index()] => {}
            (f64::NEG_INFINITY, f64::INFINITY) => out.line(&format!(" {name} free")),
            (f64::NEG_INFINITY, upper) => out.line(&format!(" -inf <= {name} <= {}", spell(upper))),
            (lower, f64::INFINITY) => out.line(&format!(" {name} >= {}", spell(lower))),
            (lower, upper) if lower == upper => out.line(&format!(" {name} = {}", spell(lower))),
            (lower, upper) => out.line(&format!(" {} <= {name} <= {}", spell(lower), spell(upper))),
        }
    }
    out.list("Binaries", model.vars().filter(|&var| is_binary(model, var)));
    out.list("Generals", model.vars().filter(|&var| model.is_integer(var) && !is_binary(model, var)));
    out.line("End\n");
    out.text
}

fn is_binary(model: &Model, var: Var) -> bool {
    model.is_integer(var) && model.bounds(var) == (0.0, 1.0)
}

fn sign(value: f64) -> char {
    if value < 0.0 { '-' } else { '+' }
}

fn sides(row: &Constraint) -> Vec<String> {
    let (at_least, at_most) = (format!(">= {}", spell(row.lower())), format!("<= {}", spell(row.upper())));
    match (row.lower(), row.upper()) {
        (lower, upper) if lower == upper => vec![format!("= {}", spell(lower))],
        (f64::NEG_INFINITY, _) => vec![at_most],
        (_, f64::INFINITY) => vec![at_least],
        _ => vec![at_least, at_most],
    }
}

fn legal_name(name: &str) -> Option<String> {
    let legal = |c: char| match c {
        '[' => '(',
        ']' => ')',
        c if c.is_ascii_alphanumeric() || "!#$%&(),.?@_{}~".contains(c) => c,
        _ => '_',
    };
    let name: String = name.chars().map(legal).collect();
    let lower = name.to_ascii_lowercase();
    let mut keywords = KEYWORDS.iter().flat_map(|entry| entry.0).flat_map(|phrase| phrase.split(' '));
    // Some readers take whatever starts with "inf" or "nan" for a number.
    let misleads = name.starts_with(|c: char| c.is_ascii_digit() || ".,".contains(c))
        || lower.get(..3).is_some_and(|start| is_infinity(start) || start == "nan")
        || lower == "free"
        || name == CONSTANT
        || keywords.any(|word| word == lower);
    (name.len() < NAME_LENGTH).then(|| if misleads { format!("_{name}") } else { name })
}

struct Output<'a> {
    text: String,
    line_start: usize,
    names: &'a [String],
    /// The variables that the file has named so far.
    used: Vec<bool>,
}

impl Output<'_> {
    fn line(&mut self, start: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text += start;
    }

    fn word(&mut self, word: &str) {
        if self.text.len() - self.line_start + word.len() > LINE_WIDTH {
            self.line("  ");
        }
        self.text.push(' ');
        self.text += word;
    }

    fn sum(&mut self, label: &str, terms: &[(Var, f64)]) {
        self.line(&format!(" {label}:"));
        if let ([], [any, ..]) = (terms, self.names) {
            self.word(&format!("0 {any}"));
        }
        for &(var, a) in terms {
            let factor = if a.abs() == 1.0 { String::new() } else { spell(a.abs()) + " " };
            self.word(&format!("{} {factor}{}", sign(a), self.names[var.index()]));
            self.used[var.index()] = true;
        }
    }

    fn list(&mut self, header: &str, vars: impl Iterator<Item = Var>) {
        for (count, var) in vars.enumerate() {
            if count == 0 {
                self.line(header);
                self.line("");
            }
            self.word(&self.names[var.index()]);
        }
    }
}
