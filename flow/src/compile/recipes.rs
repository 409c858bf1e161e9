//! The ways to compute each value of one label with the allowed words.

use forthwith_language::Word;
use rustc_hash::FxHashMap;

use super::cells::{Id, JUNK};
use super::constants::{self, Build};
use super::values::{Node, Value, Values, commutes};
use forthwith_language::Vocabulary;

/// With this many values, no more are added for the sake of an equal spelling.
const ENOUGH_VALUES: usize = 100;
/// The longest run of `++` or `--` that can beat a constant.
const MAX_RUN: u32 = 4;
/// How many rewritings deep a missing word is worked around.
const MAX_DETOURS: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Make {
    Word(Word),
    Push(i8),
    /// See [`Build::Cancel`].
    Cancel(Word),
    /// `/%`, and the two values that it leaves.
    Both([Id; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Recipe {
    pub make: Make,
    arity: u8,
    operands: [Id; 2],
}

impl Recipe {
    /// Deepest first.
    pub fn operands(&self) -> &[Id] {
        &self.operands[..usize::from(self.arity)]
    }

    /// The bytes that it costs. `/%` is charged for dropping its other half.
    pub fn bytes(&self) -> u32 {
        match self.make {
            Make::Word(_) => 1,
            Make::Push(_) | Make::Both(_) => 2,
            Make::Cancel(_) => 3,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub is_constant: bool,
    /// The operands of a division that can fault.
    pub risk: Option<(Value, Value)>,
    pub recipes: Vec<Recipe>,
}

/// A label's values by id. Recipes may form cycles.
#[derive(Clone, Debug, Default)]
pub(super) struct Recipes {
    pub entries: Vec<Entry>,
    /// Every id, as far as possible after the operands of its recipes.
    pub order: Vec<Id>,
}

/// A word and its operands.
type Spelling = (Word, Vec<Value>);

/// How much further a value may be rewritten.
#[derive(Clone, Copy)]
struct Licence {
    regroup: bool,
    detours: u8,
}

pub(super) struct Collector<'a> {
    pub values: &'a mut Values,
    pub recipes: Recipes,
    vocabulary: &'a Vocabulary,
    regroup: bool,
    ids: FxHashMap<Value, Id>,
}

impl<'a> Collector<'a> {
    /// With `regroup`, sums and products are also spelt in other orders.
    pub fn new(values: &'a mut Values, params: usize, vocabulary: &'a Vocabulary, regroup: bool) -> Option<Self> {
        let mut collector =
            Collector { values, recipes: Recipes::default(), vocabulary, regroup, ids: FxHashMap::default() };
        for index in 0..params {
            let param = collector.values.param(index);
            collector.id(param)?;
        }
        Some(collector)
    }

    /// The value's id, with recipes for it and for all that they need. `None` when the ids run out.
    pub fn id(&mut self, value: Value) -> Option<Id> {
        self.add(value, Licence { regroup: self.regroup, detours: MAX_DETOURS })
    }

    fn allows(&self, word: Word) -> bool {
        self.vocabulary.words.contains(&word)
    }

    fn add(&mut self, value: Value, licence: Licence) -> Option<Id> {
        if let Some(&id) = self.ids.get(&value) {
            return Some(id);
        }
        let id = Id::try_from(self.ids.len()).ok().filter(|&id| id < JUNK)?;
        let node = self.values.node(value);
        self.ids.insert(value, id);
        let entry = Entry { is_constant: matches!(node, Node::Const(_)), risk: self.risk(value), recipes: Vec::new() };
        self.recipes.entries.push(entry);
        match node {
            Node::Param(_) => {}
            Node::Const(constant) => self.add_constant(id, constant, licence)?,
            Node::Binary(word, a, b) => self.add_binary(id, word, a, b, licence)?,
        }
        self.recipes.order.push(id);
        Some(id)
    }

    pub fn risk(&self, value: Value) -> Option<(Value, Value)> {
        let Node::Binary(Word::Div | Word::Rem, a, b) = self.values.node(value) else { return None };
        matches!(self.values.as_constant(b), None | Some(0)).then_some((a, b))
    }

    fn record(&mut self, id: Id, make: Make, operands: &[Value], licence: Licence) -> Option<()> {
        let mut recipe = Recipe { make, arity: operands.len() as u8, operands: [0; 2] };
        for (slot, &operand) in recipe.operands.iter_mut().zip(operands) {
            *slot = self.add(operand, licence)?;
        }
        let recipes = &mut self.recipes.entries[usize::from(id)].recipes;
        if !recipes.contains(&recipe) && !recipe.operands().contains(&id) {
            recipes.push(recipe);
        }
        Some(())
    }

    /// Records each spelling and its mirror image, as far as their words are allowed.
    fn spell(&mut self, id: Id, spellings: Vec<Spelling>, licence: Licence) -> Option<()> {
        for (word, operands) in spellings {
            let mirror = if word == Word::Lt { Some(Word::Gt) } else { Some(word).filter(|&word| commutes(word)) };
            if self.allows(word) {
                self.record(id, Make::Word(word), &operands, licence)?;
            }
            if let Some(mirror) = mirror.filter(|&mirror| self.allows(mirror)) {
                self.record(id, Make::Word(mirror), &[operands[1], operands[0]], licence)?;
            }
        }
        Some(())
    }

    fn add_constant(&mut self, id: Id, constant: i32, licence: Licence) -> Option<()> {
        match constants::way(constant, self.vocabulary).map(|(_, build)| build) {
            Some(Build::Push(small)) => self.record(id, Make::Push(small), &[], licence)?,
            Some(Build::Cancel(word)) => self.record(id, Make::Cancel(word), &[], licence)?,
            Some(Build::Unary(word, a)) => {
                let operands = [self.values.constant(a)];
                self.record(id, Make::Word(word), &operands, licence)?;
            }
            Some(Build::Binary(word, a, b)) => {
                let operands = [a, b].map(|operand| self.values.constant(operand));
                self.record(id, Make::Word(word), &operands, licence)?;
            }
            None => {}
        }
        Some(())
    }

    fn add_binary(&mut self, id: Id, word: Word, a: Value, b: Value, licence: Licence) -> Option<()> {
        // The operands come first, so that they get the whole licence.
        for operand in [a, b] {
            if self.values.as_constant(operand).is_none() {
                self.add(operand, licence)?;
            }
        }
        let plain = Licence { regroup: false, ..licence };
        let short = self.short_spellings(word, a, b);
        let is_unary =
            short.iter().any(|(word, operands)| self.allows(*word) && (operands == &[a] || operands == &[b]));
        self.spell(id, short, plain)?;
        if !is_unary {
            self.spell(id, vec![(word, vec![a, b])], plain)?;
        }
        if matches!(word, Word::Div | Word::Rem) && self.allows(Word::DivRem) {
            let halves = [Word::Div, Word::Rem].map(|half| Node::Binary(half, a, b));
            if !self.allows(word) || halves.iter().all(|&half| self.values.find(half).is_some()) {
                let [quotient, remainder] = halves.map(|half| self.values.intern(half));
                let both = [self.add(quotient, plain)?, self.add(remainder, plain)?];
                self.record(id, Make::Both(both), &[a, b], plain)?;
            }
        }
        let is_dear =
            |value| self.values.as_constant(value).is_some_and(|k| constants::pushed(k, self.vocabulary).is_none());
        let is_stuck =
            self.recipes.entries[usize::from(id)].recipes.is_empty() || !is_unary && (is_dear(a) || is_dear(b));
        if is_stuck && licence.detours > 0 {
            let detours = self.detours(word, a, b);
            self.spell(id, detours, Licence { detours: licence.detours - 1, ..plain })?;
        }
        if licence.regroup && self.ids.len() < ENOUGH_VALUES {
            let regrouped = self.regrouped(word, a, b);
            self.spell(id, regrouped, plain)?;
        }
        Some(())
    }

    /// Spellings that do without a constant operand.
    fn short_spellings(&mut self, word: Word, a: Value, b: Value) -> Vec<Spelling> {
        let values = &mut *self.values;
        let towards_zero = |offset: i32| if offset > 0 { (Word::Inc, offset - 1) } else { (Word::Dec, offset + 1) };
        match (word, values.as_constant(a), values.as_constant(b)) {
            (Word::Add, _, Some(offset)) if offset.unsigned_abs() <= MAX_RUN => {
                let (step, rest) = towards_zero(offset);
                vec![(step, vec![values.with_constant(Word::Add, a, rest)])]
            }
            (Word::Sub, Some(0), _) => vec![(Word::Neg, vec![b])],
            (Word::Sub, Some(-1), _) => vec![(Word::Not, vec![b])],
            (Word::Sub, Some(minuend @ -3..=2), _) => {
                let (step, rest) = towards_zero(minuend);
                let rest = values.constant(rest);
                vec![(step, vec![values.binary(Word::Sub, rest, b)])]
            }
            (Word::Mul, _, Some(2)) => vec![(Word::Add, vec![a, a])],
            (Word::Eq, _, Some(k @ -1..=1)) => vec![(Word::IsZero, vec![values.with_constant(Word::Add, a, -k)])],
            (Word::Lt, Some(0), _) => vec![(Word::IsPos, vec![b])],
            (Word::Lt, _, Some(0)) => vec![(Word::IsNeg, vec![a])],
            (Word::Lt, Some(-1), _) => vec![(Word::IsZero, vec![values.with_constant(Word::Lt, b, 0)])],
            (Word::Lt, _, Some(1)) => vec![(Word::IsZero, vec![values.with_constant(Word::Gt, a, 0)])],
            _ => Vec::new(),
        }
    }

    /// Spellings for when the word is missing, or a constant operand has to be built.
    fn detours(&mut self, word: Word, a: Value, b: Value) -> Vec<Spelling> {
        use Word::{Add, And, Dec, Div, Eq, Inc, IsZero, Lt, Mul, Neg, Not, Or, Rem, Sub, Xor};
        let (missing, values) = (!self.allows(word), &mut *self.values);
        // Unlike `Values::binary`, this does not turn a rewriting back into what it started from.
        let raw = |values: &mut Values, word, a, b| values.intern(Node::Binary(word, a, b));
        let (not_a, not_b) = (values.with_constant(Xor, a, -1), values.with_constant(Xor, b, -1));
        match (word, values.as_constant(a), values.as_constant(b)) {
            (Add, ..) => vec![(Sub, vec![a, values.negated(b)])],
            (Sub, Some(0), _) if missing => vec![(Inc, vec![not_b]), (Mul, vec![b, values.constant(-1)])],
            (Sub, Some(-1), _) if missing => vec![(Dec, vec![values.negated(b)]), (Xor, vec![b, a])],
            (Sub, ..) if missing => vec![(Add, vec![a, values.negated(b)])],
            (Sub, ..) => vec![(Not, vec![values.binary(Add, b, not_a)])],
            (Mul | Div, _, Some(k)) if k < -1 && k > i32::MIN => vec![(Neg, vec![values.with_constant(word, a, -k)])],
            (Mul, _, Some(k @ 3..)) if missing => {
                let (half, rest) = (values.with_constant(Mul, a, k / 2), values.with_constant(Mul, a, k - 1));
                vec![(Add, if k % 2 == 0 { vec![half, half] } else { vec![rest, a] })]
            }
            (Rem, ..) if missing => {
                let quotient = raw(values, Div, a, b);
                vec![(Sub, vec![a, raw(values, Mul, quotient, b)])]
            }
            (Eq, ..) => [Sub, Xor].map(|difference| (IsZero, vec![values.binary(difference, a, b)])).into(),
            (Lt, Some(k), _) if k < i32::MAX => vec![(IsZero, vec![values.with_constant(Lt, b, k + 1)])],
            (Lt, _, Some(k)) if k > i32::MIN => vec![(IsZero, vec![values.with_constant(Word::Gt, a, k - 1)])],
            (And | Or, ..) if missing => {
                let dual = if word == And { Or } else { And };
                let (sum, other) = (raw(values, Add, a, b), raw(values, dual, a, b));
                vec![(Not, vec![raw(values, dual, not_a, not_b)]), (Sub, vec![sum, other])]
            }
            (Xor, ..) if missing => vec![(Sub, vec![raw(values, Or, a, b), raw(values, And, a, b)])],
            _ => Vec::new(),
        }
    }

    /// The other groupings of three terms of a sum, or of three operands of one commuting word.
    fn regrouped(&mut self, word: Word, a: Value, b: Value) -> Vec<Spelling> {
        let family = |word| if word == Word::Sub { Word::Add } else { word };
        let mut spellings = Vec::new();
        if word == Word::Sub && self.values.as_constant(a).is_none() {
            spellings.push((Word::Add, vec![a, self.values.negated(b)]));
        }
        // A term is a value, and whether it is subtracted.
        let (first, second) = ((a, false), (b, word == Word::Sub));
        for ((inner, minus), outer) in [(first, second), (second, first)] {
            let Node::Binary(inner_word, x, y) = self.values.node(inner) else { continue };
            if family(inner_word) != family(word) || !commutes(family(word)) || word == Word::Eq {
                continue;
            }
            let (x, y) = ((x, minus), (y, minus != (inner_word == Word::Sub)));
            for (kept, last) in [(x, y), (y, x)] {
                let (pair_word, [p, q], pair_minus) = combined(family(word), kept, outer);
                let pair = (self.values.binary(pair_word, p, q), pair_minus);
                if let (word, [p, q], false) = combined(family(word), pair, last) {
                    let (p, q) = if commutes(word) && self.values.as_constant(p).is_some() { (q, p) } else { (p, q) };
                    spellings.extend(self.short_spellings(word, p, q));
                    spellings.push((word, vec![p, q]));
                }
            }
        }
        spellings
    }
}

/// The word and operands that join two terms, and whether the result is still to be subtracted.
fn combined(word: Word, (a, a_minus): (Value, bool), (b, b_minus): (Value, bool)) -> (Word, [Value; 2], bool) {
    match (a_minus, b_minus) {
        (false, true) => (Word::Sub, [a, b], false),
        (true, false) => (Word::Sub, [b, a], false),
        _ => (word, [a, b], a_minus),
    }
}
