//! The sites of a component that are alternatives. A plan opens at most one of a group.
//!
//! A site that would stay open is no free site if it has rivals, since opening it bars them. It is its group's
//! *fallback*: open in every plan that opens none of the others. That is how an existing site is upgraded.

use rustc_hash::FxHashMap;

use crate::instance::{AssignmentRule, Instance, Site, SiteStatus};

const ALONE: u32 = u32::MAX;

/// Whether a site is open unless a rival is: it exists, or it costs nothing and can do no harm.
pub(super) fn stays_open(instance: &Instance, site: Site) -> bool {
    instance.status(site) == SiteStatus::Existing
        || (instance.cost_units(site) == 0 && instance.rule() != AssignmentRule::Nearest)
}

#[derive(Debug, Default)]
pub(crate) struct Rivals {
    /// Each by rising cost, with its fallback first if it has one.
    groups: Vec<Vec<u32>>,
    /// Empty if there are no groups.
    group_of: Vec<u32>,
    fallbacks: Vec<u32>,
}

impl Rivals {
    pub(super) fn new(instance: &Instance, sites: &[Site]) -> Self {
        let (mut rivals, mut numbers) = (Self::default(), FxHashMap::default());
        for (own, &site) in
            (0..).zip(sites).filter(|(_, site)| instance.alternatives(**site).next().is_some())
        {
            let number = *numbers.entry(instance.choice(site)).or_insert_with(|| {
                rivals.groups.push(Vec::new());
                rivals.groups.len() - 1
            });
            rivals.groups[number].push(own);
            rivals.group_of.resize(sites.len(), ALONE);
            rivals.group_of[own as usize] = number as u32;
        }
        let rank = |&own: &u32| {
            let site = sites[own as usize];
            (instance.cost_units(site), instance.status(site) != SiteStatus::Existing, site)
        };
        for group in &mut rivals.groups {
            group.sort_by_key(rank);
            rivals.fallbacks.extend(stays_open(instance, sites[group[0] as usize]).then_some(group[0]));
        }
        rivals
    }

    pub(crate) fn groups(&self) -> &[Vec<u32>] {
        &self.groups
    }

    /// The position of a site's group, if it is in one.
    #[inline]
    pub(crate) fn group_of(&self, site: usize) -> Option<usize> {
        self.group_of.get(site).filter(|&&group| group != ALONE).map(|&group| group as usize)
    }

    /// The other sites of a site's group.
    #[inline]
    pub(crate) fn of(&self, site: usize) -> impl Iterator<Item = usize> + '_ {
        let group = self.group_of(site).map_or(&[][..], |group| &self.groups[group]);
        group.iter().map(|&other| other as usize).filter(move |&other| other != site)
    }

    /// The open site that must close if this one is to open.
    #[inline]
    pub(crate) fn open_rival(&self, site: usize, is_open: &[bool]) -> Option<usize> {
        self.of(site).find(|&other| is_open[other])
    }

    pub(crate) fn fallbacks(&self) -> &[u32] {
        &self.fallbacks
    }

    /// Whether two of some sites, given in order, are rivals.
    pub(crate) fn clash(&self, open: &[u32]) -> bool {
        let is_open = |site: &&u32| open.binary_search(site).is_ok();
        self.groups.iter().any(|group| group.iter().filter(is_open).nth(1).is_some())
    }

    /// Makes a plan of any sites, given in order: the dearest of each group stays, or else its fallback opens.
    pub(crate) fn settle(&self, open: &mut Vec<u32>) {
        if self.groups.is_empty() {
            return;
        }
        let dearest = |group: &Vec<u32>| group.iter().copied().rfind(|site| open.binary_search(site).is_ok());
        let mut kept: Vec<Option<u32>> = self.groups.iter().map(dearest).collect();
        for &site in &self.fallbacks {
            kept[self.group_of[site as usize] as usize].get_or_insert(site);
        }
        open.retain(|&site| self.group_of(site as usize).is_none());
        open.extend(kept.into_iter().flatten());
        open.sort_unstable();
    }
}
