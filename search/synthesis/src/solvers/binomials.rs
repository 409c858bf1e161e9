//! Sums over `k` of a weight and two binomial coefficients, whose operands are linear in `k` and the variables.
//!
//! Most sums in combinatorics are of this kind, and are far too long for a bank. Each factor is written out on two
//! short rows, so that a candidate costs one dot product.

use forthwith_flow::Expr::{Const, Var};
use forthwith_flow::Operator::{Add, Binomial, Catalan, Factorial, Fibonacci, Pow, Stirling2};
use forthwith_flow::{Domain, Expr, Fold, Routine};
use rustc_hash::FxHashSet;

use super::{Job, Site, tripled};
use crate::algebra::sum;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::{Price, bits};
use crate::repertoire::Repertoire;

/// The most terms of the sum on a row that is written out.
const LANES: usize = 8;
/// The rows that are written out. The first is tried first.
const SAMPLES: usize = 5;
const MOST_VARIABLES: usize = 2;
/// The pairs of factors in the first step, and the nanoseconds of one with all weights.
const FIRST_PAIRS: usize = 30_000;
const PAIR: u64 = 40;
/// The microseconds that it takes to write out the factors.
const WRITING: u64 = 4_000;
const LAST_STEP: u32 = 4;
/// The most that the coefficients of an operand may add up to, without their signs.
const MOST_HEIGHT: i32 = 3;
const MOST_GUESSES: usize = 32;

type Lanes = [[i32; LANES]; SAMPLES];

struct Factor {
    price: Price,
    expr: Expr,
    /// Zero beyond the end of each sum.
    values: Lanes,
}

/// Where a sum may end. It starts at zero.
fn ends(variables: usize) -> Vec<Expr> {
    Expr::vars(variables).into_iter().chain((variables == 2).then(|| Var(0) - Var(1))).collect()
}

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let variables = goal.table.variables();
    let is_natural = variables.iter().all(|leaf| leaf.values.iter().all(|&value| value >= 0));
    if variables.len() > MOST_VARIABLES || !is_natural || !repertoire.allows(Binomial) {
        return Vec::new();
    }
    let suits =
        |(_, end): &(usize, Expr)| goal.table.values(end).is_some_and(|ends| samples(&ends, &goal.target).is_some());
    ends(variables.len()).into_iter().enumerate().filter(suits).map(|(number, _)| (number, 0)).collect()
}

pub(super) fn work(_: Site, step: u32) -> Option<u64> {
    (step <= LAST_STEP).then(|| WRITING + tripled(FIRST_PAIRS, step) as u64 * PAIR / 1000)
}

/// The rows with the largest targets, of those whose sums are short.
fn samples(ends: &[i32], target: &[i32]) -> Option<[usize; SAMPLES]> {
    ends.iter().all(|&end| end >= 0).then_some(())?;
    let mut rows: Vec<usize> = (0..ends.len()).filter(|&row| (1..LANES as i32).contains(&ends[row])).collect();
    rows.sort_by_key(|&row| std::cmp::Reverse(target[row].unsigned_abs()));
    rows.dedup_by_key(|row| target[*row]);
    rows.first_chunk().copied().filter(|rows: &[usize; SAMPLES]| target[rows[0]].unsigned_abs() > 2 * LANES as u32)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    let inputs = hunt.table.variables().len();
    let end = ends(inputs).swap_remove(job.variant);
    let Some(lengths) = hunt.table.values(&end) else { return };
    let Some(rows) = samples(&lengths, hunt.target) else { return };
    let writer = Writer { hunt, rows, lengths: &lengths };
    let weights = writer.weights(&end);
    let factors = writer.factors();
    let targets = rows.map(|row| hunt.target[row]);

    let most_pairs = tripled(FIRST_PAIRS, job.step) / factors.len().max(2).ilog2() as usize * 2;
    let mut guesses = 0;
    for (rank, a) in factors.iter().enumerate() {
        let partners = &factors[..=rank.min(most_pairs / (rank + 1))];
        for weight in &weights {
            let weighted = product(&weight.values, &a.values);
            for b in partners {
                let fits = (0..SAMPLES).all(|at| dot(&weighted[at], &b.values[at]) == targets[at]);
                if fits && guesses < MOST_GUESSES && hunt.affords(weight.price + a.price + b.price) {
                    let body = [weight, b, a].into_iter().map(|factor| factor.expr.clone()).filter(|x| *x != Const(1));
                    let body = body.reduce(|a, b| a * b).unwrap_or(Const(1));
                    let domain = Domain::Range(Const(0), end.clone());
                    let fold = Fold { inputs: inputs as u16, join: Add, domain, body };
                    guesses += usize::from(!hunt.offer(Routine::Fold(fold).of(Expr::vars(inputs))));
                }
            }
        }
        if !hunt.affords(a.price + bits(8)) {
            return;
        }
    }
}

#[inline]
fn dot(a: &[i32; LANES], b: &[i32; LANES]) -> i32 {
    a.iter().zip(b).fold(0, |sum, (&a, &b)| sum.wrapping_add(a.wrapping_mul(b)))
}

fn product(a: &Lanes, b: &Lanes) -> Lanes {
    std::array::from_fn(|at| std::array::from_fn(|k| a[at][k].wrapping_mul(b[at][k])))
}

/// Writes expressions of the variables and `k` out, on the samples.
struct Writer<'a> {
    hunt: &'a Hunt<'a>,
    rows: [usize; SAMPLES],
    lengths: &'a [i32],
}

impl Writer<'_> {
    fn k(&self) -> Expr {
        Var(self.hunt.table.variables().len() as u16)
    }

    fn lanes(&self, value: impl Fn(usize, usize) -> Option<i32>) -> Option<Lanes> {
        let mut lanes = [[0; LANES]; SAMPLES];
        for (at, &row) in self.rows.iter().enumerate() {
            for (k, lane) in lanes[at][..=self.lengths[row] as usize].iter_mut().enumerate() {
                *lane = value(at, k)?;
            }
        }
        Some(lanes)
    }

    fn write(&self, expr: Expr) -> Option<Factor> {
        let value = |at: usize, k: usize| {
            let mut vars = [k as i32; MOST_VARIABLES + 1];
            vars.iter_mut().zip(self.hunt.table.row(self.rows[at])).for_each(|(var, &input)| *var = input);
            expr.value(&vars, &mut 0)
        };
        let values = self.lanes(value).filter(|_| self.hunt.tools.repertoire.allows_genes_of(&expr))?;
        Some(Factor { price: if expr == Const(1) { 0 } else { self.hunt.price(&expr) }, expr, values })
    }

    /// Powers of small numbers, from either end of the sum.
    fn weights(&self, end: &Expr) -> Vec<Factor> {
        let exponents = [self.k(), end.clone() - self.k()];
        // One variable has fewer factors, which leaves time for more weights.
        let bases = [-1, 2, -2, 3].into_iter().chain((4..=10).filter(|_| self.hunt.table.variables().len() == 1));
        let powers = bases.flat_map(|base| exponents.clone().map(|e| Pow.of([Const(base), e])));
        [Const(1)].into_iter().chain(powers).filter_map(|expr| self.write(expr)).collect()
    }

    /// Linear forms with small coefficients.
    fn operands(&self) -> Vec<Factor> {
        let variables = Expr::vars(self.hunt.table.variables().len() + 1);
        let form = |number: i32| {
            let coefficient = |place: usize| number / 5_i32.pow(place as u32) % 5 - 2;
            let height: i32 = (0..=variables.len()).map(|place| coefficient(place).abs()).sum();
            let terms = variables.iter().enumerate().map(|(place, var)| (coefficient(place).into(), var.clone()));
            let rises = (0..variables.len()).any(|place| coefficient(place) > 0);
            (height <= MOST_HEIGHT && rises).then(|| sum(terms, coefficient(variables.len()).into()))
        };
        (0..5_i32.pow(variables.len() as u32 + 1)).filter_map(form).filter_map(|expr| self.write(expr)).collect()
    }

    /// Cheapest first, and one for each behaviour.
    fn factors(&self) -> Vec<Factor> {
        let operands = self.operands();
        let k = self.k();
        let mut others = vec![Const(1)];
        others.extend([Factorial, Catalan, Fibonacci].map(|gene| gene.of([k.clone()])));
        for variable in Expr::vars(self.hunt.table.variables().len()) {
            others.extend([Pow, Stirling2].map(|gene| gene.of([variable.clone(), k.clone()])));
            others.push(Pow.of([k.clone(), variable]));
        }
        let mut factors: Vec<Factor> = others.into_iter().filter_map(|expr| self.write(expr)).collect();
        let own = self.hunt.tools.repertoire.prices.operator(Binomial);
        for (upper, lower) in operands.iter().flat_map(|upper| operands.iter().map(move |lower| (upper, lower))) {
            if let Some(values) = self.lanes(|at, k| Binomial.value(&[upper.values[at][k], lower.values[at][k]])) {
                let expr = Binomial.of([upper.expr.clone(), lower.expr.clone()]);
                factors.push(Factor { price: own + upper.price + lower.price, expr, values });
            }
        }
        factors.extend(operands);
        factors.sort_by_key(|factor| factor.price);
        let mut seen = FxHashSet::default();
        factors.retain(|factor| factor.values[0] != [0; LANES] && seen.insert(factor.values));
        factors
    }
}
