//! `tailcut explain`: one budget, or any small model, solved in the open.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use tailcut_solver::format::{self, Format};
use tailcut_solver::{BranchingRule, Feature, NodeOrder};

use super::interrupt::Watch;
use super::problem::{ProblemArgs, RiskArgs};
use super::values::TimeLimit;
use super::{Failure, output};
use crate::frontier::{self, RiskModel};
use crate::instance::Decimal;
use crate::lesson::{CutsAt, Experiment, Lesson, Limits, Question};
use crate::recourse::Stop;
use crate::report::text::Table;

/// The flags that a table of places needs, and a model does not.
const FOR_PLACES: [&str; 2] = ["radius", "budget"];

/// Watch branch-and-cut at work: on one budget with its subset cuts, or on a small model of your own
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --report lesson.html
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --with rounding,rins
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --compare
  tailcut explain instances/lorry.lp --with cuts --report lorry.html")]
pub(super) struct Args {
    #[command(flatten)]
    subject: Subject,
    /// Write a page that steps back and forth through the search
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write the engine's events as JSON Lines
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// How many steps to tell in the terminal
    #[arg(long, value_name = "N", default_value_t = 200)]
    steps: usize,
    /// When to stop
    #[arg(long, value_name = "SECONDS|none", default_value = "60")]
    time_limit: TimeLimit,
    /// How many nodes each search may take
    #[arg(long, value_name = "N", default_value_t = 100)]
    node_limit: u64,
    /// Run every experiment, and print only what each took
    #[arg(long, conflicts_with_all = ["ExperimentArgs", "report", "trace", "steps"])]
    compare: bool,
    #[command(flatten)]
    experiment: ExperimentArgs,
}

/// What is solved. The name of the file decides.
enum Subject {
    Plan(Box<PlanArgs>),
    Model(PathBuf),
}

#[derive(clap::Args)]
struct PlanArgs {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    risk: RiskArgs,
    /// The most that the sites may cost
    #[arg(long, value_name = "B")]
    budget: Decimal,
}

impl clap::Args for Subject {
    fn augment_args(command: Command) -> Command {
        let help =
            "A table of places, with --radius and --budget; or a model: .lp or .mps, with or without .gz";
        // Each flag keeps its place in the help.
        PlanArgs::augment_args(command).mut_args(|arg| match arg.get_id().as_str() {
            "places" => arg.value_name("PLACES|MODEL").help(help),
            id if FOR_PLACES.contains(&id) => arg.required(false),
            _ => arg,
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Subject {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_given = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
        let Some(model) = matches.get_one::<PathBuf>("places").filter(|path| Format::of_path(path).is_ok())
        else {
            if let Some(flag) = FOR_PLACES.into_iter().find(|flag| !is_given(flag)) {
                let cause = format!("a table of places needs --{flag}");
                return Err(clap::Error::raw(ErrorKind::MissingRequiredArgument, cause));
            }
            return Ok(Self::Plan(Box::new(PlanArgs::from_arg_matches(matches)?)));
        };
        let for_places = <PlanArgs as clap::Args>::augment_args(Command::new("explain"));
        let mut given = for_places.get_arguments().filter(|arg| is_given(arg.get_id().as_str()));
        match given.find_map(|arg| arg.get_long()) {
            Some(flag) => {
                let cause = format!("--{flag} is for a table of places, not for a model");
                Err(clap::Error::raw(ErrorKind::ArgumentConflict, cause))
            }
            None => Ok(Self::Model(model.clone())),
        }
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|subject| *self = subject)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Experiments")]
struct ExperimentArgs {
    /// How the CVaR is modelled
    #[arg(long, default_value = "subset")]
    #[arg(value_parser = one_of(&[RiskModel::Subset, RiskModel::Classical], model_name))]
    model: RiskModel,
    /// Where subset cuts are looked for: at candidates only, or at fractional nodes too
    #[arg(long, value_name = "WHERE", default_value = "candidates", value_parser = ["candidates", "nodes"])]
    cuts_at: String,
    /// Start from the cut of the scenarios with the highest demands
    #[arg(long)]
    initial_cut: bool,
    /// Parts of the engine to switch on; all are off otherwise, so that every step can be seen
    #[arg(long, value_name = "PART,..", value_delimiter = ',')]
    #[arg(value_parser = one_of(Feature::ALL, Feature::name))]
    with: Vec<Feature>,
    /// How the variable to branch on is chosen
    #[arg(long, value_name = "RULE", default_value_t = Experiment::default().branching)]
    #[arg(value_parser = one_of(BranchingRule::ALL, BranchingRule::name))]
    branching: BranchingRule,
    /// Which open node is taken next
    #[arg(long, value_name = "ORDER", default_value_t = NodeOrder::default())]
    #[arg(value_parser = one_of(NodeOrder::ALL, NodeOrder::name))]
    node_order: NodeOrder,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let inputs = match &self.subject {
            Subject::Plan(plan) => plan.problem.files(),
            Subject::Model(path) => vec![path.clone()],
        };
        output::check_outputs(self.outputs(), inputs.iter().map(PathBuf::as_path))?;
        let watch = Watch::start(self.time_limit.0);
        match &self.subject {
            Subject::Plan(plan) => {
                let loaded = plan.problem.load_within(&watch, &[])?;
                let question = Question { loaded: &loaded, level: plan.risk.level(), budget: plan.budget };
                let solve =
                    |experiment: &Experiment, limits: Limits| Lesson::of_plan(question, experiment, limits);
                self.teach(&plan.problem.title(), &watch, Experiment::variations(), solve)
            }
            Subject::Model(path) => {
                let file =
                    watch.read_file(path, format::read)?.map_err(|error| Failure::in_file(path, error))?;
                let mut variations = Experiment::variations();
                variations.retain(|(_, experiment)| !experiment.is_about_risk());
                let solve = |experiment: &Experiment, limits: Limits| {
                    Lesson::of_model(file.clone(), experiment, limits)
                };
                self.teach(&path.file_name().unwrap_or_default().to_string_lossy(), &watch, variations, solve)
            }
        }
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.report.iter().chain(&self.trace).map(PathBuf::as_path)
    }

    /// Tells the experiment that the flags choose, or compares the `variations`.
    fn teach<'a>(
        &self,
        title: &str,
        watch: &Watch,
        variations: Vec<(String, Experiment)>,
        solve: impl Fn(&Experiment, Limits) -> Result<Lesson<'a>, frontier::Error>,
    ) -> Result<(), Failure> {
        let limits =
            Limits { stop: &Stop::new(watch.time_left(), watch.interrupt.clone()), nodes: self.node_limit };
        if self.compare {
            let mut rows = Vec::new();
            for (flag, experiment) in variations {
                rows.push([vec![("experiment", flag)], solve(&experiment, limits)?.counts()].concat());
            }
            return output::print(table(&rows).align_left([0]));
        }
        let lesson = solve(&self.experiment.experiment(), limits)?;
        let terminal = (!self.outputs().any(output::is_stdout)).then(|| PathBuf::from("-"));
        output::attempt_all([
            output::write_asked(&self.report, |out| lesson.write_html(out, title)),
            output::write_asked(&self.trace, |out| lesson.write_trace(out)),
            output::write_asked(&terminal, |out| {
                lesson.write_text(&mut *out, self.steps)?;
                write!(out, "\n{}", table(&[lesson.counts()]))
            }),
        ])
    }
}

impl ExperimentArgs {
    fn experiment(&self) -> Experiment {
        Experiment {
            model: self.model,
            cuts_at: if self.cuts_at == "nodes" { CutsAt::Nodes } else { CutsAt::Candidates },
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

/// A parser for some named values, which `--help` and the completions then list.
fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find =
        move |given: String| values.iter().copied().find(|&value| name(value) == given).ok_or("unknown");
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(find)
}

fn model_name(model: RiskModel) -> &'static str {
    if model == RiskModel::Classical { "classical" } else { "subset" }
}
