//! The best programs in a checkpoint of engine version 2 or lower. Those releases stored them nowhere else.
//!
//! Such a checkpoint is postcard, which does not describe itself, and between the parts that hold programs lies the
//! state of plans that no longer exist. So each of those parts is tried at every offset. It is sure to be read at its
//! own. One that is read by chance does no harm, since every program is run on the task before it counts.
//!
//! The types here are the old engines', field for field, and never change.

use std::ops::Range;
use std::time::Duration;

use forthwith_forth::{Genome, Listing, Program, Word};
use forthwith_search::Options;
use serde::Deserialize;

pub const LAST_VERSION: u32 = 2;

/// How many programs are taken from the head of each list.
const TAKEN: usize = 2;

/// The start of a search's findings. That many of `Found` follow it, best first.
#[derive(Deserialize)]
struct Findings {
    _items: usize,
    capacity: usize,
    listed: usize,
}

#[derive(Deserialize)]
struct Found {
    listing: Listing,
    _passed: u32,
    _behaviour: u64,
}

/// The last one is the current stage's, whose genes the tallies' programs call.
#[derive(Deserialize)]
struct Vocabulary {
    words: Vec<Word>,
    constants: Vec<i8>,
    genome: Genome,
}

#[derive(Deserialize)]
struct Coverage {
    _digest: u64,
    _began: Duration,
    /// Each range's start, end and worker.
    _done: Vec<[u64; 3]>,
    _count: u64,
    shares: [Tally; 16],
}

#[derive(Deserialize)]
struct Entry {
    _range: Range<u64>,
    _worker: u64,
    tally: Vec<u8>,
}

#[derive(Deserialize)]
struct Tally {
    _programs: u64,
    /// The histogram, the passes of each item, and further sums.
    _counts: [Vec<u64>; 3],
    top: Vec<Partial>,
    _solved_at: Option<u64>,
}

#[derive(Deserialize)]
struct Partial {
    program: Program,
    _passed: u32,
    _merit: u64,
    _behaviour: u64,
}

/// Programs among which is the best of a checkpoint and its entries.
pub fn programs(checkpoint: &[u8], entries: &[Vec<u8>], options: &Options) -> Vec<Listing> {
    let suffixes = || (0..checkpoint.len()).map(|offset| &checkpoint[offset..]);
    let is_allowed = |listing: &Listing| options.max_len.is_none_or(|most| listing.program.len() <= most);
    let found = suffixes().flat_map(|bytes| findings(bytes, options.top).filter(is_allowed).take(TAKEN));

    let genome = &suffixes().rev().find_map(genome).unwrap_or_default();
    let tallies = suffixes().filter_map(shares).flatten().chain(entries.iter().filter_map(|entry| tally(entry)));
    let tallied = tallies.flat_map(|tally| {
        let whole = tally.top.into_iter().filter(|partial| genome.expanded_length(&partial.program).is_ok());
        whole.map(|partial| Listing::new(&partial.program, genome)).filter(is_allowed).take(TAKEN)
    });

    let mut programs = Vec::new();
    for listing in found.chain(tallied) {
        if !programs.contains(&listing) {
            programs.push(listing);
        }
    }
    programs
}

fn findings(bytes: &[u8], top: usize) -> impl Iterator<Item = Listing> {
    let (listed, mut rest) = match postcard::take_from_bytes(bytes) {
        Ok((Findings { capacity, listed, .. }, rest)) if capacity == top && listed <= top => (listed, rest),
        _ => (0, bytes),
    };
    (0..listed).map_while(move |_| {
        let (Found { listing, .. }, after) = postcard::take_from_bytes(rest).ok()?;
        rest = after;
        Some(listing)
    })
}

fn genome(bytes: &[u8]) -> Option<Genome> {
    // A count that is out of range would have much of the checkpoint read, at many offsets.
    bytes.first().filter(|&&words| usize::from(words) <= Word::STATIC.len())?;
    let Vocabulary { words, constants, genome } = postcard::from_bytes(bytes).ok()?;
    let named = genome.genes().first().is_some_and(|gene| !gene.name.is_empty());
    (named && words.is_sorted() && constants.is_sorted()).then_some(genome)
}

fn shares(bytes: &[u8]) -> Option<[Tally; 16]> {
    // No cell of an item is as large as a digest, so this passes over the task at once.
    postcard::from_bytes(bytes).ok().filter(|&digest: &u64| digest > u32::MAX.into())?;
    postcard::from_bytes(bytes).ok().map(|coverage: Coverage| coverage.shares)
}

fn tally(entry: &[u8]) -> Option<Tally> {
    postcard::from_bytes(&postcard::from_bytes::<Entry>(entry).ok()?.tally).ok()
}
