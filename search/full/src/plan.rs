//! The plan of the full search: one length after another.

use forthwith_language::Listing;
use forthwith_spine::{Context, Findings, Found, LengthRow, Options, Plan, Problem, Stage, Tally};
use serde::{Deserialize, Serialize};

use super::{Length, Mode, NAME, Rules, estimate};

/// With no limit from the user, no length is begun that would take one core longer than this.
const LONGEST_UNASKED_NANOSECONDS: f64 = 100e9;

/// The stage for one length, from 1 up. It stops at a solution, and has no floor or weights.
pub fn stage(problem: Problem, bytes: usize, mode: Mode, options: &Options) -> Stage {
    stage_with_jumps(problem, bytes, mode, u32::MAX, options)
}

fn stage_with_jumps(problem: Problem, bytes: usize, mode: Mode, most_jumps: u32, options: &Options) -> Stage {
    let rules = Rules { prune: options.prune, merge: true, tails: true, proofs: true, probe: true };
    Stage::new(problem, Length { bytes, mode, rules, most_jumps }, options)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Full {
    mode: Mode,
    most_jumps: u32,
    /// The lengths below this are done.
    next: usize,
    solved: bool,
}

impl Full {
    pub fn new(mode: Mode) -> Full {
        Full { mode, most_jumps: u32::MAX, next: 0, solved: false }
    }

    /// Passes over the programs with more jumps. What it rules out then holds only for the others.
    pub fn with_most_jumps(self, most_jumps: u32) -> Full {
        Full { most_jumps, ..self }
    }

    /// The length of the next stage. Finding passes over the lengths that other plans have searched.
    pub fn length(&self, findings: &Findings) -> usize {
        self.next.max(if self.mode == Mode::Find { findings.searched_below } else { 0 }).max(1)
    }

    /// A solution with genes is no longer in calls than in bytes, so a length with no solution rules out both.
    fn finish(&mut self, length: usize, solved: bool, findings: &mut Findings) {
        self.next = length + 1;
        self.solved |= solved;
        if !self.solved {
            findings.searched_below = findings.searched_below.max(self.next);
        }
    }
}

impl Plan for Full {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let Context { problem, options, ref mut findings } = *context;
        if self.next == 0 {
            let solved = problem.items.iter().all(|item| item.inputs == item.outputs);
            findings.extend_by(
                Some(NAME),
                solved.then(|| Found::measure(Listing::default(), &problem.items, problem.steps)),
            );
            self.finish(0, solved, findings);
        }
        let length = self.length(findings);
        let goes_on = options.keep_going && self.mode != Mode::Find;
        let beaten = self.solved || findings.solution().is_some_and(|solution| solution.length() <= length);
        let estimate = estimate(problem, length, self.mode);
        let allowed = match options.max_len {
            Some(longest) => length <= longest,
            None => options.open_ended || estimate.nanoseconds <= LONGEST_UNASKED_NANOSECONDS,
        };
        let stage = (allowed && estimate.is_countable() && (goes_on || !beaten))
            .then(|| stage_with_jumps(problem.clone(), length, self.mode, self.most_jumps, options))?;
        // Finding lists no partial programs. Without their floor, its stages can be foreseen.
        let floor = if self.mode == Mode::Find { stage.floor } else { findings.floor() };
        Some(Stage { floor, stops_at_solution: !goes_on, ..stage })
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        let Some(&Length { bytes: length, .. }) = stage.space.get() else { return };
        context.findings.absorb(stage, tally);
        if self.mode != Mode::Find && tally.solved_at.is_none() {
            let row = LengthRow::new(length, tally.programs, tally.histogram.clone());
            context.findings.lengths.retain(|row| row.length != length);
            context.findings.lengths.push(row);
        }
        self.finish(length, tally.top.iter().any(|partial| stage.is_solution(partial)), context.findings);
    }
}
