//! `--certificate`: a solve whose proof goes to a scratch file as it is made, and to the user's file once it has ended.

use std::path::Path;

use serde_json::{Map, Value};
use tailcut_solver::certificate::{Certificate, ExactModel, UNPROVABLE};
use tailcut_solver::{Callback, Error, Outcome, Settings, Solver, Status, format};

use super::args::Args;
use super::result::{Proven, Written};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::research::model_output::write_zipped_if_named;
use crate::cli::research::verify::{claim_json, claim_text};
use crate::file;

/// The model that a certificate is wanted for, and where that goes.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub(super) exact: &'a ExactModel,
    pub(super) path: &'a Path,
}

impl<'a> Wanted<'a> {
    pub(super) fn solve(
        self,
        args: &Args,
        solver: &mut Solver,
        settings: &Settings,
        log: &dyn Callback,
    ) -> Result<(Outcome, Certificate<'a>), Failure> {
        let off: Vec<_> = UNPROVABLE.iter().map(|part| part.name()).collect();
        output::note(format_args!(
            "note: a certificate cannot derive these parts, so they are off: {}",
            off.join(", ")
        ));
        if args.threads > 1 {
            output::note("note: a certified search has one thread");
        }
        let scratch = file::scratch_beside(self.path).map_err(Error::Scratch);
        scratch.and_then(|scratch| solver.certify(self.exact, settings, log, scratch)).map_err(|error| {
            match error {
                Error::Scratch(_) => Failure::in_file(self.path, error),
                _ => error.into(),
            }
        })
    }

    /// Returns what is proven, unless the file could not be written.
    pub(super) fn write(
        self,
        certificate: Certificate,
        status: Status,
        written: &mut Written,
    ) -> Option<Proven> {
        if status == Status::Unbounded {
            output::note(
                "note: a certificate cannot state a ray, so it proves only that there is a solution",
            );
        }
        let (mut json, text) = (claim_json(certificate.claim()), claim_text(certificate.claim()));
        let values =
            certificate.solution().unwrap_or_default().iter().map(|value| Value::from(value.to_string()));
        json["values"] = Map::from_iter(format::var_names(self.exact.model()).into_iter().zip(values)).into();
        output::note(format_args!("Steps of the proof: {}", certificate.steps()));
        let saved = write_zipped_if_named(self.path, |out| certificate.write(out));
        let proven = saved.is_ok().then_some(Proven { json, text });
        written.push(saved);
        proven
    }
}
