//! Writes an LP file in the part of the format that all solvers read alike: a range becomes two rows.

use super::keywords::{CONSTANT, KEYWORDS, is_infinity};
use crate::format::file::ModelFile;
use crate::format::names::{NAME_LENGTH, Names};
use crate::format::plain;
use crate::format::text::spell;
use crate::{Row, Sense, Var};

/// A line is broken between terms once it is this long.
const LINE_WIDTH: usize = 100;
/// Besides the words of the headings that are read here, these mean something to Gurobi or Xpress.
const RESERVED: [&str; 4] = ["free", "g.c.", "range", "ranges"];

pub(crate) fn write(file: &ModelFile) -> String {
    let model = &file.model;
    let sides: Vec<(Row, (f64, f64))> = model
        .rows()
        .flat_map(|row| plain::single_sides(model.constraint(row)).into_iter().map(move |side| (row, side)))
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
    out.sum(&format!("{}:", names.objectives[0]), &file.objectives()[0].terms);
    if model.offset() != 0.0 {
        out.word(&format!("{} {} {CONSTANT}", sign(model.offset()), spell(model.offset().abs())));
    }
    out.line("Subject To");
    for ((row, side), name) in sides.iter().zip(&names.rows) {
        out.sum(&format!("{name}:"), model.constraint(*row).terms());
        out.word(&relation(*side));
    }
    for ((indicator, side), name) in plain::indicators(model).into_iter().zip(&names.indicators) {
        let (switch, value) = (&names.vars[indicator.var().index()], u8::from(indicator.value()));
        out.sum(&format!("{name}: {switch} = {value} ->"), indicator.constraint().terms());
        out.word(&relation(side));
    }
    out.line("Bounds");
    if model.offset() != 0.0 {
        out.line(&format!(" {CONSTANT} = 1"));
    }
    let switches = plain::switches(model);
    let is_zero_one = |var: Var| model.is_integer(var) && plain::bounds(model, var) == (0.0, 1.0, false);
    let is_binary = |var: Var| switches[var.index()] || is_zero_one(var);
    for (var, name) in model.vars().zip(&names.vars) {
        let (lower, upper, _) = plain::bounds(model, var);
        match (lower, upper) {
            (0.0, f64::INFINITY) if out.used[var.index()] => {}
            _ if is_zero_one(var) && out.used[var.index()] => {}
            (f64::NEG_INFINITY, f64::INFINITY) => out.line(&format!(" {name} free")),
            (f64::NEG_INFINITY, upper) => out.line(&format!(" -inf <= {name} <= {}", spell(upper))),
            (lower, f64::INFINITY) => out.line(&format!(" {name} >= {}", spell(lower))),
            (lower, upper) if lower == upper => out.line(&format!(" {name} = {}", spell(lower))),
            (lower, upper) => out.line(&format!(" {} <= {name} <= {}", spell(lower), spell(upper))),
        }
    }
    out.list("Binaries", model.vars().filter(|&var| is_binary(var)));
    out.list("Generals", model.vars().filter(|&var| model.is_integer(var) && !is_binary(var)));
    out.list("Semi-Continuous", model.vars().filter(|&var| plain::bounds(model, var).2));
    if !names.sets.is_empty() {
        out.line("SOS");
    }
    for (set, name) in plain::sets(model).zip(&names.sets) {
        out.line(&format!(" {name}: S{} ::", set.kind().width()));
        for (var, weight) in plain::members(set) {
            out.word(&format!("{}:{}", names.vars[var.index()], spell(weight)));
        }
    }
    out.line("End\n");
    out.text
}

fn sign(value: f64) -> char {
    if value < 0.0 { '-' } else { '+' }
}

fn relation(sides: (f64, f64)) -> String {
    match sides {
        (lower, upper) if lower == upper => format!("= {}", spell(lower)),
        (f64::NEG_INFINITY, upper) => format!("<= {}", spell(upper)),
        (lower, _) => format!(">= {}", spell(lower)),
    }
}

pub(crate) fn legal_name(name: &str) -> Option<String> {
    let legal = |c: char| match c {
        '[' => '(',
        ']' => ')',
        c if c.is_ascii_alphanumeric() || "!#$%&(),.?@_{}~".contains(c) => c,
        _ => '_',
    };
    let name: String = name.chars().map(legal).collect();
    let lower = name.to_ascii_lowercase();
    let mut keywords = KEYWORDS.iter().flat_map(|entry| entry.0).flat_map(|phrase| phrase.split(' '));
    // Some readers take whatever starts with "inf" or "nan" for a number, and CPLEX takes e1 or eels for an exponent.
    let misleads = name.starts_with(|c: char| c.is_ascii_digit() || ".,(){}".contains(c))
        || matches!(lower.as_bytes(), [b'e'] | [b'e', b'0'..=b'9' | b'.' | b'e', ..])
        || lower.get(..3).is_some_and(|start| is_infinity(start) || start == "nan")
        || RESERVED.contains(&lower.as_str())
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

    fn sum(&mut self, start: &str, terms: &[(Var, f64)]) {
        self.line(&format!(" {start}"));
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
