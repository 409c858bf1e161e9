//! The plain interpreter of [`Code`]. It is tested against gforth, and every proof engine is tested against it.

use std::fmt;

use num_bigint::BigInt;

use crate::code::MOST_CELLS;
use crate::exact::{Exact, MOST_BITS};
use crate::{Algebra, Code, Definition, Fixed, Instruction, Label, Machine, Position};

/// Why a run ended without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A word lacked a cell.
    Underflow,
    /// A stack passed this many cells.
    Overflow(usize),
    /// A zero divisor, or a quotient that does not fit.
    Division,
    /// A shift's count was out of range.
    Shift,
    /// `THROW` or `ABORT`, with this code.
    Throw(i64),
    /// A stray jump was taken.
    Jump,
    /// The run came back to a state that it had been in.
    Endless,
    /// The step limit was passed.
    Steps,
    /// An exact number passed the limit.
    TooLarge,
    /// A word has no meaning for these exact numbers.
    NeedsWidth,
}

impl Fault {
    /// Whether the run met a limit of this interpreter, so that what the program does is still unknown.
    pub fn is_undecided(self) -> bool {
        matches!(self, Fault::Steps | Fault::TooLarge | Fault::NeedsWidth | Fault::Overflow(MOST_CELLS))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Underflow => f.write_str("stack underflow"),
            Fault::Overflow(cells) => write!(f, "stack overflow: it holds {cells} cells"),
            Fault::Division => f.write_str("division by zero, or with a quotient that does not fit a cell"),
            Fault::Shift => f.write_str("a shift by a count that is out of range"),
            Fault::Throw(code) => write!(f, "{code} THROW"),
            Fault::Jump => f.write_str("a jump that lands on no instruction of its definition"),
            Fault::Endless => f.write_str("a loop that never ends"),
            Fault::Steps => f.write_str("the step limit was passed"),
            Fault::TooLarge => write!(f, "a number of more than {MOST_BITS} bits, which is the limit"),
            Fault::NeedsWidth => f.write_str("an unsigned or double number that only cells with a width can hold"),
        }
    }
}

/// An algebra whose cells are numbers.
pub(crate) trait Numbers: Algebra<Cell: PartialEq> {
    /// The cell's value, if it fits.
    fn small(cell: &Self::Cell) -> Option<i64>;

    /// The fault of the operations since this was last called.
    fn fault(&mut self) -> Option<Fault>;
}

#[derive(Clone, PartialEq)]
struct State<Cell> {
    at: Position,
    data: Vec<Cell>,
    returns: Vec<Cell>,
    /// Where each open call goes on.
    calls: Vec<Position>,
}

/// A run is first compared with its own past after this many backward jumps. Most loops end sooner.
const FIRST_LANDMARK: u64 = 64;

struct Run<'a, N: Numbers> {
    definitions: &'a [Definition],
    most_cells: usize,
    numbers: N,
    state: State<N::Cell>,
    steps_left: u32,
}

impl<'a, N: Numbers> Run<'a, N> {
    fn new(definitions: &'a [Definition], most_cells: usize, numbers: N) -> Self {
        let at = Position { definition: 0, index: 0 };
        let state = State { at, data: Vec::new(), returns: Vec::new(), calls: Vec::new() };
        Run { definitions, most_cells, numbers, state, steps_left: 0 }
    }

    /// Runs the last definition. `watch` sees the position and the stack before each instruction.
    fn run(
        &mut self,
        inputs: impl Iterator<Item = N::Cell>,
        steps: u32,
        mut watch: impl FnMut(Position, &[N::Cell]),
    ) -> Result<&[N::Cell], Fault> {
        self.state.at = Position { definition: self.definitions.len() - 1, index: 0 };
        self.state.data.clear();
        self.state.data.extend(inputs);
        self.state.returns.clear();
        self.state.calls.clear();
        self.steps_left = steps;
        // Brent's method finds a cycle: each state is compared with a landmark, which moves on at doubling intervals.
        let mut landmark = None;
        let mut turns: u64 = 0;
        loop {
            if self.state.data.len() > self.most_cells {
                return Err(Fault::Overflow(self.most_cells));
            }
            let at = self.state.at;
            let definition = &self.definitions[at.definition];
            let Some(&instruction) = definition.instructions.get(at.index) else {
                match self.state.calls.pop() {
                    Some(caller) => self.state.at = caller,
                    None => return Ok(&self.state.data),
                }
                continue;
            };
            watch(at, &self.state.data);
            if definition.labels[at.index].is_some() {
                self.steps_left = self.steps_left.checked_sub(1).ok_or(Fault::Steps)?;
            }
            self.state.at.index += 1;
            self.execute(instruction)?;
            if instruction.target().is_some() && self.state.at.index <= at.index {
                turns += 1;
                if landmark.as_ref() == Some(&self.state) {
                    return Err(Fault::Endless);
                }
                if turns >= FIRST_LANDMARK && turns.is_power_of_two() {
                    landmark = Some(self.state.clone());
                }
            }
        }
    }

    #[inline]
    fn execute(&mut self, instruction: Instruction) -> Result<(), Fault> {
        let State { at, data, returns, calls } = &mut self.state;
        let pop = |stack: &mut Vec<N::Cell>| stack.pop().ok_or(Fault::Underflow);
        match instruction {
            Instruction::Literal(value) => data.push(self.numbers.literal(value)),
            Instruction::Apply(word) if data.len() < word.takes() => return Err(Fault::Underflow),
            Instruction::Apply(word) => {
                word.apply(&mut self.numbers, data);
                return self.numbers.fault().map_or(Ok(()), Err);
            }
            Instruction::Pick | Instruction::Roll => {
                let below = N::small(&pop(data)?).and_then(|below| usize::try_from(below).ok());
                let index = below.and_then(|below| data.len().checked_sub(below + 1)).ok_or(Fault::Underflow)?;
                let cell = if instruction == Instruction::Pick { data[index].clone() } else { data.remove(index) };
                data.push(cell);
            }
            Instruction::Depth => data.push(self.numbers.literal(data.len() as i128)),
            Instruction::ToReturn if returns.len() == MOST_CELLS => return Err(Fault::Overflow(MOST_CELLS)),
            Instruction::ToReturn => returns.push(pop(data)?),
            Instruction::FromReturn => data.push(pop(returns)?),
            Instruction::CopyReturn(below) => data.push(returns[returns.len() - 1 - below].clone()),
            Instruction::Jump(target) => at.index = target,
            Instruction::JumpIfZero(target) | Instruction::JumpUnlessZero(target) => {
                let is_zero = N::small(&pop(data)?) == Some(0);
                if is_zero == matches!(instruction, Instruction::JumpIfZero(_)) {
                    at.index = target;
                }
            }
            Instruction::Call(_) if calls.len() == MOST_CELLS => return Err(Fault::Overflow(MOST_CELLS)),
            Instruction::Call(definition) => calls.push(std::mem::replace(at, Position { definition, index: 0 })),
            Instruction::Throw => return Err(Fault::Throw(N::small(&pop(data)?).unwrap_or(i64::MIN))),
            Instruction::Stray => return Err(Fault::Jump),
        }
        Ok(())
    }
}

/// One program on a machine with a width, ready to run on many inputs.
pub struct Interpreter<'a>(Run<'a, Fixed>);

impl<'a> Interpreter<'a> {
    /// The inputs of its runs must be cells of this arithmetic.
    pub fn new(code: &'a Code, arithmetic: Fixed) -> Interpreter<'a> {
        Interpreter(Run::new(&code.definitions, code.most_cells, arithmetic))
    }

    /// The stack that the program leaves within this many steps.
    pub fn run(&mut self, inputs: &[i64], steps: u32) -> Result<&[i64], Fault> {
        self.0.run(inputs.iter().copied(), steps, |_, _| ())
    }

    /// The same, and `watch` sees the position and the stack before each instruction.
    pub fn watch(&mut self, inputs: &[i64], steps: u32, watch: impl FnMut(Position, &[i64])) -> Result<&[i64], Fault> {
        self.0.run(inputs.iter().copied(), steps, watch)
    }

    /// How many of its steps the last run did not use.
    pub fn steps_left(&self) -> u32 {
        self.0.steps_left
    }
}

/// Runs the last of some definitions on any machine. `watch` gets the stack only on demand, since that is slow.
pub(crate) fn run_definitions(
    definitions: &[Definition],
    most_cells: usize,
    machine: Machine,
    inputs: &[BigInt],
    steps: &mut u32,
    mut watch: impl FnMut(Position, &dyn Fn() -> Vec<BigInt>),
) -> Result<Vec<BigInt>, Fault> {
    let Some(arithmetic) = Fixed::new(machine) else {
        let mut run = Run::new(definitions, most_cells, Exact::new(machine));
        let stack = run.run(inputs.iter().cloned(), *steps, |at, stack| watch(at, &|| stack.to_vec()));
        let stack = stack.map(<[BigInt]>::to_vec);
        *steps = run.steps_left;
        return stack;
    };
    let narrow = |number: &BigInt| {
        let magnitude = number.iter_u64_digits().next().unwrap_or(0) as i64;
        arithmetic.wrap(if *number < BigInt::ZERO { magnitude.wrapping_neg() } else { magnitude })
    };
    let widen = |cells: &[i64]| cells.iter().map(|&cell| BigInt::from(cell)).collect::<Vec<_>>();
    let mut run = Run::new(definitions, most_cells, arithmetic);
    let stack = run.run(inputs.iter().map(narrow), *steps, |at, stack| watch(at, &|| widen(stack))).map(widen);
    *steps = run.steps_left;
    stack
}

impl Code {
    /// The stack that the program leaves on any machine. The inputs are wrapped to its width.
    pub fn run(&self, machine: Machine, inputs: &[BigInt], mut steps: u32) -> Result<Vec<BigInt>, Fault> {
        run_definitions(&self.definitions, self.most_cells, machine, inputs, &mut steps, |_, _| ())
    }

    /// The same, and `watch` sees each word as it begins, and can ask for the stack before it.
    pub fn trace<'a>(
        &'a self,
        machine: Machine,
        inputs: &[BigInt],
        mut steps: u32,
        mut watch: impl FnMut(&'a Label, &dyn Fn() -> Vec<BigInt>),
    ) -> Result<Vec<BigInt>, Fault> {
        run_definitions(&self.definitions, self.most_cells, machine, inputs, &mut steps, |at, stack| {
            if let Some(label) = &self.definitions[at.definition].labels[at.index] {
                watch(label, stack);
            }
        })
    }
}
