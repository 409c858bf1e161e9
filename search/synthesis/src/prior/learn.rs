//! Learning a prior from solutions, and from the work that it took to find them.
//!
//! | What | Follows |
//! |---|---|
//! | A gene's price in a column | How often the solutions that were found with that column use it |
//! | A part's price | Its share of the solutions, against its share of the work |
//! | Mined genes | The parts of one operand that shorten many solutions: see `proposals` |
//!
//! The words keep their prices. Solvers wrap words around all that they find, so their counts say little of what a
//! bank needs, and following them loses tasks.
//!
//! Only sums, products, quotients and square roots are taken, which every machine rounds alike.

use forthwith_flow::{Expr, Operator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::proposals::propose;
use super::{DESCRIPTION, Price, Prices, Prior, bits};
use crate::goal::Kind;
use crate::reductions::REDUCTIONS;

/// No price moves further from the first prior. Mining sees only what is found quickly, so what it has no use for may
/// still serve a longer search, and rises less.
const MOST_FALL: Price = bits(2);
const MOST_RISE: Price = 3;
/// The first prior counts as so many uses of each operator, and as so many solutions of each part.
const USES_ASSUMED: f64 = 4.0;
const SOLUTIONS_ASSUMED: f64 = 4.0;
/// The column of what is summed, and the part whose solutions teach it.
const OF_SUMS: (&str, Option<&str>) = ("fold", Some("over"));

/// A solution.
#[derive(Clone, Copy)]
pub struct Example<'a> {
    pub expr: &'a Expr,
    /// The names of the parts that found it, between spaces.
    pub parts: &'a str,
}

/// The work and the solutions of each part on each kind of goal. These are sums, so they can be a tally's.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Usage(pub Vec<u64>);

impl Usage {
    /// `row` is the part's in the prior.
    pub(crate) fn add(&mut self, row: usize, kind: Kind, work: u64, solutions: u64) {
        let at = Usage::place(row, kind);
        self.0.resize(self.0.len().max(at + 2), 0);
        self.0[at] += work;
        self.0[at + 1] += solutions;
    }

    pub fn merge(&mut self, other: &[u64]) {
        self.0.resize(self.0.len().max(other.len()), 0);
        self.0.iter_mut().zip(other).for_each(|(sum, &more)| *sum = sum.saturating_add(more));
    }

    fn place(row: usize, kind: Kind) -> usize {
        2 * (row * Kind::ALL.len() + kind as usize)
    }

    fn get(&self, row: usize, kind: Kind) -> [f64; 2] {
        [0, 1].map(|at| self.0.get(Usage::place(row, kind) + at).map_or(0.0, |&count| count as f64))
    }
}

/// The probability that a price stands for.
pub(super) fn weight(price: Price) -> f64 {
    (0..price).fold(1.0, |weight, _| weight * std::f64::consts::FRAC_1_SQRT_2)
}

/// The nearest price.
pub(super) fn price_of(probability: f64) -> Price {
    let halfway = std::f64::consts::FRAC_1_SQRT_2.sqrt();
    (0..bits(64)).find(|&price| weight(price) * halfway <= probability).unwrap_or(bits(64))
}

fn near(first: Price, price: Price, least: Price) -> Price {
    price.clamp(first.saturating_sub(MOST_FALL).max(least.min(first)), (first + MOST_RISE).min(bits(64)))
}

/// An expression, and all that are inside it and its routines.
pub(super) fn every_part(expr: &Expr) -> Vec<&Expr> {
    let mut parts = vec![expr];
    for at in 0.. {
        let Some(&part) = parts.get(at) else { break };
        parts.extend(part.operands());
        if let Expr::Call(routine, _) = part {
            parts.extend(routine.exprs());
        }
    }
    parts
}

/// Solutions that have the same operators, which most often differ only in their constants.
pub(super) struct Family<'a> {
    pub operators: Vec<Operator>,
    pub members: Vec<Example<'a>>,
}

/// In the order of their first members.
fn families<'a>(examples: &[Example<'a>]) -> Vec<Family<'a>> {
    let mut places = FxHashMap::default();
    let mut families: Vec<Family> = Vec::new();
    for &example in examples {
        let applied = every_part(example.expr).into_iter().filter_map(|part| Some(part.applied()?.0));
        let mut operators: Vec<Operator> = applied.collect();
        operators.sort_unstable();
        operators.dedup();
        let place = *places.entry(operators.clone()).or_insert(families.len());
        families.extend((place == families.len()).then(|| Family { operators, members: Vec::new() }));
        families[place].members.push(example);
    }
    families
}

/// How often each operator is used by the solutions that a part has found, or by all. A thousand of one family say
/// little more than thirty.
fn uses(families: &[Family], part: Option<&str>) -> Vec<f64> {
    let mut uses = vec![0.0; Operator::ALL.len()];
    for family in families {
        let counts = |member: &&Example| part.is_none_or(|part| member.parts.split(' ').any(|own| own == part));
        let members = family.members.iter().filter(counts).count() as f64;
        family.operators.iter().for_each(|&operator| uses[operator as usize] += members.sqrt());
    }
    uses
}

impl Prior {
    /// What this prior becomes with all solutions so far. `latest` is what it had become before, and `usage` what
    /// the search has done under that.
    pub fn learn(&self, latest: &Prior, examples: &[Example], usage: &Usage) -> Prior {
        let families = families(examples);
        let mut learnt = Prior { parts: latest.parts.clone(), ..self.clone() };
        let dialects = self.dialects().map(|dialect| (dialect, Some(dialect)));
        for (column, part) in dialects.chain([OF_SUMS, (DESCRIPTION, None)]) {
            learnt.count_genes(column, &uses(&families, part));
        }
        for kind in Kind::ALL {
            [false, true].into_iter().for_each(|reductions| learnt.weigh_parts(self, kind, reductions, usage));
        }
        propose(&mut learnt, &families);
        learnt
    }

    /// The price of a description.
    pub fn pricer(&self) -> impl Fn(&Expr) -> Price + use<> {
        let prices = Prices::of(&self.symbols).expect("a prior is checked when it is read");
        move |expr| prices.expr(expr, [])
    }

    pub(super) fn dialects(&self) -> impl Iterator<Item = &str> {
        self.symbols.column_names().filter(|name| self.parts.has_row(name))
    }

    /// Shares the probability that a column's genes have together by their uses.
    fn count_genes(&mut self, column: &str, uses: &[f64]) {
        let listed = self.symbols.column(column).prices();
        let listed = listed.filter_map(|(name, price)| Some((Operator::from_name(name)?, price)));
        let group: Vec<_> = listed.filter(|(operator, _)| operator.is_gene()).collect();
        let mass: f64 = group.iter().map(|&(_, price)| weight(price)).sum();
        let assumed = USES_ASSUMED * group.len() as f64;
        let all = assumed + group.iter().map(|&(operator, _)| uses[operator as usize]).sum::<f64>();
        for (operator, first) in group {
            let share = (uses[operator as usize] + assumed * weight(first) / mass) / all;
            self.symbols.set(operator.name(), column, near(first, price_of(share * mass), bits(1)));
        }
    }

    /// Moves work toward the reductions, or the other parts, that solve more than their share of it would. A part
    /// that costs nothing has no more to gain, and takes the easy goals, so it sets no standard for the others.
    fn weigh_parts(&mut self, first: &Prior, kind: Kind, reductions: bool, usage: &Usage) {
        let names: FxHashSet<&str> = REDUCTIONS.iter().map(|reduction| reduction.name).collect();
        let priced = first.parts.row_names().enumerate().filter(|(_, name)| names.contains(name) == reductions);
        let priced = priced.filter_map(|(row, name)| {
            let own = first.parts.column(kind.name()).price(name).filter(|&price| price > 0)?;
            Some((name, own, usage.get(row, kind)))
        });
        let group: Vec<_> = priced.collect();
        let [all_work, all_solutions] = [0, 1].map(|at| group.iter().map(|part| part.2[at]).sum::<f64>());
        for (name, own, [work, solutions]) in group.into_iter().filter(|_| all_work > 0.0) {
            let expected = all_solutions * work / all_work;
            // Half of the step: more work brings a part less than its proportion of solutions.
            let gain = ((solutions + SOLUTIONS_ASSUMED) / (expected + SOLUTIONS_ASSUMED)).sqrt();
            let latest = self.parts.column(kind.name()).price(name).unwrap_or(own);
            self.parts.set(name, kind.name(), near(own, price_of(weight(latest) * gain), 0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn price(prior: &Prior, column: &str, row: &str) -> Price {
        prior.symbols.column(column).price(row).unwrap()
    }

    #[test]
    fn with_nothing_to_learn_from_a_prior_stays_as_it_is() {
        let first = Prior::shipped();
        assert_eq!(first.learn(first, &[], &Usage::default()), **first);
    }

    #[test]
    fn what_solutions_use_gets_cheaper_and_a_part_that_they_share_becomes_a_gene() {
        let first = Prior::shipped();
        let shared = Operator::Radical.of([Operator::Dec.of([Operator::Prime.of([Expr::Var(0)])])]);
        let outer = Operator::ALL.iter().filter(|operator| operator.arity() == 2);
        let exprs: Vec<Expr> = outer.map(|operator| operator.of([shared.clone(), Expr::Var(0)])).collect();
        let examples: Vec<_> = exprs.iter().map(|expr| Example { expr, parts: "bank numbers" }).collect();
        let learnt = first.learn(first, &examples, &Usage::default());
        assert!(price(&learnt, "numbers", "radical") < price(first, "numbers", "radical"));
        assert!(price(&learnt, "numbers", "totient") > price(first, "numbers", "totient"));
        assert_eq!(price(&learnt, "digits", "popcount"), price(first, "digits", "popcount"));
        let text = learnt.to_string();
        assert!(text.contains("define radical_dec_prime = radical(dec(prime(x)))  # radical(prime(x)"), "{text}");
        assert_eq!(text.parse::<Prior>().unwrap(), learnt);
    }

    #[test]
    fn work_moves_to_the_part_that_solves_more_with_it() {
        let first = Prior::shipped();
        let row = |name: &str| first.parts.row_names().position(|row| row == name).unwrap();
        let mut usage = Usage::default();
        usage.add(row("over"), Kind::Sequence, 1_000, 90);
        usage.add(row("peel"), Kind::Sequence, 9_000, 10);
        let learnt = first.learn(first, &[], &usage);
        let change = |kind: &str, name: &str| {
            learnt.parts.column(kind).price(name).cmp(&first.parts.column(kind).price(name)) as i8
        };
        assert_eq!([change("sequence", "over"), change("sequence", "peel")], [-1, 1]);
        assert_eq!([change("sequence", "feed"), change("flags", "over")], [0, 0]);
    }
}
