//! A fault in an input file, with where it is and how to mend it.

use std::fmt;

/// Why the tables make no instance. It prints as one line: the file, the row, the column and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    file: String,
    row: Option<usize>,
    column: Option<String>,
    cause: String,
}

impl Error {
    pub(super) fn new(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self {
            file: file.to_string(),
            row: None,
            column: None,
            cause: cause.to_string().replace(char::is_control, " "),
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

    /// The row at fault, counted from 1 at the top of the file; in a map layer, the feature.
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    /// The header of the column at fault.
    pub fn column(&self) -> Option<&str> {
        self.column.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.file)?;
        if let Some(row) = self.row {
            write!(formatter, ", row {row}")?;
        }
        if let Some(column) = &self.column {
            write!(formatter, ", column {}", quoted(column))?;
        }
        write!(formatter, ": {}", self.cause)
    }
}

/// A cell as a message shows it: in quotes, on one line, and cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// The first few of a list, and how many more there are.
pub(super) fn some_of(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown = items.by_ref().take(SHOWN).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
