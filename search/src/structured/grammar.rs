//! The operators and constants that banks are built from, and what each costs to describe.
//!
//! A unit of cost is about two bits. A column costs one.

use std::sync::LazyLock;

use forthwith_forth::Word;

use crate::flow::Expr;
use crate::problem::Vocabulary;

pub(crate) type Cost = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    /// A word for which [`Word::unary`] has a value.
    Word(Word),
    Abs,
    Square,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    /// A word for which [`Word::binary`] has a value.
    Word(Word),
    Min,
    Max,
}

/// Expands to one arm for each word, so that each loop is compiled for its own operator.
macro_rules! for_word {
    ($word:expr, [$($name:ident)*], $constant:ident => $body:expr) => {
        match $word {
            $(Word::$name => {
                const $constant: Word = Word::$name;
                $body
            })*
            other => unreachable!("{other} is no such operator"),
        }
    };
}

impl Unary {
    pub fn apply(self, a: &[i32], result: &mut [i32]) {
        fn each(a: &[i32], result: &mut [i32], f: impl Fn(i32) -> i32) {
            result.iter_mut().zip(a).for_each(|(result, &a)| *result = f(a));
        }
        match self {
            Unary::Word(word) => for_word!(word, [Neg Inc Dec Not IsZero IsPos IsNeg], WORD => {
                each(a, result, |a| WORD.unary(a).unwrap_or(0))
            }),
            Unary::Abs => each(a, result, i32::wrapping_abs),
            Unary::Square => each(a, result, |a| a.wrapping_mul(a)),
        }
    }

    pub fn expr(self, a: Expr) -> Expr {
        match self {
            Unary::Word(word) => Expr::unary(word, a),
            Unary::Abs => Expr::Abs(a.into()),
            Unary::Square => a.clone() * a,
        }
    }

    fn word(self) -> Word {
        match self {
            Unary::Word(word) => word,
            Unary::Abs => Word::If,
            Unary::Square => Word::Mul,
        }
    }
}

impl Binary {
    /// Whether no row faults. After a fault the result is unfinished.
    pub fn apply(self, a: &[i32], b: &[i32], result: &mut [i32]) -> bool {
        fn each(a: &[i32], b: &[i32], result: &mut [i32], f: impl Fn(i32, i32) -> Option<i32>) -> bool {
            for (result, (&a, &b)) in result.iter_mut().zip(a.iter().zip(b)) {
                let Some(value) = f(a, b) else { return false };
                *result = value;
            }
            true
        }
        match self {
            Binary::Word(word) => for_word!(word, [Add Sub Mul Div Rem And Or Xor Gt Lt Eq], WORD => {
                each(a, b, result, |a, b| WORD.binary(a, b))
            }),
            Binary::Min => each(a, b, result, |a, b| Some(a.min(b))),
            Binary::Max => each(a, b, result, |a, b| Some(a.max(b))),
        }
    }

    /// `None` for a fault.
    #[inline(always)]
    pub fn value(self, a: i32, b: i32) -> Option<i32> {
        match self {
            Binary::Word(word) => word.binary(a, b),
            Binary::Min => Some(a.min(b)),
            Binary::Max => Some(a.max(b)),
        }
    }

    pub fn expr(self, a: Expr, b: Expr) -> Expr {
        match self {
            Binary::Word(word) => Expr::binary(word, a, b),
            Binary::Min => Expr::Min(a.into(), b.into()),
            Binary::Max => Expr::Max(a.into(), b.into()),
        }
    }

    pub fn commutes(self) -> bool {
        if let Binary::Word(word) = self { crate::flow::commutes(word) } else { true }
    }

    fn word(self) -> Word {
        match self {
            Binary::Word(word) => word,
            Binary::Min | Binary::Max => Word::If,
        }
    }
}

/// What a bank is built from. Every cost is at least one; of one cost, what is listed first is built first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Grammar {
    pub unary: Vec<(Unary, Cost)>,
    pub binary: Vec<(Binary, Cost)>,
    pub constants: Vec<(i32, Cost)>,
}

/// A choice of operators. A bank of fewer operators reaches longer expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Dialect {
    General,
    /// Quotients, remainders and bounds by many constants.
    Radix,
    Order,
    Arithmetic,
    Bits,
}

impl Dialect {
    pub const ALL: [Dialect; 5] =
        [Dialect::General, Dialect::Radix, Dialect::Order, Dialect::Arithmetic, Dialect::Bits];
}

impl Grammar {
    /// The operators of a dialect that the vocabulary has, and small or round constants.
    pub fn of(dialect: Dialect, vocabulary: &Vocabulary) -> Grammar {
        use Word::*;
        let (unary_words, binary_words): (&[Word], &[Word]) = match dialect {
            Dialect::General => {
                (&[Inc, Dec, Neg, IsZero, IsPos, IsNeg, Not], &[Add, Sub, Mul, Div, Rem, And, Xor, Or, Gt, Eq])
            }
            Dialect::Radix => (&[IsZero, Dec], &[Div, Rem]),
            Dialect::Arithmetic => (&[Inc, Dec], &[Add, Sub, Mul, Div, Rem]),
            Dialect::Bits => (&[Inc, Dec, Neg, Not], &[And, Xor, Or, Add, Sub, Div, Mul]),
            Dialect::Order => (&[IsZero], &[Gt, Add, Sub, Eq]),
        };
        let (more_unary, more_binary): (&[_], &[_]) = match dialect {
            Dialect::General => (&[(Unary::Square, 2), (Unary::Abs, 2)], &[(Binary::Min, 2), (Binary::Max, 2)]),
            Dialect::Radix => (&[], &[(Binary::Max, 2), (Binary::Word(Add), 2), (Binary::Word(Mul), 2)]),
            Dialect::Arithmetic => (&[(Unary::Square, 1)], &[]),
            Dialect::Bits => (&[], &[]),
            Dialect::Order => (&[(Unary::Abs, 1)], &[(Binary::Min, 1), (Binary::Max, 1)]),
        };
        let constants = match dialect {
            Dialect::General | Dialect::Arithmetic => NOTABLE.iter().copied().take_while(|c| c.1 <= 5).collect(),
            Dialect::Radix => NOTABLE.iter().map(|&(constant, cost)| (constant, cost.max(4) - 3)).collect(),
            Dialect::Bits => {
                let powers = (1..31).map(|shift| (1 << shift, constant_cost(1 << shift)));
                [(1, 2)].into_iter().chain(powers).chain((2..17).map(|shift| ((1 << shift) - 1, 5))).collect()
            }
            Dialect::Order => vec![(0, 2)],
        };
        let allowed = |word: Word| vocabulary.words.contains(&word);
        let unary = unary_words.iter().map(|&word| (Unary::Word(word), 1)).chain(more_unary.iter().copied());
        let binary = binary_words.iter().map(|&word| (Binary::Word(word), 1)).chain(more_binary.iter().copied());
        let mirrored = |(op, cost)| (if op == Binary::Word(Gt) && !allowed(Gt) { Binary::Word(Lt) } else { op }, cost);
        Grammar {
            unary: unary.filter(|(op, _)| allowed(op.word())).collect(),
            binary: binary.map(mirrored).filter(|(op, _)| allowed(op.word())).collect(),
            constants,
        }
    }
}

/// The constants from zero up that are small or round, each with its cost, cheapest first.
pub(super) static NOTABLE: LazyLock<Vec<(i32, Cost)>> = LazyLock::new(|| {
    let zeros = |digits: i32| (1..10).filter_map(move |zeros| digits.checked_mul(10_i32.pow(zeros)));
    let binary = (8..31).flat_map(|shift| [1 << shift, (1 << shift) - 1]);
    let constants = (0..400).chain((1..100).flat_map(zeros)).chain(binary);
    let mut constants: Vec<_> = constants.map(|c| (c, constant_cost(c))).filter(|constant| constant.1 <= 7).collect();
    constants.sort_unstable_by_key(|&(constant, cost)| (cost, constant));
    constants.dedup();
    constants
});

/// The cheapest constant from `low` to `high`; of several, the nearest to the middle.
pub(super) fn cheapest_within(low: i64, high: i64) -> Option<i32> {
    let (low, high) = (low.max(i32::MIN.into()), high.min(i32::MAX.into()));
    if low >= high {
        return (low == high).then_some(low as i32);
    }
    let (middle, least) = (low.midpoint(high), 0.clamp(low, high));
    let power = least.unsigned_abs().next_power_of_two() as i64 * least.signum();
    let tens = (1..10).map(|zeros| 10_i64.pow(zeros)).take_while(|&ten| ten <= low.abs().max(high.abs()));
    let round =
        tens.flat_map(|ten| [middle, least].map(|near| near.div_euclid(ten) * ten).map(|below| [below, below + ten]));
    let candidates = [least, middle, power, power - 1].into_iter().chain(round.flatten());
    let best =
        candidates.filter(|c| (low..=high).contains(c)).min_by_key(|&c| (constant_cost(c as i32), (c - middle).abs()));
    best.map(|constant| constant as i32)
}

/// Small constants are cheap, and so are those that are round in binary or in decimal.
pub(crate) fn constant_cost(constant: i32) -> Cost {
    let plain = |digits: u32| if digits <= 2 { 2 } else { 2 + digits.ilog2().div_ceil(2) };
    let magnitude = constant.unsigned_abs();
    let (mut digits, mut zeros) = (magnitude, 0);
    while digits > 0 && digits.is_multiple_of(10) {
        (digits, zeros) = (digits / 10, zeros + 1);
    }
    let round = match (digits, zeros) {
        (1, 1..=2) => 3,
        (1, 3) => 4,
        (1, _) => 5,
        _ if magnitude.is_power_of_two() => 4 + Cost::from(magnitude > 256),
        _ if (magnitude + 1).is_power_of_two() => 5,
        _ => plain(digits) + 2 + zeros / 4,
    };
    plain(magnitude).min(round) + Cost::from(constant < -1)
}
