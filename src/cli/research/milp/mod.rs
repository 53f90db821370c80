//! `tailcut milp`: any model file, with one objective or two.

mod log;
mod one_objective;
mod trace;
mod two_objectives;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Map, Value};
use tailcut_solver::format::{self, ModelFile};
use tailcut_solver::{BranchingRule, Feature, Interrupt, Model, Settings};

use super::model_output::LayoutArgs;
use crate::biobjective::Method;
use crate::cli::values::{self, TimeLimit};
use crate::cli::{Failure, interrupt, output};

/// The version of the JSON.
const FORMAT: u32 = 1;
/// The relative gap for one objective. With two, any gap could lose points, so there is none.
const DEFAULT_GAP: f64 = 1e-6;

const ONE: &str = "One objective";
const TWO: &str = "Two objectives";
const ENGINE: &str = "Engine";

/// Solve a model in an MPS or LP file, or find the frontier of two objectives in a MOP file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut milp model.mps.gz --time-limit 60 --solution model.sol
  tailcut milp model.lp --without presolve,gomory-cuts
  tailcut milp knapsack.mop --method balanced-box --json frontier.json")]
pub(in crate::cli) struct Args {
    /// The model: .mps, .lp or .mop, with or without .gz
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// Stop after this long with the best found
    #[arg(long, value_name = "SECONDS", default_value = "none", allow_negative_numbers = true)]
    time_limit: TimeLimit,
    /// Stop at this relative gap [default: 1e-6, or 0 for two objectives]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// The threads of the tree search
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::threads)]
    threads: usize,
    /// Write the result as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// First write the model again, as .mps, .lp or .mop; with --time-limit 0, that converts it
    #[arg(long, value_name = "FILE")]
    write: Option<PathBuf>,
    #[command(flatten)]
    layout: LayoutArgs,

    /// Start from the values in this .sol file, which may name only some variables
    #[arg(long, value_name = "FILE", help_heading = ONE)]
    start: Option<PathBuf>,
    /// Write the best solution as a .sol file
    #[arg(long, value_name = "FILE", help_heading = ONE)]
    solution: Option<PathBuf>,
    /// Draw the search tree, step by step, as one offline page
    #[arg(long, value_name = "FILE.html", help_heading = ONE)]
    report: Option<PathBuf>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N", help_heading = ONE)]
    node_limit: Option<u64>,

    /// How to walk the frontier [default: epsilon]
    #[arg(long, help_heading = TWO)]
    method: Option<Method>,
    /// The least difference that matters in a continuous objective: one for both, or one for each
    #[arg(long, value_name = "S[,S]", value_delimiter = ',', help_heading = TWO)]
    step: Vec<f64>,
    /// The nodes that the matheuristic spends on one neighbourhood
    #[arg(long, value_name = "N", help_heading = TWO)]
    neighbourhood_nodes: Option<u64>,
    /// How many binary variables the matheuristic's local branching may change
    #[arg(long, value_name = "N", help_heading = TWO)]
    neighbourhood_radius: Option<usize>,

    /// Switch off these parts of the engine
    #[arg(long, value_name = "PART,..", value_delimiter = ',', help_heading = ENGINE)]
    #[arg(value_parser = PossibleValuesParser::new(Feature::ALL.iter().map(|part| part.name())).try_map(|name| name.parse::<Feature>()))]
    without: Vec<Feature>,
    /// How to choose the variable to branch on
    #[arg(long, value_name = "RULE", default_value_t, help_heading = ENGINE)]
    #[arg(value_parser = PossibleValuesParser::new(BranchingRule::ALL.iter().map(|rule| rule.name())).try_map(|name| name.parse::<BranchingRule>()))]
    branching: BranchingRule,
    /// The seed of the engine's tie-breaking
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = ENGINE)]
    seed: u64,
    /// Write each event of the search as a line of JSON
    #[arg(long, value_name = "FILE", help_heading = ENGINE)]
    trace: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let inputs = std::iter::once(&self.model).chain(&self.start).map(PathBuf::as_path);
        output::check_outputs(self.outputs(), inputs)?;
        let file = self.read()?;
        let has_two = !file.further_objectives.is_empty();
        self.refuse_idle_flags(has_two)?;
        if let Some(path) = &self.write {
            self.layout.write(path, &file)?;
        }
        let settings =
            self.settings().relative_gap(self.gap.unwrap_or(if has_two { 0.0 } else { DEFAULT_GAP }));
        let table = trace::record(&self, settings, |settings, tape| {
            if has_two {
                two_objectives::run(&self, &file, settings)
            } else {
                one_objective::run(&self, file.model, settings, tape)
            }
        })?;
        if self.outputs().any(output::is_stdout) { Ok(()) } else { output::print(table) }
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.json, &self.write, &self.solution, &self.trace, &self.report]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    fn read(&self) -> Result<ModelFile, Failure> {
        let file = format::read(&self.model).map_err(|error| Failure::in_file(&self.model, error))?;
        log::describe(&file);
        Ok(file)
    }

    fn refuse_idle_flags(&self, has_two: bool) -> Result<(), Failure> {
        let files_for_one = [&self.start, &self.solution, &self.report].into_iter().any(Option::is_some);
        let cause = if has_two && (files_for_one || self.node_limit.is_some()) {
            "it has several objectives, and --start, --solution, --report and --node-limit are for one"
        } else if !has_two && (self.method.is_some() || !self.step.is_empty()) {
            "it has one objective, and --method and --step are for a .mop file with two"
        } else {
            return Ok(());
        };
        Err(Failure::in_file(&self.model, cause))
    }

    fn settings(&self) -> Settings {
        let stop = Interrupt::new();
        let mut settings = Settings::default()
            .threads(self.threads)
            .seed(self.seed)
            .branching(self.branching)
            .interrupt(stop.clone());
        interrupt::on_ctrl_c(move || stop.trigger());
        settings = self
            .time_limit
            .0
            .map(|limit| Instant::now() + limit)
            .into_iter()
            .fold(settings, Settings::deadline);
        settings = self.node_limit.into_iter().fold(settings, Settings::node_limit);
        self.without.iter().fold(settings, |settings, &part| settings.feature(part, false))
    }
}

/// Each variable's name with its value.
fn named_values(model: &Model, values: &[f64]) -> Map<String, Value> {
    format::var_names(model).into_iter().zip(values.iter().map(|&value| super::json::number(value))).collect()
}
