//! The samplers against brute force: what they can draw, how often, and what they tally.

use std::collections::BTreeMap;

use forthwith_language::{Item, Program, Signature, Word, depths, parse_definitions};
use forthwith_spine::options::tables::Counts;
use forthwith_spine::testing::{items_of, listing};
use forthwith_spine::{Options, keep_best};

use super::odds::FLOOR;
use super::valid::LABEL_WEIGHT;
use super::*;

fn sampling(method: Method, tables: Tables) -> Sampling {
    let (lengths, groups) = (vec![8, 11, 14], Vec::new());
    Sampling { method, lengths, programs: 9_000, seed: 7, tables, groups, valid: true, templates: true, prune: false }
}

fn stage(sampling: &Sampling, vocabulary: Vocabulary, items: Vec<Item>) -> Stage {
    let stage = Stage::new(Problem { items, vocabulary, steps: 40 }, sampling.clone(), &Options::default());
    stage.validate().unwrap();
    stage
}

fn vocabulary(words: &[Word]) -> Vocabulary {
    let words = Word::STATIC.iter().copied().filter(|word| words.contains(word)).collect();
    Vocabulary { words, ..Vocabulary::with_constants([1, 2]) }
}

fn with_genes() -> Vocabulary {
    let genome = parse_definitions(": THRICE DUP DUP ; : SUM3 + + ; : DRAIN -- DUP IF -3 ; : NOTHING ;").unwrap();
    Vocabulary { genome, genes: vec![0, 1, 2, 3], ..Vocabulary::with_constants(-3..=11) }
}

fn counts(entries: &[(&str, u64)]) -> Counts {
    entries.iter().map(|&(key, count)| (key.into(), count)).collect()
}

fn of_words(words: Counts) -> Tables {
    let mut tables = Tables::default();
    tables.words = words;
    tables
}

/// How often each program of one length is drawn for the signature (1, 1), among the `independent` ones or all.
fn draws(sampling: &Sampling, words: &[Word], length: u8, programs: u64, independent: bool) -> BTreeMap<Vec<Op>, f64> {
    let sampling = Sampling { lengths: vec![length], ..sampling.clone() };
    let stage = stage(&sampling, vocabulary(words), items_of([1], |x| x));
    let (sampler, mut drawn) = (Sampler::new(&sampling, &stage, &Engine::default()).unwrap(), BTreeMap::new());
    sampler.draw(
        length.into(),
        programs,
        &mut Generator::seed_from_u64(1),
        |&Drawn { ops, independent: alone, .. }| {
            if alone || !independent {
                *drawn.entry(ops.to_vec()).or_default() += 1.0;
            }
        },
    );
    drawn
}

/// Every valid program of one length for the signature (1, 1).
fn all_valid(words: &[Word], length: usize) -> Vec<Vec<Op>> {
    let variants = |&word: &Word| match word {
        Word::Const => vec![Op::Const(1), Op::Const(2)],
        Word::If => (0..length).map(Op::If).collect(),
        Word::Goto => (0..length).map(Op::Goto).collect(),
        _ => vec![Op::Word(word)],
    };
    let choices: Vec<Op> = words.iter().flat_map(variants).collect();
    let (mut open, mut valid) = (vec![(Vec::new(), 0)], Vec::new());
    while let Some((ops, bytes)) = open.pop() {
        if bytes < length {
            open.extend(choices.iter().map(|&op| ([&ops[..], &[op]].concat(), bytes + op.bytes())));
        } else if bytes == length && depths(&ops, 1).is_ok_and(|depths| depths.last() == Some(&1)) {
            valid.push(ops);
        }
    }
    valid
}

fn jumps(ops: &[Op]) -> usize {
    ops.iter().filter(|op| op.target().is_some()).count()
}

fn jumps_over_nothing(ops: &[Op]) -> bool {
    ops.iter().enumerate().any(|(index, op)| op.target() == Some(index + 1))
}

/// Pearson's test against weights, as standard deviations above the statistic's mean. Rare programs are pooled.
fn deviations(drawn: &BTreeMap<Vec<Op>, f64>, programs: &[Vec<Op>], weight: impl Fn(&[Op]) -> f64) -> f64 {
    assert!(drawn.keys().all(|ops| programs.contains(ops)), "a program outside the distribution was drawn");
    let scale = drawn.values().sum::<f64>() / programs.iter().map(|ops| weight(ops)).sum::<f64>();
    let cells = programs.iter().map(|ops| (drawn.get(ops).copied().unwrap_or(0.0), weight(ops) * scale));
    let (mut cells, rare): (Vec<_>, Vec<_>) = cells.partition(|cell| cell.1 >= 10.0);
    cells.extend(rare.into_iter().reduce(|a, b| (a.0 + b.0, a.1 + b.1)));
    assert!(cells.len() > 20, "too few cells for a test");
    let statistic: f64 = cells.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    let freedom = cells.len() as f64 - 1.0;
    (statistic - freedom) / (2.0 * freedom).sqrt()
}

/// The probability of `next` among `words` in a table, after the names in `before`, with the floor.
fn probability(table: &Counts, before: &[Op], next: Op, words: &[Word]) -> f64 {
    let count = |word: Word| {
        let names: Vec<_> = before.iter().filter_map(|op| op.word()).chain([word]).map(Word::name).collect();
        table.get(&names.join(" ")).map_or(0.0, |&count| count as f64)
    };
    let total: f64 = words.iter().copied().map(count).sum();
    let floored = |word: Word| (count(word) / total).max(FLOOR);
    floored(next.word().unwrap()) / words.iter().copied().map(floored).sum::<f64>()
}

#[test]
fn random_sampling_follows_the_word_table_given_validity() {
    let words = [Word::If, Word::Const, Word::Dup, Word::Swap, Word::Add, Word::Inc, Word::Not];
    let table = counts(&[("IF", 30), ("CONST", 10), ("DUP", 25), ("SWAP", 8), ("+", 20), ("++", 7)]);
    let sampling = sampling(Method::Random, of_words(table.clone()));
    let weight = |table: &Counts, ops: &[Op], label: f64| -> f64 {
        let operand = |op: Op| if matches!(op, Op::Const(_)) { 0.5 } else { op.target().map_or(1.0, |_| label) };
        ops.iter().map(|&op| probability(table, &[], op, &words) * operand(op)).product()
    };
    let mut programs = all_valid(&words, 5);
    let blind = draws(&Sampling { valid: false, ..sampling.clone() }, &words, 5, 3_000_000, true);
    assert!(deviations(&blind, &programs, |ops| weight(&table, ops, 1.0 / 6.0)) < 4.0);

    programs.retain(|ops| !jumps_over_nothing(ops));
    let drawn = draws(&sampling, &words, 5, 500_000, true);
    assert!(deviations(&drawn, &programs, |ops| weight(&table, ops, LABEL_WEIGHT)) < 4.0);
    let mut other = table.clone();
    other.insert("++".into(), 9);
    assert!(deviations(&drawn, &programs, |ops| weight(&other, ops, LABEL_WEIGHT)) > 10.0, "the test has no power");
}

#[test]
fn markov_sampling_follows_pairs_and_triples() {
    // Validity bends nothing here, since every sequence of these words is valid.
    let words = [Word::Neg, Word::Inc, Word::Not];
    let mut tables = of_words(counts(&[("NEG", 5), ("++", 3), ("NOT", 2)]));
    tables.pairs =
        counts(&[("NEG ++", 4), ("NEG NOT", 1), ("++ ++", 2), ("++ NEG", 3), ("NOT NEG", 1), ("NOT NOT", 1)]);
    let (programs, pairs) = (all_valid(&words, 6), tables.clone());
    let chain = |ops: &[Op], triples: &Counts| -> f64 {
        let each = ops.iter().enumerate().map(|(index, &op)| match ops[..index] {
            [] => probability(&pairs.words, &[], op, &words),
            [.., first @ Op::Word(Word::Neg), second @ Op::Word(Word::Inc)] if !triples.is_empty() => {
                0.75 * probability(triples, &[first, second], op, &words)
                    + 0.25 * probability(&pairs.pairs, &[second], op, &words)
            }
            [.., last] => probability(&pairs.pairs, &[last], op, &words),
        });
        each.product()
    };
    for triples in [Counts::new(), counts(&[("NEG ++ NOT", 3), ("NEG ++ ++", 1)])] {
        tables.triples = triples;
        for valid in [true, false] {
            let drawn =
                draws(&Sampling { valid, ..sampling(Method::Markov, tables.clone()) }, &words, 6, 300_000, true);
            assert!(deviations(&drawn, &programs, |ops| chain(ops, &tables.triples)) < 4.0);
        }
    }
    let drawn = draws(&sampling(Method::Markov, tables), &words, 6, 300_000, true);
    assert!(deviations(&drawn, &programs, |ops| chain(ops, &Counts::new())) > 10.0, "triples changed nothing");
}

#[test]
fn a_group_keeps_its_ratio_and_an_unseen_word_gets_the_floor() {
    let tables = of_words(counts(&[("NEG", 1), ("++", 9), ("NOT", 10)]));
    let groups = vec![vec![("NEG".into(), 3), ("++".into(), 1)]];
    let words = [Word::Neg, Word::Inc, Word::Not, Word::Dec];
    let drawn = draws(&Sampling { groups, ..sampling(Method::Random, tables) }, &words, 1, 400_000, false);
    for (word, expected) in words.into_iter().zip([0.375, 0.125, 0.5, FLOOR]) {
        let share = drawn[&vec![Op::Word(word)]] / 400_000.0;
        assert!((share - expected).abs() < 5.0 * (expected / 25_000.0).sqrt(), "{word}: {share}");
    }
}

#[test]
fn branches_and_loops_of_every_kind_are_drawn() {
    let words = [Word::Goto, Word::If, Word::Dup, Word::Inc];
    let tables = of_words(counts(&[("GOTO", 8), ("IF", 8), ("DUP", 1), ("++", 1)]));
    let drawn = draws(&sampling(Method::Random, tables), &words, 7, 400_000, false);
    for body in ["GOTO 2 ++ ++ DUP IF -4", "DUP IF 4 ++ GOTO 2 ++", "++ DUP IF 4 ++ GOTO -6", "++ ++ ++ ++ DUP IF -4"] {
        assert!(drawn.contains_key(&listing(body).ops()), "{body}");
    }
    let valid = all_valid(&words, 7);
    assert!(drawn.keys().all(|ops| valid.contains(ops)));
    let simple = valid.iter().filter(|ops| jumps(ops) == 1 && !jumps_over_nothing(ops));
    assert_eq!(simple.filter(|ops| !drawn.contains_key(*ops)).collect::<Vec<_>>(), Vec::<&Vec<Op>>::new());
}

#[test]
fn every_draw_is_valid_and_none_is_discarded() {
    for (inputs, outputs, templates) in [(1, 1, true), (0, 2, false), (3, 1, true), (2, 0, false), (16, 15, true)] {
        let sampling = Sampling { templates, prune: true, ..sampling(Method::Markov, crate::tables::INITIAL.clone()) };
        let stage =
            stage(&sampling, with_genes(), vec![Item { inputs: vec![1; inputs], outputs: vec![1; outputs], line: 1 }]);
        let sampler = Sampler::new(&sampling, &stage, &Engine::default()).unwrap();
        for &length in &sampling.lengths {
            let (mut drawn, mut loops) = (0, 0);
            sampler.draw(length.into(), 3_200, &mut Generator::seed_from_u64(2), |&Drawn { ops, .. }| {
                let program = Program::assemble(ops).unwrap();
                let flat = stage.problem.vocabulary.genome.flatten(&program);
                assert_eq!(sampler.source.alphabet.flatten(ops, &mut Vec::new()), flat);
                let outputs = *depths(&flat, inputs).unwrap().last().unwrap();
                assert_eq!((program.len(), Signature { inputs, outputs }), (length.into(), stage.problem.signature()));
                drawn += 1;
                loops +=
                    usize::from(ops.iter().enumerate().any(|(index, op)| op.target().is_some_and(|to| to <= index)));
            });
            assert!(drawn == 3_200 && loops > 0, "{drawn} programs, {loops} loops");
        }
    }
}

#[test]
fn a_tally_is_the_plain_interpreters_however_the_space_is_cut() {
    let (sampling, stop) = (sampling(Method::Markov, crate::tables::INITIAL.clone()), Stop::default());
    let items = items_of(-9..61, |x| x * x % 7);
    let stage =
        Stage { top: 20, floor: 3, weights: (1..=70).collect(), ..stage(&sampling, with_genes(), items.clone()) };
    let prepared = Engine::default().prepare(Arc::new(stage.clone()), &stop).unwrap();
    let whole = prepared.run(0..stage.size(), &stop).unwrap();
    let mut merged = Tally::default();
    (0..stage.size()).rev().for_each(|block| stage.merge(&mut merged, prepared.run(block..block + 1, &stop).unwrap()));
    assert_eq!(merged, whole);

    let sampler = Sampler::new(&sampling, &stage, &Engine::default()).unwrap();
    let (mut histogram, mut item_passes, mut top) = (vec![0; 71], vec![0; 70], Vec::new());
    for (block, &length) in (0..).zip(&sampling.lengths) {
        let mut generator = Generator::seed_from_u64(mix_seed(sampling.seed, block));
        sampler.draw(length.into(), sampling.block_programs(), &mut generator, |&Drawn { ops, .. }| {
            let partial = stage.measure(Program::assemble(ops).unwrap());
            let interpreter = stage.problem.interpreter(&partial.program);
            items.iter().zip(&mut item_passes).for_each(|(item, count)| *count += u64::from(interpreter.passes(item)));
            histogram[partial.passed as usize] += 1;
            top.extend((partial.merit >= stage.floor).then_some(partial));
        });
    }
    keep_best(&mut top, stage.top);
    assert_eq!((whole.histogram, whole.item_passes, whole.top), (histogram, item_passes, top));
}

#[test]
fn only_a_length_whose_programs_repeat_is_saturated() {
    let sampling =
        Sampling { lengths: vec![3, 14], programs: 2 * BLOCK, ..sampling(Method::Random, Tables::default()) };
    let (stage, stop) = (stage(&sampling, with_genes(), items_of(0..9, |x| 977 * x + 40_001)), Stop::default());
    let tally = Engine::default().prepare(Arc::new(stage), &stop).unwrap().run(0..2, &stop).unwrap();
    assert_eq!(sampling.saturated(&tally).collect::<Vec<_>>(), [3]);
}

#[test]
fn a_vocabulary_with_no_valid_program_yields_none() {
    for (words, valid) in [(&[Word::Drop][..], true), (&[Word::Drop], false), (&[], true), (&[], false)] {
        assert!(
            draws(&Sampling { valid, ..sampling(Method::Markov, Tables::default()) }, words, 3, 100, false).is_empty()
        );
    }
}
