//! The command line: each subcommand is a [task](crate::task), whose host is the terminal.
//!
//! Results go to standard output, and everything else to standard error. The exit status is 0 for any
//! valid answer, 2 for bad input or usage, and 1 for a failure of ours.

mod completions;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
mod signals;
mod study;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, panic};

use clap::{CommandFactory, Parser, Subcommand};
use terminal::Terminal;

use crate::task::{self, Error, Session};

/// Help is wrapped to at most this many columns.
const TERMINAL_WIDTH: usize = 110;
const BAD_INPUT: u8 = 2;
const OUR_FAULT: u8 = 1;

/// Where to open relief centres: the exact trade-off between their cost and the demand left unmet in bad years.
#[derive(Parser)]
#[command(name = "tailcut", version, max_term_width = TERMINAL_WIDTH)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<task::Solve>),
    Report(Box<task::Reopen>),
    Merge(Box<task::Merge>),
    Example(Box<task::Example>),
    Explain(Box<task::Explain>),
    Evaluate(Box<task::Evaluate>),
    Milp(Box<task::Milp>),
    Verify(Box<task::Verify>),
    Stochastic(Box<task::Stochastic>),
    Export(Box<task::Export>),
    Compare(Box<task::Compare>),
    Generate(Box<task::Generate>),
    Study(study::Args),
    Completions(completions::Args),
}

/// The command line with no other subcommands than those for a model file.
#[derive(Parser)]
#[command(name = "tailcut", max_term_width = TERMINAL_WIDTH)]
enum ForModels {
    Milp(Box<task::Milp>),
    Verify(Box<task::Verify>),
}

impl Command {
    /// To set up the flags of every subcommand takes longer than to solve a small model.
    fn parse(args: Vec<OsString>) -> Result<Self, clap::Error> {
        if args.get(1).is_some_and(|name| name == "milp" || name == "verify") {
            return Ok(match ForModels::try_parse_from(args)? {
                ForModels::Milp(task) => Self::Milp(task),
                ForModels::Verify(task) => Self::Verify(task),
            });
        }
        Ok(Cli::try_parse_from(args)?.command)
    }

    fn run(self) -> Result<(), Error> {
        let session = &Session::new(Arc::new(Terminal::default()));
        match self {
            Self::Solve(task) => task.run(session).map(drop),
            Self::Report(task) => task.run(session).map(drop),
            Self::Merge(task) => task.run(session).map(drop),
            Self::Example(task) => task.run(session).map(drop),
            Self::Explain(task) => task.run(session),
            Self::Evaluate(task) => task.run(session).map(drop),
            Self::Milp(task) => task.run(session).map(drop),
            Self::Verify(task) => task.run(session).map(drop),
            Self::Stochastic(task) => task.run(session),
            Self::Export(task) => task.run(session),
            Self::Compare(task) => task.run(session).map(drop),
            Self::Generate(task) => task.run(session),
            Self::Study(args) => args.run(session),
            Self::Completions(args) => args.run(session, Cli::command()),
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    main_with(env::args_os().collect()).into()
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
    let _ = signal_hook::flag::register(libc::SIGXFSZ, Arc::default());
    let outcome = panic::catch_unwind(|| Command::parse(args).unwrap_or_else(|usage| usage.exit()).run());
    let Err(error) = outcome.unwrap_or_else(|_| Err(Error::bug(latest()))) else { return 0 };
    terminal::tell(format_args!("error: {error}"));
    match error {
        Error::Table(_) | Error::Input(_) => BAD_INPUT,
        Error::Internal(_) => OUR_FAULT,
        Error::Interrupted => signals::INTERRUPTED,
    }
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use crate::message::{Message, Setting};

    #[test]
    fn messages_name_only_flags_that_exist() {
        let command = Cli::command();
        let flags = command.get_subcommands().flat_map(clap::Command::get_arguments).filter_map(|arg| {
            let flag = arg.get_long()?;
            assert_eq!(flag.replace('-', "_"), arg.get_id().as_str(), "a keyword is called as its flag is");
            Some(format!("--{flag}"))
        });
        let flags: Vec<String> = flags.collect();
        for &setting in Setting::value_variants().iter().filter(|&&setting| setting != Setting::Sheet) {
            assert!(flags.contains(&Message::new(setting).to_string()), "{setting:?}");
        }
    }
}
