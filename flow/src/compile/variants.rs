//! Which variant of each gene and loop is written out.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// A gene or a routine of a flow, by its hash. Equal ones are written out alike.
pub(super) type Site = u64;

/// The first variant is the surest, and is taken wherever no other is named.
#[derive(Clone, Debug, Default)]
pub(super) struct Variants {
    pub chosen: Vec<(Site, usize)>,
    /// The sites that were met, each with its number of variants.
    pub met: Vec<(Site, usize)>,
}

impl Variants {
    pub fn choose<'a, T>(&mut self, what: impl Hash, variants: &'a [T]) -> Option<&'a T> {
        let site = FxBuildHasher.hash_one(what);
        if !self.met.contains(&(site, variants.len())) {
            self.met.push((site, variants.len()));
        }
        variants.get(self.chosen.iter().find(|(other, _)| *other == site).map_or(0, |&(_, index)| index))
    }
}
