//! Parsers for the values of flags that several subcommands share.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use crate::input::{self, HazardFile, Source};
use crate::instance::{Decimal, Instance};

/// A limit of more than a century is no limit, and would overflow an `Instant` on some platforms.
const FOREVER_SECONDS: f64 = 4e9;
/// More threads than any machine has cores; beyond it, a number is a slip of the hand.
const MOST_THREADS: usize = 4096;

/// `SECONDS` or `none`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TimeLimit(pub(super) Option<Duration>);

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

/// `B`, `LO..HI`, `LO..` or `..HI`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budgets {
    low: Decimal,
    high: Option<Decimal>,
}

impl Budgets {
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
            return number(text).map(|budget| Self { low: budget, high: Some(budget) });
        };
        let [low, high] = [low, high].map(|end| (!end.trim().is_empty()).then(|| number(end)).transpose());
        match (low?.unwrap_or_default(), high?) {
            (low, Some(high)) if low > high => Err("write the lower budget first".into()),
            (low, high) => Ok(Self { low, high }),
        }
    }
}

/// `C` or `unlimited`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity(pub(super) Option<Decimal>);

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

/// `P` or `NAME=P`, where `P` may end in `%`.
#[derive(Clone, Debug)]
pub(super) struct Probability {
    pub(super) scenario: Option<String>,
    pub(super) value: Decimal,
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

/// A risk that is acceptable: `CVAR` or `P%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Amount(f64),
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
pub(super) fn non_negative(text: &str) -> Result<f64, String> {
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
