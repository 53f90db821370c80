//! From a sum of rows to a knapsack, and from a cut for that knapsack back to the problem's variables.
//!
//! Each variable, and each row's activity, is measured from its nearest bound, so that it is nonnegative
//! and small at the point.

use super::knapsack::{Base, Item, Knapsack};
use super::measure::{Measure, Reading, Role};
use super::mixing::Chain;
use super::{Cut, NodeView, cover, mir};
use crate::lattice::common_step;
use crate::settings::Feature;
use crate::sparse::SparseVector;
use crate::tolerance::{
    EPSILON, FEASIBILITY, LEAST_EFFICACY, LEAST_MULTIPLIER, MAX_DYNAMISM, ROUND_OFF, floor,
};
use crate::trace::CutSource;

/// A cut may have this many terms, plus a share of the variables.
const BASE_LENGTH: usize = 30;
const LENGTH_SHARE: f64 = 0.05;
/// Mixing is quadratic in the length of a sum, so it stops here.
const MAX_MIXING_LENGTH: usize = 60;
/// Whole coefficients are preferred up to this size.
const LARGEST_WHOLE: f64 = 1e4;

pub(super) struct Generator<'a> {
    view: &'a NodeView<'a>,
    /// An equation `sum = 0` over the variables and, after them, the rows' activities.
    pub sum: SparseVector,
    /// The largest entry that went into the sum. Its round-off stays when it cancels.
    magnitude: f64,
    terms: SparseVector,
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
    pub fn new(view: &'a NodeView<'a>) -> Self {
        let size = view.point.len() + view.rows.len();
        Generator {
            view,
            sum: SparseVector::new(size),
            magnitude: 0.0,
            terms: SparseVector::new(size),
            measures: (0..size).map(|var| Measure::new(view, var)).collect(),
            base: Knapsack::default(),
            has_slack_flow: false,
            trial: Knapsack::default(),
            best: Knapsack::default(),
            found: Vec::new(),
            work: 4 * size as u64,
        }
    }

    pub fn view(&self) -> &'a NodeView<'a> {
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

    pub fn clear_sum(&mut self) {
        self.sum.clear();
        self.magnitude = 0.0;
    }

    /// Adds `weight * (row - its activity)` to the sum.
    pub fn add_row(&mut self, row: usize, weight: f64) {
        self.magnitude = self.magnitude.max(weight.abs() * self.view.rows[row].largest);
        self.sum.add_line(self.view.rows[row].line, weight);
        self.sum.add(self.view.point.len() + row, -weight);
        self.work += 2 * self.view.rows[row].line.len() as u64;
    }

    /// Looks for a cut from `sign * sum <= 0`. A rounding cut is credited to `source`.
    pub fn generate(&mut self, sign: f64, source: CutSource) -> bool {
        let is_found = self.generate_from(sign, Reading::Nearest, source);
        let tries_flows = self.has_slack_flow
            && source == CutSource::Mir
            && self.view.settings.uses(Feature::FlowCoverCuts);
        (tries_flows && self.generate_from(sign, Reading::Flows, source)) || is_found
    }

    /// Adds `sign * sum <= 0` to a chain, and keeps the chain's cut if it is violated.
    /// Returns false if the chain ends here.
    pub fn mix(&mut self, sign: f64, chain: &mut Chain) -> bool {
        self.work += 20 * self.sum.index.len() as u64;
        if self.sum.index.len() > MAX_MIXING_LENGTH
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
        best.1.is_some_and(|kind| self.untransform(kind))
    }

    /// Fills `base`, if there is a knapsack. Returns whether some integer item is away from its bounds.
    fn transform(&mut self, sign: f64, reading: Reading) -> Option<bool> {
        self.has_slack_flow = false;
        self.terms.clear();
        self.base.integers.clear();
        self.base.continuous.clear();
        let (mut limit, mut size) = (0.0, self.magnitude);
        let largest = self
            .sum
            .iter()
            .fold(0.0, |largest, term| if term.1.abs() > largest { term.1.abs() } else { largest });
        // Beside a big M, a share of the largest entry could be a true coefficient.
        let noise = (ROUND_OFF / 10.0 * largest).min(LEAST_MULTIPLIER);
        for (var, a) in self.sum.iter().filter(|term| term.1.abs() > noise) {
            let (a, measure) = (sign * a, &self.measures[var]);
            if measure.role == Role::Integer {
                self.terms.add(var, a);
                continue;
            }
            if measure.role == Role::Fixed {
                limit -= a * measure.lower;
                size += (a * measure.lower).abs();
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
                    self.terms.add(bound.binary, a * bound.slope);
                    size += (a * bound.slope).abs();
                    bound.constant
                }
            };
            limit -= a * constant;
            size += (a * constant).abs();
            if sign * a < 0.0 {
                self.base.continuous.push(Item {
                    a: sign * a,
                    value: distance.max(0.0),
                    range: f64::INFINITY,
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
            limit -= a * base;
            size += (a * base).abs();
            is_promising |= value > FEASIBILITY;
            self.base.integers.push(Item {
                a: sign * a,
                value,
                range: upper - lower,
                var,
                sign,
                base: Base::Constant(base),
            });
        }
        self.base.limit = limit + ROUND_OFF / 100.0 * size;
        (size < 1.0 / EPSILON).then_some(is_promising)
    }

    fn untransform(&mut self, source: CutSource) -> bool {
        self.terms.clear();
        let mut upper = self.best.limit;
        for item in self.best.integers.iter().chain(&self.best.continuous).filter(|item| item.a != 0.0) {
            let a = item.a * item.sign;
            match item.var.checked_sub(self.view.point.len()) {
                Some(row) => self.terms.add_line(self.view.rows[row].line, a),
                None => self.terms.add(item.var, a),
            }
            match item.base {
                Base::Constant(base) => upper += a * base,
                Base::Variable(bound) => {
                    self.terms.add(bound.binary, -a * bound.slope);
                    upper += a * bound.constant;
                }
            }
        }
        self.work += 10 * self.terms.index.len() as u64;
        let terms = self.terms.iter().collect();
        self.offer(terms, upper, source)
    }

    /// Cleans and strengthens `terms <= upper`, and keeps it if it is still violated and not too long.
    pub fn offer(&mut self, mut terms: Vec<(usize, f64)>, mut upper: f64, source: CutSource) -> bool {
        let view = self.view;
        let largest = terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        let end = |var: usize, is_upper: bool| if is_upper { view.upper[var] } else { view.lower[var] };
        terms.retain(|&(var, a)| {
            let is_kept = a.abs() * MAX_DYNAMISM >= largest && view.lower[var] < view.upper[var];
            let least = a * end(var, a < 0.0);
            if !is_kept && (least.is_finite() || a.abs() > ROUND_OFF / 10.0 * largest) {
                upper -= least;
            }
            is_kept
        });
        if !upper.is_finite()
            || terms.is_empty()
            || (terms.len() > self.longest_cut() && source != CutSource::Clique)
        {
            return false;
        }
        let excess = terms.iter().map(|&(var, a)| a * end(var, a > 0.0)).sum::<f64>() - upper;
        if excess * MAX_DYNAMISM >= largest {
            for (var, a) in terms
                .iter_mut()
                .filter(|term| view.problem.integer[term.0] && term.1.abs() > excess * (1.0 + EPSILON))
            {
                upper += (excess.copysign(*a) - *a) * end(*var, *a > 0.0);
                *a = excess.copysign(*a);
            }
        }
        let largest = terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        let all_integer = terms.iter().all(|term| view.problem.integer[term.0]);
        let step = all_integer.then(|| common_step(terms.iter().map(|term| term.1 / largest))).flatten();
        match step.filter(|step| step * LARGEST_WHOLE >= 1.0) {
            Some(step) => {
                terms.iter_mut().for_each(|term| term.1 = floor(term.1 / (largest * step) + 0.5));
                upper = floor(upper / (largest * step) + 1000.0 * FEASIBILITY);
            }
            None => {
                terms.iter_mut().for_each(|term| term.1 /= largest);
                upper = upper / largest + ROUND_OFF * (1.0 + (upper / largest).abs());
            }
        }
        terms.sort_unstable_by_key(|term| term.0);
        let cut = Cut::new(&terms, upper, source, false);
        let is_violated = cut.violation(view.point) > LEAST_EFFICACY * cut.norm;
        if is_violated {
            self.found.push(cut);
        }
        is_violated
    }
}
