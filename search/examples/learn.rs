//! Learns the initial frequency tables from Forthwith's own answers, as the scoreboard saves them.
//!
//!     python3 tst/drills.py drills
//!     cargo run --release --bin scoreboard -- run drills tst/beyond tst/fresh --time 2.5s --save answers.jsonl
//!     cargo run -p forthwith-search --example learn < answers.jsonl > initial.tsv && mv initial.tsv search/evolution/src/
//!
//! Operands are left out: which constants a task needs says nothing about the next.

use std::error::Error;
use std::io;

use forthwith_forth::Listing;
use forthwith_search::Tables;
use serde_json::Value;

/// Longer answers juggle more cells than any program that sampling can reach, and would teach the wrong words.
const LONGEST: usize = 16;

fn main() -> Result<(), Box<dyn Error>> {
    let mut answers = Vec::new();
    for line in io::stdin().lines() {
        let outcome: Value = serde_json::from_str(&line?)?;
        if outcome["verdict"] == "solved" {
            let program = outcome["program"].as_str().ok_or("a solved task has no program")?;
            answers.extend(Some(Listing::parse(program)?.1).filter(|answer| answer.length() <= LONGEST));
        }
    }
    let Tables { words, pairs, triples, starts, .. } = Tables::learn(&answers);
    let sections = [words, pairs, triples, starts]
        .map(|counts| counts.iter().map(|(key, count)| format!("{count}\t{key}\n")).collect::<String>());
    print!("{}", sections.join("\n"));
    eprintln!("learnt from {} answers", answers.len());
    Ok(())
}
