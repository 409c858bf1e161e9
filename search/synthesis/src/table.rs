//! The values that expressions are tried on, and sets of their rows.

use std::ops::{BitAnd, BitOr, BitXor, Sub};

use forthwith_flow::{Expr, Operator};
use forthwith_spine::evidence::is_sequence;

use crate::enumerate::Leaf;

/// The turns of all loops on one row. An answer with more would pass any step limit.
const ROUNDS: u32 = 200_000;
const QUICK_ROUNDS: u32 = 400;
/// More terms than this crowd the banks.
const MOST_TERMS: usize = 16;

/// The values of the variables on each row, and the expressions of them that cost no more than a variable.
#[derive(Clone, Hash)]
pub(crate) struct Table {
    rows: Vec<Vec<i32>>,
    /// The variables come first.
    pub leaves: Vec<Leaf>,
}

impl Table {
    /// `Var(i)` stands for column `i`.
    pub fn new(columns: &[Vec<i32>], rows: usize) -> Table {
        let leaf = |(values, var): (&Vec<i32>, _)| Leaf { expr: Expr::Var(var), values: values.clone() };
        Table {
            rows: (0..rows).map(|row| columns.iter().map(|column| column[row]).collect()).collect(),
            leaves: columns.iter().zip(0..).map(leaf).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn variables(&self) -> &[Leaf] {
        &self.leaves[..self.rows.first().map_or(0, Vec::len).min(self.leaves.len())]
    }

    /// The only variable, if none of its values is negative.
    pub fn natural_variable(&self) -> Option<&Leaf> {
        let [variable] = self.variables() else { return None };
        variable.values.iter().all(|&value| value >= 0).then_some(variable)
    }

    /// The variables' values on one row.
    pub fn row(&self, row: usize) -> &[i32] {
        &self.rows[row]
    }

    /// Whether the only variable counts up row by row.
    pub fn is_sequence(&self) -> bool {
        is_sequence(self.rows.iter().map(Vec::as_slice))
    }

    /// `None` for a fault.
    pub fn value(&self, expr: &Expr, row: usize) -> Option<i32> {
        expr.value(&self.rows[row], &mut { ROUNDS })
    }

    /// As [`Table::value`], but the outer `None` is for a row that takes more than a few turns of loops.
    pub fn quick_value(&self, expr: &Expr, row: usize) -> Option<Option<i32>> {
        let mut rounds = QUICK_ROUNDS;
        let value = expr.value(&self.rows[row], &mut rounds);
        let is_small = || self.rows[row].iter().all(|input| input.unsigned_abs() < QUICK_ROUNDS / 8);
        // A fold gives up on a long range at once, with its rounds unspent.
        (value.is_some() || (rounds > 0 && is_small())).then_some(value)
    }

    /// The values on every row, unless it faults on one.
    pub fn values(&self, expr: &Expr) -> Option<Vec<i32>> {
        (0..self.len()).map(|row| self.value(expr, row)).collect()
    }

    /// Makes a leaf of an expression, unless it faults, is constant or has the values of a leaf.
    pub fn add_leaf(&mut self, expr: &Expr) {
        let Some(values) = self.values(expr) else { return };
        if values.iter().any(|&value| value != values[0]) && self.leaves.iter().all(|leaf| leaf.values != values) {
            self.leaves.push(Leaf { expr: expr.clone(), values });
        }
    }

    /// The table with the terms of these expressions as leaves. One word gives a quotient and its remainder, so either
    /// brings the other.
    pub fn with_terms<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Table {
        let mut table = self.clone();
        for term in exprs.into_iter().flat_map(|expr| expr.subterms().into_iter().rev()) {
            if table.leaves.len() < table.variables().len() + MOST_TERMS {
                table.add_leaf(term);
                match term.applied() {
                    Some((Operator::Div, [a, b])) => table.add_leaf(&(a.clone() % b.clone())),
                    Some((Operator::Rem, [a, b])) => table.add_leaf(&(a.clone() / b.clone())),
                    _ => {}
                }
            }
        }
        table
    }

    /// The table of these rows alone.
    pub fn select(&self, rows: &[usize]) -> Table {
        let leaf = |leaf: &Leaf| Leaf { expr: leaf.expr.clone(), values: pick(&leaf.values, rows) };
        Table { rows: pick(&self.rows, rows), leaves: self.leaves.iter().map(leaf).collect() }
    }
}

pub(crate) fn pick<T: Clone>(column: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| column[row].clone()).collect()
}

/// A set of rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rows([u64; Rows::MOST / 64]);

impl Rows {
    /// Every row's number is below this.
    pub const MOST: usize = 256;

    /// The rows below `rows` that pass a test.
    pub fn such_that(rows: usize, test: impl Fn(usize) -> bool) -> Rows {
        Rows(std::array::from_fn(|word| {
            (64 * word..rows.min(64 * word + 64)).fold(0, |bits, row| bits | u64::from(test(row)) << (row % 64))
        }))
    }

    pub fn insert(&mut self, row: usize) {
        self.0[row / 64] |= 1 << (row % 64);
    }

    pub fn contains(self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, bits| any | bits) == 0
    }

    pub fn len(self) -> u32 {
        self.0.iter().filter(|&&bits| bits != 0).map(|bits| bits.count_ones()).sum()
    }

    pub fn is_within(self, other: Rows) -> bool {
        (self - other).is_empty()
    }

    pub fn to_vec(self) -> Vec<usize> {
        (0..Rows::MOST).filter(|&row| self.contains(row)).collect()
    }
}

macro_rules! set_operators {
    ($($operator:ident $method:ident $bits:expr,)*) => {$(
        impl $operator for Rows {
            type Output = Rows;

            fn $method(self, other: Rows) -> Rows {
                Rows(std::array::from_fn(|word| $bits(self.0[word], other.0[word])))
            }
        }
    )*};
}

set_operators! { BitAnd bitand u64::bitand, BitOr bitor u64::bitor, BitXor bitxor u64::bitxor, Sub sub |a: u64, b: u64| a & !b, }
