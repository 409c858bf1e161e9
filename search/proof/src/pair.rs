//! Two programs to compare, and what the plain interpreter says of them on one input.

use std::fmt;
use std::ops::RangeInclusive;

use forthwith_standard::{BigInt, Code, Fault, Fixed, Interpreter, Machine};
use serde::{Deserialize, Serialize};

const DEFAULT_STEPS: u32 = 1_000_000;

/// Two programs, and the inputs on which they are compared.
///
/// They agree on an input if both leave the same stack, or if neither has a result. A program has none when it
/// faults, or comes back to a state that it has been in.
#[derive(Clone, Debug)]
pub struct Pair {
    pub programs: [Code; 2],
    pub machine: Machine,
    /// The values of each input, deepest first. They are cells of the machine, and there is at least one.
    pub ranges: Vec<RangeInclusive<i64>>,
    /// Whether the second may do anything where the first has no result.
    pub excuses_faults: bool,
    /// The step limit for one run. What needs more stays unknown.
    pub steps: u32,
}

/// Whether two programs do the same.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Equal(Method),
    /// The plain interpreter has confirmed that they differ on these inputs.
    Different(Vec<i64>),
    /// With the reason, for the user.
    Unknown(String),
}

/// How two programs were proved equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    SameCode,
    /// Their results are the same terms, by the laws of arithmetic.
    Algebra,
    Solver,
    /// They branch and loop alike, and each straight stretch of one does what the other's does.
    Stretches,
    Sweep,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::SameCode => "they are the same code",
            Method::Algebra => "by algebra",
            Method::Solver => "by the SAT solver",
            Method::Stretches => "they branch alike, with equal code between the branches",
            Method::Sweep => "by a run on every input",
        })
    }
}

/// How two runs compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    Same,
    Different,
    /// A run met a limit of the interpreter.
    Undecided(Fault),
}

impl Pair {
    /// The two programs on every stack of this many cells.
    pub fn new(programs: [Code; 2], machine: Machine, inputs: usize) -> Pair {
        let ranges = vec![Pair::all_cells(machine); inputs];
        Pair { programs, machine, ranges, excuses_faults: false, steps: DEFAULT_STEPS }
    }

    /// The range that leaves an input free. With exact cells it stands for all integers.
    pub fn all_cells(machine: Machine) -> RangeInclusive<i64> {
        Fixed::new(machine).map_or(i64::MIN..=i64::MAX, |cells| cells.least()..=cells.greatest())
    }

    /// The fewest inputs with which neither program underflows, unless one can take cells without end.
    pub fn inputs_of(programs: &[Code; 2]) -> Option<usize> {
        Some(programs[0].effect()?.inputs.max(programs[1].effect()?.inputs))
    }

    /// Whether the plain interpreter sees them differ on these inputs, which must be in the ranges.
    pub fn differs_on(&self, inputs: &[i64]) -> bool {
        let is_in_range = inputs.len() == self.ranges.len()
            && self.ranges.iter().zip(inputs).all(|(range, input)| range.contains(input));
        is_in_range && self.referee().compare(inputs, self.steps) == Agreement::Different
    }

    pub(crate) fn referee(&self) -> Referee<'_> {
        let interpreters =
            Fixed::new(self.machine).map(|cells| self.programs.each_ref().map(|code| Interpreter::new(code, cells)));
        Referee { pair: self, interpreters, steps_taken: 0, has_seen_endless: false }
    }
}

/// Runs both programs in the plain interpreter.
pub(crate) struct Referee<'a> {
    pair: &'a Pair,
    /// `None` for exact cells.
    interpreters: Option<[Interpreter<'a>; 2]>,
    /// In all runs so far.
    pub steps_taken: u64,
    pub has_seen_endless: bool,
}

impl Referee<'_> {
    pub fn compare(&mut self, inputs: &[i64], steps: u32) -> Agreement {
        let faults;
        let are_equal;
        if let Some([first, second]) = &mut self.interpreters {
            let stacks = [first.run(inputs, steps), second.run(inputs, steps)];
            faults = stacks.map(Result::err);
            are_equal = stacks[0].ok() == stacks[1].ok();
            self.steps_taken += u64::from(steps - first.steps_left()) + u64::from(steps - second.steps_left());
        } else {
            let inputs: Vec<BigInt> = inputs.iter().map(|&input| input.into()).collect();
            let run = |code: &Code| code.trace(self.pair.machine, &inputs, steps, |_, _| self.steps_taken += 1);
            let stacks = self.pair.programs.each_ref().map(run);
            faults = stacks.each_ref().map(|stack| stack.as_ref().err().copied());
            are_equal = stacks[0].as_ref().ok() == stacks[1].as_ref().ok();
        }
        self.has_seen_endless |= faults.contains(&Some(Fault::Endless));
        let is_excused = self.pair.excuses_faults && faults[0].is_some_and(|fault| !fault.is_undecided());
        match faults.into_iter().flatten().find(|fault| fault.is_undecided()) {
            _ if is_excused => Agreement::Same,
            Some(fault) => Agreement::Undecided(fault),
            None if are_equal => Agreement::Same,
            None => Agreement::Different,
        }
    }

    /// The verdict that this input forces, if any.
    pub fn verdict_on(&mut self, inputs: &[i64]) -> Option<Verdict> {
        match self.compare(inputs, self.pair.steps) {
            Agreement::Same => None,
            Agreement::Different => Some(Verdict::Different(inputs.to_vec())),
            Agreement::Undecided(fault) => {
                let inputs: Vec<String> = inputs.iter().map(i64::to_string).collect();
                Some(Verdict::Unknown(format!("a run on `{}` has no outcome: {fault}", inputs.join(" "))))
            }
        }
    }
}
