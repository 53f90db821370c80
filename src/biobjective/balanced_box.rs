//! The balanced box method (Boland, Charkhgard and Savelsbergh 2015). Exact, for any [`Problem`].
//!
//! Two non-dominated points span a box that holds every point between them. Cut it at half its height: the
//! leftmost point of the lower half, and the lowest point to the left of that, span two smaller boxes, and
//! nothing lies between those. The largest box goes first. Only a box's upper sides need be imposed, since a
//! solution beyond the others would dominate a corner.

use std::collections::BinaryHeap;

use super::run::{Run, Step};
use super::{Objective, Problem, Steps};

/// Ordered by area.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rectangle {
    area: Steps,
    top_left: [Steps; 2],
    bottom_right: [Steps; 2],
}

impl Rectangle {
    fn between(top_left: [Steps; 2], bottom_right: [Steps; 2]) -> Option<Self> {
        let (width, height) = (bottom_right[0] - top_left[0], top_left[1] - bottom_right[1]);
        (width > 0 && height > 0).then(|| Self { area: width.saturating_mul(height), top_left, bottom_right })
    }
}

pub(super) fn sweep<P: Problem>(run: &mut Run<'_, P>) -> Step<(), P> {
    let (lowest, highest) = run.frontier.budgets().clone().into_inner();
    let Some(right_end) = run.lexicographic(Objective::Second, [highest, Steps::MAX])? else {
        return Ok(());
    };
    let mut left_end = None;
    if lowest > Steps::MIN {
        left_end = run.lexicographic(Objective::Second, [lowest, Steps::MAX])?;
    }
    if left_end.is_none() {
        left_end = run.lexicographic(Objective::First, [highest, Steps::MAX])?;
    }

    let mut boxes = BinaryHeap::new();
    boxes.extend(left_end.and_then(|left_end| Rectangle::between(left_end.objectives, right_end.objectives)));
    while let Some(Rectangle { top_left, bottom_right, .. }) = boxes.pop() {
        let middle = bottom_right[1] + (top_left[1] - bottom_right[1]) / 2;
        let lower = run.lexicographic(Objective::First, [bottom_right[0], middle])?;
        let lower = lower.map_or(bottom_right, |point| point.objectives);
        let upper = run.lexicographic(Objective::Second, [lower[0] - 1, top_left[1]])?;
        // A problem that stops at a gap may since have beaten a corner. Each new box must still be smaller.
        if lower[0] > top_left[0] {
            boxes.extend(Rectangle::between(lower, bottom_right));
        }
        boxes.extend(upper.and_then(|upper| Rectangle::between(top_left, upper.objectives)));
    }
    Ok(())
}
