//! The `submit` command: its flags, and the tasks that it is given.

use std::path::PathBuf;

use forthwith_forth::Reading;
use forthwith_search::{Options, Strategy};
use forthwith_standard::Dialect;

use super::answer::AnswerArgs;
use super::evolution::EvolutionArgs;
use super::input::{self, ReadArgs};
use super::options::{SearchArgs, strategy_parser};
use super::oracle::{self, OracleArgs};
use super::programs::{DialectArgs, shuffle_as_task, shuffle_in_standard_words};
use super::{Exit, batch};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  coordinator submit tst/FIB.tst --check tst/check/FIB.tst
  coordinator submit measurements.csv --outputs 2 --time 10m
  coordinator submit --sequence \"2, 6, 12, 20, 30, 42, 56, 72\" --offset 1
  coordinator submit --oracle ./black-box --inputs 2 --range=-50..50
  coordinator submit tst/GCD_0.tst tst/GCD.tst tst/LCM.tst       each may build on the last
  coordinator submit tst/ABS.tst --strategy full --words \"DUP 0< IF NEG 0>\" --json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct SubmitArgs {
    /// Tasks: .tst files, tables, workbooks, sequences or pasted examples, or folders of tasks; - reads standard input
    #[arg(value_name = "FILE", required_unless_present_any = ["sequence", "effect", "oracle"])]
    files: Vec<PathBuf>,
    /// A task given as the terms of a sequence, such as "0, 1, 1, 2, 3, 5"
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    sequence: Option<String>,
    /// A task given as a stack effect, such as "( a b c -- c a b )". With --dialect standard, in standard words
    #[arg(long, value_name = "EFFECT", allow_hyphen_values = true, conflicts_with_all = ["files", "sequence"])]
    effect: Option<String>,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = strategy_parser())]
    strategy: Strategy,
    /// The items are all that matters: always give a program, however little it explains, and keep shortening it
    #[arg(long)]
    whole_domain: bool,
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
    pub unrelated: bool,
    /// With a server: print each job's id and return; `result JOB` waits for its end
    #[arg(long, conflicts_with_all = ["csv", "report"])]
    pub detach: bool,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub answer: AnswerArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    pub oracle: OracleArgs,
    #[command(flatten)]
    dialect: DialectArgs,
    #[command(flatten)]
    pub evolution: EvolutionArgs,
}

impl SubmitArgs {
    fn options(&self) -> Result<Options, Error> {
        let mut options = self.search.options()?;
        (options.strategy, options.keep_going, options.prune) = (self.strategy, self.keep_going, !self.no_prune);
        options.whole_domain = self.whole_domain;
        options.evolution = self.evolution.options(self.strategy, self.dialect, &mut options.without)?;
        if self.keep_going && self.strategy != Strategy::Full {
            return Err(Error::BadInput("--keep-going needs --strategy full".into()));
        }
        if self.detach && self.search.place.server.url().is_none() {
            return Err(Error::BadInput("--detach needs a server: give --server URL, or set FORTHWITH_SERVER".into()));
        }
        options.validate().map_err(Error::BadInput)?;
        Ok(options)
    }

    /// The tasks that can be searched, each with its place for messages. The others are reported at once.
    fn tasks(&self) -> (Vec<(String, Reading)>, Exit) {
        let files = self.files.iter().flat_map(|path| match input::task_files(path) {
            Ok(files) => files.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        });
        let files = files.map(|file| file.and_then(|path| Ok((input::place(&path), self.read.reading(&path)?))));
        let sequence = self.sequence.iter().map(|text| Ok(("--sequence".into(), self.read.sequence(text)?)));
        let effect = self.effect.iter().map(|text| Ok(("--effect".into(), shuffle_as_task(text)?)));
        let (mut tasks, mut exit) = (Vec::new(), Exit::Success);
        for read in files.chain(sequence).chain(effect) {
            exit = exit.max(Exit::of(read.and_then(|(place, reading)| {
                reading.task.signature().map_err(|error| Error::BadInput(format!("{place}: {error}")))?;
                tasks.push((place, reading));
                Ok(Exit::Success)
            })));
        }
        (tasks, exit)
    }
}

pub async fn submit(args: SubmitArgs) -> Result<Exit, Error> {
    if let (Some(effect), Some(Dialect::Standard)) = (&args.effect, args.dialect.dialect) {
        return shuffle_in_standard_words(effect, args.answer.json);
    }
    let options = args.options()?;
    if let Some(command) = &args.oracle.oracle {
        return oracle::submit(&args, command, options).await;
    }
    let (tasks, exit) = args.tasks();
    if args.check.is_some() && tasks.len() > 1 {
        return Err(Error::BadInput(format!("--check judges one task, and {} are given", tasks.len())));
    }
    let unseen = args.check.as_deref().map(|path| args.read.task(path)).transpose()?;
    if tasks.is_empty() {
        return Ok(exit);
    }
    batch::solve_all(args, options, tasks, unseen).await.map(|worst| exit.max(worst))
}
