//! The small parts of an LP file: headings, labels, limits, variables and sums.
//!
//! A keyword is one only at the start of a line, so a variable may be called `bin` or `end`.

use super::keywords::{CONSTANT, KEYWORDS, RARE, Section, is_infinity};
use super::lexer::{Kind, Relation, Spacing, Token, Tokens};
use crate::Var;
use crate::format::draft::Draft;
use crate::format::error::{FormatError, malformed};
use crate::format::ledger::{Ledger, Numeral, Place};
use crate::format::text::{self, quote};
use crate::model::side;

pub(super) type Parsed<T> = Result<T, FormatError>;

/// A sum of terms and constants. Each variable is in it once, in the file's order, even if its coefficient is zero.
#[derive(Default)]
pub(super) struct Expression<'a> {
    pub(super) terms: Vec<(Var, f64)>,
    pub(super) constant: f64,
    /// Each term and each constant as the file spells it, if a ledger is kept.
    pub(super) numerals: Vec<(Option<Var>, Numeral<'a>)>,
}

/// A relation, and the number on its right.
pub(super) type Limit<'a> = (Relation, Numeral<'a>);

/// The objective's last term, if that is in [`CONSTANT`]. It is a variable only if the file uses it as one.
pub(super) struct Constant<'a> {
    pub(super) cost: Numeral<'a>,
    pub(super) is_fixed_at_one: bool,
}

pub(super) struct Reader<'a> {
    pub(super) tokens: Tokens<'a>,
    /// The line of the last token taken.
    pub(super) line: usize,
    /// None before the first heading.
    pub(super) section: Option<Section>,
    pub(super) draft: Draft<'a>,
    pub(super) constant: Option<Constant<'a>>,
    /// Where each variable last stood in a sum.
    places: Vec<usize>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, spacing: Spacing, ledger: Ledger) -> Self {
        let (tokens, draft) = (Tokens::new(text, spacing), Draft::new(ledger));
        Self { tokens, line: 1, section: None, draft, constant: None, places: Vec::new() }
    }

    #[inline]
    pub(super) fn kind(&self, ahead: usize) -> Option<Kind> {
        self.tokens.peek(ahead).map(|token| token.kind)
    }

    /// The text of a token, or nothing past the end.
    #[inline]
    pub(super) fn text(&self, ahead: usize) -> &'a str {
        self.tokens.peek(ahead).map_or("", |token| token.text)
    }

    /// Whether the line ends before a token.
    #[inline]
    pub(super) fn breaks_before(&self, ahead: usize) -> bool {
        self.tokens.peek(ahead).is_none_or(|token| token.starts_line)
    }

    #[inline]
    pub(super) fn advance(&mut self, tokens: usize) {
        for _ in 0..tokens {
            self.line = self.tokens.peek(0).map_or(self.line, |token| token.line);
            self.tokens.advance();
        }
    }

    pub(super) fn fault(&self, cause: impl Into<String>) -> FormatError {
        malformed(self.line, cause)
    }

    pub(super) fn expected(&self, what: &str) -> FormatError {
        match self.tokens.peek(0) {
            Some(Token { kind: Kind::Unsupported(feature), line, .. }) => {
                FormatError::Unsupported { line, feature }
            }
            Some(token) => malformed(token.line, format!("expected {what}, but found {}", quote(token.text))),
            None => self.fault(format!("expected {what}, but the file ends")),
        }
    }

    /// Whether these words stand here, on one line.
    pub(super) fn starts_with(&self, phrase: &str) -> bool {
        let is_here = |(at, word): (usize, &str)| {
            self.text(at).eq_ignore_ascii_case(word) && (at == 0 || !self.breaks_before(at) || word == "to")
        };
        phrase.split(' ').enumerate().all(is_here)
    }

    /// Whether the word here stands out as a heading does: alone on its line, above an indented one.
    pub(super) fn stands_out(&self) -> bool {
        matches!(
            (self.tokens.peek(0), self.tokens.peek(1)),
            (
                Some(Token { starts_line: true, indented: false, .. }),
                Some(Token { starts_line: true, indented: true, kind: Kind::Word, .. })
            )
        )
    }

    /// The section that opens here, and the number of tokens in its heading.
    pub(super) fn heading(&self) -> Option<(Section, usize)> {
        let first = self.tokens.peek(0).filter(|token| token.starts_line && token.kind == Kind::Word)?;
        // Most names are numbered, and no keyword is.
        if first.text.ends_with(|last: char| last.is_ascii_digit()) {
            return None;
        }
        let initial = first.text.as_bytes()[0].to_ascii_lowercase();
        let (section, phrase) = KEYWORDS.iter().find_map(|(phrases, section)| {
            let is_here = |phrase: &&&str| phrase.as_bytes()[0] == initial && self.starts_with(phrase);
            phrases.iter().find(is_here).map(|phrase| (*section, *phrase))
        })?;
        let length = phrase.split(' ').count();
        let follower = self.kind(length).filter(|_| !self.breaks_before(length));
        let in_objective = matches!(self.section, Some(Section::Objective(_)));
        let is_known = self.draft.find(first.text).is_some();
        let is_heading = match follower {
            // Otherwise it is a label.
            Some(Kind::Colon) => {
                let ends_objective = in_objective && section == Section::Rows;
                return (length > 1 || self.section.is_none() || ends_objective)
                    .then_some((section, length + 1));
            }
            Some(Kind::Relation(_)) => false,
            // Gurobi may add a level of laziness.
            Some(Kind::Number(_)) if section == Section::LazyRows && self.breaks_before(length + 1) => {
                return Some((section, length + 1));
            }
            _ if RARE.contains(&phrase) => {
                let goes_on = matches!(self.kind(1), Some(Kind::Sign(_) | Kind::Relation(_)));
                let is_bound = self.text(1).eq_ignore_ascii_case("free");
                let is_list = matches!(self.section, Some(Section::List(_)));
                !in_objective
                    && !goes_on
                    && !is_bound
                    && (!is_known || (is_list && self.stands_out()) || self.must_be_heading(first))
            }
            _ => !(first.indented && is_known),
        };
        is_heading.then_some((section, length))
    }

    /// No row or bound is two names in a row.
    fn must_be_heading(&self, first: Token<'_>) -> bool {
        matches!(self.section, Some(Section::Rows | Section::LazyRows | Section::Bounds))
            && !first.indented
            && self.kind(1) == Some(Kind::Word)
    }

    pub(super) fn label(&mut self) -> Option<&'a str> {
        let name = self.text(0);
        let is_label =
            matches!((self.kind(0), self.kind(1)), (Some(Kind::Word | Kind::Number(_)), Some(Kind::Colon)));
        is_label.then(|| self.advance(2)).map(|()| name)
    }

    /// 1 if a sign stands here, and else 0.
    pub(super) fn signs(&self) -> usize {
        usize::from(matches!(self.kind(0), Some(Kind::Sign(_))))
    }

    #[inline]
    fn sign(&mut self) -> Option<f64> {
        let Some(Kind::Sign(sign)) = self.kind(0) else { return None };
        self.advance(1);
        Some(sign)
    }

    fn relation(&mut self) -> Parsed<Relation> {
        let Some(Kind::Relation(relation)) = self.kind(0) else {
            return Err(self.expected("a sign, <=, >= or ="));
        };
        self.advance(1);
        Ok(relation)
    }

    /// A signed number or infinity.
    pub(super) fn number(&mut self) -> Parsed<Numeral<'a>> {
        let sign = self.sign().unwrap_or(1.0);
        let size = match self.kind(0) {
            Some(Kind::Number(value)) => Numeral { value, word: self.text(0) },
            _ if is_infinity(self.text(0)) => Numeral::INFINITY,
            _ => return Err(self.expected("a number")),
        };
        self.advance(1);
        Ok(size.signed(sign))
    }

    /// A number that is a bound or a side.
    fn side(&mut self) -> Parsed<Numeral<'a>> {
        self.number().map(|number| Numeral { value: side(number.value), ..number })
    }

    /// The `3 <=` that may open a row or a bound, turned around to read `>= 3`.
    pub(super) fn leading_limit(&mut self) -> Parsed<Option<Limit<'a>>> {
        let at = self.signs();
        let is_number = matches!(self.kind(at), Some(Kind::Number(_)))
            || (is_infinity(self.text(at)) && self.draft.find(self.text(0)).is_none());
        if !is_number || !matches!(self.kind(at + 1), Some(Kind::Relation(_))) {
            return Ok(None);
        }
        let limit = self.side()?;
        Ok(Some(match self.relation()? {
            Relation::AtMost => (Relation::AtLeast, limit),
            Relation::AtLeast => (Relation::AtMost, limit),
            Relation::Equal => (Relation::Equal, limit),
        }))
    }

    /// The limits of a row or a bound, once its middle has been read: `leading` and what follows.
    pub(super) fn limits(&mut self, leading: Option<Limit<'a>>) -> Parsed<[Option<Numeral<'a>>; 2]> {
        let mut trailing = None;
        if leading.is_none() || matches!(self.kind(0), Some(Kind::Relation(_))) {
            trailing = Some((self.relation()?, self.side()?));
        }
        let (mut lower, mut upper) = (None, None);
        for (relation, limit) in leading.into_iter().chain(trailing) {
            let twice_lower = relation != Relation::AtMost && lower.replace(limit).is_some();
            let twice_upper = relation != Relation::AtLeast && upper.replace(limit).is_some();
            if twice_lower || twice_upper {
                return Err(self.fault("a range must read lower <= terms <= upper"));
            }
        }
        Ok([lower, upper])
    }

    pub(super) fn variable(&mut self) -> Parsed<Var> {
        let name = self.text(0);
        // What is left of `1,5 x`, `1.2.3 x` or `x / 2` must not pass for a name.
        if self.kind(0) != Some(Kind::Word)
            || name.starts_with([',', '.', '/', ']'])
            || name.eq_ignore_ascii_case("nan")
        {
            return Err(self.expected("a variable"));
        }
        self.advance(1);
        if name == CONSTANT {
            self.declare_constant()?;
        }
        Ok(self.draft.declare(name))
    }

    /// Makes [`CONSTANT`] a variable like any other.
    pub(super) fn declare_constant(&mut self) -> Parsed<()> {
        let Some(Constant { cost, is_fixed_at_one }) = self.constant.take() else { return Ok(()) };
        let (var, one) = (self.draft.declare(CONSTANT), is_fixed_at_one.then_some(Numeral::ONE));
        self.draft.model.set_cost(var, cost.value);
        self.draft.ledger.note(Place::Cost(var), cost);
        self.draft.bound(var, one, one).map_err(|cause| self.fault(cause))
    }

    #[inline]
    fn at_variable(&self) -> bool {
        self.kind(0) == Some(Kind::Word) && self.kind(1) != Some(Kind::Colon) && self.heading().is_none()
    }

    #[inline]
    fn at_constant(&self) -> bool {
        self.text(0) == CONSTANT
            && self.text(1) == "Subject"
            && matches!(self.section, Some(Section::Objective(_)))
            && self.draft.find(CONSTANT).is_none()
    }

    fn add_term(&mut self, sum: &mut Expression<'a>, coefficient: Numeral<'a>) -> Parsed<()> {
        let var = self.variable()?;
        sum.numerals.extend(self.draft.ledger.is_kept().then_some((Some(var), coefficient)));
        self.places.resize(self.draft.model.vars().len(), 0);
        let place = &mut self.places[var.index()];
        match sum.terms.get_mut(*place).filter(|term| term.0 == var) {
            Some(term) => term.1 += coefficient.value,
            None => {
                *place = sum.terms.len();
                sum.terms.push((var, coefficient.value));
            }
        }
        Ok(())
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression<'a>> {
        let mut sum = Expression::default();
        let starts_bare = self.at_variable() || matches!(self.kind(0), Some(Kind::Number(_)));
        let mut next_sign = self.sign().or(starts_bare.then_some(1.0));
        while let Some(sign) = next_sign {
            if let Some(Kind::Number(value)) = self.kind(0) {
                let coefficient = Numeral { value: sign * value, word: self.text(0) };
                self.advance(1);
                if self.at_constant() && value.is_finite() {
                    self.advance(1);
                    self.constant = Some(Constant { cost: coefficient, is_fixed_at_one: false });
                } else if self.at_variable() {
                    self.add_term(&mut sum, coefficient)?;
                } else {
                    sum.constant += coefficient.value;
                    sum.numerals.extend(self.draft.ledger.is_kept().then_some((None, coefficient)));
                }
            } else {
                let is_infinite = is_infinity(self.text(0));
                self.add_term(
                    &mut sum,
                    if is_infinite { Numeral::INFINITY } else { Numeral::ONE.signed(sign) },
                )?;
            }
            next_sign = self.sign();
        }
        for value in sum.terms.iter().map(|term| term.1).chain([sum.constant]) {
            text::finite(value).map_err(|cause| self.fault(cause))?;
        }
        Ok(sum)
    }
}
