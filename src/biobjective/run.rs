//! The state that all methods share while they run.

use super::{End, Frontier, Objective, Point, Problem, Query, Scope, Steps};

/// Why a method returns early.
pub(super) enum Halt<E> {
    Stopped,
    Failed(E),
}

/// The result of one step of a method on the problem `P`.
pub(super) type Step<T, P> = Result<T, Halt<<P as Problem>::Error>>;

/// The best point known within a query's limits, if there is one.
pub(super) type Best<P> = Option<Point<<P as Problem>::Solution>>;

/// A problem and all that its answers have shown so far.
pub(super) struct Run<'a, P: Problem> {
    pub(super) problem: &'a mut P,
    pub(super) frontier: Frontier<P::Solution>,
}

impl<P: Problem> Run<'_, P> {
    /// Asks one question, unless the bounds already answer it. The point returned is always within the limits,
    /// whatever the problem says, so a method that tightens them cannot loop.
    pub(super) fn search(
        &mut self,
        objective: Objective,
        limits: [Steps; 2],
        scope: Scope<'_, P::Solution>,
        node_limit: Option<u64>,
    ) -> Step<(Best<P>, End), P> {
        let start = self.frontier.best(objective, limits);
        let mut better = limits;
        if let Some(start) = start {
            better[objective.index()] = start.objectives[objective.index()] - 1;
        }
        let mut end = End::Finished;
        if !self.frontier.excludes(better) {
            let query = Query { objective, limits, scope, start, node_limit };
            let answer = self.problem.minimize(&query).map_err(Halt::Failed)?;
            if let Some(point) = answer.best {
                self.frontier.insert(point);
            }
            self.frontier.prove(objective, limits, answer.bound);
            if self.frontier.bounds_meet_points() {
                let is_confirmed = self.problem.confirm(&self.frontier).map_err(Halt::Failed)?;
                self.frontier.set_confirmed(is_confirmed);
            }
            self.problem.observe(&self.frontier);
            end = answer.end;
        }
        match end {
            End::Stopped => Err(Halt::Stopped),
            _ => Ok((self.frontier.best(objective, limits).cloned(), end)),
        }
    }

    /// The best of all solutions in one objective.
    pub(super) fn minimize(&mut self, objective: Objective, limits: [Steps; 2]) -> Step<Best<P>, P> {
        Ok(self.search(objective, limits, Scope::Whole, None)?.0)
    }

    /// The best in one objective and, among those, in the other: a non-dominated point.
    pub(super) fn lexicographic(&mut self, objective: Objective, limits: [Steps; 2]) -> Step<Best<P>, P> {
        match self.minimize(objective, limits)? {
            Some(point) => self.minimize(objective.other(), point.objectives),
            None => Ok(None),
        }
    }
}
