//! Follows a job: a bar on a terminal, and a plain line now and then elsewhere.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use forthwith_proto::printable;
use forthwith_search::Report;
use indicatif::{ProgressBar, ProgressStyle};

use super::interrupt::Interrupt;
use super::output::{duration, note, rounded};
use crate::client::{Client, Job, JobState};
use crate::error::Error;

const BAR_UNITS: u64 = 1_000;
/// A quick search shows no progress at all.
const FIRST_SHOWN: Duration = Duration::from_millis(300);
const FIRST_LINE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Shows a job's progress until its end, which it returns.
pub async fn follow(client: &Client, job: Job) -> Result<Job, Error> {
    let (mut watch, mut progress, mut last) = (client.watch(job.id), Progress::new(), job);
    while let Some(job) = watch.next().await? {
        if job.state() == JobState::Running {
            progress.show(&job);
        }
        last = job;
    }
    Ok(last)
}

/// Follows a job that this process started, and gives its result. Ctrl-C cancels the job, which keeps its best so
/// far; a second one gives up waiting for that.
pub async fn see_through(client: &Client, job: Job, interrupt: &mut Interrupt) -> Result<Report, Error> {
    let id = job.id;
    tokio::select! {
        report = async { follow(client, job).await?; client.result(id).await } => return report,
        come = interrupt.wait() => come?,
    }
    let mut second = Interrupt::default();
    tokio::select! {
        report = async { client.cancel(id).await?; client.result(id).await } => report,
        come = second.wait() => come.and(Err(Error::Other(format!("stopped before job {id} was cancelled")))),
    }
}

/// What a running job is doing, in one line.
pub fn summary(job: &Job) -> String {
    format!("{}, {:.0}%, {}", printable(&job.stage, 60), job.stage_done * 100.0, pace(job))
}

fn pace(job: &Job) -> String {
    let left = job.stage_seconds_left.map(|seconds| format!(", {} left", duration(seconds))).unwrap_or_default();
    format!("{} programs/s{left}, best {}/{}", rounded(job.programs_per_second), job.passed, job.items)
}

struct Progress {
    began: Instant,
    bar: Option<ProgressBar>,
    next_line: Duration,
    note: String,
}

impl Progress {
    fn new() -> Progress {
        Progress { began: Instant::now(), bar: None, next_line: FIRST_LINE, note: String::new() }
    }

    fn show(&mut self, job: &Job) {
        let (elapsed, name) = (self.began.elapsed(), printable(&job.name, 24));
        if elapsed < FIRST_SHOWN {
            return;
        }
        if job.note != self.note {
            self.note.clone_from(&job.note);
            if !job.note.is_empty() {
                let say = || note(format!("{name}: {}", job.note));
                self.bar.as_ref().map_or_else(say, |bar| bar.suspend(say));
            }
        }
        if io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb") {
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{prefix} [{bar:12}] {percent:>3}% {wide_msg}");
                let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
                ProgressBar::new(BAR_UNITS).with_style(style)
            });
            bar.set_prefix(format!("{name}: {}", printable(&job.stage, 28)));
            bar.set_message(pace(job));
            bar.set_position((job.stage_done * BAR_UNITS as f64) as u64);
        } else if elapsed >= self.next_line {
            self.next_line = elapsed + elapsed.min(LONGEST_PAUSE);
            note(format!("{name}: {}: {}", duration(job.seconds), summary(job)));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
