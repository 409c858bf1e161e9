//! The genes as Forth: `genes.fs`, read once.

use std::sync::LazyLock;

use forthwith_language::{Listing, parse_definitions};

use crate::Operator;

/// The library as a Forth file.
pub const LIBRARY: &str = include_str!("genes.fs");

/// The bodies of each operator, in the order of the table.
static BODIES: LazyLock<Vec<Vec<Listing>>> = LazyLock::new(|| {
    let genome = parse_definitions(LIBRARY).expect("the library is Forth");
    let mut bodies = vec![Vec::new(); Operator::ALL.len()];
    for gene in genome.genes() {
        if let Some(operator) = defined_by(&gene.name) {
            bodies[operator as usize].push(Listing::new(&gene.body, &genome));
        }
    }
    bodies
});

/// The operator of a definition such as `GCD` or `GCD-BRIEF`.
pub(super) fn defined_by(name: &str) -> Option<Operator> {
    Operator::from_name(name.split('-').next()?)
}

impl Operator {
    /// A gene's definitions in Forth. An operator that is no gene has none.
    ///
    /// The first is right wherever [`Operator::value`] has a value, and is quick. The others are shorter, but slower
    /// or right on fewer operands, so a program that holds one must be tried on its items.
    pub fn bodies(self) -> &'static [Listing] {
        &BODIES[self as usize]
    }
}
