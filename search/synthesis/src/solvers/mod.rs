//! Solvers: each closes a goal without trying every program, by a lookup, a fit or a case split.
//!
//! A solver's work is a row of steps, each larger than the last. The schedule takes as many as it can pay for.

mod banks;
mod beatty;
mod binomials;
mod bitwise;
mod branches;
mod climb;
mod conjunction;
mod expansion;
mod fit;
mod genes;
mod golf;
mod meet;
mod mix;
mod modular;
pub(crate) mod network;
mod numerals;
mod over;
mod pairs;
mod parameters;
mod periodic;
mod polynomial;
mod predicate;
mod quotient;
mod ranked;
mod recurrence;
mod shadow;
mod sums;

use crate::goal::{Goal, Kind};
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

type Variants = fn(&Goal, &Repertoire) -> Vec<(usize, Price)>;
type Work = fn(Site, u32) -> Option<u64>;

pub(crate) struct Solver {
    /// Its row in the prior.
    pub name: &'static str,
    /// Whether its variants are dialects.
    pub has_dialects: bool,
    /// The ways in which it can be run on a goal, such as the dialects of its bank, each with its number and price.
    pub variants: Variants,
    /// A step's work in microseconds, on a goal of 30 rows. `None` from the step after the last.
    pub work: Work,
    pub run: fn(&mut Hunt, Job),
}

/// What a solver's steps depend on.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub goal: &'a Goal,
    /// The most entries of a bank.
    pub room: usize,
    pub memory: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub variant: usize,
    pub step: u32,
}

const fn solver(name: &'static str, variants: Variants, work: Work, run: fn(&mut Hunt, Job)) -> Solver {
    Solver { name, has_dialects: false, variants, work, run }
}

const fn in_dialects(name: &'static str, variants: Variants, work: Work, run: fn(&mut Hunt, Job)) -> Solver {
    Solver { has_dialects: true, ..solver(name, variants, work, run) }
}

pub(crate) static SOLVERS: &[Solver] = &[
    solver("polynomial", once, polynomial::work, polynomial::run),
    solver("periodic", once, |_, step| listed(&[120], step), periodic::periods),
    solver("beatty", beatty::variants, |_, step| listed(&[20], step), beatty::run),
    solver("truth", once, |_, step| listed(&[10], step), mix::truth),
    solver("mix", once, |_, step| listed(&[50], step), mix::linear),
    solver("network", once, network::work, network::run),
    solver("recurrence", recurrence::variants, recurrence::work, recurrence::run),
    solver("large_terms", recurrence::exact::variants, recurrence::exact::work, recurrence::exact::run),
    solver("lookup", golf::variants, |_, step| listed(&[20_000], step), golf::lookup::run),
    solver("hashes", golf::hashes::variants, golf::hashes::work, golf::hashes::run),
    in_dialects("bank", banks::dialects, banks::work, banks::run),
    solver("pairs", pairs::grammars, pairs::work, pairs::run),
    solver("fields", once, |_, step| listed(&[10], step), bitwise::run_fields),
    solver("digit_weights", once, |_, step| listed(&[200], step), sums::digits),
    solver("numerals", numerals::variants, numerals::work, numerals::run),
    solver("parameters", parameters::variants, parameters::work, parameters::run),
    solver("expansion", expansion::variants, |_, step| listed(&[10], step), expansion::run),
    solver("binomials", binomials::variants, binomials::work, binomials::run),
    solver("chains", once, bitwise::work, bitwise::run_chains),
    solver("inner", genes::variables, genes::work, genes::inner),
    solver("over", over::domains, over::work, over::run),
    solver("branches", once, branches::work, branches::run),
    solver("residues", periodic::moduli, periodic::work, periodic::residues),
    solver("fractions", once, polynomial::fractions_work, polynomial::fractions),
    in_dialects("feed", banks::dialects_of_genes, ranked::feed_work, ranked::feed),
    in_dialects("peel", banks::dialects, ranked::peel_work, ranked::peel),
    in_dialects("refine", banks::dialects_of_words, ranked::refine_work, ranked::refine),
    in_dialects("triples", banks::dialects, ranked::triples_work, ranked::triples),
    solver("climb", once, climb::work, climb::run),
    solver("nearest", for_a_task, branches::nearest_work, branches::nearest),
];

fn once(_: &Goal, _: &Repertoire) -> Vec<(usize, Price)> {
    once_if(true)
}

fn once_if(applies: bool) -> Vec<(usize, Price)> {
    Vec::from_iter(applies.then_some((0, 0)))
}

fn for_a_task(goal: &Goal, _: &Repertoire) -> Vec<(usize, Price)> {
    once_if(goal.is_task)
}

fn listed(works: &[u64], step: u32) -> Option<u64> {
    works.get(step as usize).copied()
}

impl Site<'_> {
    /// The entries of a step's bank, if they start at `first` and grow threefold until they have filled the room.
    fn entries(self, first: usize, step: u32) -> Option<u64> {
        (step == 0 || tripled(first, step - 1) < self.room).then(|| tripled(first, step).min(self.room) as u64)
    }
}

fn tripled(first: usize, step: u32) -> usize {
    first.saturating_mul(3_usize.saturating_pow(step))
}

impl Hunt<'_> {
    fn kind(&self) -> Kind {
        Kind::of(self.table, self.target)
    }
}
