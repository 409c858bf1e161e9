//! The stack effect of code that need not be valid in the strict sense of the full search.
//!
//! `PICK` and `ROLL` have a fixed effect in a **phrase**: after a `CONST` and any run of `++` and `--`, as in
//! `CONST 11 ++ PICK`, when no jump lands inside.

use forthwith_language::{Invalid, Op, Word, depths, effect};

/// Whether the instruction is `PICK` or `ROLL`.
pub(crate) fn reaches(op: Op) -> bool {
    matches!(op, Op::Word(Word::Pick | Word::Roll))
}

/// How far below the top the phrase reaches that ends with this instruction.
pub(crate) fn fixed_reach(ops: &[Op], index: usize) -> Option<usize> {
    reaches(ops[index]).then_some(())?;
    let start = ops[..index].iter().rposition(|op| !matches!(op, Op::Word(Word::Inc | Word::Dec)))?;
    let Op::Const(constant) = ops[start] else { return None };
    let reach = ops[start + 1..index].iter().try_fold(constant.into(), |reach, op| op.word()?.unary(reach))?;
    let is_entered = ops.iter().filter_map(|op| op.target()).any(|target| (start + 1..=index).contains(&target));
    usize::try_from(reach).ok().filter(|_| !is_entered)
}

/// The code with a static word of the same effect for the `PICK` or `ROLL` of each phrase.
fn with_stand_ins(ops: &[Op]) -> Vec<Op> {
    let stand_in = |(index, &op): (usize, &Op)| match fixed_reach(ops, index) {
        Some(_) if op == Op::Word(Word::Pick) => Op::Word(Word::Neg),
        Some(_) => Op::Word(Word::Drop),
        None => op,
    };
    ops.iter().enumerate().map(stand_in).collect()
}

/// How many cells are missing for this instruction, if it ends a phrase and runs at this depth.
fn lacking(ops: &[Op], index: usize, depth: usize) -> usize {
    fixed_reach(ops, index).map_or(0, |reach| (reach + 2).saturating_sub(depth))
}

/// As [`depths`], but `PICK` and `ROLL` are allowed after a constant. Every answer of a search passes this check.
pub fn reaching_depths(ops: &[Op], inputs: usize) -> Result<Vec<usize>, Invalid> {
    if !ops.iter().copied().any(reaches) {
        return depths(ops, inputs);
    }
    let depths = depths(&with_stand_ins(ops), inputs)?;
    let too_deep = (0..ops.len()).find(|&index| lacking(ops, index, depths[index]) > 0);
    too_deep.map_or(Ok(depths), |index| Err(Invalid::Underflow(index)))
}

/// Which instructions, and the end, some way leads to.
pub(crate) fn reached(ops: &[Op]) -> Result<Vec<bool>, Invalid> {
    let (mut reached, mut open) = (vec![false; ops.len() + 1], vec![0]);
    while let Some(index) = open.pop() {
        if let (false, Some(op)) = (std::mem::replace(&mut reached[index], true), ops.get(index)) {
            if op.target().is_some_and(|target| target > ops.len()) {
                return Err(Invalid::Stray(index));
            }
            open.extend(op.target());
            open.extend((!matches!(op, Op::Goto(_))).then_some(index + 1));
        }
    }
    Ok(reached)
}

/// As [`reaching_depths`], from the fewest inputs that are at least `inputs`. Dead code is allowed, and has no depth.
pub(crate) fn fixed_depths(ops: &[Op], inputs: usize) -> Result<Vec<Option<usize>>, Invalid> {
    let reached = reached(ops)?;
    let live: Vec<usize> = (0..ops.len()).filter(|&index| reached[index]).chain([ops.len()]).collect();
    let instructions = &live[..live.len() - 1];
    let stand_ins = with_stand_ins(ops);
    let closed_up = |&index: &usize| stand_ins[index].retarget(|target| live.partition_point(|&other| other < target));
    let stand_ins: Vec<Op> = instructions.iter().map(closed_up).collect();
    let renumbered = |invalid| match invalid {
        Invalid::NotStatic(index) => Invalid::NotStatic(live[index]),
        Invalid::Underflow(index) => Invalid::Underflow(live[index]),
        Invalid::Overflow(index) => Invalid::Overflow(live[index]),
        Invalid::Stray(index) => Invalid::Stray(live[index]),
        Invalid::TwoDepths(index) => Invalid::TwoDepths(live[index]),
        Invalid::Unreachable(index) => Invalid::Unreachable(live[index]),
        other => other,
    };
    let inputs = inputs.max(effect(&stand_ins).map_err(renumbered)?.inputs);
    let shallow = depths(&stand_ins, inputs).map_err(renumbered)?;
    let more = instructions.iter().zip(shallow).map(|(&index, depth)| lacking(ops, index, depth)).max().unwrap_or(0);
    let mut all = vec![None; ops.len() + 1];
    for (&index, depth) in live.iter().zip(depths(&stand_ins, inputs + more).map_err(renumbered)?) {
        all[index] = Some(depth);
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use forthwith_language::Listing;

    use super::*;

    #[test]
    fn pick_and_roll_have_an_effect_only_in_a_whole_phrase() {
        let outputs = |body: &str, inputs| {
            let ops = Listing::parse(&format!(": F {body} ;")).unwrap().1.ops();
            reaching_depths(&ops, inputs).map(|depths| depths[ops.len()])
        };
        assert_eq!(outputs("CONST 11 ++ ++ PICK", 14), Ok(15));
        assert_eq!(outputs("CONST 11 ++ ++ PICK", 13), Err(Invalid::Underflow(3)));
        assert_eq!(outputs("CONST 6 -- ROLL", 6), Ok(6));
        assert_eq!(outputs("CONST 0 -- ROLL", 6), Err(Invalid::NotStatic(2)));
        assert_eq!(outputs("DUP ++ PICK", 6), Err(Invalid::NotStatic(2)));
        assert_eq!(outputs("DUP IF 4 DROP CONST 1 ++ PICK", 6), Err(Invalid::NotStatic(5)));
    }
}
