//! `tailcut report`: the table, the page and the exports again, from a saved result.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Failure;
use super::results::ResultArgs;
use crate::report::Report;

/// Show or export a saved result, without solving it again
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut report result.json --report plan.html
  tailcut report result.json --pick 50000 --geojson plan.geojson --plan-csv plan.csv")]
pub(super) struct Args {
    /// What `tailcut solve --json` wrote
    #[arg(value_name = "RESULT.json")]
    result: PathBuf,
    #[command(flatten)]
    results: ResultArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let report = read(&self.result)?;
        self.results.check(&report.instance, &report.scenery, &[self.result])?;
        self.results.write_saved(report)
    }
}

/// Reads a saved result.
pub(super) fn read(path: &Path) -> Result<Report, Failure> {
    File::open(path).and_then(Report::read_json).map_err(|cause| Failure::in_file(path, cause))
}
