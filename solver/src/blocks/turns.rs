//! Which blocks go next, and for how long.
//!
//! Each block first gets a short turn, the small ones first. Then those without a solution go on, so that a stop soon
//! leaves a whole one. After that all with a gap worth closing get equal turns, so that a hard one starves no other.
//! Threads take the turns of different blocks, which share nothing, so every run gives the same result.

use rayon::prelude::*;

use super::block::{Block, Stage};
use crate::Error;
use crate::clock::{NOTICEABLE_WORK, TURN_WORK};
use crate::job::Job;
use crate::outcome::Status;
use crate::parallel::thread_pool;
use crate::search::Limits;

/// A first turn, for each variable and entry of the block: about what a root takes, and all that most tiny blocks need.
const FIRST_WORK_PER_ENTRY: u64 = 5_000;
/// The turns of each thread between two looks at the whole, so that turns of unequal length even out.
const BATCH_TURNS: u64 = 4;

pub(super) struct Turns<'a> {
    job: &'a Job<'a>,
    limits: Limits,
    pool: Option<rayon::ThreadPool>,
}

impl<'a> Turns<'a> {
    pub fn new(job: &'a Job<'a>, limits: Limits) -> Result<Self, Error> {
        let threads = job.settings.threads;
        Ok(Turns { job, limits, pool: (threads > 1).then(|| thread_pool(threads)).transpose()? })
    }

    /// The limits, less the work and the nodes under the root that the blocks have taken.
    pub fn left(&self, blocks: &[Block]) -> Limits {
        let total = |count: fn(&Block) -> u64| blocks.iter().map(count).sum();
        self.limits.after(total(|block| block.counters.nodes), total(|block| block.counters.work))
    }

    /// The nodes that may still be opened under the root.
    fn spare_nodes(&self, blocks: &[Block]) -> u64 {
        self.left(blocks).nodes.saturating_sub(1)
    }

    pub fn reached_limit(&self, blocks: &[Block]) -> Option<Status> {
        let all_need_nodes = positions(blocks, |block| !block.needs_node).is_empty();
        let reached = [
            (Status::TimeLimit, self.job.stop.is_due()),
            (Status::NodeLimit, all_need_nodes && self.spare_nodes(blocks) == 0),
            (Status::WorkLimit, self.left(blocks).work == 0),
            (Status::MemoryLimit, bytes(blocks) > self.limits.bytes),
        ];
        reached.into_iter().find(|limit| limit.1).map(|limit| limit.0)
    }

    /// The only block that is left, if it has not begun, or would leave threads idle.
    pub fn last_for_main_tree(&self, blocks: &[Block]) -> Option<usize> {
        let [last] = positions(blocks, |_| true)[..] else { return None };
        (blocks[last].stage == Stage::Waiting || self.pool.is_some()).then_some(last)
    }

    /// The blocks that get a turn, in batches. The whole may end with `allowed_gap` between its objective and its bound.
    pub fn next_round(&self, blocks: &[Block], allowed_gap: f64) -> Vec<Vec<usize>> {
        let Some((largest, others)) = blocks.split_last() else { return Vec::new() };
        let (all, has_nodes) = (positions(blocks, |_| true), self.spare_nodes(blocks) > 0);
        // The largest block waits a while for the others to be solved, so that it can be the main tree.
        let has_head_start = largest.stage == Stage::Waiting
            && others.iter().map(|block| block.counters.work).sum::<u64>()
                < NOTICEABLE_WORK + FIRST_WORK_PER_ENTRY * largest.part.size();
        let (share, threads) = (allowed_gap / all.len() as f64, self.job.settings.threads.max(1));
        let rounds = [
            positions(others, |block| block.stage == Stage::Waiting),
            // One round of many blocks would outlast the head start.
            positions(others, |_| has_head_start && has_nodes).into_iter().take(threads).collect(),
            positions(blocks, |block| block.stage == Stage::Waiting),
            positions(blocks, |block| !has_nodes && !block.needs_node),
            positions(blocks, |block| block.point.is_empty()),
            positions(blocks, |block| block.objective - block.bound > share),
        ];
        let most = BATCH_TURNS * TURN_WORK * threads as u64;
        let (mut batches, mut work) = (Vec::new(), most);
        for at in rounds.into_iter().find(|round| !round.is_empty()).unwrap_or(all) {
            if work >= most {
                batches.push(Vec::new());
                work = 0;
            }
            work += turn_work(&blocks[at]);
            batches.last_mut().into_iter().for_each(|batch| batch.push(at));
        }
        batches
    }

    /// Gives a turn to each block of a batch, whose positions rise. They share what is left of each limit.
    pub fn take(&self, blocks: &mut [Block], batch: &[usize]) -> Result<(), Error> {
        let (left, nodes, count) = (self.left(blocks), self.spare_nodes(blocks), batch.len() as u64);
        let spare_bytes = left.bytes.saturating_sub(bytes(blocks)) as u64;
        let take_turn = |(place, block): (u64, &mut Block)| {
            let share = |amount: u64| amount / count + u64::from(place < amount % count);
            let turn = Limits {
                nodes: share(nodes),
                work: turn_work(block).min(share(left.work)),
                hard_work: share(left.hard_work),
                bytes: block.bytes + share(spare_bytes) as usize,
            };
            block.take_turn(turn)
        };
        let chosen = blocks.iter_mut().enumerate().filter(|entry| batch.binary_search(&entry.0).is_ok());
        let turns: Vec<_> = (0..).zip(chosen.map(|entry| entry.1)).collect();
        match &self.pool {
            Some(pool) => pool.install(|| turns.into_par_iter().with_max_len(1).try_for_each(take_turn)),
            None => turns.into_iter().try_for_each(take_turn),
        }
    }
}

fn turn_work(block: &Block) -> u64 {
    if block.stage == Stage::Waiting {
        TURN_WORK.min(FIRST_WORK_PER_ENTRY * block.part.size())
    } else {
        TURN_WORK
    }
}

fn bytes(blocks: &[Block]) -> usize {
    blocks.iter().map(|block| block.bytes).sum()
}

/// Of the pending blocks that pass a test.
fn positions(blocks: &[Block], test: impl Fn(&Block) -> bool) -> Vec<usize> {
    (0..blocks.len()).filter(|&at| blocks[at].is_pending() && test(&blocks[at])).collect()
}
