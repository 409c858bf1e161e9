//! The stack effect of a program to export, which need not be valid in the strict sense of the searches.

use crate::{Invalid, Op, Word, depths, effect};

/// The `n` of `CONST n PICK` or `CONST n ROLL`, where this instruction is the second and no jump lands on it.
pub(super) fn fixed_reach(ops: &[Op], index: usize) -> Option<usize> {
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
