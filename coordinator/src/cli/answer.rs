//! A result as the user gets it: Forth text that reads back, or JSON.

use std::path::PathBuf;

use forthwith_forth::{Export, Language, Reading, Task};
use forthwith_proto::printable;
use forthwith_search::{Report, Strategy};
use serde::Serialize;

use super::explanation;
use super::options::constants_text;
use super::oracle::Agreement;
use super::output::{counted, duration, print, print_json};
use super::programs::Original;
use super::questions::{self, Asked};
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
    /// Print the explanation as a source file in this language, in place of the Forth. With forth, print the program
    /// as standard Forth
    #[arg(long, value_name = "python|c|rust|forth", conflicts_with = "json")]
    to: Option<Language>,
    /// Also write the partial programs and frequency tables to this folder, as top.csv, words.csv and pairs.csv
    #[arg(long, value_name = "DIR")]
    pub csv: Option<PathBuf>,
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
    /// How it did on all that `--oracle` was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub oracle: Option<Agreement>,
    /// The values that the task asks for with a `?`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub asked: Vec<Asked>,
    /// The task, where it is at hand: its comment and signature name the parameters of the readable form.
    #[serde(skip)]
    pub task: Option<&'a Task>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Checked {
    pub passed: usize,
    pub items: usize,
}

impl AnswerArgs {
    /// Prints the answer and writes its files. `earlier` says whether this command has given one already.
    pub fn give(&self, answer: &Answer, earlier: bool) -> Result<(), Error> {
        let text = || self.to.and_then(|language| answer.source(language)).unwrap_or_else(|| answer.text());
        match (self.json, earlier) {
            (true, _) => print_json(answer)?,
            (false, true) => print(format!("\n{}", text()))?,
            (false, false) => print(text())?,
        }
        self.csv.as_deref().map_or(Ok(()), |folder| write_tables(folder, answer.report, earlier))
    }
}

impl<'a> Answer<'a> {
    pub fn new(report: &'a Report) -> Answer<'a> {
        Answer { report, check: None, original: None, oracle: None, asked: Vec::new(), task: None }
    }

    /// The answer to a task that was read here.
    pub fn to(reading: &'a Reading, report: &'a Report) -> Answer<'a> {
        Answer { task: Some(&reading.task), asked: questions::answered(reading, report), ..Answer::new(report) }
    }

    /// A solution in another language.
    fn source(&self, language: Language) -> Option<String> {
        let explanation = self.report.explanation.as_ref()?;
        let text = match language {
            Language::Python => Some(explanation.python.clone()),
            Language::C => explanation.c.clone(),
            Language::Rust => explanation.rust.clone(),
            _ => None,
        };
        let exported = || self.exported(|export| export.to(language).ok());
        Some(text.or_else(exported)?.trim_end().to_string())
    }

    fn exported(&self, write: impl Fn(Export) -> Option<String>) -> Option<String> {
        write(export(&listing_of(self.report).ok()?, &self.report.name, self.task))
    }

    /// Whether the best program says nothing: the default search has failed, and it fits less than half of the items.
    fn is_no_result(&self) -> bool {
        let Report { strategy, passed, items, .. } = self.report;
        matches!(strategy, Strategy::Auto | Strategy::Structured) && 2 * passed < *items
    }

    /// The program, with all else in comments.
    fn text(&self) -> String {
        let report = self.report;
        let comment = |line: &str| format!("\\ {}", printable(line, usize::MAX)).trim_end().to_string();
        let before = self.heading().into_iter().map(|line| comment(&line));
        if self.is_no_result() {
            return before.collect::<Vec<_>>().join("\n");
        }
        let mut after = Vec::from_iter(report.expanded.iter().map(|text| format!("Expanded: {text}")));
        after.extend(if report.explanation.is_some() { explanation::lines(report) } else { self.readable() });
        after.extend(story(report));
        let is_the_papers = !matches!(report.strategy, Strategy::Auto | Strategy::Structured);
        if is_the_papers && report.passed < report.items && report.suspects.is_empty() {
            after.extend(partial_programs(report).into_iter().chain(histogram(report)).chain(frequent_words(report)));
        }
        let program = report.program.lines().map(|line| printable(line, usize::MAX));
        before.chain(program).chain(after.iter().map(|line| comment(line))).collect::<Vec<_>>().join("\n")
    }

    fn heading(&self) -> Vec<String> {
        let Report { name, passed, items, length, seconds, searched_below, steps, .. } = self.report;
        let (bytes, time) = (counted(*length, "byte"), duration(*seconds));
        let limits = format!("constants {}, {steps} steps", constants_text(&self.report.constants));
        let mut lines = vec![match &self.original {
            _ if self.is_no_result() => format!("{name}: not solved in {time}"),
            _ if passed < items => format!("{name}: not solved in {time}. The best fits {passed} of {items} items"),
            Some(original) => original.heading(self.report),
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
        lines.extend(self.oracle.iter().map(Agreement::to_string));
        lines.extend(self.asked.iter().map(Asked::to_string));
        lines
    }

    fn readable(&self) -> Vec<String> {
        let text = self.exported(|export| export.readable().ok()).filter(|_| self.report.passed > 0);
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
