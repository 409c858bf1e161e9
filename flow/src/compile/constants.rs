//! The fewest bytes that make any constant from the allowed constants and words.

use std::cell::RefCell;

use forthwith_language::{Op, Word};
use rustc_hash::FxHashMap;

use forthwith_language::Vocabulary;

/// The last step in making a constant.
#[derive(Clone, Copy, Debug)]
pub(super) enum Build {
    Push(i8),
    /// `DUP DUP` and this word, on whatever is on top: for a vocabulary without constants.
    Cancel(Word),
    Unary(Word, i32),
    /// With equal operands, the second is a `DUP`.
    Binary(Word, i32, i32),
}

/// A length in bytes, and how to reach it.
type Way = (usize, Build);

const UNARY: [Word; 4] = [Word::Inc, Word::Dec, Word::Neg, Word::Not];
const BINARY: [Word; 4] = [Word::Mul, Word::Add, Word::Sub, Word::Xor];
/// The table ends before the length that would combine more pairs than this, or at this length.
const MAX_PAIRS: usize = 70_000;
const MAX_TABLE_BYTES: usize = 24;
/// How many of the cheapest constants are tried as an operand of one that is beyond the table.
const OPERANDS: usize = 800;
/// How many of the most promising last steps are followed. Each earlier step follows only the best.
const BREADTH: usize = 3;
const MAX_REMEMBERED: usize = 50_000;

/// Its answers depend on the vocabulary alone, and never on what was asked before.
struct Table {
    words: Vec<Word>,
    constants: Vec<i8>,
    /// The constants of each length.
    levels: Vec<Vec<i32>>,
    exact: FxHashMap<i32, Way>,
    beyond: FxHashMap<(i32, usize), Option<Way>>,
}

thread_local! {
    static TABLE: RefCell<Option<Table>> = const { RefCell::new(None) };
}

/// The operand of a `CONST` that pushes the constant, if the vocabulary has one.
pub(super) fn pushed(constant: i32, vocabulary: &Vocabulary) -> Option<i8> {
    i8::try_from(constant).ok().filter(|&small| vocabulary.allows(Op::Const(small)))
}

/// The shortest way that is found. `None` when the vocabulary cannot make the constant.
pub(super) fn way(constant: i32, vocabulary: &Vocabulary) -> Option<Way> {
    if let Some(small) = pushed(constant, vocabulary) {
        return Some((2, Build::Push(small)));
    }
    TABLE.with_borrow_mut(|table| {
        table.take_if(|table| (&table.words, &table.constants) != (&vocabulary.words, &vocabulary.constants));
        table.get_or_insert_with(|| Table::new(vocabulary)).way(constant, BREADTH)
    })
}

impl Table {
    fn new(vocabulary: &Vocabulary) -> Table {
        let (words, constants) = (vocabulary.words.clone(), vocabulary.constants.clone());
        let (exact, beyond) = Default::default();
        Table { words, constants, levels: vec![Vec::new(); 2], exact, beyond }
    }

    fn allowed<const N: usize>(&self, words: [Word; N]) -> Vec<Word> {
        words.into_iter().filter(|word| self.words.contains(word)).collect()
    }

    /// Adds the constants of the next length, unless the table is complete.
    fn grow(&mut self) -> bool {
        let bytes = self.levels.len();
        let splits = || (2..bytes - 1).map(|first| (&self.levels[first], &self.levels[bytes - 1 - first]));
        if bytes > MAX_TABLE_BYTES || splits().map(|(a, b)| a.len() * b.len()).sum::<usize>() > MAX_PAIRS {
            return false;
        }
        let (unary, binary, can_dup) = (self.allowed(UNARY), self.allowed(BINARY), self.words.contains(&Word::Dup));
        let (cancel, mut level) = (self.allowed([Word::Sub, Word::Xor, Word::Eq]), Vec::new());
        let mut add = |constant: Option<i32>, build| {
            if let Some(constant) = constant {
                self.exact.entry(constant).or_insert_with(|| {
                    level.push(constant);
                    (bytes, build)
                });
            }
        };
        if bytes == 2 && self.words.contains(&Word::Const) {
            // Of equally short ways the first stays, and small positive operands read best.
            let mut constants = self.constants.clone();
            constants.sort_by_key(|&small| (small < 0, small.unsigned_abs()));
            constants.into_iter().for_each(|small| add(Some(small.into()), Build::Push(small)));
        }
        if bytes == 3 && can_dup && self.levels[2].is_empty() {
            cancel.iter().for_each(|&word| add(word.binary(0, 0), Build::Cancel(word)));
        }
        for &a in &self.levels[bytes - 1] {
            unary.iter().for_each(|&word| add(word.unary(a), Build::Unary(word, a)));
        }
        let doubled = self.levels[bytes - 2].iter().filter(|_| can_dup).map(|&a| (a, a));
        let pairs =
            splits().flat_map(|(left, right)| left.iter().flat_map(move |&a| right.iter().map(move |&b| (a, b))));
        for (a, b) in doubled.chain(pairs) {
            binary.iter().for_each(|&word| add(word.binary(a, b), Build::Binary(word, a, b)));
        }
        self.levels.push(level);
        true
    }

    fn way(&mut self, constant: i32, breadth: usize) -> Option<Way> {
        while !self.exact.contains_key(&constant) && self.grow() {}
        if let Some(known) =
            self.exact.get(&constant).map(|&way| Some(way)).or(self.beyond.get(&(constant, breadth)).copied())
        {
            return known;
        }
        let ways = [self.product(constant, breadth, constant), self.product_and_rest(constant, breadth)];
        let way = ways.into_iter().flatten().min_by_key(|way| way.0);
        if self.beyond.len() == MAX_REMEMBERED {
            self.beyond.clear();
        }
        self.beyond.insert((constant, breadth), way);
        way
    }

    fn operands(&self) -> impl Iterator<Item = (usize, i32)> + '_ {
        let levels = self.levels.iter().enumerate();
        levels.flat_map(|(bytes, level)| level.iter().map(move |&constant| (bytes, constant))).take(OPERANDS)
    }

    /// The way to a part of `whole`. Only a smaller part has one, so that the recursion ends even where the words
    /// cannot make the whole: 0 is 3 * 0, and -1 is 3 * -1 + 2.
    fn way_to_part(&mut self, part: i32, whole: i32) -> Option<Way> {
        (part.unsigned_abs() < whole.unsigned_abs()).then(|| self.way(part, 1))?
    }

    /// The shortest way that ends in a multiplication, for a constant that is `whole` or is mended into it.
    fn product(&mut self, constant: i32, breadth: usize, whole: i32) -> Option<Way> {
        self.words.contains(&Word::Mul).then_some(())?;
        let divides = |&(_, factor): &(usize, i32)| factor.unsigned_abs() > 1 && constant % factor == 0;
        let mut factors: Vec<(usize, i32)> = self.operands().filter(divides).collect();
        factors.sort_by_cached_key(|&(bytes, factor)| bytes + self.guess(constant / factor));
        let mut ways = Vec::new();
        for (bytes, factor) in factors.into_iter().take(breadth) {
            let quotient = constant / factor;
            ways.extend(
                self.way_to_part(quotient, whole)
                    .map(|way| (way.0 + bytes + 1, Build::Binary(Word::Mul, quotient, factor))),
            );
        }
        let root = constant.unsigned_abs().isqrt() as i32;
        if root * root == constant && root > 1 && self.words.contains(&Word::Dup) {
            ways.extend(self.way_to_part(root, whole).map(|way| (way.0 + 2, Build::Binary(Word::Mul, root, root))));
        }
        ways.into_iter().min_by_key(|way| way.0)
    }

    /// The shortest way that mends a nearby constant, which is a product or in the table.
    fn product_and_rest(&mut self, constant: i32, breadth: usize) -> Option<Way> {
        let mut mends: Vec<(usize, i32, usize, Build)> = Vec::new();
        let mut least = usize::MAX;
        let mut consider = |near: i64, near_bytes: usize| {
            let Some(near) = i32::try_from(near).ok().filter(|_| near_bytes <= least) else { return };
            let unary = UNARY.into_iter().filter(|word| word.unary(near) == Some(constant));
            let unary = unary.map(|word| (word, Some(0), Build::Unary(word, near)));
            let binary = [(Word::Add, constant.wrapping_sub(near)), (Word::Sub, near.wrapping_sub(constant))];
            let binary = binary.map(|(word, rest)| (word, self.bytes(rest), Build::Binary(word, near, rest)));
            for (word, bytes, build) in unary.chain(binary) {
                if let Some(bytes) = bytes.filter(|_| near != constant && self.words.contains(&word)) {
                    least = least.min(near_bytes + bytes + 1);
                    mends.push((near_bytes + bytes + 1, near, bytes + 1, build));
                }
            }
        };
        let (wide, root) = (i64::from(constant), constant.unsigned_abs().isqrt() as i32);
        for (bytes, operand) in self.operands() {
            let factor = i64::from(operand);
            for near in [wide - factor, wide + factor, -wide - factor] {
                self.bytes(near as i32).into_iter().for_each(|near_bytes| consider(near, near_bytes));
            }
            for quotient in (factor > 1).then(|| wide.div_euclid(factor)).into_iter().flat_map(|low| [low, low + 1]) {
                consider(quotient * factor, bytes + 1 + self.guess(quotient as i32));
            }
        }
        [root, root + 1].into_iter().for_each(|root| consider(i64::from(root).pow(2), 2 + self.guess(root)));
        mends.sort_by_key(|&(guess, near, ..)| (guess, near));
        mends.dedup_by_key(|mend| mend.1);
        let mut ways = Vec::new();
        for (_, near, bytes, build) in mends.into_iter().take(breadth) {
            let near_bytes = self.bytes(near).or_else(|| self.product(near, 1, constant).map(|way| way.0));
            ways.extend(near_bytes.map(|near_bytes| (near_bytes + bytes, build)));
        }
        ways.into_iter().min_by_key(|way| way.0)
    }

    fn bytes(&self, constant: i32) -> Option<usize> {
        self.exact.get(&constant).map(|way| way.0)
    }

    /// Beyond the table, a byte buys about a bit and a half.
    fn guess(&self, constant: i32) -> usize {
        let excess = (constant.unsigned_abs() as usize / self.exact.len().max(1)).max(1).ilog2() as usize;
        self.bytes(constant).unwrap_or(self.levels.len() + 1 + excess * 2 / 3)
    }
}
