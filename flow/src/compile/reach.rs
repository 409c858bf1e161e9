//! Reaching below the five cells that the static words do, with `PICK` and `ROLL` after a constant.

use forthwith_language::{MAX_DEPTH, Op, Vocabulary, Word};

/// The code that pushes each depth, as the operand of `PICK` or `ROLL`. The default reaches nothing.
#[derive(Default)]
pub(super) struct Reach {
    operands: Vec<Option<Vec<Op>>>,
}

impl Reach {
    /// `None` for a vocabulary that lacks a static shuffle: whoever left that out does not want these words either.
    pub fn new(vocabulary: &Vocabulary) -> Option<Reach> {
        let allows = |word: Word| vocabulary.allows(Op::Word(word));
        let mut shuffles = Word::STATIC.iter().copied().filter(|word| word.shuffle().is_some());
        let operand = |depth: i32| {
            let from = |&constant: &i8| {
                let gap = depth - i32::from(constant);
                let step = if gap > 0 { Word::Inc } else { Word::Dec };
                let steps = std::iter::repeat_n(Op::Word(step), gap.unsigned_abs() as usize);
                (gap == 0 || allows(step)).then(|| [Op::Const(constant)].into_iter().chain(steps).collect::<Vec<Op>>())
            };
            let near = vocabulary.constants.iter().filter(|constant| (-1..=MAX_DEPTH as i8).contains(constant));
            near.filter_map(from).min_by_key(Vec::len)
        };
        (allows(Word::Const) && shuffles.all(allows))
            .then(|| Reach { operands: (0..MAX_DEPTH as i32).map(operand).collect() })
    }

    pub fn operand(&self, depth: usize) -> Option<&[Op]> {
        self.operands.get(depth)?.as_deref()
    }
}
