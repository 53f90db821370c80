//! Sentences for the user that name options, which each binding words in its own terms.
//!
//! The command says `--hidden-rows keep` where Python says `hidden_rows="keep"` and a page names a control. So no sentence
//! spells an option. A `Setting` writes itself into `format!` between noncharacters, which Unicode sets aside for a
//! program's own use, and a [`Message`] hands those places out as [`Mention`]s.
//!
//! ```
//! use tailcut::input::{Input, Source};
//!
//! let table = Input::bytes("camps.csv", "lat,lon,tents,beds\n6.5,-5.1,40,300\n");
//! let error = Source::new(table, 4.0).load().unwrap_err();
//! assert!(error.to_string().contains("name it with --column demand=HEADER"));
//! let on_a_form = error.message().worded(|mention| format!("the field \"{}\"", mention.option));
//! assert!(on_a_form.contains("name it with the field \"column\""));
//! ```

use std::fmt::{self, Display};

use heck::{ToKebabCase, ToSnakeCase};

/// A mention is `OPEN option [KEY key] [VALUE value] CLOSE`.
const OPEN: char = '\u{fdd0}';
const KEY: char = '\u{fdd1}';
const VALUE: char = '\u{fdd2}';
const CLOSE: char = '\u{fdd3}';

/// A sentence that may name options. It prints with the command's flags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message(String);

/// A piece of a [`Message`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part<'a> {
    /// Plain text.
    Text(&'a str),
    /// An option.
    Mention(Mention<'a>),
}

/// An option as a message names it. It prints as the command's flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention<'a> {
    /// The name of its field in a [task](crate::task), or [`Mention::SHEET`].
    pub option: &'a str,
    /// For an option that takes pairs, the first of one: the role in `--column demand=HEADER`.
    pub key: Option<Argument<'a>>,
    /// What the option is given.
    pub value: Option<Argument<'a>>,
}

/// What a message gives an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument<'a> {
    /// A number or a word of the option's own, such as `keep`.
    Word(&'a str),
    /// A text of the user's, such as a header.
    Quoted(&'a str),
    /// What stands for a value of the user's choice, such as `HEADER`.
    Placeholder(&'a str),
}

impl Message {
    /// Takes a text into which settings may have written themselves.
    pub(crate) fn new(text: impl Display) -> Self {
        Self(text.to_string())
    }

    /// The text with its mentions intact, to be put into a longer message.
    pub(crate) fn marked(&self) -> &str {
        &self.0
    }

    /// Its pieces, in order.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let (mut parts, mut rest) = (Vec::new(), self.0.as_str());
        while let Some((before, after)) = rest.split_once(CLOSE) {
            let (text, mention) =
                before.rsplit_once(OPEN).map_or((before, None), |(text, own)| (text, Some(own)));
            parts.push(Part::Text(text));
            parts.extend(mention.map(|mention| Part::Mention(Mention::unmarked(mention))));
            rest = after;
        }
        parts.push(Part::Text(rest));
        parts.retain(|&part| part != Part::Text(""));
        parts
    }

    /// The sentence, with each option as `word` names it.
    pub fn worded(&self, word: impl Fn(Mention<'_>) -> String) -> String {
        let text = |part| match part {
            Part::Text(text) => text.to_owned(),
            Part::Mention(mention) => word(mention),
        };
        self.parts().into_iter().map(text).collect()
    }
}

impl Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.worded(|mention| mention.to_string()))
    }
}

impl<'a> Mention<'a> {
    /// Stands for the [part](crate::input::Input::part) of the file that is its key.
    pub const SHEET: &'static str = "sheet";

    fn unmarked(text: &'a str) -> Self {
        let cut = |text: &'a str, mark| {
            text.split_once(mark).map_or((text, None), |(a, b)| (a, Some(Argument::of(b))))
        };
        let (rest, value) = cut(text, VALUE);
        let (option, key) = cut(rest, KEY);
        Self { option, key, value }
    }
}

impl Display for Mention<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flag = self.option.to_kebab_case();
        match (self.key, self.value) {
            (Some(file), Some(sheet)) if self.option == Self::SHEET => {
                write!(formatter, "\"{}#{}\"", file.text(), sheet.text())
            }
            (Some(key), Some(value)) => write!(formatter, "--{flag} {key}={value}"),
            (Some(only), None) | (None, Some(only)) => write!(formatter, "--{flag} {only}"),
            (None, None) => write!(formatter, "--{flag}"),
        }
    }
}

impl<'a> Argument<'a> {
    /// As in the command's help, a placeholder is in capitals.
    fn of(text: &'a str) -> Self {
        match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inner) => Self::Quoted(inner),
            None if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_uppercase()) => {
                Self::Placeholder(text)
            }
            None => Self::Word(text),
        }
    }

    /// As most languages would write it: a number or a placeholder as it is, and any other as a string.
    pub fn literal(self) -> String {
        match self {
            Self::Word(number) if number.parse::<f64>().is_ok() => number.into(),
            Self::Placeholder(name) => name.into(),
            _ => serde_json::Value::from(self.text()).to_string(),
        }
    }

    /// Without any quotes.
    pub fn text(self) -> &'a str {
        let (Self::Word(text) | Self::Quoted(text) | Self::Placeholder(text)) = self;
        text
    }
}

impl Display for Argument<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Quoted(text) => write!(formatter, "\"{text}\""),
            _ => formatter.write_str(self.text()),
        }
    }
}

/// Whether a character would be taken for part of a mention, so that a user's text must not hold it.
pub(crate) fn is_mark(character: char) -> bool {
    (OPEN..=CLOSE).contains(&character)
}

/// The mention of any option, by the name of its field.
pub(crate) fn option(name: &str) -> String {
    format!("{OPEN}{name}{CLOSE}")
}

/// The options that messages name. A test holds each against the command's flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(all(test, feature = "cli"), derive(clap::ValueEnum))]
pub(crate) enum Setting {
    AbsoluteGap,
    Alpha,
    Assign,
    Basis,
    Budget,
    Capacity,
    CapacityFactor,
    Checkpoint,
    Column,
    CompareRadius,
    Cost,
    Crs,
    CutsAt,
    Decimal,
    Distances,
    DistrictFloor,
    DrawFrom,
    Encoding,
    Exclude,
    Existing,
    FixedMps,
    Hazard,
    HazardScenarios,
    HiddenRows,
    Iis,
    InitialCut,
    Method,
    MissingCapacity,
    MissingCost,
    MissingDemand,
    Model,
    NodeLimit,
    Open,
    Output,
    Plan,
    Pool,
    Probabilities,
    Radius,
    Report,
    Scenario,
    Scenarios,
    Seed,
    Sensitivity,
    Sheet,
    Sites,
    SkipUnlocated,
    Solution,
    Spacing,
    Spread,
    Start,
    Status,
    Step,
    Synthetic,
    Tail,
    TimeLimit,
    TotalRows,
    Unit,
    WorkLimit,
    WriteBasis,
    WriteIis,
}

impl Setting {
    /// The mention of it with a value.
    pub(crate) fn with(self, value: impl Display) -> String {
        option(&format!("{}{VALUE}{value}", self.name()))
    }

    /// The mention of an option that takes pairs, with the first of one.
    pub(crate) fn of(self, key: impl Display) -> String {
        option(&format!("{}{KEY}{key}", self.name()))
    }

    /// The same with a whole pair.
    pub(crate) fn pair(self, key: impl Display, value: impl Display) -> String {
        self.of(format_args!("{key}{VALUE}{value}"))
    }

    fn name(self) -> String {
        format!("{self:?}").to_snake_case()
    }
}

impl Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&option(&self.name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::quoted;

    #[test]
    fn only_a_setting_makes_a_mention() {
        let header = quoted(&format!("--seed 1 {}", Setting::Seed));
        let message = Message::new(format_args!("{header}: add {}", Setting::Column.pair("demand", &header)));
        let [Part::Text(_), Part::Mention(mention)] = message.parts()[..] else { panic!("{message:?}") };
        assert_eq!((mention.option, mention.key), ("column", Some(Argument::Word("demand"))));
        assert_eq!(message.to_string(), format!("{header}: add --column demand={header}"));
    }
}
