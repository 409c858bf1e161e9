//! The vector interpreter: one valid program on a block of items, with exact faults and step limit.
//!
//! The lanes that are furthest behind in the program run, and the others are parked at the instruction where they
//! go on. A lane that is proved to loop for ever fails at once, as it would at the step limit.

use fearless_simd::Simd;
use forthwith_language::{MAX_DEPTH, Op, Stop, Word};

use super::leap::{Leap, Walker};
use super::{Backend, Block, Lanes, NARROW, Row, ones, with_lanes};

/// An [`Op`] that is no call, in the form that is quickest to dispatch on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub word: Word,
    /// The value of `CONST`, or the index of the instruction that a jump goes to.
    pub operand: i32,
}

impl From<Op> for Instruction {
    #[inline]
    fn from(op: Op) -> Instruction {
        match op {
            Op::Word(word) => Instruction { word, operand: 0 },
            Op::Const(value) => Instruction { word: Word::Const, operand: value.into() },
            Op::If(target) => Instruction { word: Word::If, operand: target as i32 },
            Op::Goto(target) => Instruction { word: Word::Goto, operand: target as i32 },
            Op::Call(_) => unreachable!("genes are expanded before a program runs"),
        }
    }
}

/// What to run, on what.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// Valid for the depth of `stack`.
    pub code: &'a [Instruction],
    pub block: &'a Block,
    /// The block's inputs, or what other code left for it.
    pub stack: &'a [Row],
    /// The step limit.
    pub steps: u32,
    /// After this many backward jumps, lanes that would take another while others wait are left undecided.
    pub patience: u64,
    /// Whether the first lane that fails makes all fail.
    pub all_or_none: bool,
    /// Whether to look for proofs that a loop cannot end.
    pub proofs: bool,
    /// Once this is set, the outcome means nothing.
    pub stop: &'a Stop,
}

impl<'a> Run<'a> {
    /// A run that decides every lane.
    #[inline]
    pub fn new(code: &'a [Instruction], block: &'a Block, steps: u32, stop: &'a Stop) -> Run<'a> {
        Run { code, block, stack: &block.inputs, steps, patience: u64::MAX, all_or_none: false, proofs: true, stop }
    }

    /// A run of code without loops, where the step limit is not in question.
    #[inline]
    pub fn straight(code: &'a [Instruction], block: &'a Block, stop: &'a Stop) -> Run<'a> {
        Run::new(code, block, u32::MAX >> 1, stop)
    }
}

/// What became of the lanes of a run. Those in neither set failed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub ended: u64,
    pub undecided: u64,
}

/// The lanes that are parked before an instruction, and the depth there.
#[derive(Clone, Copy, Default)]
struct Waiting {
    lanes: u64,
    depth: usize,
}

/// Steps before the first look at the step limit and the first try at a proof. Most loops end or repeat by then.
const FIRST_CHECK: u64 = 48;
/// The most steps between two looks at [`Run::stop`].
const LONGEST_STRETCH: u64 = 1 << 18;
/// What a step of a proof, in one lane, costs in steps of all lanes.
const PROOF_STEP: u64 = 12;
/// The numbers of turns of a loop over which proofs are tried, in order. Each is a multiple of common periods.
const TURNS: [u32; 5] = [1, 4, 24, 192, 1920];

/// Where a run stands.
struct Progress {
    at: usize,
    depth: usize,
    active: u64,
    parked: u64,
    /// The first instruction before which lanes are parked.
    next_waiting: usize,
    undecided: u64,
    /// Instructions run so far, on whichever lanes.
    clock: u64,
    /// The clock when the active lanes' steps were last brought up to date.
    settled: u64,
    next_check: u64,
    /// Backward jumps so far.
    turns: u64,
    /// Where the snapshot was taken, and of which lanes.
    seen: (usize, u64),
}

pub struct Machine {
    backend: Backend,
    cells: [Row; MAX_DEPTH],
    /// The stacks of all parked lanes: a lane waits at one place only.
    parked: [Row; MAX_DEPTH],
    /// An earlier state, renewed at ever longer intervals. A lane that comes back to it never ends.
    snapshot: [Row; MAX_DEPTH],
    steps: Row,
    waiting: Vec<Waiting>,
    proofs_tried: usize,
}

impl Machine {
    pub fn new(backend: Backend) -> Box<Machine> {
        let rows = [Row::ZERO; MAX_DEPTH];
        Box::new(Machine {
            backend,
            cells: rows,
            parked: rows,
            snapshot: rows,
            steps: Row::ZERO,
            waiting: Vec::new(),
            proofs_tried: 0,
        })
    }

    /// The stacks of the lanes that ended in the last run, deepest cell first.
    #[inline]
    pub fn cells(&self) -> &[Row] {
        &self.cells
    }

    /// Those stacks, and the steps that their lanes took.
    #[inline]
    pub fn state(&self) -> (&[Row], &Row) {
        (&self.cells, &self.steps)
    }

    pub fn run(&mut self, run: &Run) -> Outcome {
        if run.block.width <= NARROW {
            return with_lanes!(self.backend, NARROW, |lanes| self.run_on(lanes, run));
        }
        with_lanes!(self.backend, run.block.width, |lanes| self.run_on(lanes, run))
    }

    #[inline(always)]
    fn run_on<S: Simd>(&mut self, lanes: Lanes<S>, run: &Run) -> Outcome {
        let (mut now, code) = (self.start(lanes, run), run.code);
        loop {
            if now.at == now.next_waiting {
                self.resume(lanes, &mut now);
            }
            let Some(&instruction) = code.get(now.at) else { break };
            now.at += 1;
            now.clock += 1;
            let Some(failed) = self.step(lanes, run, &mut now, instruction) else { continue };
            if failed & now.active != 0 && run.all_or_none {
                if now.parked != 0 {
                    self.waiting[..=code.len()].fill(Waiting::default());
                }
                return Outcome::default();
            }
            now.active &= !failed;
            if now.active == 0 {
                now.at = now.next_waiting;
                if now.parked == 0 {
                    break;
                }
            }
        }
        self.settle(lanes, &mut now);
        let late = lanes.above(&self.steps, run.steps as i32) & now.active;
        if late != 0 && run.all_or_none {
            return Outcome::default();
        }
        Outcome { ended: now.active & !late, undecided: now.undecided }
    }

    #[inline(always)]
    fn start<S: Simd>(&mut self, lanes: Lanes<S>, run: &Run) -> Progress {
        if self.waiting.len() <= run.code.len() {
            self.waiting.resize(run.code.len() + 1, Waiting::default());
        }
        for (cell, input) in self.cells.iter_mut().zip(run.stack) {
            lanes.copy(cell, input);
        }
        lanes.fill(&mut self.steps, 0);
        self.proofs_tried = 0;
        Progress {
            at: 0,
            depth: run.stack.len(),
            active: run.block.lanes(),
            parked: 0,
            next_waiting: usize::MAX,
            undecided: 0,
            clock: 0,
            settled: 0,
            next_check: FIRST_CHECK,
            turns: 0,
            seen: (0, 0),
        }
    }

    /// Runs one instruction on the active lanes, and returns those that fail. `None` where all go on.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        lanes: Lanes<S>,
        run: &Run,
        now: &mut Progress,
        instruction: Instruction,
    ) -> Option<u64> {
        let (cells, depth) = (&mut self.cells, now.depth);
        // The remainder changes no index of a valid program, and spares the bounds checks.
        let down = |cells: usize| depth.wrapping_sub(cells) % MAX_DEPTH;
        macro_rules! pick {
            ($from:literal) => {{
                lanes.copy_within(cells, down(0), down($from));
                now.depth += 1;
            }};
        }
        // An arm for each word makes one jump table of the two.
        macro_rules! compute {
            ($word:ident: $($each:ident)*) => {
                match $word {
                    $(Word::$each => compute!(Word::$each),)*
                    // Division is long, so its words share one copy.
                    Word::Div | Word::Rem | Word::DivRem => compute!($word),
                    _ => unreachable!("no valid program has the word"),
                }
            };
            ($word:expr) => {{
                now.depth = depth + $word.leaves() - $word.takes();
                Some(lanes.compute($word, cells, down($word.takes()), down(2), down(1))).filter(|&failed| failed != 0)
            }};
        }
        match instruction.word {
            Word::Goto | Word::If => {
                let mut taken = now.active;
                if instruction.word == Word::If {
                    taken &= !lanes.zero(&cells[down(1)]);
                    now.depth -= 1;
                }
                return Some(self.jump(lanes, run, now, taken, instruction.operand as usize));
            }
            Word::Const => {
                lanes.fill(&mut cells[down(0)], instruction.operand);
                now.depth += 1;
            }
            Word::Drop => now.depth -= 1,
            Word::Dup => pick!(1),
            Word::Over => pick!(2),
            Word::Pick2 => pick!(3),
            Word::Pick3 => pick!(4),
            Word::Pick4 => pick!(5),
            Word::Swap => lanes.rotate(cells, [down(2), down(1)]),
            Word::Rot => lanes.rotate(cells, [down(3), down(2), down(1)]),
            Word::RotBack => lanes.rotate(cells, [down(1), down(2), down(3)]),
            Word::Roll3 => lanes.rotate(cells, [down(4), down(3), down(2), down(1)]),
            Word::Roll4 => lanes.rotate(cells, [down(5), down(4), down(3), down(2), down(1)]),
            word => return compute!(word: Neg Add Sub Mul Inc Dec And Or Xor Not Gt Lt Eq IsZero IsPos IsNeg),
        }
        None
    }

    /// Sends the lanes `taken` to the target, and returns those that are found never to end.
    #[inline(always)]
    fn jump<S: Simd>(&mut self, lanes: Lanes<S>, run: &Run, now: &mut Progress, taken: u64, target: usize) -> u64 {
        if taken == 0 || target == now.at {
            return 0;
        }
        if target > now.at {
            self.park(lanes, now, taken, target);
            return 0;
        }
        if now.turns >= run.patience && now.parked | (now.active & !taken) != 0 {
            now.undecided |= taken;
            now.active &= !taken;
            return 0;
        }
        if taken != now.active {
            self.park(lanes, now, now.active & !taken, now.at);
        }
        now.at = target;
        now.turns += 1;
        let mut endless = 0;
        if run.proofs {
            let stack = &self.cells[..now.depth];
            if now.seen.0 == target && now.seen.1 != 0 {
                endless = now.seen.1 & lanes.equal_stacks(stack, &self.snapshot);
            }
            if now.turns.is_power_of_two() {
                now.seen = (target, taken);
                for (copy, cell) in self.snapshot.iter_mut().zip(stack) {
                    lanes.copy(copy, cell);
                }
            }
        }
        if now.clock >= now.next_check && taken & !endless != 0 {
            self.settle(lanes, now);
            endless |= lanes.above(&self.steps, run.steps as i32);
            let walker = Walker::new(run.code, target, now.depth);
            let (late, stretch) = self.check(run, walker, taken & !endless, now.clock, now.turns);
            now.next_check = now.clock + stretch;
            endless |= late;
        }
        endless
    }

    /// The slow part of a backward jump. Returns the lanes that cannot end, and the steps until the next check.
    #[inline(never)]
    fn check(&mut self, run: &Run, walker: Walker, active: u64, clock: u64, turns: u64) -> (u64, u64) {
        let least = ones(active).map(|lane| self.steps.0[lane] as u32).min();
        let Some(least) = least.filter(|_| !run.stop.is_set()) else { return (active, 0) };
        let left = u64::from(run.steps - least);
        let stretch = (left + 1).min(3 * clock).min(LONGEST_STRETCH);
        let level = self.proofs_tried.min(TURNS.len() - 1);
        let walk = u64::from(TURNS[level]) * clock / turns;
        let walks = if run.all_or_none { 1 } else { u64::from(active.count_ones()) };
        if !run.proofs || walk > clock || PROOF_STEP * walk * walks > left {
            return (0, stretch);
        }
        self.proofs_tried += 1;
        let (mut endless, mut failures) = (0, 0);
        for lane in ones(active) {
            let mut stack = [0; MAX_DEPTH];
            stack.iter_mut().zip(&self.cells[..walker.depth]).for_each(|(value, cell)| *value = cell.0[lane]);
            match walker.leap(&mut stack, TURNS[level], run.steps - self.steps.0[lane] as u32, 4 * walk as u32) {
                Leap::Never if run.all_or_none => return (active, 0),
                Leap::Never => endless |= 1 << lane,
                Leap::Skipped(steps) => {
                    self.cells[..walker.depth].iter_mut().zip(stack).for_each(|(cell, value)| cell.0[lane] = value);
                    self.steps.0[lane] += steps as i32;
                }
                Leap::Unknown if (failures + 1) * walk * PROOF_STEP > stretch => break,
                Leap::Unknown => failures += 1,
            }
        }
        (endless, stretch)
    }

    #[inline(always)]
    fn settle<S: Simd>(&mut self, lanes: Lanes<S>, now: &mut Progress) {
        lanes.add(&mut self.steps, (now.clock - now.settled) as i32, now.active);
        now.settled = now.clock;
    }

    #[inline(always)]
    fn park<S: Simd>(&mut self, lanes: Lanes<S>, now: &mut Progress, leaving: u64, at: usize) {
        self.settle(lanes, now);
        for (parked, cell) in self.parked.iter_mut().zip(&self.cells[..now.depth]) {
            lanes.blend(parked, cell, leaving);
        }
        self.waiting[at] = Waiting { lanes: self.waiting[at].lanes | leaving, depth: now.depth };
        now.active &= !leaving;
        now.parked |= leaving;
        now.next_waiting = now.next_waiting.min(at);
    }

    #[inline(always)]
    fn resume<S: Simd>(&mut self, lanes: Lanes<S>, now: &mut Progress) {
        let waiting = std::mem::take(&mut self.waiting[now.at]);
        self.settle(lanes, now);
        for (cell, parked) in self.cells.iter_mut().zip(&self.parked[..waiting.depth]) {
            lanes.blend(cell, parked, waiting.lanes);
        }
        now.active |= waiting.lanes;
        now.parked &= !waiting.lanes;
        now.depth = waiting.depth;
        let mut later = (now.at..self.waiting.len()).take_while(|_| now.parked != 0);
        now.next_waiting = later.find(|&at| self.waiting[at].lanes != 0).unwrap_or(usize::MAX);
    }
}
