use std::collections::BTreeSet;
use std::sync::Arc;

use forthwith_forth::{Item, Listing, Word};

use super::circuit::Circuit;
use super::goal::examples;
use super::grammar::{Grammar, INPUTS, uses};
use super::probes::{Example, Probes};
use super::routine::{Helper, Routine};
use super::schedule::{Limits, tiles};
use super::screen::{Candidate, Screen};
use super::shapes::{Form, SHAPES, STEPS};
use super::sieve::Sieve;
use super::stock::{Ground, Plot, Stock};
use super::term::{self, A, B, SLOTS, Token};
use super::terms::{Kind, Terms};
use super::views::View;
use super::{Loops, spaces};
use crate::flow::{Expr, Flow};
use crate::problem::{Problem, Vocabulary};
use crate::stage::{Numbered, Space};
use crate::testing::{items_of, listing};
use crate::vector::{BLOCK, Backend, with_lanes};
use crate::{Engine, Options, Stage, Stop, Tally};

const LIMITS: Limits = Limits { endings: 2, terms: 1 << 20, blocks: 64, library: 0, given: [1, 1, 0] };

fn problem(items: Vec<Item>) -> Problem {
    Problem { items, vocabulary: Vocabulary::with_constants(-128..=127), steps: 100_000 }
}

fn pairs(numbers: impl Iterator<Item = i32>, f: impl Fn(i32, i32) -> i32) -> Vec<Item> {
    let pair = |n: i32| (1 + n * n % 37, 1 + n * 7 % 24);
    numbers.map(pair).map(|(x, y)| Item { inputs: vec![x, y], outputs: vec![f(x, y)], line: 0 }).collect()
}

/// The first solution of the loop search alone.
fn solve(engine: &Engine, problem: &Problem, options: &Options) -> Listing {
    let stop = Stop::default();
    for (space, _) in (0..4).flat_map(|round| spaces(round, problem, options, None)) {
        let stage = Arc::new(Stage::new(problem.clone(), space, options));
        stage.validate().unwrap();
        let tally = engine.prepare(stage.clone(), &stop).unwrap().run(0..stage.size(), &stop).unwrap();
        if let Some(solution) = tally.top.first() {
            return problem.listing(&solution.program);
        }
    }
    panic!("no loop was found");
}

fn assert_generalises(engine: &Engine, mut items: Vec<Item>, options: &Options) {
    let unseen = items.split_off(items.len() / 2);
    let answer = solve(engine, &problem(items), options);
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
    let (engine, options) = (Engine::default(), Options::default());
    let proper_divisors = |n: i32| (1..n).filter(|d| n % d == 0).sum();
    let nth_with_no_3_or_4 = |n: i32| (1..).filter(|k| k % 3 != 0 && k % 4 != 0).nth(n as usize - 1).unwrap();
    assert_generalises(&engine, items_of((0..80).map(|n| n * n * n * n / 9), digit_sum), &options);
    assert_generalises(&engine, items_of(1..80, proper_divisors), &options);
    assert_generalises(&engine, items_of(1..80, nth_with_no_3_or_4), &options);
    assert_generalises(&engine, pairs(0..100, gcd), &options);
}

#[test]
fn a_related_program_serves_as_an_operator() {
    let related = listing("DUP CONST 37 * CONST 101 % XOR");
    let interpreter = related.interpreter(100);
    let sum = |x: i32, y: i32| (1..=y).map(|k| interpreter.run(&[k * x]).unwrap()[0]).sum();
    let options = Options { related: vec![related], ..Options::default() };
    assert_generalises(&Engine::default(), pairs(0..60, sum), &options);
}

#[test]
fn a_tally_does_not_depend_on_how_the_space_is_cut() {
    let (problem, options, stop) =
        (problem(items_of(0..11, |n| (1..=n).product())), Options::default(), Stop::default());
    let (space, _) = spaces(1, &problem, &options, None).remove(0);
    for stops_at_solution in [false, true] {
        let stage = Arc::new(Stage { stops_at_solution, ..Stage::new(problem.clone(), space.clone(), &options) });
        let run = |range| Engine::default().prepare(stage.clone(), &stop).unwrap().run(range, &stop).unwrap();
        let (size, mut merged) = (stage.size(), Tally::default());
        for range in [size / 2..size, 0..3, 3..size / 2] {
            stage.merge(&mut merged, run(range));
        }
        assert!(!merged.top.is_empty());
        assert_eq!(merged, run(0..size));
    }
}

#[test]
fn a_space_off_the_wire_is_refused_unless_it_fits_its_problem() {
    let problem = problem(items_of(0..20, |n| n * n % 7));
    let Some((Space::Loops(loops), _)) = spaces(1, &problem, &Options::default(), None).pop() else { panic!() };
    let with = |field: &str, value: u64| {
        let mut json = serde_json::to_value(&loops).unwrap();
        json[field] = value.into();
        serde_json::from_value::<Loops>(json).unwrap().validate(&problem)
    };
    assert_eq!(with("rival", 20), Ok(()));
    assert!(with("depth", 200).is_err() && with("size", 1 << 40).is_err());
    let no_outputs = problem.with_items(vec![Item { inputs: vec![1], outputs: Vec::new(), line: 0 }]);
    assert!(loops.validate(&no_outputs).is_err());
}

#[test]
fn successive_budgets_reach_each_tile_once() {
    for shape in SHAPES.iter() {
        let ranges = |from: u64, to: u64| -> Vec<Vec<_>> {
            let tiles = tiles(shape, &LIMITS, from, to).into_iter();
            tiles.map(|tile| tile.ranges.iter().map(|range| (range.start, range.end)).collect()).collect()
        };
        let whole = ranges(0, 1 << 30);
        assert_eq!([ranges(0, 1 << 24), ranges(1 << 24, 1 << 30)].concat(), whole);
        assert_eq!(whole.iter().collect::<BTreeSet<_>>().len(), whole.len());
    }
}

#[test]
fn a_longer_list_of_terms_begins_with_the_shorter() {
    let (grammar, stop) = (Grammar::new(&problem(items_of(0..9, |n| n))), Stop::default());
    let [short, long] = [300, 3000].map(|count| Terms::build(&grammar, STEPS, count, &stop).unwrap());
    assert_eq!((short.len(), long.len()), (300, 3000));
    assert!(short.iter().eq(long.iter().take(300)) && long.weights.is_sorted());
}

#[test]
fn lanes_give_the_plain_values_and_faults_on_every_back_end() {
    const VALUES: [i32; 8] = [0, 1, -1, 7, -12, 65_536, i32::MIN, i32::MAX];
    let grammar = Grammar::new(&problem(items_of(-4..4, |n| n)));
    let kind = Kind { scope: uses(A) | uses(B) | INPUTS, ..STEPS };
    let terms = Terms::build(&grammar, kind, 3000, &Stop::default()).unwrap();
    let slots = |lane: usize| -> [i32; SLOTS] { std::array::from_fn(|slot| VALUES[(lane + slot * (lane / 8)) % 8]) };
    let guard = |term: &[Token]| [&[Token::Slot(B)], term, &[Token::Slot(A), Token::Select]].concat();
    for backend in Backend::available() {
        let mut circuit = Circuit::new();
        circuit.backend = backend;
        (0..SLOTS).for_each(|slot| circuit.cells[slot].0 = std::array::from_fn(|lane| slots(lane)[slot]));
        for term in terms.iter().flat_map(|term| [term.to_vec(), guard(term)]) {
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
    let (problem, engine, stop) = (problem(pairs(0..40, |x, y| x + y)), Engine::default(), Stop::default());
    let probes = Probes::choose(&examples(&problem), 2, problem.steps);
    let ground = &Ground { grammar: Grammar::new(&problem), probes, sieve: Arc::new(Sieve::uniform(1, 8)) };
    let given = [(listing("CONST 2 /"), 1), (listing("++ %"), 2)];
    let stock = Stock { engine: &engine, memory: 1 << 30, stop: &stop, given: &given };
    for shape in SHAPES.iter() {
        let budget = if matches!(shape.form, Form::Orbit { .. }) { 1_000_000_000 } else { 50_000_000 };
        let tiles = &tiles(shape, &LIMITS, 0, budget / shape.share);
        if tiles.is_empty() {
            continue;
        }
        let sweeps = stock.sweeps(&[Plot { ground, shape, tiles }]).unwrap();
        let (mut circuit, mut auditor) = (Circuit::new(), Auditor { probes: &ground.probes, helper: None, seen: 0 });
        for tile in tiles {
            (0..tile.numbers()).for_each(|number| sweeps[0].run(tile, tile.part(number), &mut circuit, &mut auditor));
        }
        assert!(auditor.seen > 0, "{shape:?}");
    }
}

#[test]
fn a_view_undoes_its_outer_loop_and_puts_it_back() {
    let (x, constant) = (|| Expr::Var(0), Expr::Const);
    let no_threes = Expr::unary(Word::IsPos, x() % constant(3));
    type Function = fn(i32) -> i32;
    fn prime_divisors(n: i32) -> impl Iterator<Item = i32> {
        (2..=n).filter(move |&p| n % p == 0 && (2..p).all(|d| p % d != 0))
    }
    let cases: [(View, Expr, Function); 9] = [
        (View::Nth, no_threes.clone(), |n| n + (n - 1) / 2),
        (View::Nearest { step: 1, skip: 1 }, no_threes.clone(), |n| n + 1 + i32::from(n % 3 == 2)),
        (View::Nearest { step: -1, skip: 0 }, no_threes, |n| n - i32::from(n % 3 == 0)),
        (View::Sum, x() * x(), |n| n * (n + 1) * (2 * n + 1) / 6),
        (View::Iterate, (x() + constant(5)) % Expr::Var(1), |n| (1..=n).fold(0, |place, k| (place + 5) % k)),
        (View::Divisors, x() % constant(4), |n| (1..=n).filter(|d| n % d == 0).map(|d| d % 4).sum()),
        (View::Factors(Word::Add), x() * Expr::Var(1), |n| prime_divisors(n).sum()),
        (View::Factors(Word::Mul), x() + Expr::Var(1), |n| prime_divisors(n).fold(n, |f, p| f / p * (p + 1))),
        (View::Triangle, x() * Expr::Var(1), |n| {
            (0..).flat_map(|row| (0..=row).map(move |column| row * column)).nth(n as usize - 1).unwrap()
        }),
    ];
    for (view, g, f) in cases {
        let whole: Vec<_> = (1..40).map(|n| Example { inputs: Routine::inputs(&[n]), output: f(n) }).collect();
        let gives = |flow: &Flow, examples: &[Example]| {
            examples
                .iter()
                .all(|example| flow.evaluate(&example.inputs[..flow.inputs], 1000) == Some(vec![example.output]))
        };
        let g = Flow::of(view.inputs(1), vec![g]);
        assert!(gives(&g, &view.examples(&whole, 1).unwrap()), "{view:?}");
        assert!(view.flows(g, &whole[0]).iter().any(|flow| gives(flow, &whole)), "{view:?}");
    }
}

#[test]
fn views_take_the_most_extreme_items() {
    let extremes = [i32::MIN, i32::MIN + 1, -1, 0, 1, i32::MAX - 1, i32::MAX];
    for f in [|n| n, |n: i32| !n, |_| i32::MAX, |_| i32::MIN] {
        let whole = extremes.map(|n| Example { inputs: Routine::inputs(&[n]), output: f(n) });
        assert_eq!(View::ALL.iter().filter_map(|view| view.examples(&whole, 1)).count(), 1);
    }
}
