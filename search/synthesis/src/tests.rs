//! The whole search, judged on rows that it has not seen.

use std::ops::RangeInclusive;

use forthwith_flow::primes;
use forthwith_language::{Item, Word};
use forthwith_spine::testing::{finish, items_of, problem_of, tally_of};
use forthwith_spine::{Engine, Options, Problem, Stage, Stop, Tally};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::reductions::REDUCTIONS;
use crate::repertoire::{Repertoire, Settings};
use crate::round::ROUNDS;
use crate::solvers::SOLVERS;
use crate::testing::{first_solution, search_until, without};
use crate::{Round, Synthesis, loops, parts};

type Function = fn(&[i32]) -> i32;

fn rows(seed: u64, count: usize, inputs: usize, range: &RangeInclusive<i32>) -> Vec<Vec<i32>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| (0..inputs).map(|_| random.random_range(range.clone())).collect()).collect()
}

fn problem(rows: Vec<Vec<i32>>, f: impl Fn(&[i32]) -> Vec<i32>) -> Problem {
    let items = rows.into_iter().zip(2..).map(|(inputs, line)| Item { outputs: f(&inputs), inputs, line }).collect();
    problem_of(items)
}

fn stage(problem: Problem, round: u8) -> Stage {
    let most_price = crate::evidence::DEAREST;
    let options = Options::default();
    let mut space =
        Round { settings: Settings::default(), round, numbers: 0..0, known: Vec::new(), rival: None, most_price };
    if round < ROUNDS && problem.signature().outputs == 1 {
        space.numbers.end =
            space.schedule(&problem, &Repertoire::new(&space.settings, &problem), options.memory).size();
    }
    Stage::new(problem, space, &options)
}

#[track_caller]
fn assert_found(name: &str, inputs: usize, range: RangeInclusive<i32>, f: Function) {
    let (answer, _) = first_solution(problem(rows(1, 128, inputs, &range), |v| vec![f(v)]), Options::default());
    let unseen = problem(rows(2, 200, inputs, &range), |v| vec![f(v)]).items;
    assert_eq!(answer.interpreter(1_000_000).score(&unseen), 200, "{name} as {}", answer.text("F"));
}

#[test]
fn every_part_has_a_row_in_the_prior() {
    let solvers = SOLVERS.iter().map(|solver| solver.name);
    let reductions = REDUCTIONS.iter().map(|reduction| reduction.name);
    for name in solvers.chain(reductions).chain(loops::SHAPES.iter().map(|shape| shape.name)) {
        assert!(parts().contains(&name), "{name}");
    }
}

#[test]
fn genes_compose_with_expressions_and_branches() {
    fn is_prime(n: i32) -> bool {
        n > 1 && (2..n).all(|d| n % d != 0)
    }
    assert_found("the bits of an exclusive or", 2, i32::MIN..=i32::MAX, |v| (v[0] ^ v[1]).count_ones() as i32);
    assert_found("parity", 1, i32::MIN..=i32::MAX, |v| v[0].count_ones() as i32 % 2);
    assert_found("a choice by primality", 3, 1..=60, |v| if is_prime(v[0]) { v[1] } else { v[2] });
    assert_found("divisors of a product", 2, 1..=40, |v| (1..=v[0] * v[1]).filter(|d| v[0] * v[1] % d == 0).sum());
}

/// Two thirds of the terms are given. The first answer must give the rest too, and owe something to this part.
#[track_caller]
fn assert_continued(part: &str, terms: impl Iterator<Item = i32>) {
    let terms: Vec<i32> = terms.take(45).collect();
    let items = items_of(0..45, |n| terms[n as usize]);
    let (answer, credit) = first_solution(problem_of(items[..30].to_vec()), Options::default());
    assert_eq!(answer.interpreter(1_000_000).score(&items), 45, "{credit}: {}", answer.text("F"));
    assert!(credit.split(' ').any(|name| name == part), "{credit}");
}

#[test]
fn parameters_of_any_size_are_found() {
    let is_square_modulo = |p: &i32| (0..*p).any(|root| root * root % p == 93 % p);
    assert_continued("parameters", (3..).filter(|&p| primes::is_prime(p)).filter(is_square_modulo));
    let rests = std::iter::successors(Some(17), |rest| Some(rest * 10 % 823));
    assert_continued("expansion", rests.map(|rest| rest * 10 / 823));
}

#[test]
fn tests_of_digits_are_joined() {
    let count = |n: i32, digit: i32| (0..6).filter(|&place| n / 7_i32.pow(place) % 7 == digit).count();
    assert_continued("numerals", (0..).filter(|&n| count(n, 2) == 2 && count(n, 5) == 1));
}

#[test]
fn a_sum_of_binomials_is_found() {
    let choose = |n: i32, k: i32| (0..k).fold(1, |ways, taken| ways * (n - taken) / (taken + 1));
    let f = |v: &[i32]| vec![(0..=v[0]).map(|k| choose(v[0], k) * choose(v[1] + k, k) * (1 << k)).sum()];
    let (answer, credit) = first_solution(problem(rows(1, 40, 2, &(0..=6)), f), Options::default());
    assert_eq!(answer.interpreter(100_000).score(&problem(rows(2, 50, 2, &(0..=8)), f).items), 50);
    assert!(credit.contains("binomials"), "{credit}");
}

#[test]
fn wide_inputs_need_no_small_items() {
    const ALL: RangeInclusive<i32> = i32::MIN..=i32::MAX;
    assert_found("a mix of bitwise terms", 3, ALL, |v| {
        (v[0] & !v[1]).wrapping_mul(7).wrapping_sub((v[1] ^ v[2]).wrapping_mul(3)).wrapping_add(v[0] | v[2])
    });
    assert_found("a quadratic", 5, ALL, |v| {
        v[0].wrapping_mul(v[3]).wrapping_sub(v[1].wrapping_mul(v[4]).wrapping_mul(5)).wrapping_add(v[2])
    });
}

#[test]
fn a_part_that_is_switched_off_has_no_hand_in_an_answer() {
    let items = || problem_of(items_of(0..60, |x| x.count_ones() as i32));
    assert!(first_solution(items(), Options::default()).1.contains("library"));
    let (_, credit) = first_solution(items(), without(&["library", "digit_weights"]));
    assert!(!credit.contains("library") && !credit.contains("digit_weights"), "{credit}");
}

#[test]
fn constants_are_solved_for() {
    assert_found("a wrapping line", 1, i32::MIN..=i32::MAX, |v| v[0].wrapping_mul(747_796_405).wrapping_add(99_991));
    assert_found("a truncated line", 1, -900..=900, |v| (v[0] - 17) * 7 / 12);
    assert_found("a floored quotient", 1, -900..=900, |v| v[0].div_euclid(11));
    assert_found("an unknown modulus", 2, 0..=999, |v| (v[0] * 613 + v[1] * 29 + 5) % 20_011);
    assert_found("an exact divisor", 1, -99..=99, |v| v[0] * (v[0] + 1) * (v[0] + 5) / 6);
    assert_found("a truncated polynomial", 2, 0..=500, |v| (13 * v[0] + 87 * v[1] + 50) / 100);
    assert_found("a mask", 1, 0..=1 << 20, |v| v[0] & 0x3c5a);
    assert_found("rounding", 1, 0..=9999, |v| (v[0] + 15) / 30 * 30);
    assert_found("a scaled ratio", 2, 1..=999, |v| v[0] * 720 / v[1]);
}

#[test]
fn terms_are_joined() {
    assert_found("two quotients", 1, 0..=9999, |v| 41 * (v[0] / 7) - 23 * (v[0] / 9));
    assert_found("a polynomial over a sum", 3, 1..=99, |v| (v[0] * v[1] + 3 * v[2] * v[2]) / (v[1] + v[2]));
    assert_found("bit fields", 2, 0..=0xffff, |v| (v[0] & 0xf0) << 9 | (v[1] >> 11) << 3);
    assert_found("a chain", 1, 0..=0xf_ffff, |v| (v[0] ^ v[0] << 7) ^ (v[0] ^ v[0] << 7) >> 9);
    assert_found("high bits", 1, 0..=i32::MAX, |v| v[0].wrapping_mul(1_540_483_477) >> 12);
    assert_found("sorted values", 3, -99..=99, |v| 5 * v[0].max(v[1]).max(v[2]) - v[0].min(v[1]).min(v[2]));
}

#[test]
fn branches_are_found() {
    assert_found("tiers", 1, 0..=900, |v| 3 * v[0] + 4 * (v[0] - 250).max(0) + 2 * (v[0] - 600).max(0));
    assert_found("a guarded division", 2, -6..=6, |v| v[0].checked_rem(v[1]).unwrap_or(v[0]));
    assert_found("cases", 2, 0..=99, |v| if v[0] % 3 == 0 { v[0] * v[1] } else { 7 * v[1] + 2 });
}

#[test]
fn several_outputs_share_their_terms() {
    let problem = problem(rows(1, 48, 1, &(0..=9999)), |v| vec![v[0] / 112, v[0] / 14 % 8, v[0] % 14]);
    let findings = finish(problem, without(&["shrink"]), Synthesis::default());
    // Two divisions with their constants, each for a quotient and a remainder.
    assert_eq!(findings.solutions[0].length(), 6);
}

#[test]
fn several_outputs_may_each_need_a_loop() {
    let digits = |mut x: i32| std::iter::from_fn(move || (x > 0).then(|| (x % 7, x /= 7).0));
    let f = |v: &[i32]| vec![digits(v[0]).map(|digit| digit * digit).sum(), digits(v[0]).count() as i32];
    let given = (0..70).map(|n| vec![n * n * n / 20 + n]).collect();
    let (answer, _) = first_solution(problem(given, f), without(&["library"]));
    assert_eq!(answer.interpreter(10_000).score(&problem(rows(2, 50, 1, &(1..=99_999)), f).items), 50);
}

#[test]
fn outputs_that_are_inputs_in_order_come_from_a_network() {
    let descending = |v: &[i32]| {
        let mut sorted = v.to_vec();
        sorted.sort_by(|a, b| b.cmp(a));
        sorted
    };
    let (answer, _) = first_solution(problem(rows(1, 96, 4, &(-50..=50)), descending), Options::default());
    assert_eq!(answer.interpreter(1000).score(&problem(rows(2, 200, 4, &(-50..=50)), descending).items), 200);
}

#[test]
fn noise_is_not_solved_but_has_partial_programs() {
    let mut noise = problem(rows(1, 32, 2, &(0..=99)), |_| Vec::new());
    noise.items.iter_mut().zip(rows(3, 32, 1, &(0..=2))).for_each(|(item, outputs)| item.outputs = outputs);
    let tallies = (0..5).map(|round| tally_of(&Engine::default(), &stage(noise.clone(), round)));
    let best = tallies.flat_map(|tally| tally.top).map(|partial| partial.passed).max();
    assert!(best.is_some_and(|passed| (12..32).contains(&passed)), "{best:?}");
}

#[test]
fn a_tally_does_not_depend_on_the_cut() {
    let functions: [Function; 2] = [|v| v[0].max(v[1]) * 3, |v| (v[0] * 7919 + v[1] * v[1] * v[1]) % 23 % 5];
    for (f, is_solved) in functions.into_iter().zip([true, false]) {
        let stage = stage(problem(rows(1, 24, 2, &(-20..=20)), |v| vec![f(v)]), 3);
        let stop = Stop::default();
        let prepared = Engine::default().prepare(stage.clone().into(), &stop).unwrap();
        let mut merged = Tally::default();
        for start in (0..stage.size()).rev() {
            stage.merge(&mut merged, prepared.run(start..start + 1, &stop).unwrap());
        }
        assert_eq!((merged.solved_at.is_some(), merged.top.is_empty()), (is_solved, false));
        assert_eq!(merged, tally_of(&Engine::default(), &stage));
    }
}

#[test]
fn a_round_off_the_wire_is_refused_unless_it_fits_its_problem() {
    let single = problem(rows(1, 9, 1, &(0..=99)), |v| vec![v[0]]);
    assert_eq!(stage(single.clone(), 3).validate(), Ok(()));
    assert!(stage(single, 200).validate().is_err());
    assert!(stage(problem(rows(1, 9, 1, &(0..=99)), |_| Vec::new()), 3).validate().is_err());
}

#[test]
fn only_the_allowed_words_are_used_and_little_memory_suffices() {
    let mut problem = problem(rows(1, 24, 1, &(-99..=99)), |v| vec![v[0] * v[0] + v[0]]);
    problem.vocabulary.words = vec![Word::Dup, Word::Add, Word::Mul];
    let (answer, _) = first_solution(problem.clone(), Options::default().changed(|options| options.memory = 1 << 20));
    assert!(answer.ops().into_iter().all(|op| problem.vocabulary.allows(op)));
}

#[test]
fn extreme_values_and_signatures_give_tallies_that_pass_their_check() {
    const EDGES: [i32; 8] = [i32::MIN, i32::MIN + 1, -1, 0, 1, 1 << 30, i32::MAX - 1, i32::MAX];
    for (seed, (inputs, outputs)) in (0..).zip([(0, 1), (1, 0), (1, 1), (1, 1), (2, 1), (2, 2), (3, 1), (16, 1)]) {
        for count in [1, 3, 14] {
            let edges = |row: Vec<i32>| row.into_iter().map(|at| EDGES[at as usize]).collect::<Vec<_>>();
            let mut problem =
                problem(rows(seed, count, inputs, &(0..=7)).into_iter().map(edges).collect(), |_| Vec::new());
            let wanted = rows(seed + 99, count, outputs, &(0..=7));
            problem.items.iter_mut().zip(wanted).for_each(|(item, row)| item.outputs = edges(row));
            let mut attempt = forthwith_spine::Attempt::new(problem, without(&["shrink"]), Synthesis::default());
            let engine = Engine::default();
            while let Some(stage) = attempt.next_stage().filter(|_| attempt.spent < 150_000) {
                let tally = tally_of(&engine, &stage);
                assert_eq!(stage.check(&(0..stage.size()), &tally), Ok(()));
                attempt.absorb(&stage, &tally);
            }
            assert!(count > 1 || attempt.findings.solution().is_some(), "{inputs} inputs and {outputs} outputs");
        }
    }
}

#[test]
fn two_wrong_items_do_not_hide_the_program_that_passes_the_rest() {
    let mut problem =
        problem(rows(1, 30, 2, &(-99..=99)), |v| vec![37 * v[0] * v[1] - 211 * v[0] + 5 * v[1] * v[1] + 9]);
    problem.items[4].outputs[0] += 1;
    problem.items[21].outputs[0] = 0;
    let findings =
        search_until(problem, Options::default(), 3, |findings| findings.top.iter().any(|best| best.passed >= 28));
    assert_eq!(findings.top[0].passed, 28);
}
