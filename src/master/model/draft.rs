//! A model under construction, with the cost and the loss in each scenario as sums over its variables.

use std::sync::Arc;

use bitvec::vec::BitVec;
use tailcut_solver::{Constraint, Model, Row, Var};

use crate::component::{CoverRows, Coverage};
use crate::recourse::{Choice, Component, Stop};
use crate::risk::Tail;

#[derive(Clone, Debug, Default)]
pub(super) struct Affine {
    pub(super) constant: f64,
    pub(super) terms: Vec<(Var, f64)>,
}

/// A master under construction.
pub(super) struct Draft<'a> {
    pub(super) model: Model,
    pub(super) named: bool,
    /// What one unit of demand counts in the model.
    pub(super) unit: f64,
    pub(super) costs: Vec<(Var, f64)>,
    /// One for each scenario, and then for each floor.
    pub(super) losses: Vec<Affine>,
    /// Those whose losses count.
    pub(super) scenarios: &'a BitVec,
    pub(super) stop: &'a Stop,
}

impl Draft<'_> {
    pub(super) fn name_var(&mut self, var: Var, name: impl FnOnce() -> String) {
        if self.named {
            self.model.set_var_name(var, name());
        }
    }

    pub(super) fn add_row(&mut self, constraint: Constraint, name: impl FnOnce() -> String) -> Row {
        let row = self.model.add_row(constraint);
        if self.named {
            self.model.set_row_name(row, name());
        }
        row
    }

    /// The first plan has no variable: it is chosen when no other is.
    pub(super) fn add_table(&mut self, choices: &[Arc<Choice>]) -> Vec<Var> {
        let first = &choices[0];
        self.losses.iter_mut().zip(&first.losses).for_each(|(sum, loss)| sum.constant += loss * self.unit);
        let mut vars = Vec::new();
        for choice in &choices[1..] {
            let var = self.model.add_binary(0.0);
            self.costs.push((var, (choice.cost - first.cost) as f64));
            for ((sum, loss), base) in self.losses.iter_mut().zip(&choice.losses).zip(&first.losses) {
                sum.terms.push((var, (loss - base) * self.unit));
            }
            vars.push(var);
        }
        if vars.len() > 1 {
            self.model.add_row(Constraint::at_most(vars.iter().map(|&var| (var, 1.0)), 1.0));
        }
        vars
    }

    pub(super) fn add_covering(&mut self, component: &Component, coverage: &Coverage) -> Option<CoverRows> {
        let rows = CoverRows::new(&mut self.model, component, coverage);
        self.costs.extend(rows.open.iter().map(|&(site, var)| (var, component.costs[site as usize] as f64)));
        for (scenario, loss) in self.losses.iter_mut().enumerate() {
            let (constant, terms) =
                (!self.stop.is_due()).then(|| rows.loss(component, coverage, scenario))?;
            loss.constant += constant * self.unit;
            loss.terms.extend(terms.into_iter().map(|(var, demand)| (var, demand * self.unit)));
        }
        Some(rows)
    }

    /// Turns the losses from `first` on, which are those of the floors, into rows.
    pub(super) fn add_floors(&mut self, first: usize) {
        for (number, Affine { constant, terms }) in self.losses.split_off(first).into_iter().enumerate() {
            let terms =
                terms.into_iter().filter(|term| term.1 != 0.0).map(|(var, a)| (var, (a / self.unit).round()));
            let row = Constraint::at_most(terms, (-constant / self.unit).round());
            self.add_row(row, || format!("floor_{}", number + 1));
        }
    }

    /// Adds `threshold + mean excess`, and returns it as terms: the threshold first, then one for each scenario.
    pub(super) fn add_classical_cvar(&mut self, tail: &Tail) -> Vec<(Var, f64)> {
        let threshold = self.model.add_continuous(0.0, 0.0..);
        self.name_var(threshold, || "value_at_risk".into());
        let mut terms = vec![(threshold, 1.0)];
        for (scenario, &weight) in tail.weights().iter().enumerate() {
            let excess = self.model.add_continuous(0.0, 0.0..);
            self.name_var(excess, || format!("excess_s{}", scenario + 1));
            let loss = &self.losses[scenario];
            let row = loss.terms.iter().map(|&(var, a)| (var, -a)).chain([(threshold, 1.0), (excess, 1.0)]);
            self.add_row(Constraint::at_least(row, loss.constant), || format!("tail_s{}", scenario + 1));
            terms.push((excess, weight as f64 / tail.mass() as f64));
        }
        terms
    }
}

pub(super) fn value(terms: &[(Var, f64)], point: &[f64]) -> f64 {
    terms.iter().map(|&(var, a)| a * point[var.index()]).sum()
}
