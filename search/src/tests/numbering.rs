//! Holds [`ENGINE_VERSION`] to its meaning. Workers of one version share a job, and a saved search continues under
//! it, so whatever changes a stage, a range's tally or a search's saved state must change the version too.
//!
//! `numbering.tsv` has the digests of some small searches. After raising the version, write it again:
//!
//! ```text
//! FORTHWITH_RECORD=1 cargo test -p forthwith-search numbering
//! ```

use std::{env, fs};

use forthwith_language::{Item, Task};
use serde::Serialize;

use crate::testing::{items_of, listing};
use crate::{Budget, ENGINE_VERSION, Engine, Options, Search, Stop, Strategy, Tally};

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/tests/numbering.tsv");
const COMMAND: &str = "FORTHWITH_RECORD=1 cargo test -p forthwith-search numbering";
/// A whole stage's tally does not show which number stands for which programs. Those of its pieces do.
const PIECES: u64 = 5;

/// FNV-1a, over the form in which values are sent and saved.
struct Digest(u64);

impl Digest {
    fn new() -> Digest {
        Digest(0xcbf2_9ce4_8422_2325)
    }

    fn add(&mut self, value: &impl Serialize) {
        for byte in postcard::to_stdvec(value).unwrap() {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }
}

fn row(name: &str, items: Vec<Item>, options: Options) -> String {
    let mut search = Search::new(Task { name: "F".into(), comment: String::new(), items }, options).unwrap();
    let engine = Engine::default();
    let stop = Stop::default();
    let [mut stages, mut tallies, mut states] = std::array::from_fn(|_| Digest::new());
    while let Some(stage) = search.stage().cloned() {
        stages.add(&(&stage, stage.size()));
        let prepared = engine.prepare(stage.clone(), &stop).unwrap();
        let mut merged = Tally::default();
        for piece in 0..PIECES {
            let range = stage.size() * piece / PIECES..stage.size() * (piece + 1) / PIECES;
            let tally = prepared.run(range, &stop).unwrap();
            tallies.add(&tally);
            stage.merge(&mut merged, tally);
        }
        search.advance(&merged);
        states.add(&search);
    }
    format!("{name}\t{:016x}\t{:016x}\t{:016x}", stages.0, tallies.0, states.0)
}

/// Searches that between them use every engine, each with something to find.
fn rows() -> Vec<String> {
    let options = |strategy, effort| {
        Options::default().changed(|options| {
            options.strategy = strategy;
            options.effort = Some(effort);
            options.top = 20;
            options.evolution.full_length = Some(3);
            options.evolution.budget = Some(Budget::Programs(4_000));
            options.evolution.quality_programs = 1_000;
        })
    };
    let of = |f: fn(i32) -> i32| items_of((1..25).map(|x| x * x - 7 * x + 13), f);
    let branch = || of(|x| if x > 20 { x * 7 } else { x * x });
    let lucas = |n| (0..n).fold((2, 1), |(a, b), _| (b, a + b)).0;
    let auto = || options(Strategy::Auto, 0.4);
    let start = Some(listing("DUP DUP + + DUP DUP + + ++ ++ --"));
    let mut rows = vec![
        row("formula", of(|x| (x * x + 1000) / 7), auto()),
        row("branch", branch(), auto()),
        row("loop", of(|x| x.count_ones() as i32), auto()),
        row("recurrence", items_of(0..30, lucas), auto()),
        row("shortening", of(|x| 9 * x + 1), auto().changed(|options| options.start = start)),
    ];
    use Strategy::*;
    for strategy in [Full, Random, Markov, Words, Genes, Split] {
        rows.push(row(&format!("{strategy:?}").to_lowercase(), branch(), options(strategy, 0.1)));
    }
    rows
}

#[test]
fn the_engine_version_changes_whenever_the_numbering_does() {
    let mut lines = vec![format!("version {ENGINE_VERSION}\tstages\ttallies\tsaved states")];
    lines.extend(rows());
    let recorded = fs::read_to_string(RECORD).unwrap_or_default();
    let recorded: Vec<&str> = recorded.lines().collect();
    if recorded.first() == Some(&lines[0].as_str()) {
        assert_eq!(lines, recorded, "these searches have changed. Raise ENGINE_VERSION, and then run: {COMMAND}");
    } else {
        assert!(env::var_os("FORTHWITH_RECORD").is_some(), "version {ENGINE_VERSION} is not recorded. Run: {COMMAND}");
        fs::write(RECORD, lines.join("\n") + "\n").unwrap();
    }
}
