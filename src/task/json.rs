//! JSON results.

use std::fmt::Display;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::error::Error;
use super::session::{Session, is_stdout};

/// A whole number has no decimal point, and one that is not finite is `null`.
pub(super) fn number(value: f64) -> Value {
    let whole = value as i64;
    if whole as f64 == value && whole.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
        whole.into()
    } else {
        value.into()
    }
}

/// Writes the result, if a file was asked for.
pub(super) fn write(session: &Session, path: Option<&Path>, result: &impl Serialize) -> Result<(), Error> {
    let Some(path) = path else { return Ok(()) };
    session.write_file(path, |out| {
        serde_json::to_writer(&mut *out, result)?;
        writeln!(out)
    })
}

/// Prints the text for people, unless standard output is taken by the JSON.
pub(super) fn print_beside(session: &Session, path: Option<&Path>, text: impl Display) -> Result<(), Error> {
    if path.is_some_and(is_stdout) { Ok(()) } else { session.print(text) }
}
