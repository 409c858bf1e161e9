//! Programs to export, with what the interpreter makes of some inputs.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use crate::compile::tests::maker;
use crate::exact::{BigInt, Exact};
use crate::export::lift::lift;
use crate::{Export, Expr, Flow, Width};
use forthwith_language::{Fault, Listing, Op, Program, Signature, Word, depths};

pub(crate) struct Sample {
    pub(crate) name: String,
    pub(crate) comment: String,
    pub(crate) listing: Listing,
    /// It is exported in place of the program, if there is one.
    pub(crate) description: Option<Vec<Expr>>,
    pub(crate) signature: Signature,
    /// Inputs, and the outputs or else a fault of division.
    pub(crate) cases: Vec<(Vec<i32>, Option<Vec<i32>>)>,
}

impl Sample {
    /// Exports have no step limit, so inputs on which the program passes `steps` are left out.
    pub(crate) fn new(name: String, listing: Listing, inputs: Vec<Vec<i32>>, steps: u32) -> Sample {
        let (_, signature) = lift(&listing.ops(), inputs[0].len(), Width::Bits32).expect("a fixed effect");
        let interpreter = listing.interpreter(steps);
        let case = |inputs: Vec<i32>| match interpreter.run(&inputs) {
            Ok(stack) => Some((inputs, Some(stack.to_vec()))),
            Err(Fault::Division) => Some((inputs, None)),
            Err(Fault::Steps) => None,
            Err(other) => panic!("{name}: {other}"),
        };
        let cases = inputs.into_iter().filter_map(case).collect();
        Sample { name, comment: String::new(), listing, description: None, signature, cases }
    }

    pub(crate) fn export(&self) -> Export<'_> {
        let export = match &self.description {
            Some(description) => Export::description(description, 0, &self.name),
            None => Export::new(&self.listing, &self.name),
        };
        export.comment(&self.comment).inputs(self.signature.inputs)
    }

    /// The cases at a width. A program's inputs are cut down to it, and those on which it runs long are left out.
    pub(crate) fn cases_at(&self, width: Width) -> Vec<(Vec<i32>, Option<Vec<BigInt>>)> {
        let case = |(inputs, outputs): &(Vec<i32>, Option<Vec<i32>>)| {
            let wide = |cells: &Vec<i32>| cells.iter().map(|&cell| cell.into()).collect::<Vec<BigInt>>();
            if width == Width::Bits32 {
                return Some((inputs.clone(), outputs.as_ref().map(wide)));
            }
            let inputs = inputs.iter().map(|&input| width.wrap(input.into()) as i32).collect();
            let mut exact = Exact::new(4_000).width(width);
            let outputs = exact.stack(&self.listing.ops(), &wide(&inputs));
            (!exact.is_spent()).then_some((inputs, outputs))
        };
        self.cases.iter().filter_map(case).collect()
    }
}

/// A description with genes and routines, and the inputs on which it has a value. Some have none.
pub(crate) fn described(seed: u64) -> Sample {
    let mut maker = maker(seed);
    let flow = match seed % 4 {
        0 => Flow::of(3, vec![maker.expr(3, 3), maker.expr(3, 2)]),
        1 => Flow::of(2, vec![maker.description(2, 2) * maker.expr(2, 1)]),
        2 => Flow::of(1, vec![maker.routine(1).of([Expr::Var(0)])]),
        _ => {
            let called = maker.flow();
            let inputs = called.inputs;
            Flow::of(inputs, vec![crate::Routine::Flow(called).of(Expr::vars(inputs))])
        }
    };
    let case = |inputs: Vec<i32>| flow.evaluate(&inputs, 500).map(|outputs| (inputs, Some(outputs)));
    // Small natural inputs for some, since an explanation then needs neither wrapping nor truncation.
    let tamed = |inputs: Vec<i32>| {
        inputs.iter().map(|input| if seed.is_multiple_of(3) { *input } else { input & 15 }).collect()
    };
    Sample {
        name: format!("D{seed}"),
        comment: String::new(),
        listing: Listing::default(),
        signature: Signature { inputs: flow.inputs, outputs: flow.outputs.len() },
        cases: random_inputs(flow.inputs, 24, seed).into_iter().map(tamed).filter_map(case).collect(),
        description: Some(flow.outputs),
    }
}

/// Small values, on which loops end, mixed with those at the edges of 32 bits.
pub(crate) fn random_inputs(arity: usize, count: usize, seed: u64) -> Vec<Vec<i32>> {
    let mut random = Generator::seed_from_u64(seed);
    let mut value = || match random.random_range(0..10) {
        0 => random.random(),
        1 | 2 => [i32::MIN, i32::MIN + 1, i32::MAX, -1, 0, 46_341][random.random_range(0..6)],
        _ => random.random_range(-4..12),
    };
    (0..count).map(|_| (0..arity).map(|_| value()).collect()).collect()
}

/// A valid program with at least one jump, which ends on some of its inputs.
pub(crate) fn random(seed: u64) -> Sample {
    let mut random = Generator::seed_from_u64(seed);
    let (arity, length) = ([0, 1, 1, 1, 2, 2, 2, 3, 3, 5][random.random_range(0..10)], random.random_range(3..40));
    loop {
        let ops = attempt(&mut random, arity, length);
        let is_valid = ops.iter().any(|op| op.target().is_some()) && depths(&ops, arity).is_ok();
        if let Some(program) = Program::assemble(&ops).filter(|_| is_valid) {
            let sample = Sample::new(format!("P{seed}"), program.into(), random_inputs(arity, 16, seed), 2000);
            if !sample.cases.is_empty() {
                return sample;
            }
        }
    }
}

fn attempt(random: &mut Generator, arity: usize, length: usize) -> Vec<Op> {
    let (mut ops, mut depths, mut depth) = (Vec::new(), Vec::new(), arity);
    while ops.len() < length {
        let mut constant =
            || Op::Const(if random.random_bool(0.1) { random.random() } else { random.random_range(-2..5) });
        let (constant, word) = (constant(), Op::Word);
        let phrase = match (random.random_range(0..20), Word::STATIC[random.random_range(0..Word::STATIC.len())]) {
            (0, _) => vec![word(Word::Dec), word(Word::Dup), word(Word::IsPos), Op::If(0)],
            (1, _) => vec![word(Word::Over), word(Word::Over), word(Word::Lt), Op::If(0)],
            (2 | 3, _) => vec![word(Word::Dup), Op::If(0)],
            (4, _) => vec![word(Word::Over), Op::If(0)],
            (5, _) | (_, Word::Const) => vec![constant],
            (6, _) | (_, Word::Goto) => vec![Op::Goto(0)],
            (_, Word::If) => vec![Op::If(0)],
            (7 | 8, other) => vec![constant, word(other)],
            (9 | 10, other) => vec![word(Word::Over), word(other)],
            (_, other) => vec![word(other)],
        };
        for op in phrase {
            let word = op.word().expect("no calls");
            let Some(after) =
                depth.checked_sub(word.takes()).map(|rest| rest + word.leaves()).filter(|after| *after < 7)
            else {
                break;
            };
            ops.push(op);
            depths.push(std::mem::replace(&mut depth, after));
        }
    }
    depths.push(depth);
    let aim = |(index, op): (usize, Op)| {
        let fitting: Vec<_> = (0..depths.len()).filter(|&target| depths[target] == depths[index + 1]).collect();
        op.retarget(|_| *fitting.choose(random).expect("the next instruction fits"))
    };
    ops.into_iter().enumerate().map(aim).collect()
}
