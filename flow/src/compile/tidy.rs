//! Clean-ups of stack code that never change what it computes.

use forthwith_language::{Op, Word};

use super::code::splice;
use crate::effect::reaches;

/// Removes needless jumps and dead code, and merges equal endings of ways that join.
pub fn tidy(mut ops: Vec<Op>) -> Vec<Op> {
    while let Some(better) =
        without_dead_code(&ops).or_else(|| (0..ops.len()).find_map(|at| with_better_jump(&ops, at)))
    {
        ops = better;
    }
    ops
}

fn without_dead_code(ops: &[Op]) -> Option<Vec<Op>> {
    let (mut reached, mut open) = (vec![false; ops.len()], vec![0]);
    while let Some(index) = open.pop() {
        if reached.get_mut(index).is_some_and(|reached| !std::mem::replace(reached, true)) {
            open.extend(ops[index].target());
            open.extend((!matches!(ops[index], Op::Goto(_))).then_some(index + 1));
        }
    }
    let start = reached.iter().position(|reached| !reached)?;
    Some(splice(ops, start..start + reached[start..].iter().take_while(|reached| !**reached).count(), &[]))
}

fn with_better_jump(ops: &[Op], at: usize) -> Option<Vec<Op>> {
    let target = ops[at].target().filter(|&target| target <= ops.len())?;
    let is_entered = |index| ops.iter().any(|op| op.target() == Some(index));
    let with_jump = |jump: Op| [&ops[..at], &[jump], &ops[at + 1..]].concat();
    // A jump to a `PICK` or `ROLL` would part it from its constant.
    let before = |index: usize| ops[..index].last().copied().filter(|&op| !reaches(op));
    match (ops[at], ops.get(target)) {
        (Op::Goto(_), _) if target == at + 1 => Some(splice(ops, at..at + 1, &[])),
        (_, Some(&Op::Goto(further))) if !matches!(ops.get(further), Some(Op::Goto(_))) => {
            Some(with_jump(ops[at].retarget(|_| further)))
        }
        (Op::Goto(_), _) if target != at && !is_entered(at) && before(at).is_some() && before(at) == before(target) => {
            Some(splice(&with_jump(Op::Goto(target - 1)), at - 1..at, &[]))
        }
        // `0= IF a GOTO b a:` is `IF b`.
        (Op::Goto(_), _) if at >= 2 && ops[at - 2..at] == [Op::Word(Word::IsZero), Op::If(at + 1)] => {
            (!is_entered(at) && !is_entered(at - 1)).then(|| splice(&with_jump(Op::If(target)), at - 2..at, &[]))
        }
        _ => None,
    }
}
