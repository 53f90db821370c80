//! `tailcut solve`: the frontier of a table of places.

use std::fmt::Display;
use std::path::PathBuf;

use super::error::Error;
use super::host::Progress;
use super::options::{Member, options};
use super::problem::{Problem, Risk};
use super::results::Results;
use super::session::{Session, attempt_all};
use super::values::{self, Budgets, TimeLimit};
use super::watch::Watch;

use crate::biobjective::Method;
use crate::frontier::{self, Addition, Options, Recourse, RiskLevel, RiskModel};
use crate::hook::Hook;
use crate::input::{Input, Loaded, Source};
use crate::instance::{Decimal, Instance};
use crate::message::Setting;
use crate::report::{Choice, Report};

#[cfg(feature = "cli")]
const LIMITS: &str = "Limits";
#[cfg(feature = "cli")]
const METHODS: &str = "Methods (with none chosen, the best exact one runs)";

options! {
    /// Find the best plan for every budget: the frontier of opening cost against risk
    #[command(after_help = "\
Examples:
  tailcut solve villages.xlsx --radius 4 --report plan.html
  tailcut solve villages.csv --radius 4 --capacity 2000 --scenarios 100 --budget 12
  tailcut solve villages.csv --radius 4 --target 5000 --compare-alpha 0,0.9
  tailcut solve villages.csv --radius 4 --assign nearest --district-floor 40%
  tailcut solve tracts.csv --sites depots.csv --distances minutes.csv --radius 30
  tailcut solve villages.csv --radius 4 --hazard floods.gpkg --basemap rivers.shp --report plan.html
  tailcut solve tracts.csv --radius 2 --column demand=Households --geojson plan.geojson")]
    pub struct Solve {
        /// The tables, and how to read them.
        #[command(flatten)]
        problem: Problem,
        /// What to solve for, how, and where the results go.
        #[command(flatten)]
        run: Run,
    }
}

options! {
    /// All the options of a frontier that do not depend on where its problem comes from.
    pub struct Run {
        /// The risk level.
        #[command(flatten)]
        risk: Risk,
        /// Also find the frontiers at these levels, and set them side by side
        #[arg(long, value_name = "A,..", value_delimiter = ',')]
        #[excludes(checkpoint)]
        compare_alpha: Vec<Decimal> => alpha,
        /// Also find the frontiers for these radii, and set them side by side
        #[arg(long, value_name = "KM,..", value_delimiter = ',')]
        #[arg(allow_negative_numbers = true)]
        #[excludes(checkpoint)]
        compare_radius: Vec<f64> => values::non_negative,
        /// Only the best plan for one budget, or the plans for a range of budgets; either end may be left out
        #[arg(long, value_name = "B|LO..HI", allow_negative_numbers = true)]
        budget: Option<Budgets>,

        /// When to stop and report the frontier so far
        #[arg(long, value_name = "SECONDS|none", help_heading = LIMITS)]
        #[arg(allow_negative_numbers = true)]
        time_limit: TimeLimit = TimeLimit::MINUTE,
        /// Stop at this certified gap, as a fraction of the CVaR with no new site
        #[arg(long, value_name = "FRACTION", help_heading = LIMITS)]
        gap: f64 = 0.0 => values::fraction,
        /// The most threads to use [default: one for each core]
        #[arg(long, value_name = "N", help_heading = LIMITS)]
        threads: Option<usize> => values::threads,
        /// Save plans and bounds here as the run goes, and resume from here if the file exists
        #[arg(long, value_name = "FILE", help_heading = LIMITS)]
        checkpoint: Option<PathBuf>,

        /// How the CVaR is modelled
        #[arg(long, help_heading = METHODS)]
        model: Option<RiskModel>,
        /// How the frontier is swept
        #[arg(long, help_heading = METHODS)]
        method: Option<Method>,
        /// How assignments are modelled
        #[arg(long, help_heading = METHODS, value_enum)]
        recourse: Recourse = Recourse::Auto,
        /// Start the subset models without the initial cut
        #[arg(long, help_heading = METHODS)]
        no_initial_cut: bool,
        /// The nodes that the matheuristic spends on one neighbourhood
        #[arg(long, value_name = "N", help_heading = METHODS)]
        neighbourhood_nodes: Option<u64>,
        /// How many sites the matheuristic's local branching may change
        #[arg(long, value_name = "N", help_heading = METHODS)]
        neighbourhood_radius: Option<usize>,
        /// Run the paper's methods without these additions
        #[arg(long, value_name = "ADDITION,..", value_delimiter = ',', help_heading = METHODS)]
        without: Vec<Addition>,

        /// The plan to put forward, and the files to write.
        #[command(flatten)]
        results: Results,
    }
}

/// What a frontier that is set beside the main one differs in.
enum Variant {
    Level(RiskLevel),
    Radius(f64, Box<Instance>),
}

impl Variant {
    fn with_radius(source: &Source, radius: f64, watch: &Watch) -> Result<Self, Error> {
        let source = source.clone().radius(radius);
        let loaded = watch
            .read(move || source.load())?
            .map_err(|cause| at_radius(radius, cause.message().marked()))?;
        Ok(Self::Radius(radius, Box::new(loaded.instance)))
    }
}

fn at_radius(radius: f64, cause: impl Display) -> Error {
    Error::input(format_args!("{}: {cause}", Setting::CompareRadius.with(radius)))
}

/// Where an instance came from.
pub(super) struct Origin {
    /// It is read again for other radii.
    pub(super) source: Source,
    pub(super) title: String,
    pub(super) radius: f64,
}

impl Solve {
    /// With the defaults of the command: an `alpha` of 0.7, the best exact method, and at most a minute.
    pub fn new(places: impl Into<Input>, radius: f64) -> Self {
        Self { problem: Problem::new(places, radius), ..Self::default() }
    }

    /// Reads the tables, finds the frontier, and writes its files.
    pub fn run(&self, session: &Session) -> Result<Report, Error> {
        self.check()?;
        let Self { problem, run } = self;
        let watch = run.watch(session);
        let loaded = problem.load_within(session, &watch, &run.results.basemap)?;
        let origin = Origin { source: problem.source()?, title: problem.title(), radius: problem.radius()? };
        run.solve(session, loaded, origin, &watch)
    }
}

impl Run {
    pub(super) fn watch(&self, session: &Session) -> Watch {
        Watch::start(session, self.time_limit.0)
    }

    pub(super) fn solve(
        &self,
        session: &Session,
        Loaded { instance, unit, ground, .. }: Loaded,
        Origin { source, title, radius }: Origin,
        watch: &Watch,
    ) -> Result<Report, Error> {
        let kept: Vec<PathBuf> = source.files().into_iter().chain(self.checkpoint.clone()).collect();
        self.results.prepare(session, &instance, &ground.0, &kept)?;
        let levels = self.compare_alpha.iter().map(|&alpha| Ok(Variant::Level(RiskLevel::Alpha(alpha))));
        let radii = self.compare_radius.iter().map(|&radius| Variant::with_radius(&source, radius, watch));
        let variants: Vec<Variant> = levels.chain(radii).collect::<Result<_, _>>()?;
        let host = session.host.clone();
        let outline = Some(Hook::new(move |outline| host.progress(Progress::Frontier(outline))));
        let options = Options { interrupt: watch.interrupt.clone(), outline, ..self.options(&instance) };
        let limit = self
            .time_limit
            .0
            .map_or(String::new(), |limit| format!(" for at most {} s", limit.as_secs_f64()));
        session.log(format_args!("solving{limit}; Ctrl-C gives the frontier so far"));

        // Each frontier gets an equal share of the time that is left.
        let solve = |instance: &Instance, level, runs_left: usize| {
            session.host.progress(Progress::FrontierBegun);
            let time_limit = watch.time_left().map(|left| left / runs_left as u32);
            let frontier = frontier::solve(instance, &Options { level, time_limit, ..options.clone() });
            session.host.progress(Progress::FrontierEnded);
            frontier
        };
        let frontier = solve(&instance, options.level, variants.len() + 1)?;
        let mut outcomes = Vec::from_iter(frontier.checkpoint_failure().map(Error::input).map(Err));
        let mut others = Vec::new();
        for (done, variant) in variants.iter().enumerate() {
            let other = match variant {
                Variant::Level(level) => solve(&instance, *level, variants.len() - done).map_err(Error::from),
                Variant::Radius(radius, own) => {
                    solve(own, options.level, variants.len() - done).map_err(|error| match error {
                        frontier::Error::Invalid(cause) => at_radius(*radius, cause),
                        other => other.into(),
                    })
                }
            };
            outcomes.push(other.map(|other| others.push((variant, other))));
        }
        let seconds = watch.elapsed().as_secs_f64();

        let mut report = Report::new(instance, &options, &frontier).title(title).ground(ground);
        (report.about.radius, report.about.unit) = (Some(radius), unit);
        report = others.iter().fold(report, |report, (variant, other)| match variant {
            Variant::Level(level) => report.compare(*level, other),
            Variant::Radius(radius, own) => report.compare_radius(*radius, Instance::clone(own), other),
        });
        if let Some(budget) = options.budget.as_ref().filter(|range| range.start() == range.end()) {
            report = report.choose(Choice::Budget(*budget.end()));
        }
        let written = self.results.write(session, report);
        outcomes.extend(written.as_ref().err().cloned().map(Err));
        let is_settled = |found: &frontier::Frontier| found.is_complete() || found.gap() <= self.gap;
        let settled = is_settled(&frontier) && others.iter().all(|other| is_settled(&other.1));
        let way_on =
            if settled { String::new() } else { self.way_on(frontier.checkpoint_failure().is_none()) };
        session.log(format_args!("took {seconds:.2} s{way_on}"));
        attempt_all(outcomes).and(written)
    }

    fn options(&self, instance: &Instance) -> Options {
        Options {
            level: self.risk.level(),
            model: self.model,
            method: self.method,
            recourse: self.recourse,
            budget: self.budget.map(|budgets| budgets.ends(instance)).map(|[low, high]| low..=high),
            gap: self.gap,
            threads: self.threads.unwrap_or(0),
            checkpoint: self.checkpoint.clone(),
            initial_cut: !self.no_initial_cut,
            without: self.without.clone(),
            neighbourhood_nodes: self.neighbourhood_nodes,
            neighbourhood_radius: self.neighbourhood_radius,
            ..Options::default()
        }
    }

    fn way_on(&self, is_saved: bool) -> String {
        use Setting::{Checkpoint, Model, TimeLimit};

        if self.model == Some(RiskModel::SubsetFixed) || self.method == Some(Method::Matheuristic) {
            format!(
                "; this method need not prove its plans, so leave out {Model} and {} for one that does",
                Setting::Method
            )
        } else if self.checkpoint.is_some() && is_saved {
            " and stopped short of a proof; run the same command again to go on from the checkpoint".into()
        } else {
            format!(
                " and stopped short of a proof; to go on, give a longer {TimeLimit} or {}, and {} to keep the work \
                 between runs",
                TimeLimit.with("none"),
                Checkpoint.with("FILE")
            )
        }
    }
}

fn alpha(text: &str) -> Result<Decimal, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|&alpha| alpha < Decimal::ONE)
        .ok_or("give levels of at least 0 and below 1")
}
