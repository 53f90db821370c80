//! A report's figures as plain values, for a program that shows them in its own way.

use std::io;

use super::Report;
use crate::instance::{Decimal, Instance, Place, Site};

/// A frontier of a report, as the JSON gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve<'a> {
    /// The risk level, as `alpha`.
    pub alpha: f64,
    /// The radius as it was given, if that is known.
    pub radius: Option<f64>,
    /// What tells it from those that it is compared with.
    pub name: String,
    /// Whether it is proven whole.
    pub complete: bool,
    /// The certified gap.
    pub gap: f64,
    /// By rising cost.
    pub points: Vec<Point<'a>>,
}

/// A point of a [`Curve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point<'a> {
    /// What its sites cost.
    pub cost: Decimal,
    /// Its risk.
    pub cvar: f64,
    /// No plan that costs less than the next point has a lower risk.
    pub lower_bound: f64,
    /// Its sites.
    pub open: Vec<Site>,
    /// Its loss in each scenario.
    pub uncovered: &'a [Decimal],
}

/// Where a place goes in a scenario: to one site, to none, or under `split` in part to each of several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visit {
    /// From 0.
    pub scenario: usize,
    /// Who goes.
    pub place: Place,
    /// Where to, if anywhere.
    pub site: Option<Site>,
    /// What it asks there, or what it is left without.
    pub demand: Decimal,
    /// How far that is, in the unit of the radius.
    pub distance: Option<f64>,
}

impl Report {
    /// The problem.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The main frontier, and then those that it is compared with.
    pub fn frontiers(&self) -> impl Iterator<Item = Curve<'_>> {
        self.all_curves().map(|curve| {
            let points = curve.entries.iter().map(|entry| Point {
                cost: entry.cost,
                cvar: entry.cvar,
                lower_bound: entry.lower_bound,
                open: entry.open.iter().collect(),
                uncovered: &entry.uncovered,
            });
            let alpha = 1.0 - super::tail_share(&self.instance, curve.level);
            Curve {
                alpha,
                radius: self.radius_of(curve),
                name: self.curve_name(curve),
                complete: curve.complete,
                gap: curve.gap,
                points: points.collect(),
            }
        })
    }

    /// The visits under a point of the main frontier. In each scenario, those of a place add up to its demand.
    ///
    /// # Panics
    ///
    /// If there is no such point or scenario.
    pub fn visits(&self, point: usize, scenarios: &[usize]) -> io::Result<Vec<Visit>> {
        let (instance, plan) = (&self.instance, self.plan(&self.curve.entries[point])?);
        let mut visits = Vec::new();
        for &scenario in scenarios {
            let mut trips = super::trips(instance, &plan, scenario).into_iter().peekable();
            for (place, &demand) in instance.places().zip(instance.demand_units(scenario)) {
                let visit = |site, units, distance| Visit {
                    scenario,
                    place,
                    site,
                    demand: instance.amount(units),
                    distance,
                };
                let (before, mut left) = (visits.len(), demand);
                while let Some(trip) = trips.next_if(|trip| trip.place == place) {
                    visits.push(visit(Some(trip.site), trip.units, self.length(&trip, scenario)));
                    left -= trip.units;
                }
                if left > 0 || visits.len() == before {
                    visits.push(visit(None, left, None));
                }
            }
        }
        Ok(visits)
    }

    /// The index of the scenario with this name, or this number from 1.
    pub fn find_scenario(&self, reference: &str) -> Option<usize> {
        self.scenery.find_scenario(reference, self.instance.scenarios())
    }
}
