//! Recourse cuts: what a block of rows can serve, as a linear limit in its sites.
//!
//! Once the sites are fixed, the rows fall into independent *blocks*, one for each component and scenario. The
//! relaxation of a block splits places, and the solver would have to branch on each. A block's own solution says the
//! same in one row (Laporte and Louveaux 1993): a facet of its `envelope`, or for a large component a plainer limit.

use std::sync::OnceLock;

use tailcut_solver::Constraint;

use super::Master;
use super::block::Block;
use super::draft::value;
use super::envelope::{Envelope, Plane, Verdict};
use super::rows::Rows;
use crate::recourse::{Component, Evaluator, Network, Stop};

/// The plainer limit is tried for the sites that are open by more than each of these shares.
const ROUNDINGS: [f64; 3] = [0.001, 0.5, 0.999];
/// A cut is added if it is violated by this many units of demand.
const MIN_VIOLATION: f64 = 0.1;

/// The scenarios to look at, and the least violation that is worth a cut.
type Wanted<'a> = (&'a dyn Fn(usize) -> bool, f64);

/// The separator, for any master of one network.
#[derive(Debug)]
pub(crate) struct RecourseCuts {
    /// For each component, once it is needed.
    envelopes: Vec<OnceLock<Option<Envelope>>>,
}

impl RecourseCuts {
    pub(crate) fn new(network: &Network, with_envelopes: bool) -> Self {
        let envelope = |_| if with_envelopes { OnceLock::new() } else { OnceLock::from(None) };
        Self { envelopes: network.components.iter().map(envelope).collect() }
    }

    /// Whether every component that enters by rows has an envelope, or will have.
    pub(crate) fn are_facets(&self, master: &Master) -> bool {
        let components = master.network.components.iter().zip(&self.envelopes);
        components.zip(&master.blocks).all(|((component, envelope), block)| {
            !matches!(block, Block::Rows(_))
                || envelope.get().map_or(Envelope::fits(component), Option::is_some)
        })
    }

    /// Lets places split in each component whose cuts are exact at whole sites. Those cuts are then lazy rows.
    pub(crate) fn relax_assignments(&self, master: &mut Master, stop: &Stop) {
        let components = master.network.components.iter().zip(&self.envelopes);
        for ((component, envelope), block) in components.zip(&master.blocks) {
            let envelope = envelope.get_or_init(|| Envelope::new(component, stop));
            if let Block::Rows(rows) = block
                && envelope.as_ref().is_some_and(|envelope| envelope.is_exact)
            {
                rows.takings().for_each(|var| master.model.set_integer(var, false));
            }
        }
    }

    /// The cuts that a point violates, one at most for each block.
    pub(crate) fn separate(&self, master: &Master, point: &[f64], stop: &Stop) -> Vec<Constraint> {
        self.separate_in(master, point, (&|_| true, MIN_VIOLATION * master.precision.unit.max(1.0)), stop)
    }

    /// The same for some scenarios.
    pub(crate) fn separate_in(
        &self,
        master: &Master,
        point: &[f64],
        wanted: Wanted<'_>,
        stop: &Stop,
    ) -> Vec<Constraint> {
        let mut cuts = Vec::new();
        let components = master.network.components.iter().zip(&self.envelopes);
        for ((component, envelope), block) in components.zip(&master.blocks) {
            // A lone site's rows are exact.
            if let Block::Rows(rows) = block
                && component.sites.len() > 1
            {
                let envelope = envelope.get_or_init(|| Envelope::new(component, stop)).as_ref();
                separate(
                    (component, envelope, rows),
                    (point, master.precision.unit),
                    wanted,
                    stop,
                    &mut cuts,
                );
            }
        }
        cuts
    }
}

fn separate(
    (component, envelope, rows): (&Component, Option<&Envelope>, &Rows),
    (point, unit): (&[f64], f64),
    (is_wanted, least_violation): Wanted<'_>,
    stop: &Stop,
    cuts: &mut Vec<Constraint>,
) {
    let open = &rows.open[component.free..];
    let shares: Vec<f64> = open.iter().map(|var| point[var.index()]).collect();
    let (mut face, mut roundings) = (envelope.and_then(|envelope| envelope.face(&shares)), None);
    for (scenario, served) in rows.served().filter(|stage| is_wanted(stage.0)).take_while(|_| !stop.is_due())
    {
        let claim = (value(served, point) - least_violation) / unit;
        let plane = match face.as_mut().map_or(Verdict::Unknown, |face| face.judge(scenario, claim)) {
            Verdict::Allowed => None,
            Verdict::Doubted(plane) => Some(plane),
            Verdict::Unknown => {
                let sets = roundings.get_or_insert_with(|| round(component, &shares, stop));
                let planes = sets.iter().map(|set| beyond(component, set, scenario));
                planes.min_by(|a, b| a.at(&shares).total_cmp(&b.at(&shares)))
            }
        };
        if let Some(plane) = plane.filter(|plane| plane.at(&shares) < claim) {
            let slopes = open.iter().zip(plane.slopes).map(|(&var, slope)| (var, -slope * unit));
            let terms = served.iter().copied().chain(slopes.filter(|term| term.1 != 0.0));
            cuts.push(Constraint::at_most(terms, plane.constant * unit));
        }
    }
}

/// Some sites, in order, and the least losses of any plan among them.
struct Rounding {
    open: Vec<u32>,
    least_losses: Vec<f64>,
}

fn round(component: &Component, shares: &[f64], stop: &Stop) -> Vec<Rounding> {
    let above = |least: f64| {
        let is_above = |&site: &usize| site < component.free || shares[site - component.free] > least;
        (0..component.sites.len()).filter(is_above).map(|site| site as u32).collect()
    };
    let mut sets: Vec<Vec<u32>> = ROUNDINGS.map(above).into();
    sets.dedup();
    let mut evaluator = Evaluator::default();
    let bound = |open: Vec<u32>| {
        Some(Rounding { least_losses: evaluator.least_losses(component, &open, stop)?, open })
    };
    sets.into_iter().map_while(bound).collect()
}

/// No plan serves more than its sites within some set can, plus what each of its other sites could serve alone.
fn beyond(component: &Component, set: &Rounding, scenario: usize) -> Plane {
    let loss = set.least_losses[scenario];
    let gain = |site: usize| match set.open.binary_search(&(site as u32)) {
        Ok(_) => 0.0,
        Err(_) => (component.alone(site, scenario) as f64).min(loss),
    };
    Plane { constant: component.totals[scenario] - loss, slopes: component.candidates().map(gain).collect() }
}
