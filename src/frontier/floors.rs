//! Where the frontier starts if there are required places or district floors, and why it may have no start.

use std::sync::Arc;

use super::Error;
use super::archive::Archive;
use crate::instance::{Protected, Site};
use crate::master::{Cheapest, Job, Solution, cheapest_plan};
use crate::recourse::Choice;

/// Gives the archive the cheapest plan that meets the floors, and returns its parts. `None` if there are no floors.
pub(super) fn start(job: &Job<'_>, archive: &mut Archive<'_>) -> Result<Option<Vec<Arc<Choice>>>, Error> {
    if job.network.floors.is_empty() {
        return Ok(None);
    }
    let Cheapest { plan, least_cost } = cheapest_plan(job)?;
    let solution = plan.as_ref().map(|plan| Solution::of(&job.network, plan));
    let cost = solution.as_ref().map(|solution| solution.cost);
    solution.into_iter().for_each(|solution| archive.offer(solution));
    let money = |cost| job.instance.money(cost * job.network.cost_step);
    let cause = match least_cost {
        Some(least) if !archive.known.points().is_empty() => {
            archive.prove((least - 1).min(job.top), job.barred);
            return Ok(plan);
        }
        Some(least) if least > job.top => {
            let exactly = if cost == Some(least) { "" } else { "at least " };
            format!("the budget is too small for {}: that costs {exactly}{}", wanted(job), money(least))
        }
        Some(_) => format!("the run ended before it found a plan for {}; give it more time", wanted(job)),
        None => format!("alternatives leave no plan for {}: {}", wanted(job), contested(job)),
    };
    Err(Error::Invalid(cause))
}

fn wanted(job: &Job<'_>) -> &'static str {
    let is_place = job.instance.requirements().iter().map(|own| matches!(own.protected, Protected::Place(_)));
    match (is_place.clone().any(|is| is), is_place.clone().all(|is| is)) {
        (true, true) => "the required places",
        (true, false) => "the required places and the district floor",
        (false, _) => "the district floor",
    }
}

/// Who is left out by the plan that opens every site with no alternative, and the first of each choice.
fn contested(job: &Job<'_>) -> String {
    let is_open = |site: Site| job.instance.alternatives(site).all(|other| other > site);
    format!("with the first site of each choice, {}", job.instance.shortfall(is_open).unwrap_or_default())
}
