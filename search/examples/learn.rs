//! Learns the initial frequency tables from Forthwith's own answers, which it reads as `--json` lines.
//!
//!     coordinator submit tst/beyond tst/fresh --unrelated --time 5s --json |
//!         cargo run -p forthwith-search --example learn > initial.tsv && mv initial.tsv search/src/evolution/
//!
//! Operands are left out: which constants a task needs says nothing about the next.

use std::error::Error;
use std::io;

use forthwith_forth::Listing;
use forthwith_search::{Report, Tables};

/// Longer answers juggle more cells than any program that sampling can reach, and would teach the wrong words.
const LONGEST: usize = 24;

fn main() -> Result<(), Box<dyn Error>> {
    let mut answers = Vec::new();
    for line in io::stdin().lines() {
        let report: Report = serde_json::from_str(&line?)?;
        if report.status == "solved" && report.length <= LONGEST {
            answers.push(Listing::parse(&report.program)?.1);
        }
    }
    let Tables { words, pairs, triples, starts, .. } = Tables::learn(&answers);
    let sections = [words, pairs, triples, starts]
        .map(|counts| counts.iter().map(|(key, count)| format!("{count}\t{key}\n")).collect::<String>());
    print!("{}", sections.join("\n"));
    eprintln!("learnt from {} answers", answers.len());
    Ok(())
}
