//! The searches of one `submit`, and their answers in order.

use std::sync::Arc;

use forthwith_forth::{Interpreter, Reading, Task};
use forthwith_search::{Ending, Options, Strategy};

use super::answer::{Answer, Checked};
use super::feeder::Feeder;
use super::interrupt::Interrupt;
use super::output::{counted, note, print, print_json};
use super::submit::SubmitArgs;
use super::{Exit, advice, programs, progress};
use crate::choices::with_reading;
use crate::client::Client;
use crate::error::Error;
use crate::results::listing_of;

/// How many of a batch's latest answers the next search may build on.
const MOST_RELATED: usize = 6;
/// On a server, the tasks of a larger batch do not wait for each other's answers.
const MOST_IN_A_CHAIN: usize = 64;
const CHECK_FAILURES_SHOWN: usize = 5;
/// Unsigned values are tried as large terms for this many seconds of effort, if so many terms come before them.
const GLANCE_EFFORT: f64 = 0.3;
const LEAST_SMALL_TERMS: usize = 4;

/// Searches each task, which comes with its place for messages. `unseen` holds the items of `--check`.
pub async fn solve_all(
    mut args: SubmitArgs,
    options: Options,
    tasks: Vec<(String, Reading)>,
    unseen: Option<Task>,
) -> Result<Exit, Error> {
    let client = Arc::new(args.search.client().await?);
    let is_shared = args.search.place.server.url().is_some() && !args.detach && tasks.len() > 1;
    if is_shared && tasks.len() > MOST_IN_A_CHAIN && builds_on_answers(&args, &options) {
        note(format!("more than {MOST_IN_A_CHAIN} tasks are searched side by side, each alone, as with --unrelated"));
        args.unrelated = true;
    }
    let feeder = (is_shared && !builds_on_answers(&args, &options)).then(|| {
        let plain = tasks.iter().map(|(_, reading)| reading).filter(|reading| small_terms(reading).is_none());
        let options = options.clone();
        let search = move |reading: Reading| (reading.task.clone(), with_reading(options.clone(), &reading));
        Feeder::start(client.clone(), plain.cloned().collect::<Vec<_>>().into_iter().map(search), args.search.time)
    });
    let interrupt = Interrupt::default();
    let mut batch = Batch { args, options, client, feeder, unseen, answers: 0, interrupt, cancelled: false };
    let mut tasks = tasks.into_iter();
    let mut exit = Exit::Success;
    while let Some((place, reading)) = tasks.next() {
        exit = exit.max(Exit::of(batch.solve(&reading).await.map_err(|error| match error {
            Error::BadInput(cause) => Error::BadInput(format!("{place}: {cause}")),
            other => other,
        })));
        if (batch.cancelled || batch.interrupt.has_come()) && tasks.len() > 0 {
            note(format!("stopped: {} not searched", counted(tasks.len(), "more task")));
            exit = exit.max(Exit::NotSolved);
            break;
        }
    }
    if let Some(feeder) = batch.feeder {
        feeder.stop().await?;
    }
    // Only a feeder shares the client, and only that of a server, which has nothing to close.
    if let Some(client) = Arc::into_inner(batch.client) {
        client.close().await?;
    }
    Ok(exit)
}

fn builds_on_answers(args: &SubmitArgs, options: &Options) -> bool {
    !args.unrelated && options.strategy != Strategy::Full
}

/// How many terms of a sequence come before its first unsigned value, if that may be a term that has outgrown a cell.
fn small_terms(reading: &Reading) -> Option<usize> {
    let items = &reading.task.items;
    let small = items.iter().take_while(|item| item.outputs.iter().all(|&output| output >= 0)).count();
    let is_run = reading.terms.len() == items.len() && reading.terms.is_sorted_by(|a, b| a.0 + 1 == b.0);
    (reading.unsigned && is_run && (LEAST_SMALL_TERMS..items.len()).contains(&small)).then_some(small)
}

struct Batch {
    args: SubmitArgs,
    options: Options,
    client: Arc<Client>,
    /// It submits each task ahead of its turn, but for those whose reading takes a search to settle.
    feeder: Option<Feeder>,
    unseen: Option<Task>,
    answers: usize,
    interrupt: Interrupt,
    /// Whether the last job was cancelled, which another client may have done.
    cancelled: bool,
}

impl Batch {
    async fn solve(&mut self, reading: &Reading) -> Result<Exit, Error> {
        let is_plain = small_terms(reading).is_none();
        let exact = self.as_large_terms(reading).await?;
        let reading = exact.as_ref().unwrap_or(reading);
        let options = with_reading(self.options.clone(), reading);
        if reading.terms.len() > reading.task.items.len() && options.large_terms.is_empty() {
            note(format!("{}: with these options, the terms past 32 bits are left out", reading.task.name));
        }
        let job = match self.feeder.as_mut().filter(|_| is_plain) {
            Some(feeder) => feeder.next().await?,
            None => self.client.submit(reading.task.clone(), &options, self.args.search.time).await?,
        };
        advice::warn_if_endless(&job);
        if self.args.detach {
            if self.args.answer.json { print_json(&job) } else { print(job.id.to_string()) }?;
            return Ok(Exit::Success);
        }
        let id = job.id;
        let report = progress::see_through(&self.client, job, &mut self.interrupt).await?;
        self.cancelled = report.ending == Ending::Cancelled;
        let listing = listing_of(&report)?;
        let (check, failures) = self.check(&programs::interpreter_of(&report)?).unzip();
        self.args.answer.give(&Answer { check, ..Answer::to(reading, &report) }, self.answers > 0)?;
        self.answers += 1;
        self.args.evolution.save(&report)?;
        self.args.answer.report.add(&self.client, id, &report).await?;
        advice::advise_on_job(&self.client.status(id).await?, &report);
        failures.iter().flatten().take(CHECK_FAILURES_SHOWN).for_each(|failure| note(format!("--check: {failure}")));

        let solved = report.passed == report.items;
        if solved && builds_on_answers(&self.args, &self.options) {
            self.options.related.push(listing);
            self.options.related.drain(..self.options.related.len().saturating_sub(MOST_RELATED));
        }
        Ok(Exit::solved_if(solved && check.is_none_or(|check| check.passed == check.items)))
    }

    /// A sequence's unsigned values may be patterns of bits, or terms that have outgrown a cell. Gives the second
    /// reading, if a short search solves that.
    async fn as_large_terms(&mut self, reading: &Reading) -> Result<Option<Reading>, Error> {
        let Some(small) = small_terms(reading).filter(|_| !self.args.detach) else { return Ok(None) };
        let mut exact = reading.clone();
        exact.task.items.truncate(small);
        exact.unsigned = false;
        let mut options = with_reading(self.options.clone(), &exact);
        if options.large_terms.is_empty() {
            return Ok(None);
        }
        options.effort = Some(GLANCE_EFFORT);
        let job = self.client.submit(exact.task.clone(), &options, self.args.search.time).await?;
        let report = progress::see_through(&self.client, job, &mut self.interrupt).await?;
        let is_solved = report.passed == report.items;
        if is_solved {
            note(format!(
                "{}: the values from 2147483648 up are taken as exact terms, since a rule gives them",
                report.name
            ));
        }
        Ok(is_solved.then_some(exact))
    }

    fn check(&self, interpreter: &Interpreter) -> Option<(Checked, Vec<String>)> {
        let items = &self.unseen.as_ref()?.items;
        let failures = programs::failures(interpreter, items);
        Some((Checked { passed: items.len() - failures.len(), items: items.len() }, failures))
    }
}
