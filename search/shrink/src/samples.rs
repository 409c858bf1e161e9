//! The stacks that really reach each instruction, side by side for several runs.

use forthwith_language::{Interpreter, Op};

use super::referee::Original;

pub(super) const LANES: usize = 8;
/// How many cases are traced, and how far.
const TRACES: usize = 24;
const TRACE_STEPS: u32 = 600;

/// One cell of the stack in each sample.
pub(super) type Lanes = [i32; LANES];

/// Each moment of one run: the next instruction, and the stack before it.
type Trace = Vec<(usize, Vec<i32>)>;

pub(super) struct Samples {
    traces: Vec<Trace>,
    /// A depth of the stack before each instruction and at the end, where some run gets there.
    pub depths: Vec<Option<usize>>,
}

/// For each lane, the rest of a trace from a moment at which one instruction is next.
pub(super) struct Visits<'a>([&'a [(usize, Vec<i32>)]; LANES]);

impl Samples {
    pub fn new(code: &[Op], original: &Original) -> Samples {
        let interpreter = Interpreter::new(code.to_vec(), TRACE_STEPS + code.len() as u32);
        let mut traces = Vec::new();
        for case in original.cases.iter().step_by(original.cases.len().div_ceil(TRACES)) {
            let (mut trace, mut before) = (Trace::new(), case.inputs.clone());
            let end = interpreter.trace(&case.inputs, |index, after| {
                trace.push((index, std::mem::replace(&mut before, after.to_vec())))
            });
            trace.extend(end.ok().map(|_| (code.len(), before)));
            traces.push(trace);
        }
        let mut depths = vec![None; code.len() + 1];
        traces.iter().flatten().for_each(|(index, stack)| depths[*index] = Some(stack.len()));
        Samples { traces, depths }
    }

    /// The work of going through all traces once.
    pub fn work(&self) -> u64 {
        self.traces.iter().map(|trace| trace.len() as u64).sum()
    }

    /// Visits to an instruction, spread over the runs and over their course. `None` if no run gets there.
    pub fn visits(&self, index: usize) -> Option<Visits<'_>> {
        let steps = |trace: &Trace| (0..trace.len()).filter(|&step| trace[step].0 == index).collect::<Vec<_>>();
        let runs: Vec<_> =
            self.traces.iter().map(|trace| (trace, steps(trace))).filter(|(_, steps)| !steps.is_empty()).collect();
        (!runs.is_empty()).then(|| {
            Visits(std::array::from_fn(|lane| {
                let (trace, steps) = &runs[lane * runs.len() / LANES];
                &trace[steps[lane * 5 % LANES * steps.len() / LANES]..]
            }))
        })
    }
}

impl Visits<'_> {
    /// The stacks when the runs next come to an instruction, deepest cell first, if all do and at one depth.
    pub fn next_at(&self, index: usize) -> Option<Vec<Lanes>> {
        let stacks: Vec<&Vec<i32>> = self
            .0
            .iter()
            .map(|rest| rest.iter().find(|(next, _)| *next == index).map(|(_, stack)| stack))
            .collect::<Option<_>>()?;
        let depth = stacks[0].len();
        let cell = |cell| std::array::from_fn(|lane| stacks[lane][cell]);
        stacks.iter().all(|stack| stack.len() == depth).then(|| (0..depth).map(cell).collect())
    }
}
