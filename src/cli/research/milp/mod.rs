//! `tailcut milp`: any model file, with one objective or two.

mod args;
mod certificate;
mod infeasible;
mod json_file;
mod listing;
pub(super) mod log;
mod one_objective;
mod pool;
mod result;
mod sensitivity;
mod side_file;
mod trace;
mod two_objectives;

pub(crate) use args::Args;
use result::{Answer, Written};
use sensitivity::Analysis;
use side_file::Input;
use tailcut_solver::format::Format;
use tailcut_solver::{Model, Status};
use web_time::Instant;

use crate::cli::failure::Failure;
use crate::cli::interrupt::Watch;
use crate::cli::output;

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        output::check_outputs(self.outputs(), self.inputs())?;
        self.write_iis.iter().try_for_each(|path| self.layout.format(path).map(drop))?;
        let deadline = self.time_limit.0.map(|limit| Instant::now() + limit);
        // The time limit must not cut a conversion short.
        let watch = Watch::start(self.time_limit.0.filter(|_| self.write.is_none()));
        let read = if self.certificate.is_some() { Input::read_exactly } else { Input::read };
        let input = match watch.read_file(&self.model, read) {
            Ok(input) => input.map_err(|error| Failure::in_file(&self.model, error))?,
            Err(Failure::Interrupted) if self.write.is_none() => return self.end_unread(Status::Interrupted),
            Err(Failure::Input(_)) => return self.end_unread(Status::TimeLimit),
            Err(failure) => return Err(failure),
        };
        let file = &input.file;
        log::describe(file);
        let has_two = !file.further_objectives.is_empty();
        self.refuse_idle_flags(has_two)?;
        let mut written: Written = self.write.iter().map(|path| self.layout.write(path, file)).collect();
        let settings = self.settings(has_two).interrupt(watch.interrupt.clone());
        let settings = deadline.into_iter().fold(settings, |settings, deadline| settings.deadline(deadline));
        let must_stop =
            || watch.interrupt.is_triggered() || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let analysis = Analysis { settings: &settings, must_stop: &must_stop };
        let traced = trace::record(&self, settings.clone(), |settings, tape| {
            let text = if has_two {
                two_objectives::run(&self, &input.file, &settings, &mut written)
            } else {
                one_objective::run(&self, input, &settings, &analysis, tape, &mut written)
            };
            written.push(text.and_then(|text| self.print(text)));
            Ok(())
        });
        output::attempt_all(written.into_iter().chain([traced]))
    }

    /// The answer of a run that had to stop before its model was read.
    fn end_unread(&self, status: Status) -> Result<(), Failure> {
        output::note("note: the run was stopped while the model was being read");
        self.certificate.iter().for_each(|_| output::note("note: so there is no certificate"));
        let mut written = Written::new();
        let text = if Format::of_path(&self.model).is_ok_and(|format| format == Format::Mop) {
            two_objectives::report_unread(self, &mut written)
        } else {
            Answer::without_solution(status, f64::NEG_INFINITY).report(self, &Model::default(), &mut written)
        };
        output::attempt_all(written.into_iter().chain([self.print(text)]))
    }

    fn print(&self, text: String) -> Result<(), Failure> {
        if self.outputs().any(output::is_stdout) { Ok(()) } else { output::print(text) }
    }
}
