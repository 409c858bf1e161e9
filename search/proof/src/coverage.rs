//! Inputs that take each branch of a program both ways, and meet each comparison from both sides and exactly.
//!
//! Random inputs reach most of these goals. The SAT solver reaches those in the first turns of loops, and a descent on
//! the distance between the two compared cells reaches many that lie deeper.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use forthwith_language::Stop;
use forthwith_standard::{Algebra, Code, Fixed, Instruction, Interpreter, Operator, Position};

use crate::Pair;
use crate::blast::{Blaster, Sought};
use crate::paths::{self, Limits, Many};
use crate::symbols::{Symbol, Symbols};
use crate::trials::Trials;

const TRIALS: i64 = 400;
const TURNS: [usize; 2] = [2, 34];
const SYMBOLIC_STEPS: u64 = 10_000;
/// The solver's work for one goal, and the most goals that it is given at each depth.
const GOAL_MICROS: u64 = 100_000;
const MOST_GOALS: usize = 32;
/// The steps of all runs in the plain interpreter.
const MOST_STEPS: u64 = 30_000_000;

/// What the two cells that an instruction compares are to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    Is(Ordering),
    Unequal,
}

type Goal = (Position, Relation);

/// Inputs for a program's goals.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub inputs: BTreeSet<Vec<i64>>,
    /// Two for each branch, and three for each comparison. Some may be impossible.
    pub goals: usize,
    /// How many of them the inputs reach.
    pub reached: usize,
}

/// The goals of an instruction, and how many cells it compares. A single one is compared with zero.
fn goals_of(instruction: Instruction) -> (&'static [Relation], usize) {
    use Ordering::*;
    match instruction {
        Instruction::JumpIfZero(_) | Instruction::JumpUnlessZero(_) => (&[Relation::Is(Equal), Relation::Unequal], 1),
        Instruction::Apply(word) if word.compares() => {
            (&[Relation::Is(Less), Relation::Is(Equal), Relation::Is(Greater)], word.takes())
        }
        _ => (&[], 0),
    }
}

/// The two cells that are compared, of which the second may be `zero`.
fn compared<Cell: Copy>(stack: &[Cell], cells: usize, zero: Cell) -> Option<[Cell; 2]> {
    let operands = &stack[stack.len().checked_sub(cells)?..];
    Some([*operands.first()?, operands.get(1).copied().unwrap_or(zero)])
}

struct Hunt<'a> {
    code: &'a Code,
    cells: Fixed,
    ranges: &'a [RangeInclusive<i64>],
    steps: u32,
    steps_left: u64,
    /// For each goal that a run has come by: the least distance from it, and the inputs of that run.
    nearest: BTreeMap<Goal, (u64, Vec<i64>)>,
}

impl Coverage {
    /// For a program with this many inputs, of which each run may take this many steps.
    pub fn of(code: &Code, cells: Fixed, inputs: usize, steps: u32) -> Coverage {
        Coverage::within(code, cells, &vec![Pair::all_cells(cells.machine()); inputs], steps)
    }

    /// The same, with a range for each input.
    pub fn within(code: &Code, cells: Fixed, ranges: &[RangeInclusive<i64>], steps: u32) -> Coverage {
        let mut hunt = Hunt { code, cells, ranges, steps, steps_left: MOST_STEPS, nearest: BTreeMap::new() };
        let mut trials = Trials::new(ranges, std::slice::from_ref(code));
        for number in 0..TRIALS {
            hunt.run(&if number % 2 == 0 { trials.small(number) } else { trials.mixed() });
        }
        TURNS.into_iter().for_each(|turns| hunt.solve(turns));
        let known: Vec<Goal> = hunt.nearest.keys().copied().collect();
        known.into_iter().for_each(|goal| hunt.descend(goal));

        let reached: Vec<Vec<i64>> = hunt.nearest.into_values().filter(|near| near.0 == 0).map(|near| near.1).collect();
        let goals = code.instructions().map(|instruction| goals_of(instruction).0.len()).sum();
        Coverage { goals, reached: reached.len(), inputs: reached.into_iter().collect() }
    }
}

impl Hunt<'_> {
    fn distance(&self, goal: Goal) -> u64 {
        self.nearest.get(&goal).map_or(u64::MAX, |near| near.0)
    }

    /// Notes how near a run comes to each goal. One that has no result makes no item, and so counts for nothing.
    fn run(&mut self, inputs: &[i64]) {
        let mut distances = BTreeMap::new();
        let mut interpreter = Interpreter::new(self.code, self.cells);
        let steps = u64::from(self.steps).min(self.steps_left) as u32;
        let outcome = interpreter.watch(inputs, steps, |at, stack| {
            let (relations, cells) = goals_of(self.code.definitions()[at.definition].instructions[at.index]);
            let Some([a, b]) = compared(stack, cells, 0) else { return };
            for &relation in relations {
                let distance = match relation {
                    Relation::Is(order) if a.cmp(&b) == order => 0,
                    Relation::Is(_) => a.abs_diff(b).saturating_add(1),
                    Relation::Unequal => u64::from(a == b),
                };
                let least = distances.entry((at, relation)).or_insert(distance);
                *least = distance.min(*least);
            }
        });
        let has_result = outcome.is_ok();
        self.steps_left -= u64::from(steps - interpreter.steps_left());
        for (goal, distance) in distances {
            if has_result && distance < self.distance(goal) {
                self.nearest.insert(goal, (distance, inputs.to_vec()));
            }
        }
    }

    /// Asks the SAT solver for the goals that are left, with loops unrolled this far.
    fn solve(&mut self, turns: usize) {
        let mut symbols = Symbols::new(self.cells.machine());
        let inputs = symbols.inputs(self.ranges.len());
        let zero = symbols.literal(0);
        let mut flags = BTreeMap::<Goal, Symbol>::new();
        let limits = Limits { steps: SYMBOLIC_STEPS, turns };
        let outcome = paths::run(self.code, &mut symbols, &inputs, limits, |symbols, instruction, way| {
            let (relations, cells) = goals_of(instruction);
            let Some([a, b]) = compared(&way.data, cells, zero) else { return };
            for &relation in relations.iter().filter(|&&relation| self.distance((way.at(), relation)) > 0) {
                let is_equal = symbols.binary(Operator::Equal, a, b);
                let holds = match relation {
                    Relation::Is(Ordering::Less) => symbols.binary(Operator::Less, a, b),
                    Relation::Is(Ordering::Equal) => is_equal,
                    Relation::Is(Ordering::Greater) => symbols.binary(Operator::Less, b, a),
                    Relation::Unequal => symbols.not(is_equal),
                };
                let holds_here = symbols.and(way.guard, holds);
                let flag = flags.entry((way.at(), relation)).or_insert(zero);
                *flag = symbols.or(*flag, holds_here);
            }
        });
        let has_result = outcome.endings.iter().fold(zero, |flag, ending| symbols.or(flag, ending.guard));
        let mut blaster = Blaster::new(self.cells.bits(), self.ranges, &Stop::default());
        for (goal, flag) in flags.into_iter().take(MOST_GOALS) {
            let flag = symbols.and(flag, has_result);
            if self.distance(goal) > 0
                && let Sought::Found(inputs) = blaster.seek(&symbols, flag, GOAL_MICROS)
            {
                self.run(&inputs);
            }
        }
    }

    /// Moves each input by each power of two, for as long as that comes nearer to the goal.
    fn descend(&mut self, goal: Goal) {
        let mut before = u64::MAX;
        while (1..before).contains(&self.distance(goal)) && self.steps_left > 0 {
            before = self.distance(goal);
            for cell in 0..self.ranges.len() {
                for step in (0..self.cells.bits() - 1).flat_map(|power| [1 << power, -1 << power]) {
                    let mut inputs = self.nearest[&goal].1.clone();
                    inputs[cell] = self.cells.wrap(inputs[cell].wrapping_add(step));
                    self.steps_left = self.steps_left.saturating_sub(inputs.len() as u64);
                    self.run(&inputs);
                }
            }
        }
    }
}
