//! Solvers that take one cheap entry of a bank as given, and search for the rest around it.
//!
//! Their steps go through the entries by rank. Each level has twice the ranks of the last, and twice the bank.

use std::ops::Range;

use forthwith_flow::Operator;

use super::banks::{plain, quick_passes, with_bank};
use super::{Job, Site, meet, sums};
use crate::enumerate::Bank;
use crate::hunt::Hunt;
use crate::prior::bits;

/// The bank that the given entries come from has so many entries for each rank.
const ENTRIES_A_RANK: usize = 12;
/// The dialect in which a gene's value is worked on, where the prior has it.
const FED: &str = "arithmetic";
const LAST_LEVEL: u32 = 24;

/// The ranks of one step, the entries of the first level's bank, and the nanoseconds of a rank and an entry.
#[derive(Clone, Copy)]
struct Pace {
    ranks: usize,
    entries: usize,
    nanos: u64,
}

const FEED: Pace = Pace { ranks: 16, entries: 60, nanos: 3_000 };
const PEEL: Pace = Pace { ranks: 6, entries: 1_000, nanos: 500 };
const REFINE: Pace = Pace { ranks: 2, entries: 750, nanos: 4_000 };
const TRIPLES: Pace = Pace { ranks: 32, entries: 1_000, nanos: 50 };

impl Pace {
    fn at(self, step: u32) -> (Range<usize>, usize) {
        let level = (step + 1).ilog2();
        let first = (step + 1 - (1 << level)) as usize * self.ranks;
        (first..first + self.ranks, self.entries << level)
    }

    fn work(self, site: Site, step: u32) -> Option<u64> {
        (step >> LAST_LEVEL == 0).then(|| (self.ranks * self.at(step).1.min(site.room)) as u64 * self.nanos / 1000)
    }
}

pub(super) fn feed_work(site: Site, step: u32) -> Option<u64> {
    FEED.work(site, step)
}

pub(super) fn peel_work(site: Site, step: u32) -> Option<u64> {
    PEEL.work(site, step)
}

pub(super) fn refine_work(site: Site, step: u32) -> Option<u64> {
    REFINE.work(site, step)
}

pub(super) fn triples_work(site: Site, step: u32) -> Option<u64> {
    TRIPLES.work(site, step)
}

/// A gene's value is one more leaf, for polynomials and a bank of arithmetic.
pub(super) fn feed(hunt: &mut Hunt, job: Job) {
    let (ranks, entries) = FEED.at(job.step);
    let fed = hunt.tools.repertoire.dialect_named(FED);
    with_bank(hunt, job.variant, ranks.end * ENTRIES_A_RANK / 3, |hunt, bank| {
        for entry in (0..bank.len()).filter(|&entry| bank.is_gene(entry)).take(ranks.end).skip(ranks.start) {
            // Its price must leave something for the rest.
            if hunt.affords(bank.description(entry) + bits(6)) {
                let mut table = hunt.table.clone();
                table.add_leaf(&bank.expr(entry));
                hunt.among(&table, |hunt| plain(hunt, fed, entries));
            }
        }
    });
}

/// What is left of the target, once an entry is taken out of it.
pub(super) fn peel(hunt: &mut Hunt, job: Job) {
    let (ranks, entries) = PEEL.at(job.step);
    with_bank(hunt, job.variant, entries, |hunt, bank| {
        for entry in bank.essentials().take(ranks.end).skip(ranks.start) {
            without(hunt, bank, entry, &|hunt| quick_passes(hunt, bank));
        }
    });
}

/// What is left of the target by an entry that is close to it, with that entry or its parts as leaves.
pub(super) fn refine(hunt: &mut Hunt, job: Job) {
    let (ranks, entries) = REFINE.at(job.step);
    with_bank(hunt, job.variant, 8 * entries, |hunt, bank| {
        let distance = |entry: usize| {
            let gap = |&row: &usize| 32 - bank.values(entry)[row].abs_diff(hunt.target[row]).leading_zeros();
            (hunt.probes.iter().take(32).map(gap).sum::<u32>() + bank.description(entry), entry)
        };
        let mut distances: Vec<_> = (0..bank.len()).map(distance).collect();
        let rank = ranks.start / REFINE.ranks;
        if rank >= distances.len() {
            return;
        }
        let entry = distances.select_nth_unstable(rank).1.1;
        let expr = bank.expr(entry);
        for leaves in [vec![&expr], expr.subterms()] {
            let mut table = hunt.table.clone();
            leaves.iter().for_each(|leaf| table.add_leaf(leaf));
            let grammar = hunt.tools.repertoire.grammar(job.variant);
            let inner = Bank::build(&table.leaves, grammar, entries, hunt.tools);
            let passes = |hunt: &mut Hunt| {
                quick_passes(hunt, &inner);
                hunt.with("scan", |hunt| meet::scan(hunt, &inner));
            };
            without(hunt, bank, entry, &|hunt| hunt.among(&table, passes));
        }
    });
}

/// Weighted sums of three entries.
pub(super) fn triples(hunt: &mut Hunt, job: Job) {
    let (ranks, entries) = TRIPLES.at(job.step);
    with_bank(hunt, job.variant, entries, |hunt, bank| sums::sums(hunt, bank, Some(ranks)));
}

/// Undoes each operator that may join an entry to the rest of the target, and hunts that rest.
fn without(hunt: &mut Hunt, bank: &Bank, entry: usize, solve: &dyn Fn(&mut Hunt)) {
    use Operator::{Add, Div, Mul, Sub, Xor};
    let values = bank.values(entry);
    let mut rest = values.to_vec();
    for (operator, inverse) in [(Add, Sub), (Sub, Add), (Xor, Xor), (Mul, Div)] {
        let is_possible = bank.has(operator) && (operator != Mul || meet::divides(hunt, values));
        if is_possible && inverse.apply(&[hunt.target, values], &mut rest) {
            hunt.through(&rest, bank.description(entry) + bits(2), solve, |rest| operator.of([rest, bank.expr(entry)]));
        }
    }
}
