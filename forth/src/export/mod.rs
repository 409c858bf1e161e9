//! Programs as functions in other languages. `docs/export.md` shows the results.
//!
//! Standard Forth is translated word by word. For the others, the program is decompiled:
//!
//! | Module | Step |
//! |---|---|
//! | `effect` | Finds the depth of the stack at each instruction |
//! | `lift` | Runs the stack symbolically, giving a graph of blocks in which each value is assigned once |
//! | `simplify`, `algebra` | Builds expressions, and merges blocks |
//! | `variables` | Shares variables among values, so that few copies remain |
//! | `loops`, `structure` | Turns the graph into `if` and `while` |
//! | `scope`, `names` | Declares and names the variables |
//! | `print`, `python`, `c`, `rust` | Writes the text |

mod algebra;
mod c;
mod effect;
mod expr;
mod forth;
mod graph;
mod lift;
mod loops;
mod names;
mod print;
mod python;
mod rust;
mod scope;
mod simplify;
mod statement;
mod structure;
#[cfg(test)]
mod tests;
mod variables;

use crate::{Invalid, Listing, Op};
use statement::Function;

/// The decompiler's work grows with the square of this.
const MAX_INSTRUCTIONS: usize = 2000;

/// A language to export to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Forth 2012, with cells of 32 bits or more.
    Forth,
    /// C99.
    C,
    /// Python 3.9.
    Python,
    /// Rust, in any edition.
    Rust,
}

impl Language {
    /// Every language.
    pub const ALL: &[Language] = &[Language::Forth, Language::C, Language::Python, Language::Rust];

    /// Its name in small letters, which [`str::parse`] reads back.
    pub fn name(self) -> &'static str {
        match self {
            Language::Forth => "forth",
            Language::C => "c",
            Language::Python => "python",
            Language::Rust => "rust",
        }
    }
}

impl std::str::FromStr for Language {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Language, Self::Err> {
        let language = Language::ALL.iter().find(|language| language.name().eq_ignore_ascii_case(name));
        language.copied().ok_or("the languages are forth, c, python and rust")
    }
}

/// Why a program cannot be exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// It takes or leaves no fixed number of cells, or has a stray jump.
    #[error("the program has no fixed stack effect, so it cannot be a function: {0} (counted from 0)")]
    NoFixedEffect(#[from] Invalid),
    /// It is over the limit.
    #[error("the program is too long to export: the limit is {MAX_INSTRUCTIONS} instructions, with genes expanded")]
    TooLong,
}

/// A program to write in another language.
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    listing: &'a Listing,
    name: &'a str,
    comment: &'a str,
    inputs: usize,
}

impl<'a> Export<'a> {
    /// The name may be any text.
    pub fn new(listing: &'a Listing, name: &'a str) -> Export<'a> {
        Export { listing, name, comment: "", inputs: 0 }
    }

    /// Adds a task's comment, which may be any text. One like `n,k -> ...` also names the parameters.
    pub fn comment(self, comment: &'a str) -> Export<'a> {
        Export { comment, ..self }
    }

    /// Gives the function at least this many parameters, even if the program leaves the deepest cells alone.
    pub fn inputs(self, inputs: usize) -> Export<'a> {
        Export { inputs, ..self }
    }

    /// A whole source file with the function and the helpers that it needs.
    pub fn to(&self, language: Language) -> Result<String, ExportError> {
        Ok(match language {
            Language::Forth => forth::file(self, &self.ops()?)?,
            Language::C => c::file(self, self.function(false)?),
            Language::Python => python::file(self, &self.function(true)?),
            Language::Rust => rust::file(self, self.function(true)?),
        })
    }

    /// A few lines like Python's, with no final line end, in which the operators mean what they do in the program.
    pub fn readable(&self) -> Result<String, ExportError> {
        Ok(python::readable(self, &self.function(true)?))
    }

    fn ops(&self) -> Result<Vec<Op>, ExportError> {
        let ops = self.listing.ops();
        if ops.len() > MAX_INSTRUCTIONS { Err(ExportError::TooLong) } else { Ok(ops) }
    }

    /// `tuples` tells whether the language can assign several variables at once.
    fn function(&self, tuples: bool) -> Result<Function, ExportError> {
        let (mut graph, signature) = lift::lift(&self.ops()?, self.inputs)?;
        simplify::simplify(&mut graph);
        Ok(structure::structure(variables::assign(graph, tuples), signature))
    }
}
