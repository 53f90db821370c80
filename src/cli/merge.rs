//! `tailcut merge`: one frontier from the saved results of ranges of budgets.

use std::path::PathBuf;

use super::results::ResultArgs;
use super::values::Budgets;
use super::{Failure, output, report};
use crate::report::{MergeError, Report};

/// Join the saved results of budget ranges, with their bounds, and name any range that is missing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut solve villages.csv --radius 6 --budget 0..100000 --json low.json
  tailcut solve villages.csv --radius 6 --budget 100000.. --json high.json
  tailcut merge low.json high.json --json result.json --report plan.html")]
pub(super) struct Args {
    /// What `tailcut solve --json` wrote, for one instance and risk level, in any order
    #[arg(value_name = "RESULT.json", required = true)]
    parts: Vec<PathBuf>,
    /// The budgets that the parts were meant to cover [default: all]
    #[arg(long, value_name = "B|LO..HI", allow_negative_numbers = true)]
    budget: Option<Budgets>,
    #[command(flatten)]
    results: ResultArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let parts: Vec<Report> =
            self.parts.iter().map(|path| report::read(path)).collect::<Result<_, _>>()?;
        let instance = &parts[0].instance;
        self.results.check(instance, &parts[0].scenery, &self.parts)?;
        let budget = self.budget.map(|budgets| budgets.ends(instance));
        let merged = Report::merge(&parts, budget).map_err(|error| match error {
            MergeError::Mismatch { part, .. } => {
                Failure::in_file(&self.parts[part], format_args!("{error} than {}", self.parts[0].display()))
            }
            _ => Failure::input(error),
        })?;
        for (path, part) in self.parts.iter().zip(&parts).filter(|(_, part)| !part.curve.complete) {
            output::note(format_args!("{}: {}", path.display(), part.proof_in_words()));
        }
        for [low, high] in &merged.about.missing {
            output::note(format_args!("missing: --budget {low}..{high}"));
        }
        self.results.write_saved(merged)
    }
}
