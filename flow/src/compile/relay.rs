//! Relays: a jump that is too far for its operand byte goes to a `GOTO` on its way.

use forthwith_language::{Op, Word};

/// A relay stands within this many bytes of its jump, which leaves room for later relays between them.
const STRIDE: usize = 108;
/// Crowded relays can push each other out of reach for ever.
const MAX_RELAYS: usize = 200;

/// The same code, with every jump in reach.
pub(super) fn with_relays(mut ops: Vec<Op>) -> Option<Vec<Op>> {
    for _ in 0..MAX_RELAYS {
        let mut addresses = vec![0];
        for op in &ops {
            addresses.push(addresses[addresses.len() - 1] + op.bytes());
        }
        let is_far =
            |at: usize, target: usize| i8::try_from(addresses[target] as isize - addresses[at] as isize - 1).is_err();
        let mut jumps = ops.iter().enumerate().filter_map(|(at, op)| Some((at, op.target()?)));
        let Some((at, target)) = jumps.find(|&(at, target)| is_far(at, target)) else { return Some(ops) };

        let stride = |place: usize| addresses[place].abs_diff(addresses[at]);
        let places = (at.min(target) + 1..at.max(target)).filter(|&place| stride(place) <= STRIDE);
        if let Some(shared) = places.clone().find(|&place| ops[place] == Op::Goto(target)) {
            ops[at] = ops[at].retarget(|_| shared);
            continue;
        }
        // After a `GOTO` nothing runs into the relay, so no jump over it is needed.
        let is_sheltered = |place: usize| matches!(ops[place - 1], Op::Goto(_));
        let suffices = |place: usize| addresses[place].abs_diff(addresses[target]) <= STRIDE;
        let merit =
            |&place: &usize| (is_sheltered(place) && (suffices(place) || stride(place) > STRIDE / 2), stride(place));
        let place = places.filter(|&place| !is_within_reach_phrase(&ops[place..])).max_by_key(merit)?;
        ops = inserted(&ops, at, place, is_sheltered(place));
    }
    None
}

/// Whether the code starts amid `CONST n PICK` or the like, which must stay in one piece to be read.
fn is_within_reach_phrase(ops: &[Op]) -> bool {
    let after_steps = ops.iter().find(|op| !matches!(op, Op::Word(Word::Inc | Word::Dec)));
    matches!(after_steps, Some(Op::Word(Word::Pick | Word::Roll)))
}

/// The code with a relay before `place`, for the jump at `at`.
fn inserted(ops: &[Op], at: usize, place: usize, is_sheltered: bool) -> Vec<Op> {
    let added = if is_sheltered { 1 } else { 2 };
    let mut ops: Vec<Op> = ops.iter().map(|op| op.retarget(|to| if to < place { to } else { to + added })).collect();
    let relay = ops[at].target().map(Op::Goto);
    ops[at] = ops[at].retarget(|_| place + added - 1);
    let over = (!is_sheltered).then_some(Op::Goto(place + added));
    ops.splice(place..place, over.into_iter().chain(relay));
    ops
}
