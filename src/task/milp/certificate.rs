//! `--certificate`: a solve whose proof goes to a scratch file as it is made, and to the user's file once it has ended.

use std::path::Path;

use serde_json::{Map, Value};
use tailcut_solver::certificate::{Certificate, ExactModel, UNPROVABLE};
use tailcut_solver::{Callback, Outcome, Settings, Solver, Status, format};

use super::options::Milp;
use super::result::{Proven, Written};
use crate::task::error::Error;
use crate::task::model_output::write_zipped_if_named;
use crate::task::session::Session;
use crate::task::verify::{claim_json, claim_text};

/// The model that a certificate is wanted for, and where that goes.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub(super) exact: &'a ExactModel,
    pub(super) path: &'a Path,
}

impl<'a> Wanted<'a> {
    pub(super) fn solve(
        self,
        task: &Milp,
        session: &Session,
        solver: &mut Solver,
        settings: &Settings,
        log: &dyn Callback,
    ) -> Result<(Outcome, Certificate<'a>), Error> {
        let off: Vec<_> = UNPROVABLE.iter().map(|part| part.name()).collect();
        session.note(format_args!(
            "note: a certificate cannot derive these parts, so they are off: {}",
            off.join(", ")
        ));
        if task.threads > 1 {
            session.note("note: a certified search has one thread");
        }
        let scratch = session.host.scratch(self.path).map_err(tailcut_solver::Error::Scratch);
        scratch.and_then(|scratch| solver.certify(self.exact, settings, log, scratch)).map_err(|error| {
            match error {
                tailcut_solver::Error::Scratch(_) => Error::in_file(self.path, error),
                _ => error.into(),
            }
        })
    }

    /// Returns what is proven, unless the file could not be written.
    pub(super) fn write(
        self,
        session: &Session,
        certificate: Certificate,
        status: Status,
        written: &mut Written,
    ) -> Option<Proven> {
        if status == Status::Unbounded {
            session
                .note("note: a certificate cannot state a ray, so it proves only that there is a solution");
        }
        let (mut json, text) = (claim_json(certificate.claim()), claim_text(certificate.claim()));
        let values =
            certificate.solution().unwrap_or_default().iter().map(|value| Value::from(value.to_string()));
        json["values"] = Map::from_iter(format::var_names(self.exact.model()).into_iter().zip(values)).into();
        session.log(format_args!("Steps of the proof: {}", certificate.steps()));
        let saved = write_zipped_if_named(session, self.path, |out| certificate.write(out));
        let proven = saved.is_ok().then_some(Proven { json, text });
        written.push(saved);
        proven
    }
}
