//! `tailcut merge`: one frontier from the saved results of ranges of budgets.

use std::path::PathBuf;

use super::error::Error;
use super::options::{Member, options};
use super::report;
use super::results::Results;
use super::session::Session;
use super::values::Budgets;
use crate::input::Input;
use crate::message::Setting;
use crate::report::{MergeError, Report};

options! {
    /// Join the saved results of budget ranges, with their bounds, and name any range that is missing
    #[command(after_help = "\
Examples:
  tailcut solve villages.csv --radius 6 --budget 0..100000 --json low.json
  tailcut solve villages.csv --radius 6 --budget 100000.. --json high.json
  tailcut merge low.json high.json --json result.json --report plan.html")]
    pub struct Merge {
        /// What `tailcut solve --json` wrote, for one instance and risk level, in any order
        #[arg(value_name = "RESULT.json", required = true)]
        parts: Vec<Input>,
        /// The budgets that the parts were meant to cover [default: all]
        #[arg(long, value_name = "B|LO..HI", allow_negative_numbers = true)]
        budget: Option<Budgets>,
        /// The plan to put forward, and the files to write.
        #[command(flatten)]
        results: Results,
    }
}

impl Merge {
    /// Joins the results, and writes the files of the whole.
    pub fn run(&self, session: &Session) -> Result<Report, Error> {
        self.check()?;
        let parts: Vec<Report> = self.parts.iter().map(report::read).collect::<Result<_, _>>()?;
        let Report { instance, scenery, .. } =
            parts.first().ok_or_else(|| Error::input("there is no result to join"))?;
        let kept: Vec<PathBuf> = self.parts.iter().filter_map(Input::on_disk).map(Into::into).collect();
        self.results.prepare(session, instance, scenery, &kept)?;
        let budget = self.budget.map(|budgets| budgets.ends(instance));
        let merged = Report::merge(&parts, budget).map_err(|error| match error {
            MergeError::Mismatch { part, .. } => Error::in_file(
                self.parts[part].name(),
                format_args!("{error} than {}", self.parts[0].display()),
            ),
            _ => Error::input(error),
        })?;
        for (path, part) in self.parts.iter().zip(&parts).filter(|(_, part)| !part.curve.complete) {
            session.note(format_args!("{}: {}", path.display(), part.proof_in_words()));
        }
        for [low, high] in &merged.about.missing {
            session.note(format_args!("missing: {}", Setting::Budget.with(format_args!("{low}..{high}"))));
        }
        self.results.write_saved(session, merged)
    }
}
