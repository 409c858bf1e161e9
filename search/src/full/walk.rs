//! Fills the skeletons of a number with classes, and hands each candidate to a judge.

use std::ops::{ControlFlow, Range};

use forthwith_forth::{Op, Program, Word};

use super::MAX_LENGTH;
use super::alphabet::{Alphabet, Spelling};
use super::classes::Class;
use super::numbering::{Numbering, run_cost};
use super::segments::Filling;
use super::skeleton::{Part, Skeleton};
use super::tail::Tail;
use crate::vector::Instruction;

/// A start is judged alone when what goes on from it costs at least this.
const WORTH_A_LOOK: u128 = 200;

/// What counting and finding do with candidates.
pub(super) trait Judge {
    /// Takes a candidate, which goes on with any class of the tail.
    fn judge(&mut self, candidate: &Candidate, tail: &Tail) -> ControlFlow<()>;

    /// Whether nothing that starts with this straight code, which leaves so many cells, is of interest.
    fn rules_out(&mut self, _start: &[Instruction], _depth: usize) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
enum Piece {
    Straight(Spelling),
    /// With the byte that it goes to.
    Jump(Word, usize),
}

/// One class for each piece of a program but its tail.
pub(super) struct Candidate<'a> {
    alphabet: &'a Alphabet,
    pieces: Vec<Piece>,
    /// With genes expanded.
    pub code: Vec<Instruction>,
    /// The number of spellings that it stands for.
    pub count: u64,
}

impl Candidate<'_> {
    /// The least of its spellings, with that of a class of its tail.
    pub fn program(&self, tail: &Class) -> Program {
        let mut ops = Vec::with_capacity(MAX_LENGTH);
        for &piece in self.pieces.iter().chain(&[Piece::Straight(tail.spelling)]) {
            match piece {
                Piece::Straight(spelling) => ops.extend(self.alphabet.spell(spelling).map(|letter| letter.op)),
                Piece::Jump(Word::If, target) => ops.push(Op::If(target)),
                Piece::Jump(_, target) => ops.push(Op::Goto(target)),
            }
        }
        let (mut index_at, mut byte) = ([ops.len(); MAX_LENGTH + 1], 0);
        for (index, op) in ops.iter().enumerate() {
            index_at[byte] = index;
            byte += op.bytes();
        }
        ops.iter_mut().for_each(|op| *op = op.retarget(|target| index_at[target]));
        Program::assemble(&ops).expect("a skeleton's jumps are short, and land on instructions")
    }

    #[inline]
    fn push(&mut self, class: &Class) {
        self.pieces.push(Piece::Straight(class.spelling));
        for letter in self.alphabet.spell(class.spelling) {
            if let ([instruction], false) = (&letter.code[..], letter.opaque) {
                self.code.push(*instruction);
                continue;
            }
            let start = self.code.len() as i32;
            self.code.extend(letter.code.iter().map(|&Instruction { word, operand }| Instruction {
                word,
                operand: operand + if matches!(word, Word::If | Word::Goto) { start } else { 0 },
            }));
        }
    }
}

/// A part of the skeleton that is being filled.
#[derive(Clone, Copy)]
struct Slot<'a> {
    byte: usize,
    part: Part,
    filling: Option<&'a Filling>,
    /// The cost of all that follows one filling of it.
    cost_after: u128,
}

pub(super) struct Walk<'a> {
    numbering: &'a Numbering,
    stretch: Range<u128>,
    slots: Vec<Slot<'a>>,
    /// Whether no jump goes to the start, so that the first segment runs just once.
    starts_straight: bool,
    candidate: Candidate<'a>,
    /// Where in the code each part that has been placed starts, by its byte.
    index_at: [usize; MAX_LENGTH + 1],
    /// The jumps that have been placed: where in the code, and the byte that they go to.
    jumps: Vec<(usize, usize)>,
}

impl<'a> Walk<'a> {
    pub fn new(numbering: &'a Numbering) -> Walk<'a> {
        let candidate =
            Candidate { alphabet: &numbering.skeletons.alphabet, pieces: Vec::new(), code: Vec::new(), count: 1 };
        let (slots, jumps) = Default::default();
        Walk {
            numbering,
            stretch: 0..0,
            slots,
            starts_straight: false,
            candidate,
            index_at: [0; MAX_LENGTH + 1],
            jumps,
        }
    }

    /// Shows the judge each candidate of a number, until it breaks off. The walk is then of no more use.
    pub fn number(&mut self, number: u64, judge: &mut impl Judge) -> ControlFlow<()> {
        let (numbering, stretch) = (self.numbering, self.numbering.stretch(number));
        self.stretch = stretch.clone();
        numbering.skeletons(&stretch, |skeleton, start| {
            self.lay_out(skeleton);
            self.place(0, start, judge)
        })
    }

    fn lay_out(&mut self, skeleton: &Skeleton) {
        self.starts_straight = !skeleton.is_label(0);
        self.slots.clear();
        self.slots.extend(skeleton.parts().map(|(byte, part)| {
            let filling =
                if let Part::Segment(segment) = part { Some(self.numbering.segments.of(segment)) } else { None };
            Slot { byte, part, filling, cost_after: 0 }
        }));
        let mut cost = run_cost(skeleton);
        for slot in self.slots.iter_mut().rev() {
            slot.cost_after = cost;
            cost = slot.filling.map_or(cost, |filling| filling.cost(cost));
        }
    }

    /// Places this slot and the later ones in every way. The first of those ways is at `start` in the line.
    fn place(&mut self, slot: usize, start: u128, judge: &mut impl Judge) -> ControlFlow<()> {
        let Slot { byte, part, filling, .. } = self.slots[slot];
        self.index_at[byte] = self.candidate.code.len();
        if let Part::Jump(word, target) = part {
            self.jumps.push((self.candidate.code.len(), target));
            self.candidate.pieces.push(Piece::Jump(word, target));
            self.candidate.code.push(Instruction { word, operand: 0 });
            self.place(slot + 1, start, judge)?;
            self.candidate.code.pop();
            self.candidate.pieces.pop();
            self.jumps.pop();
        }
        filling.map_or(ControlFlow::Continue(()), |filling| self.fill(slot, filling, start, judge))
    }

    fn fill(&mut self, slot: usize, filling: &Filling, mut start: u128, judge: &mut impl Judge) -> ControlFlow<()> {
        let segments = &self.numbering.segments;
        if let Some(tail) = segments.tail(filling) {
            if start < self.stretch.start {
                return ControlFlow::Continue(());
            }
            for &(index, target) in &self.jumps {
                self.candidate.code[index].operand = self.index_at[target] as i32;
            }
            return judge.judge(&self.candidate, tail);
        }
        let (code, count, cost_after) = (self.candidate.code.len(), self.candidate.count, self.slots[slot].cost_after);
        for choice in &filling.choices {
            let (classes, rest) = (segments.classes(filling, choice), choice.rest.map(|rest| segments.filling(rest)));
            let each = rest.map_or(cost_after, |rest| rest.cost(cost_after));
            let passed =
                self.stretch.start.checked_sub(start).map_or(0, |before| (before / each).min(classes.len() as u128));
            let looks = slot == 0 && self.starts_straight && each >= WORTH_A_LOOK;
            start += passed * each;
            for class in &classes[passed as usize..] {
                if start >= self.stretch.end {
                    return ControlFlow::Continue(());
                }
                self.candidate.push(class);
                self.candidate.count = count.saturating_mul(class.count);
                match rest {
                    _ if looks && judge.rules_out(&self.candidate.code, class.depth.into()) => {}
                    Some(rest) => self.fill(slot, rest, start, judge)?,
                    None => self.place(slot + 1, start, judge)?,
                }
                self.candidate.code.truncate(code);
                self.candidate.pieces.pop();
                self.candidate.count = count;
                start += each;
            }
        }
        ControlFlow::Continue(())
    }
}
