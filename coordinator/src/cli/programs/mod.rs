//! The commands that take a program.

mod ask;
mod check;
mod effect;
mod export;
mod optimize;
mod program;
mod prove;
mod run;
mod shrink;

use forthwith_forth::Interpreter;
use forthwith_search::Report;
use tokio::runtime::Builder;

pub use self::check::failures;
pub use self::effect::{shuffle_as_task, shuffle_in_standard_words};
pub use self::program::DialectArgs;
pub use self::shrink::Original;
use super::{Exit, block_on};
use crate::error::Error;
use crate::results::listing_of;

/// No search gives an answer that needs more, unless it was told to.
pub const DEFAULT_STEPS: u32 = 1_000_000;

/// A result's program, with enough steps for inputs beyond its items.
pub fn interpreter_of(report: &Report) -> Result<Interpreter, Error> {
    Ok(listing_of(report)?.interpreter(report.steps.max(DEFAULT_STEPS)))
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a program on a task's items, and show those that fail
    Check(check::CheckArgs),
    /// Run a program on some values, and print the stack that it leaves
    Run(run::RunArgs),
    /// Search for a shorter program that does the same
    Shrink(Box<shrink::ShrinkArgs>),
    /// Decide whether two programs do the same
    Prove(prove::ProveArgs),
    /// Print a standard Forth source file with shorter code, each change proved
    Optimize(optimize::OptimizeArgs),
    /// Write a program as a function in another language
    Export(export::ExportArgs),
}

pub fn run(command: Command) -> Result<Exit, Error> {
    match command {
        Command::Check(args) => check::check(args),
        Command::Run(args) => run::run(args),
        Command::Export(args) => export::export(args),
        Command::Shrink(args) => block_on(Builder::new_current_thread(), shrink::shrink(*args)),
        Command::Prove(args) => block_on(Builder::new_current_thread(), prove::prove(args)),
        Command::Optimize(args) => block_on(Builder::new_current_thread(), optimize::optimize(args)),
    }
}
