//! Truncating quotients: the slope, divisor and offsets of `(k * e + c) / d + b`.

use forthwith_flow::{Expr, Operator};
use forthwith_spine::integers::gcd;

use crate::algebra::{constant, masked, over, plus, sum, times};
use crate::hunt::Hunt;
use crate::prior::{NOTABLE, Price, bits, cheapest_within, constant_price};

/// The most fractions that are tried for one line.
const MOST_FRACTIONS: usize = 200;
/// A line with a natural offset that adds less than this to its expression is not challenged by other offsets.
const MOST_NATURAL_PRICE: Price = bits(36);

/// The numerators whose truncated quotient by a divisor is this.
pub(super) fn numerators(quotient: i64, divisor: i64) -> (i64, i64) {
    let (exact, spare) = (quotient * divisor, divisor.abs() - 1);
    (exact - if exact > 0 { 0 } else { spare }, exact + if exact < 0 { 0 } else { spare })
}

/// Rounding down, to the nearest and up are so much likelier than any other offset that every divisor is tried with
/// them first.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Offset {
    Natural,
    Any,
}

/// Offers `(n + c) / divisor + b`, where `spell(c)` writes `n + c`, and `n` is a multiple of `factor`.
pub(super) fn offsets(
    hunt: &mut Hunt,
    n: &dyn Fn(usize) -> i64,
    (factor, divisor): (i64, i64),
    offset: Offset,
    spell: &dyn Fn(i64) -> Expr,
) {
    let target = hunt.target;
    let (mut least, mut most) = (i64::MAX, i64::MIN);
    for &row in &hunt.probes {
        let gap = (divisor * i64::from(target[row])).saturating_sub(n(row)).clamp(-1 << 60, 1 << 60);
        (least, most) = (least.min(gap), most.max(gap));
        if most - least > 2 * divisor - 2 || gap.abs() > 1 << 40 {
            return;
        }
    }
    let natural =
        |low: i64, high: i64| [0, divisor / 2, divisor - 1, -1].into_iter().find(|c| (low..=high).contains(c));
    let any = |low: i64, high: i64| {
        let step = factor.abs();
        let multiple = cheapest_within(-(-low).div_euclid(step), high.div_euclid(step));
        multiple
            .map(|c| i64::from(c) * step)
            .into_iter()
            .chain(cheapest_within(low, high).map(i64::from))
            .filter(|_| offset == Offset::Any)
    };
    let whole = most.div_euclid(divisor);
    let ranges = [0, whole, whole + 1, whole - 1].map(|base| {
        let allowed = (0..target.len()).map(|row| {
            let (low, high) = numerators(i64::from(target[row]) - base, divisor);
            (low - n(row), high - n(row))
        });
        (base, allowed.fold((i64::MIN, i64::MAX), |all, (low, high)| (all.0.max(low), all.1.min(high))))
    });
    let quotient = |c: i64, base: i64| plus(over(spell(c), divisor), base);
    let mut met = false;
    for (base, (low, high)) in ranges {
        met |= natural(low, high).is_some_and(|c| hunt.offer(quotient(c, base)));
    }
    for (base, (low, high)) in ranges {
        // The mirror image of a natural offset: a quotient that is taken from a constant.
        let c = natural(-high, -low).filter(|_| factor < 0 && !met);
        met |= c.is_some_and(|c| hunt.offer(quotient(-c, base)));
    }
    for (base, (low, high)) in ranges.into_iter().filter(|_| !met).collect::<Vec<_>>() {
        any(low, high).for_each(|c| met |= hunt.offer(quotient(c, base)));
    }
    let (low, high) = (most, least + divisor - 1);
    for c in natural(low, high).into_iter().chain(any(low, high)).filter(|_| !met).take(2) {
        hunt.offer(floored(spell(c), divisor));
    }
}

/// The quotient that is rounded down.
fn floored(numerator: Expr, divisor: i64) -> Expr {
    if (divisor as u64).is_power_of_two() {
        return over(masked(numerator, -divisor as i32), divisor);
    }
    numerator.clone() / constant(divisor) - Operator::IsNeg.of([numerator % constant(divisor)])
}

/// An open range of slopes. Only exactly rounded operations are used, so every machine agrees.
#[derive(Clone, Copy)]
struct Slopes(f64, f64);

impl Slopes {
    const ALL: Slopes = Slopes(f64::NEG_INFINITY, f64::INFINITY);

    /// Keeps the slopes that rise by between `low` and `high` over `run`. `None` when none is left.
    fn narrow(self, run: f64, low: f64, high: f64) -> Option<Slopes> {
        if run == 0.0 {
            return (low <= 0.0 && high >= 0.0).then_some(self);
        }
        let (a, b) = (low / run, high / run);
        Some(Slopes(self.0.max(a.min(b)), self.1.min(a.max(b)))).filter(|slopes| slopes.0 < slopes.1)
    }

    /// The cheapest fractions in the range or at its ends, with their costs, for divisors that cost at most `most`.
    fn fractions(self, most: Price) -> Vec<(Price, i64, i64)> {
        const NUDGE: f64 = 1e-9;
        let (sign, low, high) = if self.1 <= 0.0 { (-1, -self.1, -self.0) } else { (1, self.0.max(0.0), self.1) };
        let (low, high) = (low * (1.0 - NUDGE), high * (1.0 + NUDGE));
        let by_divisor =
            NOTABLE.iter().skip(1).take_while(|notable| notable.1 <= most.max(bits(4))).flat_map(|&(d, _)| {
                let (first, last) = (((low * f64::from(d)) as i64).saturating_add(1), (high * f64::from(d)) as i64);
                (first..=last.min(i32::MAX.into())).take(3).map(move |k| (k, i64::from(d)))
            });
        let by_factor = (1..10).filter_map(|k| {
            let divisor = cheapest_within((k as f64 / high) as i64 + 1, (k as f64 / low) as i64)?;
            Some((k, i64::from(divisor)))
        });
        let price = |value: i64| if value == 1 { 0 } else { bits(2) + constant_price(value as i32) };
        let mut fractions: Vec<_> = by_divisor
            .chain(by_factor)
            .map(|(k, d)| {
                let common = gcd(k as u64, d as u64) as i64;
                (price(k / common) + price(d / common), sign * k / common, d / common)
            })
            .collect();
        fractions.sort_unstable();
        fractions.dedup();
        fractions.truncate(MOST_FRACTIONS);
        fractions
    }
}

/// Fits truncated lines to one target.
pub(super) struct Lines {
    /// The rows by ascending target.
    order: Vec<usize>,
    /// How many more expressions that lie along the target are given a search for their fraction.
    searches: usize,
}

impl Lines {
    /// `None` for a target with too few steps to show a slope.
    pub fn new(hunt: &Hunt, searches: usize) -> Option<Lines> {
        let mut order = hunt.probes.clone();
        order.sort_by_key(|&row| hunt.target[row]);
        let (least, most) = hunt.extremes();
        (most - least >= 3).then_some(Lines { order, searches })
    }

    /// Offers lines in an expression with these values and this cost.
    pub fn fit(&mut self, hunt: &mut Hunt, values: &[i32], price: Price, expr: impl Fn() -> Expr) -> Option<()> {
        (self.searches > 0).then_some(())?;
        let (target, first, last) = (hunt.target, self.order[0], self.order[self.order.len() - 1]);
        let narrow = |tolerance: f64| {
            move |slopes: Slopes, (a, b): (usize, usize)| {
                let rise = f64::from(target[a]) - f64::from(target[b]);
                slopes.narrow(f64::from(values[a]) - f64::from(values[b]), rise - tolerance, rise + tolerance)
            }
        };
        let mut spokes = hunt.probes.iter().flat_map(|&row| [(row, first), (row, last)]);
        spokes.try_fold(Slopes::ALL, narrow(2.0))?;
        let rising = values[last] > values[first];
        let in_order = |pair: &[usize]| {
            target[pair[0]] == target[pair[1]]
                || (values[pair[0]] != values[pair[1]] && (values[pair[1]] > values[pair[0]]) == rising)
        };
        self.order.windows(2).all(in_order).then_some(())?;
        // Truncation puts a kink in the line where its numerator changes sign.
        let kinked = target[first] < 0 || values.iter().any(|&value| value < 0);
        let mut pairs = (0..target.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let free = pairs.try_fold(Slopes::ALL, narrow(if kinked { 2.0 } else { 1.0 }))?;
        let through_origin = values.iter().zip(target).try_fold(free, |slopes, (&value, &t)| {
            let (low, high) = (f64::from(t) - f64::from(t <= 0), f64::from(t) + f64::from(t >= 0));
            slopes.narrow(value.into(), low, high)
        });
        let expr = expr();
        self.searches -= 1;
        let fit = |hunt: &mut Hunt| {
            for (slopes, offset) in through_origin
                .map(|slopes| (slopes, Offset::Natural))
                .into_iter()
                .chain([(free, Offset::Natural), (free, Offset::Any)])
            {
                if hunt.has_found() && offset == Offset::Any && hunt.bound() < price + MOST_NATURAL_PRICE {
                    return;
                }
                for (own, k, d) in slopes.fractions(hunt.bound().saturating_sub(price + bits(2))) {
                    if !hunt.affords(price + own) {
                        break;
                    }
                    offsets(hunt, &|row| k * i64::from(values[row]), (k, d), offset, &|c| sum([(k, expr.clone())], c));
                }
            }
        };
        // Lines that differ a little are alike on the rows, so only the best one is passed on.
        hunt.through(target, 0, fit, |line| line);
        Some(())
    }
}

/// Offers `(k * a + r) / b`, where `r` rounds down, to the nearest or up; and `a / b / d`.
pub(super) fn ratio(hunt: &mut Hunt, a: &[i32], b: &[i32], exprs: impl Fn() -> (Expr, Expr)) -> Option<()> {
    let factors = |tolerance: f64, rounding: fn(i64) -> i64| {
        hunt.probes.iter().try_fold(Slopes::ALL, |slopes, &row| {
            let (divisor, spare) = (i64::from(b[row]), 0.5 + tolerance * f64::from(b[row]).abs());
            let (low, high) = numerators(hunt.target[row].into(), divisor);
            slopes.narrow(
                a[row].into(),
                (low - rounding(divisor)) as f64 - spare,
                (high - rounding(divisor)) as f64 + spare,
            )
        })
    };
    let rough = factors(1.0, |_| 0)?;
    let roundings: [fn(i64) -> i64; 3] = [|_| 0, |b| b / 2, |b| b - 1];
    let factor = |rounding| factors(0.0, rounding).and_then(|k| cheapest_within(k.0.ceil() as i64, k.1.floor() as i64));
    let factors = roundings.map(factor);
    if rough.0 > 0.0
        && rough.1 < 1.0
        && let Some(d) = cheapest_within((1.0 / rough.1) as i64 + 1, (1.0 / rough.0) as i64)
    {
        let (a, b) = exprs();
        hunt.offer(over(a / b, d.into()));
    }
    for (rounding, k) in factors.into_iter().enumerate() {
        let Some(k) = k.map(i64::from) else { continue };
        let (a, b) = exprs();
        let product = if a == Expr::Const(1) { constant(k) } else { times(a, k) };
        hunt.offer(
            [product.clone(), product.clone() + over(b.clone(), 2), plus(product + b.clone(), -1)][rounding].clone()
                / b,
        );
    }
    Some(())
}

/// Offers `a > k * b` and its opposite, for a target of zeros and ones.
pub(super) fn proportion(hunt: &mut Hunt, a: &[i32], b: &[i32], exprs: impl Fn() -> (Expr, Expr)) -> Option<()> {
    for (operator, above, strictly) in
        [(Operator::Gt, 1, true), (Operator::Lt, 0, false), (Operator::Gt, 0, true), (Operator::Lt, 1, false)]
    {
        // Where `a` must be above `k * b`, and where it must be below; only one of the two allows a tie.
        let margin = if strictly { -0.5 } else { 0.5 };
        let factors = hunt.probes.iter().try_fold(Slopes::ALL, |slopes, &row| {
            let edge = f64::from(a[row]) + margin;
            let (low, high) = if hunt.target[row] == above { (-1e19, edge) } else { (edge, 1e19) };
            slopes.narrow(b[row].into(), low, high)
        });
        if let Some(k) = factors.and_then(|k| cheapest_within(k.0.ceil() as i64, k.1.floor() as i64)) {
            let (a, b) = exprs();
            let test = operator.of([a, times(b, k.into())]);
            hunt.offer(if (above == 1) == strictly { test } else { Operator::IsZero.of([test]) });
        }
    }
    Some(())
}
