//! The points and rows of the facility model, told as sites, losses and scenarios.

use serde::Serialize;
use tailcut_solver::{Child, Constraint, Var};

use super::subsets;
use super::tree::FixedSite;
use super::words::{Figure, abridged, amount, fraction, is_whole};
use crate::input::Loaded;
use crate::instance::{Instance, Site};
use crate::master::Master;
use crate::report::text::{called, harmless};
use crate::risk::{Losses, Subset};

/// A point as the page draws its losses and its map.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PlanPoint {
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
    /// Empty if the scenarios have only numbers.
    scenario_names: &'a [String],
    master: &'a Master,
    sites: Vec<(Site, Var)>,
    /// The subset cuts that the callback gave.
    cuts: Vec<(Constraint, &'a Subset)>,
}

impl<'a> Facility<'a> {
    pub(super) fn new(loaded: &'a Loaded, master: &'a Master, given: &'a [Subset]) -> Self {
        let mut sites = master.site_vars();
        sites.sort_unstable();
        Self {
            instance: &loaded.instance,
            scenario_names: &loaded.ground.0.scenarios,
            master,
            sites,
            cuts: given.iter().map(|subset| (master.cut(subset), subset)).collect(),
        }
    }

    /// Where the sites are whole, the losses are their true ones. Elsewhere they are those of the model.
    pub(super) fn look_at(&self, values: &[f64]) -> PlanPoint {
        let are_true = self.sites.iter().all(|(_, var)| is_whole(values[var.index()]));
        let losses = if are_true { self.master.true_losses(values) } else { self.master.losses(values) };
        PlanPoint { are_true, ..self.point(values, &losses, self.master.tail.worst_subset(&losses)) }
    }

    /// A relaxation as the callback saw it, when it gave the cut of a subset.
    pub(super) fn look_through_cut(&self, values: &[f64], subset: &Subset) -> PlanPoint {
        self.point(values, &self.master.losses(values), subset.clone())
    }

    /// The subset whose cut a row is. Any other row of the callback is a recourse cut.
    pub(super) fn subset_of(&self, row: &Constraint) -> Option<&'a Subset> {
        self.cuts.iter().find(|(cut, _)| cut == row).map(|&(_, subset)| subset)
    }

    pub(super) fn inequality(&self, subset: &Subset) -> String {
        subsets::inequality(subset, |scenario| self.loss_name(scenario))
    }

    /// What a recourse cut says of the point that it was made for.
    pub(super) fn recourse_cut(&self, row: &Constraint, point: &PlanPoint) -> String {
        let scenario = subsets::scenario_of(self.master, row);
        let loss = amount(point.losses[scenario]);
        format!("no place may split, so with these sites {} >= {loss}", self.loss_name(scenario))
    }

    /// Names each site's variable for the id that its table gives it.
    pub(super) fn rename(&self, names: &mut [String]) {
        for &(site, var) in &self.sites {
            names[var.index()] = format!("open_{}", harmless(&self.instance.site(site).id));
        }
    }

    pub(super) fn site_vars(&self) -> impl Iterator<Item = Var> {
        self.sites.iter().map(|&(_, var)| var)
    }

    /// The name of a variable's site in brackets, to follow the variable. Empty if there is none.
    pub(super) fn remark(&self, var: Var) -> String {
        let site = self.sites.iter().find(|&&(_, own)| own == var);
        let name = site.map(|&(site, _)| &self.instance.site(site).name).filter(|name| !name.is_empty());
        name.map(|name| format!(" ({})", harmless(name))).unwrap_or_default()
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

    fn scenario_name(&self, scenario: usize) -> String {
        self.scenario_names.get(scenario).map_or_else(|| (scenario + 1).to_string(), |name| harmless(name))
    }

    /// `loss_2`, or `loss[dry year]` where scenarios have names.
    fn loss_name(&self, scenario: usize) -> String {
        let name = self.scenario_name(scenario);
        if self.scenario_names.is_empty() { format!("loss_{name}") } else { format!("loss[{name}]") }
    }

    /// Each site that is open at all, and how far.
    fn open(&self, values: &[f64]) -> impl Iterator<Item = (Site, f64)> {
        let shares = self.sites.iter().map(|&(site, var)| (site, values[var.index()]));
        shares.filter(|&(_, share)| share > 0.5 || !is_whole(share))
    }

    fn point(&self, values: &[f64], losses: &[f64], mut worst: Subset) -> PlanPoint {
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
        PlanPoint {
            are_true: false,
            rho: figure(rho),
            mean: figure(mean),
            shortfall: (mean - rho > self.master.least_violation()).then(|| amount(mean - rho)),
            open: self.open(values).map(open_site).collect(),
            tail_in_words: format!(
                "losses {}; the worst, in scenario{} {}, average {}",
                abridged(losses.iter().map(|&loss| amount(loss)).collect(), " "),
                if worst.len() == 1 { "" } else { "s" },
                abridged(worst.iter().map(|&(scenario, _)| self.scenario_name(scenario)).collect(), ", "),
                amount(mean)
            ),
            order: worst.iter().map(|&(scenario, _)| scenario).chain(others).collect(),
            losses,
        }
    }
}
