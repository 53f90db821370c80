//! From a sum of rows to a knapsack, and from a cut for that knapsack back to the problem's variables.
//!
//! Each variable, and each row's activity, is measured from its nearest bound, so that it is nonnegative
//! and small at the point. The round-off of each step is added to the side before the next step rounds it.

use super::knapsack::{Base, Item, Knapsack};
use super::measure::{Measure, Reading, Role};
use super::mixing::Chain;
use super::recipe::recipe;
use super::{Cut, LpView, cover, mir};
use crate::clock::BRIEF_WORK;
use crate::safe::{self, Combination, Inequality, Region, sum_up};
use crate::settings::Feature;
use crate::tolerance::{FEASIBILITY, LEAST_EFFICACY, NEGLIGIBLE, ROUND_OFF};
use crate::trace::CutSource;

/// A cut may have this many terms, plus a share of the variables. A denser one slows each pivot more than it saves.
const BASE_LENGTH: usize = 30;
const LENGTH_SHARE: f64 = 0.05;
/// What a separator may spend in one round, for each entry that it works on: about what solving the relaxation again takes.
const ROUND_WORK_PER_ENTRY: u64 = 600;
/// Mixing is quadratic in the length of a sum, so it stops here.
const MAX_MIXING_LENGTH: usize = 60;

pub(crate) struct Generator<'a> {
    view: &'a LpView<'a>,
    /// An equation `sum = 0` over the variables and, after them, the rows' activities.
    pub sum: Combination,
    terms: Combination,
    /// The greatest size of each variable, and of each row's activity.
    reach: Vec<f64>,
    measures: Vec<Measure>,
    base: Knapsack,
    /// Whether `base` would be different if it were read as flows.
    has_slack_flow: bool,
    trial: Knapsack,
    best: Knapsack,
    pub found: Vec<Cut>,
    pub work: u64,
}

impl<'a> Generator<'a> {
    pub fn new(view: &'a LpView<'a>) -> Self {
        let size = view.point.len() + view.rows.len();
        let mut reach = safe::reach(view.lower, view.upper, view.point.iter().copied());
        for row in &view.rows {
            reach.push(row.line.iter().map(|(var, a)| a.abs() * reach[var]).sum());
        }
        Generator {
            view,
            sum: Combination::new(size),
            terms: Combination::new(size),
            reach,
            measures: (0..size).map(|var| Measure::new(view, var)).collect(),
            base: Knapsack::default(),
            has_slack_flow: false,
            trial: Knapsack::default(),
            best: Knapsack::default(),
            found: Vec::new(),
            work: 4 * size as u64,
        }
    }

    pub fn view(&self) -> &'a LpView<'a> {
        self.view
    }

    /// How far a variable is from its nearest bound of any kind.
    pub fn distance(&self, var: usize) -> f64 {
        self.measures[var].nearest[0].0.min(self.measures[var].nearest[1].0)
    }

    /// That distance, negative if the bound lies above.
    pub fn offset(&self, var: usize) -> f64 {
        let [(below, _), (above, _)] = self.measures[var].nearest;
        if below <= above { below } else { -above }
    }

    pub fn longest_cut(&self) -> usize {
        BASE_LENGTH + (LENGTH_SHARE * self.view.point.len() as f64) as usize
    }

    /// The count of work at which a separator that begins now, on so many entries, should stop.
    pub fn end_of_turn(&self, entries: usize) -> u64 {
        self.work + BRIEF_WORK.max(ROUND_WORK_PER_ENTRY * entries as u64)
    }

    pub fn clear_sum(&mut self) {
        self.sum.clear();
    }

    /// Adds `weight * (row - its activity)` to the sum.
    pub fn add_row(&mut self, row: usize, weight: f64) {
        self.sum.add_line(self.view.rows[row].line, weight, &self.reach);
        self.sum.add(self.view.point.len() + row, -weight, &self.reach);
        self.work += 2 * self.view.rows[row].line.len() as u64;
    }

    /// Sums rows with these weights, and looks for a cut from each side of the sum.
    pub fn cut_from_sum(&mut self, weights: &[(usize, f64)], source: CutSource) -> bool {
        self.clear_sum();
        weights.iter().for_each(|&(row, weight)| self.add_row(row, weight));
        self.generate(1.0, source) | self.generate(-1.0, source)
    }

    /// Looks for a cut from `sign * sum <= 0`. A rounding cut is credited to `source`.
    pub fn generate(&mut self, sign: f64, source: CutSource) -> bool {
        let is_found = self.generate_from(sign, Reading::Nearest, source);
        let tries_flows = self.has_slack_flow
            && source == CutSource::Mir
            && (self.view.settings.uses(Feature::FlowCoverCuts) || self.view.needs_recipes);
        (tries_flows && self.generate_from(sign, Reading::Flows, source)) || is_found
    }

    /// Adds `sign * sum <= 0` to a chain, and keeps the chain's cut if it is violated.
    /// Returns false if the chain ends here.
    pub fn mix(&mut self, sign: f64, chain: &mut Chain) -> bool {
        self.work += 20 * self.sum.index.len() as u64;
        if self.view.needs_recipes
            || self.sum.index.len() > MAX_MIXING_LENGTH
            || self.transform(sign, Reading::Setups).is_none()
            || !chain.extend(&self.base)
        {
            return false;
        }
        if let Some(cut) = chain.mix().filter(|cut| cut.efficacy() > LEAST_EFFICACY) {
            self.best = cut;
            self.untransform(CutSource::Mir);
        }
        true
    }

    fn generate_from(&mut self, sign: f64, reading: Reading, source: CutSource) -> bool {
        self.work += 20 * self.sum.index.len() as u64;
        if self.transform(sign, reading) != Some(true) {
            return false;
        }
        let (settings, mut best) = (self.view.settings, (LEAST_EFFICACY, None));
        let cover_kind = match self.base.continuous.is_empty() {
            true => settings.uses(Feature::CoverCuts).then_some(CutSource::Cover),
            false => settings.uses(Feature::FlowCoverCuts).then_some(CutSource::FlowCover),
        };
        let rounding_kind = (source != CutSource::Mir || settings.uses(Feature::MirCuts)).then_some(source);
        let methods = [(cover_kind, cover::lift as fn(&mut Knapsack) -> bool), (rounding_kind, mir::round)];
        for (kind, method) in methods.into_iter().filter(|method| method.0.is_some()) {
            self.trial.copy_from(&self.base);
            if method(&mut self.trial) && self.trial.efficacy() > best.0 * (1.0 + FEASIBILITY) {
                best = (self.trial.efficacy(), kind);
                std::mem::swap(&mut self.best, &mut self.trial);
            }
        }
        let is_found = best.1.is_some_and(|kind| self.untransform(kind));
        if is_found
            && self.view.needs_recipes
            && let Some(cut) = self.found.last_mut()
        {
            let sum = self.sum.iter().map(|(var, a)| (var, sign * a));
            cut.recipe = Some(Box::new(recipe(self.view, sum, &self.measures, reading, &self.best)));
        }
        is_found
    }

    /// Fills `base`, if there is a knapsack. Returns whether some integer item is away from its bounds.
    fn transform(&mut self, sign: f64, reading: Reading) -> Option<bool> {
        self.has_slack_flow = false;
        self.terms.clear();
        self.base.integers.clear();
        self.base.continuous.clear();
        let (reach, mut side) = (&self.reach, Inequality::new(Vec::new(), 0.0));
        let largest = self
            .sum
            .iter()
            .fold(0.0, |largest, term| if term.1.abs() > largest { term.1.abs() } else { largest });
        // Beside a big M, a share of the largest entry could be a true coefficient.
        let noise = (10.0 * ROUND_OFF * largest).min(NEGLIGIBLE);
        for (var, a) in self.sum.iter() {
            if a.abs() <= noise {
                side.error += a.abs() * reach[var];
                continue;
            }
            let (a, measure) = (sign * a, &self.measures[var]);
            if measure.role == Role::Integer {
                self.terms.add(var, a, reach);
                continue;
            }
            if measure.role == Role::Fixed {
                side.raise(-a * measure.lower);
                continue;
            }
            self.has_slack_flow |=
                measure.is_from_above(a, Reading::Flows) != measure.is_from_above(a, Reading::Nearest);
            let from_above = measure.is_from_above(a, reading);
            let (&(distance, base), sign) =
                (&measure.nearest[usize::from(from_above)], if from_above { -1.0 } else { 1.0 });
            let constant = match base {
                Base::Constant(constant) => constant,
                Base::Variable(bound) => {
                    self.terms.add(bound.binary, a * bound.slope, reach);
                    bound.constant
                }
            };
            side.raise(-a * constant);
            if sign * a < 0.0 {
                self.base.continuous.push(Item {
                    a: sign * a,
                    value: distance.max(0.0),
                    range: f64::INFINITY,
                    reach: reach[var] + constant.abs(),
                    var,
                    sign,
                    base,
                });
            }
        }
        let mut is_promising = false;
        for (var, a) in self.terms.iter() {
            let Measure { lower, upper, value, .. } = self.measures[var];
            let (base, sign) = if upper - value < value - lower { (upper, -1.0) } else { (lower, 1.0) };
            let value = (sign * (value - base)).max(0.0);
            side.raise(-a * base);
            is_promising |= value > FEASIBILITY;
            self.base.integers.push(Item {
                a: sign * a,
                value,
                range: upper - lower,
                reach: (upper - lower).min(reach[var] + base.abs()),
                var,
                sign,
                base: Base::Constant(base),
            });
        }
        self.base.limit = side.upper;
        let error = self.sum.error() + self.terms.error() + side.error + self.base.round_off();
        self.base.limit = sum_up(side.upper, error);
        self.base.limit.is_finite().then_some(is_promising)
    }

    fn untransform(&mut self, source: CutSource) -> bool {
        self.terms.clear();
        let (reach, mut cut) = (&self.reach, Inequality::new(Vec::new(), self.best.limit));
        for item in self.best.integers.iter().chain(&self.best.continuous).filter(|item| item.a != 0.0) {
            let a = item.a * item.sign;
            match item.var.checked_sub(self.view.point.len()) {
                Some(row) => self.terms.add_line(self.view.rows[row].line, a, reach),
                None => self.terms.add(item.var, a, reach),
            }
            match item.base {
                Base::Constant(base) => cut.raise(a * base),
                Base::Variable(bound) => {
                    self.terms.add(bound.binary, -a * bound.slope, reach);
                    cut.raise(a * bound.constant);
                }
            }
        }
        self.work += 10 * self.terms.index.len() as u64;
        cut.terms = self.terms.iter().collect();
        cut.error += self.best.error + self.best.round_off() + self.terms.error();
        self.offer(cut, source)
    }

    /// Cleans and strengthens a cut, and keeps it if it is still violated and not too long.
    pub fn offer(&mut self, mut cut: Inequality, source: CutSource) -> bool {
        let view = self.view;
        let region = Region {
            lower: view.lower,
            upper: view.upper,
            integer: &view.problem.integer,
            reach: &self.reach,
        };
        cut.drop_small_terms(region);
        if !cut.upper.is_finite()
            || cut.terms.is_empty()
            || (cut.terms.len() > self.longest_cut()
                && !matches!(source, CutSource::Clique | CutSource::Plugin))
        {
            return false;
        }
        cut.tighten_coefficients(region);
        let (terms, upper) = cut.finish(region);
        let cut = Cut::new(&terms, upper, source, false);
        let is_violated = cut.violation(view.point) > LEAST_EFFICACY * cut.norm;
        if is_violated {
            self.found.push(cut);
        }
        is_violated
    }
}
