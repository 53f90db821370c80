//! Options as a dynamic language gives them: by name, with values whose type is known only at run time.

use std::fmt::{self, Display};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use heck::ToSnakeCase;
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned};
use tailcut_solver::{BranchingRule, Feature, NodeOrder};

use super::error::Error;
use crate::biobjective::Method;
use crate::frontier::{Addition, Recourse, RiskModel};
use crate::input::{DecimalMark, DrawFrom, HiddenRows, Input, TotalRows, Unit};
use crate::instance::{AssignmentRule, Decimal, quoted};
use crate::message::option;
use crate::stochastic::Formulation;

/// An unknown name is taken for a slip if it is so similar to a known one, by Jaro's measure.
const SIMILAR: f64 = 0.8;

/// Options by name, from which `try_from` makes any task.
///
/// A name is that of a field, in `snake_case`, `camelCase` or `kebab-case`. The fields of nested structs stand beside the
/// task's own.
///
/// ```
/// use tailcut::task::{Keywords, Solve, Value};
///
/// let keywords = Keywords::from_iter([
///     ("places", Value::Text("villages.csv".into())),
///     ("radius", Value::Number(4.0)),
///     ("districtFloor", Value::Text("40%".into())),
/// ]);
/// assert_eq!(Solve::try_from(keywords)?.problem.district_floor, Some("0.4".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Keywords {
    given: Vec<(String, Value)>,
    /// The names that have been asked for.
    known: Vec<&'static str>,
}

/// The value of a keyword.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// The option is left out. But a time limit is then none, and so is a role's column.
    Nothing,
    /// On or off.
    Switch(bool),
    /// It stands for its shortest decimal, so 0.7 is seven tenths. Infinity is no limit.
    Number(f64),
    /// What the flag would take.
    Text(String),
    /// Several values, the two ends of a range, or a hazard's map with its scenario and its probability.
    List(Vec<Value>),
    /// What the flag takes as `NAME=VALUE`.
    Pairs(Vec<(String, Value)>),
    /// A file or a table.
    Input(Input),
}

/// A value, or what to give instead.
pub(super) type Parsed<T> = Result<T, String>;

impl<N: Into<String>> FromIterator<(N, Value)> for Keywords {
    fn from_iter<I: IntoIterator<Item = (N, Value)>>(keywords: I) -> Self {
        let given = keywords.into_iter().map(|(name, value)| (name.into(), value)).collect();
        Self { given, known: Vec::new() }
    }
}

impl Keywords {
    /// The option with this name, whose items `parse` reads.
    pub(super) fn take<T: Field>(
        &mut self,
        name: &'static str,
        default: Option<T>,
        parse: impl Fn(Value) -> Parsed<T::Item>,
    ) -> Result<T, Error> {
        self.known.push(name);
        let mut own = self.given.extract_if(.., |given| given.0.to_snake_case() == name).map(|given| given.1);
        let found = match (own.next(), own.next()) {
            (_, Some(_)) => return Err(Error::input(format_args!("{} is given twice", option(name)))),
            (None | Some(Value::Switch(false)), _) => None,
            (Some(Value::Nothing), _) if !T::Item::TAKES_NOTHING => None,
            (Some(value), _) => {
                let shown = value.to_string();
                let invalid = |remedy| {
                    Error::input(format_args!("invalid value {shown} for {}: {remedy}", option(name)))
                };
                Some(T::of(value, &parse).map_err(invalid)?)
            }
        };
        found
            .or(default)
            .or_else(T::empty)
            .ok_or_else(|| Error::input(format_args!("{} is required", option(name))))
    }

    /// Fails if a keyword was never asked for.
    pub(super) fn finish(self) -> Result<(), Error> {
        let Some((unknown, _)) = self.given.first() else { return Ok(()) };
        let likeness = |name: &&str| strsim::jaro(name, &unknown.to_snake_case());
        let nearest = self.known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let hint =
            nearest.filter(|name| likeness(name) > SIMILAR).map(|name| format!("; {} is one", option(name)));
        Err(Error::input(format_args!("there is no option {}{}", quoted(unknown), hint.unwrap_or_default())))
    }
}

impl Value {
    /// What the flag would take for a single value.
    pub(super) fn text(self) -> Parsed<String> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Number(number) => Ok(number.to_string()),
            _ => Err("give one number or one text".into()),
        }
    }

    pub(super) fn parse_with<T, E: Display>(self, parse: impl Fn(&str) -> Result<T, E>) -> Parsed<T> {
        parse(&self.text()?).map_err(|remedy| remedy.to_string())
    }

    /// The items of a list, or else itself. Pairs are parted, and a pair with a list gives one for each of its items.
    pub(super) fn items(self) -> Vec<Self> {
        let parted = |(key, value): (String, Self)| {
            value.items().into_iter().map(move |item| Self::Pairs(vec![(key.clone(), item)]))
        };
        match self {
            Self::List(items) => items,
            Self::Pairs(pairs) => pairs.into_iter().flat_map(parted).collect(),
            single => vec![single],
        }
    }

    /// The pair of one of those items, or else the value itself.
    pub(super) fn into_pair(self) -> Result<(String, Self), Self> {
        match self {
            Self::Pairs(mut pairs) if pairs.len() == 1 => Ok(pairs.remove(0)),
            other => Err(other),
        }
    }
}

/// As a message shows it.
impl Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let some_of = crate::instance::some_of;
        match self {
            Self::Nothing => formatter.write_str("none"),
            Self::Switch(is_on) => is_on.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => formatter.write_str(&quoted(text)),
            Self::Input(input) => formatter.write_str(&quoted(&input.display().to_string())),
            Self::List(items) => {
                write!(formatter, "[{}]", some_of(Vec::from_iter(items.iter().map(Self::to_string))))
            }
            Self::Pairs(pairs) => {
                let pairs = pairs.iter().map(|(key, value)| format!("{}: {value}", quoted(key)));
                write!(formatter, "{{{}}}", some_of(pairs.collect()))
            }
        }
    }
}

/// What one value stands for.
pub(super) trait Item: Sized {
    /// Whether [`Value::Nothing`] is a value of it, and does not leave the option out.
    const TAKES_NOTHING: bool = false;

    fn parse(value: Value) -> Parsed<Self>;

    /// The values of an option that takes several. As for a flag, commas part those of a text.
    fn several(value: Value) -> Vec<Value> {
        match value {
            Value::Text(text) => text.split(',').map(|item| Value::Text(item.into())).collect(),
            other => other.items(),
        }
    }
}

/// The type of an option: an item, several, or perhaps none.
pub(super) trait Field: Sized {
    type Item: Item;

    fn of(value: Value, parse: &dyn Fn(Value) -> Parsed<Self::Item>) -> Parsed<Self>;
    /// What it is when it is left out, if it may be.
    fn empty() -> Option<Self>;
    /// Whether it may be left out, and is not.
    fn is_given(&self) -> bool;
}

impl<T: Item> Field for T {
    type Item = T;

    fn of(value: Value, parse: &dyn Fn(Value) -> Parsed<T>) -> Parsed<T> {
        parse(value)
    }

    fn empty() -> Option<T> {
        None
    }

    fn is_given(&self) -> bool {
        false
    }
}

impl<T: Field> Field for Option<T> {
    type Item = T::Item;

    fn of(value: Value, parse: &dyn Fn(Value) -> Parsed<T::Item>) -> Parsed<Self> {
        T::of(value, parse).map(Some)
    }

    fn empty() -> Option<Self> {
        Some(None)
    }

    fn is_given(&self) -> bool {
        self.is_some()
    }
}

impl<T: Item> Field for Vec<T> {
    type Item = T;

    fn of(value: Value, parse: &dyn Fn(Value) -> Parsed<T>) -> Parsed<Self> {
        T::several(value).into_iter().map(parse).collect()
    }

    fn empty() -> Option<Self> {
        Some(Vec::new())
    }

    fn is_given(&self) -> bool {
        !self.is_empty()
    }
}

impl Field for bool {
    type Item = String;

    fn of(value: Value, _: &dyn Fn(Value) -> Parsed<String>) -> Parsed<Self> {
        if let Value::Switch(is_on) = value { Ok(is_on) } else { Err("give true or false".into()) }
    }

    fn empty() -> Option<Self> {
        Some(false)
    }

    fn is_given(&self) -> bool {
        *self
    }
}

impl Item for Input {
    fn parse(value: Value) -> Parsed<Self> {
        match value {
            Value::Input(input) => Ok(input),
            Value::Text(path) => Ok(path.into()),
            _ => Err("give a file or a table".into()),
        }
    }

    fn several(value: Value) -> Vec<Value> {
        value.items()
    }
}

impl Item for PathBuf {
    fn parse(value: Value) -> Parsed<Self> {
        let path = Input::parse(value).ok().and_then(|input| input.on_disk().map(PathBuf::from));
        path.ok_or_else(|| "give the name of a file".into())
    }
}

/// Implements [`Item`] for types whose text one function reads.
macro_rules! items {
    ($parse:expr; $($type:ty),*) => {$(
        impl $crate::task::keywords::Item for $type {
            fn parse(value: $crate::task::keywords::Value) -> $crate::task::keywords::Parsed<Self> {
                value.parse_with($parse)
            }
        }
    )*};
}

pub(super) use items;

items!(str::parse; String, f64, u32, u64, usize, NonZeroUsize, Decimal, BranchingRule, Feature, NodeOrder);
items!(variant; Addition, AssignmentRule, Formulation, Method, Recourse, RiskModel);
items!(variant; DecimalMark, DrawFrom, HiddenRows, TotalRows, Unit);

/// The variant of an option's enum, such as [`Method`], by the name that its flag takes. The error lists the names.
pub fn variant<T: DeserializeOwned>(name: &str) -> Result<T, String> {
    #[derive(Debug, thiserror::Error)]
    #[error("{0}")]
    struct Remedy(String);

    impl de::Error for Remedy {
        fn custom<C: Display>(cause: C) -> Self {
            Self(cause.to_string())
        }

        fn unknown_variant(_: &str, names: &'static [&'static str]) -> Self {
            Self(format!("choose one of {}", names.join(", ")))
        }
    }

    T::deserialize(StrDeserializer::<Remedy>::new(name)).map_err(|remedy| remedy.0)
}
