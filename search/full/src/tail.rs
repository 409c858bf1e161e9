//! Tails: every class of last bytes from one depth, applied to a stack at once. Each term that any of them needs is
//! computed once, and words that only move cells cost nothing.

use fearless_simd::Simd;
use forthwith_language::Word;
use forthwith_vector::{Backend, Block, Fingerprint, Lanes, NARROW, Row, with_lanes};
use rustc_hash::FxHashMap;

use super::classes::Class;
use super::terms::{Node, State, Term, Terms};

/// `times * row + plus`.
#[derive(Clone, Copy, Debug)]
struct Scaled {
    row: u32,
    times: i32,
    plus: i32,
}

/// Computes the next row.
#[derive(Clone, Copy, Debug)]
enum Step {
    Scale(Scaled),
    Binary(Word, u32, u32),
}

/// Computes the next set of lanes that are alive: an earlier set, less the faults of a division of two rows.
#[derive(Clone, Copy, Debug)]
struct Guard {
    earlier: u32,
    dividend: u32,
    divisor: u32,
}

#[derive(Default)]
pub(super) struct Tail {
    pub classes: Vec<Class>,
    /// The number of spellings in all classes.
    pub programs: u64,
    most_steps: u32,
    /// The first rows are the cells of the stack.
    pub depth: usize,
    steps: Vec<Step>,
    guards: Vec<Guard>,
    /// For each class, its set of lanes that are alive. Set 0 is those that reach the tail.
    alive: Vec<u32>,
    /// For each output, deepest first, its value in each class.
    outputs: Vec<Vec<Scaled>>,
}

impl Tail {
    pub fn new(terms: &Terms, depth: usize, classes: Vec<(Class, State)>) -> Tail {
        let tail = Tail { depth, ..Tail::default() };
        let mut compiler = Compiler { terms, tail, rows: FxHashMap::default(), sets: FxHashMap::default() };
        for (class, state) in classes {
            compiler.tail.outputs.resize(class.depth.into(), Vec::new());
            for (cell, term) in (0..class.depth.into()).rev().zip(terms.cells(state)) {
                let value = compiler.scaled(term);
                compiler.tail.outputs[cell].push(value);
            }
            let alive = compiler.set(state.guards);
            let tail = &mut compiler.tail;
            tail.alive.push(alive);
            tail.classes.push(class);
            tail.programs = tail.programs.saturating_add(class.count);
            tail.most_steps = tail.most_steps.max(class.steps);
        }
        compiler.tail
    }

    /// The work of one application, in operations on rows.
    pub fn cost(&self) -> usize {
        self.classes.len() + self.steps.len()
    }
}

struct Compiler<'a> {
    terms: &'a Terms,
    tail: Tail,
    rows: FxHashMap<Term, u32>,
    sets: FxHashMap<u32, u32>,
}

impl Compiler<'_> {
    fn scaled(&mut self, term: Term) -> Scaled {
        let row = if term.value().is_some() { 0 } else { self.row(Term::of(term.node)) };
        Scaled { row, times: term.times, plus: term.plus }
    }

    fn row(&mut self, term: Term) -> u32 {
        if let Some(&row) = self.rows.get(&term) {
            return row;
        }
        let step = match self.terms.node(term.node).filter(|_| term == Term::of(term.node)) {
            None => Step::Scale(self.scaled(term)),
            Some(Node::Input(cell)) => return cell.into(),
            Some(Node::Binary(word, a, b)) => Step::Binary(word, self.row(a), self.row(b)),
            Some(Node::Opaque(_)) => unreachable!("an alphabet with opaque letters has only empty tails"),
        };
        let row = (self.tail.depth + self.tail.steps.len()) as u32;
        self.tail.steps.push(step);
        self.rows.insert(term, row);
        row
    }

    fn set(&mut self, guards: u32) -> u32 {
        let Some((rest, (dividend, divisor))) = self.terms.guard(guards) else { return 0 };
        if let Some(&set) = self.sets.get(&guards) {
            return set;
        }
        let guard = Guard { earlier: self.set(rest), dividend: self.row(dividend), divisor: self.row(divisor) };
        self.tail.guards.push(guard);
        self.sets.insert(guards, self.tail.guards.len() as u32);
        self.tail.guards.len() as u32
    }
}

/// The stack before a tail, and the steps taken to get there.
type Before<'a> = (&'a [Row], &'a Row);

/// A thread's room for applying tails.
pub(super) struct Bench {
    backend: Backend,
    step_limit: u32,
    rows: Vec<Row>,
    sets: Vec<u64>,
    passes: Vec<u64>,
    /// Whether some lane was so near the step limit that a tail could pass it.
    is_tight: bool,
}

impl Bench {
    pub fn new(backend: Backend, step_limit: u32) -> Bench {
        Bench { backend, step_limit, rows: Vec::new(), sets: Vec::new(), passes: Vec::new(), is_tight: false }
    }

    /// For each class of the tail, the lanes that pass, out of those that `ended` the code before it.
    pub fn apply(&mut self, tail: &Tail, before: Before, block: &Block, ended: u64) -> &[u64] {
        // A constant is scaled from row 0, so there must be one.
        let rows = (tail.depth + tail.steps.len()).max(1);
        if self.rows.len() < rows {
            self.rows.resize(rows, Row::ZERO);
        }
        if self.sets.len() <= tail.guards.len() {
            self.sets.resize(tail.guards.len() + 1, 0);
        }
        if self.passes.len() < tail.classes.len() {
            self.passes.resize(tail.classes.len(), 0);
        }
        self.sets[0] = ended;
        if block.width <= NARROW {
            with_lanes!(self.backend, NARROW, |lanes| self.apply_on(lanes, tail, before, block));
        } else {
            with_lanes!(self.backend, block.width, |lanes| self.apply_on(lanes, tail, before, block));
        }
        &self.passes[..tail.classes.len()]
    }

    /// Adds to a fingerprint what one class left in the last application.
    pub fn fingerprint(
        &self,
        so_far: Fingerprint,
        tail: &Tail,
        class: usize,
        steps: &Row,
        block: &Block,
    ) -> Fingerprint {
        let mut alive = self.sets[tail.alive[class] as usize];
        if self.is_tight {
            let room = self.room(tail.classes[class].steps);
            alive &= !with_lanes!(self.backend, block.width, |lanes| lanes.above(steps, room));
        }
        tail.outputs.iter().fold(so_far.then(Fingerprint::of_lanes(alive)), |print, values| {
            let Scaled { row, times, plus } = values[class];
            print.then(Fingerprint::of_scaled(
                self.backend,
                (&self.rows[row as usize], times, plus),
                block.width,
                alive,
            ))
        })
    }

    /// The most steps that a lane may have taken before it takes these.
    #[inline]
    fn room(&self, steps: u32) -> i32 {
        self.step_limit as i32 - steps as i32
    }

    #[inline(always)]
    fn apply_on<S: Simd>(&mut self, lanes: Lanes<S>, tail: &Tail, (cells, steps): Before, block: &Block) {
        let (rows, sets, passes) = (&mut self.rows[..], &mut self.sets[..], &mut self.passes[..]);
        for (row, cell) in rows.iter_mut().zip(&cells[..tail.depth]) {
            lanes.copy(row, cell);
        }
        for (to, &step) in (tail.depth..).zip(&tail.steps) {
            match step {
                Step::Scale(Scaled { row, times, plus }) => lanes.scale(rows, to, row as usize, times, plus),
                Step::Binary(word, a, b) => _ = lanes.compute(word, rows, to, a as usize, b as usize),
            }
        }
        for (to, guard) in (1..).zip(&tail.guards) {
            let faults = lanes.division_faults(&rows[guard.dividend as usize], &rows[guard.divisor as usize]);
            sets[to] = sets[guard.earlier as usize] & !faults;
        }
        for (passes, &alive) in passes.iter_mut().zip(&tail.alive) {
            *passes = sets[alive as usize];
        }
        for (values, wanted) in tail.outputs.iter().zip(&block.outputs) {
            for (passes, value) in passes.iter_mut().zip(values) {
                *passes &= lanes.equal_scaled(&rows[value.row as usize], value.times, value.plus, wanted);
            }
        }
        self.is_tight = lanes.above(steps, self.room(tail.most_steps)) & self.sets[0] != 0;
        for (index, class) in tail.classes.iter().enumerate().take_while(|_| self.is_tight) {
            self.passes[index] &= !lanes.above(steps, self.room(class.steps));
        }
    }
}
