//! Drivers: loops of one register, cheapest first, with one driver for each trace on the witnesses.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fearless_simd::Simd;
use forthwith_spine::Stop;
use forthwith_vector::{BLOCK, Backend, Lanes, Row, ones, with_lanes};
use rustc_hash::{FxHashSet, FxHasher};

use super::circuit::Circuit;
use super::probes::{PROBES, Probes, WITNESSES};
use super::routine::Order;
use super::term::{self, A, Term, Token};
use super::terms::Terms;
use super::tuples::{cheapest_tuples, start_prices};
use crate::prior::Price;

const ALL: u64 = (1 << WITNESSES) - 1;
/// Few items may allow few traces.
const TRIES_A_DRIVER: usize = 200;
/// A loop that never turns this often is an expression in disguise.
const LEAST_TURNS: usize = 3;
/// The value of the constant's slot where the step has none: the least that terms do not have at little price.
const SPARE_CONSTANT: i8 = 3;

pub(super) struct Driver {
    pub start: Term,
    pub step: Term,
    pub test: Term,
    pub order: Order,
    pub constant: i8,
    pub price: Price,
    /// For each probe, the register's value as the accumulators see it in each turn.
    pub traces: [Box<[i32]>; PROBES],
}

/// The first drivers, and where the list goes on.
#[derive(Clone, Default)]
pub(super) struct Drivers {
    pub list: Vec<Arc<Driver>>,
    /// The hashes of their traces.
    seen: FxHashSet<u64>,
    /// How many tuples of a start, a step and a test were tried.
    tries: usize,
}

impl Drivers {
    /// Goes on until there are so many, from these starts, steps and tests. `None` when stopped.
    pub fn extended(&self, probes: &Probes, lists: [&Terms; 3], count: usize, stop: &Stop) -> Option<Drivers> {
        let prices = [&start_prices(lists[0])[..], &lists[1].prices, &lists[2].prices];
        let mut drivers = self.clone();
        let orbits: Vec<_> = (0..lists[0].len() * lists[1].len()).map(|_| OnceCell::new()).collect();
        let mut scout = Scout::new(probes);
        let mut tracer = Tracer::new(probes);
        let Drivers { list, seen, tries } = &mut drivers;
        for (ranks, price) in cheapest_tuples(&prices).skip(self.tries) {
            if list.len() >= count || *tries > TRIES_A_DRIVER * (list.len() + 64) || stop.is_set() {
                break;
            }
            *tries += 1;
            let terms = std::array::from_fn(|part| lists[part].get(ranks[part]).unwrap_or_default());
            let (ends, ends_later) = scout.ends(&orbits[ranks[0] * lists[1].len() + ranks[1]], terms);
            if ends {
                let found = tracer.drivers(terms, price, ends_later, seen);
                list.extend(found.into_iter().filter(|found| seen.insert(found.0)).map(|found| Arc::new(found.1)));
            }
        }
        (!stop.is_set()).then_some(drivers)
    }
}

/// For a start and a step, once they are needed: the register in each turn, and the turns that it reaches.
type LazyOrbit = OnceCell<Box<(Row, u64)>>;

/// Most drivers never end. This sees that at once, by trying the test on many turns of two probes, one in each lane.
struct Scout<'a> {
    probes: &'a Probes,
    circuit: Circuit<'a>,
}

impl<'a> Scout<'a> {
    const TURNS: usize = BLOCK / 2;

    fn new(probes: &'a Probes) -> Scout<'a> {
        let mut circuit = Circuit::new();
        probes.load(&mut circuit.cells[..], |lane| lane / Scout::TURNS);
        Scout { probes, circuit }
    }

    /// Whether the test may fail on both probes, and whether it may after a first turn.
    fn ends(&mut self, orbit: &LazyOrbit, [start, step, test]: [&[Token]; 3]) -> (bool, bool) {
        let (probes, circuit) = (self.probes, &mut self.circuit);
        let (values, reached) = &**orbit.get_or_init(|| {
            let (mut values, mut reached, bound) = (Row::ZERO, 0, probes.bound().unsigned_abs());
            for (probe, first) in probes.witnesses.iter().zip([0, Scout::TURNS]) {
                let value = |term: &[Token], register: i32| term::value(term, &probe.slots(register), &mut |_| None);
                let orbit = std::iter::successors(value(start, 0), |&register| value(step, register));
                for (lane, register) in
                    (first..first + Scout::TURNS).zip(orbit.take_while(|a| a.unsigned_abs() <= bound))
                {
                    (values.0[lane], reached) = (register, reached | 1 << lane);
                }
            }
            Box::new((values, reached))
        });
        circuit.cells[usize::from(A)] = *values;
        circuit.clear();
        let zero = with_lanes!(circuit.backend, BLOCK, |lanes| {
            let verdict = circuit.add(lanes, test);
            circuit.run(*reached);
            lanes.zero(&circuit.cells[verdict]) & !circuit.faults[verdict]
        });
        // A loop that counts through a large probe ends beyond these turns.
        let beyond = |probe: usize| u32::from(probes.witnesses[probe].magnitude() as usize + 4 > Scout::TURNS) << 31;
        let ends = [0, 1].map(|probe| (zero >> (probe * Scout::TURNS)) as u32 | beyond(probe));
        let ends = [ends[0] & *reached as u32, ends[1] & (*reached >> Scout::TURNS) as u32];
        (ends.iter().all(|&turns| turns != 0), ends.iter().all(|&turns| turns > 1))
    }
}

/// Runs one driver on all witnesses.
struct Tracer<'a> {
    stepper: Circuit<'a>,
    tester: Circuit<'a>,
    /// The witnesses on which a driver must end in time: those that are no larger than the probes.
    small: u64,
    /// Those that no loop can count through within the step limit, and the magnitudes of all.
    huge: u64,
    magnitudes: [usize; WITNESSES],
    /// The register before each turn, and after the last.
    values: Vec<Row>,
    turns: [usize; WITNESSES],
    /// A register that goes beyond this on a small witness could only end by wrapping around.
    bound: i32,
}

impl<'a> Tracer<'a> {
    fn new(probes: &Probes) -> Tracer<'a> {
        let [stepper, tester] = [(); 2].map(|()| {
            let mut circuit = Circuit::new();
            probes.load(&mut circuit.cells[..], |lane| lane % WITNESSES);
            circuit
        });
        let magnitudes = probes.witnesses.map(|witness| witness.magnitude() as usize);
        let lanes = |holds: &dyn Fn(usize) -> bool| {
            (0..WITNESSES).fold(0, |lanes, lane| lanes | u64::from(holds(lane)) << lane)
        };
        let small = lanes(&|lane| lane < PROBES || magnitudes[lane] < probes.turns / 2);
        let huge = lanes(&|lane| magnitudes[lane] > probes.steps as usize);
        let largest = ones(small).map(|lane| magnitudes[lane]).fold(32, usize::max);
        let bound = i32::try_from(largest.saturating_pow(2)).unwrap_or(i32::MAX);
        Tracer {
            stepper,
            tester,
            bound,
            small,
            huge,
            magnitudes,
            values: vec![Row::ZERO; probes.turns + 1],
            turns: [0; WITNESSES],
        }
    }

    /// The drivers of each order that these terms make, with the hashes of their traces, unless those were seen.
    fn drivers(
        &mut self,
        terms: [&[Token]; 3],
        price: Price,
        ends_later: bool,
        seen: &FxHashSet<u64>,
    ) -> Vec<(u64, Driver)> {
        let ([start, step, test], mut drivers, mut sound) = (terms, Vec::new(), false);
        for order in [Order::While, Order::Ahead, Order::Do] {
            // The orders differ only in which of the values are seen, unless the first test fails somewhere.
            let untested = order == Order::Do;
            if order == Order::While || (untested && self.turns.contains(&0)) {
                sound = (!untested || ends_later)
                    && with_lanes!(Backend::default(), WITNESSES, |lanes| self.run(lanes, terms, untested));
            }
            let Some(hash) = sound.then(|| self.hash(order)).filter(|hash| !seen.contains(hash)) else { continue };
            let constants = step.iter().filter_map(|token| if let Token::Const(c) = *token { Some(c) } else { None });
            let driver = Driver {
                start: start.to_vec(),
                step: step.to_vec(),
                test: test.to_vec(),
                order,
                constant: constants.fold(SPARE_CONSTANT, i8::max),
                price: price + if order == Order::While { 0 } else { 2 },
                traces: std::array::from_fn(|probe| self.trace(probe, order).collect()),
            };
            drivers.push((hash, driver));
        }
        drivers
    }

    /// Whether the driver is of use: it ends without a fault, after turns that depend on the item.
    #[inline(always)]
    fn run<S: Simd>(&mut self, lanes: Lanes<S>, [start, step, test]: [&[Token]; 3], untested: bool) -> bool {
        let (stepper, tester, register) = (&mut self.stepper, &mut self.tester, usize::from(A));
        self.turns = [self.values.len() - 1; WITNESSES];
        stepper.clear();
        let first = stepper.add(lanes, start);
        stepper.run(ALL);
        let mut faults = stepper.assign(lanes, register, &[first], ALL);
        stepper.clear();
        tester.clear();
        let (next, verdict, mut live) = (stepper.add(lanes, step), tester.add(lanes, test), ALL);
        for (turn, value) in self.values.iter_mut().enumerate() {
            lanes.copy(value, &stepper.cells[register]);
            if turn > 0 || !untested {
                lanes.copy(&mut tester.cells[register], value);
                tester.run(live);
                faults |= tester.faults[verdict] & live;
                let ended = lanes.zero(&tester.cells[verdict]) & live;
                ones(ended).for_each(|lane| self.turns[lane] = turn);
                live &= !ended;
            }
            stepper.run(live);
            faults |= stepper.assign(lanes, register, &[next], live);
            let stuck = (turn > 0 || !untested) && lanes.equal(value, &stepper.cells[register]) & live != 0;
            let runaway = lanes.above(value, self.bound) | !lanes.above(value, -self.bound);
            if faults != 0 || stuck || runaway & live & self.small != 0 {
                return false;
            }
            if live == 0 {
                break;
            }
        }
        let turns = self.turns;
        let counts = |lane: usize| self.magnitudes[lane] >= 16 && turns[lane] >= self.magnitudes[lane] / 3;
        let too_slow = live & self.huge != 0 && ones(ALL & !live).any(counts);
        live & self.small == 0
            && !too_slow
            && turns.iter().any(|&n| n >= LEAST_TURNS)
            && turns.iter().any(|&n| n != turns[0])
    }

    fn trace(&self, witness: usize, order: Order) -> impl Iterator<Item = i32> {
        let rows = &self.values[usize::from(order == Order::Ahead)..][..self.turns[witness]];
        rows.iter().map(move |row| row.0[witness])
    }

    fn hash(&self, order: Order) -> u64 {
        let mut hasher = FxHasher::default();
        self.turns.hash(&mut hasher);
        (0..WITNESSES).flat_map(|witness| self.trace(witness, order)).for_each(|value| value.hash(&mut hasher));
        hasher.finish()
    }
}
