//! Places and sites: their indices, and what is known of each apart from its amounts.

use super::error::quoted;
use super::position::Position;

/// A place that needs relief.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub(crate) u32);

/// A site where a centre may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub(crate) u32);

impl Place {
    /// Places count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Site {
    /// Sites count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether a plan may choose a site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SiteStatus {
    /// It may be opened, at its cost.
    #[default]
    Candidate,
    /// It is open in every plan that does not replace it by an alternative. It has been paid for, so its cost counts
    /// as zero.
    Existing,
    /// It is open in no plan.
    Excluded,
}

/// What a place or a site is called, and where it lies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// Unique among the places, or among the sites.
    pub id: String,
    /// For people to read. May be empty, and may repeat.
    pub name: String,
    /// Needed for [`Reach::Radius`](crate::instance::Reach::Radius) and for maps.
    pub position: Option<Position>,
}

impl Label {
    /// How a message names it.
    pub(crate) fn mention(&self) -> String {
        match self.name.as_str() {
            "" => quoted(&self.id),
            name => format!("{} ({})", quoted(&self.id), quoted(name)),
        }
    }
}
