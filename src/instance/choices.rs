//! Sites that are alternatives, such as a tent and a depot on one spot. A plan opens at most one of a choice.

use rustc_hash::FxHashMap;

use super::error::Error;
use super::label::{Label, Site, SiteStatus};
use super::limits::MAX_ALTERNATIVES;

#[derive(Clone, Debug, Default)]
pub(super) struct Choices {
    /// The name and the sites of each choice, in the order of their first sites.
    pub(super) groups: Vec<(String, Vec<Site>)>,
    group_of: FxHashMap<Site, usize>,
}

impl Choices {
    /// `names` has one for each site, which is empty if the site stands alone.
    pub(super) fn new(names: &[String], sites: &[Label], statuses: &[SiteStatus]) -> Result<Self, Error> {
        let (mut choices, mut numbers) = (Self::default(), FxHashMap::default());
        for (name, site) in names.iter().zip((0..).map(Site)).filter(|(name, _)| !name.is_empty()) {
            let number = *numbers.entry(name).or_insert_with(|| {
                choices.groups.push((name.clone(), Vec::new()));
                choices.groups.len() - 1
            });
            choices.groups[number].1.push(site);
            choices.group_of.insert(site, number);
        }
        for (name, group) in &choices.groups {
            if group.len() > MAX_ALTERNATIVES {
                return Err(Error::TooMany { what: "sites in one choice", limit: MAX_ALTERNATIVES });
            }
            let mut existing = group.iter().filter(|site| statuses[site.index()] == SiteStatus::Existing);
            if let Some((first, second)) = existing.next().zip(existing.next()) {
                let [first, second] = [first, second].map(|site| &sites[site.index()].id);
                return Err(Error::Invalid(format!(
                    "the sites {first:?} and {second:?} both exist, but the choice {name:?} allows only one of them"
                )));
            }
        }
        Ok(choices)
    }

    pub(super) fn of(&self, site: Site) -> Option<&(String, Vec<Site>)> {
        self.group_of.get(&site).map(|&number| &self.groups[number])
    }
}
