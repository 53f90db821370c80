//! The page that a planner takes to the meeting.
//!
//! Neighbouring plans are much alike, so each is stored as its difference from the one before. That keeps
//! thousands of plans for thousands of places within a few megabytes.

use std::collections::BTreeMap;
use std::io::{self, Write};

use minijinja::context;
use serde::Serialize;

use super::Page;
use super::field::Field;
use super::map::Map;
use super::moves::{Destinations, Moves};
use super::scenarios::{Hazards, Scenarios};
use crate::frontier::Plan;
use crate::instance::SiteStatus;
use crate::report::number::Number;
use crate::report::text::{Table, counted, percent};
use crate::report::{Curve, Report, SiteSet};

const PAGE: Page = Page {
    template: include_str!("plan.html"),
    style: "",
    script: concat!(
        include_str!("hazards.js"),
        include_str!("field.js"),
        include_str!("frontier.js"),
        include_str!("plan.js")
    ),
};

#[derive(Serialize)]
struct Data<'a> {
    map: Map<'a>,
    /// The demand of each place, in each scenario that the page shows.
    demands: BTreeMap<usize, Vec<Number>>,
    probabilities: Vec<f64>,
    level: String,
    share: f64,
    /// The kind of year that the risk is the loss of, and the scenarios that it is the mean of.
    year: &'static str,
    tail: String,
    complete: bool,
    points: Vec<Point>,
    comparisons: Vec<Comparison>,
    /// Whether some of those are for other levels.
    levels: bool,
    scenarios: Scenarios,
    hazards: Option<Hazards>,
    field: Field,
    knee: Option<usize>,
    chosen: usize,
}

#[derive(Serialize)]
struct Point {
    cost: Number,
    cvar: f64,
    bound: f64,
    covered: f64,
    losses: Vec<Number>,
    scenario: usize,
    /// The sites that open or close.
    toggled: Vec<usize>,
    moved: Moves,
}

#[derive(Serialize)]
struct Comparison {
    level: String,
    points: Vec<(Number, f64)>,
}

impl Report {
    /// Writes one page that needs no network: the frontier, and each plan's map, losses and sites.
    pub fn write_html(&self, out: impl Write) -> io::Result<()> {
        let (instance, curve) = (&self.instance, &self.curve);
        let (plans, chosen) = (self.plans(&curve.entries)?, self.chosen().unwrap_or(curve.knee()));
        let has_hazards = instance.has_hazards() || !self.scenery.hazards.is_empty();
        let (points, hazards) =
            (self.points(&plans), has_hazards.then(|| self.hazards(&plans, chosen)).transpose()?);
        let scenarios = self.scenarios(&plans, chosen);
        let demands_in = |&scenario: &usize| {
            (scenario, instance.places().map(|place| Number(instance.demand(place, scenario))).collect())
        };
        let comparison = |other: &Curve| Comparison {
            level: self.curve_name(other),
            points: other.entries.iter().map(|entry| (Number(entry.cost), entry.cvar)).collect(),
        };
        let share =
            if instance.scenarios() > 1 { crate::report::tail_share(instance, curve.level) } else { 1.0 };
        let data = Data {
            map: Map::new(instance, self.about.unit, &self.scenery),
            demands: scenarios.shown.keys().map(demands_in).collect(),
            probabilities: crate::report::probabilities(&self.instance).collect(),
            level: self.curve_name(curve),
            share,
            year: if share < 1.0 { "a bad year" } else { "an average year" },
            tail: self.tail_in_words(curve.level),
            complete: curve.complete,
            comparisons: self.comparisons.iter().map(comparison).collect(),
            knee: Some(curve.knee()).filter(|&knee| knee + 1 < points.len()),
            chosen,
            levels: self.comparisons.iter().any(|other| other.reach.is_none()),
            scenarios,
            hazards,
            field: self.field(chosen)?,
            points,
        };
        let table = |(title, table): (String, Table)| context! { title, rows => table.rows() };
        let tables = self.compared_plans()?.into_iter().map(table);
        let colon = if self.about.title.is_empty() { "" } else { ": " };
        let words = context! {
            title => format!("Where to open centres{colon}{}", self.about.title),
            facts => self.facts(),
            choice => self.choice_in_words(),
            unmet => self.chosen().is_none(),
            proof => self.proof_in_words(),
            complete => curve.complete,
            gap => percent(curve.gap),
            tail => (instance.scenarios() > 1).then_some(&data.tail),
            year => data.year,
            has_hazards,
            rule => instance.rule(),
            requirements => self.requirements_in_words(),
            has_today => instance.sites().any(|site| instance.status(site) == SiteStatus::Existing),
            has_districts => !instance.districts().is_empty(),
            has_choices => instance.choices().next().is_some(),
            has_map => data.map.can_be_drawn(),
            tables => tables.collect::<Vec<_>>(),
            all_plans => self.frontier_table().rows(),
        };
        PAGE.write(out, words, &data)
    }

    fn facts(&self) -> String {
        let instance = &self.instance;
        let counts = [
            (instance.places().len(), "place"),
            (instance.sites().len(), "site"),
            (instance.scenarios(), "scenario"),
        ];
        let reach = self.about.radius.map(|radius| match instance.radius() {
            Some(_) => format!("reach {radius} km"),
            None => format!("reach {radius} by the table of distances"),
        });
        counts
            .into_iter()
            .map(|(count, noun)| counted(count, noun))
            .chain(reach)
            .collect::<Vec<_>>()
            .join(" · ")
    }

    fn points(&self, plans: &[Plan]) -> Vec<Point> {
        let demand = self.mean(&self.total_demands());
        let none = SiteSet::none(self.instance.sites().len());
        let (mut open, mut destinations) = (&none, Destinations::new(&self.instance));
        let mut points = Vec::new();
        for (entry, plan) in self.curve.entries.iter().zip(plans) {
            let scenario = self.worst_scenario(entry);
            let (closed, opened) = (open.without(&entry.open), entry.open.without(open));
            points.push(Point {
                cost: Number(entry.cost),
                cvar: entry.cvar,
                bound: entry.lower_bound,
                covered: self.covered(entry, demand),
                losses: entry.uncovered.iter().copied().map(Number).collect(),
                scenario,
                toggled: closed.chain(opened).map(|site| site.index()).collect(),
                moved: destinations.advance(plan, scenario),
            });
            open = &entry.open;
        }
        points
    }
}
