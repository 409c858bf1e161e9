//! Skeletons: where a program's jumps are, where they go, and the depth at each. Any straight code with the right
//! lengths and depths fills a skeleton to a valid program, and every valid program has exactly one skeleton.

use std::ops::ControlFlow;

use forthwith_language::{Signature, Word};
use forthwith_vector::ones;

use super::alphabet::{Alphabet, DEPTHS, Ways};
use super::{Length, MAX_LENGTH};

/// Straight code, known by its length and the depths at its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Segment {
    pub from: usize,
    pub bytes: usize,
    pub to: usize,
    /// Whether every run that ends, ends with this code. It is the only segment that may be empty.
    pub last: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    Segment(Segment),
    /// `IF` or `GOTO`, and the byte that it goes to.
    Jump(Word, usize),
}

/// A skeleton, or the beginning of some. Sets of bytes have a bit for each.
#[derive(Clone, Copy)]
pub(super) struct Skeleton {
    /// The bytes before this one are laid out.
    at: usize,
    /// Where parts start, and the end.
    starts: u64,
    ifs: u64,
    gotos: u64,
    /// Where jumps go, and the end.
    labels: u64,
    /// Labels for which a backward jump is still to come.
    owed: u64,
    /// At starts and labels.
    depths: [u8; MAX_LENGTH + 1],
    /// At jumps.
    targets: [u8; MAX_LENGTH],
}

fn has(set: u64, byte: usize) -> bool {
    set >> byte & 1 == 1
}

/// The first member of a set after this byte.
fn next_in(set: u64, byte: usize) -> usize {
    byte + 1 + (set >> (byte + 1)).trailing_zeros() as usize
}

impl Skeleton {
    /// Each jump's byte and target.
    fn jumps(&self) -> impl Iterator<Item = (usize, usize)> {
        ones(self.ifs | self.gotos).map(|at| (at, self.targets[at].into()))
    }

    pub fn jump_count(&self) -> u32 {
        (self.ifs | self.gotos).count_ones()
    }

    pub fn has_loop(&self) -> bool {
        self.owed != 0 || self.jumps().any(|(at, target)| target <= at)
    }

    /// Whether this byte is the end, or some jump goes to it.
    pub fn is_label(&self, byte: usize) -> bool {
        has(self.labels, byte)
    }

    /// Whether this byte has an `IF` that every run that ends comes to from the code before it, and goes on past.
    pub fn is_gate(&self, byte: usize) -> bool {
        let passes = |(at, target): (usize, usize)| at <= byte && target > byte;
        has(self.ifs & !self.labels, byte) && !self.jumps().any(passes)
    }

    /// The parts of a whole skeleton, each with its first byte. The last is a segment that says so.
    pub fn parts(&self) -> impl Iterator<Item = (usize, Part)> {
        let (end, depth) = (self.at, |byte: usize| usize::from(self.depths[byte]));
        let before_end = self.starts & !(1 << end);
        let ends_in_jump = has((self.ifs | self.gotos) << 2, end);
        let ends_empty = ends_in_jump || self.jumps().any(|(_, target)| target == end);
        let part = move |at| match (has(self.ifs, at), has(self.gotos, at)) {
            (true, _) => Part::Jump(Word::If, self.targets[at].into()),
            (_, true) => Part::Jump(Word::Goto, self.targets[at].into()),
            _ => {
                let next = if at == end { end } else { next_in(self.starts, at) };
                let last = if ends_empty { at == end } else { next == end };
                Part::Segment(Segment { from: depth(at), bytes: next - at, to: depth(next), last })
            }
        };
        ones(before_end | u64::from(ends_empty) << end).map(move |at| (at, part(at)))
    }

    pub fn segments(&self) -> impl Iterator<Item = Segment> {
        self.parts().filter_map(|(_, part)| if let Part::Segment(segment) = part { Some(segment) } else { None })
    }

    /// Whether a jump goes to a `GOTO`, and could as well go straight to where that leads.
    pub fn has_detour(&self) -> bool {
        self.jumps().any(|(_, target)| has(self.gotos, target) && !has(self.gotos, self.targets[target].into()))
    }

    fn is_all_reachable(&self) -> bool {
        let (mut seen, mut open) = (1 << self.at, 1u64);
        let mut reached = open;
        while open != 0 {
            let at = open.trailing_zeros() as usize;
            seen |= 1 << at;
            reached |= u64::from(has(self.ifs | self.gotos, at)) << self.targets[at];
            reached |= u64::from(!has(self.gotos, at)) << next_in(self.starts, at);
            open = reached & !seen;
        }
        reached == self.starts
    }
}

/// Lays out the skeletons of one length, from left to right.
pub(super) struct Skeletons {
    pub alphabet: Alphabet,
    pub ways: Ways,
    length: usize,
    most_jumps: u32,
    signature: Signature,
}

impl Skeletons {
    pub fn new(alphabet: Alphabet, length: &Length, signature: Signature) -> Skeletons {
        let Length { bytes: length, most_jumps, .. } = *length;
        let most_jumps = if alphabet.jumps.is_empty() { 0 } else { most_jumps };
        Skeletons { ways: Ways::new(&alphabet, length), alphabet, length, most_jumps, signature }
    }

    /// Beginnings that between them lead to every skeleton once: about `wanted`, if there are as many.
    pub fn beginnings(&self, wanted: usize) -> Vec<Skeleton> {
        let mut depths = [0; MAX_LENGTH + 1];
        depths[self.length] = self.signature.outputs as u8;
        let (labels, targets) = (1 << self.length, [0; MAX_LENGTH]);
        let empty = Skeleton { at: 0, starts: 0, ifs: 0, gotos: 0, labels, owed: 0, depths, targets };
        let (mut open, mut whole) = (std::collections::VecDeque::new(), Vec::new());
        self.arrive(empty, 0, self.signature.inputs, &mut |first| open.push_back(*first));
        while let Some(beginning) = open.pop_front() {
            if beginning.at == self.length || open.len() + whole.len() >= wanted {
                whole.push(beginning);
            } else {
                self.extend(&beginning, &mut |longer| open.push_back(*longer));
            }
        }
        whole
    }

    /// Visits the skeletons that have this beginning, always in the same order.
    pub fn complete(
        &self,
        beginning: &Skeleton,
        visit: &mut dyn FnMut(&Skeleton) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if beginning.at == self.length {
            return visit(beginning);
        }
        let mut flow = ControlFlow::Continue(());
        self.extend(beginning, &mut |longer| {
            if flow.is_continue() {
                flow = self.complete(longer, visit);
            }
        });
        flow
    }

    /// The number of programs that fill a skeleton.
    pub fn programs(&self, skeleton: &Skeleton) -> u64 {
        let ways = skeleton.segments().map(|segment| self.ways.count(segment.from, segment.bytes, segment.to));
        ways.fold(1, u64::saturating_mul)
    }

    /// Adds one part in every way.
    fn extend(&self, skeleton: &Skeleton, visit: &mut dyn FnMut(&Skeleton)) {
        let (at, depth) = (skeleton.at, usize::from(skeleton.depths[skeleton.at]));
        let room = next_in(skeleton.labels, at) - at;
        // Two segments meet only at a label.
        if at == 0 || has(skeleton.labels | (skeleton.ifs | skeleton.gotos) << 2, at) {
            for bytes in (1..=room).rev() {
                self.ways.ends(depth, bytes).for_each(|to| self.arrive(*skeleton, at + bytes, to, visit));
            }
        }
        let may_jump = room >= 2 && skeleton.jump_count() < self.most_jumps;
        for &word in self.alphabet.jumps.iter().filter(|word| may_jump && word.takes() <= depth) {
            let after = depth - word.takes();
            // A jump to the next instruction is straight code.
            for target in (at + 3..=self.length).chain(ones(skeleton.labels).take_while(|&label| label <= at)) {
                if has(skeleton.labels, target) && usize::from(skeleton.depths[target]) != after {
                    continue;
                }
                let mut longer = *skeleton;
                (longer.targets[at], longer.depths[target]) = (target as u8, after as u8);
                longer.labels |= 1 << target;
                longer.owed &= !(1 << target);
                if word == Word::If {
                    longer.ifs |= 1 << at;
                    self.arrive(longer, at + 2, after, visit);
                } else {
                    longer.gotos |= 1 << at;
                    self.arrive_after_goto(longer, at + 2, visit);
                }
            }
        }
    }

    /// Goes on at a byte that only a jump can reach.
    fn arrive_after_goto(&self, skeleton: Skeleton, at: usize, visit: &mut dyn FnMut(&Skeleton)) {
        if has(skeleton.labels, at) {
            self.arrive(skeleton, at, skeleton.depths[at].into(), visit);
        } else if skeleton.labels & !(1 << self.length) > 1 << at {
            // Without a forward jump to some later byte, the backward jump that is owed could not be reached.
            (0..DEPTHS).for_each(|depth| self.start_part(skeleton, at, depth, true, visit));
        }
    }

    fn arrive(&self, skeleton: Skeleton, at: usize, depth: usize, visit: &mut dyn FnMut(&Skeleton)) {
        if !has(skeleton.labels, at) {
            self.start_part(skeleton, at, depth, false, visit);
            self.start_part(skeleton, at, depth, true, visit);
        } else if usize::from(skeleton.depths[at]) == depth {
            self.start_part(skeleton, at, depth, false, visit);
        }
    }

    fn start_part(
        &self,
        mut skeleton: Skeleton,
        at: usize,
        depth: usize,
        owed: bool,
        visit: &mut dyn FnMut(&Skeleton),
    ) {
        skeleton.at = at;
        skeleton.starts |= 1 << at;
        skeleton.depths[at] = depth as u8;
        skeleton.labels |= u64::from(owed) << at;
        skeleton.owed |= u64::from(owed) << at;
        let room_for_jumps = ((self.length - at) as u32 / 2).min(self.most_jumps - skeleton.jump_count());
        if skeleton.owed.count_ones() <= room_for_jumps && (at < self.length || skeleton.is_all_reachable()) {
            visit(&skeleton);
        }
    }
}
