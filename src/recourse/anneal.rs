//! A better assignment for a piece that is too large to search exactly, by simulated annealing.
//!
//! A step offers a place another site, alone or in exchange for the best of that site's places. Steps that waste no
//! more room are always taken, so spare room drifts until it meets an overfull site. The draws start from a fixed
//! seed, so the same piece always gets the same assignment. Saved plans rely on that: they hold no assignment that
//! this search finds again.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use smallvec::SmallVec;

use super::graph::Piece;
use super::handed_out;

/// The first temperature, as a share of the mean demand. It falls with the square of the sweeps that are left.
const FIRST_TEMPERATURE: f64 = 0.3;
/// The sweeps at the first effort. They pass without a look at the clock, so that it always repeats exactly.
pub(super) const FIRST_SWEEPS: u64 = 24;

#[derive(Debug, Default)]
pub(super) struct Annealer {
    sites: Vec<u32>,
    /// The places of each site.
    members: Vec<SmallVec<[u32; 8]>>,
    /// Negative where a site is overfull.
    spare: Vec<i64>,
}

impl Annealer {
    /// Improves an assignment of every place, until it serves the `most` possible. Returns the demand served.
    pub(super) fn improve(&mut self, piece: &Piece, best: &mut [u32], most: i64) -> i64 {
        self.start(piece, best);
        let mut served = handed_out(&piece.rooms, &self.spare);
        let (mut record, mut random) = (served, Xoshiro256PlusPlus::seed_from_u64(FIRST_SWEEPS));
        let mean = piece.demands.iter().sum::<i64>() as f64 / piece.demands.len() as f64;
        for sweep in 0..FIRST_SWEEPS {
            if record >= most {
                break;
            }
            let temperature = FIRST_TEMPERATURE * mean * (1.0 - sweep as f64 / FIRST_SWEEPS as f64).powi(2);
            for place in 0..piece.demands.len() {
                served += self.step(piece, place, temperature, random.next_u64());
                if served > record {
                    record = served;
                    best.copy_from_slice(&self.sites);
                }
            }
        }
        record
    }

    fn start(&mut self, piece: &Piece, sites: &[u32]) {
        sites.clone_into(&mut self.sites);
        self.spare.clone_from(&piece.rooms);
        self.members.clear();
        self.members.resize(piece.rooms.len(), SmallVec::new());
        for (place, (&site, demand)) in sites.iter().zip(&piece.demands).enumerate() {
            self.spare[site as usize] -= demand;
            self.members[site as usize].push(place as u32);
        }
    }

    /// Returns the change in the demand served.
    fn step(&mut self, piece: &Piece, place: usize, temperature: f64, draw: u64) -> i64 {
        let (near, from, demand) = (piece.near.slice(place), self.sites[place], piece.demands[place]);
        let drawn = near[((u64::from(draw as u32) * (near.len() as u64 - 1)) >> 32) as usize];
        let to = if drawn == from { near[near.len() - 1] } else { drawn };
        let (here, there) = (self.spare[from as usize], self.spare[to as usize]);
        let waste = |shift: i64| (here + shift).max(0) + (there - shift).max(0);
        let (mut shift, mut partner) = (demand, None);
        for &other in &self.members[to as usize] {
            let difference = demand - piece.demands[other as usize];
            if waste(difference) < waste(shift) && piece.near.slice(other as usize).contains(&from) {
                (shift, partner) = (difference, Some(other));
            }
        }
        let gain = waste(0) - waste(shift);
        // The leading zeros of a random word follow a geometric law, which stands in for the exponential one.
        if to == from || -gain as f64 > temperature * (f64::from(draw.leading_zeros()) + 0.5) {
            return 0;
        }
        self.spare[from as usize] += shift;
        self.spare[to as usize] -= shift;
        self.send(place as u32, to);
        partner.into_iter().for_each(|other| self.send(other, from));
        gain
    }

    fn send(&mut self, place: u32, to: u32) {
        let members = &mut self.members[std::mem::replace(&mut self.sites[place as usize], to) as usize];
        members.iter().position(|&member| member == place).map(|at| members.swap_remove(at));
        self.members[to as usize].push(place);
    }
}
