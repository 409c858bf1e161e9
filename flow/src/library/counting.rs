//! The numbers of combinatorics.

/// Pascal's triangle has these rows within a cell.
const ROWS: usize = 34;
/// The rows and columns of the other triangles that are within the domain of their genes.
const SPECIAL_ROWS: usize = 31;
/// Up to here, Zeckendorf's bits fit a cell.
const MOST_ZECKENDORF: i32 = 2_000_000;

#[inline]
pub fn factorial(n: i32) -> Option<i32> {
    static TERMS: [i32; 13] = {
        let mut terms = [1; 13];
        let mut n = 1;
        while n < terms.len() {
            terms[n] = terms[n - 1] * n as i32;
            n += 1;
        }
        terms
    };
    TERMS.get(n as usize).copied()
}

#[inline]
pub fn permutations(n: i32, k: i32) -> Option<i32> {
    if n < 0 || k < 0 {
        return None;
    }
    if k > n {
        return Some(0);
    }
    (n - k..n).try_fold(1_i32, |product, below| product.checked_mul(below + 1))
}

static PASCAL: [[i32; ROWS]; ROWS] = {
    let mut rows = [[0; ROWS]; ROWS];
    let mut n = 0;
    while n < ROWS {
        rows[n][0] = 1;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

#[inline]
pub fn binomial(n: i32, k: i32) -> Option<i32> {
    if n < 0 {
        return None;
    }
    if !(0..=n).contains(&k) {
        return Some(0);
    }
    if let Some(row) = PASCAL.get(n as usize) {
        return Some(row[k as usize]);
    }
    let next =
        |ways: i32, taken: i32| i32::try_from(i64::from(ways) * i64::from(n - taken) / i64::from(taken + 1)).ok();
    (0..k.min(n - k)).try_fold(1, next)
}

/// The terms of a sequence in which each is the sum of the two before.
const fn sums<const COUNT: usize>(first: i32, second: i32) -> [i32; COUNT] {
    let mut terms = [second; COUNT];
    terms[0] = first;
    let mut n = 2;
    while n < COUNT {
        terms[n] = terms[n - 1] + terms[n - 2];
        n += 1;
    }
    terms
}

static FIBONACCI: [i32; 47] = sums(0, 1);

#[inline]
pub fn fibonacci(n: i32) -> Option<i32> {
    FIBONACCI.get(n as usize).copied()
}

#[inline]
pub fn lucas(n: i32) -> Option<i32> {
    static TERMS: [i32; 45] = sums(2, 1);
    TERMS.get(n as usize).copied()
}

#[inline]
pub fn catalan(n: i32) -> Option<i32> {
    static TERMS: [i32; 20] = {
        let mut terms = [1; 20];
        let mut n = 1;
        while n < terms.len() {
            terms[n] = (terms[n - 1] as i64 * (4 * n as i64 - 2) / (n as i64 + 1)) as i32;
            n += 1;
        }
        terms
    };
    TERMS.get(n as usize).copied()
}

/// The triangles of Stirling and Euler, in which an entry is a weighted sum of the two above it. An entry that is too
/// large stays so.
const fn special(is_eulerian: bool) -> [[u64; SPECIAL_ROWS]; SPECIAL_ROWS] {
    let mut rows = [[0_u64; SPECIAL_ROWS]; SPECIAL_ROWS];
    rows[0][0] = 1;
    let mut n = 1;
    while n < SPECIAL_ROWS {
        let mut k = 0;
        while k <= n {
            let (own_weight, left_weight) = if is_eulerian { (k + 1, n - k) } else { (k, 1) };
            let left = if k == 0 { 0 } else { rows[n - 1][k - 1].saturating_mul(left_weight as u64) };
            rows[n][k] = rows[n - 1][k].saturating_mul(own_weight as u64).saturating_add(left);
            k += 1;
        }
        n += 1;
    }
    rows
}

/// The body counts the maps onto `k` labelled sets first, so those must fit a cell.
#[inline]
pub fn stirling2(n: i32, k: i32) -> Option<i32> {
    static ROWS: [[u64; SPECIAL_ROWS]; SPECIAL_ROWS] = special(false);
    let ways = i32::try_from(*ROWS.get(n as usize)?.get(k as usize)?).ok()?;
    ways.checked_mul(factorial(k)?).map(|_| ways)
}

#[inline]
pub fn eulerian(n: i32, k: i32) -> Option<i32> {
    static ROWS: [[u64; SPECIAL_ROWS]; SPECIAL_ROWS] = special(true);
    i32::try_from(*ROWS.get(n as usize).filter(|_| n > 0)?.get(k as usize)?).ok()
}

#[inline]
pub fn fusc(n: i32) -> Option<i32> {
    let step = |[a, b]: [i32; 2], bit| Some(if bit == 0 { [a + b, b] } else { [a, a + b] });
    super::digits::fold(n, 2, [1, 0], step).map(|[_, term]| term)
}

pub fn zeckendorf(n: i32) -> Option<i32> {
    (0..=MOST_ZECKENDORF).contains(&n).then_some(())?;
    let mut rest = n;
    let mut bits = 0;
    while rest > 0 {
        let place = FIBONACCI.partition_point(|&term| term <= rest) - 1;
        rest -= FIBONACCI[place];
        bits |= 1 << (place - 2);
    }
    Some(bits)
}
