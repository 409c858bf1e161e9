//! Decides whether a rewrite does what the original does, and counts the work that this takes.

use std::sync::Arc;

use forthwith_forth::{Interpreter, Op, Program, Word, depths};

use super::probes::probes;
use crate::Stop;
use crate::problem::Problem;

/// A rewrite may take this many times the original's steps, and this many more.
const STEP_FACTOR: u32 = 3;
const STEP_ALLOWANCE: u32 = 40;
/// The original's steps on one probe are limited to a multiple of its most on an item, within these bounds.
const PROBE_FACTOR: u32 = 8;
const PROBE_STEPS: [u32; 2] = [10_000, 1_000_000];
/// Probes end when they have taken this many times that limit, or the second number of steps if that is more.
const ALL_PROBE_STEPS: [u32; 2] = [8, 500_000];
/// Work is counted in steps of the interpreter. This is what setting up one run costs.
const RUN_WORK: u64 = 16;

pub(super) struct Case {
    pub inputs: Vec<i32>,
    outputs: Vec<i32>,
    /// The steps that the original takes, and the most that a rewrite may.
    steps: u32,
    limit: u32,
}

/// A program to shorten, and what it does.
pub(super) struct Original {
    pub code: Vec<Op>,
    /// The quickest first.
    pub cases: Vec<Case>,
    /// Whether rewrites must be valid. A user's program need not be.
    is_valid: bool,
}

/// One run of a program.
struct Run {
    outputs: Option<Vec<i32>>,
    steps: u32,
    wraps: bool,
}

fn run(interpreter: &Interpreter, code: &[Op], inputs: &[i32]) -> Run {
    let top_two = |stack: &[i32]| stack.last_chunk::<2>().map_or([0; 2], |pair| *pair);
    let (mut steps, mut wraps, mut operands) = (0, false, top_two(inputs));
    let stack = interpreter.trace(inputs, |index, stack| {
        let [a, b] = std::mem::replace(&mut operands, top_two(stack));
        steps += 1;
        wraps |= match code[index] {
            Op::Word(Word::Add) => a.checked_add(b).is_none(),
            Op::Word(Word::Sub) => a.checked_sub(b).is_none(),
            Op::Word(Word::Mul) => a.checked_mul(b).is_none(),
            _ => false,
        };
    });
    Run { outputs: stack.ok().map(|stack| stack.to_vec()), steps, wraps }
}

impl Original {
    /// With `cautious`, the cases include probes. `None` when the code fails an item, or when stopped.
    pub fn new(code: Vec<Op>, problem: &Problem, cautious: bool, stop: &Stop) -> Option<Original> {
        let case = |inputs: Vec<i32>, run: Run, most: u32| {
            let limit = run.steps.saturating_mul(STEP_FACTOR).saturating_add(STEP_ALLOWANCE).min(most);
            Some(Case { inputs, outputs: run.outputs?, steps: run.steps, limit })
        };
        let (interpreter, mut cases, mut wraps) = (Interpreter::new(code.clone(), problem.steps), Vec::new(), false);
        for item in &problem.items {
            let run = run(&interpreter, &code, &item.inputs);
            wraps |= run.wraps;
            cases.push(
                case(item.inputs.clone(), run, problem.steps)
                    .filter(|case| case.outputs == item.outputs && !stop.is_set())?,
            );
        }
        let slowest = cases.iter().map(|case| case.steps).max()?;
        let limit = slowest.saturating_mul(PROBE_FACTOR).clamp(PROBE_STEPS[0], PROBE_STEPS[1]);
        let (interpreter, mut steps) = (Interpreter::new(code.clone(), limit), 0);
        for inputs in if cautious { probes(&problem.items, &code) } else { Vec::new() } {
            let run = run(&interpreter, &code, &inputs);
            steps += run.steps;
            // After an overflow that no item has, the original's outputs are no more right than any others.
            if wraps || !run.wraps {
                cases.extend(case(inputs, run, u32::MAX));
            }
            if steps > (ALL_PROBE_STEPS[0] * limit).max(ALL_PROBE_STEPS[1]) {
                break;
            }
        }
        cases.sort_by_key(|case| case.steps);
        Some(Original { is_valid: depths(&code, problem.signature().inputs).is_ok(), code, cases })
    }
}

/// The referee of one number of a stage.
pub(super) struct Referee<'a> {
    pub original: Arc<Original>,
    /// The cases that have refuted a rewrite, ascending. Most rewrites fail the first.
    telling: Vec<usize>,
    work_left: u64,
    pub stop: &'a Stop,
}

impl<'a> Referee<'a> {
    pub fn new(original: Arc<Original>, work: u64, stop: &'a Stop) -> Referee<'a> {
        // The quickest cases skip loops and tell little, so it starts from the first that is slower than they are.
        let first = original.cases.iter().position(|case| case.steps > original.code.len() as u32).unwrap_or(0);
        Referee { original, telling: vec![first], work_left: work, stop }
    }

    pub fn spend(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work);
    }

    pub fn work_left(&self) -> u64 {
        if self.stop.is_set() { 0 } else { self.work_left }
    }

    fn passes(&mut self, code: &[Op], case: usize) -> bool {
        let (case, mut steps) = (&self.original.cases[case], 0);
        let stack = Interpreter::new(code.to_vec(), case.limit).trace(&case.inputs, |_, _| steps += 1);
        let passes = stack.is_ok_and(|stack| *stack == case.outputs);
        self.spend(RUN_WORK + steps);
        passes
    }

    /// Whether the code is well formed, and passes the cases that have told rewrites apart so far.
    pub fn is_likely(&mut self, code: &[Op]) -> bool {
        (0..self.telling.len()).all(|index| self.passes(code, self.telling[index]))
            && (!self.original.is_valid || depths(code, self.original.cases[0].inputs.len()).is_ok())
    }

    /// Whether the code is well formed, and passes every case.
    pub fn approves(&mut self, code: &[Op]) -> bool {
        if !self.is_likely(code) || Program::assemble(code).is_none() {
            return false;
        }
        let failed = (0..self.original.cases.len()).find(|&case| self.stop.is_set() || !self.passes(code, case));
        if let Some(case) = failed {
            self.telling.insert(self.telling.partition_point(|&other| other < case), case);
        }
        failed.is_none()
    }
}
