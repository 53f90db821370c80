//! The epsilon-constraint method (Laumanns, Thiele and Zitzler 2006). Exact, for any [`Problem`].
//!
//! Minimise the second objective under a budget on the first, then set the budget one step under the point
//! found. The budget falls at every turn, so the sweep ends. A point that was only weakly non-dominated is
//! displaced by the next, so most points take one solve, not the two of a lexicographic search.

use super::run::{Run, Step};
use super::{Objective, Problem, Steps};

pub(super) fn sweep<P: Problem>(run: &mut Run<'_, P>) -> Step<(), P> {
    let (lowest, highest) = run.frontier.budgets().clone().into_inner();
    let mut found = run.lexicographic(Objective::Second, [highest, Steps::MAX])?;
    let mut last_second = None;
    while let Some(mut point) = found {
        // A tie may be the start of a long plateau, which one solve crosses. So it does at the range's end,
        // where no later point would show the last to be dominated.
        if last_second == Some(point.objectives[1]) || point.objectives[0] <= lowest {
            point = run.minimize(Objective::First, point.objectives)?.unwrap_or(point);
        }
        let [first, second] = point.objectives;
        if first <= lowest {
            break;
        }
        last_second = Some(second);
        found = run.minimize(Objective::Second, [first - 1, Steps::MAX])?;
    }
    Ok(())
}
