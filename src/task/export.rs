//! `tailcut export`: the facility model as a file for any solver.

use std::path::PathBuf;

use tailcut_solver::format::Format;

use super::error::Error;
use super::model_output::Layout;
use super::options::{Member, options};
use super::session::Session;
use crate::task::problem::{Problem, Risk};

use super::values::Destination;
use crate::frontier::Recourse;
use crate::instance::Decimal;
use crate::message::Setting;
use crate::research::export;

options! {
    /// Write the paper's model for one budget as MPS or LP, or with both objectives as MOP
    #[command(after_help = "Examples:
  tailcut export places.csv --radius 4 --tail 3 --budget 30000 --output plan.lp
  tailcut export places.csv --radius 4 --tail 3 --output frontier.mop.gz")]
    pub struct Export {
        /// The file to write: .mps, .lp or .mop, with or without .gz; - is LP on standard output
        #[arg(long, short, value_name = "FILE")]
        output: Destination = Destination::default(),
        /// The most that the sites may cost; only a .mop file can do without
        #[arg(long, value_name = "B", allow_negative_numbers = true)]
        budget: Option<Decimal>,
        /// How assignments are modelled
        #[arg(long, value_enum)]
        recourse: Recourse = Recourse::Assignment,
        /// The risk level.
        #[command(flatten)]
        risk: Risk,
        /// How a model is written.
        #[command(flatten)]
        layout: Layout,
        /// The tables, and how to read them.
        #[command(flatten)]
        problem: Problem,
    }
}

impl Export {
    /// Reads the tables, and writes their model.
    pub fn run(&self, session: &Session) -> Result<(), Error> {
        self.check()?;
        let both_objectives = self.layout.format(&self.output.0)? == Format::Mop;
        if !both_objectives && self.budget.is_none() {
            return Err(Error::input(format_args!(
                "give a {}, or an {} that ends in .mop for both objectives",
                Setting::Budget,
                Setting::Output
            )));
        }
        session
            .check_outputs([self.output.0.as_path()], self.problem.files()?.iter().map(PathBuf::as_path))?;
        let instance = self.problem.load(session)?.instance;
        let file = export::facility_model(
            &instance,
            self.risk.level(),
            self.recourse,
            self.budget,
            both_objectives,
        )?;
        self.layout.write(session, &self.output.0, &file)
    }
}
