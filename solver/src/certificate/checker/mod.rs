//! The checker. It reads a certificate once from top to bottom, and trusts none of it.
//!
//! `statement` holds the first sections against the model, and `derivation` checks each step after them. They compute with
//! `constraint`, and read through `words`.

mod constraint;
mod derivation;
mod statement;
mod words;

use std::io::Read;

use derivation::Proof;
use statement::Statement;
pub use words::VerifyError;
use words::Words;

use super::claim::Claim;
use super::model::ExactModel;

/// Checks that a certificate in the VIPR format, with or without gzip, states this model and proves its claim.
///
/// The claim that is returned includes the objective's constant, which the certificate leaves out. SCIP's certificates
/// are read too, if it has not presolved the model.
pub fn verify(model: &ExactModel, certificate: impl Read) -> Result<Claim, VerifyError> {
    let mut words = Words::new(certificate)?;
    let (statement, constraints) = Statement::read(model, &mut words)?;
    Proof::new(&statement, constraints).check(&mut words)?;
    let claim =
        if statement.sense == model.model().sense() { statement.claim } else { statement.claim.negated() };
    Ok(claim.shifted(&model.constant))
}
