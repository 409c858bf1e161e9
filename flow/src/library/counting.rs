//! The numbers of combinatorics.

/// Pascal's triangle has these rows within a cell.
const ROWS: usize = 34;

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

#[inline]
pub fn fibonacci(n: i32) -> Option<i32> {
    static TERMS: [i32; 47] = sums(0, 1);
    TERMS.get(n as usize).copied()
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
