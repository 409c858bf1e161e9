//! Arithmetic on integers of any size.
//!
//! A cell is taken as two's complement without end, so a negative one is above every other when it is read as
//! unsigned. A double number is whole in its low cell, and its high cell only repeats the sign.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::interpreter::Numbers;
use crate::{Algebra, Divided, Dividend, Double, Fault, Machine, Operator, Rounding};

/// The most bits of a number, which keeps every step quick. It holds 10000!, which has 35,660 digits.
pub(crate) const MOST_BITS: u64 = 1 << 17;

pub(crate) struct Exact {
    machine: Machine,
    fault: Option<Fault>,
}

impl Exact {
    pub fn new(machine: Machine) -> Exact {
        Exact { machine, fault: None }
    }

    fn fail(&mut self, fault: Fault) -> BigInt {
        self.fault = Some(fault);
        BigInt::ZERO
    }

    fn bounded(&mut self, number: BigInt) -> BigInt {
        if number.bits() > MOST_BITS { self.fail(Fault::TooLarge) } else { number }
    }
}

fn flag(holds: bool) -> BigInt {
    BigInt::from(-i8::from(holds))
}

impl Algebra for Exact {
    type Cell = BigInt;

    fn machine(&self) -> Machine {
        self.machine
    }

    fn literal(&mut self, value: i128) -> BigInt {
        value.into()
    }

    fn binary(&mut self, operator: Operator, a: BigInt, b: BigInt) -> BigInt {
        self.bounded(match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::Equal => flag(a == b),
            Operator::Less => flag(a < b),
            Operator::Below => flag((a.is_negative(), a) < (b.is_negative(), b)),
        })
    }

    fn select(&mut self, flag: BigInt, yes: BigInt, no: BigInt) -> BigInt {
        if flag.is_zero() { no } else { yes }
    }

    fn halve(&mut self, value: BigInt) -> BigInt {
        value >> 1
    }

    fn shift_left(&mut self, value: BigInt, count: BigInt) -> BigInt {
        match count.to_u64().filter(|&count| count <= MOST_BITS) {
            Some(count) => self.bounded(value << count),
            None if count.is_negative() => self.fail(Fault::Shift),
            None if value.is_zero() => value,
            None => self.fail(Fault::TooLarge),
        }
    }

    fn shift_right(&mut self, value: BigInt, count: BigInt) -> BigInt {
        if count.is_negative() { self.fail(Fault::Shift) } else { value >> count.to_u32().unwrap_or(u32::MAX) }
    }

    fn signed_product(&mut self, a: BigInt, b: BigInt) -> Double<BigInt> {
        let low = self.bounded(a * b);
        Double { high: flag(low.is_negative()), low }
    }

    fn unsigned_product(&mut self, a: BigInt, b: BigInt) -> Double<BigInt> {
        if a.is_negative() || b.is_negative() {
            self.fail(Fault::NeedsWidth);
        }
        self.signed_product(a, b)
    }

    fn divide(&mut self, rounding: Rounding, dividend: Dividend<BigInt>, by: BigInt) -> Divided<BigInt> {
        let number = match dividend {
            Dividend::Double(Double { low, high }) if high != flag(low.is_negative()) => self.fail(Fault::NeedsWidth),
            Dividend::Double(Double { low: number, .. }) | Dividend::Single(number) => number,
        };
        let (quotient, remainder) = match rounding {
            _ if by.is_zero() => (self.fail(Fault::Division), BigInt::ZERO),
            Rounding::Unsigned if number.is_negative() || by.is_negative() => {
                (self.fail(Fault::NeedsWidth), BigInt::ZERO)
            }
            Rounding::Floored => number.div_mod_floor(&by),
            Rounding::Symmetric | Rounding::Unsigned => number.div_rem(&by),
        };
        Divided { quotient, remainder }
    }
}

impl Numbers for Exact {
    fn small(cell: &BigInt) -> Option<i64> {
        cell.to_i64()
    }

    fn fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }
}
