//! The golfer's forms. They explain nothing, so they are tried only where the items are the whole domain.

pub(super) mod hashes;
pub(super) mod lookup;
mod tails;

use super::once_if;
use crate::goal::Goal;
use crate::prior::Price;
use crate::repertoire::Repertoire;

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    once_if(goal.is_task && repertoire.is_whole_domain)
}
