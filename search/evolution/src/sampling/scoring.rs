//! Scores the programs of a family, running the head that they share only once.

use forthwith_language::Op;
use forthwith_spine::{Problem, Stop};
use forthwith_vector::{Backend, Block, Instruction, Machine, Run, Scorer, ones, with_lanes};

use super::Drawn;
use super::alphabet::Alphabet;

pub(super) struct FamilyScorer<'a> {
    alphabet: &'a Alphabet,
    backend: Backend,
    steps: u32,
    stop: &'a Stop,
    /// For a program that must run from its start.
    whole: Scorer,
    /// Whether `whole` ran the last program.
    ran_whole: bool,
    machine: Box<Machine>,
    blocks: Vec<Block>,
    /// Each block with the stacks that the head leaves as its inputs, and the lanes in which the head ends.
    after_head: Vec<(Block, u64)>,
    /// How many steps the head leaves in all of those lanes. `None` when a jump crosses the head's end.
    steps_left: Option<u32>,
    flat: Vec<Op>,
    code: Vec<Instruction>,
    passes: Vec<u64>,
}

impl<'a> FamilyScorer<'a> {
    pub fn new(backend: Backend, problem: &Problem, alphabet: &'a Alphabet, stop: &'a Stop) -> FamilyScorer<'a> {
        let blocks = Block::all(&problem.items);
        FamilyScorer {
            alphabet,
            backend,
            steps: problem.steps,
            stop,
            whole: Scorer::new(backend, &problem.items, problem.steps, stop),
            ran_whole: false,
            machine: Machine::new(backend),
            after_head: blocks.iter().map(|block| (block.clone(), 0)).collect(),
            passes: vec![0; blocks.len()],
            blocks,
            steps_left: None,
            flat: Vec::new(),
            code: Vec::new(),
        }
    }

    /// The items that a program passes, as [`Scorer::passes`] gives them. Programs come in the order drawn.
    #[inline]
    pub fn passes(&mut self, drawn: &Drawn) -> &[u64] {
        let (head, tail) = drawn.ops.split_at(drawn.head);
        if drawn.new_head {
            self.steps_left = drawn.closed_at_depth.map(|depth| self.run_head(head, depth));
        }
        // A tail with no jump takes a known number of steps, so the limit stays exact.
        self.ran_whole = match self.steps_left {
            Some(steps) if tail.iter().all(|op| op.target().is_none()) => {
                let tail = self.alphabet.flatten(tail, &mut self.flat);
                self.code.clear();
                self.code.extend(tail.iter().map(|&op| Instruction::from(op)));
                tail.len() > steps as usize || tail.iter().any(|op| op.target().is_some())
            }
            _ => true,
        };
        if self.ran_whole {
            self.whole.score(self.alphabet.flatten(drawn.ops, &mut self.flat));
            return self.whole.passes();
        }
        for (passes, (block, alive)) in self.passes.iter_mut().zip(&self.after_head) {
            *passes = *alive;
            if *alive != 0 {
                *passes &= self.machine.run(&Run::new(&self.code, block, self.steps, self.stop)).ended;
                let cells = self.machine.cells();
                *passes &= with_lanes!(self.backend, block.width, |lanes| lanes.equal_stacks(cells, &block.outputs));
            }
        }
        &self.passes
    }

    /// The behaviour of the last program.
    pub fn behaviour(&mut self, drawn: &Drawn) -> u64 {
        if !self.ran_whole {
            self.whole.load(self.alphabet.flatten(drawn.ops, &mut self.flat));
        }
        self.whole.behaviour()
    }

    /// Returns the steps that are left.
    fn run_head(&mut self, head: &[Op], depth: usize) -> u32 {
        self.code.clear();
        self.code.extend(self.alphabet.flatten(head, &mut self.flat).iter().map(|&op| Instruction::from(op)));
        let mut most = 0;
        for (block, (after, alive)) in self.blocks.iter().zip(&mut self.after_head) {
            *alive = self.machine.run(&Run::new(&self.code, block, self.steps, self.stop)).ended;
            after.inputs.clear();
            after.inputs.extend(&self.machine.cells()[..depth]);
            most = ones(*alive).map(|lane| self.machine.state().1.0[lane] as u32).fold(most, u32::max);
        }
        self.steps.saturating_sub(most)
    }
}
