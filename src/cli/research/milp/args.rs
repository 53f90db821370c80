//! The flags of `tailcut milp`, and the settings that they stand for.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tailcut_solver::{BranchingRule, Feature, NodeOrder, Settings};

use crate::biobjective::Method;
use crate::cli::failure::Failure;
use crate::cli::research::model_output::LayoutArgs;
use crate::cli::values::{self, TimeLimit};

/// The relative gap for one objective. With two, any gap could lose points, so there is none.
const DEFAULT_GAP: f64 = 1e-6;

/// The tolerances that the engine accepts.
const TOLERANCES: RangeInclusive<f64> = 1e-9..=0.1;
const MEBIBYTE: f64 = 1_048_576.0;

const ONE: &str = "One objective";
const ANALYSIS: &str = "Analysis, for one objective";
const TWO: &str = "Two objectives";
const ENGINE: &str = "Engine";

/// Solve a model in an MPS or LP file, or find the frontier of two objectives in a MOP file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut milp model.mps.gz --time-limit 60 --solution model.sol
  tailcut milp model.lp --without presolve,gomory-cuts
  tailcut milp model.mps --certificate model.vipr
  tailcut milp diet.lp --sensitivity --iis
  tailcut milp knapsack.mop --method balanced-box --json frontier.json")]
pub(crate) struct Args {
    /// The model: .mps, .lp or .mop, with or without .gz
    #[arg(value_name = "MODEL")]
    pub(super) model: PathBuf,
    /// Stop after this long with the best found
    #[arg(long, value_name = "SECONDS", default_value = "none", allow_negative_numbers = true)]
    pub(super) time_limit: TimeLimit,
    /// Stop at this relative gap [default: 1e-6, or 0 for two objectives or a certificate]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// The threads of the tree search
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::threads)]
    pub(super) threads: usize,
    /// Write the result as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    pub(super) json: Option<PathBuf>,
    /// First write the model again, as .mps, .lp or .mop; with --time-limit 0, that converts it
    #[arg(long, value_name = "FILE")]
    pub(super) write: Option<PathBuf>,
    #[command(flatten)]
    pub(super) layout: LayoutArgs,

    /// Start from the values in this .sol file, which may name only some variables
    #[arg(long, value_name = "FILE", help_heading = ONE)]
    pub(super) start: Option<PathBuf>,
    /// Write the best solution as a .sol file
    #[arg(long, value_name = "FILE", help_heading = ONE)]
    pub(super) solution: Option<PathBuf>,
    /// Solve exactly, and write a proof in the VIPR format that `tailcut verify` checks; .gz is zipped
    #[arg(long, value_name = "FILE", help_heading = ONE)]
    #[arg(conflicts_with_all = ["pool", "sensitivity", "basis", "write_basis", "feasibility_tolerance"])]
    pub(super) certificate: Option<PathBuf>,
    /// Draw the search tree, step by step, as one offline page
    #[arg(long, value_name = "FILE.html", help_heading = ONE)]
    pub(super) report: Option<PathBuf>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N", help_heading = ONE)]
    node_limit: Option<u64>,
    /// Stop once the bound is within this distance of the objective
    #[arg(long, value_name = "AMOUNT", value_parser = values::non_negative, allow_negative_numbers = true, help_heading = ONE)]
    absolute_gap: Option<f64>,
    /// Stop after this much counted work, at the same place on every run
    #[arg(long, value_name = "N", help_heading = ONE)]
    work_limit: Option<u64>,
    /// Keep the best N solutions that the search meets; they differ in their integer variables
    #[arg(long, value_name = "N", help_heading = ONE)]
    pub(super) pool: Option<NonZeroUsize>,
    /// Go on until the pool is proven to hold the best solutions that there are
    #[arg(long, requires = "pool", help_heading = ONE)]
    pub(super) exhaustive_pool: bool,

    /// Give duals, reduced costs and ranges; integer variables are held at the best solution
    #[arg(long, help_heading = ANALYSIS)]
    pub(super) sensitivity: bool,
    /// Start an LP from the basis in this .bas file
    #[arg(long, value_name = "FILE", help_heading = ANALYSIS, conflicts_with_all = ["start", "report", "trace"])]
    pub(super) basis: Option<PathBuf>,
    /// Write an LP's optimal basis as a .bas file
    #[arg(long, value_name = "FILE", help_heading = ANALYSIS)]
    pub(super) write_basis: Option<PathBuf>,
    /// If there is no solution, name a few rows and bounds that cannot hold together
    #[arg(long, help_heading = ANALYSIS)]
    pub(super) iis: bool,
    /// As --iis, and write them as a model: .mps or .lp
    #[arg(long, value_name = "FILE", help_heading = ANALYSIS)]
    pub(super) write_iis: Option<PathBuf>,

    /// How to walk the frontier [default: epsilon]
    #[arg(long, help_heading = TWO)]
    pub(super) method: Option<Method>,
    /// The least difference that matters in a continuous objective: one for both, or one for each
    #[arg(long, value_name = "S[,S]", value_delimiter = ',', help_heading = TWO)]
    pub(super) step: Vec<f64>,
    /// The nodes that the matheuristic spends on one neighbourhood
    #[arg(long, value_name = "N", help_heading = TWO)]
    pub(super) neighbourhood_nodes: Option<u64>,
    /// How many binary variables the matheuristic's local branching may change
    #[arg(long, value_name = "N", help_heading = TWO)]
    pub(super) neighbourhood_radius: Option<usize>,

    /// Switch off these parts of the engine
    #[arg(long, value_name = "PART,..", value_delimiter = ',', help_heading = ENGINE)]
    #[arg(value_parser = PossibleValuesParser::new(Feature::ALL.iter().map(|part| part.name())).try_map(|name| name.parse::<Feature>()))]
    without: Vec<Feature>,
    /// How to choose the variable to branch on
    #[arg(long, value_name = "RULE", default_value_t, help_heading = ENGINE)]
    #[arg(value_parser = PossibleValuesParser::new(BranchingRule::ALL.iter().map(|rule| rule.name())).try_map(|name| name.parse::<BranchingRule>()))]
    branching: BranchingRule,
    /// Which open node to take next
    #[arg(long, value_name = "ORDER", default_value_t, help_heading = ENGINE)]
    #[arg(value_parser = PossibleValuesParser::new(NodeOrder::ALL.iter().map(|order| order.name())).try_map(|name| name.parse::<NodeOrder>()))]
    node_order: NodeOrder,
    /// Branch first on the variables of the highest priority in this .ord file
    #[arg(long, value_name = "FILE", help_heading = ENGINE)]
    pub(super) priorities: Option<PathBuf>,
    /// The most by which a solution may break a row [default: 1e-6]
    #[arg(long, value_name = "AMOUNT", value_parser = tolerance, allow_negative_numbers = true, help_heading = ENGINE)]
    feasibility_tolerance: Option<f64>,
    /// Try to round a point whose integer variables are this near to whole [default: 1e-6]
    #[arg(long, value_name = "AMOUNT", value_parser = tolerance, allow_negative_numbers = true, help_heading = ENGINE)]
    integrality_tolerance: Option<f64>,
    /// Keep the open nodes under this size, or else stop with the best found
    #[arg(long, value_name = "MIB", value_parser = values::non_negative, allow_negative_numbers = true, help_heading = ENGINE)]
    memory_limit: Option<f64>,
    /// The seed of the engine's tie-breaking
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = ENGINE)]
    seed: u64,
    /// Write each event of the search as a line of JSON
    #[arg(long, value_name = "FILE", help_heading = ENGINE)]
    pub(super) trace: Option<PathBuf>,
}

fn tolerance(text: &str) -> Result<f64, String> {
    let (least, most) = TOLERANCES.into_inner();
    let number = values::non_negative(text).ok().filter(|number| TOLERANCES.contains(number));
    number.ok_or_else(|| format!("give a number from {least:e} to {most}"))
}

impl Args {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Path> {
        let others = [&self.start, &self.basis, &self.priorities].into_iter().flatten();
        std::iter::once(&self.model).chain(others).map(PathBuf::as_path)
    }

    pub(super) fn outputs(&self) -> impl Iterator<Item = &Path> {
        [
            &self.json,
            &self.write,
            &self.solution,
            &self.certificate,
            &self.trace,
            &self.report,
            &self.write_basis,
            &self.write_iis,
        ]
        .into_iter()
        .filter_map(Option::as_deref)
    }

    pub(super) fn refuse_idle_flags(&self, has_two: bool) -> Result<(), Failure> {
        let for_one = [
            ("--start", self.start.is_some()),
            ("--solution", self.solution.is_some()),
            ("--report", self.report.is_some()),
            ("--node-limit", self.node_limit.is_some()),
            ("--absolute-gap", self.absolute_gap.is_some()),
            ("--work-limit", self.work_limit.is_some()),
            ("--pool", self.pool.is_some()),
            ("--sensitivity", self.sensitivity),
            ("--basis", self.basis.is_some()),
            ("--write-basis", self.write_basis.is_some()),
            ("--iis", self.iis),
            ("--write-iis", self.write_iis.is_some()),
        ];
        let cause = match for_one.into_iter().find(|flag| flag.1) {
            Some((flag, _)) if has_two => format!("it has several objectives, and {flag} is for one"),
            _ if !has_two && (self.method.is_some() || !self.step.is_empty()) => {
                "it has one objective, and --method and --step are for a .mop file with two".into()
            }
            _ => return Ok(()),
        };
        Err(Failure::in_file(&self.model, cause))
    }

    /// All but the limit on time, the interrupt, the priorities and the pool.
    pub(super) fn settings(&self, has_two: bool) -> Settings {
        let mut settings = Settings::default()
            .threads(self.threads)
            .seed(self.seed)
            .branching(self.branching)
            .node_order(self.node_order)
            .relative_gap(self.gap.unwrap_or(if has_two || self.certificate.is_some() {
                0.0
            } else {
                DEFAULT_GAP
            }));
        settings = self.absolute_gap.into_iter().fold(settings, Settings::absolute_gap);
        settings = self.node_limit.into_iter().fold(settings, Settings::node_limit);
        settings = self.work_limit.into_iter().fold(settings, Settings::work_limit);
        settings = self.feasibility_tolerance.into_iter().fold(settings, Settings::feasibility_tolerance);
        settings = self.integrality_tolerance.into_iter().fold(settings, Settings::integrality_tolerance);
        let bytes = self.memory_limit.map(|size| (size * MEBIBYTE) as usize);
        settings = bytes.into_iter().fold(settings, Settings::memory_limit);
        self.without.iter().fold(settings, |settings, &part| settings.feature(part, false))
    }
}
