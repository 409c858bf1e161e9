//! `effort`, `without` and `solver`.

use std::time::Duration;

use forthwith_language::{Item, Task};

use crate::testing::{items_of, listing, solve};
use crate::{Budget, Ending, Engine, Options, Report, Search, Stop, Strategy, Tally};

/// No short program passes more than a few of these.
fn noise() -> Vec<Item> {
    items_of(0..30, |x| (x + 77).wrapping_mul(0x2545_f491).rotate_left(x as u32).wrapping_mul(7919) >> 12)
}

fn search(items: Vec<Item>, options: Options) -> Result<Search, String> {
    Search::new(Task { name: "F".into(), comment: String::new(), items }, options).map_err(|error| error.to_string())
}

fn with_effort(strategy: Strategy, seconds: f64) -> Options {
    let mut options = Options::default();
    options.strategy = strategy;
    options.effort = Some(seconds);
    options.evolution.full_length = Some(3);
    options
}

/// Solves as three workers would, who finish in the reverse of their order.
fn solve_in_thirds(items: Vec<Item>, options: Options) -> Report {
    let mut search = search(items, options).unwrap();
    let engine = Engine::default();
    let stop = Stop::default();
    while let Some(stage) = search.stage().cloned() {
        let prepared = engine.prepare(stage.clone(), &stop).unwrap();
        let mut merged = Tally::default();
        for third in (0..3).rev() {
            let range = stage.size() * third / 3..stage.size() * (third + 1) / 3;
            stage.merge(&mut merged, prepared.run(range, &stop).unwrap());
        }
        search.advance(&merged);
    }
    search.report(&Tally::default(), Ending::Finished)
}

#[test]
fn every_strategy_ends_at_its_effort_however_its_stages_are_shared() {
    use Strategy::*;
    for strategy in [Auto, Full, Structured, Random, Markov, Base, Words, Genes, Split] {
        let report = solve(noise(), with_effort(strategy, 0.08));
        assert!((0.02..0.081).contains(&report.effort), "{strategy:?} spent {}", report.effort);
        assert_eq!(report.status, "unsolved");
        assert_eq!(report, solve_in_thirds(noise(), with_effort(strategy, 0.08)));
    }
}

#[test]
fn a_length_that_is_cut_short_is_not_said_to_be_searched() {
    let whole = solve(noise(), with_effort(Strategy::Full, 60.0).changed(|options| options.max_len = Some(5)));
    let cut = solve(noise(), with_effort(Strategy::Full, whole.effort * 0.9));
    assert_eq!((whole.searched_below, cut.searched_below), (6, 5));
    assert_eq!(cut.lengths, whole.lengths[..4]);
}

#[test]
fn the_effort_that_a_report_states_finds_its_answer_again() {
    let items = || items_of(-9..30, |x| (x * x + 3) * x);
    let free = solve(items(), Options::default().changed(|options| options.strategy = Strategy::Full));
    assert_eq!(solve(items(), with_effort(Strategy::Full, free.effort + 1e-4)).program, free.program);
    assert_eq!(solve(items(), with_effort(Strategy::Full, free.effort / 2.0)).status, "unsolved");
}

#[test]
fn an_effort_that_cannot_be_kept_is_refused() {
    for seconds in [0.0, -1.0, f64::NAN, 1e30] {
        assert!(search(noise(), with_effort(Strategy::Auto, seconds)).unwrap_err().contains("--effort"));
    }
    let mut timed = with_effort(Strategy::Base, 1.0);
    timed.evolution.budget = Some(Budget::Time(Duration::from_secs(1)));
    assert!(search(noise(), timed).unwrap_err().contains("--budget"));
}

#[test]
fn the_solver_is_named_and_a_part_can_be_switched_off() {
    let without = |part: &str| Options::default().changed(|options| options.without = vec![part.into()]);
    let squares = || items_of(0..20, |x| x * x);
    assert_eq!(solve(squares(), Options::default()).solver.as_deref(), Some("full"));
    let report = solve(squares(), without("full"));
    assert!(report.solver.is_some_and(|solver| solver != "full") && !report.shortest);
    assert!(search(squares(), without("ful")).unwrap_err().contains("`ful`"));

    let large = solve(items_of(0..3000, |x| x * x), Options::default());
    assert_eq!(large.solver.as_deref(), Some("full"));
    let given = solve(squares(), Options::default().changed(|options| options.start = Some(listing("DUP *"))));
    assert_eq!(given.solver, None);
}
