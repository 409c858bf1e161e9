//! A table without memory: its entries as a sum of cases, or as the digits of constants.

use super::{Local, Test};
use crate::Expr::Const;
use crate::Operator::Eq;
use crate::{Expr, Flow, Routine};

/// Both forms are right for every entry. The one that looks shorter comes first.
pub(super) fn flows(entries: &[i32]) -> Vec<Flow> {
    let mut flows: Vec<Flow> = [cases(entries), packed(entries)].into_iter().flatten().collect();
    flows.sort_by_key(Flow::size);
    flows
}

/// The most common entry, and a correction for each other one.
fn cases(entries: &[i32]) -> Option<Flow> {
    let index = Expr::Var(0);
    if let [first, second] = *entries {
        return Some(Flow::of(1, vec![(index * Const(second.wrapping_sub(first))).plus(first)]));
    }
    let occurrences = |entry: i32| entries.iter().filter(|&&other| other == entry).count();
    let common = entries.iter().copied().max_by_key(|&entry| (occurrences(entry), !entry.unsigned_abs()))?;
    let correction =
        |(place, &entry): (i32, &i32)| Eq.of([index.clone(), Const(place)]) * Const(entry.wrapping_sub(common));
    let corrections = (0..).zip(entries).filter(|(_, entry)| **entry != common).map(correction);
    Some(Flow::of(1, vec![corrections.fold(Const(common), |sum, term| sum + term)]))
}

/// The entries, less the least, as digits. A shorter table holds the constants when one is not enough.
fn packed(entries: &[i32]) -> Option<Flow> {
    let least = *entries.iter().min()?;
    let base = entries.iter().max()?.checked_sub(least)?.checked_add(1)?;
    let per_constant = i32::MAX.checked_ilog(base).filter(|&digits| digits > 1)? as i32;
    let pack = |chunk: &[i32]| chunk.iter().rev().fold(0, |higher, entry| higher * base + (entry - least));
    let constants: Vec<i32> = entries.chunks(per_constant as usize).map(pack).collect();

    let [place, digits] = [Local(0), Local(1)];
    let mut body = match constants[..] {
        [only] => vec![digits.set(Const(only))],
        _ => vec![
            digits.set(Routine::Table(constants).of([place.get() / Const(per_constant)])),
            place.set(place.get() % Const(per_constant)),
        ],
    };
    body.push(Test::Differs.down_to(
        place.get(),
        Const(0),
        vec![digits.set(digits.get() / Const(base)), place.add(-1)],
    ));
    Some(Flow { inputs: 1, body, outputs: vec![(digits.get() % Const(base)).plus(least)] })
}
