//! The command line: one file per subcommand, each of which reads its flags and calls the library.
//!
//! Results go to standard output, and everything else to standard error. The exit status is 0 for any
//! valid answer, 2 for bad input or usage, and 1 for a failure of ours.

mod completions;
mod example;
mod explain;
mod failure;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
pub mod host;
mod interrupt;
mod merge;
mod output;
mod problem;
mod progress;
mod report;
mod research;
mod results;
mod solve;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::{env, panic};

use clap::{CommandFactory, Parser, Subcommand};

pub use failure::Failure;

/// Where to open relief centres: the exact trade-off between their cost and the demand left unmet in bad years.
#[derive(Parser)]
#[command(name = "tailcut", version, max_term_width = output::TERMINAL_WIDTH)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Args>),
    Report(Box<report::Args>),
    Merge(Box<merge::Args>),
    Example(Box<example::Args>),
    Explain(Box<explain::Args>),
    #[command(flatten)]
    Research(Box<research::Command>),
    Completions(completions::Args),
}

impl Command {
    /// To set up the flags of every subcommand takes longer than to solve a small model.
    fn parse(args: Vec<OsString>) -> Result<Self, clap::Error> {
        if args.get(1).is_some_and(|name| name == "milp" || name == "verify") {
            return Ok(Command::Research(Box::new(research::ForModels::try_parse_from(args)?.into())));
        }
        Ok(Cli::try_parse_from(args)?.command)
    }

    fn run(self) -> Result<(), Failure> {
        match self {
            Command::Solve(args) => args.run(),
            Command::Example(args) => args.run(),
            Command::Explain(args) => args.run(),
            Command::Report(args) => args.run(),
            Command::Merge(args) => args.run(),
            Command::Research(command) => command.run(),
            Command::Completions(args) => args.run(Cli::command()),
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    main_with(env::args_os().collect()).into()
}

/// Runs a command for a [`host`]. The first argument is the program's name.
pub fn run(args: Vec<OsString>) -> Result<(), Failure> {
    Command::parse(args).map_err(Failure::input)?.run()
}

/// Runs a command as the whole work of the process, and returns the exit status.
pub fn main_with(args: Vec<OsString>) -> u8 {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    heap::prepare();
    // A panic that a reader catches is bad input, and is told as such. Any other is told here, in one line.
    static PANIC: Mutex<String> = Mutex::new(String::new());
    let latest = || PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    let in_full = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        *latest() = panic.to_string();
        if env::var_os("RUST_BACKTRACE").is_some_and(|wanted| wanted != "0") {
            in_full(panic);
        }
    }));
    // A file that outgrows the user's limit is then one failed write, and not the end of the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(
        libc::SIGXFSZ,
        std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)),
    );
    let failure =
        match panic::catch_unwind(|| Command::parse(args).unwrap_or_else(|usage| usage.exit()).run()) {
            Ok(Ok(())) => return 0,
            Ok(Err(failure)) => failure,
            Err(_) => Failure::internal(format_args!("this is a bug in tailcut: {}", latest())),
        };
    let (cause, status) = failure.verdict();
    output::note(format_args!("error: {cause}"));
    status
}
