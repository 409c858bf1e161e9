//! A program of either dialect, as a few kinds of instruction.
//!
//! A word of the text becomes one instruction or several: `LOOP`, say, is spelt out as work on the return stack and a
//! jump. So whatever runs or analyses code has few cases to handle.

use crate::Primitive;

/// The most cells on each stack of a standard program, and the most calls that are open at once.
pub(crate) const MOST_CELLS: usize = 65_536;

/// One instruction. A jump names an instruction of its own definition, or their number for its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    /// Pushes a number, wrapped to the width.
    Literal(i128),
    /// A word with a fixed effect.
    Apply(Primitive),
    /// `PICK`
    Pick,
    /// `ROLL`
    Roll,
    /// `DEPTH`
    Depth,
    /// `>R`
    ToReturn,
    /// `R>`
    FromReturn,
    /// Copies the cell that is this far below the top of the return stack.
    CopyReturn(usize),
    /// Jumps.
    Jump(usize),
    /// Pops a cell, and jumps if it is zero.
    JumpIfZero(usize),
    /// Pops a cell, and jumps unless it is zero.
    JumpUnlessZero(usize),
    /// Calls an earlier definition, or this one.
    Call(usize),
    /// Pops a code, and faults with it.
    Throw,
    /// Faults. It is where a jump of the paper's dialect goes that lands on no instruction.
    Stray,
}

impl Instruction {
    /// Where a jump goes.
    pub fn target(self) -> Option<usize> {
        match self {
            Instruction::Jump(to) | Instruction::JumpIfZero(to) | Instruction::JumpUnlessZero(to) => Some(to),
            _ => None,
        }
    }

    pub(crate) fn retarget(self, target: usize) -> Instruction {
        match self {
            Instruction::Jump(_) => Instruction::Jump(target),
            Instruction::JumpIfZero(_) => Instruction::JumpIfZero(target),
            Instruction::JumpUnlessZero(_) => Instruction::JumpUnlessZero(target),
            other => other,
        }
    }

    /// The instructions that can run after this one, which is at `index`.
    pub(crate) fn successors(self, index: usize) -> impl Iterator<Item = usize> {
        let goes_on = !matches!(self, Instruction::Jump(_) | Instruction::Throw | Instruction::Stray);
        self.target().into_iter().chain(goes_on.then_some(index + 1))
    }
}

/// The word of the text that an instruction begins. Each one that runs is a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// Its line in standard text, or its byte in the paper's dialect.
    pub place: usize,
    /// The word, with its operand if it has one.
    pub word: String,
}

/// A piece of a definition's text, in a form that stands alone: constants are numbers, and numbers are decimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Spelt {
    Word(String),
    Call(usize),
}

/// One definition. It leaves the return stack as it found it, and never reaches below that.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Definition {
    /// Its name, as the user wrote it.
    pub name: String,
    /// What it does.
    pub instructions: Vec<Instruction>,
    /// For each instruction, the word that begins there.
    pub labels: Vec<Option<Label>>,
    pub(crate) spelling: Vec<Spelt>,
}

impl Definition {
    /// The word that an instruction belongs to, or the last one for the end.
    pub fn label_of(&self, index: usize) -> Option<&Label> {
        self.labels.iter().take(index + 1).rev().find_map(Option::as_ref)
    }

    /// The number that is on top whenever this instruction runs, if the instruction before it says so.
    pub fn literal_before(&self, index: usize) -> Option<i128> {
        let Instruction::Literal(value) = self.instructions[index.checked_sub(1)?] else { return None };
        self.instructions.iter().all(|other| other.target() != Some(index)).then_some(value)
    }

    /// Whether the instruction is a `PICK` or `ROLL` whose number is not a small literal just before it.
    pub fn reaches_by_a_variable(&self, index: usize) -> bool {
        matches!(self.instructions[index], Instruction::Pick | Instruction::Roll)
            && !self.literal_before(index).is_some_and(|below| (0..32).contains(&below))
    }

    /// Whether its text means the same when it is written in place of a call.
    fn can_be_inlined(&self) -> bool {
        let is_bound = |word: &str| ["EXIT", "RECURSE"].iter().any(|bound| bound.eq_ignore_ascii_case(word));
        !self.spelling.iter().any(|spelt| matches!(spelt, Spelt::Word(word) if is_bound(word)))
    }
}

/// An instruction of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// Which definition.
    pub definition: usize,
    /// Which of its instructions.
    pub index: usize,
}

/// A program, with the definitions that it needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) most_cells: usize,
}

impl Code {
    /// The definition with this index, and those that it needs.
    pub(crate) fn of(definitions: &[Definition], program: usize) -> Code {
        let mut needed = vec![false; program + 1];
        needed[program] = true;
        for caller in (0..=program).rev() {
            for instruction in &definitions[caller].instructions {
                if let Instruction::Call(callee) = *instruction {
                    needed[callee] |= needed[caller];
                }
            }
        }
        let kept: Vec<usize> = (0..=program).filter(|&index| needed[index]).collect();
        let renumber = |callee: &mut usize| *callee = kept.partition_point(|index| index < callee);
        let mut definitions: Vec<Definition> = kept.iter().map(|&index| definitions[index].clone()).collect();
        for definition in &mut definitions {
            for instruction in &mut definition.instructions {
                if let Instruction::Call(callee) = instruction {
                    renumber(callee);
                }
            }
            for spelt in &mut definition.spelling {
                if let Spelt::Call(callee) = spelt {
                    renumber(callee);
                }
            }
        }
        Code { definitions, most_cells: MOST_CELLS }
    }

    /// The definitions, of which the last is the program.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// Where a run begins.
    pub fn start(&self) -> Position {
        Position { definition: self.definitions.len() - 1, index: 0 }
    }

    /// The program's name.
    pub fn name(&self) -> &str {
        &self.definitions[self.start().definition].name
    }

    /// The most cells that its data stack holds.
    pub fn most_cells(&self) -> usize {
        self.most_cells
    }

    /// Every instruction of every definition.
    pub fn instructions(&self) -> impl Iterator<Item = Instruction> + '_ {
        self.definitions.iter().flat_map(|definition| definition.instructions.iter().copied())
    }

    /// Whether any of its primitives is of this kind.
    pub fn uses(&self, is_of_kind: impl Fn(Primitive) -> bool) -> bool {
        self.instructions().any(|instruction| matches!(instruction, Instruction::Apply(word) if is_of_kind(word)))
    }

    /// Whether what it does can depend on cells below those that [`Code::effect`] counts.
    pub fn sees_the_whole_stack(&self) -> bool {
        let by_a_variable =
            |each: &Definition| (0..each.instructions.len()).any(|index| each.reaches_by_a_variable(index));
        self.instructions().any(|each| each == Instruction::Depth) || self.definitions.iter().any(by_a_variable)
    }

    /// Whether the two have the same instructions, whatever their names, comments and layout.
    pub fn is_same_as(&self, other: &Code) -> bool {
        let [ours, theirs] = [self, other].map(|code| code.definitions.iter().map(|each| &each.instructions));
        self.most_cells == other.most_cells && ours.eq(theirs)
    }

    /// The length of a standard program in words, with each call counted as the words that it stands for.
    pub fn words(&self) -> usize {
        let mut counts: Vec<usize> = Vec::new();
        for definition in &self.definitions {
            let count = |spelt: &Spelt| match spelt {
                Spelt::Word(_) => 1,
                Spelt::Call(callee) => counts[*callee],
            };
            counts.push(definition.spelling.iter().map(count).fold(0, usize::saturating_add));
        }
        counts[counts.len() - 1]
    }

    /// The words of each definition of a standard program. They stand alone: constants are numbers, and numbers are
    /// decimal.
    pub fn spelling(&self) -> Vec<Spelling> {
        let spell = |spelt: &Spelt| match spelt {
            Spelt::Word(word) => word.clone(),
            Spelt::Call(callee) => self.definitions[*callee].name.clone(),
        };
        let spelling = |definition: &Definition| Spelling {
            name: definition.name.clone(),
            words: definition.spelling.iter().map(spell).collect(),
        };
        self.definitions.iter().map(spelling).collect()
    }

    /// The same as one definition, with each call replaced by its words. `None` if that would change its meaning, or
    /// pass `most_words`.
    pub fn inlined(&self, most_words: usize) -> Option<Spelling> {
        let callees = &self.definitions[..self.start().definition];
        if self.words() > most_words || !callees.iter().all(Definition::can_be_inlined) {
            return None;
        }
        let mut bodies: Vec<Vec<String>> = Vec::new();
        for definition in &self.definitions {
            let spell = |spelt: &Spelt| match spelt {
                Spelt::Word(word) => vec![word.clone()],
                Spelt::Call(callee) => bodies[*callee].clone(),
            };
            bodies.push(definition.spelling.iter().flat_map(spell).collect());
        }
        Some(Spelling { name: self.name().into(), words: bodies.pop()? })
    }
}

/// A colon definition as words. It is shown as one line of Forth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spelling {
    /// Its name.
    pub name: String,
    /// A word that reads a string is one with it.
    pub words: Vec<String>,
}

impl std::fmt::Display for Spelling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, ": {}", self.name)?;
        self.words.iter().try_for_each(|word| write!(f, " {word}"))?;
        f.write_str(" ;")
    }
}
