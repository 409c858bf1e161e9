//! Finds an expression of some columns that equals a target.

use super::bank::{Bank, Leaf};
use super::grammar::Grammar;
use crate::Stop;
use crate::flow::Expr;
use crate::problem::Vocabulary;

pub(crate) struct Finder {
    bank: Bank,
}

impl Finder {
    /// `Var(i)` stands for column `i`. Each step of effort is four times the work. `None` when stopped.
    pub fn new(columns: &[Vec<i32>], vocabulary: &Vocabulary, effort: u8, stop: &Stop) -> Option<Finder> {
        let leaf = |(values, var): (&Vec<i32>, u8)| Leaf { expr: Expr::Var(var), values: values.clone() };
        let leaves: Vec<Leaf> = columns.iter().zip(0..).map(leaf).collect();
        Some(Finder { bank: Bank::build(&leaves, &Grammar::new(vocabulary), 200 << (2 * effort), stop)? })
    }

    pub fn find(&self, target: &[i32], _stop: &Stop) -> Option<Expr> {
        self.bank.find(target).map(|entry| self.bank.expr(entry))
    }

    pub fn find_all(&self, targets: &[Vec<i32>], stop: &Stop) -> Option<Vec<Expr>> {
        targets.iter().map(|target| self.find(target, stop)).collect()
    }
}
