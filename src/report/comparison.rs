//! What caution or reach buys: the frontiers of several risk levels or radii side by side, and their plans for the same
//! money.

use std::collections::BTreeSet;
use std::io;

use super::allocation::SECOND_EFFORT;
use super::appraise::tried;
use super::text::{Table, percent};
use super::{Choice, Curve, Entry, Report};
use crate::instance::Decimal;

impl Report {
    /// All frontiers, from the shortest radius to the longest, and from the least cautious to the most.
    fn curves(&self) -> Vec<&Curve> {
        let key = |curve: &Curve| {
            [self.radius_of(curve).unwrap_or(0.0), -super::tail_share(&self.instance, curve.level)]
        };
        let mut curves: Vec<&Curve> = self.comparisons.iter().chain([&self.curve]).collect();
        curves.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        curves
    }

    fn compares_levels(&self) -> bool {
        !self.compares_radii() || self.comparisons.iter().any(|curve| curve.reach.is_none())
    }

    /// What tells a curve from the others.
    pub(crate) fn curve_name(&self, curve: &Curve) -> String {
        let level = self.compares_levels().then(|| self.level_name(curve.level));
        let radius = self.radius_of(curve).map_or("own radius".into(), |radius| format!("radius {radius}"));
        level.into_iter().chain(self.compares_radii().then_some(radius)).collect::<Vec<_>>().join(", ")
    }

    /// What the curves differ in.
    fn compared(&self) -> &'static str {
        match (self.compares_levels(), self.compares_radii()) {
            (true, true) => "level and radius",
            (true, false) => "level",
            (false, _) => "radius",
        }
    }

    /// The CVaR of one curve's entry, at the level and the radius of another.
    fn cvar_on(&self, judge: &Curve, curve: &Curve, entry: &Entry) -> io::Result<f64> {
        let instance = self.instance_of(judge);
        if self.radius_of(judge) != self.radius_of(curve) {
            return Ok(
                tried(instance, judge.level, &entry.open.iter().collect::<Vec<_>>(), SECOND_EFFORT)?.cvar()
            );
        }
        let tail = instance.tail(judge.level).map_err(io::Error::other)?;
        Ok(tail.cvar(entry.risk(instance, &tail)))
    }

    pub(super) fn comparison_text(&self) -> io::Result<String> {
        let (curves, decimals) = (self.curves(), self.decimals());
        let names = curves.iter().map(|curve| self.curve_name(curve));
        let mut frontiers = Table::new(["cost".to_owned()].into_iter().chain(names));
        let costs: BTreeSet<Decimal> =
            curves.iter().flat_map(|curve| &curve.entries).map(|entry| entry.cost).collect();
        for cost in costs {
            let cvars = curves
                .iter()
                .map(|curve| best_for(curve, cost).map_or("-".into(), |e| format!("{:.decimals$}", e.cvar)));
            frontiers.push([cost.to_string()].into_iter().chain(cvars));
        }
        let each = if self.compares_radii() { self.compared() } else { "level of caution" };
        let mut text = format!("The least CVaR for each cost, at each {each}:\n\n{frontiers}\n");
        for curve in self.comparisons.iter().filter(|curve| !curve.complete) {
            text += &format!(
                "Incomplete at {}: the certified gap is {}.\n",
                self.curve_name(curve),
                percent(curve.gap)
            );
        }
        let plans = self.compared_plans()?.into_iter();
        Ok(plans.fold(text, |text, (title, plans)| format!("{text}{title}:\n\n{plans}\n")))
    }

    /// What each curve would do with the money of the chosen plan, under a title.
    pub(super) fn compared_plans(&self) -> io::Result<Option<(String, Table)>> {
        let Some(chosen) = self.chosen_entry().ok().filter(|_| !self.comparisons.is_empty()) else {
            return Ok(None);
        };
        let (curves, decimals) = (self.curves(), self.decimals());
        let names = curves.iter().map(|curve| self.curve_name(curve));
        let header = ["planned for".to_owned(), "cost".into(), "other sites".into()];
        let mut plans =
            Table::new(header.into_iter().chain(names).chain(["worst loss".into()])).align_left([0]);
        for (curve, entry) in curves.iter().filter_map(|curve| Some((curve, best_for(curve, chosen.cost)?))) {
            let others = entry.open.without(&chosen.open).count();
            let mut row = vec![self.curve_name(curve), entry.cost.to_string(), others.to_string()];
            for judge in &curves {
                row.push(format!("{:.decimals$}", self.cvar_on(judge, curve, entry)?));
            }
            plans.push(row.into_iter().chain([self.worst(entry).to_string()]));
        }
        let (kind, cost) = (self.compared(), chosen.cost);
        Ok(Some((format!("Each {kind}'s plan for {cost} or less, with its CVaR at every {kind}"), plans)))
    }
}

fn best_for(curve: &Curve, budget: Decimal) -> Option<&Entry> {
    curve.pick(Choice::Budget(budget)).map(|index| &curve.entries[index])
}
