//! Genes whose constant operand makes a loop needless: a shift by 3 is a product with 8.

use crate::Expr::{Const, Var};
use crate::Operator::{And, IsNeg, Neg, Or, Square};
use crate::{Expr, Operator};

/// Expressions of the operands, as variables, that stand for a gene with these constant operands. The first is right
/// on the gene's whole domain; any other is shorter, and right on less. With none, the gene's body is needed.
pub(super) fn formulas(gene: Operator, constants: &[Option<i32>]) -> Vec<Expr> {
    let all: Option<Vec<i32>> = constants.iter().copied().collect();
    if let Some(value) = all.and_then(|operands| gene.value(&operands)) {
        return vec![Const(value)];
    }
    let a = Var(0);
    let log = |power: i32| power.trailing_zeros() as i32;
    let is_power = |k: i32| k.count_ones() == 1;
    match (gene, constants) {
        (Operator::Shl, &[_, Some(k @ 0..32)]) => vec![a * Const(1 << k)],
        (Operator::Sar, &[_, Some(k @ 0..31)]) => vec![shifted_signed(k), a / Const(1 << k)],
        (Operator::Sar, &[_, Some(31)]) => vec![shifted_signed(31)],
        (Operator::Shr, &[_, Some(k @ 1..31)]) => vec![shifted_unsigned(k), a / Const(1 << k)],
        (Operator::LowBits, &[_, Some(k @ 0..32)]) => vec![Operator::And.of([a, Const(!(-1 << k))])],
        (Operator::Shr, &[_, Some(31)]) => vec![shifted_unsigned(31)],
        (Operator::Rotl, &[_, Some(k @ 1..32)]) => vec![Or.of([a * Const(1 << k), shifted_unsigned(32 - k)])],
        (Operator::FloorDiv, &[_, Some(k @ 1..)]) if is_power(k) => vec![shifted_signed(log(k)), a / Const(k)],
        (Operator::Mod, &[_, Some(k @ 1..)]) if is_power(k) => vec![And.of([a.clone(), Const(k - 1)]), a % Const(k)],
        (Operator::Mod, &[_, Some(k @ 1..0x4000_0000)]) => {
            vec![(a.clone() % Const(k) + Const(k)) % Const(k), a % Const(k)]
        }
        (Operator::UnsignedDiv, &[_, Some(k)]) if is_power(k) => vec![shifted_unsigned(log(k)), a / Const(k)],
        (Operator::UnsignedRem, &[_, Some(k)]) if is_power(k) => vec![And.of([a, Const(k.wrapping_sub(1))])],
        (Operator::Pow, &[_, Some(k @ 0..32)]) => vec![power(a, k)],
        (Operator::Pow, &[Some(-1), _]) => vec![Or.of([Neg.of([And.of([Var(1), Const(1)])]), Const(1)])],
        (Operator::Concat, &[_, Some(k @ 0..1_000_000_000)]) => {
            vec![(a * Const(10_i32.pow(k.max(1).ilog10() + 1))).plus(k)]
        }
        _ => Vec::new(),
    }
}

/// The first operand shifted right, with copies of its sign. Clearing the low bits makes the division exact.
fn shifted_signed(places: i32) -> Expr {
    match places {
        31 => Neg.of([IsNeg.of([Var(0)])]),
        _ => And.of([Var(0), Const(-1 << places)]) / Const(1 << places),
    }
}

/// The first operand shifted right, with zeros.
fn shifted_unsigned(places: i32) -> Expr {
    match places {
        31 => IsNeg.of([Var(0)]),
        _ => And.of([shifted_signed(places), Const((u32::MAX >> places) as i32)]),
    }
}

/// By squaring.
fn power(base: Expr, exponent: i32) -> Expr {
    match exponent {
        0 => Const(1),
        1 => base,
        _ if exponent % 2 == 0 => Square.of([power(base, exponent / 2)]),
        _ => power(base.clone(), exponent - 1) * base,
    }
}
