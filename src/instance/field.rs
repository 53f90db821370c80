//! What an instance says of plans in the field: where people go of their own accord, and who must be reached.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::data::Instance;
use super::decimal::Decimal;
use super::error::{quoted, some_of};
use super::fairness::{District, Protected, Requirement};
use super::label::{Place, Site, SiteStatus};
use super::rule::{self, AssignmentRule};

impl Instance {
    /// How places are assigned to sites.
    pub fn rule(&self) -> AssignmentRule {
        self.rule
    }

    /// The same problem under another rule. The two share all that is large.
    pub fn with_rule(&self, rule: AssignmentRule) -> Self {
        Self { rule, ..self.clone() }
    }

    /// The same problem with only some of the sites, and with no district or required place. The others are ruled out.
    pub(crate) fn with_only(&self, is_kept: impl Fn(Site) -> bool) -> Self {
        let status = |site| if is_kept(site) { self.status(site) } else { SiteStatus::Excluded };
        Self { statuses: self.sites().map(status).collect(), fairness: Arc::default(), ..self.clone() }
    }

    /// The sites that a place would go to in a scenario, the nearest first: all in its reach that are not ruled out,
    /// cut off or lost there. Under [`AssignmentRule::Nearest`] it goes to the first of them that is open.
    pub fn preference(&self, place: Place, scenario: usize) -> Vec<Site> {
        let mut sites = self.sites_by_distance(place, Some(scenario));
        sites.retain(|&site| {
            self.status(site) != SiteStatus::Excluded
                && self.capacity_units_in(site, scenario) > 0
                && self.cuts(scenario).binary_search(&(place, site)).is_err()
        });
        sites
    }

    /// All [sites in a place's reach](Self::sites_in_reach), the nearest first, by the distances of a scenario or by
    /// the usual ones. A tie at six decimals goes to the earlier site. Bare pairs are all ties.
    pub fn sites_by_distance(&self, place: Place, scenario: Option<usize>) -> Vec<Site> {
        let length = |site| match scenario {
            Some(scenario) => self.distance(place, site, scenario),
            None => self.usual_distance(place, site),
        };
        let keyed = |&site: &Site| (rule::compared(length(site).unwrap_or(0.0).abs()), site);
        let mut sites: Vec<_> = self.sites_in_reach(place).iter().map(keyed).collect();
        sites.sort_by(|a, b| a.0.total_cmp(&b.0));
        sites.into_iter().map(|own| own.1).collect()
    }

    /// The scenarios, in order, in which some of a place's distances are not the usual ones.
    pub fn detoured_scenarios(&self, place: Place) -> Vec<usize> {
        let from = self.detours().partition_point(|detour| detour.0.0 < place);
        let own = self.detours()[from..].iter().take_while(|detour| detour.0.0 == place);
        let mut scenarios: Vec<usize> = own.map(|detour| detour.0.2).collect();
        scenarios.sort_unstable();
        scenarios.dedup();
        scenarios
    }

    /// The districts, in the order of their first places.
    pub fn districts(&self) -> &[District] {
        &self.fairness.districts
    }

    /// A place's district, if it has one.
    pub fn district(&self, place: Place) -> Option<&District> {
        Some(&self.districts()[(*self.fairness.district_of.get(place.index())?)?])
    }

    /// Whether every plan must have an open site in a place's usual reach.
    pub fn is_required(&self, place: Place) -> bool {
        self.fairness.required.get(place.index()) == Some(&true)
    }

    /// The share of each district's mean demand that must have an open site in its usual reach.
    pub fn district_floor(&self) -> Option<Decimal> {
        self.fairness.floor
    }

    /// All that required places and the district floor ask of a plan. All sites together meet them, but alternatives
    /// may still leave no plan that does.
    pub fn requirements(&self) -> &[Requirement] {
        &self.fairness.requirements
    }

    /// The sites, in order, any of which reaches a place for the [requirements](Self::requirements): those in its
    /// usual reach that are not ruled out. Some may have no capacity, or be cut off in every scenario.
    pub fn sites_in_usual_reach(&self, place: Place) -> impl Iterator<Item = Site> + '_ {
        self.sites_in_reach(place).iter().copied().filter(move |&site| {
            self.status(site) != SiteStatus::Excluded
                && self.occasional_pairs().binary_search(&(place, site)).is_err()
        })
    }

    /// The requirements that these open sites do not meet. `is_open` must hold for the existing ones too.
    pub fn unmet_requirements(&self, is_open: impl Fn(Site) -> bool) -> impl Iterator<Item = &Requirement> {
        self.requirements().iter().filter(move |own| {
            own.weight_of(|place| self.sites_in_usual_reach(place).any(&is_open)) < own.least
        })
    }

    /// The same in words that name the places and the districts, or `None` if all are met.
    pub fn shortfall(&self, is_open: impl Fn(Site) -> bool) -> Option<String> {
        let (mut places, mut districts) = (Vec::new(), Vec::new());
        for unmet in self.unmet_requirements(&is_open) {
            match unmet.protected {
                Protected::Place(place) => places.push(self.place(place).mention()),
                Protected::District(index) => {
                    let reached = unmet.weight_of(|place| self.sites_in_usual_reach(place).any(&is_open));
                    let share = reached as f64 / unmet.weights.iter().sum::<i128>() as f64;
                    // Rounded down, so that a floor of this much is met.
                    let percent = (share * 1000.0).floor() / 10.0;
                    districts.push(format!("{} ({percent}%)", quoted(&self.districts()[index].name)));
                }
            }
        }
        let plural = |names: &[String]| if names.len() == 1 { "" } else { "s" };
        let mut causes = Vec::new();
        if !places.is_empty() {
            causes.push(format!(
                "no site is in reach of the required place{} {}",
                plural(&places),
                some_of(places)
            ));
        }
        if let Some(floor) = self.district_floor().filter(|_| !districts.is_empty()) {
            causes.push(format!(
                "less than {}% of the mean demand has a site in reach in the district{} {}",
                floor.percent(),
                plural(&districts),
                some_of(districts)
            ));
        }
        (!causes.is_empty()).then(|| causes.join(", and "))
    }

    /// A digest of the rule, of the preferences that it follows and of the requirements. It is empty under
    /// [`AssignmentRule::Planned`] with no requirement.
    pub fn rules_digest(&self) -> Vec<u8> {
        if self.rule == AssignmentRule::Planned && self.requirements().is_empty() {
            return Vec::new();
        }
        let mut digest = Sha256::new_with_prefix(self.rule.to_string());
        let mut add = |heading: [i128; 2], sites: Vec<Site>| {
            let numbers = heading.into_iter().chain(sites.into_iter().map(|site| site.0.into())).chain([-1]);
            numbers.for_each(|number| digest.update(number.to_le_bytes()));
        };
        for place in self.places().filter(|_| self.rule == AssignmentRule::Nearest) {
            add([place.0.into(), -1], self.sites_by_distance(place, None));
            for scenario in self.detoured_scenarios(place) {
                add([place.0.into(), scenario as i128], self.sites_by_distance(place, Some(scenario)));
            }
        }
        for requirement in self.requirements() {
            add([-1, requirement.least], Vec::new());
            for (&place, &weight) in requirement.places.iter().zip(&requirement.weights) {
                add([place.0.into(), weight], self.sites_in_usual_reach(place).collect());
            }
        }
        digest.finalize().to_vec()
    }
}
