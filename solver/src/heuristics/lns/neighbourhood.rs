//! The kinds of neighbourhood, when each applies, and how its size follows the outcome of its searches.

use super::mutation::{Hold, Shape, free_part};
use super::{local_branching, rins};
use crate::Error;
use crate::plugin::{NodeView, ProbingView, SubMip};
use crate::settings::Feature;
use crate::trace::Origin;

/// The least and the greatest size.
const SIZES: (f64, f64) = (0.001, 0.95);
/// The first RINS or RENS is the papers' own, with no dive, unless that leaves more than this share free.
const LARGEST_PLAIN: f64 = 0.7;
/// The radius of local branching at size one. At its first size that gives about the paper's ten.
const WIDEST_RADIUS: f64 = 80.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Rens,
    Rins,
    Mutation(Shape, Hold),
    /// Frees where the last two incumbents disagree, and a connected part of the rest (Rothberg 2007).
    Crossover,
    LocalBranching,
}

impl Kind {
    pub fn origin(self) -> Origin {
        match self {
            Kind::Rens => Origin::Rens,
            Kind::Rins => Origin::Rins,
            Kind::Mutation(..) => Origin::Mutation,
            Kind::Crossover => Origin::Crossover,
            Kind::LocalBranching => Origin::LocalBranching,
        }
    }

    fn feature(self) -> Feature {
        match self {
            Kind::Rens => Feature::Rens,
            Kind::Rins => Feature::Rins,
            Kind::Mutation(..) => Feature::Mutation,
            Kind::Crossover => Feature::Crossover,
            Kind::LocalBranching => Feature::LocalBranching,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbourhood {
    pub kind: Kind,
    /// The share of the variables that it leaves free.
    pub size: f64,
    searches: u32,
    /// The incumbent's objective at the last search.
    last_centre: Option<f64>,
}

impl Neighbourhood {
    pub fn new(kind: Kind, size: f64) -> Self {
        Neighbourhood { kind, size, searches: 0, last_centre: None }
    }

    /// A sub-MIP of the main tree may use those that follow its own relaxation.
    pub fn applies(&self, node: &NodeView) -> bool {
        let (best, depth) = (node.incumbent_objective(), node.sub_mip_depth());
        let (has_centre, has_point) = (best.is_some() && depth == 0, !node.point().is_empty());
        let is_new_centre = has_centre && best != self.last_centre;
        let applies = match self.kind {
            Kind::Rens => has_point && depth <= 1,
            Kind::Rins => has_point && depth <= 1 && best.is_some(),
            Kind::Mutation(_, Hold::All) => has_centre && 2 * node.integers().len() < node.problem().vars(),
            Kind::Mutation(..) => has_centre,
            Kind::Crossover => is_new_centre && node.has_earlier_incumbent(),
            Kind::LocalBranching => is_new_centre && has_point,
        };
        applies && node.uses(self.kind.feature())
    }

    /// `open` are the integer variables that it may hold, and `centre` is the incumbent.
    pub fn sub_mip(
        &mut self,
        node: &mut ProbingView,
        mut open: Vec<usize>,
        centre: Option<&[f64]>,
    ) -> Result<Option<SubMip>, Error> {
        self.last_centre = node.incumbent_objective();
        let most = if self.searches == 0 { LARGEST_PLAIN } else { self.size };
        let (shape, hold, centre) = match (self.kind, centre) {
            (Kind::Rens, _) | (_, None) => return rins::fix_agreeing(node, &open, None, self.size, most),
            (Kind::Rins, guide) => return rins::fix_agreeing(node, &open, guide, self.size, most),
            (Kind::LocalBranching, Some(centre)) => {
                return local_branching::ball(node, &open, centre, 2.0 + WIDEST_RADIUS * self.size).map(Some);
            }
            (Kind::Mutation(shape, hold), Some(centre)) => (shape, hold, centre),
            (Kind::Crossover, Some(centre)) => {
                let partner = node.earlier_incumbent();
                open.retain(|&var| rins::agrees(centre, partner.as_deref(), var));
                (Shape::Connected, Hold::Integers, centre)
            }
        };
        Ok(Some(free_part(node, open, centre, shape, hold, self.size)))
    }

    /// Multiplies the odds of the size by `(1.1 + 1 / sqrt(searches)) ^ steps`, so that it settles but never freezes.
    pub fn resize(&mut self, steps: f64) {
        self.searches += 1;
        let odds = self.size / (1.0 - self.size) * (1.1 + 1.0 / f64::from(self.searches).sqrt()).powf(steps);
        self.size = (odds / (1.0 + odds)).clamp(SIZES.0, SIZES.1);
    }
}
