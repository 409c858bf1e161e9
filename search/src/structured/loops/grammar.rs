//! The leaves and operators of terms, and the weight of each. A unit of weight is about half a bit.

use forthwith_forth::Word;

use super::term::{INPUT, K, MAX_INPUTS, Slot, Token};
use crate::problem::Problem;
use crate::settings::enumeration_constants;

pub(super) type Weight = u16;

/// A user who allows no more constants than this wants each of them tried.
const FEW_CONSTANTS: usize = 24;
const OPERATORS: [(Token, Weight); 16] = [
    (Token::Unary(Word::Dec), 3),
    (Token::Unary(Word::Inc), 3),
    (Token::Abs, 4),
    (Token::Unary(Word::Neg), 5),
    (Token::Unary(Word::IsZero), 5),
    (Token::Binary(Word::Add), 2),
    (Token::Binary(Word::Mul), 2),
    (Token::Binary(Word::Sub), 3),
    (Token::Binary(Word::Div), 3),
    (Token::Binary(Word::Rem), 3),
    (Token::Binary(Word::Lt), 4),
    (Token::Binary(Word::Eq), 5),
    (Token::Binary(Word::And), 6),
    (Token::Binary(Word::Xor), 6),
    (Token::Max, 6),
    (Token::Min, 7),
];

/// All that lists of terms depend on. It says little of a task, so that tasks can share their lists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Grammar {
    pub operators: Vec<(Token, Weight)>,
    constants: Vec<i8>,
    /// Whether terms that differ only on negative values are told apart.
    pub signed: bool,
    pub inputs: usize,
}

/// A set of slots, and [`CALLS`].
pub(super) type Uses = u16;
pub(super) const CALLS: Uses = 1 << 15;
pub(super) const INPUTS: Uses = ((1 << MAX_INPUTS) - 1) << INPUT;

pub(super) const fn uses(slot: Slot) -> Uses {
    1 << slot
}

impl Grammar {
    pub fn new(problem: &Problem) -> Grammar {
        let vocabulary = &problem.vocabulary;
        let has = |word: Word| vocabulary.words.contains(&word);
        let allowed = |(token, _): &(Token, Weight)| match *token {
            Token::Binary(Word::Lt) | Token::Min | Token::Max => has(Word::Lt) || has(Word::Gt),
            Token::Binary(word @ (Word::Div | Word::Rem)) => has(word) || has(Word::DivRem),
            Token::Unary(word) | Token::Binary(word) => has(word),
            _ => has(Word::Neg),
        };
        let mut constants = vocabulary.constants.clone();
        if constants.len() > FEW_CONSTANTS {
            let hints = enumeration_constants(&problem.items);
            constants.retain(|c| matches!(c, -1..=12 | 16 | 100) || (*c > 0 && hints.contains(c)));
        }
        constants.retain(|_| has(Word::Const));
        let values = || problem.items.iter().flat_map(|item| item.inputs.iter().chain(&item.outputs));
        Grammar {
            operators: OPERATORS.into_iter().chain([(Token::Binary(Word::Or), 8)]).filter(allowed).collect(),
            constants,
            signed: values().any(|&value| value < 0),
            inputs: problem.signature().inputs,
        }
    }

    pub fn with_inputs(&self, inputs: usize) -> Grammar {
        Grammar { inputs, ..self.clone() }
    }

    pub fn unsigned(&self) -> Grammar {
        Grammar { signed: false, ..self.clone() }
    }

    /// The leaves of terms over these slots. With inputs alone the terms start registers, which 0 and 1 do best.
    pub fn leaves(&self, scope: Uses) -> Vec<(Token, Weight)> {
        let slots = (0..INPUT + self.inputs as Slot).filter(|&slot| scope & uses(slot) != 0);
        let slots = slots.map(|slot| (Token::Slot(slot), if slot == K { 3 } else { 2 }));
        let (starting, has_constant) = (scope == INPUTS, scope & uses(K) != 0);
        let constants = self.constants.iter().map(|&constant| {
            let weight = match constant {
                0 | 1 if starting => 2,
                2 => 3,
                1 => 4,
                0 => 6,
                // The smallest that is left, and the base in which people write.
                3 | 10 => 5,
                4..=9 => 7,
                _ => 9,
            };
            (Token::Const(constant), weight + if has_constant && constant > 2 { 2 } else { 0 })
        });
        slots.chain(constants).collect()
    }
}
