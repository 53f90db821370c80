//! The options that say which plan to put forward, and which files to write a result to.

use std::path::{Path, PathBuf};

use super::error::Error;
use super::options::options;
use super::session::{Session, attempt_all, is_stdout};
use super::values::Target;

use crate::input::{self, Input, Scenery, Source};
use crate::instance::{Decimal, Instance, Position, quoted, some_of};
use crate::message::Setting;
use crate::report::{Choice, Report};

options! {
    /// Which plan to put forward, and which files to write a result to.
    #[command(next_help_heading = "Results (FILE may be - for standard output)")]
    pub struct Results {
        /// Put forward the cheapest plan whose CVaR is at most this, or this share of the CVaR with no site at all
        /// [default: the knee of the frontier]
        #[arg(long, value_name = "CVAR|P%", allow_negative_numbers = true)]
        target: Option<Target>,
        /// Put forward the safest plan that costs at most this, and keep the whole frontier
        #[arg(long, value_name = "COST", allow_negative_numbers = true)]
        #[excludes(target)]
        pick: Option<Decimal>,
        /// Save the whole result, for scripts and for `tailcut report`
        #[arg(long, value_name = "FILE")]
        json: Option<PathBuf>,
        /// Add to the JSON where each place goes, for each plan and scenario
        #[arg(long)]
        #[requires(json)]
        assignments: bool,
        /// Write a page with the frontier and a map of each plan; it works offline and on paper
        #[arg(long, value_name = "FILE.html")]
        report: Option<PathBuf>,
        /// Draw this layer of boundaries, rivers or roads under the page's map; it may be given several times
        #[arg(long, value_name = "FILE")]
        basemap: Vec<Input>,
        /// Write the frontier as CSV
        #[arg(long, value_name = "FILE")]
        csv: Option<PathBuf>,
        /// Write the plan put forward as CSV: its sites, and where each place goes
        #[arg(long, value_name = "FILE")]
        plan_csv: Option<PathBuf>,
        /// Write the plan put forward as GeoJSON
        #[arg(long, value_name = "FILE")]
        geojson: Option<PathBuf>,
        /// The scenario in which that plan is listed and exported, by its name or number [default: the plan's worst]
        #[arg(long, value_name = "NAME|N")]
        scenario: Option<String>,
    }
}

impl Results {
    fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.json, &self.report, &self.csv, &self.plan_csv, &self.geojson]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
    }

    fn scenario(&self, instance: &Instance, scenery: &Scenery) -> Result<Option<usize>, Error> {
        let find = |reference: &String| {
            scenery.find_scenario(reference, instance.scenarios()).ok_or_else(|| {
                let names = some_of(scenery.scenarios.iter().map(|name| quoted(name)));
                let or_names = if names.is_empty() { names } else { format!(", or one of {names}") };
                Error::input(format_args!(
                    "{} is none of the scenarios; write a number from 1 to {}{or_names}",
                    Setting::Scenario.with(quoted(reference)),
                    instance.scenarios()
                ))
            })
        };
        self.scenario.as_ref().map(find).transpose()
    }

    /// Finds before the run what would go wrong after it. `kept` are the files that must not be replaced.
    pub(super) fn prepare(
        &self,
        session: &Session,
        instance: &Instance,
        scenery: &Scenery,
        kept: &[PathBuf],
    ) -> Result<(), Error> {
        self.scenario(instance, scenery)?;
        if let Some(path) = self.geojson.as_ref().filter(|_| instance.any_position().is_none()) {
            return Err(Error::in_file(
                path,
                "GeoJSON needs coordinates, and neither places nor sites have any",
            ));
        }
        let layers: Vec<PathBuf> =
            self.basemap.iter().flat_map(|layer| Source::new(layer.clone(), 0.0).files()).collect();
        session.check_outputs(self.files(), kept.iter().chain(&layers).map(PathBuf::as_path))
    }

    /// Writes a result that was saved. A basemap that is given replaces its own.
    pub(super) fn write_saved(&self, session: &Session, mut report: Report) -> Result<Report, Error> {
        if !self.basemap.is_empty() {
            let mut notes = Vec::new();
            report.scenery.basemap = input::read_basemaps(
                &self.basemap,
                &report.instance,
                (report.about.unit, &report.scenery),
                &mut notes,
            )?;
            notes.iter().for_each(|note| session.note(note));
        }
        self.write(session, report)
    }

    /// Writes the table and every file. One that fails does not keep the others from being written.
    pub(super) fn write(&self, session: &Session, mut report: Report) -> Result<Report, Error> {
        let target = self.target.map(|target| match target {
            Target::Amount(cvar) => Ok(cvar),
            Target::Percent(percent) => whole_risk(&report).map(|whole| whole * percent / 100.0),
        });
        if let Some(choice) = target.transpose()?.map(Choice::Target).or(self.pick.map(Choice::Budget)) {
            report = report.choose(choice);
        }
        report =
            self.scenario(&report.instance, &report.scenery)?.into_iter().fold(report, Report::in_scenario);
        let is_planar = matches!(report.instance.any_position(), Some(Position::Planar { .. }));
        if let Some(path) = self.geojson.as_ref().filter(|_| is_planar && report.scenery.system.is_none()) {
            let remedy = format!(
                "for longitudes and latitudes, name their system to `tailcut solve`, as in {}",
                Setting::Crs.with("EPSG:32630")
            );
            session.note(format_args!("{}: x and y stay as they are; {remedy}", path.display()));
        }
        let table = (!self.files().any(is_stdout)).then(|| PathBuf::from("-"));
        let outcomes = [
            session.write_asked(&self.json, |out| report.write_json(out, self.assignments)),
            session.write_asked(&table, |out| report.write_text(out)),
            session.write_asked(&self.report, |out| report.write_html(out)),
            session.write_asked(&self.csv, |out| report.write_frontier_csv(out)),
            session.write_asked(&self.plan_csv, |out| report.write_plan_csv(out)),
            session.write_asked(&self.geojson, |out| report.write_geojson(out)),
        ];
        attempt_all(outcomes).map(|()| report)
    }
}

/// The CVaR of the total demand.
fn whole_risk(report: &Report) -> Result<f64, Error> {
    let instance = &report.instance;
    let tail = instance.tail(report.curve.level)?;
    let totals: Vec<f64> =
        (0..instance.scenarios()).map(|scenario| instance.total_demand(scenario).to_f64()).collect();
    Ok(tail.mean(&tail.worst_subset(&totals), &totals))
}
