//! An explanation, and how far it can be trusted, as lines of text.

use forthwith_search::{Evidence, Explanation, Report};

use super::output::counted;

/// Later terms are left out once their line has this many characters.
const TERMS_WIDTH: usize = 72;

/// Nothing for a task that is not solved.
pub fn lines(report: &Report) -> Vec<String> {
    let Some(explanation) = &report.explanation else { return Vec::new() };
    let mut lines = match explanation.formula.lines().collect::<Vec<_>>()[..] {
        [formula] => vec![format!("Explanation: {formula}")],
        ref several => {
            ["Explanation:".into()].into_iter().chain(several.iter().map(|line| format!("  {line}"))).collect()
        }
    };
    lines.extend(next_terms(explanation));
    lines.extend(report.evidence.map(|evidence| predictions(report, evidence)));
    lines
        .extend(explanation.overflows_from.map(|input| format!("The 32-bit program overflows from the input {input}")));
    lines.extend(explanation.differs_from.map(|input| format!("The program differs from it at the input {input}")));
    lines
}

fn next_terms(explanation: &Explanation) -> Option<String> {
    let (first, later) = explanation.next.split_first()?;
    let mut width = first.len();
    let shown = later.iter().take_while(|term| {
        width += term.len() + 2;
        width <= TERMS_WIDTH
    });
    Some(shown.fold(format!("Next terms: {first}"), |line, term| line + ", " + term))
}

fn predictions(report: &Report, evidence: Evidence) -> String {
    let all = report.items + evidence.large_terms;
    let large = match evidence.large_terms {
        0 => String::new(),
        count => format!(" ({count} past 32 bits)"),
    };
    match evidence.predicted {
        0 => format!("It took all of {} to pin it down, so it has predicted none", counted(all, "item")),
        predicted => {
            format!("It predicted {predicted} of {} beyond those that pin it down", counted(all, "item") + &large)
        }
    }
}
