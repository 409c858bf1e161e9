//! The library: the lightest loops of one or two inputs, one for each behaviour, to serve as helpers.
//!
//! It is the loop search itself that finds them, on fixed samples, with a sieve that admits everything.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::circuit::Circuit;
use super::grammar::{Grammar, Weight};
use super::probes::{Example, PROBES, Probes, WITNESSES};
use super::routine::{Helper, Routine};
use super::schedule::{Limits, tiles};
use super::screen::{Candidate, Screen};
use super::shapes::{LIBRARY_SHAPES, STARTS};
use super::sieve::Sieve;
use super::stock::{Ground, Plot, Stock};
use super::term::INPUT;

/// The most helpers with one number of inputs.
pub(super) const SIZE: u64 = 1 << 14;
const BYTES_A_LOOP: u64 = 400;
/// With less memory than this, there is no library.
pub(super) const BYTES: u64 = 16 * SIZE * BYTES_A_LOOP;
/// The sweep's budget, in the schedule's nanoseconds.
const BUDGET: u64 = 30_000_000;
const LIMITS: Limits = Limits { endings: 1, terms: 1 << 12, blocks: 8, library: 0, given: [0; 3] };
/// The loops are collected up to each of these weights in turn, until there are enough.
const TIERS: [Weight; 4] = [18, 21, 24, 27];
/// A loop that does the same as one of these terms is left out.
const PLAIN_TERMS: usize = 1024;
const FUEL: u32 = 1500;

/// Small numbers with and without common factors. The probes come first.
const SAMPLES: [[i32; 2]; WITNESSES] = [
    [12, 8],
    [7, 3],
    [9, 15],
    [16, 4],
    [25, 10],
    [6, 2],
    [23, 5],
    [30, 18],
    [2, 7],
    [3, 3],
    [4, 6],
    [15, 9],
    [17, 1],
    [28, 21],
    [36, 5],
    [5, 12],
    [1, 1],
    [1, 4],
    [8, 2],
    [10, 3],
    [11, 11],
    [13, 6],
    [18, 12],
    [21, 14],
    [27, 2],
    [32, 7],
    [47, 4],
    [49, 14],
    [64, 3],
    [90, 20],
    [105, 9],
    [121, 22],
];

/// The first helpers with the grammar's number of inputs. `None` when stopped.
pub(super) fn helpers(stock: &Stock, grammar: &Grammar, count: usize) -> Option<Arc<Vec<Helper>>> {
    // The samples are positive, and every task can share them.
    let grammar = &grammar.unsigned();
    stock.cached((grammar, count), count as u64 * BYTES_A_LOOP, || {
        let behaviour = |routine: &Routine| {
            if !(INPUT..).take(grammar.inputs).all(|input| routine.reads(input)) {
                return None;
            }
            let value = |sample: &[i32; 2]| routine.run(&Routine::inputs(sample), None, &mut { FUEL });
            let values: Vec<_> = SAMPLES.iter().map(value).collect();
            (values[..PROBES].iter().all(Option::is_some) && values.iter().any(|value| *value != values[0]))
                .then(|| outline(&values))
        };
        let plain = stock.terms(grammar, STARTS, PLAIN_TERMS)?;
        let plain = plain.iter().map(|term| Routine { result: term.to_vec(), ..Routine::default() });
        let mut seen: FxHashSet<_> = plain.filter_map(|routine| behaviour(&routine)).collect();
        let mut helpers = Vec::new();
        let mut lighter = 0;
        for heaviest in TIERS {
            if helpers.len() >= count {
                break;
            }
            let loops = stock.cached((grammar, heaviest), BYTES / 4, || collect(stock, grammar, heaviest))?;
            for batch in loops[loops.partition_point(|(weight, _)| *weight <= lighter)..].chunks(256) {
                if helpers.len() >= count || stock.stop.is_set() {
                    break;
                }
                let behaviours: Vec<_> = batch.par_iter().map(|(_, routine)| behaviour(routine)).collect();
                let new =
                    batch.iter().zip(behaviours).filter_map(|(entry, values)| seen.insert(values?).then_some(entry));
                helpers.extend(new.map(|(_, routine)| Helper::Loop(routine.clone(), grammar.inputs)));
            }
            lighter = heaviest;
        }
        (!stock.stop.is_set()).then_some(helpers)
    })
}

/// The values but for a shift and a factor, which the term around a call can supply. The first must be there.
fn outline(values: &[Option<i32>]) -> Vec<Option<i64>> {
    let rises = || values.iter().map(|value| Some(i64::from((*value)?) - i64::from(values[0]?)));
    let unit = rises().flatten().find(|&rise| rise != 0).unwrap_or(1);
    rises().map(|rise| Some((rise? << 24) / unit)).collect()
}

/// The loops that a short sweep tells apart, lightest first.
fn collect(stock: &Stock, grammar: &Grammar, heaviest: Weight) -> Option<Vec<(Weight, Routine)>> {
    let witnesses = SAMPLES.map(|sample| Example { inputs: Routine::inputs(&sample[..grammar.inputs]), output: 0 });
    let probes = Probes { witnesses, turns: 40, telling: 8, steps: FUEL };
    let ground = &Ground { grammar: grammar.clone(), probes, sieve: Arc::new(Sieve::uniform(1, 8)) };
    let tiles: Vec<_> = LIBRARY_SHAPES.iter().map(|shape| (shape, tiles(shape, &LIMITS, 0, BUDGET))).collect();
    let plots: Vec<_> = tiles.iter().map(|(shape, tiles)| Plot { ground, shape, tiles }).collect();
    let sweeps = stock.sweeps(&plots)?;
    let pools = sweeps.par_iter().zip(&plots).with_max_len(1).map(|(sweep, plot)| {
        let (mut pool, mut circuit) = (Pool { heaviest, ..Pool::default() }, Circuit::new());
        for tile in plot.tiles.iter().take_while(|_| !stock.stop.is_set()) {
            (0..tile.numbers()).for_each(|number| sweep.run(tile, tile.part(number), &mut circuit, &mut pool));
        }
        pool.loops
    });
    let mut loops: Vec<_> = pools.flatten_iter().collect();
    loops.sort_by_key(|(weight, _)| *weight);
    loops.truncate(4 * SIZE as usize);
    (!stock.stop.is_set()).then_some(loops)
}

/// The lightest loop for each vector of values on the probes.
#[derive(Default)]
struct Pool {
    heaviest: Weight,
    loops: Vec<(Weight, Routine)>,
    places: FxHashMap<u64, usize>,
}

impl Screen<'_> for Pool {
    fn heaviest(&self) -> Weight {
        self.heaviest
    }

    fn take(&mut self, Candidate { values, weight, routine, .. }: Candidate) {
        if weight > self.heaviest {
            return;
        }
        match self.places.entry(FxBuildHasher.hash_one(values)) {
            Entry::Occupied(place) if self.loops[*place.get()].0 <= weight => {}
            Entry::Occupied(place) => self.loops[*place.get()] = (weight, routine()),
            Entry::Vacant(place) => {
                place.insert(self.loops.len());
                self.loops.push((weight, routine()));
            }
        }
    }
}
