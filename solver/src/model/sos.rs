//! Special ordered sets (Beale and Tomlin 1970): few members may differ from zero, and those are neighbours.

use super::index::Var;
use crate::Error;

/// How many members of a special ordered set may differ from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SosKind {
    /// One at most.
    One,
    /// Two at most, and those next to each other.
    Two,
}

impl SosKind {
    /// The length of the run of members that may differ from zero.
    pub fn width(self) -> usize {
        match self {
            SosKind::One => 1,
            SosKind::Two => 2,
        }
    }
}

/// A special ordered set. Its members may have any bounds, and either sign.
///
/// ```
/// use tailcut_solver::{Model, Sos, SosKind};
///
/// let mut model = Model::default();
/// let members = [1.0, 2.0, 3.0].map(|weight| (model.add_continuous(0.0, 0.0..), weight));
/// model.add_sos(Sos::new(SosKind::Two, members).named("curve"));
/// assert_eq!((model.violation(&[0.0, 4.0, 5.0]), model.violation(&[4.0, 0.0, 5.0])), (0.0, 4.0));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Sos {
    kind: SosKind,
    members: Vec<(Var, f64)>,
    name: Option<Box<str>>,
}

impl Sos {
    /// A set of variables, ordered by their weights. Members of equal weight keep the order given.
    pub fn new(kind: SosKind, members: impl IntoIterator<Item = (Var, f64)>) -> Self {
        // Adding zero turns -0 into 0, which the total order would tell apart.
        let mut members: Vec<_> = members.into_iter().map(|(var, weight)| (var, weight + 0.0)).collect();
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        Self { kind, members, name: None }
    }

    /// Names the set, for files and logs.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into().into()), ..self }
    }

    /// Its type.
    pub fn kind(&self) -> SosKind {
        self.kind
    }

    /// The variables and their weights, in the set's order.
    pub fn members(&self) -> &[(Var, f64)] {
        &self.members
    }

    /// Its name, if it was given one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The largest size of a member outside the run that may differ from zero, with that run placed at its best.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let size = |var: Var| point.get(var.index()).map_or(f64::NAN, |x| x.abs());
        if self.members.iter().any(|member| size(member.0).is_nan()) {
            return f64::INFINITY;
        }
        self.zeros_at(point).map(size).fold(0.0, f64::max)
    }

    /// The members outside the run that suits a point best. The point has a number for each.
    pub(super) fn zeros_at(&self, point: &[f64]) -> impl Iterator<Item = Var> {
        let size = |at: usize| point[self.members[at].0.index()].abs();
        let (places, width) = (0..self.members.len(), self.kind.width());
        let outside =
            move |start: usize| (0..places.end).filter(move |at| !(start..start + width).contains(at));
        let worst = |start: usize| outside(start).map(size).fold(0.0, f64::max);
        // Some best run holds the largest member.
        let largest = places.max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let starts = largest.saturating_sub(width - 1)..=largest;
        let best = starts.min_by(|&a, &b| worst(a).total_cmp(&worst(b))).unwrap_or(0);
        outside(best).map(|at| self.members[at].0)
    }

    /// Replaces each member by its image, or drops it if it has none.
    pub(super) fn map_vars(&mut self, image: impl Fn(Var) -> Option<Var>) {
        self.members.retain_mut(|member| image(member.0).map(|var| member.0 = var).is_some());
    }

    pub(super) fn validate(&self, vars: usize) -> Result<(), Error> {
        let mut indices = Vec::with_capacity(self.members.len());
        for &(var, weight) in &self.members {
            indices.push(var.checked(vars)?);
            if !weight.is_finite() {
                return Err(Error::Invalid(format!("variable {} has the weight {weight}", var.index())));
            }
        }
        indices.sort_unstable();
        match indices.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(Error::Invalid(format!("variable {} is a member twice", pair[0]))),
            None => Ok(()),
        }
    }
}
