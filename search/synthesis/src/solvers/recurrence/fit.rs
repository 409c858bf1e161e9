//! Finds the recurrences that some terms obey, by linear algebra on each shape of recurrence in turn.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use forthwith_spine::Stop;
use forthwith_spine::evidence::MOST_SUSPECTS;
use forthwith_spine::integers::bit_length;

use super::rule::{Part, Polynomial, Rule, Terms};
use crate::linear::{Lattice, Relations, Residue, WRAP};

/// With a counter and room to add them up, more terms than this do not fit on the stack.
const MAX_ORDER: usize = 12;
/// Beyond this order, the factors of terms are constants.
const MAX_VARYING_ORDER: usize = 4;
/// A rule may skip to every so many terms.
const MAX_STRIDE: usize = 6;
/// With more unknowns, the search for an unknown modulus overflows.
const MOST_FOR_ANY_MODULUS: usize = 4;
const MAX_DEGREE: usize = 3;
const MAX_PERIOD: i64 = 4;
/// The most terms at the start that may disobey.
pub(super) const MAX_EXCEPTIONS: usize = 2;
const MAX_EQUATIONS: usize = 40;
/// Terms from this size up may have wrapped.
const HUGE: u32 = 1 << 27;
/// Wrong items are looked for only among this many terms or more.
const LEAST_TERMS_FOR_SUSPECTS: usize = 16;

/// Where terms have any size: the highest order and degree of the shapes that [`SHAPES`] lacks.
const MAX_EXACT_ORDER: usize = 8;
const MAX_EXACT_DEGREE: usize = 8;
const MAX_EXACT_EQUATIONS: usize = 64;
const MOST_TO_TAILOR: usize = 9;

/// Terms of any size, modulo a prime.
pub(super) type Residues = BTreeMap<i64, Residue>;

/// A rule, with the terms that it starts from and all that it gives up to the last item.
pub(super) struct Fit {
    pub rule: Rule,
    pub terms: Terms,
    /// The given terms that differ from those, after the first of those.
    pub wrong: usize,
    /// Roughly the bits of its coefficients and first terms.
    size: u32,
    /// How many of those are not zero. The divisor's last coefficient only sets the scale, so it stands for a spare term.
    choices: usize,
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

/// Fewest unknowns first.
static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let mut shapes: Vec<Shape> = Shape::varying().chain(Shape::constant()).collect();
    shapes.sort_by_key(|shape| shape.unknowns.len());
    shapes
});

/// Large terms pin down many more coefficients.
static EXACT_SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let mut shapes: Vec<Shape> = Shape::varying().chain(Shape::constant()).chain(Shape::large()).collect();
    shapes.sort_by_key(|shape| shape.unknowns.len());
    shapes
});

impl Shape {
    fn large() -> impl Iterator<Item = Shape> {
        let sizes = (1..=MAX_EXACT_ORDER).flat_map(|order| (0..=MAX_EXACT_DEGREE).map(move |degree| (order, degree)));
        let sizes = sizes.filter(|&(order, degree)| order > MAX_VARYING_ORDER || degree > MAX_DEGREE);
        sizes.flat_map(|(order, degree)| {
            [0, degree + 1].map(|added| {
                let products = (0..=degree).flat_map(|degree| (1..=order).map(move |lag| (lag, degree)));
                let parts = products.chain((0..added).map(|degree| (0, degree)));
                let unknowns = parts.map(|(lag, degree)| Unknown { lag, class: None, degree }).collect();
                Shape { order, period: 1, unknowns }
            })
        })
    }

    fn varying() -> impl Iterator<Item = Shape> {
        // The period, and whether it reaches the factors of terms or only what is added.
        let periods = (2..=MAX_PERIOD).flat_map(|period| [(period, false), (period, true)]);
        let sizes = (1..=MAX_VARYING_ORDER).flat_map(|order| (0..=MAX_DEGREE).map(move |degree| (order, degree)));
        let choices =
            sizes.flat_map(move |size| [(1, false)].into_iter().chain(periods.clone()).map(move |p| (size, p)));
        choices.flat_map(|((order, degree), (period, everywhere))| {
            (usize::from(period > 1 && !everywhere)..=MAX_DEGREE + 1).map(move |added| {
                let products = (0..=degree).flat_map(|degree| (1..=order).map(move |lag| (lag, degree)));
                let mut unknowns = Vec::new();
                for (lag, degree) in products.chain((0..added).map(|degree| (0, degree))) {
                    let classes = (1..period).filter(|_| everywhere || lag == 0 && degree < 2).map(Some);
                    unknowns.extend([None].into_iter().chain(classes).map(|class| Unknown { lag, class, degree }));
                }
                Shape { order, period, unknowns }
            })
        })
    }

    /// The long ones, and those that skip terms.
    fn constant() -> impl Iterator<Item = Shape> {
        let orders = |stride: usize| (stride.max(2)..=MAX_ORDER).step_by(stride).map(move |order| (stride, order));
        let sizes =
            (1..=MAX_STRIDE).flat_map(orders).filter(|&(stride, order)| stride > 1 || order > MAX_VARYING_ORDER);
        sizes.flat_map(|(stride, order)| {
            (0..=2).map(move |added| {
                let lags = (stride..=order).step_by(stride).map(|lag| Unknown { lag, class: None, degree: 0 });
                let unknowns = lags.chain((0..added).map(|degree| Unknown { lag: 0, class: None, degree })).collect();
                Shape { order, period: 1, unknowns }
            })
        })
    }

    /// What an unknown is multiplied by in the equation for `n`.
    fn entry(&self, unknown: Unknown, terms: &Terms, n: i64) -> i128 {
        let term = if unknown.lag == 0 { 1 } else { terms[&(n - unknown.lag as i64)] };
        let counts = unknown.class.is_none_or(|class| n.rem_euclid(self.period) == class);
        i128::from(counts) * i128::from(term) * i128::from(n).pow(unknown.degree as u32)
    }

    /// The rule with the lowest divisor that solves the equations for these indices exactly.
    fn solve(&self, terms: &Residues, indices: &[i64]) -> Option<Rule> {
        let entry = |Unknown { lag, class, degree }: Unknown, n: i64| {
            let counts = class.is_none_or(|class| n.rem_euclid(self.period) == class);
            let term = if lag == 0 { Residue::ONE } else { terms[&(n - lag as i64)] };
            if counts { times_power(term, n, degree) } else { Residue::ZERO }
        };
        let mut relations = Relations::default();
        for &unknown in &self.unknowns {
            relations.push(indices.iter().map(|&n| entry(unknown, n)));
        }
        let highest = self.unknowns.iter().map(|unknown| unknown.degree).max()?;
        let column = |degree| indices.iter().map(move |&n| times_power(terms[&n], n, degree));
        let weights = (0..=highest).find_map(|degree| relations.push(column(degree)))?;
        let (parts, divisor) = weights.split_at(self.unknowns.len());
        self.rule(parts.iter().map(|weight| -weight), divisor.to_vec())
    }

    /// The rule that holds modulo a number. With zero for that, it is the greatest above `least` that gives a rule.
    fn solve_modulo(&self, terms: &Terms, indices: &[i64], modulus: i128, least: i128) -> Option<Rule> {
        let column = |&unknown: &Unknown| Vec::from_iter(indices.iter().map(|&n| self.entry(unknown, terms, n) as i32));
        let columns: Vec<Vec<i32>> = self.unknowns.iter().map(column).collect();
        let columns: Vec<&[i32]> = columns.iter().map(Vec::as_slice).collect();
        let target: Vec<i32> = indices.iter().map(|n| terms[n]).collect();
        let modulus = match modulus {
            0 => Some(Lattice::of(&columns, &target, 0, least)?.modulus())
                .filter(|found| (1..WRAP / 2).contains(found))?,
            known => known,
        };
        let weights = Lattice::of(&columns, &target, modulus, modulus - 1)?.weights()?.into_iter();
        if modulus == WRAP {
            return self.rule(weights, vec![1]);
        }
        let rule = self.rule(weights.map(|weight| weight.rem_euclid(modulus as i64)), vec![1])?;
        Some(Rule { modulus: Some(modulus as i32), ..rule })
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

fn times_power(factor: Residue, base: i64, exponent: usize) -> Residue {
    (0..exponent).fold(factor, |product, _| product * Residue::of(base))
}

/// The rules that the terms obey modulo the prime, those with the fewest unknowns first.
pub(super) fn exact_rules<'a>(
    terms: &'a Residues,
    unknowns: RangeInclusive<usize>,
    stop: &'a Stop,
) -> impl Iterator<Item = Rule> + 'a {
    let shapes = EXACT_SHAPES.iter().filter(move |shape| unknowns.contains(&shape.unknowns.len()));
    shapes.take_while(|_| !stop.is_set()).filter_map(|shape| {
        let all = with_earlier_terms(terms, shape.order, MAX_EXACT_EQUATIONS);
        let divisor = shape.unknowns.iter().map(|unknown| unknown.degree).max()?;
        let spare = all.len().checked_sub(shape.unknowns.len() + 1)?.saturating_sub(divisor);
        (0..=spare.min(MAX_EXCEPTIONS)).rev().find_map(|exceptions| shape.solve(terms, &all[exceptions..]))
    })
}

/// The first indices that have so many terms before them.
fn with_earlier_terms<T>(terms: &BTreeMap<i64, T>, order: usize, most: usize) -> Vec<i64> {
    let has_window = |n: &i64| (1..=order as i64).all(|lag| terms.contains_key(&(n - lag)));
    terms.keys().copied().filter(has_window).take(most).collect()
}

/// A rule that was found elsewhere, if it is small enough to have a program made for it, and gives the terms.
pub(super) fn of_rule(rule: Rule, given: &Terms) -> Option<Fit> {
    let longest = rule.parts.iter().map(|part| part.factor.len()).fold(rule.divisor.len(), usize::max);
    (longest * (rule.order() + 1) <= MOST_TO_TAILOR && longest <= MAX_DEGREE + 1).then_some(())?;
    let indices = with_earlier_terms(given, rule.order(), MAX_EQUATIONS);
    unroll(rule, given, &indices).filter(|fit| fit.wrong == 0)
}

/// The recurrences that the terms obey, the simplest first. With `suspicious`, they are fitted to parts of the terms,
/// so that they survive a wrong one.
pub(super) fn fits(given: &Terms, unknowns: RangeInclusive<usize>, suspicious: bool, stop: &Stop) -> Vec<Fit> {
    let wraps = given.values().any(|term| term.unsigned_abs() >= HUGE);
    // Terms that rise throughout, or that are negative, are no remainders.
    let may_be_remainders = !given.values().is_sorted() && given.values().all(|&term| term >= 0);
    let largest = given.values().copied().max().map_or(0, i128::from);
    let suspects = if suspicious && given.len() >= LEAST_TERMS_FOR_SUSPECTS { MOST_SUSPECTS } else { 0 };
    let residues = given.iter().map(|(&n, &term)| (n, Residue::of(term))).collect();
    let mut fits = Vec::<Fit>::new();
    let shapes = SHAPES.iter().filter(|shape| unknowns.contains(&shape.unknowns.len()));
    for shape in shapes.take_while(|_| !stop.is_set()) {
        let count = shape.unknowns.len();
        let all = with_earlier_terms(given, shape.order, MAX_EQUATIONS);
        let choices = match all.len().checked_sub(count) {
            None => continue,
            Some(_) if suspicious => all.windows(count + 2).step_by(all.len().div_ceil(6)).collect(),
            // The first terms may be exceptions, so they are left out where they can be spared.
            Some(spare) => vec![&all[spare.saturating_sub(1).min(MAX_EXCEPTIONS)..]],
        };
        let is_plain = shape.period == 1 && shape.unknowns.iter().all(|unknown| unknown.degree == 0);
        let is_modular = may_be_remainders && is_plain && !suspicious;
        let moduli = [(WRAP, wraps), (largest + 1, is_modular), (0, is_modular && count <= MOST_FOR_ANY_MODULUS)];
        for indices in choices {
            let modular = moduli.iter().filter(|modulus| modulus.1);
            let modular = modular.filter_map(|&(modulus, _)| shape.solve_modulo(given, indices, modulus, largest));
            for rule in shape.solve(&residues, indices).into_iter().chain(modular) {
                if fits.iter().all(|fit| fit.rule != rule) {
                    let is_sound = |fit: &Fit| fit.wrong <= suspects && fit.choices + 2 * fit.wrong <= given.len();
                    fits.extend(unroll(rule, given, &all).filter(is_sound));
                }
            }
        }
    }
    fits.sort_by_key(|fit| (fit.wrong, fit.size));
    fits
}

/// Runs a rule from the earliest given terms that it works from. `indices` are those that have earlier terms.
fn unroll(rule: Rule, given: &Terms, indices: &[i64]) -> Option<Fit> {
    let last = *given.last_key_value()?.0;
    let run = |&n: &i64| {
        let mut terms: Terms = given.range(n - rule.order() as i64..n).map(|(&n, &term)| (n, term)).collect();
        let is_wrong = |&(&n, term): &(&i64, &i32)| {
            rule.extend_forward(&mut terms, n);
            terms.get(&n) != Some(term)
        };
        (given.range(n..).filter(is_wrong).take(MOST_SUSPECTS + 1).count(), n, terms)
    };
    let (wrong, first, terms) = indices.iter().take(MAX_EXCEPTIONS + 1).map(run).min()?;
    let coefficients = rule.parts.iter().flat_map(|part| &part.factor).chain(&rule.divisor).copied();
    let initial = given.range(..first).map(|(_, &term)| i64::from(term));
    let choices: Vec<i64> = coefficients.chain(initial).chain(rule.modulus.map(i64::from)).collect();
    let size = choices.iter().map(|&choice| 2 + bit_length(choice)).sum();
    let choices = choices.iter().filter(|&&choice| choice != 0).count();
    terms.contains_key(&last).then_some(Fit { rule, terms, wrong, size, choices })
}
