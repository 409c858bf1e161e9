//! The plan of `words` and `genes`: each candidate joins the genome for one base step, and stays if it succeeds.
//!
//! A round tries the words, deepens the full search, tries the genes, and ends with a long base step.

use std::collections::VecDeque;

use forthwith_language::Program;
use forthwith_spine::evidence::too_few;
use forthwith_spine::{Context, Plan, Refinement, Stage, Strategy, Tally, Trial};
use serde::{Deserialize, Serialize};

use super::base_step::{ALTERNATING, BaseStep, Defaults, Schedule};
use super::chains;
use super::deepening::Deepening;
use super::lineage::{Cycle, Lineage};
use super::sampling::Method;

const TRIAL: Defaults = Defaults { full_length: 5, programs: 400_000 };
/// The last base step of a round has a trial's budget, doubled this many times.
const LAST_STEP_DOUBLINGS: u32 = 6;
/// How many of the most frequent chains are candidates at one time.
const CANDIDATES: usize = 8;
const GENES_A_ROUND: usize = 24;
/// With the same best score, a candidate succeeds when it multiplies the quality by this.
const GAIN: f64 = 1.01;

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Candidate {
    /// The genome itself is measured.
    Nothing,
    Words(Vec<String>),
    /// Its definition.
    Gene(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Work {
    Trial(BaseStep, Candidate),
    /// The trial's base step has ended, and its quality is being measured.
    Quality(Lineage, Candidate),
    Deepening(Deepening),
    LastStep(BaseStep),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Rounds {
    with_genes: bool,
    /// The genome with all that succeeded, and its quality.
    kept: Lineage,
    quality: f64,
    /// The genome as it was before its first gene had a trial.
    without_genes: Option<Lineage>,
    untried: VecDeque<Vec<String>>,
    /// The words that did not succeed, which are recalled, or else tried again in the next round.
    dropped: Vec<Vec<String>>,
    /// The chains that were tried in this round: the unsuccessful genes, and the others.
    tried: Vec<Program>,
    /// Whether this round's deepening has begun.
    deepened: bool,
    round: u32,
    /// The best score when the round began.
    best_before: u32,
    /// How many base steps have begun, and how many genes were named.
    steps: u64,
    genes: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Selection {
    rounds: Option<Rounds>,
    work: Option<Work>,
}

impl Rounds {
    fn new(context: &Context) -> Rounds {
        let with_genes = context.options.strategy == Strategy::Genes;
        let mut kept = Lineage::new(context);
        // Words that the user lists for `genes` are the outcome of a selection already.
        let selected = with_genes && context.options.words.is_some();
        let untried = if selected { VecDeque::new() } else { kept.dictionary.reduce_to_minimal().into() };
        let (dropped, tried) = Default::default();
        Rounds {
            with_genes,
            kept,
            quality: 0.0,
            without_genes: None,
            untried,
            dropped,
            tried,
            deepened: false,
            round: 0,
            best_before: 0,
            steps: 0,
            genes: 0,
        }
    }

    fn schedule(&mut self, context: &Context) -> Schedule {
        self.steps += 1;
        Schedule::new(context.options, TRIAL, self.steps).doubled(self.round / 2)
    }

    fn trial(&mut self, context: &Context, mut lineage: Lineage, candidate: Candidate) -> Work {
        if !context.options.evolution.uses(Refinement::Inheritance) {
            lineage.clear();
        }
        Work::Trial(BaseStep::new(context, lineage, self.schedule(context), ALTERNATING), candidate)
    }

    /// What follows a verdict.
    fn next_work(&mut self, context: &Context) -> Option<Work> {
        if self.kept.is_solved() {
            return self.second_opinion(context);
        }
        if let Some(words) = self.untried.pop_front() {
            let mut lineage = self.kept.clone();
            lineage.dictionary.admit(&words);
            return Some(self.trial(context, lineage, Candidate::Words(words)));
        }
        if context.options.evolution.uses(Refinement::Recall) {
            self.kept.dictionary.recalled.extend(self.dropped.drain(..).flatten());
        }
        if context.options.evolution.uses(Refinement::Deepening) && !std::mem::replace(&mut self.deepened, true) {
            let schedule = self.schedule(context).doubled(LAST_STEP_DOUBLINGS);
            return Some(Work::Deepening(Deepening::new(context, self.kept.clone(), schedule)));
        }
        let mut lineage = self.kept.clone();
        while let Some(chain) = self.next_chain(context) {
            self.without_genes.get_or_insert_with(|| lineage.clone());
            self.tried.push(chain.clone());
            self.genes += 1;
            if let Some(gene) = lineage.add_gene(&format!("G{}", self.genes), &chain) {
                let definition = lineage.dictionary.definition(gene);
                return Some(self.trial(context, lineage, Candidate::Gene(definition)));
            }
        }
        Some(self.last_step(context))
    }

    /// Nested genes can unroll a loop just as far as the items go. So an answer that is too long for its evidence
    /// is followed by one search without them, for a shorter one.
    fn second_opinion(&mut self, context: &Context) -> Option<Work> {
        let doubted = too_few(&context.problem.items, context.findings.solution()?.length());
        self.kept = self.without_genes.take().filter(|_| doubted)?;
        Some(self.last_step(context))
    }

    fn last_step(&mut self, context: &Context) -> Work {
        let schedule = self.schedule(context).doubled(LAST_STEP_DOUBLINGS);
        Work::LastStep(BaseStep::after_full_search(self.kept.clone(), schedule, ALTERNATING))
    }

    fn after_deepening(&mut self, context: &mut Context, lineage: Lineage) -> Option<Work> {
        if lineage.is_solved() {
            lineage.bequeath(context);
            self.kept = lineage;
        }
        self.next_work(context)
    }

    fn next_chain(&self, context: &Context) -> Option<Program> {
        if !self.with_genes || self.tried.len() == GENES_A_ROUND {
            return None;
        }
        let long = context.options.evolution.uses(Refinement::Chains);
        let mut candidates = chains::frequent(self.kept.weighted(long), long).into_iter().take(CANDIDATES);
        candidates.find(|chain| !self.tried.contains(chain))
    }

    fn judge(&mut self, context: &mut Context, lineage: Lineage, candidate: Candidate, quality: f64) {
        let (quality_before, best_before, best_after) = (self.quality, self.kept.best, lineage.best);
        let better = quality > quality_before && quality >= quality_before * GAIN;
        let mut kept = best_after > best_before || best_after == best_before && better;
        let mut tell = |tried| {
            context.findings.tell(Trial::new(tried, [quality_before, quality], [best_before, best_after], kept))
        };
        match candidate {
            Candidate::Nothing => kept = true,
            Candidate::Gene(definition) => tell(definition),
            Candidate::Words(words) => {
                tell(words.join(" "));
                self.dropped.extend((!kept).then_some(words));
            }
        }
        if kept {
            (self.kept, self.quality) = (lineage, quality);
            self.kept.bequeath(context);
        }
    }

    /// Goes on with a genome that has improved, and otherwise starts afresh.
    fn next_round(&mut self, context: &Context, step: BaseStep) -> Option<Work> {
        let (goes_on, last) = (step.invites_another(context), step.lineage);
        if !goes_on || context.findings.solution().is_some() {
            return self.second_opinion(context);
        }
        self.round += 1;
        self.tried.clear();
        self.deepened = false;
        if last.best > self.best_before {
            self.untried.extend(self.dropped.drain(..));
            self.kept = last;
        } else {
            *self = Rounds { round: self.round, steps: self.steps, genes: self.genes, ..Rounds::new(context) };
            (0..self.round / 4).for_each(|_| self.kept.allow_more_steps(context));
        }
        self.best_before = self.kept.best;
        Some(self.trial(context, self.kept.clone(), Candidate::Nothing))
    }
}

/// The stage that measures a genome. Every trial has the same seed, so that less of a difference is chance.
fn quality_stage(context: &Context, lineage: &Lineage, schedule: Schedule) -> Stage {
    let (programs, seed) = (context.options.evolution.quality_programs, context.options.seed);
    let cycle = Cycle { method: Method::Random, lengths: schedule.lengths(), programs, seed, exploring: false };
    Stage { stops_at_solution: false, ..lineage.stage(context, cycle) }
}

fn mean_score(tally: &Tally) -> f64 {
    let passes: u128 = tally.histogram.iter().zip(0..).map(|(&programs, score)| u128::from(programs) * score).sum();
    passes as f64 / tally.programs.max(1) as f64
}

impl Plan for Selection {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let rounds = self.rounds.get_or_insert_with(|| {
            let mut rounds = Rounds::new(context);
            self.work = Some(rounds.trial(context, rounds.kept.clone(), Candidate::Nothing));
            rounds
        });
        loop {
            let stage = match self.work.as_mut()? {
                Work::Trial(step, _) | Work::LastStep(step) => step.next(context),
                Work::Deepening(deepening) => deepening.next(context),
                Work::Quality(..) => None,
            };
            if stage.is_some() {
                return stage;
            }
            match self.work.take()? {
                Work::Trial(step, candidate) => {
                    let stage = quality_stage(context, &step.lineage, step.schedule);
                    self.work = Some(Work::Quality(step.lineage, candidate));
                    return Some(stage);
                }
                Work::Deepening(deepening) => self.work = rounds.after_deepening(context, deepening.lineage),
                Work::LastStep(step) => self.work = rounds.next_round(context, step),
                Work::Quality(..) => return None,
            }
        }
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        let Some(rounds) = &mut self.rounds else { return };
        match &mut self.work {
            Some(Work::Trial(step, _)) => step.absorb(context, stage, tally),
            Some(Work::LastStep(step)) => {
                step.absorb(context, stage, tally);
                step.lineage.bequeath(context);
            }
            Some(Work::Deepening(deepening)) => deepening.absorb(context, stage, tally),
            _ => {
                let Some(Work::Quality(mut lineage, candidate)) = self.work.take() else { return };
                lineage.absorb(context, stage, tally);
                rounds.judge(context, lineage, candidate, mean_score(tally));
                self.work = rounds.next_work(context);
            }
        }
    }
}
