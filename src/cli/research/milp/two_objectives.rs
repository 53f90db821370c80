//! A model with two objectives.

use serde::Serialize;
use serde_json::{Value, json};
use tailcut_solver::format::{self, LinearObjective, ModelFile};
use tailcut_solver::{Sense, Settings};
use web_time::Instant;

use super::args::Args;
use super::json_file::{self, FORMAT, NamedValues};
use super::log;
use super::result::Written;
use super::side_file::with_priorities;
use crate::biobjective::{Error, LinearProblem, Sweep};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::research::json;
use crate::report::text::Table;

#[derive(Serialize)]
struct FrontierJson<'a> {
    format: u32,
    complete: bool,
    sense: &'a str,
    points: Vec<PointJson<'a>>,
}

#[derive(Serialize)]
struct PointJson<'a> {
    objectives: [Value; 2],
    values: NamedValues<'a>,
}

/// Writes that nothing is known, and returns the text for standard output.
pub(super) fn report_unread(args: &Args, written: &mut Written) -> String {
    written.push(json_file::write(args, &json!({"format": FORMAT, "complete": false, "points": []})));
    "Points: 0. The frontier is not proven complete.\n".into()
}

/// Sweeps, writes the files, and returns the text for standard output.
pub(super) fn run(
    args: &Args,
    file: &ModelFile,
    settings: &Settings,
    written: &mut Written,
) -> Result<String, Failure> {
    let settings = with_priorities(args, &file.model, settings)?;
    let objectives: [LinearObjective; 2] = file.objectives().try_into().map_err(|all: Vec<_>| {
        Failure::in_file(
            &args.model,
            format_args!("it has {} objectives (N rows), and a frontier takes two", all.len()),
        )
    })?;
    let names = objectives.each_ref().map(|objective| objective.name.clone());
    let steps = match args.step[..] {
        [] => [None; 2],
        [both] => [Some(both); 2],
        [first, second] => [Some(first), Some(second)],
        _ => return Err(Failure::input("--step takes one number, or one for each of the two objectives")),
    };
    let failure = |error: Error| match error {
        Error::Solver(error) => error.into(),
        Error::NoStep(_) => Failure::in_file(
            &args.model,
            format_args!("{error}; give the least difference that matters with --step"),
        ),
        _ => Failure::in_file(&args.model, error),
    };

    let clock = Instant::now();
    let mut next_line = log::INTERVAL;
    let problem = LinearProblem::new(&file.model, objectives, steps).map_err(failure)?;
    let mut problem = problem.settings(settings).watch(|frontier| {
        if clock.elapsed() >= next_line {
            next_line = clock.elapsed() + log::INTERVAL;
            output::note(format_args!(
                "Points after {} s: {}",
                clock.elapsed().as_secs(),
                frontier.points().len()
            ));
        }
    });
    let mut sweep = Sweep::new(args.method.unwrap_or_default());
    sweep = args.neighbourhood_nodes.into_iter().fold(sweep, Sweep::neighbourhood_nodes);
    sweep = args.neighbourhood_radius.into_iter().fold(sweep, Sweep::neighbourhood_radius);
    let frontier = sweep.run(&mut problem).map_err(failure)?;
    log::solve_time(clock.elapsed());

    if frontier.may_lack_points_between_steps() {
        output::note(if args.step.is_empty() {
            "note: an objective has more than 11 digits, so points that differ only in the last may be missing"
        } else {
            "note: there may be points between the steps given, which a finer --step would find"
        });
    }
    let complete = frontier.is_complete();
    let mut points: Vec<_> = frontier
        .points()
        .iter()
        .map(|point| (problem.objectives(&point.solution), &point.solution))
        .collect();
    points.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));

    let variables = format::var_names(&file.model);
    let entries = points.iter().map(|(objectives, values)| PointJson {
        objectives: objectives.map(json::number),
        values: NamedValues { names: &variables, values },
    });
    let sense = if file.model.sense() == Sense::Maximize { "maximize" } else { "minimize" };
    written.push(json_file::write(
        args,
        &FrontierJson { format: FORMAT, complete, sense, points: entries.collect() },
    ));
    let mut table = Table::new(names);
    let short: Vec<_> = points.iter().map(|point| point.0.map(log::rounded)).collect();
    let look_alike = short.windows(2).any(|pair| pair[0][0] == pair[1][0] || pair[0][1] == pair[1][1]);
    for (point, short) in points.iter().zip(short) {
        table.push(if look_alike { point.0.map(log::in_full) } else { short });
    }
    Ok(match (points.len(), complete) {
        (0, true) => "The model is infeasible.\n".into(),
        (count, true) => format!("{table}\nPoints: {count}. The frontier is complete.\n"),
        (count, false) => format!("{table}\nPoints: {count}. The frontier is not proven complete.\n"),
    })
}
