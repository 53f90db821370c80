//! `tailcut solve`: the frontier of a table of places.

use std::fmt::Display;
use std::path::PathBuf;

use super::interrupt::Watch;
use super::problem::{ProblemArgs, RiskArgs};
use super::progress::Bar;
use super::results::ResultArgs;
use super::values::{self, Budgets, TimeLimit};
use super::{Failure, output};
use crate::biobjective::Method;
use crate::frontier::{self, Addition, Options, Recourse, RiskLevel, RiskModel};
use crate::input::{Loaded, Source};
use crate::instance::{Decimal, Instance};
use crate::report::{Choice, Report};

const LIMITS: &str = "Limits";
const METHODS: &str = "Methods (with none chosen, the best exact one runs)";

/// Find the best plan for every budget: the frontier of opening cost against risk
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut solve villages.xlsx --radius 4 --report plan.html
  tailcut solve villages.csv --radius 4 --capacity 2000 --scenarios 100 --budget 12
  tailcut solve villages.csv --radius 4 --target 5000 --compare-alpha 0,0.9
  tailcut solve villages.csv --radius 4 --assign nearest --district-floor 40%
  tailcut solve tracts.csv --sites depots.csv --distances minutes.csv --radius 30
  tailcut solve villages.csv --radius 4 --hazard floods.gpkg --basemap rivers.shp --report plan.html
  tailcut solve tracts.csv --radius 2 --column demand=Households --geojson plan.geojson")]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    run: RunArgs,
}

/// All that does not depend on where the instance came from.
#[derive(clap::Args)]
pub(super) struct RunArgs {
    #[command(flatten)]
    risk: RiskArgs,
    /// Also find the frontiers at these levels, and set them side by side
    #[arg(long, value_name = "A,..", value_delimiter = ',', value_parser = alpha, conflicts_with = "checkpoint")]
    compare_alpha: Vec<Decimal>,
    /// Also find the frontiers for these radii, and set them side by side
    #[arg(long, value_name = "KM,..", value_delimiter = ',', value_parser = values::non_negative)]
    #[arg(conflicts_with = "checkpoint", allow_negative_numbers = true)]
    compare_radius: Vec<f64>,
    /// Only the best plan for one budget, or the plans for a range of budgets; either end may be left out
    #[arg(long, value_name = "B|LO..HI", allow_negative_numbers = true)]
    budget: Option<Budgets>,

    /// When to stop and report the frontier so far
    #[arg(long, value_name = "SECONDS|none", default_value = "60", help_heading = LIMITS)]
    #[arg(allow_negative_numbers = true)]
    time_limit: TimeLimit,
    /// Stop at this certified gap, as a fraction of the CVaR with no new site
    #[arg(long, value_name = "FRACTION", default_value_t = 0.0, value_parser = values::fraction, help_heading = LIMITS)]
    gap: f64,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::threads, help_heading = LIMITS)]
    threads: Option<usize>,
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
    #[arg(long, default_value = "auto", help_heading = METHODS)]
    recourse: Recourse,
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

    #[command(flatten)]
    results: ResultArgs,
}

/// What a frontier that is set beside the main one differs in.
enum Variant {
    Level(RiskLevel),
    Radius(f64, Box<Instance>),
}

impl Variant {
    fn with_radius(source: &Source, radius: f64, watch: &Watch) -> Result<Self, Failure> {
        let source = source.clone().radius(radius);
        let loaded = watch.read(move || source.load())?.map_err(|cause| at_radius(radius, cause))?;
        Ok(Self::Radius(radius, Box::new(loaded.instance)))
    }
}

fn at_radius(radius: f64, cause: impl Display) -> Failure {
    Failure::input(format_args!("--compare-radius {radius}: {cause}"))
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let Self { problem, run } = self;
        let watch = run.watch();
        let loaded = problem.load_within(&watch, run.basemaps())?;
        run.solve(loaded, &problem.source(), &problem.title(), problem.radius, problem.files(), &watch)
    }
}

impl RunArgs {
    pub(super) fn basemaps(&self) -> &[PathBuf] {
        &self.results.basemap
    }

    pub(super) fn watch(&self) -> Watch {
        Watch::start(self.time_limit.0)
    }

    /// `source` is what was loaded, to be read again for other radii.
    pub(super) fn solve(
        &self,
        Loaded { instance, unit, ground, .. }: Loaded,
        source: &Source,
        title: &str,
        radius: f64,
        mut inputs: Vec<PathBuf>,
        watch: &Watch,
    ) -> Result<(), Failure> {
        inputs.extend(self.checkpoint.clone());
        self.results.check(&instance, &ground.0, &inputs)?;
        let levels = self.compare_alpha.iter().map(|&alpha| Ok(Variant::Level(RiskLevel::Alpha(alpha))));
        let radii = self.compare_radius.iter().map(|&radius| Variant::with_radius(source, radius, watch));
        let variants: Vec<Variant> = levels.chain(radii).collect::<Result<_, _>>()?;
        let options = Options { interrupt: watch.interrupt.clone(), ..self.options(&instance) };
        let limit = self
            .time_limit
            .0
            .map_or(String::new(), |limit| format!(" for at most {} s", limit.as_secs_f64()));
        output::note(format_args!("solving{limit}; Ctrl-C gives the frontier so far"));

        // Each frontier gets an equal share of the time that is left.
        let solve = |instance: &Instance, level, runs_left: usize| {
            let bar = Bar::new();
            let time_limit = watch.time_left().map(|left| left / runs_left as u32);
            frontier::solve(
                instance,
                &Options { level, time_limit, progress: Some(bar.hook()), ..options.clone() },
            )
        };
        let frontier = solve(&instance, options.level, variants.len() + 1)?;
        let mut outcomes = Vec::from_iter(frontier.checkpoint_failure().map(Failure::input).map(Err));
        let mut others = Vec::new();
        for (done, variant) in variants.iter().enumerate() {
            let other = match variant {
                Variant::Level(level) => {
                    solve(&instance, *level, variants.len() - done).map_err(Failure::from)
                }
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
        outcomes.push(self.results.write(report));
        let is_settled = |found: &frontier::Frontier| found.is_complete() || found.gap() <= self.gap;
        let settled = is_settled(&frontier) && others.iter().all(|other| is_settled(&other.1));
        let way_on = if settled { "" } else { self.way_on(frontier.checkpoint_failure().is_none()) };
        output::note(format_args!("took {seconds:.2} s{way_on}"));
        output::attempt_all(outcomes)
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

    fn way_on(&self, is_saved: bool) -> &'static str {
        if self.model == Some(RiskModel::SubsetFixed) || self.method == Some(Method::Matheuristic) {
            "; this method need not prove its plans, so leave out --model and --method for one that does"
        } else if self.checkpoint.is_some() && is_saved {
            " and stopped short of a proof; run the same command again to go on from the checkpoint"
        } else {
            " and stopped short of a proof; to go on, give a longer --time-limit or --time-limit none, and \
             --checkpoint FILE to keep the work between runs"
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
