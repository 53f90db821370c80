//! The points and rows of the facility model, told as sites, losses and scenarios.

use serde::Serialize;
use tailcut_solver::{Child, Constraint, Var};

use super::subsets;
use super::tree::FixedSite;
use super::words::{Figure, abridged, amount, fraction, is_whole};
use crate::instance::{Instance, Site};
use crate::master::Master;
use crate::report::text::{called, harmless};
use crate::risk::{Losses, Subset};

/// A point as the page draws it.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Point {
    /// Whose point it is.
    name: String,
    /// The CVaR that it claims.
    rho: Figure,
    losses: Vec<f64>,
    /// Whether the losses are what its sites really lose, and not those of the model.
    are_true: bool,
    /// The scenarios from the worst to the best. Ties are broken here alone, so that the chart agrees with the cut.
    order: Vec<usize>,
    /// The mean loss of the tail.
    mean: Figure,
    /// By how much rho lies below that mean, if it does.
    shortfall: Option<String>,
    open: Vec<OpenSite>,
    /// The losses, the tail and its mean in words.
    #[serde(skip)]
    pub(super) tail_in_words: String,
}

#[derive(Debug, Serialize)]
struct OpenSite {
    site: usize,
    share: Figure,
}

pub(super) struct Facility<'a> {
    instance: &'a Instance,
    master: &'a Master,
    sites: Vec<(Site, Var)>,
    /// The subset cuts that the callback gave.
    cuts: Vec<(Constraint, &'a Subset)>,
}

impl<'a> Facility<'a> {
    pub(super) fn new(instance: &'a Instance, master: &'a Master, given: &'a [Subset]) -> Self {
        let mut sites = master.site_vars();
        sites.sort_unstable();
        Self {
            instance,
            master,
            sites,
            cuts: given.iter().map(|subset| (master.cut(subset), subset)).collect(),
        }
    }

    /// Where the sites are whole, the losses are their true ones. Elsewhere they are those of the model.
    pub(super) fn look_at(&self, name: &str, values: &[f64]) -> Point {
        let are_true = self.sites.iter().all(|(_, var)| is_whole(values[var.index()]));
        let losses = if are_true { self.master.true_losses(values) } else { self.master.losses(values) };
        Point { are_true, ..self.point(name, values, &losses, self.master.tail.worst_subset(&losses)) }
    }

    /// A relaxation as the callback saw it, when it gave the cut of a subset.
    pub(super) fn look_through_cut(&self, name: &str, values: &[f64], subset: &Subset) -> Point {
        self.point(name, values, &self.master.losses(values), subset.clone())
    }

    /// The subset whose cut a row is. Any other row of the callback is a recourse cut.
    pub(super) fn subset_of(&self, row: &Constraint) -> Option<&'a Subset> {
        self.cuts.iter().find(|(cut, _)| cut == row).map(|&(_, subset)| subset)
    }

    /// What a recourse cut says of the point that it was made for.
    pub(super) fn recourse_cut(&self, row: &Constraint, point: &Point) -> String {
        let scenario = subsets::scenario_of(self.master, row);
        format!(
            "no place may split, so with these sites loss_{} >= {}",
            scenario + 1,
            amount(point.losses[scenario])
        )
    }

    /// The sites that a point opens, each with its fraction if it has one.
    pub(super) fn sites_in(&self, values: &[f64]) -> String {
        let written = |(site, share): (Site, f64)| {
            let name = harmless(called(self.instance.site(site)));
            if is_whole(share) { name } else { format!("{} of {name}", fraction(share)) }
        };
        let open: Vec<String> = self.open(values).map(written).collect();
        if open.is_empty() { "nothing".into() } else { abridged(open, ", ") }
    }

    pub(super) fn fixed_by(&self, child: &Child) -> Vec<FixedSite> {
        let fixed = |&(var, lower, _): &(Var, f64, f64)| {
            let (site, _) = self.sites.iter().find(|&&(_, own)| own == var)?;
            Some(FixedSite { site: site.index(), is_open: lower > 0.5 })
        };
        child.bounds.iter().filter_map(fixed).collect()
    }

    /// Each site that is open at all, and how far.
    fn open(&self, values: &[f64]) -> impl Iterator<Item = (Site, f64)> {
        let shares = self.sites.iter().map(|&(site, var)| (site, values[var.index()]));
        shares.filter(|&(_, share)| share > 0.5 || !is_whole(share))
    }

    fn point(&self, name: &str, values: &[f64], losses: &[f64], mut worst: Subset) -> Point {
        let (tail, rho) = (&self.master.tail, self.master.cvar(values));
        let mean = tail.mean(&worst, losses);
        // Round-off must not decide the order of two losses that are shown as equal.
        let losses: Vec<f64> = losses.iter().map(|loss| (loss * 1e6).round() / 1e6 + 0.0).collect();
        let worse_first = |a: &usize, b: &usize| losses[*b].total_cmp(&losses[*a]).then(a.cmp(b));
        let counts_in_part = |&(scenario, share): &(usize, i128)| share < tail.weights()[scenario];
        worst.sort_by(|a, b| counts_in_part(a).cmp(&counts_in_part(b)).then(worse_first(&a.0, &b.0)));
        let shares = tail.spread(&worst);
        let mut others: Vec<usize> = (0..losses.len()).filter(|&scenario| shares[scenario] == 0.0).collect();
        others.sort_by(worse_first);

        let figure = |value: f64| Figure { value, text: amount(value) };
        let open_site = |(site, share): (Site, f64)| OpenSite {
            site: site.index(),
            share: Figure { value: share, text: fraction(share) },
        };
        Point {
            name: name.into(),
            are_true: false,
            rho: figure(rho),
            mean: figure(mean),
            shortfall: (mean - rho > self.master.least_violation()).then(|| amount(mean - rho)),
            open: self.open(values).map(open_site).collect(),
            tail_in_words: format!(
                "losses {}; the worst, in scenario{} {}, average {}",
                abridged(losses.iter().map(|&loss| amount(loss)).collect(), " "),
                if worst.len() == 1 { "" } else { "s" },
                abridged(worst.iter().map(|(scenario, _)| (scenario + 1).to_string()).collect(), ", "),
                amount(mean)
            ),
            order: worst.iter().map(|&(scenario, _)| scenario).chain(others).collect(),
            losses,
        }
    }
}
