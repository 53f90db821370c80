//! Numbers as people write them.
//!
//! `1 234,5`, `1,234.5` and `12,5` each have one reading, and `1,234` has two.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::choices::DecimalMark;
use crate::instance::Decimal;

/// A spreadsheet shows this many digits; any beyond are the noise of binary fractions.
const SHOWN_DIGITS: usize = 15;
/// The most decimals that a [`Decimal`] holds.
const MOST_DECIMALS: usize = 19;

/// A number's text, taken apart.
pub(super) struct Written<'a> {
    negative: bool,
    /// Digits with points and commas among them, and no other grouping.
    digits: Cow<'a, str>,
    exponent: &'a str,
    pub(super) unit: &'a str,
    pub(super) form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// Digits alone.
    Whole,
    /// Only this decimal mark makes sense of it.
    Plain(DecimalMark),
    /// This mark stands once, before three digits.
    Ambiguous(DecimalMark),
}

impl DecimalMark {
    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

impl<'a> Written<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let is_digit = |c: char| c.is_ascii_digit();
        let start = text.find(|c| is_digit(c) || c == '.' || c == ',')?;
        let end = text.rfind(is_digit).map(|last| last + 1).filter(|&end| end > start)?;
        let (before, after) = (&text[..start], text[end..].strip_prefix(['.', ',']).unwrap_or(&text[end..]));
        let signs = before.matches(['-', '+']).count() + usize::from(after.ends_with('-'));
        let bracketed = before.starts_with('(') && after.ends_with(')');
        let negative = before.contains('-') || after.ends_with('-') || bracketed;
        let bare =
            |affix: &'a str| affix.trim_matches(|c| " +-".contains(c) || (bracketed && "()".contains(c)));
        let unit = match (bare(before), bare(after)) {
            (unit, "") | ("", unit) if signs + usize::from(bracketed) <= 1 => unit,
            _ => return None,
        };
        let number = &text[start..end];
        let (digits, exponent) = number.split_at(number.find(['e', 'E']).unwrap_or(number.len()));
        let spaced = digits.contains([' ', '\'']);
        let form = form(digits, spaced || !exponent.is_empty())?;
        let digits = if spaced { digits.replace([' ', '\''], "").into() } else { digits.into() };
        Some(Self { negative, digits, exponent, unit, form })
    }

    /// The number as Rust reads it, if `mark` is the decimal mark.
    pub(super) fn canonical(&self, mark: DecimalMark) -> String {
        let digits = self.digits.replace(mark.other().sign(), "").replace(',', ".");
        format!("{}{digits}{}", if self.negative { "-" } else { "" }, self.exponent)
    }
}

/// `None` if the marks stand where no convention puts them.
fn form(digits: &str, mark_is_decimal: bool) -> Option<Form> {
    let last = digits.rfind(['.', ',']);
    let Some(at) = last else { return is_grouped(digits).then_some(Form::Whole) };
    let mark = if digits[at..].starts_with('.') { DecimalMark::Point } else { DecimalMark::Comma };
    let (whole, fraction) = (&digits[..at], &digits[at + 1..]);
    if whole.contains(mark.sign()) {
        let alone = !digits.contains(mark.other().sign());
        return (alone && is_grouped(digits)).then_some(Form::Plain(mark.other()));
    }
    if !is_grouped(whole) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let could_group =
        !mark_is_decimal && !whole.contains(['.', ',']) && !whole.is_empty() && is_grouped(digits);
    Some(if could_group { Form::Ambiguous(mark) } else { Form::Plain(mark) })
}

/// Digits alone, or in threes, or in the twos and final three of South Asia.
fn is_grouped(whole: &str) -> bool {
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'']).collect();
    let sized = match groups.as_slice() {
        [first, middle @ .., last] => {
            let even = [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size));
            (1..=3).contains(&first.len()) && !first.starts_with('0') && even && last.len() == 3
        }
        _ => true,
    };
    sized && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Full-width digits, typographic minus signs and every kind of space, as ASCII.
pub(super) fn plain(text: &str) -> Cow<'_, str> {
    let ascii = |c| match c {
        '−' | '–' => '-',
        '’' | '′' => '\'',
        'º' => '°',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    let full_width = |c: char| if ('！'..='～').contains(&c) { c.nfkc().next().unwrap_or(c) } else { c };
    if text.is_ascii() { text.into() } else { text.chars().map(full_width).map(ascii).collect() }
}

/// A number as programs write it, unless its point could group thousands. Most cells are, so they go this short way.
pub(super) fn simple(text: &str) -> Option<f64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let is_digits = |part: &str| {
        (1..=MOST_DECIMALS).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    (is_digits(whole) && is_digits(fraction) && fraction.len() != 3).then(|| text.parse().ok())?
}

/// Whether a cell is a number, and not a code such as `P12`.
pub(super) fn is_number(cell: &str) -> bool {
    !cell.starts_with(char::is_alphabetic) && loosely(cell).is_some()
}

/// A cell's value if it has one reading, or else with the point as the decimal mark.
pub(super) fn loosely(text: &str) -> Option<f64> {
    if let Some(value) = simple(text) {
        return Some(value);
    }
    let text = plain(text);
    let written = Written::parse(&text)?;
    let mark = if let Form::Plain(mark) = written.form { mark } else { DecimalMark::Point };
    written.canonical(mark).parse().ok()
}

/// A number that cannot reach a thousand, so that a lone mark is its decimal mark. A `%` divides it by 100.
pub(super) fn small(text: &str) -> Option<f64> {
    let text = plain(text);
    let written = Written::parse(&text)?;
    let mark = match written.form {
        Form::Plain(mark) | Form::Ambiguous(mark) => mark,
        Form::Whole => DecimalMark::Point,
    };
    let value: f64 = written.canonical(mark).parse().ok()?;
    match written.unit {
        "" => Some(value),
        "%" => Some(value / 100.0),
        _ => None,
    }
}

/// Degrees, as a decimal or with minutes and seconds. The letters are the positive and negative hemispheres.
pub(super) fn angle(text: &str, positive: &[char], negative: &[char]) -> Option<f64> {
    let text = plain(text);
    let strip = |letters| text.strip_suffix(letters).or_else(|| text.strip_prefix(letters));
    let (text, sign) = match (strip(positive), strip(negative)) {
        (None, None) => (&*text, None),
        (Some(rest), None) => (rest, Some(1.0)),
        (None, Some(rest)) => (rest, Some(-1.0)),
        (Some(_), Some(_)) => return None,
    };
    let parts = text.split(['°', '\'', '"', '″']).map(str::trim).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(small).collect::<Option<_>>()?;
    let (degrees, rest) = parts.split_first().filter(|(_, rest)| rest.len() <= 2 && !text.contains('%'))?;
    let marked = text.contains('°') || !text.contains(['\'', '"', '″']);
    if !marked
        || (sign.is_some() && degrees.is_sign_negative())
        || rest.iter().any(|p| !(0.0..60.0).contains(p))
    {
        return None;
    }
    let fraction: f64 = rest.iter().zip([60.0, 3600.0]).map(|(part, per_degree)| part / per_degree).sum();
    Some((degrees + fraction.copysign(*degrees)) * sign.unwrap_or(1.0))
}

/// A float without its noise: `0.30000000000000004` is 0.3.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.*e}", SHOWN_DIGITS - 1).parse().unwrap_or(value)
}

/// A float as a [`Decimal`], with the digits that a spreadsheet would show.
pub(super) fn decimal(value: f64) -> Option<Decimal> {
    // Most amounts have few digits, and need not be printed to find them.
    for (scale, per_unit) in [(0, 1.0), (3, 1e3)] {
        let units = (value * per_unit).round();
        if (0.0..1e15).contains(&units) && units / per_unit == value {
            return Some(Decimal::from_units(units as i64, scale));
        }
    }
    Decimal::try_from(tidy(value)).or_else(|_| format!("{value:.MOST_DECIMALS$}").parse()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_with_one_reading() {
        let cases = [
            ("1 234,5", 1234.5),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1'234", 1234.0),
            ("1.234.567", 1_234_567.0),
            ("12,34,567", 1_234_567.0),
            ("0,125", 0.125),
            ("1234,567", 1234.567),
            ("1\u{202f}234,567", 1234.567),
            ("1,5E+3", 1500.0),
            ("１２", 12.0),
            ("−4.5", -4.5),
            ("(4.5)", -4.5),
            ("4.5-", -4.5),
            (".5", 0.5),
        ];
        for (text, value) in cases {
            assert_eq!(loosely(text), Some(value), "{text}");
        }
        for text in
            ["", "-", "1.2.3", "12 34", "1,23.4", "1-2", "--1", "NaN", "1e", "1.234,567.8", "3/4", "1 2,5"]
        {
            assert_eq!(small(text), None, "{text}");
        }
    }

    #[test]
    fn angles() {
        let latitude = |text| angle(text, &['N'], &['S']);
        assert_eq!(latitude("7,125"), Some(7.125));
        assert_eq!(latitude("7°30'S"), Some(-7.5));
        assert_eq!(latitude("-0° 30′ 0″"), Some(-0.5));
        assert_eq!(latitude("N 7.5°"), Some(7.5));
        for text in ["7°61'", "-7S", "7E", "7%", "7'30", "7 30"] {
            assert_eq!(latitude(text), None, "{text}");
        }
    }
}
