//! The least value that each budget buys, and the min-plus merge that adds two such functions.

use smallvec::{SmallVec, smallvec};

use crate::recourse::Cost;
use crate::risk::vector;

/// A merge uses a dense array if that is at most this many times as long as the staircase.
const MAX_DENSE_RATIO: Cost = 8;
/// Failing that, it scatters its sums into an array of up to this length, if they are enough to fill it.
const MAX_SCATTER_WIDTH: Cost = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    pub(super) cost: Cost,
    pub(super) value: f64,
}

/// Steps by rising cost and falling value. Below the first cost the value is infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Staircase(SmallVec<[Step; 8]>);

/// The last of some items with strictly rising costs that a budget pays for. If no cost is skipped, the first guess is right.
#[inline]
pub(super) fn position<T>(items: &[T], cost: impl Fn(&T) -> Cost, budget: Cost) -> Option<usize> {
    let beyond = Some(budget - cost(items.first()?)).filter(|&beyond| beyond >= 0)?;
    let guess = beyond.min(items.len() as Cost - 1) as usize;
    if cost(&items[guess]) <= budget {
        return Some(guess);
    }
    Some(items[..guess].partition_point(|item| cost(item) <= budget) - 1)
}

impl FromIterator<Step> for Staircase {
    /// The steps must come by rising cost. Those that bring nothing are left out.
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        let steps = steps.into_iter();
        let mut stairs = Self(SmallVec::with_capacity(steps.size_hint().0));
        steps.for_each(|step| stairs.push(step));
        stairs
    }
}

impl Staircase {
    /// Nothing, at no cost: merging with it changes nothing.
    pub(super) fn zero() -> Self {
        Self(smallvec![Step { cost: 0, value: 0.0 }])
    }

    pub(super) fn steps(&self) -> &[Step] {
        &self.0
    }

    #[inline]
    fn push(&mut self, step: Step) {
        match self.0.last_mut() {
            Some(last) if step.value >= last.value => {}
            Some(last) if step.cost == last.cost => *last = step,
            _ => self.0.push(step),
        }
    }

    /// The position of the last step that a budget pays for.
    #[inline]
    pub(super) fn position(&self, budget: Cost) -> Option<usize> {
        position(&self.0, |step| step.cost, budget)
    }

    /// The least value that a budget buys.
    #[inline]
    pub(super) fn at(&self, budget: Cost) -> f64 {
        self.position(budget).map_or(f64::INFINITY, |at| self.0[at].value)
    }

    /// Each step with the last budget, up to `top`, for which it is the best.
    pub(super) fn spans(&self, top: Cost) -> impl Iterator<Item = (Step, Cost)> + '_ {
        let ends = self.0.iter().skip(1).map(|next| next.cost - 1).chain([top]);
        self.0
            .iter()
            .zip(ends)
            .filter(move |(step, _)| step.cost <= top)
            .map(move |(&step, end)| (step, end.min(top)))
    }

    /// The lower of two staircases at each budget.
    pub(super) fn lower(&self, other: &Self) -> Self {
        self.lower_shifted(other, Step { cost: 0, value: 0.0 }, Cost::MAX)
    }

    fn lower_shifted(&self, other: &Self, shift: Step, top: Cost) -> Self {
        let mut result = Self(SmallVec::with_capacity(self.0.len()));
        let mut own = self.0.iter().copied().peekable();
        for step in other.0.iter().take_while(|step| step.cost + shift.cost <= top) {
            let step = Step { cost: step.cost + shift.cost, value: step.value + shift.value };
            while let Some(earlier) = own.next_if(|earlier| earlier.cost <= step.cost) {
                result.push(earlier);
            }
            result.push(step);
        }
        own.for_each(|step| result.push(step));
        result
    }

    /// The min-plus merge: the least sum of one step of each, for every budget up to `top`.
    pub(super) fn plus(&self, other: &Self, top: Cost) -> Self {
        let (long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        let (Some(first), Some(last)) = (short.0.first(), short.0.last()) else { return Self::default() };
        let (start, end) = (long.0[0].cost, long.0[long.0.len() - 1].cost);
        let width = (end + last.cost).min(top) - (start + first.cost) + 1;
        let is_dense = width <= MAX_DENSE_RATIO * long.0.len() as Cost;
        let scatters = width <= MAX_SCATTER_WIDTH.min((long.0.len() * short.0.len()) as Cost);
        if short.0.len() == 1 || width <= 0 || !(is_dense || scatters) {
            return short.0.iter().fold(Self::default(), |sum, &step| sum.lower_shifted(long, step, top));
        }
        let scatter = |sums: &mut [f64], shift: f64| {
            for step in &long.0 {
                let Some(sum) = sums.get_mut((step.cost - start) as usize) else { break };
                *sum = vector::least(*sum, step.value + shift);
            }
        };
        let mut dense: SmallVec<[f64; 32]> =
            smallvec![f64::INFINITY; if is_dense { (end - start + 1).min(width) as usize } else { 0 }];
        scatter(&mut dense, 0.0);
        let mut sums: SmallVec<[f64; 32]> = smallvec![f64::INFINITY; width as usize];
        for step in short.0.iter().take_while(|step| step.cost - first.cost < width) {
            let shifted = &mut sums[(step.cost - first.cost) as usize..];
            if is_dense {
                vector::update(shifted, &dense, |sum, value| vector::least(sum, value + step.value));
            } else {
                scatter(shifted, step.value);
            }
        }
        let mut result = Self(SmallVec::with_capacity(long.0.len()));
        let steps = sums.iter().zip(start + first.cost..).map(|(&value, cost)| Step { cost, value });
        steps.filter(|step| step.value.is_finite()).for_each(|step| result.push(step));
        result
    }

    /// The reverse of [`Staircase::plus`]: for each step of this sum, the positions of the two that make it up.
    pub(super) fn parts(&self, left: &Self, right: &Self) -> Vec<[u32; 2]> {
        if left.0.len() > right.0.len() {
            return self.parts(right, left).into_iter().map(|[a, b]| [b, a]).collect();
        }
        let mut parts = vec![[0; 2]; self.0.len()];
        for (at_left, shift) in left.0.iter().enumerate().rev() {
            let mut at = 0;
            for (at_right, step) in right.0.iter().enumerate() {
                let sum = Step { cost: step.cost + shift.cost, value: step.value + shift.value };
                while self.0.get(at).is_some_and(|own| own.cost < sum.cost) {
                    at += 1;
                }
                if self.0.get(at) == Some(&sum) {
                    parts[at] = [at_left as u32, at_right as u32];
                }
            }
        }
        parts
    }

    /// A staircase of at most `limit` steps that is nowhere above this one.
    pub(super) fn thinned(self, limit: usize) -> Self {
        if self.0.len() <= limit {
            return self;
        }
        let join = |steps: &[Step]| Step { cost: steps[0].cost, value: steps[steps.len() - 1].value };
        self.0.chunks(self.0.len().div_ceil(limit)).map(join).collect()
    }
}

/// The options of one component under some weights, as a staircase that knows the option behind each step. In the
/// multiple-choice knapsack that a merge solves, this is one *class*.
#[derive(Clone, Debug, Default)]
pub(super) struct Alternatives {
    pub(super) stairs: Staircase,
    pub(super) options: SmallVec<[usize; 8]>,
}

impl Alternatives {
    /// Each option that is on the staircase, with its step.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, Step)> + '_ {
        self.options.iter().copied().zip(self.stairs.0.iter().copied())
    }

    /// The options must come by rising cost.
    pub(super) fn new(options: impl IntoIterator<Item = Step>) -> Self {
        let mut class = Self::default();
        for (option, step) in options.into_iter().enumerate() {
            if class.stairs.0.last().is_none_or(|last| step.value < last.value) {
                class.stairs.push(step);
                class.options.truncate(class.stairs.0.len() - 1);
                class.options.push(option);
            }
        }
        class
    }
}

/// From one sum on, a class has another option.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub(super) sum: usize,
    pub(super) class: usize,
    pub(super) option: usize,
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn dense_and_sparse_merges_give_the_least_sum_at_every_budget() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for stride in [1, 2, 6, 40].repeat(50) {
            let [a, b] = [(); 2].map(|()| {
                let mut cost = 0;
                let step = |at: i32| {
                    cost += random.random_range(0..=stride);
                    Step { cost, value: f64::from(100 - 9 * at - random.random_range(0..20)) }
                };
                (0..20).map(step).collect::<Staircase>()
            });
            let top = random.random_range(0..30 * stride);
            let (sum, thin) = (a.plus(&b, top), a.plus(&b, top).thinned(3));
            for (step, [i, j]) in sum.steps().iter().zip(sum.parts(&a, &b)) {
                let (left, right) = (a.steps()[i as usize], b.steps()[j as usize]);
                assert_eq!((step.cost, step.value), (left.cost + right.cost, left.value + right.value));
            }
            for budget in 0..=top {
                let least =
                    a.steps().iter().map(|s| s.value + b.at(budget - s.cost)).fold(f64::INFINITY, f64::min);
                assert_eq!(sum.at(budget), least);
                assert!(thin.at(budget) <= least);
            }
        }
    }
}
