//! What the user should know about a result, and what to try next.

use forthwith_search::{Ending, Report, Strategy, Suspect};

use super::output::{cells, counted, duration, note};
use crate::client::Job;
use crate::results::by_frequency;

const WORDS_SUGGESTED: usize = 16;
/// A search with no time limit gets a warning if it takes one core longer than a month.
const LONGEST_UNWARNED_SECONDS: f64 = 30.0 * 86_400.0;

/// Prints a warning if a new job may never end.
pub fn warn_if_endless(job: &Job) {
    let seconds = job.core_seconds.filter(|&seconds| seconds > LONGEST_UNWARNED_SECONDS);
    if let (Some(seconds), None) = (seconds, job.time_limit_seconds) {
        note(format!(
            "{}: warning: unless a solution ends it, this search takes one core about {}. \
             Lower --max-len, allow fewer --words, or give --time",
            job.name,
            duration(seconds)
        ));
    }
}

/// As [`advise`], but a job that no worker took needs a worker rather than time.
pub fn advise_on_job(job: &Job, report: &Report) {
    if job.unserved && report.passed < report.items && report.ending != Ending::Finished {
        note(format!(
            "{}: not searched, since no worker took the job. Start one with `worker --server URL`; \
             `coordinator workers` shows those that have joined, and their memory",
            report.name
        ));
    } else {
        advise(report);
    }
}

/// Prints the doubts about an answer, or the next steps for an unsolved task.
pub fn advise(report: &Report) {
    let lines = if report.passed == report.items { doubts(report) } else { next_steps(report) };
    lines.iter().for_each(|line| note(format!("{}: {line}", report.name)));
}

fn doubts(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    if report.too_few_items {
        let items = counted(report.items, "item");
        lines.push(format!(
            "warning: too few items to pin the answer down: one like it can fit {items} by chance. Add more"
        ));
    }
    if let Some(rival) = &report.rival {
        let (inputs, ours, theirs) = (cells(&rival.inputs), cells(&rival.outputs), cells(&rival.rival_outputs));
        lines.push(format!("warning: this fits all the items too: {}", rival.program.replace('\n', " ")));
        lines.push(format!(
            "for the input {inputs} the answer gives {ours}, and that program {theirs}. Add an item for it"
        ));
    }
    lines
}

fn next_steps(report: &Report) -> Vec<String> {
    if !report.suspects.is_empty() {
        let suspect = |Suspect { line, inputs, outputs, program_outputs, .. }: &Suspect| {
            let instead = program_outputs.as_ref().map_or("faults".into(), |stack| format!("gives {}", cells(stack)));
            format!(
                "line {line} may be wrong: it says {} -> {}, and the program {instead}",
                cells(inputs),
                cells(outputs)
            )
        };
        let advice = "mend or remove what is wrong, or add more items like these if they are right".to_string();
        return report.suspects.iter().map(suspect).chain([advice]).collect();
    }
    let mut steps = vec!["not solved. What to try next:".to_string()];
    steps.push(match report.ending {
        Ending::Finished => "  search on, with --time 10m; --state DIR lets a search be stopped and continued".into(),
        _ => "  give it more --time; with --state DIR, the same command continues where it stopped".into(),
    });
    if report.strategy != Strategy::Auto {
        steps.push(
            "  leave out --strategy: the default also builds loops and branches, and solves for constants".into(),
        );
    }
    let describes = matches!(report.strategy, Strategy::Auto | Strategy::Structured);
    if !describes && report.words.len() > WORDS_SUGGESTED {
        let words: Vec<_> = by_frequency(&report.words).into_iter().take(WORDS_SUGGESTED).map(|row| row.0).collect();
        steps.push(format!("  reach longer programs with fewer words: --words '{}'", words.join(" ")));
    }
    steps.push("  add items with small inputs, or name a simpler, related task before this one".into());
    steps.push(match describes {
        true => "  if only these items matter, give --whole-domain".into(),
        false => "  use more machines: `coordinator serve`, and a `worker` on each".into(),
    });
    steps
}
