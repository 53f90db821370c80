//! `tailcut verify`: checking a certificate against its model.

use std::io::{self, Read};
use std::path::PathBuf;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use tailcut_solver::certificate::{Claim, Rational, verify};

use super::error::Error;
use super::json;
use super::model_input;
use super::options::{Member, options};
use super::session::Session;
use crate::input::Input;
use crate::task::watch::Watch;

/// The version of the JSON.
const FORMAT: u32 = 1;

options! {
    /// Check a proof from `milp --certificate`, or from SCIP, in exact arithmetic
    #[command(
        after_help = "The exit status is 0 if the proof holds. If not it is 2, and the first step that fails is named.

Examples:
  tailcut milp model.mps --certificate model.vipr
  tailcut verify model.mps model.vipr"
    )]
    pub struct Verify {
        /// The model: .mps or .lp, with or without .gz
        #[arg(value_name = "MODEL")]
        model: Input,
        /// The certificate, in the VIPR format, with or without gzip
        #[arg(value_name = "FILE")]
        certificate: Input,
        /// Write what is proven as JSON; - is standard output
        #[arg(long, value_name = "FILE")]
        json: Option<PathBuf>,
    }
}

/// What a certificate was found to prove. It serializes to the command's JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verified(pub Claim);

impl Serialize for Verified {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut result = claim_json(&self.0);
        result["format"] = FORMAT.into();
        result.serialize(serializer)
    }
}

impl Verify {
    /// Checks the proof. The error names the first step that fails.
    pub fn run(&self, session: &Session) -> Result<Verified, Error> {
        self.check()?;
        let (Self { model, certificate, .. }, json) = (self, self.json.as_deref());
        session.check_outputs(json, [model, certificate].into_iter().filter_map(Input::on_disk))?;
        let verified = Verified(check(model, certificate, &Watch::start(session, None))?);
        json::write(session, json, &verified)?;
        json::print_beside(session, json, format_args!("Verified: {}\n", claim_text(&verified.0)))?;
        Ok(verified)
    }
}

/// A file that fails once the run is interrupted.
struct Watched<'a>(Box<dyn Read + 'a>, &'a Watch);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.interrupt.is_triggered() { Err(io::Error::other("stopped")) } else { self.0.read(buffer) }
    }
}

fn check(model: &Input, certificate: &Input, watch: &Watch) -> Result<Claim, Error> {
    let exact = watch
        .read_file(model, model_input::read_exactly)?
        .map_err(|error| Error::in_file(model.name(), error))?;
    let claim = certificate.open().map_err(Into::into).and_then(|file| verify(&exact, Watched(file, watch)));
    claim.map_err(|error| {
        if watch.interrupt.is_triggered() {
            Error::Interrupted
        } else {
            Error::in_file(certificate.name(), error)
        }
    })
}

fn ends(claim: &Claim) -> [Option<&Rational>; 2] {
    match claim {
        Claim::Infeasible => [None, None],
        Claim::Range { lower, upper } => [lower.as_ref(), upper.as_ref()],
    }
}

/// Exact numbers are texts, such as `"7/2"`, and an infinite one is `null`.
pub(super) fn claim_json(claim: &Claim) -> Value {
    let [lower, upper] = ends(claim).map(|end| end.map(ToString::to_string));
    json!({"infeasible": *claim == Claim::Infeasible, "lower": lower, "upper": upper})
}

/// With decimals beside its fractions.
pub(super) fn claim_text(claim: &Claim) -> String {
    let mut ends: Vec<&Rational> = ends(claim).into_iter().flatten().collect();
    ends.dedup();
    if ends.iter().all(|end| end.is_int()) {
        return claim.to_string();
    }
    let decimals: Vec<String> = ends.iter().map(|end| end.to_f64().value().to_string()).collect();
    format!("{claim} ({})", decimals.join(" and "))
}
