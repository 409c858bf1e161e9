//! The `worker` program.

use std::time::Duration;
use std::{env, fs};

use bytesize::ByteSize;
use clap::Parser;
use forthwith_proto::{LogArgs, ServerArgs, parse_time, stop_signal};
use forthwith_search::{Engine, Options};
use forthwith_worker::{Error, Settings, Worker, available_memory};
use tracing::{info, warn};

const BAD_USAGE: u8 = 2;
const FAILURE: u8 = 3;

/// Searches the ranges that a Forthwith coordinator leases to it.
///
/// It waits for a coordinator that is not there yet, and comes back after any break. SIGTERM or Ctrl-C hands its
/// leases back and ends it.
#[derive(Parser)]
#[command(name = "worker", version, after_help = "Example:\n  worker --server http://127.0.0.1:7070")]
struct Args {
    #[command(flatten)]
    server: ServerArgs,
    /// Threads that search [default: one for each core that the process may use]
    #[arg(long, value_name = "N", env = "FORTHWITH_THREADS")]
    threads: Option<usize>,
    /// Take no stage that needs more memory than this [default: 2GiB, or less where its container has less]
    #[arg(long, value_name = "SIZE", env = "FORTHWITH_MEMORY")]
    memory: Option<ByteSize>,
    /// Exit with status 0 after this long without work, such as 5m
    #[arg(long, value_name = "TIME", env = "FORTHWITH_EXIT_WHEN_IDLE", value_parser = parse_time)]
    exit_when_idle: Option<Duration>,
    /// How `coordinator workers` lists it [default: the host's name and the process's id]
    #[arg(long, env = "FORTHWITH_NAME")]
    name: Option<String>,
    /// avx512, avx2, neon or portable [default: the fastest that the processor has]
    #[arg(long, value_name = "NAME")]
    instruction_set: Option<String>,
    #[command(flatten)]
    log: LogArgs,
}

fn default_name() -> String {
    let named = ["HOSTNAME", "COMPUTERNAME"].into_iter().find_map(|variable| env::var(variable).ok());
    let host = fs::read_to_string("/proc/sys/kernel/hostname").ok().or(named).unwrap_or("worker".into());
    format!("{}-{}", host.trim(), std::process::id())
}

/// A job that is submitted with the default should find a worker, unless the system would then end that worker.
fn memory(asked: Option<ByteSize>) -> u64 {
    let wanted = asked.map_or(Options::default().memory, |asked| asked.0);
    let Some(available) = available_memory().filter(|&available| available < wanted) else { return wanted };
    let room = ByteSize(available).to_string();
    if asked.is_some() {
        warn!(room, "--memory is more than this process is allowed, so the system may end it");
        return wanted;
    }
    warn!(room, "this process is allowed little memory, so it takes only jobs with a --memory that fits");
    available
}

fn engine(instruction_set: Option<&str>) -> Result<Engine, String> {
    let Some(name) = instruction_set else { return Ok(Engine::default()) };
    Engine::with_instruction_set(name).ok_or_else(|| {
        format!("--instruction-set {name}: this processor has {}", Engine::instruction_sets().join(", "))
    })
}

/// An error comes with its exit status.
async fn run(args: Args) -> Result<(), (u8, String)> {
    let stop = stop_signal().map_err(|error| (FAILURE, format!("cannot handle signals: {error}")))?;
    let link = args.server.link().map_err(|error| (BAD_USAGE, error.to_string()))?;
    let engine = engine(args.instruction_set.as_deref()).map_err(|message| (BAD_USAGE, message))?;
    let name = args.name.unwrap_or_else(default_name);
    let failed = |error: Error| (if matches!(error, Error::Threads) { BAD_USAGE } else { FAILURE }, error.to_string());
    let worker =
        Worker::new(Settings { name, threads: args.threads, memory: memory(args.memory), engine }).map_err(failed)?;
    let activity = worker.activity();
    let idle = async {
        activity.idle_for(args.exit_when_idle?).await;
        info!("exiting, since there has been no work");
        Some(())
    };
    tokio::select! {
        Some(()) = idle => Ok(()),
        error = worker.work(link) => Err(failed(error)),
        () = stop => Ok(()),
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let args = Args::parse();
    args.log.start();
    let status = run(args).await.map_or_else(
        |(status, message)| {
            eprintln!("error: {message}");
            status
        },
        |()| 0,
    );
    // Dropping the runtime would wait for a look-up of the server's name. Exiting closes the connection, and that
    // hands back the leases.
    std::process::exit(status.into())
}
