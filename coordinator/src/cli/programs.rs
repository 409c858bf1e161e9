//! The commands that take a program and search for nothing: `check`, `run` and `export`.

use std::path::PathBuf;

use forthwith_forth::{Export, Interpreter, Item, Language, Listing, MAX_DEPTH, Op};

use super::Exit;
use super::input::{self, ReadArgs};
use super::output::{cells, note, print};
use crate::error::Error;

/// No search gives an answer that needs more, unless it was told to.
pub const DEFAULT_STEPS: u32 = 1_000_000;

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
    #[command(flatten)]
    read: ReadArgs,
}

pub fn check(args: CheckArgs) -> Result<Exit, Error> {
    let interpreter = input::program(&args.program)?.1.interpreter(args.steps);
    let items = args.read.task(&args.file)?.items;
    let failures = failures(&interpreter, &items);
    print(format!("{}/{}", items.len() - failures.len(), items.len()))?;
    failures.iter().try_for_each(print)?;
    Ok(Exit::solved_if(failures.is_empty()))
}

/// A line for each item that fails.
pub fn failures(interpreter: &Interpreter, items: &[Item]) -> Vec<String> {
    let failure = |Item { inputs, outputs, line }: &Item| {
        let instead = match interpreter.run(inputs) {
            Ok(stack) if *stack == **outputs => return None,
            Ok(stack) if stack.is_empty() => "an empty stack".into(),
            Ok(stack) => cells(&stack),
            Err(fault) => format!("a fault: {fault}"),
        };
        Some(format!("line {line}: {} -> {} expected, but got {instead}", cells(inputs), cells(outputs)))
    };
    items.iter().filter_map(failure).collect()
}

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  coordinator run gcd.fs 12 -18 --trace")]
pub struct RunArgs {
    /// Forth definitions, of which the last is the program; - reads standard input
    #[arg(value_name = "PROGRAM.fs")]
    program: PathBuf,
    /// The stack at the start; the last value is on top
    #[arg(value_name = "N", allow_negative_numbers = true)]
    values: Vec<i32>,
    /// Show the stack after each step, with genes expanded
    #[arg(long)]
    trace: bool,
    /// The step limit
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    steps: u32,
}

pub fn run(args: RunArgs) -> Result<Exit, Error> {
    if args.values.len() > MAX_DEPTH {
        return Err(Error::BadInput(format!("too many values: the stack holds {MAX_DEPTH}")));
    }
    let (name, listing) = input::program(&args.program)?;
    let (labels, mut last, mut printed) = (labels(&listing), None, Ok(()));
    let outcome = listing.interpreter(args.steps).trace(&args.values, |index, stack| {
        last = Some(index);
        if args.trace && printed.is_ok() {
            printed = print(format!("{:18} {}", labels[index], cells(stack)).trim_end());
        }
    });
    printed?;
    match outcome {
        Ok(stack) => print(cells(&stack)).map(|()| Exit::Success),
        Err(fault) => {
            let place = last.map_or("at its first word".into(), |index| format!("after byte {}", labels[index].trim()));
            note(format!("{name} faults {place}: {fault}"));
            Ok(Exit::NotSolved)
        }
    }
}

/// Each instruction of the expanded program, with its address.
fn labels(listing: &Listing) -> Vec<String> {
    let ops = listing.ops();
    let ends = ops.iter().scan(0, |end, op| Some(std::mem::replace(end, *end + op.bytes())));
    let addresses: Vec<usize> = ends.chain([listing.length()]).collect();
    let label = |(op, &address): (&Op, &usize)| {
        let operand = match (op, op.target().map(|target| addresses.get(target))) {
            (Op::Const(value), _) => format!(" {value}"),
            (_, Some(Some(&target))) => format!(" {}", target as i64 - address as i64 - 1),
            _ => String::new(),
        };
        format!("{address:4}: {}{operand}", op.word().map_or("?", |word| word.name()))
    };
    ops.iter().zip(&addresses).map(label).collect()
}

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  coordinator export fib.fs --to c > fib.c")]
pub struct ExportArgs {
    /// Forth definitions, of which the last is the program; - reads standard input
    #[arg(value_name = "PROGRAM.fs")]
    program: PathBuf,
    /// The language
    #[arg(long, value_name = "forth|c|python|rust")]
    to: Language,
    /// The number of inputs, where the program leaves its deepest ones untouched [default: the fewest that it needs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=MAX_DEPTH as i64))]
    inputs: Option<u8>,
}

pub fn export(args: ExportArgs) -> Result<Exit, Error> {
    let (name, listing) = input::program(&args.program)?;
    let text = Export::new(&listing, &name).inputs(args.inputs.map_or(0, usize::from)).to(args.to);
    print(text.map_err(|error| input::bad_file(&args.program, error))?.trim_end()).map(|()| Exit::Success)
}
