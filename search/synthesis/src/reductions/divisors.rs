//! Reductions that undo a sum over divisors, or a sum or product over prime powers.

use std::collections::BTreeMap;

use forthwith_flow::{Domain, Expr, Fold, Operator, Routine, primes};

use super::{N, Reduced, Terms, bound_after, rows_of, terms};
use crate::goal::Goal;
use crate::prior::bits;
use crate::repertoire::Repertoire;

const MOST_SUMMED: i32 = 256;
const MOST_FACTORED: i32 = 1 << 20;
/// So many values must follow from the parts that others gave.
const LEAST_CONFIRMED: usize = 6;

/// What each divisor must add to a sum over the divisors, plain or weighted by a function of the cofactor. This undoes
/// a Dirichlet convolution; without weights it is the inversion of Möbius.
pub(super) fn divisor_parts(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let Some(terms) = terms(goal).filter(|terms| terms.contains_key(&1)) else { return Vec::new() };
    if terms.range(..1).any(|(_, &term)| term != 0) {
        return Vec::new();
    }
    let weighted_by = |weight: Option<Operator>| {
        let mut parts = Terms::new();
        for (&n, &term) in terms.range(1..=MOST_SUMMED) {
            let share = |d: i32| parts.get(&d)?.checked_mul(weight.map_or(Some(1), |gene| gene.value(&[n / d]))?);
            let mut divisors = primes::divisors(n).into_iter().filter(|&divisor| divisor < n);
            if let Some(part) = divisors.try_fold(term, |rest, divisor| rest.checked_sub(share(divisor)?)) {
                parts.insert(n, part);
            }
        }
        let (table, target) = rows_of(parts.into_iter().map(|(n, part)| ([n], part)));
        let wrap = move |part: Expr| {
            let part = bound_after(1, &part);
            let body = weight.map_or(part.clone(), |gene| gene.of([N / Expr::Var(1)]) * part);
            Routine::Fold(Fold { inputs: 1, join: Operator::Add, domain: Domain::Divisors(N), body }).of([N])
        };
        Reduced::new(table, target, wrap).doubted(if weight.is_some() { bits(2) } else { 0 })
    };
    let genes = [Operator::Moebius, Operator::Totient].into_iter().filter(|&gene| repertoire.allows(gene));
    [None].into_iter().chain(genes.map(Some)).map(weighted_by).collect()
}

/// A multiplicative or an additive function is known by its values on the prime powers.
pub(super) fn prime_powers(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let Some(terms) = terms(goal) else { return Vec::new() };
    let joined_by = |join: Operator| {
        let (mut table, target) = rows_of(parts(&terms, join)?);
        if repertoire.allows(Operator::Pow) {
            table.add_leaf(&Operator::Pow.of(Expr::vars(2)));
        }
        let before_one = terms.get(&0).copied();
        let ways = move |part: Expr| {
            let fold = Fold { inputs: 1, join, domain: Domain::PrimePowers(N), body: bound_after(1, &part) };
            let whole = Routine::Fold(fold).of([N]);
            let with_zero = before_one.map(|term| Expr::select(N, whole.clone(), Expr::Const(term)));
            [whole].into_iter().chain(with_zero).collect()
        };
        Some(Reduced::with_ways(table, target, ways))
    };
    [Operator::Mul, Operator::Add].into_iter().filter_map(joined_by).collect()
}

/// What each prime and exponent must contribute, if the terms are their parts, joined.
fn parts(terms: &Terms, join: Operator) -> Option<BTreeMap<[i32; 2], i32>> {
    let powers = |n: i32| primes::powers(n).map(<[i32; 2]>::from).collect::<Vec<_>>();
    let mut open: Vec<_> = terms.range(1..=MOST_FACTORED).map(|(&n, &term)| (powers(n), term)).collect();
    let mut parts = BTreeMap::new();
    let mut confirmed = 0;
    loop {
        let known = parts.len();
        for (powers, term) in std::mem::take(&mut open) {
            let mut given = powers.iter().filter_map(|power| parts.get(power));
            let rest = given.try_fold((join == Operator::Mul).into(), |rest, &part| join.value(&[rest, part]))?;
            let unknown: Vec<[i32; 2]> = powers.iter().copied().filter(|power| !parts.contains_key(power)).collect();
            match (join, &unknown[..]) {
                (_, []) => confirmed += (rest == term).then_some(1)?,
                (Operator::Mul, _) if rest == 0 => (term == 0).then_some(())?,
                (Operator::Mul, &[power]) => {
                    parts.insert(power, term.checked_div(rest).filter(|part| part * rest == term)?);
                }
                (_, &[power]) => _ = parts.insert(power, term.wrapping_sub(rest)),
                _ => open.push((powers, term)),
            }
        }
        if parts.len() == known {
            return (confirmed >= LEAST_CONFIRMED).then_some(parts);
        }
    }
}
