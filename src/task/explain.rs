//! `tailcut explain`: one budget, or any small model, solved in the open.

use std::path::{Path, PathBuf};

use tailcut_solver::format::Format;
use tailcut_solver::{BranchingRule, Feature, NodeOrder};

use super::error::Error;
use super::keywords::{items, variant};
use super::model_input;
use super::options::{Member, options};
use super::problem::{Problem, Risk};
use super::session::{Session, attempt_all, is_stdout};
use super::values::TimeLimit;
#[cfg(feature = "cli")]
use super::values::one_of;
use super::watch::Watch;
use crate::frontier::{self, RiskModel};
use crate::instance::Decimal;
use crate::lesson::{CutsAt, Experiment, Lesson, Limits, Question};
use crate::message::{Setting, option};
use crate::recourse::Stop;
use crate::report::text::Table;

options! {
    /// Watch branch-and-cut at work: on one budget with its subset cuts, or on a small model of your own
    #[command(mut_args(for_places_or_model))]
    #[command(after_help = "\
Examples:
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --report lesson.html
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --with rounding,rins
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --compare
  tailcut explain instances/lorry.lp --with cuts --report lorry.html")]
    pub struct Explain {
        /// The tables. If the name of its `places` is that of a model, that is solved, and nothing else is given here.
        #[command(flatten)]
        problem: Problem,
        /// The risk level.
        #[command(flatten)]
        risk: Risk,
        /// The most that the sites may cost
        #[arg(long, value_name = "B")]
        budget: Option<Decimal>,
        /// Write a page that steps back and forth through the search
        #[arg(long, value_name = "FILE.html")]
        report: Option<PathBuf>,
        /// Write the engine's events as JSON Lines
        #[arg(long, value_name = "FILE")]
        trace: Option<PathBuf>,
        /// How many steps to tell in the terminal
        #[arg(long, value_name = "N")]
        steps: usize = 200,
        /// When to stop
        #[arg(long, value_name = "SECONDS|none")]
        time_limit: TimeLimit = TimeLimit::MINUTE,
        /// How many nodes each search may take
        #[arg(long, value_name = "N")]
        node_limit: u64 = 100,
        /// Run every experiment, and print only what each took
        #[arg(long, conflicts_with_all = ["Switches", "steps"])]
        #[excludes(report, trace)]
        compare: bool,
        /// How the search is run.
        #[command(flatten)]
        experiment: Switches,
    }
}

options! {
    /// How the search of a lesson is run.
    #[command(next_help_heading = "Experiments")]
    pub struct Switches {
        /// How the CVaR is modelled
        #[arg(long, value_enum)]
        #[arg(value_parser = one_of(&[RiskModel::Subset, RiskModel::Classical], model_name))]
        model: RiskModel = RiskModel::Subset,
        /// Where subset cuts are looked for: at candidates only, or at fractional nodes too
        #[arg(long, value_name = "WHERE", value_enum)]
        #[arg(value_parser = one_of(&[CutsAt::Candidates, CutsAt::Nodes], cuts_name))]
        cuts_at: CutsAt = CutsAt::Candidates,
        /// Start from the cut of the scenarios with the highest demands
        #[arg(long)]
        initial_cut: bool,
        /// Parts of the engine to switch on; all are off otherwise, so that every step can be seen
        #[arg(long, value_name = "PART,..", value_delimiter = ',')]
        #[arg(value_parser = one_of(Feature::ALL, Feature::name))]
        with: Vec<Feature>,
        /// How the variable to branch on is chosen
        #[arg(long, value_name = "RULE")]
        #[arg(value_parser = one_of(BranchingRule::ALL, BranchingRule::name))]
        branching: BranchingRule = Experiment::default().branching,
        /// Which open node is taken next
        #[arg(long, value_name = "ORDER")]
        #[arg(value_parser = one_of(NodeOrder::ALL, NodeOrder::name))]
        node_order: NodeOrder = NodeOrder::default(),
    }
}

impl Explain {
    /// Solves the budget or the model, and tells how.
    pub fn run(&self, session: &Session) -> Result<(), Error> {
        self.check()?;
        if Format::of_path(self.problem.places.name()).is_ok() {
            self.model(session)
        } else {
            self.plan(session)
        }
    }

    fn plan(&self, session: &Session) -> Result<(), Error> {
        let lacks = |setting| Error::input(format_args!("a table of places needs {setting}"));
        self.problem.radius.ok_or_else(|| lacks(Setting::Radius))?;
        let budget = self.budget.ok_or_else(|| lacks(Setting::Budget))?;
        session.check_outputs(self.outputs(), self.problem.files()?.iter().map(PathBuf::as_path))?;
        let watch = Watch::start(session, self.time_limit.0);
        let loaded = self.problem.load_within(session, &watch, &[])?;
        let question = Question { loaded: &loaded, level: self.risk.level(), budget };
        let solve = |experiment: &Experiment, limits: Limits| Lesson::of_plan(question, experiment, limits);
        self.teach(session, &self.problem.title(), &watch, Experiment::variations(), solve)
    }

    fn model(&self, session: &Session) -> Result<(), Error> {
        let idle = self.problem.given("problem").or(self.risk.given("risk")).or(self.budget.given("budget"));
        if let Some(name) = idle {
            return Err(Error::input(format_args!(
                "{} is for a table of places, not for a model",
                option(name)
            )));
        }
        let input = &self.problem.places;
        session.check_outputs(self.outputs(), input.on_disk())?;
        let watch = Watch::start(session, self.time_limit.0);
        let file = watch
            .read_file(input, model_input::read)?
            .map_err(|error| Error::in_file(input.name(), error))?;
        let mut variations = Experiment::variations();
        variations.retain(|(_, experiment)| !experiment.is_about_risk());
        let solve =
            |experiment: &Experiment, limits: Limits| Lesson::of_model(file.clone(), experiment, limits);
        self.teach(
            session,
            &input.name().file_name().unwrap_or_default().to_string_lossy(),
            &watch,
            variations,
            solve,
        )
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.report.iter().chain(&self.trace).map(PathBuf::as_path)
    }

    /// Tells the experiment that the options choose, or compares the `variations`.
    fn teach<'a>(
        &self,
        session: &Session,
        title: &str,
        watch: &Watch,
        variations: Vec<(String, Experiment)>,
        solve: impl Fn(&Experiment, Limits) -> Result<Lesson<'a>, frontier::Error>,
    ) -> Result<(), Error> {
        let limits =
            Limits { stop: &Stop::new(watch.time_left(), watch.interrupt.clone()), nodes: self.node_limit };
        if self.compare {
            let mut rows = Vec::new();
            for (flag, experiment) in variations {
                rows.push([vec![("experiment", flag)], solve(&experiment, limits)?.counts()].concat());
            }
            return session.print(table(&rows).align_left([0]));
        }
        let lesson = solve(&self.experiment.experiment(), limits)?;
        let terminal = (!self.outputs().any(is_stdout)).then(|| PathBuf::from("-"));
        attempt_all([
            session.write_asked(&self.report, |out| lesson.write_html(out, title)),
            session.write_asked(&self.trace, |out| lesson.write_trace(out)),
            session.write_asked(&terminal, |out| {
                lesson.write_text(&mut *out, self.steps)?;
                write!(out, "\n{}", table(&[lesson.counts()]))
            }),
        ])
    }
}

impl Switches {
    fn experiment(&self) -> Experiment {
        Experiment {
            model: self.model,
            cuts_at: self.cuts_at,
            initial_cut: self.initial_cut,
            features: self.with.clone(),
            branching: self.branching,
            node_order: self.node_order,
        }
    }
}

/// Rows whose cells have the same headers.
fn table(rows: &[Vec<(&str, String)>]) -> Table {
    let mut table = Table::new(rows.iter().take(1).flatten().map(|(header, _)| header));
    rows.iter().for_each(|row| table.push(row.iter().map(|(_, cell)| cell)));
    table
}

items!(variant; CutsAt);

#[cfg(feature = "cli")]
fn for_places_or_model(arg: clap::Arg) -> clap::Arg {
    let help = "A table of places, with --radius and --budget; or a model: .lp or .mps, with or without .gz";
    match arg.get_id().as_str() {
        "places" => arg.value_name("PLACES|MODEL").help(help),
        "radius" => arg.required(false),
        _ => arg,
    }
}

#[cfg(feature = "cli")]
fn cuts_name(place: CutsAt) -> &'static str {
    if place == CutsAt::Nodes { "nodes" } else { "candidates" }
}

#[cfg(feature = "cli")]
fn model_name(model: RiskModel) -> &'static str {
    if model == RiskModel::Classical { "classical" } else { "subset" }
}
