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
    let mut watch = client.watch(job.id);
    let mut progress = Progress::new();
    let began_unsolved = job.passed < job.items;
    let mut last = job;
    while let Some(job) = watch.next().await? {
        if job.state() == JobState::Running {
            progress.show(&job);
            if began_unsolved && job.passed == job.items && progress.is_time_to_explain() {
                // The final result follows, whatever becomes of this request.
                client.result_so_far(job.id).await.iter().for_each(|report| progress.explain(report));
            }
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
    next_explanation: Duration,
    formula: String,
}

impl Progress {
    fn new() -> Progress {
        Progress {
            began: Instant::now(),
            bar: None,
            next_line: FIRST_LINE,
            note: String::new(),
            next_explanation: if io::stderr().is_terminal() { FIRST_SHOWN } else { FIRST_LINE },
            formula: String::new(),
        }
    }

    fn say(&self, line: &str) {
        self.bar.as_ref().map_or_else(|| note(line), |bar| bar.suspend(|| note(line)));
    }

    fn is_time_to_explain(&mut self) -> bool {
        let elapsed = self.began.elapsed();
        let is_time = elapsed >= self.next_explanation;
        if is_time {
            self.next_explanation = elapsed + elapsed.clamp(FIRST_LINE, LONGEST_PAUSE);
        }
        is_time
    }

    /// Shows an explanation that is new, while its program is still being shortened.
    fn explain(&mut self, report: &Report) {
        let Some(explanation) = report.explanation.as_ref().filter(|new| new.formula != self.formula) else { return };
        self.formula.clone_from(&explanation.formula);
        self.say(&format!("{}: found, and still shortening:", printable(&report.name, 24)));
        self.formula.lines().for_each(|line| self.say(&format!("  {line}")));
    }

    fn show(&mut self, job: &Job) {
        let (elapsed, name) = (self.began.elapsed(), printable(&job.name, 24));
        if elapsed < FIRST_SHOWN {
            return;
        }
        if job.note != self.note {
            self.note.clone_from(&job.note);
            if !job.note.is_empty() {
                self.say(&format!("{name}: {}", job.note));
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
