//! Reads an LP file, by recursive descent over its tokens.
//!
//! A keyword is one only at the start of a line, so a variable may be called `bin` or `end`.

use super::lexer::{self, Kind, Relation, Token};
use super::{CONSTANT, KEYWORDS, Section, is_infinity};
use crate::format::draft::Draft;
use crate::format::text::{self, quote};
use crate::format::{FormatError, ModelFile, malformed};
use crate::{Constraint, Var};

type Parsed<T> = Result<T, FormatError>;

pub(in crate::format) fn read(text: &str) -> Parsed<ModelFile> {
    let mut tokens = lexer::tokens(text);
    fold_constant(&mut tokens);
    let mut reader = Reader { rest: &tokens, line: 1, draft: Draft::default(), binaries: Vec::new() };
    let Some(Section::Objective(sense)) = reader.take_keyword() else {
        return Err(reader.expected("Minimize or Maximize"));
    };
    reader.draft.model.set_sense(sense);
    let objective_name = reader.objective()?;
    let mut section = None;
    loop {
        if matches!(section, Some(Section::Integers | Section::Binaries)) {
            reader.refuse_keyword_that_is_a_variable()?;
        }
        match (reader.take_keyword(), section) {
            (Some(Section::End), _) => break,
            (Some(Section::Objective(_)), _) => return Err(reader.fault("there is an objective already")),
            (Some(next), _) => section = Some(next),
            _ if reader.rest.is_empty() => {
                return Err(reader.fault("the file ends without End, so it may have been cut short"));
            }
            (None, Some(Section::Rows)) => reader.row()?,
            (None, Some(Section::Bounds)) => reader.bound()?,
            (None, Some(Section::Integers)) => drop(reader.integer()?),
            (None, Some(Section::Binaries)) => reader.binary()?,
            (None, Some(Section::Unsupported(feature))) => {
                return Err(FormatError::Unsupported { line: reader.rest[0].line, feature });
            }
            (None, _) => return Err(reader.expected("a sign, or Subject To at the start of a line")),
        }
    }
    if !reader.rest.is_empty() {
        return Err(reader.expected("nothing after End"));
    }
    Ok(reader.finish(objective_name))
}

/// Drops the variable [`CONSTANT`] if it only ends the objective and is fixed at 1, which leaves its coefficient.
fn fold_constant(tokens: &mut Vec<Token<'_>>) {
    let uses: Vec<usize> = (1..tokens.len()).filter(|&at| tokens[at].text == CONSTANT).collect();
    let [term, bound] = uses[..] else {
        return;
    };
    let ends_objective =
        matches!(tokens[term - 1].kind, Kind::Number(_)) && tokens[term + 1].text == "Subject";
    let in_bounds = tokens[term..bound].iter().any(|token| token.text == "Bounds" && !token.indented);
    let line = tokens[bound - 1..].iter().take(5).filter(|token| token.line == tokens[bound].line);
    if ends_objective && in_bounds && line.map(|token| token.text).eq([CONSTANT, "=", "1"]) {
        tokens.drain(bound..bound + 3);
        tokens.remove(term);
    }
}

/// A sum of terms and constants.
#[derive(Default)]
struct Expression {
    terms: Vec<(Var, f64)>,
    constant: f64,
}

struct Reader<'t, 'a> {
    rest: &'t [Token<'a>],
    /// The line of the last token taken.
    line: usize,
    draft: Draft<'a>,
    binaries: Vec<Var>,
}

impl<'a> Reader<'_, 'a> {
    fn kind(&self, ahead: usize) -> Option<Kind> {
        self.rest.get(ahead).map(|token| token.kind)
    }

    fn advance(&mut self, tokens: usize) {
        self.line = self.rest[tokens - 1].line;
        self.rest = &self.rest[tokens..];
    }

    fn fault(&self, cause: impl Into<String>) -> FormatError {
        malformed(self.line, cause)
    }

    fn expected(&self, what: &str) -> FormatError {
        match self.rest.first() {
            Some(&Token { kind: Kind::Unsupported(feature), line, .. }) => {
                FormatError::Unsupported { line, feature }
            }
            Some(token) => malformed(token.line, format!("expected {what}, but found {}", quote(token.text))),
            None => self.fault(format!("expected {what}, but the file ends")),
        }
    }

    fn starts_with(&self, phrase: &str) -> bool {
        let mut tokens = self.rest.iter();
        phrase.split(' ').all(|word| tokens.next().is_some_and(|token| token.text.eq_ignore_ascii_case(word)))
    }

    /// The section that opens here, and the number of tokens in its keyword.
    fn keyword(&self) -> Option<(Section, usize)> {
        let first = self.rest.first().filter(|token| token.starts_line && token.kind == Kind::Word)?;
        let (section, phrase) = KEYWORDS.iter().find_map(|(phrases, section)| {
            phrases.iter().find(|phrase| self.starts_with(phrase)).map(|phrase| (*section, phrase))
        })?;
        let length = phrase.split(' ').count();
        let follower = self.rest.get(length).filter(|token| !token.starts_line).map(|token| token.kind);
        let is_name = matches!(follower, Some(Kind::Colon | Kind::Relation(_)))
            || (first.indented && self.draft.find(first.text).is_some());
        (!is_name).then_some((section, length))
    }

    fn take_keyword(&mut self) -> Option<Section> {
        let (section, length) = self.keyword()?;
        self.advance(length);
        Some(section)
    }

    /// In a list of names, a line that says `gen` could be either. A closing `end` can only be the keyword.
    fn refuse_keyword_that_is_a_variable(&self) -> Parsed<()> {
        match self.rest {
            [word, next, ..]
                if self.keyword().is_some() && !next.indented && self.draft.find(word.text).is_some() =>
            {
                Err(malformed(
                    word.line,
                    format!("{} is both a keyword and a variable: indent the variable", quote(word.text)),
                ))
            }
            _ => Ok(()),
        }
    }

    fn label(&mut self) -> Option<&'a str> {
        let [name @ Token { kind: Kind::Word | Kind::Number(_), .. }, Token { kind: Kind::Colon, .. }, ..] =
            self.rest
        else {
            return None;
        };
        self.advance(2);
        Some(name.text)
    }

    /// The product of the signs that stand here, if there are any.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Some(Kind::Sign(sign)) = self.kind(0) {
            product = Some(sign * product.unwrap_or(1.0));
            self.advance(1);
        }
        product
    }

    fn relation(&mut self) -> Parsed<Relation> {
        let Some(Kind::Relation(relation)) = self.kind(0) else {
            return Err(self.expected("a sign, <=, >= or ="));
        };
        self.advance(1);
        Ok(relation)
    }

    /// A signed number or infinity.
    fn limit(&mut self) -> Parsed<f64> {
        let sign = self.signs().unwrap_or(1.0);
        let value = match self.rest.first() {
            Some(&Token { kind: Kind::Number(value), .. }) => value,
            Some(token) if is_infinity(token.text) => f64::INFINITY,
            _ => return Err(self.expected("a number")),
        };
        self.advance(1);
        Ok(text::side(sign * value))
    }

    /// The `3 <=` that may open a row or a bound, turned around to read `>= 3`.
    fn leading_limit(&mut self) -> Option<(Relation, f64)> {
        let before = (self.rest, self.line);
        let is_variable = self.rest.first().is_some_and(|token| self.draft.find(token.text).is_some());
        let signs = self.rest.iter().take_while(|token| matches!(token.kind, Kind::Sign(_))).count();
        if is_variable || !matches!(self.kind(signs + 1), Some(Kind::Relation(_))) {
            return None;
        }
        match (self.limit(), self.relation()) {
            (Ok(limit), Ok(Relation::AtMost)) => Some((Relation::AtLeast, limit)),
            (Ok(limit), Ok(Relation::AtLeast)) => Some((Relation::AtMost, limit)),
            (Ok(limit), Ok(Relation::Equal)) => Some((Relation::Equal, limit)),
            _ => {
                (self.rest, self.line) = before;
                None
            }
        }
    }

    /// The limits of a row or a bound, once its middle has been read: `leading` and what follows.
    fn limits(&mut self, leading: Option<(Relation, f64)>) -> Parsed<(Option<f64>, Option<f64>)> {
        let mut trailing = None;
        if leading.is_none() || matches!(self.kind(0), Some(Kind::Relation(_))) {
            trailing = Some((self.relation()?, self.limit()?));
        }
        let (mut lower, mut upper) = (None, None);
        for (relation, limit) in leading.into_iter().chain(trailing) {
            let twice_lower = relation != Relation::AtMost && lower.replace(limit).is_some();
            let twice_upper = relation != Relation::AtLeast && upper.replace(limit).is_some();
            if twice_lower || twice_upper {
                return Err(self.fault("a range must read lower <= terms <= upper"));
            }
        }
        Ok((lower, upper))
    }

    fn variable(&mut self) -> Parsed<Var> {
        let Some(&Token { kind: Kind::Word, text, .. }) = self.rest.first() else {
            return Err(self.expected("a variable"));
        };
        // What is left of `1,5 x`, `1.2.3 x` or `x / 2`, which must not pass for a name.
        if text.starts_with([',', '.', '/', ']']) || text.eq_ignore_ascii_case("nan") {
            return Err(self.expected("a variable"));
        }
        self.advance(1);
        Ok(self.draft.declare(text))
    }

    fn at_variable(&self) -> bool {
        self.kind(0) == Some(Kind::Word) && self.kind(1) != Some(Kind::Colon) && self.keyword().is_none()
    }

    fn expression(&mut self) -> Parsed<Expression> {
        let mut sum = Expression::default();
        let starts_bare = self.at_variable() || matches!(self.kind(0), Some(Kind::Number(_)));
        let mut sign = self.signs().or(starts_bare.then_some(1.0));
        while let Some(mut coefficient) = sign {
            let mut is_constant = false;
            if let Some(Kind::Number(value)) = self.kind(0) {
                self.advance(1);
                coefficient *= value;
                is_constant = !self.at_variable();
            } else if self.rest.first().is_some_and(|token| is_infinity(token.text)) {
                coefficient = f64::INFINITY;
            }
            if is_constant {
                sum.constant += coefficient;
            } else {
                sum.terms.push((self.variable()?, coefficient));
            }
            sign = self.signs();
        }
        sum.terms = Constraint::at_most(sum.terms, 0.0).terms().to_vec();
        for value in sum.terms.iter().map(|term| term.1).chain([sum.constant]) {
            text::finite(value).map_err(|cause| self.fault(cause))?;
        }
        Ok(sum)
    }

    fn objective(&mut self) -> Parsed<Option<&'a str>> {
        if self.starts_with("multi - objectives") {
            let feature = "objectives with priorities and weights";
            return Err(FormatError::Unsupported { line: self.line, feature });
        }
        let name = self.label();
        let Expression { terms, constant } = self.expression()?;
        terms.into_iter().for_each(|(var, cost)| self.draft.model.set_cost(var, cost));
        self.draft.model.set_offset(constant);
        Ok(name)
    }

    fn row(&mut self) -> Parsed<()> {
        let name = self.label();
        let before = (self.rest, self.line);
        let mut leading = self.leading_limit();
        // In `0 >= -1`, the first number is all of the left-hand side.
        let signs = self.rest.iter().take_while(|token| matches!(token.kind, Kind::Sign(_))).count();
        let is_number = matches!(self.kind(signs), Some(Kind::Number(_)));
        if is_number && self.rest.get(signs + 1).is_none_or(|token| token.starts_line) {
            (self.rest, self.line, leading) = (before.0, before.1, None);
        }
        let Expression { terms, constant } = self.expression()?;
        let (lower, upper) = self.limits(leading)?;
        // Else `x >= 1 + y` would lose its `y` to the next row.
        if self.rest.first().is_some_and(|token| !token.starts_line) && self.kind(1) != Some(Kind::Colon) {
            return Err(self.expected("the end of the line after a right-hand side, which is one number"));
        }
        let (lower, upper) = (lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY));
        let (lower, upper) =
            text::sides(lower - constant, upper - constant).map_err(|cause| self.fault(cause))?;
        let row = self.draft.model.add_row(Constraint::between(lower, terms, upper));
        if let Some(name) = name {
            self.draft.model.set_row_name(row, name);
        }
        Ok(())
    }

    fn bound(&mut self) -> Parsed<()> {
        let leading = self.leading_limit();
        let var = self.variable()?;
        let (lower, upper) = if leading.is_none() && self.starts_with("free") {
            self.advance(1);
            (Some(f64::NEG_INFINITY), Some(f64::INFINITY))
        } else {
            self.limits(leading)?
        };
        self.draft.bound(var, lower, upper).map_err(|cause| self.fault(cause))
    }

    fn integer(&mut self) -> Parsed<Var> {
        let var = self.variable()?;
        self.draft.model.set_integer(var, true);
        Ok(var)
    }

    fn binary(&mut self) -> Parsed<()> {
        let var = self.integer()?;
        self.binaries.push(var);
        Ok(())
    }

    fn finish(mut self, objective_name: Option<&str>) -> ModelFile {
        for &var in &self.binaries {
            let (lower, upper) = self.draft.model.bounds(var);
            self.draft.model.set_bounds(var, lower.max(0.0), upper.min(1.0));
        }
        let crossed = self.draft.mention(&self.draft.negative_by_default());
        let mut file = ModelFile::new(self.draft.model);
        file.notes
            .extend(crossed.map(|vars| format!("the lower bound stays 0, above the upper bound: {vars}")));
        if let Some(name) = objective_name {
            file.objective_name = name.into();
        }
        file
    }
}
