//! From instructions to a graph, with a block for each straight stretch.

use forthwith_language::{Invalid, Op, Signature, Word};

use super::graph::{Block, Edge, Exit, Graph, Let};
use crate::effect::fixed_depths;
use crate::lift::{Terms, execute, starts_stretch};
use crate::simplify::Simplifier;
use crate::{Expr, Var, Width};

/// The graph, and the signature with the fewest inputs that are at least `inputs`.
pub(super) fn lift(ops: &[Op], inputs: usize, width: Width) -> Result<(Graph<Let>, Signature), Invalid> {
    let depths = fixed_depths(ops, inputs)?;
    let signature = Signature { inputs: depths[0].unwrap_or(0), outputs: depths[ops.len()].unwrap_or(0) };
    let starts: Vec<usize> = (0..=ops.len()).filter(|&index| index == 0 || starts_stretch(ops, index)).collect();
    let mut graph = Graph::new(width);
    let params = graph.new_vars(signature.inputs);
    let start = Edge { to: 1, args: Expr::vars(signature.inputs) };
    graph.add(Block { params, steps: Vec::new(), exit: Exit::Jump(start) });
    for &start in &starts {
        let block = match depths[start] {
            Some(depth) => Stretch { graph: &mut graph, steps: Vec::new() }.block(ops, &starts, start, depth)?,
            None => Block::new(Vec::new(), Exit::Return(Vec::new())),
        };
        graph.add(block);
    }
    graph.sort();
    Ok((graph, signature))
}

/// The steps of one block. Its stack holds only variables and constants.
struct Stretch<'a> {
    graph: &'a mut Graph<Let>,
    steps: Vec<Let>,
}

impl Stretch<'_> {
    fn block(mut self, ops: &[Op], starts: &[usize], start: usize, depth: usize) -> Result<Block<Let>, Invalid> {
        let params: Vec<Var> = self.graph.new_vars(depth);
        let mut stack: Vec<Expr> = params.iter().copied().map(Expr::Var).collect();
        let edge = |index: usize, stack: &[Expr]| Edge {
            to: 1 + starts.partition_point(|&start| start < index),
            args: stack.to_vec(),
        };
        let mut index = start;
        let exit = loop {
            match ops.get(index) {
                _ if index > start && starts.contains(&index) => break Exit::Jump(edge(index, &stack)),
                None => break Exit::Return(stack),
                Some(&Op::Goto(target)) => break Exit::Jump(edge(target, &stack)),
                Some(&Op::If(target)) => {
                    let test = stack.pop().ok_or(Invalid::Underflow(index))?.truth();
                    break Exit::Branch(test, [edge(target, &stack), edge(index + 1, &stack)]);
                }
                Some(&op) => execute(&mut self, op, &mut stack).ok_or(Invalid::NotStatic(index))?,
            }
            index += 1;
        };
        Ok(Block { params, steps: self.steps, exit })
    }

    fn simplifier(&self) -> Simplifier {
        self.graph.simplifier
    }

    fn named(&mut self, value: Expr) -> Expr {
        self.graph.named(value, &mut self.steps)
    }
}

impl Terms for Stretch<'_> {
    type Term = Expr;

    fn constant(&mut self, constant: i32) -> Expr {
        self.simplifier().constant(constant)
    }

    fn as_constant(&self, term: &Expr) -> Option<i32> {
        self.simplifier().as_constant(term)
    }

    fn unary(&mut self, word: Word, a: Expr) -> Option<Expr> {
        self.simplifier().unary(word, a).map(|value| self.named(value))
    }

    fn binary(&mut self, word: Word, a: Expr, b: Expr) -> Option<Expr> {
        self.simplifier().binary(word, a, b).map(|value| self.named(value))
    }
}
