//! The recourse if places may split: a maximum flow from places to sites, kept up as sites open and close.
//!
//! Its loss is a lower bound on that of any assignment. Each round is one breadth-first search from all sites that have
//! room, which augments along every path that it finds (Edmonds and Karp 1972). The last round leaves a minimum cut.

use smallvec::SmallVec;

/// In a search, a place that has not been reached, or a site that has not.
const UNSEEN: u32 = u32::MAX;
/// In a search, a site that has room of its own.
const SOURCE: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug)]
enum Change {
    Sent { place: u32, site: u32, amount: i64 },
    Resized { site: u32, by: i64 },
}

#[derive(Clone, Debug)]
pub(crate) struct MaxFlow {
    unserved: Vec<i64>,
    spare: Vec<i64>,
    loss: i64,
    /// The sites that serve each place, with the amounts.
    servers: Vec<SmallVec<[(u32, i64); 2]>>,
    /// What [`MaxFlow::undo`] takes back.
    trail: Vec<Change>,
    /// The tree of the last search: the site that could take more of each place, and the place that each site would
    /// give up for that.
    taker: Vec<u32>,
    given_up: Vec<u32>,
    queue: Vec<u32>,
    /// The pairs of a place and a site looked at so far.
    pub(crate) work: u64,
}

impl MaxFlow {
    /// Nothing is served yet. A closed site has no capacity.
    pub(crate) fn new(demands: Vec<i64>, capacities: Vec<i64>) -> Self {
        Self {
            loss: demands.iter().sum(),
            servers: vec![SmallVec::new(); demands.len()],
            trail: Vec::new(),
            taker: vec![UNSEEN; demands.len()],
            given_up: vec![UNSEEN; capacities.len()],
            queue: Vec::new(),
            work: 0,
            unserved: demands,
            spare: capacities,
        }
    }

    /// The demand that is not served.
    pub(crate) fn loss(&self) -> i64 {
        self.loss
    }

    /// Whether no spare room can be passed on to a place, as of the last [`MaxFlow::augment`]. A new site can serve
    /// no more than the demand of such places.
    pub(crate) fn is_cut_off(&self, place: usize) -> bool {
        self.taker[place] == UNSEEN
    }

    /// The places that one site's room could be passed on to: those in its reach, those of the sites that serve them, and so on.
    pub(crate) fn passed_on_from<'a>(&self, first: usize, reach: impl Fn(usize) -> &'a [u32]) -> Vec<usize> {
        let (mut sites, mut places) = (vec![first], Vec::new());
        let (mut seen_sites, mut seen_places) =
            (vec![false; self.spare.len()], vec![false; self.servers.len()]);
        while let Some(site) = sites.pop() {
            for place in reach(site).iter().map(|&place| place as usize) {
                if !std::mem::replace(&mut seen_places[place], true) {
                    let servers = self.servers[place].iter().map(|server| server.0 as usize);
                    sites.extend(servers.filter(|&other| !std::mem::replace(&mut seen_sites[other], true)));
                    places.push(place);
                }
            }
        }
        places
    }

    /// The sites that serve a place, each with its amount.
    pub(super) fn servers(&self, place: usize) -> &[(u32, i64)] {
        &self.servers[place]
    }

    /// Lets a site serve as much of a place in its reach as it has room for.
    pub(super) fn send(&mut self, place: u32, site: u32) {
        self.make(Change::Sent {
            place,
            site,
            amount: self.unserved[place as usize].min(self.spare[site as usize]),
        });
    }

    pub(crate) fn open(&mut self, site: usize, capacity: i64) {
        self.make(Change::Resized { site: site as u32, by: capacity });
    }

    pub(crate) fn close(&mut self, site: usize, reach: &[u32]) {
        for &place in reach {
            let amount = self.amount(place, site as u32);
            self.make(Change::Sent { place, site: site as u32, amount: -amount });
        }
        self.make(Change::Resized { site: site as u32, by: -self.spare[site] });
    }

    /// Serves all that can be served. `reach` gives the places of a site.
    pub(crate) fn augment<'a>(&mut self, reach: impl Fn(usize) -> &'a [u32]) {
        loop {
            let before = self.loss;
            self.search(&reach);
            if self.loss == before {
                return;
            }
        }
    }

    /// Goes back to the flow at the last commit. The cut is not restored.
    pub(crate) fn undo(&mut self) {
        while let Some(change) = self.trail.pop() {
            self.apply(change, -1);
        }
    }

    pub(crate) fn commit(&mut self) {
        self.trail.clear();
    }

    fn search<'a>(&mut self, reach: &impl Fn(usize) -> &'a [u32]) {
        self.taker.fill(UNSEEN);
        self.queue.clear();
        for (site, (given_up, &spare)) in self.given_up.iter_mut().zip(&self.spare).enumerate() {
            *given_up = if spare > 0 { SOURCE } else { UNSEEN };
            self.queue.extend((spare > 0).then_some(site as u32));
        }
        self.work += self.spare.len() as u64;
        let mut next = 0;
        while let Some(&site) = self.queue.get(next) {
            next += 1;
            self.work += reach(site as usize).len() as u64;
            for &place in reach(site as usize) {
                if self.taker[place as usize] != UNSEEN {
                    continue;
                }
                self.taker[place as usize] = site;
                if self.unserved[place as usize] > 0 {
                    self.push_to(place);
                }
                for &(server, _) in &self.servers[place as usize] {
                    if self.given_up[server as usize] == UNSEEN {
                        self.given_up[server as usize] = place;
                        self.queue.push(server);
                    }
                }
            }
        }
    }

    /// Serves a place as far as its path in the search's tree still allows.
    fn push_to(&mut self, first: u32) {
        let (mut amount, mut site) = (self.unserved[first as usize], self.taker[first as usize]);
        while self.given_up[site as usize] != SOURCE && amount > 0 {
            let place = self.given_up[site as usize];
            (amount, site) = (amount.min(self.amount(place, site)), self.taker[place as usize]);
        }
        if amount > 0 {
            amount = amount.min(self.spare[site as usize]);
        }
        let mut place = first;
        while place != SOURCE && amount > 0 {
            let site = self.taker[place as usize];
            self.make(Change::Sent { place, site, amount });
            place = self.given_up[site as usize];
            if place != SOURCE {
                self.make(Change::Sent { place, site, amount: -amount });
            }
        }
    }

    fn amount(&self, place: u32, site: u32) -> i64 {
        self.servers[place as usize].iter().find(|server| server.0 == site).map_or(0, |server| server.1)
    }

    fn make(&mut self, change: Change) {
        if !matches!(change, Change::Sent { amount: 0, .. }) {
            self.apply(change, 1);
            self.trail.push(change);
        }
    }

    fn apply(&mut self, change: Change, sign: i64) {
        match change {
            Change::Resized { site, by } => self.spare[site as usize] += sign * by,
            Change::Sent { place, site, amount } => {
                let (amount, servers) = (sign * amount, &mut self.servers[place as usize]);
                self.unserved[place as usize] -= amount;
                self.spare[site as usize] -= amount;
                self.loss -= amount;
                match servers.iter().position(|server| server.0 == site) {
                    Some(at) if servers[at].1 == -amount => drop(servers.swap_remove(at)),
                    Some(at) => servers[at].1 += amount,
                    None => servers.push((site, amount)),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_loss_is_that_of_the_worst_set_of_places_as_sites_open_and_close() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 {
            let demands: Vec<i64> = (0..7).map(|_| random.random_range(0..20)).collect();
            let reach: Vec<Vec<u32>> =
                (0..5).map(|_| (0..7).filter(|_| random.random_bool(0.4)).collect()).collect();
            let (mut capacities, mut flow) = (vec![0; 5], MaxFlow::new(demands.clone(), vec![0; 5]));
            for _ in 0..12 {
                flow.commit();
                let (site, before) = (random.random_range(0..5), (flow.loss(), capacities.clone()));
                capacities[site] = if capacities[site] > 0 { 0 } else { random.random_range(1..25) };
                match capacities[site] {
                    0 => flow.close(site, &reach[site]),
                    capacity => flow.open(site, capacity),
                }
                flow.augment(|site| &reach[site]);
                let shortage = |has: &dyn Fn(u32) -> bool| {
                    let rooms =
                        reach.iter().zip(&capacities).filter(|(own, _)| own.iter().any(|&at| has(at)));
                    let wanted: i64 = (0..7).filter(|&at| has(at)).map(|at| demands[at as usize]).sum();
                    wanted - rooms.map(|(_, room)| room).sum::<i64>()
                };
                let worst = (0..1 << 7).map(|set| shortage(&|at| set >> at & 1 == 1)).max();
                assert_eq!(Some(flow.loss()), worst);
                assert_eq!(flow.loss(), shortage(&|at| flow.is_cut_off(at as usize)));
                if random.random_bool(0.3) {
                    flow.undo();
                    assert_eq!(flow.loss(), before.0);
                    capacities = before.1;
                }
            }
        }
    }
}
