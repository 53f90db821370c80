//! A result in the forms that people take away: a table, JSON, CSV, GeoJSON and a page.
//!
//! A [`Report`] holds the problem with its frontier, and so does its JSON. Every other form can therefore be
//! made again from the JSON alone.

mod allocation;
mod appraisal;
mod appraise;
mod comparison;
pub(crate) mod export;
mod hints;
mod json;
mod merge;
mod number;
pub(crate) mod page;
mod records;
mod saved_instance;
mod site_set;
mod stress;
mod summary;
pub(crate) mod text;
pub mod view;

use std::io;
use std::sync::{Arc, OnceLock};

pub(crate) use allocation::trips;
use appraisal::Appraisal;
pub(crate) use merge::MergeError;
use site_set::SiteSet;
pub(crate) use summary::meaning;

use crate::biobjective::Method;
use crate::frontier::{Frontier, Options, Plan, Recourse, RiskLevel, RiskModel};
use crate::input::{Ground, Scenery, Unit};
use crate::instance::{Decimal, Instance};
use crate::recourse::Witness;
use crate::risk::{Risk, Tail};

/// A knee lies below the line between the frontier's ends by more than this share of the frontier's height.
const LEAST_KNEE_DEPTH: f64 = 0.01;

/// How the plan that a report puts forward is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Choice {
    /// The plan after which more money buys much less: the furthest below the line between the two ends. Where
    /// none lies clearly below that line, it is the safest plan.
    #[default]
    Knee,
    /// The safest plan that costs this much or less.
    Budget(#[serde(with = "number::decimal")] Decimal),
    /// The cheapest plan whose CVaR is this much or less.
    Target(f64),
}

/// A problem, its frontier, and the plan to put forward.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) instance: Instance,
    pub(crate) about: About,
    pub(crate) curve: Curve,
    /// Frontiers at other risk levels, or for other radii.
    pub(crate) comparisons: Vec<Curve>,
    pub(crate) choice: Choice,
    pub(crate) scenery: Scenery,
    /// The scenario that exports show, unless it is the plan's worst.
    scenario: Option<usize>,
    /// That of the chosen plan, once it has been asked for.
    appraisal: OnceLock<Appraisal>,
}

/// What was asked.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct About {
    pub(crate) title: String,
    /// The radius as it was given.
    pub(crate) radius: Option<f64>,
    /// The unit of the coordinates.
    pub(crate) unit: Option<Unit>,
    pub(crate) model: Option<RiskModel>,
    pub(crate) method: Option<Method>,
    pub(crate) recourse: Recourse,
    /// The least and the greatest budget, unless all were asked for.
    #[serde(with = "number::range")]
    pub(crate) budget: Option<[Decimal; 2]>,
    /// The ranges of budgets, in order, for which a merge had no result.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "number::ranges")]
    pub(crate) missing: Vec<[Decimal; 2]>,
}

/// A frontier at one risk level. It has at least one entry, by rising cost.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub(crate) level: RiskLevel,
    /// `None` if it is of the report's own instance.
    pub(crate) reach: Option<OtherReach>,
    pub(crate) complete: bool,
    pub(crate) gap: f64,
    pub(crate) entries: Vec<Entry>,
    pub(crate) model_frontier: Vec<(Decimal, f64)>,
    /// Budgets, each with a proven CVaR. A merge keeps here what one bound for each entry cannot hold.
    bounds: Vec<(Decimal, f64)>,
}

/// The problem of a report with another radius.
#[derive(Clone, Debug)]
pub(crate) struct OtherReach {
    /// As it was given.
    pub(crate) radius: f64,
    instance: Instance,
}

/// A point of a frontier.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) cost: Decimal,
    pub(crate) cvar: f64,
    pub(crate) lower_bound: f64,
    pub(crate) model_cvar: Option<f64>,
    pub(crate) open: SiteSet,
    pub(crate) uncovered: Vec<Decimal>,
    /// False if a loss is known not to be proven the least that the sites allow.
    is_exact: bool,
    witnesses: Vec<(usize, Arc<Witness>)>,
    /// Knows the assignments. A report that was read from JSON finds them anew.
    plan: Option<Plan>,
}

impl Report {
    /// Takes a frontier, with the instance and the options that gave it.
    pub fn new(instance: Instance, options: &Options, frontier: &Frontier) -> Self {
        let about = About {
            model: options.model,
            method: options.method,
            recourse: options.recourse,
            budget: options.budget.as_ref().map(|range| [*range.start(), *range.end()]),
            ..About::default()
        };
        Self::of(instance, about, Curve::new(options.level, frontier))
    }

    fn of(instance: Instance, about: About, curve: Curve) -> Self {
        Self {
            instance,
            about,
            curve,
            comparisons: Vec::new(),
            choice: Choice::default(),
            scenery: Scenery::default(),
            scenario: None,
            appraisal: OnceLock::new(),
        }
    }

    /// Gives the page a title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.about.title = title.into();
        self
    }

    /// States the unit of planar coordinates, for the map's scale bar.
    pub fn unit(mut self, unit: Unit) -> Self {
        self.about.unit = Some(unit);
        self
    }

    /// Gives the page's map its hazards and its basemap, and the exports the tables' other columns, from
    /// [`Loaded::ground`](crate::input::Loaded::ground).
    pub fn ground(self, ground: Ground) -> Self {
        Self { scenery: ground.0, ..self }
    }

    /// Sets a frontier of the same instance at another risk level beside the main one.
    pub fn compare(mut self, level: RiskLevel, frontier: &Frontier) -> Self {
        self.comparisons.push(Curve::new(level, frontier));
        self
    }

    /// Sets a frontier for another radius beside the main one. Its instance must have the same places and sites.
    pub fn compare_radius(mut self, radius: f64, instance: Instance, frontier: &Frontier) -> Self {
        let reach = Some(OtherReach { radius, instance });
        self.comparisons.push(Curve { reach, ..Curve::new(self.curve.level, frontier) });
        self
    }

    /// Says which plan to put forward. By default it is the knee.
    pub fn choose(self, choice: Choice) -> Self {
        Self { choice, appraisal: OnceLock::new(), ..self }
    }

    /// Says which scenario, from 0, the exports of a plan show. By default it is the plan's worst.
    ///
    /// # Panics
    ///
    /// If there is no such scenario.
    pub fn in_scenario(self, scenario: usize) -> Self {
        assert!(scenario < self.instance.scenarios(), "there is no scenario {scenario}");
        Self { scenario: Some(scenario), ..self }
    }

    /// The index among the frontier's points of the plan put forward, unless none meets the budget or the target.
    pub fn chosen(&self) -> Option<usize> {
        self.curve.pick(self.choice)
    }

    /// The main frontier, and then those that it is compared with.
    fn all_curves(&self) -> impl Iterator<Item = &Curve> {
        [&self.curve].into_iter().chain(&self.comparisons)
    }

    fn instance_of<'a>(&'a self, curve: &'a Curve) -> &'a Instance {
        curve.reach.as_ref().map_or(&self.instance, |reach| &reach.instance)
    }

    /// The radius of a curve as it was given, if that is known.
    pub(crate) fn radius_of(&self, curve: &Curve) -> Option<f64> {
        curve.reach.as_ref().map(|reach| reach.radius).or(self.about.radius)
    }

    fn compares_radii(&self) -> bool {
        self.comparisons.iter().any(|curve| curve.reach.is_some())
    }

    fn chosen_entry(&self) -> io::Result<&Entry> {
        let none = || io::Error::new(io::ErrorKind::InvalidInput, "no plan meets the budget or the target");
        self.chosen().map(|index| &self.curve.entries[index]).ok_or_else(none)
    }

    fn mean(&self, losses: &[Decimal]) -> f64 {
        losses
            .iter()
            .zip(probabilities(&self.instance))
            .map(|(loss, probability)| loss.to_f64() * probability)
            .sum()
    }

    fn total_demands(&self) -> Vec<Decimal> {
        (0..self.instance.scenarios()).map(|scenario| self.instance.total_demand(scenario)).collect()
    }

    /// The scenario that an entry fares worst in, among those that can happen. Ties go to the earlier one.
    fn worst_scenario(&self, entry: &Entry) -> usize {
        let possible =
            (0..entry.uncovered.len()).rev().filter(|&scenario| self.instance.weights()[scenario] > 0);
        possible.max_by_key(|&scenario| entry.uncovered[scenario]).unwrap_or(0)
    }
}

impl Entry {
    /// A plan of which nothing is proven.
    fn of(plan: &Plan) -> Self {
        Self {
            cost: plan.cost(),
            cvar: plan.cvar(),
            lower_bound: 0.0,
            model_cvar: None,
            open: SiteSet(plan.open_bits().clone()),
            uncovered: plan.losses().collect(),
            is_exact: plan.is_exact(),
            witnesses: plan.witnesses().to_vec(),
            plan: Some(plan.clone()),
        }
    }

    /// The exact risk of its losses.
    fn risk(&self, instance: &Instance, tail: &Tail) -> Risk {
        let units = |loss: &Decimal| loss.units_at(instance.demand_scale()) as f64;
        tail.risk(&self.uncovered.iter().map(units).collect::<Vec<_>>())
    }
}

impl Curve {
    fn new(level: RiskLevel, frontier: &Frontier) -> Self {
        let entries = frontier.points().iter().map(|point| Entry {
            lower_bound: point.lower_bound(),
            model_cvar: point.model_cvar(),
            ..Entry::of(point.plan())
        });
        Self {
            level,
            reach: None,
            complete: frontier.is_complete(),
            gap: frontier.gap(),
            entries: entries.collect(),
            model_frontier: frontier.model_frontier().to_vec(),
            bounds: Vec::new(),
        }
    }

    fn pick(&self, choice: Choice) -> Option<usize> {
        match choice {
            Choice::Knee => Some(self.knee()),
            Choice::Budget(budget) => self.entries.iter().rposition(|entry| entry.cost <= budget),
            Choice::Target(target) => self.entries.iter().position(|entry| entry.cvar <= target),
        }
    }

    /// The entry furthest below the chord; the last one, if none is clearly below it.
    fn knee(&self) -> usize {
        let (first, last) = (&self.entries[0], &self.entries[self.entries.len() - 1]);
        let (width, height) = (last.cost.to_f64() - first.cost.to_f64(), first.cvar - last.cvar);
        let depth = |entry: &Entry| {
            (first.cvar - entry.cvar) * width - (entry.cost.to_f64() - first.cost.to_f64()) * height
        };
        let depths = self.entries.iter().map(depth).enumerate();
        let none = (self.entries.len() - 1, LEAST_KNEE_DEPTH * width * height);
        depths.fold(none, |best, next| if next.1 > best.1 { next } else { best }).0
    }

    fn has_knee(&self) -> bool {
        self.knee() + 1 < self.entries.len()
    }
}

/// The probability of each scenario.
pub(crate) fn probabilities(instance: &Instance) -> impl Iterator<Item = f64> {
    let total = instance.weights().iter().sum::<i64>() as f64;
    instance.weights().iter().map(move |&weight| weight as f64 / total)
}

/// The part of the probability that is the tail.
pub(crate) fn tail_share(instance: &Instance, level: RiskLevel) -> f64 {
    match level {
        RiskLevel::Alpha(alpha) => 1.0 - alpha.to_f64(),
        RiskLevel::Tail(k) => k.to_f64() / instance.scenarios() as f64,
    }
}
