//! Sequences that obey a linear recurrence, whose coefficients are constants, polynomials, or periodic.
//!
//! `fit` finds a `rule`, `forms` states it as many loops, and `choose` keeps the shortest that is right for longest.

mod choose;
mod fit;
mod forms;
mod formula;
mod rule;
#[cfg(test)]
mod tests;
mod wrapping;

use std::ops::Range;
use std::sync::Arc;

use forthwith_forth::{Item, Program};
use serde::{Deserialize, Serialize};

use crate::engine::Runner;
use crate::problem::Problem;
use crate::stage::{Numbered, Space};
use crate::tally::keep_best;
use crate::{Engine, Stage, Stop, Tally};
use rule::Terms;

const LEAST_TERMS: usize = 5;
/// The bounds on the indices, and on their spread, keep exact arithmetic within 128 bits and every run short.
const MAX_INDEX: i64 = 1 << 16;
const MAX_SPREAD: i64 = 2_000;
/// The most unknown coefficients in the quick search and in the wide one.
const UNKNOWNS: [usize; 2] = [6, 12];
/// How many of the simplest recurrences are considered.
const RULES: usize = 4;
const CACHED_BYTES: u64 = 1 << 10;

/// A space of one number: all shapes of recurrence up to a size.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub(crate) struct Recurrences {
    /// Whether to try more unknowns, and to allow for wrong items.
    wide: bool,
}

impl Recurrences {
    /// The space for a round of the structured search, if it has one, and its work in microseconds. The first
    /// round is left to closed forms, which are shorter where they exist.
    pub(super) fn space(round: u8, problem: &Problem) -> Option<(Space, u64)> {
        let (wide, micros) = match round {
            1 => (false, 3_000),
            3 => (true, 40_000),
            _ => return None,
        };
        terms(problem).map(|_| (Space::Recurrences(Recurrences { wide }), micros))
    }
}

/// The items as terms, if they are those of a sequence.
fn terms(problem: &Problem) -> Option<Terms> {
    let term = |item: &Item| match (&item.inputs[..], &item.outputs[..]) {
        (&[n], &[term]) => Some((i64::from(n), term)),
        _ => None,
    };
    let mut terms: Terms = problem.items.iter().map(term).collect::<Option<_>>()?;
    let first = *terms.first_key_value()?.0;
    terms.retain(|&n, _| n <= first + MAX_SPREAD);
    let neighbours = terms.keys().filter(|&n| terms.contains_key(&(n - 1))).count();
    (first.abs() <= MAX_INDEX && neighbours + 1 >= LEAST_TERMS).then_some(terms)
}

impl Numbered for Recurrences {
    fn size(&self, _: &Problem) -> u64 {
        1
    }

    fn title(&self) -> String {
        format!("recurrences with up to {} unknowns", UNKNOWNS[usize::from(self.wide)])
    }

    fn validate(&self, _: &Problem) -> Result<(), String> {
        Ok(())
    }

    /// The work is done here, where the cache keeps it for a plan that asks again.
    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>> {
        let search = || Some(self.programs(&stage.problem, stop)).filter(|_| !stop.is_set());
        let programs = engine.cache.get_or_build((self, &stage.problem), CACHED_BYTES, stage.memory, search)?;
        Some(Box::new(Programs(programs)))
    }
}

impl Recurrences {
    /// A program for the simplest recurrence, and for the next that needs no division, which can be shorter.
    fn programs(&self, problem: &Problem, stop: &Stop) -> Vec<Program> {
        let (given, mut programs) = (terms(problem).unwrap_or_default(), Vec::new());
        for fit in fit::fits(&given, UNKNOWNS[usize::from(self.wide)], self.wide, stop).iter().take(RULES) {
            if programs.len() < 2 - usize::from(fit.rule.divides()) {
                programs.extend(choose::shortest(fit, &given, &problem.vocabulary, stop));
            }
        }
        programs
    }
}

struct Programs(Arc<Vec<Program>>);

impl Runner for Programs {
    fn run(&self, stage: &Stage, _: Range<u64>, _: &Stop) -> Option<Tally> {
        let measured = self.0.iter().map(|program| stage.measure(program.clone()));
        let mut top: Vec<_> = measured.filter(|partial| partial.merit >= stage.floor).collect();
        if stage.stops_at_solution && top.iter().any(|partial| stage.is_solution(partial)) {
            top.retain(|partial| stage.is_solution(partial));
            return Some(Tally::solved(0, top, stage.top));
        }
        keep_best(&mut top, stage.top);
        Some(Tally { top, ..Tally::default() })
    }
}
