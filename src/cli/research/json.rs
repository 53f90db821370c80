//! JSON results.

use std::fmt::Display;
use std::path::Path;

use serde_json::Value;

use crate::cli::{Failure, output};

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
pub(super) fn write(path: Option<&Path>, result: impl FnOnce() -> Value) -> Result<(), Failure> {
    path.map_or(Ok(()), |path| output::write_file(path, |out| writeln!(out, "{}", result())))
}

/// Prints the text for people, unless standard output is taken by the JSON.
pub(super) fn print_beside(path: Option<&Path>, text: impl Display) -> Result<(), Failure> {
    if path.is_some_and(output::is_stdout) { Ok(()) } else { output::print(text) }
}
