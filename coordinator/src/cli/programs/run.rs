//! The `run` command.

use std::path::PathBuf;

use forthwith_forth::MAX_DEPTH;
use forthwith_proof::Pair;
use forthwith_proto::printable;
use forthwith_standard::{BigInt, Label, Machine, Width, parse_number};

use super::DEFAULT_STEPS;
use super::program::{DialectArgs, Program, spaced, widened};
use crate::cli::Exit;
use crate::cli::output::{note, print};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  coordinator run gcd.fs 12 -18 --trace
  coordinator run factorial.fs 30 --bits exact";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct RunArgs {
    /// Forth definitions, of which the last is the program; - reads standard input
    #[arg(value_name = "PROGRAM.fs")]
    program: PathBuf,
    /// The stack at the start; the last value is on top
    #[arg(value_name = "N", allow_negative_numbers = true, value_parser = parse_value)]
    values: Vec<BigInt>,
    /// Show the stack after each step, with genes expanded
    #[arg(long)]
    trace: bool,
    /// The step limit
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    steps: u32,
    /// The width of a cell
    #[arg(long, value_name = "16|32|64|exact", default_value = "32")]
    bits: Width,
    #[command(flatten)]
    dialect: DialectArgs,
}

fn parse_value(text: &str) -> Result<BigInt, &'static str> {
    parse_number(text.strip_prefix('+').unwrap_or(text), 10).ok_or("a value is a whole number, such as -12 or 0xC")
}

pub fn run(args: RunArgs) -> Result<Exit, Error> {
    let cells = Pair::all_cells(Machine::new(args.bits));
    let fits =
        |value: &BigInt| args.bits == Width::Exact || i64::try_from(value).is_ok_and(|value| cells.contains(&value));
    if let Some(value) = args.values.iter().find(|value| !fits(value)) {
        let value = printable(&value.to_string(), 40);
        return Err(Error::BadInput(format!("{value} does not fit in {}: give a wider --bits", args.bits)));
    }
    let program = args.dialect.read(&args.program, args.bits)?;
    if program.listing.is_some() && args.values.len() > MAX_DEPTH {
        return Err(Error::BadInput(format!("too many values: the stack holds {MAX_DEPTH}")));
    }
    let mut last = None;
    let mut printed = Ok(());
    let outcome = trace(&program, &args, |label, stack| {
        last = Some(label);
        if args.trace && printed.is_ok() {
            let step = format!("{:4}: {}", label.place, printable(&label.word, 40));
            printed = print(format!("{step:18} {}", spaced(&stack())).trim_end());
        }
    });
    printed?;
    match outcome {
        Ok(stack) => print(spaced(&stack)).map(|()| Exit::Success),
        Err(fault) => {
            let unit = if program.listing.is_some() { "byte" } else { "line" };
            let after = |label: &Label| format!("after {unit} {}: {}", label.place, label.word);
            note(format!("{} faults {}: {fault}", program.code.name(), last.map_or("at its first word".into(), after)));
            Ok(Exit::NotSolved)
        }
    }
}

/// Runs the program. `watch` sees each word that has run, and can ask for the stack after it.
fn trace<'a>(
    program: &'a Program,
    args: &RunArgs,
    mut watch: impl FnMut(&'a Label, &dyn Fn() -> Vec<BigInt>),
) -> Result<Vec<BigInt>, String> {
    if let Some(listing) = program.plain() {
        let labels: Vec<&Label> = program.code.definitions()[0].labels.iter().flatten().collect();
        let values: Vec<i32> = args.values.iter().filter_map(|value| value.try_into().ok()).collect();
        let stack =
            listing.interpreter(args.steps).trace(&values, |index, stack| watch(labels[index], &|| widened(stack)));
        return stack.map(|stack| widened(&stack)).map_err(|fault| fault.to_string());
    }
    // This interpreter shows each word as it begins, which is when the one before it has ended.
    let mut running = None;
    let stack = program.code.trace(program.machine, &args.values, args.steps, |label, stack| {
        running.replace(label).into_iter().for_each(|ended| watch(ended, stack));
    });
    let stack = stack.map_err(|fault| fault.to_string())?;
    running.into_iter().for_each(|ended| watch(ended, &|| stack.clone()));
    Ok(stack)
}
