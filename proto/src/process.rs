//! What the coordinator's and the worker's processes share: logs, signals, panics, and others' text.

use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

// The log goes to standard error.
#[derive(Clone, Debug, clap::Args)]
pub struct LogArgs {
    /// The form of the log's lines
    #[arg(long, value_name = "FORMAT", env = "FORTHWITH_LOG_FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// The least that is logged: error, warn, info or debug
    #[arg(long, value_name = "LEVEL", env = "FORTHWITH_LOG_LEVEL", default_value = "info")]
    log_level: Level,
}

impl LogArgs {
    /// Starts the log. Libraries add only their warnings, since their details could hold a request's headers.
    pub fn start(&self) {
        let ours = ["coordinator", "worker", "forthwith"].map(|target| (target, self.log_level));
        let registry = tracing_subscriber::registry()
            .with(Targets::new().with_targets(ours).with_default(self.log_level.min(Level::WARN)));
        let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).with_target(false);
        match self.log_format {
            LogFormat::Text => registry.with(lines.with_ansi(io::stderr().is_terminal())).init(),
            LogFormat::Json => registry.with(lines.json().flatten_event(true)).init(),
        }
    }
}

/// Handles SIGTERM and Ctrl-C from now on, as a container's first process must. The future ends at the first.
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let (mut terminate, mut interrupt) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?)
    };
    #[cfg(windows)]
    let (mut terminate, mut interrupt) = (tokio::signal::windows::ctrl_close()?, tokio::signal::windows::ctrl_c()?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// Turns a panic into its message. The caller must discard whatever `work` was changing.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("a fault in Forthwith: {}", message.unwrap_or("no message"))
    })
}

/// Another's text as a log or a terminal may show it: at most `limit` characters, and no control characters.
pub fn printable(text: &str, limit: usize) -> String {
    text.chars().take(limit).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect()
}

/// A time above zero, as `90s`, `1h30m` or a bare number of seconds.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = seconds.or_else(|| humantime::parse_duration(text).ok()).filter(|time| !time.is_zero());
    time.ok_or_else(|| "a time is above zero, and written as 30s, 10m or 1h30m".into())
}
