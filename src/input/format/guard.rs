//! The apostrophe that keeps a spreadsheet from running a cell of CSV as a formula.
//!
//! It stands wherever a formula could begin, even for a spreadsheet that splits at semicolons. Reading takes it away
//! again, so that `unguarded(guarded(text))` is the text.

use std::borrow::Cow;

pub(crate) fn guarded(text: &str) -> String {
    let is_negative_number = text
        .strip_prefix('-')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()) && rest.parse::<f64>().is_ok());
    if is_negative_number { text.into() } else { at_each_formula(text, |before| before.push('\'')) }
}

pub(super) fn unguarded(cell: &str) -> Cow<'_, str> {
    let unguard = |before: &mut String| before.truncate(before.strip_suffix('\'').unwrap_or(before).len());
    if cell.contains('\'') { at_each_formula(cell, unguard).into() } else { cell.into() }
}

/// Copies a text, and changes what stands before each sign that could begin a formula.
fn at_each_formula(text: &str, change: impl Fn(&mut String)) -> String {
    let (mut copy, mut at_start) = (String::with_capacity(text.len()), true);
    for character in text.chars() {
        if at_start && "=+-@".contains(character) {
            change(&mut copy);
        }
        at_start = ";\t\r\n".contains(character)
            || (at_start && (character.is_whitespace() || "\"'".contains(character)));
        copy.push(character);
    }
    copy
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_undoes_the_guard() {
        for text in ["-7", "-7a", "+225", "=1+1", "'=x", "a; @b", "N'Zi-Comoé", "'s-Hertogenbosch", "-1+cmd"]
        {
            assert_eq!(unguarded(&guarded(text)), text);
        }
        assert_eq!(["-7.5", "-1+cmd", "a;=b", "-inf"].map(guarded), ["-7.5", "'-1+cmd", "a;'=b", "'-inf"]);
    }
}
