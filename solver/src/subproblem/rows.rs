//! Rows on their way into the relaxation: from the callback, and from the pool.

use std::sync::Arc;

use super::current::Subproblem;
use crate::cuts::Cut;
use crate::tolerance::FEASIBILITY;
use crate::trace::{CutSource, Event};

impl Subproblem<'_> {
    /// Brings new permanent cuts into the relaxation. Returns whether any was not there yet.
    pub fn load_permanent_cuts(&mut self) -> bool {
        let rows = &self.state.permanent_cuts[self.own.permanent_cuts_seen..];
        let cuts: Vec<_> =
            rows.iter().flat_map(|row| self.space.cuts_of(row, CutSource::User, false)).collect();
        self.own.permanent_cuts_seen = self.state.permanent_cuts.len();
        self.lp.permanent.extend(cuts.iter().map(|cut| cut.key));
        self.lp.add_cuts(cuts) > 0
    }

    /// Brings lazy rows into the relaxation. Returns whether any was not there yet.
    pub fn enforce(&mut self, rows: &[usize]) -> bool {
        let rows = rows.iter().map(|&row| &self.state.callback_rows[row]);
        self.lp.add_cuts(rows.flat_map(|row| self.space.cuts_of(row, CutSource::Lazy, false))) > 0
    }

    /// Notes that each of the callback's rows is in the relaxation or the pool by now.
    pub fn mark_callback_rows_seen(&mut self) {
        self.own.callback_rows_seen = self.state.callback_rows.len();
    }

    /// Notes that the state's lists have changed from these places on.
    pub fn reread_rows_from(&mut self, callback_rows: usize, permanent_cuts: usize) {
        self.own.callback_rows_seen = self.own.callback_rows_seen.min(callback_rows);
        self.own.permanent_cuts_seen = self.own.permanent_cuts_seen.min(permanent_cuts);
    }

    /// Takes up to `limit` violated cuts from the pool. The engine's own need this `efficacy`, and without one stay.
    pub fn select_cuts(&mut self, limit: usize, efficacy: Option<f64>) -> Vec<Arc<Cut>> {
        let (point, domain, is_main) = (&self.own.point, &self.domain, self.is_main());
        let can_move = |var: usize, a: f64| {
            let room = if a > 0.0 { point[var] - domain.lower[var] } else { domain.upper[var] - point[var] };
            room > FEASIBILITY
        };
        let mut selected = self.pool.select(point, can_move, limit, efficacy);
        selected.retain(|chosen| !self.lp.contains(&chosen.cut));
        for chosen in selected.iter().filter(|_| is_main) {
            self.state.counters.cuts += u64::from(chosen.is_new);
            self.job.emit(|| Event::CutAdded {
                node: self.state.node,
                source: if chosen.is_new { chosen.cut.source } else { CutSource::Pool },
                row: self.space.user_row(&chosen.cut),
                violation: chosen.cut.violation(point),
                local: false,
            });
        }
        selected.into_iter().map(|chosen| chosen.cut).collect()
    }
}
