//! A user's callback in a solve that stands in for the user's problem, as each solve of a frontier does.

use super::{
    Branching, Callback, Candidate, Context, Contexts, NodeInfo, Progress, Relaxation, Reply, SearchInfo,
};
use crate::CallbackError;

/// Hands every context on to a callback whose objective is `offset + factor * z`, where `z` is the solve's.
///
/// The callback sees objectives and bounds in its own terms. The bounds and estimates that it gives are dropped,
/// since it is not told which objective the solve has.
pub struct StandIn<'a> {
    callback: &'a dyn Callback,
    factor: f64,
    offset: f64,
}

impl<'a> StandIn<'a> {
    /// A negative factor turns the sense around.
    pub fn new(callback: &'a dyn Callback, factor: f64, offset: f64) -> Self {
        Self { callback, factor, offset }
    }

    fn shown(&self, objective: f64) -> f64 {
        self.offset + self.factor * objective
    }

    fn node<'n>(&self, node: NodeInfo<'n>) -> NodeInfo<'n> {
        NodeInfo { bound: self.shown(node.bound), objective: self.shown(node.objective), ..node }
    }

    /// Invokes the callback with the context that `context` makes of the restated progress.
    fn ask<'p: 'r, 'r>(
        &self,
        search: SearchInfo<'p>,
        reply: &'r mut Reply,
        context: impl FnOnce(Progress<'r>) -> Context<'r>,
    ) -> Result<(), CallbackError> {
        let incumbent = search.incumbent.map(|(objective, values)| (self.shown(objective), values));
        let search = SearchInfo { bound: self.shown(search.bound), incumbent, ..search };
        self.callback.invoke(context(Progress { search, reply }))
    }
}

impl Callback for StandIn<'_> {
    fn contexts(&self) -> Contexts {
        self.callback.contexts()
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        let reply = match context {
            Context::Progress(Progress { search, reply }) => {
                return self.ask(search, reply, Context::Progress);
            }
            Context::Candidate(Candidate { progress, values, is_ray, objective, origin }) => {
                let objective = self.shown(objective);
                return self.ask(progress.search, progress.reply, |progress| {
                    Context::Candidate(Candidate { progress, values, is_ray, objective, origin })
                });
            }
            Context::Relaxation(Relaxation { progress: Progress { search, reply }, node }) => {
                let node = self.node(node);
                self.ask(search, reply, |progress| Context::Relaxation(Relaxation { progress, node }))?;
                reply
            }
            Context::Branching(Branching { progress: Progress { search, reply }, node }) => {
                let node = self.node(node);
                self.ask(search, reply, |progress| Context::Branching(Branching { progress, node }))?;
                reply
            }
        };
        reply.node_bounds.clear();
        reply.branches.iter_mut().for_each(|branch| (branch.bound, branch.estimate) = (None, None));
        Ok(())
    }
}
