//! Decides whether a rewrite does what the original does, and counts the work that this takes.

use std::sync::Arc;

use forthwith_language::{Interpreter, Listing, Op, Program, depths};
use forthwith_spine::overflow::is_exact;
use forthwith_spine::{Problem, Stop};

use super::probes::probes;

/// A rewrite may take this many times the original's steps, and this many more.
const STEP_FACTOR: u32 = 3;
const STEP_ALLOWANCE: u32 = 40;
/// The original's steps on one probe are limited to a multiple of its most on an item, within these bounds.
const PROBE_FACTOR: u32 = 8;
const MIN_PROBE_STEPS: u32 = 10_000;
const MAX_PROBE_STEPS: u32 = 1_000_000;
/// Probes end when together they have taken this many times that limit, and at least this many steps.
const ALL_PROBES_FACTOR: u32 = 8;
const MIN_ALL_PROBES_STEPS: u32 = 500_000;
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
    /// The depth at the start.
    pub inputs: usize,
    /// The quickest first.
    pub cases: Vec<Case>,
    /// Whether rewrites must be valid. A user's program need not be.
    is_valid: bool,
}

/// The outputs, unless there is a fault, and the steps.
fn run(interpreter: &Interpreter, inputs: &[i32]) -> (Option<Vec<i32>>, u32) {
    let mut steps = 0;
    let stack = interpreter.trace(inputs, |_, _| steps += 1);
    (stack.ok().map(|stack| stack.to_vec()), steps)
}

impl Case {
    fn new(inputs: Vec<i32>, outputs: Vec<i32>, steps: u32, most_steps: u32) -> Case {
        let limit = steps.saturating_mul(STEP_FACTOR).saturating_add(STEP_ALLOWANCE).min(most_steps);
        Case { inputs, outputs, steps, limit }
    }
}

impl Original {
    /// With `cautious`, the cases include probes. `None` when the code fails an item, or when stopped.
    pub fn new(code: Vec<Op>, problem: &Problem, cautious: bool, stop: &Stop) -> Option<Original> {
        let (interpreter, mut cases) = (Interpreter::new(code.clone(), problem.steps), Vec::new());
        for item in &problem.items {
            let (outputs, steps) = run(&interpreter, &item.inputs);
            let outputs = outputs.filter(|outputs| *outputs == item.outputs && !stop.is_set())?;
            cases.push(Case::new(item.inputs.clone(), outputs, steps, problem.steps));
        }
        let inputs = problem.signature().inputs;
        let is_valid = depths(&code, inputs).is_ok();
        let mut original = Original { code, inputs, cases, is_valid };
        if cautious {
            original.add_probes(problem, stop);
        }
        original.cases.sort_by_key(|case| case.steps);
        Some(original)
    }

    fn add_probes(&mut self, problem: &Problem, stop: &Stop) {
        let slowest = self.cases.iter().map(|case| case.steps).max().unwrap_or(0);
        let limit = slowest.saturating_mul(PROBE_FACTOR).clamp(MIN_PROBE_STEPS, MAX_PROBE_STEPS);
        let interpreter = Interpreter::new(self.code.clone(), limit);
        let is_exact = |inputs: &[i32]| !stop.is_set() && is_exact(&interpreter, &self.code, inputs);
        // Where no item wraps, outputs that have wrapped are no more right than any others.
        let may_wrap = !self.is_valid || !problem.items.iter().all(|item| is_exact(&item.inputs));
        let mut all_steps = 0;
        for inputs in probes(&problem.items, &self.code) {
            let (outputs, steps) = run(&interpreter, &inputs);
            if let Some(outputs) = outputs.filter(|_| may_wrap || is_exact(&inputs)) {
                self.cases.push(Case::new(inputs, outputs, steps, u32::MAX));
            }
            all_steps += steps;
            if all_steps > (ALL_PROBES_FACTOR * limit).max(MIN_ALL_PROBES_STEPS) || stop.is_set() {
                break;
            }
        }
    }
}

/// Whether a program that came from elsewhere has other outputs than a solution, on inputs like the items'. Where it
/// has none, or is slow, it is not held to differ.
pub fn differs(solution: &Listing, other: &Listing, problem: &Problem) -> bool {
    let original = Original::new(solution.ops(), problem, true, &Stop::default());
    let code = other.ops();
    let is_missed = |case: &Case| {
        let interpreter = Interpreter::new(code.clone(), case.limit.min(MIN_PROBE_STEPS));
        let is_other = interpreter.run(&case.inputs).is_ok_and(|stack| *stack != case.outputs);
        is_other && is_exact(&interpreter, &code, &case.inputs)
    };
    original.is_some_and(|original| original.cases.iter().any(is_missed))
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
            && (!self.original.is_valid || depths(code, self.original.inputs).is_ok())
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
