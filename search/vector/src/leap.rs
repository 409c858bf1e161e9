//! Proofs that a loop cannot end within the step limit, for one item.
//!
//! A *lap* is some turns of the loop. One lap is run to guess by how much each cell changes in a lap. The next is
//! run on [`Line`]s, which stand for a cell's value in all laps at once. If that lap leaves each line one stride
//! further on, the guess holds by induction, for as many laps as every jump goes the same way.

use forthwith_language::{MAX_DEPTH, Word};

use super::Instruction;

/// What is known of a loop's future.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leap {
    /// It faults, or passes the step limit.
    Never,
    /// The stack now is as it will be at the same instruction, this many steps later.
    Skipped(u32),
    Unknown,
}

/// A value whose lowest `bits` in lap `i` are those of `base + i * stride`. In lap 0 it is exactly `base`.
#[derive(Clone, Copy, Default)]
struct Line {
    base: i32,
    stride: i32,
    bits: u32,
}

const FOR_EVER: u64 = u64::MAX;
/// A comparison that flips sooner than this is better taken as unknown, in case no jump depends on it.
const FEW_LAPS: u64 = 4;
/// How often a guess that failed is weakened and tried again.
const GUESSES: usize = 4;

impl Line {
    fn constant(base: i32) -> Line {
        Line { base, stride: 0, bits: 32 }
    }

    fn is_constant(self) -> bool {
        self.bits == 32 && self.stride == 0
    }

    /// The number of low bits that never change.
    fn fixed_bits(self) -> u32 {
        self.bits.min(self.stride.trailing_zeros())
    }

    fn minus(self, other: Line) -> Line {
        let (base, stride) = (self.base.wrapping_sub(other.base), self.stride.wrapping_sub(other.stride));
        Line { base, stride, bits: self.bits.min(other.bits) }
    }

    /// For how many laps the value is surely zero, or surely not, as it is in lap 0.
    fn laps_of_same_truth(self) -> u64 {
        let fixed = self.fixed_bits();
        if self.base.trailing_zeros() < fixed || self.is_constant() {
            return FOR_EVER;
        }
        if self.base == 0 || fixed == self.bits {
            return 1;
        }
        // Solves base + laps * stride = 0.
        let inverse = wrapping_inverse(self.stride >> fixed) as u32;
        let laps = ((self.base.wrapping_neg() >> fixed) as u32).wrapping_mul(inverse);
        u64::from(laps & (u32::MAX >> (32 - (self.bits - fixed)))).max(1)
    }

    /// For how many laps the value does not wrap.
    fn laps_unwrapped(self) -> u64 {
        if self.bits < 32 {
            1
        } else {
            laps_within(self.base.into(), self.stride.into(), i32::MIN.into(), i32::MAX.into())
        }
    }

    /// For how many laps the value is less than the other, or is not, as in lap 0.
    fn laps_of_same_order(self, other: Line) -> u64 {
        let (base, stride) =
            (i64::from(self.base) - i64::from(other.base), i64::from(self.stride) - i64::from(other.stride));
        let (least, most) = if base < 0 { (-(1 << 33), -1) } else { (0, 1 << 33) };
        laps_within(base, stride, least, most).min(self.laps_unwrapped()).min(other.laps_unwrapped())
    }
}

fn laps_within(base: i64, stride: i64, least: i64, most: i64) -> u64 {
    match stride {
        0 => FOR_EVER,
        1.. => ((most - base) / stride) as u64 + 1,
        _ => ((least - base) / stride) as u64 + 1,
    }
}

/// One lap, run on lines.
struct Lap {
    stack: [Line; MAX_DEPTH],
    depth: usize,
    steps: u32,
    /// For how many laps all that was assumed on the way holds.
    holds: u64,
    /// Whether a later lap may fault.
    may_fault: bool,
}

impl Lap {
    fn push(&mut self, line: Line) {
        self.stack[self.depth] = line;
        self.depth += 1;
    }

    fn pop(&mut self) -> Line {
        self.depth -= 1;
        self.stack[self.depth]
    }

    /// A value that follows a line for some laps only.
    fn for_laps(&mut self, laps: u64, base: i32, stride: i32) -> Line {
        if laps < FEW_LAPS {
            return Line { base, stride: 0, bits: 0 };
        }
        self.holds = self.holds.min(laps);
        Line { base, stride, bits: 32 }
    }

    /// `None` for a fault in lap 0.
    fn binary(&mut self, word: Word, a: Line, b: Line) -> Option<Line> {
        let (base, bits) = (word.binary(a.base, b.base)?, a.bits.min(b.bits));
        if a.is_constant() && b.is_constant() {
            return Some(Line::constant(base));
        }
        Some(match word {
            Word::Add => Line { base, stride: a.stride.wrapping_add(b.stride), bits },
            Word::Sub => a.minus(b),
            Word::Mul => {
                let stride = a.base.wrapping_mul(b.stride).wrapping_add(b.base.wrapping_mul(a.stride));
                let known = |a: Line, b: Line| a.bits + b.fixed_bits().min(b.base.trailing_zeros());
                let linear = a.stride.trailing_zeros() + b.stride.trailing_zeros();
                Line { base, stride, bits: known(a, b).min(known(b, a)).min(linear).min(32) }
            }
            Word::And | Word::Or | Word::Xor if a.is_constant() => bitwise(word, base, b, a),
            Word::And | Word::Or | Word::Xor => bitwise(word, base, a, b),
            Word::Eq => self.for_laps(a.minus(b).laps_of_same_truth(), base, 0),
            Word::Lt | Word::Gt => {
                let (less, more) = if word == Word::Lt { (a, b) } else { (b, a) };
                self.for_laps(less.laps_of_same_order(more), base, 0)
            }
            Word::Div | Word::Rem => {
                self.may_fault |= !b.is_constant() || b.base == -1;
                let even = b.is_constant() && a.stride.checked_rem(b.base) == Some(0);
                let laps = if even { a.laps_of_same_order(Line::constant(0)) } else { 1 };
                self.for_laps(laps, base, word.binary(a.stride, b.base).unwrap_or(0))
            }
            _ => unreachable!("no rule says how the word moves a line"),
        })
    }

    /// `None` for a fault in lap 0.
    fn apply(&mut self, word: Word) -> Option<()> {
        let first = self.depth - word.takes();
        if let Some(shuffle) = word.shuffle() {
            let mut taken = [Line::default(); 6];
            taken.iter_mut().zip(shuffle).for_each(|(line, &from)| *line = self.stack[first + from]);
            self.depth = first;
            taken[..shuffle.len()].iter().for_each(|&line| self.push(line));
            return Some(());
        }
        let (a, top) = (self.stack[first], self.stack[self.depth - 1]);
        let (word, a, b) = match word {
            Word::Neg => (Word::Sub, Line::constant(0), top),
            Word::Not => (Word::Sub, Line::constant(-1), top),
            Word::Inc => (Word::Add, top, Line::constant(1)),
            Word::Dec => (Word::Sub, top, Line::constant(1)),
            Word::IsZero => (Word::Eq, top, Line::constant(0)),
            Word::IsPos => (Word::Gt, top, Line::constant(0)),
            Word::IsNeg => (Word::Lt, top, Line::constant(0)),
            Word::Add | Word::Sub | Word::Mul | Word::Div | Word::Rem | Word::DivRem => (word, a, top),
            Word::And | Word::Or | Word::Xor | Word::Gt | Word::Lt | Word::Eq => (word, a, top),
            _ => unreachable!("the word computes no value"),
        };
        self.depth = first;
        let halves: &[Word] = if word == Word::DivRem { &[Word::Div, Word::Rem] } else { &[word] };
        halves.iter().try_for_each(|&half| self.binary(half, a, b).map(|line| self.push(line)))
    }
}

/// `AND`, `OR` or `XOR`. A constant that has one bit in all the places that change keeps a line straight.
fn bitwise(word: Word, base: i32, a: Line, b: Line) -> Line {
    let high = b.base >> a.fixed_bits().min(31);
    match (word, high) {
        _ if !b.is_constant() || !matches!(high, 0 | -1) => {
            Line { base, stride: 0, bits: a.fixed_bits().min(b.fixed_bits()) }
        }
        (Word::And, 0) | (Word::Or, -1) => Line::constant(base),
        (Word::Xor, -1) => Line { base, stride: a.stride.wrapping_neg(), bits: a.bits },
        (Word::And, -1) | (Word::Or | Word::Xor, 0) => Line { base, ..a },
        _ => unreachable!("the word is not bitwise"),
    }
}

/// Walks a loop for one item at a time.
#[derive(Clone, Copy)]
pub(super) struct Walker<'a> {
    code: &'a [Instruction],
    /// The target of the loop's backward jump.
    head: usize,
    pub depth: usize,
}

impl Walker<'_> {
    pub fn new(code: &[Instruction], head: usize, depth: usize) -> Walker<'_> {
        Walker { code, head, depth }
    }

    /// Looks ahead from the loop's head by laps of `turns` turns, unless a lap takes more than `longest` steps.
    pub fn leap(self, stack: &mut [i32; MAX_DEPTH], turns: u32, steps_left: u32, longest: u32) -> Leap {
        self.prove(stack, turns, steps_left, longest).unwrap_or_else(|leap| leap)
    }

    fn prove(self, stack: &mut [i32; MAX_DEPTH], turns: u32, steps_left: u32, longest: u32) -> Result<Leap, Leap> {
        let mut lines = stack.map(Line::constant);
        let first = self.lap(lines, turns, longest)?;
        for (line, after) in lines.iter_mut().zip(&first.stack[..self.depth]) {
            line.stride = after.base.wrapping_sub(line.base);
        }
        let allowed = u64::from(steps_left / first.steps);
        for guess in 0..GUESSES {
            let lap = self.lap(lines, turns, longest)?;
            if lap.holds <= allowed && (guess > 0 || lap.holds < FEW_LAPS) {
                break;
            }
            let mut proved = true;
            for (line, after) in lines.iter_mut().zip(&lap.stack[..self.depth]) {
                let agreed = after.bits.min(after.stride.wrapping_sub(line.stride).trailing_zeros());
                proved &= agreed >= line.bits;
                line.bits = line.bits.min(agreed);
            }
            if proved && lap.holds > allowed {
                return Ok(Leap::Never);
            }
            if proved && !lap.may_fault {
                let laps = lap.holds as u32;
                *stack = lines.map(|line| line.base.wrapping_add(line.stride.wrapping_mul(laps as i32)));
                return Ok(Leap::Skipped(laps * lap.steps));
            }
        }
        Ok(Leap::Unknown)
    }

    /// Follows the jumps as they go in lap 0, until the head has been reached `turns` times.
    fn lap(self, stack: [Line; MAX_DEPTH], mut turns: u32, longest: u32) -> Result<Lap, Leap> {
        let mut lap = Lap { stack, depth: self.depth, steps: 0, holds: FOR_EVER, may_fault: false };
        let mut at = self.head;
        while turns > 0 {
            let instruction = self.code.get(at).filter(|_| lap.steps < longest).ok_or(Leap::Unknown)?;
            at += 1;
            lap.steps += 1;
            match instruction.word {
                Word::Goto => at = instruction.operand as usize,
                Word::If => {
                    let condition = lap.pop();
                    lap.holds = lap.holds.min(condition.laps_of_same_truth());
                    if condition.base != 0 {
                        at = instruction.operand as usize;
                    }
                }
                Word::Const => lap.push(Line::constant(instruction.operand)),
                word => lap.apply(word).ok_or(Leap::Never)?,
            }
            turns -= u32::from(at == self.head);
        }
        Ok(lap)
    }
}

/// The number whose wrapping product with an odd one is 1.
pub fn wrapping_inverse(odd: i32) -> i32 {
    // Each step of Newton's method doubles the bits that are right, and an odd number is its own inverse to three.
    (0..4).fold(odd, |inverse, _| inverse.wrapping_mul(2_i32.wrapping_sub(odd.wrapping_mul(inverse))))
}
