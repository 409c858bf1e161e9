//! Primes and factors beyond a cell, by trial division.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Exact;
use crate::Operator::{self, *};
use crate::library::primes;

/// Trial division would never end on a larger number with no small factor, and is given up here.
const MOST_TRIED: u64 = 1 << 22;

impl Exact {
    pub(super) fn of_primes(&mut self, operator: Operator, operands: &[BigInt]) -> Option<BigInt> {
        Some(match (operator, operands) {
            (IsPrime, [n]) => self.is_prime(n)?.into(),
            (Valuation, [n, base]) if !n.is_zero() => {
                self.digits(&n.abs(), base)?.iter().take_while(|digit| digit.is_zero()).count().into()
            }
            (_, [n]) if !n.is_positive() => return None,
            (Prime, [n]) => (*primes::listed().get(n.to_usize()? - 1)?).into(),
            (PrimePi, [n]) => {
                let n = n.to_i32().filter(|&n| n < primes::SIEVED)?;
                primes::listed().partition_point(|&prime| prime <= n).into()
            }
            (NextPrime, [n]) => self.prime_from(n, 1)?,
            (PreviousPrime, [n]) if *n > 2.into() => self.prime_from(n, -1)?,
            (LeastFactor, [n]) => self.least_factor(n, 2)?,
            (GreatestFactor, [n]) => self.powers(n)?.pop()?.0,
            (DivisorCount, [n]) => self.powers(n)?.iter().map(|(_, e)| BigInt::from(e + 1)).product(),
            (DivisorSum, [n]) => self.powers(n)?.iter().map(|(p, e)| (p.pow(e + 1) - 1) / (p - 1)).product(),
            (Totient, [n]) => self.powers(n)?.iter().map(|(p, e)| p.pow(e - 1) * (p - 1)).product(),
            (Moebius, [n]) => self.powers(n)?.iter().map(|&(_, e)| -i32::from(e == 1)).product(),
            (Radical, [n]) => self.powers(n)?.iter().map(|(p, _)| p).product(),
            (SquarefreePart, [n]) => self.powers(n)?.iter().map(|(p, e)| p.pow(e % 2)).product(),
            (Omega, [n]) => self.powers(n)?.len().into(),
            (BigOmega, [n]) => self.powers(n)?.iter().map(|&(_, e)| e).sum(),
            (FactorSum, [n]) => self.powers(n)?.iter().map(|(p, e)| p * e).sum(),
            _ => return None,
        })
    }

    /// For a number that has no factor below `from`.
    fn least_factor(&mut self, n: &BigInt, from: u64) -> Option<BigInt> {
        if let Some(cell) = n.to_i32() {
            return Some(primes::least_factor(cell).into());
        }
        let root = n.sqrt().to_u64().unwrap_or(u64::MAX);
        for divisor in from..=root {
            self.spend(if divisor > MOST_TRIED { u64::MAX } else { 1 + n.bits() / 256 })?;
            if (n % divisor).is_zero() {
                return Some(divisor.into());
            }
        }
        Some(n.clone())
    }

    fn is_prime(&mut self, n: &BigInt) -> Option<bool> {
        Some(*n > BigInt::one() && self.least_factor(n, 2)? == *n)
    }

    /// The nearest prime in this direction.
    fn prime_from(&mut self, n: &BigInt, step: i32) -> Option<BigInt> {
        let mut candidate = n + step;
        while !self.is_prime(&candidate)? {
            candidate += step;
        }
        Some(candidate)
    }

    /// Each prime that divides the number, ascending, with its exponent.
    pub(super) fn powers(&mut self, n: &BigInt) -> Option<Vec<(BigInt, u32)>> {
        let mut powers: Vec<(BigInt, u32)> = Vec::new();
        let mut rest = n.clone();
        while rest > BigInt::one() {
            let prime = self.least_factor(&rest, powers.last().map_or(Some(2), |(last, _)| last.to_u64())?)?;
            rest = self.checked(rest / &prime)?;
            match powers.last_mut() {
                Some((last, exponent)) if *last == prime => *exponent += 1,
                _ => powers.push((prime, 1)),
            }
        }
        Some(powers)
    }

    /// Those of a positive number, in no order.
    pub(super) fn divisors(&mut self, n: &BigInt) -> Option<Vec<BigInt>> {
        /// More would take too much memory.
        const MOST: usize = 1 << 17;
        let mut divisors = vec![BigInt::one()];
        for (prime, exponent) in self.powers(n)? {
            let more = divisors.len() * exponent as usize;
            self.spend(if more > MOST { u64::MAX } else { 0 })?;
            for at in 0..more {
                divisors.push(self.checked(&divisors[at] * &prime)?);
            }
        }
        Some(divisors)
    }
}
