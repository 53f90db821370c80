//! One run: the problem in the form that the methods use, and the limits set on it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use tailcut_solver::{Observer, Settings};

use crate::component::{Formulation, Table, Weights};
use crate::instance::{Decimal, Error, Instance, RiskLevel};
use crate::recourse::{Choice, Component, Cost, Evaluator, Network, Stop};
use crate::risk::{Risk, Subset, Tail, vector};

/// How many rounding errors each term of a bound may carry, with room to spare.
const ERRORS_PER_TERM: f64 = 8.0;

/// The floors' weights may make their losses count this many times as much as all demand.
const FLOOR_SCALE: f64 = 64.0;

/// Picks a formulation in the place of [`Formulation::choose`].
pub(crate) type Forced = fn(&Component, &Stop) -> Formulation;

pub(crate) struct Job<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) network: Arc<Network>,
    pub(crate) tail: Tail,
    pub(crate) stop: Stop,
    /// The range of budgets.
    pub(crate) lowest: Cost,
    pub(crate) top: Cost,
    /// For each component, the plan that opens nothing new.
    pub(crate) empty: Vec<Arc<Choice>>,
    pub(crate) empty_risk: Risk,
    /// The risk of a plan that misses a floor. It is above that of any other.
    pub(crate) barred: Risk,
    /// The most weight that each floor may get. Any weight is valid, since the loss there is not positive.
    pub(crate) floor_weights: Vec<f64>,
    /// The certified gap that is good enough.
    pub(crate) tolerance: Risk,
    /// The most by which rounding can have raised a bound.
    ///
    /// A bound is a sum over scenarios of sums over places and sites, and while it is positive no partial sum
    /// exceeds the risk of all demand. So each term adds a few errors of at most that risk times the precision.
    pub(crate) margin: f64,
    /// For tests: a formulation for each component that allows it, however small, and who hears of the solver's steps.
    pub(crate) forced: Option<Forced>,
    pub(crate) observer: Option<Arc<dyn Observer>>,
}

impl<'a> Job<'a> {
    /// `gap` is the certified gap that is good enough, as a fraction of the empty plan's risk.
    pub(crate) fn new(
        instance: &'a Instance,
        level: RiskLevel,
        budgets: Option<RangeInclusive<Decimal>>,
        gap: f64,
        stop: Stop,
    ) -> Result<Self, Error> {
        if !(0.0..=1.0).contains(&gap) {
            return Err(Error::Invalid(format!("the gap is {gap}, but must be from 0 to 1")));
        }
        let tail = instance.tail(level)?;
        let network = Arc::new(Network::new(instance)?);
        let total = network.total_cost();
        let in_steps = |budget| (instance.budget_units(budget) / network.cost_step).min(total);
        let (lowest, top) = match budgets.map(RangeInclusive::into_inner) {
            Some((low, high)) if low > high => {
                return Err(Error::Invalid(format!("the budget range {low}..{high} is empty")));
            }
            Some((low, high)) => (in_steps(low), in_steps(high)),
            None => (0, total),
        };
        let mut evaluator = Evaluator::default();
        let empty: Vec<_> = network
            .components
            .iter()
            .map(|part| Arc::new(evaluator.choice_now(part, part.first_plan())))
            .collect();
        let mut losses = vec![0.0; instance.scenarios()];
        empty.iter().for_each(|choice| vector::add(&mut losses, &choice.losses));
        let empty_risk = tail.risk(&losses);
        let barred = tail.risk(&network.totals) + 1;
        let share = FLOOR_SCALE * barred as f64 / network.floors.len() as f64;
        let floor_weights: Vec<f64> = network.floors.iter().map(|total| share / total).collect();
        let greatest = barred as f64 * if floor_weights.is_empty() { 1.0 } else { 1.0 + 2.0 * FLOOR_SCALE };
        let terms = network.width() + instance.places().len() + instance.sites().len();
        let margin = ERRORS_PER_TERM * f64::EPSILON * terms as f64 * greatest;
        let tolerance = (gap * empty_risk as f64) as Risk;
        Ok(Self {
            instance,
            network,
            tail,
            stop,
            lowest,
            top,
            empty,
            empty_risk,
            barred,
            floor_weights,
            tolerance,
            margin,
            forced: None,
            observer: None,
        })
    }

    /// Of a whole plan's losses, those in the instance's own scenarios.
    pub(crate) fn scenarios<'b>(&self, losses: &'b [f64]) -> &'b [f64] {
        &losses[..self.network.totals.len()]
    }

    /// The exact risk of a whole plan.
    pub(crate) fn risk(&self, losses: &[f64]) -> Risk {
        let (losses, floors) = losses.split_at(self.network.totals.len());
        if floors.iter().any(|&excess| excess > 0.0) { self.barred } else { self.tail.risk(losses) }
    }

    pub(crate) fn worst_subset(&self, losses: &[f64]) -> Subset {
        self.tail.worst_subset(self.scenarios(losses))
    }

    /// The weights of the worst scenarios, and none on any floor.
    pub(crate) fn tail_weights(&self, losses: &[f64]) -> Vec<f64> {
        let mut weights = self.tail.spread(&self.worst_subset(losses));
        weights.resize(self.network.width(), 0.0);
        weights
    }

    /// A table for each component: complete if the component is small and time allows.
    pub(crate) fn list_small(&self) -> Vec<Table> {
        Table::list_small(&self.network.components, &self.empty, self.top, &self.stop)
    }

    /// Settings that stop the solver with the run.
    pub(crate) fn settings(&self) -> Settings {
        self.observer.iter().cloned().fold(self.stop.settings(), Settings::observer)
    }

    pub(crate) fn weights(&self, by_scenario: Vec<f64>) -> Weights {
        Weights::new(by_scenario, self.margin)
    }

    /// The least risk that a bound computed in floating point allows.
    pub(crate) fn least_risk(&self, bound: f64) -> Risk {
        (bound - self.margin).ceil().max(0.0) as Risk
    }

    /// A computed bound above this proves a risk of at least `level`.
    pub(crate) fn cutoff(&self, level: Risk) -> f64 {
        (level - 1) as f64 + self.margin
    }

    /// A difference of risks as a fraction of the empty plan's.
    pub(crate) fn fraction(&self, gap: Risk) -> f64 {
        gap as f64 / self.empty_risk.max(1) as f64
    }
}
