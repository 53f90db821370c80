//! Splits an LP file into tokens. Any text can be split: it is the reader that finds fault.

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
const LOOKAHEAD: usize = 6;

/// The tokens of a text, made as they are needed. A copy keeps a place to return to.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    ahead: [Option<Token<'a>>; LOOKAHEAD],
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

    pub(super) fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.ahead[ahead]
    }

    pub(super) fn advance(&mut self) {
        self.ahead.copy_within(1.., 0);
        self.ahead[LOOKAHEAD - 1] = self.scan_token();
    }

    fn skip_blanks(&mut self) {
        while let Some(c) = self.rest.chars().next() {
            let length = match c {
                '\n' => {
                    (self.line, self.starts_line, self.indented) = (self.line + 1, true, false);
                    1
                }
                '\\' => self.rest.find('\n').unwrap_or(self.rest.len()),
                _ if c.is_whitespace() => {
                    self.indented |= self.starts_line;
                    c.len_utf8()
                }
                _ => return,
            };
            self.rest = &self.rest[length..];
        }
    }

    /// A run of signs is one token.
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
        _ => number(text).unwrap_or_else(|| (Kind::Word, word_length(text))),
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
fn number(text: &str) -> Option<(Kind, usize)> {
    let bytes = text.as_bytes();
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
fn word_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let ends = |c: char| {
        match c {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c.is_whitespace() || (depth == 0 && "+-<>=:*^\\".contains(c))
    };
    text.find(ends).unwrap_or(text.len())
}
