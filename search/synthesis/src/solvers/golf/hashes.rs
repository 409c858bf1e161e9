//! Hashes that happen to give the outputs: a chain of up to three links on an input, and then a tail.
//!
//! A link such as `CONST 37 *` takes three bytes and offers some 2,000 choices, so each can pay for 11 bits of the
//! outputs. Chains of one and two links are all tried, and those of three are drawn at random.

use forthwith_flow::{Expr, Operator};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::tails::{Tail, constant_with_remainders, likeliest};
use crate::enumerate::Leaf;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;
use crate::solvers::{Job, Site};

/// More rows than this hold too many bits to be met by chance.
const MOST_ROWS: usize = 40;
/// The steps among which the chains of two links are shared.
const STEPS_FOR_PAIRS: usize = 64;
/// In each later step, so many chains of two links are given every third one.
const DRAWS: usize = 24;
const STEP_WORK: u64 = 6_000;
/// What the tails take in the cache, roughly.
const TAILS_BYTES: u64 = 32_000;

/// One more operator on a value.
pub(super) struct Link {
    operator: Operator,
    /// The other operand, if it takes two.
    other: Option<Leaf>,
    /// Whether that comes first.
    is_swapped: bool,
    pub bytes: usize,
}

impl Link {
    /// Those with no other operand or a constant one, on so many rows, shortest first.
    pub fn all(rows: usize, repertoire: &Repertoire) -> Vec<Link> {
        use Operator::*;
        let unary = [(Inc, 1), (Dec, 1), (Neg, 1), (Not, 1), (Square, 2)];
        let mut links =
            Vec::from_iter(unary.map(|(operator, bytes)| Link { operator, other: None, is_swapped: false, bytes }));
        let mut constants = repertoire.vocabulary.constants.clone();
        constants.sort_by_key(|constant| (constant.unsigned_abs(), *constant < 0));
        for constant in constants.into_iter().map(i32::from) {
            let leaf = Leaf { expr: Expr::Const(constant), values: vec![constant; rows] };
            let with_constant = [(Mul, false), (Add, false), (Xor, false), (Or, false), (And, false)];
            let dividing = [(Rem, false), (Div, false), (Rem, true), (Div, true), (Sub, true)];
            // The sign of a divisor adds nothing that other links cannot.
            let is_idle = |&(_, is_swapped): &(Operator, bool)| !is_swapped && constant < 2;
            let uses = with_constant.into_iter().chain(dividing.into_iter().filter(|way| !is_idle(way)));
            links.extend(uses.map(|(operator, is_swapped)| Link::with(operator, &leaf, is_swapped, 3)));
        }
        links.retain(|link| repertoire.allows(link.operator));
        links.sort_by_key(|link| link.bytes);
        links
    }

    fn with(operator: Operator, other: &Leaf, is_swapped: bool, bytes: usize) -> Link {
        Link { operator, other: Some(other.clone()), is_swapped, bytes: bytes + usize::from(is_swapped) }
    }

    /// Says whether every row has a value.
    pub fn apply(&self, values: &[i32], results: &mut [i32]) -> bool {
        match &self.other {
            None => self.operator.apply(&[values], results),
            Some(other) if self.is_swapped => self.operator.apply(&[&other.values, values], results),
            Some(other) => self.operator.apply(&[values, &other.values], results),
        }
    }

    pub fn wrap(&self, inner: Expr) -> Expr {
        let mut operands = vec![inner];
        operands.extend(self.other.iter().map(|other| other.expr.clone()));
        if self.is_swapped {
            operands.reverse();
        }
        self.operator.of(operands)
    }
}

#[derive(Clone)]
struct Chain {
    expr: Expr,
    values: Vec<i32>,
    bytes: usize,
}

impl Chain {
    fn longer(&self, link: &Link) -> Option<Chain> {
        let mut values = self.values.clone();
        let has_values = link.apply(&self.values, &mut values);
        has_values.then(|| Chain { expr: link.wrap(self.expr.clone()), values, bytes: self.bytes + link.bytes })
    }

    /// Whether rows with different outputs still have different values.
    fn tells_apart(&self, target: &[i32]) -> bool {
        let differs = |row: usize, other: usize| self.values[row] != self.values[other] || target[row] == target[other];
        (0..target.len()).all(|row| (0..row).all(|other| differs(row, other)))
    }
}

pub(in crate::solvers) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    if goal.target.len() <= MOST_ROWS { super::variants(goal, repertoire) } else { Vec::new() }
}

pub(in crate::solvers) fn work(_: Site, _: u32) -> Option<u64> {
    Some(STEP_WORK)
}

pub(in crate::solvers) fn run(hunt: &mut Hunt, job: Job) {
    use Operator::*;
    let tools = hunt.tools;
    let build = || Some(likeliest(hunt.target, tools.repertoire));
    let Some(tails) =
        tools.cache.get_or_build((tools.repertoire.identity, hunt.target), TAILS_BYTES, tools.memory, build)
    else {
        return;
    };
    let variables = hunt.table.variables();
    let mut links = Link::all(hunt.target.len(), tools.repertoire);
    for operator in [Add, Sub, Mul, Xor, Or, And, Rem, Div].into_iter().filter(|&op| tools.repertoire.allows(op)) {
        links.extend(variables.iter().map(|variable| Link::with(operator, variable, false, 2)));
    }
    let mut seeker = Seeker { links: &links, tails: &tails, most_bytes: tools.most_bytes, finds: Vec::new() };

    let seeds = variables.iter().map(|leaf| Chain { expr: leaf.expr.clone(), values: leaf.values.clone(), bytes: 0 });
    let seeds: Vec<Chain> = seeds.collect();
    let mut seen = FxHashSet::default();
    let mut is_useful =
        |chain: &Chain| (variables.len() > 1 || chain.tells_apart(hunt.target)) && seen.insert(chain.values.clone());
    let singles = seeds.iter().flat_map(|seed| links.iter().filter_map(|link| seed.longer(link)));
    let singles: Vec<Chain> = singles.filter(|chain| is_useful(chain)).collect();
    match job.step as usize {
        0 => {
            for seed in &seeds {
                seeker.close(&seed.values, 0, hunt.target, true, || seed.expr.clone());
                seeker.extend(seed, hunt.target, true);
            }
        }
        step @ ..=STEPS_FOR_PAIRS => {
            let share = singles.iter().skip(step - 1).step_by(STEPS_FOR_PAIRS);
            share.for_each(|chain| seeker.extend(chain, hunt.target, true));
        }
        _ if singles.is_empty() => {}
        step => {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(step as u64);
            let mut pick = |count: usize| random.random_range(0..count as u32) as usize;
            let pairs = (0..4 * DRAWS).filter_map(|_| singles[pick(singles.len())].longer(&links[pick(links.len())]));
            pairs.filter(is_useful).take(DRAWS).for_each(|chain| seeker.extend(&chain, hunt.target, false));
        }
    }
    // Each find is shorter than those before it.
    seeker.finds.into_iter().rev().take(3).for_each(|expr| _ = hunt.offer_whole(expr));
}

struct Seeker<'a> {
    links: &'a [Link],
    tails: &'a [Tail],
    /// A longer program is of no interest.
    most_bytes: usize,
    finds: Vec<Expr>,
}

impl Seeker<'_> {
    /// Tries a chain with each further link.
    fn extend(&mut self, chain: &Chain, target: &[i32], as_divisor: bool) {
        let mut values = chain.values.clone();
        for link in self.links {
            let bytes = chain.bytes + link.bytes;
            if bytes < self.most_bytes && link.apply(&chain.values, &mut values) {
                self.close(&values, bytes, target, as_divisor, || link.wrap(chain.expr.clone()));
            }
        }
    }

    /// Tries each tail on a chain's values, and with `as_divisor` a constant modulo them.
    fn close(&mut self, values: &[i32], bytes: usize, target: &[i32], as_divisor: bool, chain: impl Fn() -> Expr) {
        for tail in self.tails {
            if bytes + tail.bytes <= self.most_bytes && tail.gives(values, target) {
                self.most_bytes = (bytes + tail.bytes).saturating_sub(1);
                self.finds.push(tail.wrap(chain()));
            }
        }
        if as_divisor && let Some(constant) = constant_with_remainders(values, target) {
            // Each seven bits of a constant take about three bytes.
            let bytes = bytes + 4 + 3 * (constant.max(1).ilog2() as usize / 7);
            if bytes <= self.most_bytes {
                self.most_bytes = bytes - 1;
                self.finds.push(Expr::Const(constant) % chain());
            }
        }
    }
}
