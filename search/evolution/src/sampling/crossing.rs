//! Draws valid programs in bulk, by crossing heads with tails.
//!
//! What may follow a head depends only on the place where its walk stopped. So heads that stop at one place can
//! share their tails, and each crossing is still distributed as a whole walk is. A program then costs a small part
//! of a walk, and the processor predicts the interpreter's branches, which it cannot do for unrelated programs.

use forthwith_language::Op;

use super::templates::{Link, OPEN_JUMPS};
use super::valid::{Move, ValidSampler};
use super::{Drawn, Generator, Source};

/// How many tails each head gets, and the most heads that share them.
pub(super) const TAILS: usize = 16;
/// Shorter tails would repeat, and longer ones cost more where few heads share them.
const TAIL_BYTES: usize = 4;

/// See [`Sampler::draw`](super::Sampler::draw). The number of programs is rounded up to whole heads.
#[inline]
pub(super) fn draw(
    sampler: &ValidSampler,
    source: &Source,
    length: usize,
    programs: u64,
    generator: &mut Generator,
    mut visit: impl FnMut(&Drawn),
) {
    let Some(start) = sampler.start(length) else { return };
    let mut walk = |from, bytes_left: usize, moves: &mut Vec<Move>| {
        let first = moves.len();
        (sampler.walk(source, from, bytes_left as u8, generator, moves), first..moves.len())
    };
    let (mut head_moves, mut tail_moves, mut ops) = (Vec::new(), Vec::new(), Vec::new());
    let head = |_| walk(start, TAIL_BYTES.min(length.div_ceil(2)), &mut head_moves);
    let mut heads: Vec<_> = (0..programs.div_ceil(TAILS as u64)).map(head).collect();
    heads.sort_by_key(|head| head.0);
    for sharing in heads.chunk_by(|a, b| a.0 == b.0).flat_map(|alike| alike.chunks(TAILS)) {
        let closed_at_depth = sampler.closed_depth(sharing[0].0);
        tail_moves.clear();
        let tails: [_; TAILS] = std::array::from_fn(|_| walk(sharing[0].0, 0, &mut tail_moves).1);
        for (row, (_, head)) in sharing.iter().enumerate() {
            ops.clear();
            let halves = assemble(&mut ops, [0; OPEN_JUMPS], &head_moves[head.clone()]);
            let head_length = ops.len();
            for (column, tail) in tails.iter().enumerate() {
                ops.truncate(head_length);
                assemble(&mut ops, halves, &tail_moves[tail.clone()]);
                let (new_head, independent) = (column == 0, row == column);
                visit(&Drawn { ops: &ops, head: head_length, new_head, closed_at_depth, independent });
            }
        }
    }
}

/// Appends the instructions, and points each jump at its label. `halves` holds, for each slot, the index of the
/// jump or the label that waits there.
#[inline]
fn assemble(ops: &mut Vec<Op>, mut halves: [usize; OPEN_JUMPS], moves: &[Move]) -> [usize; OPEN_JUMPS] {
    for &Move { op, link } in moves {
        let here = ops.len();
        ops.extend(op);
        match link {
            Link::None => {}
            Link::Open(slot) => halves[usize::from(slot)] = here,
            Link::Close(slot) => {
                let other = halves[usize::from(slot)];
                let (jump, label) = if op.is_some() { (here, other) } else { (other, here) };
                ops[jump] = ops[jump].retarget(|_| label);
            }
        }
    }
    halves
}
