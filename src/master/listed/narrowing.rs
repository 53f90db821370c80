//! Making a core smaller.
//!
//! Under fixed weights and a price on cost, each plan has a reduced cost: how much worse it is than the best of its
//! component. One whose reduced cost alone lifts the bound to the level is dropped, and a component with one plan
//! left is settled. A few dozen components remain, however many there were. One such test serves a whole run of budgets,
//! each at its own price, so that each budget starts from a small core.

use std::ops::RangeInclusive;

use super::core::{Core, Group};
use super::priced::Priced;
use crate::master::Job;
use crate::recourse::Cost;
use crate::risk::Risk;

impl Core<'_> {
    /// The core of some budgets under some weights, or `None` if no sum is under any one's level.
    ///
    /// `levels` is shown the linear relaxation, and gives each budget of the range with its level.
    pub(crate) fn narrowed<L: IntoIterator<Item = (Cost, Risk)>>(
        &self,
        job: &Job<'_>,
        weights: &[f64],
        budgets: RangeInclusive<Cost>,
        levels: impl FnOnce(&Priced) -> L,
    ) -> Option<Self> {
        let priced = Priced::new(self, weights, budgets);
        let rooms =
            levels(&priced).into_iter().map(|(budget, level)| job.cutoff(level) - priced.bound_at(budget));
        let room = Some(rooms.fold(f64::MIN, f64::max) + job.margin).filter(|&room| room >= 0.0)?;
        let mut dropped = priced.moves.iter().filter(|own| own.reduced > room).peekable();
        let groups = self.groups.iter().enumerate().map(|(group, Group { component, options })| {
            let mut is_kept =
                |option| dropped.next_if(|own| (own.group, own.option) == (group, option)).is_none();
            let options = (0..options.len()).filter(|&option| is_kept(option)).map(|option| options[option]);
            Group { component: *component, options: options.collect() }
        });
        Some(self.with_groups(job, groups))
    }
}
