//! The `shrink` command: a search that starts from the user's program, and looks for a shorter one.

use std::path::{Path, PathBuf};
use std::time::Duration;

use forthwith_forth::{Item, Listing, Task, effect};
use forthwith_search::{Ending, Options, Report};

use super::answer::{Answer, AnswerArgs, Original};
use super::input::{self, ReadArgs};
use super::interrupt::Interrupt;
use super::options::SearchArgs;
use super::output::{counted, note};
use super::programs::DEFAULT_STEPS;
use super::trial_inputs::TrialInputs;
use super::{Exit, advice, progress};
use crate::client::Client;
use crate::error::Error;
use crate::results::listing_of;

/// The step limit when items are made from the program. Inputs that need more say little that smaller ones do not.
const TRIAL_STEPS: u32 = 20_000;
/// How often a candidate that fresh inputs refute is searched for again.
const MOST_ROUNDS: usize = 8;
const COUNTEREXAMPLES: usize = 100;
const LEAST_TIME: Duration = Duration::from_millis(100);

const EXAMPLES: &str = "\
Examples:
  coordinator shrink routine.fs                  the same results on every input that is tried
  coordinator shrink routine.fs items.csv        the same results on these items";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ShrinkArgs {
    /// Forth definitions, of which the last is the program; - reads standard input
    #[arg(value_name = "PROGRAM.fs")]
    program: PathBuf,
    /// The items that the shorter program must pass. Without them, items are made from the program itself
    file: Option<PathBuf>,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    answer: AnswerArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub async fn shrink(args: ShrinkArgs) -> Result<Exit, Error> {
    let (name, listing) = input::program(&args.program)?;
    let mut options = args.search.options()?;
    options.start = Some(listing.clone());
    options.validate().map_err(Error::BadInput)?;
    let (items, mut trials) = match &args.file {
        Some(file) => (passed_items(&args, file, &listing)?, None),
        None if args.read != ReadArgs::default() => {
            let options = "--outputs, --columns, --decimal-mark and --offset";
            return Err(Error::BadInput(format!("{options} say how to read a file of items, and none is given")));
        }
        None => {
            let mut trials = trial_inputs(&args, &listing, options.seed)?;
            (trials.batch(), Some(trials))
        }
    };
    if items.is_empty() {
        let cause =
            if args.file.is_some() { "passes none of the items" } else { "faults on every input that was tried" };
        return Err(input::bad_file(&args.program, format!("{name} {cause}")));
    }
    let task = Task { name, comment: String::new(), items };
    let client = args.search.client().await?;
    let outcome = search(&client, task.clone(), &options, args.search.time, trials.as_mut()).await;
    let reported = match &outcome {
        Ok((report, _, job)) => args.answer.report.add(&client, *job, report).await,
        Err(_) => Ok(()),
    };
    client.close().await?;
    let (report, tested, _) = outcome?;

    let original = Some(Original { length: listing.length(), tested });
    args.answer.give(&Answer { original, task: Some(&task), ..Answer::new(&report) }, false)?;
    match trials {
        Some(trials) => say_what_was_tested(&report.name, tested, trials.left_out, &args),
        None => advice::advise(&report),
    }
    reported.map(|()| Exit::solved_if(report.passed == report.items))
}

fn passed_items(args: &ShrinkArgs, file: &Path, listing: &Listing) -> Result<Vec<Item>, Error> {
    let task = args.read.task(file)?;
    task.signature().map_err(|error| input::bad_file(file, error))?;
    let interpreter = listing.interpreter(args.search.steps.unwrap_or(DEFAULT_STEPS));
    let (passed, failed): (Vec<_>, Vec<_>) = task.items.into_iter().partition(|item| interpreter.passes(item));
    if let Some(first) = failed.first().filter(|_| !passed.is_empty()) {
        let (place, count) = (input::place(file), counted(failed.len(), "item"));
        note(format!("{place}: the program fails {count}, first on line {}; only the rest are kept", first.line));
    }
    Ok(passed)
}

fn trial_inputs<'a>(args: &ShrinkArgs, listing: &'a Listing, seed: u64) -> Result<TrialInputs<'a>, Error> {
    let unknown = |invalid| format!("its number of inputs cannot be told, as {invalid}; give a file of items");
    let signature = effect(&listing.ops()).map_err(|invalid| input::bad_file(&args.program, unknown(invalid)))?;
    Ok(TrialInputs::new(listing, signature.inputs, args.search.steps.unwrap_or(TRIAL_STEPS), seed))
}

/// Searches, tries the result on fresh inputs, and searches again with those that differ. Gives the result, the
/// number of inputs on which it agrees with the original, and the last job.
async fn search(
    client: &Client,
    mut task: Task,
    options: &Options,
    time: Option<Duration>,
    mut trials: Option<&mut TrialInputs<'_>>,
) -> Result<(Report, usize, u64), Error> {
    let (mut seconds, mut id, mut interrupt) = (0.0, 0, Interrupt::default());
    let (mut ending, mut steps) = (Ending::Finished, 0);
    for _ in 0..MOST_ROUNDS {
        let left = time.map(|time| time.saturating_sub(Duration::from_secs_f64(seconds)).max(LEAST_TIME));
        let job = client.submit(task.clone(), options, left).await?;
        id = job.id;
        let mut report = progress::see_through(client, job, &mut interrupt).await?;
        seconds += report.seconds.max(0.0);
        report.seconds = seconds;
        let candidate = listing_of(&report)?.interpreter(report.steps.max(DEFAULT_STEPS));
        let fresh = trials.as_mut().map(|trials| trials.batch()).unwrap_or_default();
        let differ: Vec<Item> =
            fresh.iter().filter(|item| !candidate.passes(item)).take(COUNTEREXAMPLES).cloned().collect();
        if differ.is_empty() {
            return Ok((report, task.items.len() + fresh.len(), id));
        }
        note(format!("{}: a candidate of {} differs on fresh inputs", task.name, counted(report.length, "byte")));
        (ending, steps) = (report.ending, report.steps);
        if ending == Ending::Cancelled {
            break;
        }
        task.items.extend(differ);
    }
    // No candidate stood up, so the original is the answer.
    let mut report = Report::default();
    let original = options.start.clone().unwrap_or_default();
    (report.program, report.length, report.seconds) = (original.text(&task.name), original.length(), seconds);
    (report.passed, report.items, report.seed) = (task.items.len(), task.items.len(), options.seed);
    (report.name, report.status, report.ending, report.steps) = (task.name, "solved".into(), ending, steps);
    Ok((report, task.items.len(), id))
}

fn say_what_was_tested(name: &str, tested: usize, left_out: usize, args: &ShrinkArgs) {
    let tested = counted(tested, "input");
    note(format!("{name}: tested, not proved, on {tested}: small ones, edge values and random ones of every size"));
    if left_out > 0 {
        let (inputs, steps) = (counted(left_out, "more input"), args.search.steps.unwrap_or(TRIAL_STEPS));
        note(format!("{name}: the original faults or needs over {steps} steps on {inputs}; there the two may differ"));
    }
}
