//! The `check` command.

use std::fmt::Display;
use std::path::PathBuf;

use forthwith_forth::{Interpreter, Item};
use forthwith_standard::{BigInt, Width};

use super::DEFAULT_STEPS;
use super::program::{DialectArgs, described, spaced};
use crate::cli::Exit;
use crate::cli::input::ReadArgs;
use crate::cli::output::print;
use crate::error::Error;

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  coordinator check fib.fs tst/check/FIB.tst")]
pub struct CheckArgs {
    /// Forth definitions, of which the last is the program; - reads standard input
    #[arg(value_name = "PROGRAM.fs")]
    program: PathBuf,
    /// The items, in any form that `submit` reads
    file: PathBuf,
    /// The step limit for one item
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    steps: u32,
    /// The width of a cell
    #[arg(long, value_name = "16|32|64|exact", default_value = "32")]
    bits: Width,
    #[command(flatten)]
    dialect: DialectArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn check(args: CheckArgs) -> Result<Exit, Error> {
    let program = args.dialect.read(&args.program, args.bits)?;
    let reading = args.read.reading(&args.file)?;
    let items = &reading.task.items;
    let mut count = items.len();
    let failures = match program.plain() {
        Some(listing) => failures(&listing.interpreter(args.steps), items),
        None => {
            // In cells of more than 32 bits, an unsigned value is itself, and a large term is an item.
            let is_wide = args.bits.bits().is_none_or(|bits| bits > 32);
            let value = |&cell: &i32| BigInt::from(if is_wide { reading.value_of(cell) } else { cell.into() });
            let values = |cells: &[i32]| cells.iter().map(value).collect::<Vec<_>>();
            let small =
                items.iter().map(|item| (format!("line {}", item.line), values(&item.inputs), values(&item.outputs)));
            let large = reading.terms.iter().skip(items.len()).filter(|_| is_wide).filter_map(|(index, term)| {
                Some(("a large term".to_string(), vec![BigInt::from(*index)], vec![term.parse().ok()?]))
            });
            let all: Vec<_> = small.chain(large).collect();
            count = all.len();
            let failure = |(place, inputs, outputs): &(String, Vec<BigInt>, Vec<BigInt>)| {
                failure(place, inputs, outputs, program.outcome(inputs, args.steps))
            };
            all.iter().filter_map(failure).collect()
        }
    };
    print(format!("{}/{}", count - failures.len(), count))?;
    failures.iter().try_for_each(print)?;
    Ok(Exit::solved_if(failures.is_empty()))
}

/// A line for each item that fails.
pub fn failures(interpreter: &Interpreter, items: &[Item]) -> Vec<String> {
    let failure = |Item { inputs, outputs, line }: &Item| {
        let outcome = interpreter.run(inputs).map(|stack| stack.to_vec()).map_err(|fault| fault.to_string());
        failure(&format!("line {line}"), inputs, outputs, outcome)
    };
    items.iter().filter_map(failure).collect()
}

fn failure<T: Display + PartialEq>(
    place: &str,
    inputs: &[T],
    outputs: &[T],
    outcome: Result<Vec<T>, String>,
) -> Option<String> {
    let text =
        || format!("{place}: {} -> {} expected, but got {}", spaced(inputs), spaced(outputs), described(&outcome));
    (outcome.as_deref() != Ok(outputs)).then(text)
}
