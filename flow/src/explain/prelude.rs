//! What an explanation's Python needs before it: imports, and definitions from `genes.py`.
//!
//! A gene that has no definition there gets one from its Forth body.

use std::collections::BTreeSet;

use super::reading::Reading;
use super::routines::{STEMS, definition};
use super::writer::{Document, Notation};
use crate::export::names::parameters;
use crate::export::python::arithmetic;
use crate::export::statement::Function;
use crate::{ExportError, Operator, Width};

const GENES: &str = include_str!("genes.py");

/// Each module of an import in `genes.py`, with its names.
fn imports() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    let imports = GENES.lines().filter_map(|line| line.strip_prefix("from ")?.split_once(" import "));
    imports.map(|(module, names)| (module, names.split(", ").collect()))
}

fn is_imported(name: &str) -> bool {
    imports().any(|(_, names)| names.contains(&name))
}

/// The definition of a name that is not Python's own.
fn helper(name: &str) -> Option<String> {
    let [wrap, ..] = arithmetic(Width::Bits32);
    let [_, div, rem] = arithmetic(Width::Exact);
    let head = format!("def {name}(");
    let mut written = GENES.split("\n\n\n").chain([&wrap[..], &div, &rem]);
    written.find(|block| block.contains(&head)).map(|block| block.trim().into())
}

/// Whether an explanation may need the name for something else than an input.
pub(super) fn is_taken(name: &str) -> bool {
    let is_part = STEMS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()));
    is_part || is_imported(name) || Operator::from_name(name).is_some_and(Operator::is_gene) || helper(name).is_some()
}

/// A gene in 32-bit arithmetic, as its body computes it.
pub(super) fn decompiled(gene: Operator) -> Result<String, ExportError> {
    let parameters = parameters("", gene.arity());
    let lines =
        Document::new(Notation::Python, Reading::CELLS).statements(&Function::of_gene(gene, true)?, &parameters);
    Ok(definition(gene.name(), &parameters, lines))
}

/// The names that the code calls, or uses as a decorator or a generic type.
fn mentions(code: &str) -> impl Iterator<Item = &str> {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '@' | '.');
    code.split_inclusive(move |c| !is_letter(c))
        .filter_map(|word| word.strip_prefix('@').map(str::trim_end).or_else(|| word.strip_suffix(['(', '['])))
}

#[derive(Default)]
struct Needs {
    /// The imports and the definitions that are used.
    names: BTreeSet<String>,
    /// Each comes after those that it calls.
    definitions: Vec<String>,
}

impl Needs {
    fn add(&mut self, code: &str) -> Result<(), ExportError> {
        for name in mentions(code) {
            if self.names.contains(name) {
                continue;
            }
            let gene = Operator::ALL.iter().find(|gene| gene.is_gene() && gene.sign().is_none() && gene.name() == name);
            let definition = match (helper(name), gene) {
                _ if is_imported(name) => None,
                (Some(written), _) => Some(written),
                (None, Some(&gene)) => Some(decompiled(gene)?),
                (None, None) => continue,
            };
            self.names.insert(name.into());
            if let Some(definition) = definition {
                self.add(&definition)?;
                self.definitions.push(definition);
            }
        }
        Ok(())
    }
}

/// The whole file: what is needed, the parts, and last the answer's function, which has these lines.
pub(super) fn file(
    parts: Vec<String>,
    mut name: String,
    parameters: &[String],
    lines: Vec<String>,
) -> Result<String, ExportError> {
    let mut needs = Needs::default();
    parts.iter().chain(&lines).try_for_each(|code| needs.add(code))?;
    while needs.names.contains(&name) || parts.iter().any(|part| part.starts_with(&format!("def {name}("))) {
        name.push('_');
    }
    let import = |(module, mut names): (&str, Vec<&str>)| {
        names.retain(|&name| needs.names.contains(name));
        (!names.is_empty()).then(|| format!("from {module} import {}", names.join(", ")))
    };
    let imports: Vec<String> = imports().filter_map(import).collect();
    let mut blocks = Vec::from_iter((!imports.is_empty()).then(|| imports.join("\n")));
    blocks.extend(needs.definitions);
    blocks.extend(parts);
    blocks.push(definition(&name, parameters, lines));
    Ok(blocks.join("\n\n\n") + "\n")
}
