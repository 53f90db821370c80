//! The longer search for an assignment: two sites at a time share their places out anew.
//!
//! A step moves one place to another site, together with the best set of the places that the two could trade. It is
//! judged by overflow, and each site's overflow has a penalty that rises while it lasts and falls once it has gone
//! (Yagiura, Ibaraki and Glover 2004). So overflow is pushed along until it meets spare room. A little annealing keeps
//! the search moving.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use smallvec::SmallVec;

use super::graph::Piece;
use super::{Stop, handed_out};

/// The first and the last temperature, as shares of the mean demand. These and the penalties were chosen by
/// measurement on pieces of 500 places whose sites just hold their demand.
const FIRST_TEMPERATURE: f32 = 0.012;
const LAST_TEMPERATURE: f32 = 0.0008;
/// A penalty moves by this much in a sweep, between the least and 1.
const PENALTY_STEP: f32 = 0.05;
const LEAST_PENALTY: f32 = 0.1;
/// The most places whose sets are tried in a step, beside the one that moves.
const MAX_TRADED: usize = 6;

struct State<'a> {
    piece: &'a Piece,
    sites: Vec<u32>,
    members: Vec<SmallVec<[u32; 8]>>,
    /// Negative where a site is overfull.
    spare: Vec<i64>,
    penalties: Vec<f32>,
    /// For each place, the bit of each of its sites, modulo the width.
    signatures: Vec<u128>,
    /// The demand that each set of traded places would shift.
    shifts: [f32; 1 << MAX_TRADED],
    served: i64,
}

/// Improves an assignment of every place, until it serves the `most` possible. Returns the demand served.
pub(super) fn repartition(
    piece: &Piece,
    best: &mut [u32],
    most: i64,
    (sweeps, seed): (u64, u64),
    stop: &Stop,
) -> i64 {
    let (mut state, mut random) = (State::new(piece, best), Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut record = state.served;
    let mut temperature = FIRST_TEMPERATURE * piece.demands.iter().sum::<i64>() as f32 / best.len() as f32;
    let cooling = (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf((sweeps as f32).recip());
    for _ in 0..sweeps {
        if record >= most || stop.is_due() {
            break;
        }
        for (penalty, &spare) in state.penalties.iter_mut().zip(&state.spare) {
            *penalty =
                (*penalty + if spare < 0 { PENALTY_STEP } else { -PENALTY_STEP }).clamp(LEAST_PENALTY, 1.0);
        }
        for place in 0..best.len() {
            state.step(place as u32, temperature, random.next_u64());
        }
        if state.served > record {
            record = state.served;
            best.copy_from_slice(&state.sites);
        }
        temperature *= cooling;
    }
    record
}

fn bit(site: u32) -> u128 {
    1 << (site % u128::BITS)
}

impl<'a> State<'a> {
    fn new(piece: &'a Piece, sites: &[u32]) -> Self {
        let (spare, mut members) = (piece.spare(sites), vec![SmallVec::new(); piece.rooms.len()]);
        (0..).zip(sites).for_each(|(place, &site)| members[site as usize].push(place));
        let signature = |place| piece.near.slice(place).iter().fold(0, |bits, &site| bits | bit(site));
        Self {
            piece,
            sites: sites.to_vec(),
            served: handed_out(&piece.rooms, &spare),
            penalties: vec![1.0; spare.len()],
            signatures: (0..sites.len()).map(signature).collect(),
            shifts: [0.0; 1 << MAX_TRADED],
            members,
            spare,
        }
    }

    fn reaches(&self, place: u32, site: u32) -> bool {
        self.signatures[place as usize] & bit(site) != 0
            && (self.spare.len() <= u128::BITS as usize
                || self.piece.near.slice(place as usize).contains(&site))
    }

    /// The low half of `draw` picks the site and breaks ties, and the high half decides on a step for the worse.
    fn step(&mut self, place: u32, temperature: f32, draw: u64) {
        let (near, from) = (self.piece.near.slice(place as usize), self.sites[place as usize]);
        let to = near[((u64::from(draw as u32) * near.len() as u64) >> 32) as usize];
        if to == from {
            return;
        }
        let (mut traded, mut count) = ([0; MAX_TRADED], 0);
        self.shifts[0] = self.piece.demands[place as usize] as f32;
        for (site, other, sign) in [(to, from, -1.0), (from, to, 1.0)] {
            for &member in &self.members[site as usize] {
                if count < MAX_TRADED && member != place && self.reaches(member, other) {
                    let (without, with) = self.shifts.split_at_mut(1 << count);
                    let demand = sign * self.piece.demands[member as usize] as f32;
                    with.iter_mut().zip(&*without).for_each(|(with, without)| *with = without + demand);
                    traded[count] = member;
                    count += 1;
                }
            }
        }
        let [here, there] = [from, to].map(|site| self.spare[site as usize] as f32);
        let [penalty_here, penalty_there] = [from, to].map(|site| self.penalties[site as usize]);
        let positive = |x: f32| if x > 0.0 { x } else { 0.0 };
        let cost =
            |shift: f32| penalty_here * positive(-here - shift) + penalty_there * positive(shift - there);
        let (mut least, mut chosen, shuffle) = (f32::INFINITY, 0, draw as usize % (1 << count));
        for set in (0..1 << count).map(|set| set ^ shuffle) {
            let cost = cost(self.shifts[set % (1 << MAX_TRADED)]);
            (least, chosen) = std::hint::select_unpredictable(cost < least, (cost, set), (least, chosen));
        }
        // The leading zeros of a random word follow a geometric law, which stands in for the exponential one.
        if least - cost(0.0) <= temperature * (draw.leading_zeros() as f32 + 0.5) {
            self.send(place, to);
            for member in (0..count).filter(|at| chosen >> at & 1 == 1).map(|at| traded[at]) {
                self.send(member, if self.sites[member as usize] == from { to } else { from });
            }
        }
    }

    fn send(&mut self, place: u32, to: u32) {
        let (from, demand) =
            (std::mem::replace(&mut self.sites[place as usize], to), self.piece.demands[place as usize]);
        let members = &mut self.members[from as usize];
        members.iter().position(|&member| member == place).map(|at| members.swap_remove(at));
        self.members[to as usize].push(place);
        for (site, change) in [(from, demand), (to, -demand)] {
            let spare = &mut self.spare[site as usize];
            self.served += (*spare).max(0) - (*spare + change).max(0);
            *spare += change;
        }
    }
}
