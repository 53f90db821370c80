//! Numbers, names and aligned tables for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::instance::Label;

/// A table whose columns are as wide as their contents.
pub(crate) struct Table {
    rows: Vec<Vec<String>>,
    /// The columns of text, which are set to the left. Numbers are set to the right.
    left: Vec<usize>,
}

impl Table {
    pub(crate) fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut table = Self { rows: Vec::new(), left: Vec::new() };
        table.push(header);
        table
    }

    pub(crate) fn align_left(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.left.extend(columns);
        self
    }

    /// The header, and then the rows.
    pub(crate) fn rows(&self) -> &[Vec<String>] {
        &self.rows
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = impl ToString>) {
        let clean = |text: String| if text.contains(char::is_control) { harmless(&text) } else { text };
        self.rows.push(row.into_iter().map(|cell| clean(cell.to_string())).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let widest = |column| {
            self.rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| width(cell)).max()
        };
        let widths: Vec<usize> = (0..columns).filter_map(widest).collect();
        let mut line = String::new();
        for row in &self.rows {
            line.clear();
            for (column, cell) in row.iter().enumerate() {
                let room = widths[column] - width(cell);
                let before = if self.left.contains(&column) { 0 } else { room };
                line.extend(std::iter::repeat_n(' ', before));
                line += cell;
                line.extend(std::iter::repeat_n(' ', room - before + 2));
            }
            writeln!(formatter, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// Users' text on one line, with nothing in it that a terminal would obey.
pub(crate) fn harmless(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A label's name, or its id if it has none.
pub(crate) fn called(label: &Label) -> &str {
    if label.name.is_empty() { &label.id } else { &label.name }
}

/// A number with at most so many decimals, and no zeros at the end.
pub(crate) fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// A fraction as a percentage of three digits or so.
pub(crate) fn percent(fraction: f64) -> String {
    let percent = 100.0 * fraction;
    let decimals = if percent > 0.0 { (2.0 - percent.log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{} %", trimmed(percent, decimals as usize))
}

/// A count with its noun: `1 site`, `2 sites`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
