//! The `prove` command.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use forthwith_forth::MAX_DEPTH;
use forthwith_proof::{Comparison, Pair, Verdict};
use forthwith_proto::printable;
use forthwith_standard::{Width, parse_number};
use serde_json::json;

use super::DEFAULT_STEPS;
use super::ask::VenueArgs;
use super::program::{DialectArgs, Program, described, spaced, widened};
use crate::cli::output::{counted, print, print_json};
use crate::cli::{Exit, input, parse_time};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  coordinator prove old.fs new.fs
  coordinator prove old.fs new.fs --bits 64 --range=0..1000000

Exit status: 0 equal; 1 different or unknown; 2 bad input or usage; 3 anything else.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ProveArgs {
    /// Forth definitions, of which the last is the first program
    #[arg(value_name = "A.fs")]
    first: PathBuf,
    /// The same for the second
    #[arg(value_name = "B.fs")]
    second: PathBuf,
    /// The width of a cell
    #[arg(long, value_name = "16|32|64|exact", default_value = "32")]
    bits: Width,
    /// The values of the inputs, with both ends. Give it once for all, or once for each, deepest first [default: all]
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true, value_parser = parse_range)]
    range: Vec<RangeInclusive<i64>>,
    /// The number of inputs [default: the fewest that both programs need]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=MAX_DEPTH as i64))]
    inputs: Option<u8>,
    /// The step limit for one run. Where a run needs more, the verdict is unknown
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    steps: u32,
    /// The most work for a run on every input, in rough seconds of one core. The SAT solver gets a twentieth of it
    #[arg(long, value_name = "TIME", default_value = "10m", value_parser = parse_time)]
    effort: Duration,
    /// Print the verdict as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    dialect: DialectArgs,
    #[command(flatten)]
    venue: VenueArgs,
}

fn parse_range(text: &str) -> Result<RangeInclusive<i64>, &'static str> {
    let end = |text: &str| parse_number(text.trim(), 10).and_then(|number| i64::try_from(number).ok());
    let ends = text.split_once("..").and_then(|(low, high)| Some(end(low)?..=end(high.trim_start_matches('='))?));
    let range = ends.ok_or("a range is written as -100..100, within 64 bits")?;
    if range.is_empty() { Err("the range is empty: its lesser end comes first") } else { Ok(range) }
}

impl ProveArgs {
    /// The values of each input.
    fn ranges(&self, programs: &[Program; 2]) -> Result<Vec<RangeInclusive<i64>>, Error> {
        let codes = programs.each_ref().map(|program| program.code.clone());
        let needed = Pair::inputs_of(&codes).filter(|_| !codes.iter().any(|code| code.sees_the_whole_stack()));
        let untold = "the number of inputs cannot be told, as a program uses DEPTH, computes a PICK or a ROLL, \
            or takes cells in a loop: give --inputs";
        let inputs = self.inputs.map(usize::from).or(needed).ok_or_else(|| Error::BadInput(untold.into()))?;
        if let Some(needed) = needed.filter(|&needed| needed > inputs) {
            return Err(Error::BadInput(format!("--inputs is {inputs}, and the programs need {needed}")));
        }
        let cells = Pair::all_cells(programs[0].machine);
        if let Some(range) = self.range.iter().find(|range| range.start() < cells.start() || range.end() > cells.end())
        {
            return Err(Error::BadInput(format!("--range {} does not fit in {}", range_text(range), self.bits)));
        }
        match &self.range[..] {
            [] => Ok(vec![cells; inputs]),
            [range] => Ok(vec![range.clone(); inputs]),
            ranges if ranges.len() == inputs => Ok(ranges.to_vec()),
            ranges => {
                Err(Error::BadInput(format!("{} ranges are given for {}", ranges.len(), counted(inputs, "input"))))
            }
        }
    }
}

fn range_text(range: &RangeInclusive<i64>) -> String {
    format!("{}..{}", range.start(), range.end())
}

pub async fn prove(args: ProveArgs) -> Result<Exit, Error> {
    let programs = [args.dialect.read(&args.first, args.bits)?, args.dialect.read(&args.second, args.bits)?];
    let ranges = args.ranges(&programs)?;
    let mut domain = counted(ranges.len(), "input");
    if !args.range.is_empty() {
        domain += &format!(" in {}", args.range.iter().map(range_text).collect::<Vec<_>>().join(" and "));
    }
    let comparison = Comparison {
        programs: programs.each_ref().map(|program| program.written.clone()),
        machine: programs[0].machine,
        ranges,
        excuses_faults: false,
        steps: args.steps,
        micros: args.effort.as_micros().try_into().unwrap_or(u64::MAX),
    };
    let mut asker = args.venue.asker().await?;
    let verdict = asker.compare(programs[0].code.name(), comparison).await;
    asker.client.close().await?;
    let verdict = verdict?;

    let (word, inputs, reason) = match &verdict {
        Verdict::Equal(method) => ("equal", None, format!("{method}, for {domain} and {}", args.bits)),
        Verdict::Unknown(reason) => ("unknown", None, reason.clone()),
        Verdict::Different(inputs) => {
            let gives = |program: &Program| described(&program.outcome(&widened(inputs), args.steps));
            let [first, second] = [&args.first, &args.second].map(|path| input::place(path));
            let stack = if inputs.is_empty() { "an empty stack".into() } else { spaced(inputs) };
            let reason = format!(
                "on {stack}, {first} gives {}, and {second} gives {}",
                gives(&programs[0]),
                gives(&programs[1])
            );
            ("different", Some(inputs), reason)
        }
    };
    if args.json {
        print_json(&json!({ "verdict": word, "inputs": inputs, "reason": reason }))?;
    } else {
        print(format!("{word}: {}", printable(&reason, usize::MAX)))?;
    }
    Ok(Exit::solved_if(matches!(verdict, Verdict::Equal(_))))
}
