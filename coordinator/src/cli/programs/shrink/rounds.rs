//! Searches on items, judges the result on all inputs, and searches again with those on which it is wrong.

use std::time::Duration;

use forthwith_forth::{Item, Listing, Task, effect};
use forthwith_proof::{Comparison, Coverage, Pair, Verdict, Written};
use forthwith_search::{Ending, Report};
use forthwith_standard::{Dialect, Fixed};

use super::Shrinking;
use super::trial_inputs::TrialInputs;
use crate::cli::output::{counted, note};
use crate::cli::programs::interpreter_of;
use crate::cli::programs::program::spaced;
use crate::cli::{input, progress};
use crate::error::Error;

/// The step limit when items are made from the program. Inputs that need more say little that smaller ones do not.
const TRIAL_STEPS: u32 = 20_000;
/// How often a candidate that is refuted is searched for again.
const MOST_ROUNDS: usize = 8;
const COUNTEREXAMPLES: usize = 100;
const LEAST_TIME: Duration = Duration::from_millis(100);

/// What is known of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Assurance {
    Proved,
    /// It is proved wherever the original has a result. On these inputs only the original has none.
    ProvedWhereDefined(Vec<i64>),
    /// Why there is no proof, and what was tried in its place.
    Tested {
        reason: String,
        trials: Vec<String>,
    },
}

impl Assurance {
    pub fn notes(&self) -> Vec<String> {
        match self {
            Assurance::Proved => Vec::new(),
            Assurance::ProvedWhereDefined(inputs) => vec![format!(
                "proved only where the original has a result: on `{}` it has none, and the shorter program has one",
                spaced(inputs)
            )],
            Assurance::Tested { reason, trials } => {
                [vec![format!("tested, not proved: {reason}")], trials.clone()].concat()
            }
        }
    }
}

/// How the rounds ended.
pub struct Rounds {
    pub report: Report,
    /// The last job, and its task.
    pub job: u64,
    pub task: Task,
    /// The number of inputs on which the result agrees with the original.
    pub tested: usize,
    pub assurance: Assurance,
}

/// Items that are made from the program.
struct Trials<'a> {
    inputs: TrialInputs<'a>,
    coverage: Coverage,
    steps: u32,
}

impl Trials<'_> {
    fn notes(&self) -> Vec<String> {
        let Coverage { reached, goals, .. } = self.coverage;
        let mut notes = vec![format!(
            "the inputs are small, edge and random values, and reach {reached} of the {goals} outcomes of the \
             original's branches and comparisons"
        )];
        if self.inputs.left_out > 0 {
            let inputs = counted(self.inputs.left_out, "more input");
            notes.push(format!(
                "the original faults or needs over {} steps on {inputs}; there the two may differ",
                self.steps
            ));
        }
        notes
    }
}

impl Shrinking {
    /// Compares a program with the user's on every input, within this work.
    pub(super) async fn compare(
        &mut self,
        other: Written,
        excuses_faults: bool,
        micros: u64,
    ) -> Result<Verdict, Error> {
        let machine = self.program.machine;
        let comparison = Comparison {
            programs: [self.program.written.clone(), other],
            machine,
            ranges: vec![Pair::all_cells(machine); self.inputs()?],
            excuses_faults,
            steps: self.steps(),
            // The user's items are all that the result has to keep to, so it gets only a glance.
            micros: if self.given.is_some() { 0 } else { micros },
        };
        self.asker.compare(self.program.code.name(), comparison).await
    }

    /// The first items: a batch of trials, and those that take each branch and meet each comparison.
    fn trials<'a>(&self, start: &'a Listing) -> Result<(Trials<'a>, Vec<Item>), Error> {
        let refusal = |cause: String| input::bad_file(&self.args.program, cause);
        let untold =
            |invalid| refusal(format!("its number of inputs cannot be told, as {invalid}; give a file of items"));
        let width = effect(&start.ops()).map_err(untold)?.inputs.max(self.inputs()?);
        let steps = self.args.search.steps.unwrap_or(TRIAL_STEPS);
        let cover = |cells| Coverage::of(&self.program.code, cells, width, steps);
        let coverage = Fixed::new(self.program.machine).map(cover).unwrap_or_default();
        let mut inputs = TrialInputs::new(start, width, steps, self.options.seed);
        let mut items = inputs.batch();
        items.extend(coverage.inputs.iter().filter_map(|cells| inputs.item(cells, steps)));
        if items.is_empty() {
            return Err(refusal(format!("{} faults on every input that was tried", self.program.code.name())));
        }
        Ok((Trials { inputs, coverage, steps }, items))
    }

    /// Searches for a shorter program than `start`, which does what the user's does. `micros` is for each proof.
    pub(super) async fn rounds(&mut self, start: &Listing, micros: u64) -> Result<Rounds, Error> {
        let (mut trials, items) = match self.given.clone() {
            Some(items) => (None, items),
            None => self.trials(start).map(|(trials, items)| (Some(trials), items))?,
        };
        let mut task = Task { name: self.program.code.name().into(), comment: String::new(), items };
        let mut options = self.options.clone();
        options.start = Some(start.clone());
        let mut last = Report::default();
        let mut job = 0;
        for _ in 0..MOST_ROUNDS {
            let spent = Duration::from_secs_f64(last.seconds);
            let left = self.args.search.time.map(|time| time.saturating_sub(spent).max(LEAST_TIME));
            let submitted = self.asker.client.submit(task.clone(), &options, left).await?;
            job = submitted.id;
            let mut report = progress::see_through(&self.asker.client, submitted, &mut self.asker.interrupt).await?;
            report.seconds = last.seconds + report.seconds.max(0.0);
            let fresh = trials.as_mut().map(|trials| trials.inputs.batch()).unwrap_or_default();
            match self.judge(&report, &fresh, trials.as_mut(), micros).await? {
                Ok(assurance) => {
                    return Ok(Rounds { report, job, tested: task.items.len() + fresh.len(), task, assurance });
                }
                Err(counterexamples) => {
                    let inputs = counterexamples.first().map(|item| format!(" on `{}`", spaced(&item.inputs)));
                    let bytes = counted(report.length, "byte");
                    note(format!("{}: a candidate of {bytes} differs{}", task.name, inputs.unwrap_or_default()));
                    last = report;
                    if last.ending == Ending::Cancelled || counterexamples.is_empty() {
                        break;
                    }
                    task.items.extend(counterexamples);
                }
            }
        }
        let report = unchanged(start, &task, &last);
        Ok(Rounds { report, job, tested: task.items.len(), task, assurance: Assurance::Proved })
    }

    /// What is known of a candidate that stands, or else items that it fails.
    async fn judge(
        &mut self,
        report: &Report,
        fresh: &[Item],
        trials: Option<&mut Trials<'_>>,
        micros: u64,
    ) -> Result<Result<Assurance, Vec<Item>>, Error> {
        let interpreter = interpreter_of(report)?;
        let failed: Vec<Item> =
            fresh.iter().filter(|item| !interpreter.passes(item)).take(COUNTEREXAMPLES).cloned().collect();
        if !failed.is_empty() {
            return Ok(Err(failed));
        }
        let candidate = Written { text: report.program.clone(), dialect: Dialect::Paper };
        let mut verdict = self.compare(candidate.clone(), false, micros).await?;
        let Some(trials) = trials else {
            let kept_to_items = Assurance::Tested { reason: String::new(), trials: Vec::new() };
            return Ok(Ok(if matches!(verdict, Verdict::Equal(_)) { Assurance::Proved } else { kept_to_items }));
        };
        let mut proved = Assurance::Proved;
        if let Verdict::Different(inputs) = &verdict {
            if let Some(item) = trials.inputs.item(inputs, self.steps()) {
                return Ok(Err(vec![item]));
            }
            // No item can ask for a fault, so the search cannot be told to keep this one.
            proved = Assurance::ProvedWhereDefined(inputs.clone());
            verdict = self.compare(candidate, true, micros).await?;
        }
        Ok(match verdict {
            Verdict::Equal(_) => Ok(proved),
            Verdict::Different(inputs) => Err(Vec::from_iter(trials.inputs.item(&inputs, self.steps()))),
            Verdict::Unknown(reason) => Ok(Assurance::Tested { reason, trials: trials.notes() }),
        })
    }
}

/// The result when no candidate stood up: the program itself.
fn unchanged(start: &Listing, task: &Task, last: &Report) -> Report {
    let mut report = Report::default();
    report.name = task.name.clone();
    report.status = "solved".into();
    report.program = start.text(&task.name);
    report.length = start.length();
    report.passed = task.items.len();
    report.items = task.items.len();
    report.ending = last.ending;
    report.seconds = last.seconds;
    report.seed = last.seed;
    report.steps = last.steps;
    report
}
