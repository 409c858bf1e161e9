//! One task's search, from its options to its report.

use std::sync::Arc;

use forthwith_forth::{Task, TaskError};
use serde::{Deserialize, Serialize};

use crate::plan::Attempt;
use crate::problem::{Problem, Vocabulary};
use crate::report::TopRow;
use crate::{Ending, Options, Report, Stage, Tally};

/// Why a search cannot start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The task is at fault.
    #[error(transparent)]
    Task(#[from] TaskError),
    /// The options are.
    #[error("{0}")]
    Options(String),
}

/// A search as a state machine. It can be saved with serde at any moment, for the same [`crate::ENGINE_VERSION`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Search {
    task: Task,
    attempt: Attempt,
    stage: Option<Arc<Stage>>,
}

impl Search {
    /// Checks the task and the options, and plans the first stage.
    pub fn new(task: Task, options: Options) -> Result<Search, Refusal> {
        task.validate()?;
        task.signature()?;
        let vocabulary = Vocabulary::with_constants(options.constants.clone().unwrap_or((-3..=11).collect()));
        let problem = Problem { items: task.items.clone(), vocabulary, steps: options.steps.unwrap_or(100_000) };
        problem.validate().map_err(Refusal::Options)?;
        let mut attempt = Attempt::new(problem, options);
        let stage = attempt.next().map(Arc::new);
        Ok(Search { task, attempt, stage })
    }

    /// The task.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// The stage to tally now, or `None` when the search has ended by itself.
    pub fn stage(&self) -> Option<&Arc<Stage>> {
        self.stage.as_ref()
    }

    /// Takes the merged tally of the whole current stage, and plans the next.
    pub fn advance(&mut self, tally: &Tally) {
        if let Some(stage) = self.stage.take() {
            self.attempt.absorb(&stage, tally);
            self.stage = self.attempt.next().map(Arc::new);
        }
    }

    /// The best score so far, out of the task's items, given what is merged of the current stage. It is cheap.
    pub fn best_score(&self, _unfinished: &Tally) -> usize {
        self.attempt.findings.top.first().map_or(0, |found| found.passed as usize)
    }

    /// The result so far, given what is merged of the current stage. The caller has the clock, and sets `seconds`.
    pub fn report(&self, _unfinished: &Tally, ending: Ending) -> Report {
        let (findings, name) = (&self.attempt.findings, &self.task.name);
        let best = findings.top.first();
        let row = |found: &crate::findings::Found| TopRow {
            program: found.listing.text(name),
            passed: found.passed as usize,
        };
        Report {
            name: name.clone(),
            status: if findings.solution().is_some() { "solved" } else { "unsolved" }.into(),
            ending,
            program: best.map(|found| found.listing.text(name)).unwrap_or_default(),
            length: best.map_or(0, |found| found.listing.length()),
            passed: best.map_or(0, |found| found.passed as usize),
            items: self.task.items.len(),
            shortest: findings.solution().is_some_and(|solution| solution.length() <= findings.searched_below),
            lengths: findings.lengths.clone(),
            top: findings.top.iter().map(row).collect(),
            story: findings.story.clone(),
            ..Report::default()
        }
    }
}
