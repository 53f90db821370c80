//! A certificate as words and numbers, and the place that an error names.

use std::io::{self, BufRead, BufReader, Read};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use flate2::bufread::MultiGzDecoder;

use crate::format::decimal;

/// The longest word. The exact solution of a large LP has numbers of some ten thousand digits.
const MAX_WORD: usize = 200_000;
/// The longest piece of a word that a message quotes.
const QUOTED: usize = 40;

/// Why a certificate was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// It could not be read.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// This is the first thing in it that is wrong.
    #[error("line {line}, {part}: {cause}")]
    Refused {
        /// Counted from 1.
        line: u64,
        /// The section, or the step with its index and name.
        part: String,
        /// What is wrong there.
        cause: String,
    },
}

pub(super) type Checked<T> = Result<T, VerifyError>;

/// A number that need not be in lowest terms.
pub(super) struct Fraction {
    pub numerator: IBig,
    pub denominator: UBig,
}

pub(super) struct Words<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    /// The last word that was read.
    word: Vec<u8>,
    line: u64,
    starts_line: bool,
    /// What is being checked.
    pub part: String,
    /// The bytes of all words so far.
    pub bytes: usize,
}

impl<'a> Words<'a> {
    pub fn new(source: impl Read + 'a) -> io::Result<Self> {
        let mut source = BufReader::new(source);
        let is_zipped = source.fill_buf()?.starts_with(&[0x1f, 0x8b]);
        let source: Box<dyn Read> =
            if is_zipped { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) };
        let mut source = BufReader::with_capacity(1 << 16, source);
        if source.fill_buf()?.starts_with("\u{feff}".as_bytes()) {
            source.consume(3);
        }
        Ok(Words { source, word: Vec::new(), line: 1, starts_line: true, part: String::new(), bytes: 0 })
    }

    pub fn refusal(&self, cause: impl Into<String>) -> VerifyError {
        VerifyError::Refused { line: self.line, part: self.part.clone(), cause: cause.into() }
    }

    pub fn require(&self, holds: bool, cause: &str) -> Checked<()> {
        if holds { Ok(()) } else { Err(self.refusal(cause)) }
    }

    /// The last word, made short and safe for a message.
    pub fn quoted(&self) -> String {
        format!("{:?}", String::from_utf8_lossy(&self.word[..self.word.len().min(QUOTED)]))
    }

    pub fn unexpected(&self, wanted: &str) -> VerifyError {
        let found = if self.word.is_empty() { "the end of the file".into() } else { self.quoted() };
        self.refusal(format!("expected {wanted}, but found {found}"))
    }

    /// The next word, which is empty at the end of the file. A line that starts with `%` is a comment.
    pub fn next(&mut self) -> Checked<&[u8]> {
        self.word.clear();
        while let bytes @ [first, ..] = self.source.fill_buf()? {
            if first.is_ascii_whitespace() {
                if !self.word.is_empty() {
                    break;
                }
                self.starts_line = *first == b'\n';
                self.line += u64::from(self.starts_line);
                self.source.consume(1);
            } else if self.starts_line && *first == b'%' {
                self.source.skip_until(b'\n')?;
                self.line += 1;
            } else {
                let length = bytes.iter().position(u8::is_ascii_whitespace).unwrap_or(bytes.len());
                self.word.extend_from_slice(&bytes[..length]);
                self.source.consume(length);
                self.starts_line = false;
                self.require(
                    self.word.len() <= MAX_WORD,
                    "a word is longer than the limit of 200,000 bytes",
                )?;
            }
        }
        self.bytes += self.word.len();
        Ok(&self.word)
    }

    /// Passes over this word, if the line goes on with it.
    pub fn skip_on_line(&mut self, word: &str) -> Checked<()> {
        while self.source.fill_buf()?.first() == Some(&b' ') {
            self.source.consume(1);
        }
        if self.source.fill_buf()?.first() == word.as_bytes().first() { self.expect(word) } else { Ok(()) }
    }

    pub fn last(&self) -> &[u8] {
        &self.word
    }

    pub fn expect(&mut self, word: &str) -> Checked<()> {
        if self.next()? == word.as_bytes() { Ok(()) } else { Err(self.unexpected(word)) }
    }

    pub fn section(&mut self, name: &str) -> Checked<()> {
        self.part = format!("section {name}");
        self.expect(name)
    }

    pub fn count(&mut self) -> Checked<usize> {
        self.next()?;
        self.last_as_count()
    }

    pub fn last_as_count(&self) -> Checked<usize> {
        let count = natural(&self.word).and_then(|count| count.try_into().ok());
        count.ok_or_else(|| self.unexpected("a count or an index"))
    }

    pub fn fraction(&mut self) -> Checked<Fraction> {
        self.next()?;
        self.last_as_fraction()
    }

    pub fn number(&mut self) -> Checked<RBig> {
        self.fraction().map(Fraction::reduced)
    }

    pub fn last_as_fraction(&self) -> Checked<Fraction> {
        let digits = self.word.strip_prefix(b"-").unwrap_or(&self.word);
        let slash = digits.iter().position(|&byte| byte == b'/');
        let parts = match slash {
            Some(slash) => natural(&digits[..slash]).zip(natural(&digits[slash + 1..])),
            None => natural(digits).zip(Some(UBig::ONE)),
        };
        let signed = |size: UBig| if digits.len() < self.word.len() { -size } else { size.into() };
        let parts = parts.map(|(size, denominator)| (signed(size), denominator));
        match parts.or_else(|| decimal(str::from_utf8(&self.word).ok()?).map(RBig::into_parts)) {
            Some((numerator, denominator)) if !denominator.is_zero() => {
                Ok(Fraction { numerator, denominator })
            }
            _ => Err(self.unexpected("a number")),
        }
    }
}

impl Fraction {
    pub fn reduced(self) -> RBig {
        if self.denominator.is_one() {
            self.numerator.into()
        } else {
            RBig::from_parts(self.numerator, self.denominator)
        }
    }
}

fn natural(digits: &[u8]) -> Option<UBig> {
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        None
    } else if digits.len() <= u128::MAX.ilog10() as usize {
        Some(digits.iter().fold(0, |value: u128, digit| 10 * value + u128::from(digit - b'0')).into())
    } else {
        str::from_utf8(digits).ok()?.parse().ok()
    }
}
