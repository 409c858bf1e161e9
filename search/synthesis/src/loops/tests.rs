use std::collections::BTreeSet;

use forthwith_flow::Operator;
use forthwith_language::Item;
use forthwith_spine::testing::{items_of, listing, problem_of};
use forthwith_spine::{Options, Stop};
use forthwith_vector::{BLOCK, Backend, with_lanes};

use super::circuit::Circuit;
use super::grammar::{Grammar, INPUTS, uses};
use super::probes::Probes;
use super::routine::Helper;
use super::screen::{Candidate, Screen};
use super::shapes::{SHAPES, STEPS};
use super::sieve::Sieve;
use super::stock::{Ground, Stock};
use super::term::{self, A, B, SLOTS, Token};
use super::terms::{Kind, Terms};
use super::tiles::{Limits, tiles};
use crate::reductions::REDUCTIONS;
use crate::repertoire::Settings;
use crate::round::columns;
use crate::solvers::SOLVERS;
use crate::testing::{first_solution, with_settings, with_tools, without};

fn pairs(numbers: impl Iterator<Item = i32>, f: impl Fn(i32, i32) -> i32) -> Vec<Item> {
    let pair = |n: i32| (1 + n * n % 37, 1 + n * 7 % 24);
    numbers.map(pair).map(|(x, y)| Item { inputs: vec![x, y], outputs: vec![f(x, y)], line: 0 }).collect()
}

/// Options under which only loops are tried.
fn loops_alone() -> Options {
    let others = SOLVERS.iter().map(|solver| solver.name).chain(REDUCTIONS.iter().map(|reduction| reduction.name));
    without(&Vec::from_iter(others.chain(["library"])))
}

#[track_caller]
fn assert_generalises(mut items: Vec<Item>, options: Options) {
    let unseen = items.split_off(items.len() / 2);
    let (answer, _) = first_solution(problem_of(items), options);
    assert_eq!(answer.interpreter(1_000_000).score(&unseen), unseen.len(), "{}", answer.text("F"));
}

#[test]
fn loops_of_each_kind_are_found_and_hold_on_unseen_items() {
    fn digit_sum(x: i32) -> i32 {
        if x == 0 { 0 } else { x % 6 + digit_sum(x / 6) }
    }
    fn gcd(x: i32, y: i32) -> i32 {
        if y == 0 { x } else { gcd(y, x % y) }
    }
    let proper_divisors = |n: i32| (1..n).filter(|d| n % d == 0).sum();
    assert_generalises(items_of((0..80).map(|n| n * n * n * n / 9), digit_sum), loops_alone());
    assert_generalises(items_of(1..80, proper_divisors), loops_alone());
    assert_generalises(pairs(0..100, gcd), loops_alone());
}

#[test]
fn a_related_program_serves_as_an_operator() {
    let related = listing("DUP CONST 37 * CONST 101 % XOR");
    let interpreter = related.interpreter(100);
    let sum = |x: i32, y: i32| (1..=y).map(|k| interpreter.run(&[k * x]).unwrap()[0]).sum();
    let options = loops_alone().changed(|options| options.related = vec![related]);
    assert_generalises(pairs(0..60, sum), options);
}

#[test]
fn a_greater_budget_reaches_more_tiles_and_each_once() {
    let limits = with_tools(|tools| Limits::new(tools.memory, tools.repertoire));
    for shape in SHAPES.iter() {
        let ranges = |budget: u64| -> Vec<Vec<_>> {
            let tiles = tiles(shape, &limits, budget).into_iter();
            tiles.map(|tile| tile.ranges.iter().map(|range| (range.start, range.end)).collect()).collect()
        };
        let whole = ranges(1 << 20);
        assert!(whole.starts_with(&ranges(1 << 14)));
        assert_eq!(whole.iter().collect::<BTreeSet<_>>().len(), whole.len());
    }
}

#[test]
fn a_longer_list_of_terms_begins_with_the_shorter() {
    let grammar = with_tools(|tools| Grammar::new(tools.repertoire, 1, false));
    let stop = Stop::default();
    let [short, long] = [300, 3000].map(|count| Terms::build(&grammar, STEPS, count, &stop).unwrap());
    assert_eq!((short.len(), long.len()), (300, 3000));
    assert!(short.iter().eq(long.iter().take(300)) && long.prices.is_sorted());
}

#[test]
fn lanes_give_the_plain_values_and_faults_on_every_back_end() {
    const VALUES: [i32; 8] = [0, 1, -1, 7, -12, 65_536, i32::MIN, i32::MAX];
    let grammar = with_tools(|tools| Grammar::new(tools.repertoire, 1, true));
    let kind = Kind { scope: uses(A) | uses(B) | INPUTS, ..STEPS };
    let terms = Terms::build(&grammar, kind, 3000, &Stop::default()).unwrap();
    let slots = |lane: usize| -> [i32; SLOTS] { std::array::from_fn(|slot| VALUES[(lane + slot * (lane / 8)) % 8]) };
    let guard = |term: &[Token]| [&[Token::Slot(B)], term, &[Token::Slot(A), Token::Select]].concat();
    let under_a_gene = |term: &[Token]| [term, &[Token::Apply(Operator::Isqrt)]].concat();
    for backend in Backend::available() {
        let mut circuit = Circuit::new();
        circuit.backend = backend;
        (0..SLOTS).for_each(|slot| circuit.cells[slot].0 = std::array::from_fn(|lane| slots(lane)[slot]));
        for term in terms.iter().flat_map(|term| [term.to_vec(), guard(term), under_a_gene(term)]) {
            circuit.clear();
            let result = with_lanes!(backend, BLOCK, |lanes| circuit.add(lanes, &term));
            circuit.run(u64::MAX);
            for lane in 0..BLOCK {
                let value = (circuit.faults[result] >> lane & 1 == 0).then_some(circuit.cells[result].0[lane]);
                assert_eq!(value, term::value(&term, &slots(lane), &mut |_| None), "{term:?}");
            }
        }
    }
}

/// Runs each candidate again, as a routine and as a flow.
struct Auditor<'a> {
    probes: &'a Probes,
    helper: Option<&'a Helper>,
    seen: usize,
}

impl<'a> Screen<'a> for Auditor<'a> {
    fn set_helper(&mut self, helper: &'a Helper) {
        self.helper = Some(helper);
    }

    fn take(&mut self, candidate: Candidate) {
        self.seen += 1;
        if self.seen < 20 || self.seen.is_multiple_of(97) {
            let routine = (candidate.routine)();
            let flow = routine.flow(2, self.helper);
            for (probe, &value) in self.probes.witnesses.iter().zip(candidate.values) {
                assert_eq!(routine.run(&probe.inputs, self.helper, &mut 100_000), Some(value), "{routine:?}");
                assert_eq!(flow.evaluate(&probe.inputs[..2], 1000), Some(vec![value]), "{routine:?}");
            }
        }
    }
}

#[test]
fn sweeps_of_every_shape_give_the_values_of_their_routines_and_flows() {
    let problem = problem_of(pairs(0..40, |x, y| x + y));
    let related = ["CONST 2 /", "++ %", "+ SWAP ++ /"].map(listing).into();
    let settings = Settings::new(&problem, &Options::default().changed(|options| options.related = related));
    with_settings(&settings, |tools| {
        let stock = Stock(tools);
        let (table, targets) = columns(&problem);
        let Ground { grammar, probes, .. } = &*stock.ground(&table, &targets[0]).unwrap();
        let sieve = Sieve::uniform(1, 8);
        let ground = Ground { grammar: grammar.clone(), probes: probes.clone(), sieve, examples: Vec::new() };
        for shape in SHAPES.iter() {
            let mut seen = 0;
            for tile in tiles(shape, &Limits::new(tools.memory, tools.repertoire), 2_000_000) {
                let sweep = stock.sweep(&ground, shape, &tile).unwrap();
                let mut auditor = Auditor { probes, helper: None, seen };
                (0..tile.jobs()).for_each(|job| sweep.run(&tile, tile.candidates(job), &mut auditor));
                seen = auditor.seen;
                if seen > 1_000 {
                    break;
                }
            }
            assert!(seen > 0, "{shape:?}");
        }
    });
}
