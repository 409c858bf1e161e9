//! Tables of classes: all straight code from one depth, byte by byte, with equal states merged.

use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Ban, Letter, Spelling};
use super::tail::Tail;
use super::terms::{Gate, State, Terms};
use super::{Length, Mode, Rules, Setting};

/// The spellings of one length that have the same effect, faults and steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    /// The least of them.
    pub spelling: Spelling,
    /// How many there are. Finding does not keep this.
    pub count: u64,
    /// Without those of opaque genes.
    pub steps: u32,
    /// The depth after it.
    pub depth: u8,
    /// What may not follow.
    pub ban: Ban,
    /// What an `IF` after it lets through.
    pub gate: Gate,
}

/// Where the code of a table starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Origin {
    pub depth: usize,
    pub ban: Ban,
}

/// What is wanted of a table.
#[derive(Clone, Debug, Default)]
pub(super) struct Needs {
    /// For each length, a bit for each depth at its end.
    pub depths: [u32; Spelling::LONGEST + 1],
    /// The lengths that are wanted as tails.
    pub tails: [bool; Spelling::LONGEST + 1],
}

impl Needs {
    /// Adds the shorter code that the wanted code is built from.
    pub fn close(&mut self, alphabet: &Alphabet) {
        for bytes in (1..self.depths.len()).rev() {
            let wanted = self.depths[bytes];
            for letter in alphabet.letters.iter().filter(|letter| wanted != 0 && letter.op.bytes() <= bytes) {
                self.depths[bytes - letter.op.bytes()] |= wanted >> letter.leaves << letter.takes;
            }
        }
    }
}

/// The entries that the tables of a length may still take between them. Whether they fit does not depend on the
/// order in which they grow.
pub(super) struct Allowance(AtomicI64);

impl Allowance {
    /// A class or a term, with its place in a hash table and room to grow.
    const BYTES_AN_ENTRY: u64 = 112;

    pub fn new(bytes: u64) -> Allowance {
        Allowance(AtomicI64::new((bytes / Allowance::BYTES_AN_ENTRY) as i64))
    }

    fn take(&self, entries: usize) -> Option<()> {
        (self.0.fetch_sub(entries as i64, Ordering::Relaxed) >= entries as i64).then_some(())
    }
}

pub(super) struct Table {
    /// For each length, in order of depth and ban.
    layers: Vec<Vec<Class>>,
    /// Where bans keep classes apart, the same without them: for code after which no pair is forbidden.
    unbanned: Vec<Vec<Class>>,
    /// For each length; empty where none is wanted.
    pub tails: Vec<Tail>,
}

impl Table {
    /// The classes that are equal as terms, and so on any stack. `None` when stopped, or out of allowance.
    pub fn of_terms(setting: &Setting, origin: Origin, needs: &Needs, allowance: &Allowance) -> Option<Table> {
        let (mut terms, start) = Terms::new(origin.depth);
        let mut layers = Layers::new(setting.length, origin, start);
        let mut states = vec![vec![start]];
        for (bytes, &depths) in needs.depths.iter().enumerate().skip(1) {
            let mut new_states = Vec::new();
            for (shorter, index) in layers.begin_layer().take_while(|_| depths != 0) {
                let parent = (!setting.stop.is_set()).then(|| layers.class(shorter, index))?;
                let entries = terms.entries() + new_states.len();
                for (letter, class) in children(setting.alphabet(), parent, bytes - shorter, depths) {
                    let state = terms.after(states[shorter][index], letter);
                    // Faults never help a solution.
                    let needless = state.guards != 0 && layers.has_better(&class, State { guards: 0, ..state });
                    if !needless && layers.add(Class { gate: terms.gate(state), ..class }, state) {
                        new_states.push(state);
                    }
                }
                allowance.take(terms.entries() + new_states.len() - entries)?;
            }
            states.push(new_states);
        }
        let Rules { prune, merge, .. } = setting.length.rules;
        let (has_bans, outputs) =
            (prune && merge && setting.length.mode != Mode::Find, setting.stage.problem.signature().outputs);
        let (mut unbanned, mut tails) = (Vec::new(), Vec::new());
        for ((layer, states), is_tail) in layers.layers.iter().zip(states).zip(needs.tails) {
            let mut classes: Vec<(Class, State)> = layer.iter().copied().zip(states).collect();
            if has_bans {
                merge_across_bans(&mut classes);
                unbanned.push(classes.iter().map(|&(class, _)| class).collect());
            }
            classes.retain(|(class, _)| is_tail && usize::from(class.depth) == outputs);
            tails.push(Tail::new(&terms, origin.depth, classes));
        }
        Some(Table { unbanned, tails, ..layers.table() })
    }

    /// The length of its longest code.
    pub fn longest(&self) -> usize {
        self.layers.len() - 1
    }

    /// Where in their layer the classes of one length are that end at a depth: all, or those with a given ban.
    pub fn classes(&self, bytes: usize, depth: usize, ban: Option<Ban>) -> Range<usize> {
        let order = |class: &Class| (usize::from(class.depth), ban.and(Some(class.ban))).cmp(&(depth, ban));
        let layer = self.layer(bytes, ban);
        layer.partition_point(|class| order(class).is_lt())..layer.partition_point(|class| order(class).is_le())
    }

    #[inline]
    pub fn layer(&self, bytes: usize, ban: Option<Ban>) -> &[Class] {
        self.unbanned.get(bytes).filter(|_| ban.is_none()).unwrap_or(&self.layers[bytes])
    }
}

/// Leaves the classes in order of depth.
fn merge_across_bans(classes: &mut Vec<(Class, State)>) {
    classes.sort_unstable_by_key(|&(class, state)| (class.depth, state, class.steps, class.spelling));
    classes.dedup_by(|(later, later_state), (least, state)| {
        let same = (later.steps, later_state) == (least.steps, state);
        least.count = least.count.saturating_add(if same { later.count } else { 0 });
        same
    });
}

/// A class with each letter of so many bytes after it that may follow, and that ends at one of the depths.
#[inline]
pub(super) fn children(
    alphabet: &Alphabet,
    parent: Class,
    bytes: usize,
    depths: u32,
) -> impl Iterator<Item = (&Letter, Class)> {
    alphabet.of_bytes(bytes).filter_map(move |(number, letter)| {
        let depth = letter.after(parent.depth.into()).filter(|depth| depths >> depth & 1 == 1)? as u8;
        let steps = parent.steps + if letter.opaque { 0 } else { letter.code.len() as u32 };
        let class = Class { spelling: parent.spelling.then(number), steps, depth, ban: letter.ban, ..parent };
        (!alphabet.is_banned(parent.ban, number)).then_some((letter, class))
    })
}

/// A table as it grows. `S` tells what a class does.
pub(super) struct Layers<'a, S> {
    length: &'a Length,
    layers: Vec<Vec<Class>>,
    /// The layer and place of the latest class with each state, steps and ban. Finding tells only states apart.
    seen: FxHashMap<(S, u32, Ban), (u8, u32)>,
}

impl<'a, S: Copy + Eq + Hash> Layers<'a, S> {
    /// With the empty code, which leaves this state.
    pub fn new(length: &'a Length, origin: Origin, start: S) -> Layers<'a, S> {
        let mut layers = Layers { length, layers: vec![Vec::new()], seen: FxHashMap::default() };
        let (spelling, depth) = (Spelling::default(), origin.depth as u8);
        layers.add(Class { spelling, count: 1, steps: 0, depth, ban: origin.ban, gate: Gate::Open }, start);
        layers
    }

    /// Begins the next length, and gives the length and place of each class that it grows from.
    pub fn begin_layer(&mut self) -> impl Iterator<Item = (usize, usize)> + use<S> {
        if !self.length.only_shortest() {
            self.seen.clear();
        }
        let sizes: Vec<_> = self.layers.iter().map(Vec::len).enumerate().rev().take(2).collect();
        self.layers.push(Vec::new());
        sizes.into_iter().flat_map(|(bytes, size)| (0..size).map(move |index| (bytes, index)))
    }

    /// Gives up the last length.
    pub fn drop_layer(&mut self) {
        self.layers.pop();
    }

    /// The number of classes of the last length.
    pub fn newest(&self) -> usize {
        self.layers.last().map_or(0, Vec::len)
    }

    pub fn class(&self, bytes: usize, index: usize) -> Class {
        self.layers[bytes][index]
    }

    /// In finding: whether a class with this state is known that is no longer and no slower.
    fn has_better(&self, class: &Class, state: S) -> bool {
        let known = (self.length.mode == Mode::Find).then(|| self.seen.get(&(state, 0, Ban::NOTHING))).flatten();
        known.is_some_and(|&(bytes, index)| self.class(bytes.into(), index as usize).steps <= class.steps)
    }

    /// Adds to the last length, and says whether that made a new class.
    pub fn add(&mut self, class: Class, state: S) -> bool {
        let bytes = self.layers.len() - 1;
        if self.length.rules.merge {
            let key =
                if self.length.mode == Mode::Find { (state, 0, Ban::NOTHING) } else { (state, class.steps, class.ban) };
            let entry = self.seen.entry(key);
            if let Entry::Occupied(seen) = &entry {
                let (layer, index) = *seen.get();
                let same = &mut self.layers[usize::from(layer)][index as usize];
                if usize::from(layer) == bytes {
                    let least = if (class.steps, class.spelling) < (same.steps, same.spelling) { class } else { *same };
                    *same = Class { count: same.count.saturating_add(class.count), ..least };
                }
                if same.steps <= class.steps {
                    return false;
                }
            }
            entry.insert_entry((bytes as u8, self.layers[bytes].len() as u32));
        }
        self.layers[bytes].push(class);
        true
    }

    pub fn table(self) -> Table {
        let Layers { mut layers, seen, .. } = self;
        drop(seen);
        layers.iter_mut().for_each(|layer| layer.par_sort_by_key(|class| (class.depth, class.ban)));
        Table { layers, unbanned: Vec::new(), tails: Vec::new() }
    }
}
