//! Candidates for genes: the frequent chains of instructions in the partial programs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use forthwith_language::{Op, Program};

/// The published chains have 2 or 3 bytes.
const SHORT_BYTES: usize = 3;
const LONG_WORDS: usize = 6;

/// The chains of weighted programs, most frequent first. `long` chains count once for each byte that they save.
pub(super) fn frequent<'a>(programs: impl Iterator<Item = (&'a Program, u64)>, long: bool) -> Vec<Program> {
    let mut counts = BTreeMap::<Program, u64>::new();
    for (program, weight) in programs {
        let ops = program.ops();
        let places =
            (0..ops.len()).flat_map(|start| (start + 1..=ops.len().min(start + LONG_WORDS)).map(move |end| start..end));
        for chain in places.filter_map(|place| Program::assemble(&cut(&ops, place)?)) {
            if chain.len() > 1 && (long || chain.len() <= SHORT_BYTES) {
                let count = if long { weight * (chain.len() as u64 - 1) } else { weight };
                *counts.entry(chain).or_default() += count;
            }
        }
    }
    let mut chains: Vec<_> = counts.into_iter().collect();
    chains.sort_by_key(|chain| Reverse(chain.1));
    chains.into_iter().map(|chain| chain.0).collect()
}

/// The instructions with each occurrence of the chain replaced by a call.
pub(super) fn abbreviate(mut ops: Vec<Op>, chain: &[Op], call: Op) -> Vec<Op> {
    let mut start = 0;
    while start + chain.len() <= ops.len() {
        let place = start..start + chain.len();
        if cut(&ops, place.clone()).is_some_and(|found| found == chain) {
            ops.splice(place, [call]);
            ops.iter_mut().for_each(|op| *op = op.retarget(|to| if to > start { to + 1 - chain.len() } else { to }));
        }
        start += 1;
    }
    ops
}

/// Some instructions as a definition of their own, unless a jump leads into them or out of them.
fn cut(ops: &[Op], place: Range<usize>) -> Option<Vec<Op>> {
    let crosses = |(index, op): (usize, &Op)| match op.target() {
        Some(target) if place.contains(&index) => target < place.start || target > place.end,
        Some(target) => place.start < target && target < place.end,
        None => false,
    };
    let chain = ops[place.clone()].iter().map(|op| op.retarget(|target| target - place.start));
    (!ops.iter().enumerate().any(crosses)).then(|| chain.collect())
}

#[cfg(test)]
mod tests {
    use forthwith_spine::testing::listing;

    use super::*;

    #[test]
    fn published_chains_are_short_and_long_ones_follow_the_weights() {
        let (often, good) = (listing("NEG NOT").program, listing("DUP * ++ DUP +").program);
        let programs = || [(&often, 1), (&often, 1), (&good, 5)].into_iter();
        let published = frequent(programs().map(|(program, _)| (program, 1)), false);
        assert_eq!(published[0], often);
        assert!(published.iter().all(|chain| (2..=3).contains(&chain.len())));
        assert_eq!(frequent(programs(), true)[0], good);
    }

    #[test]
    fn a_chain_holds_whole_jumps_only() {
        let program = listing("DUP IF 2 NEG ++").program;
        let chains = frequent([(&program, 1)].into_iter(), true);
        assert!(chains.contains(&listing("IF 2 NEG").program));
        assert!(!chains.contains(&listing("NEG ++").program), "a jump lands between them");
    }

    #[test]
    fn abbreviating_keeps_the_jumps() {
        let short =
            abbreviate(listing("DUP IF 3 ++ NEG ++ NEG DUP IF -4").ops(), &listing("++ NEG").ops(), Op::Call(0));
        let dup = listing("DUP").ops()[0];
        assert_eq!(short, [dup, Op::If(3), Op::Call(0), Op::Call(0), dup, Op::If(3)]);
    }
}
