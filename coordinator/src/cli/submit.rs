//! The `submit` command: tasks in, one search after another, answers out.

use std::path::PathBuf;

use forthwith_forth::{Listing, Task};
use forthwith_search::{Ending, Options, Report, Strategy};

use super::answer::{Answer, AnswerArgs, Checked};
use super::evolution::EvolutionArgs;
use super::input::{self, ReadArgs};
use super::interrupt::Interrupt;
use super::options::{SearchArgs, strategy_parser};
use super::output::{counted, note, print, print_json};
use super::{Exit, advice, programs, progress};
use crate::client::Client;
use crate::error::Error;
use crate::results::listing_of;

/// How many of a batch's latest answers the next search may build on.
const MOST_RELATED: usize = 6;
const CHECK_FAILURES_SHOWN: usize = 5;

const EXAMPLES: &str = "\
Examples:
  coordinator submit tst/FIB.tst --check tst/check/FIB.tst
  coordinator submit measurements.csv --outputs 2 --time 10m
  coordinator submit --sequence \"2, 6, 12, 20, 30, 42, 56, 72\" --offset 1
  coordinator submit tst/GCD_0.tst tst/GCD.tst tst/LCM.tst       each may build on the last
  coordinator submit tst/ABS.tst --strategy full --words \"DUP 0< IF NEG 0>\" --json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct SubmitArgs {
    /// Tasks: .tst, CSV, TSV or OEIS b-files, or folders of them; - reads standard input
    #[arg(value_name = "FILE", required_unless_present = "sequence")]
    files: Vec<PathBuf>,
    /// A task given as the terms of a sequence, such as "0, 1, 1, 2, 3, 5"
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    sequence: Option<String>,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = strategy_parser())]
    strategy: Strategy,
    /// With `full`: go on past a solution
    #[arg(long)]
    keep_going: bool,
    /// Skip no valid program in the full search
    #[arg(long)]
    no_prune: bool,
    /// Judge the answer on the items of this file, which the search does not see
    #[arg(long, value_name = "FILE", conflicts_with = "detach")]
    check: Option<PathBuf>,
    /// Solve each task alone, without building on the answers before it
    #[arg(long)]
    unrelated: bool,
    /// With a server: print each job's id and return; `result JOB` waits for its end
    #[arg(long, conflicts_with_all = ["csv", "report"])]
    detach: bool,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    answer: AnswerArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    evolution: EvolutionArgs,
}

impl SubmitArgs {
    fn options(&self) -> Result<Options, Error> {
        let mut options = self.search.options()?;
        (options.strategy, options.keep_going, options.prune) = (self.strategy, self.keep_going, !self.no_prune);
        options.evolution = self.evolution.options(self.strategy)?;
        if self.keep_going && self.strategy != Strategy::Full {
            return Err(Error::BadInput("--keep-going needs --strategy full".into()));
        }
        if self.detach && self.search.server.url().is_none() {
            return Err(Error::BadInput("--detach needs a server: give --server URL, or set FORTHWITH_SERVER".into()));
        }
        options.validate().map_err(Error::BadInput)?;
        Ok(options)
    }

    /// The tasks that can be searched, each with its place for messages. The others are reported at once.
    fn tasks(&self) -> (Vec<(String, Task)>, Exit) {
        let files = self.files.iter().flat_map(|path| match input::task_files(path) {
            Ok(files) => files.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        });
        let files = files.map(|file| file.and_then(|path| Ok((input::place(&path), self.read.task(&path)?))));
        let sequence = self.sequence.iter().map(|text| Ok(("--sequence".into(), self.read.sequence(text)?)));
        let (mut tasks, mut exit) = (Vec::new(), Exit::Success);
        for read in files.chain(sequence) {
            exit = exit.max(Exit::of(read.and_then(|(place, task)| {
                task.signature().map_err(|error| Error::BadInput(format!("{place}: {error}")))?;
                tasks.push((place, task));
                Ok(Exit::Success)
            })));
        }
        (tasks, exit)
    }
}

pub async fn submit(args: SubmitArgs) -> Result<Exit, Error> {
    let options = args.options()?;
    let (tasks, mut exit) = args.tasks();
    if args.check.is_some() && tasks.len() > 1 {
        return Err(Error::BadInput(format!("--check judges one task, and {} are given", tasks.len())));
    }
    let unseen = args.check.as_deref().map(|path| args.read.task(path)).transpose()?;
    if tasks.is_empty() {
        return Ok(exit);
    }
    let (client, interrupt) = (args.search.client().await?, Interrupt::default());
    let mut batch = Batch { args, options, client, unseen, answers: 0, interrupt, cancelled: false };
    let mut tasks = tasks.into_iter();
    while let Some((place, task)) = tasks.next() {
        exit = exit.max(Exit::of(batch.solve(task).await.map_err(|error| match error {
            Error::BadInput(cause) => Error::BadInput(format!("{place}: {cause}")),
            other => other,
        })));
        if (batch.cancelled || batch.interrupt.has_come()) && tasks.len() > 0 {
            note(format!("stopped: {} not searched", counted(tasks.len(), "more task")));
            exit = exit.max(Exit::NotSolved);
            break;
        }
    }
    batch.client.close().await.map(|()| exit)
}

struct Batch {
    args: SubmitArgs,
    options: Options,
    client: Client,
    unseen: Option<Task>,
    answers: usize,
    interrupt: Interrupt,
    /// Whether the last job was cancelled, which another client may have done.
    cancelled: bool,
}

impl Batch {
    async fn solve(&mut self, task: Task) -> Result<Exit, Error> {
        let job = self.client.submit(task.clone(), &self.options, self.args.search.time).await?;
        if self.args.detach {
            if self.args.answer.json { print_json(&job) } else { print(job.id.to_string()) }?;
            return Ok(Exit::Success);
        }
        let id = job.id;
        let report = progress::see_through(&self.client, job, &mut self.interrupt).await?;
        self.cancelled = report.ending == Ending::Cancelled;
        let listing = listing_of(&report)?;
        let (check, failures) = self.check(&report, &listing).unzip();
        self.args.answer.give(&Answer { check, task: Some(&task), ..Answer::new(&report) }, self.answers > 0)?;
        self.answers += 1;
        self.args.evolution.save(&report)?;
        self.args.answer.report.add(&self.client, id, &report).await?;
        advice::advise(&report);
        failures.iter().flatten().take(CHECK_FAILURES_SHOWN).for_each(|failure| note(format!("--check: {failure}")));

        let solved = report.passed == report.items;
        if solved && !self.args.unrelated && self.options.strategy != Strategy::Full {
            self.options.related.push(listing);
            self.options.related.drain(..self.options.related.len().saturating_sub(MOST_RELATED));
        }
        Ok(Exit::solved_if(solved && check.is_none_or(|check| check.passed == check.items)))
    }

    fn check(&self, report: &Report, listing: &Listing) -> Option<(Checked, Vec<String>)> {
        let items = &self.unseen.as_ref()?.items;
        let failures = programs::failures(&listing.interpreter(report.steps.max(programs::DEFAULT_STEPS)), items);
        Some((Checked { passed: items.len() - failures.len(), items: items.len() }, failures))
    }
}
