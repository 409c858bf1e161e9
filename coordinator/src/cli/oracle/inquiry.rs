//! Counterexample-guided search: find an answer on a few items, try to refute it, and add the items that it fails.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use forthwith_forth::{Interpreter, Task};
use forthwith_search::{Ending, Options, Report};

use super::domain::{Domain, between};
use super::replies::{Inputs, Replies};
use crate::cli::interrupt::Interrupt;
use crate::cli::output::{cells, counted, note};
use crate::cli::programs::interpreter_of;
use crate::cli::progress;
use crate::client::Client;
use crate::error::Error;
use crate::results::listing_of;

/// The effort of one search, in seconds. It grows each time that nothing else is left to change.
const FIRST_EFFORT: f64 = 2.0;
const GROWTH: f64 = 4.0;
const MOST_EFFORT: f64 = 128.0;
const ASKED_TWICE: usize = 4;
/// The search sees all of so many items.
const MOST_ITEMS: usize = 256;
/// Of one answer's failures, so many are added, and so many places where it begins or ceases to fail.
const FAILURES: usize = 10;
const BORDERS: usize = 6;
/// An answer that fails no more inputs than this may be the rule, and those its exceptions.
const MOST_EXCEPTIONS: usize = 16;

pub struct Inquiry<'a> {
    pub client: &'a Client,
    pub replies: &'a mut Replies,
    pub domain: &'a Domain,
    pub options: Options,
    pub time: Option<Duration>,
}

/// The last search, and how its program does on all that was asked.
pub struct Conclusion {
    pub job: u64,
    pub task: Task,
    pub report: Report,
    pub failures: Vec<Inputs>,
}

impl Inquiry<'_> {
    pub async fn run(mut self) -> Result<Conclusion, Error> {
        let began = Instant::now();
        let mut interrupt = Interrupt::default();
        let mut chosen = self.domain.first();
        self.replies.ask(chosen.clone()).await?;
        self.replies.require_any()?;
        let defined: Vec<Inputs> = self.replies.defined().cloned().collect();
        for inputs in spread(&defined, ASKED_TWICE) {
            self.replies.confirm(&inputs).await?;
        }

        let most_effort = self.options.effort.unwrap_or(if self.time.is_some() { f64::MAX } else { MOST_EFFORT });
        let mut effort = FIRST_EFFORT.min(most_effort);
        let mut best: Option<Conclusion> = None;
        loop {
            let left = self.time.map(|time| time.saturating_sub(began.elapsed()));
            self.options.effort = Some(effort);
            let latest = self.attempt(&chosen, left, &mut interrupt).await?;
            let Conclusion { report, failures, .. } = &latest;
            let is_solved = report.passed == report.items;
            let is_over = report.ending != Ending::Finished || self.time.is_some_and(|time| began.elapsed() >= time);
            let is_done = failures.is_empty();
            let before = chosen.len();
            if is_solved && !is_done && !is_over {
                let (count, first) = (counted(failures.len(), "input"), cells(&failures[0]));
                note(format!("{}: an answer fails on {count}, such as {first}. Searching again", report.name));
                let added = self.counterexamples(&interpreter_of(report)?, failures).await?;
                chosen.extend(added.into_iter().take(MOST_ITEMS.saturating_sub(before)));
            }
            let best = self.keep_better(&mut best, latest)?;
            let is_stuck = chosen.len() == before;
            if is_stuck && best.failures.len() <= MOST_EXCEPTIONS && self.options.exceptions != best.failures {
                self.options.exceptions.clone_from(&best.failures);
                chosen.extend(best.failures.iter().cloned());
            } else if is_stuck && !is_solved && effort < most_effort {
                effort = (effort * GROWTH).min(most_effort);
            } else if is_stuck {
                break;
            }
            if is_done || is_over || interrupt.has_come() {
                break;
            }
        }
        Ok(best.expect("there has been a search"))
    }

    /// Searches on some inputs, and asks the command whatever may refute the result.
    async fn attempt(
        &mut self,
        chosen: &BTreeSet<Inputs>,
        time: Option<Duration>,
        interrupt: &mut Interrupt,
    ) -> Result<Conclusion, Error> {
        let task = self.replies.task(chosen.iter());
        let job = self
            .client
            .submit(task.clone(), &self.options, time.map(|time| time.max(Duration::from_millis(50))))
            .await?;
        let id = job.id;
        let report = progress::see_through(self.client, job, interrupt).await?;
        if report.passed + MOST_EXCEPTIONS.min(report.items / 4) >= report.items && !interrupt.has_come() {
            let disputed =
                report.rival.iter().map(|rival| rival.inputs.clone()).filter(|inputs| self.domain.contains(inputs));
            let trials: Vec<Inputs> = disputed.chain(self.domain.trials(&listing_of(&report)?)).collect();
            tokio::select! {
                asked = self.replies.ask(trials) => asked?,
                come = interrupt.wait() => come?,
            }
        }
        Ok(Conclusion { job: id, task, failures: self.failures(&interpreter_of(&report)?), report })
    }

    fn failures(&self, interpreter: &Interpreter) -> Vec<Inputs> {
        self.replies
            .defined()
            .filter(|inputs| self.replies.is_met(interpreter, inputs) == Some(false))
            .cloned()
            .collect()
    }

    /// Keeps the result that fails fewer of all that was asked by now.
    fn keep_better<'b>(
        &self,
        best: &'b mut Option<Conclusion>,
        mut latest: Conclusion,
    ) -> Result<&'b Conclusion, Error> {
        latest.failures = self.failures(&interpreter_of(&latest.report)?);
        if let Some(earlier) = best {
            earlier.failures = self.failures(&interpreter_of(&earlier.report)?);
        }
        best.take_if(|earlier| earlier.failures.len() >= latest.failures.len());
        Ok(best.get_or_insert(latest))
    }

    /// Both sides of some places where a program begins or ceases to fail, and a spread of its failures.
    async fn counterexamples(&mut self, interpreter: &Interpreter, failures: &[Inputs]) -> Result<Vec<Inputs>, Error> {
        let all: Vec<&Inputs> = self.replies.defined().collect();
        let fails = |inputs: &Inputs| failures.binary_search(inputs).is_ok();
        let borders = all.windows(2).filter(|pair| fails(pair[0]) != fails(pair[1]));
        let borders: Vec<[Inputs; 2]> = borders.map(|pair| [pair[0].clone(), pair[1].clone()]).collect();
        let mut added = spread(failures, FAILURES);
        for [mut low, mut high] in spread(&borders, BORDERS) {
            while let Some(middle) = between(&low, &high) {
                self.replies.ask([middle.clone()]).await?;
                let Some(is_met) = self.replies.is_met(interpreter, &middle) else { break };
                if Some(is_met) == self.replies.is_met(interpreter, &low) { low = middle } else { high = middle }
            }
            added.extend([low, high]);
        }
        Ok(added)
    }
}

/// Up to so many, evenly from the first to the last.
fn spread<T: Clone>(all: &[T], most: usize) -> Vec<T> {
    let count = all.len().min(most);
    (0..count).map(|number| all[number * (all.len() - 1) / (count - 1).max(1)].clone()).collect()
}
