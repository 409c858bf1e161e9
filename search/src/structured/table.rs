//! The values that expressions are tried on, and sets of their rows.

use std::ops::{BitAnd, BitOr, BitXor, Sub};

use super::bank::Leaf;
use crate::evidence::is_sequence;
use crate::flow::Expr;

/// The values of the variables on each row, and the expressions of them that cost no more than a variable.
#[derive(Clone)]
pub(super) struct Table {
    rows: Vec<Vec<i32>>,
    /// The variables come first.
    pub leaves: Vec<Leaf>,
}

impl Table {
    /// `Var(i)` stands for column `i`.
    pub fn new(columns: &[Vec<i32>], rows: usize) -> Table {
        let leaf = |(values, var): (&Vec<i32>, u8)| Leaf { expr: Expr::Var(var), values: values.clone() };
        Table {
            rows: (0..rows).map(|row| columns.iter().map(|column| column[row]).collect()).collect(),
            leaves: columns.iter().zip(0..=u8::MAX).map(leaf).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn variables(&self) -> &[Leaf] {
        &self.leaves[..self.rows.first().map_or(0, Vec::len).min(self.leaves.len())]
    }

    /// Whether the only variable counts up row by row.
    pub fn is_sequence(&self) -> bool {
        is_sequence(self.rows.iter().map(Vec::as_slice))
    }

    /// `None` for a fault.
    pub fn value(&self, expr: &Expr, row: usize) -> Option<i32> {
        expr.value(&self.rows[row], &mut 0)
    }

    /// Makes a leaf of an expression, unless it faults, is constant or has the values of a leaf.
    pub fn add_leaf(&mut self, expr: &Expr) {
        let Some(values) = (0..self.len()).map(|row| self.value(expr, row)).collect::<Option<Vec<_>>>() else { return };
        if values.iter().any(|&value| value != values[0]) && self.leaves.iter().all(|leaf| leaf.values != values) {
            self.leaves.push(Leaf { expr: expr.clone(), values });
        }
    }

    /// The table of these rows alone.
    pub fn select(&self, rows: &[usize]) -> Table {
        let leaf = |leaf: &Leaf| Leaf { expr: leaf.expr.clone(), values: pick(&leaf.values, rows) };
        Table { rows: pick(&self.rows, rows), leaves: self.leaves.iter().map(leaf).collect() }
    }
}

pub(super) fn pick<T: Clone>(column: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| column[row].clone()).collect()
}

/// A set of rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Rows([u64; Rows::MOST / 64]);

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
