//! `tailcut example`: a run that needs no files.

use std::path::PathBuf;

use super::problem::RULES;
use super::solve::RunArgs;
use super::{Failure, output, values};
use crate::input::Source;
use crate::instance::AssignmentRule;

const VILLAGES: &str = include_str!("../../instances/lacs-44-s10.csv");
const TITLE: &str = "44 villages of Côte d'Ivoire (GeoNames, CC BY 4.0)";
const CREDIT: &str =
    "44 villages of Côte d'Ivoire from GeoNames (CC BY 4.0), with drawn demands and made-up costs";

/// Solve a built-in example of 44 villages, or save its table to start your own from
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut example --report plan.html
  tailcut example --save villages.csv")]
pub(super) struct Args {
    /// Write the table of places to this file, and solve nothing
    #[arg(long, value_name = "FILE", exclusive = true)]
    save: Option<PathBuf>,
    /// The furthest that a place may be from its site
    #[arg(long, value_name = "KM", default_value_t = 4.0, value_parser = values::non_negative)]
    radius: f64,
    /// Who decides where a place goes
    #[arg(long, value_name = "RULE", default_value_t, value_enum, help_heading = RULES)]
    assign: AssignmentRule,
    #[command(flatten)]
    run: RunArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        output::note(CREDIT);
        match &self.save {
            Some(path)
                if path.is_file() && std::fs::read(path).is_ok_and(|saved| saved == VILLAGES.as_bytes()) =>
            {
                Ok(())
            }
            // Any other file of this name is likely to be the user's own table.
            Some(path) if path.is_file() => {
                Err(Failure::in_file(path, "this file exists; choose another name"))
            }
            Some(path) => output::write_file(path, |out| out.write_all(VILLAGES.as_bytes())),
            None => {
                let source = Source::new("example", self.radius).embedded(VILLAGES).rule(self.assign);
                let loaded = self.run.basemaps().iter().fold(source.clone(), Source::basemap).load()?;
                self.run.solve(loaded, &source, TITLE, self.radius, Vec::new(), &self.run.watch())
            }
        }
    }
}
