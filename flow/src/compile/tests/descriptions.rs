//! Genes and routines: their loops against the evaluator, and their programs against both.

use forthwith_language::{Interpreter, Program};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::{Maker, maker, usual};
use crate::Expr::{Const, Var};
use crate::compile::special::formulas;
use crate::{Candidates, Domain, Expr, Flow, Fold, Nth, Operator, Recurrence, Routine, compile, spellings};

const ROUNDS: u32 = 3_000;

fn genes() -> Vec<Operator> {
    Operator::ALL.iter().copied().filter(|gene| !gene.bodies().is_empty()).collect()
}

fn sum(domain: Domain, body: Expr) -> Expr {
    Routine::Fold(Fold { inputs: 1, join: Operator::Add, domain, body }).of([Var(0)])
}

fn run(program: &Program, input: i32) -> Option<Vec<i32>> {
    Interpreter::new(program.ops(), 3_000_000).run(&[input]).ok().map(|stack| stack.to_vec())
}

/// On how many small inputs the flow has a value. The program must have the same.
fn agreements(flow: &Flow, program: &Program) -> usize {
    let agrees = |&input: &i32| {
        let Some(outputs) = flow.evaluate(&[input], ROUNDS) else { return false };
        assert_eq!(run(program, input), Some(outputs), "{input}\n{flow:?}\n{:?}", program.ops());
        true
    };
    (-2..20).filter(agrees).count()
}

impl Maker {
    /// A short expression that may hold genes, and routines nested this deep.
    pub fn description(&mut self, vars: crate::Var, nesting: u32) -> Expr {
        let leaf = |maker: &mut Maker| match maker.0.random_range(0..4) {
            0 => Const(maker.0.random_range(2..11)),
            _ => Var(maker.0.random_range(0..vars)),
        };
        match (self.0.random_range(0..6), genes().choose(&mut self.0)) {
            (0..3, _) if nesting > 0 => self.routine(nesting - 1).of([leaf(self)]),
            (0..4, Some(gene)) => gene.of((0..gene.arity()).map(|_| leaf(self)).collect::<Vec<_>>()) + leaf(self),
            (4, _) => {
                Expr::select(Operator::Gt.of([leaf(self), leaf(self)]), leaf(self), Const(self.0.random_range(0..2)))
            }
            _ => self.expr(vars, 1),
        }
    }

    /// A routine of one input.
    pub fn routine(&mut self, nesting: u32) -> Routine {
        let small = self.0.random_range(0..3);
        let domain = match self.0.random_range(0..10) {
            0 => Domain::Range(Const(small), Var(0)),
            1 => Domain::Range(Var(0), Var(0) * Const(small)),
            2 => Domain::Divisors(Var(0).plus(small)),
            3 => Domain::Digits(Var(0) * Var(0), small + 2),
            4 => Domain::PrimePowers(Var(0) * Const(small + 1)),
            5 | 6 => {
                let candidates = match small == 0 && genes().contains(&Operator::NextPrime) {
                    true => Candidates::Primes,
                    false => Candidates::From(self.expr(1, 0), small + 1),
                };
                let test = Operator::And.of([self.description(3, nesting), Const(1)]);
                return Routine::Nth(Nth { inputs: 1, candidates, skipped: self.expr(1, 0).plus(-1), test });
            }
            7 => {
                let initial: Vec<i32> = (0..self.0.random_range(1..7)).map(|_| self.0.random_range(0..5)).collect();
                let next = self.description(initial.len() as crate::Var + 1, nesting);
                return Routine::Recurrence(Recurrence { first: small, initial, next, code: None });
            }
            8 => return Routine::Triangle(self.description(2, nesting)),
            _ => {
                let most = *[1, 9, 500, 100_000].choose(&mut self.0).unwrap();
                return Routine::Table(
                    (0..self.0.random_range(1..16)).map(|_| self.0.random_range(-1..most)).collect(),
                );
            }
        };
        let join = Fold::JOINS.choose(&mut self.0).unwrap().0;
        Routine::Fold(Fold { inputs: 1, join, domain, body: self.description(3, nesting) })
    }
}

#[test]
fn a_lowered_routine_has_the_routines_value_and_a_brief_one_has_it_mostly() {
    let mut brief = [0, 0];
    for seed in 0..600 {
        let routine = maker(seed).routine(0);
        let flows = routine.flows();
        let call = routine.of([Var(0)]);
        for input in -2..20 {
            let Some(value) = call.value(&[input], &mut 200) else { continue };
            assert_eq!(flows[0].evaluate(&[input], ROUNDS), Some(vec![value]), "{input}\n{call:?}");
            for flow in flows[1..].iter().filter(|_| input > 2) {
                brief[usize::from(flow.evaluate(&[input], ROUNDS) == Some(vec![value]))] += 1;
            }
        }
    }
    assert!(brief[1] > 5_000 && brief[0] * 10 < brief[1], "{brief:?}");
}

#[test]
fn divisors_and_prime_powers_take_about_the_square_root_in_steps() {
    for (domain, value) in [(Domain::Divisors(Var(0)), 2_000_000_012), (Domain::PrimePowers(Var(0)), 2_000_000_011)] {
        let program = compile(&Flow::of(1, vec![sum(domain, Var(1))]), &usual()).unwrap();
        assert_eq!(run(&program, 2_000_000_011), Some(vec![value]));
    }
}

#[test]
fn a_range_may_touch_either_end_of_the_integers() {
    let flow = Flow::of(1, vec![sum(Domain::Range(Var(0), Var(0).plus(2)), Var(1) % Const(10))]);
    let program = compile(&flow, &usual()).unwrap();
    assert_eq!([i32::MAX - 2, i32::MIN].map(|first| run(&program, first)), [Some(vec![18]), Some(vec![-21])]);
}

#[test]
fn a_formula_for_constant_operands_has_the_genes_value() {
    let mut checked = 0;
    let numbers: Vec<i32> = (-3..35).chain([64, 1_000, 1 << 30, -77_777, 123_456_789, i32::MIN, i32::MAX]).collect();
    for &gene in Operator::ALL.iter().filter(|gene| gene.arity() == 2) {
        for [a, b] in numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| [a, b])) {
            let Some(value) = gene.value(&[a, b]) else { continue };
            for constants in [[Some(a), None], [None, Some(b)]] {
                let Some(formula) = formulas(gene, &constants).into_iter().next() else { continue };
                assert_eq!(formula.value(&[a, b], &mut 0), Some(value), "{gene:?} {a} {b}");
                checked += 1;
            }
        }
    }
    assert!(checked > 5_000, "{checked}");
}

#[test]
fn every_gene_compiles_to_about_its_body() {
    for gene in genes() {
        let flow = Flow::of(gene.arity(), vec![gene.of(Expr::vars(gene.arity()))]);
        let program = compile(&flow, &usual()).unwrap();
        maker(1).assert_agrees(&flow, &program.ops(), &usual());
        let body = gene.bodies()[0].length();
        assert!(program.len() <= body + body / 3, "{gene:?}: {} for {body}", program.len());
    }
}

#[test]
fn nested_descriptions_compile_to_programs_that_agree_with_the_evaluator() {
    let mut agreed = 0;
    for seed in 0..150 {
        let flow = Flow::of(1, vec![maker(seed).routine(seed as u32 % 3).of([Var(0)])]);
        if (-2..20).any(|input| flow.evaluate(&[input], ROUNDS).is_some()) {
            let program = compile(&flow, &usual()).unwrap_or_else(|| panic!("{seed} {flow:?}"));
            agreed += agreements(&flow, &program);
        }
    }
    assert!(agreed > 1_500, "{agreed}");
}

#[test]
fn a_recurrence_of_order_twelve_fits_the_stack() {
    let next = (1..=12).map(|back| Var(back) * Const(i32::from(back) % 5 - 2)).fold(Const(1), |sum, term| sum + term);
    let recurrence = Recurrence { first: 1, initial: (1..=12).collect(), next: next % Const(7), code: None };
    let flow = Flow::of(1, vec![Routine::Recurrence(recurrence).of([Var(0)])]);
    assert_eq!(agreements(&flow, &compile(&flow, &usual()).unwrap()), 22);
}

#[test]
fn a_loop_of_hundreds_of_bytes_gets_relays() {
    let step = |inner: Expr, k: i32| sum(Domain::Digits(Var(0).plus(k), 3), Var(1) * Const(1_000 + 37 * k)) - inner;
    let inner = Routine::Flow(Flow::of(1, vec![(0..12).fold(Var(0), step)]));
    let flow = Flow::of(1, vec![sum(Domain::Range(Const(1), Var(0)), inner.of([Var(1)]))]);
    let program = compile(&flow, &usual()).unwrap();
    assert!(program.len() > 280, "{}", program.len());
    assert_eq!(agreements(&flow, &program), 22);
}

#[test]
fn a_long_table_of_large_numbers_is_compiled_in_pieces() {
    let mut maker = maker(1);
    let flow = Flow::of(1, vec![Routine::Table((0..60).map(|_| maker.0.random()).collect()).of([Var(0)])]);
    assert_eq!(agreements(&flow, &compile(&flow, &usual()).unwrap()), 20);
}

#[test]
fn spellings_get_shorter_and_may_be_right_on_less() {
    let flow = Flow::of(1, vec![sum(Domain::Divisors(Var(0)), sum(Domain::Range(Const(1), Var(0)), Var(1) * Var(1)))]);
    let programs = spellings(&flow, &usual());
    assert_eq!(programs.first(), compile(&flow, &usual()).as_ref());
    assert!(programs.is_sorted_by(|a, b| a.len() >= b.len()));
    let shortest = programs.last().unwrap();
    assert!(shortest.len() + 10 < programs[0].len());
    assert_eq!(run(shortest, 12), flow.evaluate(&[12], ROUNDS));
    assert_eq!(run(shortest, 0), None);
}

#[test]
#[ignore = "a measurement"]
fn time_of_compiling() {
    fn now() -> f64 {
        let stat = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap();
        stat.split(' ').next().unwrap().parse::<f64>().unwrap() / 1e6
    }
    let mut flows: Vec<Flow> =
        (0..150).map(|seed| Flow::of(1, vec![maker(seed).routine(seed as u32 % 3).of([Var(0)])])).collect();
    for order in [3, 5, 6, 8, 12] {
        let next =
            (1..=order).map(|back| Var(back) * Const(i32::from(back) % 5 - 2)).fold(Const(1), |sum, term| sum + term);
        let recurrence =
            Recurrence { first: 1, initial: (1..=i32::from(order)).collect(), next: next % Const(7), code: None };
        flows.push(Flow::of(1, vec![Routine::Recurrence(recurrence).of([Var(0)])]));
    }
    let mut rows = Vec::new();
    for (i, flow) in flows.iter().enumerate() {
        let t = now();
        let len = compile(flow, &usual()).map_or(0, |p| p.len());
        let t1 = now();
        let n = spellings(flow, &usual()).len();
        rows.push(((now() - t1) as u32, (t1 - t) as u32, len, n, i));
    }
    println!("{:?}", &rows[150..]);
    rows.sort();
    println!("{:?}", rows.iter().step_by(8).chain(&rows[147..]).collect::<Vec<_>>());
}
