//! The best assignment for a piece, by branch-and-bound over the places that each site takes.
//!
//! A site need only try *patterns*: sets that fill it and would not without their smallest place, and sets that
//! leave no room for another place. Once it has chosen, what remains often falls into independent parts, and
//! the same remainder recurs, so results are remembered by the sites and places that are left.

use rustc_hash::FxHashMap;

use super::Stop;
use super::graph::Piece;

/// A set of the places, or of the sites, of a piece.
type Set = u128;

/// Steps between two looks at the clock.
const POLL_STEPS: u64 = 1 << 14;
/// The most remainders to remember.
const MAX_REMEMBERED: usize = 1 << 20;

/// The search ran out of steps.
pub(super) struct GaveUp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Rest {
    sites: Set,
    places: Set,
}

#[derive(Clone, Copy, Debug)]
enum Known {
    AtMost(i64),
    /// The optimum, and its first move: this site takes these places.
    Best {
        served: i64,
        site: usize,
        taken: Set,
    },
}

/// One site's search through its patterns.
struct Turn {
    rest: Rest,
    site: usize,
    /// Only patterns that serve more than this are of interest.
    best: i64,
    taken: Option<Set>,
    /// No pattern serves more.
    ceiling: i64,
}

#[derive(Debug, Default)]
pub(super) struct Exact {
    demands: Vec<i64>,
    rooms: Vec<i64>,
    reach: Vec<Set>,
    known: FxHashMap<Rest, Known>,
    steps_left: u64,
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

impl Exact {
    /// Looks for an assignment that serves more than `served`. If there is one, the best is written to `sites`.
    /// Returns the most that can be served.
    pub(super) fn improve(
        &mut self,
        piece: &Piece,
        served: i64,
        sites: &mut [u32],
        (steps, stop): (u64, &Stop),
    ) -> Result<i64, GaveUp> {
        let (site_count, place_count) = (piece.rooms.len() as u32, piece.demands.len() as u32);
        if site_count.max(place_count) > Set::BITS {
            return Err(GaveUp);
        }
        self.demands.clone_from(&piece.demands);
        self.rooms.clone_from(&piece.rooms);
        self.reach.clear();
        self.reach
            .extend((0..piece.rooms.len()).map(|site| piece.reach.get(site).map(|p| 1 << p).sum::<Set>()));
        self.known.clear();
        self.known.shrink_to(POLL_STEPS as usize);
        self.steps_left = steps;
        let all = Rest {
            sites: Set::MAX >> (Set::BITS - site_count),
            places: Set::MAX >> (Set::BITS - place_count),
        };
        let most = self.most(all, served, stop)?;
        if most > served {
            sites.fill(super::NOWHERE);
            self.replay(all, sites);
        }
        Ok(most.max(served))
    }

    fn demand(&self, places: Set) -> i64 {
        members(places).map(|place| self.demands[place]).sum()
    }

    /// The part of `rest` that hangs together with its first site, and all else.
    fn split(&self, rest: Rest) -> (Rest, Rest) {
        let first = rest.sites.trailing_zeros() as usize;
        let mut part = Rest { sites: 1 << first, places: self.reach[first] & rest.places };
        loop {
            let before = part.sites;
            for site in members(rest.sites & !part.sites) {
                if self.reach[site] & part.places != 0 {
                    part.sites |= 1 << site;
                    part.places |= self.reach[site] & rest.places;
                }
            }
            if part.sites == before {
                return (part, Rest { sites: rest.sites & !part.sites, places: rest.places & !part.places });
            }
        }
    }

    /// Neither more than the sites can hand out, nor more than the places in their reach need.
    fn ceiling(&self, rest: Rest) -> i64 {
        let (mut offered, mut reached) = (0, 0);
        for site in members(rest.sites) {
            offered += self.rooms[site].min(self.demand(self.reach[site] & rest.places));
            reached |= self.reach[site];
        }
        offered.min(self.demand(reached & rest.places))
    }

    fn step(&mut self, stop: &Stop) -> Result<(), GaveUp> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(GaveUp)?;
        let halted = self.steps_left % POLL_STEPS == POLL_STEPS - 1 && stop.is_due();
        if halted || self.known.len() >= MAX_REMEMBERED { Err(GaveUp) } else { Ok(()) }
    }

    /// The most that can be served, if that is above `need`. Otherwise some bound on it that is not.
    fn most(&mut self, rest: Rest, need: i64, stop: &Stop) -> Result<i64, GaveUp> {
        if rest.sites == 0 {
            return Ok(0);
        }
        let (part, others) = self.split(rest);
        let (ceiling, others_ceiling) = (self.ceiling(part), self.ceiling(others));
        let own_need = need - others_ceiling;
        let own =
            if ceiling > own_need { self.most_connected(part, own_need, ceiling, stop)? } else { ceiling };
        Ok(own + if own > own_need { self.most(others, need - own, stop)? } else { others_ceiling })
    }

    fn most_connected(
        &mut self,
        rest: Rest,
        need: i64,
        mut ceiling: i64,
        stop: &Stop,
    ) -> Result<i64, GaveUp> {
        match self.known.get(&rest) {
            Some(&Known::Best { served, .. }) => return Ok(served),
            Some(&Known::AtMost(bound)) if bound <= need => return Ok(bound),
            Some(&Known::AtMost(bound)) => ceiling = bound,
            None => {}
        }
        let (mut seen, mut shared) = (0, 0);
        for site in members(rest.sites) {
            shared |= seen & self.reach[site];
            seen |= self.reach[site];
        }
        // The site with the fewest choices goes first. Places that nobody else reaches are no choice, and
        // a site that they fill has none, as has one with room for all.
        let choices = |site: usize| {
            let (own, room) = (self.reach[site] & rest.places, self.rooms[site]);
            let settled = self.demand(own) <= room || self.demand(own & !shared) >= room;
            if settled { 0 } else { (own & shared).count_ones() }
        };
        let site = members(rest.sites).min_by_key(|&site| choices(site)).unwrap_or(0);
        let own = self.reach[site] & rest.places;
        let taken = if self.demand(own) <= self.rooms[site] { own } else { own & !shared };
        let mut turn = Turn { rest, site, best: need, taken: None, ceiling };
        self.try_patterns(&mut turn, taken, self.demand(taken), own & !taken, i64::MAX, stop)?;
        let known = match turn.taken {
            Some(taken) => Known::Best { served: turn.best, site, taken },
            None => Known::AtMost(need),
        };
        self.known.insert(rest, known);
        Ok(turn.best)
    }

    /// Decides the `undecided` places, largest first. `skipped` is the smallest demand passed over so far.
    fn try_patterns(
        &mut self,
        turn: &mut Turn,
        taken: Set,
        load: i64,
        undecided: Set,
        skipped: i64,
        stop: &Stop,
    ) -> Result<(), GaveUp> {
        self.step(stop)?;
        let room = self.rooms[turn.site];
        if load < room && undecided != 0 {
            let place = undecided.trailing_zeros() as usize;
            let (demand, undecided) = (self.demands[place], undecided & (undecided - 1));
            self.try_patterns(turn, taken | 1 << place, load + demand, undecided, skipped, stop)?;
            if turn.best < turn.ceiling {
                self.try_patterns(turn, taken, load, undecided, demand, stop)?;
            }
        } else if skipped > room - load {
            let served = load.min(room);
            let rest = Rest { sites: turn.rest.sites & !(1 << turn.site), places: turn.rest.places & !taken };
            let total = served + self.most(rest, turn.best - served, stop)?;
            if total > turn.best {
                (turn.best, turn.taken) = (total, Some(taken));
            }
        }
        Ok(())
    }

    /// Follows the remembered first moves.
    fn replay(&self, mut rest: Rest, sites: &mut [u32]) {
        while rest.sites != 0 {
            let (part, others) = self.split(rest);
            if let Some(&Known::Best { site, taken, .. }) = self.known.get(&part) {
                members(taken).for_each(|place| sites[place] = site as u32);
                self.replay(Rest { sites: part.sites & !(1 << site), places: part.places & !taken }, sites);
            }
            rest = others;
        }
    }
}
