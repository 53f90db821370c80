//! Joining the results of several ranges of budgets into one.
//!
//! A plan is a plan whichever run found it, and a point's lower bound holds for every cheaper plan, inside its run's
//! range or not. So all plans and all bounds go into one pair of staircases, in exact integers, and the result is
//! complete only if those meet. No part's word is taken for more than its own bounds.

use std::ops::RangeInclusive;

use num_integer::Integer;

use super::saved_instance::SavedInstance;
use super::{About, Choice, Curve, Entry, Report};
use crate::biobjective::{Frontier, Objective, Point, Steps};
use crate::frontier::{self, Plan};
use crate::instance::{Decimal, Instance, SiteStatus};
use crate::risk::{Risk, Tail};

/// The bound that is saved for a budget within which no plan meets the requirements. JSON has no infinity.
const NO_PLAN: f64 = 1e300;

/// Why results cannot be joined.
#[derive(Debug, thiserror::Error)]
pub(crate) enum MergeError {
    /// The part with this index does not belong with the first.
    #[error("it is of {what}")]
    Mismatch { part: usize, what: &'static str },
    #[error(
        "the results contradict each other: a bound lies above the plan that costs {0}; solve them again"
    )]
    Contradiction(Decimal),
    #[error("no plan of these results is within the budget")]
    NoPlan,
    #[error(transparent)]
    Frontier(#[from] frontier::Error),
}

/// Budgets in steps of the costs' greatest common divisor: no plan costs anything between two steps.
struct Budgets<'a> {
    instance: &'a Instance,
    step: i64,
    /// What all sites cost together.
    top: Steps,
}

impl<'a> Budgets<'a> {
    fn new(instance: &'a Instance) -> Self {
        let usable = instance.sites().filter(|&site| instance.status(site) != SiteStatus::Excluded);
        let costs = usable.map(|site| instance.cost_units(site));
        let step = costs.clone().fold(0, |step, cost| cost.gcd(&step)).max(1);
        Self { instance, step, top: (costs.sum::<i64>() / step).into() }
    }

    fn steps(&self, budget: Decimal) -> Steps {
        Steps::from(self.instance.budget_units(budget) / self.step).min(self.top)
    }

    fn range(&self, ends: Option<[Decimal; 2]>) -> RangeInclusive<Steps> {
        ends.map_or(0..=self.top, |[low, high]| self.steps(low)..=self.steps(high))
    }

    fn money(&self, steps: Steps) -> Decimal {
        self.instance.money(steps as i64 * self.step)
    }

    /// The budgets in a range that no part has worked on.
    fn untouched(&self, range: &RangeInclusive<Steps>, parts: &[Report]) -> Vec<[Steps; 2]> {
        let mut touched = Vec::new();
        for About { budget, missing, .. } in parts.iter().map(|part| &part.about) {
            let (mut from, to) = self.range(*budget).into_inner();
            for &[low, high] in missing {
                touched.push([from, self.steps(low) - 1]);
                from = self.steps(high) + 1;
            }
            touched.push([from, to]);
        }
        touched.retain(|[from, to]| from <= to && from <= range.end());
        touched.sort_unstable();
        let (mut next, mut untouched) = (*range.start(), Vec::new());
        for [from, to] in touched.into_iter().chain([[range.end() + 1; 2]]) {
            untouched.extend((next < from).then_some([next, from - 1]));
            next = next.max(to + 1);
        }
        untouched
    }
}

/// The plans and the bounds of all parts, at one risk level.
struct Pool<'a> {
    budgets: &'a Budgets<'a>,
    tail: Tail,
    known: Frontier<Entry>,
    empty: Plan,
}

impl<'a> Pool<'a> {
    /// Holds the plan with no new site, if that meets the requirements, and that no risk is negative.
    fn new(
        budgets: &'a Budgets<'a>,
        range: RangeInclusive<Steps>,
        instance: &Instance,
        like: &Curve,
    ) -> Result<Self, MergeError> {
        let empty = frontier::evaluate_all(instance, like.level, [(&[][..], &[][..])], 0)?.swap_remove(0);
        let entry = Entry::of(&empty);
        let mut pool = Self {
            budgets,
            tail: instance.tail(like.level).map_err(frontier::Error::from)?,
            known: Frontier::new(range),
            empty,
        };
        if instance.unmet_requirements(|site| entry.open.contains(site)).next().is_none() {
            pool.offer(entry);
        }
        pool.prove(-1, Steps::MAX);
        pool.prove(budgets.top, 0);
        Ok(pool)
    }

    fn objectives(&self, entry: &Entry) -> [Steps; 2] {
        [self.budgets.steps(entry.cost), entry.risk(self.budgets.instance, &self.tail)]
    }

    fn offer(&mut self, entry: Entry) {
        self.known.insert(Point { objectives: self.objectives(&entry), solution: entry });
    }

    fn prove(&mut self, budget: Steps, bound: Risk) {
        self.known.prove(Objective::Second, [budget, Steps::MAX], bound);
    }

    /// Takes the bounds of a curve that was found for a range of budgets.
    fn add_bounds(&mut self, curve: &Curve, range: RangeInclusive<Steps>) {
        let (low, top) = range.into_inner();
        let ends: Vec<Steps> =
            curve.entries.iter().skip(1).map(|next| self.budgets.steps(next.cost) - 1).collect();
        for (entry, end) in curve.entries.iter().zip(ends.into_iter().chain([top])) {
            let risk = self.objectives(entry)[1];
            let is_tight = curve.complete && entry.lower_bound >= entry.cvar;
            self.prove(end, if is_tight { risk } else { self.least_risk(entry.lower_bound).min(risk) });
        }
        for &(budget, bound) in &curve.bounds {
            let bound = if bound == NO_PLAN { Steps::MAX } else { self.least_risk(bound) };
            self.prove(self.budgets.steps(budget), bound);
        }
        // No bound says that nothing cheaper ties with the first point, but a complete run has proven it. If that point
        // costs more than the lowest budget, it has proven that nothing cheaper meets the requirements.
        let first = &curve.entries[0];
        if curve.complete && first.lower_bound >= first.cvar {
            let [cost, risk] = self.objectives(first);
            self.prove(cost - 1, if cost > low { Steps::MAX } else { risk + 1 });
        }
    }

    /// The least risk that would be written as this bound or a greater one.
    fn least_risk(&self, bound: f64) -> Risk {
        let (mut low, mut high) = (0, Risk::MAX / 2);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.tail.cvar(middle) >= bound { (low, middle) } else { (middle + 1, high) };
        }
        low
    }

    /// Whether it is proven that no plan within `high` beats the best one known within `low`.
    fn is_settled(&self, [low, high]: [Steps; 2]) -> bool {
        let best = self.known.best(Objective::Second, [low, Steps::MAX]);
        self.known.lower_bound(high) >= best.map_or(Steps::MAX, |best| best.objectives[1])
    }

    fn curve(&self, like: &Curve) -> Result<Curve, MergeError> {
        let points = self.known.points();
        if points.is_empty() {
            return Err(MergeError::NoPlan);
        }
        let ends =
            points.iter().skip(1).map(|next| next.objectives[0] - 1).chain([*self.known.budgets().end()]);
        let (mut entries, mut widest) = (Vec::new(), 0);
        for (Point { objectives: [cost, risk], solution }, end) in points.iter().zip(ends) {
            if self.known.lower_bound(*cost) > *risk {
                return Err(MergeError::Contradiction(solution.cost));
            }
            let bound = self.known.lower_bound(end);
            widest = widest.max(risk - bound);
            entries.push(Entry { lower_bound: self.tail.cvar(bound), ..solution.clone() });
        }
        let gap = widest as f64 / self.objectives(&Entry::of(&self.empty))[1].max(1) as f64;
        let complete = self.known.is_complete();
        let bounds =
            self.known.lower_bounds().filter(|&(budget, bound)| !complete && budget >= 0 && bound > 0);
        let written = |bound| if bound == Steps::MAX { NO_PLAN } else { self.tail.cvar(bound) };
        let bounds = bounds.map(|(budget, bound)| (self.budgets.money(budget), written(bound))).collect();
        Ok(Curve {
            level: like.level,
            reach: like.reach.clone(),
            complete,
            bounds,
            gap,
            entries,
            model_frontier: Vec::new(),
        })
    }
}

impl Report {
    /// Joins results of one instance into the frontier of these budgets, or of all. There must be at least one.
    pub(crate) fn merge(parts: &[Self], budget: Option<[Decimal; 2]>) -> Result<Self, MergeError> {
        let first = &parts[0];
        for (part, other) in parts.iter().enumerate().skip(1) {
            if let Some(what) = first.difference(other) {
                return Err(MergeError::Mismatch { part, what });
            }
        }
        let budgets = Budgets::new(&first.instance);
        let range = budgets.range(budget);
        let mut pools: Vec<Pool<'_>> = first
            .all_curves()
            .map(|like| Pool::new(&budgets, range.clone(), first.instance_of(like), like))
            .collect::<Result<_, _>>()?;
        for part in parts {
            let own = budgets.range(part.about.budget);
            pools
                .iter_mut()
                .zip(part.all_curves())
                .for_each(|(pool, curve)| pool.add_bounds(curve, own.clone()));
        }
        for (level, pool) in pools.iter_mut().enumerate() {
            // Of two plans that tie, a pool keeps the first: so the one with the lower mean loss goes first.
            let curves = parts.iter().filter_map(|part| part.all_curves().nth(level));
            let mut entries: Vec<_> = curves
                .flat_map(|curve| &curve.entries)
                .map(|entry| (first.mean(&entry.uncovered), entry))
                .collect();
            entries.sort_by(|a, b| a.1.cost.cmp(&b.1.cost).then(a.0.total_cmp(&b.0)));
            entries
                .into_iter()
                .for_each(|(_, entry)| pool.offer(Entry { model_cvar: None, ..entry.clone() }));
        }
        let mut curves: Vec<Curve> = pools
            .iter()
            .zip(first.all_curves())
            .map(|(pool, like)| pool.curve(like))
            .collect::<Result<_, _>>()?;
        let mut missing = budgets.untouched(&range, parts);
        missing.retain(|&ends| !pools.iter().all(|pool| pool.is_settled(ends)));

        let about = About {
            model: agreed(parts, |part| part.about.model),
            method: agreed(parts, |part| part.about.method),
            recourse: agreed(parts, |part| part.about.recourse),
            budget,
            missing: missing.into_iter().map(|ends| ends.map(|end| budgets.money(end))).collect(),
            ..first.about.clone()
        };
        let choice = match budget {
            Some([low, high]) if low == high => Choice::Budget(high),
            _ => agreed(parts, |part| part.choice),
        };
        let curve = curves.remove(0);
        let merged = Self::of(first.instance.clone(), about, curve);
        Ok(Self { comparisons: curves, choice, scenery: first.scenery.clone(), ..merged })
    }

    /// What keeps another result from being joined to this one.
    fn difference(&self, other: &Self) -> Option<&'static str> {
        // An alpha and a tail are the same level if they weigh the scenarios alike.
        let weigh = |curve: &Curve| {
            self.instance.tail(curve.level).ok().map(|tail| (tail.weights().to_vec(), tail.mass()))
        };
        let differ = |in_what: &dyn Fn(&Instance, &Instance) -> bool| {
            let mut pairs = self.all_curves().zip(other.all_curves());
            pairs.any(|(own, theirs)| in_what(self.instance_of(own), other.instance_of(theirs)))
        };
        let problem = |instance: &Instance| SavedInstance::of(instance).without_rules();
        if problem(&self.instance) != problem(&other.instance) {
            Some("other places, sites, reach or scenarios")
        } else if self.instance.rule() != other.instance.rule() {
            Some("another assignment rule")
        } else if self.instance.requirements() != other.instance.requirements() {
            Some("other required places or district floors")
        } else if (self.compares_radii() || other.compares_radii())
            && differ(&|a, b| problem(a) != problem(b))
        {
            Some("other radii")
        } else if differ(&|a, b| a.rules_digest() != b.rules_digest()) {
            Some("other distances")
        } else if !self.all_curves().map(weigh).eq(other.all_curves().map(weigh)) {
            Some("another risk level")
        } else {
            None
        }
    }
}

/// What all parts say, or the default if they differ.
fn agreed<T: Default + PartialEq>(parts: &[Report], said: impl Fn(&Report) -> T) -> T {
    let first = said(&parts[0]);
    if parts.iter().all(|part| said(part) == first) { first } else { T::default() }
}
