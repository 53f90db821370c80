//! What a reformulation consists of, and how a point and the problem follow from it.

use crate::domain::Bound;
use crate::model::{Constraint, Model, Row, Var};
use crate::problem::Problem;

/// The statement that a binary variable has a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Literal {
    pub var: Var,
    pub value: bool,
}

impl Literal {
    pub fn negated(self) -> Self {
        Literal { value: !self.value, ..self }
    }

    pub fn holds(self, point: &[f64]) -> bool {
        (point[self.var.index()] > 0.5) == self.value
    }

    /// The row `terms + weight * (the number of true literals) <= upper`.
    pub fn row(terms: &[(Var, f64)], weight: f64, literals: &[Literal], upper: f64) -> Constraint {
        let signed =
            literals.iter().map(|literal| (literal.var, if literal.value { weight } else { -weight }));
        let negated = literals.iter().filter(|literal| !literal.value).count();
        Constraint::at_most(terms.iter().copied().chain(signed), upper - weight * negated as f64)
    }

    /// The row that makes one of the literals true.
    pub fn any(literals: &[Literal]) -> Constraint {
        Self::row(&[], -1.0, literals, -1.0)
    }
}

/// While the literal holds, so does the bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Implication {
    pub literal: Literal,
    pub bound: Bound,
}

impl Implication {
    pub fn consequence(&self) -> Constraint {
        let Bound { var, is_upper, value } = self.bound;
        (if is_upper { Constraint::at_most } else { Constraint::at_least })([(Var(var), 1.0)], value)
    }

    /// How far a direction moves against the bound.
    pub fn excess_along(&self, ray: &[f64]) -> f64 {
        let rate = ray[self.bound.var as usize];
        if self.bound.is_upper { rate } else { -rate }
    }

    /// How far a point is beyond the bound, or zero if the literal is false there.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let beyond = point[self.bound.var as usize] - self.bound.value;
        if self.literal.holds(point) {
            (if self.bound.is_upper { beyond } else { -beyond }).max(0.0)
        } else {
            0.0
        }
    }
}

/// What added variables stand for.
#[derive(Debug)]
pub(super) enum Definition {
    /// The violation of a row, in this unit. It is the only continuous kind.
    Slack(Constraint, f64),
    /// Whether a variable is in this range rather than zero.
    InRange(Var, f64, f64),
    Equals(Var, f64),
    All(Vec<Literal>),
    /// For each place but the first at which a set's run of this width can start: whether it starts there or later.
    RunStart(Vec<Var>, usize),
}

#[derive(Debug, Default)]
pub(crate) struct Reformulation {
    pub(super) definitions: Vec<Definition>,
    /// For each added variable, whether it is binary. If not, it is nonnegative.
    pub is_binary: Vec<bool>,
    pub rows: Vec<Constraint>,
    pub implications: Vec<Implication>,
    /// The model's rows that are left out, in order. What stands for one may allow values beyond its M.
    pub replaced: Vec<Row>,
}

impl Reformulation {
    /// Whether the rows alone say all, so that dual reductions and symmetry hold.
    pub fn is_linear(&self) -> bool {
        self.implications.is_empty()
    }

    /// The problem without the replaced rows and with these as its last. Its columns are stale.
    pub fn problem(&self, model: &Model, last_rows: &[Row]) -> Problem {
        let mut problem = Problem::with_rows(model, rows_but(model, &self.replaced, last_rows));
        for &is_binary in &self.is_binary {
            problem.push_var(0.0, 0.0, if is_binary { 1.0 } else { f64::INFINITY }, is_binary);
        }
        for row in self.rows.iter().chain(last_rows.iter().map(|&row| model.constraint(row))) {
            problem.push_row(row.terms().iter().map(|&(var, a)| (var.index(), a)), row.lower(), row.upper());
        }
        problem
    }

    /// Appends the added variables to a solution of the model.
    pub fn extend(&self, point: &mut Vec<f64>) {
        for definition in &self.definitions {
            match definition {
                Definition::Slack(row, unit) => point.push(row.violation(point) / unit),
                &Definition::InRange(var, lower, upper) => {
                    let x = point[var.index()];
                    point.push(f64::from((lower - x).max(x - upper) < x.abs()));
                }
                &Definition::Equals(var, value) => point.push(f64::from(point[var.index()] == value)),
                Definition::All(literals) => {
                    point.push(f64::from(literals.iter().all(|one| one.holds(point))))
                }
                Definition::RunStart(members, width) => {
                    let weight = |run: &[Var]| run.iter().map(|var| point[var.index()].abs()).sum::<f64>();
                    let runs = members.windows(*width).map(weight).enumerate();
                    let start = runs.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |run| run.0);
                    point.extend((1..=members.len() - width).map(|place| f64::from(start >= place)));
                }
            }
        }
    }
}

/// The model's rows that are in neither list.
pub(super) fn rows_but(model: &Model, these: &[Row], those: &[Row]) -> impl Iterator<Item = Row> + use<> {
    let mut is_listed = vec![false; model.rows().len()];
    these.iter().chain(those).for_each(|row| is_listed[row.index()] = true);
    model.rows().filter(move |row| !is_listed[row.index()])
}
