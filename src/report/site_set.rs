//! The open sites of a plan, one bit for each site: a country's frontier has thousands of plans of thousands of sites.

use bitvec::vec::BitVec;

use crate::instance::Site;

#[derive(Clone, Debug)]
pub(crate) struct SiteSet(pub(super) BitVec);

impl SiteSet {
    /// None of so many sites.
    pub(super) fn none(sites: usize) -> Self {
        Self(BitVec::repeat(false, sites))
    }

    pub(super) fn insert(&mut self, site: Site) {
        self.0.set(site.index(), true);
    }

    pub(super) fn contains(&self, site: Site) -> bool {
        self.0[site.index()]
    }

    pub(super) fn count(&self) -> usize {
        self.0.count_ones()
    }

    /// In order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Site> + '_ {
        self.0.iter_ones().map(|site| Site(site as u32))
    }

    /// Those that another set of the same instance lacks.
    pub(super) fn without<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Site> + 'a {
        self.iter().filter(|site| !other.0[site.index()])
    }
}
