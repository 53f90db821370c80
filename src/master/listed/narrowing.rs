//! Making a core smaller.
//!
//! Under fixed weights and a price on cost, each plan has a reduced cost: how much worse it is than the best of its
//! component. One whose reduced cost alone lifts the bound to the level is dropped, and a component with one plan
//! left is settled. A few dozen components remain, however many there were. One such test serves a whole run of budgets,
//! each at its own price, so that each budget starts from a small core.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::core::{Core, Whole};
use super::priced::Priced;
use crate::master::Job;
use crate::recourse::Cost;
use crate::risk::{Risk, vector};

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
        let mut core = self.within(*budgets.end());
        let priced = Priced::down_to(*budgets.start(), &core, weights);
        let rooms =
            levels(&priced).into_iter().map(|(budget, level)| job.cutoff(level) - priced.bound_at(budget));
        core.retain(&priced, priced.bound + rooms.fold(f64::MIN, f64::max) + job.margin)?;
        for (component, new) in core.settled.drain(..) {
            let Whole { choices, solution } = Arc::make_mut(&mut core.shared);
            solution.replace(&job.network, component, std::mem::replace(&mut choices[component], new), new);
        }
        Some(core)
    }

    /// Keeps the options that can be in a sum whose weighted loss is within `cutoff`. `None` if there is no such sum.
    pub(super) fn retain(&mut self, priced: &Priced, cutoff: f64) -> Option<()> {
        let room = Some(cutoff - priced.bound).filter(|&room| room >= 0.0)?;
        for dropped in priced.moves.iter().rev().filter(|own| own.reduced > room) {
            self.groups[dropped.group].options.remove(dropped.option);
        }
        self.groups.retain(|group| {
            let [only] = group.options[..] else { return true };
            vector::add(&mut self.base, &only.losses);
            self.budget -= only.cost;
            self.settled.push((group.component, only));
            false
        });
        Some(())
    }
}
