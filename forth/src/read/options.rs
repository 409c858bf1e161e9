//! What the user says about a file that does not say it itself.

use std::str::FromStr;

/// The options of the commands that read tasks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// `--outputs`: how many of a table's last columns are outputs, where no names say so. The default is 1.
    pub outputs: Option<usize>,
    /// `--offset`: the index of a sequence's first term, or of a grid's first row and column. The default is 0.
    pub offset: Option<i32>,
    /// `--columns`: the columns of a table to use, by name or by number from 1, with the outputs last.
    pub columns: Vec<String>,
    /// `--decimal-mark`: the mark before a fraction. The other one then groups digits, as in `1,234`.
    pub decimal_mark: Option<DecimalMark>,
    /// `--radix`: the base of numbers that have no prefix. By default their digits tell it.
    pub radix: Option<Radix>,
    /// `--layout`: where the items are in a block of numbers. By default its shape and labels tell it.
    pub layout: Option<Layout>,
    /// `--sheet`: a workbook's sheet, by name or by number from 1. The default is the first that holds numbers.
    pub sheet: Option<String>,
}

impl ReadOptions {
    pub(super) fn chooses_columns(&self) -> bool {
        self.outputs.is_some() || !self.columns.is_empty()
    }
}

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.0`
    Point,
    /// `1.234,0`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<DecimalMark, Self::Err> {
        match text {
            "point" | "." => Ok(DecimalMark::Point),
            "comma" | "," => Ok(DecimalMark::Comma),
            _ => Err("the decimal mark is `point` or `comma`"),
        }
    }
}

/// The base of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radix {
    /// Base 2.
    Binary = 2,
    /// Base 8.
    Octal = 8,
    /// Base 10.
    Decimal = 10,
    /// Base 16.
    Hexadecimal = 16,
}

impl Radix {
    pub(super) fn name(self) -> &'static str {
        match self {
            Radix::Binary => "binary",
            Radix::Octal => "octal",
            Radix::Decimal => "decimal",
            Radix::Hexadecimal => "hexadecimal",
        }
    }
}

impl FromStr for Radix {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Radix, Self::Err> {
        match text {
            "2" => Ok(Radix::Binary),
            "8" => Ok(Radix::Octal),
            "10" => Ok(Radix::Decimal),
            "16" => Ok(Radix::Hexadecimal),
            _ => Err("the radix is 2, 8, 10 or 16"),
        }
    }
}

/// Where the items are in a block of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Each row is an item.
    Rows,
    /// Each column is an item.
    Columns,
    /// Each cell is an item, whose inputs are its row and its column.
    Grid,
    /// Each cell is a term of one sequence.
    Sequence,
}

impl FromStr for Layout {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Layout, Self::Err> {
        match text {
            "rows" => Ok(Layout::Rows),
            "columns" => Ok(Layout::Columns),
            "grid" => Ok(Layout::Grid),
            "sequence" => Ok(Layout::Sequence),
            _ => Err("the layout is `rows`, `columns`, `grid` or `sequence`"),
        }
    }
}
