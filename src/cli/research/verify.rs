//! `tailcut verify`: checking a certificate against its model.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tailcut_solver::certificate::{Claim, ExactModel, Rational, verify};

use super::json;
use crate::cli::interrupt::Watch;
use crate::cli::{Failure, output};

/// The version of the JSON.
const FORMAT: u32 = 1;

/// Check a proof from `milp --certificate`, or from SCIP, in exact arithmetic
#[derive(clap::Args)]
#[command(
    after_help = "The exit status is 0 if the proof holds. If not it is 2, and the first step that fails is named.

Examples:
  tailcut milp model.mps --certificate model.vipr
  tailcut verify model.mps model.vipr"
)]
pub(crate) struct Args {
    /// The model: .mps or .lp, with or without .gz
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// The certificate, in the VIPR format, with or without gzip
    #[arg(value_name = "FILE")]
    certificate: PathBuf,
    /// Write what is proven as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let Args { model, certificate, json } = self;
        output::check_outputs(json.as_deref(), [&*model, &certificate])?;
        let claim = check(&model, &certificate, &Watch::start(None))?;
        json::write(json.as_deref(), || {
            let mut result = claim_json(&claim);
            result["format"] = FORMAT.into();
            result
        })?;
        json::print_beside(json.as_deref(), format_args!("Verified: {}\n", claim_text(&claim)))
    }
}

/// A file that fails once the run is interrupted.
struct Watched<'a>(File, &'a Watch);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.interrupt.is_triggered() { Err(io::Error::other("stopped")) } else { self.0.read(buffer) }
    }
}

fn check(model: &Path, certificate: &Path, watch: &Watch) -> Result<Claim, Failure> {
    let exact = watch.read_file(model, ExactModel::read)?.map_err(|error| Failure::in_file(model, error))?;
    let claim =
        File::open(certificate).map_err(Into::into).and_then(|file| verify(&exact, Watched(file, watch)));
    claim.map_err(|error| {
        if watch.interrupt.is_triggered() {
            Failure::Interrupted
        } else {
            Failure::in_file(certificate, error)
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
