//! Drills: made-up tasks of several inputs. They keep a prior that is learnt from sequences from knowing those alone.
//!
//! Each is a random expression of one family, on random inputs. Its number is its seed.

use forthwith_flow::Operator::{self, *};
use forthwith_flow::{Domain, Expr, Fold, Routine, Var};
use forthwith_synthesis::bulk::Column;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// The search sees the first of these, and the others judge what it finds.
const ROWS: usize = 80;
const SEEN: usize = 40;
const ROUNDS: u32 = 2_000;

struct Family {
    operators: &'static [Operator],
    constants: &'static [i32],
    inputs: std::ops::RangeInclusive<i32>,
}

const SMALL: &[i32] = &[1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 10, 10, 12, 100];
const FAMILIES: [Family; 5] = [
    Family { operators: &[Add, Add, Sub, Sub, Mul, Mul, Div, Rem, Square, Inc, Dec], constants: SMALL, inputs: 1..=60 },
    Family { operators: &[Add, Sub, Sub, Mul, Div, Min, Max, Abs, Neg, Gt], constants: SMALL, inputs: -50..=50 },
    Family {
        operators: &[
            Add,
            Sub,
            Mul,
            Div,
            Rem,
            Inc,
            Dec,
            Gcd,
            Lcm,
            Isqrt,
            IsPrime,
            DivisorCount,
            Binomial,
            Popcount,
            Xor,
        ],
        constants: SMALL,
        inputs: 1..=200,
    },
    Family { operators: &[Add, Sub, Mul, And, Or, Xor, Not, Neg], constants: &[1], inputs: i32::MIN..=i32::MAX },
    Family {
        operators: &[Add, Sub, And, And, Or, Xor, Not, Neg, Inc, Dec, Shl, Shr, Sar],
        constants: &[1, 1, 2, 4, 8, 16, 31, 255],
        inputs: i32::MIN..=i32::MAX,
    },
];

pub(crate) struct Drill {
    /// The inputs of each, and its output.
    rows: Vec<(Vec<i32>, i32)>,
}

impl Drill {
    pub fn new(number: u32) -> Drill {
        let family = &FAMILIES[number as usize % FAMILIES.len()];
        let mut random = Random::seed_from_u64(number.into());
        loop {
            let inputs: Var = random.random_range(2..=3);
            let expr = family.task(inputs, &mut random);
            let row = |_| {
                let inputs: Vec<i32> = (0..inputs).map(|_| random.random_range(family.inputs.clone())).collect();
                expr.value(&inputs, &mut { ROUNDS }).map(|output| (inputs, output))
            };
            let rows: Vec<_> = (0..2 * ROWS).filter_map(row).take(ROWS).collect();
            let varies = || rows.iter().filter(|row| row.1 != rows[0].1).count() >= ROWS / 4;
            if rows.len() == ROWS && varies() && (0..inputs).all(|var| expr.reads(var)) {
                return Drill { rows };
            }
        }
    }

    pub fn column(&self) -> Column {
        let seen = &self.rows[..SEEN];
        let input = |at: usize| seen.iter().map(|row| row.0[at]).collect();
        let outputs = seen.iter().map(|row| row.1).collect();
        Column { inputs: (0..seen[0].0.len()).map(input).collect(), outputs, large: Vec::new() }
    }

    pub fn is_met_by(&self, expr: &Expr) -> bool {
        self.rows[SEEN..].iter().all(|(inputs, output)| expr.value(inputs, &mut { ROUNDS }) == Some(*output))
    }
}

impl Family {
    /// Most are one expression. Among numbers, some are a test, a branch or a sum.
    fn task(&self, inputs: Var, random: &mut Random) -> Expr {
        let form = if *self.inputs.end() == i32::MAX { u32::MAX } else { random.random_range(0..8) };
        let comparison = *[Gt, Gt, Eq].choose(random).unwrap_or(&Gt);
        let mut expr = |inputs: Var, most: u32| {
            let operators = random.random_range(most / 3..=most);
            self.expr(inputs, operators, random)
        };
        match form {
            0 => comparison.of([expr(inputs, 3), expr(inputs, 2)]),
            1 | 2 => Expr::select(comparison.of([expr(inputs, 1), expr(inputs, 0)]), expr(inputs, 2), expr(inputs, 2)),
            3 => {
                let domain = Domain::Range(Expr::Const(1), Expr::Var(0));
                Routine::Fold(Fold { inputs, join: Add, domain, body: expr(inputs + 1, 3) })
                    .of(Expr::vars(inputs.into()))
            }
            _ => expr(inputs, 7),
        }
    }

    fn expr(&self, inputs: Var, operators: u32, random: &mut Random) -> Expr {
        let constant = |random: &mut Random| Expr::Const(*self.constants.choose(random).unwrap_or(&1));
        let Some(inside) = operators.checked_sub(1) else { return Expr::Var(random.random_range(0..inputs)) };
        let operator = *self.operators.choose(random).unwrap_or(&Add);
        if operator.arity() == 1 {
            return operator.of([self.expr(inputs, inside, random)]);
        }
        if matches!(operator, Shl | Shr | Sar) || random.random_ratio(1, 4) {
            return operator.of([self.expr(inputs, inside, random), constant(random)]);
        }
        let left = random.random_range(0..=inside);
        operator.of([self.expr(inputs, left, random), self.expr(inputs, inside - left, random)])
    }
}
