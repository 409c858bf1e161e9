//! How deep the two stacks are at each instruction, found without running the program.

use crate::{Code, Definition, Instruction};

/// A depth that has moved this far from where it began is taken to move without end.
const FAR: isize = 128;

/// What a program does to the depth of the data stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    /// The fewest cells with which no way through it underflows. A `PICK` or `ROLL` whose number is computed may
    /// need more.
    pub inputs: usize,
    /// How many cells take their place, if that is the same on every way.
    pub outputs: Option<usize>,
}

/// The least and the greatest depth of the data stack, counted from the depth at which the definition began.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub least: isize,
    pub most: isize,
}

/// The depths in one definition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Depths {
    /// How far it reaches below the depth at which it began.
    pub reach: usize,
    /// Before each instruction that can be reached, and at the end.
    pub before: Vec<Option<Span>>,
}

impl Depths {
    pub fn at_end(&self) -> Option<Span> {
        self.before.last().copied().flatten()
    }
}

impl Code {
    /// `None` when a loop can take cells without end.
    pub fn effect(&self) -> Option<Effect> {
        let depths = self.depths()?.pop()?;
        let change = depths.at_end().filter(|span| span.least == span.most).map(|span| span.least);
        Some(Effect { inputs: depths.reach, outputs: change.map(|change| depths.reach.saturating_add_signed(change)) })
    }

    /// The depths of each definition.
    pub(crate) fn depths(&self) -> Option<Vec<Depths>> {
        let mut all: Vec<Depths> = Vec::new();
        for (index, definition) in self.definitions.iter().enumerate() {
            // A definition that calls itself is first taken never to return, and then to do what was last found.
            all.push(Depths::default());
            loop {
                let found = data_depths(definition, &all)?;
                let previous = std::mem::replace(&mut all[index], found);
                if previous == all[index] || !definition.instructions.contains(&Instruction::Call(index)) {
                    break;
                }
            }
        }
        Some(all)
    }
}

fn data_depths(definition: &Definition, callees: &[Depths]) -> Option<Depths> {
    let mut depths = Depths { reach: 0, before: vec![None; definition.instructions.len() + 1] };
    let mut open = vec![(0, Span { least: 0, most: 0 })];
    while let Some((index, arriving)) = open.pop() {
        let known = depths.before[index].unwrap_or(arriving);
        let span = Span { least: known.least.min(arriving.least), most: known.most.max(arriving.most).min(FAR) };
        if depths.before[index].replace(span) == Some(span) {
            continue;
        }
        let Some(&instruction) = definition.instructions.get(index) else { continue };
        let (takes, change) = needs(definition, index, callees);
        depths.reach = depths.reach.max((takes as isize - span.least).max(0) as usize);
        if depths.reach > FAR as usize {
            return None;
        }
        if let Some(change) = change {
            let after = Span { least: span.least + change.least, most: span.most + change.most };
            open.extend(instruction.successors(index).map(|next| (next, after)));
        }
    }
    Some(depths)
}

/// The cells that an instruction needs, and how it changes the depth, unless it never returns.
fn needs(definition: &Definition, index: usize, callees: &[Depths]) -> (usize, Option<Span>) {
    let below = || definition.literal_before(index).map_or(0, |below| below.clamp(0, FAR as i128) as usize);
    let (takes, change) = match definition.instructions[index] {
        Instruction::Call(callee) => return (callees[callee].reach, callees[callee].at_end()),
        Instruction::Apply(word) => (word.takes(), word.leaves() as isize - word.takes() as isize),
        Instruction::Literal(_) | Instruction::Depth | Instruction::FromReturn | Instruction::CopyReturn(_) => (0, 1),
        Instruction::Pick => (below() + 2, 0),
        Instruction::Roll => (below() + 2, -1),
        Instruction::ToReturn | Instruction::JumpIfZero(_) | Instruction::JumpUnlessZero(_) | Instruction::Throw => {
            (1, -1)
        }
        Instruction::Jump(_) | Instruction::Stray => (0, 0),
    };
    (takes, Some(Span { least: change, most: change }))
}

/// The depth of the return stack before each instruction that can be reached. The error is an instruction that
/// reaches below the definition's own cells, leaves some behind, or leads to a place that has another depth.
pub(crate) fn return_depths(instructions: &[Instruction]) -> Result<Vec<Option<usize>>, usize> {
    let mut before = vec![None; instructions.len() + 1];
    before[0] = Some(0_usize);
    before[instructions.len()] = Some(0);
    let mut open = vec![(0, 0_usize)];
    while let Some((index, depth)) = open.pop() {
        let Some(&instruction) = instructions.get(index) else { continue };
        let after = match instruction {
            Instruction::ToReturn => depth + 1,
            Instruction::FromReturn => depth.checked_sub(1).ok_or(index)?,
            Instruction::CopyReturn(below) if below >= depth => return Err(index),
            _ => depth,
        };
        for next in instruction.successors(index) {
            match before[next].replace(after) {
                None => open.push((next, after)),
                Some(other) if other != after => return Err(index),
                Some(_) => {}
            }
        }
    }
    Ok(before)
}
