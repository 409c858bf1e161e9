//! Small random changes to a program, most of which break it.

use forthwith_flow::splice;
use forthwith_language::{Op, Word};
use forthwith_spine::Vocabulary;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::alphabet::alphabet;

/// How much likelier than another word a common shuffle is, and a word that the program has.
const FAVOUR: usize = 3;
const COMMON: [Word; 6] = [Word::Dup, Word::Drop, Word::Swap, Word::Over, Word::Rot, Word::RotBack];

/// The most instructions between an edit at the start or the end and that end.
const NEAR_AN_END: usize = 2;

#[derive(Clone, Copy)]
enum Place {
    Anywhere,
    Start,
    End,
}

pub(super) struct Editor {
    /// The instructions to draw from, each as often as it is likely.
    all: Vec<Op>,
    /// The same, by their change of the depth plus one.
    by_change: [Vec<Op>; 3],
}

fn depth_change(op: &Op) -> isize {
    op.word().map_or(0, |word| word.leaves() as isize - word.takes() as isize)
}

impl Editor {
    pub fn new(code: &[Op], vocabulary: &Vocabulary) -> Editor {
        let weight = |op: Op| if code.contains(&op) || COMMON.map(Op::Word).contains(&op) { FAVOUR } else { 1 };
        let all: Vec<Op> = alphabet(code, vocabulary).into_iter().flat_map(|op| vec![op; weight(op)]).collect();
        let by_change = [-1, 0, 1].map(|change| all.iter().copied().filter(|op| depth_change(op) == change).collect());
        Editor { all, by_change }
    }

    /// The code after one or two edits, if the draw makes sense.
    pub fn edited(&self, code: &[Op], random: &mut impl Rng) -> Option<Vec<Op>> {
        let (kind, deeper) = (random.random_range(0..10), *[0, 0, -1, 1].choose(random)?);
        match kind {
            0..4 => self.edit(code, random),
            4..6 => self.edit(&self.edit(code, random)?, random),
            6 => self.replace(&self.replace(code, Place::Anywhere, -1, random)?, Place::Anywhere, 1, random),
            // A loop can often start from other values if its result is mended, or kept in another way.
            _ => self.replace(&self.replace(code, Place::Start, deeper, random)?, Place::End, -deeper, random),
        }
    }

    fn edit(&self, code: &[Op], random: &mut impl Rng) -> Option<Vec<Op>> {
        let at = random.random_range(0..code.len().max(1));
        let (op, kind) = (*code.get(at)?, random.random_range(0..8));
        match (op.target(), kind) {
            (Some(target), 0..3) => {
                let target = (target + random.random_range(0..=6)).checked_sub(3).filter(|&new| new <= code.len())?;
                Some([&code[..at], &[op.retarget(|_| target)], &code[at + 1..]].concat())
            }
            (None, 0) => Some(insert(&splice(code, at..at + 1, &[]), random.random_range(0..code.len()), op, random)),
            _ => self.replace(code, Place::Anywhere, 0, random),
        }
    }

    /// Replaces a few instructions by a few others that leave the stack `deeper` by this much.
    fn replace(&self, code: &[Op], place: Place, deeper: isize, random: &mut impl Rng) -> Option<Vec<Op>> {
        let (old, new) =
            *[(0, 1), (1, 0), (1, 1), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (3, 3), (4, 3)]
                .choose(random)?;
        let last = code.len().checked_sub(old)?;
        let start = random.random_range(match place {
            Place::Anywhere => 0..=last,
            Place::Start => 0..=last.min(NEAR_AN_END),
            Place::End => last.saturating_sub(NEAR_AN_END)..=last,
        });
        let mut change = deeper + code[start..start + old].iter().map(depth_change).sum::<isize>();
        let mut replacement = [Op::Const(0); 3];
        for (index, slot) in replacement[..new].iter_mut().enumerate() {
            let choices =
                if index + 1 < new { &self.all } else { self.by_change.get(usize::try_from(change + 1).ok()?)? };
            *slot = *choices.choose(random)?;
            change -= depth_change(slot);
        }
        match old {
            _ if change != 0 => None,
            0 => Some(insert(code, start, replacement[0], random)),
            _ => Some(splice(code, start..start + old, &replacement[..new])),
        }
    }
}

/// Inserts an instruction on either side of the label that may stand there.
fn insert(code: &[Op], at: usize, op: Op, random: &mut impl Rng) -> Vec<Op> {
    let mut code = splice(code, at..at, &[op]);
    if random.random() {
        code.iter_mut().for_each(|op| *op = op.retarget(|target| if target == at { at + 1 } else { target }));
    }
    code
}
