//! Works out an [`Appraisal`]. Each figure is that of real assignments to exactly the sites in question.

use std::io;

use rayon::prelude::*;

use super::allocation::{Allocation, SECOND_EFFORT};
use super::appraisal::{Appraisal, Coverage, RuleRisk, Today};
use super::{Entry, Report};
use crate::frontier::{self, Plan, RiskLevel};
use crate::instance::{AssignmentRule, District, Instance, Site, SiteStatus};

/// Evaluates just these sites, which are in order. No other is open, even if it exists or costs nothing.
pub(super) fn tried(instance: &Instance, level: RiskLevel, open: &[Site], effort: u32) -> io::Result<Plan> {
    let alone = instance.with_only(|site| open.binary_search(&site).is_ok());
    let plans = frontier::evaluate_all(&alone, level, [(open, &[][..])], effort);
    Ok(plans.map_err(io::Error::other)?.swap_remove(0))
}

impl Report {
    /// That of the chosen plan, unless there is none.
    pub(super) fn appraisal(&self) -> io::Result<Option<&Appraisal>> {
        let Ok(entry) = self.chosen_entry() else { return Ok(None) };
        if let Some(known) = self.appraisal.get() {
            return Ok(Some(known));
        }
        let rules = self.risks_by_rule(std::slice::from_ref(entry), SECOND_EFFORT)?.swap_remove(0);
        let rules =
            rules.ok_or_else(|| io::Error::other("the chosen plan leaves out a site that must be open"))?;
        let today = self.today()?;
        let appraisal = Appraisal { rules, today, districts: self.coverages(entry)? };
        Ok(Some(self.appraisal.get_or_init(|| appraisal)))
    }

    /// The `appraisal` of the JSON: the chosen plan set against today, the districts and the other rules.
    pub fn appraisal_json(&self) -> io::Result<String> {
        Ok(serde_json::to_string(&self.appraisal()?)?)
    }

    /// For each of some entries, its risk under each rule. Neighbours share most of the work, but one of several gets
    /// none if it leaves a site closed that costs nothing, since the other rules would open that.
    pub(super) fn risks_by_rule(
        &self,
        entries: &[Entry],
        effort: u32,
    ) -> io::Result<Vec<Option<Vec<RuleRisk>>>> {
        let own_rule = self.instance.rule();
        let is_used = |site| entries.iter().any(|entry| entry.open.contains(site));
        let instance = self.instance.with_only(is_used);
        // Where each site is either unlimited or lost, any open one in reach serves a place whole.
        let has_limit = |site| {
            let mut capacities =
                (0..instance.scenarios()).map(|scenario| instance.capacity_units_in(site, scenario));
            instance.status(site) != SiteStatus::Excluded
                && capacities.any(|units| (1..i64::MAX).contains(&units))
        };
        let rules_differ = instance.sites().any(has_limit);
        let risks = |assign| -> io::Result<Vec<Option<RuleRisk>>> {
            if assign == own_rule || !rules_differ {
                let known = |entry: &Entry| {
                    let exact = entry.is_exact || entry.lower_bound >= entry.cvar;
                    Some(RuleRisk { assign, cvar: entry.cvar, exact })
                };
                return Ok(entries.iter().map(known).collect());
            }
            let open = entries.iter().map(|entry| (entry.open.iter().collect::<Vec<_>>(), &[][..]));
            let plans = frontier::evaluate_all(&instance.with_rule(assign), self.curve.level, open, effort);
            let found = |(plan, entry): (&Plan, &Entry)| {
                let risk = RuleRisk { assign, cvar: plan.cvar(), exact: plan.is_exact() };
                (*plan.open_bits() == entry.open.0).then_some(risk)
            };
            Ok(plans.map_err(io::Error::other)?.iter().zip(entries).map(found).collect())
        };
        let [split, planned, nearest] = AssignmentRule::ALL.map(risks);
        let (split, planned, nearest) = (split?, planned?, nearest?);
        let together = |index: usize| {
            let (split, mut planned, nearest) = (split[index]?, planned[index]?, nearest[index]?);
            if own_rule != AssignmentRule::Planned {
                // A planner may always send people to the nearest site, and can never beat a split.
                planned.cvar = planned.cvar.min(nearest.cvar);
                planned.exact |= planned.cvar <= split.cvar;
            }
            Some(vec![split, planned, nearest])
        };
        Ok((0..entries.len()).map(together).collect())
    }

    /// `None` if no site exists.
    pub(super) fn today(&self) -> io::Result<Option<Today>> {
        let instance = &self.instance;
        let existing: Vec<Site> =
            instance.sites().filter(|&site| instance.status(site) == SiteStatus::Existing).collect();
        if existing.is_empty() {
            return Ok(None);
        }
        let entry = match &self.curve.entries[0] {
            first if first.open.iter().eq(existing.iter().copied()) => first.clone(),
            _ => Entry::of(&tried(instance, self.curve.level, &existing, SECOND_EFFORT)?),
        };
        Ok(Some(Today {
            sites: existing.len(),
            cvar: entry.cvar,
            covered: self.covered(&entry, self.mean(&self.total_demands())),
            worst_loss: self.worst(&entry).to_f64(),
        }))
    }

    fn coverages(&self, entry: &Entry) -> io::Result<Vec<Coverage>> {
        let instance = &self.instance;
        if instance.districts().is_empty() {
            return Ok(Vec::new());
        }
        let plan = self.plan(entry)?;
        let unmet_in = |scenario: usize| -> Vec<f64> {
            let allocation = Allocation::new(instance, &plan, scenario);
            let unmet = |&place| instance.demand(place, scenario).to_f64() - allocation.served(place);
            instance.districts().iter().map(|district| district.places.iter().map(unmet).sum()).collect()
        };
        let unmet: Vec<Vec<f64>> = (0..instance.scenarios()).into_par_iter().map(unmet_in).collect();
        let coverage = |(index, District { name, places }): (usize, &District)| {
            let mean_demand: f64 = places.iter().map(|&place| instance.mean_demand(place)).sum();
            let is_far =
                |&&place: &&_| !instance.sites_in_usual_reach(place).any(|site| entry.open.contains(site));
            let far: f64 = places.iter().filter(is_far).map(|&place| instance.mean_demand(place)).sum();
            let unmet: f64 =
                unmet.iter().zip(super::probabilities(instance)).map(|(own, p)| own[index] * p).sum();
            let [in_reach, covered] = [far, unmet]
                .map(|rest| if mean_demand > 0.0 { (1.0 - rest / mean_demand).max(0.0) } else { 1.0 });
            Coverage { district: name.clone(), places: places.len(), mean_demand, in_reach, covered }
        };
        Ok(instance.districts().iter().enumerate().map(coverage).collect())
    }
}
