//! A good assignment for a piece, by evening out the room that its sites have left.
//!
//! Moving or swapping places so that two sites' rooms draw closer never serves less, and lets spare room seep
//! towards overfull sites. The result is optimal if no spare room can be reached from an overfull site by passing
//! places along: the sites that can be reached then form a minimum cut, even for demand that may be split.

use super::graph::Piece;
use super::{Stop, handed_out};

/// Rounds over all places. Late rounds gain little, and the exact search comes next.
const MAX_ROUNDS: usize = 12;

#[derive(Debug, Default)]
pub(super) struct Balancer {
    /// The site of each place.
    pub(super) sites: Vec<u32>,
    /// Negative where a site is overfull.
    spare: Vec<i64>,
    reached: Vec<bool>,
    stack: Vec<usize>,
}

impl Balancer {
    /// Assigns every place. Returns the demand served, and whether that is proven to be the most.
    pub(super) fn assign(&mut self, piece: &Piece, stop: &Stop) -> (i64, bool) {
        self.spare.clone_from(&piece.rooms);
        self.sites.clear();
        for (place, demand) in piece.demands.iter().enumerate() {
            let site = piece.near.get(place).max_by_key(|&site| self.spare[site]).unwrap_or(0);
            self.spare[site] -= demand;
            self.sites.push(site as u32);
        }
        let mut proven = self.is_cut(piece);
        for _ in 0..MAX_ROUNDS {
            if proven || stop.hurries_evaluation() || !self.even_out(piece) {
                break;
            }
            proven = self.is_cut(piece);
        }
        (handed_out(&piece.rooms, &self.spare), proven)
    }

    /// Gives each place its best move or swap. Returns whether there was any.
    fn even_out(&mut self, piece: &Piece) -> bool {
        let mut changed = false;
        for (place, &demand) in piece.demands.iter().enumerate() {
            let from = self.sites[place] as usize;
            let mut best = (0, from, place);
            for to in piece.near.get(place) {
                let difference = self.spare[to] - self.spare[from];
                if difference < 2 {
                    continue;
                }
                let closer = |shift: i64| shift.min(difference - shift);
                if closer(demand) > best.0 {
                    best = (closer(demand), to, place);
                }
                for other in piece.reach.get(to).filter(|&other| self.sites[other] as usize == to) {
                    let gain = closer(demand - piece.demands[other]);
                    if gain > best.0 && piece.near.get(other).any(|site| site == from) {
                        best = (gain, to, other);
                    }
                }
            }
            let (gain, to, other) = best;
            if gain > 0 {
                let shift = if other == place { demand } else { demand - piece.demands[other] };
                self.sites[other] = from as u32;
                self.sites[place] = to as u32;
                self.spare[from] += shift;
                self.spare[to] -= shift;
                changed = true;
            }
        }
        changed
    }

    /// Whether every site that places could be passed to, from an overfull site, is full.
    fn is_cut(&mut self, piece: &Piece) -> bool {
        self.reached.clear();
        self.reached.extend(self.spare.iter().map(|&spare| spare < 0));
        self.stack.clear();
        self.stack.extend((0..self.spare.len()).filter(|&site| self.reached[site]));
        while let Some(site) = self.stack.pop() {
            for place in piece.reach.get(site).filter(|&place| self.sites[place] as usize == site) {
                for next in piece.near.get(place) {
                    if self.spare[next] > 0 {
                        return false;
                    }
                    if !std::mem::replace(&mut self.reached[next], true) {
                        self.stack.push(next);
                    }
                }
            }
        }
        true
    }
}
