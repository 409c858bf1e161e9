//! The `export` command.

use std::path::PathBuf;

use forthwith_forth::{Export, Language, MAX_DEPTH, Width};
use forthwith_standard::unmistakable;

use super::program::{DEFAULT_WIDTH, DialectArgs};
use crate::cli::output::print;
use crate::cli::{Exit, input};
use crate::error::Error;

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
    /// The width of its integers. Only Python has exact ones
    #[arg(long, value_name = "16|32|64|exact", default_value = "32")]
    bits: Width,
    #[command(flatten)]
    dialect: DialectArgs,
}

pub fn export(args: ExportArgs) -> Result<Exit, Error> {
    let program = args.dialect.read(&args.program, DEFAULT_WIDTH)?;
    if program.listing.is_none() && args.bits != Width::Bits32 {
        return Err(input::bad_file(&args.program, "standard Forth is exported only at --bits 32"));
    }
    let listing = program.to_listing(&args.program)?;
    let export = Export::new(&listing, program.code.name()).inputs(args.inputs.map_or(0, usize::from));
    let text = export.width(args.bits).to(args.to).map_err(|error| input::bad_file(&args.program, error))?;
    let text = if args.to == Language::Forth { unmistakable(&text) } else { text };
    print(text.trim_end()).map(|()| Exit::Success)
}
