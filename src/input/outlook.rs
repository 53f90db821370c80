//! The scenarios of an instance, with their hazards and probabilities: the table's own, or those drawn in their place.

use super::choices::DrawFrom;
use super::demand::Demands;
use super::error::Error;
use super::ground::HazardArea;
use super::hazard::Hazard;
use super::probabilities;
use super::sample::{self, Strata};
use super::scenarios::Scenarios;
use super::source::Source;
use super::supply::Terms;
use super::table::Table;
use crate::instance::{AssignmentRule, Decimal, Detour, MAX_DEMANDS, MAX_PAIRS, Place, Site};
use crate::message::Setting;

/// What the files say of their own scenarios.
pub(super) struct Own {
    pub(super) scenarios: Scenarios,
    pub(super) demands: Demands,
    pub(super) hazard: Hazard,
    pub(super) cuts: Vec<(Place, Site, usize)>,
    pub(super) detours: Vec<Detour>,
}

/// The same for the scenarios of the instance.
pub(super) struct Outlook {
    /// For each place, one for each scenario.
    pub(super) demands: Vec<Vec<f64>>,
    pub(super) probabilities: Option<Vec<Decimal>>,
    pub(super) cuts: Vec<(Place, Site, usize)>,
    pub(super) detours: Vec<Detour>,
    pub(super) areas: Vec<HazardArea>,
    /// What a page calls them, unless they have only numbers.
    pub(super) titles: Vec<String>,
}

impl Own {
    /// Draws the scenarios if that is asked for, and gives the sites their capacities in them.
    pub(super) fn settle(
        mut self,
        table: &Table,
        source: &Source,
        terms: &mut [Terms],
        notes: &mut Vec<String>,
    ) -> Result<Outlook, Error> {
        let changing = terms.iter().filter(|terms| !terms.capacities.is_empty()).count();
        let is_diverted = source.rule == AssignmentRule::Nearest && !self.detours.is_empty();
        let has_hazards = !source.hazards.is_empty() || changing > 0 || !self.cuts.is_empty() || is_diverted;
        let (strata, keeps_levels) = self.strata(table, source, has_hazards, notes)?;
        if source.draw.is_some() && !has_hazards {
            // Under this rule detours change no loss, so the draws need not follow their scenarios.
            self.detours.clear();
        }
        let changed = self.cuts.iter().chain(self.detours.iter().map(|detour| &detour.0));
        let changed: usize = changed.map(|pair| strata.members[pair.2].len()).sum();
        if changing.saturating_mul(strata.of.len()) > MAX_DEMANDS || changed > MAX_PAIRS {
            return Err(table.error(format!(
                "so many scenarios have more than {MAX_DEMANDS} capacities or {MAX_PAIRS} pairs that change, which \
                 is the limit; draw fewer"
            )));
        }
        let mut demands = match source.draw {
            Some((_, law)) => {
                sample::draw(table, source, (law, &strata), &self.demands, keeps_levels, notes)?
            }
            None => self.demands.by_place,
        };
        for Terms { capacities, .. } in terms.iter_mut().filter(|terms| !terms.capacities.is_empty()) {
            *capacities = strata.of.iter().map(|&stratum| capacities[stratum]).collect();
        }
        let repeat = |(place, site, stratum): (Place, Site, usize)| {
            strata.members[stratum].iter().map(move |&scenario| (place, site, scenario))
        };
        let names = self.scenarios.titles();
        Ok(Outlook {
            areas: self.hazard.strike(&mut demands, &strata),
            demands,
            cuts: self.cuts.into_iter().flat_map(repeat).collect(),
            detours: self
                .detours
                .into_iter()
                .flat_map(|(pair, distance)| repeat(pair).map(move |pair| (pair, distance)))
                .collect(),
            titles: strata.of.iter().filter_map(|&stratum| names.get(stratum).cloned()).collect(),
            probabilities: strata.probabilities,
        })
    }

    /// Which own scenario each one stands for, and whether they differ in more than their demands.
    fn strata(
        &mut self,
        table: &Table,
        source: &Source,
        has_hazards: bool,
        notes: &mut Vec<String>,
    ) -> Result<(Strata, bool), Error> {
        let is_weighted = source.has_probabilities() || !matches!(self.demands.probabilities, Ok(None));
        let follows_own = has_hazards
            || source.draw_from == Some(DrawFrom::Scenarios)
            || (source.reads_scenarios() && is_weighted);
        if let Some((draws, _)) = source.draw.filter(|_| !follows_own) {
            (self.scenarios, self.demands.probabilities) = (Scenarios::numbered(draws), Ok(None));
        }
        // The hazards are then numbered among the draws themselves.
        let is_unbounded =
            source.draw.is_some() && self.scenarios.names.is_empty() && source.hazard_scenarios.is_none();
        let mut in_files = Vec::new();
        if !source.has_probabilities() {
            in_files.extend(self.demands.probabilities.clone()?);
            if let Some(mut stated) = self.hazard.probabilities.take() {
                if is_unbounded && self.cuts.is_empty() {
                    stated.pool_the_rest();
                }
                in_files.push(stated);
            }
        }
        let count = self.scenarios.count;
        if let Some(given) = source.hazard_scenarios.filter(|&given| has_hazards && given != count) {
            return Err(table.error(format!(
                "{} is {given}, but the table has {count} scenarios; leave it out",
                Setting::HazardScenarios
            )));
        }
        let weights = probabilities::settle(source, &self.scenarios, in_files, notes)
            .map_err(|cause| table.error(cause))?;
        let Some((draws, law)) = source.draw else { return Ok((Strata::alone(count, weights), false)) };

        let last = self.cuts.iter().map(|cut| cut.2 + 1).fold(self.hazard.last_scenario, usize::max);
        if is_unbounded && weights.is_none() && (1..draws).contains(&last) {
            let fact =
                format!("the hazards name no scenario after {last}, and the places have none of their own");
            let remedy = format!(
                "{} says that they are those of K scenarios, such as {last} or {draws}",
                Setting::HazardScenarios.with("K")
            );
            let is_meant = source.planned_for.map_or(law == law.spread(0.0), |count| count == draws);
            if source.is_fresh && !is_meant {
                return Err(
                    table.error(format!("{fact}, so it is not known how often they strike; {remedy}"))
                );
            }
            notes.push(format!("{fact}, so the others of the {draws} drawn have no hazard; {remedy}"));
        }
        if draws < count {
            return Err(table.error(format!(
                "{draws} drawn scenarios cannot stand for {count} with their hazards and probabilities; ask for {count} or more"
            )));
        }
        let has_zeros =
            !source.has_probabilities() && weights.iter().flatten().any(|&own| own == Decimal::ZERO);
        if draws == count && !has_zeros {
            return Ok((Strata::alone(count, weights), has_hazards || is_weighted));
        }
        notes.push("each drawn scenario stands for one of the files' own, and has its hazards; each is as likely as before".into());
        Ok((Strata::proportional(&weights.unwrap_or_else(|| vec![Decimal::ONE; count]), draws), true))
    }
}
