//! From instructions to a graph, by running the stack on expressions.

use super::algebra::apply;
use super::expr::{Expr, Operator};
use super::graph::{Block, Edge, Exit, Graph, Let};
use crate::{Invalid, Op, Signature, Word, depths, effect};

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

/// The `n` of `CONST n PICK` or `CONST n ROLL`, where this instruction is the second and no jump lands on it.
fn fixed_reach(ops: &[Op], index: usize) -> Option<usize> {
    let [.., Op::Const(reach), Op::Word(Word::Pick | Word::Roll)] = ops[..=index] else { return None };
    usize::try_from(reach).ok().filter(|_| ops.iter().all(|op| op.target() != Some(index)))
}

/// Which instructions, and the end, some way leads to.
pub(super) fn reached(ops: &[Op]) -> Result<Vec<bool>, Invalid> {
    let (mut reached, mut open) = (vec![false; ops.len() + 1], vec![0]);
    while let Some(index) = open.pop() {
        if let (false, Some(op)) = (std::mem::replace(&mut reached[index], true), ops.get(index)) {
            if op.target() == Some(Op::STRAY) {
                return Err(Invalid::Stray(index));
            }
            open.extend(op.target());
            open.extend((!matches!(op, Op::Goto(_))).then_some(index + 1));
        }
    }
    Ok(reached)
}

/// As [`depths`], but dead code is allowed and has none, and so are `PICK` and `ROLL` after a constant.
pub(super) fn fixed_depths(ops: &[Op], inputs: usize) -> Result<Vec<Option<usize>>, Invalid> {
    let reached = reached(ops)?;
    let live: Vec<usize> = (0..ops.len()).filter(|&index| reached[index]).chain([ops.len()]).collect();
    let stand_in = |&index: &usize| match (ops[index], fixed_reach(ops, index)) {
        (Op::Word(Word::Pick), Some(_)) => Op::Word(Word::Neg),
        (_, Some(_)) => Op::Word(Word::Drop),
        (op, None) => op.retarget(|target| live.partition_point(|&index| index < target)),
    };
    let stand_ins: Vec<Op> = live[..live.len() - 1].iter().map(stand_in).collect();
    let renumbered = |invalid| match invalid {
        Invalid::NotStatic(index) => Invalid::NotStatic(live[index]),
        Invalid::Underflow(index) => Invalid::Underflow(live[index]),
        Invalid::Overflow(index) => Invalid::Overflow(live[index]),
        Invalid::Stray(index) => Invalid::Stray(live[index]),
        Invalid::TwoDepths(index) => Invalid::TwoDepths(live[index]),
        Invalid::Unreachable(index) => Invalid::Unreachable(live[index]),
    };
    let inputs = inputs.max(effect(&stand_ins).map_err(renumbered)?.inputs);
    let shallow = depths(&stand_ins, inputs).map_err(renumbered)?;
    let lacking = |(&index, &depth): (&usize, &usize)| Some((fixed_reach(ops, index)? + 2).saturating_sub(depth));
    let lacking = live.iter().zip(&shallow[..stand_ins.len()]).filter_map(lacking).max().unwrap_or(0);
    let mut all = vec![None; ops.len() + 1];
    for (&index, depth) in live.iter().zip(depths(&stand_ins, inputs + lacking).map_err(renumbered)?) {
        all[index] = Some(depth);
    }
    Ok(all)
}
