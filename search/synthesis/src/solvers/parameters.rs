//! The functions of modular arithmetic and of quadratic irrationals, with every parameter up to some hundreds.
//!
//! A bank tries only the commonest parameters. Here each is tried by itself, and nearly always refuted by three rows.

use forthwith_flow::Expr::Const;
use forthwith_flow::Operator::{Gcd, Kronecker, MultiplicativeOrder, PartialQuotient, PowMod, Prime};
use forthwith_flow::{Expr, primes};

use super::banks::with_simple_tests;
use super::shadow::Shadow;
use super::{Job, Site, listed, once_if};
use crate::enumerate::Leaf;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

/// For each step: the largest discriminant or radicand, and the largest base or exponent.
const REACH: [(i32, i32); 2] = [(100, 12), (1_000, 64)];
/// How far a modulus may be above the largest remainder that was seen.
const MODULI: i32 = 10;

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    once_if(goal.table.natural_variable().is_some() && repertoire.allows(PowMod))
}

pub(super) fn work(_: Site, step: u32) -> Option<u64> {
    listed(&[500, 4_000], step)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    let Some(shadow) = Shadow::on(hunt, &hunt.probes) else { return };
    let table = hunt.table;
    let (most_large, most_small) = REACH[job.step as usize];
    let terms = terms(hunt, most_large, most_small);
    for term in &terms {
        if let Some(casting) = shadow.cast_by(|_, row| table.value(term, row)) {
            hunt.offer(casting.of(term.clone()));
        }
    }
    with_simple_tests(hunt, |hunt, conjunctions| {
        for conjunction in conjunctions {
            for term in &terms {
                conjunction.consider_column(hunt, |row| table.value(term, row), || term.clone());
            }
        }
    });
}

fn terms(hunt: &Hunt, most_large: i32, most_small: i32) -> Vec<Expr> {
    let Leaf { expr: n, values } = &hunt.table.leaves[0];
    let (least, most) = hunt.extremes();
    let is_flag = (least, most) == (0, 1);
    let small = || (2..=most_small).map(Const);
    let mut terms = Vec::new();
    if hunt.is_two_valued() || most - least == 2 {
        terms.extend((2..=most_large).flat_map(|d| [d, -d]).map(|d| Kronecker.of([n.clone(), Const(d)])));
    }
    if is_flag {
        for base in small() {
            // Fermat's test, and whether the base is a primitive root.
            terms.push(PowMod.of([base.clone(), n.clone().plus(-1), n.clone()]));
            terms.push(n.clone() - MultiplicativeOrder.of([n.clone(), base]));
        }
    }
    if is_flag && values.iter().all(|&n| primes::is_prime(n)) {
        // Euler's criterion: it is below 2 where the base is a k-th power modulo the prime.
        for k in small().skip(1) {
            let exponent = n.clone().plus(-1) / Gcd.of([n.clone().plus(-1), k]);
            terms.extend(small().map(|base| PowMod.of([base, exponent.clone(), n.clone()]) / Const(2)));
        }
    }
    if !is_flag && least >= 0 {
        let moduli =
            [n.clone(), Prime.of([n.clone()]), (n.clone() * Const(2)).plus(1), (n.clone() * Const(2)).plus(-1)];
        for (modulus, base) in moduli.iter().flat_map(|modulus| small().map(move |base| (modulus, base))) {
            terms.push(MultiplicativeOrder.of([modulus.clone(), base.clone()]));
            terms.push(PowMod.of([base, n.clone(), modulus.clone()]));
        }
        for modulus in (1..=MODULI).map(|above| Const((most as i32).saturating_add(above))) {
            terms.extend(small().map(|exponent| PowMod.of([n.clone(), exponent, modulus.clone()])));
        }
    }
    // No term of such a continued fraction is above twice the root.
    if !is_flag && least >= 1 {
        for d in (2..=most_large).filter(|&d| 2 * i64::from(d.isqrt()) >= most) {
            terms.extend([0, -1].map(|shift| PartialQuotient.of([n.clone().plus(shift), Const(d)])));
        }
    }
    terms
}
