//! `tailcut example`: a run that needs no files.

use std::path::PathBuf;

use super::error::Error;
use super::options::{Member, options};
#[cfg(feature = "cli")]
use super::problem::RULES;
use super::session::Session;
use super::solve::{Origin, Run};
use super::values;
use crate::input::{Input, Source};
use crate::instance::AssignmentRule;
use crate::report::Report;

options! {
    /// Solve a built-in example of 44 villages, or save its table to start your own from
    #[command(after_help = "\
Examples:
  tailcut example --report plan.html
  tailcut example --save villages.csv")]
    pub struct Example {
        /// Write the table of places to this file, and solve nothing
        #[arg(long, value_name = "FILE", exclusive = true)]
        save: Option<PathBuf>,
        /// The furthest that a place may be from its site
        #[arg(long, value_name = "KM")]
        radius: f64 = 4.0 => values::non_negative,
        /// Who decides where a place goes
        #[arg(long, value_name = "RULE", value_enum, help_heading = RULES)]
        assign: AssignmentRule = AssignmentRule::default(),
        /// What to solve for, how, and where the results go.
        #[command(flatten)]
        run: Run,
    }
}

impl Example {
    /// Its table of places, as CSV.
    pub const TABLE: &str = include_str!("../../instances/lacs-44-s10.csv");
    /// What its page is called.
    pub const TITLE: &str = "44 villages of Côte d'Ivoire (GeoNames, CC BY 4.0)";
    /// Where its data come from.
    pub const CREDIT: &str =
        "44 villages of Côte d'Ivoire from GeoNames (CC BY 4.0), with drawn demands and made-up costs";

    /// Solves it, unless its table is to be saved.
    pub fn run(&self, session: &Session) -> Result<Option<Report>, Error> {
        self.check()?;
        session.note(Self::CREDIT);
        let table = Self::TABLE.as_bytes();
        match &self.save {
            Some(path) if path.is_file() && std::fs::read(path).is_ok_and(|saved| saved == table) => Ok(None),
            // Any other file of this name is likely to be the user's own table.
            Some(path) if path.is_file() => {
                Err(Error::in_file(path, "this file exists; choose another name"))
            }
            Some(path) => session.write_file(path, |out| out.write_all(table)).map(|()| None),
            None => {
                let source = Source::new(Input::bytes("example", table), self.radius).rule(self.assign);
                let loaded =
                    self.run.results.basemap.iter().cloned().fold(source.clone(), Source::basemap).load()?;
                let origin = Origin { source, title: Self::TITLE.into(), radius: self.radius };
                self.run.solve(session, loaded, origin, &self.run.watch(session)).map(Some)
            }
        }
    }
}
