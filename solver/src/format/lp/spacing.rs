//! Whether `ship_A-B` is a name or a difference.
//!
//! The format says a difference. But Gurobi and SCIP write names as they are, with a space before every operator, so in
//! their files it is a name. Where the rest of a file speaks against its reading, the file is refused.

use rustc_hash::FxHashSet;

use super::lexer::{Kind, Spacing, Token, Tokens};
use super::terms::Parsed;
use crate::format::draft::Draft;
use crate::format::error::{FormatError, malformed};
use crate::format::text::quote;

/// The comments with which Gurobi and SCIP open a file.
const SIGNATURES: [&str; 2] = ["LP format - for model browsing", "SCIP STATISTICS"];

pub(super) fn of(text: &str) -> Spacing {
    let mut opening =
        text.lines().map(str::trim).filter(|line| !line.is_empty()).map_while(|line| line.strip_prefix('\\'));
    let is_signed = opening.any(|comment| SIGNATURES.iter().any(|signature| comment.contains(signature)));
    if is_signed { Spacing::Required } else { Spacing::Optional }
}

/// A row that was typed into such a file may have `x-y` or `2x`, where `x` and `y` are variables themselves.
pub(super) fn refuse_sums_as_names(text: &str, draft: &Draft<'_>) -> Parsed<()> {
    let is_sum = |name: &&str| {
        let mut names = names_in(name).peekable();
        names.peek().is_some_and(|first| first != name) && names.all(|part| draft.find(part).is_some())
    };
    let model = &draft.model;
    let Some(name) = model.vars().filter_map(|var| model.var_name(var)).find(is_sum) else { return Ok(()) };
    Tokens::new(text, Spacing::Required)
        .find(|token| token.text == name)
        .map_or(Ok(()), |word| Err(doubt(word)))
}

/// A file that has spaces around its other signs may mean `A-B` as a name. It is taken to if it has the word twice,
/// and has neither `A` nor `B` but next to a hyphen.
pub(super) fn refuse_names_as_sums(text: &str) -> Parsed<()> {
    let (mut alone, mut seen, mut repeated) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    let (mut has_spaced_sign, mut follows_word) = (false, false);
    for token in Tokens::new(text, Spacing::Required) {
        has_spaced_sign |= follows_word && matches!(token.kind, Kind::Sign(_)) && !token.starts_line;
        follows_word = token.kind == Kind::Word;
        if token.kind != Kind::Word {
            continue;
        }
        if !Tokens::new(token.text, Spacing::Optional).any(|part| part.kind == Kind::Sign(-1.0)) {
            alone.extend(names_in(token.text));
        } else if !seen.insert(token.text) {
            repeated.push(token);
        }
    }
    let is_name = |word: &Token<'_>| has_spaced_sign && !names_in(word.text).any(|part| alone.contains(part));
    repeated.into_iter().find(is_name).map_or(Ok(()), |word| Err(doubt(word)))
}

/// The names in a word that is read as a sum.
fn names_in(word: &str) -> impl Iterator<Item = &str> {
    Tokens::new(word, Spacing::Optional).filter(|part| part.kind == Kind::Word).map(|part| part.text)
}

fn doubt(word: Token<'_>) -> FormatError {
    let remedy = "put spaces between its parts if it is a sum, and else rename it or use an MPS file";
    malformed(word.line, format!("{} may be one name or a sum: {remedy}", quote(word.text)))
}
