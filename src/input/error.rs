//! A fault in an input file, with where it is and how to mend it.

use std::fmt;

pub(super) use crate::instance::{quoted, some_of};
use crate::message::Message;

/// Why the tables make no instance. It prints as one line: the file, the row, the column and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    file: String,
    row: Option<usize>,
    column: Option<String>,
    cause: String,
    sheets: Vec<String>,
}

impl Error {
    pub(super) fn new(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self {
            file: file.to_string(),
            row: None,
            column: None,
            cause: cause.to_string().replace(char::is_control, " "),
            sheets: Vec::new(),
        }
    }

    /// A fault that a reader finds, which need not know the name of its file.
    pub(super) fn because(cause: impl fmt::Display) -> Self {
        Self::new("", cause)
    }

    pub(super) fn in_file(self, file: &str) -> Self {
        Self { file: file.into(), ..self }
    }

    pub(super) fn in_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    pub(super) fn in_column(self, column: String) -> Self {
        Self { column: Some(column), ..self }
    }

    pub(super) fn among(self, sheets: Vec<String>) -> Self {
        Self { sheets, ..self }
    }

    /// The file at fault, with its sheet if it has several.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The sheets, the layers or the files in an archive among which the user must choose, if that is the fault.
    pub fn sheets(&self) -> &[String] {
        &self.sheets
    }

    /// The row at fault, counted from 1 at the top of the file; in a map layer, the feature.
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    /// The header of the column at fault.
    pub fn column(&self) -> Option<&str> {
        self.column.as_deref()
    }

    /// The whole line, for a caller who names the options in other words than the command.
    pub fn message(&self) -> Message {
        let row = self.row.map(|row| format!(", row {row}")).unwrap_or_default();
        let column = self.column().map(|column| format!(", column {}", quoted(column))).unwrap_or_default();
        Message::new(format_args!("{}{row}{column}: {}", self.file, self.cause))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(formatter)
    }
}
