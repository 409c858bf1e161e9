//! Fills the skeletons of a number with classes, and hands each candidate to a judge.

use std::ops::{ControlFlow, Range};

use forthwith_language::{Program, Word};
use forthwith_vector::{BLOCK, Instruction, ones};

use super::MAX_LENGTH;
use super::alphabet::{Alphabet, Spelling};
use super::classes::Class;
use super::numbering::{Numbering, run_cost};
use super::segments::{Filling, Segments};
use super::skeleton::{Part, Skeleton};
use super::tail::Tail;
use super::terms::Gate;

/// A start is judged alone when what goes on from it costs at least this.
const WORTH_A_LOOK: u128 = 60;

/// What counting and finding do with candidates.
pub(super) trait Judge {
    /// Takes a candidate, which goes on with any class of the tail.
    fn judge(&mut self, candidate: &Candidate, tail: &Tail) -> ControlFlow<()>;

    /// Those of up to 64 classes that are of interest after a candidate without jumps, and before a tail if given.
    fn sift(&mut self, _start: &mut Candidate, _classes: &[Class], _tail: Option<&Tail>) -> u64 {
        u64::MAX
    }

    /// Whether no candidate with such a gate is of interest.
    fn skips(&self, _gate: Gate) -> bool {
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
    /// What the last `IF` that all runs go past lets through.
    pub gate: Gate,
}

impl Candidate<'_> {
    /// The bytes of the least of its spellings.
    pub fn start(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(MAX_LENGTH);
        for &piece in &self.pieces {
            match piece {
                Piece::Straight(spelling) => self.alphabet.write(spelling, &mut bytes),
                Piece::Jump(word, target) => bytes.extend([word.byte(), target.wrapping_sub(bytes.len() + 1) as u8]),
            }
        }
        bytes
    }

    /// The least of its spellings, with that of a class of its tail.
    pub fn program(&self, tail: &Class) -> Program {
        let mut bytes = self.start();
        self.alphabet.write(tail.spelling, &mut bytes);
        Program::try_from(bytes).expect("the pieces are whole instructions")
    }

    /// Adds a class to the code alone, for as long as `look` takes.
    #[inline]
    pub fn with<R>(&mut self, class: &Class, look: impl FnOnce(&[Instruction]) -> R) -> R {
        let before = self.code.len();
        self.alphabet.expand(class.spelling, &mut self.code);
        let seen = look(&self.code);
        self.code.truncate(before);
        seen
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
    /// Whether the next part is an `IF` that all runs go past.
    before_gate: bool,
}

pub(super) struct Walk<'a> {
    numbering: &'a Numbering,
    segments: &'a Segments,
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
        let candidate = Candidate {
            alphabet: &numbering.skeletons.alphabet,
            pieces: Vec::new(),
            code: Vec::new(),
            count: 1,
            gate: Gate::Open,
        };
        let (slots, jumps) = Default::default();
        Walk {
            numbering,
            segments: &numbering.straight,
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
        self.segments = self.numbering.segments(skeleton);
        self.starts_straight = !skeleton.is_label(0) && !self.candidate.alphabet.has_opaque_letters();
        self.slots.clear();
        self.slots.extend(skeleton.parts().map(|(byte, part)| {
            let filling = if let Part::Segment(segment) = part { Some(self.segments.of(segment)) } else { None };
            let before_gate = matches!(part, Part::Segment(segment) if skeleton.is_gate(byte + segment.bytes));
            Slot { byte, part, filling, cost_after: 0, before_gate }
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
        let segments = self.segments;
        if let Some(tail) = segments.tail(filling) {
            if start < self.stretch.start {
                return ControlFlow::Continue(());
            }
            for &(index, target) in &self.jumps {
                self.candidate.code[index].operand = self.index_at[target] as i32;
            }
            return judge.judge(&self.candidate, tail);
        }
        let Slot { cost_after, before_gate, .. } = self.slots[slot];
        for choice in &filling.choices {
            let (classes, rest) = (segments.classes(filling, choice), choice.rest.map(|rest| segments.filling(rest)));
            let each = rest.map_or(cost_after, |rest| rest.cost(cost_after));
            let sets_gate = before_gate && rest.is_none() && self.candidate.gate != Gate::Shut;
            let window = self.window(start, each, classes.len());
            for (chunk, first) in classes[window.clone()].chunks(BLOCK).zip(window.step_by(BLOCK)) {
                let mut wanted = u64::MAX >> (BLOCK - chunk.len());
                if slot == 0 && self.starts_straight && each >= WORTH_A_LOOK {
                    wanted &= judge.sift(&mut self.candidate, chunk, rest.and_then(|rest| segments.tail(rest)));
                }
                for (index, class) in ones(wanted).map(|index| (first + index, &chunk[index])) {
                    if !(sets_gate && judge.skips(class.gate)) {
                        let gate = if sets_gate { class.gate } else { self.candidate.gate };
                        self.go_on(slot, (class, gate), rest, start + index as u128 * each, judge)?;
                    }
                }
            }
            start += classes.len() as u128 * each;
        }
        ControlFlow::Continue(())
    }

    /// Those of some classes that lie in the stretch, where each takes so much of the line, from `start` on.
    #[inline]
    fn window(&self, start: u128, each: u128, classes: usize) -> Range<usize> {
        let (Range { start: from, end: to }, end) = (self.stretch.clone(), start + classes as u128 * each);
        if end <= from || start >= to {
            return 0..0;
        }
        let first = if start < from { ((from - start) / each) as usize } else { 0 };
        first..if end > to { (to - start).div_ceil(each) as usize } else { classes }
    }

    /// Places a class, and all that may follow it.
    #[inline]
    fn go_on(
        &mut self,
        slot: usize,
        (class, gate): (&Class, Gate),
        rest: Option<&Filling>,
        start: u128,
        judge: &mut impl Judge,
    ) -> ControlFlow<()> {
        let Candidate { alphabet, count, gate: gate_before, ref mut code, ref mut pieces } = self.candidate;
        let code_before = code.len();
        alphabet.expand(class.spelling, code);
        pieces.push(Piece::Straight(class.spelling));
        (self.candidate.count, self.candidate.gate) = (count.wrapping_mul(class.count), gate);
        match rest {
            Some(rest) => self.fill(slot, rest, start, judge)?,
            None => self.place(slot + 1, start, judge)?,
        }
        self.candidate.code.truncate(code_before);
        self.candidate.pieces.pop();
        (self.candidate.count, self.candidate.gate) = (count, gate_before);
        ControlFlow::Continue(())
    }
}
