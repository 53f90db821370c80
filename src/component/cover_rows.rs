//! The covering model as rows: a binary for each site, and for each group a variable that is 1 if it is missed.

use tailcut_solver::{Constraint, Feature, Model, Settings, Var};

use crate::component::Coverage;
use crate::component::dual::{Fix, sites_with};
use crate::recourse::Component;

/// How a model says that a group is missed.
#[derive(Clone, Copy, Debug)]
enum Miss {
    /// A variable of its own is 1.
    Own(Var),
    /// Its only site is closed.
    Closed(Var),
}

#[derive(Debug)]
pub(crate) struct CoverRows {
    /// Each free site, in order, with the variable that opens it.
    pub(crate) open: Vec<(u32, Var)>,
    misses: Vec<Miss>,
}

impl CoverRows {
    /// The least work for a try of the solver: about half a second. It starts anew each time, and most budgets of some
    /// hundred places need more than a shorter try would give.
    pub(crate) const MIN_WORK: u64 = 1 << 25;

    /// Adds variables and rows, but no costs.
    pub(crate) fn new(model: &mut Model, component: &Component, coverage: &Coverage) -> Self {
        let open: Vec<_> =
            sites_with(&coverage.fixes, Fix::Free).map(|site| (site as u32, model.add_binary(0.0))).collect();
        let var = |site: &u32| open[open.partition_point(|other| other.0 < *site)].1;
        let miss = |near: &Vec<u32>| {
            if let [only] = &near[..] {
                return Miss::Closed(var(only));
            }
            let missed = model.add_continuous(0.0, 0.0..=1.0);
            model.add_row(Constraint::at_least(
                near.iter().map(var).chain([missed]).map(|var| (var, 1.0)),
                1.0,
            ));
            Miss::Own(missed)
        };
        let misses = coverage.near.iter().map(miss).collect();
        for group in component.rivals.groups() {
            let free: Vec<&u32> =
                group.iter().filter(|&&site| coverage.fixes[site as usize] == Fix::Free).collect();
            if free.len() > 1 {
                model.add_row(Constraint::at_most(free.into_iter().map(|site| (var(site), 1.0)), 1.0));
            }
        }
        Self { open, misses }
    }

    /// Switches off the parts of the solver that do not pay on these rows. The local search is the better heuristic.
    pub(crate) fn tuned(settings: Settings) -> Settings {
        let off = [Feature::Heuristics, Feature::Cuts, Feature::Probing, Feature::Symmetry];
        off.into_iter().fold(settings, |settings, feature| settings.feature(feature, false))
    }

    /// The sum of some amounts over the groups that are missed, as a constant and one term for each group.
    fn sum(&self, amounts: impl Iterator<Item = f64>) -> (f64, Vec<(Var, f64)>) {
        let mut constant = 0.0;
        let term = |(&miss, amount): (&Miss, f64)| match miss {
            Miss::Own(var) => (var, amount),
            Miss::Closed(var) => {
                constant += amount;
                (var, -amount)
            }
        };
        let terms = self.misses.iter().zip(amounts).map(term).collect();
        (constant, terms)
    }

    /// The loss in a scenario, in the same form.
    pub(crate) fn loss(
        &self,
        component: &Component,
        coverage: &Coverage,
        scenario: usize,
    ) -> (f64, Vec<(Var, f64)>) {
        let (demands, lost) = coverage.totals(&component.client_demands([(scenario, 1.0)]));
        let (constant, mut terms) = self.sum(demands.into_iter());
        terms.retain(|term| term.1 != 0.0);
        (constant + lost, terms)
    }

    /// The sites that a point opens.
    pub(crate) fn open_sites(&self, coverage: &Coverage, point: &[f64]) -> Vec<u32> {
        coverage
            .with_open(self.open.iter().filter(|(_, var)| point[var.index()] > 0.5).map(|&(site, _)| site))
    }

    /// Writes a plan, or one as good, into a point that is zero so far.
    pub(crate) fn write(&self, coverage: &Coverage, open: &[u32], point: &mut [f64]) {
        let open = coverage.free_among(open);
        let is_open = |site: &u32| open.binary_search(site).is_ok();
        self.open.iter().for_each(|(site, var)| point[var.index()] = is_open(site).into());
        for (miss, near) in self.misses.iter().zip(&coverage.near) {
            if let Miss::Own(var) = miss {
                point[var.index()] = (!near.iter().any(is_open)).into();
            }
        }
    }
}
