//! From a point or a ray of one tree's problem to a candidate in the user's variables.

use super::current::Subproblem;
use crate::Error;
use crate::clock::SHORT_SEARCH;
use crate::job::{CandidateStatus, Polished, Source};
use crate::safe::is_at_far_bound;
use crate::tolerance::{EPSILON, LARGE, floor, fractionality};
use crate::trace::Origin;

/// Solving for the continuous part of points that failed may take this share of the work.
const POLISH_SHARE: f64 = 0.2;

impl Subproblem<'_> {
    /// Rounds a point of this tree's problem and offers it. If that breaks the model, it solves for the rest.
    pub fn offer(&mut self, point: &[f64], origin: Origin) -> Result<CandidateStatus, Error> {
        let (problem, mut point) = (&self.space.problem, point.to_vec());
        for &var in &self.space.integers {
            if !problem.implied[var] || fractionality(point[var]) < EPSILON {
                point[var] = point[var].round();
            }
        }
        // Only a relaxation can tell that a point must be so far out that its rows cannot be checked.
        let is_far_out =
            |(var, &value): (usize, &f64)| is_at_far_bound(value, problem.lower[var], problem.upper[var]);
        if origin != Origin::Relaxation && point.iter().enumerate().any(is_far_out) {
            return Ok(CandidateStatus::Infeasible);
        }
        let expanded = self.space.mapping.expand(&point);
        let may_polish = self.own.meter.polishing as f64 <= POLISH_SHARE * self.work() as f64;
        // Large values have lost digits to big Ms and cuts. The user's own rows give them back.
        let is_rough = |value: &f64| value.abs() >= LARGE && *value != floor(*value);
        if (may_polish || self.own.meter.polishing < SHORT_SEARCH)
            && !self.space.integers.is_empty()
            && expanded.iter().any(is_rough)
            && !self.cuts_off(problem.objective(&point))
            && let Polished::Point(polished) = self.polish(&point)
        {
            return self.offer_in_user_variables(polished, origin);
        }
        let status = self.offer_in_user_variables(expanded, origin)?;
        if matches!(status, CandidateStatus::Infeasible)
            && may_polish
            && let Polished::Point(polished) = self.polish(&point)
        {
            return self.offer_in_user_variables(polished, origin);
        }
        Ok(status)
    }

    pub fn offer_in_user_variables(
        &mut self,
        point: Vec<f64>,
        origin: Origin,
    ) -> Result<CandidateStatus, Error> {
        self.own.meter.other +=
            2 * (self.space.problem.rows.nonzeros() + self.space.mapping.constant.len()) as u64;
        let origin = self.credit(origin);
        self.with_state(|job, state, bounds| job.offer(state, point, Source { origin, bounds: Some(bounds) }))
    }

    /// The best solution, in the user's variables, that has the point's integer values.
    pub fn polish(&mut self, point: &[f64]) -> Polished {
        self.job.polish(&self.state, self.space.mapping.expand(point), &mut self.own.meter.polishing)
    }

    /// The ray of an unbounded relaxation in the user's variables, with a largest entry of size one.
    pub fn ray(&self) -> Vec<f64> {
        let mut ray = self.space.mapping.expand_ray(self.lp.simplex.ray());
        let largest =
            |rates: &[f64]| rates.iter().fold(f64::MIN_POSITIVE, |largest, rate| rate.abs().max(largest));
        let unit = largest(&ray[..self.job.user_vars()]);
        ray.iter_mut().for_each(|rate| *rate /= unit);
        ray
    }

    /// Offers the relaxation's ray. Returns nothing if it passes, or else whether new rows now stand in its way.
    pub fn block_ray(&mut self) -> Result<Option<bool>, Error> {
        let (ray, origin) = (self.ray(), self.credit(Origin::Relaxation));
        let status = self.with_state(|job, state, bounds| {
            job.offer_ray(state, &ray, Source { origin, bounds: Some(bounds) })
        })?;
        Ok(if let CandidateStatus::CutOff(rows) = status { Some(self.enforce(&rows)) } else { None })
    }
}
