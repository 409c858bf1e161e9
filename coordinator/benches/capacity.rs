//! How much one coordinator can feed, over real gRPC on loopback.
//!
//!     cargo build --release && cargo bench --bench capacity [-- leases | idle | workers]
//!
//! `leases` connects 1,000 stand-in workers that report at once, and counts the completions that are acknowledged
//! from a store on disk. `idle` does the same with 100 that work, alone and among 1,000 and 10,000: the others have too
//! little memory for the job, and wait. `workers` times one search on two local threads and on two worker processes.

#[path = "../tests/cluster/processes.rs"]
mod processes;

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs};

use bytes::Bytes;
use forthwith_forth::parse_tst;
use forthwith_proto::encode;
use forthwith_proto::v1::jobs_client::JobsClient;
use forthwith_proto::v1::leases_client::LeasesClient;
use forthwith_proto::v1::report_request::Outcome;
use forthwith_proto::v1::{AskRequest, HeartbeatRequest, JoinRequest, Pace, ReportRequest, SubmitRequest, ask_reply};
use forthwith_search::{ENGINE_VERSION, Engine, Options, Search, Stop, Strategy, Tally};
use processes::{Server, coordinator, json_lines, search_lasting, wait_for};
use serde_json::Value;
use tokio::task::JoinSet;

type Failure = Box<dyn Error + Send + Sync>;

const BETWEEN_HEARTBEATS: Duration = Duration::from_millis(7_500);
const WARM_UP: Duration = Duration::from_secs(3);
const MEASURED: Duration = Duration::from_secs(10);

/// The real tally of a short length, with a full list of partial programs. It passes the check of any length.
fn real_tally(mut search: Search) -> Result<Tally, Failure> {
    let stop = Stop::default();
    loop {
        let stage = search.stage().ok_or("no length fills the list")?.clone();
        let prepared = Engine::default().prepare(stage.clone(), &stop);
        let tally = prepared.and_then(|prepared| prepared.run(0..stage.size(), &stop)).ok_or("stopped")?;
        if tally.top.len() == Options::default().top {
            return Ok(tally);
        }
        search.advance(&Tally::default());
    }
}

async fn stand_in(url: String, join: JoinRequest, tally: Bytes, completed: Arc<AtomicU64>) -> Result<(), Failure> {
    let (worker, mut client) = (join.worker, LeasesClient::new(tonic::transport::Endpoint::new(url)?.connect().await?));
    let mut notices = client.join(join).await?.into_inner();
    tokio::spawn(async move { while let Ok(Some(_)) = notices.message().await {} });
    let mut beating = client.clone();
    tokio::spawn(async move {
        while beating.heartbeat(HeartbeatRequest { worker, ..Default::default() }).await.is_ok() {
            tokio::time::sleep(BETWEEN_HEARTBEATS).await;
        }
    });
    let (mut stages, mut pace) = (Vec::new(), None);
    for lease in 1.. {
        let reply = client.ask(AskRequest { worker, lease, stages: stages.clone(), pace }).await?;
        let Some(ask_reply::Kind::Lease(given)) = reply.into_inner().kind else { continue };
        let (job, stage, start, end) = (given.job, given.stage, given.start, given.end);
        (stages, pace) =
            (vec![stage], Some(Pace { lease, job, stage, end, numbers_per_second: 8.0, ..Pace::default() }));
        let report =
            ReportRequest { worker, lease, job, stage, start, end, outcome: Some(Outcome::Tally(tally.clone())) };
        completed.fetch_add(client.report(report).await?.get_ref().counted.into(), Ordering::Relaxed);
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn completions(working: u64, connected: u64) -> Result<(), Failure> {
    rlimit::increase_nofile_limit(4 * connected)?;
    let (task, mut options) = (parse_tst(include_str!("../../tst/FIB.tst"))?, Options::default());
    (options.strategy, options.max_len, options.prune) = (Strategy::Full, Some(14), false);
    let tally = Bytes::from(encode(&real_tally(Search::new(task.clone(), options.clone())?)?));
    // The system's folder for temporary files may be in memory, where a commit costs nothing.
    let state = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let server = Server::start(state.path(), &[]);
    JobsClient::new(tonic::transport::Endpoint::new(server.url.clone())?.connect().await?)
        .submit(SubmitRequest::new(task, &options))
        .await?;

    let (engine_version, known_search) = (ENGINE_VERSION, Engine::default().known_search());
    let (completed, mut stand_ins) = (Arc::new(AtomicU64::new(0)), JoinSet::new());
    // Those that work come last, and all in small groups, so that no connection is refused.
    for worker in (0..connected).rev() {
        let memory = if worker < working { u64::MAX } else { 1 };
        let join = JoinRequest { worker, threads: 8, memory, engine_version, known_search, ..Default::default() };
        stand_ins.spawn(stand_in(server.url.clone(), join, tally.clone(), completed.clone()));
        if worker % 50 == 0 {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }
    tokio::time::sleep(WARM_UP).await;
    let (start, before) = (Instant::now(), completed.load(Ordering::Relaxed));
    tokio::time::sleep(MEASURED).await;
    let rate = (completed.load(Ordering::Relaxed) - before) as f64 / start.elapsed().as_secs_f64();
    stand_ins.try_join_next().transpose()?.transpose()?;

    let is_connected = |worker: &&Value| worker["connected"] == true && worker["set_aside"].is_null();
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.child.id())).unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown on this system");
    println!("stand-in workers connected     {}", server.json(&["workers"]).iter().filter(is_connected).count());
    println!("of which work                  {working}");
    println!("bytes in each tally            {}", tally.len());
    println!("durable completions a second   {rate:.0}");
    println!("the coordinator's peak memory  {}", peak.trim());
    Ok(())
}

fn workers() -> Result<(), Failure> {
    let (folder, state) = (tempfile::tempdir()?, tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?);
    let (search, _) = search_lasting(&folder, 6.0, "7");
    let search: Vec<_> = search.iter().map(String::as_str).collect();
    let server = Server::start(state.path(), &[]);
    let _workers = [server.worker(&[]), server.worker(&[])];
    wait_for("two workers", || (server.json(&["workers"]).len() == 2).then_some(()));

    let seconds = |results: Vec<Value>| results[0]["seconds"].as_f64().ok_or("a result has no time");
    let (mut threads, mut processes) = (0.0, 0.0);
    for _ in 0..3 {
        let local = seconds(json_lines(&coordinator(&search).args(["--threads", "2", "--json"]).output()?))?;
        let remote = seconds(server.json(&search))?;
        println!("two local threads {local:.2} s, two worker processes {remote:.2} s");
        (threads, processes) = (threads + local, processes + remote);
    }
    println!("the processes reach {:.1}% of the threads' rate", 100.0 * threads / processes);
    Ok(())
}

fn main() -> Result<(), Failure> {
    let named: Vec<String> = env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(_, fn() -> _); 3] = [
        ("leases", || completions(1_000, 1_000)),
        ("idle", || [100, 1_000, 10_000].into_iter().try_for_each(|connected| completions(100, connected))),
        ("workers", workers),
    ];
    let mut chosen = parts.into_iter().filter(|(name, _)| named.is_empty() || named.iter().any(|named| named == name));
    chosen.try_for_each(|(_, part)| part())
}
