//! What the user may say of how tables are to be read.

/// The unit of `x` and `y` columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// Metres, as in UTM
    #[cfg_attr(feature = "cli", value(name = "m"))]
    #[serde(alias = "m")]
    Metres,
    /// Kilometres
    #[cfg_attr(feature = "cli", value(name = "km"))]
    #[serde(alias = "km")]
    Kilometres,
    /// Feet
    #[cfg_attr(feature = "cli", value(name = "ft"))]
    #[serde(alias = "ft")]
    Feet,
    /// Miles
    #[cfg_attr(feature = "cli", value(name = "mi"))]
    #[serde(alias = "mi")]
    Miles,
    /// Longitude and latitude
    Degrees,
}

impl Unit {
    /// What a header calls it.
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Metres => "m",
            Self::Kilometres => "km",
            Self::Feet => "ft",
            Self::Miles => "mi",
            Self::Degrees => "degrees",
        }
    }

    /// The length of one, unless it is an angle.
    pub(crate) fn kilometres(self) -> Option<f64> {
        match self {
            Self::Metres => Some(0.001),
            Self::Kilometres => Some(1.0),
            Self::Feet => Some(0.000_304_8),
            Self::Miles => Some(1.609_344),
            Self::Degrees => None,
        }
    }

    /// The one that is so long. The survey foot passes for a foot.
    pub(super) fn of_metres(metres: f64) -> Option<Self> {
        let is_it = |unit: &Self| {
            unit.kilometres().is_some_and(|length| (length * 1000.0 / metres - 1.0).abs() < 1e-5)
        };
        [Self::Metres, Self::Kilometres, Self::Feet, Self::Miles].into_iter().find(is_it)
    }
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    /// 1.234 is little more than one, and 1,234 is over a thousand
    Point,
    /// 1,234 is little more than one, and 1.234 is over a thousand
    Comma,
}

/// What becomes of the rows that a workbook hides, as a filter does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HiddenRows {
    /// They count like the others
    Keep,
    /// They are left out
    Skip,
}

/// What becomes of the rows that may hold subtotals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TotalRows {
    /// They count like the others
    Keep,
    /// They are left out
    Skip,
}

/// What drawn demands stray from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DrawFrom {
    /// The population, whatever the table's own scenarios need
    Population,
    /// The table's own scenarios, each as often as it is likely
    Scenarios,
}
