//! Descriptions and programs in integers of any size.
//!
//! ```
//! use forthwith_flow::exact::{BigInt, Exact};
//! use forthwith_flow::{Expr, Operator};
//!
//! let factorial = Operator::Factorial.of([Expr::Var(0)]);
//! let value = Exact::new(10_000).value(&factorial, &[BigInt::from(25)]).unwrap();
//! assert_eq!(value.to_string(), "15511210043330985984000000");
//! ```
//!
//! Nothing wraps, and division still truncates toward zero. A gene has its value in cells wherever it has one there.
//! Beyond that it has the value that `genes` gives it, or none.

mod genes;
mod primes;
#[cfg(test)]
pub(crate) mod tests;

use forthwith_language::{Listing, MAX_DEPTH, Op, Word};
pub use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use smallvec::SmallVec;

use crate::evaluate::Arithmetic;
use crate::lift::{Terms, execute};
use crate::{Domain, Expr, Operator, Width};

/// A value with more decimal digits than this, or a few more, ends an evaluation.
pub const MAX_DIGITS: usize = 4_000;
const MAX_BITS: u64 = MAX_DIGITS as u64 * 10 / 3;

/// An evaluator, with the work that it may still do. A unit is one operation on small numbers.
#[derive(Clone, Debug)]
pub struct Exact {
    work: u64,
    width: Width,
    /// Whether `/` and `%` round down, as Python's do.
    floors: bool,
    /// Whether some `/` has dropped a remainder.
    has_rounded: bool,
}

impl Exact {
    /// An evaluator for this much work in all.
    pub fn new(work: u64) -> Exact {
        Exact { work, width: Width::Exact, floors: false, has_rounded: false }
    }

    /// The same, but sums, products and shifts wrap at this width.
    pub fn width(self, width: Width) -> Exact {
        Exact { width, ..self }
    }

    pub(crate) fn floors(self, floors: bool) -> Exact {
        Exact { floors, ..self }
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// Whether some `/` has dropped a remainder.
    pub fn has_rounded(&self) -> bool {
        self.has_rounded
    }

    /// Whether the work is used up, or a value has passed [`MAX_DIGITS`]. A missing value then shows no fault.
    pub fn is_spent(&self) -> bool {
        self.work == 0
    }

    /// The value for these variables. `None` for a fault, outside a gene's domain, or once the work is spent.
    pub fn value(&mut self, expr: &Expr, vars: &[BigInt]) -> Option<BigInt> {
        expr.value_in(self, vars)
    }

    /// The value of each output of a description.
    pub fn outputs(&mut self, description: &[Expr], inputs: &[BigInt]) -> Option<Vec<BigInt>> {
        description.iter().map(|output| self.value(output, inputs)).collect()
    }

    /// The stack that a program leaves.
    pub fn stack(&mut self, ops: &[Op], inputs: &[BigInt]) -> Option<Vec<BigInt>> {
        let mut stack = inputs.to_vec();
        let mut index = 0;
        while index != ops.len() {
            self.spend(1)?;
            index = match *ops.get(index)? {
                Op::Goto(target) => target,
                Op::If(target) => {
                    if stack.pop()?.is_zero() {
                        index + 1
                    } else {
                        target
                    }
                }
                op => execute(self, op, &mut stack).filter(|()| stack.len() <= MAX_DEPTH).map(|()| index + 1)?,
            };
        }
        Some(stack)
    }

    fn spend(&mut self, work: u64) -> Option<()> {
        self.work = self.work.saturating_sub(work);
        (self.work > 0).then_some(())
    }

    /// Fails for a value of this many bits, if that is too large.
    fn make_room(&mut self, bits: u64) -> Option<()> {
        self.spend(if bits > MAX_BITS { u64::MAX } else { bits / 256 })
    }

    /// Pays for a value that a loop has made.
    fn checked(&mut self, value: BigInt) -> Option<BigInt> {
        self.spend(1)?;
        self.make_room(value.bits()).map(|()| value)
    }

    fn wrapped(&self, value: BigInt) -> BigInt {
        match self.width.bits() {
            Some(bits) if value.bits() >= bits.into() => {
                let low_bits = (value & BigInt::from(u64::MAX)).to_u64().unwrap_or_default();
                self.width.wrap(low_bits as i64).into()
            }
            _ => value,
        }
    }

    /// The quotient and the remainder. Both fault where the quotient does not fit the width.
    fn divide(&self, a: &BigInt, b: &BigInt) -> Option<(BigInt, BigInt)> {
        (!b.is_zero()).then_some(())?;
        let (quotient, rest) = if self.floors { a.div_mod_floor(b) } else { a.div_rem(b) };
        (self.wrapped(quotient.clone()) == quotient).then_some((quotient, rest))
    }
}

impl Arithmetic for Exact {
    type Value = BigInt;

    const USES_CODE: bool = false;

    fn as_cell(value: &BigInt) -> Option<i32> {
        value.to_i32()
    }

    fn apply(&mut self, operator: Operator, operands: &[BigInt]) -> Option<BigInt> {
        use Operator::*;
        let value = match (operator, operands) {
            (Neg, [a]) => self.wrapped(-a),
            (Inc, [a]) => self.wrapped(a + 1),
            (Dec, [a]) => self.wrapped(a - 1),
            (Abs, [a]) => self.wrapped(a.abs()),
            (Square, [a]) => self.wrapped(a * a),
            (Add, [a, b]) => self.wrapped(a + b),
            (Sub, [a, b]) => self.wrapped(a - b),
            (Mul, [a, b]) => self.wrapped(a * b),
            (Shl, [a, places]) => {
                let places = places.to_u64()?;
                self.make_room(places)?;
                self.wrapped(a << places)
            }
            (Div, [a, b]) => {
                let (quotient, rest) = self.divide(a, b)?;
                self.has_rounded |= !rest.is_zero();
                quotient
            }
            (Rem, [a, b]) => self.divide(a, b)?.1,
            _ => {
                let cells: Option<SmallVec<[i32; 3]>> = operands.iter().map(BigInt::to_i32).collect();
                let value = match cells.and_then(|cells| operator.value(&cells)) {
                    Some(cell) => cell.into(),
                    None => self.beyond_cells(operator, operands)?,
                };
                (self.wrapped(value.clone()) == value).then_some(value)?
            }
        };
        self.checked(value)
    }

    fn run(&mut self, code: &Listing, inputs: &[BigInt]) -> Option<BigInt> {
        self.spend(code.length() as u64)?;
        self.stack(&code.ops(), inputs)?.pop()
    }

    fn elements(&mut self, domain: &Domain, first: BigInt, of: BigInt) -> Option<Vec<[BigInt; 2]>> {
        /// More would take too much memory.
        const MOST: u64 = 1 << 20;
        let elements = match domain {
            Domain::Range(..) => {
                let count = (of - &first + 1_i32).max(BigInt::ZERO).to_u64().filter(|&count| count <= MOST);
                self.spend(count.map_or(u64::MAX, |count| count * (1 + first.bits() / 64)))?;
                (0..count?).map(|offset| &first + offset).collect()
            }
            _ if !of.is_positive() => Vec::new(),
            Domain::Divisors(_) => self.divisors(&of)?,
            Domain::Digits(_, base) => self.digits(&of, &(*base).into())?,
            Domain::PrimePowers(_) => {
                return Some(self.powers(&of)?.into_iter().map(|(prime, exponent)| [prime, exponent.into()]).collect());
            }
        };
        Some(elements.into_iter().map(|element| [element, BigInt::ZERO]).collect())
    }

    fn turn(&mut self) -> Option<()> {
        self.spend(1)
    }
}

impl Terms for Exact {
    type Term = BigInt;

    fn constant(&mut self, constant: i32) -> BigInt {
        constant.into()
    }

    fn as_constant(&self, term: &BigInt) -> Option<i32> {
        term.to_i32()
    }

    fn unary(&mut self, word: Word, a: BigInt) -> Option<BigInt> {
        self.apply(Operator::of_word(word)?, &[a])
    }

    fn binary(&mut self, word: Word, a: BigInt, b: BigInt) -> Option<BigInt> {
        self.apply(Operator::of_word(word)?, &[a, b])
    }
}
