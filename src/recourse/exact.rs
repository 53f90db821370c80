//! The best assignment for a piece, by branch-and-bound over the places that each site takes.
//!
//! A site need only try *patterns*: sets that fill it and would not without their smallest place, and sets that
//! leave no room for another place. Once it has chosen, what remains often falls into independent parts, and
//! the same remainder recurs, so results are remembered by the sites and places that are left. A longer search
//! is given [`Prices`], which rule out most patterns.

use rustc_hash::FxHashMap;

use super::Stop;
use super::cache::Served;
use super::graph::Piece;
use super::prices::Prices;

/// A set of the places, or of the sites, of a piece.
type Set = u128;

/// Steps between two looks at the clock.
const POLL_STEPS: u64 = 1 << 14;
/// The most remainders to remember.
const MAX_REMEMBERED: usize = 1 << 20;

/// With prices, the search first asks for an assignment within this share of the gap from their bound. That is quickly
/// refuted, and each further question goes so much further.
const FIRST_REACH: f64 = 0.25;
const REACH_GROWTH: f64 = 1.4;

/// The search ran out of steps.
struct GaveUp;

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
    /// The prices of all places, and the worths of the other sites.
    others: i64,
}

#[derive(Debug, Default)]
pub(super) struct Exact {
    demands: Vec<i64>,
    rooms: Vec<i64>,
    reach: Vec<Set>,
    near: Vec<Set>,
    known: FxHashMap<Rest, Known>,
    prices: Option<Prices>,
    steps_left: u64,
    /// The steps taken, until someone resets them.
    pub(super) steps: u64,
}

/// The positions of a set's bits, in order.
pub(crate) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

impl Exact {
    pub(super) fn can_search(piece: &Piece) -> bool {
        piece.rooms.len().max(piece.demands.len()) <= Set::BITS as usize
    }

    /// Looks for an assignment that serves more than `served.found`. If it finds the best, that is written to `sites`.
    /// Otherwise it may still lower `served.most`.
    pub(super) fn improve(
        &mut self,
        (piece, prices): (&Piece, Option<Prices>),
        served: &mut Served,
        sites: &mut [u32],
        (steps, stop): (u64, &Stop),
    ) {
        let (site_count, place_count) = (piece.rooms.len() as u32, piece.demands.len() as u32);
        served.most = prices.iter().map(Prices::total).fold(served.most, i64::min);
        let (first, mut reach) = (served.most, if prices.is_some() { FIRST_REACH } else { 1.0 });
        self.prices = prices;
        self.demands.clone_from(&piece.demands);
        self.rooms.clone_from(&piece.rooms);
        self.reach.clear();
        self.reach
            .extend((0..piece.rooms.len()).map(|site| piece.reach.get(site).map(|p| 1 << p).sum::<Set>()));
        self.near.clear();
        self.near
            .extend((0..piece.demands.len()).map(|place| piece.near.get(place).map(|s| 1 << s).sum::<Set>()));
        self.known.clear();
        self.known.shrink_to(POLL_STEPS as usize);
        self.steps_left = steps;
        let all = Rest {
            sites: Set::MAX >> (Set::BITS - site_count),
            places: Set::MAX >> (Set::BITS - place_count),
        };
        while served.found < served.most {
            let need = first - (reach * (first - served.found) as f64).ceil() as i64;
            let need = if reach < 1.0 { need.max(served.found) } else { served.found };
            let Ok(most) = self.most(all, need, stop) else { return };
            served.most = served.most.min(most.max(need));
            if most > need {
                served.found = most;
                sites.fill(super::NOWHERE);
                self.replay(all, sites);
            }
            reach *= REACH_GROWTH;
        }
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
        let priced = self.prices.as_ref().map_or(i64::MAX, |prices| self.priced(prices, rest));
        offered.min(self.demand(reached & rest.places)).min(priced)
    }

    /// The most that some places can bring a site beyond their prices.
    fn gain(&self, prices: &Prices, places: Set) -> i64 {
        members(places).map(|place| self.demands[place] - prices.places[place]).sum()
    }

    /// The worths of the sites, and the prices of the places that they reach.
    fn priced(&self, prices: &Prices, rest: Rest) -> i64 {
        let (mut worth, mut reached) = (0, 0);
        for site in members(rest.sites) {
            worth += prices.sites[site].min(self.gain(prices, self.reach[site] & rest.places));
            reached |= self.reach[site];
        }
        worth + members(reached & rest.places).map(|place| prices.places[place]).sum::<i64>()
    }

    /// Whether the prices allow a pattern that grows out of this one to beat the best.
    fn is_promising(&self, turn: &Turn, taken: Set, load: i64, undecided: Set) -> bool {
        self.prices.as_ref().is_none_or(|prices| {
            let room = self.rooms[turn.site] - load;
            let more = if room > 0 { self.gain(prices, undecided).min(room) } else { room };
            turn.others + self.gain(prices, taken) + more > turn.best
        })
    }

    fn step(&mut self, stop: &Stop) -> Result<(), GaveUp> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(GaveUp)?;
        self.steps += 1;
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
        let others = self
            .prices
            .as_ref()
            .map_or(0, |prices| self.priced(prices, rest) - prices.sites[site].min(self.gain(prices, own)));
        let mut turn = Turn { rest, site, best: need, taken: None, ceiling, others };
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
        if !self.is_promising(turn, taken, load, undecided) {
            return Ok(());
        }
        let room = self.rooms[turn.site];
        if load < room && undecided != 0 {
            let place = undecided.trailing_zeros() as usize;
            let (demand, undecided) = (self.demands[place], undecided & (undecided - 1));
            self.try_patterns(turn, taken | 1 << place, load + demand, undecided, skipped, stop)?;
            if turn.best < turn.ceiling {
                // A place of the same size that can go wherever this one can is no better to take.
                let own = self.near[place] & turn.rest.sites;
                let equals = members(undecided).take_while(|&other| self.demands[other] == demand);
                let twins: Set =
                    equals.filter(|&other| own & !self.near[other] == 0).map(|other| 1 << other).sum();
                self.try_patterns(turn, taken, load, undecided & !twins, demand, stop)?;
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
