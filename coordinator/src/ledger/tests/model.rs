//! A stand-in for the engine, so that a range of any length is tallied at once. Its stages are those of a real full
//! search, and its tallies pass the real check. Any number that is skipped or counted twice changes their sum.

use std::ops::Range;
use std::sync::LazyLock;

use forthwith_forth::{Item, Listing, Program, Task};
use forthwith_search::{Ending, Options, Report, Search, Stage, Strategy, Tally};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ITEMS: usize = 6;

/// With `x * x + 1` wanted, the last is a solution.
const PROGRAMS: [&str; 8] = ["++", "DUP *", "DUP +", "NEG ++", "DUP + ++", "++ DUP *", "0> ++", "DUP * ++"];

static PARSED: LazyLock<Vec<Program>> =
    LazyLock::new(|| PROGRAMS.map(|text| Listing::parse(&format!(": F {text} ;")).unwrap().1.program).to_vec());

pub fn task(name: &str) -> Task {
    let item = |x: i32| Item { inputs: vec![x], outputs: vec![x * x + 1], line: (x + 3) as u32 };
    Task { name: name.into(), comment: String::new(), items: (-2..).take(ITEMS).map(item).collect() }
}

/// A rising sequence of random steps, which the default search cannot solve.
pub fn noise(name: &str) -> Task {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut term = 0;
    let item = |n: i32| {
        term += random.random_range(1..4 + 2 * n);
        Item { inputs: vec![n], outputs: vec![term], line: n as u32 + 1 }
    };
    Task { name: name.into(), comment: String::new(), items: (0..30).map(item).collect() }
}

/// The default search, for so many seconds of one core.
pub fn with_effort(seconds: f64) -> Options {
    let mut options = Options::default();
    options.effort = Some(seconds);
    options
}

/// With `keep_going` no stage stops at a solution.
pub fn options(max_len: usize, keep_going: bool) -> Options {
    let mut options = Options::default();
    (options.strategy, options.max_len, options.keep_going) = (Strategy::Full, Some(max_len), keep_going);
    (options.top, options.prune) = (3, false);
    options
}

/// Where a stage has its solutions. One that is small has none.
pub fn solutions(size: u64) -> Vec<u64> {
    if size < 200 { Vec::new() } else { vec![size / 2, size / 4 * 3] }
}

pub fn solved(stage: &Stage, number: u64) -> Tally {
    Tally { top: vec![stage.measure(PARSED[PARSED.len() - 1].clone())], solved_at: Some(number), ..Tally::default() }
}

pub fn tally(stage: &Stage, size: u64, range: Range<u64>) -> Tally {
    let partials = &PARSED[..PARSED.len() - 1];
    if let Some(number) = solutions(size).into_iter().find(|number| range.contains(number)) {
        let solved = solved(stage, number);
        if stage.check(&range, &solved).is_ok() {
            return solved;
        }
    }
    let below = |number: u64| 1000 * number + number.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 997;
    let mut histogram = vec![0; ITEMS + 1];
    (histogram[0], histogram[1]) = (below(range.end) - below(range.start), range.end - range.start);
    let mut tally = Tally { programs: histogram.iter().sum(), histogram, ..Tally::default() };
    for (index, program) in (0..).zip(partials).filter(|(index, _)| range.contains(&(size * index / 7))) {
        let (top, counters) = (vec![stage.measure(program.clone())], vec![1 << index]);
        stage.merge(&mut tally, Tally { top, counters, ..Tally::default() });
    }
    tally
}

/// A wrong tally that only a second worker can tell from the right one.
pub fn falsify(mut tally: Tally) -> Tally {
    tally.histogram.resize(ITEMS + 1, 0);
    tally.histogram[2] += 1;
    tally.programs += 1;
    tally
}

/// What the search finds with no ledger at all.
pub fn undisturbed(task: Task, options: Options) -> Report {
    let mut search = Search::new(task, options).unwrap();
    while let Some(stage) = search.stage().cloned() {
        search.advance(&tally(&stage, stage.size(), 0..stage.size()));
    }
    search.report(&Tally::default(), Ending::Finished)
}
