//! One cluster in one scenario.
//!
//! Two rules never lose anything: a place with one site left goes there, and a site with room for all that is
//! left in its reach takes it. A full site drops out, which lets the rules fire again. What they leave falls
//! into pieces, which are searched one by one. Where places may be split, a maximum flow settles a piece.

use super::Stop;
use super::anneal::{Annealer, FIRST_SWEEPS};
use super::balance::Balancer;
use super::cache::Served;
use super::exact::Exact;
use super::graph::{Lists, Piece};
use super::prices::Prices;
use super::repartition::repartition;
use super::{Component, MaxFlow, NOWHERE, Witness, handed_out, haste, regions};

/// The steps of the exact search on a piece at the first effort. They are fewer than those between two looks at
/// the clock, so that the first effort always repeats exactly.
const FIRST_STEPS: u64 = 3000;
/// The work of a step.
const STEP_WORK: u64 = 4;
/// Each further effort multiplies the steps, and the sweeps of the annealing, by two to this power.
const EFFORT_SHIFT: u32 = 3;
/// The annealing gains next to nothing beyond this effort.
const MAX_ANNEALING_EFFORT: u32 = 4;
/// The exact search seldom ends in time if the places have more further sites than this, for each effort.
const MAX_EXACT_CHOICES: usize = 90;
/// From this effort on the exact search gets prices, from so many iterations for each effort.
const PRICED_EFFORT: u32 = 2;
const PRICE_ITERATIONS: u32 = 250;
/// A large piece is searched whole for one part in this many of its sweeps, and by regions for the rest.
const WHOLE_PARTS: u64 = 3;

#[derive(Debug, Default)]
pub(super) struct Packer {
    /// The cluster's sites and places, by their numbers in the component. All else uses positions in these.
    sites: Vec<u32>,
    places: Vec<u32>,
    /// For each place of the component that is in the cluster, its position there.
    place_positions: Vec<u32>,
    near: Lists,
    reach: Lists,

    demands: Vec<i64>,
    /// Zero or less once a site has dropped out.
    rooms: Vec<i64>,
    /// How many sites each place can still choose from: zero once it is settled.
    options: Vec<u32>,
    site_of: Vec<u32>,
    served: Served,
    /// An assignment of the whole component that the searches may start from. It is empty at the first effort.
    start: Vec<u32>,

    piece: Piece,
    piece_sites: Vec<usize>,
    piece_places: Vec<usize>,
    /// The position of each site in its piece.
    position: Vec<u32>,
    balancer: Balancer,
    annealer: Annealer,
    exact: Exact,
    splits_places: bool,
    /// About the pairs looked at so far.
    pub(super) work: u64,
}

impl Packer {
    /// Turns to a cluster: open sites, in order, that hang together.
    pub(super) fn load(&mut self, component: &Component, sites: &[u32]) {
        sites.clone_into(&mut self.sites);
        self.splits_places = component.splits_places();
        self.places.clear();
        self.places.extend(sites.iter().flat_map(|&site| &component.reach[site as usize]));
        self.places.sort_unstable();
        self.places.dedup();
        self.place_positions.resize(component.places.len(), 0);
        (0..).zip(&self.places).for_each(|(at, &place)| self.place_positions[place as usize] = at);
        self.link(|site| &component.reach[site]);
    }

    fn link<'a>(&mut self, reach: impl Fn(usize) -> &'a [u32]) {
        self.reach.clear();
        for &site in &self.sites {
            self.reach.push(reach(site as usize).iter().map(|&place| self.place_positions[place as usize]));
        }
        self.near.transpose(&self.reach, self.places.len());
    }

    /// Gives the sites their capacities and their places in a scenario.
    fn turn_to(&mut self, component: &Component, scenario: usize) {
        if component.changes_reach() {
            self.link(|site| component.reach_in(site, scenario));
        }
        let capacities = component.capacities_in(scenario);
        self.rooms.clear();
        self.rooms.extend(self.sites.iter().map(|&site| capacities[site as usize]));
    }

    /// Assigns the cluster's places in a scenario.
    pub(super) fn pack(
        &mut self,
        component: &Component,
        scenario: usize,
        effort: u32,
        stop: &Stop,
    ) -> Served {
        self.turn_to(component, scenario);
        let demands = component.demands(scenario);
        self.demands.clear();
        self.demands.extend(self.places.iter().map(|&place| demands[place as usize]));
        self.options.clear();
        self.options.extend((0..self.places.len()).map(|place| self.near.get(place).len() as u32));
        self.solve(effort, stop)
    }

    /// The same, where a good assignment of the whole component is known.
    pub(super) fn pack_from(
        &mut self,
        component: &Component,
        known: &Witness,
        effort: u32,
        stop: &Stop,
    ) -> Served {
        self.start.clone_from(&known.sites);
        let served = self.pack(component, known.scenario, effort, stop);
        self.start.clear();
        served
    }

    /// What quick assignments serve in the scenarios from `first` on.
    pub(super) fn pack_in_haste(&self, component: &Component, first: usize, served: &mut [Served]) {
        haste::serve(component, (&self.sites, &self.places, &self.near), first, served);
    }

    /// Assigns the places that have options.
    fn solve(&mut self, effort: u32, stop: &Stop) -> Served {
        self.site_of.clear();
        self.site_of.resize(self.places.len(), NOWHERE);
        self.served = Served::default();
        self.work += self.reach.total() as u64;
        while self.apply_rules() {}

        self.position.clear();
        self.position.resize(self.sites.len(), NOWHERE);
        for site in 0..self.sites.len() {
            if self.rooms[site] > 0 && self.position[site] == NOWHERE {
                self.gather_piece(site);
                self.search_piece(effort, stop);
            }
        }
        self.served
    }

    /// Writes the last assignment into one for the whole component.
    pub(super) fn write(&self, assignment: &mut [u32]) {
        self.places.iter().enumerate().for_each(|(at, &place)| assignment[place as usize] = self.site(at));
    }

    /// Where a place was last sent, by the site's number in the component.
    fn site(&self, place: usize) -> u32 {
        self.sites.get(self.site_of[place] as usize).copied().unwrap_or(NOWHERE)
    }

    /// One pass over the sites. Returns whether one dropped out, so that another pass may do more.
    fn apply_rules(&mut self) -> bool {
        let mut dropped = false;
        for site in 0..self.sites.len() {
            let room = self.rooms[site];
            if room <= 0 {
                continue;
            }
            let (mut own, mut shared) = (0, 0);
            for place in self.reach.get(site) {
                let options = self.options[place];
                own += if options == 1 { self.demands[place] } else { 0 };
                shared += if options > 1 { self.demands[place] } else { 0 };
            }
            let takes_all = own + shared <= room;
            let drops_out = takes_all || own >= room;
            for place in self.reach.get(site) {
                match self.options[place] {
                    0 => {}
                    options if options == 1 || takes_all => {
                        self.options[place] = 0;
                        self.site_of[place] = site as u32;
                    }
                    _ => self.options[place] -= u32::from(drops_out),
                }
            }
            let served = if takes_all { own + shared } else { own.min(room) };
            self.served.found += served;
            self.served.most += served;
            self.rooms[site] = if drops_out { 0 } else { room - own };
            dropped |= drops_out;
        }
        dropped
    }

    /// Collects the unsettled places and the sites with room that hang together with `first`.
    fn gather_piece(&mut self, first: usize) {
        self.piece_sites.clear();
        self.piece_places.clear();
        self.piece_sites.push(first);
        self.position[first] = 0;
        let mut next = 0;
        while let Some(&site) = self.piece_sites.get(next) {
            for place in self.reach.get(site) {
                if std::mem::take(&mut self.options[place]) == 0 {
                    continue;
                }
                self.piece_places.push(place);
                let mut most_room = 0;
                for other in self.near.get(place).filter(|&other| self.rooms[other] > 0) {
                    most_room = most_room.max(self.rooms[other]);
                    if self.position[other] == NOWHERE {
                        self.position[other] = self.piece_sites.len() as u32;
                        self.piece_sites.push(other);
                    }
                }
                if !self.splits_places {
                    self.demands[place] = self.demands[place].min(most_room);
                }
            }
            next += 1;
        }
        self.piece_places.sort_unstable_by_key(|&place| (-self.demands[place], place));

        let piece = &mut self.piece;
        piece.demands.clear();
        piece.demands.extend(self.piece_places.iter().map(|&place| self.demands[place]));
        piece.rooms.clear();
        piece.rooms.extend(self.piece_sites.iter().map(|&site| self.rooms[site]));
        piece.near.clear();
        for &place in &self.piece_places {
            piece
                .near
                .push(self.near.get(place).filter(|&site| self.rooms[site] > 0).map(|s| self.position[s]));
        }
        piece.reach.transpose(&piece.near, piece.rooms.len());
    }

    fn search_piece(&mut self, effort: u32, stop: &Stop) {
        let piece = &self.piece;
        let (found, proven) = self.balancer.assign(piece, stop);
        let most =
            if proven { found } else { piece.demands.iter().sum::<i64>().min(piece.rooms.iter().sum()) };
        let (sites, choices) = (&mut self.balancer.sites, piece.near.total() - piece.demands.len());
        let mut served = Served { found, most };
        if served.is_open() && !self.start.is_empty() {
            let known = |(at, &place): (usize, &usize)| {
                let is_known = |&&site: &&u32| {
                    self.sites[self.piece_sites[site as usize]] == self.start[self.places[place] as usize]
                };
                *piece.near.slice(at).iter().find(is_known).unwrap_or(&sites[at])
            };
            let known: Vec<u32> = self.piece_places.iter().enumerate().map(known).collect();
            let found = handed_out(&piece.rooms, &piece.spare(&known));
            if found > served.found {
                (*sites, served.found) = (known, found);
            }
        }
        if served.is_open() && (effort > 0 || self.splits_places) {
            let mut flow = MaxFlow::new(piece.demands.clone(), piece.rooms.clone());
            flow.augment(|site| piece.reach.slice(site));
            served.most = piece.demands.iter().sum::<i64>() - flow.loss();
            served.found = if self.splits_places { served.most } else { served.found };
        }
        let steps = FIRST_STEPS << (EFFORT_SHIFT * effort);
        let sweep = piece.near.total() as u64;
        let has_time = served.is_open() && !stop.hurries_evaluation();
        let can_search =
            has_time && Exact::can_search(piece) && choices <= MAX_EXACT_CHOICES * (effort as usize + 1);
        if served.is_open() && can_search {
            let unpriced = steps.min(FIRST_STEPS << (EFFORT_SHIFT * (PRICED_EFFORT - 1)));
            self.exact.improve((piece, None), &mut served, sites, (unpriced, stop));
        }
        if served.is_open() && has_time && effort == 0 {
            served.found = self.annealer.improve(piece, sites, served.most);
            self.work += FIRST_SWEEPS * sweep;
        } else if served.is_open() && has_time {
            let sweeps = FIRST_SWEEPS << (EFFORT_SHIFT * effort.min(MAX_ANNEALING_EFFORT));
            self.work += sweeps * sweep;
            let regional =
                if piece.rooms.len() < regions::MIN_SITES { 0 } else { sweeps - sweeps / WHOLE_PARTS };
            served.found = repartition(
                piece,
                sites,
                served.most,
                (sweeps - regional, sweeps ^ served.found as u64),
                stop,
            );
            if regional > 0 {
                served.found = regions::improve(piece, sites, served.most, regional, stop);
            }
        }
        if served.is_open() && can_search && effort >= PRICED_EFFORT {
            let prices = Prices::new(piece, PRICE_ITERATIONS * effort, stop);
            self.exact.improve((piece, Some(prices)), &mut served, sites, (steps, stop));
        }
        self.work += sweep + STEP_WORK * std::mem::take(&mut self.exact.steps);
        self.served.found += served.found;
        self.served.most += served.most;
        for (&place, &site) in self.piece_places.iter().zip(&self.balancer.sites) {
            self.site_of[place] =
                if site == NOWHERE { NOWHERE } else { self.piece_sites[site as usize] as u32 };
        }
    }
}
