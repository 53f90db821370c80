//! The facility problem as a model for the solver: the *master*.
//!
//! Each component enters as a choice of one plan from a `table`, or as `rows` that decide who goes where. Either way
//! it adds to one linear loss for each scenario. The CVaR of those losses is written out (Rockafellar and Uryasev
//! 2000) or left to `cuts`.

mod cuts;
mod part;
mod rows;
mod table;

use std::sync::Arc;

pub(crate) use cuts::SubsetCuts;
pub(crate) use part::Part;
use rows::Rows;
pub(crate) use table::Table;
use tailcut_solver::{Constraint, Model, Row, Sense, Settings, Var};

use crate::frontier::{Error, RiskLevel, RiskModel};
use crate::instance::{Instance, Site};
use crate::recourse::{Choice, Component, Evaluator, Network, Stop};
use crate::risk::{Risk, Subset, Tail};

/// Losses in the model stay below this, or the solver's absolute tolerances would be too strict.
const MAX_MAGNITUDE: f64 = 1e8;
/// Two CVaRs in the model should differ by this much or not at all, so that the solver tells them apart.
const MIN_STEP: f64 = 1e-3;
/// A step must also be this share of the greatest loss, or round-off would hide it.
const MIN_RELATIVE_STEP: f64 = 1e-11;
/// The share of the greatest loss by which a bound of the solver is distrusted, where steps are smaller.
const DISTRUST: f64 = 1e-9;

/// How a component is to enter the master.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// One of these plans, the first of which is the cheapest.
    Table(Vec<Arc<Choice>>),
    /// The paper's rows.
    Assignment,
    /// Patterns where they are few enough, and else the paper's rows.
    Patterns,
}

#[derive(Debug)]
enum Block {
    /// The first plan has no variable: it is chosen when no other is.
    Table(Vec<Arc<Choice>>, Vec<Var>),
    Rows(Rows),
}

#[derive(Clone, Debug, Default)]
struct Affine {
    constant: f64,
    terms: Vec<(Var, f64)>,
}

/// A master under construction.
struct Draft<'a> {
    model: Model,
    named: bool,
    /// What one unit of demand counts in the model.
    unit: f64,
    costs: Vec<(Var, f64)>,
    losses: Vec<Affine>,
    stop: &'a Stop,
}

impl Draft<'_> {
    fn name_var(&mut self, var: Var, name: impl FnOnce() -> String) {
        if self.named {
            self.model.set_var_name(var, name());
        }
    }

    fn add_row(&mut self, constraint: Constraint, name: impl FnOnce() -> String) -> Row {
        let row = self.model.add_row(constraint);
        if self.named {
            self.model.set_row_name(row, name());
        }
        row
    }

    fn add_table(&mut self, choices: Vec<Arc<Choice>>) -> Block {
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
        Block::Table(choices, vars)
    }

    /// Adds `threshold + mean excess`, and returns it as terms: the threshold first, then one for each scenario.
    fn add_classical_cvar(&mut self, tail: &Tail) -> Vec<(Var, f64)> {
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

/// A model whose objective is the CVaR, and the means to read its points as plans.
#[derive(Debug)]
pub(crate) struct Master {
    pub(crate) model: Model,
    /// The opening cost, in steps of [`Network::cost_step`], beyond that of each table's first plan.
    pub(crate) cost_terms: Vec<(Var, f64)>,
    /// The CVaR. In the subset models it is one variable, `rho`.
    pub(crate) cvar_terms: Vec<(Var, f64)>,
    pub(crate) tail: Tail,
    pub(crate) network: Arc<Network>,
    unit: f64,
    losses: Vec<Affine>,
    blocks: Vec<Block>,
    /// Variables that only stand for a sum of others.
    derived: Vec<(Var, Affine)>,
}

impl Master {
    /// One form for each component. `None` if the run must stop first.
    pub(crate) fn new(
        network: &Arc<Network>,
        tail: &Tail,
        forms: Vec<Form>,
        model: RiskModel,
        stop: &Stop,
    ) -> Option<Self> {
        let unit =
            (MIN_STEP * tail.mass() as f64).max(1.0).min(MAX_MAGNITUDE / network.greatest_demand().max(1.0));
        Self::build(network, tail, forms, model, (unit.log2().floor().exp2(), false), stop)
    }

    /// The paper's model for people to read: assignment rows, with names, in the user's units of demand and of cost.
    /// Places and sites go by their numbers, from 1. It has no budget row, and a subset model has no cut yet.
    pub(crate) fn named(instance: &Instance, level: RiskLevel, model: RiskModel) -> Result<Self, Error> {
        let (network, tail) = (Arc::new(Network::new(instance)), Tail::new(instance, level)?);
        let forms = vec![Form::Assignment; network.components.len()];
        let mut master = Self::build(
            &network,
            &tail,
            forms,
            model,
            (instance.units_per_demand().recip(), true),
            &Stop::never(),
        )
        .expect("only a stop ends the building early");
        for (_, cost) in &mut master.cost_terms {
            *cost = instance.money(*cost as i64 * network.cost_step).to_f64();
        }
        Ok(master)
    }

    fn build(
        network: &Arc<Network>,
        tail: &Tail,
        forms: Vec<Form>,
        model: RiskModel,
        (unit, named): (f64, bool),
        stop: &Stop,
    ) -> Option<Self> {
        let losses = vec![Affine::default(); tail.weights().len()];
        let mut draft =
            Draft { model: Model::new(Sense::Minimize), named, unit, costs: Vec::new(), losses, stop };
        let add = |(component, form): (&Component, Form)| match form {
            Form::Table(choices) => Some(draft.add_table(choices)),
            form => Rows::new(&mut draft, component, matches!(form, Form::Patterns)).map(Block::Rows),
        };
        let blocks = network.components.iter().zip(forms).map(add).collect::<Option<_>>()?;
        let cvar_terms = if model == RiskModel::Classical {
            draft.add_classical_cvar(tail)
        } else {
            let rho = draft.model.add_continuous(0.0, 0.0..);
            draft.name_var(rho, || "rho".into());
            vec![(rho, 1.0)]
        };
        cvar_terms.iter().for_each(|&(var, weight)| draft.model.set_cost(var, weight));
        let Draft { model, costs: cost_terms, losses, .. } = draft;
        Some(Self {
            model,
            cost_terms,
            cvar_terms,
            tail: tail.clone(),
            network: network.clone(),
            unit,
            losses,
            blocks,
            derived: Vec::new(),
        })
    }

    /// The loss that a point claims in each scenario. Outside the tail it may be more than its sites need lose.
    pub(crate) fn losses(&self, point: &[f64]) -> Vec<f64> {
        self.losses.iter().map(|loss| loss.constant + value(&loss.terms, point)).collect()
    }

    /// The CVaR that a point claims.
    pub(crate) fn cvar(&self, point: &[f64]) -> f64 {
        value(&self.cvar_terms, point)
    }

    /// The row that holds the CVaR above the mean loss of a subset.
    pub(crate) fn cut(&self, subset: &Subset) -> Constraint {
        let (mut constant, mut sums) = (0.0, vec![0.0; self.model.vars().len()]);
        for &(scenario, share) in subset {
            constant += share as f64 * self.losses[scenario].constant;
            self.losses[scenario].terms.iter().for_each(|&(var, a)| sums[var.index()] -= share as f64 * a);
        }
        let mass = self.tail.mass() as f64;
        let terms =
            self.model.vars().zip(sums).filter(|&(_, sum)| sum != 0.0).map(|(var, sum)| (var, sum / mass));
        Constraint::at_least(terms.chain(self.cvar_terms.iter().copied()), constant / mass)
    }

    /// Each site that has a variable of its own, with it. Sites that can serve nobody have none.
    pub(crate) fn site_vars(&self) -> Vec<(Site, Var)> {
        let mut vars = Vec::new();
        for (component, block) in self.network.components.iter().zip(&self.blocks) {
            if let Block::Rows(rows) = block {
                vars.extend(component.sites.iter().copied().zip(rows.open.iter().copied()));
            }
        }
        vars
    }

    /// The recourse cuts that a point violates, in the components that enter by rows.
    pub(crate) fn recourse_cuts(&self, point: &[f64], stop: &Stop) -> Vec<Constraint> {
        let mut cuts = Vec::new();
        for (component, block) in self.network.components.iter().zip(&self.blocks) {
            if let Block::Rows(rows) = block {
                rows.separate(component, point, self.unit, stop, &mut cuts);
            }
        }
        cuts
    }

    /// The plan of each component at a point whose decisions are whole, evaluated anew.
    pub(crate) fn choices(&self, point: &[f64]) -> Vec<Arc<Choice>> {
        let mut evaluator = Evaluator::default();
        let read = |(component, block): (&Component, &Block)| match block {
            Block::Table(choices, vars) => {
                choices[vars.iter().position(|var| point[var.index()] > 0.5).map_or(0, |at| at + 1)].clone()
            }
            Block::Rows(rows) => {
                let mut choice = evaluator.choice_now(component, rows.open_sites(point));
                rows.lend_assignments(component, point, &mut choice);
                Arc::new(choice)
            }
        };
        self.network.components.iter().zip(&self.blocks).map(read).collect()
    }

    /// The point that stands for a plan of each component. A plan that its table lacks gives way to one as good.
    /// If the cuts are `frozen`, its CVaR is the least that they allow.
    pub(crate) fn point(&self, choices: &[Arc<Choice>], frozen: Option<&Vec<Subset>>) -> Vec<f64> {
        let (mut point, mut evaluator) = (vec![0.0; self.model.vars().len()], Evaluator::default());
        for ((component, block), choice) in self.network.components.iter().zip(&self.blocks).zip(choices) {
            match block {
                Block::Table(listed, vars) => {
                    if let Some(at @ 1..) =
                        listed.iter().position(|other| table::beats(other, choice.cost, &choice.losses))
                    {
                        point[vars[at - 1].index()] = 1.0;
                    }
                }
                Block::Rows(rows) => rows.write(component, choice, self.unit, &mut evaluator, &mut point),
            }
        }
        for (var, sum) in &self.derived {
            point[var.index()] = sum.constant + value(&sum.terms, &point);
        }
        let losses = self.losses(&point);
        let subset = self.tail.worst_subset(&losses);
        let (first, excesses) = (self.cvar_terms[0].0, &self.cvar_terms[1..]);
        let threshold = subset.last().map_or(0.0, |&(scenario, _)| losses[scenario].max(0.0));
        let means = frozen
            .map_or(std::slice::from_ref(&subset), Vec::as_slice)
            .iter()
            .map(|cut| self.tail.mean(cut, &losses));
        point[first.index()] = if excesses.is_empty() { means.fold(0.0, f64::max) } else { threshold };
        excesses
            .iter()
            .zip(&losses)
            .for_each(|((var, _), loss)| point[var.index()] = (loss - threshold).max(0.0));
        point
    }

    /// What a risk of one counts in the model's CVaR.
    pub(crate) fn step(&self) -> f64 {
        self.unit / self.tail.mass() as f64
    }

    /// Whether the solver can tell any two risks apart.
    pub(crate) fn is_sharp(&self) -> bool {
        self.step() >= (MIN_STEP / 10.0).max(MIN_RELATIVE_STEP * self.greatest_loss())
    }

    /// No loss in the model is greater.
    fn greatest_loss(&self) -> f64 {
        self.unit * self.network.greatest_demand()
    }

    /// Settings for the least CVaR among the plans with a risk under `level`, if there is a level.
    ///
    /// The solver takes a cutoff to be beaten by a whole step, so it must be the level itself and not just under it.
    pub(crate) fn under(&self, level: Option<Risk>, settings: Settings) -> Settings {
        let (step, leeway) = if self.is_sharp() { (self.step(), 0.0) } else { (0.0, self.slack()) };
        let cutoff = level.map(|level| level as f64 * self.step() + leeway);
        cutoff.into_iter().fold(settings.objective_step(step), Settings::cutoff)
    }

    /// How far a CVaR may be from what the solver says.
    pub(crate) fn slack(&self) -> f64 {
        if self.is_sharp() { self.step() / 2.0 } else { DISTRUST * MAX_MAGNITUDE }
    }

    /// The least risk that a bound of the solver allows.
    pub(crate) fn least_risk(&self, bound: f64) -> Risk {
        ((bound - self.slack()) / self.step()).ceil().max(0.0) as Risk
    }
}

fn value(terms: &[(Var, f64)], point: &[f64]) -> f64 {
    terms.iter().map(|&(var, a)| a * point[var.index()]).sum()
}
