//! The options of `tailcut milp`, and the settings that they stand for.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use tailcut_solver::{BranchingRule, Feature, NodeOrder, Settings};

use crate::biobjective::Method;
use crate::input::Input;
use crate::message::Setting;
use crate::task::error::Error;
use crate::task::model_output::Layout;
use crate::task::options::options;
use crate::task::session::{Session, is_stdout};
use crate::task::values::{self, TimeLimit};

/// The relative gap for one objective. With two, any gap could lose points, so there is none.
const DEFAULT_GAP: f64 = 1e-6;

/// The tolerances that the engine accepts.
const TOLERANCES: RangeInclusive<f64> = 1e-9..=0.1;
const MEBIBYTE: f64 = 1_048_576.0;

#[cfg(feature = "cli")]
const ONE: &str = "One objective";
#[cfg(feature = "cli")]
const ANALYSIS: &str = "Analysis, for one objective";
#[cfg(feature = "cli")]
const TWO: &str = "Two objectives";
#[cfg(feature = "cli")]
const ENGINE: &str = "Engine";

options! {
    /// Solve a model in an MPS or LP file, or find the frontier of two objectives in a MOP file
    #[command(after_help = "Examples:
  tailcut milp model.mps.gz --time-limit 60 --solution model.sol
  tailcut milp model.lp --without presolve,gomory-cuts
  tailcut milp model.mps --certificate model.vipr
  tailcut milp diet.lp --sensitivity --iis
  tailcut milp knapsack.mop --method balanced-box --json frontier.json")]
    pub struct Milp {
        /// The model: .mps, .lp or .mop, with or without .gz
        #[arg(value_name = "MODEL")]
        model: Input,
        /// Stop after this long with the best found
        #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
        time_limit: TimeLimit = TimeLimit::NONE,
        /// Stop at this relative gap [default: 1e-6, or 0 for two objectives or a certificate]
        #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
        gap: Option<f64> => values::fraction,
        /// The threads of the tree search
        #[arg(long, value_name = "N")]
        threads: usize = 1 => values::threads,
        /// Write the result as JSON; - is standard output
        #[arg(long, value_name = "FILE")]
        json: Option<PathBuf>,
        /// First write the model again, as .mps, .lp or .mop; with --time-limit 0, that converts it
        #[arg(long, value_name = "FILE")]
        write: Option<PathBuf>,
        /// How a model is written.
        #[command(flatten)]
        layout: Layout,

        /// Start from the values in this .sol file, which may name only some variables
        #[arg(long, value_name = "FILE", help_heading = ONE)]
        start: Option<Input>,
        /// Write the best solution as a .sol file
        #[arg(long, value_name = "FILE", help_heading = ONE)]
        solution: Option<PathBuf>,
        /// Solve exactly, and write a proof in the VIPR format that `tailcut verify` checks; .gz is zipped
        #[arg(long, value_name = "FILE", help_heading = ONE)]
        #[excludes(pool, sensitivity, basis, write_basis, feasibility_tolerance)]
        certificate: Option<PathBuf>,
        /// Draw the search tree, step by step, as one offline page
        #[arg(long, value_name = "FILE.html", help_heading = ONE)]
        report: Option<PathBuf>,
        /// Stop after this many nodes
        #[arg(long, value_name = "N", help_heading = ONE)]
        node_limit: Option<u64>,
        /// Stop once the bound is within this distance of the objective
        #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, help_heading = ONE)]
        absolute_gap: Option<f64> => values::non_negative,
        /// Stop after this much counted work, at the same place on every run
        #[arg(long, value_name = "N", help_heading = ONE)]
        work_limit: Option<u64>,
        /// Keep the best N solutions that the search meets; they differ in their integer variables
        #[arg(long, value_name = "N", help_heading = ONE)]
        pool: Option<NonZeroUsize>,
        /// Go on until the pool is proven to hold the best solutions that there are
        #[arg(long, help_heading = ONE)]
        #[requires(pool)]
        exhaustive_pool: bool,

        /// Give duals, reduced costs and ranges; integer variables are held at the best solution
        #[arg(long, help_heading = ANALYSIS)]
        sensitivity: bool,
        /// Start an LP from the basis in this .bas file
        #[arg(long, value_name = "FILE", help_heading = ANALYSIS)]
        #[excludes(start, report, trace)]
        basis: Option<Input>,
        /// Write an LP's optimal basis as a .bas file
        #[arg(long, value_name = "FILE", help_heading = ANALYSIS)]
        write_basis: Option<PathBuf>,
        /// If there is no solution, name a few rows and bounds that cannot hold together
        #[arg(long, help_heading = ANALYSIS)]
        iis: bool,
        /// As --iis, and write them as a model: .mps or .lp
        #[arg(long, value_name = "FILE", help_heading = ANALYSIS)]
        write_iis: Option<PathBuf>,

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
        #[arg(value_parser = values::one_of(Feature::ALL, Feature::name))]
        without: Vec<Feature>,
        /// How to choose the variable to branch on
        #[arg(long, value_name = "RULE", help_heading = ENGINE)]
        #[arg(value_parser = values::one_of(BranchingRule::ALL, BranchingRule::name))]
        branching: BranchingRule = BranchingRule::default(),
        /// Which open node to take next
        #[arg(long, value_name = "ORDER", help_heading = ENGINE)]
        #[arg(value_parser = values::one_of(NodeOrder::ALL, NodeOrder::name))]
        node_order: NodeOrder = NodeOrder::default(),
        /// Branch first on the variables of the highest priority in this .ord file
        #[arg(long, value_name = "FILE", help_heading = ENGINE)]
        priorities: Option<Input>,
        /// The most by which a solution may break a row [default: 1e-6]
        #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, help_heading = ENGINE)]
        feasibility_tolerance: Option<f64> => tolerance,
        /// Try to round a point whose integer variables are this near to whole [default: 1e-6]
        #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, help_heading = ENGINE)]
        integrality_tolerance: Option<f64> => tolerance,
        /// Keep the open nodes under this size, or else stop with the best found
        #[arg(long, value_name = "MIB", allow_negative_numbers = true, help_heading = ENGINE)]
        memory_limit: Option<f64> => values::non_negative,
        /// The seed of the engine's tie-breaking
        #[arg(long, value_name = "S", help_heading = ENGINE)]
        seed: u64 = 0,
        /// Write each event of the search as a line of JSON
        #[arg(long, value_name = "FILE", help_heading = ENGINE)]
        trace: Option<PathBuf>,
    }
}

fn tolerance(text: &str) -> Result<f64, String> {
    let (least, most) = TOLERANCES.into_inner();
    let number = values::non_negative(text).ok().filter(|number| TOLERANCES.contains(number));
    number.ok_or_else(|| format!("give a number from {least:e} to {most}"))
}

impl Milp {
    /// With the defaults of the command: no limit, and one thread.
    pub fn new(model: impl Into<Input>) -> Self {
        Self { model: model.into(), ..Self::default() }
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &Path> {
        let others = [&self.start, &self.basis, &self.priorities].into_iter().flatten();
        std::iter::once(&self.model).chain(others).filter_map(Input::on_disk)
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

    /// Prints the text for people, unless standard output is taken by a file.
    pub(super) fn print(&self, session: &Session, text: impl FnOnce() -> String) -> Result<(), Error> {
        let path = (!self.outputs().any(is_stdout)).then(|| PathBuf::from("-"));
        session.write_asked(&path, |out| out.write_all(text().as_bytes()))
    }

    pub(super) fn refuse_idle_options(&self, has_two: bool) -> Result<(), Error> {
        let for_one = [
            (Setting::Start, self.start.is_some()),
            (Setting::Solution, self.solution.is_some()),
            (Setting::Report, self.report.is_some()),
            (Setting::NodeLimit, self.node_limit.is_some()),
            (Setting::AbsoluteGap, self.absolute_gap.is_some()),
            (Setting::WorkLimit, self.work_limit.is_some()),
            (Setting::Pool, self.pool.is_some()),
            (Setting::Sensitivity, self.sensitivity),
            (Setting::Basis, self.basis.is_some()),
            (Setting::WriteBasis, self.write_basis.is_some()),
            (Setting::Iis, self.iis),
            (Setting::WriteIis, self.write_iis.is_some()),
        ];
        let cause = match for_one.into_iter().find(|flag| flag.1) {
            Some((flag, _)) if has_two => format!("it has several objectives, and {flag} is for one"),
            _ if !has_two && (self.method.is_some() || !self.step.is_empty()) => {
                format!(
                    "it has one objective, and {} and {} are for a .mop file with two",
                    Setting::Method,
                    Setting::Step
                )
            }
            _ => return Ok(()),
        };
        Err(Error::in_file(self.model.name(), cause))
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
