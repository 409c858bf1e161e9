//! What the operators mean beyond a cell. One that is not here has only its values in cells.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Exact;
use crate::Operator::{self, *};

fn natural(value: &BigInt) -> Option<&BigInt> {
    (!value.is_negative()).then_some(value)
}

impl Exact {
    pub(super) fn beyond_cells(&mut self, operator: Operator, operands: &[BigInt]) -> Option<BigInt> {
        self.spend(operands.iter().map(|operand| operand.bits() / 64).sum())?;
        Some(match (operator, operands) {
            (Not, [a]) => !a,
            (IsZero, [a]) => a.is_zero().into(),
            (IsPos, [a]) => a.is_positive().into(),
            (IsNeg, [a]) => a.is_negative().into(),
            (And, [a, b]) => a & b,
            (Or, [a, b]) => a | b,
            (Xor, [a, b]) => a ^ b,
            (Gt, [a, b]) => (a > b).into(),
            (Lt, [a, b]) => (a < b).into(),
            (Eq, [a, b]) => (a == b).into(),
            (Min, [a, b]) => a.min(b).clone(),
            (Max, [a, b]) => a.max(b).clone(),

            (Sign, [a]) => a.signum(),
            (FloorDiv, [a, b]) if !b.is_zero() => a.div_floor(b),
            (Mod, [a, b]) if !b.is_zero() => a.mod_floor(b),
            (Pow, [a, b]) => {
                let exponent = b.to_u32()?;
                self.make_room(a.bits().saturating_sub(1) * u64::from(exponent))?;
                a.pow(exponent)
            }
            (PowMod, [a, b, m]) if m.is_positive() => {
                self.spend(b.bits() * (1 + m.bits() / 64).pow(2))?;
                natural(a)?.modpow(natural(b)?, m)
            }
            (Isqrt, [a]) => natural(a)?.sqrt(),
            (Icbrt, [a]) => natural(a)?.cbrt(),
            (Ilog, [a, b]) if a.is_positive() => (self.digits(a, b)?.len() - 1).into(),
            (IsSquare, [a]) => natural(a).is_some_and(|a| a.sqrt().pow(2) == *a).into(),
            (IsCube, [a]) => (a.cbrt().pow(3) == *a).into(),
            (Beatty, [n, d]) => (natural(n)?.pow(2) * natural(d)?).sqrt(),
            (Wythoff, [n]) => ((natural(n)?.pow(2) * 5_i32).sqrt() + n) / 2,

            (Triangular, [n]) => n * (n + 1) / 2,
            (TriangularRoot, [n]) => ((natural(n)? * 8_i32 + 1_i32).sqrt() - 1) / 2,
            (Factorial, [n]) => self.permutations(n, n)?,
            (Permutations, [n, k]) => self.permutations(n, k)?,
            (Binomial, [n, k]) => self.binomial(n, k)?,
            (Fibonacci, [n]) => self.sums(n, [0, 1])?,
            (Lucas, [n]) => self.sums(n, [2, 1])?,
            (Catalan, [n]) => self.binomial(&(n * 2), n)? / (n + 1),
            (Stirling2, [n, k]) if !n.is_negative() => self.exclusion(k, n, k)? / self.permutations(k, k)?,
            (Eulerian, [n, k]) if n.is_positive() => self.exclusion(&(n + 1), n, &(natural(k)? + 1))?,
            (Gcd, [a, b]) => a.gcd(b),
            (Lcm, [a, b]) => a.lcm(b),

            (DigitSum, [n, b]) => self.digits(n, b)?.into_iter().sum(),
            (DigitProduct, [n, b]) => self.digits(n, b)?.into_iter().product(),
            (DigitCount, [n, b]) => self.digits(n, b)?.len().into(),
            (DistinctDigits, [n, b]) => std::collections::BTreeSet::from_iter(self.digits(n, b)?).len().into(),
            (LeadingDigit, [n, b]) => self.digits(n, b)?.pop()?,
            (LargestDigit, [n, b]) => self.digits(n, b)?.into_iter().max()?,
            (SmallestDigit, [n, b]) => self.digits(n, b)?.into_iter().min()?,
            (SortDigits, [n, b]) => {
                let mut digits = self.digits(n, b)?;
                digits.sort();
                self.number(digits.into_iter().rev(), b)?
            }
            (BlockCount, [n, w, b]) => {
                self.digits(n, b)?.windows(2).filter(|pair| &pair[1] * b + &pair[0] == *w).count().into()
            }
            (Reverse, [n, b]) => {
                let digits = self.digits(n, b)?;
                self.number(digits, b)?
            }
            (Occurrences, [n, d, b]) => self.digits(n, b)?.iter().filter(|digit| *digit == d).count().into(),
            (DigitRuns, [n, _]) if n.is_zero() => BigInt::ZERO,
            (DigitRuns, [n, b]) => self.digits(n, b)?.chunk_by(BigInt::eq).count().into(),
            (Rebase, [n, b, c]) => {
                let digits = self.digits(n, b)?;
                self.number(digits.into_iter().rev(), c)?
            }
            (Concat, [a, b]) => natural(a)? * BigInt::from(10).pow(self.digits(b, &10.into())?.len() as u32) + b,

            (Sar, [a, places]) => a >> places.to_u32()?,
            (Popcount, [a]) => natural(a)?.magnitude().count_ones().into(),
            (BitLength, [a]) => natural(a)?.bits().into(),
            (TrailingZeros, [a]) => a.trailing_zeros()?.into(),
            (HighestBit, [a]) => BigInt::one() << natural(a)?.bits().checked_sub(1)?,

            _ => self.of_primes(operator, operands)?,
        })
    }

    /// From the lowest up. Zero has one.
    pub(super) fn digits(&mut self, n: &BigInt, base: &BigInt) -> Option<Vec<BigInt>> {
        (*base > BigInt::one()).then_some(())?;
        let mut rest = natural(n)?.clone();
        let mut digits = Vec::new();
        while digits.is_empty() || !rest.is_zero() {
            let (higher, digit) = rest.div_rem(base);
            digits.push(digit);
            rest = self.checked(higher)?;
        }
        Some(digits)
    }

    /// The number with these digits, from the highest down.
    fn number(&mut self, digits: impl IntoIterator<Item = BigInt>, base: &BigInt) -> Option<BigInt> {
        digits.into_iter().try_fold(BigInt::ZERO, |higher, digit| self.checked(higher * base + digit))
    }

    fn permutations(&mut self, n: &BigInt, k: &BigInt) -> Option<BigInt> {
        if natural(k)? > natural(n)? {
            return Some(BigInt::ZERO);
        }
        (0..k.to_u64()?).try_fold(BigInt::one(), |product, taken| self.checked(product * (n - taken)))
    }

    fn binomial(&mut self, n: &BigInt, k: &BigInt) -> Option<BigInt> {
        if k > natural(n)? || k.is_negative() {
            return Some(BigInt::ZERO);
        }
        let fewer = k.min(&(n - k)).to_u64()?;
        (0..fewer).try_fold(BigInt::one(), |ways, taken| self.checked(ways * (n - taken) / (taken + 1)))
    }

    /// The sum of `binomial(m, j) * (k - j)**n` for `j` from 0 to `k`, with alternating signs.
    fn exclusion(&mut self, m: &BigInt, n: &BigInt, k: &BigInt) -> Option<BigInt> {
        (0..=k.to_u64()?).rev().try_fold(BigInt::ZERO, |later, j| {
            let term = self.binomial(m, &j.into())? * self.beyond_cells(Pow, &[k - j, n.clone()])?;
            self.checked(term - later)
        })
    }

    /// A term of a sequence in which each is the sum of the two before.
    fn sums(&mut self, n: &BigInt, start: [i32; 2]) -> Option<BigInt> {
        let step = |[term, next]: [BigInt; 2], _| self.checked(term + &next).map(|sum| [next, sum]);
        let [term, _] = (0..n.to_u64()?).try_fold(start.map(BigInt::from), step)?;
        Some(term)
    }
}
