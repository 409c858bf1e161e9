//! The base step (L0, L1, T): a full search to L0, then eight cycles that sample the lengths up to L1.

use forthwith_full::{Full, Mode};
use forthwith_spine::{Attempt, Budget, Context, Findings, Options, Plan, Problem, Refinement, Stage, Strategy, Tally};
use serde::{Deserialize, Serialize};

use super::lineage::{Cycle, Lineage};
use super::sampling::{Method, NANOSECONDS_A_PROGRAM, Sampling, mix_seed};

const CYCLES: u32 = 8;
/// The methods of even and odd cycles.
pub(super) const ALTERNATING: [Method; 2] = [Method::Random, Method::Markov];

/// L0 and T, where the user sets none.
#[derive(Clone, Copy)]
pub(super) struct Defaults {
    pub full_length: usize,
    pub programs: u64,
}

/// The lengths and the budget of one base step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Schedule {
    full_length: usize,
    sampled_length: usize,
    budget: Budget,
    /// Tells apart the random streams of one job's base steps.
    number: u64,
}

impl Schedule {
    pub fn new(options: &Options, defaults: Defaults, number: u64) -> Schedule {
        let evolution = &options.evolution;
        let sampled_length = evolution.sampled_length.min(options.max_len.unwrap_or(usize::MAX));
        let full_length = evolution.full_length.unwrap_or(defaults.full_length).min(sampled_length);
        let budget = evolution.budget.unwrap_or(Budget::Programs(defaults.programs));
        Schedule { full_length, sampled_length, budget, number }
    }

    /// The same with a budget that is doubled this many times.
    pub fn doubled(self, times: u32) -> Schedule {
        Schedule { budget: self.budget.doubled(times), ..self }
    }

    /// About what the sampling takes on one core.
    pub fn nanoseconds(&self) -> f64 {
        match self.budget.time() {
            Some(time) => time.as_nanos() as f64,
            None => (self.budget.programs() * NANOSECONDS_A_PROGRAM) as f64,
        }
    }

    /// The lengths that are sampled.
    pub fn lengths(&self) -> Vec<u8> {
        (self.full_length + 1..=self.sampled_length).map(|length| length as u8).collect()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BaseStep {
    pub lineage: Lineage,
    pub schedule: Schedule,
    methods: [Method; 2],
    /// Until it ends.
    full: Option<Box<Attempt<Full>>>,
    cycle: u32,
    /// The lengths whose programs repeat under a method.
    retired: Vec<(Method, u8)>,
}

impl BaseStep {
    /// A step that begins with its full search.
    pub fn new(context: &Context, lineage: Lineage, schedule: Schedule, methods: [Method; 2]) -> BaseStep {
        let full = full_search(lineage.problem(context), context.options, schedule.full_length, Full::new(Mode::Count));
        BaseStep { full: Some(Box::new(full)), ..BaseStep::after_full_search(lineage, schedule, methods) }
    }

    /// A step for a lineage that has had its full search.
    pub fn after_full_search(lineage: Lineage, schedule: Schedule, methods: [Method; 2]) -> BaseStep {
        BaseStep { lineage, schedule, methods, full: None, cycle: 0, retired: Vec::new() }
    }

    /// Whether a search that this step has not solved goes on. With no length to sample, it would only repeat.
    pub fn invites_another(&self, context: &Context) -> bool {
        context.options.open_ended && !self.lineage.is_solved() && self.has_sampled()
    }

    pub fn has_sampled(&self) -> bool {
        self.cycle > 0
    }

    fn conclude_full_search(&mut self, context: &mut Context, found: Findings) {
        // The empty program is tried without a stage.
        if let Some(empty) = found.top.first().filter(|best| best.listing.program.is_empty()) {
            self.lineage.best = self.lineage.best.max(empty.passed);
            context.findings.extend_by(found.solver.as_deref(), [empty.clone()]);
        }
        // What the full search rules out holds for the job only if it had the job's own words.
        let (ours, given) = (&self.lineage.dictionary.vocabulary, &context.problem.vocabulary);
        if (&ours.words, &ours.genes) == (&given.words, &given.genes) {
            self.lineage.report_limits(context);
            let findings = &mut context.findings;
            findings.searched_below = findings.searched_below.max(found.searched_below);
            if found.lengths.len() > findings.lengths.len() {
                findings.lengths = found.lengths;
            }
        }
    }

    fn next_cycle(&self, context: &Context) -> Option<Stage> {
        let method = self.methods[self.cycle as usize % 2];
        let mut lengths = self.schedule.lengths();
        lengths.retain(|&length| !self.retired.contains(&(method, length)));
        if self.cycle == CYCLES || lengths.is_empty() || self.lineage.is_solved() {
            return None;
        }
        let programs = self.schedule.budget.programs().div_ceil(CYCLES.into());
        let time = self.schedule.budget.time().map(|time| time / CYCLES);
        let seed = mix_seed(mix_seed(context.options.seed, self.schedule.number), self.cycle.into());
        let cycle = Cycle { method, lengths, programs, seed, exploring: self.cycle % 4 < 2 };
        Some(Stage { time, ..self.lineage.stage(context, cycle) })
    }
}

impl Plan for BaseStep {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        if let Some(stage) = self.full.as_mut().and_then(|full| full.next_stage()) {
            return Some(stage);
        }
        if let Some(full) = self.full.take() {
            self.conclude_full_search(context, full.findings);
        }
        self.next_cycle(context)
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        self.lineage.absorb(context, stage, tally);
        if let Some(full) = &mut self.full {
            full.absorb(stage, tally);
        } else if let Some(sampling) = stage.space.get::<Sampling>() {
            self.cycle += 1;
            if context.options.evolution.uses(Refinement::Saturation) {
                let short =
                    sampling.saturated(tally).filter(|&length| usize::from(length) < self.schedule.sampled_length);
                self.retired.extend(short.map(|length| (sampling.method, length)));
            }
        }
    }
}

/// The full search of a problem just as it is, up to a length.
pub(super) fn full_search(problem: Problem, options: &Options, length: usize, plan: Full) -> Attempt<Full> {
    let mut own = Options::default();
    own.strategy = Strategy::Full;
    own.max_len = Some(length);
    own.constants = Some(problem.vocabulary.constants.clone());
    own.steps = Some(problem.steps);
    own.top = options.top;
    own.prune = options.prune;
    own.memory = options.memory;
    Attempt::new(problem, own, plan)
}
