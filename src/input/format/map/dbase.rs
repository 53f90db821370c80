//! dBASE tables, which hold the attributes of a Shapefile: records of fixed width, mostly in plain text.
//!
//! Numbers are kept as the digits that the file has, so that none of a long id is lost.

use crate::input::error::Error;
use crate::input::format::encoding::Charset;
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
    charset: Charset,
    /// What to tell the user if the encoding is a guess.
    pub(super) remark: Option<String>,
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
    /// `named` is what the user or a `.cpg` file says.
    pub(super) fn open(bytes: &'a [u8], named: Option<Charset>) -> Result<Self, Error> {
        let damaged = || Error::because("its .dbf file is damaged or cut short; export the layer again");
        let [count, start, width] = sizes(bytes).filter(|sizes| sizes[2] > 0).ok_or_else(damaged)?;
        let headings = bytes.get(HEADING..start).ok_or_else(damaged)?;
        let records =
            count.checked_mul(width).and_then(|size| bytes[start..].get(..size)).ok_or_else(damaged)?;
        let headings = headings.chunks_exact(HEADING).take_while(|heading| heading[0] != END_OF_FIELDS);
        let (mut fields, mut end) = (Vec::new(), 1);
        for heading in headings.clone() {
            let span = end..end + usize::from(heading[16]);
            end = span.end;
            fields.push(Field { name: String::new(), kind: heading[11], span });
        }
        if end > width {
            return Err(damaged());
        }
        let names = headings.map(|heading| unpadded(&heading[..11]));
        let texts = records.chunks_exact(width).flat_map(|record| {
            fields
                .iter()
                .filter(|field| field.kind == b'C')
                .map(|field| unpadded(&record[field.span.clone()]))
        });
        let accented: Vec<&[u8]> = names.clone().chain(texts).filter(|text| !text.is_ascii()).collect();
        let (charset, remark) = Charset::of(&accented.join(&b'\n'), named.or_else(|| language(bytes[29])));
        fields.iter_mut().zip(names).for_each(|(field, name)| field.name = charset.decode(name).0.into());
        Ok(Self { fields, records, width, charset, remark })
    }

    /// `None` for a record that is deleted.
    pub(super) fn records(&self) -> impl ExactSizeIterator<Item = Option<&'a [u8]>> + use<'a> {
        self.records.chunks_exact(self.width).map(|record| (record[0] != DELETED).then_some(record))
    }

    pub(super) fn value(&self, record: &[u8], field: &Field) -> (String, Kind) {
        let bytes = &record[field.span.clone()];
        // The width of a field may cut its last character in two, which is no reason to refuse it.
        let text = || self.charset.decode(unpadded(bytes)).0.into_owned();
        match (field.kind, bytes) {
            (b'N' | b'F', _) => (shortest(text().trim_matches('*')), Kind::Number),
            (b'I', &[a, b, c, d]) => (i32::from_le_bytes([a, b, c, d]).to_string(), Kind::Number),
            (b'L', [b'T' | b't' | b'Y' | b'y']) => ("true".into(), Kind::Text),
            (b'L', [b'F' | b'f' | b'N' | b'n']) => ("false".into(), Kind::Text),
            (b'D', [b'1'..=b'9', ..]) => (format!("date or time {}", text()), Kind::Text),
            (b'C', _) => (text(), Kind::Text),
            _ => (String::new(), Kind::Text),
        }
    }
}

fn unpadded(field: &[u8]) -> &[u8] {
    field.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii()
}

/// A number without the zeros that fill its field, so that an id of `7.000` matches a 7 elsewhere.
fn shortest(number: &str) -> String {
    match number.parse::<f64>() {
        Ok(value) if number.contains(['.', 'e', 'E']) => value.to_string(),
        _ => number.into(),
    }
}

/// The code page that the heading's language byte stands for. Programs write that of Windows-1252 whatever the text is.
fn language(driver: u8) -> Option<Charset> {
    Charset::of_code_page(match driver {
        0x01 | 0x09 | 0x0b | 0x0d | 0x0f | 0x11 | 0x15 | 0x18 | 0x19 | 0x1b => 437,
        0x02 | 0x0a | 0x0e | 0x10 | 0x12 | 0x14 | 0x16 | 0x1a | 0x1d | 0x25 | 0x37 => 850,
        0x1f | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
        0x6a | 0x86 => 737,
        0x6b | 0x88 => 857,
        0x24 => 860,
        0x67 => 861,
        0x1c | 0x6c => 863,
        0x08 | 0x17 | 0x66 => 865,
        0x26 | 0x65 => 866,
        0x50 | 0x7c => 874,
        0x13 | 0x7b => 932,
        0x4d | 0x7a => 936,
        0x4e | 0x79 => 949,
        0x4f | 0x78 => 950,
        0xc8 => 1250,
        0xc9 => 1251,
        0xcb => 1253,
        0xca => 1254,
        0x7d => 1255,
        0x7e => 1256,
        0xcc => 1257,
        _ => return None,
    })
}
