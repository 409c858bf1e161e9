//! Finds the recurrences that some terms obey, by linear algebra on each shape of recurrence in turn.

use super::rule::{Part, Polynomial, Rule, Terms};
use super::wrapping::solve_wrapping;
use crate::Stop;
use crate::doubt::MOST_SUSPECTS;
use crate::evidence::evidence;
use crate::integers::bit_length;
use crate::structured::linear::{Relations, Residue};

/// With a counter, more terms than this are not within reach on the stack.
const MAX_ORDER: usize = 4;
const MAX_DEGREE: usize = 3;
const MAX_PERIOD: i64 = 4;
/// The most terms at the start that may disobey.
pub(super) const MAX_EXCEPTIONS: usize = 2;
const MAX_EQUATIONS: usize = 40;
/// Terms from this size up may have wrapped.
const HUGE: u32 = 1 << 27;
/// What the choice of a shape costs, with a margin against chance.
const SHAPE_BITS: u32 = 12;
/// Wrong items are looked for only among this many terms or more.
const LEAST_TERMS_FOR_SUSPECTS: usize = 16;

/// A rule, with the terms that it starts from and all that it gives up to the last item.
pub(super) struct Fit {
    pub rule: Rule,
    pub terms: Terms,
    /// The given terms that differ from those, after the first of those.
    pub wrong: usize,
    bits: u32,
}

/// One unknown coefficient: that of `n^degree` in a part.
#[derive(Clone, Copy)]
struct Unknown {
    lag: usize,
    class: Option<i64>,
    degree: usize,
}

struct Shape {
    order: usize,
    period: i64,
    unknowns: Vec<Unknown>,
}

impl Shape {
    fn all(most_unknowns: usize) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for (order, degree) in (1..=MAX_ORDER).flat_map(|order| (0..=MAX_DEGREE).map(move |degree| (order, degree))) {
            // The period, and whether it reaches the factors of terms or only what is added.
            let periods = (2..=MAX_PERIOD).flat_map(|period| [(period, false), (period, true)]);
            for (period, everywhere) in [(1, false)].into_iter().chain(periods) {
                for added in usize::from(period > 1 && !everywhere)..=MAX_DEGREE + 1 {
                    let products = (0..=degree).flat_map(|degree| (1..=order).map(move |lag| (lag, degree)));
                    let mut unknowns = Vec::new();
                    for (lag, degree) in products.chain((0..added).map(|degree| (0, degree))) {
                        let classes = (1..period).filter(|_| everywhere || lag == 0 && degree < 2).map(Some);
                        unknowns.extend([None].into_iter().chain(classes).map(|class| Unknown { lag, class, degree }));
                    }
                    shapes.extend((unknowns.len() <= most_unknowns).then_some(Shape { order, period, unknowns }));
                }
            }
        }
        shapes.sort_by_key(|shape| shape.unknowns.len());
        shapes
    }

    /// What an unknown is multiplied by in the equation for `n`.
    fn entry(&self, unknown: Unknown, terms: &Terms, n: i64) -> i128 {
        let term = if unknown.lag == 0 { 1 } else { terms[&(n - unknown.lag as i64)] };
        let counts = unknown.class.is_none_or(|class| n.rem_euclid(self.period) == class);
        i128::from(counts) * i128::from(term) * i128::from(n).pow(unknown.degree as u32)
    }

    /// The rule with the lowest divisor that solves the equations for these indices exactly.
    fn solve(&self, terms: &Terms, indices: &[i64]) -> Option<Rule> {
        let mut relations = Relations::default();
        for &unknown in &self.unknowns {
            relations.push(indices.iter().map(|&n| Residue::of(self.entry(unknown, terms, n))));
        }
        let highest = self.unknowns.iter().map(|unknown| unknown.degree as u32).max()?;
        let column =
            |degree| indices.iter().map(move |&n| Residue::of(i128::from(terms[&n]) * i128::from(n).pow(degree)));
        let weights = (0..=highest).find_map(|degree| relations.push(column(degree)))?;
        let (parts, divisor) = weights.split_at(self.unknowns.len());
        self.rule(parts.iter().map(|weight| -weight), divisor.to_vec())
    }

    fn solve_wrapping(&self, terms: &Terms, indices: &[i64]) -> Option<Rule> {
        let row = |&n: &i64| {
            self.unknowns.iter().map(|&unknown| self.entry(unknown, terms, n) as i32).chain([terms[&n]]).collect()
        };
        self.rule(solve_wrapping(indices.iter().map(row).collect())?.into_iter().map(i64::from), vec![1])
    }

    fn rule(&self, coefficients: impl Iterator<Item = i64>, divisor: Polynomial) -> Option<Rule> {
        let mut parts: Vec<Part> = Vec::new();
        for (&Unknown { lag, class, degree }, coefficient) in
            self.unknowns.iter().zip(coefficients).filter(|pair| pair.1 != 0)
        {
            let index = parts.iter().position(|part| (part.lag, part.class) == (lag, class)).unwrap_or_else(|| {
                parts.push(Part { factor: Vec::new(), lag, class });
                parts.len() - 1
            });
            parts[index].factor.resize(degree, 0);
            parts[index].factor.push(coefficient);
        }
        parts.sort_by_key(|part| (part.lag, part.class));
        Some(Rule { divisor, parts, period: self.period, modulus: None }).filter(|rule| rule.order() == self.order)
    }
}

/// The recurrences that the terms are evidence enough for, the simplest first. With `suspicious`, some of them are
/// fitted to a part of the terms, so that they survive a wrong one.
pub(super) fn fits(given: &Terms, most_unknowns: usize, suspicious: bool, stop: &Stop) -> Vec<Fit> {
    let (mut fits, evidence) = (Vec::<Fit>::new(), evidence(&Vec::from_iter(given.values().copied()), true));
    let wraps = given.values().any(|term| term.unsigned_abs() >= HUGE);
    let suspects = if suspicious && given.len() >= LEAST_TERMS_FOR_SUSPECTS { MOST_SUSPECTS } else { 0 };
    for shape in Shape::all(most_unknowns).into_iter().take_while(|_| !stop.is_set()) {
        let has_window = |n: &i64| (1..=shape.order as i64).all(|lag| given.contains_key(&(n - lag)));
        let all: Vec<i64> = given.keys().copied().filter(has_window).take(MAX_EQUATIONS).collect();
        let mut choices: Vec<&[i64]> = (0..=MAX_EXCEPTIONS).filter_map(|skipped| all.get(skipped..)).collect();
        // A modulus shows only after the first terms.
        choices.extend(all.get(..shape.unknowns.len()).filter(|_| !given.values().is_sorted()));
        if suspects > 0 {
            choices.extend(all.windows(shape.unknowns.len() + 2).step_by(all.len().div_ceil(6).max(1)));
        }
        for indices in choices.into_iter().filter(|indices| indices.len() >= shape.unknowns.len()) {
            let wrapped = wraps.then(|| shape.solve_wrapping(given, indices)).flatten();
            for rule in shape.solve(given, indices).into_iter().chain(wrapped) {
                let rule = rule.with_modulus(given, &all);
                if fits.iter().all(|fit| fit.rule != rule) {
                    fits.extend(unroll(rule, given, &all).filter(|fit| fit.wrong <= suspects && fit.bits <= evidence));
                }
            }
        }
    }
    fits.sort_by_key(|fit| (fit.wrong, fit.bits));
    fits
}

/// Runs a rule from the earliest given terms that it works from. `indices` are those that have earlier terms.
fn unroll(rule: Rule, given: &Terms, indices: &[i64]) -> Option<Fit> {
    let last = *given.last_key_value()?.0;
    let run = |&n: &i64| {
        let mut terms: Terms = given.range(n - rule.order() as i64..n).map(|(&n, &term)| (n, term)).collect();
        rule.extend_forward(&mut terms, last);
        (given.range(n..).filter(|(n, term)| terms.get(n) != Some(term)).count(), n, terms)
    };
    let (wrong, first, terms) = indices.iter().take(MAX_EXCEPTIONS + 1).map(run).min()?;
    let coefficients = rule.parts.iter().flat_map(|part| &part.factor).chain(&rule.divisor).copied();
    let initial = given.range(..first).map(|(_, &term)| i64::from(term));
    let choices: Vec<i64> = coefficients.chain(initial).chain(rule.modulus.map(i64::from)).collect();
    // The divisor's last coefficient only sets the scale.
    let is_determined = choices.iter().filter(|&&choice| choice != 0).count() + 2 * wrong <= given.len();
    let bits = SHAPE_BITS * (1 + wrong as u32) + choices.iter().map(|&choice| bits(choice)).sum::<u32>();
    (is_determined && terms.contains_key(&last)).then_some(Fit { rule, terms, wrong, bits })
}

/// The length of a number in a code that favours small ones.
fn bits(number: i64) -> u32 {
    let length = bit_length(number);
    2 + length + length.checked_ilog2().unwrap_or(0)
}
