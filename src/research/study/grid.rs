//! Which cells there are.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::biobjective::Method;
use crate::frontier::RiskModel;

/// The paper's instance sizes.
const LADDER: [usize; 23] = [
    21, 44, 56, 72, 90, 106, 120, 163, 182, 203, 254, 264, 275, 295, 326, 355, 388, 410, 436, 449, 472, 482,
    500,
];
/// The scenarios of every table but the third.
pub(super) const FEW_SCENARIOS: usize = 10;
/// The paper's levels of alpha, in tenths: the mean, the middle level, and the worst of ten scenarios.
pub(super) const ALPHAS: [u8; 3] = [0, MIDDLE_ALPHA, 9];
pub(super) const MIDDLE_ALPHA: u8 = 7;

/// A method and a model, by the paper's name for the pair. `Mb` stands for its MB-bar, with frozen cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Approach {
    EpsilonMa,
    BoxMa,
    MatMa,
    EpsilonMb,
    BoxMb,
    MatMb,
    /// What `solve` runs when it is given no choice. The paper has no such column.
    Default,
}

use Approach::{BoxMa, BoxMb, EpsilonMa, EpsilonMb, MatMa, MatMb};

pub(super) const TABLE_1: [Approach; 5] = [EpsilonMa, BoxMa, EpsilonMb, BoxMb, Approach::Default];
pub(super) const TABLE_2: [Approach; 4] = [EpsilonMa, MatMa, EpsilonMb, MatMb];
pub(super) const TABLE_3: [Approach; 5] = [EpsilonMa, MatMa, EpsilonMb, MatMb, Approach::Default];
pub(super) const EVERY_APPROACH: [Approach; 7] =
    [Approach::Default, EpsilonMa, BoxMa, MatMa, EpsilonMb, BoxMb, MatMb];

impl Approach {
    pub(super) fn choices(self) -> Option<(Method, RiskModel)> {
        let method = match self {
            EpsilonMa | EpsilonMb => Method::Epsilon,
            BoxMa | BoxMb => Method::BalancedBox,
            MatMa | MatMb => Method::Matheuristic,
            Approach::Default => return None,
        };
        let is_classical = matches!(self, EpsilonMa | BoxMa | MatMa);
        Some((method, if is_classical { RiskModel::Classical } else { RiskModel::SubsetFixed }))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            EpsilonMa => "e-MA",
            BoxMa => "BB-MA",
            MatMa => "Mat-MA",
            EpsilonMb => "e-MB-bar",
            BoxMb => "BB-MB-bar",
            MatMb => "Mat-MB-bar",
            Approach::Default => "default",
        }
    }
}

/// One run of the study.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub(super) places: usize,
    pub(super) scenarios: usize,
    pub(super) alpha_tenths: u8,
    pub(super) approach: Approach,
}

impl Cell {
    /// A cell with ten scenarios at the middle level.
    pub(super) fn middle(places: usize, approach: Approach) -> Self {
        Self { places, scenarios: FEW_SCENARIOS, alpha_tenths: MIDDLE_ALPHA, approach }
    }
}

/// The name of its file, which has never had the bar.
impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { places, scenarios, alpha_tenths, approach } = self;
        write!(
            formatter,
            "n{places}-s{scenarios}-a0.{alpha_tenths}-{}",
            approach.name().trim_end_matches("-bar")
        )
    }
}

/// How much of the paper's grid to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Preset {
    /// A few sizes from each table, in a few minutes
    Quick,
    /// The paper's whole grid with its limit of two hours a cell, which takes weeks of one core
    Full,
}

impl Preset {
    /// The seconds that a cell gets unless the user says otherwise.
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Preset::Quick => 10.0,
            Preset::Full => 7200.0,
        }
    }

    /// The sizes of Tables 1 and 2.
    pub(super) fn timed_sizes(self) -> &'static [usize] {
        match self {
            Preset::Quick => &LADDER[..3],
            Preset::Full => &LADDER,
        }
    }

    /// The sizes and scenario counts of Table 3.
    pub(super) fn many_scenarios(self) -> Vec<(usize, usize)> {
        let (sizes, counts): (&[usize], &[usize]) = match self {
            Preset::Quick => (&LADDER[..1], &[30, 100, 300]),
            Preset::Full => (&LADDER[..4], &[100, 500, 1000]),
        };
        sizes.iter().flat_map(|&places| counts.iter().map(move |&count| (places, count))).collect()
    }

    /// The sizes of Tables 4 and 5.
    pub(super) fn small_sizes(self) -> &'static [usize] {
        match self {
            Preset::Quick => &LADDER[..4],
            Preset::Full => &LADDER[..10],
        }
    }

    /// The sizes of Table 6.
    pub(super) fn large_sizes(self) -> &'static [usize] {
        match self {
            Preset::Quick => &[106, 203],
            Preset::Full => &LADDER[10..],
        }
    }

    /// Every cell that some table needs, once. A cell's index in this list is its number for good.
    pub(crate) fn cells(self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for &places in self.timed_sizes() {
            for alpha_tenths in ALPHAS {
                cells.extend(
                    EVERY_APPROACH.map(|approach| Cell { alpha_tenths, ..Cell::middle(places, approach) }),
                );
            }
        }
        for (places, scenarios) in self.many_scenarios() {
            cells.extend(TABLE_3.map(|approach| Cell { scenarios, ..Cell::middle(places, approach) }));
        }
        for &places in self.small_sizes() {
            cells.extend(
                [Approach::Default, MatMa, EpsilonMb, MatMb].map(|approach| Cell::middle(places, approach)),
            );
        }
        for &places in self.large_sizes() {
            cells.extend(
                [Approach::Default, EpsilonMa, BoxMa, MatMa, MatMb]
                    .map(|approach| Cell::middle(places, approach)),
            );
        }
        let mut seen = rustc_hash::FxHashSet::default();
        cells.retain(|&cell| seen.insert(cell));
        cells
    }
}
