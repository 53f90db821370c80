//! Independent blocks: parts of the presolved problem that share no row (Gamrath, Koch, Martin, Miltenberger and
//! Weninger 2015).
//!
//! One tree over all of them has the product of their trees' sizes, and a tree for each has the sum. The blocks' searches
//! take turns of counted work. Their bounds add up to that of the whole, and their solutions join into one, which passes
//! the gate like any other. No block has a gap or a cutoff of its own: these hold for the sum.
//!
//! - `split`: the connected parts, each as a problem of its own.
//! - `block`: the search of one part, which pauses between its turns.
//! - `turns`: which blocks go next, and for how long.
//! - `whole`: what the blocks have found and proven together.

mod block;
mod split;
mod turns;
mod whole;

use block::Block;
use turns::Turns;
pub(crate) use whole::Verdict;
use whole::Whole;

use crate::Error;
use crate::job::{Job, SearchState};
use crate::reformulation::Reformulation;
use crate::search::Limits;
use crate::settings::Feature;
use crate::subproblem::Root;

/// Solves the root's problem block by block, or as much of it as should be. What that takes is deducted from the limits.
/// The rows must be the whole truth, as for dual reductions.
pub(crate) fn solve(
    job: &Job,
    root: &Root,
    state: &mut SearchState,
    limits: &mut Limits,
) -> Result<Verdict, Error> {
    let parts = if may_split(job) { split::parts(job, &root.space) } else { Vec::new() };
    if parts.is_empty() {
        return Ok(Verdict::Whole);
    }
    let linear = Reformulation::default();
    let jobs: Vec<Job> = parts.iter().map(|part| part.job(job, &linear)).collect();
    let mut blocks: Vec<Block> =
        parts.iter().zip(&jobs).map(|(part, job)| Block::new(part, job, &root.pseudocosts)).collect();
    if let Some(incumbent) = state.incumbent() {
        let point = root.space.mapping.select(&incumbent.values);
        blocks.iter_mut().try_for_each(|block| block.start_from(&point))?;
    }
    let (turns, mut whole) = (Turns::new(job, *limits)?, Whole::new(job, root, state));
    let verdict = take_turns(&mut blocks, &turns, &mut whole);
    *limits = turns.left(&blocks);
    whole.finish(&blocks, verdict)
}

/// An observer is shown one tree, and a pool its solutions. Only the tree enforces a big-M row that was replaced.
fn may_split(job: &Job) -> bool {
    let settings = job.settings;
    settings.uses(Feature::Blocks)
        && settings.observer.is_none()
        && settings.pool_size <= 1
        && settings.node_limit != Some(0)
        && job.reformulation.replaced.is_empty()
}

fn take_turns(blocks: &mut [Block], turns: &Turns, whole: &mut Whole) -> Result<Verdict, Error> {
    loop {
        if let Some(last) = turns.last_for_main_tree(blocks) {
            return Ok(Verdict::Rest(whole.rest(blocks, last)));
        }
        for batch in turns.next_round(blocks, whole.allowed_gap()) {
            turns.take(blocks, &batch)?;
            if let Some(verdict) = whole.review(blocks)? {
                return Ok(verdict);
            }
            if let Some(status) = turns.reached_limit(blocks) {
                return Ok(whole.stopped(status));
            }
        }
    }
}
