//! `tailcut export`: the facility model as a file for any solver.

use std::path::PathBuf;

use tailcut_solver::format::Format;

use super::model_output::LayoutArgs;
use crate::cli::problem::{ProblemArgs, RiskArgs};
use crate::cli::{Failure, output};
use crate::frontier::Recourse;
use crate::instance::Decimal;
use crate::research::export;

/// Write the paper's model for one budget as MPS or LP, or with both objectives as MOP
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut export places.csv --radius 4 --tail 3 --budget 30000 --output plan.lp
  tailcut export places.csv --radius 4 --tail 3 --output frontier.mop.gz")]
pub(crate) struct Args {
    /// The file to write: .mps, .lp or .mop, with or without .gz; - is LP on standard output
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The most that the sites may cost; only a .mop file can do without
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    budget: Option<Decimal>,
    /// How assignments are modelled
    #[arg(long, default_value = "assignment")]
    recourse: Recourse,
    #[command(flatten)]
    risk: RiskArgs,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    problem: ProblemArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let both_objectives = self.layout.format(&self.output)? == Format::Mop;
        if !both_objectives && self.budget.is_none() {
            return Err(Failure::input(
                "give a --budget, or an --output that ends in .mop for both objectives",
            ));
        }
        output::check_outputs([&*self.output], self.problem.files().iter().map(PathBuf::as_path))?;
        let instance = self.problem.load()?.instance;
        let file = export::facility_model(
            &instance,
            self.risk.level(),
            self.recourse,
            self.budget,
            both_objectives,
        )?;
        self.layout.write(&self.output, &file)
    }
}
