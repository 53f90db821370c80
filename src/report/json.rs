//! The saved result, format 1. `docs/results.md` describes it.
//!
//! Points are written one at a time, and assignments one scenario at a time, since they can run to gigabytes.
//! Reading trusts nothing: the instance goes through its builder, and each point is held against it.

use std::io::{self, Read, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::de::IgnoredAny;
use serde::ser::{Error as _, SerializeSeq};
use serde::{Deserialize, Serialize, Serializer};

use super::allocation::{Trip, trips};
use super::appraisal::Appraisal;
use super::hints::{Hint, Hints};
use super::number::Number;
use super::saved_instance::SavedInstance;
use super::{About, Choice, Curve, Entry, OtherReach, Report, SiteSet};
use crate::frontier::RiskLevel;
use crate::input::Scenery;
use crate::instance::{AssignmentRule, Decimal, Instance, Site};
use crate::recourse::Witness;

const FORMAT: u32 = 1;
/// A program that rewrites the JSON may keep only 15 digits of a CVaR.
const CVAR_TOLERANCE: f64 = 1e-13;

/// `P` is a list of points: lazy for writing, a vector for reading.
#[derive(Serialize, Deserialize)]
struct Saved<P> {
    format: u32,
    complete: bool,
    gap: f64,
    level: Level,
    run: About,
    choice: SavedChoice,
    chosen: Option<usize>,
    /// These two follow from the rest, and so are not read.
    #[serde(skip_deserializing)]
    assign: AssignmentRule,
    #[serde(skip_deserializing)]
    appraisal: Option<Appraisal>,
    points: P,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bounds: Vec<(Number, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    model_frontier: Vec<(Number, f64)>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    comparisons: Vec<Comparison<P>>,
    instance: SavedInstance,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    hints: Vec<Hint>,
    #[serde(default, skip_serializing_if = "Scenery::is_empty")]
    ground: Scenery,
}

/// How the plan put forward was chosen.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SavedChoice {
    /// The knee was asked for, and there is none.
    Safest,
    #[serde(untagged)]
    Asked(Choice),
}

#[derive(Serialize, Deserialize)]
struct Comparison<P> {
    level: Level,
    /// Both are there if it is for another radius.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    instance: Option<SavedInstance>,
    complete: bool,
    gap: f64,
    points: P,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bounds: Vec<(Number, f64)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Alpha(Number),
    Tail(Number),
}

#[derive(Serialize, Deserialize)]
struct SavedPoint<Id, A> {
    cost: Number,
    cvar: f64,
    lower_bound: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    model_cvar: Option<f64>,
    open: Vec<Id>,
    uncovered: Vec<Number>,
    /// Whether some loss is not proven to be the least.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unproven_losses: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    assignments: Option<A>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    hints: Vec<usize>,
}

type ReadPoints = Vec<SavedPoint<String, IgnoredAny>>;

impl From<RiskLevel> for Level {
    fn from(level: RiskLevel) -> Self {
        match level {
            RiskLevel::Alpha(alpha) => Self::Alpha(Number(alpha)),
            RiskLevel::Tail(k) => Self::Tail(Number(k)),
        }
    }
}

struct Points<'a> {
    report: &'a Report,
    hints: &'a Hints<'a>,
    curve: &'a Curve,
    with_assignments: bool,
}

impl Serialize for Points<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { report, hints, curve, with_assignments } = *self;
        serializer.collect_seq(curve.entries.iter().map(|entry| SavedPoint {
            cost: Number(entry.cost),
            cvar: entry.cvar,
            lower_bound: entry.lower_bound,
            model_cvar: entry.model_cvar,
            open: entry.open.iter().map(|site| &report.instance.site(site).id).collect(),
            uncovered: entry.uncovered.iter().copied().map(Number).collect(),
            unproven_losses: !entry.is_exact,
            assignments: with_assignments.then_some(Assignments(report, entry)),
            hints: hints.of(entry),
        }))
    }
}

struct Assignments<'a>(&'a Report, &'a Entry);

impl Serialize for Assignments<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let instance = &self.0.instance;
        let plan = self.0.plan(self.1).map_err(S::Error::custom)?;
        if !plan.losses().eq(self.1.uncovered.iter().copied()) {
            let remedy = "give --assignments to `tailcut solve`";
            return Err(S::Error::custom(format!(
                "the assignments behind the saved losses were not found again; {remedy}"
            )));
        }
        let mut scenarios = serializer.serialize_seq(None)?;
        for scenario in 0..instance.scenarios() {
            scenarios.serialize_element(&Assignment(instance, trips(instance, &plan, scenario)))?;
        }
        scenarios.end()
    }
}

/// Each place's site, or where places may be split, what it gets from each site.
struct Assignment<'a>(&'a Instance, Vec<Trip>);

struct Parts<'a>(&'a Instance, &'a [Trip]);

impl Serialize for Assignment<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(instance, trips) = self;
        let place = |trip: &Trip| &instance.place(trip.place).id;
        if instance.rule() == AssignmentRule::Split {
            let by_place = trips.chunk_by(|a, b| a.place == b.place);
            return serializer.collect_map(by_place.map(|own| (place(&own[0]), Parts(instance, own))));
        }
        serializer.collect_map(trips.iter().map(|trip| (place(trip), &instance.site(trip.site).id)))
    }
}

impl Serialize for Parts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(instance, trips) = self;
        let part = |trip: &Trip| (&instance.site(trip.site).id, Number(instance.amount(trip.units)));
        serializer.collect_map(trips.iter().map(part))
    }
}

impl Report {
    /// Writes the whole result, and if asked, where each place goes in each scenario under each plan.
    pub fn write_json(&self, mut out: impl Write, with_assignments: bool) -> io::Result<()> {
        let (hints, hint_list) = Hints::gather(self.all_curves().flat_map(|curve| &curve.entries));
        let comparison = |curve| {
            let &Curve { level, ref reach, complete, gap, .. } = curve;
            Comparison {
                level: level.into(),
                radius: reach.as_ref().map(|reach| reach.radius),
                instance: reach.as_ref().map(|reach| SavedInstance::of(&reach.instance)),
                complete,
                gap,
                points: Points { report: self, hints: &hints, curve, with_assignments: false },
                bounds: to_numbers(&curve.bounds),
            }
        };
        let saved = Saved {
            format: FORMAT,
            complete: self.curve.complete,
            gap: self.curve.gap,
            level: self.curve.level.into(),
            run: self.about.clone(),
            choice: match self.choice {
                Choice::Knee if !self.curve.has_knee() => SavedChoice::Safest,
                asked => SavedChoice::Asked(asked),
            },
            chosen: self.chosen(),
            assign: self.instance.rule(),
            appraisal: self.appraisal()?.cloned(),
            points: Points { report: self, hints: &hints, curve: &self.curve, with_assignments },
            bounds: to_numbers(&self.curve.bounds),
            model_frontier: to_numbers(&self.curve.model_frontier),
            comparisons: self.comparisons.iter().map(comparison).collect(),
            instance: SavedInstance::of(&self.instance),
            hints: hint_list,
            ground: self.scenery.clone(),
        };
        serde_json::to_writer(&mut out, &saved)?;
        writeln!(out)
    }

    /// Reads what [`write_json`](Self::write_json) wrote. A fault in it has the kind [`io::ErrorKind::InvalidData`].
    pub fn read_json(mut input: impl Read) -> io::Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        // PowerShell and Notepad add a byte-order mark, or save as UTF-16.
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        let saved: Saved<ReadPoints> = match serde_json::from_str::<Saved<ReadPoints>>(&text) {
            Ok(saved) if saved.format == FORMAT => saved,
            other => {
                return Err(invalid(match (serde_json::from_str(&text), other.err()) {
                    (Ok(Version { format: FORMAT }) | Err(_), Some(cause)) => {
                        format!("this is not a result of `tailcut solve --json`: {cause}")
                    }
                    _ => format!("this result is not in format {FORMAT}; a newer tailcut may read it"),
                }));
            }
        };
        let instance = saved.instance.build().map_err(invalid)?;
        let witnesses: Vec<_> = saved.hints.into_iter().map(Hint::into_witness).collect();
        let main = Comparison {
            level: saved.level,
            radius: None,
            instance: None,
            complete: saved.complete,
            gap: saved.gap,
            points: saved.points,
            bounds: saved.bounds,
        };
        let model_frontier = to_decimals(saved.model_frontier);
        let curve = Curve { model_frontier, ..read_curve(&instance, &witnesses, main)? };
        let comparisons = saved
            .comparisons
            .into_iter()
            .map(|c| read_curve(&instance, &witnesses, c))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            comparisons,
            choice: match saved.choice {
                SavedChoice::Safest => Choice::Knee,
                SavedChoice::Asked(asked) => asked,
            },
            scenery: saved.ground,
            ..Self::of(instance, saved.run, curve)
        })
    }
}

fn to_numbers(pairs: &[(Decimal, f64)]) -> Vec<(Number, f64)> {
    pairs.iter().map(|&(cost, value)| (Number(cost), value)).collect()
}

fn to_decimals(pairs: Vec<(Number, f64)>) -> Vec<(Decimal, f64)> {
    pairs.into_iter().map(|(cost, value)| (cost.0, value)).collect()
}

fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

fn read_curve(
    instance: &Instance,
    witnesses: &[(usize, Arc<Witness>)],
    saved: Comparison<ReadPoints>,
) -> io::Result<Curve> {
    let reach = match saved.radius.zip(saved.instance) {
        Some((radius, other)) => Some(OtherReach { radius, instance: other.build().map_err(invalid)? }),
        None => None,
    };
    let size = |own: &Instance| [own.places().len(), own.sites().len(), own.scenarios()];
    if reach.as_ref().is_some_and(|reach| size(&reach.instance) != size(instance)) {
        return Err(invalid("a frontier for another radius has other places, sites or scenarios"));
    }
    let instance = reach.as_ref().map_or(instance, |reach| &reach.instance);
    let level = match saved.level {
        Level::Alpha(alpha) => RiskLevel::Alpha(alpha.0),
        Level::Tail(k) => RiskLevel::Tail(k.0),
    };
    let tail = instance.tail(level).map_err(invalid)?;
    let totals: Vec<Decimal> =
        (0..instance.scenarios()).map(|scenario| instance.total_demand(scenario)).collect();
    let sites: FxHashMap<&str, Site> =
        instance.sites().map(|site| (instance.site(site).id.as_str(), site)).collect();
    let mut entries: Vec<Entry> = Vec::with_capacity(saved.points.len());
    for SavedPoint {
        cost: Number(cost),
        cvar,
        lower_bound,
        model_cvar,
        open: ids,
        uncovered,
        unproven_losses,
        hints,
        ..
    } in saved.points
    {
        let fault = |cause: &str| invalid(format!("the point of cost {cost} {cause}"));
        let find = |id: &String| {
            sites.get(id.as_str()).copied().ok_or_else(|| fault(&format!("opens the unknown site {id:?}")))
        };
        let mut open = SiteSet::none(instance.sites().len());
        for id in &ids {
            open.insert(find(id)?);
        }
        if instance.money(open.iter().map(|site| instance.cost_units(site)).sum()) != cost {
            return Err(fault("has sites that cost something else"));
        }
        if open.iter().any(|site| instance.alternatives(site).any(|other| open.0[other.index()])) {
            return Err(fault("opens two sites that are alternatives"));
        }
        if let Some(cause) = instance.shortfall(|site| open.contains(site)) {
            return Err(fault(&format!("does not meet the requirements: {cause}")));
        }
        if uncovered.len() != instance.scenarios() {
            return Err(fault("does not have one loss for each scenario"));
        }
        if entries.last().is_some_and(|before| before.cost >= cost || before.cvar < cvar) {
            return Err(fault("is out of order"));
        }
        if uncovered.iter().zip(&totals).any(|(loss, &total)| loss.0 > total) {
            return Err(fault("leaves more uncovered than is demanded"));
        }
        let uncovered = uncovered.into_iter().map(|loss| loss.0).collect();
        let witnesses = hints.into_iter().map(|index| witnesses.get(index).cloned()).collect::<Option<_>>();
        let witnesses = witnesses.ok_or_else(|| fault("names a hint that is not there"))?;
        let is_exact = !unproven_losses;
        let entry =
            Entry { cost, cvar, lower_bound, model_cvar, open, uncovered, is_exact, witnesses, plan: None };
        if (tail.cvar(entry.risk(instance, &tail)) - cvar).abs() > CVAR_TOLERANCE * cvar {
            return Err(fault("has a CVaR that its losses do not give"));
        }
        if lower_bound > cvar {
            return Err(fault("has a lower bound above its CVaR"));
        }
        entries.push(entry);
    }
    if entries.is_empty() {
        return Err(invalid("this result has no points"));
    }
    Ok(Curve {
        level,
        reach,
        complete: saved.complete,
        gap: saved.gap,
        entries,
        model_frontier: Vec::new(),
        bounds: to_decimals(saved.bounds),
    })
}
