//! `tailcut report`: the table, the page and the exports again, from a saved result.

use super::error::Error;
use super::options::{Member, options};
use super::results::Results;
use super::session::Session;
use crate::input::Input;
use crate::report::Report;

options! {
    /// Show or export a saved result, without solving it again
    #[command(after_help = "\
Examples:
  tailcut report result.json --report plan.html
  tailcut report result.json --pick 50000 --geojson plan.geojson --plan-csv plan.csv")]
    pub struct Reopen {
        /// What `tailcut solve --json` wrote
        #[arg(value_name = "RESULT.json")]
        result: Input,
        /// The plan to put forward, and the files to write.
        #[command(flatten)]
        results: Results,
    }
}

impl Reopen {
    /// Reads the result, and writes its files.
    pub fn run(&self, session: &Session) -> Result<Report, Error> {
        self.check()?;
        let report = read(&self.result)?;
        let kept = Vec::from_iter(self.result.on_disk().map(Into::into));
        self.results.prepare(session, &report.instance, &report.scenery, &kept)?;
        self.results.write_saved(session, report)
    }
}

/// Reads a saved result.
pub(super) fn read(input: &Input) -> Result<Report, Error> {
    input.open().and_then(Report::read_json).map_err(|cause| Error::in_file(input.name(), cause))
}
