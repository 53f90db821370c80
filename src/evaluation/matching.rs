//! The sites of a saved plan, found again in a table that may have been sorted or edited since.
//!
//! An id may be no more than a row number, so a site is known first by its name and position.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::instance::{Instance, Label, Site};
use crate::message::Setting;

/// A position that moved by less than this share of the radius was only rounded.
const NEAR: f64 = 0.01;

/// Why a site of the plan has no counterpart.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Unmatched {
    #[error(
        "its site {0} is not in the table; put it back, or name the sites with {open} in place of {plan}",
        open = Setting::Open, plan = Setting::Plan
    )]
    Missing(String),
    #[error(
        "its site {0} could be any of several rows, since the ids are row numbers and the rows have changed; give \
         them their old order, or name the sites with {open} in place of {plan}",
        open = Setting::Open, plan = Setting::Plan
    )]
    Ambiguous(String),
}

type Spot = Option<[u64; 2]>;

fn spot(label: &Label) -> Spot {
    label.position.map(|position| position.east_north().map(f64::to_bits))
}

fn key(label: &Label) -> (&str, Spot) {
    (&label.name, spot(label))
}

/// For each of the `open` sites of `old`, the same site in `new`.
pub(crate) fn counterparts(old: &Instance, open: &[Site], new: &Instance) -> Result<Vec<Site>, Unmatched> {
    let (matcher, mut taken) = (Matcher::new(old, new), FxHashSet::default());
    let counterpart = |&site: &Site| {
        let found = matcher.find(site, &taken)?;
        if taken.insert(found) { Ok(found) } else { Err(Unmatched::Missing(matcher.title(site))) }
    };
    open.iter().map(counterpart).collect()
}

struct Matcher<'a> {
    old: &'a Instance,
    new: &'a Instance,
    /// The ids of one table or the other count its rows.
    are_numbered: bool,
    /// Each id that both tables have stands for the same name and position.
    is_in_order: bool,
    by_id: FxHashMap<&'a str, Site>,
    /// The new sites whose name and position an old one has too.
    kept: FxHashMap<(&'a str, Spot), Vec<Site>>,
    /// The others.
    by_spot: FxHashMap<Spot, Vec<Site>>,
    by_name: FxHashMap<&'a str, Vec<Site>>,
}

impl<'a> Matcher<'a> {
    fn new(old: &'a Instance, new: &'a Instance) -> Self {
        let is_numbered = |instance: &Instance| {
            let counts_from = |first| {
                instance.sites().all(|site| instance.site(site).id.parse() == Ok(site.index() + first))
            };
            counts_from(0) || counts_from(1)
        };
        let by_id: FxHashMap<_, _> = new.sites().map(|site| (&*new.site(site).id, site)).collect();
        let labels = || old.sites().map(|site| old.site(site));
        let is_in_order = old.sites().len() == new.sites().len()
            && labels()
                .all(|label| by_id.get(&*label.id).is_some_and(|&site| key(new.site(site)) == key(label)));
        let mut matcher = Self {
            old,
            new,
            are_numbered: is_numbered(old) || is_numbered(new),
            is_in_order,
            by_id,
            kept: labels().map(|label| (key(label), Vec::new())).collect(),
            by_spot: FxHashMap::default(),
            by_name: FxHashMap::default(),
        };
        for (site, label) in new.sites().map(|site| (site, new.site(site))) {
            if let Some(alike) = matcher.kept.get_mut(&key(label)) {
                alike.push(site);
            } else {
                matcher.by_spot.entry(spot(label)).or_default().push(site);
                matcher.by_name.entry(&label.name).or_default().push(site);
            }
        }
        matcher
    }

    fn find(&self, site: Site, taken: &FxHashSet<Site>) -> Result<Site, Unmatched> {
        let label = self.old.site(site);
        let by_id = self.by_id.get(&*label.id).copied();
        let is_anonymous = key(label) == ("", None);
        let is_sure = |&other: &Site| {
            let is_alike = key(self.new.site(other)) == key(label);
            is_anonymous
                || is_alike
                    && (!self.are_numbered || self.is_in_order && self.likeness(site, other) == [true; 3])
        };
        if let Some(found) = by_id.filter(is_sure) {
            return Ok(found);
        }
        let at_its_spot = self.by_spot.get(&spot(label)).filter(|_| label.position.is_some());
        let lists = [self.kept.get(&key(label)).filter(|_| !is_anonymous), at_its_spot];
        if let Some(alike) = lists.into_iter().flatten().find(|alike| !alike.is_empty()) {
            return self.choose(site, alike, by_id, taken);
        }
        // It was moved, or one table has no positions.
        let is_near = |other: Site| {
            let distance = label.position?.distance(self.new.site(other).position?)?;
            Some(distance <= NEAR * self.new.radius().unwrap_or(0.0))
        };
        let namesakes =
            self.by_name.get(&*label.name).filter(|_| !label.name.is_empty()).map_or(&[][..], |all| all);
        let near: Vec<Site> =
            namesakes.iter().copied().filter(|&other| is_near(other) != Some(false)).collect();
        if !near.is_empty() {
            return self.choose(site, &near, by_id, taken);
        }
        let is_credible = |&other: &Site| {
            let has_no_name = label.name.is_empty() || self.new.site(other).name.is_empty();
            !self.are_numbered || namesakes == [other] || is_near(other).unwrap_or(has_no_name)
        };
        by_id.filter(is_credible).ok_or_else(|| Unmatched::Missing(self.title(site)))
    }

    /// One of some sites that its label fits equally well, as the sizes on one spot do.
    fn choose(
        &self,
        site: Site,
        alike: &[Site],
        by_id: Option<Site>,
        taken: &FxHashSet<Site>,
    ) -> Result<Site, Unmatched> {
        let by_id = by_id.filter(|other| alike.contains(other));
        if let Some(found) = by_id.filter(|_| !self.are_numbered) {
            return Ok(found);
        }
        let free = || alike.iter().copied().filter(|other| !taken.contains(other));
        let most = free().map(|other| self.likeness(site, other)).max();
        let best: Vec<Site> = free().filter(|&other| Some(self.likeness(site, other)) == most).collect();
        let terms = |other: Site| {
            let new = self.new;
            (new.capacity(other), new.changing_capacities(other), new.cost(other), new.places_in_reach(other))
        };
        match by_id.filter(|other| best.contains(other)) {
            Some(found) if self.is_in_order => Ok(found),
            _ if best.iter().any(|&other| terms(other) != terms(best[0])) => {
                Err(Unmatched::Ambiguous(self.title(site)))
            }
            found => found.or(best.first().copied()).ok_or_else(|| Unmatched::Missing(self.title(site))),
        }
    }

    /// What an old site and a new one have in common, by falling weight.
    fn likeness(&self, site: Site, other: Site) -> [bool; 3] {
        let Self { old, new, .. } = self;
        [
            old.choice(site) == new.choice(other),
            old.capacity(site) == new.capacity(other),
            old.cost(site) == new.cost(other),
        ]
    }

    fn title(&self, site: Site) -> String {
        match self.old.site(site) {
            Label { id, name, .. } if name.is_empty() => format!("{id:?}"),
            Label { id, name, .. } => format!("{id:?} ({name:?})"),
        }
    }
}
