mod descriptions;

use std::sync::Arc;

use forthwith_language::{Interpreter, Listing, Op, Word, depths};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::Expr::{Const, Var};
use crate::{Expr, Flow, Operator, Routine, Statement};
use forthwith_language::Vocabulary;

fn usual() -> Vocabulary {
    Vocabulary::with_constants(-3..=11)
}

fn constant_bytes(constant: i32, vocabulary: &Vocabulary) -> Option<usize> {
    constants::way(constant, vocabulary).map(|(bytes, _)| bytes)
}

pub(crate) struct Maker(Xoshiro256PlusPlus);

pub(crate) fn maker(seed: u64) -> Maker {
    Maker(Xoshiro256PlusPlus::seed_from_u64(seed))
}

impl Maker {
    fn word(&mut self, arity: usize) -> Operator {
        let operators = Word::STATIC.iter().filter_map(|&word| Operator::of_word(word));
        let words: Vec<Operator> = operators.filter(|operator| operator.arity() == arity).collect();
        *words.choose(&mut self.0).unwrap()
    }

    pub fn expr(&mut self, vars: crate::Var, depth: u32) -> Expr {
        let kind = if depth == 0 { self.0.random_range(0..6) } else { self.0.random_range(0..26) };
        let mut inner = || Box::new(self.expr(vars, depth.saturating_sub(1)));
        match kind {
            0..4 => Var(self.0.random_range(0..vars)),
            4 => Const(self.0.random_range(-4..5)),
            5 => Const(*[-1, 0, 1, 2, 10, -7, 100, i32::MIN].choose(&mut self.0).unwrap()),
            6 => Operator::Abs.of([*inner()]),
            7 => Operator::Min.of([*inner(), *inner()]),
            8 => Operator::Max.of([*inner(), *inner()]),
            9 => Expr::select(*inner(), *inner(), *inner()),
            10 => {
                let listing = Listing::parse(": F OVER OVER < IF 3 SWAP ++ /% XOR ;").unwrap().1;
                Expr::Call(Arc::new(Routine::Code("F".into(), listing)), vec![*inner(), *inner()])
            }
            11 => {
                let input = *inner();
                let body = vec![Statement::Assign(vec![(0, self.expr(2, 1))])];
                Expr::Call(
                    Arc::new(Routine::Flow(Flow { inputs: 1, body, outputs: vec![self.expr(1, 1)] })),
                    vec![input],
                )
            }
            12..15 => {
                let a = inner();
                self.word(1).of([*a])
            }
            _ => {
                let (a, b) = (inner(), inner());
                self.word(2).of([*a, *b])
            }
        }
    }

    fn statements(&mut self, vars: crate::Var, depth: u32) -> Vec<Statement> {
        (0..self.0.random_range(0..=2)).map(|_| self.statement(vars, depth)).collect()
    }

    fn statement(&mut self, vars: crate::Var, depth: u32) -> Statement {
        match self.0.random_range(0..if depth == 0 { 1 } else { 4 }) {
            2 => Statement::If(self.expr(vars, 1), self.statements(vars, depth - 1), self.statements(vars, depth - 1)),
            3 => {
                let counter = self.0.random_range(0..vars);
                let mut body = self.statements(vars, depth - 1);
                body.push(Statement::Assign(vec![(counter, Var(counter) / Const(2))]));
                body.insert(self.0.random_range(0..=body.len()), Statement::break_unless(Var(counter)));
                Statement::Loop(body)
            }
            _ => {
                let count = self.0.random_range(1..=2);
                Statement::Assign((0..count).map(|_| (self.0.random_range(0..vars), self.expr(vars, 1))).collect())
            }
        }
    }

    pub fn flow(&mut self) -> Flow {
        let inputs = self.0.random_range(1..=3);
        let outputs = (0..self.0.random_range(1..=2)).map(|_| self.expr(3, 2)).collect();
        Flow { inputs, body: self.statements(3, 2), outputs }
    }

    fn assert_agrees(&mut self, flow: &Flow, ops: &[Op], vocabulary: &Vocabulary) {
        assert!(ops.iter().all(|&op| vocabulary.allows(op) || crate::effect::reaches(op)), "{flow:?}\n{ops:?}");
        assert_eq!(crate::effect::reaching_depths(ops, flow.inputs).unwrap().last(), Some(&flow.outputs.len()));
        let interpreter = Interpreter::new(ops.to_vec(), 1_000_000);
        for round in 0..40 {
            let extremes = [i32::MIN, i32::MAX, -1, 0, 1, 77_777];
            let mut input =
                |_| if round < 30 { self.0.random_range(-5..12) } else { *extremes.choose(&mut self.0).unwrap() };
            let inputs: Vec<i32> = (0..flow.inputs).map(&mut input).collect();
            if let Some(outputs) = flow.evaluate(&inputs, 200) {
                let stack = interpreter.run(&inputs).map(|stack| stack.to_vec());
                assert_eq!(stack, Ok(outputs), "{inputs:?}\n{flow:?}\n{ops:?}");
            }
        }
    }
}

/// How many of `count` random flows compile. Each must agree with the evaluator, also after rescheduling.
fn compiled_of(count: u64, vocabulary: impl Fn(&mut Maker) -> Vocabulary) -> usize {
    let check = |&seed: &u64| {
        let mut maker = Maker(Xoshiro256PlusPlus::seed_from_u64(seed));
        let (flow, vocabulary) = (maker.flow(), vocabulary(&mut maker));
        let Some(program) = compile(&flow, &vocabulary) else { return false };
        maker.assert_agrees(&flow, &program.ops(), &vocabulary);
        if seed % 4 == 0 {
            for ops in reschedule(&program.ops(), flow.inputs, &vocabulary, 20, &forthwith_language::Stop::default()) {
                maker.assert_agrees(&flow, &ops, &vocabulary);
            }
        }
        true
    };
    (0..count).filter(check).count()
}

#[test]
fn random_flows_compile_to_programs_that_agree_with_the_evaluator() {
    let compiled = compiled_of(400, |_| usual());
    assert!(compiled >= 395, "{compiled}");
}

#[test]
fn missing_words_and_constants_are_worked_around() {
    let compiled = compiled_of(150, |maker| {
        let mut vocabulary = Vocabulary::with_constants((-3..=11).filter(|_| maker.0.random_bool(0.3)));
        vocabulary.words.retain(|_| maker.0.random_bool(0.9));
        vocabulary
    });
    assert!(compiled >= 115, "{compiled}");
}

#[test]
fn any_constant_is_built_in_the_bytes_that_were_promised() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for vocabulary in [usual(), Vocabulary::with_constants(i8::MIN..=i8::MAX), Vocabulary::with_constants([1])] {
        let some = (0..32).map(|shift| random.random::<i32>() >> shift);
        for constant in some.chain([i32::MIN, i32::MAX, 65_536, 1_000_000]) {
            let program = compile(&Flow::of(0, vec![Const(constant)]), &vocabulary).unwrap();
            assert_eq!(*Interpreter::new(program.ops(), 1000).run(&[]).unwrap(), [constant]);
            assert!(program.len() <= constant_bytes(constant, &vocabulary).unwrap(), "{constant}");
        }
    }
    assert_eq!([12, 100, 10_000].map(|constant| constant_bytes(constant, &usual())), [3, 4, 6].map(Some));
}

#[test]
fn a_constant_that_the_words_cannot_make_is_refused() {
    for (words, constant) in [(vec![Word::Const, Word::Mul], 0), (vec![Word::Const, Word::Add, Word::Mul], -1)] {
        let vocabulary = Vocabulary { words, ..Vocabulary::with_constants([3, 5]) };
        assert_eq!(constant_bytes(constant, &vocabulary), None, "{constant}");
        assert_eq!(compile(&Flow::of(0, vec![Const(constant)]), &vocabulary), None, "{constant}");
    }
}

#[test]
fn common_shapes_get_their_shortest_code() {
    let [a, b, c] = [0, 1, 2].map(Var);
    let euclid =
        Statement::while_loop(b.clone(), vec![Statement::Assign(vec![(0, b.clone()), (1, a.clone() % b.clone())])]);
    let cases = [
        (Flow::of(1, vec![Operator::Abs.of([a.clone()])]), 5),
        (Flow::of(2, vec![Operator::Max.of([a.clone(), b.clone()])]), 7),
        (Flow::of(2, vec![Operator::Min.of([a.clone(), b.clone()]), Operator::Max.of([b.clone(), a.clone()])]), 6),
        (Flow::of(1, vec![a.clone() / Const(10) + a.clone() % Const(10)]), 4),
        (Flow::of(1, vec![(a.clone() + Const(2)) * (a.clone() + Const(2))]), 4),
        (Flow::of(3, vec![c.clone(), a.clone(), b.clone()]), 1),
        (Flow::of(3, vec![a.clone() * c - b]), 4),
        (Flow { inputs: 2, body: vec![euclid], outputs: vec![a] }, 9),
    ];
    for (flow, length) in cases {
        let program = compile(&flow, &usual()).unwrap();
        assert_eq!(program.len(), length, "{:?}", program.ops());
    }
}

#[test]
fn more_than_five_values_are_fine_while_the_deep_ones_can_wait() {
    let mut maker = Maker(Xoshiro256PlusPlus::seed_from_u64(1));
    let flow = Flow::of(9, vec![(0..8).rev().fold(Var(8), |rest, var| rest * Var(var) - Var(var))]);
    maker.assert_agrees(&flow, &compile(&flow, &usual()).unwrap().ops(), &usual());
    assert!(depths(&compile(&flow, &usual()).unwrap().ops(), 9).is_ok());
}

#[test]
fn pick_and_roll_reach_deeper_unless_a_shuffle_is_left_out() {
    let mut maker = Maker(Xoshiro256PlusPlus::seed_from_u64(1));
    let reversal = Flow::of(15, (0..15).rev().map(Var).collect());
    maker.assert_agrees(&reversal, &compile(&reversal, &usual()).unwrap().ops(), &usual());
    let mut vocabulary = usual();
    vocabulary.words.retain(|&word| word != Word::Pick4);
    assert_eq!(compile(&reversal, &vocabulary), None);
}
