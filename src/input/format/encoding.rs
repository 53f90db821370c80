//! From bytes to text. The crates `chardetng` and `encoding_rs` do it; `oem_cp` adds the code pages of DOS.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;
use tailcut_solver::format::encoding_of;

use crate::input::error::Error;
use crate::message::Setting;

/// How many bytes are searched for the zeros of a binary file.
const SAMPLE: usize = 512;

#[derive(Clone, Copy)]
pub(super) enum Charset {
    Web(&'static Encoding),
    Dos(&'static TableType),
}

impl Charset {
    /// By a label such as `latin1`, or by the number of a code page, as in `CP850` or `ANSI 1251`.
    pub(super) fn called(label: &str) -> Option<Self> {
        let number = label.trim().trim_start_matches(|c: char| !c.is_ascii_digit());
        let iso =
            number.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_matches(['-', '_'])));
        let web = Encoding::for_label_no_replacement(iso.as_deref().unwrap_or(label).as_bytes());
        web.map(Self::Web).or_else(|| Self::of_code_page(number.parse().ok()?))
    }

    pub(super) fn of_code_page(number: u16) -> Option<Self> {
        let web = codepage::to_encoding_no_replacement(number).map(Self::Web);
        web.or_else(|| DECODING_TABLE_CP_MAP.get(&number).map(Self::Dos))
    }

    /// That of `--encoding`.
    pub(super) fn given(label: Option<&str>) -> Result<Option<Self>, Error> {
        let unknown = |label| {
            Error::because(format!(
                "{} is unknown; try windows-1252, cp850 or macintosh",
                Setting::Encoding.with(label)
            ))
        };
        label.map(|label| Self::called(label).ok_or_else(|| unknown(label))).transpose()
    }

    /// The one to read with, and a remark if it is a guess. One `--encoding` serves all tables, so what is named
    /// gives way to accents in UTF-8.
    pub(super) fn of(bytes: &[u8], named: Option<Self>) -> (Self, Option<String>) {
        let found = Encoding::for_bom(bytes).map_or_else(|| encoding_of(bytes), |marked| marked.0);
        let is_unicode = found.output_encoding() == UTF_8;
        match named {
            Some(named) if !is_unicode || bytes.is_ascii() => (named, None),
            _ if is_unicode => (Self::Web(found), None),
            _ => (
                Self::Web(found),
                Some(format!("read as {}; if names look wrong, give {}", found.name(), Setting::Encoding)),
            ),
        }
    }

    /// The text, and whether some bytes stood for no character.
    pub(super) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Web(encoding) => encoding.decode_with_bom_removal(bytes),
            Self::Dos(table) => (table.decode_string_lossy(bytes).into(), false),
        }
    }
}

/// The text of a file with `\n` for every line end, and a remark if the encoding was a guess.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
) -> Result<(Cow<'a, str>, Option<String>), Error> {
    let (charset, remark) = Charset::of(bytes, Charset::given(label)?);
    let (text, is_faulty) = charset.decode(bytes);
    let zeros = text.bytes().take(SAMPLE).filter(|&byte| byte == 0).count();
    if zeros * 4 > text.len().min(SAMPLE) || (zeros > 0 && remark.is_some()) {
        return Err(Error::because(format!(
            "this is not text, nor a format that is known; save a table as CSV in UTF-8 or as xlsx, \
             and a map as GeoJSON, or if it is UTF-16 with no byte-order mark, add {} or utf-16be",
            Setting::Encoding.with("utf-16le")
        )));
    }
    if is_faulty {
        let row = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)).unwrap_or(0);
        let cause = format!(
            "these bytes are no text in the file's encoding; save it as UTF-8, or give the right {}",
            Setting::Encoding
        );
        return Err(Error::because(cause).in_row(row + 1));
    }
    Ok((
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text },
        remark,
    ))
}
