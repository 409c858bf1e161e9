//! Builds the lists that a tile needs, through the worker's cache, and joins them into a sweep.

use std::any::Any;
use std::hash::Hash;
use std::sync::Arc;

use forthwith_vector::BLOCK;

use super::drivers::Drivers;
use super::folds::Folds;
use super::grammar::Grammar;
use super::orbits::Starts;
use super::probes::{Example, PROBES, Probes};
use super::routine::{Helper, Routine};
use super::shapes::{Form, Helpers, STARTS, STEPS, Shape, TESTS};
use super::sieve::Sieve;
use super::sweep::{Beginnings, Sweep};
use super::terms::{Kind, Terms};
use super::tiles::{self, FIRST_HOLE, Tile};
use crate::repertoire::Tools;
use crate::table::Table;

/// The lists that drivers and starts are made from have fixed lengths, so that a longer list of those begins alike.
const START_TERMS: usize = 64;
const DRIVER_TERMS: usize = 1024;
const FEWEST_DRIVERS: usize = 32;

/// A goal, in the form in which shapes are swept on it.
pub(super) struct Ground {
    pub grammar: Grammar,
    pub probes: Probes,
    pub sieve: Sieve,
    /// The probes, and then all examples, smallest first.
    pub examples: Vec<Example>,
}

pub(super) struct Stock<'a>(pub Tools<'a>);

/// Each method gives `None` when stopped.
impl Stock<'_> {
    fn cached<T: Any + Send + Sync>(
        &self,
        key: impl Hash,
        bytes: u64,
        build: impl FnOnce() -> Option<T>,
    ) -> Option<Arc<T>> {
        self.0.cache.get_or_build(key, bytes, self.0.memory, build)
    }

    pub fn ground(&self, table: &Table, target: &[i32]) -> Option<Arc<Ground>> {
        let Tools { repertoire, steps, .. } = self.0;
        self.cached((repertoire.identity, steps, table.variables(), target), Sieve::BYTES, || {
            let example = |row: usize| Example { inputs: Routine::inputs(table.row(row)), output: target[row] };
            let mut examples: Vec<Example> = (0..target.len()).map(example).collect();
            let signed = examples.iter().any(|example| example.output < 0 || example.inputs.iter().any(|&x| x < 0));
            let grammar = Grammar::new(repertoire, table.variables().len(), signed);
            let probes = Probes::choose(&examples, grammar.inputs, steps);
            let flags = target.iter().all(|output| matches!(output, 0 | 1));
            let endings = self.terms(&grammar, if flags { TESTS } else { STEPS }, Sieve::CANDIDATES)?;
            examples.sort_by_key(Example::magnitude);
            examples.splice(..0, probes.witnesses[..PROBES].iter().copied());
            Some(Ground { sieve: Sieve::new(&probes, &endings, flags), grammar, probes, examples })
        })
    }

    pub fn sweep<'g>(&self, ground: &'g Ground, shape: &'static Shape, tile: &Tile) -> Option<Sweep<'g>> {
        let length = |axis: usize| tile.ranges[axis].end as usize;
        let holes = shape.holes.iter().zip(FIRST_HOLE..);
        Some(Sweep {
            shape,
            ground,
            helpers: shape.helpers.map_or_else(Vec::new, |from| self.helpers(from)),
            beginnings: self.beginnings(ground, shape.form, length(tiles::STARTS))?,
            holes: holes.map(|(&kind, axis)| self.terms(&ground.grammar, kind, length(axis))).collect::<Option<_>>()?,
        })
    }

    fn terms(&self, grammar: &Grammar, kind: Kind, count: usize) -> Option<Arc<Terms>> {
        let count = count.max(START_TERMS);
        self.cached((grammar, kind, count), count as u64 * Terms::BYTES, || {
            Terms::build(grammar, kind, count, self.0.stop)
        })
    }

    fn drivers(&self, ground: &Ground, count: usize) -> Option<Arc<Drivers>> {
        if count == 0 {
            return Some(Arc::default());
        }
        let Ground { grammar, probes, .. } = ground;
        self.cached((grammar, probes, count), count.div_ceil(BLOCK) as u64 * Folds::BYTES_A_BLOCK, || {
            let starts = self.terms(grammar, STARTS, START_TERMS)?;
            let steps = self.terms(grammar, STEPS, DRIVER_TERMS)?;
            let tests = self.terms(grammar, TESTS, DRIVER_TERMS)?;
            // An earlier tile most likely left a list of half the length.
            let shorter = self.drivers(ground, if count > FEWEST_DRIVERS { count / 2 } else { 0 })?;
            shorter.extended(probes, [&starts, &steps, &tests], count, self.0.stop)
        })
    }

    fn helpers(&self, from: Helpers) -> Vec<Helper> {
        let repertoire = self.0.repertoire;
        match from {
            Helpers::Genes(inputs) => repertoire.genes(inputs.into()).iter().copied().map(Helper::Gene).collect(),
            Helpers::Given(inputs) => {
                repertoire.given.iter().filter(|given| given.inputs == inputs).map(Helper::of_given).collect()
            }
        }
    }

    fn beginnings(&self, ground: &Ground, form: Form, blocks: usize) -> Option<Beginnings> {
        let Ground { grammar, probes, .. } = ground;
        let values = || self.terms(grammar, STARTS, START_TERMS);
        Some(match form {
            Form::Fold { updates, from_zero } => {
                let accumulators = if from_zero { 0 } else { updates.len() };
                // Several starts share a driver, so fewer drivers fill the blocks.
                let drivers = || self.drivers(ground, ((blocks * BLOCK) >> accumulators).max(FEWEST_DRIVERS));
                let build = || Some(Folds::new(probes, drivers()?, values()?, accumulators, blocks));
                let bytes = Folds::BYTES_A_BLOCK * blocks as u64;
                Beginnings::Folds(self.cached((grammar, probes, accumulators, blocks), bytes, build)?)
            }
            Form::Orbit { steps, .. } => {
                let build = || Some(Starts::new(probes, &*values()?, steps.len(), blocks));
                let bytes = Starts::BYTES_A_GROUP * blocks as u64;
                Beginnings::Orbits(self.cached((grammar, probes, steps.len(), blocks), bytes, build)?)
            }
        })
    }
}
