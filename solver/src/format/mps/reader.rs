//! Splits an MPS file into sections, and its lines into fields.

use super::contents::Contents;
use super::layout::{Fields, Layout};
use super::section::{Fault, Section, header};
use crate::format::error::{FormatError, malformed};
use crate::format::file::ModelFile;
use crate::format::ledger::Ledger;
use crate::format::text::quote;

/// PuLP states the sense in a comment only.
const PULP_MAXIMIZE: &str = "*SENSE:Maximize";

/// The free layout reads every fixed file whose names hold no space, and fails on the others.
pub(crate) fn read_either_layout(text: &str, ledger: Ledger) -> Result<ModelFile, FormatError> {
    let line = |error: &FormatError| match error {
        FormatError::Malformed { line, .. } | FormatError::Unsupported { line, .. } => *line,
        _ => 0,
    };
    read(text, Layout::Free, ledger.clone()).or_else(|free| {
        read(text, Layout::Fixed, ledger)
            .map_err(|fixed| if line(&fixed) > line(&free) { fixed } else { free })
    })
}

pub(crate) fn read(text: &str, layout: Layout, ledger: Ledger) -> Result<ModelFile, FormatError> {
    let mut contents = Contents::new(ledger);
    let mut section = Section::Name;
    let mut ended = false;
    for (number, line) in (1..).zip(text.lines().map(|line| layout.trim(line))) {
        contents.line = number;
        if line == PULP_MAXIMIZE {
            contents.comment_says_maximize = true;
        }
        if line.is_empty() || line.starts_with('*') {
            continue;
        }
        let taken = match header(line) {
            Some((next, argument)) => {
                section = next;
                ended |= next == Section::End;
                open(&mut contents, next, argument, ended)
            }
            // Old files keep remarks or branching priorities after the end.
            None if section == Section::End => Ok(()),
            None if ended && !matches!(section, Section::Unsupported(_)) => {
                Err("the model goes on after ENDATA".into())
            }
            None => take(&mut contents, section, line, layout),
        };
        taken.map_err(|fault| match fault {
            Fault::Unsupported(feature) => FormatError::Unsupported { line: number, feature },
            Fault::Malformed(_) if is_lone_word(line) && !section.takes_one_word() => {
                malformed(number, format!("{} is not a section of an MPS file", quote(line)))
            }
            Fault::Malformed(cause) => malformed(number, cause),
        })?;
    }
    if !ended {
        return Err(malformed(
            contents.line.max(1),
            "the file ends without ENDATA, so it may have been cut short",
        ));
    }
    contents.finish()
}

fn is_lone_word(line: &str) -> bool {
    !line.contains([' ', '\t'])
}

fn open<'a>(
    contents: &mut Contents<'a>,
    section: Section,
    argument: &'a str,
    ended: bool,
) -> Result<(), Fault> {
    match section {
        Section::Name if !ended => contents.set_name(argument),
        _ if section.takes_one_word() && !argument.is_empty() => contents.take(section, &[argument]),
        _ => Ok(()),
    }
}

fn take<'a>(
    contents: &mut Contents<'a>,
    section: Section,
    line: &'a str,
    layout: Layout,
) -> Result<(), Fault> {
    let fields = if section.takes_one_word() {
        Fields::from_slice(&[line.trim_ascii()])
    } else {
        layout.fields(line, |field| contents.opens_remark(field))?
    };
    let remark = fields.iter().skip(2).position(|field| contents.opens_remark(field));
    contents.take(section, &fields[..remark.map_or(fields.len(), |at| at + 2)])
}
