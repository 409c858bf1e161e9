//! Runs searches on one thread with no coordinator, for profiling, and judges each answer on `check/` beside it.
//!
//!     cargo run --release -p forthwith-search --example solve -- SECONDS '{"strategy":"full"}' FILE.tst...
//!
//! The JSON holds fields of `Options`. Seconds are this thread's processor time where the system tells it, so a
//! busy machine changes little. With `STAGES=1`, each stage gets a line.

use std::error::Error;
use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use forthwith_forth::{Listing, ReadOptions, parse_tst, read_task};
use forthwith_search::{Ending, Engine, Options, Report, Search, Stop, Tally};

fn seconds_used(wall: Instant) -> f64 {
    let used = fs::read_to_string("/proc/thread-self/schedstat").ok();
    let nanoseconds = used.and_then(|text| text.split(' ').next()?.parse::<f64>().ok());
    nanoseconds.map_or_else(|| wall.elapsed().as_secs_f64(), |nanoseconds| nanoseconds / 1e9)
}

fn solve(mut search: Search, limit: f64) -> Report {
    let (engine, stop, wall) = (Engine::default(), Stop::default(), Instant::now());
    let start = seconds_used(wall);
    let now = || seconds_used(wall) - start;
    let (mut tally, mut ending) = (Tally::default(), Ending::Finished);
    while let Some(stage) = search.stage().cloned() {
        let (began, size, mut done, mut stride) = (now(), stage.size(), 0, 1);
        let Some(prepared) = engine.prepare(stage.clone(), &stop) else { break };
        let ready = now();
        while done < size && tally.solved_at.is_none() && now() < limit {
            let (before, end) = (now(), size.min(done + stride));
            stage.merge(&mut tally, prepared.run(done..end, &stop).unwrap_or_default());
            stride = if now() - before < 0.03 { stride * 2 } else { stride.div_ceil(2) };
            done = end;
        }
        if env::var_os("STAGES").is_some() {
            let (title, best) = (stage.title(), tally.top.first().map_or(0, |partial| partial.passed));
            eprintln!(
                "  {title}: {done}/{size}, prepare {:.3} s, run {:.3} s, best {best}",
                ready - began,
                now() - ready
            );
        }
        if done < size && tally.solved_at.is_none() {
            ending = Ending::OutOfTime;
            break;
        }
        search.advance(&std::mem::take(&mut tally));
    }
    let mut report = search.report(&tally, ending);
    report.seconds = now();
    report
}

fn verdict(report: &Report, task: &Path) -> Result<&'static str, Box<dyn Error>> {
    if report.passed < report.items {
        return Ok("unsolved");
    }
    let unseen = task.with_file_name("check").join(task.file_name().unwrap_or_default());
    let Ok(unseen) = fs::read_to_string(unseen) else { return Ok("fits") };
    let (items, (_, listing)) = (parse_tst(&unseen)?.items, Listing::parse(&report.program)?);
    Ok(if listing.interpreter(1_000_000).score(&items) == items.len() { "solved" } else { "overfit" })
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [seconds, options, files @ ..] = &arguments[..] else { return Err("usage: SECONDS OPTIONS FILE...".into()) };
    let (limit, options): (f64, Options) = (seconds.parse()?, serde_json::from_str(options)?);
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    for file in files {
        let task = read_task(&fs::read(file)?, file, &ReadOptions::default())?.task;
        let report = solve(Search::new(task, options.clone())?, limit);
        let (verdict, program) = (verdict(&report, Path::new(file))?, report.program.replace('\n', " "));
        let Report { name, seconds, passed, items, length, .. } = report;
        println!("{name:15} {verdict:9}{seconds:7.2} s {passed:4}/{items:<4}{length:4} bytes  {program}");
    }
    Ok(())
}
