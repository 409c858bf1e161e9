//! From instructions to a graph, by running the stack on expressions.

use super::algebra::apply;
use super::effect::{fixed_depths, fixed_reach};
use super::expr::{Expr, Operator};
use super::graph::{Block, Edge, Exit, Graph, Let};
use crate::{Invalid, Op, Signature, Word};

/// The graph, and the signature with the fewest inputs that are at least `inputs`.
pub(super) fn lift(ops: &[Op], inputs: usize) -> Result<(Graph<Let>, Signature), Invalid> {
    let depths = fixed_depths(ops, inputs)?;
    let signature = Signature { inputs: depths[0].unwrap_or(0), outputs: depths[ops.len()].unwrap_or(0) };
    // Instruction `i` is block `i + 1`. The simplifier joins them.
    let start = Edge { to: 1, args: (0..signature.inputs).map(Expr::Var).collect() };
    let start = Block { params: (0..signature.inputs).collect(), steps: Vec::new(), exit: Exit::Jump(start) };
    let mut graph = Graph { blocks: vec![start], vars: signature.inputs };
    for (index, depth) in depths.into_iter().enumerate() {
        let block = match depth {
            Some(depth) => block(ops, index, depth, &mut graph),
            None => Block::new(Vec::new(), Exit::Return(Vec::new())),
        };
        graph.add(block);
    }
    graph.sort();
    Ok((graph, signature))
}

fn block(ops: &[Op], index: usize, depth: usize, graph: &mut Graph<Let>) -> Block<Let> {
    let params: Vec<_> = (0..depth).map(|_| graph.new_var()).collect();
    let (mut stack, mut steps): (Vec<_>, _) = (params.iter().copied().map(Expr::Var).collect(), Vec::new());
    let Some(&op) = ops.get(index) else { return Block { params, steps, exit: Exit::Return(stack) } };
    let taken = stack.split_off(depth - op.word().map_or(0, Word::takes));
    match (op, fixed_reach(ops, index)) {
        (Op::Const(value), _) => stack.push(Expr::Const(value.into())),
        (Op::Word(word), Some(reach)) => {
            stack.push(taken[0].clone());
            let cell = stack.len() - 1 - reach;
            if word == Word::Pick { stack.push(stack[cell].clone()) } else { stack[cell..].rotate_left(1) }
        }
        (Op::Word(word), None) => {
            stack.extend(word.shuffle().unwrap_or_default().iter().map(|&cell| taken[cell].clone()));
            for &(operator, constant) in operations(word) {
                let var = graph.new_var();
                steps.push((var, apply(operator, [taken.clone(), Vec::from_iter(constant.map(Expr::Const))].concat())));
                stack.push(Expr::Var(var));
            }
        }
        _ => {}
    }
    let edge = |instruction: usize| Edge { to: instruction + 1, args: stack.clone() };
    let exit = match op {
        Op::If(target) => Exit::Branch(taken[0].clone().truth(), [edge(target), edge(index + 1)]),
        _ => Exit::Jump(edge(op.target().unwrap_or(index + 1))),
    };
    Block { params, steps, exit }
}

/// For each cell that a word computes: the operator, and a constant to follow the cells taken.
fn operations(word: Word) -> &'static [(Operator, Option<i32>)] {
    use Operator::*;
    match word {
        Word::Neg => &[(Neg, None)],
        Word::Not => &[(Not, None)],
        Word::Add => &[(Add, None)],
        Word::Sub => &[(Sub, None)],
        Word::Mul => &[(Mul, None)],
        Word::Div => &[(Div, None)],
        Word::Rem => &[(Rem, None)],
        Word::DivRem => &[(Div, None), (Rem, None)],
        Word::Inc => &[(Add, Some(1))],
        Word::Dec => &[(Sub, Some(1))],
        Word::And => &[(And, None)],
        Word::Or => &[(Or, None)],
        Word::Xor => &[(Xor, None)],
        Word::Gt => &[(Gt, None)],
        Word::Lt => &[(Lt, None)],
        Word::Eq => &[(Eq, None)],
        Word::IsZero => &[(Eq, Some(0))],
        Word::IsPos => &[(Gt, Some(0))],
        Word::IsNeg => &[(Lt, Some(0))],
        _ => &[],
    }
}
