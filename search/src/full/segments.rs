//! How each segment is filled: by one class, or, where it is longer than the tables, by one class after another.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Length;
use super::alphabet::{Ban, DEPTHS, Spelling};
use super::classes::{Class, Needs, Origin, Table};
use super::skeleton::{Segment, Skeletons};
use super::tail::Tail;
use crate::{Engine, Stage, Stop};

/// The most that a spelling adds to a table while it is built, if it is a class of its own.
const BYTES_A_CLASS: u64 = 256;
/// Tables are built from no more spellings than the programs of the length over this: every worker builds them.
const PROGRAMS_A_SPELLING: u64 = 400;
/// Tables of this many spellings take no time worth saving.
const FEW_SPELLINGS: u64 = 4_000;
const LONGEST_TAIL: usize = 3;
/// The most spellings of a tail, which keeps its rows in the processor's cache.
const TAIL_SPELLINGS: u64 = 8_000;
/// Longer genes would make tails large, and are run instead.
const LONGEST_GENE_IN_TAILS: usize = 12;

/// One way to start a filling: any of some classes, and then the rest.
pub(super) struct Choice {
    bytes: usize,
    depth: usize,
    ban: Option<Ban>,
    classes: Range<usize>,
    pub rest: Option<usize>,
}

/// The ways to fill a segment, or what is left of one. It is a tail where it has no choices.
pub(super) struct Filling {
    origin: Origin,
    table: usize,
    tail_bytes: Option<usize>,
    pub choices: Vec<Choice>,
    /// The number of ways, where a whole tail is one.
    ways: u128,
    /// The cost of the tails of them all.
    tail_cost: u128,
}

impl Filling {
    /// The cost of all ways, where `each` is that of what follows one.
    #[inline]
    pub fn cost(&self, each: u128) -> u128 {
        self.ways * each + self.tail_cost
    }
}

/// Cuts segments into pieces of which there are tables.
struct Cutter<'a> {
    skeletons: &'a Skeletons,
    piece: usize,
    tail: usize,
    /// Each comes after those that it goes on to.
    fillings: Vec<Filling>,
    known: FxHashMap<(Segment, Ban), usize>,
    needs: BTreeMap<Origin, Needs>,
}

impl<'a> Cutter<'a> {
    fn new(skeletons: &'a Skeletons, segments: &BTreeSet<Segment>, piece: usize, tail: usize) -> Cutter<'a> {
        let (fillings, known, needs) = Default::default();
        let mut cutter = Cutter { skeletons, piece, tail, fillings, known, needs };
        segments.iter().for_each(|&segment| _ = cutter.filling(segment, Ban::NOTHING));
        cutter.needs.values_mut().for_each(|needs| needs.close(&skeletons.alphabet));
        cutter
    }

    fn filling(&mut self, segment: Segment, ban: Ban) -> usize {
        if let Some(&known) = self.known.get(&(segment, ban)) {
            return known;
        }
        let Segment { from, bytes, to, last } = segment;
        let origin = Origin { depth: from, ban };
        let is_tail = last && bytes <= self.tail + usize::from(ban == Ban::ALL_BUT_CONSTANTS);
        let choices = match (is_tail, last) {
            (true, _) => Vec::new(),
            (_, false) if bytes <= self.piece => {
                vec![Choice { bytes, depth: to, ban: None, classes: 0..0, rest: None }]
            }
            (_, false) => self.cuts(segment, self.piece),
            (_, true) => self.cuts(segment, self.piece.min(bytes - self.tail)),
        };
        let needs = self.needs.entry(origin).or_default();
        choices.iter().for_each(|choice| needs.depths[choice.bytes] |= 1 << choice.depth);
        if is_tail {
            needs.depths[bytes] |= 1 << to;
            needs.tails[bytes] = true;
        }
        let tail_bytes = is_tail.then_some(bytes);
        self.fillings.push(Filling { origin, table: 0, tail_bytes, choices, ways: 0, tail_cost: 0 });
        self.known.insert((segment, ban), self.fillings.len() - 1);
        self.fillings.len() - 1
    }

    /// The choices for the first `piece` bytes. Where a constant lies across the cut, it goes to the rest.
    fn cuts(&mut self, segment: Segment, piece: usize) -> Vec<Choice> {
        let Skeletons { alphabet, ways, .. } = self.skeletons;
        let mut choices = Vec::new();
        for (bytes, ban) in alphabet.bans().map(|ban| (piece, Some(ban))).chain([(piece - 1, None)]) {
            for depth in ways.ends(segment.from, bytes) {
                let rest = Segment { from: depth, bytes: segment.bytes - bytes, ..segment };
                if ways.count(depth, rest.bytes, rest.to) > 0 {
                    let rest = Some(self.filling(rest, ban.unwrap_or(Ban::ALL_BUT_CONSTANTS)));
                    choices.push(Choice { bytes, depth, ban, classes: 0..0, rest });
                }
            }
        }
        choices
    }

    /// A bound on the classes of all tables.
    fn spellings(&self) -> u64 {
        let mut sum = 0u64;
        for (origin, needs) in &self.needs {
            for (bytes, depths) in needs.depths.iter().enumerate() {
                for to in (0..DEPTHS).filter(|to| depths >> to & 1 == 1) {
                    sum = sum.saturating_add(spellings(self.skeletons, *origin, bytes, to));
                }
            }
        }
        sum
    }
}

/// A bound on the spellings from an origin.
fn spellings(skeletons: &Skeletons, origin: Origin, bytes: usize, to: usize) -> u64 {
    let Skeletons { alphabet, ways, .. } = skeletons;
    if origin.ban != Ban::ALL_BUT_CONSTANTS {
        return ways.count(origin.depth, bytes, to);
    }
    let constants = alphabet.letters.iter().filter(|letter| letter.op.bytes() == 2).count() as u64;
    let fits = bytes >= 2 && origin.depth + 1 < DEPTHS;
    if fits { constants.saturating_mul(ways.count(origin.depth + 1, bytes - 2, to)) } else { 0 }
}

/// The bytes of a tail: as many as keep it small, and none where a letter has to be run.
fn tail_bytes(length: &Length, skeletons: &Skeletons, outputs: usize) -> usize {
    let mut letters = skeletons.alphabet.letters.iter();
    let plain = letters.all(|letter| !letter.opaque && letter.code.len() <= LONGEST_GENE_IN_TAILS);
    let is_small = |bytes: usize| {
        let from = |depth, ban, bytes| spellings(skeletons, Origin { depth, ban }, bytes, outputs);
        let most = |depth| from(depth, Ban::NOTHING, bytes).max(from(depth, Ban::ALL_BUT_CONSTANTS, bytes + 1));
        (0..DEPTHS).all(|depth| most(depth) <= TAIL_SPELLINGS)
    };
    let longest = if plain && length.rules.tails { LONGEST_TAIL.min(length.bytes / 2) } else { 0 };
    (1..=longest).rev().find(|&bytes| is_small(bytes)).unwrap_or(0)
}

/// The fillings of all segments of a length, and their tables.
pub(super) struct Segments {
    fillings: Vec<Filling>,
    known: FxHashMap<(Segment, Ban), usize>,
    tables: Vec<Table>,
}

impl Segments {
    /// With the longest pieces that fit in memory and pay for a length of so many programs. `None` when stopped.
    pub fn new(
        length: &Length,
        skeletons: &Skeletons,
        (segments, programs): (&BTreeSet<Segment>, u64),
        (stage, engine, stop): (&Stage, &Engine, &Stop),
    ) -> Option<Segments> {
        let outputs = stage.problem.signature().outputs;
        let tail = tail_bytes(length, skeletons, outputs);
        let most = (programs / PROGRAMS_A_SPELLING).max(FEW_SPELLINGS).min(stage.memory / BYTES_A_CLASS);
        let cutter = |piece| Cutter::new(skeletons, segments, piece, tail);
        let mut longer = (3..=Spelling::LONGEST.min(length.bytes)).rev().map(cutter);
        let cutter = longer.find(|cutter| cutter.spellings() <= most).unwrap_or_else(|| cutter(2));
        engine.cache.make_room(cutter.spellings().saturating_mul(BYTES_A_CLASS), stage.memory);

        let Cutter { mut fillings, known, needs, .. } = cutter;
        let needs: Vec<(Origin, Needs)> = needs.into_iter().collect();
        let table =
            |(origin, needs): &(Origin, Needs)| Table::new(length, &skeletons.alphabet, *origin, needs, outputs, stop);
        let tables: Vec<Table> = needs.par_iter().with_max_len(1).map(table).collect::<Option<_>>()?;
        for index in 0..fillings.len() {
            let (earlier, [filling, ..]) = fillings.split_at_mut(index) else { break };
            filling.table = needs.partition_point(|(origin, _)| *origin < filling.origin);
            weigh(filling, &tables[filling.table], earlier);
        }
        Some(Segments { fillings, known, tables })
    }

    pub fn of(&self, segment: Segment) -> &Filling {
        self.filling(self.known[&(segment, Ban::NOTHING)])
    }

    #[inline]
    pub fn filling(&self, index: usize) -> &Filling {
        &self.fillings[index]
    }

    #[inline]
    pub fn tail(&self, filling: &Filling) -> Option<&Tail> {
        filling.tail_bytes.map(|bytes| &self.tables[filling.table].tails[bytes])
    }

    #[inline]
    pub fn classes(&self, filling: &Filling, choice: &Choice) -> &[Class] {
        &self.tables[filling.table].layer(choice.bytes)[choice.classes.clone()]
    }
}

/// Finds a filling's classes, drops the choices that lead to no program, and sums up the others.
fn weigh(filling: &mut Filling, table: &Table, earlier: &[Filling]) {
    if let Some(tail) = filling.tail_bytes.map(|bytes| &table.tails[bytes]) {
        (filling.ways, filling.tail_cost) = (u128::from(!tail.classes.is_empty()), tail.cost() as u128);
    }
    filling.choices.retain_mut(|choice| {
        choice.classes = table.classes(choice.bytes, choice.depth, choice.ban);
        let (ways, tail_cost) = choice.rest.map_or((1, 0), |rest| (earlier[rest].ways, earlier[rest].tail_cost));
        let classes = choice.classes.len() as u128;
        filling.ways += classes * ways;
        filling.tail_cost += classes * tail_cost;
        classes * ways > 0
    });
}
