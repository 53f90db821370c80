//! `tailcut explain`: one budget solved in the open.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tailcut_solver::{BranchingRule, Feature, NodeOrder};

use super::interrupt::Watch;
use super::problem::{ProblemArgs, RiskArgs};
use super::values::TimeLimit;
use super::{Failure, output};
use crate::frontier::RiskModel;
use crate::instance::Decimal;
use crate::lesson::{Experiment, Lesson, Question};
use crate::recourse::Stop;
use crate::report::text::Table;

/// Watch subset cuts being made inside branch-and-bound, for one budget
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --report lesson.html
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --with rounding,rins
  tailcut explain instances/lesson.csv --radius 4 --tail 2 --budget 3 --compare")]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    risk: RiskArgs,
    /// The most that the sites may cost
    #[arg(long, value_name = "B")]
    budget: Decimal,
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
        let outputs = || self.report.iter().chain(&self.trace).map(PathBuf::as_path);
        output::check_outputs(outputs(), self.problem.files().iter().map(PathBuf::as_path))?;
        let watch = Watch::start(self.time_limit.0);
        let loaded = self.problem.load_within(&watch, &[])?;
        let question = Question { instance: &loaded.instance, level: self.risk.level(), budget: self.budget };
        let limits = (&Stop::new(watch.time_left(), watch.interrupt.clone()), self.node_limit);

        if self.compare {
            let mut table = Table::new(["experiment"].into_iter().chain(Lesson::COUNTS)).align_left([0]);
            for (flag, experiment) in Experiment::variations() {
                table.push([flag].into_iter().chain(Lesson::run(question, experiment, limits)?.counts()));
            }
            return output::print(table);
        }
        let ExperimentArgs { model, ref cuts_at, initial_cut, ref with, branching, node_order } =
            self.experiment;
        let experiment = Experiment {
            model,
            cuts_at_fractional_points: cuts_at == "nodes",
            initial_cut,
            features: with.clone(),
            branching,
            node_order,
        };
        let lesson = Lesson::run(question, experiment, limits)?;
        let mut table = Table::new(Lesson::COUNTS);
        table.push(lesson.counts());
        let terminal = (!outputs().any(output::is_stdout)).then(|| PathBuf::from("-"));
        output::attempt_all([
            output::write_asked(&self.report, |out| {
                lesson.write_html(out, &self.problem.title(), loaded.unit)
            }),
            output::write_asked(&self.trace, |out| lesson.write_trace(out)),
            output::write_asked(&terminal, |out| {
                lesson.write_text(&mut *out, self.steps)?;
                write!(out, "\n{table}")
            }),
        ])
    }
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
