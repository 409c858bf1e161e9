//! The commands that look at a server's jobs and workers, or steer a job.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use forthwith_proto::printable;
use forthwith_search::Ending;

use super::answer::{Answer, AnswerArgs};
use super::options::parse_time;
use super::output::{duration, note, print, print_json, rounded};
use super::{Exit, advice, mine, progress};
use crate::client::{Client, Job, JobState, ServerArgs, Worker};
use crate::error::Error;

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// List a server's jobs
    Jobs(ListArgs),
    /// List a server's workers
    Workers(ListArgs),
    /// Show how a job is doing
    Status {
        #[command(flatten)]
        job: JobArgs,
        /// Print one line of JSON
        #[arg(long)]
        json: bool,
    },
    /// Show a job's progress until it ends, and then its result. Ctrl-C leaves the job running
    Watch {
        #[command(flatten)]
        job: JobArgs,
        #[command(flatten)]
        answer: AnswerArgs,
    },
    /// Wait for a job's end, and print its result
    Result {
        #[command(flatten)]
        job: JobArgs,
        /// Print the best so far at once
        #[arg(long)]
        no_wait: bool,
        /// Of a job of `mine`: write the prior that it has learnt to this file
        #[arg(long, value_name = "FILE")]
        save_prior: Option<PathBuf>,
        #[command(flatten)]
        answer: AnswerArgs,
    },
    /// Stop a job, which keeps its best so far
    Cancel(JobArgs),
    /// Give a job more time. One that ran out, or was cancelled, continues
    Extend {
        #[command(flatten)]
        job: JobArgs,
        /// The time to add. Without it, the job has no limit
        #[arg(long, value_name = "TIME", value_parser = parse_time)]
        time: Option<Duration>,
    },
    /// Delete jobs that have ended, with their tasks and results
    Forget {
        /// The jobs' ids
        #[arg(value_name = "JOB", required = true)]
        ids: Vec<u64>,
        #[command(flatten)]
        server: ServerArgs,
    },
    /// Exit with status 0 if the server can take work. This needs no token
    Health {
        /// Exit with 0 whenever it answers, even while its disk is full. For supervisors that restart what fails
        #[arg(long)]
        alive: bool,
        #[command(flatten)]
        server: ServerArgs,
    },
}

#[derive(Debug, clap::Args)]
pub struct ListArgs {
    /// Print one line of JSON for each
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(Debug, clap::Args)]
pub struct JobArgs {
    /// The job's id
    #[arg(value_name = "JOB")]
    id: u64,
    #[command(flatten)]
    server: ServerArgs,
}

pub async fn run(command: Command) -> Result<Exit, Error> {
    match command {
        Command::Jobs(args) => list(&Client::connect(&args.server).await?.jobs().await?, args.json),
        Command::Workers(args) => list(&Client::connect(&args.server).await?.workers().await?, args.json),
        Command::Status { job, json } => list(&[Client::connect(&job.server).await?.status(job.id).await?], json),
        Command::Cancel(job) => list(&[Client::connect(&job.server).await?.cancel(job.id).await?], false),
        Command::Extend { job, time } => {
            list(&[Client::connect(&job.server).await?.extend(job.id, time).await?], false)
        }
        Command::Watch { job, answer } => {
            let client = Client::connect(&job.server).await?;
            progress::follow(&client, client.status(job.id).await?).await?;
            result(&client, job.id, false, &answer, None).await
        }
        Command::Result { job, no_wait, save_prior, answer } => {
            result(&Client::connect(&job.server).await?, job.id, no_wait, &answer, save_prior.as_deref()).await
        }
        Command::Forget { ids, server } => {
            let client = Client::connect(&server).await?;
            let mut exit = Exit::Success;
            for id in ids {
                match client.forget(id).await {
                    Err(error @ Error::Other(_)) => return Err(error),
                    forgotten => exit = exit.max(Exit::of(forgotten.map(|()| Exit::Success))),
                }
            }
            Ok(exit)
        }
        Command::Health { alive, server } => {
            let serving = Client::connect(&server).await?.serving().await?;
            print(if serving { "serving" } else { "not serving" }).map(|()| Exit::solved_if(serving || alive))
        }
    }
}

async fn result(
    client: &Client,
    id: u64,
    no_wait: bool,
    answer: &AnswerArgs,
    save_prior: Option<&Path>,
) -> Result<Exit, Error> {
    let report = if no_wait { client.result_so_far(id).await? } else { client.result(id).await? };
    if let Some(reply) = &report.reply {
        return print_json(reply).map(|()| Exit::Success);
    }
    if report.harvest.is_some() {
        mine::give(&report, answer.json, answer.csv.as_deref(), save_prior)?;
        answer.report.add(client, id, &report).await?;
        return Ok(Exit::solved_if(report.passed > 0));
    }
    if save_prior.is_some() {
        return Err(Error::BadInput(format!("--save-prior is for a job of `mine`, and job {id} is none")));
    }
    answer.give(&Answer::new(&report), false)?;
    answer.report.add(client, id, &report).await?;
    let job = client.status(id).await?;
    advice::advise_on_job(&job, &report);
    if report.ending == Ending::OutOfTime && report.passed < report.items {
        note(format!("{}:   or continue this job: coordinator extend {id} --time 10m", report.name));
    }
    Ok(Exit::solved_if(report.passed == report.items))
}

/// A line of a listing.
trait Row: serde::Serialize {
    const HEADINGS: &[&str];
    fn cells(&self) -> Vec<String>;
}

impl Row for Job {
    const HEADINGS: &[&str] = &["JOB", "NAME", "STRATEGY", "STATE", "BEST", "TIME", "WORKERS", "PROGRESS"];

    fn cells(&self) -> Vec<String> {
        let running = self.state() == JobState::Running;
        // A job can fail with a solution in hand, and then has no result.
        let solved = !running && self.state() != JobState::Failed && self.passed == self.items;
        let state = if solved { "solved" } else { self.state().name() };
        let progress = if running && self.note.is_empty() { progress::summary(self) } else { self.note.clone() };
        let (id, name, best) =
            (self.id.to_string(), printable(&self.name, 32), format!("{}/{}", self.passed, self.items));
        vec![
            id,
            name,
            self.strategy.clone(),
            state.into(),
            best,
            duration(self.seconds),
            self.workers.to_string(),
            progress,
        ]
    }
}

impl Row for Worker {
    const HEADINGS: &[&str] = &["WORKER", "NAME", "THREADS", "MEMORY", "VECTORS", "PROGRAMS/S", "LAST SEEN", "STATE"];

    fn cells(&self) -> Vec<String> {
        let state = match (&self.set_aside, self.connected, &self.trouble, self.job) {
            (Some(reason), ..) => format!("set aside: {reason}"),
            (_, false, ..) => "gone".into(),
            (_, _, Some(trouble), _) => format!("cannot report: {trouble}"),
            (.., Some(job)) => format!("on job {job}"),
            _ => "idle".into(),
        };
        vec![
            self.id.clone(),
            printable(&self.name, 32),
            self.threads.to_string(),
            ByteSize(self.memory).to_string(),
            self.instruction_set.clone(),
            rounded(self.programs_per_second),
            format!("{} ago", duration(self.seconds_since_contact)),
            state,
        ]
    }
}

fn list<R: Row>(rows: &[R], json: bool) -> Result<Exit, Error> {
    if json {
        return rows.iter().try_for_each(print_json).map(|()| Exit::Success);
    }
    let headings = R::HEADINGS.iter().map(|heading| heading.to_string()).collect();
    let lines: Vec<Vec<String>> = std::iter::once(headings).chain(rows.iter().map(R::cells)).collect();
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..R::HEADINGS.len()).map(width).collect();
    for line in &lines {
        let padded = line.iter().zip(&widths).map(|(cell, &width)| format!("{:width$}", printable(cell, 300)));
        print(padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(Exit::Success)
}

#[test]
fn a_job_is_listed_as_solved_only_when_it_has_ended_with_a_result() {
    let listed = |state: JobState| Job { state: state.into(), passed: 5, items: 5, ..Job::default() }.cells().remove(3);
    let states = [JobState::Running, JobState::Finished, JobState::Cancelled, JobState::Failed];
    assert_eq!(states.map(listed), ["running", "solved", "solved", "failed"]);
}
