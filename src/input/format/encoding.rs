//! From bytes to text.
//!
//! A byte-order mark decides; then the user's word; then UTF-8 if the bytes are valid. What is left is taken for
//! Windows-1252 only if it looks like a Western language, with accents standing among plain letters.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::input::error::Error;

/// So many bytes outside ASCII in a row are a word in another script, not accents.
const FOREIGN_RUN: usize = 3;
/// How many bytes are searched for the zeros of UTF-16 or of a binary file.
const SAMPLE: usize = 512;

/// The text with `\n` for every line end, and a remark if the encoding was a guess.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
) -> Result<(Cow<'a, str>, Option<&'static str>), Error> {
    let given = label.map(named).transpose()?;
    let marked = Encoding::for_bom(bytes).map(|found| found.0).or_else(|| unmarked_utf16(bytes));
    let known = marked.or(given.filter(|_| !is_accented_utf8(bytes)));
    let (text, remark) = match (known, str::from_utf8(bytes)) {
        (Some(encoding), _) if encoding != UTF_8 => match encoding.decode(bytes) {
            (text, _, false) => (text, None),
            _ => {
                return Err(Error::because(format!(
                    "this is not valid {}; save it as UTF-8",
                    encoding.name()
                )));
            }
        },
        (_, Ok(text)) => (text.into(), None),
        (_, Err(_)) if bytes.iter().take(SAMPLE).any(|&byte| byte == 0) => return Err(not_text()),
        (_, Err(_)) => {
            let remark = "read as Windows-1252 where it is not UTF-8; if names look wrong, give --encoding";
            (western(bytes)?.into(), Some(remark))
        }
    };
    if text.bytes().take(SAMPLE).filter(|&byte| byte == 0).count() * 4 > text.len().min(SAMPLE) {
        return Err(not_text());
    }
    if !text.starts_with('\u{feff}') && !text.contains('\r') {
        return Ok((text, remark));
    }
    let mut tidy = String::with_capacity(text.len());
    for (index, line) in text.trim_start_matches('\u{feff}').split('\r').enumerate() {
        tidy.push_str(if index == 0 || line.starts_with('\n') { "" } else { "\n" });
        tidy.push_str(line);
    }
    Ok((tidy.into(), remark))
}

fn not_text() -> Error {
    Error::because(
        "this is not text, nor a format that is known; save a table as CSV in UTF-8 or as xlsx, and a map as GeoJSON",
    )
}

/// The text of a field of fixed width, whose last character may be cut in two.
pub(super) fn decode_field(bytes: &[u8], label: Option<&str>) -> Result<String, Error> {
    match (str::from_utf8(bytes), label) {
        (Ok(text), _) => Ok(text.into()),
        (_, Some(label)) => Ok(named(label)?.decode_without_bom_handling(bytes).0.into()),
        (_, None) => western(bytes),
    }
}

fn named(label: &str) -> Result<&'static Encoding, Error> {
    let unknown = || Error::because(format!("--encoding {label} is unknown; try windows-1252 or macintosh"));
    Encoding::for_label(label.as_bytes()).ok_or_else(unknown)
}

/// One `--encoding` serves all tables, so it must not garble one that is plainly UTF-8.
fn is_accented_utf8(bytes: &[u8]) -> bool {
    !bytes.is_ascii() && str::from_utf8(bytes).is_ok()
}

/// In UTF-16, every other byte of digits and plain letters is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.chunks_exact(2).take(SAMPLE / 2);
    let mostly_zero =
        |at: usize| pairs.clone().filter(|p| p[at] == 0 && p[1 - at] != 0).count() * 2 > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(at, _)| mostly_zero(at)).map(|found| found.1)
}

/// Decodes run by run, since a UTF-8 file that was edited on Windows holds both.
fn western(bytes: &[u8]) -> Result<String, Error> {
    let mut text = String::with_capacity(bytes.len());
    for run in bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        match str::from_utf8(run) {
            Ok(valid) => text.push_str(valid),
            Err(_) => {
                let decoded = WINDOWS_1252.decode_without_bom_handling(run).0;
                let letters = decoded.chars().filter(|c| !c.is_whitespace() && !"«»’“”".contains(*c)).count();
                if letters >= FOREIGN_RUN || decoded.contains(char::is_control) {
                    let cause = "the text is neither UTF-8 nor Western European; save the file as UTF-8, or name \
                                 its encoding, as in --encoding windows-1251";
                    return Err(Error::because(cause).in_row(text.matches('\n').count() + 1));
                }
                text.push_str(&decoded);
            }
        }
    }
    Ok(text)
}
