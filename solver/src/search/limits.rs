//! How far one call of a search may go.

use super::node::Node;
use crate::settings::Settings;

/// Past this share of the memory limit the search goes depth first.
const MEMORY_SAVING_SHARE: f64 = 0.75;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub nodes: u64,
    /// It ends between two nodes, or two steps of the main root, after `work`; and anywhere after `hard_work`.
    pub work: u64,
    pub hard_work: u64,
    /// Of the open nodes.
    pub bytes: usize,
}

impl Limits {
    pub const NONE: Limits =
        Limits { nodes: u64::MAX, work: u64::MAX, hard_work: u64::MAX, bytes: usize::MAX };

    pub fn of(settings: &Settings) -> Self {
        let work = settings.work_limit.unwrap_or(u64::MAX);
        Limits {
            nodes: settings.node_limit.unwrap_or(u64::MAX),
            work,
            hard_work: work,
            bytes: settings.memory_limit.unwrap_or(usize::MAX),
        }
    }

    /// What is left after so many nodes and so much work.
    pub fn after(self, nodes: u64, work: u64) -> Self {
        Limits {
            nodes: self.nodes.saturating_sub(nodes),
            work: self.work.saturating_sub(work),
            hard_work: self.hard_work.saturating_sub(work),
            ..self
        }
    }

    /// Whether open nodes of this size call for a depth-first search.
    pub fn is_short_of_memory(&self, bytes: usize) -> bool {
        bytes as f64 > MEMORY_SAVING_SHARE * self.bytes as f64
    }

    /// How many nodes may be opened before the next look at the memory: their children take a sixteenth of the limit.
    pub fn node_batch(&self, bytes: usize, open_nodes: u64) -> u64 {
        let per_node = (bytes as u64 / open_nodes.max(1)).max(size_of::<Node>() as u64);
        self.nodes.min(1 + self.bytes as u64 / 16 / per_node)
    }
}
