//! Arithmetic on cells of up to 64 bits. A cell is held in an `i64`, with its sign extended.

use num_integer::Integer;

use crate::interpreter::Numbers;
use crate::{Algebra, Divided, Dividend, Double, Fault, Machine, Operator, Rounding, WideShift};

/// The arithmetic of a machine whose cells have a width.
#[derive(Clone, Copy, Debug)]
pub struct Fixed {
    machine: Machine,
    bits: u32,
    fault: Option<Fault>,
}

impl Fixed {
    /// `None` for a machine with exact cells, or with a width that is no power of two from 4 to 64.
    pub fn new(machine: Machine) -> Option<Fixed> {
        let bits = machine.width.bits().filter(|bits| [4, 8, 16, 32, 64].contains(bits))?;
        Some(Fixed { machine, bits, fault: None })
    }

    /// The width.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The least cell.
    pub fn least(&self) -> i64 {
        i64::MIN >> (64 - self.bits)
    }

    /// The greatest cell.
    pub fn greatest(&self) -> i64 {
        !self.least()
    }

    /// The cell that has this number's low bits.
    #[inline]
    pub fn wrap(&self, value: i64) -> i64 {
        value << (64 - self.bits) >> (64 - self.bits)
    }

    /// The cell as an unsigned number.
    #[inline]
    pub fn unsigned(&self, cell: i64) -> u64 {
        cell as u64 & u64::MAX >> (64 - self.bits)
    }

    /// The first fault since this was last called.
    #[inline]
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }

    fn count(&mut self, count: i64) -> u32 {
        if self.machine.wide_shift == WideShift::Faults && self.unsigned(count) >= u64::from(self.bits) {
            self.fault = Some(Fault::Shift);
        }
        count as u32 & (self.bits - 1)
    }

    fn split(&self, number: i128) -> Double<i64> {
        Double { low: self.wrap(number as i64), high: self.wrap((number >> self.bits) as i64) }
    }

    fn checked_divide(&self, rounding: Rounding, dividend: Dividend<i64>, by: i64) -> Option<Divided<i64>> {
        let number = match dividend {
            Dividend::Single(cell) => i128::from(cell),
            Dividend::Double(Double { low, high }) => i128::from(high) << self.bits | i128::from(self.unsigned(low)),
        };
        let quotient = match rounding {
            Rounding::Unsigned => {
                let number = number as u128 & u128::MAX >> (128 - 2 * self.bits);
                let quotient = number.checked_div(self.unsigned(by).into())?;
                (quotient >> self.bits == 0).then_some(self.wrap(quotient as i64))?
            }
            Rounding::Symmetric | Rounding::Floored => {
                let mut quotient = number.checked_div(by.into())?;
                if rounding == Rounding::Floored {
                    quotient = Integer::div_floor(&number, &by.into());
                }
                i64::try_from(quotient).ok().filter(|&quotient| self.wrap(quotient) == quotient)?
            }
        };
        let remainder = self.wrap((number as i64).wrapping_sub(quotient.wrapping_mul(by)));
        Some(Divided { quotient, remainder })
    }
}

impl Algebra for Fixed {
    type Cell = i64;

    #[inline]
    fn machine(&self) -> Machine {
        self.machine
    }

    #[inline]
    fn literal(&mut self, value: i128) -> i64 {
        self.wrap(value as i64)
    }

    #[inline]
    fn binary(&mut self, operator: Operator, a: i64, b: i64) -> i64 {
        match operator {
            Operator::Add => self.wrap(a.wrapping_add(b)),
            Operator::Subtract => self.wrap(a.wrapping_sub(b)),
            Operator::Multiply => self.wrap(a.wrapping_mul(b)),
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::Equal => -i64::from(a == b),
            Operator::Less => -i64::from(a < b),
            // Extending the sign keeps the unsigned order.
            Operator::Below => -i64::from((a as u64) < b as u64),
        }
    }

    #[inline]
    fn select(&mut self, flag: i64, yes: i64, no: i64) -> i64 {
        if flag != 0 { yes } else { no }
    }

    #[inline]
    fn halve(&mut self, value: i64) -> i64 {
        value >> 1
    }

    #[inline]
    fn shift_left(&mut self, value: i64, count: i64) -> i64 {
        let count = self.count(count);
        self.wrap(value << count)
    }

    #[inline]
    fn shift_right(&mut self, value: i64, count: i64) -> i64 {
        let count = self.count(count);
        self.wrap((self.unsigned(value) >> count) as i64)
    }

    fn signed_product(&mut self, a: i64, b: i64) -> Double<i64> {
        self.split(i128::from(a) * i128::from(b))
    }

    fn unsigned_product(&mut self, a: i64, b: i64) -> Double<i64> {
        self.split((u128::from(self.unsigned(a)) * u128::from(self.unsigned(b))) as i128)
    }

    fn divide(&mut self, rounding: Rounding, dividend: Dividend<i64>, by: i64) -> Divided<i64> {
        self.checked_divide(rounding, dividend, by).unwrap_or_else(|| {
            self.fault = Some(Fault::Division);
            Divided { quotient: 0, remainder: 0 }
        })
    }
}

impl Numbers for Fixed {
    #[inline]
    fn small(cell: &i64) -> Option<i64> {
        Some(*cell)
    }

    #[inline]
    fn fault(&mut self) -> Option<Fault> {
        self.take_fault()
    }
}
