//! The full search, held to a plain enumeration that runs each program in the plain interpreter.

use std::sync::Arc;

use forthwith_language::{Item, Listing, Op, Program, Word, depths};
use forthwith_spine::testing::{finish, items_of};
use forthwith_spine::{Options, Partial, Vocabulary, keep_best};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const ALL_ON: Rules = Rules { prune: true, merge: true, tails: true, proofs: true, probe: true };
const UNPRUNED: Rules = Rules { prune: false, ..ALL_ON };

/// Every valid program of a length: each sequence of instructions, with each choice of targets.
fn valid_programs(problem: &Problem, length: usize) -> Vec<Program> {
    fn extend(ops: &mut Vec<Op>, left: usize, letters: &[Op], visit: &mut dyn FnMut(&mut [Op])) {
        if left == 0 {
            visit(ops);
        }
        for &op in letters.iter().filter(|op| op.bytes() <= left) {
            ops.push(op);
            extend(ops, left - op.bytes(), letters, visit);
            ops.pop();
        }
    }
    fn aim(ops: &mut [Op], from: usize, visit: &mut dyn FnMut(&[Op])) {
        let Some(jump) = (from..ops.len()).find(|&index| ops[index].target().is_some()) else { return visit(ops) };
        for target in 0..=ops.len() {
            ops[jump] = ops[jump].retarget(|_| target);
            aim(ops, jump + 1, visit);
        }
    }
    let Problem { vocabulary, .. } = problem;
    let words = Word::STATIC.iter().filter(|word| !word.has_operand()).map(|&word| Op::Word(word));
    let others = (i8::MIN..=i8::MAX).map(Op::Const).chain([Op::If(0), Op::Goto(0)]).chain((0..9).map(Op::Call));
    let letters: Vec<Op> = words.chain(others).filter(|&op| vocabulary.allows(op)).collect();
    let (signature, mut programs) = (problem.signature(), Vec::new());
    let is_valid =
        |ops: &[Op]| depths(ops, signature.inputs).is_ok_and(|depths| depths[ops.len()] == signature.outputs);
    extend(&mut Vec::new(), length, &letters, &mut |ops| {
        aim(ops, 0, &mut |ops| {
            if !vocabulary.genes.is_empty() || is_valid(ops) {
                programs.extend(Program::assemble(ops).filter(|program| is_valid(&vocabulary.genome.flatten(program))));
            }
        })
    });
    programs
}

fn stage_with(problem: &Problem, bytes: usize, mode: Mode, rules: Rules) -> Stage {
    let stage = Stage::new(problem.clone(), Length { bytes, mode, rules, most_jumps: u32::MAX }, &Options::default());
    stage.validate().unwrap();
    Stage { stops_at_solution: mode == Mode::Find, top: 25, ..stage }
}

fn tally_on(engine: &Engine, stage: &Stage) -> Tally {
    let stop = Stop::default();
    engine.prepare(Arc::new(stage.clone()), &stop).unwrap().run(0..stage.size(), &stop).unwrap()
}

fn tally(stage: &Stage) -> Tally {
    tally_on(&Engine::default(), stage)
}

fn plain_tally(stage: &Stage, programs: Vec<Program>) -> Tally {
    let items = &stage.problem.items;
    let histogram = vec![0; items.len() + 1];
    let mut tally = Tally { programs: programs.len() as u64, histogram, ..Tally::default() };
    for program in programs {
        let partial = stage.measure(program);
        tally.histogram[partial.passed as usize] += 1;
        tally.top.extend(Some(partial).filter(|partial| partial.merit >= stage.floor));
    }
    keep_best(&mut tally.top, stage.top);
    tally
}

/// A few words, mostly with jumps, so that a plain enumeration reaches lengths with several of them.
fn small_problem(random: &mut impl Rng, words: usize) -> Problem {
    let mut pool = Word::STATIC[3..].to_vec();
    pool.shuffle(random);
    let usual = [Word::Goto, Word::If, Word::Const, Word::Dup].into_iter().filter(|_| random.random_bool(0.85));
    let mut words: Vec<Word> = usual.chain(pool.into_iter().take(words)).collect();
    forthwith_spine::settings::sort_unique(&mut words);
    let vocabulary =
        Vocabulary { words, ..Vocabulary::with_constants([random.random_range(-3..=0), random.random_range(1..=3)]) };
    let (inputs, outputs) = *[(1, 1), (1, 1), (2, 1), (2, 2), (0, 1), (1, 0), (3, 2), (5, 4), (15, 15)].map(Some)
        [random.random_range(0..9)]
    .as_ref()
    .unwrap();
    let count = [1, 3, 6, 11, 11, 70][random.random_range(0..6)];
    let mut cells = |count| -> Vec<i32> {
        let mut value =
            || [i32::MIN, i32::MAX, 40].get(random.random_range(0..30)).copied().unwrap_or(random.random_range(-2..=3));
        (0..count).map(|_| value()).collect()
    };
    let items = (0..count).map(|line| Item { inputs: cells(inputs), outputs: cells(outputs), line }).collect();
    Problem { items, vocabulary, steps: [4, 9, 30, 130][random.random_range(0..4)] }
}

fn with_genes(mut problem: Problem, definitions: &str) -> Problem {
    problem.vocabulary.genome = Listing::parse(&format!("{definitions} : F A B C ;")).unwrap().1.genome;
    problem.vocabulary.genes = vec![0, 1, 2];
    problem
}

const STRAIGHT_GENES: &str = ": A DUP DUP * + ; : B NOT ; : C OVER CONST 2 % / ;";
const JUMPING_GENES: &str = ": A CONST 2 / DUP IF -5 ; : B DUP 0> IF 2 NEG ; : C OVER - ;";

#[test]
fn the_numbers_of_valid_programs_are_those_of_the_language() {
    let problem = Problem { items: items_of([1], |x| x), vocabulary: Vocabulary::with_constants(-3..=11), steps: 20 };
    let programs = |mode| {
        (1..=6)
            .map(|length| tally(&Stage { floor: 2, ..stage_with(&problem, length, mode, UNPRUNED) }).programs)
            .collect::<Vec<_>>()
    };
    assert_eq!(programs(Mode::Count), [7, 62, 830, 11_720, 172_086, 2_705_060]);
}

#[test]
fn counting_equals_the_plain_enumeration_with_each_rule_off_and_on_each_back_end() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..36 {
        let (problem, length) = match round % 6 {
            0 => (with_genes(small_problem(&mut random, 2), STRAIGHT_GENES), 5),
            1 => (with_genes(small_problem(&mut random, 2), JUMPING_GENES), 5),
            2 => (small_problem(&mut random, 1), 9),
            3 => (small_problem(&mut random, 3), 7),
            4 => (small_problem(&mut random, 8), 5),
            _ => (small_problem(&mut random, 30), 3),
        };
        let weights: Vec<u32> =
            problem.items.iter().filter(|_| round % 5 == 0).map(|_| random.random_range(0..4)).collect();
        let stage = |rules| Stage {
            weights: weights.clone(),
            floor: round % 4,
            ..stage_with(&problem, length, Mode::Count, rules)
        };
        let plain = plain_tally(&stage(UNPRUNED), valid_programs(&problem, length));
        for backend in Backend::available() {
            let engine = Engine::on(backend);
            let name = backend.name();
            assert_eq!(tally_on(&engine, &stage(UNPRUNED)), plain, "{name}, length {length}, {problem:?}");
        }
        for rules in [
            Rules { merge: false, ..UNPRUNED },
            Rules { tails: false, ..UNPRUNED },
            Rules { proofs: false, ..UNPRUNED },
        ] {
            assert_eq!(tally(&stage(rules)), plain, "{rules:?}, length {length}, {problem:?}");
        }
    }
}

#[test]
fn merging_changes_no_count_with_all_words() {
    let values = [0, 1, -1, 2, 3, -7, 12, i32::MIN, i32::MAX];
    let pairs =
        values.iter().flat_map(|&a| values.map(|b| Item { inputs: vec![a, b], outputs: vec![a.min(b) % 3], line: 0 }));
    for (items, length) in [(items_of(values, |x| x % 2), 7), (pairs.collect(), 6)] {
        let problem = Problem { items, vocabulary: Vocabulary::with_constants([-2, -1, 0, 1, 2]), steps: 25 };
        let counted = |rules| tally(&stage_with(&problem, length, Mode::Count, rules));
        assert_eq!(counted(ALL_ON), counted(Rules { merge: false, ..ALL_ON }));
    }
}

#[test]
fn pruning_skips_a_pair_only_where_no_jump_lands_and_its_replacement_is_allowed() {
    let programs = |words: &[Word], inputs: usize, outputs: usize, length, rules| {
        let items = vec![Item { inputs: vec![1; inputs], outputs: vec![1; outputs], line: 0 }];
        let vocabulary = Vocabulary { words: words.to_vec(), ..Vocabulary::with_constants([]) };
        tally(&stage_with(&Problem { items, vocabulary, steps: 9 }, length, Mode::Count, rules)).programs
    };
    assert_eq!(programs(&[Word::Swap, Word::Gt], 2, 1, 2, ALL_ON), 1);
    assert_eq!(programs(&[Word::Swap, Word::Gt, Word::Lt], 2, 1, 2, ALL_ON), 0);
    // `NEG NEG` stays in the one program whose jump parts it, and two have their `IF` between.
    assert_eq!(programs(&[Word::If, Word::Neg], 2, 1, 4, UNPRUNED), 6);
    assert_eq!(programs(&[Word::If, Word::Neg], 2, 1, 4, ALL_ON), 3);
}

/// The problem, with the outputs of one of its longer programs that ends on every item.
fn solvable(mut problem: Problem, length: usize, random: &mut impl Rng) -> Problem {
    let mut programs = valid_programs(&problem, length);
    programs.shuffle(random);
    let outputs = |program: &Program| -> Option<Vec<Vec<i32>>> {
        let interpreter = problem.interpreter(program);
        problem.items.iter().map(|item| Some(interpreter.run(&item.inputs).ok()?.to_vec())).collect()
    };
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    programs.iter().filter_map(outputs).for_each(|outputs| *counts.entry(outputs).or_default() += 1);
    let rarest =
        counts.into_iter().min_by_key(|&(_, count)| count + random.random_range(0..3)).map(|(outputs, _)| outputs);
    problem.items.iter_mut().zip(rarest.unwrap_or_default()).for_each(|(item, outputs)| item.outputs = outputs);
    problem
}

#[test]
fn no_rule_loses_a_shortest_solution() {
    let (mut random, mut with_jumps) = (Xoshiro256PlusPlus::seed_from_u64(2), 0);
    for round in 0..120 {
        let (problem, longest) = match round % 4 {
            0 => (with_genes(small_problem(&mut random, 2), [STRAIGHT_GENES, JUMPING_GENES][round / 4 % 2]), 4),
            1 => (small_problem(&mut random, 2), 7),
            _ => (small_problem(&mut random, 4), 6),
        };
        let problem = solvable(problem, longest, &mut random);
        if problem.items.iter().all(|item| item.inputs == item.outputs) {
            continue;
        }
        let shortest = |mode, rules| -> Option<Partial> {
            let stage = |length| Stage { stops_at_solution: true, ..stage_with(&problem, length, mode, rules) };
            let solution =
                (1..=longest).map(|length| tally(&stage(length))).find(|tally| tally.solved_at.is_some())?.top.pop()?;
            assert_eq!(problem.interpreter(&solution.program).score(&problem.items), problem.items.len());
            Some(solution)
        };
        let expected = shortest(Mode::Count, UNPRUNED).map(|partial| partial.program);
        with_jumps += usize::from(expected.iter().flat_map(Program::ops).any(|op| op.target().is_some()));
        for (mode, rules) in [
            (Mode::Count, ALL_ON),
            (Mode::Find, ALL_ON),
            (Mode::Find, UNPRUNED),
            (Mode::Find, Rules { probe: false, ..ALL_ON }),
        ] {
            let length = shortest(mode, rules).map(|partial| partial.program.len());
            assert_eq!(length, expected.as_ref().map(Program::len), "{mode:?} {rules:?} {expected:?} {problem:?}");
        }
    }
    assert!(with_jumps >= 10, "only {with_jumps} of the solutions need a jump");
}

#[test]
fn a_tally_does_not_depend_on_how_the_length_is_cut_or_on_memory() {
    let items = items_of(-6..9, |x| x * x / 3 - x.abs());
    let problem = Problem { items, vocabulary: Vocabulary::with_constants(-1..=3), steps: 200 };
    let (stage, stop) = (stage_with(&problem, 6, Mode::Count, ALL_ON), Stop::default());
    let prepared = Engine::default().prepare(Arc::new(stage.clone()), &stop).unwrap();
    let (mut numbers, mut merged) = ((0..stage.size()).collect::<Vec<_>>(), Tally::default());
    assert!(numbers.len() > 10);
    numbers.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(3));
    numbers.into_iter().for_each(|number| stage.merge(&mut merged, prepared.run(number..number + 1, &stop).unwrap()));
    assert_eq!(merged, tally(&stage));
    assert_eq!(merged, tally(&Stage { memory: 0, ..stage }));
}

#[test]
fn the_plan_proves_its_answer_shortest_and_has_a_row_for_each_finished_length() {
    let outcome = |f: fn(i32) -> i32, options| {
        let problem =
            Problem { items: items_of(-9..30, f), vocabulary: Vocabulary::with_constants(-3..=11), steps: 1000 };
        let findings = finish(problem, options, Full::new(Mode::Count));
        (findings.solution().unwrap().length(), findings.is_shortest(), findings.lengths.len())
    };
    assert_eq!(outcome(|x| x * x - x, Options::default()), (3, true, 2));
    assert_eq!(
        outcome(
            |x| x * x - x,
            Options::default().changed(|options| {
                options.keep_going = true;
                options.max_len = Some(4);
            })
        ),
        (3, true, 4)
    );
    assert_eq!(outcome(|x| x, Options::default()), (0, true, 0));
}

#[test]
fn the_shortest_programs_for_small_tables_are_as_published() {
    let tables_within = |values: i32, longest: usize| {
        let table = |number: i32| items_of(0..values, |x| number / values.pow(x as u32) % values);
        let is_solved = |items: &Vec<Item>| {
            let problem =
                Problem { items: items.clone(), vocabulary: Vocabulary::with_constants(-3..=11), steps: 1000 };
            (1..=longest).any(|length| tally(&stage_with(&problem, length, Mode::Find, ALL_ON)).solved_at.is_some())
        };
        (0..values.pow(values as u32)).map(table).filter(is_solved).count()
    };
    assert_eq!((tables_within(3, 5), tables_within(4, 6)), (27, 204));
}

#[test]
fn the_known_search_is_the_same_on_every_back_end() {
    let digest = known_search(&Engine::default());
    assert!(Backend::available().all(|backend| known_search(&Engine::on(backend)) == digest));
}

#[test]
fn lengths_whose_counts_could_overflow_are_refused() {
    let problem = Problem { items: items_of([1], |x| x), vocabulary: Vocabulary::with_constants(-3..=11), steps: 20 };
    let refusal = |bytes| stage(problem.clone(), bytes, Mode::Count, &Options::default()).validate().err();
    assert_eq!(refusal(13), None);
    assert_eq!(refusal(17).unwrap(), "length 17 has too many programs to count");
    assert!(refusal(0).is_some() && refusal(usize::MAX).is_some());
}

#[test]
fn a_limit_on_jumps_leaves_out_just_the_programs_with_more() {
    let vocabulary = Vocabulary { words: vec![Word::Goto, Word::If, Word::Dup], ..Vocabulary::with_constants([]) };
    let problem = Problem { items: items_of(0..3, |x| x + 1), vocabulary, steps: 50 };
    let programs = |most_jumps| {
        let length = Length { bytes: 3, mode: Mode::Count, rules: ALL_ON, most_jumps };
        let stage = Stage::new(problem.clone(), length, &Options::default());
        let stop = Stop::default();
        Engine::default().prepare(stage.into(), &stop).unwrap().run(0..u64::MAX, &stop).unwrap().programs
    };
    // `DUP IF 1` goes on to the next instruction, so it is straight code. `DUP IF -2` is the one loop.
    assert_eq!([programs(0), programs(1), programs(u32::MAX)], [1, 2, 2]);
}
