//! The user's [plug-ins](crate::plugin). They stay for every later solve, and are called before the engine's own, whichever
//! features are switched off.

use std::sync::Arc;

use super::Solver;
use crate::plugin::{Brancher, Heuristic, NodeSelector, Plugins, Relaxator, Separator};

impl Solver {
    /// Adds a source of cuts.
    pub fn add_separator(&mut self, separator: impl Separator + 'static) {
        self.plugins_mut().separators.push(Box::new(separator));
    }

    /// Adds a way to find solutions.
    pub fn add_heuristic(&mut self, heuristic: impl Heuristic + 'static) {
        self.plugins_mut().heuristics.push(Box::new(heuristic));
    }

    /// Adds a branching rule. Rules are asked in the order in which they were added, and that of the settings last.
    pub fn add_brancher(&mut self, brancher: impl Brancher + 'static) {
        self.plugins_mut().branchers.push(Box::new(brancher));
    }

    /// Adds a source of bounds.
    pub fn add_relaxator(&mut self, relaxator: impl Relaxator + 'static) {
        self.plugins_mut().relaxators.push(Box::new(relaxator));
    }

    /// Takes the nodes in this order, in place of that of the settings.
    pub fn set_node_selector(&mut self, selector: impl NodeSelector + 'static) {
        self.plugins_mut().selector = Some(Arc::new(selector));
    }

    fn plugins_mut(&mut self) -> &mut Plugins {
        self.paused = None;
        Arc::make_mut(&mut self.plugins)
    }
}
