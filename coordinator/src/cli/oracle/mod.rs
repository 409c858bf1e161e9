//! `submit --oracle`: the items come from a command of the user's, which only this client ever runs.

mod domain;
mod inquiry;
mod process;
mod replies;

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use forthwith_forth::MAX_DEPTH;
use forthwith_search::Options;
use serde::Serialize;

use self::domain::Domain;
use self::inquiry::{Conclusion, Inquiry};
use self::process::Process;
use self::replies::Replies;
use super::answer::Answer;
use super::options::parse_time;
use super::output::{cells, counted, note, write_file};
use super::submit::SubmitArgs;
use super::{Exit, advice};
use crate::error::Error;

const FAILURES_SHOWN: usize = 5;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Asking a black box")]
pub struct OracleArgs {
    /// A command that reads a line of inputs and prints a line of outputs, again and again. Any other reply means
    /// that the function is undefined there
    #[arg(long, value_name = "COMMAND")]
    #[arg(conflicts_with_all = ["files", "sequence", "effect", "detach", "check", "whole_domain"])]
    pub oracle: Option<String>,
    /// How many inputs it takes
    #[arg(long, value_name = "N", default_value_t = 1, requires = "oracle")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=MAX_DEPTH as i64))]
    inputs: u8,
    /// The least and the greatest value of each input
    #[arg(long, value_name = "LO..HI", default_value = "0..1000", requires = "oracle")]
    #[arg(allow_hyphen_values = true, value_parser = parse_range)]
    range: RangeInclusive<i32>,
    /// The longest wait for one reply
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = parse_time, requires = "oracle")]
    oracle_timeout: Duration,
    /// Write every item that it gave to this .tst file
    #[arg(long, value_name = "FILE", requires = "oracle")]
    save_items: Option<PathBuf>,
}

/// How an answer does on all that the command was asked.
#[derive(Clone, Copy, Serialize)]
pub struct Agreement {
    agreed: usize,
    /// The inputs for which it gave outputs, and those for which it gave none.
    defined: usize,
    undefined: usize,
    /// Whether those are all of the range.
    whole_range: bool,
}

impl fmt::Display for Agreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let which = if self.whole_range { "of the whole range" } else { "that were tried" };
        write!(f, "It agrees with the oracle on {} of the {} {which}", self.agreed, counted(self.defined, "input"))?;
        if self.undefined > 0 {
            write!(f, "; {} more gave no 32-bit outputs", self.undefined)?;
        }
        Ok(())
    }
}

fn parse_range(text: &str) -> Result<RangeInclusive<i32>, &'static str> {
    let bounds = text
        .split_once("..")
        .and_then(|(least, most)| Some(least.trim().parse().ok()?..=most.trim_start_matches('=').trim().parse().ok()?));
    bounds.filter(|range| !range.is_empty()).ok_or("a range is two 32-bit integers, the lesser first, as in -50..50")
}

pub async fn submit(args: &SubmitArgs, command: &str, options: Options) -> Result<Exit, Error> {
    let own = &args.oracle;
    let client = args.search.client().await?;
    let domain = Domain::new(&own.range, own.inputs.into());
    let mut replies = Replies::new(Process::start(command, own.oracle_timeout)?);
    let outcome = Inquiry { client: &client, replies: &mut replies, domain: &domain, options, time: args.search.time }
        .run()
        .await;
    let saved = own.save(&replies, outcome.is_err());
    let Conclusion { job, task, mut report, failures } = outcome?;

    let defined = replies.defined().count();
    let undefined = replies.undefined();
    let whole_range = domain.size() == (defined + undefined) as u64;
    let is_solved = failures.is_empty();
    if is_solved {
        // The oracle has answered these doubts.
        (report.too_few_items, report.rival, report.evidence) = (false, None, None);
    } else if report.passed == report.items {
        report.status = "unsolved".into();
    }
    let oracle = Some(Agreement { agreed: defined - failures.len(), defined, undefined, whole_range });
    args.answer.give(&Answer { oracle, task: Some(&task), ..Answer::new(&report) }, false)?;
    args.answer.report.add(&client, job, &report).await?;
    if report.passed < report.items && report.suspects.is_empty() {
        advice::advise(&report);
    } else if !is_solved {
        let shown: Vec<String> = failures.iter().take(FAILURES_SHOWN).map(|inputs| cells(inputs)).collect();
        note(format!("{}: not solved: the best answer fails on {}", report.name, shown.join("; ")));
    }
    client.close().await.and(saved).map(|()| Exit::solved_if(is_solved))
}

impl OracleArgs {
    /// Writes the items where the user asked. After a failure they are written even unasked.
    fn save(&self, replies: &Replies, has_failed: bool) -> Result<(), Error> {
        let task = replies.task(replies.defined());
        let spare =
            || std::env::temp_dir().join(format!("forthwith-oracle-{:016x}.tst", RandomState::new().hash_one(0)));
        let Some(path) = self.save_items.clone().or_else(|| has_failed.then(spare)).filter(|_| !task.items.is_empty())
        else {
            return Ok(());
        };
        write_file(&path, forthwith_forth::tst_text(&task) + "\n")?;
        note(format!("{} of the oracle: written to {}", counted(task.items.len(), "item"), path.display()));
        Ok(())
    }
}
