//! Mixed dicut inequalities for fixed-charge networks (Rardin and Wolsey 1993).
//!
//! A set of nodes with the demand `d` must take in `d`, so `sum min(M, d) y + sum x >= d` over the arcs that enter it,
//! where any arc with `x <= M y` may count by its `y`. A maximum flow to each node with a demand finds the sets.

use crate::Error;
use crate::clock::BRIEF_WORK;
use crate::cuts::{DEEP_VIOLATION, Generator, LpView, Network};
use crate::plugin::{SeparationView, Separator};
use crate::safe::{Inequality, Sum};
use crate::tolerance::FEASIBILITY;
use crate::trace::CutSource;

/// A smaller demand could be met by the tolerances alone.
const LEAST_DEMAND: f64 = 1e4 * FEASIBILITY;
/// Cuts with no arc in common that one node gets in a round (Koch and Martin 1998).
const NESTED_CUTS: usize = 8;

/// `x <= capacity * binary`.
#[derive(Clone, Copy)]
struct Switch {
    binary: usize,
    capacity: f64,
}

#[derive(Clone)]
pub(crate) struct Dicuts;

impl Separator for Dicuts {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let generator = node.generator();
        let view = generator.view();
        let network = &view.structure.network;
        let switches: Vec<_> = network.arcs.iter().map(|arc| least_open_switch(view, arc.var)).collect();
        if switches.iter().all(Option::is_none) {
            return Ok(());
        }
        let (nodes, arcs) = (network.demands.len(), network.arcs.len());
        let last_work = generator.end_of_turn(2 * arcs);
        let mut search = FlowSearch {
            view,
            network,
            switches,
            side: 0,
            demand: 0.0,
            flow: vec![0.0; arcs],
            is_cut: vec![false; arcs],
            touched: Vec::new(),
            reached: Vec::new(),
            via: vec![None; nodes],
            work: 0,
        };
        // With the arcs turned round, a supply is a demand.
        for (side, sink) in (0..nodes).flat_map(|node| [(0, node), (1, node)]) {
            if network.demands[sink][side] >= LEAST_DEMAND
                && generator.work < last_work
                && !view.stop.is_due()
            {
                search.cut_off(side, sink, generator);
            }
        }
        Ok(())
    }
}

fn least_open_switch(view: &LpView, var: usize) -> Option<Switch> {
    let bounds = view.structure.variable_bounds[2 * var + 1].iter();
    bounds
        .filter(|bound| bound.constant <= 0.0 && bound.slope > 0.0 && view.is_binary(bound.binary))
        .map(|bound| Switch { binary: bound.binary, capacity: bound.slope })
        .min_by(|a, b| view.point[a.binary].total_cmp(&view.point[b.binary]))
}

/// Augmenting paths, in shares of one sink's demand, from any node that may supply.
struct FlowSearch<'a> {
    view: &'a LpView<'a>,
    network: &'a Network,
    switches: Vec<Option<Switch>>,
    /// Which end of an arc is its head.
    side: usize,
    demand: f64,
    flow: Vec<f64>,
    /// The arcs of this sink's earlier cuts, which count as open.
    is_cut: Vec<bool>,
    touched: Vec<usize>,
    /// The nodes from which more could flow to the sink, and for each the first arc of its way.
    reached: Vec<usize>,
    via: Vec<Option<usize>>,
    work: u64,
}

impl FlowSearch<'_> {
    fn cut_off(&mut self, side: usize, sink: usize, generator: &mut Generator) {
        (self.side, self.demand) = (side, self.network.demands[sink][side]);
        let (mut total, mut cuts) = (0.0, 0);
        while total < 1.0 - DEEP_VIOLATION && cuts < NESTED_CUTS && self.work < BRIEF_WORK {
            match self.find_source(sink) {
                Some(source) => total += self.augment(source, sink),
                None => {
                    self.offer_cut(generator);
                    cuts += 1;
                }
            }
        }
        for arc in self.touched.drain(..) {
            (self.flow[arc], self.is_cut[arc]) = (0.0, false);
        }
        generator.work += std::mem::take(&mut self.work);
    }

    /// The term that gives an arc the least share of a demand at the point.
    fn term(&self, arc: usize, demand: f64) -> (usize, f64) {
        let (var, point) = (self.network.arcs[arc].var, self.view.point);
        self.switches[arc]
            .map(|switch| (switch.binary, switch.capacity.min(demand)))
            .filter(|&(binary, a)| a * point[binary] <= point[var] + FEASIBILITY)
            .unwrap_or((var, 1.0))
    }

    /// How much more an arc can bring to one of its ends, and its other end.
    fn residual(&self, arc: usize, to: usize) -> (f64, usize) {
        let ends = self.network.arcs[arc].ends;
        if ends[self.side] != to {
            return (self.flow[arc], ends[self.side]);
        }
        let (var, a) = self.term(arc, self.demand);
        let capacity = if self.is_cut[arc] { 1.0 } else { a * self.view.point[var] / self.demand };
        (capacity - self.flow[arc], ends[1 - self.side])
    }

    fn find_source(&mut self, sink: usize) -> Option<usize> {
        self.reached.drain(..).for_each(|node| self.via[node] = None);
        self.reached.push(sink);
        self.via[sink] = Some(usize::MAX);
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            next += 1;
            for (arc, _) in self.network.incident.line(node).iter() {
                self.work += 4;
                let (room, other) = self.residual(arc, node);
                if room > FEASIBILITY && self.via[other].is_none() {
                    self.via[other] = Some(arc);
                    self.reached.push(other);
                    if self.network.demands[other][self.side] < 0.0 {
                        return Some(other);
                    }
                }
            }
        }
        None
    }

    fn augment(&mut self, source: usize, sink: usize) -> f64 {
        let (mut path, mut node) = (Vec::new(), source);
        while let Some(arc) = self.via[node].filter(|_| node != sink) {
            node = self.network.arcs[arc].ends.iter().sum::<usize>() - node;
            path.push((arc, node));
        }
        let amount = path.iter().map(|&(arc, to)| self.residual(arc, to).0).fold(1.0, f64::min);
        for (arc, to) in path {
            self.flow[arc] += if self.network.arcs[arc].ends[self.side] == to { amount } else { -amount };
            self.touched.push(arc);
        }
        amount
    }

    /// Offers the inequality of the nodes reached, and opens the arcs that enter them.
    fn offer_cut(&mut self, generator: &mut Generator) {
        let (network, side) = (self.network, self.side);
        let demand =
            Sum::of(0.0, self.reached.iter().map(|&node| (1.0, network.demands[node][side]))).below();
        let incident = self.reached.iter().flat_map(|&node| network.incident.line(node).iter());
        let enters = |&arc: &usize| self.via[network.arcs[arc].ends[1 - side]].is_none();
        let entering: Vec<usize> = incident.map(|entry| entry.0).filter(enters).collect();
        let mut terms: Vec<_> = entering.iter().map(|&arc| self.term(arc, demand)).collect();
        terms.sort_unstable_by_key(|term| term.0);
        // Several arcs may have one switch, and it never needs to count for more than the demand.
        let merged = terms.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let (var, a) = (same[0].0, same.iter().map(|term| term.1).sum::<f64>());
            (var, -if self.view.is_binary(var) { a.min(demand) } else { a })
        });
        self.work += 20 * entering.len() as u64;
        generator.offer(Inequality::new(merged.collect(), -demand), CutSource::FlowCover);
        entering.iter().for_each(|&arc| self.is_cut[arc] = true);
        self.touched.extend(entering);
    }
}
