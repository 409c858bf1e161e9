//! How each segment is filled: by one class, or, where it is longer than the tables, by one class after another.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::alphabet::{Ban, DEPTHS, Spelling};
use super::classes::{Allowance, Class, Needs, Origin, Table};
use super::skeleton::{Segment, Skeletons};
use super::tail::Tail;
use super::{Mode, Setting, heads};

/// Tables are not tried whose spellings would overrun the memory at this rate, which counts on much merging.
const BYTES_A_SPELLING: u64 = 40;
/// Tables are built from no more spellings than the programs of the length over this: every worker builds them.
/// Finding, the second, spends less on each program.
const PROGRAMS_A_SPELLING: (u64, u64) = (400, 5_000);
/// Tables of this many spellings take no time worth saving.
const FEW_SPELLINGS: u64 = 4_000;
/// About how much cheaper a tail is in the sieve.
const SIEVE_GAIN: usize = 16;
const LONGEST_TAIL: usize = 3;
/// The most spellings of a tail, which keeps its rows in the processor's cache.
const TAIL_SPELLINGS: u64 = 8_000;
/// The memory that each of those calls for, since there is a tail for every depth and ban.
const BYTES_A_TAIL_SPELLING: u64 = 8_000;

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
    /// `None` for the heads.
    origin: Option<Origin>,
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
    /// The length of the heads, where the segment is a whole program.
    head: Option<usize>,
    /// Each comes after those that it goes on to.
    fillings: Vec<Filling>,
    known: FxHashMap<(Segment, Ban), usize>,
    needs: BTreeMap<Origin, Needs>,
}

impl<'a> Cutter<'a> {
    fn new(setting: &Setting<'a>, segments: &BTreeSet<Segment>, piece: usize, head: Option<usize>) -> Cutter<'a> {
        let (fillings, known, needs) = Default::default();
        let (skeletons, tail) = (setting.skeletons, tail_bytes(setting));
        let mut cutter = Cutter { skeletons, piece, tail, head, fillings, known, needs };
        segments.iter().for_each(|&segment| _ = cutter.filling(segment, Ban::NOTHING));
        cutter.needs.values_mut().for_each(|needs| needs.close(&skeletons.alphabet));
        cutter
    }

    fn filling(&mut self, segment: Segment, ban: Ban) -> usize {
        if let Some(&known) = self.known.get(&(segment, ban)) {
            return known;
        }
        let Segment { from, bytes, to, last } = segment;
        let head = self.head.take();
        let is_tail = head.is_none() && last && bytes <= self.tail + usize::from(ban == Ban::SHORT_LETTERS);
        let choices = match head {
            Some(head) => self.cuts(segment, head),
            None if is_tail => Vec::new(),
            None if last => self.cuts(segment, self.piece.min(bytes - self.tail)),
            None if bytes > self.piece => self.cuts(segment, self.piece),
            None => vec![Choice { bytes, depth: to, ban: None, classes: 0..0, rest: None }],
        };
        let origin = head.is_none().then_some(Origin { depth: from, ban });
        if let Some(needs) = origin.map(|origin| self.needs.entry(origin).or_default()) {
            choices.iter().for_each(|choice| needs.depths[choice.bytes] |= 1 << choice.depth);
            if is_tail {
                needs.depths[bytes] |= 1 << to;
                needs.tails[bytes] = true;
            }
        }
        let tail_bytes = is_tail.then_some(bytes);
        self.fillings.push(Filling { origin, table: 0, tail_bytes, choices, ways: 0, tail_cost: 0 });
        self.known.insert((segment, ban), self.fillings.len() - 1);
        self.fillings.len() - 1
    }

    /// The choices for the first `piece` bytes. Where a letter lies across the cut, it goes to the rest.
    fn cuts(&mut self, segment: Segment, piece: usize) -> Vec<Choice> {
        let Skeletons { alphabet, ways, .. } = self.skeletons;
        let mut choices = Vec::new();
        for (bytes, ban) in alphabet.bans().map(|ban| (piece, Some(ban))).chain([(piece - 1, None)]) {
            for depth in ways.ends(segment.from, bytes) {
                let rest = Segment { from: depth, bytes: segment.bytes - bytes, ..segment };
                if ways.count(depth, rest.bytes, rest.to) > 0 {
                    let rest = Some(self.filling(rest, ban.unwrap_or(Ban::SHORT_LETTERS)));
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
    if origin.ban != Ban::SHORT_LETTERS {
        return ways.count(origin.depth, bytes, to);
    }
    let after = alphabet.of_bytes(2).filter(|_| bytes >= 2).filter_map(|(_, letter)| letter.after(origin.depth));
    after.fold(0, |sum, depth| sum.saturating_add(ways.count(depth, bytes - 2, to)))
}

/// The bytes of a tail: as many as keep it small, and none where a letter has to be run.
fn tail_bytes(setting: &Setting) -> usize {
    let Setting { length, skeletons, stage, .. } = *setting;
    let small = TAIL_SPELLINGS.min(setting.memory() / BYTES_A_TAIL_SPELLING);
    let outputs = stage.problem.signature().outputs;
    let plain = !skeletons.alphabet.has_opaque_letters();
    let is_small = |bytes: usize| {
        let from = |depth, ban, bytes| spellings(skeletons, Origin { depth, ban }, bytes, outputs);
        let most = |depth| from(depth, Ban::NOTHING, bytes).max(from(depth, Ban::SHORT_LETTERS, bytes + 1));
        (0..DEPTHS).all(|depth| most(depth) <= small)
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
    /// For the programs without jumps. `None` when stopped.
    pub fn straight(setting: &Setting) -> Option<Segments> {
        let signature = setting.stage.problem.signature();
        let whole = Segment { from: signature.inputs, bytes: setting.length.bytes, to: signature.outputs, last: true };
        let heads = if heads::can_merge(setting) { Some(heads::table(setting)?) } else { None };
        Segments::new(setting, &BTreeSet::from([whole]), heads)
    }

    /// With the longest pieces that pay and fit. With heads, there is one segment. `None` when stopped.
    pub fn new(setting: &Setting, segments: &BTreeSet<Segment>, heads: Option<Table>) -> Option<Segments> {
        let ratio = if setting.length.mode == Mode::Find { PROGRAMS_A_SPELLING.1 } else { PROGRAMS_A_SPELLING.0 };
        let most = (setting.programs / ratio).max(FEW_SPELLINGS).min(setting.memory() / BYTES_A_SPELLING);
        let cutter = |piece| Cutter::new(setting, segments, piece, heads.as_ref().map(Table::longest));
        let longer = (3..=Spelling::LONGEST.min(setting.length.bytes)).rev().map(cutter);
        let longer = longer.filter(|cutter| cutter.spellings() <= most).map(|cutter| (cutter, setting.memory()));
        // The shortest pieces are small whatever the words, and there is no doing without them.
        let mut tries = longer.chain(std::iter::once_with(|| (cutter(2), u64::MAX)));
        let (Cutter { mut fillings, known, needs, .. }, mut tables) = tries.find_map(|(cutter, bytes)| {
            let (needs, allowance) = (cutter.needs.iter().collect::<Vec<_>>(), Allowance::new(bytes));
            let table = |(&origin, needs)| Table::of_terms(setting, origin, needs, &allowance);
            let tables: Vec<Table> = needs.into_par_iter().with_max_len(1).map(table).collect::<Option<_>>()?;
            Some((cutter, tables))
        })?;
        let origins: Vec<Origin> = needs.into_keys().collect();
        let discount = if heads.is_some() && setting.length.sifts() { SIEVE_GAIN } else { 1 };
        tables.extend(heads);
        for index in 0..fillings.len() {
            let (earlier, [filling, ..]) = fillings.split_at_mut(index) else { break };
            filling.table = origins.partition_point(|origin| filling.origin.is_none_or(|own| *origin < own));
            weigh(filling, &tables[filling.table], earlier, discount);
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
        &self.tables[filling.table].layer(choice.bytes, choice.ban)[choice.classes.clone()]
    }
}

/// Finds a filling's classes, drops the choices that lead to no program, and sums up the others.
fn weigh(filling: &mut Filling, table: &Table, earlier: &[Filling], discount: usize) {
    if let Some(tail) = filling.tail_bytes.map(|bytes| &table.tails[bytes]) {
        (filling.ways, filling.tail_cost) = (u128::from(!tail.classes.is_empty()), (tail.cost() / discount) as u128);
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
