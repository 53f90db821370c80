//! What caution buys: the frontiers of several risk levels side by side, and their plans for the same money.

use std::collections::BTreeSet;

use super::text::{Table, percent};
use super::{Choice, Curve, Entry, Report};
use crate::instance::Decimal;

impl Report {
    /// All frontiers, from the least cautious to the most.
    fn curves(&self) -> Vec<&Curve> {
        let mut curves: Vec<&Curve> = self.comparisons.iter().chain([&self.curve]).collect();
        curves.sort_by(|a, b| {
            super::tail_share(&self.instance, b.level).total_cmp(&super::tail_share(&self.instance, a.level))
        });
        curves
    }

    /// An entry's CVaR at the level of another curve.
    fn cvar_on(&self, curve: &Curve, entry: &Entry) -> f64 {
        self.instance.tail(curve.level).map_or(f64::NAN, |tail| tail.cvar(entry.risk(&self.instance, &tail)))
    }

    pub(super) fn caution_text(&self) -> String {
        let (curves, decimals) = (self.curves(), self.decimals());
        let names = || curves.iter().map(|curve| self.level_name(curve.level));
        let mut frontiers = Table::new(["cost".to_owned()].into_iter().chain(names()));
        let costs: BTreeSet<Decimal> =
            curves.iter().flat_map(|curve| &curve.entries).map(|entry| entry.cost).collect();
        for cost in costs {
            let cvars = curves
                .iter()
                .map(|curve| best_for(curve, cost).map_or("-".into(), |e| format!("{:.decimals$}", e.cvar)));
            frontiers.push([cost.to_string()].into_iter().chain(cvars));
        }
        let mut text = format!("The least CVaR for each cost, at each level of caution:\n\n{frontiers}\n");
        for curve in self.comparisons.iter().filter(|curve| !curve.complete) {
            text += &format!(
                "Incomplete at {}: the certified gap is {}.\n",
                self.level_name(curve.level),
                percent(curve.gap)
            );
        }
        self.caution_plans()
            .into_iter()
            .fold(text, |text, (title, plans)| format!("{text}{title}:\n\n{plans}\n"))
    }

    /// What each level would do with the money of the chosen plan, under a title.
    pub(super) fn caution_plans(&self) -> Option<(String, Table)> {
        let chosen = self.chosen_entry().ok().filter(|_| !self.comparisons.is_empty())?;
        let (curves, decimals) = (self.curves(), self.decimals());
        let names = || curves.iter().map(|curve| self.level_name(curve.level));
        let header = ["planned for".to_owned(), "cost".into(), "other sites".into()];
        let mut plans =
            Table::new(header.into_iter().chain(names()).chain(["worst loss".into()])).align_left([0]);
        for (curve, entry) in curves.iter().filter_map(|curve| Some((curve, best_for(curve, chosen.cost)?))) {
            let others = entry.open.without(&chosen.open).count();
            let row = [self.level_name(curve.level), entry.cost.to_string(), others.to_string()];
            let cvars = curves.iter().map(|judge| format!("{:.decimals$}", self.cvar_on(judge, entry)));
            plans.push(row.into_iter().chain(cvars).chain([self.worst(entry).to_string()]));
        }
        Some((format!("Each level's plan for {} or less, with its CVaR at every level", chosen.cost), plans))
    }
}

fn best_for(curve: &Curve, budget: Decimal) -> Option<&Entry> {
    curve.pick(Choice::Budget(budget)).map(|index| &curve.entries[index])
}
