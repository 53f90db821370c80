//! The values of options that several tasks share, and their parsers.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use super::keywords::{Item, Parsed, Value, items};
use crate::input::{self, HazardFile, Input, Source};
use crate::instance::{Decimal, Instance};

/// A limit of more than a century is no limit, and would overflow an `Instant` on some platforms.
const FOREVER_SECONDS: f64 = 4e9;
/// More threads than any machine has cores; beyond it, a number is a slip of the hand.
const MOST_THREADS: usize = 4096;

/// When a run must end, if ever. Its text is `SECONDS` or `none`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLimit(pub Option<Duration>);

impl TimeLimit {
    /// No limit.
    pub const NONE: Self = Self(None);
    pub(super) const MINUTE: Self = Self(Some(Duration::from_secs(60)));
}

impl fmt::Display for TimeLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(limit) => limit.as_secs_f64().fmt(formatter),
            None => formatter.write_str("none"),
        }
    }
}

impl Item for TimeLimit {
    const TAKES_NOTHING: bool = true;

    fn parse(value: Value) -> Parsed<Self> {
        match value {
            Value::Nothing | Value::Number(f64::INFINITY) => Ok(Self::NONE),
            other => other.parse_with(str::parse),
        }
    }
}

impl FromStr for TimeLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("none") {
            return Ok(Self(None));
        }
        let seconds = non_negative(text).map_err(|_| "give a number of seconds, or `none`")?;
        Ok(Self((seconds < FOREVER_SECONDS).then(|| Duration::from_secs_f64(seconds))))
    }
}

/// One budget or a range of them. Its text is `B`, `LO..HI`, `LO..` or `..HI`.
#[derive(Clone, Copy, Debug)]
pub struct Budgets {
    low: Decimal,
    high: Option<Decimal>,
}

impl From<Decimal> for Budgets {
    fn from(budget: Decimal) -> Self {
        Self { low: budget, high: Some(budget) }
    }
}

impl Item for Budgets {
    fn parse(value: Value) -> Parsed<Self> {
        let Value::List(ends) = value else { return value.parse_with(str::parse) };
        let end = |end| if let Value::Nothing = end { Ok(None) } else { Decimal::parse(end).map(Some) };
        let [low, high] = <[Value; 2]>::try_from(ends).map_err(|_| "give one budget, or two")?.map(end);
        Self::between(low?, high?)
    }
}

impl Budgets {
    /// A range, of which either end may be left out. Fails if they are in the wrong order.
    pub fn between(low: Option<Decimal>, high: Option<Decimal>) -> Result<Self, String> {
        match (low.unwrap_or_default(), high) {
            (low, Some(high)) if low > high => Err("write the lower budget first".into()),
            (low, high) => Ok(Self { low, high }),
        }
    }

    /// The least and the greatest budget. An open range ends where every site can be paid for.
    pub(super) fn ends(self, instance: &Instance) -> [Decimal; 2] {
        let all = || instance.money(instance.sites().map(|site| instance.cost_units(site)).sum());
        [self.low, self.high.unwrap_or_else(|| all().max(self.low))]
    }
}

impl FromStr for Budgets {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.contains("...") {
            return Err("write a range with two dots, as in 0..50000".into());
        }
        let number = |end: &str| end.trim().parse::<Decimal>().map_err(|error| error.to_string());
        let Some((low, high)) = text.split_once("..") else {
            return number(text).map(Self::from);
        };
        let [low, high] = [low, high].map(|end| (!end.trim().is_empty()).then(|| number(end)).transpose());
        Self::between(low?, high?)
    }
}

/// A capacity, or `None` for no limit. Its text is `C` or `unlimited`.
#[derive(Clone, Copy, Debug)]
pub struct Capacity(pub Option<Decimal>);

impl Capacity {
    pub(super) fn apply(self, source: Source) -> Source {
        match self.0 {
            Some(capacity) => source.capacity(capacity),
            None => source.unlimited_capacity(),
        }
    }
}

impl FromStr for Capacity {
    type Err = crate::instance::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        (!input::is_unlimited(text)).then(|| text.parse()).transpose().map(Self)
    }
}

/// The probability of a scenario. Its text is `P` or `NAME=P`, where `P` may end in `%`.
#[derive(Clone, Debug)]
pub struct Probability {
    /// Its name or number. With none, it is the next in order.
    pub scenario: Option<String>,
    /// How likely it is.
    pub value: Decimal,
}

impl Item for Probability {
    fn parse(value: Value) -> Parsed<Self> {
        match value.into_pair() {
            Ok((name, value)) => Ok(Self { scenario: Some(name), value: value.parse_with(share)? }),
            Err(other) => other.parse_with(str::parse),
        }
    }
}

impl FromStr for Probability {
    type Err = crate::instance::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (scenario, value) =
            text.rsplit_once('=').map_or((None, text), |(name, value)| (Some(name.into()), value));
        Ok(Self { scenario, value: share(value)? })
    }
}

/// A number that may end in `%`.
fn share(text: &str) -> Result<Decimal, crate::instance::Error> {
    match text.trim().strip_suffix('%') {
        Some(percent) => format!("{}e-2", percent.trim()).parse(),
        None => text.trim().parse(),
    }
}

/// `40%` or `0.4`.
pub(super) fn floor(text: &str) -> Result<Decimal, &'static str> {
    share(text)
        .ok()
        .filter(|&share| share <= Decimal::ONE)
        .ok_or("give a share of at most the whole, as in 40% or 0.4")
}

/// `FILE`, with `SCENARIO=` before it or `=P` after it. The name of a file that exists may itself hold a `=`.
pub(super) fn hazard(path: PathBuf) -> Result<HazardFile, &'static str> {
    let exists = |text: &str| Source::new(text, 0.0).files().iter().all(|file| file.exists());
    let Some(text) = path.to_str().filter(|text| !exists(text)) else { return Ok(path.into()) };
    let (text, probability) = match text.rsplit_once('=').map(|(rest, last)| (rest, share(last))) {
        Some((rest, Ok(probability))) => (rest, Some(probability)),
        Some((rest, Err(_))) if exists(rest) => {
            return Err("write its probability as in FILE=0.1 or FILE=10%");
        }
        _ => (text, None),
    };
    let file = match text.split_once('=').filter(|_| !exists(text)) {
        Some((scenario, file)) => HazardFile::from(file).scenario(scenario.trim()),
        None => HazardFile::from(text),
    };
    Ok(probability.into_iter().fold(file, HazardFile::probability))
}

/// A map alone, or a list of one with its scenario before it or its probability after it.
impl Item for HazardFile {
    fn parse(value: Value) -> Parsed<Self> {
        let mut parts = match value.into_pair() {
            Ok((path, probability)) => vec![Value::Text(path), probability],
            Err(Value::Text(text)) => return Ok(hazard(text.into())?),
            Err(other) => other.items(),
        };
        let probability = ending_probability(&parts).inspect(|_| drop(parts.pop()));
        let (file, scenario) = (parts.pop().filter(|_| parts.len() <= 1), parts.pop());
        let file = file.ok_or("give a map, with any scenario before it and any probability after it")?;
        let file = probability.into_iter().fold(Self::from(Input::parse(file)?), Self::probability);
        Ok(scenario.map(Value::text).transpose()?.into_iter().fold(file, Self::scenario))
    }

    fn several(value: Value) -> Vec<Value> {
        match &value {
            Value::List(parts) if ending_probability(parts).is_some() => vec![value],
            _ => value.items(),
        }
    }
}

fn ending_probability(parts: &[Value]) -> Option<Decimal> {
    parts.get(1..)?.last()?.clone().parse_with(share).ok()
}

/// The file of a task that has only one. `-` is standard output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Destination(pub PathBuf);

impl Default for Destination {
    fn default() -> Self {
        Self("-".into())
    }
}

impl From<OsString> for Destination {
    fn from(path: OsString) -> Self {
        Self(path.into())
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(formatter)
    }
}

impl Item for Destination {
    fn parse(value: Value) -> Parsed<Self> {
        PathBuf::parse(value).map(Self)
    }
}

#[cfg(feature = "cli")]
impl clap::builder::ValueParserFactory for Input {
    type Parser = clap::builder::ValueParser;

    fn value_parser() -> Self::Parser {
        clap::builder::TypedValueParser::map(clap::builder::PathBufValueParser::new(), Self::from).into()
    }
}

/// A flag's parser for some named values, which `--help` and the completions then list.
#[cfg(feature = "cli")]
pub(super) fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl clap::builder::TypedValueParser<Value = T> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};

    let find =
        move |given: String| values.iter().copied().find(|&value| name(value) == given).ok_or("unknown");
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(find)
}

items!(str::parse; Capacity, Target);

/// A risk that is acceptable. Its text is `CVAR` or `P%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// A CVaR.
    Amount(f64),
    /// A percentage of the CVaR with no site at all.
    Percent(f64),
}

impl FromStr for Target {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let target = match text.trim().strip_suffix('%') {
            Some(percent) => {
                non_negative(percent).ok().filter(|&percent| percent <= 100.0).map(Self::Percent)
            }
            None => non_negative(text).ok().map(Self::Amount),
        };
        target.ok_or("give a CVaR of zero or more, or a share of the demand from 0% to 100%")
    }
}

/// A finite number of zero or more.
pub(crate) fn non_negative(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() && number >= 0.0 => Ok(number.abs()),
        _ => Err("give a number of zero or more, such as 2.5".into()),
    }
}

/// A number from 0 to 1.
pub(super) fn fraction(text: &str) -> Result<f64, String> {
    non_negative(text)
        .ok()
        .filter(|&number| number <= 1.0)
        .ok_or_else(|| "give a fraction from 0 to 1, such as 0.01 for 1 %".into())
}

/// A number of threads.
pub(super) fn threads(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|count| (1..=MOST_THREADS).contains(count))
        .ok_or_else(|| format!("give a whole number from 1 to {MOST_THREADS}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_limits() {
        assert_eq!("1.5".parse(), Ok(TimeLimit(Some(Duration::from_millis(1500)))));
        assert_eq!("-0".parse(), Ok(TimeLimit(Some(Duration::ZERO))));
        assert_eq!("None".parse(), Ok(TimeLimit(None)));
        assert_eq!("1e300".parse(), Ok(TimeLimit(None)));
        for bad in ["-1", "nan", "inf", "", "1m"] {
            assert!(bad.parse::<TimeLimit>().is_err(), "{bad}");
        }
    }
}
