//! Views: an outer loop that can be undone on the items, which leaves a simpler function to find.
//!
//! If the outputs rise, they may be the numbers that pass some test; the search then looks for the test.

use std::collections::BTreeMap;
use std::sync::Arc;

use forthwith_forth::Word;

use super::factors::{divisor_parts, factor_parts};
use super::probes::Example;
use super::routine::Routine;
use crate::flow::{self, Expr, Flow, Statement};

/// A view needs this many examples, and keeps at most that many.
const LEAST_EXAMPLES: usize = 8;
const MOST_EXAMPLES: usize = 256;
/// A test needs this many numbers that pass it, and as many that fail.
const LEAST_OF_A_CLASS: usize = 4;
/// A triangle shows by this many rows that all begin alike, or all end alike.
const LEAST_ROWS: usize = 6;
/// About the description of a loop that divides out primes.
const FACTORING_BITS: u32 = 48;

/// What the task's function `f` is, in terms of the function `g` that is searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum View {
    /// `f = g`
    Whole,
    /// `f = g`, but for some inputs of 0, 1 or -1.
    WithoutEdges,
    /// `f(n)` is the `n`-th number `k` with `g(k)`.
    Nth,
    /// `f(n)` is the first `k` with `g(k)` among `n + skip * step`, and on by `step`.
    Nearest { step: i8, skip: i8 },
    /// `f(n) = f(n - 1) + g(n)`
    Sum,
    /// `f(n) = g(f(n - 1), n)`
    Iterate,
    /// `f(n)` is the sum of `g(d)` for the divisors `d` of `n`.
    Divisors,
    /// `f(n)` is the sum, or the product, of `g(p, last)` as each prime `p` is divided out of `n`, repeats too.
    Factors(Word),
    /// The outputs are a triangle that is read by rows, and `f` is `g(row, column)`.
    Triangle,
}

impl View {
    pub const ALL: [View; 13] = [
        View::Whole,
        View::Nth,
        View::Nearest { step: 1, skip: 0 },
        View::Nearest { step: 1, skip: 1 },
        View::Nearest { step: -1, skip: 0 },
        View::Nearest { step: -1, skip: 1 },
        View::WithoutEdges,
        View::Sum,
        View::Divisors,
        View::Iterate,
        View::Factors(Word::Add),
        View::Factors(Word::Mul),
        View::Triangle,
    ];

    /// The view gets the whole's budget, halved so many times.
    pub fn lag(self) -> u32 {
        match self {
            View::Whole => 0,
            View::Nth | View::Nearest { .. } | View::Factors(_) | View::Triangle => 1,
            View::WithoutEdges | View::Sum => 3,
            View::Divisors | View::Iterate => 4,
        }
    }

    pub fn has_outer_loop(self) -> bool {
        !matches!(self, View::Whole | View::WithoutEdges)
    }

    /// The bits of the outer loop, where the items must confirm that before the view applies.
    pub fn shown_bits(self) -> u32 {
        if matches!(self, View::Factors(_)) { FACTORING_BITS } else { 0 }
    }

    /// The number of inputs of `g`, given that of `f`.
    pub fn inputs(self, inputs: usize) -> usize {
        if matches!(self, View::Iterate | View::Factors(_) | View::Triangle) { 2 } else { inputs }
    }

    /// The examples of `g`, unless those of `f` rule the view out or say too little.
    pub fn examples(self, examples: &[Example], inputs: usize) -> Option<Vec<Example>> {
        let of = |inputs: &[i32], output: i32| Example { inputs: Routine::inputs(inputs), output };
        let f: BTreeMap<i32, i32> = examples.iter().map(|example| (example.inputs[0], example.output)).collect();
        let neighbours = || f.iter().filter_map(|(&n, &value)| Some((n, *f.get(&n.checked_sub(1)?)?, value)));
        let mut derived: Vec<Example> = match self {
            View::Whole => return Some(examples.to_vec()),
            View::WithoutEdges => {
                let inner: Vec<_> = examples.iter().filter(|example| !example.is_edge(inputs)).copied().collect();
                (inner.len() < examples.len()).then_some(inner)?
            }
            _ if inputs != 1 => return None,
            View::Nth if !f.values().is_sorted_by(|a, b| a < b) => return None,
            View::Nth => memberships(neighbours().map(|(_, before, value)| (before + 1, value, 1)))?,
            View::Nearest { step, skip } => {
                memberships(f.iter().map(|(&n, &value)| (n.saturating_add((skip * step).into()), value, step.into())))?
            }
            View::Sum => neighbours().map(|(n, before, value)| of(&[n], value.wrapping_sub(before))).collect(),
            View::Iterate => neighbours().map(|(n, before, value)| of(&[before, n], value)).collect(),
            View::Divisors => divisor_parts(&f).into_iter().map(|(n, part)| of(&[n], part)).collect(),
            View::Factors(word) => {
                factor_parts(&f, word)?.into_iter().map(|((p, last), part)| of(&[p, last.into()], part)).collect()
            }
            View::Triangle => triangle(&f)?,
        };
        derived.truncate(MOST_EXAMPLES);
        (derived.len() >= LEAST_EXAMPLES).then_some(derived)
    }

    /// The flows that may be `f`, given a flow for `g` and the example of `f` with the least input. The last is the
    /// surest, and the others are shorter or serve more inputs.
    pub fn flows(self, mut g: Flow, first: &Example) -> Vec<Flow> {
        if let (View::Nth | View::Nearest { .. }, [test]) = (self, &mut g.outputs[..])
            && let Expr::Unary(Word::IsZero, inner) = test
            && let Expr::Unary(Word::IsZero, inner) = &**inner
        {
            *test = (**inner).clone();
        }
        let (n, k, total) = (|| Expr::Var(0), || Expr::Var(1), || Expr::Var(2));
        let call = |inputs: Vec<Expr>| Expr::Call(Arc::new(flow::Routine::Flow(g.clone())), inputs);
        let plus = |value: Expr, constant: i32| if constant == 0 { value } else { value + Expr::Const(constant) };
        let fails = |value: Expr| Expr::unary(Word::IsZero, value);
        let set = |var: u8, value: Expr| Statement::Assign(vec![(var, value)]);
        let flow = |body: Vec<Statement>, output: Expr| Flow { inputs: 1, body, outputs: vec![output] };
        // Where the sequence may begin: the sooner, the more inputs it serves.
        let origins = [(-1, -1), (0, -1), (0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (first.inputs[0], first.output)];
        let from_each = |flow: &dyn Fn(i32, i32) -> Flow| origins.map(|(index, value)| flow(index, value)).to_vec();
        match self {
            View::Whole | View::WithoutEdges => vec![g.clone()],
            View::Nth => from_each(&|index, value| {
                let advance = Statement::do_while(vec![set(1, plus(k(), 1))], fails(call(vec![k()])));
                let count =
                    Statement::while_loop(plus(n(), index.wrapping_neg()), vec![advance, set(0, plus(n(), -1))]);
                flow(vec![set(1, Expr::Const(value)), count], k())
            }),
            View::Nearest { step, skip } => {
                let (advance, test) = (vec![set(0, plus(n(), step.into()))], fails(call(vec![n()])));
                let search =
                    if skip == 0 { Statement::while_loop(test, advance) } else { Statement::do_while(advance, test) };
                vec![flow(vec![search], n())]
            }
            View::Sum => from_each(&|index, value| {
                let turn = vec![set(2, total() + call(vec![n()])), set(0, plus(n(), -1))];
                flow(
                    vec![set(2, Expr::Const(value)), Statement::while_loop(plus(n(), index.wrapping_neg()), turn)],
                    total(),
                )
            }),
            View::Iterate => from_each(&|index, value| {
                let turn = vec![set(1, plus(k(), 1)), set(2, call(vec![total(), k()]))];
                let count = Statement::while_loop(Expr::binary(Word::Lt, k(), n()), turn);
                flow(vec![set(1, Expr::Const(index)), set(2, Expr::Const(value)), count], total())
            }),
            View::Divisors => {
                let add = Statement::If(n() % k(), Vec::new(), vec![set(2, total() + call(vec![k()]))]);
                let count = Statement::while_loop(k(), vec![add, set(1, plus(k(), -1))]);
                vec![flow(vec![set(1, n()), set(2, Expr::Const(0)), count], total())]
            }
            View::Factors(word) => {
                let part = call(vec![k(), Expr::unary(Word::IsPos, n() % k())]);
                let divide = vec![set(0, n() / k()), set(2, Expr::binary(word, total(), part))];
                let turn = Statement::If(n() % k(), vec![set(1, plus(k(), 1))], divide);
                let starts = [set(1, Expr::Const(2)), set(2, Expr::Const((word == Word::Mul).into()))];
                let tests = [plus(n(), -1), Expr::unary(Word::IsPos, plus(n(), -1))];
                let factoring = |test| [&starts[..], &[Statement::while_loop(test, vec![turn.clone()])]].concat();
                tests.map(|test| flow(factoring(test), total())).into()
            }
            View::Triangle => {
                let next_row = vec![set(1, plus(k(), 1)), set(0, n() - k())];
                let rows = Statement::while_loop(Expr::binary(Word::Lt, k(), n()), next_row);
                let starts = vec![(0, plus(n(), first.inputs[0].wrapping_neg())), (1, Expr::Const(0))];
                vec![flow(vec![Statement::Assign(starts), rows], call(vec![k(), n()]))]
            }
        }
    }
}

/// The examples of a test, from searches that each went from a number by some step, and ended at the first to pass.
fn memberships(searches: impl Iterator<Item = (i32, i32, i32)>) -> Option<Vec<Example>> {
    let mut passes = BTreeMap::new();
    for (from, to, step) in searches {
        let distance = usize::try_from((i64::from(to) - i64::from(from)) * i64::from(step)).ok()?;
        for (k, passed) in (0..=distance.min(MOST_EXAMPLES)).map(|turn| (from + turn as i32 * step, turn == distance)) {
            if *passes.entry(k).or_insert(passed) != passed {
                return None;
            }
        }
    }
    let example = |(k, passed): (i32, bool)| Example { inputs: Routine::inputs(&[k]), output: passed.into() };
    let examples: Vec<_> = passes.into_iter().map(example).take(MOST_EXAMPLES).collect();
    let passed = examples.iter().filter(|example| example.output != 0).count();
    (passed.min(examples.len() - passed) >= LEAST_OF_A_CLASS && passed * 24 >= examples.len()).then_some(examples)
}

/// The consecutive terms at the start as examples of row and column, both from zero.
fn triangle(f: &BTreeMap<i32, i32>) -> Option<Vec<Example>> {
    let first = *f.first_key_value()?.0;
    let terms = std::iter::successors(Some(first), |n| n.checked_add(1)).map_while(|n| f.get(&n));
    let places = (0..).flat_map(|row| (0..=row).map(move |column| [row, column]));
    let examples: Vec<_> =
        places.zip(terms).map(|(place, &output)| Example { inputs: Routine::inputs(&place), output }).collect();
    let is_even = |edge: fn(&&Example) -> bool| {
        let on_edge = || examples.iter().filter(edge);
        on_edge().count() >= LEAST_ROWS && on_edge().all(|example| example.output == examples[0].output)
    };
    // Where most terms are alike, an even edge is chance.
    let alike = examples.iter().filter(|example| example.output == examples[0].output).count();
    let has_edge = is_even(|at| at.inputs[1] == 0) || is_even(|at| at.inputs[1] == at.inputs[0]);
    (has_edge && 3 * alike <= 2 * examples.len()).then_some(examples)
}
