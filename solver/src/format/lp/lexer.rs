//! Splits an LP file into tokens. Any text can be split: it is the reader that finds fault.

use crate::format::text::short_decimal;

/// A comparison. The format reads `<` as `<=`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Word,
    Number(f64),
    /// 1 or -1.
    Sign(f64),
    Relation(Relation),
    Colon,
    /// After the type of a special ordered set.
    DoubleColon,
    /// Between an indicator and its row.
    Arrow,
    /// The start of something that is not linear.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) line: usize,
    pub(super) starts_line: bool,
    /// Whether its line starts with a space.
    pub(super) indented: bool,
}

/// What ends a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spacing {
    /// Any operator, as the format has it: `x-y` is a difference.
    Optional,
    /// A space, a relation or a colon: `x-y` and `2x` are names.
    Required,
}

/// Headings whose hyphen is no part of a name.
const HYPHENATED: [&str; 4] = ["semi-continuous", "semi-integer", "semi-integers", "multi-objectives"];

/// The tokens that the reader may look at before it takes one.
const LOOKAHEAD: usize = 8;

/// The tokens of a text, made as they are needed. A copy keeps a place to return to.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    /// A ring, which begins at `first`.
    ahead: [Option<Token<'a>>; LOOKAHEAD],
    first: usize,
    rest: &'a str,
    line: usize,
    starts_line: bool,
    indented: bool,
    spacing: Spacing,
    /// Whether a word so far had a minus straight after it.
    pub(super) has_met_hyphen: bool,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.peek(0).inspect(|_| self.advance())
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, spacing: Spacing) -> Self {
        let mut tokens = Self {
            ahead: [None; LOOKAHEAD],
            first: 0,
            rest: text,
            line: 1,
            starts_line: true,
            indented: false,
            spacing,
            has_met_hyphen: false,
        };
        tokens.ahead = std::array::from_fn(|_| tokens.scan_token());
        tokens
    }

    #[inline]
    pub(super) fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        debug_assert!(ahead < LOOKAHEAD);
        self.ahead[(self.first + ahead) % LOOKAHEAD]
    }

    pub(super) fn advance(&mut self) {
        self.ahead[self.first % LOOKAHEAD] = self.scan_token();
        self.first += 1;
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        loop {
            let length = match self.rest.as_bytes().first() {
                Some(b'\n') => {
                    (self.line, self.starts_line, self.indented) = (self.line + 1, true, false);
                    1
                }
                Some(b'\\') => self.rest.find('\n').unwrap_or(self.rest.len()),
                Some(b'!'..=b'~') | None => return,
                _ => {
                    let Some(blank) = self.rest.chars().next().filter(|c| c.is_whitespace()) else { return };
                    self.indented |= self.starts_line;
                    blank.len_utf8()
                }
            };
            self.rest = &self.rest[length..];
        }
    }

    /// A run of signs is one token.
    #[inline(always)]
    fn scan_token(&mut self) -> Option<Token<'a>> {
        self.skip_blanks();
        if self.rest.is_empty() {
            return None;
        }
        let (kind, length) = first_token(self.rest, self.spacing);
        let Self { line, starts_line, indented, .. } = *self;
        let mut token = Token { kind, text: &self.rest[..length], line, starts_line, indented };
        (self.rest, self.starts_line) = (&self.rest[length..], false);
        self.has_met_hyphen |= kind == Kind::Word && self.rest.starts_with('-');
        while let Kind::Sign(product) = &mut token.kind {
            self.skip_blanks();
            match self.rest.as_bytes() {
                [b'+', ..] => {}
                [b'-', after @ ..] if !after.starts_with(b">") => *product = -*product,
                _ => break,
            }
            (self.rest, self.starts_line) = (&self.rest[1..], false);
        }
        Some(token)
    }
}

#[inline(always)]
fn first_token(text: &str, spacing: Spacing) -> (Kind, usize) {
    match text.as_bytes() {
        [b'<', b'-', b'>', ..] => (Kind::Unsupported("rows that switch a variable"), 3),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b':', b':', ..] => (Kind::DoubleColon, 2),
        [b':', ..] => (Kind::Colon, 1),
        [b'[' | b'^' | b'*', ..] => (Kind::Unsupported("quadratic terms"), 1),
        _ if spacing == Spacing::Required => spaced_token(text),
        [b'0'..=b'9' | b'.', ..] => number(text).unwrap_or_else(|| (Kind::Word, word_length(text))),
        _ => (Kind::Word, word_length(text)),
    }
}

/// A number or a name that may hold operators, as `A-B` and `A->B` do.
fn spaced_token(text: &str) -> (Kind, usize) {
    let mut last = ' ';
    let ends = |c: char| {
        let is_arrow = (std::mem::replace(&mut last, c), c) == ('-', '>');
        c.is_whitespace() || ("<>=:\\".contains(c) && !is_arrow)
    };
    let length = text.find(ends).unwrap_or(text.len()).max(word_length(text));
    if HYPHENATED.iter().any(|heading| heading.eq_ignore_ascii_case(&text[..length])) {
        return (Kind::Word, word_length(text));
    }
    number(text).filter(|number| number.1 == length).unwrap_or((Kind::Word, length))
}

/// The number that the text starts with. In `2e1x` that is 20, and in `2ex` it is 2.
#[inline]
fn number(text: &str) -> Option<(Kind, usize)> {
    let bytes = text.as_bytes();
    if let Some((value, end)) =
        short_decimal(bytes).filter(|read| !matches!(bytes.get(read.1), Some(b'e' | b'E')))
    {
        return Some((Kind::Number(value), end));
    }
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2),
        _ => {}
    }
    text[..end].parse().ok().map(|value| (Kind::Number(value), end))
}

/// A name runs to a space or an operator. Gurobi's subscripts, as in `x[-1,2]`, may hold operators.
#[inline]
fn word_length(text: &str) -> usize {
    let plain = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() | (byte == b'_')).count();
    if let Some(b' ' | b'\n' | b':') = text.as_bytes().get(plain) {
        return plain;
    }
    let mut depth = 0_usize;
    let ends = |c: char| {
        match c {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c.is_whitespace() || (depth == 0 && matches!(c, '+' | '-' | '<' | '>' | '=' | ':' | '*' | '^' | '\\'))
    };
    text[plain..].find(ends).map_or(text.len(), |rest| plain + rest)
}
