//! Running one cell, and what is stored of it.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use web_time::Instant;

use super::grid::{Cell, FEW_SCENARIOS};
use crate::frontier::{self, Error, Options, Recourse, RiskLevel};
use crate::input::DemandLaw;
use crate::instance::{Decimal, Instance};
use crate::research::indicators::Pair;
use crate::research::villages;

/// The version of a stored cell.
const FORMAT: u32 = 1;
/// The seed of the scenarios, where a cell needs more than the villages come with.
const SEED: u64 = 1;

/// What all cells of one study have in common.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terms {
    pub(crate) radius: f64,
    pub(crate) recourse: Recourse,
    /// In seconds, for each cell.
    pub(crate) time_limit: Option<f64>,
}

impl Terms {
    /// The flags that ask for these terms.
    pub(crate) fn flags(&self) -> String {
        let limit = self.time_limit.map_or_else(|| "none".into(), |seconds| seconds.to_string());
        let recourse = format!("{:?}", self.recourse).to_lowercase();
        format!("--radius {} --recourse {recourse} --time-limit {limit}", self.radius)
    }
}

/// The result of a cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    format: u32,
    pub(super) cell: Cell,
    terms: Terms,
    pub(crate) seconds: f64,
    /// Whether the method came to its end within the limit.
    pub(crate) finished: bool,
    /// Whether the frontier is proven.
    pub(super) complete: bool,
    /// The cost and the true CVaR of each plan.
    pub(crate) points: Vec<Pair>,
    /// What a model with frozen cuts took for the frontier.
    pub(super) model_points: Vec<Pair>,
}

impl Record {
    /// Runs a cell on one thread, as the paper does.
    pub(crate) fn run(cell: Cell, terms: Terms) -> Result<Self, Error> {
        let instance = instance(cell, terms.radius)?;
        let choices = cell.approach.choices();
        let options = Options {
            level: RiskLevel::Alpha(Decimal::from_units(cell.alpha_tenths, 1)),
            method: choices.map(|choices| choices.0),
            model: choices.map(|choices| choices.1),
            recourse: choices.map_or(Recourse::Auto, |_| terms.recourse),
            time_limit: terms.time_limit.map(Duration::from_secs_f64),
            threads: 1,
            ..Options::default()
        };
        let start = Instant::now();
        let frontier = frontier::solve(&instance, &options)?;
        let seconds = start.elapsed().as_secs_f64();
        Ok(Self {
            format: FORMAT,
            cell,
            terms,
            seconds,
            finished: terms.time_limit.is_none_or(|limit| seconds < limit),
            complete: frontier.is_complete(),
            points: frontier
                .points()
                .iter()
                .map(|point| [point.plan().cost().to_f64(), point.plan().cvar()])
                .collect(),
            model_points: frontier
                .model_frontier()
                .iter()
                .map(|&(cost, value)| [cost.to_f64(), value])
                .collect(),
        })
    }

    /// Opens a stored cell, which must be this one and have been run on these terms.
    pub(crate) fn parse(bytes: &[u8], cell: Cell, terms: Terms) -> Result<Self, String> {
        let damaged =
            |error| format!("this is not a cell of a study ({error}); delete it to run the cell again");
        let value: serde_json::Value = serde_json::from_slice(bytes).map_err(damaged)?;
        if value["format"].as_u64().is_some_and(|format| format != u64::from(FORMAT)) {
            return Err(format!("it has format {}, and this version reads format {FORMAT}", value["format"]));
        }
        let record: Self = serde_json::from_value(value).map_err(damaged)?;
        if record.cell != cell {
            Err(format!("it holds the cell {}; delete it to run {cell}", record.cell))
        } else if record.terms != terms {
            Err(format!("it was run with {}; give those flags, or another --out", record.terms.flags()))
        } else {
            Ok(record)
        }
    }
}

fn instance(cell: Cell, radius: f64) -> Result<Instance, Error> {
    let mut villages =
        villages::lacs().ok_or_else(|| Error::Invalid("the built-in villages are damaged".into()))?;
    villages.truncate(cell.places);
    if cell.scenarios != FEW_SCENARIOS {
        villages::draw(&mut villages, DemandLaw::new(SEED), cell.scenarios);
    }
    villages::instance(&villages, radius).map_err(|error| Error::Invalid(error.to_string()))
}
