//! `tailcut milp`: any model file, with one objective or two.
//!
//! ```
//! use tailcut::input::Input;
//! use tailcut::task::{Milp, Session, milp::Answer};
//!
//! let model = Input::bytes("model.lp", "max 3 x + 2 y \n st \n 2 x + 2 y <= 9 \n general \n x y \n end");
//! let Answer::One(solution) = Milp::new(model).run(&Session::default())? else { unreachable!() };
//! assert_eq!(solution.objective(), Some(12.0));
//! # Ok::<(), tailcut::task::Error>(())
//! ```

mod certificate;
mod infeasible;
mod json_file;
mod listing;
pub(super) mod log;
mod one_objective;
mod options;
mod pool;
mod result;
mod sensitivity;
mod side_file;
mod trace;
mod two_objectives;

pub use options::Milp;
pub use result::Solution;
use result::Written;
use sensitivity::Analysis;
use side_file::Parsed;
use tailcut_solver::Status;
use tailcut_solver::format::Format;
pub use two_objectives::{Tradeoff, TradeoffPoint};
use web_time::Instant;

use super::error::Error;
use super::options::Member;
use super::session::{Session, attempt_all};
use super::watch::Watch;

/// The answer of [`Milp`]. It serializes to the command's JSON.
#[derive(serde::Serialize)]
#[serde(untagged)]
pub enum Answer {
    /// That for a model with one objective.
    One(Box<Solution>),
    /// That for a model with two.
    Two(Tradeoff),
}

impl Milp {
    /// Reads the model, solves it, and writes its files.
    pub fn run(&self, session: &Session) -> Result<Answer, Error> {
        self.check()?;
        session.check_outputs(self.outputs(), self.inputs())?;
        self.write_iis.iter().try_for_each(|path| self.layout.format(path).map(drop))?;
        let deadline = self.time_limit.0.and_then(|limit| Instant::now().checked_add(limit));
        // The time limit must not cut a conversion short.
        let watch = Watch::start(session, self.time_limit.0.filter(|_| self.write.is_none()));
        let read = if self.certificate.is_some() { Parsed::read_exactly } else { Parsed::read };
        let parsed = match watch.read_file(&self.model, read) {
            Ok(parsed) => parsed.map_err(|error| Error::in_file(self.model.name(), error))?,
            Err(Error::Interrupted) if self.write.is_none() => {
                return self.end_unread(session, Status::Interrupted);
            }
            Err(Error::Input(_)) => return self.end_unread(session, Status::TimeLimit),
            Err(error) => return Err(error),
        };
        let file = &parsed.file;
        log::describe(session, file);
        let has_two = !file.further_objectives.is_empty();
        self.refuse_idle_options(has_two)?;
        let mut written: Written =
            self.write.iter().map(|path| self.layout.write(session, path, file)).collect();
        let settings = self.settings(has_two).interrupt(watch.interrupt.clone());
        let settings = deadline.into_iter().fold(settings, |settings, deadline| settings.deadline(deadline));
        let must_stop =
            || watch.interrupt.is_triggered() || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let analysis = Analysis { settings: &settings, must_stop: &must_stop };
        let (answer, traced) = trace::record(self, session, settings.clone(), |settings, tape| {
            if has_two {
                two_objectives::run(self, session, &parsed.file, &settings, &mut written).map(Answer::Two)
            } else {
                let solution =
                    one_objective::run(self, session, parsed, &settings, &analysis, tape, &mut written)?;
                Ok(Answer::One(Box::new(solution)))
            }
        });
        written.extend(answer.as_ref().err().cloned().map(Err));
        attempt_all(written.into_iter().chain([traced])).and(answer)
    }

    /// The answer of a run that had to stop before its model was read.
    fn end_unread(&self, session: &Session, status: Status) -> Result<Answer, Error> {
        session.note("note: the run was stopped while the model was being read");
        self.certificate.iter().for_each(|_| session.note("note: so there is no certificate"));
        let mut written = Written::new();
        let answer = if Format::of_path(self.model.name()).is_ok_and(|format| format == Format::Mop) {
            Answer::Two(two_objectives::report_unread(self, session, &mut written))
        } else {
            let solution = Solution::none(status, f64::NEG_INFINITY);
            Answer::One(Box::new(solution.report(self, session, &Default::default(), &mut written)))
        };
        attempt_all(written).map(|()| answer)
    }
}
