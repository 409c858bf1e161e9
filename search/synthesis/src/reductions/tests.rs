//! Each reduction must leave the goal that a known expression solves, and make the whole answer of that expression.

use std::sync::Arc;

use forthwith_flow::{Expr, Operator, primes};

use super::{N, REDUCTIONS};
use crate::goal::{Goal, goals};
use crate::hunt::Hunt;
use crate::prior::bits;
use crate::table::Table;
use crate::testing::with_tools;

const K: Expr = Expr::Var(1);
const GIVEN: usize = 45;
const UNSEEN: usize = 15;

fn c(constant: i32) -> Expr {
    Expr::Const(constant)
}

fn sequence(first: i32, terms: Vec<i32>) -> Goal {
    Goal::new(Table::new(&[Vec::from_iter((first..).take(terms.len()))], terms.len()), terms)
}

/// The terms are given from index 1. Those that the reduction has not seen must come out right too.
#[track_caller]
fn assert_reduces(name: &str, inner: Expr, terms: impl Iterator<Item = i32>) {
    let terms: Vec<i32> = terms.take(GIVEN + UNSEEN).collect();
    let goal = sequence(1, terms[..terms.len() * GIVEN / (GIVEN + UNSEEN)].to_vec());
    let reduction = REDUCTIONS.iter().find(|reduction| reduction.name == name).unwrap();
    let whole = with_tools(|tools| {
        let mut smaller = (reduction.apply)(&goal, tools.repertoire).into_iter();
        let solved = smaller.find(|reduced| reduced.table.values(&inner).as_ref() == Some(&reduced.target));
        let mut hunt = Hunt::new(&goal.table, &goal.target, bits(999), tools);
        (solved.expect("a smaller goal has this answer").wrap)(inner, &mut hunt);
        hunt.best().expect("the way back gives the terms").expr
    });
    assert_eq!(sequence(1, terms.clone()).table.values(&whole), Some(terms));
}

fn of(f: impl Fn(i32) -> i32) -> impl Iterator<Item = i32> {
    (1..).map(f)
}

fn all_primes() -> impl Iterator<Item = i32> {
    (2..).filter(|&n| primes::is_prime(n))
}

#[test]
fn an_outer_operator_is_undone() {
    assert_reduces("steps", N * N, of(|n| 6 * n * n + 5));
    assert_reduces("signs", N * N, of(|n| n * n * [1, 1, -1][n as usize % 3]));
    assert_reduces("inverse", N * c(3), of(|n| all_primes().nth(3 * n as usize - 1).unwrap() + 1));
    assert_reduces("rebase", N * c(2), of(|n| format!("{:o}", 2 * n).parse().unwrap()));
    assert_reduces("multiples", N * (N % c(7)), of(|n| n % 7));
    assert_reduces("sentinel", N * N, of(|n| if n % 3 == 0 { 0 } else { n * n }));
    assert_reduces("factor", N % c(7), of(|n| (n + 1) * (n % 7)));
}

#[test]
fn a_term_is_related_to_those_before() {
    assert_reduces("head", N * N, of(|n| if n < 3 { 17 * n } else { n * n }));
    assert_reduces("shift", N * N % c(11), of(|n| (n + 1) * (n + 1) % 11));
    assert_reduces("differences", N * N % c(5), of(|n| (1..=n).map(|k| k * k % 5).sum::<i32>() + 9));
    assert_reduces("quotients", (N % c(3)).plus(1), of(|n| (1..=n).map(|k| k % 3 + 1).product()).take(32));
    let convergents = (3..).scan([1, 1], |terms: &mut [i32; 2], n| {
        let oldest = terms[0];
        *terms = [terms[1], terms[1].wrapping_mul(n % 3).wrapping_add(terms[0])];
        Some(oldest)
    });
    assert_reduces("convergents", N % c(3), convergents.take(40));
    assert_reduces("earlier", (K * K + N) % c(97), of(|n| (2..=n).fold(5, |a, k| (a * a + k) % 97)));
    assert_reduces("partial_sums", N * N / c(7), of(|n| (n + 1) * (n + 1) / 7 - n * n / 7));
}

#[test]
fn a_list_is_what_passes_a_test() {
    let is_multiple = |expr: Expr, of: i32| Operator::IsZero.of([expr % c(of)]);
    assert_reduces("nth", is_multiple(N * N + N, 3), (1..).filter(|k| (k * k + k) % 3 == 0));
    assert_reduces("nth_prime", is_multiple(N.plus(1), 4), all_primes().filter(|p| p % 4 == 3));
    let of_the_form = (0..).map(|k| 3 * k * k + 5 * k + 1).filter(|&value| primes::is_prime(value));
    assert_reduces("image", Operator::IsPrime.of([N]), of_the_form);
    assert_reduces("search", is_multiple(N * N, 12), of(|n| (n + 1..).find(|k| k * k % 12 == 0).unwrap()));
    assert_reduces("least", Operator::IsZero.of([K * K % N]), of(|n| (1..).find(|k| k * k % n == 0).unwrap()));
}

#[test]
fn a_sequence_is_read_by_divisors_or_by_rows() {
    assert_reduces("divisor_parts", N % c(4), of(|n| primes::divisors(n).iter().map(|d| d % 4).sum()));
    let totient = |n: i32| Operator::Totient.value(&[n]).unwrap();
    let weighted = of(|n| primes::divisors(n).iter().map(|d| totient(n / d) * (d % 4)).sum());
    assert_reduces("divisor_parts", N % c(4), weighted);
    assert_reduces("prime_powers", N + K, of(|n| primes::powers(n).map(|(p, e)| p + e).product()));
    let by_rows = |entry: fn(i32, i32) -> i32| (0..).flat_map(move |row| (0..=row).map(move |k| entry(row, k)));
    assert_reduces("even_triangle", N * K, by_rows(|row, k| row * k));
    assert_reduces("even_triangle", N * K, (0..).flat_map(|row| (0..=2 * row).map(move |k| row * k)));
    assert_reduces("even_triangle", N * K, (0..).flat_map(|row| (0..=row / 2).map(move |k| row * k)));
    assert_reduces("triangle", (N * N + K) % c(7), by_rows(|row, k| (row * row + k) % 7));
}

#[test]
fn every_reduction_takes_the_most_extreme_rows() {
    let extremes = [i32::MIN, i32::MIN + 1, -2, -1, 0, 1, 2, 1 << 30, i32::MAX - 1, i32::MAX];
    let functions: [fn(i32) -> i32; 4] = [|n| n, |n| !n, |n| i32::MAX - n % 2 * n % 2, |n| n.wrapping_mul(1 << 29)];
    let runs = [i32::MIN, -9, (1 << 30) - 20, i32::MAX - 19].map(|first| Vec::from_iter(first..=first + 19));
    let mut count = 0;
    for inputs in runs.into_iter().chain([extremes.to_vec()]) {
        for f in functions {
            let goal = Goal::new(
                Table::new(std::slice::from_ref(&inputs), inputs.len()),
                inputs.iter().map(|&n| f(n)).collect(),
            );
            let all = with_tools(|tools| goals(Arc::new(goal.into_task()), bits(10), tools.repertoire));
            assert!(all.iter().all(|goal| goal.table.len() == goal.target.len()));
            count += all.len() - 1;
        }
    }
    assert!(count > 100);
}
