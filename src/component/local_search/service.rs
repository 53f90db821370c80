//! What the search by swaps needs to know of the losses, and the draw that fills one slot of a plan.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use smallvec::SmallVec;

use crate::recourse::{Component, Cost};

/// Draws take their noise from this table of Gumbel variates.
static NOISE: LazyLock<[f32; NOISE_DRAWS]> = LazyLock::new(|| {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    std::array::from_fn(|_| -(-random.random_range(f32::EPSILON..1.0).ln()).ln())
});
const NOISE_DRAWS: usize = 1 << 12;
/// The sites that are tried for a slot.
const TRIED_SITES: usize = 3;
/// A site that gains less than the slot's own by so many temperatures is seldom drawn, and so not tried.
const HOPELESS: f64 = 3.0;

/// A place for one site in a plan, which may be empty.
pub(super) type Slot = Option<usize>;

/// The plan at which a search stands.
pub(super) struct Sites<'a> {
    pub(super) component: &'a Component,
    pub(super) is_open: Vec<bool>,
    pub(super) cost: Cost,
    /// Those that may open and close.
    pub(super) free: Vec<usize>,
    pub(super) random: Xoshiro256PlusPlus,
}

impl Sites<'_> {
    /// Opens a closed site, or closes an open one.
    pub(super) fn flip(&mut self, service: &mut (impl Service + ?Sized), site: usize) {
        self.is_open[site] ^= true;
        self.cost += if self.is_open[site] { 1 } else { -1 } * self.component.costs[site];
        service.flip(site, &self.is_open);
    }
}

/// A heat bath for one slot: each site is drawn with a chance that grows with `(gain - price * cost) / temperature`.
pub(super) struct Draw {
    slot: Slot,
    /// What the slot's site may cost.
    left: Cost,
    temperature: f64,
    price: f64,
    noise: &'static [f32; NOISE_DRAWS],
    draws: usize,
    best: f64,
    pub(super) chosen: Slot,
}

impl Draw {
    pub(super) fn new(sites: &mut Sites<'_>, slot: Slot, budget: Cost, temperature: f64, price: f64) -> Self {
        let left = budget - sites.cost + slot.map_or(0, |site| sites.component.costs[site]);
        let (noise, draws) = (&*NOISE, sites.random.random::<u32>() as usize);
        Self { slot, left, temperature, price, noise, draws, best: 0.0, chosen: None }
    }

    fn fits(&self, sites: &Sites<'_>, site: usize) -> bool {
        let is_barred = sites
            .component
            .rivals
            .open_rival(site, &sites.is_open)
            .is_some_and(|rival| Some(rival) != self.slot);
        sites.component.costs[site] <= self.left && !is_barred
    }

    /// With this noise, the greatest score is a draw from the Boltzmann law.
    #[inline(always)]
    fn score(&mut self, sites: &Sites<'_>, site: usize, gain: f64) -> f64 {
        self.draws = self.draws.wrapping_add(1);
        let noise = self.noise[self.draws % NOISE_DRAWS];
        gain - self.price * sites.component.costs[site] as f64 + self.temperature * f64::from(noise)
    }

    /// Offers a site that would gain so much in the empty slot. The first wins a tie.
    #[inline(always)]
    pub(super) fn offer(&mut self, sites: &Sites<'_>, site: usize, gain: f64) {
        let score = self.score(sites, site, gain);
        if score > self.best && gain > 0.0 && self.fits(sites, site) {
            (self.best, self.chosen) = (score, Some(site));
        }
    }
}

/// The weighted loss of a plan, or an estimate of it, kept up as sites open and close. It starts with no site open.
pub(super) trait Service: Send {
    /// A factor on the temperatures.
    const HEAT: f64;
    /// Of the sites with the best [guesses](Self::guess_gains), so many are looked at exactly.
    const SHORTLIST: usize;
    /// From this much work in a turn on, the first chain keeps to the sites that are in dispute.
    const NARROWING_WORK: u64 = u64::MAX;

    /// Follows a site that has just been opened or closed.
    fn flip(&mut self, site: usize, is_open: &[bool]);

    fn loss(&mut self) -> f64;

    fn work(&self) -> u64;

    /// For each site, a quick guess at what flipping it would gain. For a closed site it is never too low.
    fn guess_gains(&mut self, _is_open: &[bool]) -> Option<&[f64]> {
        None
    }

    /// The loss if some sites were flipped.
    fn probe(&mut self, sites: &mut Sites<'_>, flipped: &[usize]) -> f64 {
        flipped.iter().for_each(|&site| sites.flip(self, site));
        let loss = self.loss();
        flipped.iter().rev().for_each(|&site| sites.flip(self, site));
        loss
    }

    /// Empties a slot, offers some sites to the draw, and opens the one that is chosen.
    fn refill(&mut self, sites: &mut Sites<'_>, slot: Slot, draw: &mut Draw) {
        let before = self.loss();
        slot.into_iter().for_each(|site| sites.flip(self, site));
        let loss = self.loss();
        slot.into_iter().for_each(|site| draw.offer(sites, site, loss - before));
        let mut tried: SmallVec<[(f64, usize); 8]> = SmallVec::new();
        if let Some(gains) = self.guess_gains(&sites.is_open) {
            let least = (loss - before - HOPELESS * draw.temperature).max(0.0);
            for &site in sites.free.iter().filter(|&&site| gains[site] > least && Some(site) != slot) {
                if draw.fits(sites, site) {
                    let score = draw.score(sites, site, gains[site]);
                    tried.insert(tried.partition_point(|other| other.0 >= score), (score, site));
                    tried.truncate(TRIED_SITES);
                }
            }
        } else {
            let Component { reach, near, .. } = sites.component;
            for turn in 0..TRIED_SITES {
                let place = slot.filter(|_| turn > 0).and_then(|site| reach[site].choose(&mut sites.random));
                let near = place
                    .and_then(|&place| near[place as usize].choose(&mut sites.random))
                    .map(|&site| site as usize);
                let site = near.or_else(|| sites.free.choose(&mut sites.random).copied());
                tried.extend(
                    site.filter(|&site| !sites.is_open[site] && Some(site) != slot && draw.fits(sites, site))
                        .map(|site| (0.0, site)),
                );
            }
        }
        for (_, site) in tried {
            let gain = loss - self.probe(sites, &[site]);
            draw.offer(sites, site, gain);
        }
        draw.chosen.into_iter().for_each(|site| sites.flip(self, site));
    }
}
