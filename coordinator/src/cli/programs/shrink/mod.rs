//! The `shrink` command: a search that starts from the user's program, and looks for a shorter one.

mod rounds;
mod standard;
mod trial_inputs;

use std::path::{Path, PathBuf};

use forthwith_forth::{Item, Listing};
use forthwith_proof::Pair;
use forthwith_search::{Options, Report};

use self::rounds::{Assurance, Rounds};
use super::DEFAULT_STEPS;
use super::ask::Asker;
use super::program::{DEFAULT_WIDTH, DialectArgs, Program, widened};
use crate::cli::answer::{Answer, AnswerArgs};
use crate::cli::input::{self, ReadArgs};
use crate::cli::options::SearchArgs;
use crate::cli::output::{counted, duration, note};
use crate::cli::{Exit, advice};
use crate::error::Error;

/// The most work for the proof of a result, unless `--effort` says otherwise.
const PROOF_SECONDS: f64 = 40.0;

const EXAMPLES: &str = "\
Examples:
  coordinator shrink routine.fs                  the same results on every input: proved, or else tested
  coordinator shrink routine.fs items.csv        the same results on these items";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ShrinkArgs {
    /// Forth definitions, of which the last is the program; - reads standard input
    #[arg(value_name = "PROGRAM.fs")]
    program: PathBuf,
    /// The items that the shorter program must pass. Without them, it must do all that the program does
    file: Option<PathBuf>,
    #[command(flatten)]
    dialect: DialectArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    answer: AnswerArgs,
    #[command(flatten)]
    read: ReadArgs,
}

/// How the result compares with the program that was given.
#[derive(Clone, Copy, serde::Serialize)]
pub struct Original {
    /// In bytes, or in words for standard Forth.
    pub length: usize,
    /// The inputs on which both were run and agreed.
    pub tested: usize,
    /// Whether the two are proved to agree on every input, faults included.
    pub proved: bool,
}

impl Original {
    /// The first line of the result.
    pub fn heading(&self, report: &Report) -> String {
        self.heading_in("byte", report)
    }

    fn heading_in(&self, unit: &str, report: &Report) -> String {
        let shorter = self.length > report.length;
        let change = if shorter { format!("down from {}", self.length) } else { "none shorter found".into() };
        let start =
            format!("{}: {}, {change}, in {}", report.name, counted(report.length, unit), duration(report.seconds));
        match self.proved {
            true if shorter => format!("{start}. It is proved to do the same, with {DEFAULT_WIDTH}"),
            true => start,
            false => format!("{start}. It is tested: it agrees with the original on {}", counted(self.tested, "input")),
        }
    }
}

/// What all of one command's searches work on.
struct Shrinking {
    args: ShrinkArgs,
    options: Options,
    program: Program,
    /// The items of the user's file that the program passes.
    given: Option<Vec<Item>>,
    asker: Asker,
}

pub async fn shrink(args: ShrinkArgs) -> Result<Exit, Error> {
    let program = args.dialect.read(&args.program, DEFAULT_WIDTH)?;
    let options = args.search.options()?;
    options.validate().map_err(Error::BadInput)?;
    if args.file.is_none() && args.read != ReadArgs::default() {
        let options = "options such as --columns and --radix";
        return Err(Error::BadInput(format!("{options} say how to read a file of items, and none is given")));
    }
    let given = args.file.as_deref().map(|file| passed_items(&args, file, &program)).transpose()?;
    let asker = Asker::new(args.search.client().await?, options.memory, args.search.time);
    let mut shrinking = Shrinking { args, options, program, given, asker };
    let outcome = match shrinking.program.listing.clone() {
        Some(listing) => shrinking.shrink_listing(&listing).await,
        None => shrinking.shrink_standard().await,
    };
    shrinking.asker.client.close().await.and(outcome)
}

fn passed_items(args: &ShrinkArgs, file: &Path, program: &Program) -> Result<Vec<Item>, Error> {
    let task = args.read.task(file)?;
    task.signature().map_err(|error| input::bad_file(file, error))?;
    let steps = args.search.steps.unwrap_or(DEFAULT_STEPS);
    let (passed, failed): (Vec<_>, Vec<_>) = task.items.into_iter().partition(|item| passes(program, item, steps));
    if passed.is_empty() {
        return Err(input::bad_file(&args.program, format!("{} passes none of the items", program.code.name())));
    }
    if let Some(first) = failed.first() {
        let count = counted(failed.len(), "item");
        note(format!(
            "{}: the program fails {count}, first on line {}; only the rest are kept",
            input::place(file),
            first.line
        ));
    }
    Ok(passed)
}

fn passes(program: &Program, item: &Item, steps: u32) -> bool {
    program.outcome(&widened(&item.inputs), steps) == Ok(widened(&item.outputs))
}

impl Shrinking {
    fn steps(&self) -> u32 {
        self.args.search.steps.unwrap_or(DEFAULT_STEPS)
    }

    fn proof_micros(&self) -> u64 {
        (self.options.effort.unwrap_or(PROOF_SECONDS) * 1e6) as u64
    }

    /// The number of inputs on which a result is compared with the program.
    fn inputs(&self) -> Result<usize, Error> {
        let code = &self.program.code;
        let needed = Pair::inputs_of(&[code.clone(), code.clone()]).filter(|_| !code.sees_the_whole_stack());
        let given = self.given.iter().flatten().map(|item| item.inputs.len()).min();
        let untold = "its number of inputs cannot be told; give a file of items";
        given.or(needed).ok_or_else(|| input::bad_file(&self.args.program, untold))
    }

    /// Shrinks a program in the paper's dialect.
    async fn shrink_listing(&mut self, listing: &Listing) -> Result<Exit, Error> {
        let Rounds { mut report, job, task, tested, assurance } = self.rounds(listing, self.proof_micros()).await?;
        let reported = self.args.answer.report.add(&self.asker.client, job, &report).await;
        let proved = assurance == Assurance::Proved;
        // Nothing shorter fits the items, but a result that is not proved may be another function.
        report.shortest &= proved || self.given.is_some();
        let original = Some(Original { length: listing.length(), tested, proved });
        self.args.answer.give(&Answer { original, task: Some(&task), ..Answer::new(&report) }, false)?;
        match self.given {
            Some(_) => advice::advise(&report),
            None => assurance.notes().iter().for_each(|text| note(format!("{}: {text}", report.name))),
        }
        reported.map(|()| Exit::solved_if(report.passed == report.items))
    }
}
