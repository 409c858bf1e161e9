//! Replaces a window of a program by shorter code, from a full search on the stacks that reach it.

use forthwith_flow::{bytes, splice};
use forthwith_language::{MAX_DEPTH, Op, Word};
use forthwith_spine::Vocabulary;
use rustc_hash::FxHashMap;

use super::alphabet::alphabet;
use super::referee::Referee;
use super::samples::{LANES, Lanes, Samples};

/// The most instructions in a window.
const MAX_WINDOW: usize = 32;
/// The work of one node of the search, in steps of the interpreter, and one more for each open end.
const NODE_WORK: u64 = 8;
/// The words that are also tried behind an `IF` that skips them. They leave the depth as it is.
const SKIPPABLE: [Word; 6] = [Word::Swap, Word::Rot, Word::RotBack, Word::Neg, Word::Inc, Word::Dec];
const MAX_REMEMBERED: usize = 1 << 19;

/// The longest replacements that are tried, in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    /// For those that leave the same stacks as the window.
    pub matching: usize,
    /// For all others, which only a run of the whole program can judge.
    pub blind: usize,
}

/// The end of a window.
struct End {
    index: usize,
    /// The longest replacement that is shorter than the window.
    room: usize,
    depth: usize,
    /// The hash of each cell, where all samples come through the window to its end.
    stack: Option<Vec<u64>>,
}

/// A stack, as indices into [`Search::values`].
#[derive(Clone, Copy)]
struct Stack {
    cells: [u8; MAX_DEPTH + 1],
    depth: usize,
}

struct Search<'a, 'b> {
    code: &'a [Op],
    start: usize,
    ends: Vec<End>,
    /// Each instruction, and whether an `IF` before it may skip it.
    alphabet: Vec<(Op, bool)>,
    reach: Reach,
    referee: &'a mut Referee<'b>,
    /// The values of the current path, with their hashes.
    values: Vec<(Lanes, u64)>,
    path: Vec<Op>,
    /// The fewest bytes with which each stack was reached.
    seen: FxHashMap<u64, usize>,
}

/// An approved program in which a window that begins at `start` is replaced by something shorter.
pub(super) fn shorten(
    code: &[Op],
    start: usize,
    samples: &Samples,
    vocabulary: &Vocabulary,
    reach: Reach,
    referee: &mut Referee,
) -> Option<Vec<Op>> {
    referee.spend(samples.work() + (MAX_WINDOW * code.len()) as u64);
    let visits = samples.visits(start)?;
    let cells = visits.next_at(start)?;
    let (mut ends, mut alphabet_end) = (Vec::new(), start);
    for index in start + 1..=code.len().min(start + MAX_WINDOW) {
        let mut outside = code[..start].iter().chain(&code[index..]);
        if outside.any(|op| op.target().is_some_and(|target| start < target && target < index)) {
            continue;
        }
        let Some(depth) = samples.depths[index] else {
            continue;
        };
        let is_closed =
            code[start..index].iter().all(|op| op.target().is_none_or(|target| (start..=index).contains(&target)));
        let stack = visits.next_at(index).filter(|_| is_closed).map(|cells| cells.iter().map(hash).collect());
        let room = bytes(&code[start..index]) - 1;
        alphabet_end = if room <= 2 * reach.matching { index } else { alphabet_end };
        ends.push(End { index, room, depth, stack });
    }
    // The longest windows save most.
    ends.reverse();
    let has_branch = code[start..alphabet_end].iter().any(|op| matches!(op, Op::If(_))) && vocabulary.allows(Op::If(0));
    let skippable =
        SKIPPABLE.into_iter().map(|word| (Op::Word(word), true)).filter(|&(op, _)| has_branch && vocabulary.allows(op));
    let alphabet =
        alphabet(&code[start..alphabet_end], vocabulary).into_iter().map(|op| (op, false)).chain(skippable).collect();
    let stack = Stack { cells: std::array::from_fn(|cell| cell as u8), depth: cells.len() };
    let values = cells.iter().map(|lanes| (*lanes, hash(lanes))).collect();
    let mut search =
        Search { code, start, ends, alphabet, reach, referee, values, path: Vec::new(), seen: FxHashMap::default() };
    (0..=reach.matching).find_map(|length| {
        search.seen.clear();
        search.visit(stack, 0, length, u32::MAX)
    })
}

fn hash(lanes: &Lanes) -> u64 {
    lanes.chunks(2).fold(0, |hash, pair| mix(hash, u64::from(pair[0] as u32) << 32 | u64::from(pair[1] as u32)))
}

fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(29) ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Search<'_, '_> {
    /// Extends the path from `used` bytes to `length`. `open` has a bit for each end that may still be reached.
    fn visit(&mut self, stack: Stack, used: usize, length: usize, open: u32) -> Option<Vec<Op>> {
        let mut hashes = [0; MAX_DEPTH + 1];
        let hashes = &mut hashes[..stack.depth];
        hashes.iter_mut().zip(stack.cells).for_each(|(hash, cell)| *hash = self.values[usize::from(cell)].1);
        let open = self.still_open(hashes, length - used, length, open);
        if open == 0 || self.referee.work_left() == 0 || !self.is_new(hashes, used) {
            return None;
        }
        if used == length {
            return (0..self.ends.len()).filter(|end| open >> end & 1 == 1).find_map(|end| {
                let rewrite = splice(self.code, self.start..self.ends[end].index, &self.path);
                self.referee.approves(&rewrite).then_some(rewrite)
            });
        }
        let (values, path) = (self.values.len(), self.path.len());
        for letter in 0..self.alphabet.len() {
            let (op, is_skippable) = self.alphabet[letter];
            let jump = is_skippable.then_some(Op::If(path + 2));
            let used = used + op.bytes() + jump.map_or(0, Op::bytes);
            if used > length {
                continue;
            }
            if let Some(next) = if is_skippable { self.after_skippable(stack, op) } else { self.after(stack, op) } {
                self.referee.spend(NODE_WORK + u64::from(open.count_ones()));
                self.path.extend(jump);
                self.path.push(op);
                if let Some(rewrite) = self.visit(next, used, length, open) {
                    return Some(rewrite);
                }
                self.path.truncate(path);
            }
            self.values.truncate(values);
        }
        None
    }

    /// A byte changes the depth by at most one, and makes at most one value, but never both makes one and deepens.
    fn still_open(&self, hashes: &[u64], left: usize, length: usize, mut open: u32) -> u32 {
        let mut unchecked = std::mem::take(&mut open);
        while let Some(end) = self.ends.get(unchecked.trailing_zeros() as usize) {
            let bit = unchecked & unchecked.wrapping_neg();
            unchecked ^= bit;
            let is_open = match &end.stack {
                _ if end.room < length || end.depth.abs_diff(hashes.len()) > left => false,
                _ if length <= self.reach.blind && end.room <= length + self.reach.blind => true,
                Some(goal) if left == 0 => goal == hashes,
                Some(goal) => {
                    let is_lacking =
                        |cell: &usize| !hashes.contains(&goal[*cell]) && !goal[..*cell].contains(&goal[*cell]);
                    (0..goal.len()).filter(is_lacking).count() + end.depth.saturating_sub(hashes.len()) <= left
                }
                None => false,
            };
            open |= if is_open { bit } else { 0 };
        }
        open
    }

    fn is_new(&mut self, hashes: &[u64], used: usize) -> bool {
        let key = hashes.iter().fold(0, |key, &hash| mix(key, hash));
        if self.seen.get(&key).is_some_and(|&fewest| fewest <= used) {
            return false;
        }
        if self.seen.len() < MAX_REMEMBERED {
            self.seen.insert(key, used);
        }
        true
    }

    /// The stack after an `IF` and the instruction that it skips.
    fn after_skippable(&mut self, stack: Stack, op: Op) -> Option<Stack> {
        let skipped = Stack { depth: stack.depth.checked_sub(1)?, ..stack };
        let (test, mut next) = (self.values[usize::from(stack.cells[skipped.depth])].0, self.after(skipped, op)?);
        for (cell, other) in
            next.cells[..skipped.depth].iter_mut().zip(skipped.cells).filter(|(cell, other)| *cell != other)
        {
            let [run, skip] = [*cell, other].map(|value| &self.values[usize::from(value)].0);
            *cell = self.remember(std::array::from_fn(|lane| if test[lane] == 0 { run[lane] } else { skip[lane] }));
        }
        Some(next)
    }

    fn remember(&mut self, lanes: Lanes) -> u8 {
        self.values.push((lanes, hash(&lanes)));
        self.values.len() as u8 - 1
    }

    /// `None` after a fault in any sample.
    fn after(&mut self, stack: Stack, op: Op) -> Option<Stack> {
        let word = op.word()?;
        let base = stack.depth.checked_sub(word.takes())?;
        let mut next = Stack { depth: Some(base + word.leaves()).filter(|&depth| depth <= MAX_DEPTH)?, ..stack };
        if let Some(order) = word.shuffle() {
            order.iter().zip(&mut next.cells[base..]).for_each(|(&from, cell)| *cell = stack.cells[base + from]);
            return Some(next);
        }
        for (result, cell) in next.cells[base..next.depth].iter_mut().enumerate() {
            let operand = |index: usize| &self.values[usize::from(stack.cells[base + index])].0;
            let lanes = match op {
                Op::Const(constant) => [constant.into(); LANES],
                _ if word.takes() == 1 => each_lane(|lane| word.unary(operand(0)[lane]))?,
                _ => {
                    let word = if word == Word::DivRem { [Word::Div, Word::Rem][result] } else { word };
                    let (a, b) = (operand(0), operand(1));
                    each_lane(|lane| word.binary(a[lane], b[lane]))?
                }
            };
            *cell = self.remember(lanes);
        }
        Some(next)
    }
}

#[inline]
fn each_lane(value: impl Fn(usize) -> Option<i32>) -> Option<Lanes> {
    let mut lanes = [0; LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane)?;
    }
    Some(lanes)
}
