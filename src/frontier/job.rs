//! One run: the problem in the form that the methods use, and the limits set on it.

use std::sync::Arc;

use super::{Error, Options};
use crate::instance::Instance;
use crate::recourse::{Choice, Cost, Evaluator, Network, Stop};
use crate::risk::{Risk, Tail, vector};

/// How many rounding errors each term of a bound may carry, with room to spare.
const ERRORS_PER_TERM: f64 = 8.0;

pub(super) struct Job<'a> {
    pub(super) instance: &'a Instance,
    pub(super) options: &'a Options,
    pub(super) network: Arc<Network>,
    pub(super) tail: Tail,
    pub(super) stop: Stop,
    /// The range of budgets.
    pub(super) lowest: Cost,
    pub(super) top: Cost,
    /// For each component, the plan that opens nothing new.
    pub(super) empty: Vec<Arc<Choice>>,
    pub(super) empty_risk: Risk,
    /// The certified gap that is good enough.
    pub(super) tolerance: Risk,
    /// The most by which rounding can have raised a bound.
    ///
    /// A bound is a sum over scenarios of sums over places and sites, and while it is positive no partial sum
    /// exceeds the risk of all demand. So each term adds a few errors of at most that risk times the precision.
    pub(super) margin: f64,
    /// Whether the default method lists the plans of small components. Without that, it treats all as large.
    pub(super) lists_plans: bool,
}

impl<'a> Job<'a> {
    pub(super) fn new(instance: &'a Instance, options: &'a Options) -> Result<Self, Error> {
        let stop = Stop::new(options.time_limit, options.interrupt.clone());
        if !(0.0..=1.0).contains(&options.gap) {
            return Err(Error::Invalid(format!("the gap is {}, but must be from 0 to 1", options.gap)));
        }
        let tail = Tail::new(instance, options.level)?;
        let network = Arc::new(Network::new(instance));
        let total = network.total_cost();
        let in_steps = |budget| (instance.budget_units(budget) / network.cost_step).min(total);
        let (lowest, top) = match options.budget.clone().map(|range| range.into_inner()) {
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
            .map(|part| Arc::new(evaluator.choice_now(part, part.free_sites())))
            .collect();
        let mut losses = vec![0.0; instance.scenarios()];
        empty.iter().for_each(|choice| vector::add(&mut losses, &choice.losses));
        let empty_risk = tail.risk(&losses);
        let terms = instance.scenarios() + instance.places().len() + instance.sites().len();
        let margin = ERRORS_PER_TERM * f64::EPSILON * terms as f64 * tail.risk(&network.totals) as f64;
        let tolerance = (options.gap * empty_risk as f64) as Risk;
        Ok(Self {
            instance,
            options,
            network,
            tail,
            stop,
            lowest,
            top,
            empty,
            empty_risk,
            tolerance,
            margin,
            lists_plans: true,
        })
    }

    /// The least risk that a bound computed in floating point allows.
    pub(super) fn least_risk(&self, bound: f64) -> Risk {
        (bound - self.margin).ceil().max(0.0) as Risk
    }

    /// A computed bound above this proves a risk of at least `level`.
    pub(super) fn cutoff(&self, level: Risk) -> f64 {
        (level - 1) as f64 + self.margin
    }

    /// A difference of risks as a fraction of the empty plan's.
    pub(super) fn fraction(&self, gap: Risk) -> f64 {
        gap as f64 / self.empty_risk.max(1) as f64
    }
}
