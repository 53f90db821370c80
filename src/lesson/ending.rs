//! Why a node was closed, and how a solve ended, in words that claim no more than was proven.

use tailcut_solver::{Outcome, PruneReason, Sense, Status};

use super::tree::{Fate, Node};
use super::words::NumberFormat;
use crate::report::text::{counted, percent, trimmed};

/// A relative gap that round-off alone may leave.
const NEGLIGIBLE_GAP: f64 = 1e-6;

/// What the engine knew of a node when it closed it.
pub(super) struct Pruning {
    pub(super) reason: PruneReason,
    pub(super) bound: f64,
    pub(super) rounded_bound: f64,
    pub(super) objective_step: Option<f64>,
    pub(super) incumbent: Option<f64>,
}

impl Pruning {
    pub(super) fn fate(&self) -> Fate {
        match self.reason {
            PruneReason::Bound => Fate::Bounded,
            PruneReason::Integral => Fate::Solved,
            PruneReason::NoImprovement => Fate::NoBetter,
            PruneReason::Infeasible => Fate::Infeasible,
            _ => Fate::Refused,
        }
    }

    pub(super) fn why(&self, sense: Sense, number: NumberFormat<'_>) -> String {
        match (self.fate(), self.incumbent) {
            (Fate::Bounded, Some(incumbent)) => self.compare(incumbent, sense, number),
            (Fate::Bounded, None) => format!("its bound of {} does not reach the cutoff", number(self.bound)),
            (Fate::Solved, _) => "its relaxation is a solution, so nothing left in it is better".into(),
            (Fate::NoBetter, Some(incumbent)) => {
                format!("nothing left in it beats the incumbent's {}", number(incumbent))
            }
            (Fate::NoBetter, None) => "it holds nothing better than what lies elsewhere".into(),
            (Fate::Infeasible, _) => "it holds no solution".into(),
            _ => "the callback said so".into(),
        }
    }

    /// A bound that looks better than the incumbent needs its reason.
    fn compare(&self, incumbent: f64, sense: Sense, number: NumberFormat<'_>) -> String {
        let beats =
            |bound: f64| sense.sign() * (bound - incumbent) < 0.0 && number(bound) != number(incumbent);
        let (bound, beaten) = (number(self.bound), format!("the incumbent's {}", number(incumbent)));
        match self.objective_step {
            _ if !beats(self.bound) => format!("its bound of {bound} cannot beat {beaten}"),
            Some(step) if !beats(self.rounded_bound) => format!(
                "the objective moves in steps of {}, so its bound of {bound} rounds {} to {}, which cannot beat {beaten}",
                number(step),
                if sense == Sense::Maximize { "down" } else { "up" },
                number(self.rounded_bound)
            ),
            _ => format!("its bound of {bound} is within the solver's tolerance of {beaten}"),
        }
    }
}

/// How a solve ended, and after how much.
pub(super) fn outcome_in_words(outcome: &Outcome, number: NumberFormat<'_>) -> String {
    let (nodes, bound) = (counted(outcome.counters().nodes as usize, "node"), number(outcome.bound()));
    let left = match outcome.gap() {
        _ if !outcome.bound().is_finite() => "no bound".into(),
        gap if !gap.is_finite() => format!("the bound at {bound}"),
        gap if gap < 1e-3 => format!("the bound at {bound}, a gap of {}", percent(gap)),
        gap => format!("the bound at {bound}, a gap of {} %", trimmed(100.0 * gap, 2)),
    };
    match (outcome.status(), outcome.objective().map(number)) {
        (Status::Optimal, Some(objective)) if objective == bound => {
            format!("The bound meets the incumbent: {objective} is optimal, after {nodes}.")
        }
        (Status::Optimal, Some(objective)) if outcome.gap() <= NEGLIGIBLE_GAP => {
            format!(
                "The bound of {bound} is within tolerance of the incumbent: {objective} is optimal, after {nodes}."
            )
        }
        (Status::Optimal, Some(objective)) => {
            format!(
                "Stopped within the gap that is allowed, after {nodes}: the incumbent is at {objective} and {left}."
            )
        }
        (Status::Infeasible | Status::Unbounded, _) if outcome.counters().nodes == 0 => {
            format!("The model is {}, as shown before any node.", outcome.status().name())
        }
        (Status::Infeasible | Status::Unbounded, _) => {
            format!("The model is {}, as shown in {nodes}.", outcome.status().name())
        }
        (_, Some(objective)) => {
            format!("Stopped after {nodes}, with the incumbent at {objective} and {left}.")
        }
        (_, None) => format!("Stopped after {nodes}, with no solution and {left}."),
    }
}

/// The engine counts a node each time that it takes one up. This says why the tree has another number, if it has.
pub(super) fn size_in_words(outcome: &Outcome, nodes: &[Node], is_whole_story: bool) -> Option<String> {
    let size = counted(nodes.len(), "node");
    let opened = nodes.iter().filter(|node| node.was_opened).count();
    if !is_whole_story {
        return Some(format!("The tree shows only the first {size}."));
    }
    let unopened = match nodes.len() - opened {
        0 => None,
        1 => Some("1 was never taken up".to_owned()),
        count => Some(format!("{count} were never taken up")),
    };
    let repeated =
        (outcome.counters().nodes as usize > opened).then(|| "some were taken up again".to_owned());
    let reasons: Vec<String> = unopened.into_iter().chain(repeated).collect();
    (!reasons.is_empty()).then(|| format!("The tree has {size}, of which {}.", reasons.join(" and ")))
}
