//! What straight code computes, as terms in a normal form. Equal terms are equal on every input that does not
//! fault; unequal ones may be so too, which only costs time.

use std::hash::Hash;

use forthwith_flow::commutes;
use forthwith_language::{MAX_DEPTH, Word};
use forthwith_spine::integers::gcd;
use rustc_hash::FxHashMap;

use super::alphabet::Letter;

/// `times * node + plus`, wrapping. A constant has node 0 and `times` 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term {
    pub node: u32,
    pub times: i32,
    pub plus: i32,
}

impl Term {
    fn constant(plus: i32) -> Term {
        Term { node: 0, times: 0, plus }
    }

    pub fn of(node: u32) -> Term {
        Term { node, times: 1, plus: 0 }
    }

    pub fn value(self) -> Option<i32> {
        (self.times == 0).then_some(self.plus)
    }

    /// `times * self + plus`.
    fn scaled(self, times: i32, plus: i32) -> Term {
        let (times, plus) = (self.times.wrapping_mul(times), self.plus.wrapping_mul(times).wrapping_add(plus));
        Term { node: if times == 0 { 0 } else { self.node }, times, plus }
    }

    /// A factor, and the term that is left without it.
    fn factored(self) -> (i32, Term) {
        match self.plus {
            0 => (self.times, Term::of(self.node)),
            _ if self.times < 0 => (-1, self.scaled(-1, 0)),
            _ => (1, self),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A cell of the stack before the code, counted from the deepest.
    Input(u8),
    /// What an opaque gene leaves. No two are the same.
    Opaque(u32),
    Binary(Word, Term, Term),
}

/// Gives each distinct value a number, from 1.
struct Interned<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Interned<T> {
    fn new() -> Interned<T> {
        Interned { values: Vec::new(), numbers: FxHashMap::default() }
    }

    fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32
        })
    }

    fn get(&self, number: u32) -> Option<T> {
        self.values.get((number as usize).wrapping_sub(1)).copied()
    }
}

/// The stack that some code leaves, and the divisions on which it may fault. Both are lists, where 0 is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct State {
    pub stack: u32,
    pub guards: u32,
}

/// The dividend and divisor of a division that may fault.
pub(super) type Guard = (Term, Term);

/// Which stacks go on past an `IF` that follows some code, rather than jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gate {
    /// Any might.
    Open,
    /// Just one.
    Narrow,
    /// None.
    Shut,
}

pub(super) struct Terms {
    nodes: Interned<Node>,
    stacks: Interned<(u32, Term)>,
    /// Each list is in ascending order.
    guards: Interned<(u32, Guard)>,
    /// The list of code that always faults.
    always: u32,
    summands: Vec<(u32, i32)>,
}

impl Terms {
    /// With the state before any code.
    pub fn new(depth: usize) -> (Terms, State) {
        let mut guards = Interned::new();
        let always = guards.number((0, Guard::default()));
        let mut terms = Terms { nodes: Interned::new(), stacks: Interned::new(), guards, always, summands: Vec::new() };
        let mut stack = 0;
        for cell in 0..depth {
            let input = Term::of(terms.nodes.number(Node::Input(cell as u8)));
            stack = terms.stacks.number((stack, input));
        }
        (terms, State { stack, guards: 0 })
    }

    /// How many nodes, cells and guards there are.
    pub fn entries(&self) -> usize {
        self.nodes.values.len() + self.stacks.values.len() + self.guards.values.len()
    }

    /// `None` for the node of a constant.
    pub fn node(&self, number: u32) -> Option<Node> {
        self.nodes.get(number)
    }

    /// The rest of a list of guards, and its last.
    pub fn guard(&self, list: u32) -> Option<(u32, Guard)> {
        self.guards.get(list)
    }

    /// The cells, top first.
    pub fn cells(&self, state: State) -> impl Iterator<Item = Term> {
        std::iter::successors(self.stacks.get(state.stack), |&(below, _)| self.stacks.get(below)).map(|(_, top)| top)
    }

    pub fn gate(&self, state: State) -> Gate {
        let mut cells = self.cells(state);
        let Some(top) = cells.next() else { return Gate::Open };
        let is_flag = self.is_flag(top.node);
        let never_zero = match self.node(top.node) {
            _ if top.plus.trailing_zeros() < top.times.trailing_zeros() => true,
            Some(Node::Binary(Word::Or, a, _)) if top.plus == 0 && top.times % 2 != 0 => {
                a.value().is_some_and(|a| a != 0)
            }
            _ => is_flag && top.plus != 0 && top.plus.wrapping_add(top.times) != 0,
        };
        // A condition of zero then tells the value of its node.
        let tells = top.times % 2 != 0 || is_flag;
        match never_zero {
            true => Gate::Shut,
            false if cells.all(|cell| cell.value().is_some() || tells && cell.node == top.node) => Gate::Narrow,
            false => Gate::Open,
        }
    }

    /// The state after one more letter, which must be valid there.
    pub fn after(&mut self, mut state: State, letter: &Letter) -> State {
        if letter.opaque {
            return self.after_opaque(state, letter);
        }
        for instruction in &letter.code {
            let (word, mut taken) = (instruction.word, [Term::default(); 5]);
            for cell in taken[..word.takes()].iter_mut().rev() {
                *cell = self.pop(&mut state);
            }
            let [a, b, ..] = taken;
            match (word, word.shuffle()) {
                (_, Some(shuffle)) => shuffle.iter().for_each(|&cell| self.push(&mut state, taken[cell])),
                (Word::Goto | Word::If, _) => {}
                (Word::Const, _) => self.push(&mut state, Term::constant(instruction.operand)),
                (Word::DivRem, _) => {
                    [Word::Div, Word::Rem].into_iter().for_each(|half| self.apply(&mut state, half, a, b))
                }
                _ => self.apply(&mut state, word, a, b),
            }
        }
        if state.guards == self.always {
            let depth = self.cells(state).count();
            state.stack = (0..depth).fold(0, |stack, _| self.stacks.number((stack, Term::default())));
        }
        state
    }

    /// Its faults and steps are unknown too, so it gets a guard of its own.
    fn after_opaque(&mut self, mut state: State, letter: &Letter) -> State {
        let mut unknown = [Term::default(); MAX_DEPTH + 1];
        for term in &mut unknown[..=letter.leaves] {
            *term = Term::of(self.nodes.number(Node::Opaque(self.nodes.values.len() as u32)));
        }
        (0..letter.takes).for_each(|_| _ = self.pop(&mut state));
        unknown[1..=letter.leaves].iter().for_each(|&term| self.push(&mut state, term));
        State { guards: self.with_guard(state.guards, (unknown[0], unknown[0])), ..state }
    }

    fn pop(&self, state: &mut State) -> Term {
        let (below, top) = self.stacks.get(state.stack).unwrap_or_default();
        state.stack = below;
        top
    }

    fn push(&mut self, state: &mut State, term: Term) {
        state.stack = self.stacks.number((state.stack, term));
    }

    fn apply(&mut self, state: &mut State, word: Word, a: Term, b: Term) {
        if matches!(word, Word::Div | Word::Rem) && !matches!(b.value(), Some(..-1 | 1..)) {
            let overflows = a != b && a.value().is_none_or(|a| a == i32::MIN);
            if overflows || b.value() != Some(-1) {
                let dividend = if overflows && b.value() != Some(0) { a } else { Term::default() };
                state.guards = self.with_guard(state.guards, (dividend, b));
            }
        }
        let zero = Term::constant(0);
        let term = match word {
            Word::Neg => a.scaled(-1, 0),
            Word::Not => a.scaled(-1, -1),
            Word::Inc => a.scaled(1, 1),
            Word::Dec => a.scaled(1, -1),
            Word::IsZero => self.binary(Word::Eq, a, zero),
            Word::IsPos => self.binary(Word::Lt, zero, a),
            Word::IsNeg => self.binary(Word::Lt, a, zero),
            Word::Gt => self.binary(Word::Lt, b, a),
            Word::Sub => self.binary(Word::Add, a, b.scaled(-1, 0)),
            Word::Add | Word::Mul | Word::Div | Word::Rem => self.binary(word, a, b),
            Word::And | Word::Or | Word::Xor | Word::Lt | Word::Eq => self.binary(word, a, b),
            _ => unreachable!("the word computes no value"),
        };
        self.push(state, term);
    }

    fn with_guard(&mut self, list: u32, guard: Guard) -> u32 {
        match self.guards.get(list) {
            _ if list == self.always || guard == Guard::default() => self.always,
            Some((_, last)) if last == guard => list,
            Some((rest, last)) if last > guard => {
                let rest = self.with_guard(rest, guard);
                self.guards.number((rest, last))
            }
            _ => self.guards.number((list, guard)),
        }
    }

    fn is_flag(&self, node: u32) -> bool {
        match self.node(node) {
            Some(Node::Binary(Word::And, a, _)) => a.value() == Some(1),
            node => matches!(node, Some(Node::Binary(Word::Lt | Word::Eq, ..))),
        }
    }

    fn binary(&mut self, word: Word, a: Term, b: Term) -> Term {
        let node = a.node.max(b.node);
        let one_node = a.node == b.node || a.node.min(b.node) == 0;
        if node == 0 || one_node && self.is_flag(node) {
            // Any function of a flag is a line through its two values. Where it faults, any value will do.
            let at = |flag: i32| word.binary(a.plus.wrapping_add(a.times * flag), b.plus.wrapping_add(b.times * flag));
            let low = at(0).or(at(1)).unwrap_or(0);
            return Term::of(node).scaled(at(1).unwrap_or(low).wrapping_sub(low), low);
        }
        // A constant sorts first.
        let (a, b) = if commutes(word) && b < a { (b, a) } else { (a, b) };
        match (word, a.value(), b.value()) {
            (Word::Add, Some(a), _) => b.scaled(1, a),
            (Word::Add, ..) => self.sum(a, b),
            (Word::Mul, Some(a), _) => b.scaled(a, 0),
            (Word::Mul, ..) => {
                let ((j, a), (k, b)) = (a.factored(), b.factored());
                self.make(word, a.min(b), a.max(b)).scaled(j.wrapping_mul(k), 0)
            }
            (Word::Eq, ..) => {
                let difference = self.binary(Word::Add, a, b.scaled(-1, 0));
                let Term { node, times, plus } = difference.scaled(if difference.times < 0 { -1 } else { 1 }, 0);
                match times {
                    0 => Term::constant((plus == 0).into()),
                    _ => self.make(word, Term { node, times, plus: 0 }, Term::constant(plus.wrapping_neg())),
                }
            }
            (Word::Lt, Some(a), _) if a < i32::MAX => self.make(word, b, Term::constant(a + 1)).scaled(-1, 1),
            (Word::And | Word::Or, ..) if a == b => a,
            (Word::Xor | Word::Lt | Word::Rem, ..) if a == b => Term::constant(0),
            (Word::Div, ..) if a == b => Term::constant(1),
            (Word::And | Word::Div | Word::Rem, Some(0), _) | (Word::Or, Some(-1), _) => a,
            (Word::Or | Word::Xor, Some(0), _) | (Word::And, Some(-1), _) => b,
            (Word::Xor, Some(a @ ..0), _) => self.binary(word, Term::constant(!a), b).scaled(-1, -1),
            (Word::Div, _, Some(b @ -1..=1)) => a.scaled(b, 0),
            (Word::Rem, _, Some(-1..=1)) => Term::constant(0),
            (Word::Div | Word::Rem, _, Some(b @ ..-1)) if b != i32::MIN => {
                self.make(word, a, Term::constant(-b)).scaled(if word == Word::Div { -1 } else { 1 }, 0)
            }
            _ => self.make(word, a, b),
        }
    }

    fn make(&mut self, word: Word, a: Term, b: Term) -> Term {
        Term::of(self.nodes.number(Node::Binary(word, a, b)))
    }

    /// A sum is a chain over its summands in ascending order, with their common factor taken out.
    fn sum(&mut self, a: Term, b: Term) -> Term {
        let mut summands = std::mem::take(&mut self.summands);
        for mut rest in [a, b] {
            while let Some(Node::Binary(Word::Add, earlier, last)) = self.node(rest.node) {
                summands.push((last.node, last.times.wrapping_mul(rest.times)));
                rest = earlier.scaled(rest.times, 0);
            }
            summands.push((rest.node, rest.times));
        }
        summands.sort_unstable();
        summands.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            earlier.1 = earlier.1.wrapping_add(if same { later.1 } else { 0 });
            same
        });
        summands.retain(|&(_, times)| times != 0);
        let common = summands.iter().fold(0, |common, &(_, times)| gcd(common, times.unsigned_abs().into())) as i32;
        let factor = common.wrapping_mul(summands.first().map_or(1, |first| first.1.signum()));
        let terms = summands.drain(..).map(|(node, times)| Term { node, times: times.wrapping_div(factor), plus: 0 });
        let chain = terms.reduce(|earlier, last| self.make(Word::Add, earlier, last)).unwrap_or_default();
        self.summands = summands;
        chain.scaled(factor, a.plus.wrapping_add(b.plus))
    }
}
