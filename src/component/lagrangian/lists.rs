//! Pricing from a list, for a site that has few patterns in a scenario.
//!
//! A pattern takes places, largest first, until the site is full. So each is a shorter one with one more place, and
//! a single pass with no branch values them all. That is several times faster than a search through the same few.

use std::hint::select_unpredictable;
use std::ops::Range;

/// A site with more places in reach, or more patterns, is left to the knapsack.
const MAX_PLACES: usize = u16::BITS as usize;
const MAX_PATTERNS: usize = 128;

#[derive(Clone, Copy, Debug)]
struct Pattern {
    /// The demand beyond the capacity.
    overflow: f64,
    /// Positions in the site's reach: all, and the last.
    places: u16,
    last: u8,
    /// The pattern without the last place. The empty one counts as 0, and the first in the list as 1.
    parent: u8,
}

/// The lists of many sites and scenarios, end to end.
#[derive(Debug, Default)]
pub(super) struct Patterns {
    patterns: Vec<Pattern>,
    lists: Vec<Option<Range<usize>>>,
}

/// Room to value one list in.
#[derive(Debug)]
pub(super) struct Worths([f64; MAX_PATTERNS], [f64; MAX_PLACES]);

impl Default for Worths {
    fn default() -> Self {
        Self([0.0; MAX_PATTERNS], [0.0; MAX_PLACES])
    }
}

impl Patterns {
    /// Adds the next list, or notes that it would be too long.
    pub(super) fn push(&mut self, reach: &[u32], demands: &[f64], capacity: f64) {
        let start = self.patterns.len();
        let listed = reach.len() <= MAX_PLACES && {
            let mut items: Vec<(f64, u8)> =
                reach.iter().map(|&place| demands[place as usize]).zip(0..).collect();
            items.retain(|&(demand, _)| demand > 0.0);
            items.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.grow(start, (0, 0), &items, capacity).is_some()
        };
        if !listed {
            self.patterns.truncate(start);
        }
        self.lists.push(listed.then_some(start..self.patterns.len()));
    }

    fn grow(
        &mut self,
        start: usize,
        (parent, places): (u8, u16),
        items: &[(f64, u8)],
        room: f64,
    ) -> Option<()> {
        let mut rest: f64 = items.iter().map(|item| item.0).sum();
        for (at, &(demand, last)) in items.iter().enumerate() {
            let (number, places) = (self.patterns.len() - start + 1, places | 1 << last);
            (number < MAX_PATTERNS).then_some(())?;
            self.patterns.push(Pattern { overflow: (demand - room).max(0.0), places, last, parent });
            if demand < room {
                self.grow(start, (number as u8, places), &items[at + 1..], room - demand)?;
            }
            // Where all that is left fits, passing over any of it gains nothing.
            if rest <= room {
                break;
            }
            rest -= demand;
        }
        Some(())
    }

    /// The worth of a list's best pattern, if there is a list. `gains` has the multipliers, in units of demand.
    #[inline]
    pub(super) fn best(
        &self,
        list: usize,
        (reach, gains): (&[u32], &[f64]),
        Worths(worths, own): &mut Worths,
        taken: &mut [f32],
    ) -> Option<f64> {
        let patterns = &self.patterns[self.lists[list].clone()?];
        own.iter_mut().zip(reach).for_each(|(own, &place)| *own = gains[place as usize]);
        let (mut best, mut places) = (0.0, 0);
        for (number, pattern) in (1..).zip(patterns) {
            let worth = worths[usize::from(pattern.parent) % MAX_PATTERNS]
                + own[usize::from(pattern.last) % MAX_PLACES];
            worths[number % MAX_PATTERNS] = worth;
            let net = worth - pattern.overflow;
            places = select_unpredictable(net > best, pattern.places, places);
            best = crate::risk::vector::greatest(best, net);
        }
        taken
            .iter_mut()
            .zip(0..reach.len())
            .for_each(|(taken, bit)| *taken = f32::from(places >> bit & 1_u16));
        Some(best)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::recourse::Knapsack;

    #[test]
    fn the_list_and_the_knapsack_find_the_best_of_all_sets_of_places() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in [1, 2, 3, 5, 7].repeat(100) {
            let reach: Vec<u32> = (0..size).collect();
            let demands: Vec<f64> = reach.iter().map(|_| random.random_range(0..12).into()).collect();
            let multipliers: Vec<f64> =
                reach.iter().map(|_| f64::from(random.random_range(0..=8)) / 8.0).collect();
            let gains: Vec<f64> =
                demands.iter().zip(&multipliers).map(|(demand, multiplier)| demand * multiplier).collect();
            let capacity = f64::from(random.random_range(1..30));
            let worth = |is_taken: &dyn Fn(usize) -> bool| {
                let sum = |of: &[f64]| (0..of.len()).filter(|&at| is_taken(at)).map(|at| of[at]).sum::<f64>();
                sum(&gains) - (sum(&demands) - capacity).max(0.0)
            };
            let best = (0..1 << size).map(|set| worth(&|at| set >> at & 1 == 1)).fold(0.0, f64::max);
            let (mut patterns, mut taken) = (Patterns::default(), vec![0.0; reach.len()]);
            patterns.push(&reach, &demands, capacity);
            assert_eq!(patterns.best(0, (&reach, &gains), &mut Worths::default(), &mut taken), Some(best));
            assert_eq!(worth(&|at| taken[at] == 1.0), best);
            assert_eq!(Knapsack::default().solve(&reach, &demands, &multipliers, capacity, &mut taken), best);
        }
    }
}
