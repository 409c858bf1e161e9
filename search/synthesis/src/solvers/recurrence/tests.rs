use std::ops::Range;

use forthwith_flow::{Flow, compile};
use forthwith_spine::Problem;
use forthwith_spine::testing::{items_of, problem_of};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::evidence;
use crate::round::columns;
use crate::testing::with_tools;

/// The initial terms, and then `next(n, terms so far)` up to `count` terms, wrapped to cells.
fn sequence(initial: &[i64], count: usize, next: impl Fn(usize, &[i64]) -> i64) -> Vec<i32> {
    let mut terms = initial.to_vec();
    (initial.len()..count).for_each(|n| terms.push(i64::from(next(n, &terms) as i32)));
    terms.into_iter().map(|term| term as i32).collect()
}

/// The program of the first recurrence that is believed, or else of one that misses a few terms.
fn search(terms: &[i32], indices: impl IntoIterator<Item = i32>) -> (Problem, Option<Program>) {
    let problem = problem_of(items_of(indices, |n| terms[n as usize]));
    let (table, mut targets) = columns(&problem);
    let goal = Goal::new(table, targets.remove(0)).into_task();
    let found = |step: u32| {
        let free = evidence::unasked(goal.target.len());
        let outcome =
            with_tools(|tools| goal.pursue(free, Price::MAX, tools, |hunt| run(hunt, Job { variant: 1, step })));
        outcome.answers.into_iter().map(|answer| answer.find.expr).chain(outcome.near).next()
    };
    let expr = (0..UNKNOWNS.len() as u32).find_map(found);
    let program = expr.map(|expr| compile(&Flow::of(1, vec![expr]), &problem.vocabulary).unwrap());
    (problem, program)
}

fn score(terms: &[i32], indices: impl IntoIterator<Item = i32>) -> usize {
    let (problem, program) = search(terms, indices);
    problem.interpreter(&program.unwrap()).score(&problem.items)
}

/// The length of the program for some of the terms, which must be right on all from there on.
#[track_caller]
fn length(terms: &[i32], given: Range<i32>) -> usize {
    let (problem, found) = search(terms, given.clone().rev());
    let program = found.unwrap();
    let all = items_of(given.start..terms.len() as i32, |n| terms[n as usize]);
    assert_eq!(problem.interpreter(&program).score(&all), all.len(), "{}", problem.listing(&program).text("F"));
    program.len()
}

#[test]
fn constant_coefficients_give_a_short_loop_from_any_offset() {
    let terms = sequence(&[0, 1], 25, |n, a| a[n - 1] + 3 * a[n - 2]);
    let lengths = [0..12, 7..18].map(|given| length(&terms, given));
    assert!(lengths.iter().all(|&length| length <= 21), "{lengths:?}");
}

#[test]
fn polynomial_coefficients_and_added_terms_are_found() {
    length(&sequence(&[1, 2], 12, |n, a| 2 * a[n - 1] + (n as i64 + 1) * a[n - 2]), 0..10);
    length(&sequence(&[3], 20, |n, a| 2 * a[n - 1] + (n * n) as i64), 0..12);
    assert!(length(&sequence(&[1], 10, |n, a| (2 * n as i64 + 1) * a[n - 1]), 0..8) <= 17);
}

#[test]
fn a_division_is_right_on_every_term_that_fits_in_a_cell() {
    // The binomial coefficients of 3n over n, of which this is the last below 2^31.
    let terms = sequence(&[1], 13, |n, a| {
        let k = n as i64;
        a[n - 1] * 3 * (3 * k - 1) * (3 * k - 2) / (2 * k * (2 * k - 1))
    });
    assert_eq!(terms[12], 1_251_677_700);
    length(&terms, 0..10);
}

#[test]
fn first_terms_may_be_exceptions() {
    length(&sequence(&[9, 1, 4], 25, |n, a| a[n - 1] + 2 * a[n - 2]), 0..14);
}

#[test]
fn coefficients_may_be_periodic() {
    length(&sequence(&[1, 1], 24, |n, a| [1, 4][n % 2] * a[n - 1] + a[n - 2]), 0..16);
    length(&sequence(&[1], 30, |n, a| 2 * a[n - 1] + [0, 0, 5][n % 3]), 0..18);
}

#[test]
fn an_order_of_twelve_fits_on_the_stack() {
    let first = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1];
    length(&sequence(&first, 70, |n, a| a[n - 1] + 2 * a[n - 7] - a[n - 11] + a[n - 12]), 0..45);
    length(&sequence(&first[2..], 200, |n, a| (a[n - 7] + a[n - 10]) % 2), 0..90);
}

#[test]
fn terms_may_wrap() {
    length(&sequence(&[7], 30, |n, a| a[n - 1] * 48_611 + 101), 0..12);
}

#[test]
fn terms_may_be_taken_modulo_a_number() {
    length(&sequence(&[1, 1], 60, |n, a| (a[n - 1] + 2 * a[n - 2]) % 997), 0..24);
}

#[test]
fn gaps_and_a_wrong_item_are_survived() {
    let mut terms = sequence(&[2, 5], 22, |n, a| 2 * a[n - 1] + a[n - 2] - 1);
    assert_eq!(score(&terms, (0..22).filter(|n| ![1, 12].contains(n))), 20);
    terms[9] += 1;
    assert_eq!(score(&terms, 0..22), 21);
}

#[test]
fn noise_has_no_recurrence() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for count in (9..30).chain(9..12) {
        let mut term = 1;
        let growing = |_| {
            term += random.random_range(0..=term / 2 + 2);
            term
        };
        let terms: Vec<i32> = (0..count).map(growing).collect();
        assert!(search(&terms, 0..count).1.is_none(), "{terms:?}");
    }
}
