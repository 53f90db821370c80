//! `tailcut stochastic`: any two-stage program, in SMPS files.

mod answer;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use answer::Answer;
use tailcut_solver::format::{Format, ModelFile};
use web_time::Instant;

use super::json;
use super::milp::log;
use super::model_output::LayoutArgs;
use crate::biobjective::Method;
use crate::cli::failure::Failure;
use crate::cli::interrupt::Watch;
use crate::cli::output;
use crate::cli::values::{self, TimeLimit};
use crate::stochastic::{Error, Formulation, Options, Program, Progress, ProgressHook, Risk, Sample, smps};

const FRONTIER: &str = "Frontier";
const SAMPLE: &str = "Sampling";

/// Solve a two-stage program in SMPS files, or find its frontier of cost against risk
///
/// With Q the second stage's least cost, it minimises the first stage's cost + (1 - W) E[Q] + W CVaR(Q).
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut stochastic lands.cor lands.tim lands.sto
  tailcut stochastic sslp.cor sslp.tim sslp.sto --alpha 0.9 --frontier --json frontier.json
  tailcut stochastic 20.cor 20.tim 20.sto --scenarios 500 --seed 1
  tailcut stochastic lands.cor lands.tim lands.sto --write whole.mps --time-limit 0")]
#[allow(rustdoc::broken_intra_doc_links, reason = "this is the command's help")]
pub(crate) struct Args {
    /// The program for one scenario, in MPS
    core: PathBuf,
    /// Where its second stage begins
    time: PathBuf,
    /// The distribution: INDEP, BLOCKS or SCENARIOS
    stoch: PathBuf,
    /// The CVaR is the mean of Q over the worst 1 - A of the probability [default: the expected cost]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// How much the CVaR counts against the mean, from 0 to 1 [default: 1]
    #[arg(long, value_name = "W", value_parser = values::fraction, allow_negative_numbers = true)]
    risk_weight: Option<f64>,
    /// How the scenarios enter the model
    #[arg(long, default_value = "subset")]
    model: Formulation,
    /// Run the textbook's L-shaped method, which the level method does not stabilise
    #[arg(long)]
    no_level_method: bool,
    /// Stop after this long with the best found
    #[arg(long, value_name = "SECONDS", default_value = "none", allow_negative_numbers = true)]
    time_limit: TimeLimit,
    /// Stop at this relative gap [default: 1e-6; 1e-8 for a linear program's optimum; 0 for separate points]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// The threads of the second stages, or of the extensive form's tree [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
    /// Write the result as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// First write the extensive form, as .mps or .lp, or as .mop with two objectives; --time-limit 0 then solves nothing
    #[arg(long, visible_alias = "export", value_name = "FILE")]
    write: Option<PathBuf>,
    #[command(flatten)]
    layout: LayoutArgs,

    /// Set the first stage's cost against the rest
    #[arg(long, help_heading = FRONTIER)]
    frontier: bool,
    /// How to walk a frontier that is not a polyline [default: epsilon]
    #[arg(long, requires = "frontier", help_heading = FRONTIER)]
    method: Option<Method>,
    /// The distance between budgets, where there are both integer variables and continuous costs
    #[arg(long, value_name = "COST", requires = "frontier", allow_negative_numbers = true, help_heading = FRONTIER)]
    step: Option<f64>,

    /// Solve a sample of this many scenarios, and try the result on fresh ones
    #[arg(long, value_name = "N", help_heading = SAMPLE)]
    scenarios: Option<usize>,
    /// The seed of the draws [default: 1]
    #[arg(long, value_name = "S", requires = "scenarios", help_heading = SAMPLE)]
    seed: Option<u64>,
    /// The number of fresh scenarios; 0 draws none [default: N, and at least 1000, and 100 in the tail]
    #[arg(long, value_name = "M", requires = "scenarios", help_heading = SAMPLE)]
    fresh: Option<usize>,
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Solver(error) => error.into(),
        Error::TooManyScenarios { .. } => {
            Failure::input(format_args!("{error}; solve a sample of them with --scenarios N"))
        }
        _ => Failure::input(error),
    }
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let paths = [&self.core, &self.time, &self.stoch];
        let outputs = || self.json.iter().chain(&self.write).map(PathBuf::as_path);
        output::check_outputs(outputs(), paths.map(PathBuf::as_path))?;
        self.write.iter().try_for_each(|path| self.layout.format(path).map(drop))?;
        // The time limit must not cut a conversion short.
        let (started, watch) =
            (Instant::now(), Watch::start(self.time_limit.0.filter(|_| self.write.is_none())));
        let [core, time, stoch] = paths.map(PathBuf::clone);
        let program = watch.read(move || smps::read(core, time, stoch))?.map_err(failure)?;
        self.describe(&program);

        let mut options = self.options();
        let written = self.write_form(&program, &options);
        options.interrupt = watch.interrupt.clone();
        options.time_limit = self.time_limit.0.map(|limit| limit.saturating_sub(started.elapsed()));
        let (answer, clock) = (Answer::new(&program, &options), Instant::now());
        let (result, text) = if self.frontier {
            let frontier = program.frontier(&options).map_err(failure)?;
            answer::note_work(frontier.algorithm, frontier.counters);
            (answer.frontier_json(&frontier), answer.frontier_text(&frontier))
        } else {
            let solution = program.solve(&options).map_err(failure)?;
            answer::note_work(solution.algorithm, solution.counters);
            (answer.solution_json(&solution), answer.solution_text(&solution))
        };
        log::solve_time(clock.elapsed());
        let printed = || if outputs().any(output::is_stdout) { Ok(()) } else { output::print(text) };
        output::attempt_all([written, json::write(self.json.as_deref(), || result), printed()])
    }

    fn describe(&self, program: &Program) {
        output::note(program.summary());
        let idle = (self.risk_weight.is_some() && self.alpha.is_none())
            .then_some("without --alpha the CVaR is the mean, whatever its weight");
        for note in program.notes().iter().map(String::as_str).chain(idle) {
            output::note(format_args!("note: {}", note.replace(char::is_control, " ")));
        }
    }

    fn options(&self) -> Options {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Options {
            risk: self
                .alpha
                .map_or_else(Risk::default, |alpha| Risk { alpha, weight: self.risk_weight.unwrap_or(1.0) }),
            formulation: self.model,
            sample: self
                .scenarios
                .map(|count| Sample { fresh: self.fresh, ..Sample::new(count, self.seed.unwrap_or(1)) }),
            gap: self.gap,
            threads: self.threads.unwrap_or_else(cores),
            level_method: !self.no_level_method,
            method: self.method.unwrap_or_default(),
            step: self.step,
            progress: Some(log_now_and_then()),
            ..Options::default()
        }
    }

    fn write_form(&self, program: &Program, options: &Options) -> Result<(), Failure> {
        let Some(path) = &self.write else { return Ok(()) };
        let file = match self.layout.format(path)? {
            Format::Mop => program.extensive_form_for_frontier(options),
            _ => program.extensive_form(options).map(ModelFile::new),
        };
        self.layout.write(path, &file.map_err(failure)?)
    }
}

fn log_now_and_then() -> ProgressHook {
    let (started, next_line) = (Instant::now(), Mutex::new(log::INTERVAL));
    ProgressHook::new(move |progress| {
        let (elapsed, mut next_line) =
            (started.elapsed(), next_line.lock().unwrap_or_else(PoisonError::into_inner));
        if elapsed < *next_line {
            return;
        }
        *next_line = elapsed + log::INTERVAL;
        let shown = |value: f64| if value.is_finite() { log::rounded(value) } else { "-".into() };
        let figures = match progress {
            Progress::Bounds { objective, bound } => {
                format!(
                    "objective {}, bound {}, gap {}",
                    shown(objective),
                    shown(bound),
                    log::gap(Some(objective), bound)
                )
            }
            Progress::Points(count) => format!("points {count}"),
        };
        output::note(format_args!("{} s: {figures}", elapsed.as_secs()));
    })
}
