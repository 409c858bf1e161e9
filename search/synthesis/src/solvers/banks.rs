//! The solver that builds a bank in one dialect, and makes each kind of pass over its entries.

use forthwith_flow::Expr;

use super::conjunction::Conjunction;
use super::{Job, Site, fit, genes, meet, polynomial, predicate, sums, tripled};
use crate::enumerate::Bank;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

const FIRST_ENTRIES: usize = 100;
/// The nanoseconds of one entry, with all of its passes.
const ENTRY: u64 = 2_000;
/// The dialect and the size of the bank whose tests join those of other solvers, and the pairs of tests that are tried.
const SIMPLE_TESTS: (&str, usize) = ("numbers", 24);
const PAIRS_OF_TESTS: usize = 20_000;

pub(super) fn dialects(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    repertoire.dialects_for(goal.kind)
}

pub(super) fn dialects_of_genes(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    dialects(goal, repertoire).into_iter().filter(|&(dialect, _)| repertoire.grammar(dialect).is_for_genes).collect()
}

pub(super) fn dialects_of_words(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    dialects(goal, repertoire).into_iter().filter(|&(dialect, _)| !repertoire.grammar(dialect).is_for_genes).collect()
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    Some(site.entries(FIRST_ENTRIES, step)? * ENTRY / 1000)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    with_bank(hunt, job.variant, tripled(FIRST_ENTRIES, job.step), |hunt, bank| {
        passes(hunt, bank);
        hunt.with("outer", |hunt| genes::outer(hunt, bank));
    });
}

/// Builds a bank of the hunt's leaves. Its dialect shares the credit for what is found with it.
pub(super) fn with_bank(hunt: &mut Hunt, dialect: usize, entries: usize, work: impl FnOnce(&mut Hunt, &Bank)) {
    let repertoire = hunt.tools.repertoire;
    let bank = Bank::build(&hunt.table.leaves, repertoire.grammar(dialect), entries, hunt.tools);
    hunt.crediting(std::slice::from_ref(&repertoire.dialects[dialect].name), |hunt| work(hunt, &bank));
}

/// If the target is a flag: offers conjunctions of a solver's own tests and of the simplest of a bank, such as primality.
pub(super) fn with_simple_tests(hunt: &mut Hunt, consider: impl FnOnce(&Hunt, &mut [Conjunction<Expr>])) {
    let mut conjunctions = Conjunction::both(hunt);
    if conjunctions.is_empty() {
        return;
    }
    consider(hunt, &mut conjunctions);
    let repertoire = hunt.tools.repertoire;
    let (name, entries) = SIMPLE_TESTS;
    let dialect = repertoire.dialect_named(name);
    let bank = Bank::build(&hunt.table.leaves, repertoire.grammar(dialect), entries, hunt.tools);
    for mut conjunction in conjunctions {
        predicate::lend(&mut conjunction, hunt, &bank);
        conjunction.offer(hunt, PAIRS_OF_TESTS, Expr::clone);
    }
}

/// The passes that look at each entry once.
pub(super) fn quick_passes(hunt: &mut Hunt, bank: &Bank) {
    hunt.with("meet", |hunt| meet::invert(hunt, bank));
    hunt.with("fit", |hunt| fit::fit(hunt, bank));
}

fn passes(hunt: &mut Hunt, bank: &Bank) {
    quick_passes(hunt, bank);
    hunt.with("predicate", |hunt| predicate::predicate(hunt, bank));
    hunt.with("cover", |hunt| meet::cover(hunt, bank));
    hunt.with("scan", |hunt| meet::scan(hunt, bank));
    hunt.with("sums", |hunt| sums::sums(hunt, bank, None));
}

/// Polynomials and one bank: what another solver does with a target or with leaves of its own making.
pub(super) fn plain(hunt: &mut Hunt, dialect: usize, entries: usize) {
    if let [first, rest @ ..] = hunt.target
        && rest.iter().all(|value| value == first)
    {
        hunt.offer(Expr::Const(*first));
        return;
    }
    hunt.with("polynomial", |hunt| polynomial::polynomials(hunt, polynomial::FEW_MONOMIALS));
    with_bank(hunt, dialect, entries, passes);
}
