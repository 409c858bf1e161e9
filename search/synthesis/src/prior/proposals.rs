//! Proposing genes: the parts of one operand that shorten the most families of solutions.

use std::cmp::Reverse;

use forthwith_flow::{Expr, Operator, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::genes::{MOST_GENES, MinedGene, prefix_form};
use super::learn::{Family, every_part, price_of, weight};
use super::{Price, Prior, bits};

const MOST_PROPOSED: usize = 12;
const LEAST_FAMILIES: usize = 6;
/// So many members of a family are looked at, and their terms of up to so many symbols.
const MEMBERS: usize = 16;
const LARGEST_TERM: usize = 14;
const LARGEST_BODY: usize = 7;
/// What a gene must save in a bank, against its body.
const LEAST_SAVING: Price = bits(1);
const CHEAPEST: Price = bits(3);

/// Adds the best new genes to a prior, in each dialect that has their operators and where they save something.
pub(super) fn propose(prior: &mut Prior, families: &[Family]) {
    let mut supports = FxHashMap::<Expr, usize>::default();
    for family in families {
        let terms = family.members.iter().take(MEMBERS).flat_map(|member| every_part(member.expr));
        let bodies: FxHashSet<Expr> = terms.flat_map(bodies).collect();
        bodies.into_iter().for_each(|body| *supports.entry(body).or_default() += 1);
    }
    let mut common: Vec<_> = supports.into_iter().filter(|&(_, support)| support >= LEAST_FAMILIES).collect();
    let price = prior.pricer();
    let call = CHEAPEST + price(&Expr::Var(0));
    let saving = |body: &Expr, support: usize| price(body).saturating_sub(call) as usize * support;
    common.sort_by_cached_key(|(body, support)| (Reverse(saving(body, *support)), prefix_form(body)));

    let gene_uses = families.iter().flat_map(|family| &family.operators).filter(|operator| operator.is_gene()).count();
    let most = (prior.genes.len() + MOST_PROPOSED).min(MOST_GENES);
    for (body, support) in common {
        let gene = MinedGene::new(body);
        let is_new =
            !prior.symbols.has_row(&gene.name) && prior.genes.iter().all(|old| !is_alike(&old.body, &gene.body));
        if prior.genes.len() < most && is_new {
            add(prior, gene, support as f64 / gene_uses.max(support) as f64);
        }
    }
}

fn is_alike(a: &Expr, b: &Expr) -> bool {
    (1..40).all(|x| a.value(&[x], &mut 0) == b.value(&[x], &mut 0))
}

/// `share` is the gene's of all uses of genes.
fn add(prior: &mut Prior, gene: MinedGene, share: f64) {
    let priced = |dialect: &str| {
        let column = prior.symbols.column(dialect);
        let operators: Vec<_> = column.operators().collect();
        let own = |part: &Expr| match part {
            Expr::Apply(operator, _) => operators.iter().find(|known| known.0 == *operator).map(|known| known.1),
            Expr::Const(_) => Some(CHEAPEST),
            _ => column.price("variable"),
        };
        let spelt = every_part(&gene.body).into_iter().map(own).sum::<Option<Price>>()? - column.price("variable")?;
        let mass: f64 = operators.iter().filter(|known| known.0.is_gene()).map(|known| weight(known.1)).sum();
        let price = price_of(share * mass).max(CHEAPEST);
        (price + LEAST_SAVING <= spelt).then(|| (dialect.to_string(), price))
    };
    let prices: Vec<_> = prior.dialects().filter_map(priced).collect();
    prices.iter().for_each(|(dialect, price)| prior.symbols.set(&gene.name, dialect, *price));
    prior.genes.extend((!prices.is_empty()).then_some(gene));
}

/// The term as a function of each of its parts that holds all of its variables. Solvers find linear maps and offsets
/// anyway, so a body needs two other operators, of which one is a gene, and may not end in a linear map.
fn bodies(term: &Expr) -> Vec<Expr> {
    const HOLE: Expr = Expr::Var(Var::MAX);
    let parts = if term.applied().is_some() && !is_linear(term) { every_part(term) } else { Vec::new() };
    let is_body = |body: &Expr| {
        let parts = every_part(body);
        let operators: Vec<_> = parts.iter().filter_map(|part| Some(part.applied()?.0)).collect();
        let leaves = parts.iter().filter(|part| matches!(part, Expr::Const(_)) || ***part == HOLE).count();
        let others = parts.iter().filter(|part| part.applied().is_some() && !is_linear(part)).count();
        let is_plain = operators.len() + leaves == parts.len() && parts.contains(&&HOLE);
        is_plain && parts.len() <= LARGEST_BODY && others >= 2 && operators.iter().any(|own| own.is_gene())
    };
    let holes = parts.iter().skip(1).filter(|part| parts.len() <= LARGEST_TERM && !matches!(part, Expr::Const(_)));
    let bodies = holes.map(|hole| term.replace(hole, &HOLE)).filter(is_body);
    bodies.map(|body| body.substitute(&|_| Expr::Var(0))).collect()
}

fn is_linear(term: &Expr) -> bool {
    use Operator::{Add, Dec, Div, Inc, Mul, Neg, Sub};
    matches!(
        term.applied(),
        Some(
            (Inc | Dec | Neg, _)
                | (Add | Sub | Mul | Div, [_, Expr::Const(_)])
                | (Add | Sub | Mul, [Expr::Const(_), _])
        )
    )
}
