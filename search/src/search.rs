//! One task's search, from its options to its report.

use std::cmp::Reverse;
use std::sync::Arc;

use forthwith_evolution::AnyStrategy;
use forthwith_full::{Mode, estimate};
use forthwith_language::{Item, Listing, Signature, Task, TaskError};
use forthwith_spine::{Attachment, Attempt, Findings, Found, Options, Problem, Strategy, Tally, settings};
use forthwith_synthesis::Synthesis;
use serde::{Deserialize, Serialize};

use crate::doubt::MOST_SUSPECTS;
use crate::effort::{self, Effort};
use crate::focus;
use crate::registry::{self, AnyPlan};
use crate::report::{Ending, Report};
use crate::stage::Stage;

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
    attempt: Attempt<AnyPlan>,
    effort: Effort,
    stage: Option<Arc<Stage>>,
    /// Where the attempt has other items than the task: those of its solutions that were run on all of the task's.
    verified: Option<Findings>,
    /// The attempt's solution that was verified last.
    last_verified: Option<Listing>,
}

impl Search {
    /// Checks the task and the options, and plans the first stage.
    pub fn new(task: Task, mut options: Options) -> Result<Search, Refusal> {
        task.validate()?;
        let signature = task.signature()?;
        options.validate().map_err(Refusal::Options)?;
        check_parts(&options).map_err(Refusal::Options)?;
        options.question.as_deref().map(forthwith_proof::Question::parse).transpose().map_err(Refusal::Options)?;
        options
            .prior
            .as_deref()
            .map(crate::check_prior)
            .transpose()
            .map_err(|fault| Refusal::Options(format!("--prior: {fault}")))?;
        forthwith_mining::check(&options).map_err(Refusal::Options)?;
        check_against_task(&options, &task, signature).map_err(Refusal::Options)?;
        options.open_ended |= options.effort.is_some();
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
        let effort = Effort::new(&options);
        let attempt = attempt_from(problem, options, start);
        let mut search = Search { task: Arc::new(task), attempt, effort, stage: None, verified, last_verified: None };
        search.plan_stage();
        Ok(search)
    }

    /// The task.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// The bytes that a worker needs beside the stages.
    #[doc(hidden)]
    pub fn attachment(&self) -> Option<&Attachment> {
        self.attempt.options.mining.as_ref().map(|mining| &mining.sequences)
    }

    /// The stage to tally now, or `None` when the search has ended by itself.
    pub fn stage(&self) -> Option<&Arc<Stage>> {
        self.stage.as_ref()
    }

    /// Takes the merged tally of the whole current stage, and plans the next.
    pub fn advance(&mut self, tally: &Tally) {
        let Some(stage) = self.stage.take() else { return };
        let stage = &*stage.0;
        self.effort.spend(stage, tally);
        // A tally that stops at a solution is that of the whole stage, wherever the stage was cut.
        if stage.cut.is_none() || tally.solved_at.is_some() {
            self.attempt.absorb(stage, tally);
            self.plan_stage();
        } else if stage.problem.items == self.attempt.problem.items {
            // The effort is spent. The plan would take the stage for finished, so only the programs are kept.
            self.attempt.findings.absorb(stage, tally);
        }
    }

    /// Whether most stages find nothing that changes the next. A copy that is advanced with an empty tally then
    /// names the stage that is likely to come, which idle workers can begin.
    #[doc(hidden)]
    pub fn is_foreseeable(&self) -> bool {
        matches!(
            self.attempt.plan(),
            AnyPlan::Auto(_) | AnyPlan::Shorten(_) | AnyPlan::Full(_) | AnyPlan::Structured(_)
        )
    }

    fn plan_stage(&mut self) {
        // A plan may also come upon a solution while it chooses its next stage, or its end.
        self.verify_best();
        let mut stage = self.attempt.next_stage();
        while self.verify_best() {
            stage = self.attempt.next_stage();
        }
        let stage = stage.and_then(|stage| self.effort.afford(stage));
        self.stage = stage.map(|stage| Arc::new(Stage(Arc::new(stage))));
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
        verified.extend_by(findings.solver.as_deref(), [found]);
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
        self.attempt.findings.solver = verified.solver.clone();
        true
    }

    /// The best score so far, out of the task's items, given what is merged of the current stage. It is cheap, so
    /// for a large task it is scaled up from the items that are searched.
    pub fn best_score(&self, unfinished: &Tally) -> usize {
        if let Some(mine) = self.attempt.plan().mine() {
            return mine.explained();
        }
        let Attempt { problem, options, findings, .. } = &self.attempt;
        let best = |findings: &Findings| {
            let allowed = findings.top.iter().find(|found| options.allows_length(&found.listing));
            allowed.map_or(0, |found| found.passed as usize)
        };
        let same_items = self.stage.as_ref().is_some_and(|stage| stage.0.problem.items == problem.items);
        let live = unfinished.top.first().filter(|_| same_items).map_or(0, |partial| partial.passed as usize);
        let (score, all) = (best(findings).max(live), self.task.items.len());
        match &self.verified {
            Some(verified) => (score * all / problem.items.len()).min(all - 1).max(best(verified)),
            None => score,
        }
    }

    /// A few programs, of which one is the best so far, given the tallies of the current stage. It is cheap.
    #[doc(hidden)]
    pub fn leaders<'a>(&self, unfinished: impl Iterator<Item = &'a Tally>) -> Vec<Listing> {
        let Attempt { problem, options, findings, .. } = &self.attempt;
        let first_allowed = |findings: &Findings| {
            findings.top.iter().map(|found| &found.listing).find(|listing| options.allows_length(listing)).cloned()
        };
        let live = self.stage.as_ref().filter(|stage| stage.0.problem.items == problem.items).and_then(|stage| {
            let partials = unfinished.flat_map(|tally| &tally.top);
            let allowed = partials.filter(|partial| options.max_len.is_none_or(|most| partial.program.len() <= most));
            let best = allowed.min_by_key(|partial| (Reverse(partial.passed), partial.program.len()))?;
            Some(stage.0.problem.listing(&best.program))
        });
        [self.verified.as_ref().and_then(first_allowed), first_allowed(findings), live].into_iter().flatten().collect()
    }

    /// Takes in the best of some programs that an earlier search of this task found, and returns it.
    #[doc(hidden)]
    pub fn adopt(&mut self, programs: &[Listing]) -> Option<Listing> {
        let Attempt { problem, options, findings, .. } = &mut self.attempt;
        let is_whole = |listing: &&Listing| listing.genome.expanded_length(&listing.program).is_ok();
        let allowed = programs.iter().filter(is_whole).filter(|listing| options.allows_length(listing));
        let measured = allowed.map(|listing| Found::measure(listing.clone(), &self.task.items, problem.steps));
        let best = measured.min_by_key(|found| (Reverse(found.passed), found.listing.length()))?;
        findings.extend([Found::measure(best.listing.clone(), &problem.items, problem.steps)]);
        if let Some(verified) = &mut self.verified {
            verified.extend([best.clone()]);
        }
        Some(best.listing)
    }

    /// The rough seconds of one core that the search takes if no solution ends it, where that is known beforehand.
    #[doc(hidden)]
    pub fn core_seconds(&self) -> Option<f64> {
        let Attempt { problem, options, .. } = &self.attempt;
        let longest = options.max_len.filter(|_| options.strategy == Strategy::Full)?;
        let lengths = (1..=longest).map(|length| estimate(problem, length, Mode::Count));
        Some(lengths.take_while(|length| length.is_countable()).map(|length| length.nanoseconds / 1e9).sum())
    }

    /// The result so far, given what is merged of the current stage. The caller has the clock, and sets `seconds`.
    pub fn report(&self, unfinished: &Tally, ending: Ending) -> Report {
        if let Some(mine) = self.attempt.plan().mine() {
            let harvest = mine.harvest(&self.attempt.options, unfinished, ending != Ending::Running);
            let report = Report::of_harvest(&self.task.name, harvest, mine.sequences(), ending);
            return Report { effort: self.effort.seconds(), ..report };
        }
        let problem = &self.attempt.problem;
        let mut findings = self.attempt.findings.clone();
        match &self.stage {
            Some(stage) if stage.0.problem.items == problem.items => findings.absorb(&stage.0, unfinished),
            _ => {}
        }
        let tables = findings.frequencies();
        if let Some(verified) = &self.verified {
            findings = self.on_all_items(findings, verified.clone());
        }
        findings.keep_within(&self.attempt.options);
        let synthesis = self.attempt.plan().synthesis();
        let describe = |(synthesis, solution): (&Synthesis, _)| {
            synthesis.description(solution, problem, &self.attempt.options, unfinished)
        };
        let description = synthesis.zip(findings.solution()).and_then(describe);
        let report = Report::new(&self.task, &self.attempt, &findings, tables, description.as_ref(), ending);
        let parts = synthesis.into_iter().flat_map(Synthesis::work_by_part);
        let parts = parts.map(|(part, &micros)| (part.clone(), effort::seconds(micros))).collect();
        Report { effort: self.effort.seconds(), parts, reply: self.attempt.plan().reply(), ..report }
    }

    /// What was found on the attempt's items, as far as it holds for the task's.
    fn on_all_items(&self, few: Findings, mut verified: Findings) -> Findings {
        let (items, problem) = (&self.task.items, &self.attempt.problem);
        let partials = few.top.iter().map(|found| &found.listing).take(REPORT_RUNS.div_ceil(items.len()).max(2));
        let unverified = partials.filter(|listing| verified.top.iter().all(|found| found.listing != **listing));
        let measured: Vec<_> =
            unverified.map(|listing| Found::measure(listing.clone(), items, problem.steps)).collect();
        verified.extend_by(few.solver.as_deref(), measured);
        // A length that has no solution for some of the items has none for all; histograms need every item.
        let lengths = if problem.items.len() == items.len() { few.lengths.clone() } else { Vec::new() };
        few.with_programs_of(verified, lengths)
    }
}

fn check_against_task(options: &Options, task: &Task, signature: Signature) -> Result<(), String> {
    if options.whole_domain && task.items.len() > focus::MOST_ITEMS {
        return Err(format!(
            "--whole-domain takes at most {} items, and this has {}",
            focus::MOST_ITEMS,
            task.items.len()
        ));
    }
    if !options.large_terms.is_empty() && (signature != Signature { inputs: 1, outputs: 1 } || !options.describes()) {
        return Err("large terms need one input, one output, and the strategy auto or structured".into());
    }
    if options.asked.iter().any(|inputs| inputs.len() != signature.inputs) {
        return Err(format!("a value that is asked for needs {} inputs, as the items have", signature.inputs));
    }
    Ok(())
}

fn check_parts(options: &Options) -> Result<(), String> {
    let mut parts = registry::parts();
    parts.extend(options.mining.iter().flat_map(|_| forthwith_mining::PARTS));
    let Some(unknown) = options.without.iter().find(|name| !parts.contains(&name.as_str())) else { return Ok(()) };
    Err(format!(
        "--without: no part is named `{:.40}`. The parts are {}",
        unknown.escape_debug().to_string(),
        parts.join(", ")
    ))
}

fn attempt_from(problem: Problem, options: Options, solution: Option<Listing>) -> Attempt<AnyPlan> {
    let found = solution.map(|listing| Found::measure(listing, &problem.items, problem.steps));
    let plan = AnyPlan::of(&options);
    let mut attempt = Attempt::new(problem, options, plan);
    attempt.findings.extend(found);
    attempt
}
