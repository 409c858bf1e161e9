//! Straight-line values, each stored once and in one normal form, so that equal subterms are shared.

use forthwith_language::Word;
use rustc_hash::FxHashMap;

use crate::lift::Terms;
use crate::simplify::{Algebra, identity};

/// An index into [`Values`].
pub(super) type Value = usize;

/// There are no unary nodes and no `>`: `x ++` is `x + 1`, and `x 0>` is `0 < x`. Recipes bring those words back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A parameter of the label whose tree holds the value.
    Param(usize),
    Const(i32),
    /// Where the word commutes, a constant comes second.
    Binary(Word, Value, Value),
}

/// Offsets up to this size are added up. Larger ones could need a constant that costs more than both.
const SMALL_OFFSET: u32 = 3;

#[derive(Clone, Default)]
pub(super) struct Values {
    nodes: Vec<Node>,
    index: FxHashMap<Node, Value>,
}

pub fn commutes(word: Word) -> bool {
    matches!(word, Word::Add | Word::Mul | Word::And | Word::Or | Word::Xor | Word::Eq)
}

impl Values {
    pub fn node(&self, value: Value) -> Node {
        self.nodes[value]
    }

    pub fn find(&self, node: Node) -> Option<Value> {
        self.index.get(&node).copied()
    }

    pub fn intern(&mut self, node: Node) -> Value {
        *self.index.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn param(&mut self, index: usize) -> Value {
        self.intern(Node::Param(index))
    }

    pub fn constant(&mut self, constant: i32) -> Value {
        self.intern(Node::Const(constant))
    }

    pub fn as_constant(&self, value: Value) -> Option<i32> {
        if let Node::Const(constant) = self.node(value) { Some(constant) } else { None }
    }

    /// `None` for a word that is not unary.
    pub fn unary(&mut self, word: Word, a: Value) -> Option<Value> {
        let (word, constant, comes_first) = match word {
            Word::Inc => (Word::Add, 1, false),
            Word::Dec => (Word::Add, -1, false),
            Word::Neg => (Word::Sub, 0, true),
            Word::Not => (Word::Sub, -1, true),
            Word::IsZero => (Word::Eq, 0, false),
            Word::IsPos => (Word::Lt, 0, true),
            Word::IsNeg => (Word::Lt, 0, false),
            _ => return None,
        };
        let constant = self.constant(constant);
        Some(if comes_first { self.binary(word, constant, a) } else { self.binary(word, a, constant) })
    }

    pub fn with_constant(&mut self, word: Word, a: Value, constant: i32) -> Value {
        let constant = self.constant(constant);
        self.binary(word, a, constant)
    }

    pub fn negated(&mut self, a: Value) -> Value {
        self.with_constant(Word::Mul, a, -1)
    }

    /// The value may lack a fault that the operation has, and never has one that it lacks.
    pub fn binary(&mut self, word: Word, a: Value, b: Value) -> Value {
        use Word::{Add, Div, Gt, Lt, Rem};
        let (left, right) = (self.as_constant(a), self.as_constant(b));
        if let Some(folded) = left.zip(right).and_then(|(left, right)| word.binary(left, right)) {
            return self.constant(folded);
        }
        if word == Gt || commutes(word) && (left.is_some(), a) > (right.is_some(), b) {
            return self.binary(if word == Gt { Lt } else { word }, b, a);
        }
        if let Some(plainer) = identity(self, word, &a, &b) {
            return plainer;
        }
        let small = |value| self.as_constant(value).filter(|offset| offset.unsigned_abs() <= SMALL_OFFSET);
        match (word, self.node(a), right) {
            (Div, _, Some(-1)) => self.negated(a),
            (Rem, _, Some(-1)) => self.constant(0),
            (Add, Node::Binary(Add, inner, offset), _) if let Some((j, k)) = small(offset).zip(small(b)) => {
                self.with_constant(Add, inner, j + k)
            }
            _ => self.intern(Node::Binary(word, a, b)),
        }
    }

    /// The value with each key of `replaced` replaced, all at once. The map also remembers the results.
    pub fn substitute(&mut self, value: Value, replaced: &mut FxHashMap<Value, Value>) -> Value {
        if let Some(&known) = replaced.get(&value) {
            return known;
        }
        let Node::Binary(word, a, b) = self.node(value) else { return value };
        let (a, b) = (self.substitute(a, replaced), self.substitute(b, replaced));
        let result = self.binary(word, a, b);
        replaced.insert(value, result);
        result
    }

    /// The roots and all that they are made of, each once.
    pub fn closure(&self, roots: impl IntoIterator<Item = Value>) -> Vec<Value> {
        let (mut open, mut seen) = (Vec::from_iter(roots), vec![false; self.nodes.len()]);
        while let Some(value) = open.pop() {
            if let (false, Node::Binary(_, a, b)) = (std::mem::replace(&mut seen[value], true), self.node(value)) {
                open.extend([a, b]);
            }
        }
        (0..seen.len()).filter(|&value| seen[value]).collect()
    }

    /// Values that are not zero exactly when `value` is not zero (if `sense`), or exactly when it is (if not).
    pub fn tests(&mut self, value: Value, sense: bool) -> Vec<Value> {
        let mut tests = vec![if sense { value } else { self.with_constant(Word::Eq, value, 0) }];
        let Node::Binary(word, a, b) = self.node(value) else { return tests };
        let (left, right) = (self.as_constant(a), self.as_constant(b));
        match (word, sense) {
            (Word::Eq, _) if right == Some(0) => tests.extend(self.tests(a, !sense)),
            (Word::Sub | Word::Xor, false) => tests.push(self.binary(Word::Eq, a, b)),
            (Word::Eq, false) | (Word::Sub | Word::Xor, true) => tests.extend(
                [(Word::Sub, a, b), (Word::Sub, b, a), (Word::Xor, a, b)].map(|(w, a, b)| self.binary(w, a, b)),
            ),
            (Word::Lt, false) => {
                tests.extend(left.and_then(|k| k.checked_add(1)).map(|k| self.with_constant(Word::Lt, b, k)));
                tests.extend(right.and_then(|k| k.checked_sub(1)).map(|k| self.with_constant(Word::Gt, a, k)));
            }
            _ => {}
        }
        tests.sort_unstable();
        tests.dedup();
        tests
    }
}

impl Terms for Values {
    type Term = Value;

    fn constant(&mut self, constant: i32) -> Value {
        Values::constant(self, constant)
    }

    fn as_constant(&self, value: &Value) -> Option<i32> {
        Values::as_constant(self, *value)
    }

    fn unary(&mut self, word: Word, a: Value) -> Option<Value> {
        Values::unary(self, word, a)
    }

    fn binary(&mut self, word: Word, a: Value, b: Value) -> Option<Value> {
        Some(Values::binary(self, word, a, b))
    }
}

impl Algebra for Values {
    fn fold(&self, word: Word, a: i32, b: i32) -> Option<i32> {
        word.binary(a, b)
    }

    fn negation_of(&self, value: &Value) -> Option<Value> {
        let Node::Binary(Word::Sub, zero, inner) = self.node(*value) else { return None };
        (self.node(zero) == Node::Const(0)).then_some(inner)
    }

    fn may_drop(&self, _: &Value) -> bool {
        true
    }
}
