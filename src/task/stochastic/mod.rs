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
use super::model_output::Layout;
use crate::biobjective::Method;
use crate::message::Setting;
use crate::stochastic::{Formulation, Options, Program, Progress, ProgressHook, Risk, Sample, smps};
use crate::task::error::Error;
use crate::task::options::{Member, options};
use crate::task::session::{Session, attempt_all, is_stdout};
use crate::task::values::{self, TimeLimit};
use crate::task::watch::Watch;

#[cfg(feature = "cli")]
const FRONTIER: &str = "Frontier";
#[cfg(feature = "cli")]
const SAMPLE: &str = "Sampling";

options! {
    /// Solve a two-stage program in SMPS files, or find its frontier of cost against risk
    ///
    /// With Q the second stage's least cost, it minimises the first stage's cost + (1 - W) E[Q] + W CVaR(Q).
    #[command(after_help = "Examples:
  tailcut stochastic lands.cor lands.tim lands.sto
  tailcut stochastic sslp.cor sslp.tim sslp.sto --alpha 0.9 --frontier --json frontier.json
  tailcut stochastic 20.cor 20.tim 20.sto --scenarios 500 --seed 1
  tailcut stochastic lands.cor lands.tim lands.sto --write whole.mps --time-limit 0")]
    pub struct Stochastic {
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
        #[arg(long, value_name = "W", allow_negative_numbers = true)]
        risk_weight: Option<f64> => values::fraction,
        /// How the scenarios enter the model
        #[arg(long, value_enum)]
        model: Formulation = Formulation::Subset,
        /// Run the textbook's L-shaped method, which the level method does not stabilise
        #[arg(long)]
        no_level_method: bool,
        /// Stop after this long with the best found
        #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
        time_limit: TimeLimit = TimeLimit::NONE,
        /// Stop at this relative gap [default: 1e-6; 1e-8 for a linear program's optimum; 0 for separate points]
        #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
        gap: Option<f64> => values::fraction,
        /// The threads of the second stages, or of the extensive form's tree [default: all cores]
        #[arg(long, value_name = "N")]
        threads: Option<usize> => values::threads,
        /// Write the result as JSON; - is standard output
        #[arg(long, value_name = "FILE")]
        json: Option<PathBuf>,
        /// First write the extensive form, as .mps or .lp, or as .mop with two objectives; --time-limit 0 then solves nothing
        #[arg(long, visible_alias = "export", value_name = "FILE")]
        write: Option<PathBuf>,
        /// How a model is written.
        #[command(flatten)]
        layout: Layout,

        /// Set the first stage's cost against the rest
        #[arg(long, help_heading = FRONTIER)]
        frontier: bool,
        /// How to walk a frontier that is not a polyline [default: epsilon]
        #[arg(long, help_heading = FRONTIER)]
        #[requires(frontier)]
        method: Option<Method>,
        /// The distance between budgets, where there are both integer variables and continuous costs
        #[arg(long, value_name = "COST", allow_negative_numbers = true, help_heading = FRONTIER)]
        #[requires(frontier)]
        step: Option<f64>,

        /// Solve a sample of this many scenarios, and try the result on fresh ones
        #[arg(long, value_name = "N", help_heading = SAMPLE)]
        scenarios: Option<usize>,
        /// The seed of the draws [default: 1]
        #[arg(long, value_name = "S", help_heading = SAMPLE)]
        #[requires(scenarios)]
        seed: Option<u64>,
        /// The number of fresh scenarios; 0 draws none [default: N, and at least 1000, and 100 in the tail]
        #[arg(long, value_name = "M", help_heading = SAMPLE)]
        #[requires(scenarios)]
        fresh: Option<usize>,
    }
}

impl Stochastic {
    /// Reads the program, solves it, and gives the answer as text and JSON. [`Program`] gives it as values.
    pub fn run(&self, session: &Session) -> Result<(), Error> {
        self.check()?;
        let paths = [&self.core, &self.time, &self.stoch];
        let outputs = || self.json.iter().chain(&self.write).map(PathBuf::as_path);
        session.check_outputs(outputs(), paths.map(PathBuf::as_path))?;
        self.write.iter().try_for_each(|path| self.layout.format(path).map(drop))?;
        // The time limit must not cut a conversion short.
        let (started, watch) =
            (Instant::now(), Watch::start(session, self.time_limit.0.filter(|_| self.write.is_none())));
        let [core, time, stoch] = paths.map(PathBuf::clone);
        let program = watch.read(move || smps::read(core, time, stoch))??;
        self.describe(session, &program);

        let mut options = self.options(session);
        let written = self.write_form(session, &program, &options);
        options.interrupt = watch.interrupt.clone();
        options.time_limit = self.time_limit.0.map(|limit| limit.saturating_sub(started.elapsed()));
        let (answer, clock) = (Answer::new(&program, &options), Instant::now());
        let (result, text) = if self.frontier {
            let frontier = program.frontier(&options)?;
            answer::note_work(session, frontier.algorithm, frontier.counters);
            (answer.frontier_json(&frontier), answer.frontier_text(&frontier))
        } else {
            let solution = program.solve(&options)?;
            answer::note_work(session, solution.algorithm, solution.counters);
            (answer.solution_json(&solution), answer.solution_text(&solution))
        };
        log::solve_time(session, clock.elapsed());
        let printed = || if outputs().any(is_stdout) { Ok(()) } else { session.print(text) };
        attempt_all([written, json::write(session, self.json.as_deref(), &result), printed()])
    }

    fn describe(&self, session: &Session, program: &Program) {
        session.note(program.summary());
        let idle = (self.risk_weight.is_some() && self.alpha.is_none())
            .then(|| format!("without {} the CVaR is the mean, whatever its weight", Setting::Alpha));
        for note in program.notes().iter().chain(&idle) {
            session.note(format_args!("note: {}", note.replace(char::is_control, " ")));
        }
    }

    fn options(&self, session: &Session) -> Options {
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
            progress: Some(log_now_and_then(session.clone())),
            ..Options::default()
        }
    }

    fn write_form(&self, session: &Session, program: &Program, options: &Options) -> Result<(), Error> {
        let Some(path) = &self.write else { return Ok(()) };
        let file = match self.layout.format(path)? {
            Format::Mop => program.extensive_form_for_frontier(options),
            _ => program.extensive_form(options).map(ModelFile::new),
        };
        self.layout.write(session, path, &file?)
    }
}

fn log_now_and_then(session: Session) -> ProgressHook {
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
        session.log(format_args!("{} s: {figures}", elapsed.as_secs()));
    })
}
