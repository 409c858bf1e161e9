//! Two programs that jump and call alike, cut into the straight stretches between those places. If each stretch does
//! what its twin does, so do the programs, however often their loops turn.

use crate::code::MOST_CELLS;
use crate::effect::return_depths;
use crate::{Code, Definition, Instruction, Primitive};

struct Stretch {
    /// It takes the cells of the return stack from the top of the data stack, and leaves them there.
    instructions: Vec<Instruction>,
    shape: Shape,
}

/// What two stretches have in common when they are twins.
#[derive(PartialEq)]
struct Shape {
    return_depths: [Option<usize>; 2],
    /// The instruction after the stretch, unless a jump lands there first. Its target is the number of a stretch.
    exit: Option<Instruction>,
}

impl Code {
    /// The stretches that are not the same in both, as programs. `None` if the two differ in shape, or if one might
    /// overflow the stack from this many inputs.
    pub fn stretches_beside(&self, other: &Code, inputs: usize) -> Option<Vec<[Code; 2]>> {
        if self.definitions.len() != other.definitions.len() || self.may_overflow(inputs) || other.may_overflow(inputs)
        {
            return None;
        }
        let mut twins = Vec::new();
        for (ours, theirs) in self.definitions.iter().zip(&other.definitions) {
            let ours = stretches(ours)?;
            let theirs = stretches(theirs)?;
            if !ours.iter().map(|stretch| &stretch.shape).eq(theirs.iter().map(|stretch| &stretch.shape)) {
                return None;
            }
            let unlike = ours.into_iter().zip(theirs).filter(|(ours, theirs)| ours.instructions != theirs.instructions);
            twins.extend(unlike.map(|(ours, theirs)| [ours, theirs].map(Stretch::into_code)));
        }
        Some(twins)
    }

    /// Only the paper's dialect faults on a full stack. In the other, that is a limit of the interpreter.
    fn may_overflow(&self, inputs: usize) -> bool {
        let fits = |depths: &crate::effect::Depths| {
            depths.before.iter().flatten().all(|span| inputs.saturating_add_signed(span.most) <= self.most_cells)
        };
        self.most_cells < MOST_CELLS && !self.depths().is_some_and(|all| all.iter().all(fits))
    }
}

impl Stretch {
    fn into_code(self) -> Code {
        let labels = vec![None; self.instructions.len()];
        let definition = Definition { instructions: self.instructions, labels, ..Definition::default() };
        Code { definitions: vec![definition], most_cells: MOST_CELLS }
    }
}

fn stretches(definition: &Definition) -> Option<Vec<Stretch>> {
    use Instruction::*;
    let instructions = &definition.instructions;
    let returns = return_depths(instructions).ok()?;
    let is_exit = |index: usize| {
        instructions[index].target().is_some()
            || matches!(instructions[index], Call(_) | Throw | Stray | Depth)
            || definition.reaches_by_a_variable(index)
    };
    let after_exits = (0..instructions.len()).filter(|&index| is_exit(index)).map(|index| index + 1);
    let mut starts: Vec<usize> = instructions.iter().filter_map(|each| each.target()).chain(after_exits).collect();
    starts.push(0);
    starts.sort_unstable();
    starts.dedup();

    let stretch = |(number, &start): (usize, &usize)| {
        let next = starts.get(number + 1).copied().unwrap_or(instructions.len());
        let end = if next > start && is_exit(next - 1) { next - 1 } else { next };
        let exit = (end < next).then(|| instructions[end]);
        let renumbered = |target| starts.partition_point(|&other| other < target);
        let mut framed = vec![ToReturn; returns[start].unwrap_or(0)];
        framed.extend(&instructions[start..end]);
        // A jump asks only whether its cell is zero.
        framed.extend(matches!(exit, Some(JumpIfZero(_) | JumpUnlessZero(_))).then_some(Apply(Primitive::IsZero)));
        framed.extend(vec![FromReturn; returns[end].unwrap_or(0)]);
        let exit = exit.map(|exit| exit.target().map_or(exit, |target| exit.retarget(renumbered(target))));
        let is_reached = returns[start].is_some() && return_depths(&framed).is_ok();
        let shape = Shape { return_depths: [returns[start], returns[end]], exit };
        (is_reached || returns[start].is_none())
            .then(|| Stretch { instructions: if is_reached { framed } else { Vec::new() }, shape })
    };
    starts.iter().enumerate().map(stretch).collect()
}
