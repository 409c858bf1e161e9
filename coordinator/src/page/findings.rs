//! What a job has found, in the form that the views draw: bounded in size, whatever the task and the options.

use forthwith_forth::{Interpreter, Item, Language, Listing, Task};
use forthwith_search::Report;
use serde::Serialize;
use serde_json::{Value, json};

use super::histogram::{Histogram, histograms};
use super::mined::Mined;
use crate::results::{by_frequency, export, listing_of};

const PARTIALS_SHOWN: usize = 50;
const WORDS_PAIRED: usize = 64;
const TRIALS_SHOWN: usize = 2_000;
/// The steps for running all partial programs on all items: a small part of a second.
const STEPS_IN_ALL: u64 = 20_000_000;

#[derive(Serialize)]
pub struct Findings {
    /// The best program, which the views find in `answer`.
    #[serde(skip)]
    pub program: String,
    comment: String,
    /// As text, since JavaScript's numbers have 53 bits.
    seed: String,
    steps: u32,
    answer: Value,
    items: Vec<Item>,
    partials: Vec<Partial>,
    histograms: Vec<Histogram>,
    /// Most frequent first.
    words: Vec<(String, u64)>,
    /// By the two words' places in `words`.
    pairs: Vec<Vec<u64>>,
    story: Value,
    /// Of a mining job.
    mined: Option<Mined>,
}

#[derive(Debug, Serialize)]
struct Partial {
    program: String,
    /// Its last definition's words.
    body: String,
    length: usize,
    passed: usize,
    /// A `1` or a `0` for each item, as far as the steps lasted.
    passes: String,
}

#[derive(Serialize)]
struct Rendering {
    label: &'static str,
    text: String,
}

impl Findings {
    /// The task has only its first items.
    pub fn new(report: &Report, task: &Task) -> Findings {
        let words = by_frequency(&report.words);
        let paired = || words.iter().take(WORDS_PAIRED).map(|(word, _)| word);
        let count = |first, second| report.pairs.get(&format!("{first} {second}")).copied().unwrap_or(0);
        Findings {
            program: report.program.clone(),
            comment: task.comment.clone(),
            seed: report.seed.to_string(),
            steps: report.steps,
            answer: answer(report, task),
            partials: partials(report, &task.items),
            items: task.items.clone(),
            histograms: histograms(report),
            pairs: paired().map(|first| paired().map(|second| count(first, second)).collect()).collect(),
            words,
            story: json!(report.story[report.story.len().saturating_sub(TRIALS_SHOWN)..]),
            mined: report.harvest.as_ref().map(Mined::of),
        }
    }
}

fn answer(report: &Report, task: &Task) -> Value {
    let Report { passed, length, shortest, searched_below, too_few_items, rival, suspects, .. } = report;
    let forth = [("Forth", Some(report.program.clone())), ("Forth, genes expanded", report.expanded.clone())];
    let explanation = report.explanation.as_ref();
    json!({
        "forth": renderings(forth), "translations": translations(report, task),
        "passed": passed, "length": length, "shortest": shortest, "searched_below": searched_below,
        "too_few_items": too_few_items, "rival": rival, "suspects": suspects,
        "evidence": report.evidence, "next": explanation.map(|explanation| &explanation.next),
        "overflows_from": explanation.and_then(|explanation| explanation.overflows_from),
    })
}

fn translations(report: &Report, task: &Task) -> Vec<Rendering> {
    let Ok(listing) = listing_of(report) else { return Vec::new() };
    let export = export(&listing, &task.name, Some(task));
    let (first, [python, c, rust]) = match report.explanation.clone() {
        Some(it) => (("Explanation", Some(it.formula)), [Some(it.python), it.c, it.rust]),
        None => {
            let exports = [Language::Python, Language::C, Language::Rust].map(|language| export.to(language).ok());
            (("Readable form", export.readable().ok()), exports)
        }
    };
    renderings([
        first,
        ("Python", python),
        ("C", c),
        ("Rust", rust),
        ("Standard Forth", export.to(Language::Forth).ok()),
    ])
}

fn renderings(texts: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Vec<Rendering> {
    texts.into_iter().filter_map(|(label, text)| Some(Rendering { label, text: text? })).collect()
}

fn partials(report: &Report, items: &[Item]) -> Vec<Partial> {
    let mut steps_left = STEPS_IN_ALL;
    let rows = report.top.iter().filter(|row| row.passed > 0).take(PARTIALS_SHOWN);
    rows.filter_map(|row| {
        let (_, listing) = Listing::parse(&row.program).ok()?;
        Some(Partial {
            program: row.program.clone(),
            body: listing.genome.spell(&listing.program).collect::<Vec<_>>().join(" "),
            length: listing.length(),
            passed: row.passed,
            passes: passes(&listing.interpreter(report.steps), items, row.passed, report.items, &mut steps_left),
        })
    })
    .collect()
}

/// Runs a program whose score out of `all` items is known, until the rest of the marks follow from that score.
fn passes(interpreter: &Interpreter, items: &[Item], score: usize, all: usize, steps_left: &mut u64) -> String {
    let (mut to_pass, mut to_fail) = (score, all.saturating_sub(score));
    let mark = |item: &Item| {
        let passed = match (to_pass, to_fail, *steps_left) {
            (0, ..) => false,
            (_, 0, _) => true,
            (.., 0) => return None,
            _ => (interpreter.trace(&item.inputs, |_, _| *steps_left = steps_left.saturating_sub(1)))
                .is_ok_and(|stack| *stack == item.outputs),
        };
        let left = if passed { &mut to_pass } else { &mut to_fail };
        *left = left.saturating_sub(1);
        Some(if passed { '1' } else { '0' })
    };
    items.iter().map_while(mark).collect()
}

#[cfg(test)]
mod tests {
    use forthwith_forth::parse_tst;

    use super::*;

    fn findings(report: Value) -> Findings {
        let task = parse_tst("#T TWICE n -> 2n\n0 -> 0\n1 -> 2\n2 -> 4\n3 -> 6").unwrap();
        Findings::new(&serde_json::from_value(report).unwrap(), &task)
    }

    #[test]
    fn each_partial_program_has_a_mark_for_each_item() {
        let top = [(": T DUP + ;", 4), (": G DUP * ;\n: T G ;", 2), (": T ++ ;", 1), (": T NOT ;", 0)];
        let top = top.map(|(program, passed)| json!({"program": program, "passed": passed}));
        let partials = findings(json!({"items": 4, "steps": 10, "top": top})).partials;
        let rows: Vec<_> = partials.iter().map(|row| (&*row.body, row.length, &*row.passes)).collect();
        assert_eq!(rows, [("DUP +", 2, "1111"), ("G", 2, "1010"), ("++", 1, "0100")]);
    }

    #[test]
    fn marks_end_when_the_steps_do() {
        let items = parse_tst("1 -> 1\n2 -> 2\n3 -> 3\n0 -> 0").unwrap().items;
        let endless = Listing::parse(": T DUP IF -2 ;").unwrap().1.interpreter(100);
        assert_eq!(passes(&endless, &items, 1, 4, &mut 150), "00");
        assert_eq!(passes(&endless, &items, 1, 4, &mut 300), "0001");
    }

    #[test]
    fn pairs_are_in_the_order_of_the_words() {
        let findings = findings(json!({"words": {"+": 2, "DUP": 5}, "pairs": {"DUP +": 2, "DUP DUP": 1}}));
        assert_eq!(findings.words, [("DUP".into(), 5), ("+".into(), 2)]);
        assert_eq!(findings.pairs, [[1, 2], [0, 0]]);
    }
}
