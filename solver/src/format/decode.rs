//! From a file's bytes to its text, within the limits on size.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use flate2::bufread::MultiGzDecoder;

use super::error::FormatError;

/// The most text that a file may hold. That is some 50 million non-zeros in MPS.
const MAX_BYTES: usize = 2 << 30;
/// How much a zipped file may grow. Models grow 5 to 50-fold, and a file made to fill the memory 1,000-fold.
const MAX_GROWTH: usize = 250;
/// So much text is harmless, however well it was packed.
const ALWAYS_UNPACKED: usize = 64 << 20;
/// The limits are checked after each piece of this size. A larger one would spread a small model over more pages.
const PIECE: usize = 1 << 16;
/// So many words outside ASCII show an encoding. The detector would take seconds over a large file.
const SAMPLE_WORDS: usize = 10_000;
/// The detector takes a country's domain as a hint. Without it, one short Western table in ten is taken for
/// a Baltic or a Polish one.
const HOME: &[u8] = b"fr";

fn too_large() -> FormatError {
    FormatError::TooLarge(format!("the text is larger than the limit of {} GiB", MAX_BYTES >> 30))
}

fn reserve(bytes: &mut Vec<u8>, more: usize) -> Result<(), FormatError> {
    bytes
        .try_reserve_exact(more)
        .map_err(|_| FormatError::TooLarge("the text is too large for the memory".into()))
}

/// Appends a piece, and returns whether there may be more.
fn read_piece(source: impl Read, bytes: &mut Vec<u8>) -> Result<bool, FormatError> {
    if bytes.capacity() - bytes.len() < PIECE {
        reserve(bytes, (bytes.len() / 4).max(PIECE))?;
    }
    let count = source.take(PIECE as u64).read_to_end(bytes)?;
    if bytes.len() > MAX_BYTES { Err(too_large()) } else { Ok(count == PIECE) }
}

/// All of a file, which may be a pipe.
pub(super) fn read_bytes(file: File) -> Result<Vec<u8>, FormatError> {
    let size = file.metadata()?.len();
    if size > MAX_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    reserve(&mut bytes, size as usize + PIECE)?;
    while read_piece(&file, &mut bytes)? {}
    Ok(bytes)
}

/// The text of any file, unzipped and decoded as a model's is, and within the same limits on size.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, FormatError> {
    Ok(decode(&read_bytes(File::open(path)?)?)?.into_owned())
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
        [0x1f, 0x8b, ..] => match String::from_utf8(unzip(bytes)?) {
            Ok(text) if text.is_ascii() => text.into(),
            Ok(text) => text_of(text.as_bytes()).into_owned().into(),
            Err(other) => text_of(other.as_bytes()).into_owned().into(),
        },
        _ if bytes.len() > MAX_BYTES => return Err(too_large()),
        _ => text_of(bytes),
    };
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n").into() })
}

fn text_of(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.into(),
        _ => encoding_of(bytes).decode(bytes).0,
    }
}

/// The encoding of a text, as `chardetng` finds it. [`Encoding::decode`] lets a byte-order mark go before it.
pub fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let plain = Encoding::ascii_valid_up_to(bytes);
    let ends_word = |byte: &u8| *byte <= b' ' || *byte == b',';
    let words = bytes[bytes[..plain].iter().rposition(ends_word).unwrap_or(0)..].split_inclusive(ends_word);
    for word in words.filter(|word| !word.is_ascii()).take(SAMPLE_WORDS) {
        detector.feed(word, false);
    }
    detector.feed(b"\n", true);
    detector.guess(Some(HOME), Utf8Detection::Allow)
}
