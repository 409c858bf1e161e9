//! Runs a program on many inputs at once. A cell holds a value for each input: as a term, or in a row of lanes.
//!
//! Each way through the program has a **guard**, a flag that is true for the inputs that take it. A branch splits a
//! way in two. The way that is earliest in the code runs first, so ways meet again where the code joins, and merge
//! there. A fault only narrows the guard.

use forthwith_standard::{Algebra, Code, Instruction, Operator, Position};
use rustc_hash::FxHashMap;

/// A way whose data stack or open calls pass this is left unfinished.
const DEEPEST: usize = 256;

/// An algebra whose cells stand for many numbers.
pub(crate) trait Many: Algebra {
    /// True only if the cell is zero for every input.
    fn is_zero(&self, cell: &Self::Cell) -> bool;
    /// True only if the two are equal for every input. It is quick.
    fn is_same(a: &Self::Cell, b: &Self::Cell) -> bool;
    /// The flag of the inputs for which an operation has faulted since this was last called.
    fn take_fault(&mut self) -> Option<Self::Cell>;

    fn not(&mut self, flag: Self::Cell) -> Self::Cell {
        let ones = self.literal(-1);
        self.binary(Operator::Xor, flag, ones)
    }

    fn and(&mut self, a: Self::Cell, b: Self::Cell) -> Self::Cell {
        self.binary(Operator::And, a, b)
    }

    fn or(&mut self, a: Self::Cell, b: Self::Cell) -> Self::Cell {
        self.binary(Operator::Or, a, b)
    }

    fn equals(&mut self, cell: Self::Cell, value: i128) -> Self::Cell {
        let value = self.literal(value);
        self.binary(Operator::Equal, cell, value)
    }
}

/// How far ways are followed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Instructions in all.
    pub steps: u64,
    /// How often a loop turns, or a definition calls itself, while inputs keep leaving it.
    pub turns: usize,
}

/// The inputs for which a program leaves this stack.
pub(crate) struct Ending<Cell> {
    pub guard: Cell,
    pub stack: Vec<Cell>,
}

/// What a program does. It faults on the inputs that are in no guard.
pub(crate) struct Outcome<Cell> {
    pub endings: Vec<Ending<Cell>>,
    /// The inputs that were not followed to their end.
    pub unfinished: Cell,
}

#[derive(Clone)]
pub(crate) struct Way<Cell> {
    /// Each open call, and then the next instruction. It is never empty.
    place: Vec<Position>,
    pub guard: Cell,
    pub data: Vec<Cell>,
    returns: Vec<Cell>,
}

impl<Cell> Way<Cell> {
    pub fn at(&self) -> Position {
        self.place[self.place.len() - 1]
    }

    fn go_to(&mut self, index: usize) {
        let last = self.place.len() - 1;
        self.place[last].index = index;
    }

    /// Ways run in the order of this, and merge if it is equal.
    fn key(&self) -> (&[Position], usize, usize) {
        (&self.place, self.data.len(), self.returns.len())
    }
}

struct Walk<'a, M: Many> {
    algebra: &'a mut M,
    limits: Limits,
    /// The last is the next to run.
    waiting: Vec<Way<M::Cell>>,
    /// For each backward jump: the turns that count, and the guard of the last.
    turns: FxHashMap<Position, (usize, M::Cell)>,
    unfinished: M::Cell,
}

/// Runs the program. `watch` sees each way before each instruction.
pub(crate) fn run<M: Many>(
    code: &Code,
    algebra: &mut M,
    inputs: &[M::Cell],
    limits: Limits,
    mut watch: impl FnMut(&mut M, Instruction, &Way<M::Cell>),
) -> Outcome<M::Cell> {
    let guard = algebra.literal(-1);
    let unfinished = algebra.literal(0);
    let first = Way { place: vec![code.start()], guard, data: inputs.to_vec(), returns: Vec::new() };
    let mut walk = Walk { algebra, limits, waiting: vec![first], turns: FxHashMap::default(), unfinished };
    let mut endings = Vec::new();
    let mut steps = 0;
    while let Some(mut way) = walk.waiting.pop() {
        let at = way.at();
        steps += 1;
        match code.definitions()[at.definition].instructions.get(at.index) {
            _ if way.data.len() > code.most_cells() => {}
            None if way.place.len() == 1 => endings.push(Ending { guard: way.guard, stack: way.data }),
            None => {
                way.place.pop();
                walk.go_on(way);
            }
            Some(_) if steps > limits.steps || way.data.len().max(way.place.len()) > DEEPEST => walk.give_up(way),
            Some(&instruction) => {
                watch(walk.algebra, instruction, &way);
                walk.execute(instruction, way);
            }
        }
    }
    Outcome { endings, unfinished: walk.unfinished }
}

impl<M: Many> Walk<'_, M> {
    /// Runs one instruction, and queues what comes of it. `None` if it faults for every input.
    fn execute(&mut self, instruction: Instruction, mut way: Way<M::Cell>) -> Option<()> {
        match instruction {
            Instruction::Literal(value) => way.data.push(self.algebra.literal(value)),
            Instruction::Apply(word) => {
                way.data.len().checked_sub(word.takes())?;
                word.apply(self.algebra, &mut way.data);
                if let Some(fault) = self.algebra.take_fault() {
                    let is_sound = self.algebra.not(fault);
                    way.guard = self.narrowed(&way, is_sound)?;
                }
            }
            Instruction::Pick | Instruction::Roll => return self.reach(instruction, way),
            Instruction::Depth => way.data.push(self.algebra.literal(way.data.len() as i128)),
            Instruction::ToReturn => way.returns.push(way.data.pop()?),
            Instruction::FromReturn => way.data.push(way.returns.pop()?),
            Instruction::CopyReturn(below) => way.data.push(way.returns.iter().rev().nth(below)?.clone()),
            Instruction::Jump(target) => return self.jump(way, target),
            Instruction::JumpIfZero(target) | Instruction::JumpUnlessZero(target) => {
                let is_zero = self.algebra.equals(way.data.pop()?, 0);
                let is_not_zero = self.algebra.not(is_zero.clone());
                let jumps_on_zero = matches!(instruction, Instruction::JumpIfZero(_));
                let (jumps, stays) = if jumps_on_zero { (is_zero, is_not_zero) } else { (is_not_zero, is_zero) };
                if let Some(guard) = self.narrowed(&way, jumps) {
                    self.jump(Way { guard, ..way.clone() }, target);
                }
                way.guard = self.narrowed(&way, stays)?;
            }
            Instruction::Call(definition) => {
                let open = way.place.iter().filter(|caller| caller.definition == definition).count();
                way.place.push(Position { definition, index: 0 });
                self.turns.retain(|jump, _| jump.definition != definition);
                if open > self.limits.turns {
                    self.give_up(way)
                } else {
                    self.queue(way)
                }
                return Some(());
            }
            Instruction::Throw | Instruction::Stray => return None,
        }
        self.go_on(way);
        Some(())
    }

    /// `PICK` or `ROLL`: a way for each cell that it may mean.
    fn reach(&mut self, instruction: Instruction, mut way: Way<M::Cell>) -> Option<()> {
        let number = way.data.pop()?;
        let greatest = self.algebra.machine().width.bits().map_or(u64::MAX, |bits| (1 << (bits - 1)) - 1);
        for (below, index) in (0..=greatest).zip((0..way.data.len()).rev()) {
            let is_meant = self.algebra.equals(number.clone(), below.into());
            let Some(guard) = self.narrowed(&way, is_meant) else { continue };
            let mut data = way.data.clone();
            let cell = if instruction == Instruction::Pick { data[index].clone() } else { data.remove(index) };
            data.push(cell);
            self.go_on(Way { guard, data, place: way.place.clone(), returns: way.returns.clone() });
        }
        Some(())
    }

    /// The way's guard where a flag is true as well, unless that is nowhere.
    fn narrowed(&mut self, way: &Way<M::Cell>, flag: M::Cell) -> Option<M::Cell> {
        Some(self.algebra.and(way.guard.clone(), flag)).filter(|guard| !self.algebra.is_zero(guard))
    }

    fn jump(&mut self, mut way: Way<M::Cell>, target: usize) -> Option<()> {
        let from = way.at();
        if target <= from.index {
            // The loops inside this one count afresh. A turn that no input left is free, so a fixed count is no limit.
            self.turns
                .retain(|jump, _| jump.definition != from.definition || !(target..from.index).contains(&jump.index));
            let (turns, last_guard) = self.turns.entry(from).or_insert_with(|| (0, way.guard.clone()));
            *turns += usize::from(!M::is_same(last_guard, &way.guard));
            *last_guard = way.guard.clone();
            if *turns > self.limits.turns {
                self.give_up(way);
                return None;
            }
        }
        way.go_to(target);
        self.queue(way);
        Some(())
    }

    fn give_up(&mut self, way: Way<M::Cell>) {
        self.unfinished = self.algebra.or(self.unfinished.clone(), way.guard);
    }

    fn go_on(&mut self, mut way: Way<M::Cell>) {
        way.go_to(way.at().index + 1);
        self.queue(way);
    }

    fn queue(&mut self, way: Way<M::Cell>) {
        match self.waiting.binary_search_by(|other| way.key().cmp(&other.key())) {
            Err(index) => self.waiting.insert(index, way),
            Ok(index) => {
                let other = &mut self.waiting[index];
                let theirs = other.data.iter_mut().chain(&mut other.returns);
                for (ours, theirs) in way.data.into_iter().chain(way.returns).zip(theirs) {
                    if !M::is_same(&ours, theirs) {
                        *theirs = self.algebra.select(way.guard.clone(), ours, theirs.clone());
                    }
                }
                other.guard = self.algebra.or(other.guard.clone(), way.guard);
            }
        }
    }
}

/// What two outcomes say of each input, as flags.
pub(crate) struct Contrast<Cell> {
    /// Both programs were followed to their end, and do not agree.
    pub differs: Cell,
    /// One of them was not.
    pub unfinished: Cell,
}

/// Runs two programs on the same inputs.
pub(crate) fn contrast<M: Many>(
    pair: &crate::Pair,
    algebra: &mut M,
    inputs: &[M::Cell],
    limits: Limits,
) -> Contrast<M::Cell> {
    let [first, second] = pair.programs.each_ref().map(|code| run(code, algebra, inputs, limits, |_, _, _| ()));
    let mut matters = algebra.literal(0);
    for ending in first.endings.iter().chain(second.endings.iter().filter(|_| !pair.excuses_faults)) {
        matters = algebra.or(matters, ending.guard.clone());
    }
    let mut agrees = algebra.literal(0);
    for ours in &first.endings {
        for theirs in second.endings.iter().filter(|theirs| theirs.stack.len() == ours.stack.len()) {
            let mut is_alike = algebra.and(ours.guard.clone(), theirs.guard.clone());
            for (a, b) in ours.stack.iter().zip(&theirs.stack).filter(|(a, b)| !M::is_same(a, b)) {
                let is_equal = algebra.binary(Operator::Equal, a.clone(), b.clone());
                is_alike = algebra.and(is_alike, is_equal);
            }
            agrees = algebra.or(agrees, is_alike);
        }
    }
    let unfinished = algebra.or(first.unfinished, second.unfinished);
    let is_no_difference = algebra.or(agrees, unfinished.clone());
    let may_differ = algebra.not(is_no_difference);
    Contrast { differs: algebra.and(matters, may_differ), unfinished }
}
