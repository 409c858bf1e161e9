//! Scores whole programs, one after another, on fixed items.

use forthwith_language::{Item, MAX_DEPTH, Op, Stop};

use super::{Backend, Block, Instruction, Machine, Run, with_lanes};
use crate::Behaviour;

/// Gives the same scores as the plain interpreter, and allocates nothing for a program. Each thread needs its own.
pub struct Scorer {
    backend: Backend,
    machine: Box<Machine>,
    blocks: Vec<Block>,
    steps: u32,
    stop: Stop,
    code: Vec<Instruction>,
    passes: Vec<u64>,
}

impl Scorer {
    /// For items of one signature. Once `stop` is set, long runs are cut short and scores mean nothing.
    pub fn new(backend: Backend, items: &[Item], steps: u32, stop: &Stop) -> Scorer {
        let (machine, blocks) = (Machine::new(backend), Block::all(items));
        let passes = vec![0; blocks.len()];
        Scorer { backend, machine, blocks, steps, stop: stop.clone(), code: Vec::new(), passes }
    }

    /// The number of items that a program passes. It must have no calls, and be valid for the items' signature.
    pub fn score(&mut self, ops: &[Op]) -> u32 {
        self.load(ops);
        for index in 0..self.blocks.len() {
            let (ended, block) = (self.run(index), &self.blocks[index]);
            let cells = self.machine.cells();
            let right = with_lanes!(self.backend, block.width, |lanes| lanes.equal_stacks(cells, &block.outputs));
            self.passes[index] = ended & right;
        }
        self.passes.iter().map(|passes| passes.count_ones()).sum()
    }

    /// Makes a program the last one without scoring it.
    pub fn load(&mut self, ops: &[Op]) {
        self.code.clear();
        self.code.extend(ops.iter().map(|&op| Instruction::from(op)));
    }

    /// The items that the last program passed: item `i` is bit `i % 64` of word `i / 64`.
    pub fn passes(&self) -> &[u64] {
        &self.passes
    }

    /// The last program's [`Behaviour`].
    pub fn behaviour(&mut self) -> u64 {
        let mut behaviour = Behaviour::default();
        for index in 0..self.blocks.len() {
            let (ended, block) = (self.run(index), &self.blocks[index]);
            let (cells, mut stack) = (&self.machine.cells()[..block.outputs.len()], [0; MAX_DEPTH]);
            for lane in 0..block.width {
                stack.iter_mut().zip(cells).for_each(|(value, cell)| *value = cell.0[lane]);
                behaviour.record((ended >> lane & 1 == 1).then_some(&stack[..cells.len()]));
            }
        }
        behaviour.0
    }

    /// Runs the last program on a block, and returns the lanes that end.
    fn run(&mut self, block: usize) -> u64 {
        self.machine.run(&Run::new(&self.code, &self.blocks[block], self.steps, &self.stop)).ended
    }
}
