//! What is allowed in an instance, but is often a slip.

use rustc_hash::FxHashSet;

use super::error::some_of;
use crate::instance::{AssignmentRule, Instance, Label, Place, Position, Site, SiteStatus};
use crate::message::Setting;

/// Fewer places than this may well all lie within one radius.
const MANY_PLACES: usize = 20;

/// A sentence for each kind that is found.
pub(super) fn notes(instance: &Instance) -> Vec<String> {
    let places = |wanted: &mut dyn FnMut(Place) -> bool| {
        list(instance.places().filter(|&place| wanted(place)).map(|place| instance.place(place)))
    };
    let is_usable = |&site: &Site| instance.status(site) != SiteStatus::Excluded;
    let mut notes = Vec::new();

    let count = |status| instance.sites().filter(|&site| instance.status(site) == status).count();
    let (existing, excluded) = (count(SiteStatus::Existing), count(SiteStatus::Excluded));
    if existing + excluded > 0 {
        notes.push(format!("sites that exist and stay open: {existing}; ruled out: {excluded}"));
    }
    let required = instance.places().filter(|&place| instance.is_required(place));
    if let Some((count, ids)) = list(required.map(|place| instance.place(place))) {
        notes.push(format!("every plan must have a site in reach of {count} of the places: {ids}"));
    }
    let choices: Vec<&[Site]> = instance.choices().filter(|group| group.len() > 1).collect();
    if !choices.is_empty() {
        let sites: usize = choices.iter().map(|group| group.len()).sum();
        notes.push(format!(
            "{sites} sites are alternatives, in {} choices; a plan opens at most one of each",
            choices.len()
        ));
    }
    let upgraded = instance.sites().filter(|&site| {
        instance.status(site) == SiteStatus::Existing && instance.alternatives(site).next().is_some()
    });
    if let Some((_, ids)) = list(upgraded.map(|site| instance.site(site))) {
        notes.push(format!("these existing sites close if a plan opens one of their alternatives: {ids}"));
    }
    if let Some((count, ids)) = places(&mut |place| !instance.sites_in_reach(place).iter().any(is_usable)) {
        notes.push(format!("no site is in reach of {count} of the places: {ids}"));
    }
    let idle = instance.sites().filter(is_usable).filter(|&site| instance.places_in_reach(site).is_empty());
    if let Some((count, ids)) = list(idle.map(|site| instance.site(site))) {
        notes.push(format!("no place is in reach of {count} of the sites: {ids}"));
    }
    let mut is_too_large = |place: Place| {
        let near = instance.sites_in_reach(place).iter().copied().filter(is_usable);
        let largest = near.map(|site| instance.capacity_units(site)).max().unwrap_or(i64::MAX);
        (0..instance.scenarios()).any(|scenario| instance.demand_units(scenario)[place.index()] > largest)
    };
    if let Some((count, ids)) = places(&mut is_too_large).filter(|_| instance.rule() != AssignmentRule::Split)
    {
        notes.push(format!(
            "{count} of the places need more than any site in their reach holds, and a place goes to \
             only one site, so the rest stays uncovered in every plan; to let several sites serve \
             one, add {}: {ids}",
            Setting::Assign.with("split")
        ));
    }
    let reaches_all = |site| instance.places_in_reach(site).len() == instance.places().len();
    if instance.places().len() >= MANY_PLACES && instance.sites().all(reaches_all) {
        let unit = if instance.radius().is_some() { "kilometres" } else { "the unit of the distances" };
        notes.push(format!("every place is in reach of every site; is the radius in {unit}?"));
    }
    let needs_nothing = |place| {
        (0..instance.scenarios()).all(|scenario| instance.demand_units(scenario)[Place::index(place)] == 0)
    };
    if let Some((count, ids)) = places(&mut |place| needs_nothing(place)) {
        notes.push(format!("the demand is 0 in {count} of the places: {ids}"));
    }
    let origin = Some(Position::Geographic { lat: 0.0, lon: 0.0 });
    if let Some((_, ids)) = places(&mut |place| instance.place(place).position == origin) {
        notes.push(format!("at latitude 0 and longitude 0, which may mean unknown: {ids}"));
    }
    let mut seen = FxHashSet::default();
    let mut is_repeat = |place| {
        let Label { name, position, .. } = instance.place(place);
        !name.is_empty() && position.is_some_and(|at| !seen.insert((name, format!("{at:?}"))))
    };
    if let Some((_, ids)) = places(&mut is_repeat) {
        notes.push(format!("counted again, though an earlier place has the same name and position: {ids}"));
    }
    notes
}

/// How many there are and the first few, unless there are none.
fn list<'a>(labels: impl Iterator<Item = &'a Label>) -> Option<(usize, String)> {
    let all: Vec<String> = labels.map(Label::mention).collect();
    (!all.is_empty()).then(|| (all.len(), some_of(all)))
}
