//! The list of templates for one signature. A template is a valid program with each word replaced by its class:
//! it fixes the jumps and the depth at each instruction.
//!
//! There are millions, so the list is a graph whose paths are the templates. A node is all that a beginning asks
//! of the rest of the program. Every node has a way to the end, so a walk never has to turn back.

use forthwith_language::{MAX_DEPTH, Signature};
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, CONST, GOTO, IF, LABEL};

/// The most jumps that may pass over one place. A program may have any number, one after another.
pub(super) const OPEN_JUMPS: usize = 2;
/// How far the stack may grow beyond the inputs or the outputs, whichever are more.
const HEADROOM: usize = 6;

/// The node at which every template ends.
pub(super) const END: u32 = 0;

/// What an edge does about a jump. The number is that of a slot, which pairs a jump with its label.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    None,
    /// Whichever comes first of a jump and its label.
    Open(u8),
    /// Whichever comes second.
    Close(u8),
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub class: u8,
    pub link: Link,
    /// A node with a lower number.
    pub to: u32,
}

pub(super) struct Node {
    pub depth: u8,
    pub bytes_left: u8,
    /// Whether no jump passes over it.
    pub closed: bool,
    /// By class, ascending.
    pub edges: Vec<Edge>,
}

pub(super) struct Templates {
    pub nodes: Vec<Node>,
    /// The first node for each length in bytes, if it has a template.
    pub starts: Vec<Option<u32>>,
}

/// Half of a jump that waits for its other half, with the depth where it lands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Free,
    /// A label for a backward jump.
    Label(u8),
    /// A forward jump with no instruction after it yet. Landing here, it would jump over nothing.
    FreshJump(u8),
    Jump(u8),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    /// The place is known to be reached.
    Reached,
    /// It follows a `GOTO`, so it needs a label.
    Cut,
    /// Only a later backward jump reaches it. Until a forward jump lands, no jump from here proves anything
    /// reached, so none is made.
    Promised,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    bytes_left: u8,
    depth: u8,
    reach: Reach,
    slots: [Slot; OPEN_JUMPS],
}

impl State {
    fn plain(bytes_left: usize, depth: usize) -> State {
        State {
            bytes_left: bytes_left as u8,
            depth: depth as u8,
            reach: Reach::Reached,
            slots: [Slot::Free; OPEN_JUMPS],
        }
    }

    fn with(mut self, slot: usize, half: Slot) -> State {
        self.slots[slot] = half;
        self
    }
}

struct Builder<'a> {
    alphabet: &'a Alphabet,
    deepest: u8,
    nodes: Vec<Node>,
    known: FxHashMap<State, Option<u32>>,
}

impl Templates {
    pub fn new(alphabet: &Alphabet, signature: Signature, longest: usize) -> Templates {
        let deepest = MAX_DEPTH.min(signature.inputs.max(signature.outputs) + HEADROOM) as u8;
        let known = FxHashMap::from_iter([(State::plain(0, signature.outputs), Some(END))]);
        let mut builder = Builder {
            alphabet,
            deepest,
            nodes: vec![Node { depth: signature.outputs as u8, bytes_left: 0, closed: true, edges: Vec::new() }],
            known,
        };
        let starts = (0..=longest).map(|length| builder.node(State::plain(length, signature.inputs))).collect();
        Templates { nodes: builder.nodes, starts }
    }
}

impl Builder<'_> {
    /// The node of a state, if a program can be completed from it.
    fn node(&mut self, state: State) -> Option<u32> {
        if let Some(&node) = self.known.get(&state) {
            return node;
        }
        let mut moves = Vec::new();
        self.instructions(state, &mut moves);
        self.labels(state, &mut moves);
        moves.sort_by_key(|&(class, ..)| class);
        let edge = |(class, link, next): (usize, _, _)| Some(Edge { class: class as u8, link, to: self.node(next)? });
        let edges: Vec<Edge> = moves.into_iter().filter_map(edge).collect();
        let node = (!edges.is_empty()).then(|| {
            self.nodes.push(Node {
                depth: state.depth,
                bytes_left: state.bytes_left,
                closed: state.slots == [Slot::Free; OPEN_JUMPS],
                edges,
            });
            self.nodes.len() as u32 - 1
        });
        self.known.insert(state, node);
        node
    }

    fn instructions(&self, state: State, moves: &mut Vec<(usize, Link, State)>) {
        let slots = state.slots.map(|slot| if let Slot::FreshJump(depth) = slot { Slot::Jump(depth) } else { slot });
        for (index, class) in self.alphabet.classes.iter().enumerate() {
            let bytes = if matches!(index, CONST | IF | GOTO) { 2 } else { 1 };
            let depth = state.depth.wrapping_add_signed(class.change);
            let fits = class.fits >> state.depth & 1 == 1 && depth <= self.deepest && bytes <= state.bytes_left;
            if !fits || state.reach == Reach::Cut {
                continue;
            }
            let next = State { bytes_left: state.bytes_left - bytes, depth, slots, ..state };
            if !matches!(index, IF | GOTO) {
                moves.push((index, Link::None, next));
            } else if state.reach == Reach::Reached {
                let next = if index == GOTO { State { reach: Reach::Cut, depth: 0, ..next } } else { next };
                if let Some(slot) = free_slot(state) {
                    moves.push((index, Link::Open(slot as u8), next.with(slot, Slot::FreshJump(depth))));
                }
                for slot in (0..OPEN_JUMPS).filter(|&slot| slots[slot] == Slot::Label(depth)) {
                    moves.push((index, Link::Close(slot as u8), next.with(slot, Slot::Free)));
                }
            }
        }
    }

    fn labels(&self, state: State, moves: &mut Vec<(usize, Link, State)>) {
        let cut = state.reach == Reach::Cut;
        for (slot, &half) in state.slots.iter().enumerate() {
            if let Slot::Jump(depth) = half
                && (cut || depth == state.depth)
            {
                let next = State { depth, reach: Reach::Reached, ..state };
                moves.push((LABEL, Link::Close(slot as u8), next.with(slot, Slot::Free)));
            }
        }
        let Some(slot) = free_slot(state).filter(|_| state.bytes_left >= 2) else { return };
        let (depths, reach) =
            if cut { (0..=self.deepest, Reach::Promised) } else { (state.depth..=state.depth, state.reach) };
        for depth in depths {
            moves.push((LABEL, Link::Open(slot as u8), State { depth, reach, ..state }.with(slot, Slot::Label(depth))));
        }
    }
}

fn free_slot(state: State) -> Option<usize> {
    state.slots.iter().position(|&slot| slot == Slot::Free)
}
