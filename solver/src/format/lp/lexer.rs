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

pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let mut rest = content.trim_start();
        let (indented, mut starts_line) = (rest.len() < content.len(), true);
        while !rest.is_empty() && !rest.starts_with('\\') {
            let (kind, length) = first_token(rest);
            tokens.push(Token { kind, text: &rest[..length], line, starts_line, indented });
            (rest, starts_line) = (rest[length..].trim_start(), false);
        }
    }
    tokens
}

fn first_token(text: &str) -> (Kind, usize) {
    match text.as_bytes() {
        [b'<', b'-', b'>', ..] | [b'-', b'>', ..] => (Kind::Unsupported("indicator constraints"), 2),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b':', b':', ..] => (Kind::Unsupported("special ordered sets (SOS)"), 2),
        [b':', ..] => (Kind::Colon, 1),
        [b'[' | b'^' | b'*', ..] => (Kind::Unsupported("quadratic terms"), 1),
        _ => number(text).unwrap_or_else(|| (Kind::Word, word_length(text))),
    }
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
