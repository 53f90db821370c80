//! dBASE tables, which hold the attributes of a Shapefile: records of fixed width, mostly in plain text.
//!
//! Numbers are kept as the digits that the file has, so that none of a long id is lost.

use encoding_rs::Encoding;

use crate::input::error::Error;
use crate::input::format::encoding;
use crate::input::grid::Kind;

/// The length of the file's heading, and of each field's.
const HEADING: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

pub(super) struct Field {
    pub(super) name: String,
    kind: u8,
    span: std::ops::Range<usize>,
}

pub(super) struct Dbase<'a> {
    pub(super) fields: Vec<Field>,
    records: &'a [u8],
    width: usize,
    encoding: Option<&'a str>,
}

/// The number of records, where they start, and their width.
fn sizes(bytes: &[u8]) -> Option<[usize; 3]> {
    let &[_, _, _, _, a, b, c, d, e, f, g, h] = bytes.first_chunk()?;
    let (start, width) = (u16::from_le_bytes([e, f]), u16::from_le_bytes([g, h]));
    Some([u32::from_le_bytes([a, b, c, d]) as usize, start.into(), width.into()])
}

/// Whether the bytes begin with the version of dBASE III, and a heading that ends where it says.
pub(in crate::input::format) fn is_dbase(bytes: &[u8]) -> bool {
    bytes.first() == Some(&3)
        && sizes(bytes)
            .is_some_and(|[_, start, _]| start > HEADING && bytes.get(start - 1) == Some(&END_OF_FIELDS))
}

impl<'a> Dbase<'a> {
    /// `encoding` is what the user or a `.cpg` file says.
    pub(super) fn open(bytes: &'a [u8], encoding: Option<&'a str>) -> Result<Self, Error> {
        let damaged = || Error::because("its .dbf file is damaged or cut short; export the layer again");
        let [count, start, width] = sizes(bytes).filter(|sizes| sizes[2] > 0).ok_or_else(damaged)?;
        let headings = bytes.get(HEADING..start).ok_or_else(damaged)?;
        let records =
            count.checked_mul(width).and_then(|size| bytes[start..].get(..size)).ok_or_else(damaged)?;
        let mut table =
            Self { fields: Vec::new(), records, width, encoding: encoding.or(language(bytes[29])) };
        let mut end = 1;
        for heading in headings.chunks_exact(HEADING).take_while(|heading| heading[0] != END_OF_FIELDS) {
            let name = table.text(heading[..11].split(|&byte| byte == 0).next().unwrap_or_default())?;
            let span = end..end + usize::from(heading[16]);
            end = span.end;
            table.fields.push(Field { name, kind: heading[11], span });
        }
        if end > width { Err(damaged()) } else { Ok(table) }
    }

    /// `None` for a record that is deleted.
    pub(super) fn records(&self) -> impl ExactSizeIterator<Item = Option<&'a [u8]>> + use<'a> {
        self.records.chunks_exact(self.width).map(|record| (record[0] != DELETED).then_some(record))
    }

    pub(super) fn value(&self, record: &[u8], field: &Field) -> Result<(String, Kind), Error> {
        let bytes = &record[field.span.clone()];
        let text = || self.text(bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
        Ok(match (field.kind, bytes) {
            (b'N' | b'F', _) => (shortest(text()?.trim_matches('*')), Kind::Number),
            (b'I', &[a, b, c, d]) => (i32::from_le_bytes([a, b, c, d]).to_string(), Kind::Number),
            (b'L', [b'T' | b't' | b'Y' | b'y']) => ("true".into(), Kind::Text),
            (b'L', [b'F' | b'f' | b'N' | b'n']) => ("false".into(), Kind::Text),
            (b'D', [b'1'..=b'9', ..]) => (format!("date or time {}", text()?), Kind::Text),
            (b'C', _) => (text()?, Kind::Text),
            _ => (String::new(), Kind::Text),
        })
    }

    fn text(&self, bytes: &[u8]) -> Result<String, Error> {
        encoding::decode_field(bytes, self.encoding)
    }
}

/// A number without the zeros that fill its field, so that an id of `7.000` matches a 7 elsewhere.
fn shortest(number: &str) -> String {
    match number.parse::<f64>() {
        Ok(value) if number.contains(['.', 'e', 'E']) => value.to_string(),
        _ => number.into(),
    }
}

/// The code page that the heading's language byte stands for, where that is not a Western one.
fn language(driver: u8) -> Option<&'static str> {
    Some(match driver {
        0x26 | 0x65 => "ibm866",
        0x13 | 0x7b => "shift_jis",
        0x4d | 0x7a => "gbk",
        0x7d => "windows-1255",
        0x7e => "windows-1256",
        0xc8 => "windows-1250",
        0xc9 => "windows-1251",
        0xca => "windows-1254",
        0xcb => "windows-1253",
        _ => return None,
    })
}

/// The encoding that a `.cpg` file names, often by a bare number.
pub(super) fn code_page(cpg: &[u8]) -> Option<&'static str> {
    let text = String::from_utf8_lossy(cpg).to_ascii_lowercase();
    let text = text.trim_start_matches('\u{feff}').trim().trim_start_matches("ansi").trim_start();
    let label = match (text, text.strip_prefix("8859")) {
        (_, Some(part)) => format!("iso-8859-{}", part.trim_start_matches('-')),
        ("932", _) => "shift_jis".into(),
        ("936", _) => "gbk".into(),
        ("949", _) => "euc-kr".into(),
        ("950", _) => "big5".into(),
        _ => format!("windows-{text}"),
    };
    [text, &label].iter().find_map(|label| Encoding::for_label(label.as_bytes())).map(Encoding::name)
}
