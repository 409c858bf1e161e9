//! The search without loops, judged on rows that it has not seen.

use std::ops::RangeInclusive;
use std::sync::Arc;

use forthwith_forth::{Item, Word};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::finder::Finder;
use super::{Expressions, Structured};
use crate::findings::Findings;
use crate::plan::{Context, Plan};
use crate::problem::{Problem, Vocabulary};
use crate::{Engine, Options, Stage, Stop, Tally};

type Function = fn(&[i32]) -> i32;

fn rows(seed: u64, count: usize, inputs: usize, range: &RangeInclusive<i32>) -> Vec<Vec<i32>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| (0..inputs).map(|_| random.random_range(range.clone())).collect()).collect()
}

fn problem(rows: Vec<Vec<i32>>, f: impl Fn(&[i32]) -> Vec<i32>) -> Problem {
    let items = rows.into_iter().zip(2..).map(|(inputs, line)| Item { outputs: f(&inputs), inputs, line }).collect();
    Problem { items, vocabulary: Vocabulary::with_constants(i8::MIN..=i8::MAX), steps: 1000 }
}

fn stage(problem: Problem, round: u8) -> Stage {
    let (space, _) = Expressions::space(round, &problem, None).unwrap();
    Stage::new(problem, space, &Options::default())
}

fn tally(stage: &Stage) -> Tally {
    let stop = Stop::default();
    stage.validate().unwrap();
    Engine::default().prepare(Arc::new(stage.clone()), &stop).unwrap().run(0..stage.size(), &stop).unwrap()
}

fn assert_found(name: &str, effort: u8, inputs: usize, range: RangeInclusive<i32>, f: Function) {
    let (given, stop) = (rows(1, 128, inputs, &range), Stop::default());
    let columns: Vec<Vec<i32>> = (0..inputs).map(|at| given.iter().map(|row| row[at]).collect()).collect();
    let finder = Finder::new(&columns, &Vocabulary::with_constants([]), effort, &stop).unwrap();
    let target: Vec<i32> = given.iter().map(|row| f(row)).collect();
    let expr = finder.find(&target, &stop).unwrap_or_else(|| panic!("{name} is not found"));
    for row in rows(2, 200, inputs, &range) {
        assert_eq!(expr.value(&row, &mut 0), Some(f(&row)), "{name} as {expr:?} on {row:?}");
    }
}

#[test]
fn constants_are_solved_at_the_least_effort() {
    assert_found("a wrapping line", 0, 1, i32::MIN..=i32::MAX, |v| v[0].wrapping_mul(747_796_405).wrapping_add(99_991));
    assert_found("a truncated line", 0, 1, -900..=900, |v| (v[0] - 17) * 7 / 12);
    assert_found("a floored quotient", 0, 1, -900..=900, |v| v[0].div_euclid(11));
    assert_found("an unknown modulus", 0, 2, 0..=999, |v| (v[0] * 613 + v[1] * 29 + 5) % 20_011);
    assert_found("an exact divisor", 0, 1, -99..=99, |v| v[0] * (v[0] + 1) * (v[0] + 5) / 6);
    assert_found("a truncated polynomial", 0, 2, 0..=500, |v| (13 * v[0] + 87 * v[1] + 50) / 100);
    assert_found("a mask", 0, 1, 0..=1 << 20, |v| v[0] & 0x3c5a);
    assert_found("rounding", 0, 1, 0..=9999, |v| (v[0] + 15) / 30 * 30);
    assert_found("a scaled ratio", 0, 2, 1..=999, |v| v[0] * 720 / v[1]);
}

#[test]
fn terms_are_joined() {
    assert_found("two quotients", 2, 1, 0..=9999, |v| 41 * (v[0] / 7) - 23 * (v[0] / 9));
    assert_found("a polynomial over a sum", 2, 3, 1..=99, |v| (v[0] * v[1] + 3 * v[2] * v[2]) / (v[1] + v[2]));
    assert_found("bit fields", 1, 2, 0..=0xffff, |v| (v[0] & 0xf0) << 9 | (v[1] >> 11) << 3);
    assert_found("a chain", 1, 1, 0..=0xf_ffff, |v| (v[0] ^ v[0] << 7) ^ (v[0] ^ v[0] << 7) >> 9);
    assert_found("high bits", 2, 1, 0..=i32::MAX, |v| v[0].wrapping_mul(1_540_483_477) >> 12);
    assert_found("sorted values", 1, 3, -99..=99, |v| 5 * v[0].max(v[1]).max(v[2]) - v[0].min(v[1]).min(v[2]));
}

#[test]
fn branches_are_found() {
    assert_found("tiers", 2, 1, 0..=900, |v| 3 * v[0] + 4 * (v[0] - 250).max(0) + 2 * (v[0] - 600).max(0));
    assert_found("a guarded division", 2, 2, -6..=6, |v| v[0].checked_rem(v[1]).unwrap_or(v[0]));
    assert_found("cases", 2, 2, 0..=99, |v| if v[0] % 3 == 0 { v[0] * v[1] } else { 7 * v[1] + 2 });
}

#[test]
fn several_outputs_share_their_terms() {
    let stage = stage(problem(rows(1, 48, 1, &(0..=9999)), |v| vec![v[0] / 112, v[0] / 14 % 8, v[0] % 14]), 0);
    let best = tally(&stage).top.remove(0);
    assert!(stage.is_solution(&best));
    // Two divisions with their constants, each for a quotient and a remainder.
    assert_eq!(best.program.len(), 6);
}

#[test]
fn outputs_that_are_inputs_in_order_come_from_a_network() {
    let descending = |v: &[i32]| {
        let mut sorted = v.to_vec();
        sorted.sort_by(|a, b| b.cmp(a));
        sorted
    };
    let best = tally(&stage(problem(rows(1, 96, 4, &(-50..=50)), descending), 0)).top.remove(0);
    let unseen = stage(problem(rows(2, 200, 4, &(-50..=50)), descending), 0);
    assert!(unseen.is_solution(&unseen.measure(best.program)));
}

#[test]
fn noise_is_not_solved_but_has_partial_programs() {
    let mut noise = problem(rows(1, 32, 2, &(0..=99)), |_| Vec::new());
    noise.items.iter_mut().zip(rows(3, 32, 1, &(0..=2))).for_each(|(item, outputs)| item.outputs = outputs);
    let tally = tally(&stage(noise, 3));
    assert!(tally.solved_at.is_none() && tally.top[0].passed > 32 / 3);
}

#[test]
fn a_tally_does_not_depend_on_the_cut() {
    let mut stage = stage(problem(rows(1, 24, 2, &(-20..=20)), |v| vec![v[0].max(v[1]) * 3]), 0);
    stage.stops_at_solution = false;
    let (mut merged, stop) = (Tally::default(), Stop::default());
    let prepared = Engine::default().prepare(Arc::new(stage.clone()), &stop).unwrap();
    (0..stage.size()).rev().for_each(|at| stage.merge(&mut merged, prepared.run(at..at + 1, &stop).unwrap()));
    assert!(stage.is_solution(&merged.top[0]));
    assert_eq!(merged, tally(&stage));
}

#[test]
fn only_the_allowed_words_are_used_and_little_memory_suffices() {
    let mut problem = problem(rows(1, 24, 1, &(-99..=99)), |v| vec![v[0] * v[0] + v[0]]);
    problem.vocabulary.words = vec![Word::Dup, Word::Add, Word::Mul];
    let stage = Stage { memory: 1 << 20, ..stage(problem, 4) };
    let best = tally(&stage).top.remove(0);
    assert!(stage.is_solution(&best) && best.program.ops().into_iter().all(|op| stage.problem.vocabulary.allows(op)));
}

#[test]
fn extreme_values_and_signatures_give_measured_programs() {
    const EDGES: [i32; 8] = [i32::MIN, i32::MIN + 1, -1, 0, 1, 1 << 30, i32::MAX - 1, i32::MAX];
    for (seed, (inputs, outputs)) in (0..).zip([(0, 1), (1, 0), (1, 1), (1, 1), (2, 1), (2, 2), (3, 1), (16, 1)]) {
        for (count, round) in [(1, 0), (3, 1), (14, 1)] {
            let edges = |row: Vec<i32>| row.into_iter().map(|at| EDGES[at as usize]).collect::<Vec<_>>();
            let mut problem =
                problem(rows(seed, count, inputs, &(0..=7)).into_iter().map(edges).collect(), |_| Vec::new());
            let wanted = rows(seed + 99, count, outputs, &(0..=7));
            problem.items.iter_mut().zip(wanted).for_each(|(item, row)| item.outputs = edges(row));
            let stage = stage(problem, round);
            assert!(tally(&stage).top.iter().all(|partial| *partial == stage.measure(partial.program.clone())));
        }
    }
}

#[test]
fn two_wrong_items_do_not_hide_the_program_that_passes_the_rest() {
    let mut problem =
        problem(rows(1, 30, 2, &(-99..=99)), |v| vec![37 * v[0] * v[1] - 211 * v[0] + 5 * v[1] * v[1] + 9]);
    problem.items[4].outputs[0] += 1;
    problem.items[21].outputs[0] = 0;
    let (options, mut findings, mut plan) = (Options::default(), Findings::new(30, 10), Structured::default());
    let mut context = Context { problem: &problem, options: &options, findings: &mut findings };
    while context.findings.top.first().is_none_or(|best| best.passed < 28) {
        assert!(plan.spent() < 3_000_000);
        let stage = plan.next(&mut context).unwrap();
        plan.absorb(&mut context, &stage, &tally(&stage));
    }
    assert_eq!(findings.top[0].passed, 28);
}
