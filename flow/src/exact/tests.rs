use forthwith_language::Listing;

use super::*;
use crate::Expr::{Const, Var};
use crate::compile::tests::maker;
use crate::library::tests::operands;
use crate::{Recurrence, Routine};

/// `a(n) = (2*n-1)*a(n-1)`
pub(crate) fn double_factorial() -> Expr {
    let next = (Var(0) + Var(0)).plus(-1) * Var(1);
    Routine::Recurrence(Recurrence { first: 0, initial: vec![1], next, code: None }).of([Var(0)])
}

#[test]
fn beyond_cells_an_operator_goes_on_as_it_is_within_them() {
    let mut compared = 0;
    for &operator in Operator::ALL {
        for cells in operands(operator.arity()).into_iter().step_by(3) {
            let wide: Vec<BigInt> = cells.iter().map(|&cell| cell.into()).collect();
            if let Some((cell, value)) = operator.value(&cells).zip(Exact::new(5_000).beyond_cells(operator, &wide)) {
                assert_eq!(value, cell.into(), "{operator:?} of {cells:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 30_000, "{compared}");
}

#[test]
fn at_32_bits_it_is_the_plain_evaluator() {
    let mut compared = 0;
    for seed in 0..400 {
        let expr = if seed % 2 == 0 { maker(seed).expr(1, 3) } else { maker(seed).description(1, 2) };
        for input in (-2..12).chain([i32::MIN, 77_777, i32::MAX]) {
            let Some(cell) = expr.value(&[input], &mut 300) else { continue };
            let value = Exact::new(1_000_000).width(Width::Bits32).value(&expr, &[input.into()]);
            assert_eq!(value, Some(cell.into()), "{input} {expr:?}");
            compared += 1;
        }
    }
    assert!(compared > 4_000, "{compared}");
}

#[test]
fn work_and_digits_are_bounded_and_a_fault_is_told_from_them() {
    let huge = || Operator::Pow.of([Const(10), Const(3_000)]);
    let endless = Routine::Code(String::new(), Listing::parse(": F DUP IF -2 ;").unwrap().1);
    let too_much = [
        Operator::Factorial.of([Const(i32::MAX)]),
        Operator::Pow.of([Const(3), Const(i32::MAX)]),
        Operator::Shl.of([Const(1), Const(i32::MAX)]),
        Operator::NextPrime.of([huge()]),
        huge() * huge(),
        endless.of([Const(1)]),
    ];
    for expr in too_much {
        let mut exact = Exact::new(100_000);
        assert_eq!(exact.value(&expr, &[]), None, "{expr:?}");
        assert!(exact.is_spent(), "{expr:?}");
    }
    let mut exact = Exact::new(100_000);
    assert_eq!(exact.value(&(huge() / Const(0)), &[]), None);
    assert!(!exact.is_spent());
}
