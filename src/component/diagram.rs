//! The least demand that so many more sites must leave out of reach, from a decision diagram (Bergman and others 2016).
//!
//! Sites are decided in a fixed order. All that the later ones need to know of the earlier is which of their clients are
//! reached, so partial plans that agree in that share a node. In a sparse component, and in an order that sweeps across it, the
//! nodes are few. Each scenario takes its own best path, so the result is a lower bound in all at once.

use rustc_hash::FxHashMap;

use crate::recourse::Component;
use crate::risk::vector;

/// The most nodes times scenarios: a megabyte for each number of sites.
const MAX_SIZE: usize = 1 << 17;
/// The most clients that are looked at to build it, in some 10 ms.
const MAX_LOOKS: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// The nodes that follow if the next site stays closed, and if it opens.
    pub(super) closed: usize,
    pub(super) opened: usize,
}

/// The first node is the start. The end, which comes after all, has no entry in `nodes`.
pub(super) struct Diagram {
    pub(super) nodes: Vec<Node>,
    scenarios: usize,
    /// For each node and scenario: the demand that loses its last chance if the site stays closed.
    missed: Vec<f64>,
    /// The same for the best path to the end, by the most sites that it opens.
    least: Vec<Vec<f64>>,
}

/// The candidates, each after those that are better, in an order that leaves few places with sites on both sides.
pub(super) fn sweep_order(component: &Component) -> Vec<usize> {
    let (mut order, mut waiting) = (Vec::new(), Vec::from_iter(component.candidates()));
    let mut decided = vec![0; component.places.len()];
    // A place that has been begun draws its other sites in, and the more so the fewer they are.
    let pull = |site: usize, decided: &[usize]| -> f64 {
        let places = component.reach[site]
            .iter()
            .map(|&place| (decided[place as usize], component.near[place as usize].len()));
        places.map(|(done, all)| if done == 0 { -1.0 } else { 2.0 / (all - done) as f64 }).sum()
    };
    while let Some(best) =
        waiting.iter().copied().max_by(|&a, &b| pull(a, &decided).total_cmp(&pull(b, &decided)))
    {
        let mut site = best;
        while let Some(&better) =
            component.better[site].iter().find(|&&own| waiting.contains(&(own as usize)))
        {
            site = better as usize;
        }
        component.reach[site].iter().for_each(|&place| decided[place as usize] += 1);
        waiting.retain(|&other| other != site);
        order.push(site);
    }
    order
}

impl Diagram {
    /// `reach` has the clients of each site in turn, `last` the turn of each client's last site, and `reached` those that are
    /// reached from the start, in order. `None` if the nodes are too many.
    pub(super) fn new(
        reach: &[&[u32]],
        last: &[Option<usize>],
        reached: Vec<u32>,
        demands: &[Vec<f64>],
    ) -> Option<Self> {
        let (scenarios, mut looks) = (demands.first()?.len(), 0);
        let (mut nodes, mut missed, mut layer) = (Vec::new(), Vec::new(), vec![reached]);
        for (turn, &clients) in reach.iter().enumerate() {
            let (first, mut numbers, mut next) =
                (nodes.len() + layer.len(), FxHashMap::default(), Vec::new());
            looks += layer.iter().map(|reached| reached.len() + clients.len()).sum::<usize>();
            (first * scenarios <= MAX_SIZE && looks <= MAX_LOOKS).then_some(())?;
            let mut number = |mut reached: Vec<u32>| {
                reached.retain(|&client| last[client as usize] > Some(turn));
                reached.sort_unstable();
                reached.dedup();
                *numbers.entry(reached).or_insert_with_key(|reached| {
                    next.push(reached.clone());
                    first + next.len() - 1
                })
            };
            missed.resize(first * scenarios, 0.0);
            for reached in layer {
                for &client in clients.iter().filter(|&client| {
                    last[*client as usize] == Some(turn) && reached.binary_search(client).is_err()
                }) {
                    vector::add(
                        &mut missed[nodes.len() * scenarios..][..scenarios],
                        &demands[client as usize],
                    );
                }
                nodes.push(Node { opened: number([&reached, clients].concat()), closed: number(reached) });
            }
            layer = next;
        }
        Some(Self { nodes, scenarios, missed, least: Vec::new() })
    }

    /// The least demand that is missed from a node on, by scenario, with so many more sites at most.
    pub(super) fn least_missed(&mut self, node: usize, sites: usize) -> &[f64] {
        let scenarios = self.scenarios;
        while self.least.len() <= sites {
            let mut least = [&self.missed[..], &vec![0.0; scenarios]].concat();
            for (at, Node { closed, opened }) in self.nodes.iter().enumerate().rev() {
                let (own, later) = least[at * scenarios..].split_at_mut(scenarios);
                vector::add(own, &later[(closed - at - 1) * scenarios..][..scenarios]);
                if let Some(fewer) = self.least.last() {
                    vector::update(own, &fewer[opened * scenarios..][..scenarios], vector::least);
                }
            }
            self.least.push(least);
        }
        &self.least[sites][node * scenarios..][..scenarios]
    }
}
