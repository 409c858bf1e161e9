//! Stack code as a list of instructions: its length, and edits that keep its jumps right.

use std::ops::Range;

use forthwith_language::Op;

/// The length of instructions in bytes.
pub fn bytes(ops: &[Op]) -> usize {
    ops.iter().map(|op| op.bytes()).sum()
}

/// The code with a range replaced. Jumps to the range's start or into it go to the replacement's start, and the
/// replacement's own jumps count from its start.
pub fn splice(ops: &[Op], range: Range<usize>, replacement: &[Op]) -> Vec<Op> {
    let moved = |op: &Op| {
        op.retarget(|target| match target {
            _ if target <= range.start => target,
            _ if target < range.end => range.start,
            _ => target - range.len() + replacement.len(),
        })
    };
    let inner = replacement.iter().map(|op| op.retarget(|target| range.start + target));
    ops[..range.start].iter().map(moved).chain(inner).chain(ops[range.end..].iter().map(moved)).collect()
}
