use std::sync::Arc;

use forthwith_language::{Item, Listing};
use forthwith_spine::testing::listing;
use forthwith_spine::{Context, Engine, Findings, Found, Options, Plan, Problem, Stop, Tally, Vocabulary};

use super::probes::probes;
use super::referee::{Original, Referee};
use super::samples::Samples;
use super::windows::{Reach, shorten};
use super::*;

/// The items that a program gives for these inputs.
fn items_from(program: &Listing, inputs: impl IntoIterator<Item = Vec<i32>>) -> Vec<Item> {
    let interpreter = program.interpreter(100_000);
    let item = |inputs: Vec<i32>| Item { outputs: interpreter.run(&inputs).unwrap().to_vec(), inputs, line: 0 };
    inputs.into_iter().map(item).collect()
}

fn singles(values: impl IntoIterator<Item = i32>) -> impl Iterator<Item = Vec<i32>> {
    values.into_iter().map(|value| vec![value])
}

fn problem(items: Vec<Item>) -> Problem {
    Problem { items, vocabulary: Vocabulary::with_constants(i8::MIN..=i8::MAX), steps: 100_000 }
}

/// Runs the plan to its end. Each stage of the lowest level is also run in two parts, which must change nothing.
fn shrunk(program: &Listing, problem: &Problem, options: &Options) -> Listing {
    let (mut findings, mut plan) = (Findings::new(problem.items.len(), 10), Shrink::new(Effort::Short));
    findings.extend([Found::measure(program.clone(), &problem.items, problem.steps)]);
    let (mut context, engine, stop) =
        (Context { problem, options, findings: &mut findings }, Engine::default(), Stop::default());
    while let Some(stage) = plan.next(&mut context).map(Arc::new) {
        stage.validate().unwrap();
        let prepared = engine.prepare(stage.clone(), &stop).unwrap();
        let tally = prepared.run(0..stage.size(), &stop).unwrap();
        if stage.title().ends_with('1') {
            let mut parts = Tally::default();
            [1..stage.size(), 0..1]
                .into_iter()
                .for_each(|part| stage.merge(&mut parts, prepared.run(part, &stop).unwrap()));
            assert_eq!(parts, tally);
        }
        plan.absorb(&mut context, &stage, &tally);
    }
    findings.solution().unwrap().clone()
}

/// Shrinks a program on some inputs, and checks the result on others.
fn length_after_shrinking(
    body: &str,
    given: impl Iterator<Item = Vec<i32>>,
    unseen: impl Iterator<Item = Vec<i32>>,
) -> usize {
    let program = listing(body);
    let result = shrunk(&program, &problem(items_from(&program, given)), &Options::default());
    let unseen = items_from(&program, unseen);
    assert_eq!(result.interpreter(100_000).score(&unseen), unseen.len(), "{}", result.text("F"));
    result.length()
}

#[test]
fn constants_are_merged() {
    let body = "CONST 3 / CONST 5 / CONST 2 / CONST 7 %";
    assert_eq!(length_after_shrinking(body, singles((0..30).map(|x| x * x * 7)), singles(0..5000)), 6);
}

#[test]
fn a_clumsy_loop_gets_a_better_stack_and_fewer_jumps() {
    // Three to the power of n.
    let body = "CONST 1 SWAP DUP CONST 0 = IF 11 CONST 1 - SWAP CONST 3 * SWAP GOTO -15 DROP";
    assert!(length_after_shrinking(body, singles(0..10), singles(10..19)) <= 14);
}

#[test]
fn a_case_that_no_item_shows_is_kept_unless_the_user_gave_the_program() {
    // The larger of x and 12.
    let (program, given) = (listing("DUP CONST 12 > IF 4 DROP CONST 12"), || singles((0..20).map(|x| 13 + 5 * x)));
    let problem = problem(items_from(&program, given()));
    assert_eq!(shrunk(&program, &problem, &Options::default()).interpreter(100).run(&[5]).unwrap()[..], [12]);
    assert_eq!(
        shrunk(&program, &problem, &Options::default().changed(|options| options.start = Some(program.clone())))
            .length(),
        0
    );
}

#[test]
fn a_program_that_is_not_valid_shrinks_too() {
    assert_eq!(length_after_shrinking("CONST 0 PICK * GOTO 3 IF 99", singles(0..10), singles(-9..99)), 2);
}

#[test]
fn only_allowed_words_are_brought_in() {
    let program = listing("CONST 1 + CONST 1 + CONST 1 +");
    let mut problem = problem(items_from(&program, singles(0..10)));
    problem.vocabulary = Vocabulary::with_constants([1, 2]);
    problem.vocabulary.words.retain(|word| !["++", "--", "NOT"].contains(&word.name()));
    let result = shrunk(&program, &problem, &Options::default());
    assert!(result.length() == 6 && result.ops().iter().all(|&op| problem.vocabulary.allows(op)));
}

#[test]
fn probes_keep_the_signs_and_orders_of_the_items() {
    let pairs = (1..12).flat_map(|n| (0..=n).step_by(3).map(move |k| vec![n, k]));
    let found = probes(&items_from(&listing("+"), pairs), &[]);
    assert!(found.iter().all(|pair| pair[0] >= 1 && (0..=pair[0]).contains(&pair[1])));
    assert!(found.contains(&vec![2, 2]) && found.iter().any(|pair| pair[0] > 20));
}

#[test]
fn a_branch_is_replaced_by_one_that_skips_a_word() {
    // The distance from zero, with a clumsy negation.
    let (program, stop) = (listing("DUP 0> IF 5 DUP DUP + -"), Stop::default());
    let (code, problem) = (program.ops(), problem(items_from(&program, singles(-9..9))));
    let original = Arc::new(Original::new(code.clone(), &problem, true, &stop).unwrap());
    let (samples, mut referee) = (Samples::new(&code, &original), Referee::new(original, u64::MAX, &stop));
    let found = shorten(&code, 0, &samples, &problem.vocabulary, Reach { matching: 5, blind: 0 }, &mut referee);
    assert_eq!(found.map(|code| forthwith_flow::bytes(&code)), Some(5));
}

#[test]
fn tasks_without_inputs_or_with_a_full_stack_shrink() {
    assert_eq!(length_after_shrinking("CONST 6 CONST 7 *", [vec![]].into_iter(), [vec![]].into_iter()), 2);
    let stacks = |from: i32| (from..from + 9).map(|first| (1..=16).map(|cell| first * cell % 23).collect());
    assert_eq!(length_after_shrinking("ROT ROT SWAP +", stacks(1), stacks(50)), 2);
}
