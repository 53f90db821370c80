//! Splits an MPS file into sections, and its lines into fields.

use smallvec::SmallVec;

use super::sections::{Contents, Fault, Section};
use super::{FIELDS, Layout};
use crate::format::text::quote;
use crate::format::{FormatError, ModelFile, malformed};

type Fields<'a> = SmallVec<[&'a str; 6]>;

/// PuLP states the sense in a comment only.
const PULP_MAXIMIZE: &str = "*SENSE:Maximize";

/// The free layout reads every fixed file whose names hold no space, and fails on the others.
pub(in crate::format) fn read_either_layout(text: &str) -> Result<ModelFile, FormatError> {
    let line = |error: &FormatError| match error {
        FormatError::Malformed { line, .. } | FormatError::Unsupported { line, .. } => *line,
        _ => 0,
    };
    read(text, Layout::Free).or_else(|free| {
        read(text, Layout::Fixed).map_err(|fixed| if line(&fixed) > line(&free) { fixed } else { free })
    })
}

pub(in crate::format) fn read(text: &str, layout: Layout) -> Result<ModelFile, FormatError> {
    let mut contents = Contents::default();
    let mut section = Section::Name;
    let mut ended = false;
    let mut last = 1;
    for (number, line) in (1..).zip(text.lines().map(str::trim_ascii_end)) {
        last = number;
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
            None => fields(line, section, layout).and_then(|fields| contents.take(section, &fields)),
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
        return Err(malformed(last, "the file ends without ENDATA, so it may have been cut short"));
    }
    contents.finish().map_err(|cause| malformed(last, cause))
}

fn is_lone_word(line: &str) -> bool {
    !line.contains([' ', '\t'])
}

/// The section that a line opens, and the rest of that line.
fn header(line: &str) -> Option<(Section, &str)> {
    if line.starts_with([' ', '\t']) {
        return None;
    }
    let (word, argument) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let (section, has_argument) = match word.to_ascii_uppercase().as_str() {
        "NAME" => (Section::Name, true),
        "OBJSENSE" | "OBJSENS" => (Section::Sense, true),
        "OBJNAME" => (Section::ObjectiveName, true),
        // Lazy rows and user cuts hold at the optimum, so they are rows like any other.
        "ROWS" | "LAZYCONS" | "USERCUTS" => (Section::Rows, false),
        "COLUMNS" => (Section::Columns, false),
        "RHS" => (Section::Rhs, false),
        "RANGES" => (Section::Ranges, false),
        "BOUNDS" => (Section::Bounds, false),
        "ENDATA" => (Section::End, false),
        "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" => (Section::Unsupported("quadratic terms"), true),
        "CSECTION" => (Section::Unsupported("cone constraints"), true),
        "SOS" | "SETS" => (Section::Unsupported("special ordered sets (SOS)"), false),
        "INDICATORS" => (Section::Unsupported("indicator constraints"), false),
        "GENCONS" => (Section::Unsupported("general constraints"), false),
        "PWLOBJ" | "PWLNAM" | "PWLCON" => (Section::Unsupported("piecewise-linear terms"), false),
        _ => return None,
    };
    (has_argument || argument.is_empty()).then(|| (section, argument.trim_ascii()))
}

fn open<'a>(
    contents: &mut Contents<'a>,
    section: Section,
    argument: &'a str,
    ended: bool,
) -> Result<(), Fault> {
    match section {
        Section::Name if !ended => contents.set_name(argument),
        Section::Sense | Section::ObjectiveName if !argument.is_empty() => {
            Ok(contents.take(section, &[argument])?)
        }
        _ => Ok(()),
    }
}

/// The fields of a data line that are not blank.
fn fields(line: &str, section: Section, layout: Layout) -> Result<Fields<'_>, Fault> {
    if section.takes_one_word() {
        return Ok(Fields::from_slice(&[line.trim_ascii()]));
    }
    if layout == Layout::Free || line.contains("'MARKER'") {
        return Ok(line.split_ascii_whitespace().collect());
    }
    let starts: Vec<usize> = line.char_indices().map(|(start, _)| start).collect();
    let byte = |column: usize| starts.get(column).copied().unwrap_or(line.len());
    let mut fields = Fields::new();
    let mut read_to = 0;
    for columns in FIELDS.into_iter().chain(std::iter::once(usize::MAX..usize::MAX)) {
        if !line[read_to..byte(columns.start)].trim_ascii().is_empty() {
            return Err("the line has text outside the columns of fixed MPS".into());
        }
        read_to = byte(columns.end);
        fields.push(line[byte(columns.start)..read_to].trim_ascii());
    }
    fields.retain(|field| !field.is_empty());
    Ok(fields)
}
