//! Rows as a student would write them.
//!
//! The engine scales a cut as suits its arithmetic. Any positive multiple says the same, so the one with small whole
//! coefficients is written, if there is one.

use tailcut_solver::{Constraint, Model, Sense, Var, format};

use super::words::{abridged, abridged_to, significant};
use crate::report::text::harmless;

/// The least coefficient is tried as each whole number up to this. Beyond it, near misses would pass for whole.
const MOST_MULTIPLE: u32 = 100;
/// A scaled coefficient this near to a whole number is one, but for round-off and the cut's margin of safety.
const NEARLY_WHOLE: f64 = 1e-6;
/// A model is written out if it has at most so many rows and variables together.
const MOST_LINES: usize = 80;

/// The same inequality with small whole coefficients, or else with 1 as the largest, and with few minus signs.
pub(super) fn tidied(row: &Constraint) -> Constraint {
    let sizes = || row.terms().iter().map(|&(_, coefficient)| coefficient.abs()).filter(|&size| size > 0.0);
    let (Some(least), Some(most)) = (sizes().reduce(f64::min), sizes().reduce(f64::max)) else {
        return row.clone();
    };
    let makes_whole = |factor: &f64| {
        sizes().all(|size| (size * factor - (size * factor).round()).abs() <= NEARLY_WHOLE)
            && most * factor * NEARLY_WHOLE < 1.0
    };
    let mut factors = (1..=MOST_MULTIPLE).map(|multiple| f64::from(multiple) / least);
    let factor = factors.find(makes_whole).unwrap_or(1.0 / most);
    let balance: f64 = row.terms().iter().map(|&(_, coefficient)| coefficient.signum()).sum();
    let is_turned = balance < 0.0 || (balance == 0.0 && row.upper() == f64::INFINITY);
    let factor = if is_turned { -factor } else { factor };
    let side = |side: f64| if (side * factor).abs() <= NEARLY_WHOLE { 0.0 } else { side * factor };
    let (one, other) = (side(row.lower()), side(row.upper()));
    let terms = row.terms().iter().map(|&(var, coefficient)| (var, coefficient * factor));
    Constraint::between(one.min(other), terms, one.max(other))
}

/// A cut with at most so many of its terms. The engine's own variables come after those that have `names`.
pub(super) fn cut(row: &Constraint, names: &[String], most_terms: usize) -> String {
    between(row.lower(), &sum(row.terms(), names, significant, most_terms), row.upper(), significant)
}

/// A small model line by line, with its numbers in full. Sets, indicators and semi-continuous variables are not rows,
/// so a model with any is not written.
pub(super) fn statement(model: &Model) -> Vec<String> {
    if model.vars().len() + model.rows().len() > MOST_LINES || model.has_disjunctions() {
        return Vec::new();
    }
    let names: Vec<String> = format::var_names(model).iter().map(|name| harmless(name)).collect();
    let in_full = |value: f64| (value + 0.0).to_string();
    let costs: Vec<_> = model.vars().map(|var| (var, model.cost(var))).collect();
    let offset = match model.offset() {
        0.0 => String::new(),
        offset => format!(" {} {}", if offset < 0.0 { "-" } else { "+" }, offset.abs()),
    };
    let sense = if model.sense() == Sense::Maximize { "maximise" } else { "minimise" };
    let objective = format!("{sense} {}{offset}", sum(&costs, &names, in_full, usize::MAX));
    let rows = model.rows().zip(format::row_names(model)).map(|(row, name)| {
        let row = model.constraint(row);
        let terms = sum(row.terms(), &names, in_full, usize::MAX);
        format!("{}: {}", harmless(&name), between(row.lower(), &terms, row.upper(), in_full))
    });
    let bounds = model.vars().map(|var| {
        let (lower, upper) = model.bounds(var);
        let kind = if model.is_integer(var) { ", whole" } else { "" };
        between(lower, &names[var.index()], upper, in_full) + kind
    });
    [objective].into_iter().chain(rows).chain(bounds).collect()
}

/// A note on the variables that nothing uses. In a typed model they are slips, as in `General x, y`, which names `x,`.
pub(super) fn idle_variables(model: &Model) -> Option<String> {
    let mut is_idle: Vec<bool> = model.vars().map(|var| model.cost(var) == 0.0).collect();
    for &(var, _) in model.rows().flat_map(|row| model.constraint(row).terms()) {
        is_idle[var.index()] = false;
    }
    let names = format::var_names(model).into_iter().zip(is_idle).filter(|&(_, is_idle)| is_idle);
    let idle: Vec<String> = names.map(|(name, _)| format!("\"{}\"", harmless(&name))).collect();
    (!idle.is_empty() && !model.has_disjunctions())
        .then(|| format!("Note: no row and no cost has {}. Is that misspelt?", abridged(idle, ", ")))
}

fn sum(terms: &[(Var, f64)], names: &[String], number: fn(f64) -> String, most_terms: usize) -> String {
    let term = |&(var, coefficient): &(Var, f64)| {
        let added = || format!("added_{}", var.index() + 1 - names.len());
        let name = names.get(var.index()).cloned().unwrap_or_else(added);
        let (sign, size) = (if coefficient < 0.0 { "-" } else { "+" }, number(coefficient.abs()));
        if size == "1" { format!("{sign} {name}") } else { format!("{sign} {size} {name}") }
    };
    let terms: Vec<_> = terms.iter().copied().filter(|term| term.1 != 0.0).collect();
    let text = abridged_to(most_terms, &terms, term, " ");
    match text.split_at_checked(2) {
        Some(("+ ", rest)) => rest.into(),
        Some((_, rest)) => format!("-{rest}"),
        None => "0".into(),
    }
}

fn between(lower: f64, what: &str, upper: f64, number: fn(f64) -> String) -> String {
    match (lower.is_finite(), upper.is_finite()) {
        (true, true) if lower == upper => format!("{what} = {}", number(upper)),
        (true, true) => format!("{} <= {what} <= {}", number(lower), number(upper)),
        (true, false) => format!("{what} >= {}", number(lower)),
        (false, true) => format!("{what} <= {}", number(upper)),
        (false, false) => format!("{what} is free"),
    }
}

#[cfg(test)]
mod tests {
    use tailcut_solver::{Constraint, Model};

    use super::{cut, tidied};

    #[test]
    fn a_cut_is_written_with_small_whole_coefficients_where_it_has_any() {
        let mut model = Model::default();
        let vars = [(); 3].map(|()| model.add_continuous(0.0, ..));
        let names = ["x".to_owned(), "y".to_owned()];
        let written = |coefficients: [f64; 3], side| {
            let terms = vars.into_iter().zip(coefficients).filter(|term| term.1 != 0.0);
            cut(&tidied(&Constraint::at_most(terms, side)), &names, 10)
        };
        assert_eq!(written([0.75, 0.625, 0.0], 3.125 + 1e-9), "6 x + 5 y <= 25");
        assert_eq!(written([-0.5, -1.0, 0.0], -1.5), "x + 2 y >= 3");
        assert_eq!(written([-0.25, 0.25, 0.0], 1e-10), "-x + y <= 0");
        assert_eq!(written([1.0, std::f64::consts::PI, 0.0], 1.0), "0.31831 x + y <= 0.31831");
        assert_eq!(written([2.0, 0.0, 4.0], 2.0), "x + 2 added_1 <= 1");
    }
}
