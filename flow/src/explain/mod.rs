//! Explanations: a description as a person would write it, as a formula and in Python.
//!
//! ```
//! use forthwith_flow::{Explainer, Expr};
//! use forthwith_language::Item;
//!
//! let n = || Expr::Var(0);
//! let description = [(n() * n() + n()) / Expr::Const(2)];
//! let items = [(1, 1), (2, 3), (3, 6)].map(|(n, term)| Item { inputs: vec![n], outputs: vec![term], line: 0 });
//!
//! let explanation = Explainer::new("sums", &items).sequence(true).description(&description).unwrap();
//! assert_eq!(explanation.formula, "n*(n+1)/2");
//! assert_eq!(explanation.python, "def sums(n):\n    return n * (n + 1) // 2\n");
//! ```
//!
//! | Module | Step |
//! |---|---|
//! | `reading` | Finds the plainest arithmetic that gives the items: exact if it can be, with Python's division |
//! | `straight` | Turns decompiled code that has no loop into expressions |
//! | `closed` | Replaces loops by a polynomial, where they compute one |
//! | `polish`, `polynomial`, `forms`, `recurrences` | Rewrites expressions for reading |
//! | `writer`, `routines`, `counted` | Writes expressions, routines and `for` loops, in either notation |
//! | `prelude` | Adds the definitions that the Python needs, from `genes.py` |
//! | `outlook` | Runs it beyond the items |

mod closed;
mod counted;
mod forms;
mod outlook;
mod polish;
mod polynomial;
mod prelude;
mod reading;
mod recurrences;
mod routines;
mod straight;
#[cfg(test)]
mod tests;
mod writer;

use std::collections::BTreeSet;

use forthwith_language::{Item, Listing};
pub use outlook::Parting;
use reading::{Outputs, Reading};
use serde::{Deserialize, Serialize};
use writer::{Document, Notation};

use crate::exact::{BigInt, Exact};
use crate::export::names::{identifier, parameters};
use crate::export::statement::Function;
use crate::{ExportError, Expr, Language, Routine};

/// What an answer computes, for people.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Explanation {
    /// One line, unless it holds a loop that has no notation of its own.
    pub formula: String,
    /// A whole file. Its last function is the answer.
    pub python: String,
    /// The names of the genes that it uses, in capitals.
    pub genes: Vec<String>,
    /// The outputs in decimal for each of the inputs that were asked for, where it has any.
    pub values: Vec<Option<Vec<String>>>,
    pub parting: Option<Parting>,
}

/// Explains the answers to one task.
#[derive(Clone, Copy, Debug)]
pub struct Explainer<'a> {
    name: &'a str,
    comment: &'a str,
    columns: &'a [String],
    is_sequence: bool,
    items: &'a [Item],
    asked: &'a [Vec<i32>],
    beside: Option<(&'a Listing, i32)>,
}

impl<'a> Explainer<'a> {
    /// The name may be any text. The items are those that the answers give.
    pub fn new(name: &'a str, items: &'a [Item]) -> Explainer<'a> {
        Explainer { name, comment: "", columns: &[], is_sequence: false, items, asked: &[], beside: None }
    }

    /// Names the inputs after a task's comment, if it is like `n,k -> ...`.
    pub fn comment(self, comment: &'a str) -> Explainer<'a> {
        Explainer { comment, ..self }
    }

    /// Names the inputs after these columns, which may be any text.
    pub fn columns(self, columns: &'a [String]) -> Explainer<'a> {
        Explainer { columns, ..self }
    }

    /// Says whether the one input is the index of a sequence.
    pub fn sequence(self, is_sequence: bool) -> Explainer<'a> {
        Explainer { is_sequence, ..self }
    }

    /// Also gives the values for these inputs.
    pub fn asking(self, asked: &'a [Vec<i32>]) -> Explainer<'a> {
        Explainer { asked, ..self }
    }

    /// Also finds where this program of one input parts from the explanation, above some input.
    pub fn beside(self, program: &'a Listing, above: i32) -> Explainer<'a> {
        Explainer { beside: Some((program, above)), ..self }
    }

    /// Explains an expression for each output. `None` if they do not give the items, or take too long on them.
    pub fn description(&self, description: &[Expr]) -> Option<Explanation> {
        let outputs = |exact: &mut Exact, inputs: &[BigInt]| exact.outputs(description, inputs);
        let reading = Reading::plainest(self.items, &outputs)?;
        let has_loop = |part: &Expr| matches!(part, Expr::Call(routine, _) if !matches!(**routine, Routine::Table(_)));
        if description.iter().flat_map(Expr::parts).any(has_loop)
            && let Some(polynomial) = closed::polynomial(self.items, &outputs)
        {
            return self.write(&[polynomial], Reading::PLAIN).ok();
        }
        let known = |var| if usize::from(var) < self.inputs() { Expr::Var(var) } else { Expr::Const(0) };
        let mut description: Vec<Expr> = description.iter().map(|output| output.substitute(&known)).collect();
        if reading.is_exact() && self.inputs() == 1 {
            description = description.iter().map(recurrences::absorbed).collect();
        }
        self.write(&description, reading).ok()
    }

    /// Explains a program that gives the items, by decompiling it.
    pub fn program(&self, listing: &Listing) -> Result<Explanation, ExportError> {
        let ops = listing.ops();
        let outputs = |exact: &mut Exact, inputs: &[BigInt]| exact.stack(&ops, inputs);
        let has_loop = ops.iter().enumerate().any(|(index, op)| op.target().is_some_and(|target| target <= index));
        if has_loop && let Some(polynomial) = closed::polynomial(self.items, &outputs) {
            return self.write(&[polynomial], Reading::PLAIN);
        }
        let reading = Reading::plainest(self.items, &outputs).unwrap_or(Reading::CELLS);
        let function = Function::of_code(listing, self.inputs(), reading.width, true)?;
        if let Some(description) = straight::expressions(&function, reading) {
            return self.write(&description, reading);
        }
        let parameters = self.parameters(function.signature.inputs);
        let [formula, python] = Notation::BOTH.map(|notation| {
            let document = Document::new(notation, reading);
            let lines = document.statements(&function, &parameters);
            self.finish(document, lines, &parameters)
        });
        Ok(self.with_outlook([formula?, python?], reading, &outputs))
    }

    fn with_outlook(&self, [formula, python]: [String; 2], reading: Reading, outputs: Outputs) -> Explanation {
        let values = outlook::values(self.asked, reading, outputs);
        let parting = self.beside.and_then(|(program, above)| outlook::parting(program, above, reading, outputs));
        Explanation { formula, python, genes: Vec::new(), values, parting }
    }

    fn inputs(&self) -> usize {
        self.items.first().map_or(0, |item| item.inputs.len())
    }

    fn write(&self, description: &[Expr], reading: Reading) -> Result<Explanation, ExportError> {
        let parameters = self.parameters(self.inputs());
        let least_input = self.items.iter().filter_map(|item| item.inputs.first()).min().copied();
        let [formula, python] = Notation::BOTH.map(|notation| {
            let document = Document::new(notation, reading);
            let lines = document.answer(description, &parameters, least_input);
            self.finish(document, lines, &parameters)
        });
        let mut genes = BTreeSet::new();
        description.iter().for_each(|output| collect_genes(output, &mut genes));
        let outputs = |exact: &mut Exact, inputs: &[BigInt]| exact.outputs(description, inputs);
        Ok(Explanation {
            genes: genes.into_iter().collect(),
            ..self.with_outlook([formula?, python?], reading, &outputs)
        })
    }

    fn finish(&self, document: Document, lines: Vec<String>, parameters: &[String]) -> Result<String, ExportError> {
        let notation = document.notation;
        let parts = document.into_parts()?;
        match notation {
            Notation::Formula => {
                let is_one_line = lines.len() == 1 && parts.len() == 1 && !parts[0].contains('\n');
                let clauses = parts.iter().map(|part| format!("{}where {part}", if is_one_line { ", " } else { "\n" }));
                Ok(lines.join("\n") + &clauses.collect::<String>())
            }
            Notation::Python => prelude::file(parts, identifier(self.name, Some(Language::Python)), parameters, lines),
        }
    }

    /// Names that differ, and that hide nothing.
    pub fn parameters(&self, count: usize) -> Vec<String> {
        let usual = parameters("", count);
        let mut names = parameters(self.comment, count);
        let has_letters = |column: &String| column.contains(|c: char| c.is_ascii_alphabetic());
        if self.columns.len() == count && self.columns.iter().all(has_letters) {
            names = self.columns.iter().map(|column| identifier(column, Some(Language::Python))).collect();
        } else if self.is_sequence && count == 1 && names == usual {
            names = vec!["n".into()];
        }
        for index in 0..count {
            while prelude::is_taken(&names[index]) || names[..index].contains(&names[index]) {
                names[index].push('_');
            }
        }
        names
    }
}

fn collect_genes(expr: &Expr, genes: &mut BTreeSet<String>) {
    for part in expr.parts() {
        match part {
            Expr::Apply(gene, _) if gene.is_gene() => _ = genes.insert(gene.name().to_ascii_uppercase()),
            Expr::Call(routine, _) => match &**routine {
                Routine::Code(name, _) if !name.is_empty() => _ = genes.insert(name.to_uppercase()),
                routine => routine.exprs().into_iter().for_each(|inner| collect_genes(inner, genes)),
            },
            _ => {}
        }
    }
}
