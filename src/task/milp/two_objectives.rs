//! A model with two objectives.

use serde::{Serialize, Serializer};
use serde_json::Value;
use tailcut_solver::format::{self, LinearObjective, ModelFile};
use tailcut_solver::{Sense, Settings};
use web_time::Instant;

use super::json_file::{FORMAT, NamedValues};
use super::log;
use super::options::Milp;
use super::result::Written;
use super::side_file::with_priorities;
use crate::biobjective::{self, LinearProblem, Sweep};
use crate::message::Setting;
use crate::report::text::Table;
use crate::task::error::Error;
use crate::task::host::Progress;
use crate::task::json;
use crate::task::session::Session;

/// The frontier of a model with two objectives.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tradeoff {
    /// Whether it is proven whole.
    pub complete: bool,
    /// That of both objectives, unless the run was stopped before the model was read.
    pub sense: Option<Sense>,
    /// Those of the variables.
    pub names: Vec<String>,
    /// By the rising first objective.
    pub points: Vec<TradeoffPoint>,
}

/// A point of a [`Tradeoff`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TradeoffPoint {
    /// In the order of the model's file.
    pub objectives: [f64; 2],
    /// A solution that has them.
    pub values: Vec<f64>,
}

#[derive(Serialize)]
struct FrontierJson<'a> {
    format: u32,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    sense: Option<&'a str>,
    points: Vec<PointJson<'a>>,
}

#[derive(Serialize)]
struct PointJson<'a> {
    objectives: [Value; 2],
    values: NamedValues<'a>,
}

impl Serialize for Tradeoff {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let points = self.points.iter().map(|point| PointJson {
            objectives: point.objectives.map(json::number),
            values: NamedValues { names: &self.names, values: &point.values },
        });
        let sense = self.sense.map(|sense| if sense == Sense::Maximize { "maximize" } else { "minimize" });
        FrontierJson { format: FORMAT, complete: self.complete, sense, points: points.collect() }
            .serialize(serializer)
    }
}

/// Writes that nothing is known.
pub(super) fn report_unread(task: &Milp, session: &Session, written: &mut Written) -> Tradeoff {
    let unknown = Tradeoff::default();
    written.push(json::write(session, task.json.as_deref(), &unknown));
    written.push(task.print(session, || "Points: 0. The frontier is not proven complete.\n".into()));
    unknown
}

/// Sweeps, and writes the files and the text.
pub(super) fn run(
    task: &Milp,
    session: &Session,
    file: &ModelFile,
    settings: &Settings,
    written: &mut Written,
) -> Result<Tradeoff, Error> {
    let settings = with_priorities(task, &file.model, settings)?;
    let objectives: [LinearObjective; 2] = file.objectives().try_into().map_err(|all: Vec<_>| {
        Error::in_file(
            task.model.name(),
            format_args!("it has {} objectives (N rows), and a frontier takes two", all.len()),
        )
    })?;
    let names = objectives.each_ref().map(|objective| objective.name.clone());
    let steps = match task.step[..] {
        [] => [None; 2],
        [both] => [Some(both); 2],
        [first, second] => [Some(first), Some(second)],
        _ => {
            return Err(Error::input(format_args!(
                "{} takes one number, or one for each of the two objectives",
                Setting::Step
            )));
        }
    };
    let failure = |error| match error {
        biobjective::Error::Solver(error) => error.into(),
        biobjective::Error::NoStep(_) => Error::in_file(
            task.model.name(),
            format_args!("{error}; give the least difference that matters with {}", Setting::Step),
        ),
        _ => Error::in_file(task.model.name(), error),
    };

    let clock = Instant::now();
    let mut next_line = log::INTERVAL;
    let problem = LinearProblem::new(&file.model, objectives, steps).map_err(failure)?;
    let mut problem = problem.settings(settings).watch(|frontier| {
        session.host.progress(Progress::Points(frontier.points().len()));
        if clock.elapsed() >= next_line {
            next_line = clock.elapsed() + log::INTERVAL;
            session.log(format_args!(
                "Points after {} s: {}",
                clock.elapsed().as_secs(),
                frontier.points().len()
            ));
        }
    });
    let mut sweep = Sweep::new(task.method.unwrap_or_default());
    sweep = task.neighbourhood_nodes.into_iter().fold(sweep, Sweep::neighbourhood_nodes);
    sweep = task.neighbourhood_radius.into_iter().fold(sweep, Sweep::neighbourhood_radius);
    let frontier = sweep.run(&mut problem).map_err(failure)?;
    log::solve_time(session, clock.elapsed());

    if frontier.may_lack_points_between_steps() {
        session.note(if task.step.is_empty() {
            "note: an objective has more than 11 digits, so points that differ only in the last may be missing".into()
        } else {
            format!("note: there may be points between the steps given, which a finer {} would find", Setting::Step)
        });
    }
    let point =
        |values: &Vec<f64>| TradeoffPoint { objectives: problem.objectives(values), values: values.clone() };
    let mut points: Vec<_> = frontier.points().iter().map(|own| point(&own.solution)).collect();
    points.sort_by(|a, b| a.objectives[0].total_cmp(&b.objectives[0]));
    let tradeoff = Tradeoff {
        complete: frontier.is_complete(),
        sense: Some(file.model.sense()),
        names: format::var_names(&file.model),
        points,
    };
    written.push(json::write(session, task.json.as_deref(), &tradeoff));
    written.push(task.print(session, || text(&tradeoff, names)));
    Ok(tradeoff)
}

fn text(Tradeoff { points, complete, .. }: &Tradeoff, objectives: [String; 2]) -> String {
    let mut table = Table::new(objectives);
    let short: Vec<_> = points.iter().map(|point| point.objectives.map(log::rounded)).collect();
    let look_alike = short.windows(2).any(|pair| pair[0][0] == pair[1][0] || pair[0][1] == pair[1][1]);
    for (point, short) in points.iter().zip(short) {
        table.push(if look_alike { point.objectives.map(log::in_full) } else { short });
    }
    match (points.len(), complete) {
        (0, true) => "The model is infeasible.\n".into(),
        (count, true) => format!("{table}\nPoints: {count}. The frontier is complete.\n"),
        (count, false) => format!("{table}\nPoints: {count}. The frontier is not proven complete.\n"),
    }
}
