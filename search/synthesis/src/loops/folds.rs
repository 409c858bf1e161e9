//! Accumulators folded over the traces of drivers. One update runs for a whole block of starts, one in each lane.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use fearless_simd::Simd;
use forthwith_vector::{BLOCK, Lanes, Row, ones};

use super::circuit::Circuit;
use super::drivers::Drivers;
use super::probes::{PROBES, Probes};
use super::routine::Routine;
use super::screen::{Candidate, Filter};
use super::sieve::Endings;
use super::term::{self, A, B, K, REGISTERS, SLOTS, Term, Token};
use super::terms::Terms;
use super::tuples::{Ranks, cheapest_tuples, start_prices};
use crate::prior::Price;

/// A driver, and each accumulator's first value: their ranks.
type Start = Ranks;

/// The cheapest starts, in blocks.
pub(super) struct Folds {
    probes: Probes,
    drivers: Arc<Drivers>,
    values: Arc<Terms>,
    starts: Vec<Start>,
    /// For each block and probe. Most updates are refuted by the first probes.
    layouts: Vec<[OnceLock<Layout>; PROBES]>,
}

/// The traces of a block on one probe, longest first, so that each turn needs only the first lanes.
struct Layout {
    /// Which of the block's starts each lane holds, and the inverse.
    starts: [u8; BLOCK],
    lanes: [u8; BLOCK],
    /// The slots before the first turn, and the lanes that have such values.
    slots: [Row; SLOTS],
    sound: u64,
    /// For each turn, the driver's register, and the lanes that take it.
    values: Vec<Row>,
    turning: Vec<u64>,
}

/// For each start of the block that is being run, while it lasts: its values, and the endings that are left.
pub(super) struct Record {
    values: [[i32; PROBES]; BLOCK],
    endings: [Endings; BLOCK],
}

impl Record {
    pub const EMPTY: Record = Record { values: [[0; PROBES]; BLOCK], endings: [0; BLOCK] };
}

impl Folds {
    /// The bytes of a block, or of as many drivers, where traces have 48 turns. Nearly all have far fewer.
    pub const BYTES_A_BLOCK: u64 = (PROBES * (48 + SLOTS) * size_of::<Row>()) as u64;

    /// Blocks in which `accumulators` start at any of the values. With none, there is one that starts at zero.
    pub fn new(
        probes: &Probes,
        drivers: Arc<Drivers>,
        values: Arc<Terms>,
        accumulators: usize,
        blocks: usize,
    ) -> Folds {
        let prices: Vec<Price> = drivers.list.iter().map(|driver| driver.price).collect();
        let firsts = start_prices(&values);
        let lists: Vec<&[Price]> = [&prices[..]].into_iter().chain(vec![&firsts[..]; accumulators]).collect();
        let starts = cheapest_tuples(&lists).take(blocks * BLOCK).map(|(ranks, _)| ranks);
        let starts: Vec<Start> = starts.collect();
        let layouts = starts.chunks(BLOCK).map(|_| Default::default()).collect();
        Folds { probes: probes.clone(), drivers, values, starts, layouts }
    }

    /// Shows the screen the first accumulator's last value for each start of a block, under these updates.
    #[inline(always)]
    pub fn run<S: Simd>(
        &self,
        lanes: Lanes<S>,
        (circuit, record): (&mut Circuit, &mut Record),
        (block, updates): (usize, &[Term]),
        filter: &mut Filter,
    ) {
        let Some(layouts) = self.layouts.get(block) else { return };
        circuit.clear();
        let mut results = [0; REGISTERS];
        for (result, update) in results.iter_mut().zip(updates) {
            *result = circuit.add(lanes, update);
        }
        let reads = updates.iter().flatten().fold(1 << B, |reads, token| match token {
            Token::Slot(slot) if *slot != A => reads | 1 << slot,
            _ => reads,
        });
        let starts = &self.starts[block * BLOCK..];
        let mut alive = u64::MAX >> (BLOCK - starts.len().min(BLOCK));
        for (probe, layout) in layouts[..filter.sieve.probes].iter().enumerate() {
            if alive == 0 {
                return;
            }
            let layout = layout.get_or_init(|| self.lay_out(block, probe));
            for slot in ones(reads) {
                lanes.copy(&mut circuit.cells[slot], &layout.slots[slot]);
            }
            let lanes_of = |starts: u64| ones(starts).fold(0, |all, start| all | 1 << layout.lanes[start]);
            let mut sound = layout.sound & if alive == u64::MAX { alive } else { lanes_of(alive) };
            for (value, &turning) in layout.values.iter().zip(&layout.turning) {
                let live = sound & turning;
                if live == 0 {
                    break;
                }
                let lanes = lanes.narrowed(BLOCK - live.leading_zeros() as usize);
                lanes.copy(&mut circuit.cells[usize::from(A)], value);
                circuit.run_in(lanes, live);
                sound &= !circuit.assign(lanes, B.into(), &results[..updates.len()], live);
            }
            let values = &circuit.cells[usize::from(B)];
            alive = 0;
            for lane in ones(if probe == 0 { sound & filter.admitted(probe, values) } else { sound }) {
                let start = usize::from(layout.starts[lane]) % BLOCK;
                let before = if probe == 0 { filter.endings } else { record.endings[start] };
                record.endings[start] = before & filter.sieve.admits(probe, values.0[lane]);
                record.values[start][probe] = values.0[lane];
                alive |= u64::from(record.endings[start] != 0) << start;
            }
        }
        for index in ones(alive) {
            let values = &record.values[index][..filter.sieve.probes];
            let routine = &|| self.routine(&starts[index], updates);
            filter.screen.take(Candidate { values, endings: record.endings[index], routine });
        }
    }

    fn first_values(&self, start: &Start) -> impl Iterator<Item = &[Token]> {
        let zero = (start.len() == 1).then_some(&[Token::Const(0)][..]);
        start[1..].iter().filter_map(|&rank| self.values.get(rank)).chain(zero)
    }

    fn routine(&self, start: &Start, updates: &[Term]) -> Routine {
        let driver = &self.drivers.list[start[0]];
        Routine {
            starts: [&driver.start[..]].into_iter().chain(self.first_values(start)).map(<[Token]>::to_vec).collect(),
            steps: [&driver.step].into_iter().chain(updates).cloned().collect(),
            test: driver.test.clone(),
            order: driver.order,
            constant: driver.constant,
            result: vec![Token::Slot(B)],
        }
    }

    fn lay_out(&self, block: usize, probe: usize) -> Layout {
        let starts = self.starts.chunks(BLOCK).nth(block).unwrap_or_default();
        let driver = |index: usize| &self.drivers.list[starts[index][0]];
        let mut order: Vec<usize> = (0..starts.len()).collect();
        order.sort_by_key(|&index| Reverse(driver(index).traces[probe].len()));
        let turns = driver(order[0]).traces[probe].len();
        let mut layout = Layout {
            starts: [0; BLOCK],
            lanes: [0; BLOCK],
            slots: [Row::ZERO; SLOTS],
            sound: u64::MAX >> (BLOCK - starts.len()),
            values: vec![Row::ZERO; turns],
            turning: vec![0; turns],
        };
        self.probes.load(&mut layout.slots, |_| probe);
        let inputs = self.probes.witnesses[probe].slots(0);
        for (lane, &index) in order.iter().enumerate() {
            (layout.starts[lane], layout.lanes[index]) = (index as u8, lane as u8);
            layout.slots[usize::from(K)].0[lane] = driver(index).constant.into();
            for (row, first) in layout.slots[usize::from(B)..].iter_mut().zip(self.first_values(&starts[index])) {
                match term::value(first, &inputs, &mut |_| None) {
                    Some(value) => row.0[lane] = value,
                    None => layout.sound &= !(1 << lane),
                }
            }
            for (turn, &value) in driver(index).traces[probe].iter().enumerate() {
                layout.values[turn].0[lane] = value;
                layout.turning[turn] |= 1 << lane;
            }
        }
        layout
    }
}
