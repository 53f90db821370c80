//! A model whose objective is the CVaR, and the means to read its points as plans.

use std::sync::Arc;

use bitvec::vec::BitVec;
use smallvec::SmallVec;
use tailcut_solver::{Constraint, Model, Sense, Settings, Var};

use super::block::{Block, Form};
use super::draft::{Affine, Draft, value};
use crate::component::Precision;
use crate::instance::{Instance, Site};
use crate::recourse::{Choice, Component, Evaluator, Network, Stop};
use crate::risk::{Losses, Risk, Subset, Tail, vector};

/// The solver is sure to notice a row that is violated by this much.
const MIN_VIOLATION: f64 = 1e-5;
/// It also forgives round-off in a row, which stays under this share of the greatest loss.
const ROUND_OFF: f64 = 3e-14;

/// How the CVaR enters the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RiskModel {
    /// One excess variable for each scenario (Rockafellar and Uryasev)
    Classical,
    /// One cut for each subset of worst scenarios, added when it is violated
    Subset,
    /// Subset cuts for the plan of least risk only, then frozen; fast, not exact
    SubsetFixed,
}

/// A form for each component, the model of the risk, and the scenarios that count.
type Contents<'a> = (Vec<Form>, RiskModel, &'a BitVec);

#[derive(Debug)]
pub(crate) struct Master {
    pub(crate) model: Model,
    /// The opening cost, in steps of [`Network::cost_step`], beyond that of each table's first plan.
    pub(crate) cost_terms: Vec<(Var, f64)>,
    /// The CVaR. In the subset models it is one variable, `rho`.
    pub(crate) cvar_terms: Vec<(Var, f64)>,
    pub(crate) tail: Tail,
    pub(crate) network: Arc<Network>,
    pub(crate) precision: Precision,
    /// Those that the model has. It takes the loss in any other to be zero.
    pub(crate) scenarios: BitVec,
    /// The loss in each scenario if all variables are zero, and what each variable adds in which. Most variables of a
    /// point are zero, so its losses take little time however many the scenarios are.
    base_losses: Vec<f64>,
    columns: Vec<SmallVec<[(u32, f64); 1]>>,
    pub(super) blocks: Vec<Block>,
    /// Variables that only stand for a sum of others.
    pub(super) derived: Vec<(Var, Affine)>,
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
        Self::with_scenarios(network, tail, (forms, model, &BitVec::repeat(true, tail.weights().len())), stop)
    }

    /// The same for a subset model with only some of the scenarios: a relaxation.
    pub(crate) fn with_scenarios(
        network: &Arc<Network>,
        tail: &Tail,
        contents: Contents<'_>,
        stop: &Stop,
    ) -> Option<Self> {
        let precision = Precision::new(network.greatest_demand, tail.mass() as f64);
        Self::build(network, tail, contents, precision, false, stop)
    }

    /// A model for people to read: in the user's units of demand and of cost, and with names on the paper's rows.
    /// Places and sites go by their numbers, from 1. It has no budget row, and a subset model has no cut yet.
    pub(crate) fn named(
        instance: &Instance,
        network: &Arc<Network>,
        tail: &Tail,
        forms: Vec<Form>,
        model: RiskModel,
    ) -> Self {
        let precision = Precision::with_unit(
            instance.units_per_demand().recip(),
            network.greatest_demand,
            tail.mass() as f64,
        );
        let contents = (forms, model, &BitVec::repeat(true, instance.scenarios()));
        let mut master = Self::build(network, tail, contents, precision, true, &Stop::never())
            .expect("only a stop ends the building early");
        for (_, cost) in &mut master.cost_terms {
            *cost = instance.money(*cost as i64 * network.cost_step).to_f64();
        }
        master
    }

    fn build(
        network: &Arc<Network>,
        tail: &Tail,
        (forms, model, scenarios): Contents<'_>,
        precision: Precision,
        named: bool,
        stop: &Stop,
    ) -> Option<Self> {
        let losses = vec![Affine::default(); network.width()];
        let mut draft = Draft {
            model: Model::new(Sense::Minimize),
            named,
            unit: precision.unit,
            costs: Vec::new(),
            losses,
            scenarios,
            stop,
        };
        let add = |(component, form): (&Component, Form)| Block::new(&mut draft, component, form);
        let blocks = network.components.iter().zip(forms).map(add).collect::<Option<_>>()?;
        draft.add_floors(network.totals.len());
        scenarios.iter_zeros().for_each(|scenario| draft.losses[scenario] = Affine::default());
        let cvar_terms = if model == RiskModel::Classical {
            draft.add_classical_cvar(tail)
        } else {
            let rho = draft.model.add_continuous(0.0, 0.0..);
            draft.name_var(rho, || "rho".into());
            vec![(rho, 1.0)]
        };
        cvar_terms.iter().for_each(|&(var, weight)| draft.model.set_cost(var, weight));
        let Draft { model, costs: cost_terms, losses, .. } = draft;
        let (base_losses, mut columns) =
            (losses.iter().map(|loss| loss.constant).collect(), vec![SmallVec::new(); model.vars().len()]);
        for (scenario, loss) in (0..).zip(losses) {
            loss.terms.into_iter().for_each(|(var, a)| columns[var.index()].push((scenario, a)));
        }
        Some(Self {
            model,
            cost_terms,
            cvar_terms,
            tail: tail.clone(),
            network: network.clone(),
            precision,
            scenarios: scenarios.clone(),
            base_losses,
            columns,
            blocks,
            derived: Vec::new(),
        })
    }

    /// What the sites of a point really lose in each scenario, if they are whole.
    pub(crate) fn true_losses(&self, point: &[f64]) -> Vec<f64> {
        let mut losses = vec![0.0; self.base_losses.len()];
        self.choices(point).iter().for_each(|choice| vector::add(&mut losses, &choice.losses));
        losses.into_iter().map(|loss| loss * self.precision.unit).collect()
    }

    /// Each site that has a variable of its own, with it. Sites that can serve nobody have none.
    pub(crate) fn site_vars(&self) -> Vec<(Site, Var)> {
        let blocks = self.network.components.iter().zip(&self.blocks);
        blocks
            .flat_map(|(component, block)| {
                block.site_vars().into_iter().map(|(site, var)| (component.sites[site as usize], var))
            })
            .collect()
    }

    /// A point in which those variables say whether their sites are in a set. All others are zero.
    pub(crate) fn sites_of(&self, open: &BitVec) -> Vec<f64> {
        let mut point = vec![0.0; self.model.vars().len()];
        self.site_vars().into_iter().for_each(|(site, var)| point[var.index()] = open[site.index()].into());
        point
    }

    /// The cost of a component that enters as rows.
    pub(crate) fn cost_of(&self, component: usize) -> impl Iterator<Item = (Var, f64)> {
        let costs = &self.network.components[component].costs;
        self.blocks[component].site_vars().into_iter().map(|(site, var)| (var, costs[site as usize] as f64))
    }

    /// The plan of each component at a point whose decisions are whole, evaluated anew.
    pub(crate) fn choices(&self, point: &[f64]) -> Vec<Arc<Choice>> {
        let mut evaluator = Evaluator::default();
        let read = |(component, block): (&Component, &Block)| block.read(component, point, &mut evaluator);
        self.network.components.iter().zip(&self.blocks).map(read).collect()
    }

    /// The point that stands for a plan of each component. A plan that its table lacks gives way to one as good.
    /// If the cuts are `frozen`, its CVaR is the least that they allow.
    pub(crate) fn point(&self, choices: &[Arc<Choice>], frozen: Option<&Vec<Subset>>) -> Vec<f64> {
        let (mut point, mut evaluator) = (vec![0.0; self.model.vars().len()], Evaluator::default());
        for ((component, block), choice) in self.network.components.iter().zip(&self.blocks).zip(choices) {
            block.write(component, choice, self.precision.unit, &mut evaluator, &mut point);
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

    /// Settings for the least CVaR among the plans with a risk under `level`, if there is a level.
    pub(crate) fn under(&self, level: Option<Risk>, settings: Settings) -> Settings {
        self.precision.under(level.map(|level| level as f64), settings)
    }

    /// The least risk that a bound of the solver allows.
    pub(crate) fn least_risk(&self, bound: f64) -> Risk {
        self.precision.least_value(bound) as Risk
    }
}

impl Losses for Master {
    fn tail(&self) -> &Tail {
        &self.tail
    }

    /// The loss that a point claims in each scenario. Outside the tail it may be more than its sites need lose.
    fn losses(&self, point: &[f64]) -> Vec<f64> {
        let mut losses = self.base_losses.clone();
        for (column, value) in self.columns.iter().zip(point).filter(|(_, value)| **value != 0.0) {
            column.iter().for_each(|&(scenario, a)| losses[scenario as usize] += a * value);
        }
        losses
    }

    fn least_violation(&self) -> f64 {
        MIN_VIOLATION + ROUND_OFF * self.precision.greatest_loss
    }

    /// Separation among the model's own scenarios, worst first. They may be too few to fill the tail.
    fn worst_subset(&self, losses: &[f64]) -> Subset {
        if self.scenarios.all() {
            return self.tail.worst_subset(losses);
        }
        let own = |(&loss, is_own): (&f64, bool)| if is_own { loss } else { f64::MIN };
        let ranks: Vec<f64> = losses.iter().zip(self.scenarios.iter().by_vals()).map(own).collect();
        self.tail.worst_subset(&ranks).into_iter().filter(|&(scenario, _)| self.scenarios[scenario]).collect()
    }

    fn cvar(&self, point: &[f64]) -> f64 {
        value(&self.cvar_terms, point)
    }

    fn cut(&self, subset: &Subset) -> Constraint {
        let (shares, mass) = (self.tail.spread(subset), self.tail.mass() as f64);
        let sums = self
            .columns
            .iter()
            .map(|column| column.iter().map(|&(scenario, a)| shares[scenario as usize] * a).sum::<f64>());
        let terms =
            self.model.vars().zip(sums).filter(|&(_, sum)| sum != 0.0).map(|(var, sum)| (var, -sum / mass));
        Constraint::at_least(
            terms.chain(self.cvar_terms.iter().copied()),
            self.tail.mean(subset, &self.base_losses),
        )
    }
}
