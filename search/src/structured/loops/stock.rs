//! Builds the lists that some tiles need, through the engine's cache, and joins them into sweeps.

use std::any::Any;
use std::cmp::Reverse;
use std::hash::Hash;
use std::sync::Arc;

use forthwith_forth::Listing;
use rayon::prelude::*;

use super::drivers::Drivers;
use super::folds::Folds;
use super::grammar::Grammar;
use super::library;
use super::orbits::Starts;
use super::probes::Probes;
use super::routine::Helper;
use super::schedule::{self, FIRST_HOLE, HELPERS, Tile};
use super::shapes::{Form, Helpers, STARTS, STEPS, Shape, TESTS};
use super::sieve::Sieve;
use super::sweep::{Beginnings, Sweep};
use super::terms::{Kind, Terms};
use crate::vector::BLOCK;
use crate::{Engine, Stop};

/// The lists that drivers and starts are made from have fixed lengths, so that a longer list of those begins alike.
const START_TERMS: usize = 64;
const DRIVER_TERMS: usize = 1024;
const FEWEST_DRIVERS: usize = 32;

/// What a shape is swept on.
pub(super) struct Ground {
    pub grammar: Grammar,
    pub probes: Probes,
    pub sieve: Arc<Sieve>,
}

/// Some tiles of one shape.
pub(super) struct Plot<'a> {
    pub ground: &'a Ground,
    pub shape: &'static Shape,
    pub tiles: &'a [Tile],
}

impl Plot<'_> {
    /// How long an axis's list is made.
    fn length(&self, axis: usize) -> usize {
        self.tiles.iter().map(|tile| tile.ranges[axis].end as usize).max().unwrap_or(0)
    }

    /// Several starts share a driver, so fewer drivers fill the blocks.
    fn drivers(&self) -> usize {
        match self.shape.form {
            Form::Fold { from_zero: true, .. } => self.length(schedule::STARTS) * BLOCK,
            Form::Fold { updates, .. } => (self.length(schedule::STARTS) * BLOCK) >> updates.len(),
            _ => 0,
        }
    }
}

pub(super) struct Stock<'a> {
    pub engine: &'a Engine,
    pub memory: u64,
    pub stop: &'a Stop,
    /// The programs that the user gave, each with its number of inputs.
    pub given: &'a [(Listing, u8)],
}

/// Each method gives `None` when stopped.
impl Stock<'_> {
    pub fn cached<T: Any + Send + Sync>(
        &self,
        key: impl Hash,
        bytes: u64,
        build: impl FnOnce() -> Option<T>,
    ) -> Option<Arc<T>> {
        self.engine.cache.get_or_build(key, bytes, self.memory, build)
    }

    pub fn terms(&self, grammar: &Grammar, kind: Kind, count: usize) -> Option<Arc<Terms>> {
        let count = count.max(START_TERMS);
        self.cached((grammar, kind, count), count as u64 * Terms::BYTES, || {
            Terms::build(grammar, kind, count, self.stop)
        })
    }

    /// A sweep for each plot. Each list is built once, at the greatest length that is needed, and beside the others.
    pub fn sweeps(&self, plots: &[Plot]) -> Option<Vec<Sweep>> {
        let holes = |plot: &'_ Plot| -> Vec<_> {
            let kinds = plot.shape.holes.iter().zip(FIRST_HOLE..);
            kinds.map(|(&kind, axis)| ((plot.ground.grammar.clone(), kind), plot.length(axis))).collect()
        };
        let helpers =
            |plot: &Plot| Some(((plot.ground.grammar.with_inputs(0), plot.shape.helpers?), plot.length(HELPERS)));
        let grounds = plots.iter().map(|plot| ((&plot.ground.grammar, &plot.ground.probes), plot.drivers()));
        let (terms, (drivers, helpers_lists)) = rayon::join(
            || longest(plots.iter().flat_map(holes), |(grammar, kind), count| self.terms(grammar, *kind, count)),
            || {
                rayon::join(
                    || longest(grounds, |(grammar, probes), count| self.drivers(grammar, probes, count)),
                    || longest(plots.iter().filter_map(helpers), |(grammar, from), n| self.helpers(grammar, *from, n)),
                )
            },
        );
        let (terms, drivers, helpers_lists) = (terms?, drivers?, helpers_lists?);
        let sweep = |plot: &Plot| {
            let Ground { grammar, probes, sieve } = plot.ground;
            Some(Sweep {
                shape: plot.shape,
                probes: probes.clone(),
                sieve: sieve.clone(),
                helpers: helpers(plot).and_then(|(key, _)| find(&helpers_lists, &key)).unwrap_or_default(),
                beginnings: self.beginnings(plot, find(&drivers, &(grammar, probes))?)?,
                holes: holes(plot).iter().filter_map(|(key, _)| find(&terms, key)).collect(),
            })
        };
        plots.iter().map(sweep).collect()
    }

    fn drivers(&self, grammar: &Grammar, probes: &Probes, count: usize) -> Option<Arc<Drivers>> {
        if count == 0 {
            return Some(Arc::default());
        }
        let bytes = count.div_ceil(BLOCK) as u64 * Folds::BYTES_A_BLOCK;
        self.cached((grammar, probes, count), bytes, || {
            let (starts, steps) =
                (self.terms(grammar, STARTS, START_TERMS)?, self.terms(grammar, STEPS, DRIVER_TERMS)?);
            let tests = self.terms(grammar, TESTS, DRIVER_TERMS)?;
            // The last depth most likely left a list of half the length.
            let shorter = self.drivers(grammar, probes, if count > FEWEST_DRIVERS { count / 2 } else { 0 })?;
            shorter.extended(probes, [&starts, &steps, &tests], count, self.stop)
        })
    }

    fn helpers(&self, grammar: &Grammar, from: Helpers, count: usize) -> Option<Arc<Vec<Helper>>> {
        match from {
            Helpers::Library(inputs) => library::helpers(self, &grammar.with_inputs(inputs.into()), count),
            Helpers::Given(inputs) => {
                let given = self.given.iter().filter(|given| given.1 == inputs);
                Some(Arc::new(given.map(|(listing, _)| Helper::of_code(listing.clone())).collect()))
            }
        }
    }

    fn beginnings(&self, plot: &Plot, drivers: Arc<Drivers>) -> Option<Beginnings> {
        let (Ground { grammar, probes, .. }, count) = (plot.ground, plot.length(schedule::STARTS));
        let values = self.terms(grammar, STARTS, START_TERMS)?;
        Some(match plot.shape.form {
            Form::Fold { updates, from_zero } => {
                let accumulators = if from_zero { 0 } else { updates.len() };
                let (key, bytes) = ((grammar, probes, accumulators, count, drivers.list.len()), Folds::BYTES_A_BLOCK);
                let build = || Some(Folds::new(probes, drivers, values, accumulators, count));
                Beginnings::Folds(self.cached(key, bytes * count as u64, build)?)
            }
            Form::Orbit { steps, .. } => {
                let (key, bytes) = ((grammar, probes, steps.len(), count), Starts::BYTES_A_GROUP * count as u64);
                Beginnings::Orbits(self.cached(key, bytes, || Some(Starts::new(probes, &values, steps.len(), count)))?)
            }
            Form::Formula => Beginnings::None,
        })
    }
}

/// Builds a list for each key, at the greatest of the lengths that come with it.
fn longest<K: PartialEq + Send, T: Send + Sync>(
    needs: impl Iterator<Item = (K, usize)>,
    build: impl Fn(&K, usize) -> Option<Arc<T>> + Sync,
) -> Option<Vec<(K, Arc<T>)>> {
    let (mut needs, mut distinct): (Vec<_>, Vec<(K, usize)>) = (needs.collect(), Vec::new());
    needs.sort_by_key(|need| Reverse(need.1));
    for need in needs {
        if distinct.iter().all(|(key, _)| *key != need.0) {
            distinct.push(need);
        }
    }
    distinct.into_par_iter().with_max_len(1).map(|(key, length)| build(&key, length).map(|list| (key, list))).collect()
}

fn find<K: PartialEq, T>(lists: &[(K, Arc<T>)], key: &K) -> Option<Arc<T>> {
    lists.iter().find(|list| list.0 == *key).map(|list| list.1.clone())
}
