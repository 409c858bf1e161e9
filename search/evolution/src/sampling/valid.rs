//! The sampler that draws only valid programs, by a walk through the templates.
//!
//! Each step draws a class, by its probability in this context times the weight of all that can follow it, and
//! then a token of that class. With the word table, that is exactly the table's distribution given validity.

use std::ops::Range;
use std::sync::Arc;

use forthwith_language::{MAX_DEPTH, Op};
use rand::RngCore;

use super::alias::{self, Slot};
use super::alphabet::{Alphabet, CONST, LABEL};
use super::odds::{Odds, START};
use super::templates::{END, Link, Node, Templates};
use super::{Generator, Source};

/// The weight of one place for a jump to land, as if its operand were drawn evenly among this many.
pub(super) const LABEL_WEIGHT: f64 = 1.0 / 8.0;
/// A forbidden pair is drawn only where nothing else would be valid.
const FORBIDDEN_WEIGHT: f64 = 1e-9;
/// Keeps a possible step possible when its weight is rounded and multiplied.
const LEAST_WEIGHT: f32 = 1e-18;

pub(super) struct ValidSampler {
    templates: Arc<Templates>,
    classes: Vec<Range<usize>>,
    /// The weight of all that can follow each node.
    totals: Vec<f64>,
    /// For each node and class: the weight of all that can follow a token of that class, and where it leads.
    ahead: Vec<f32>,
    next: Vec<Step>,
    /// Depths at which the same tokens fit share a level. A row is a context and a level.
    level_of: [u8; MAX_DEPTH + 1],
    levels: usize,
    /// For each row: the probability of each class, and each class's alias table.
    masses: Vec<f32>,
    slots: Vec<Slot>,
}

/// A node, with what a walk needs of it at hand.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    node: u32,
    level: u8,
    bytes_left: u8,
}

/// All that the rest of a walk depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    step: Step,
    context: usize,
}

/// An instruction or a label. A jump has no target yet.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub op: Option<Op>,
    pub link: Link,
}

impl ValidSampler {
    /// With `weighted` off, all classes that can be completed weigh the same.
    pub fn new(source: &Source, templates: Arc<Templates>, weighted: bool) -> ValidSampler {
        let Source { alphabet, odds, .. } = source;
        let fitting = |depth| alphabet.tokens.iter().map(move |token| token.fits >> depth & 1);
        let (mut depths, mut level_of) = (vec![0], [0; MAX_DEPTH + 1]);
        for (depth, level) in level_of.iter_mut().enumerate().skip(1) {
            if fitting(depth).ne(fitting(depth - 1)) {
                depths.push(depth);
            }
            *level = depths.len() as u8 - 1;
        }
        let mut sampler = ValidSampler {
            templates,
            classes: alphabet.classes.iter().map(|class| class.tokens.clone()).collect(),
            totals: Vec::new(),
            ahead: Vec::new(),
            next: Vec::new(),
            level_of,
            levels: depths.len(),
            masses: Vec::new(),
            slots: Vec::new(),
        };
        for (last, row) in &odds.contexts {
            let allowed = |(token, weight): (usize, &f64)| match *last {
                Some(last) if source.is_forbidden(last, token) => weight * FORBIDDEN_WEIGHT,
                _ => *weight,
            };
            let row: Vec<f64> = row.iter().enumerate().map(allowed).collect();
            depths.iter().for_each(|&depth| sampler.add_row(&at_depth(alphabet, &row, depth)));
        }
        sampler.weigh_nodes(alphabet, odds, &depths, weighted);
        sampler
    }

    fn class_masses(&self, row: &[f64]) -> Vec<f64> {
        let mut masses: Vec<f64> = self.classes.iter().map(|tokens| row[tokens.clone()].iter().sum()).collect();
        masses[LABEL] = LABEL_WEIGHT;
        masses
    }

    fn add_row(&mut self, row: &[f64]) {
        self.masses.extend(self.class_masses(row).into_iter().map(rounded));
        self.classes.iter().for_each(|tokens| alias::append(&mut self.slots, &row[tokens.clone()], tokens.start));
    }

    fn weigh_nodes(&mut self, alphabet: &Alphabet, odds: &Odds, depths: &[usize], weighted: bool) {
        let masses: Vec<_> =
            depths.iter().map(|&depth| self.class_masses(&at_depth(alphabet, &odds.words, depth))).collect();
        let mut ahead = vec![0.0; self.classes.len()];
        for node in &self.templates.nodes {
            let first = self.next.len();
            self.next.resize(first + ahead.len(), Step::default());
            ahead.fill(0.0);
            for edge in &node.edges {
                ahead[usize::from(edge.class)] += self.totals[edge.to as usize];
                self.next[first + usize::from(edge.class)] = self.step(edge.to);
            }
            let masses = &masses[usize::from(self.level_of[usize::from(node.depth)])];
            let total: f64 = ahead.iter().zip(masses).map(|(ahead, mass)| ahead * mass).sum();
            self.totals.push(if weighted && !node.edges.is_empty() { total.max(f64::MIN_POSITIVE) } else { 1.0 });
            let most = ahead.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            self.ahead.extend(ahead.iter().map(|&ahead| rounded(if weighted { ahead / most } else { ahead.min(1.0) })));
        }
    }

    fn step(&self, node: u32) -> Step {
        let Node { depth, bytes_left, .. } = self.templates.nodes[node as usize];
        Step { node, level: self.level_of[usize::from(depth)], bytes_left }
    }

    /// Where a program of this many bytes begins, if any template has that length.
    pub fn start(&self, length: usize) -> Option<Place> {
        Some(Place { step: self.step(self.templates.starts[length]?), context: START })
    }

    /// The depth at a place, unless a jump crosses it.
    pub fn closed_depth(&self, place: Place) -> Option<usize> {
        let node = &self.templates.nodes[place.step.node as usize];
        node.closed.then_some(node.depth.into())
    }

    /// Draws moves from a place until at most `bytes_left` remain, or with 0 until the program is whole.
    pub fn walk(
        &self,
        source: &Source,
        from: Place,
        bytes_left: u8,
        generator: &mut Generator,
        moves: &mut Vec<Move>,
    ) -> Place {
        let (classes, tokens) = (self.classes.len(), &source.alphabet.tokens[..]);
        let Place { mut step, mut context } = from;
        while step.node != END && (bytes_left == 0 || step.bytes_left > bytes_left) {
            let (random, node) = (generator.next_u64(), step.node as usize);
            let row = context * self.levels + usize::from(step.level);
            let (ahead, masses) = (&self.ahead[node * classes..][..classes], &self.masses[row * classes..][..classes]);
            let class = choose_class(ahead, masses, random);
            let (members, mut link) = (self.classes[class].clone(), Link::None);
            step = self.next[node * classes + class];
            let (token, op) = if class > LABEL {
                let token = alias::choose(&self.slots[row * tokens.len()..][members], random);
                (token, Some(tokens[token].op))
            } else if class == CONST {
                (members.start, Some(source.constant(random)))
            } else {
                (link, step) = self.choose_edge(node, class, random);
                (members.start, (class != LABEL).then(|| tokens[members.start].op))
            };
            context = if op.is_some() { source.odds.follow(context, token) } else { START };
            moves.push(Move { op, link });
        }
        Place { step, context }
    }

    /// Chooses among a node's edges of one class, by the low 32 random bits.
    fn choose_edge(&self, node: usize, class: usize, random: u64) -> (Link, Step) {
        let edges = || self.templates.nodes[node].edges.iter().filter(|edge| usize::from(edge.class) == class);
        let total: f64 = edges().map(|edge| self.totals[edge.to as usize]).sum();
        let (mut left, mut chosen) = (total * f64::from(random as u32) / 4_294_967_296.0, (Link::None, END));
        for edge in edges() {
            chosen = (edge.link, edge.to);
            left -= self.totals[edge.to as usize];
            if left < 0.0 {
                break;
            }
        }
        (chosen.0, self.step(chosen.1))
    }
}

/// Chooses by the products of two lists of weights and the high 24 random bits. A product of zero is never chosen.
#[inline(always)]
fn choose_class(ahead: &[f32], masses: &[f32], random: u64) -> usize {
    let sums = || {
        ahead.iter().zip(masses).scan(0.0, |sum, (ahead, mass)| {
            *sum += ahead * mass;
            Some(*sum)
        })
    };
    let point = sums().last().unwrap_or(0.0) * ((random >> 40) as f32 / 16_777_216.0);
    sums().filter(|&sum| sum <= point).count()
}

/// The weights of the tokens, with zero for those that do not fit.
fn at_depth(alphabet: &Alphabet, row: &[f64], depth: usize) -> Vec<f64> {
    alphabet.tokens.iter().zip(row).map(|(token, weight)| weight * f64::from(token.fits >> depth & 1)).collect()
}

fn rounded(weight: f64) -> f32 {
    if weight > 0.0 { (weight as f32).max(LEAST_WEIGHT) } else { 0.0 }
}
