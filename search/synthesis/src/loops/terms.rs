//! Lists of terms, cheapest first, with one term for each behaviour on fixed samples.

use fearless_simd::Simd;
use forthwith_flow::Operator;
use forthwith_spine::Stop;
use forthwith_vector::{BLOCK, Backend, Lanes, Row, with_lanes};
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use rustc_hash::FxHashSet;

use super::circuit::{Circuit, any_helper, apply};
use super::grammar::{CALLS, Grammar, INPUTS, Uses, uses};
use super::term::{A, K, MAX_TOKENS, SLOTS, Slot, Term, Token};
use crate::enumerate::{Node, Store, Symbol, enumerate};
use crate::prior::Price;

/// The samples that tell terms apart, and the rows of samples that tell tests apart: some tests seldom fail.
const SAMPLES: usize = 32;
const TEST_ROWS: usize = 6;
/// Only the cheapest terms are operands of others, which bounds the memory.
const OPERANDS: usize = 1 << 16;
/// A poor grammar may never fill a list.
const TRIES_A_TERM: usize = 64;

/// What the terms of a list are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Value,
    /// A step that brings the first register down, and not all at once.
    Descent,
    /// It matters only whether it is zero.
    Test,
    /// A test that often goes either way.
    Fork,
}

/// Which terms a list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    /// The slots that they may read.
    pub scope: Uses,
    /// The slots that they must read.
    pub needs: Uses,
    pub role: Role,
    /// If not zero, they call a helper with this many inputs.
    pub calls: u8,
    /// Whether a call may have any operands, or only distinct registers and inputs.
    pub nested: bool,
}

#[derive(Default)]
pub(super) struct Terms {
    tokens: Vec<Token>,
    ends: Vec<u32>,
    pub prices: Vec<Price>,
}

impl Terms {
    /// The most bytes that a term takes, while its list is built.
    pub const BYTES: u64 = 96;

    /// The first terms of a kind. A longer list begins with the same ones. `None` when stopped.
    pub fn build(grammar: &Grammar, kind: Kind, count: usize, stop: &Stop) -> Option<Terms> {
        let mut builder = Builder::new(grammar, kind, count, stop);
        let (slots, prices) = grammar.leaves(kind);
        let grammar = grammar.of(kind);
        with_lanes!(Backend::default(), SAMPLES, |lanes| {
            enumerate(&grammar, &prices, &mut InLanes { builder: &mut builder, slots: &slots, lanes })
        });
        (!stop.is_set()).then_some(builder.terms)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, rank: usize) -> Option<&[Token]> {
        let start = rank.checked_sub(1).map_or(Some(&0), |before| self.ends.get(before))?;
        Some(&self.tokens[*start as usize..*self.ends.get(rank)? as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Token]> {
        (0..).map_while(|rank| self.get(rank))
    }

    fn push(&mut self, term: &[Token], price: Price) {
        self.tokens.extend_from_slice(term);
        self.ends.push(self.tokens.len() as u32);
        self.prices.push(price);
    }
}

struct Builder<'a> {
    kind: Kind,
    count: usize,
    terms: Terms,
    operands: Terms,
    /// What each operand reads, its values, and where it faults. The last row is the term that is being tried.
    uses: Vec<Uses>,
    rows: Vec<Row>,
    faults: Vec<u64>,
    keys: [u32; SAMPLES],
    samples: [Row; SLOTS],
    seen: FxHashSet<u64>,
    /// Tests have samples of their own, and the truth tables that were seen on them.
    test_samples: Vec<[Row; SLOTS]>,
    truths: FxHashSet<[u64; TEST_ROWS]>,
    circuit: Circuit<'a>,
    term: Term,
    tries: usize,
    stop: &'a Stop,
}

/// Mostly small values, so that some divide and equal others.
fn samples(random: &mut SplitMix64, least: i32, signed: bool) -> [Row; SLOTS] {
    std::array::from_fn(|_| {
        Row(std::array::from_fn(|_| {
            let most = [3, 6, 12, 12, 30, 30, 150, 3000][random.random_range(0..8)];
            random.random_range(least..=most) * if signed && random.random_ratio(1, 4) { -1 } else { 1 }
        }))
    })
}

/// A builder, as the store of an enumeration.
struct InLanes<'b, 'a, S: Simd> {
    builder: &'b mut Builder<'a>,
    /// The slot of each leaf.
    slots: &'b [Slot],
    lanes: Lanes<S>,
}

impl<S: Simd> Store for InLanes<'_, '_, S> {
    fn operands(&self) -> u32 {
        self.builder.operands.len() as u32
    }

    #[inline(always)]
    fn offer(&mut self, node: Node, price: Price) -> Option<()> {
        let (token, operands) = match node {
            Node::Leaf(leaf) => (Token::Slot(self.slots[leaf as usize]), [0; 3]),
            Node::Const(constant) => (Token::Const(constant as i8), [0; 3]),
            Node::Apply(Symbol::Operator(operator), operands) => (Token::Apply(operator), operands),
            Node::Apply(Symbol::Call { arity, .. }, operands) => (Token::Call(arity), operands),
        };
        self.builder.offer(self.lanes, token, operands.map(|operand| operand as usize), price)
    }
}

/// Each method gives `None` when the list is done.
impl<'a> Builder<'a> {
    fn new(grammar: &Grammar, kind: Kind, count: usize, stop: &'a Stop) -> Builder<'a> {
        let random = &mut SplitMix64::seed_from_u64(1);
        Builder {
            kind,
            count,
            terms: Terms::default(),
            operands: Terms::default(),
            uses: Vec::new(),
            rows: vec![Row::ZERO],
            faults: vec![0],
            keys: std::array::from_fn(|_| random.random()),
            // Without zeros, fewer terms differ only in where they fault.
            samples: samples(random, 1, grammar.signed),
            seen: FxHashSet::default(),
            test_samples: (0..TEST_ROWS * usize::from(matches!(kind.role, Role::Test | Role::Fork)))
                .map(|_| samples(random, 0, grammar.signed))
                .collect(),
            truths: FxHashSet::default(),
            circuit: Circuit::new(),
            term: Term::new(),
            tries: 0,
            stop,
        }
    }

    #[inline(always)]
    fn offer<S: Simd>(&mut self, lanes: Lanes<S>, token: Token, from: [usize; 3], price: Price) -> Option<()> {
        let (operands, to) = (&from[..token.operands()], self.operands.len());
        let mut reads = operands.iter().fold(0, |reads, &operand| reads | self.uses[operand]);
        self.faults[to] = 0;
        match token {
            Token::Slot(slot) => (self.rows[to], reads) = (self.samples[usize::from(slot)], uses(slot)),
            Token::Const(constant) => lanes.fill(&mut self.rows[to], constant.into()),
            Token::Call(_) if !self.kind.nested && !self.are_variables(operands) => return Some(()),
            _ => {
                let from = std::array::from_fn(|operand| operands[operand.min(operands.len() - 1)]);
                self.faults[to] = apply(lanes, token, (&mut self.rows, &self.faults), (to, from), any_helper);
                self.faults[to] &= u64::MAX >> (BLOCK - SAMPLES);
                reads |= if matches!(token, Token::Call(_)) { CALLS } else { 0 };
            }
        }
        self.tries += 1;
        if self.tries > TRIES_A_TERM * (self.terms.len() + 1024) || self.terms.len() >= self.count || self.stop.is_set()
        {
            return None;
        }
        let row = &mut self.rows[to];
        let flat = (lanes.above(row, row.0[0]) | !lanes.above(row, row.0[0].wrapping_sub(1))) as u32 == 0;
        lanes.blend(row, &Row::ZERO, self.faults[to]);
        let products = row.0.iter().zip(&self.keys).map(|(&value, &key)| u64::from(value as u32) * u64::from(key));
        let hash = products.fold(0, u64::wrapping_add);
        if (flat && reads != 0) || self.faults[to].count_ones() as usize > SAMPLES / 3 || !self.seen.insert(hash) {
            return Some(());
        }
        self.term.clear();
        operands.iter().for_each(|&operand| self.term.extend(self.operands.get(operand).unwrap_or_default()));
        self.term.push(token);
        if self.term.len() < MAX_TOKENS {
            self.keep(lanes.narrowed(BLOCK), reads, price);
        }
        Some(())
    }

    fn are_variables(&self, operands: &[usize]) -> bool {
        let is_variable =
            |&operand: &usize| matches!(self.operands.get(operand), Some(&[Token::Slot(slot)]) if slot != K);
        operands.iter().all(is_variable) && (1..operands.len()).all(|at| !operands[..at].contains(&operands[at]))
    }

    #[inline(always)]
    fn keep<S: Simd>(&mut self, lanes: Lanes<S>, reads: Uses, price: Price) {
        let values = || self.rows[self.operands.len()].0.iter().zip(&self.samples[usize::from(A)].0).take(SAMPLES);
        let descends = self.kind.role == Role::Descent
            && values().all(|(&new, &old)| old < 20 || (0..old).contains(&new))
            && values().any(|(&new, _)| new > 20);
        if self.operands.len() < OPERANDS {
            self.operands.push(&self.term, price);
            self.uses.push(reads);
            self.rows.push(Row::ZERO);
            self.faults.push(0);
        }
        let needs = self.kind.needs | if self.kind.calls > 0 { CALLS } else { 0 };
        // A constant may start a register or be added to one, but is no step of its own.
        if reads & needs != needs || (reads == 0 && self.kind.scope & INPUTS == 0) {
            return;
        }
        let least_either_way = match self.kind.role {
            Role::Descent if !descends => return,
            Role::Value | Role::Descent => return self.terms.push(&self.term, price),
            Role::Test => 1,
            Role::Fork => TEST_ROWS * BLOCK / 6,
        };
        // A test and its opposite are equally likely, so they stand side by side.
        let truth = self.truth(lanes);
        let zeros = truth.iter().map(|lanes| lanes.count_ones() as usize).sum::<usize>();
        if zeros.min(TEST_ROWS * BLOCK - zeros) >= least_either_way && self.truths.insert(truth) {
            self.truths.insert(truth.map(|lanes| !lanes));
            self.terms.push(&self.term, price);
            self.term.push(Token::Apply(Operator::IsZero));
            self.terms.push(&self.term, price + 1);
        }
    }

    /// The samples on which the term is zero.
    #[inline(always)]
    fn truth<S: Simd>(&mut self, lanes: Lanes<S>) -> [u64; TEST_ROWS] {
        let (circuit, mut truth) = (&mut self.circuit, [0; TEST_ROWS]);
        circuit.clear();
        let result = circuit.add(lanes, &self.term);
        for (truth, samples) in truth.iter_mut().zip(&self.test_samples) {
            for &token in &self.term {
                if let Token::Slot(slot) = token {
                    lanes.copy(&mut circuit.cells[usize::from(slot)], &samples[usize::from(slot)]);
                }
            }
            circuit.run(u64::MAX);
            *truth = lanes.zero(&circuit.cells[result]) & !circuit.faults[result];
        }
        truth
    }
}
