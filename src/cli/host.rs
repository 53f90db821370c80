//! A program that runs a command inside its own process, as the Python package does.
//!
//! The host stands in for the terminal: while a thread has one, a command on that thread prints nothing, draws no
//! bar and installs no signal handler. All else is the same code, so flags and messages cannot drift apart.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use crate::frontier::Progress;
use crate::instance::{Decimal, Instance, Place, Site};
use crate::report::{self, Report};

/// What takes the place of the terminal.
pub trait Host: Send + Sync {
    /// Takes a line that was meant for standard error.
    fn note(&self, line: String);
    /// Takes what was meant for standard output.
    fn print(&self, bytes: Vec<u8>);
    /// Hears how far a frontier is.
    fn progress(&self, progress: Progress);
    /// Takes a function that asks the run to stop and report what it has.
    fn on_interrupt(&self, stop: Box<dyn Fn() + Send>);
    /// Takes the result, once its files are written.
    fn keep(&self, report: Report);
    /// Distances that stand in for the file of `--distances`: a row for each place and a column for each site.
    fn distances(&self) -> Option<Arc<[Vec<f64>]>>;
}

thread_local! {
    static HOST: RefCell<Option<Arc<dyn Host>>> = const { RefCell::new(None) };
}

/// Gives this thread a host while `command` runs.
pub fn within<T>(host: Arc<dyn Host>, command: impl FnOnce() -> T) -> T {
    struct Restore(Option<Arc<dyn Host>>);

    impl Drop for Restore {
        fn drop(&mut self) {
            HOST.set(self.0.take());
        }
    }

    let _restore = Restore(HOST.replace(Some(host)));
    command()
}

/// The host of this thread, unless the command runs as a process of its own.
pub(super) fn current() -> Option<Arc<dyn Host>> {
    HOST.with_borrow(Clone::clone)
}

/// Writes a file whole or not at all, as the commands do.
pub fn write_file(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    crate::file::write(path, contents)
}

/// A frontier of a report, as the JSON gives it.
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

/// The problem of a report.
pub fn instance(report: &Report) -> &Instance {
    &report.instance
}

/// The main frontier of a report, and then those that it is compared with.
pub fn curves(report: &Report) -> impl Iterator<Item = Curve<'_>> {
    [&report.curve].into_iter().chain(&report.comparisons).map(|curve| {
        let points = curve.entries.iter().map(|entry| Point {
            cost: entry.cost,
            cvar: entry.cvar,
            lower_bound: entry.lower_bound,
            open: entry.open.iter().collect(),
            uncovered: &entry.uncovered,
        });
        let alpha = 1.0 - report::tail_share(&report.instance, curve.level);
        Curve {
            alpha,
            radius: report.radius_of(curve),
            name: report.curve_name(curve),
            complete: curve.complete,
            gap: curve.gap,
            points: points.collect(),
        }
    })
}

/// Where a place goes in a scenario: to one site, to none, or under `split` in part to each of several.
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

/// The visits under a point of the main frontier. In each scenario, those of a place add up to its demand.
pub fn visits(report: &Report, point: usize, scenarios: &[usize]) -> io::Result<Vec<Visit>> {
    let (instance, plan) = (&report.instance, report.plan(&report.curve.entries[point])?);
    let mut visits = Vec::new();
    for &scenario in scenarios {
        let mut trips = report::trips(instance, &plan, scenario).into_iter().peekable();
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
                visits.push(visit(Some(trip.site), trip.units, report.length(&trip, scenario)));
                left -= trip.units;
            }
            if left > 0 || visits.len() == before {
                visits.push(visit(None, left, None));
            }
        }
    }
    Ok(visits)
}

/// The `appraisal` of a report's JSON.
pub fn appraisal(report: &Report) -> io::Result<String> {
    report.appraisal_json()
}

/// The index of the scenario with this name or number.
pub fn scenario(report: &Report, reference: &str) -> Option<usize> {
    report.scenery.find_scenario(reference, report.instance.scenarios())
}
