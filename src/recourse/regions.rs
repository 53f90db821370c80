//! A better assignment for a large piece, one region at a time.
//!
//! A search of the whole piece ends well in some parts and badly in others. So the sites around an overfull one share
//! their places out anew, and the result is kept if it serves no less. Each part then keeps the best of many tries.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::graph::Piece;
use super::repartition::repartition;
use super::{NOWHERE, Stop, handed_out};

/// The sites of a region, in turn. Small ones are searched quickly, and large ones can move a large place far.
const SIZES: [usize; 7] = [10, 10, 20, 10, 10, 20, 40];
/// A piece with fewer sites is searched whole.
pub(super) const MIN_SITES: usize = 32;
/// The sweeps over a region, for each of its sites.
const SWEEPS_PER_SITE: u64 = 5;
/// A region stops growing after so many draws for each site that it should have.
const DRAWS_PER_SITE: usize = 20;

/// Improves an assignment of every place for the work of so many sweeps over them all, or until it serves the `most`
/// possible. Returns the demand served.
pub(super) fn improve(piece: &Piece, sites: &mut [u32], most: i64, sweeps: u64, stop: &Stop) -> i64 {
    let mut spare = piece.spare(sites);
    let mut served = handed_out(&piece.rooms, &spare);
    let (mut random, mut region) =
        (Xoshiro256PlusPlus::seed_from_u64(sweeps ^ served as u64), Region::default());
    let mut steps_left = sweeps * sites.len() as u64;
    for &size in SIZES.iter().cycle() {
        let overfull: Vec<usize> = (0..spare.len()).filter(|&site| spare[site] < 0).collect();
        let Some(&centre) = overfull.choose(&mut random) else { break };
        if served >= most || steps_left == 0 || stop.is_due() {
            break;
        }
        region.grow(piece, sites, (centre, size), &mut random);
        let mut own = region.cut_out(piece, sites);
        let own_spare = region.piece.spare(&own);
        let (before, mut sweeps) = (handed_out(&region.piece.rooms, &own_spare), 0);
        let own_most = region.piece.demands.iter().sum::<i64>().min(region.piece.rooms.iter().sum());
        if before < own_most {
            sweeps = SWEEPS_PER_SITE * region.sites.len() as u64;
            served +=
                repartition(&region.piece, &mut own, own_most, (sweeps, random.next_u64()), stop) - before;
            region
                .places
                .iter()
                .zip(&own)
                .for_each(|(&place, &site)| sites[place] = region.sites[site as usize]);
            spare = piece.spare(sites);
        }
        steps_left = steps_left.saturating_sub(sweeps * own.len() as u64 + sites.len() as u64);
    }
    served
}

#[derive(Default)]
struct Region {
    sites: Vec<u32>,
    /// For each site of the whole piece, its position in the region.
    positions: Vec<u32>,
    places: Vec<usize>,
    /// Its `reach` is left empty.
    piece: Piece,
}

impl Region {
    /// Adds sites that could trade a place with one of the region.
    fn grow(&mut self, piece: &Piece, sites: &[u32], (centre, size): (usize, usize), random: &mut impl Rng) {
        self.positions.clear();
        self.positions.resize(piece.rooms.len(), NOWHERE);
        (self.sites, self.positions[centre]) = (vec![centre as u32], 0);
        for _ in 0..DRAWS_PER_SITE * size {
            let Some(&site) = self.sites.choose(random).filter(|_| self.sites.len() < size) else { break };
            let Some(&place) = piece.reach.slice(site as usize).choose(random) else { continue };
            let other = match sites[place as usize] {
                own if own == site => *piece.near.slice(place as usize).choose(random).unwrap_or(&site),
                other => other,
            };
            if self.positions[other as usize] == NOWHERE {
                self.positions[other as usize] = self.sites.len() as u32;
                self.sites.push(other);
            }
        }
    }

    /// Makes a piece of the region's sites and the places that go there. Returns where they go in it.
    fn cut_out(&mut self, piece: &Piece, sites: &[u32]) -> Vec<u32> {
        let position = |place: usize| self.positions[sites[place] as usize];
        self.places = (0..sites.len()).filter(|&place| position(place) != NOWHERE).collect();
        self.piece.demands = self.places.iter().map(|&place| piece.demands[place]).collect();
        self.piece.rooms = self.sites.iter().map(|&site| piece.rooms[site as usize]).collect();
        self.piece.near.clear();
        for &place in &self.places {
            self.piece
                .near
                .push(piece.near.get(place).map(|site| self.positions[site]).filter(|&at| at != NOWHERE));
        }
        self.places.iter().map(|&place| position(place)).collect()
    }
}
