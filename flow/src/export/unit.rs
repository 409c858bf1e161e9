//! What a file defines: the function, and one for each gene and routine that it calls.

use std::sync::Arc;

use super::names::{identifier, parameters};
use super::statement::Function;
use super::{Export, ExportError, Language, Source};
use crate::{Expr, Flow, Operator, Routine, Width};

#[derive(Clone, PartialEq)]
enum Callee {
    Gene(Operator),
    /// With its number of inputs.
    Routine(Arc<Routine>, usize),
}

impl Callee {
    fn of(expr: &Expr) -> Option<Callee> {
        match expr {
            Expr::Apply(gene, _) if gene.is_gene() => Some(Callee::Gene(*gene)),
            Expr::Call(routine, inputs) => Some(Callee::Routine(routine.clone(), inputs.len())),
            _ => None,
        }
    }
}

pub(super) struct Helper {
    callee: Callee,
    pub name: String,
    pub function: Function,
}

pub(super) struct Unit {
    /// Each comes after those that it calls.
    pub helpers: Vec<Helper>,
    pub name: String,
    pub main: Function,
}

impl Unit {
    pub fn new(export: &Export, language: Language) -> Result<Unit, ExportError> {
        let tuples = language != Language::C;
        let main = match export.source {
            Source::Program(listing) => Function::of_code(listing, export.inputs, export.width, tuples)?,
            Source::Description(outputs) => {
                Function::of_flow(&Flow::of(export.inputs, outputs.to_vec()), export.width, tuples)?
            }
        };
        let mut unit = Unit { helpers: Vec::new(), name: identifier(export.name, Some(language)), main };
        unit.define(callees(&unit.main), &parameters(export.comment, unit.main.signature.inputs), tuples)?;
        Ok(unit)
    }

    /// The name of the helper, if the expression is a call of one.
    pub fn called(&self, expr: &Expr) -> Option<&str> {
        let callee = Callee::of(expr)?;
        self.helpers.iter().find(|helper| helper.callee == callee).map(|helper| &helper.name[..])
    }

    /// Whether some part of some expression of the file is like this.
    pub fn has(&self, like: impl Fn(&Expr) -> bool) -> bool {
        self.functions().flat_map(Function::parts).any(like)
    }

    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.helpers.iter().map(|helper| &helper.function).chain([&self.main])
    }

    pub fn functions_mut(&mut self) -> impl Iterator<Item = &mut Function> {
        self.helpers.iter_mut().map(|helper| &mut helper.function).chain([&mut self.main])
    }

    fn define(&mut self, wanted: Vec<Callee>, taken: &[String], tuples: bool) -> Result<(), ExportError> {
        for callee in wanted {
            if self.helpers.iter().any(|helper| helper.callee == callee) {
                continue;
            }
            let function = match &callee {
                Callee::Gene(gene) => Function::of_gene(*gene, tuples)?,
                Callee::Routine(routine, inputs) => Function::of_routine(routine, *inputs, Width::Bits32, tuples)?,
            };
            self.define(callees(&function), taken, tuples)?;
            let mut name = match callee {
                Callee::Gene(gene) => format!("{}_{}", self.name.trim_end_matches('_'), gene.name()),
                Callee::Routine(..) => format!("{}_part{}", self.name.trim_end_matches('_'), self.helpers.len() + 1),
            };
            while taken.contains(&name) {
                name.push('_');
            }
            self.helpers.push(Helper { callee, name, function });
        }
        Ok(())
    }
}

fn callees(function: &Function) -> Vec<Callee> {
    function.parts().filter_map(Callee::of).collect()
}
