//! Linear equations in arithmetic that wraps at 32 bits.

use crate::integers::wrapping_inverse;

/// Small unknowns that solve the equations, each of which is its factors and then its right side.
pub(super) fn solve_wrapping(mut rows: Vec<Vec<i32>>) -> Option<Vec<i32>> {
    let unknowns = rows.first()?.len() - 1;
    let mut pivots = Vec::new();
    for column in 0..unknowns {
        // The entry with the fewest factors of two divides all others.
        let best = (0..rows.len()).min_by_key(|&row| rows[row][column].trailing_zeros());
        let Some(best) = best.filter(|&row| rows[row][column] != 0) else { continue };
        let pivot = rows.swap_remove(best);
        for row in &mut rows {
            let factor = divide(row[column], pivot[column])?;
            row.iter_mut().zip(&pivot).for_each(|(entry, &by)| *entry = entry.wrapping_sub(factor.wrapping_mul(by)));
        }
        pivots.push((column, pivot));
    }
    let mut solution = vec![0; unknowns];
    for (column, pivot) in pivots.into_iter().rev() {
        let known = solution.iter().zip(&pivot).fold(0_i32, |sum, (&a, &b)| sum.wrapping_add(b.wrapping_mul(a)));
        solution[column] = divide(pivot[unknowns].wrapping_sub(known), pivot[column])?;
    }
    rows.iter().all(|row| row[unknowns] == 0).then_some(solution)
}

/// The smallest number that gives `product` when it is multiplied by `factor`, which is not zero.
fn divide(product: i32, factor: i32) -> Option<i32> {
    let twos = factor.trailing_zeros();
    (product.trailing_zeros() >= twos).then(|| product.wrapping_mul(wrapping_inverse(factor >> twos)) >> twos)
}
