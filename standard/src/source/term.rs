//! The words of a straight run.

use std::fmt;

use crate::{Instruction, Primitive, parse_number};

/// The words of the stacks that are no primitives.
const OTHER_WORDS: [&str; 8] = ["PICK", "ROLL", ">R", "R>", "R@", "2>R", "2R>", "2R@"];

/// One word that has no jump, and means the same on every system with a given width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A number, `TRUE` or `FALSE`.
    Number(i128),
    /// A word with a fixed effect.
    Primitive(Primitive),
    /// `PICK`, `ROLL`, or a word of the return stack.
    Other(&'static str),
}

impl Term {
    /// Reads a word, or a number that is decimal unless it has a prefix. A character, as in `'a'`, is none, since a
    /// reader would not know it again as a number.
    pub fn parse(word: &str) -> Option<Term> {
        let is = |name: &&str| name.eq_ignore_ascii_case(word);
        let number = || parse_number(word, 10).and_then(|number| i128::try_from(number).ok());
        let fits_a_cell = |number: &i128| (i128::from(i64::MIN)..=i128::from(u64::MAX)).contains(number);
        match word {
            _ if word.starts_with('\'') => None,
            _ if is(&"TRUE") => Some(Term::Number(-1)),
            _ if is(&"FALSE") => Some(Term::Number(0)),
            _ => (Primitive::from_name(word).map(Term::Primitive))
                .or_else(|| OTHER_WORDS.into_iter().find(is).map(Term::Other))
                .or_else(|| number().filter(fits_a_cell).map(Term::Number)),
        }
    }

    /// Reads what [`Term::join`] wrote.
    pub fn parse_all(words: &str) -> Option<Vec<Term>> {
        words.split_whitespace().map(Term::parse).collect()
    }

    /// Words in capitals and numbers in decimal, with a space between each two.
    pub fn join(terms: &[Term]) -> String {
        terms.iter().map(Term::to_string).collect::<Vec<_>>().join(" ")
    }

    /// What it does.
    pub fn instructions(self) -> Vec<Instruction> {
        match self {
            Term::Number(value) => vec![Instruction::Literal(value)],
            Term::Primitive(word) => vec![Instruction::Apply(word)],
            Term::Other(name) => crate::read::body::straight(name).unwrap_or_else(|| vec![Instruction::Stray]),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Number(value) => value.fmt(f),
            Term::Primitive(word) => f.write_str(word.name()),
            Term::Other(name) => f.write_str(name),
        }
    }
}
