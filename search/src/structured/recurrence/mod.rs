//! Sequences that obey a linear recurrence, whose coefficients are constants, polynomials, or periodic.

mod choose;
mod fit;
mod forms;
mod formula;
mod rule;
#[cfg(test)]
mod tests;
mod wrapping;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::engine::Runner;
use crate::problem::Problem;
use crate::stage::{Numbered, Space};
use crate::{Engine, Stage, Stop, Tally};
use rule::Terms;

const LEAST_TERMS: usize = 5;
/// The bounds on the indices, and on their spread, keep exact arithmetic within 128 bits and every run short.
const MAX_INDEX: i64 = 1 << 16;
const MAX_SPREAD: i64 = 2_000;
/// The most unknown coefficients in the quick search and in the wide one.
const UNKNOWNS: [usize; 2] = [6, 12];
/// How many of the simplest recurrences are compiled.
const RULES: usize = 2;

/// A space of one number: all shapes of recurrence up to a size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    let term = |item: &forthwith_forth::Item| match (&item.inputs[..], &item.outputs[..]) {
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

    fn prepare(&self, _: &Stage, _: &Engine, _: &Stop) -> Option<Box<dyn Runner>> {
        Some(Box::new(self.clone()))
    }
}

impl Runner for Recurrences {
    fn run(&self, stage: &Stage, _: Range<u64>, stop: &Stop) -> Option<Tally> {
        let (given, mut tally) = (terms(&stage.problem).unwrap_or_default(), Tally::default());
        let fits = fit::fits(&given, UNKNOWNS[usize::from(self.wide)], self.wide, stop);
        let programs = fits.iter().filter_map(|fit| choose::shortest(fit, &given, &stage.problem.vocabulary, stop));
        let top = programs
            .take(RULES)
            .map(|program| stage.measure(program))
            .filter(|partial| partial.merit >= stage.floor)
            .collect();
        stage.merge(&mut tally, Tally { top, ..Tally::default() });
        if stage.stops_at_solution && tally.top.first().is_some_and(|best| stage.is_solution(best)) {
            tally.top.truncate(1);
            tally = Tally::solved(0, tally.top, stage.top);
        }
        (!stop.is_set()).then_some(tally)
    }
}
