//! The instructions that a rewrite is made of.

use forthwith_language::{Op, Word};
use forthwith_spine::Vocabulary;

const MAX_CONSTANTS: usize = 14;

/// The operand of each `CONST`.
pub(super) fn constants(code: &[Op]) -> impl Iterator<Item = i32> {
    code.iter().filter_map(|op| if let Op::Const(constant) = *op { Some(constant.into()) } else { None })
}

/// The allowed words but jumps, and the allowed constants that could stand in for those of `code`.
pub(super) fn alphabet(code: &[Op], vocabulary: &Vocabulary) -> Vec<Op> {
    let own: Vec<i32> = constants(code).take(MAX_CONSTANTS).collect();
    let pairs = own.iter().zip(own.iter().skip(1)).flat_map(|(a, b)| [a * b, a + b, a - b, b - a]);
    let near = own.iter().flat_map(|own| [own + 1, own - 1, -own, own * own, own * 2, own / 2]);
    let mut ops: Vec<Op> = Vec::new();
    for constant in [0, 1, 2, -1].into_iter().chain(own.iter().copied()).chain(pairs).chain(near) {
        let op = i8::try_from(constant).ok().map(Op::Const);
        ops.extend(op.filter(|op| vocabulary.allows(*op) && !ops.contains(op) && ops.len() < MAX_CONSTANTS));
    }
    let words = vocabulary.words.iter().copied().filter(|word: &Word| !word.has_operand());
    words.map(Op::Word).chain(ops).collect()
}
