//! The digits of a number that is not negative, in any base from 2.

/// The digits from the lowest up. Zero has one.
#[inline]
pub fn of(n: i32, base: i32) -> Option<impl Iterator<Item = i32>> {
    let higher = move |&rest: &i32| (rest >= base).then(|| rest / base);
    (n >= 0 && base >= 2).then(|| std::iter::successors(Some(n), higher).map(move |rest| rest % base))
}

/// Joins the digits, from the lowest up.
#[inline(always)]
pub fn fold<T>(n: i32, base: i32, start: T, join: impl Fn(T, i32) -> Option<T>) -> Option<T> {
    #[inline(always)]
    fn in_base<T>(mut rest: u32, base: u32, mut total: T, join: impl Fn(T, i32) -> Option<T>) -> Option<T> {
        loop {
            total = join(total, (rest % base) as i32)?;
            rest /= base;
            if rest == 0 {
                return Some(total);
            }
        }
    }
    let n = u32::try_from(n).ok()?;
    // The usual bases get loops of their own, which need no division.
    match base {
        ..2 => None,
        2 => in_base(n, 2, start, join),
        10 => in_base(n, 10, start, join),
        _ => in_base(n, base as u32, start, join),
    }
}

#[inline]
pub fn sum(n: i32, base: i32) -> Option<i32> {
    if base == 2 && n >= 0 { Some(n.count_ones() as i32) } else { fold(n, base, 0, |sum, digit| Some(sum + digit)) }
}

#[inline]
pub fn count(n: i32, base: i32) -> Option<i32> {
    Some(super::roots::logarithm(if n == 0 { 1 } else { n }, base)? + 1)
}

#[inline]
pub fn runs(n: i32, base: i32) -> Option<i32> {
    let counted = fold(n, base, (0, -1), |(runs, last), digit| Some((runs + i32::from(digit != last), digit)));
    counted.map(|(runs, _)| runs - i32::from(n == 0))
}

#[inline]
pub fn distinct(n: i32, base: i32) -> Option<i32> {
    if base >= 32 {
        return None;
    }
    fold(n, base, 0_u32, |seen, digit| Some(seen | 1 << digit)).map(|seen| seen.count_ones() as i32)
}

pub fn sorted(n: i32, base: i32) -> Option<i32> {
    let mut digits: smallvec::SmallVec<[i32; 32]> = of(n, base).filter(|_| base < 32)?.collect();
    digits.sort_unstable();
    digits.into_iter().rev().try_fold(0_i32, |number, digit| number.checked_mul(base)?.checked_add(digit))
}

#[inline]
pub fn blocks(n: i32, block: i32, base: i32) -> Option<i32> {
    base.checked_mul(base)?;
    let with = |(count, lower): (i32, Option<i32>), digit: i32| {
        Some((count + i32::from(lower.is_some_and(|lower| digit * base + lower == block)), Some(digit)))
    };
    fold(n, base, (0, None), with).map(|(count, _)| count)
}

#[inline]
pub fn reverse(n: i32, base: i32) -> Option<i32> {
    fold(n, base, 0_i32, |reversed, digit| reversed.checked_mul(base)?.checked_add(digit))
}

pub fn rebase(n: i32, from: i32, to: i32) -> Option<i32> {
    // The weight of a digit is `None` once it has overflowed, which matters only if there is such a digit.
    let add = |(number, weight): (i64, Option<i64>), digit: i32| {
        let number = number.checked_add(weight?.checked_mul(digit.into())?)?;
        Some((number, weight?.checked_mul(to.into())))
    };
    let (number, _) = fold(n, from, (0, Some(1)), add)?;
    number.try_into().ok()
}

#[inline]
pub fn concatenation(a: i32, b: i32) -> Option<i32> {
    let shifted = fold(b, 10, a, |shifted, _| shifted.checked_mul(10))?;
    shifted.checked_add(b).filter(|_| a >= 0)
}
