//! One task's search, from its options to its report.

use std::sync::Arc;

use forthwith_forth::{Item, Listing, Task, TaskError};
use serde::{Deserialize, Serialize};

use crate::doubt::MOST_SUSPECTS;
use crate::findings::{Findings, Found};
use crate::plan::Attempt;
use crate::problem::Problem;
use crate::{Ending, Options, Report, Stage, Strategy, Tally, focus, settings};

/// The most items that one refuted solution adds to those that are searched.
const COUNTEREXAMPLES: usize = 8;
/// A report on a large task runs as many of the partial programs on all items as come to this many runs.
const REPORT_RUNS: usize = 100_000;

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
    task: Arc<Task>,
    attempt: Attempt,
    stage: Option<Arc<Stage>>,
    /// Where the attempt has other items than the task: those of its solutions that were run on all of the task's.
    verified: Option<Findings>,
    /// The attempt's solution that was verified last.
    last_verified: Option<Listing>,
}

impl Search {
    /// Checks the task and the options, and plans the first stage.
    pub fn new(task: Task, options: Options) -> Result<Search, Refusal> {
        task.validate()?;
        let signature = task.signature()?;
        options.validate().map_err(Refusal::Options)?;
        let mut items: Vec<Item> = task.items.iter().filter_map(|item| focus::trim(item, signature)).collect();
        let steps = settings::steps(&options, &items);
        // The full search owes the user histograms over all items.
        if options.strategy != Strategy::Full {
            items = focus::telling_few(items);
        }
        let problem = Problem { items, vocabulary: settings::vocabulary(&options).map_err(Refusal::Options)?, steps };
        problem.validate().map_err(Refusal::Options)?;
        if let Some(start) = &options.start {
            let interpreter = start.interpreter(steps);
            if let Some(item) = task.items.iter().find(|item| !interpreter.passes(item)) {
                return Err(Refusal::Options(format!("the program to shorten fails the item on line {}", item.line)));
            }
        }
        let verified = (problem.items != task.items).then(|| Findings::new(task.items.len(), options.top));
        let start = options.start.clone();
        let attempt = attempt_from(problem, options, start);
        let mut search = Search { task: Arc::new(task), attempt, stage: None, verified, last_verified: None };
        search.plan_stage();
        Ok(search)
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
            self.plan_stage();
        }
    }

    fn plan_stage(&mut self) {
        // A plan may also come upon a solution while it chooses its next stage, or its end.
        self.verify_best();
        let mut stage = self.attempt.next();
        while self.verify_best() {
            stage = self.attempt.next();
        }
        self.stage = stage.map(Arc::new);
    }

    /// Runs a new solution on all items. If some fail, begins a new attempt that has them too, and says so.
    /// A near miss is treated alike, since one item among the few may stand for many that are not wrong at all.
    fn verify_best(&mut self) -> bool {
        let Attempt { problem, options, findings, .. } = &self.attempt;
        let best = findings.top.first().filter(|best| best.passed as usize + MOST_SUSPECTS >= problem.items.len());
        let (Some(verified), Some(Found { listing: solution, .. })) = (&mut self.verified, best) else {
            return false;
        };
        if self.last_verified.replace(solution.clone()).as_ref() == Some(solution) {
            return false;
        }
        let found = Found::measure(solution.clone(), &self.task.items, problem.steps);
        let failures = self.task.items.len() - found.passed as usize;
        verified.extend([found]);
        if failures == 0 || problem.items.len() + COUNTEREXAMPLES > focus::MOST_ITEMS {
            return false;
        }
        let interpreter = solution.interpreter(problem.steps);
        let failed = self.task.items.iter().filter(|item| !interpreter.passes(item));
        let spread = failed.step_by(failures.div_ceil(COUNTEREXAMPLES));
        let trimmed = spread.filter_map(|item| focus::trim(item, problem.signature()));
        let new: Vec<Item> = trimmed.filter(|item| !problem.items.contains(item)).collect();
        if new.is_empty() {
            return false;
        }
        let problem = problem.with_items([&problem.items[..], &new].concat());
        self.attempt = attempt_from(problem, options.clone(), verified.solution().cloned());
        true
    }

    /// The best score so far, out of the task's items, given what is merged of the current stage. It is cheap, so
    /// for a large task it is scaled up from the items that are searched.
    pub fn best_score(&self, unfinished: &Tally) -> usize {
        let Attempt { problem, options, findings, .. } = &self.attempt;
        let best = |findings: &Findings| {
            let allowed = findings.top.iter().find(|found| options.allows_length(&found.listing));
            allowed.map_or(0, |found| found.passed as usize)
        };
        let same_items = self.stage.as_ref().is_some_and(|stage| stage.problem.items == problem.items);
        let live = unfinished.top.first().filter(|_| same_items).map_or(0, |partial| partial.passed as usize);
        let (score, all) = (best(findings).max(live), self.task.items.len());
        match &self.verified {
            Some(verified) => (score * all / problem.items.len()).min(all - 1).max(best(verified)),
            None => score,
        }
    }

    /// The result so far, given what is merged of the current stage. The caller has the clock, and sets `seconds`.
    pub fn report(&self, unfinished: &Tally, ending: Ending) -> Report {
        let problem = &self.attempt.problem;
        let mut findings = self.attempt.findings.clone();
        match &self.stage {
            Some(stage) if stage.problem.items == problem.items => findings.absorb(stage, unfinished),
            _ => {}
        }
        let tables = findings.frequencies();
        if let Some(verified) = &self.verified {
            findings = self.on_all_items(findings, verified.clone());
        }
        findings.keep_within(&self.attempt.options);
        Report::new(&self.task, &self.attempt, &findings, tables, ending)
    }

    /// What was found on the attempt's items, as far as it holds for the task's.
    fn on_all_items(&self, few: Findings, mut verified: Findings) -> Findings {
        let (items, problem) = (&self.task.items, &self.attempt.problem);
        let partials = few.top.iter().map(|found| &found.listing).take(REPORT_RUNS.div_ceil(items.len()).max(2));
        let unverified = partials.filter(|listing| verified.top.iter().all(|found| found.listing != **listing));
        let measured: Vec<_> =
            unverified.map(|listing| Found::measure(listing.clone(), items, problem.steps)).collect();
        verified.extend(measured);
        // A length that has no solution for some of the items has none for all; histograms need every item.
        let lengths = if problem.items.len() == items.len() { few.lengths.clone() } else { Vec::new() };
        few.with_programs_of(verified, lengths)
    }
}

fn attempt_from(problem: Problem, options: Options, solution: Option<Listing>) -> Attempt {
    let found = solution.map(|listing| Found::measure(listing, &problem.items, problem.steps));
    let mut attempt = Attempt::new(problem, options);
    attempt.findings.extend(found);
    attempt
}
