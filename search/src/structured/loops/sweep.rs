//! Tries some candidates of a tile on the probes, and shows a screen those that the sieve admits.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Simd;

use super::circuit::Circuit;
use super::folds::{Folds, Record};
use super::grammar::Weight;
use super::orbits::{self, Orbit, Starts};
use super::probes::{PROBES, Probes};
use super::routine::{Helper, Routine};
use super::schedule::{ENDINGS, FIRST_HOLE, HELPERS, STARTS, Tile, first_test_axis};
use super::screen::{Candidate, Filter, Screen};
use super::shapes::{Form, Pattern, Piece, Shape, fill};
use super::sieve::Sieve;
use super::term::{Term, Token};
use super::terms::Terms;
use crate::vector::{BLOCK, Backend, Lanes, with_lanes};

const MOST_HOLES: usize = 4;

/// The starts of a shape's form.
#[derive(Clone)]
pub(super) enum Beginnings {
    Folds(Arc<Folds>),
    Orbits(Arc<Starts>),
    None,
}

/// A shape with its lists, for one set of probes.
pub(super) struct Sweep {
    pub shape: &'static Shape,
    pub probes: Probes,
    pub sieve: Arc<Sieve>,
    pub helpers: Arc<Vec<Helper>>,
    pub beginnings: Beginnings,
    pub holes: Vec<Arc<Terms>>,
}

/// One candidate of a tile.
struct Choice<'a> {
    ranks: [usize; FIRST_HOLE + MOST_HOLES],
    helper: Option<&'a Helper>,
    holes: [&'a [Token]; MOST_HOLES],
    weight: Weight,
}

impl Sweep {
    /// The circuit may come from any earlier sweep, and keeps what it knows of a helper.
    pub fn run<'a>(&'a self, tile: &Tile, part: Range<u64>, circuit: &mut Circuit<'a>, screen: &mut dyn Screen<'a>) {
        let heaviest = screen.heaviest();
        let choices =
            &mut part.filter_map(|candidate| self.choose(tile, candidate).filter(|choice| choice.weight <= heaviest));
        let endings = if tile.ranges[ENDINGS].start == 0 { self.sieve.first } else { !self.sieve.first };
        let filter = &mut Filter { sieve: &self.sieve, endings, screen };
        let backend = Backend::default();
        match (self.shape.form, &self.beginnings) {
            (Form::Fold { updates, .. }, Beginnings::Folds(folds)) => {
                with_lanes!(backend, BLOCK, |lanes| self.fold(lanes, (folds, updates), choices, circuit, filter));
            }
            (Form::Orbit { steps, test, order }, Beginnings::Orbits(starts)) => {
                let form = (Orbit::new(starts, order), steps, test);
                with_lanes!(backend, orbits::WIDTH, |lanes| self.orbit(lanes, form, choices, circuit, filter));
            }
            _ => with_lanes!(backend, PROBES, |lanes| self.formula(lanes, choices, circuit, filter)),
        }
    }

    /// `None` where a list is shorter than its axis.
    fn choose(&self, tile: &Tile, candidate: u64) -> Option<Choice<'_>> {
        let mut choice = Choice { ranks: [0; _], helper: None, holes: [&[]; _], weight: 0 };
        tile.ranks(candidate, &mut choice.ranks);
        if self.shape.helpers.is_some() {
            choice.helper = Some(self.helpers.get(choice.ranks[HELPERS])?);
        }
        for ((hole, list), &rank) in choice.holes.iter_mut().zip(&self.holes).zip(&choice.ranks[FIRST_HOLE..]) {
            *hole = list.get(rank)?;
            choice.weight += list.weights[rank];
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
        let (mut updates, mut record) = (vec![Term::new(); patterns.len()], Record::EMPTY);
        let fixed = patterns.iter().copied().flatten().filter(|piece| matches!(piece, Piece::Is(_))).count() / 2;
        for choice in choices {
            choice.introduce_helper(circuit, filter.screen);
            choice.fill(patterns, &mut updates);
            let update = (choice.ranks[STARTS], &updates[..], choice.weight + fixed as Weight);
            folds.run(lanes, (circuit, &mut record), update, filter);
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
        let (mut steps, mut test) = (vec![Term::new(); patterns.len()], Term::new());
        let (outer, mut current, mut begun) =
            (first_test_axis(self.shape), [usize::MAX; FIRST_HOLE + MOST_HOLES], false);
        self.probes.load(&mut tester.cells[..], |lane| lane % self.probes.telling);
        for choice in choices {
            if choice.ranks.iter().zip(&current).take(outer).any(|(rank, current)| rank != current) {
                choice.introduce_helper(tester, filter.screen);
                choice.introduce_helper(orbit.stepper(), filter.screen);
                choice.fill(patterns, &mut steps);
                (current, begun) = (choice.ranks, orbit.begin(lanes, choice.ranks[STARTS], &steps, filter));
            }
            if begun {
                fill(test_pattern, &choice.holes, &mut test);
                orbit.stop(lanes, tester, (&steps, &test, choice.weight), filter);
            }
        }
    }

    #[inline(always)]
    fn formula<'a, S: Simd>(
        &'a self,
        lanes: Lanes<S>,
        choices: &mut impl Iterator<Item = Choice<'a>>,
        circuit: &mut Circuit<'a>,
        filter: &mut Filter<'_, 'a>,
    ) {
        self.probes.load(&mut circuit.cells[..], |lane| lane % PROBES);
        for choice in choices {
            choice.introduce_helper(circuit, filter.screen);
            circuit.clear();
            let (result, mut endings) = (circuit.add(lanes, choice.holes[0]), filter.endings);
            // The first probes nearly always refute it, and each call takes time.
            for count in [3, PROBES] {
                if endings != 0 {
                    circuit.run((1 << count) - 1);
                    let admits = |probe: usize| match circuit.faults[result] >> probe & 1 {
                        0 => self.sieve.admits(probe, circuit.cells[result].0[probe]),
                        _ => 0,
                    };
                    endings = (0..count).fold(endings, |endings, probe| endings & admits(probe));
                }
            }
            if endings != 0 {
                let routine = &|| Routine { result: choice.holes[0].to_vec(), ..Routine::default() };
                let values = &circuit.cells[result].0[..PROBES];
                filter.screen.take(Candidate { values, endings, weight: choice.weight, routine });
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
