//! Terms evaluated in lanes: each operator is one instruction on whole rows, with the faults kept beside them.

use fearless_simd::Simd;
use forthwith_flow::{Operator, Origin};
use forthwith_language::Word;
use forthwith_vector::{BLOCK, Backend, Lanes, Row, ones, with_lanes};

use super::routine::Helper;
use super::term::{MAX_OPERANDS, MAX_TOKENS, SLOTS, Token};

/// Room for the slots, and for a row for each token of the longest shape.
const CELLS: usize = 128;

/// Sets row `to`, which comes after all of its operands. `call` is for [`Token::Call`]. Returns the lanes that fault.
#[inline(always)]
pub(super) fn apply<S: Simd>(
    lanes: Lanes<S>,
    token: Token,
    (rows, faults): (&mut [Row], &[u64]),
    (to, [a, b, c]): (usize, [usize; MAX_OPERANDS]),
    call: impl FnOnce([&Row; MAX_OPERANDS], &mut Row, u64) -> u64,
) -> u64 {
    let inherited = faults[a] | faults[b];
    let (test, then, otherwise) = match token {
        Token::Apply(operator) if let Origin::Word(word) = operator.origin() => {
            return inherited | lanes.compute(word, rows, to, a, b);
        }
        Token::Call(_) => {
            let (operands, result) = rows.split_at_mut(to);
            return call([&operands[a], &operands[b], &operands[c]], &mut result[0], inherited | faults[c]);
        }
        Token::Apply(Operator::Abs) => {
            let negative = !lanes.above(&rows[a], -1);
            lanes.compute(Word::Neg, rows, to, a, a);
            let (operands, result) = rows.split_at_mut(to);
            lanes.blend(&mut result[0], &operands[a], !negative);
            return inherited;
        }
        Token::Apply(Operator::Min | Operator::Max) => {
            lanes.compute(Word::Lt, rows, to, a, b);
            if token == Token::Apply(Operator::Min) { (to, a, b) } else { (to, b, a) }
        }
        Token::Apply(operator) => return lane_by_lane(operator, rows, to, [a, b, c], inherited | faults[c]),
        Token::Select => (a, b, c),
        Token::Slot(_) | Token::Const(_) => unreachable!("a leaf is no instruction"),
    };
    let zero = lanes.zero(&rows[test]);
    lanes.copy_within(rows, to, then);
    let (operands, result) = rows.split_at_mut(to);
    lanes.blend(&mut result[0], &operands[otherwise], zero);
    if token == Token::Select { faults[a] | faults[b] & !zero | faults[c] & zero } else { inherited }
}

/// For an operator that has no vector form.
fn lane_by_lane(operator: Operator, rows: &mut [Row], to: usize, from: [usize; MAX_OPERANDS], mut faults: u64) -> u64 {
    for lane in ones(!faults) {
        match operator.value(&from.map(|row| rows[row].0[lane])[..operator.arity()]) {
            Some(value) => rows[to].0[lane] = value,
            None => faults |= 1 << lane,
        }
    }
    faults
}

/// While terms are only listed, any function that is unlike the other operators can stand for the helper.
#[inline(always)]
pub(super) fn any_helper(operands: [&Row; MAX_OPERANDS], result: &mut Row, faults: u64) -> u64 {
    let mix = |hash: u32, value: i32| (hash.rotate_left(9) ^ value as u32).wrapping_mul(0x9e37_79b9);
    let [a, b, c] = operands;
    for (lane, result) in result.0.iter_mut().enumerate() {
        *result = (mix(mix(mix(1, a.0[lane]), b.0[lane]), c.0[lane]) >> 29) as i32;
    }
    faults
}

#[derive(Clone, Copy)]
struct Instruction {
    token: Token,
    to: u8,
    /// An operator with fewer operands repeats its last.
    from: [u8; MAX_OPERANDS],
}

/// Some terms, ready to run. The first cells are the slots, which the caller fills.
pub(super) struct Circuit<'a> {
    pub cells: Box<[Row; CELLS]>,
    /// For each cell, the lanes in which it holds no value.
    pub faults: [u64; CELLS],
    code: Vec<Instruction>,
    used: usize,
    calls: Option<Calls<'a>>,
    pub backend: Backend,
}

impl<'a> Circuit<'a> {
    pub fn new() -> Circuit<'a> {
        let (cells, backend) = (Box::new([Row::ZERO; CELLS]), Backend::default());
        Circuit { cells, faults: [0; CELLS], code: Vec::new(), used: SLOTS, calls: None, backend }
    }

    pub fn set_helper(&mut self, helper: &'a Helper) {
        if !self.calls.as_ref().is_some_and(|calls| std::ptr::eq(calls.helper, helper)) {
            self.calls = Some(Calls { helper, memo: vec![([i16::MIN; MAX_OPERANDS], None); MEMO] });
        }
    }

    /// Forgets the terms.
    pub fn clear(&mut self) {
        self.code.clear();
        self.used = SLOTS;
    }

    /// Adds a term, and names the cell that will hold its value.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, lanes: Lanes<S>, term: &[Token]) -> usize {
        let (mut stack, mut depth) = ([0; MAX_TOKENS + 1], 0);
        for &token in term {
            let (operands, mut to) = (token.operands(), self.used as u8);
            depth -= operands;
            match token {
                Token::Slot(slot) => to = slot,
                Token::Const(constant) => {
                    lanes.fill(&mut self.cells[self.used], constant.into());
                    self.faults[self.used] = 0;
                }
                _ => {
                    let from = std::array::from_fn(|operand| stack[depth + operand.min(operands - 1)]);
                    self.code.push(Instruction { token, to, from });
                }
            }
            self.used += usize::from(usize::from(to) == self.used);
            stack[depth] = to;
            depth += 1;
        }
        stack[0].into()
    }

    /// Evaluates every term. Outside the `wanted` lanes the values and faults may be anything.
    pub fn run(&mut self, wanted: u64) {
        let width = BLOCK - (wanted | 1).leading_zeros() as usize;
        with_lanes!(self.backend, width, |lanes| self.run_in(lanes, wanted));
    }

    /// The same for a caller in a tight loop, whose lanes reach the last wanted one.
    #[inline(always)]
    pub fn run_in<S: Simd>(&mut self, lanes: Lanes<S>, wanted: u64) {
        for &Instruction { token, to, from } in &self.code {
            let cell = |cell: u8| usize::from(cell) % CELLS;
            let places = (cell(to), [cell(from[0]), cell(from[1]), cell(from[2])]);
            let call = |operands: [&Row; MAX_OPERANDS], result: &mut Row, faults: u64| match &mut self.calls {
                Some(calls) => calls.run(token.operands(), operands, result, faults | !wanted),
                None => any_helper(operands, result, faults),
            };
            self.faults[cell(to)] = apply(lanes, token, (&mut self.cells[..], &self.faults), places, call);
        }
    }

    /// Sets each of the registers from `first` on to one of the `results`, at once, in the given lanes. Returns those
    /// of the lanes that fault.
    #[inline(always)]
    pub fn assign<S: Simd>(&mut self, lanes: Lanes<S>, first: usize, results: &[usize], live: u64) -> u64 {
        let (mut faults, spare) = (0, CELLS - results.len());
        // A result that is a register itself must be read before that is set.
        for (index, &result) in results.iter().enumerate().filter(|(_, result)| **result < SLOTS) {
            lanes.copy_within(&mut self.cells[..], spare + index, result);
        }
        let (slots, others) = self.cells.split_at_mut(SLOTS);
        for (index, &result) in results.iter().enumerate() {
            let from = if result < SLOTS { spare + index } else { result };
            lanes.blend(&mut slots[first + index], &others[from - SLOTS], live);
            faults |= self.faults[result];
        }
        faults & live
    }
}

const MEMO: usize = 1 << 12;
/// Probes are small. A call with a larger input, or a longer run, counts as a fault: it is nearly always junk.
const LARGEST_INPUT: u32 = 4096;
const CALL_FUEL: u32 = 600;

/// A helper, and what it gave last for the inputs of each hash.
struct Calls<'a> {
    helper: &'a Helper,
    memo: Vec<([i16; MAX_OPERANDS], Option<i32>)>,
}

impl Calls<'_> {
    fn run(&mut self, count: usize, operands: [&Row; MAX_OPERANDS], result: &mut Row, mut faults: u64) -> u64 {
        for lane in ones(!faults) {
            let inputs = operands.map(|row| row.0[lane]);
            let small = inputs.iter().all(|input| input.unsigned_abs() <= LARGEST_INPUT);
            match small.then(|| self.value(count, inputs)).flatten() {
                Some(value) => result.0[lane] = value,
                None => faults |= 1 << lane,
            }
        }
        faults
    }

    #[inline]
    fn value(&mut self, count: usize, inputs: [i32; MAX_OPERANDS]) -> Option<i32> {
        let key = inputs.map(|input| input as i16);
        let entry = &mut self.memo[(inputs[0] + 1021 * inputs[1] + 2111 * inputs[2]) as usize % MEMO];
        if entry.0 != key {
            *entry = (key, self.helper.call(&inputs[..count], &mut { CALL_FUEL }));
        }
        entry.1
    }
}
