//! Tables of classes: all straight code from one depth, byte by byte, with equal states merged.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Ban, Spelling};
use super::tail::Tail;
use super::terms::{State, Terms};
use super::{Length, Mode};
use crate::Stop;

/// The spellings of one length that have the same effect, faults and steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    /// The least of them.
    pub spelling: Spelling,
    /// How many there are. Finding does not keep this.
    pub count: u64,
    /// Without those of genes that have jumps.
    pub steps: u32,
    /// The depth after it.
    pub depth: u8,
    /// What may not follow.
    pub ban: Ban,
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

pub(super) struct Table {
    /// For each length, in order of depth and ban.
    layers: Vec<Vec<Class>>,
    pub tails: Vec<Tail>,
}

impl Table {
    /// `None` when stopped.
    pub fn new(
        length: &Length,
        alphabet: &Alphabet,
        origin: Origin,
        needs: &Needs,
        outputs: usize,
        stop: &Stop,
    ) -> Option<Table> {
        let (terms, start) = Terms::new(origin.depth);
        let mut builder = Builder { length, terms, layers: vec![Vec::new()], seen: FxHashMap::default() };
        let empty =
            Class { spelling: Spelling::default(), count: 1, steps: 0, depth: origin.depth as u8, ban: origin.ban };
        builder.add(empty, start);
        for (bytes, &depths) in needs.depths.iter().enumerate().skip(1) {
            builder.grow(alphabet, bytes, depths, stop)?;
        }
        let Builder { terms, layers, .. } = builder;
        let tail = |(layer, wanted): (&Vec<(Class, State)>, bool)| {
            let leaves = layer.iter().take_while(|_| wanted).filter(|(class, _)| usize::from(class.depth) == outputs);
            Tail::new(&terms, origin.depth, leaves.copied())
        };
        let tails = layers.iter().zip(needs.tails).map(tail).collect();
        let sorted = |layer: Vec<(Class, State)>| {
            let mut classes: Vec<Class> = layer.into_iter().map(|(class, _)| class).collect();
            classes.sort_by_key(|class| (class.depth, class.ban));
            classes
        };
        Some(Table { layers: layers.into_iter().map(sorted).collect(), tails })
    }

    /// The classes of one length that end at a depth: all, or those that leave a given ban.
    pub fn classes(&self, bytes: usize, depth: usize, ban: Option<Ban>) -> std::ops::Range<usize> {
        let order = |class: &Class| (usize::from(class.depth), ban.and(Some(class.ban))).cmp(&(depth, ban));
        let layer = self.layer(bytes);
        layer.partition_point(|class| order(class).is_lt())..layer.partition_point(|class| order(class).is_le())
    }

    #[inline]
    pub fn layer(&self, bytes: usize) -> &[Class] {
        &self.layers[bytes]
    }
}

struct Builder<'a> {
    length: &'a Length,
    terms: Terms,
    layers: Vec<Vec<(Class, State)>>,
    /// The layer and place of the latest class with each state, steps and ban. Finding tells only states apart.
    seen: FxHashMap<(State, u32, Ban), (u8, u32)>,
}

impl Builder<'_> {
    fn grow(&mut self, alphabet: &Alphabet, bytes: usize, depths: u32, stop: &Stop) -> Option<()> {
        self.layers.push(Vec::new());
        if !self.length.only_shortest() {
            self.seen.clear();
        }
        for shorter in bytes.saturating_sub(2)..bytes {
            for index in (0..self.layers[shorter].len()).take_while(|_| depths != 0) {
                let (class, state) = self.layers[shorter][index];
                for (number, letter) in alphabet.letters.iter().enumerate() {
                    let Some(depth) = letter.after(class.depth.into()) else { continue };
                    if shorter + letter.op.bytes() != bytes
                        || depths >> depth & 1 == 0
                        || alphabet.is_banned(class.ban, number)
                    {
                        continue;
                    }
                    let steps = class.steps + if letter.opaque { 0 } else { letter.code.len() as u32 };
                    let (spelling, state) = (class.spelling.then(number), self.terms.after(state, letter));
                    self.add(Class { spelling, count: class.count, steps, depth: depth as u8, ban: letter.ban }, state);
                }
                if stop.is_set() {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Adds to the last layer.
    fn add(&mut self, class: Class, state: State) {
        let bytes = self.layers.len() - 1;
        let place = (bytes as u8, self.layers[bytes].len() as u32);
        if self.length.rules.merge {
            let finding = self.length.mode == Mode::Find;
            let key = |state| if finding { (state, 0, Ban::NOTHING) } else { (state, class.steps, class.ban) };
            let is_as_quick =
                |&(layer, index): &(u8, u32)| self.layers[usize::from(layer)][index as usize].0.steps <= class.steps;
            // Faults never help a solution.
            if finding
                && state.guards != 0
                && self.seen.get(&key(State { guards: 0, ..state })).is_some_and(is_as_quick)
            {
                return;
            }
            match self.seen.entry(key(state)) {
                Entry::Occupied(seen) if seen.get().0 == place.0 => {
                    let (same, _) = &mut self.layers[bytes][seen.get().1 as usize];
                    let least = if (class.steps, class.spelling) < (same.steps, same.spelling) { class } else { *same };
                    *same = Class { count: same.count.saturating_add(class.count), ..least };
                    return;
                }
                Entry::Occupied(seen) if is_as_quick(seen.get()) => return,
                entry => _ = entry.insert_entry(place),
            }
        }
        self.layers[bytes].push((class, state));
    }
}
