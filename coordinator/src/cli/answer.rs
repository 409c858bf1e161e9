//! A result as the user gets it: Forth text that reads back, or JSON.

use std::path::PathBuf;

use forthwith_forth::Task;
use forthwith_proto::printable;
use forthwith_search::Report;
use serde::Serialize;

use super::options::constants_text;
use super::output::{counted, duration, print, print_json};
use super::report::ReportArgs;
use super::tables::write_tables;
use crate::error::Error;
use crate::results::{by_frequency, export, listing_of};

const PARTIALS_SHOWN: usize = 5;
const WORDS_SHOWN: usize = 12;
const SCORES_SHOWN: usize = 12;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Results")]
pub struct AnswerArgs {
    /// Print each result as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Also write the partial programs and frequency tables to this folder, as top.csv, words.csv and pairs.csv
    #[arg(long, value_name = "DIR")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    pub report: ReportArgs,
}

/// A result, and what was learnt about it outside the search.
#[derive(Serialize)]
pub struct Answer<'a> {
    #[serde(flatten)]
    pub report: &'a Report,
    /// How it did on the items of `--check`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<Checked>,
    /// How `shrink` compared it with the original.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original: Option<Original>,
    /// The task, where it is at hand: its comment and signature name the parameters of the readable form.
    #[serde(skip)]
    pub task: Option<&'a Task>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Checked {
    pub passed: usize,
    pub items: usize,
}

#[derive(Clone, Copy, Serialize)]
pub struct Original {
    pub length: usize,
    /// The inputs on which both were run and agreed.
    pub tested: usize,
}

impl AnswerArgs {
    /// Prints the answer and writes its files. `earlier` says whether this command has given one already.
    pub fn give(&self, answer: &Answer, earlier: bool) -> Result<(), Error> {
        match (self.json, earlier) {
            (true, _) => print_json(answer)?,
            (false, true) => print(format!("\n{}", answer.text()))?,
            (false, false) => print(answer.text())?,
        }
        self.csv.as_deref().map_or(Ok(()), |folder| write_tables(folder, answer.report, earlier))
    }
}

impl<'a> Answer<'a> {
    pub fn new(report: &'a Report) -> Answer<'a> {
        Answer { report, check: None, original: None, task: None }
    }

    /// The program, with all else in comments.
    fn text(&self) -> String {
        let report = self.report;
        let comment = |line: &str| format!("\\ {}", printable(line, usize::MAX)).trim_end().to_string();
        let mut after = Vec::from_iter(report.expanded.iter().map(|text| format!("Expanded: {text}")));
        after.extend(self.readable());
        after.extend(story(report));
        if report.passed < report.items && report.suspects.is_empty() {
            after.extend(partial_programs(report).into_iter().chain(histogram(report)).chain(frequent_words(report)));
        }
        let program = report.program.lines().map(|line| printable(line, usize::MAX));
        let before = self.heading().into_iter().map(|line| comment(&line));
        before.chain(program).chain(after.iter().map(|line| comment(line))).collect::<Vec<_>>().join("\n")
    }

    fn heading(&self) -> Vec<String> {
        let Report { name, passed, items, length, seconds, searched_below, steps, .. } = self.report;
        let (bytes, time) = (counted(*length, "byte"), duration(*seconds));
        let limits = format!("constants {}, {steps} steps", constants_text(&self.report.constants));
        let mut lines = vec![match self.original {
            _ if passed < items => format!("{name}: not solved in {time}. The best fits {passed} of {items} items"),
            Some(Original { length: before, tested }) => {
                let change = if before > *length { format!("down from {before}") } else { "none shorter found".into() };
                format!(
                    "{name}: {bytes}, {change}, in {time}. It agrees with the original on {}",
                    counted(tested, "input")
                )
            }
            None if *items == 1 => format!("{name}: fits the one item in {bytes}, found in {time}"),
            None => format!("{name}: fits all {items} items in {bytes}, found in {time}"),
        }];
        lines.extend(match searched_below.checked_sub(1).filter(|&longest| longest > 0) {
            _ if self.report.shortest => Some(format!("Known to be shortest ({limits})")),
            Some(longest) if passed < items => {
                Some(format!("None of up to {} fits ({limits})", counted(longest, "byte")))
            }
            Some(longest) => {
                Some(format!("Not known to be shortest; none of up to {} fits ({limits})", counted(longest, "byte")))
            }
            None => (passed == items).then(|| "Not known to be shortest".into()),
        });
        lines.extend(self.check.map(|check| format!("It fits {} of the {} items to check", check.passed, check.items)));
        lines
    }

    fn readable(&self) -> Vec<String> {
        let listing = listing_of(self.report).ok().filter(|_| self.report.passed > 0);
        let text = listing.and_then(|listing| export(&listing, &self.report.name, self.task).readable().ok());
        text.iter().flat_map(|text| text.lines()).map(|line| format!("  {line}")).collect()
    }
}

fn titled(title: &str, rows: impl IntoIterator<Item = String>) -> Vec<String> {
    let rows: Vec<String> = rows.into_iter().map(|row| format!("  {row}")).collect();
    if rows.is_empty() { rows } else { [vec![String::new(), format!("{title}:")], rows].concat() }
}

fn story(report: &Report) -> Vec<String> {
    let rows = report.story.iter().map(|trial| {
        let verdict = if trial.kept { "kept" } else { "dropped" };
        let quality = format!("{:.4} -> {:.4}", trial.quality_before, trial.quality_after);
        format!("{verdict:8} quality {quality}, best {} -> {}  {}", trial.best_before, trial.best_after, trial.tried)
    });
    titled("Words and genes tried", rows)
}

fn partial_programs(report: &Report) -> Vec<String> {
    let rows = report.top.iter().take(PARTIALS_SHOWN);
    titled("The best partial programs", rows.map(|row| format!("{:4}  {}", row.passed, row.program.replace('\n', " "))))
}

fn histogram(report: &Report) -> Vec<String> {
    let total =
        |score: usize| report.lengths.iter().filter_map(|row| row.histogram.get(score)).map(|&n| u128::from(n)).sum();
    let counts: Vec<(usize, u128)> =
        (0..=report.items).map(|score| (score, total(score))).filter(|row| row.1 > 0).collect();
    // In a long histogram the two ends tell the most.
    let hidden = SCORES_SHOWN / 2..counts.len().saturating_sub(SCORES_SHOWN / 2);
    let rows = counts.iter().enumerate().filter_map(|(index, (score, count))| match hidden.contains(&index) {
        false => Some(format!("{score:4}  {count:>15}  {}", "#".repeat(2 * count.ilog10() as usize + 1))),
        true => (index == hidden.start).then(|| " ...".into()),
    });
    let longest = report.lengths.last().map_or(0, |row| row.length);
    titled(&format!("Programs of up to {}, by score", counted(longest, "byte")), rows)
}

fn frequent_words(report: &Report) -> Vec<String> {
    let words = by_frequency(&report.words).into_iter().take(WORDS_SHOWN);
    let words: Vec<String> = words.map(|(word, count)| format!("{word} {count}")).collect();
    titled("The most frequent words", words.chunks(6).map(|row| row.join(",  ")))
}
