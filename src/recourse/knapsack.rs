//! Pricing: the best pattern of one site in one scenario, under some multipliers.
//!
//! A pattern is worth the multipliers of its places, less the demand that overflows. This is a knapsack that may be
//! overfilled once. Where places are many and small it is solved as if they could be split, which is an upper
//! bound, and the flow relaxation.

/// A site with more places than this to choose from splits them, unless few fill it.
const MAX_EXACT_ITEMS: usize = 12;
const FEW_ITEMS: usize = 3;
/// The exact search gives way to splitting after this many steps.
const MAX_STEPS: u32 = 400;

#[derive(Clone, Copy, Debug)]
struct Item {
    demand: f64,
    /// What it earns, in all and for each unit of demand.
    worth: f64,
    multiplier: f64,
    /// Its position in the site's reach.
    position: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Knapsack {
    splits_places: bool,
    items: Vec<Item>,
    best: f64,
    taken: u64,
    steps_left: u32,
}

impl Knapsack {
    pub(crate) fn new(splits_places: bool) -> Self {
        Self { splits_places, ..Self::default() }
    }

    /// The worth of the best pattern, or more. `taken` gets the share of each place in reach that it takes.
    #[inline]
    pub(crate) fn solve(
        &mut self,
        reach: &[u32],
        demands: &[f64],
        multipliers: &[f64],
        capacity: f64,
        taken: &mut [f32],
    ) -> f64 {
        let (mut load, mut worth) = (0.0, 0.0);
        for (&place, taken) in reach.iter().zip(taken.iter_mut()) {
            let (demand, multiplier) = (demands[place as usize], multipliers[place as usize]);
            *taken = f32::from(multiplier > 0.0);
            load += if multiplier > 0.0 { demand } else { 0.0 };
            worth += demand * multiplier;
        }
        if load <= capacity {
            return worth;
        }
        self.items.clear();
        let item = |(position, &place): (usize, &u32)| {
            let (demand, multiplier) = (demands[place as usize], multipliers[place as usize]);
            if self.splits_places {
                return Item { demand, worth: demand * multiplier, multiplier, position };
            }
            // A place that is larger than the site overflows in any pattern, so it counts as one that just fills it.
            let worth = demand * multiplier - (demand - capacity).max(0.0);
            let multiplier = if demand > capacity { worth / capacity } else { multiplier };
            Item { demand: demand.min(capacity), worth, multiplier, position }
        };
        self.items.extend(reach.iter().enumerate().map(item).filter(|item| item.worth > 0.0));
        self.items.sort_unstable_by_key(|item| std::cmp::Reverse(item.multiplier.to_bits()));
        taken.fill(0.0);
        let worth = self.items.iter().map(|item| item.worth).sum();
        self.choose(capacity, worth, taken).unwrap_or_else(|| self.split(capacity, taken))
    }

    fn choose(&mut self, capacity: f64, worth: f64, taken: &mut [f32]) -> Option<f64> {
        let few_fill = || self.items.iter().take(FEW_ITEMS).map(|item| item.demand).sum::<f64>() >= capacity;
        if self.splits_places
            || self.items.len() > u64::BITS as usize
            || (self.items.len() > MAX_EXACT_ITEMS && !few_fill())
        {
            return None;
        }
        (self.best, self.taken, self.steps_left) = (0.0, 0, MAX_STEPS);
        self.search(0, capacity, 0.0, worth, 0)?;
        for (bit, item) in self.items.iter().enumerate() {
            taken[item.position] = (self.taken >> bit & 1) as f32;
        }
        Some(self.best)
    }

    /// `rest` is the worth of all items from `first` on.
    fn search(&mut self, first: usize, room: f64, worth: f64, mut rest: f64, taken: u64) -> Option<()> {
        for at in first..self.items.len() {
            let Item { demand, worth: own, multiplier, .. } = self.items[at];
            if worth + rest.min(room * multiplier) <= self.best {
                break;
            }
            self.steps_left = self.steps_left.checked_sub(1)?;
            rest -= own;
            let with = worth + own - (demand - room).max(0.0);
            if with > self.best {
                (self.best, self.taken) = (with, taken | 1 << at);
            }
            if demand < room {
                self.search(at + 1, room - demand, with, rest, taken | 1 << at)?;
            }
        }
        Some(())
    }

    fn split(&self, mut room: f64, taken: &mut [f32]) -> f64 {
        let mut worth = 0.0;
        for item in &self.items {
            let part = item.demand.min(room);
            taken[item.position] = (part / item.demand) as f32;
            worth += part * item.multiplier;
            room -= part;
            if room <= 0.0 {
                break;
            }
        }
        worth
    }
}
