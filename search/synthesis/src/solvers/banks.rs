//! The solver that builds a bank in one dialect, and makes each kind of pass over its entries.

use super::{Job, Site, fit, genes, meet, polynomial, predicate, sums, tripled};
use crate::enumerate::Bank;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

const FIRST_ENTRIES: usize = 100;
/// The nanoseconds of one entry, with all of its passes.
const ENTRY: u64 = 2_000;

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
        hunt.offer(forthwith_flow::Expr::Const(*first));
        return;
    }
    hunt.with("polynomial", |hunt| polynomial::polynomials(hunt, polynomial::FEW_MONOMIALS));
    with_bank(hunt, dialect, entries, passes);
}
