//! Programs and descriptions as functions in other languages. `docs/export.md` shows the results.
//!
//! Standard Forth is translated word by word. For the others, the steps are:
//!
//! | Module | Step |
//! |---|---|
//! | `lift`, `flow` | Turns a program or a description into a graph of blocks, in which each value is assigned once |
//! | `simplify` | Builds expressions, and merges blocks |
//! | `variables` | Shares variables among values, so that few copies remain |
//! | `loops`, `structure` | Turns the graph into `if` and `while` |
//! | `unit` | Does the same for each gene and routine that is called |
//! | `scope`, `names` | Declares and names the variables |
//! | `print`, `python`, `c`, `rust` | Writes the text |

mod c;
mod flow;
mod forth;
mod graph;
mod lift;
mod loops;
pub(crate) mod names;
pub(crate) mod print;
pub(crate) mod python;
mod rust;
mod scope;
mod simplify;
pub(crate) mod statement;
mod structure;
#[cfg(test)]
pub(crate) mod tests;
mod unit;
mod variables;

use forthwith_language::{Invalid, Listing, Op, Signature, Vocabulary};
use graph::{Exit, Graph, Let};
use statement::Function;
use unit::Unit;

use crate::{Expr, Flow, Operator, Recurrence, Routine, Width, compile};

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
    /// It cannot be written with integers of the width that was asked for.
    #[error("cannot export at that width: {0}")]
    Width(&'static str),
}

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    Program(&'a Listing),
    Description(&'a [Expr]),
}

/// A program to write in another language.
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    source: Source<'a>,
    name: &'a str,
    comment: &'a str,
    inputs: usize,
    width: Width,
}

impl<'a> Export<'a> {
    /// The name may be any text.
    pub fn new(listing: &'a Listing, name: &'a str) -> Export<'a> {
        Export { source: Source::Program(listing), name, comment: "", inputs: 0, width: Width::Bits32 }
    }

    /// A description in place of a program: an expression for each output. Like [`Expr`], this promises nothing.
    #[doc(hidden)]
    pub fn description(outputs: &'a [Expr], inputs: usize, name: &'a str) -> Export<'a> {
        Export { source: Source::Description(outputs), name, comment: "", inputs, width: Width::Bits32 }
    }

    /// Computes in integers of this width, in place of 32 bits. Only Python has exact ones.
    pub fn width(self, width: Width) -> Export<'a> {
        Export { width, ..self }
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
        if matches!(self.source, Source::Description(_)) && self.width != Width::Bits32 {
            return Err(ExportError::Width("a description's genes and constants are made for 32 bits"));
        }
        let bits = self.width.bits().ok_or(ExportError::Width("only Python has integers of any size"));
        Ok(match language {
            Language::Forth => forth::file(self, &self.ops()?, bits?)?,
            Language::C => c::file(self, Unit::new(self, language)?, bits?),
            Language::Python => python::file(self, &Unit::new(self, language)?),
            Language::Rust => rust::file(self, Unit::new(self, language)?, bits?),
        })
    }

    /// A few lines like Python's, with no final line end, in which the operators mean what they do in the program.
    pub fn readable(&self) -> Result<String, ExportError> {
        Ok(python::readable(self, &Unit::new(self, Language::Python)?))
    }

    fn ops(&self) -> Result<Vec<Op>, ExportError> {
        match self.source {
            Source::Program(listing) => limited_ops(listing),
            Source::Description(outputs) => {
                let every_word = Vocabulary::with_constants(i8::MIN..=i8::MAX);
                let program = compile(&Flow::of(self.inputs, outputs.to_vec()), &every_word);
                limited_ops(&program.ok_or(ExportError::TooLong)?.into())
            }
        }
    }
}

fn limited_ops(listing: &Listing) -> Result<Vec<Op>, ExportError> {
    Some(listing.ops()).filter(|ops| ops.len() <= MAX_INSTRUCTIONS).ok_or(ExportError::TooLong)
}

/// `tuples` tells whether the language can assign several variables at once.
impl Function {
    pub(crate) fn of_code(code: &Listing, inputs: usize, width: Width, tuples: bool) -> Result<Function, ExportError> {
        let (graph, signature) = lift::lift(&limited_ops(code)?, inputs, width)?;
        Ok(Function::of_graph(graph, signature, tuples))
    }

    pub(crate) fn of_gene(gene: Operator, tuples: bool) -> Result<Function, ExportError> {
        Function::of_code(&gene.bodies()[0], gene.arity(), Width::Bits32, tuples)
    }

    fn of_flow(flow: &Flow, width: Width, tuples: bool) -> Result<Function, ExportError> {
        let graph = flow::graph(flow, width).ok_or(ExportError::TooLong)?;
        Ok(Function::of_graph(graph, Signature { inputs: flow.inputs, outputs: flow.outputs.len() }, tuples))
    }

    /// With the routine's value as its one result.
    pub(crate) fn of_routine(
        routine: &Routine,
        inputs: usize,
        width: Width,
        tuples: bool,
    ) -> Result<Function, ExportError> {
        let mut graph = match routine {
            Routine::Code(_, code) | Routine::Recurrence(Recurrence { code: Some(code), .. }) => {
                lift::lift(&limited_ops(code)?, inputs, width)?.0
            }
            _ => routine
                .lowered()
                .and_then(|flow| flow::graph(&Flow { inputs, ..flow }, width))
                .ok_or(ExportError::TooLong)?,
        };
        for block in &mut graph.blocks {
            if let Exit::Return(results) = &mut block.exit {
                *results = Vec::from_iter(results.pop());
            }
        }
        Ok(Function::of_graph(graph, Signature { inputs, outputs: 1 }, tuples))
    }

    fn of_graph(mut graph: Graph<Let>, signature: Signature, tuples: bool) -> Function {
        simplify::simplify(&mut graph);
        structure::structure(variables::assign(graph, tuples), signature)
    }
}
