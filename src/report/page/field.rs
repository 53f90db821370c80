//! What the page needs to set each plan against today and against the other rules, and to list its districts.

use std::io;

use serde::Serialize;

use crate::instance::{AssignmentRule, Place};
use crate::report::appraisal::{RuleRisk, Today};
use crate::report::{Report, SiteSet, meaning};

/// Plans are tried under the other rules until their number, times the pairs in reach and the scenarios, is this.
const MOST_TRIED: usize = 10_000_000;

#[derive(Serialize)]
pub(super) struct Field {
    rule: AssignmentRule,
    meanings: [(AssignmentRule, &'static str); 3],
    /// For each plan, or for those around the chosen one if they are too many.
    risks: Vec<Option<Vec<RuleRisk>>>,
    today: Option<Today>,
    districts: Option<Districts>,
}

#[derive(Serialize)]
struct Districts {
    names: Vec<String>,
    /// The district and the mean demand of each place.
    of: Vec<Option<usize>>,
    means: Vec<f64>,
    /// For each plan, the places that gain or lose their last open site in reach.
    toggled: Vec<Vec<usize>>,
}

impl Report {
    pub(super) fn field(&self, chosen: usize) -> io::Result<Field> {
        let (instance, entries) = (&self.instance, &self.curve.entries);
        let pairs: usize = instance.places().map(|place| 1 + instance.sites_in_reach(place).len()).sum();
        let each_side = MOST_TRIED / 2 / (pairs * instance.scenarios());
        let appraisal = self.appraisal()?;
        let window = chosen.saturating_sub(each_side)..entries.len().min(chosen + each_side + 1);
        let mut risks = vec![None; entries.len()];
        risks.splice(window.clone(), self.risks_by_rule(&entries[window], 0)?);
        if let Some(appraisal) = appraisal {
            risks[chosen] = Some(appraisal.rules.clone());
        }
        Ok(Field {
            rule: instance.rule(),
            meanings: AssignmentRule::ALL.map(|rule| (rule, meaning(rule))),
            risks,
            today: appraisal.map_or_else(|| self.today(), |appraisal| Ok(appraisal.today))?,
            districts: (!instance.districts().is_empty()).then(|| self.districts()),
        })
    }

    fn districts(&self) -> Districts {
        let instance = &self.instance;
        let mut of = vec![None; instance.places().len()];
        for (index, district) in instance.districts().iter().enumerate() {
            district.places.iter().for_each(|place| of[place.index()] = Some(index));
        }
        let none = SiteSet::none(instance.sites().len());
        let (mut before, mut is_reached, mut toggled) = (&none, vec![false; of.len()], Vec::new());
        for open in self.curve.entries.iter().map(|entry| &entry.open) {
            let changed = before.without(open).chain(open.without(before));
            let has_changed = |&&place: &&Place| {
                let now = instance.sites_in_usual_reach(place).any(|site| open.contains(site));
                std::mem::replace(&mut is_reached[place.index()], now) != now
            };
            let places = changed.flat_map(|site| instance.places_in_reach(site));
            toggled.push(places.filter(has_changed).map(|place| place.index()).collect());
            before = open;
        }
        Districts {
            names: instance.districts().iter().map(|district| district.name.clone()).collect(),
            of,
            means: instance.places().map(|place| instance.mean_demand(place)).collect(),
            toggled,
        }
    }
}
