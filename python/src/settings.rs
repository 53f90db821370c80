//! The keywords of `Model.solve` as the solver's settings. A keyword that is left out keeps the solver's default.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::de::DeserializeOwned;
use tailcut::solver::Settings;
use tailcut::task::variant;

use crate::errors;
use crate::raw::Vars;
use crate::watch::Watch;

/// More threads than any machine has cores.
const MOST_THREADS: usize = 4096;
const MEBIBYTE: f64 = 1_048_576.0;

pub(crate) fn settings(keywords: &Bound<'_, PyDict>, vars: &Vars, watch: &Watch) -> PyResult<Settings> {
    let mut settings = Settings::default().interrupt(watch.interrupt.clone());
    for (name, value) in keywords.iter().filter(|keyword| !keyword.1.is_none()) {
        let name: String = name.extract()?;
        let known = set(settings, &name, &value, vars).map_err(|error| {
            errors::input(format!("invalid value {value:?} for {name}: {}", error.value(keywords.py())))
        })?;
        settings = known.ok_or_else(|| PyTypeError::new_err(format!("there is no setting called {name}")))?;
    }
    Ok(settings)
}

fn set(settings: Settings, name: &str, value: &Bound<'_, PyAny>, vars: &Vars) -> PyResult<Option<Settings>> {
    Ok(Some(match name {
        "time_limit" => deadline(value.extract()?)?.into_iter().fold(settings, Settings::deadline),
        "node_limit" => settings.node_limit(limit(value)?),
        "work_limit" => settings.work_limit(limit(value)?),
        "memory_limit" => match value.extract::<f64>()? {
            size @ 0.0.. => settings.memory_limit((size * MEBIBYTE) as usize),
            _ => return Err(errors::input("give a number of MiB, or None")),
        },
        "feasibility_tolerance" => settings.feasibility_tolerance(value.extract()?),
        "integrality_tolerance" => settings.integrality_tolerance(value.extract()?),
        "priorities" => settings.priorities(vars.terms(value.extract()?)?),
        "pool" => settings.pool_size(value.extract::<NonZeroUsize>()?.get()),
        "exhaustive_pool" => settings.exhaustive_pool(value.extract()?),
        "node_order" => settings.node_order(parse(&value.extract::<String>()?)?),
        "gap" => settings.relative_gap(value.extract()?),
        "absolute_gap" => settings.absolute_gap(value.extract()?),
        "cutoff" => settings.cutoff(value.extract()?),
        "seed" => settings.seed(value.extract()?),
        "threads" => match value.extract()? {
            threads @ 1..=MOST_THREADS => settings.threads(threads),
            _ => return Err(errors::input(format!("give a whole number from 1 to {MOST_THREADS}"))),
        },
        "branching" => settings.branching(parse(&value.extract::<String>()?)?),
        "without" => {
            let parts = value.extract::<String>().map(|part| vec![part]).or_else(|_| value.extract())?;
            let off = |settings: Settings, part: &str| Ok::<_, PyErr>(settings.feature(parse(part)?, false));
            parts.iter().flat_map(|parts| parts.split(',')).try_fold(settings, off)?
        }
        _ => return Ok(None),
    }))
}

fn parse<T: std::str::FromStr<Err: std::fmt::Display>>(name: &str) -> PyResult<T> {
    name.parse().map_err(errors::input)
}

/// The variant of an enum that a keyword names.
pub(crate) fn choice<T: DeserializeOwned>(keyword: &str, name: &str) -> PyResult<T> {
    variant(name).map_err(|remedy| errors::input(format!("`{name}` is not a {keyword}: {remedy}")))
}

/// A count that may be written as `1e6`, or as infinity for no limit.
fn limit(value: &Bound<'_, PyAny>) -> PyResult<u64> {
    value.extract().or_else(|_| match value.extract::<f64>() {
        Ok(count) if count >= 0.0 && count == count.floor() => Ok(count as u64),
        _ => Err(errors::input("give a whole number that is not negative, or None")),
    })
}

/// A deadline, so that all the solves of a frontier share it. One that the clock cannot hold is none.
fn deadline(seconds: f64) -> PyResult<Option<Instant>> {
    if seconds >= 0.0 {
        Ok(Duration::try_from_secs_f64(seconds).ok().and_then(|limit| Instant::now().checked_add(limit)))
    } else {
        Err(errors::input("give a number of seconds, or None"))
    }
}
