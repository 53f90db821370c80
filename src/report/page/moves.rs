//! Where the places go, as the difference from one plan to the next.

use crate::frontier::Plan;
use crate::instance::{Instance, Place, Site};

/// The index of a site, or one of the two below.
type Destination = i32;
const NOWHERE: Destination = -1;
/// The plan has a site in the place's reach, but the scenario takes every such site away or cuts the way to it.
const CUT_OFF: Destination = -2;

/// The places that go elsewhere, each with its new destination.
pub(super) type Moves = Vec<(usize, Destination)>;

/// The destinations that a page has been told of so far.
pub(super) struct Destinations<'a> {
    instance: &'a Instance,
    has_hazards: bool,
    known: Vec<Destination>,
}

impl<'a> Destinations<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        Self { instance, has_hazards: instance.has_hazards(), known: vec![NOWHERE; instance.places().len()] }
    }

    pub(super) fn advance(&mut self, plan: &Plan, scenario: usize, assignment: &[Option<Site>]) -> Moves {
        let mut moves = Vec::new();
        for (place, site) in self.instance.places().zip(assignment) {
            let destination = match site {
                Some(site) => site.index() as Destination,
                None if self.has_hazards && self.is_cut_off(plan, scenario, place) => CUT_OFF,
                None => NOWHERE,
            };
            if std::mem::replace(&mut self.known[place.index()], destination) != destination {
                moves.push((place.index(), destination));
            }
        }
        moves
    }

    fn is_cut_off(&self, plan: &Plan, scenario: usize, place: Place) -> bool {
        let instance = self.instance;
        let mut open =
            instance.sites_in_reach(place).iter().filter(|site| plan.open_bits()[site.index()]).peekable();
        let is_gone = |&site: &Site| {
            instance.capacity_units_in(site, scenario) == 0
                || instance.cuts(scenario).binary_search(&(place, site)).is_ok()
        };
        open.peek().is_some() && open.all(is_gone)
    }
}
