//! Learns the initial frequency tables from Forthwith's own answers, as the example `solve` prints them.
//!
//!     python3 tst/drills.py drills
//!     cargo run --release -p forthwith-search --example solve -- 2.5 '{}' {drills,tst/beyond,tst/fresh}/*.tst > answers
//!     cargo run -p forthwith-search --example learn < answers > initial.tsv && mv initial.tsv search/src/evolution/
//!
//! Operands are left out: which constants a task needs says nothing about the next.

use std::error::Error;
use std::io;

use forthwith_forth::Listing;
use forthwith_search::Tables;

/// Longer answers juggle more cells than any program that sampling can reach, and would teach the wrong words.
const LONGEST: usize = 16;

fn main() -> Result<(), Box<dyn Error>> {
    let mut answers = Vec::new();
    for line in io::stdin().lines() {
        let line = line?;
        let (head, program) = line.split_once(" bytes ").ok_or("a line has no program")?;
        if head.contains(" solved ") || head.contains(" fits ") {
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
