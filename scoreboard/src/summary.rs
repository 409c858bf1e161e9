//! The totals of a run, suite by suite.

use std::collections::BTreeMap;

use crate::outcome::{Outcome, Verdict};
use crate::table::{median, table};

const HEADS: [&str; 10] =
    ["Suite", "Tasks", "Solved", "Overfit, warned", "Overfit, silent", "Faults", "Bytes", "Time", "CPU", "Work"];

/// A row for each suite, and one for all. Bytes are a sum over the solved tasks; time and work are their medians.
pub fn summary(outcomes: &[Outcome]) -> String {
    let mut suites = BTreeMap::<&str, Vec<&Outcome>>::new();
    outcomes.iter().for_each(|outcome| suites.entry(outcome.suite()).or_default().push(outcome));
    let all = (suites.len() > 1).then(|| ("all", outcomes.iter().collect()));
    let mut text = table(HEADS, suites.into_iter().chain(all).map(|(name, outcomes)| row(name, &outcomes)));
    let unjudged = outcomes.iter().filter(|outcome| outcome.is_solved() && outcome.unseen == 0).count();
    if unjudged > 0 {
        text += &format!("\nSolved, but with no file in check/ to judge the answer: {unjudged}\n");
    }
    text
}

fn row(name: &str, outcomes: &[&Outcome]) -> [String; HEADS.len()] {
    let solved = || outcomes.iter().filter(|outcome| outcome.is_solved());
    let overfit = || outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Overfit);
    [
        name.into(),
        outcomes.len().to_string(),
        solved().count().to_string(),
        overfit().filter(|outcome| outcome.warned).count().to_string(),
        overfit().filter(|outcome| !outcome.warned).count().to_string(),
        outcomes.iter().filter(|outcome| outcome.is_fault()).count().to_string(),
        solved().map(|outcome| outcome.bytes).sum::<usize>().to_string(),
        median(solved().map(|outcome| outcome.seconds)),
        median(solved().filter_map(|outcome| outcome.cpu_seconds)),
        median(solved().map(|outcome| outcome.work)),
    ]
}
