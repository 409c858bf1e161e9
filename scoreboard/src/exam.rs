//! A task with the unseen items that judge its answer, and how folders of them are read.

use std::collections::BTreeSet;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Component, Path, PathBuf};

use forthwith_forth::{Item, Listing, ReadOptions, Task, read_task};
use forthwith_search::Report;

use crate::outcome::{Outcome, Verdict};
use crate::settings::Settings;
use crate::solve::{Solved, solve};

/// The least step limit under which an answer is judged. Unseen items may be larger than the given ones.
const LEAST_STEPS: u32 = 1_000_000;

#[derive(Clone, Debug)]
pub struct Exam {
    /// The task's file. It names the task in a run, and its folder names the suite.
    pub path: String,
    pub task: Task,
    /// The items of the file of the same name in `check/`. Empty when there is none.
    pub unseen: Vec<Item>,
}

impl Exam {
    /// Reads the `.tst` files of each folder, and each other path as one task. A task that is named twice counts once.
    pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Exam>, String> {
        let mut files = Vec::new();
        for path in paths {
            files.extend(if path.is_dir() { tasks_in(path)? } else { vec![path.clone()] });
        }
        let mut exams = files.iter().map(|file| Exam::read(file)).collect::<Result<Vec<_>, _>>()?;
        let mut seen = BTreeSet::new();
        exams.retain(|exam| seen.insert(exam.path.clone()));
        Ok(exams)
    }

    pub fn read(file: &Path) -> Result<Exam, String> {
        let task = read(file)?;
        let check = file.with_file_name("check").join(file.file_name().unwrap_or_default());
        let unseen = if check.exists() { read(&check)?.items } else { Vec::new() };
        let plain: PathBuf = file.components().filter(|part| *part != Component::CurDir).collect();
        Ok(Exam { path: plain.display().to_string(), task, unseen })
    }

    /// Searches the items alone, without the task's name or comment, and judges the answer.
    pub fn sit(&self, settings: &Settings) -> Outcome {
        let nameless = Task { name: "F".into(), comment: String::new(), items: self.task.items.clone() };
        let blank = Outcome { task: self.path.clone(), unseen: self.unseen.len(), ..Outcome::default() };
        // The panic's own message is on standard error already. The other tasks are still worth their run.
        let solved = catch_unwind(AssertUnwindSafe(|| solve(nameless, settings)));
        let Solved { report, cpu_seconds, first_work } = match solved.unwrap_or(Err("the search panicked".into())) {
            Ok(solved) => solved,
            Err(cause) => return Outcome { verdict: Verdict::Error, error: Some(cause), ..blank },
        };
        let verdict = self.judge(&report);
        let unanswered = Outcome { verdict, seconds: report.seconds, cpu_seconds, work: report.effort, ..blank };
        if verdict == Verdict::Unsolved {
            return unanswered;
        }
        Outcome {
            warned: report.too_few_items || report.rival.is_some(),
            bytes: report.length,
            first_work,
            spare: report.evidence.map(|evidence| (evidence.spare_bits, evidence.predicted)),
            solver: report.solver,
            program: report.program,
            formula: report.explanation.map(|explanation| explanation.formula).unwrap_or_default(),
            ..unanswered
        }
    }

    /// Runs the answer as the user gets it: from its text, with the plain interpreter.
    fn judge(&self, report: &Report) -> Verdict {
        if report.passed < report.items {
            return Verdict::Unsolved;
        }
        let Ok((_, answer)) = Listing::parse(&report.program) else { return Verdict::Wrong };
        let interpreter = answer.interpreter(report.steps.max(LEAST_STEPS));
        let passes = |items: &[Item]| items.iter().all(|item| interpreter.passes(item));
        if !passes(&self.task.items) {
            Verdict::Wrong
        } else if passes(&self.unseen) {
            Verdict::Solved
        } else {
            Verdict::Overfit
        }
    }
}

fn tasks_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = listed.map_err(|error| format!("{}: {error}", folder.display()))?;
    files.retain(|file| {
        let is_hidden = file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !is_hidden && file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("tst"))
    });
    files.sort();
    if files.is_empty() { Err(format!("{}: the folder has no .tst file", folder.display())) } else { Ok(files) }
}

fn read(file: &Path) -> Result<Task, String> {
    let bytes = fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let reading = read_task(&bytes, &name, &ReadOptions::default());
    reading.map(|reading| reading.task).map_err(|error| format!("{}: {error}", file.display()))
}

#[cfg(test)]
mod tests {
    use forthwith_forth::parse_tst;

    use super::*;

    #[test]
    fn an_answer_is_judged_by_running_it_whatever_its_report_claims() {
        let task = parse_tst("0 -> 0\n2 -> 4").unwrap();
        let exam = Exam { path: "SQUARE.tst".into(), task, unseen: parse_tst("3 -> 9").unwrap().items };
        let judge = |program: &str, passed| {
            let mut report = Report::default();
            report.program = program.into();
            report.passed = passed;
            report.items = 2;
            exam.judge(&report)
        };
        assert_eq!(judge(": F DUP * ;", 2), Verdict::Solved);
        assert_eq!(judge(": F DUP + ;", 2), Verdict::Overfit);
        assert_eq!(judge(": F NEG ;", 2), Verdict::Wrong);
        assert_eq!(judge(": F UNDEFINED ;", 2), Verdict::Wrong);
        assert_eq!(judge(": F NEG ;", 1), Verdict::Unsolved);
    }
}
