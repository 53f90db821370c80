//! The exact search of one core: an enumeration, after splitting the core where that pays.
//!
//! The best weights may rest on half of one large move, which hundreds of small ones must then make up for. With that move and
//! without it, other weights do far better. So a core with too many moves is split, if that lifts one part enough.

use super::core::Core;
use super::dual::{Dual, maximize_bound};
use super::enumerate::Enumeration;
use super::goal::Goal;
use crate::master::Solution;
use crate::risk::Risk;

/// With more moves than this, an enumeration gets only so many nodes before the core is split. The tests' cores are small, and
/// must be split too.
const WIDE_MOVES: usize = if cfg!(test) { 4 } else { 128 };
const SPLIT_NODES: u64 = if cfg!(test) { 2 } else { 1 << 15 };
/// A split must lift one part by this share of the room for those moves. Each half has a search for weights to pay for.
const MIN_LIFT: f64 = 0.3;
/// The most splits in a row, each of which holds two cores.
const MAX_SPLITS: u32 = 32;

/// The enumeration of one attempt, with the work that is left for it.
pub(super) struct Search<'a, 'b> {
    pub(super) goal: &'b mut Goal<'a>,
    pub(super) incumbent: &'b Solution,
    pub(super) nodes: u64,
    pub(super) steps: usize,
}

impl<'a> Search<'a, '_> {
    /// Raises a core's lower bound. No sum is `expected` under some risk.
    pub(super) fn close(
        &mut self,
        core: &Core<'a>,
        dual: &Dual,
        [mut lower_bound, expected]: [Risk; 2],
        splits: u32,
    ) -> Risk {
        let mut enumeration = Enumeration::new(core, &dual.weights, self.steps);
        let room = enumeration.priced.room_for(WIDE_MOVES).max(1.0);
        if dual.bound + room < self.goal.cutoff() && splits < MAX_SPLITS {
            lower_bound = self.deepen(&mut enumeration, [lower_bound, expected], SPLIT_NODES);
            let is_open = lower_bound < self.goal.level && self.nodes > 0 && !self.goal.job.stop.is_due();
            if let Some(lopsided) = is_open.then(|| enumeration.most_lopsided(room)).flatten() {
                let mut parts = core.split(lopsided).map(|mut part| {
                    let start = (self.incumbent, dual.weights[0].clone());
                    (maximize_bound(&mut part, self.goal, start, self.steps, true), part)
                });
                parts.sort_by(|a, b| a.0.bound.total_cmp(&b.0.bound));
                if parts[1].0.bound >= dual.bound + MIN_LIFT * room {
                    let close = |(dual, part): &(Dual, Core<'a>)| match self
                        .goal
                        .job
                        .least_risk(dual.bound)
                        .max(lower_bound)
                    {
                        known if known >= self.goal.level => known,
                        known => self.close(part, dual, [known, 0], splits + 1),
                    };
                    return parts.iter().map(close).fold(Risk::MAX, Risk::min);
                }
            }
        }
        self.deepen(&mut enumeration, [lower_bound, expected], u64::MAX)
    }

    fn deepen(
        &mut self,
        enumeration: &mut Enumeration<'a, '_>,
        [lower_bound, expected]: [Risk; 2],
        nodes: u64,
    ) -> Risk {
        enumeration.nodes = nodes.min(self.nodes);
        self.nodes -= enumeration.nodes;
        let lower_bound = enumeration.deepen(self.goal, lower_bound, expected);
        self.nodes += enumeration.nodes;
        lower_bound
    }
}
