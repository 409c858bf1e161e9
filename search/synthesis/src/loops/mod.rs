//! The loop search: loops of a few registers, enumerated from a grammar, cheapest first. `docs/loops.md` describes it.
//!
//! Each of the [`shapes`] is cut into [`tiles`]. The [`stock`] builds the lists that a tile needs: [`terms`] and
//! [`drivers`]. A [`sweep`] tries the tile's [`folds`] or [`orbits`] on a few [`probes`], in lanes, through a [`sieve`]
//! of endings. The few that pass get a [`check`] on the whole goal.

mod check;
mod circuit;
mod drivers;
mod folds;
mod grammar;
mod lists;
mod orbits;
mod probes;
mod routine;
mod screen;
mod shapes;
mod sieve;
mod stock;
mod sweep;
mod term;
mod terms;
#[cfg(test)]
mod tests;
mod tiles;
mod tuples;

use check::Checker;
use forthwith_language::Word;
use shapes::Helpers;
pub(crate) use shapes::{SHAPES, Shape};
use stock::Stock;
pub(crate) use tiles::{Limits, Tile, tiles};

use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

/// The row in the prior of all shapes together.
pub(crate) const NAME: &str = "loops";
/// Below this length, the full search finds loops sooner.
const SHORTEST: usize = 7;
/// A user's program is likelier to be meant than any of the library's genes, by so many half bits.
const GIVEN_FAVOUR: Price = 3;

/// What it costs to try loops on a goal, if they are to be tried.
pub(crate) fn price(goal: &Goal, repertoire: &Repertoire) -> Option<Price> {
    let applies = (1..=term::MAX_INPUTS).contains(&goal.table.variables().len()) && repertoire.has_word(Word::If);
    repertoire.part(NAME, goal.kind).filter(|_| applies)
}

impl Shape {
    /// Its price among the shapes.
    pub fn price(&self, goal: &Goal, repertoire: &Repertoire) -> Option<Price> {
        let favour = if matches!(self.helpers, Some(Helpers::Given(_))) { GIVEN_FAVOUR } else { 0 };
        Some(repertoire.part(self.name, goal.kind)?.saturating_sub(favour))
    }
}

/// Does one of a tile's jobs.
pub(crate) fn run(hunt: &mut Hunt, shape: &'static Shape, tile: &Tile, job: u64) {
    let stock = Stock(hunt.tools);
    if hunt.tools.most_bytes >= SHORTEST
        && let Some(ground) = stock.ground(hunt.table, hunt.target)
        && let Some(sweep) = stock.sweep(&ground, shape, tile)
    {
        sweep.run(tile, tile.candidates(job), &mut Checker::new(&ground, hunt));
    }
}
