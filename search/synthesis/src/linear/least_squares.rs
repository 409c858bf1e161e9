//! Linear algebra in floating point, for targets that were truncated.

/// A least-squares fit by Gram-Schmidt. Only exactly rounded operations are used, so every machine agrees.
pub(crate) struct LeastSquares {
    /// For each column, its shares of the earlier orthogonal ones.
    shares: Vec<Vec<f64>>,
    /// The length of each orthogonal column, and the target's share of it.
    lengths: Vec<f64>,
    pub weights: Vec<f64>,
}

impl LeastSquares {
    /// The fit of the fewest columns, among `counts`, that leaves no row further off than truncation can.
    pub fn of(
        columns: impl Iterator<Item = Vec<f64>>,
        counts: impl Iterator<Item = usize>,
        target: &[i32],
    ) -> Option<LeastSquares> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let take_out = |column: &mut [f64], axis: &[f64], length: f64| {
            let share = if length > 0.0 { dot(column, axis) / (length * length) } else { 0.0 };
            column.iter_mut().zip(axis).for_each(|(value, along)| *value -= share * along);
            share
        };
        let mut rest: Vec<f64> = target.iter().map(|&t| f64::from(t) + 0.5 * f64::from(t.signum())).collect();
        let (mut fit, mut axes) =
            (LeastSquares { shares: Vec::new(), lengths: Vec::new(), weights: Vec::new() }, Vec::<Vec<f64>>::new());
        let mut counts = counts.peekable();
        for mut column in columns {
            let whole = dot(&column, &column).sqrt();
            fit.shares.push(
                axes.iter().zip(&fit.lengths).map(|(axis, &length)| take_out(&mut column, axis, length)).collect(),
            );
            let length = Some(dot(&column, &column).sqrt()).filter(|&length| length > whole * 1e-10).unwrap_or(0.0);
            fit.weights.push(take_out(&mut rest, &column, length));
            fit.lengths.push(length);
            axes.push(column);
            if counts.next_if_eq(&axes.len()).is_some() && rest.iter().all(|gap| gap.abs() < 1.25) {
                return Some(fit);
            }
        }
        None
    }

    /// Whole coefficients for `scale` times the target: the likeliest first, and up to `count` sets in all.
    pub fn rounded(&self, scale: f64, count: usize) -> Vec<Vec<i64>> {
        let mut sets = vec![self.weights.iter().map(|weight| weight * scale).collect::<Vec<f64>>()];
        // The last is rounded first, and the earlier ones make up for it.
        for column in (0..self.weights.len()).rev() {
            let noise = scale / self.lengths[column];
            let is_doubtful = column > 0 && noise > 0.5 && 3 * sets.len() <= count;
            let round = |weights: &Vec<f64>, step: f64| {
                let (mut weights, weight) = (weights.clone(), weights[column]);
                // What the rows cannot tell from zero is zero.
                let whole = step + if weight.abs() < noise { 0.0 } else { weight.round().clamp(-2e9, 2e9) };
                weights.iter_mut().zip(&self.shares[column]).for_each(|(weight, share)| *weight -= whole * share);
                weights[column] = whole;
                weights
            };
            let steps: &[f64] = if is_doubtful { &[0.0, 1.0, -1.0] } else { &[0.0] };
            sets = sets.iter().flat_map(|weights| steps.iter().map(|&step| round(weights, step))).collect();
        }
        sets.into_iter().map(|weights| weights.into_iter().map(|weight| weight as i64).collect()).collect()
    }
}
