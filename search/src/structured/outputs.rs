//! Several outputs: they are solved one at a time, and the terms of each are leaves for the next.

use forthwith_forth::Word;

use super::algebra::{cost, subterms};
use super::finder::Finder;
use super::methods::network::networks;
use super::scope::Scope;
use super::table::Table;
use crate::Stop;
use crate::flow::Expr;

/// More leaves than this crowd the banks.
const MOST_LEAVES: usize = 16;
/// The outputs that are each tried as the first.
const MOST_STARTS: usize = 4;

/// An expression for each output that has one.
pub(super) type Known = Vec<Option<Expr>>;

#[derive(Default)]
pub(super) struct Outputs {
    /// Ways to give every output, cheapest first.
    pub complete: Vec<Vec<Expr>>,
    /// Otherwise, those that were solved.
    pub known: Known,
}

pub(super) fn solve(finder: &Finder, targets: &[Vec<i32>], stop: &Stop) -> Outputs {
    let mut complete = networks(finder.table.variables(), targets, finder.network_width(), stop);
    if !complete.is_empty() {
        return Outputs { complete, known: Known::new() };
    }
    let drafts: Known = targets.iter().map(|target| finder.find(target, stop)).collect();
    let mut known = drafts.clone();
    for start in (0..targets.len()).filter(|&start| drafts[start].is_some()).take(MOST_STARTS) {
        known = vec![None; targets.len()];
        known[start] = drafts[start].clone();
        extend(finder, targets, &mut known, drafts.clone(), stop);
        let Some(all) = whole(&known) else { break };
        complete.push(all);
    }
    complete.sort_by_cached_key(|all| all.iter().cloned().reduce(|a, b| a + b).map(|joint| cost(&joint, &[])));
    complete.dedup();
    Outputs { complete: if targets.is_empty() { vec![Vec::new()] } else { complete }, known }
}

pub(super) fn whole(known: &Known) -> Option<Vec<Expr>> {
    known.iter().cloned().collect()
}

/// Solves what outputs it can, the cheapest first. `drafts` are expressions for them that may share nothing.
pub(super) fn extend(finder: &Finder, targets: &[Vec<i32>], known: &mut Known, mut drafts: Known, stop: &Stop) {
    loop {
        let open: Vec<usize> = (0..targets.len()).filter(|&output| known[output].is_none()).collect();
        let table = with_terms(&finder.table, known.iter().flatten());
        // Only an output that has no draft is worth the finder's whole effort.
        let scope = if open.iter().all(|&output| drafts[output].is_some()) { Scope::QUICK } else { finder.scope };
        let sharing = (!open.is_empty()).then(|| Finder::over(table, &finder.grammars, scope, stop));
        let Some(sharing) = sharing.flatten() else { break };
        let price = |expr: &Expr| cost(expr, &sharing.table.leaves);
        for &output in &open {
            let found = sharing.find(&targets[output], stop);
            drafts[output] = found.into_iter().chain(drafts[output].take()).min_by_key(price);
        }
        let cheapest = open.into_iter().filter_map(|output| Some((price(drafts[output].as_ref()?), output))).min();
        let Some((_, output)) = cheapest else { break };
        known[output] = drafts[output].take();
    }
    // An early output may be a term of the later ones.
    for (output, target) in targets.iter().enumerate() {
        let own = known[output].take();
        let leaves = with_terms(&finder.table, known.iter().flatten()).leaves;
        known[output] = leaves.into_iter().find(|leaf| leaf.values == *target).map(|leaf| leaf.expr).or(own);
    }
}

/// The table with the terms of these expressions as leaves. One word gives a quotient and its remainder, so either
/// brings the other.
pub(super) fn with_terms<'a>(table: &Table, exprs: impl Iterator<Item = &'a Expr>) -> Table {
    let mut table = table.clone();
    for term in exprs.flat_map(|expr| subterms(expr).into_iter().rev()) {
        if table.leaves.len() < table.variables().len() + MOST_LEAVES {
            table.add_leaf(term);
            if let Expr::Binary(word @ (Word::Div | Word::Rem), a, b) = term {
                table.add_leaf(&Expr::Binary(
                    if *word == Word::Div { Word::Rem } else { Word::Div },
                    a.clone(),
                    b.clone(),
                ));
            }
        }
    }
    table
}
