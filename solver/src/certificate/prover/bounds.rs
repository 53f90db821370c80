//! The proven bounds of the variables at a node.
//!
//! The search tightens far more bounds than its leaves use. So a tightening is only noted with its cause, and is derived when
//! a sum first needs it, from the bounds that were noted before it. One that does not hold exactly stays weaker.

use std::sync::{Arc, OnceLock};

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::cause::{Cause, Inequality};
use super::numbers::{approximate_whole, quotient, round_inwards, shortened};
use super::stream::{Form, Reason, Statement, Stream};
use super::sum::{Limit, Premises, Row, greatest_end};
use crate::certificate::model::{End, Ends};
use crate::domain::Bound;
use crate::tolerance::EPSILON;

/// The most tightenings in a batch. A row of `n` terms that tightens `k` bounds then takes `k (n / BATCH + BATCH)` premises,
/// and not `k n`.
const BATCH: usize = 32;

/// Whether something holds everywhere, or only under the branchings above a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Global,
    Local,
}

/// Tightenings are ordered in time, and each may rest only on earlier ones within its scope.
#[derive(Clone, Copy)]
struct Moment {
    time: u64,
    scope: Scope,
}

/// Tightenings from one cause. A long row is first cut down to their variables, once for all of them.
struct Batch {
    cause: Cause,
    moment: Moment,
    /// In order.
    vars: Vec<usize>,
    short_row: OnceLock<Option<Box<Row>>>,
}

pub(super) struct Tightening {
    /// What the search believes.
    claim: Bound,
    moment: Moment,
    /// None for one that is proven from the start.
    batch: Option<Arc<Batch>>,
    /// It is at least as tight as those that were proven before it.
    proven: OnceLock<Option<Limit>>,
}

type Stacks = Vec<Ends<Vec<Arc<Tightening>>>>;

pub(super) struct Bounds {
    pub integer: Vec<bool>,
    /// For each variable, its tightenings in order of time.
    global: Stacks,
    local: Stacks,
    /// All the local ones, from the root down.
    trail: Vec<Arc<Tightening>>,
    time: u64,
}

fn tighter<T>(end: End, first: Option<T>, second: Option<T>, is_less: impl Fn(&T, &T) -> bool) -> Option<T> {
    match (first, second) {
        (Some(first), Some(second)) => {
            Some(if is_less(&second, &first) == (end == End::Upper) { second } else { first })
        }
        (first, second) => first.or(second),
    }
}

fn tighter_limit<'a>(end: End, first: Option<&'a Limit>, second: Option<&'a Limit>) -> Option<&'a Limit> {
    tighter(end, first, second, |a, b| a.value < b.value)
}

impl Bounds {
    pub fn new(integer: Vec<bool>) -> Self {
        let stacks = vec![Ends::default(); integer.len()];
        Bounds { integer, global: stacks.clone(), local: stacks, trail: Vec::new(), time: 0 }
    }

    pub fn vars(&self) -> usize {
        self.integer.len()
    }

    fn now(&self, scope: Scope) -> Moment {
        Moment { time: self.time + 1, scope }
    }

    /// The global and the local tightenings before a moment, each with the latest first.
    fn before(&self, var: usize, end: End, moment: Moment) -> [impl Iterator<Item = &Arc<Tightening>>; 2] {
        let local = if moment.scope == Scope::Local { &self.local[var][end][..] } else { &[] };
        [&self.global[var][end][..], local]
            .map(|stack| stack.iter().rev().skip_while(move |one| one.moment.time >= moment.time))
    }

    fn tightest_claim(&self, var: usize, end: End, moment: Moment) -> Option<&Arc<Tightening>> {
        let [global, local] = self.before(var, end, moment).map(|mut stack| stack.next());
        tighter(end, global, local, |a, b| a.claim.value < b.claim.value)
    }

    fn tightest_proven(&self, var: usize, end: End, moment: Moment) -> Option<&Limit> {
        let [global, local] =
            self.before(var, end, moment).map(|mut stack| stack.find_map(|one| one.proven.get()?.as_ref()));
        tighter_limit(end, global, local)
    }

    /// The bound that the search believes, which may be infinite.
    pub fn claimed(&self, var: usize, end: End, scope: Scope) -> f64 {
        let none = if end == End::Upper { f64::INFINITY } else { f64::NEG_INFINITY };
        self.tightest_claim(var, end, self.now(scope)).map_or(none, |one| one.claim.value)
    }

    pub fn is_fixed(&self, var: usize, scope: Scope) -> bool {
        self.claimed(var, End::Lower, scope) >= self.claimed(var, End::Upper, scope)
    }

    /// Whether a tightening is known already.
    pub fn has(&self, claim: Bound, scope: Scope) -> bool {
        let known = self.claimed(claim.var as usize, End::upper_if(claim.is_upper), scope);
        if claim.is_upper { known <= claim.value } else { known >= claim.value }
    }

    /// A tightening whose proof is at hand. It is not yet pushed.
    pub fn given(&mut self, claim: Bound, limit: &Limit, scope: Scope) -> Arc<Tightening> {
        let (moment, end) = (self.now(scope), End::upper_if(claim.is_upper));
        let proven =
            tighter_limit(end, Some(limit), self.tightest_proven(claim.var as usize, end, moment)).cloned();
        self.time += 1;
        Arc::new(Tightening { claim, moment, batch: None, proven: proven.into() })
    }

    /// Takes note of the bounds that one pass over a row has given.
    pub fn note(&mut self, claims: &[Bound], cause: &Cause, scope: Scope) {
        let moment = self.now(scope);
        self.time += 1;
        for claims in claims.chunks(BATCH) {
            let mut vars: Vec<usize> = claims.iter().map(|claim| claim.var as usize).collect();
            vars.sort_unstable();
            let batch = Arc::new(Batch { cause: cause.clone(), moment, vars, short_row: OnceLock::new() });
            for &claim in claims {
                self.push(Arc::new(Tightening {
                    claim,
                    moment,
                    batch: Some(Arc::clone(&batch)),
                    proven: OnceLock::new(),
                }));
            }
        }
    }

    /// Gives a global bound to each variable that has none, if a row's side and the other bounds imply one. It may be too
    /// wide for the search to use, and still absorb round-off. Returns whether there was any.
    pub fn bound_the_unbounded(&mut self, row: &Arc<Row>, end: End) -> bool {
        let (Some(side), inequality) = (&row.sides[end], Inequality { row, end }) else { return false };
        let least =
            |var: usize, a: &IBig| approximate_whole(a) * self.claimed(var, !greatest_end(a), Scope::Global);
        let (mut room, mut infinite) = (side.value.to_f64_fast() * approximate_whole(&inequality.sign()), 0);
        for term in inequality.terms().map(|(var, a)| least(var, &a)) {
            if term.is_finite() { room -= term } else { infinite += 1 }
        }
        let claim = |(var, a): (usize, IBig)| {
            let (own, end) = (Some(least(var, &a)).filter(|own| own.is_finite()), greatest_end(&a));
            let value = (room + own.unwrap_or(0.0)) / approximate_whole(&a);
            // The claim is on the wide side, so that it stands in for no bound of the search's.
            let value = value + (1.0 + value.abs()) * if end == End::Upper { 1.0 } else { -1.0 };
            let is_new =
                infinite == usize::from(own.is_none()) && self.claimed(var, end, Scope::Global).is_infinite();
            (is_new && value.is_finite()).then_some(Bound {
                var: var as u32,
                is_upper: end == End::Upper,
                value,
            })
        };
        let claims: Vec<_> = inequality.terms().filter_map(claim).collect();
        self.note(&claims, &Cause::Row(Arc::clone(row), end), Scope::Global);
        !claims.is_empty()
    }

    pub fn push(&mut self, tightening: Arc<Tightening>) {
        let (var, end) = (tightening.claim.var as usize, End::upper_if(tightening.claim.is_upper));
        if tightening.moment.scope == Scope::Global {
            self.global[var][end].push(tightening);
        } else {
            self.trail.push(Arc::clone(&tightening));
            self.local[var][end].push(tightening);
        }
    }

    pub fn trail(&self) -> &[Arc<Tightening>] {
        &self.trail
    }

    pub fn backtrack(&mut self, mark: usize) {
        for Tightening { claim, .. } in self.trail[mark..].iter().map(Arc::as_ref) {
            self.local[claim.var as usize][End::upper_if(claim.is_upper)].pop();
        }
        self.trail.truncate(mark);
    }

    /// The tightest bound that can be derived.
    pub fn limit(&self, var: usize, end: End, scope: Scope, stream: &mut Stream) -> Option<&Limit> {
        self.derive(self.tightest_claim(var, end, self.now(scope)).into_iter().collect(), stream);
        self.tightest_proven(var, end, self.now(scope))
    }

    /// The side that a sum would have if the claimed bounds cancelled these terms of it.
    pub fn claimed_side(&self, terms: impl Iterator<Item = (usize, IBig)>, premises: &Premises) -> f64 {
        let least = |(var, a): (usize, IBig)| {
            approximate_whole(&a) * self.claimed(var, !greatest_end(&a), Scope::Local)
        };
        premises.side().to_f64_fast() - terms.map(least).sum::<f64>()
    }

    /// Adds to a sum the bounds that cancel these terms of it. None if one is missing. To avoid new derivations, the sum's
    /// side may come out higher by `spare`.
    pub fn cancel(
        &self,
        terms: impl Iterator<Item = (usize, IBig)> + Clone,
        premises: &mut Premises,
        spare: f64,
        scope: Scope,
        stream: &mut Stream,
    ) -> Option<()> {
        self.derive(self.worth_deriving(terms.clone(), spare, self.now(scope))?, stream);
        self.cancel_by_proven(terms, premises, self.now(scope))
    }

    /// A sum that says `0 <= side` of a negative side, if the node's bounds break the sum of these terms.
    pub fn contradict(
        &self,
        terms: impl Iterator<Item = (usize, IBig)> + Clone,
        mut premises: Premises,
        stream: &mut Stream,
    ) -> Option<Premises> {
        let spare = -self.claimed_side(terms.clone(), &premises) / 2.0;
        self.cancel(terms, &mut premises, spare, Scope::Local, stream)?;
        (premises.side() < RBig::ZERO).then_some(premises)
    }

    /// The tightenings that are not yet derived, and without which these terms would lose more than `spare`. None if a term
    /// has no bound at all.
    fn worth_deriving(
        &self,
        terms: impl Iterator<Item = (usize, IBig)>,
        mut spare: f64,
        moment: Moment,
    ) -> Option<Vec<&Arc<Tightening>>> {
        let mut losses = Vec::new();
        for (var, a) in terms {
            let end = !greatest_end(&a);
            let tightening = self.tightest_claim(var, end, moment)?;
            if tightening.proven.get().is_none() {
                let gain = |proven: &Limit| {
                    (proven.value.to_f64_fast() - tightening.claim.value) * approximate_whole(&a)
                };
                losses.push((
                    self.tightest_proven(var, end, moment).map_or(f64::INFINITY, gain).abs(),
                    tightening,
                ));
            }
        }
        losses.sort_by(|a, b| a.0.total_cmp(&b.0));
        let affordable = |loss: &(f64, _)| {
            spare -= loss.0;
            spare > 0.0
        };
        Some(losses.into_iter().skip_while(affordable).map(|loss| loss.1).collect())
    }

    fn cancel_by_proven(
        &self,
        terms: impl Iterator<Item = (usize, IBig)>,
        premises: &mut Premises,
        moment: Moment,
    ) -> Option<()> {
        for (var, a) in terms {
            premises.add_bound(self.tightest_proven(var, !greatest_end(&a), moment)?, -a);
        }
        Some(())
    }

    /// Derives these tightenings, and first those that they rest on. Such chains can be long, so it keeps its own stack.
    fn derive<'a>(&'a self, mut stack: Vec<&'a Arc<Tightening>>, stream: &mut Stream) {
        while let Some(&top) = stack.last() {
            let (Some(batch), None) = (&top.batch, top.proven.get()) else {
                stack.pop();
                continue;
            };
            let (own, end) = (top.claim.var as usize, End::upper_if(top.claim.is_upper));
            let whole = batch.cause.inequality(self.vars(), stream);
            let shortens =
                batch.vars.len() > 1 && whole.row.terms.len() > 2 * BATCH && batch.short_row.get().is_none();
            let short = batch
                .short_row
                .get()
                .and_then(Option::as_deref)
                .map(|row| Inequality { row, end: End::Upper });
            let (inequality, kept) =
                (short.unwrap_or(whole), if shortens { &batch.vars[..] } else { &[own] });
            let is_kept = |term: &(usize, IBig)| kept.binary_search(&term.0).is_ok();
            let (own_terms, others): (Vec<_>, _) = (
                inequality.terms().filter(is_kept).collect(),
                inequality.terms().filter(|term| !is_kept(term)),
            );

            let spare = EPSILON
                * own_terms.iter().map(|term| approximate_whole(&term.1).abs()).fold(f64::MAX, f64::min);
            let missing = self.worth_deriving(others.clone(), spare, batch.moment).unwrap_or_default();
            if !missing.is_empty() {
                stack.extend(missing);
                continue;
            }
            let mut premises = Premises::default();
            let is_cancelled = premises
                .add_row(inequality.row, &inequality.sign())
                .and_then(|()| self.cancel_by_proven(others, &mut premises, batch.moment));
            if shortens {
                batch.short_row.get_or_init(|| {
                    is_cancelled.map(|()| Box::new(premises.state("part", own_terms, stream)))
                });
                continue;
            }
            let divisor = is_cancelled
                .and(own_terms.first())
                .map(|term| &term.1)
                .filter(|divisor| greatest_end(divisor) == end);
            let derived = divisor.map(|divisor| self.state_bound(own, &premises, divisor, stream));
            let earlier = self.tightest_proven(own, end, batch.moment);
            top.proven.get_or_init(|| tighter_limit(end, derived.as_ref(), earlier).cloned());
        }
    }

    /// The bound from a sum that says `divisor * x <= side`.
    fn state_bound(&self, var: usize, premises: &Premises, divisor: &IBig, stream: &mut Stream) -> Limit {
        let (value, end) = (quotient(premises.side(), divisor), greatest_end(divisor));
        let (value, reason) = if self.integer[var] && !value.is_int() {
            (round_inwards(&value, end), Reason::Rounding(&premises.steps, divisor))
        } else {
            (shortened(value, end), Reason::Sum(&premises.steps, divisor))
        };
        Limit {
            step: stream
                .derive(Statement { label: "bound", form: Form::Variable(var), end, side: &value }, reason),
            value,
        }
    }
}
