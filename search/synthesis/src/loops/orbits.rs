//! Loops whose registers decide when to stop. The steps run once, with no test, and then many tests walk the orbit.

use fearless_simd::Simd;
use forthwith_flow::Operator;
use forthwith_vector::{Lanes, Row, ones};

use super::circuit::Circuit;
use super::probes::{PROBES, Probes};
use super::routine::{Order, Routine};
use super::screen::{Candidate, Filter, Screen};
use super::sieve::Endings;
use super::term::{self, Slot, Term, Token};
use super::terms::Terms;
use super::tuples::{Ranks, cheapest_tuples, start_prices};

/// A group of starts fills this many lanes: each start has one for each telling probe.
pub(super) const WIDTH: usize = 32;
const ALL: u64 = (1 << WIDTH) - 1;
const MOST_REGISTERS: usize = 2;
/// The loop's value is a register or the count of its turns. Each of these has so many endings, side by side.
const ENDINGS: usize = 20;
const COUNT: usize = MOST_REGISTERS;
/// On so many probes an orbit is searched for values of interest before any test is tried.
const SURVEYED: usize = 3;

/// The cheapest ways to start one or two registers.
pub(super) struct Starts {
    probes: Probes,
    starts: Vec<Vec<Term>>,
    /// For each group: the registers, and the lanes in which they have values.
    groups: Vec<([Row; MOST_REGISTERS], u64)>,
}

impl Starts {
    pub const BYTES_A_GROUP: u64 = 2048;

    pub fn new(probes: &Probes, values: &Terms, registers: usize, groups: usize) -> Starts {
        // The steps come in both orders, so the starts need only one.
        let tuples =
            cheapest_tuples(&vec![&start_prices(values)[..]; registers]).filter(|(ranks, _)| ranks.is_sorted());
        let terms = |ranks: Ranks| ranks.iter().filter_map(|&rank| values.get(rank)).map(Vec::from).collect();
        let size = WIDTH / probes.telling;
        let starts: Vec<Vec<Term>> = tuples.take(groups * size).map(|(ranks, _)| terms(ranks)).collect();
        let group = |starts: &[Vec<Term>]| {
            let (mut rows, mut sound) = ([Row::ZERO; MOST_REGISTERS], ALL >> (WIDTH - starts.len() * probes.telling));
            for lane in ones(sound) {
                let slots = probes.witnesses[lane % probes.telling].slots(0);
                for (row, first) in rows.iter_mut().zip(&starts[lane / probes.telling]) {
                    match term::value(first, &slots, &mut |_| None) {
                        Some(value) => row.0[lane] = value,
                        None => sound &= !(1 << lane),
                    }
                }
            }
            (rows, sound)
        };
        Starts { probes: probes.clone(), groups: starts.chunks(size).map(group).collect(), starts }
    }
}

#[derive(Clone)]
struct Turn {
    registers: [Row; MOST_REGISTERS],
    /// The lanes that have come this far without a fault.
    sound: u64,
    /// Lanes that no later turn can stop well.
    last_chance: u64,
}

/// The values that the registers take for one group of starts, if nothing stops them.
pub(super) struct Orbit<'a> {
    starts: &'a Starts,
    group: usize,
    registers: usize,
    order: Order,
    bound: i32,
    stepper: Circuit<'a>,
    turns: Vec<Turn>,
    /// How many of the turns are this orbit's.
    length: usize,
    /// The lanes of the starts that pass a value of interest on every probe.
    hopeful: u64,
}

impl<'a> Orbit<'a> {
    pub fn new(starts: &'a Starts, order: Order) -> Orbit<'a> {
        let turn = Turn { registers: [Row::ZERO; MOST_REGISTERS], sound: 0, last_chance: 0 };
        let (turns, mut stepper) = (vec![turn; starts.probes.turns + 1], Circuit::new());
        starts.probes.load(&mut stepper.cells[..], |lane| lane % starts.probes.telling);
        Orbit {
            starts,
            group: 0,
            registers: 0,
            order,
            bound: starts.probes.bound(),
            stepper,
            turns,
            length: 0,
            hopeful: 0,
        }
    }

    pub fn stepper(&mut self) -> &mut Circuit<'a> {
        &mut self.stepper
    }

    /// Works out the orbit of these steps, and says whether any test could stop it well.
    #[inline(always)]
    pub fn begin<S: Simd>(&mut self, lanes: Lanes<S>, group: usize, steps: &[Term], filter: &Filter) -> bool {
        let Some(&(ref rows, mut moving)) = self.starts.groups.get(group) else { return false };
        let (stepper, mut results) = (&mut self.stepper, [0; MOST_REGISTERS]);
        stepper.clear();
        for (register, step) in steps.iter().enumerate() {
            results[register] = stepper.add(lanes, step);
            lanes.copy(&mut stepper.cells[register], &rows[register]);
        }
        (self.group, self.registers, self.length) = (group, steps.len(), 0);
        while moving != 0 && self.length < self.turns.len() {
            let turn = &mut self.turns[self.length];
            for register in 0..steps.len() {
                lanes.copy(&mut turn.registers[register], &stepper.cells[register]);
            }
            (turn.sound, turn.last_chance) = (moving, 0);
            stepper.run(moving);
            moving &= !stepper.assign(lanes, 0, &results[..steps.len()], moving);
            // Where nothing changes, a test that has passed always will.
            let mut same = if self.length == 0 && self.order == Order::Do { 0 } else { ALL };
            for register in 0..steps.len() {
                let next = &stepper.cells[register];
                same &= lanes.equal(&turn.registers[register], next);
                moving &= !lanes.above(next, self.bound) & lanes.above(next, -self.bound);
            }
            moving &= !same;
            self.length += 1;
        }
        self.survey(filter);
        self.hopeful != 0
    }

    /// Finds the starts that some test may stop well, and the turn by which it must have.
    #[inline(always)]
    fn survey(&mut self, filter: &Filter) {
        let telling = self.starts.probes.telling;
        self.hopeful = 0;
        for first in (0..WIDTH).step_by(telling) {
            let mut endings = side_by_side([filter.endings; COUNT + 1]);
            for lane in (first..first + telling).take(SURVEYED) {
                let (mut possible, mut last) = (0, 0);
                for number in (0..self.length).take_while(|&number| self.turns[number].sound >> lane & 1 != 0) {
                    let admitted = self.admits(number, lane, filter) & endings;
                    possible |= admitted;
                    last = if admitted != 0 { number } else { last };
                }
                endings = possible;
                self.turns[last].last_chance |= 1 << lane;
                if endings == 0 {
                    break;
                }
            }
            self.hopeful |= if endings != 0 { self.lanes_of_start(first) } else { 0 };
        }
    }

    #[inline(always)]
    fn lanes_of_start(&self, lane: usize) -> u64 {
        let telling = self.starts.probes.telling;
        ((1 << telling) - 1) << (lane & !(telling - 1))
    }

    /// The endings that are left if a lane stops before this turn.
    #[inline(always)]
    fn admits(&self, number: usize, lane: usize, filter: &Filter) -> u64 {
        let admits = |value: i32| filter.sieve.admits(lane & (self.starts.probes.telling - 1), value);
        let [a, b] = &self.turns[number].registers;
        let second = if self.registers > 1 { admits(b.0[lane % WIDTH]) } else { 0 };
        side_by_side([admits(a.0[lane % WIDTH]), second, admits(number as i32)])
    }

    /// Shows the screen each value of the loop that this test makes, for each start. The tester holds the inputs.
    #[inline(always)]
    pub fn stop<S: Simd>(
        &self,
        lanes: Lanes<S>,
        tester: &mut Circuit,
        (steps, test): (&[Term], &[Token]),
        filter: &mut Filter,
    ) {
        let telling = self.starts.probes.telling;
        tester.clear();
        let verdict = tester.add(lanes, test);
        let (mut live, mut alive, mut ends) = (self.hopeful, self.hopeful, [0; WIDTH]);
        let mut endings = [side_by_side([filter.endings; COUNT + 1]); WIDTH / 8];
        for (number, turn) in self.turns[..self.length].iter().enumerate().skip(usize::from(self.order == Order::Do)) {
            for register in 0..self.registers {
                lanes.copy(&mut tester.cells[register], &turn.registers[register]);
            }
            tester.run(live & turn.sound);
            let zero = lanes.zero(&tester.cells[verdict]);
            let mut failed = live & (!turn.sound | tester.faults[verdict] | turn.last_chance & !zero);
            while failed != 0 {
                alive &= !self.lanes_of_start(failed.trailing_zeros() as usize);
                failed &= alive;
            }
            let mut ended = zero & live & alive;
            live &= !ended;
            while ended != 0 {
                let lane = ended.trailing_zeros() as usize % WIDTH;
                let endings = &mut endings[(lane & !(telling - 1)) / 8];
                *endings &= self.admits(number, lane, filter);
                alive &= if *endings == 0 { !self.lanes_of_start(lane) } else { ALL };
                ends[lane] = number as u8;
                ended &= (ended - 1) & alive;
            }
            live &= alive;
            if live == 0 {
                break;
            }
        }
        while alive != 0 {
            let first = alive.trailing_zeros() as usize;
            alive &= !self.lanes_of_start(first);
            if live & self.lanes_of_start(first) == 0 {
                self.show(first, &ends[first..first + telling], endings[first / 8], (steps, test), filter.screen);
            }
        }
    }

    fn show(
        &self,
        first: usize,
        ends: &[u8],
        endings: u64,
        (steps, test): (&[Term], &[Token]),
        screen: &mut dyn Screen,
    ) {
        let starts = &self.starts.starts[(self.group * WIDTH + first) / ends.len()];
        // A loop that hardly turns is an expression in disguise.
        for result in (0..=COUNT).filter(|_| ends.iter().any(|&end| end > 1)) {
            let mut values = [0; PROBES];
            for ((value, &end), lane) in values.iter_mut().zip(ends).zip(first..) {
                *value = self.turns[usize::from(end)].registers.get(result).map_or(end.into(), |row| row.0[lane]);
            }
            let endings = endings >> (result * ENDINGS) & ((1 << ENDINGS) - 1);
            let routine = || {
                let (starts, steps, test) = (starts.clone(), steps.to_vec(), test.to_vec());
                let slot = Token::Slot(result.min(steps.len()) as Slot);
                let mut routine = Routine { starts, steps, test, order: self.order, constant: 0, result: vec![slot] };
                if result == COUNT {
                    routine.starts.push(vec![Token::Const(0)]);
                    routine.steps.push(vec![slot, Token::Apply(Operator::Inc)]);
                }
                routine
            };
            if endings != 0 && (result < steps.len() || result == COUNT) {
                screen.take(Candidate { values: &values[..ends.len()], endings, routine: &routine });
            }
        }
    }
}

#[inline(always)]
fn side_by_side(endings: [Endings; COUNT + 1]) -> u64 {
    endings.iter().rev().fold(0, |all, endings| all << ENDINGS | endings & ((1 << ENDINGS) - 1))
}
