//! What the unit tests share.

use forthwith_language::Listing;
use forthwith_spine::testing::{items_of, problem_of, tally_of};
use forthwith_spine::{Attempt, Cache, Engine, Findings, Options, Problem, Stop};

use crate::Synthesis;
use crate::repertoire::{Repertoire, Settings, Tools};

/// Lends the tools of a search with every part, word and constant.
pub(crate) fn with_tools<T>(work: impl FnOnce(Tools) -> T) -> T {
    with_settings(&Settings::default(), work)
}

pub(crate) fn with_settings<T>(settings: &Settings, work: impl FnOnce(Tools) -> T) -> T {
    let repertoire = &Repertoire::new(settings, &problem_of(items_of(0..2, |x| x)));
    work(Tools {
        repertoire,
        cache: &Cache::default(),
        memory: 1 << 30,
        steps: 1_000_000,
        most_bytes: usize::MAX,
        stop: &Stop::default(),
    })
}

/// Searches until the findings are good enough, which must be within so many seconds of work.
#[track_caller]
pub(crate) fn search_until(
    problem: Problem,
    options: Options,
    seconds: u64,
    is_done: impl Fn(&Findings) -> bool,
) -> Findings {
    let engine = Engine::default();
    let mut attempt = Attempt::new(problem, options, Synthesis::default());
    while !is_done(&attempt.findings) {
        assert!(attempt.spent < seconds * 1_000_000, "the work is spent");
        let stage = attempt.next_stage().expect("the search has ended");
        attempt.absorb(&stage, &tally_of(&engine, &stage));
    }
    attempt.findings
}

/// The first solution, and the parts that found it.
#[track_caller]
pub(crate) fn first_solution(problem: Problem, options: Options) -> (Listing, String) {
    let findings = search_until(problem, options, 20, |findings| findings.solution().is_some());
    (findings.solutions[0].clone(), findings.solver.unwrap_or_default())
}

pub(crate) fn without(parts: &[&str]) -> Options {
    Options::default().changed(|options| options.without = parts.iter().map(|part| part.to_string()).collect())
}
