//! Small whole solutions of too few equations, by the lattice reduction of Lenstra, Lenstra and Lovász.
//!
//! Equations with large coefficients have many solutions, but hardly ever a small one by chance. Each equation is
//! fed in some bits at a time, so the basis stays small enough for floating point, whose results are the same on
//! every machine for the four operations that are used.

use forthwith_flow::exact::BigInt;
use num_traits::{ToPrimitive, Zero};

/// The length of the longest solution that is looked for.
const LONGEST: f64 = (1 << 24) as f64;
/// By how many bits an equation's weight grows in each pass, and how far below one its unit goes.
const FEED: i64 = 14;
const LAST_SHIFT: i64 = -64;
const LOVASZ: f64 = 0.9;
/// Rounding errors could keep a pass going.
const MOST_STEPS: usize = 20_000;

/// A short vector of whole numbers, not all zero, whose product with each of the equations is zero.
pub(crate) fn small_solution(equations: &[Vec<BigInt>]) -> Option<Vec<i64>> {
    let unknowns = equations.first()?.len();
    // Each vector ends with one more coordinate: what it misses the equation by.
    let unit = |at: usize| (0..=unknowns).map(|place| f64::from(place == at)).collect();
    let mut basis: Vec<Vec<f64>> = (0..unknowns).map(unit).collect();
    for equation in equations {
        let miss = |vector: &Vec<f64>| vector.iter().zip(equation).map(|(&x, entry)| entry * x as i64).sum::<BigInt>();
        let mut shift = basis.iter().map(|vector| miss(vector).bits()).max()? as i64;
        loop {
            let misses: Vec<BigInt> = basis.iter().map(miss).collect();
            if misses.iter().all(BigInt::is_zero) {
                break;
            }
            shift = Some(shift - FEED).filter(|&shift| shift >= LAST_SHIFT)?;
            for (vector, miss) in basis.iter_mut().zip(misses) {
                vector[unknowns] = (miss << -LAST_SHIFT >> (shift - LAST_SHIFT)).to_f64()?;
            }
            let lengths = reduce(&mut basis)?;
            basis.truncate(lengths.iter().rposition(|&square| square <= LONGEST * LONGEST)? + 1);
        }
    }
    Some(basis[0][..unknowns].iter().map(|&x| x as i64).collect())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Makes a basis short and nearly orthogonal. Gives the squared lengths of its Gram-Schmidt vectors.
fn reduce(basis: &mut [Vec<f64>]) -> Option<Vec<f64>> {
    let mut squares = vec![0.0; basis.len()];
    let mut orthogonal = basis.to_vec();
    let mut at = 0;
    for _ in 0..MOST_STEPS {
        if at == basis.len() {
            return Some(squares);
        }
        let (earlier, [vector, ..]) = basis.split_at_mut(at) else { return None };
        let (axes, [rest, ..]) = orthogonal.split_at_mut(at) else { return None };
        rest.clone_from(vector);
        // What is left of its share along the last axis.
        let mut last_share = 0.0;
        for before in (0..at).rev() {
            let mut share = dot(rest, &axes[before]) / squares[before];
            let whole = share.round();
            if whole != 0.0 {
                subtract(vector, whole, &earlier[before]);
                subtract(rest, whole, &earlier[before]);
                share -= whole;
            }
            subtract(rest, share, &axes[before]);
            last_share = if before + 1 == at { share } else { last_share };
        }
        squares[at] = dot(rest, rest);
        if at > 0 && squares[at] < (LOVASZ - last_share * last_share) * squares[at - 1] {
            basis.swap(at, at - 1);
            at -= 1;
        } else {
            at += 1;
        }
    }
    None
}

fn subtract(from: &mut [f64], times: f64, vector: &[f64]) {
    from.iter_mut().zip(vector).for_each(|(own, other)| *own -= times * other);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_equations_with_large_coefficients_fix_eight_small_unknowns() {
        let solution = [31, -7, 0, 112, 5, -90, 44, 1];
        let equation = |base: u32| {
            let mut entries: Vec<BigInt> =
                (0..7).map(|at| BigInt::from(base + at * at).pow(19 + at % 2) % (1_u64 << 62)).collect();
            entries.push(-entries.iter().zip(solution).map(|(entry, x)| entry * x).sum::<BigInt>());
            entries
        };
        let found = small_solution(&[equation(101), equation(977)]).unwrap();
        assert_eq!(found.iter().map(|x| x * found[7]).collect::<Vec<_>>(), solution);
    }
}
