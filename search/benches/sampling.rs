//! How many valid programs of 8 to 14 bytes one thread samples and scores, against what the baseline enumerates.
//!
//!     cargo bench -p forthwith-search --bench sampling

#[path = "speed/baseline.rs"]
mod baseline;

use std::time::Instant;

use forthwith_forth::{Task, parse_tst};
use forthwith_search::{Budget, Engine, Options, Refinement, Search, Stop, Strategy, Tally};

/// Tasks that sampling does not solve at once, with the length that the baseline enumerates. Its rate falls with
/// each length, so a short one flatters it.
const TASKS: [(&str, usize); 3] = [("FIB", 6), ("BINOM", 5), ("DIGITK", 5)];
const PROGRAMS: u64 = 8_000_000;

fn baseline_rate(task: &Task, length: usize) -> f64 {
    let items: Vec<_> = task.items.iter().map(|item| (item.inputs.clone(), item.outputs.clone())).collect();
    let start = Instant::now();
    let programs: u64 = baseline::histogram(&items, length, false).iter().sum();
    programs as f64 / start.elapsed().as_secs_f64()
}

/// Over the eight cycles of a base step, with the time to count and prepare their tables. Its full search is left
/// out, and no length is retired.
fn sampling_rate(task: Task) -> f64 {
    let mut options = Options::default();
    options.strategy = Strategy::Base;
    options.evolution.budget = Some(Budget::Programs(PROGRAMS));
    options.evolution.without.push(Refinement::Saturation);
    let mut search = Search::new(task, options).expect("a search");
    let (engine, stop, start, mut programs) = (Engine::default(), Stop::default(), Instant::now(), 0);
    while let Some(stage) = search.stage().cloned() {
        let run = || engine.prepare(stage.clone(), &stop)?.run(0..stage.size(), &stop);
        let tally = if stage.draws() > 0 { run().expect("not stopped") } else { Tally::default() };
        programs += tally.programs;
        search.advance(&tally);
    }
    programs as f64 / start.elapsed().as_secs_f64()
}

fn main() {
    for (name, length) in TASKS {
        let text = std::fs::read_to_string(format!("{}/../tst/{name}.tst", env!("CARGO_MANIFEST_DIR")));
        let task = parse_tst(&text.expect("the suites are beside this package")).expect("a task");
        let (items, baseline, sampling) = (task.items.len(), baseline_rate(&task, length), sampling_rate(task));
        let (ratio, baseline, sampling) = (sampling / baseline, baseline / 1e6, sampling / 1e6);
        println!("{name:8}{items:4} items {sampling:6.2} M programs/s, {ratio:.1} times the baseline's {baseline:.2}");
    }
}
