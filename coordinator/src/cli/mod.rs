//! The command line. Results go to standard output; progress, notes and advice go to standard error.

mod advice;
mod answer;
mod batch;
mod evolution;
mod explanation;
mod feeder;
mod genes;
mod input;
mod interrupt;
mod jobs;
mod mine;
mod options;
mod oracle;
mod output;
mod programs;
mod progress;
mod questions;
mod report;
mod submit;
mod tables;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

pub use self::options::parse_time;
use crate::error::Error;
use crate::serve::{ServeArgs, serve};

const EXAMPLES: &str = "\
Examples:
  coordinator submit tst/FIB.tst > fib.fs             find a program for the items of a file
  coordinator submit --sequence \"1, 3, 6, 10, 15, 21, 28, 36\" --offset 1
  coordinator check fib.fs tst/check/FIB.tst          try it on other items
  coordinator run fib.fs 30                           run it
  coordinator prove old.fs new.fs                     decide whether two programs do the same
  coordinator optimize app.fs --diff                  shorten a file of standard Forth
  coordinator export fib.fs --to python               turn it into a function
  coordinator mine stripped.gz --time 20m             explain many sequences at once
  coordinator serve --state jobs                      start a cluster; then start workers
  coordinator submit tst/FIB.tst --server http://127.0.0.1:7070

Exit status: 0 solved, or every item passed; 1 not; 2 bad input or usage; 3 anything else.";

/// Finds the shortest Forth program that it can for examples of input and output.
#[derive(Parser)]
#[command(name = "coordinator", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Search for a program that fits each task
    Submit(Box<submit::SubmitArgs>),
    /// Explain as many as it can of a file of sequences, and learn a prior from them
    Mine(Box<mine::MineArgs>),
    /// Print a task as it is understood, as a clean .tst file
    Read(input::ShowArgs),
    #[command(flatten)]
    Programs(programs::Command),
    /// List the built-in library of genes
    Genes(genes::GenesArgs),
    /// Hold jobs, and lease them to workers
    Serve(ServeArgs),
    #[command(flatten)]
    Jobs(jobs::Command),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How a command went, as its exit status. In a batch the worst counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    NotSolved = 1,
    BadInput = 2,
    Failure = 3,
}

impl Exit {
    fn solved_if(solved: bool) -> Exit {
        if solved { Exit::Success } else { Exit::NotSolved }
    }

    /// Shows an error.
    fn of(outcome: Result<Exit, Error>) -> Exit {
        outcome.unwrap_or_else(|error| {
            output::note(format!("error: {error}"));
            if matches!(error, Error::BadInput(_)) { Exit::BadInput } else { Exit::Failure }
        })
    }
}

pub fn main() -> ExitCode {
    ExitCode::from(Exit::of(run(Cli::parse().command)) as u8)
}

fn run(command: Command) -> Result<Exit, Error> {
    use tokio::runtime::Builder;
    match command {
        Command::Read(args) => input::show(&args),
        Command::Programs(command) => programs::run(command),
        Command::Genes(args) => genes::genes(args),
        Command::Submit(args) => block_on(Builder::new_current_thread(), submit::submit(*args)),
        Command::Mine(args) => block_on(Builder::new_current_thread(), mine::mine(*args)),
        Command::Jobs(command) => block_on(Builder::new_current_thread(), jobs::run(command)),
        Command::Serve(args) => block_on(Builder::new_multi_thread(), serve(args)).map(|()| Exit::Success),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "coordinator", &mut script);
            output::print(String::from_utf8_lossy(&script).trim_end()).map(|()| Exit::Success)
        }
    }
}

fn block_on<T>(mut builder: tokio::runtime::Builder, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    let runtime = builder.enable_all().build().map_err(|error| Error::Other(format!("cannot start: {error}")))?;
    let outcome = runtime.block_on(work);
    runtime.shutdown_background();
    outcome
}

#[test]
fn the_flags_are_consistent() {
    Cli::command().debug_assert();
}
