//! The one choice that all parts share: a row under a condition is either linear or an implication.

use super::parts::{Definition, Implication, Literal, Reformulation, rows_but};
use crate::domain::{Bound, Domain};
use crate::model::{Constraint, Model, Row, Var};
use crate::problem::Problem;
use crate::tolerance::BIG_COEFFICIENT;

pub(super) struct Builder {
    /// Bounds on the user's variables that follow from the rows that stay as they are.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub result: Reformulation,
}

impl Builder {
    pub fn new(model: &Model, big_m_rows: &[Row], movable: &[Row]) -> Self {
        let mut problem = Problem::with_rows(model, rows_but(model, big_m_rows, movable));
        problem.round_bounds();
        if !problem.has_crossed_bounds() {
            let mut domain = Domain::new(&problem, problem.row_count());
            if domain.commit() {
                (problem.lower, problem.upper) = (domain.lower, domain.upper);
            }
        }
        Builder { lower: problem.lower, upper: problem.upper, result: Reformulation::default() }
    }

    /// Adds so many variables, and returns the first.
    pub fn define(&mut self, definition: Definition, count: usize) -> Var {
        let (first, is_binary) = (self.result.is_binary.len(), !matches!(definition, Definition::Slack(..)));
        self.result.is_binary.resize(first + count, is_binary);
        self.result.definitions.push(definition);
        Var((self.lower.len() + first) as u32)
    }

    /// A literal that is true if an integer variable meets `bound`, which only its last value does.
    pub fn literal(&mut self, model: &Model, bound: Bound) -> Literal {
        let (var, sign) = (Var(bound.var), if bound.is_upper { -1.0 } else { 1.0 });
        if model.bounds(var) == (0.0, 1.0) {
            return Literal { var, value: !bound.is_upper };
        }
        let is_there = self.define(Definition::Equals(var, bound.value), 1);
        self.result.rows.push(Constraint::at_most([(var, sign), (is_there, -1.0)], sign * bound.value - 1.0));
        Literal { var: is_there, value: true }
    }

    /// By how much the bounds let the terms exceed `upper`, if that is safe as a coefficient beside them.
    pub fn small_m(&self, terms: &[(Var, f64)], upper: f64) -> Option<f64> {
        let end = |var: Var, a: f64| if a > 0.0 { self.upper[var.index()] } else { self.lower[var.index()] };
        let excess = terms.iter().map(|&(var, a)| a * end(var, a)).sum::<f64>() - upper;
        (excess <= BIG_COEFFICIENT * unit(terms)).then_some(excess)
    }

    /// Asks for `terms <= upper` wherever all the literals hold.
    pub fn add_conditional(&mut self, literals: &[Literal], terms: &[(Var, f64)], upper: f64) {
        if upper == f64::INFINITY {
            return;
        }
        if let Some(m) = self.small_m(terms, upper) {
            let row = (m > 0.0).then(|| Literal::row(terms, m, literals, upper + m * literals.len() as f64));
            return self.result.rows.extend(row);
        }
        let unit = unit(terms);
        let literal = self.conjunction(literals);
        let bound = match *terms {
            [(var, a)] => Bound { var: var.0, is_upper: a > 0.0, value: upper / a },
            _ => {
                let row = Constraint::at_most(terms.iter().copied(), upper);
                let slack = self.define(Definition::Slack(row, unit), 1);
                self.result
                    .rows
                    .push(Constraint::at_most(terms.iter().copied().chain([(slack, -unit)]), upper));
                Bound::upper(slack.index(), 0.0)
            }
        };
        self.result.implications.push(Implication { literal, bound });
    }

    /// A literal that is true if all of these are.
    fn conjunction(&mut self, literals: &[Literal]) -> Literal {
        if let [only] = literals {
            return *only;
        }
        let var = self.define(Definition::All(literals.to_vec()), 1);
        self.result.rows.push(Literal::row(&[(var, -1.0)], 1.0, literals, literals.len() as f64 - 1.0));
        Literal { var, value: true }
    }
}

fn unit(terms: &[(Var, f64)]) -> f64 {
    terms.iter().map(|term| term.1.abs()).reduce(f64::max).unwrap_or(1.0)
}
