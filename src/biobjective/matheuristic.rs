//! The matheuristic of Nazemi, Parragh and Gutjahr 2022. Heuristic, for problems with binary decisions.
//!
//! It is the epsilon sweep, but each budget is searched only near the last point: RINS (Danna, Rothberg and
//! Le Pape 2005) fixes the decisions on which that point and the new relaxation agree. Where that search runs
//! out of nodes, local branching (Fischetti and Lodi 2003) goes on around the best point. Limits are counted
//! in nodes, so a run repeats exactly.

use super::run::{Best, Run, Step};
use super::{End, Objective, Problem, Scope, Steps};

const DEFAULT_NODES: u64 = 50;
const DEFAULT_RADIUS: usize = 4;

/// How hard one neighbourhood is searched.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub(super) nodes: u64,
    pub(super) radius: usize,
}

impl Default for Effort {
    fn default() -> Self {
        Self { nodes: DEFAULT_NODES, radius: DEFAULT_RADIUS }
    }
}

pub(super) fn sweep<P: Problem>(run: &mut Run<'_, P>, effort: Effort) -> Step<(), P> {
    let (lowest, highest) = run.frontier.budgets().clone().into_inner();
    let mut found = search_anywhere(run, [highest, Steps::MAX], effort)?;
    if let Some(point) = &found {
        found = run.search(Objective::First, point.objectives, Scope::Whole, Some(effort.nodes))?.0;
    }
    while let Some(last) = found.filter(|last| last.objectives[0] > lowest) {
        found = search_near(run, &last.solution, [last.objectives[0] - 1, Steps::MAX], effort)?;
    }
    Ok(())
}

fn search_near<P: Problem>(
    run: &mut Run<'_, P>,
    last: &P::Solution,
    limits: [Steps; 2],
    effort: Effort,
) -> Step<Best<P>, P> {
    let nodes = Some(effort.nodes);
    let (mut best, end) = run.search(Objective::Second, limits, Scope::Rins { guide: last }, nodes)?;
    if end == End::NodeLimit || best.is_none() {
        let centre = best.as_ref().map_or(last, |best| &best.solution);
        let ball = Scope::LocalBranching { centre, radius: effort.radius };
        best = run.search(Objective::Second, limits, ball, nodes)?.0;
    }
    if best.is_none() {
        best = search_anywhere(run, limits, effort)?;
    }
    Ok(best)
}

/// Some solution within the limits. Only a finished search of the whole may say that there is none.
fn search_anywhere<P: Problem>(run: &mut Run<'_, P>, limits: [Steps; 2], effort: Effort) -> Step<Best<P>, P> {
    match run.search(Objective::Second, limits, Scope::Whole, Some(effort.nodes))? {
        (None, End::NodeLimit) => run.minimize(Objective::Second, limits),
        (best, _) => Ok(best),
    }
}
