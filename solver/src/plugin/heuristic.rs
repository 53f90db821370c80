//! Heuristics: ways to find good solutions before the tree reaches them.

use dyn_clone::DynClone;

use super::node::NodeView;
use super::probing::ProbingView;
use crate::Error;
use crate::clock::USUAL_SHARE;

/// A moment at which heuristics may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// In the pauses of a slow first relaxation. There is no point yet.
    BeforeRelaxation,
    /// After each relaxation with a fractional solution, so only for what is cheap.
    AfterRelaxation,
    /// Once for each fractional node, when its cuts are over, and between the rounds of a long root. With several threads,
    /// these calls move to threads of their own.
    AfterCuts,
    /// After a new incumbent.
    NewIncumbent,
}

/// Looks for solutions. All it can do is offer points, and each is checked, so it cannot make the answer wrong.
pub trait Heuristic: DynClone + Send + Sync {
    /// Tries once. Whatever it does to the node is undone afterwards. An error ends the solve.
    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error>;

    /// The share of the search's work that it should have, or zero if it is not to run at this moment. By default it has
    /// 5 %, after a node's cuts.
    ///
    /// It is called while `its work < share * luck * search work`, where
    /// `luck = 1/2 + 2 (successes + 1) / (calls + 1)`, and the search's work leaves out that of all heuristics. So an
    /// infinite share runs every time.
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        let _ = node;
        if timing == Timing::AfterCuts { USUAL_SHARE } else { 0.0 }
    }

    /// Whether to call it again at the same node, for as long as it is behind its share. Every thread may run such a one.
    fn repeats(&self) -> bool {
        false
    }

    /// Whether what it has learnt holds after a restart too, as it says nothing of single variables or rows. If not, a restart
    /// replaces it by a new copy.
    fn outlasts_restart(&self) -> bool {
        false
    }

    /// Whether it is one long search that goes on from call to call. Only one thread then runs it, and its share does not
    /// depend on luck.
    fn is_background(&self) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(Heuristic);
