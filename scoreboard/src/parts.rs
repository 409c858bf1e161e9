//! What each part of the search contributes, measured by switching it off.

use std::path::Path;

use crate::compare::Comparison;
use crate::exam::Exam;
use crate::outcome::Outcome;
use crate::run::Run;
use crate::settings::{Settings, check_part};
use crate::table::table;

/// One part's row: which tasks of a run are searched again without it.
pub struct Contribution {
    pub part: String,
    pub settings: Settings,
    pub exams: Vec<Exam>,
}

impl Contribution {
    /// Only an answer that names the part can depend on it, so the other tasks are spared, unless `every_task`.
    pub fn of(part: &str, run: &Run, every_task: bool) -> Result<Contribution, String> {
        check_part(part)?;
        let mut settings = run.settings.clone();
        settings.without.push(part.into());
        let again = run.outcomes.iter().filter(|outcome| every_task || is_owed(outcome, part));
        let exams = again.map(|outcome| Exam::read(Path::new(&outcome.task))).collect::<Result<_, _>>()?;
        Ok(Contribution { part: part.into(), settings, exams })
    }
}

fn is_owed(outcome: &Outcome, part: &str) -> bool {
    outcome.is_solved() && outcome.used(part)
}

/// The table of a run, given each part's name and the run without it.
pub fn contributions(run: &Run, without: &[(String, Run)]) -> String {
    let rows = without.iter().map(|(part, again)| {
        let comparison = Comparison::new(run, again);
        [
            format!("`{part}`"),
            run.outcomes.iter().filter(|outcome| is_owed(outcome, part)).count().to_string(),
            comparison.tasks().to_string(),
            comparison.lost().to_string(),
            comparison.gained().to_string(),
            comparison.bytes(),
            comparison.medians(|outcome| outcome.work),
        ]
    });
    table(["Switched off", "Answers", "Run again", "Lost", "Gained", "Bytes", "Work"], rows)
}
