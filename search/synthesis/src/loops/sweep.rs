//! Tries some candidates of a tile on the probes, and shows a screen those that the sieve admits.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Simd;
use forthwith_vector::{BLOCK, Backend, Lanes, with_lanes};

use super::circuit::Circuit;
use super::folds::{Folds, Record};
use super::orbits::{self, Orbit, Starts};
use super::routine::Helper;
use super::screen::{Filter, Screen};
use super::shapes::{Form, Pattern, Shape, fill};
use super::stock::Ground;
use super::term::{Term, Token};
use super::terms::Terms;
use super::tiles::{ENDINGS, FIRST_HOLE, HELPERS, STARTS, Tile, first_test_axis};

const MOST_HOLES: usize = 4;

/// The starts of a shape's form.
#[derive(Clone)]
pub(super) enum Beginnings {
    Folds(Arc<Folds>),
    Orbits(Arc<Starts>),
}

/// A shape with its lists, for one goal.
pub(super) struct Sweep<'g> {
    pub shape: &'static Shape,
    pub ground: &'g Ground,
    pub helpers: Vec<Helper>,
    pub beginnings: Beginnings,
    pub holes: Vec<Arc<Terms>>,
}

/// One candidate of a tile.
struct Choice<'a> {
    ranks: [usize; FIRST_HOLE + MOST_HOLES],
    helper: Option<&'a Helper>,
    holes: [&'a [Token]; MOST_HOLES],
}

impl Sweep<'_> {
    pub fn run<'a>(&'a self, tile: &Tile, candidates: Range<u64>, screen: &mut dyn Screen<'a>) {
        let choices = &mut candidates.filter_map(|candidate| self.choose(tile, candidate));
        let sieve = &self.ground.sieve;
        let endings = if tile.ranges[ENDINGS].start == 0 { sieve.first } else { !sieve.first };
        let filter = &mut Filter { sieve, endings, screen };
        let circuit = &mut Circuit::new();
        let backend = Backend::default();
        match (self.shape.form, &self.beginnings) {
            (Form::Fold { updates, .. }, Beginnings::Folds(folds)) => {
                with_lanes!(backend, BLOCK, |lanes| self.fold(lanes, (folds, updates), choices, circuit, filter));
            }
            (Form::Orbit { steps, test, order }, Beginnings::Orbits(starts)) => {
                let form = (Orbit::new(starts, order), steps, test);
                with_lanes!(backend, orbits::WIDTH, |lanes| self.orbit(lanes, form, choices, circuit, filter));
            }
            _ => unreachable!("the beginnings are those of the form"),
        }
    }

    /// `None` where a list is shorter than its axis.
    fn choose(&self, tile: &Tile, candidate: u64) -> Option<Choice<'_>> {
        let mut choice = Choice { ranks: [0; _], helper: None, holes: [&[]; _] };
        tile.ranks(candidate, &mut choice.ranks);
        if self.shape.helpers.is_some() {
            choice.helper = Some(self.helpers.get(choice.ranks[HELPERS])?);
        }
        for ((hole, list), &rank) in choice.holes.iter_mut().zip(&self.holes).zip(&choice.ranks[FIRST_HOLE..]) {
            *hole = list.get(rank)?;
        }
        Some(choice)
    }

    #[inline(always)]
    fn fold<'a, S: Simd>(
        &'a self,
        lanes: Lanes<S>,
        (folds, patterns): (&Folds, &[Pattern]),
        choices: &mut impl Iterator<Item = Choice<'a>>,
        circuit: &mut Circuit<'a>,
        filter: &mut Filter<'_, 'a>,
    ) {
        let mut updates = vec![Term::new(); patterns.len()];
        let mut record = Record::EMPTY;
        for choice in choices {
            choice.introduce_helper(circuit, filter.screen);
            choice.fill(patterns, &mut updates);
            folds.run(lanes, (circuit, &mut record), (choice.ranks[STARTS], &updates), filter);
        }
    }

    #[inline(always)]
    fn orbit<'a, S: Simd>(
        &'a self,
        lanes: Lanes<S>,
        (mut orbit, patterns, test_pattern): (Orbit<'a>, &[Pattern], Pattern),
        choices: &mut impl Iterator<Item = Choice<'a>>,
        tester: &mut Circuit<'a>,
        filter: &mut Filter<'_, 'a>,
    ) {
        let mut steps = vec![Term::new(); patterns.len()];
        let mut test = Term::new();
        let outer = first_test_axis(self.shape);
        let mut current = [usize::MAX; FIRST_HOLE + MOST_HOLES];
        let mut begun = false;
        let probes = &self.ground.probes;
        probes.load(&mut tester.cells[..], |lane| lane % probes.telling);
        for choice in choices {
            if choice.ranks.iter().zip(&current).take(outer).any(|(rank, current)| rank != current) {
                choice.introduce_helper(tester, filter.screen);
                choice.introduce_helper(orbit.stepper(), filter.screen);
                choice.fill(patterns, &mut steps);
                (current, begun) = (choice.ranks, orbit.begin(lanes, choice.ranks[STARTS], &steps, filter));
            }
            if begun {
                fill(test_pattern, &choice.holes, &mut test);
                orbit.stop(lanes, tester, (&steps, &test), filter);
            }
        }
    }
}

impl<'a> Choice<'a> {
    fn introduce_helper(&self, circuit: &mut Circuit<'a>, screen: &mut dyn Screen<'a>) {
        if let Some(helper) = self.helper {
            circuit.set_helper(helper);
            screen.set_helper(helper);
        }
    }

    fn fill(&self, patterns: &[Pattern], terms: &mut [Term]) {
        patterns.iter().zip(terms).for_each(|(pattern, term)| fill(pattern, &self.holes, term));
    }
}
