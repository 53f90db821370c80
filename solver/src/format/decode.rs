//! From a file's bytes to its text, within the limits on size.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::error::FormatError;

/// The most text that a file may hold. That is some 50 million non-zeros in MPS.
const MAX_BYTES: usize = 2 << 30;
/// How much a zipped file may grow. Models grow 5 to 50-fold, and a file made to fill the memory 1,000-fold.
const MAX_GROWTH: usize = 250;
/// So much text is harmless, however well it was packed.
const ALWAYS_UNPACKED: usize = 64 << 20;
/// The limits are checked after each piece of this size.
const PIECE: usize = 1 << 20;

fn too_large() -> FormatError {
    FormatError::TooLarge(format!("the text is larger than the limit of {} GiB", MAX_BYTES >> 30))
}

/// Appends a piece, and returns whether there was one.
fn read_piece(source: impl Read, bytes: &mut Vec<u8>) -> Result<bool, FormatError> {
    if bytes.capacity() - bytes.len() < PIECE {
        let more = (bytes.len() / 4).max(PIECE);
        bytes
            .try_reserve_exact(more)
            .map_err(|_| FormatError::TooLarge("the text is too large for the memory".into()))?;
    }
    let count = source.take(PIECE as u64).read_to_end(bytes)?;
    if bytes.len() > MAX_BYTES { Err(too_large()) } else { Ok(count > 0) }
}

/// All of a file, which may be a pipe.
pub(super) fn read_bytes(file: File) -> Result<Vec<u8>, FormatError> {
    if file.metadata()?.len() > MAX_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    while read_piece(&file, &mut bytes)? {}
    Ok(bytes)
}

fn unzip(zipped: &[u8]) -> Result<Vec<u8>, FormatError> {
    let (mut decoder, mut bytes) = (MultiGzDecoder::new(zipped), Vec::new());
    while read_piece(&mut decoder, &mut bytes)? {
        let used = zipped.len() - decoder.get_ref().len();
        if bytes.len() > ALWAYS_UNPACKED.max(used.saturating_mul(MAX_GROWTH)) {
            return Err(FormatError::TooLarge(format!(
                "the file unpacks to more than the limit of {MAX_GROWTH} times its size; if it is sound, unzip it first"
            )));
        }
    }
    Ok(bytes)
}

/// Unzips and decodes a file, and leaves `\n` or `\r\n` at the end of each line.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, FormatError> {
    let text = match bytes {
        [0x1f, 0x8b, ..] => Cow::Owned(match String::from_utf8(unzip(bytes)?) {
            Ok(text) if !text.starts_with('\u{feff}') => text,
            Ok(text) => characters(text.as_bytes()).into_owned(),
            Err(error) => characters(error.as_bytes()).into_owned(),
        }),
        _ if bytes.len() > MAX_BYTES => return Err(too_large()),
        _ => characters(bytes),
    };
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n").into() })
}

fn characters(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = rest.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) => text.into(),
            Err(_) => rest.iter().map(|&byte| char::from(byte)).collect(),
        },
    }
}
