//! One gene around an argument that is tried without being kept: an entry of a bank, or a small polynomial.

use forthwith_flow::{Expr, Law, Operator};

use super::shadow::Shadow;
use super::{Job, Site, tripled};
use crate::algebra::polynomial;
use crate::enumerate::Bank;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::{Price, bits};
use crate::repertoire::{Gene, Repertoire};

/// One entry in so many is tried as the argument of each gene.
const ENTRIES_AN_ARGUMENT: usize = 8;
const FIRST_TRIES: usize = 6_000;
const LAST_STEP: u32 = 7;
const MOST_VARIABLES: usize = 2;
const MOST_DEGREE: u32 = 3;
/// To factor a larger number takes too long for so many tries.
const MOST_FACTORED: i32 = 1 << 24;

/// Each gene on the first entries of a bank.
pub(super) fn outer(hunt: &mut Hunt, bank: &Bank) {
    let Some(shadow) = Shadow::on(hunt, &hunt.probes) else { return };
    let repertoire = hunt.tools.repertoire;
    let arguments = (0..bank.len()).filter(|&entry| !bank.is_constant(entry));
    for entry in arguments.take(bank.len() / ENTRIES_AN_ARGUMENT) {
        let values = bank.values(entry);
        let is_large = bank.is_large(entry);
        for gene in repertoire.genes(1).iter().filter(|gene| !(is_large && gene.operator.obeys(Law::Factors))) {
            if hunt.affords(bank.description(entry) + gene.price)
                && let Some(casting) = shadow.cast_by(|_, row| gene.value(&[values[row]]))
            {
                hunt.offer(casting.of(gene.of(vec![bank.expr(entry)])));
            }
        }
    }
    // The dearer the one operand, the fewer of the other.
    let pairs = bank.len() / ENTRIES_AN_ARGUMENT;
    for gene in repertoire.genes(2) {
        for a in 0..pairs {
            for b in (0..pairs / (a + 1)).filter(|&b| b <= a || !gene.operator.obeys(Law::Commutes)) {
                let [left, right] = [a, b].map(|entry| bank.values(entry));
                if hunt.affords(bank.description(a) + bank.description(b) + gene.price)
                    && let Some(casting) = shadow.cast_by(|_, row| gene.value(&[left[row], right[row]]))
                {
                    hunt.offer(casting.of(gene.of(vec![bank.expr(a), bank.expr(b)])));
                }
            }
        }
    }
}

pub(super) fn variables(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let count = goal.table.variables().len();
    let applies = count <= MOST_VARIABLES && !repertoire.genes(1).is_empty();
    (0..count).filter(|_| applies).map(|variable| (variable, bits(count as u32 - 1))).collect()
}

pub(super) fn work(_: Site, step: u32) -> Option<u64> {
    (step <= LAST_STEP).then(|| tripled(FIRST_TRIES, step) as u64 / 25)
}

/// Each gene on each polynomial of one variable, up to the largest coefficients that a step pays for.
pub(super) fn inner(hunt: &mut Hunt, job: Job) {
    let Some(shadow) = Shadow::on(hunt, &hunt.probes) else { return };
    let all = hunt.tools.repertoire.genes(1);
    let flags: Vec<Gene> = all.iter().copied().filter(|gene| gene.operator.obeys(Law::Flag)).collect();
    let tries = tripled(FIRST_TRIES, job.step) / MOST_DEGREE as usize;
    let shares = if hunt.is_two_valued() { vec![(&flags[..], tries), (all, tries / 3)] } else { vec![(all, tries)] };
    for (genes, tries) in shares.into_iter().filter(|share| !share.0.is_empty()) {
        for degree in 1..=MOST_DEGREE {
            let count = |height: usize| height * (2 * height + 1).pow(degree) * genes.len();
            let height = (1..).take_while(|&height| count(height) <= tries).last().unwrap_or(0);
            polynomials(hunt, &shadow, genes, job.variant, degree, height as i32);
        }
    }
}

fn polynomials(hunt: &mut Hunt, shadow: &Shadow, genes: &[Gene], variable: usize, degree: u32, height: i32) {
    let leaves = &hunt.table.leaves;
    let xs = &leaves[variable].values;
    let span = 2 * height + 1;
    for number in 0..height * span.pow(degree) {
        // The highest coefficient is positive, and comes first.
        let digit = |place: u32| number / span.pow(place);
        let mut coefficients = [digit(degree) + 1; MOST_DEGREE as usize + 1];
        (0..degree).for_each(|place| coefficients[(degree - place) as usize] = digit(place) % span - height);
        let coefficients = &coefficients[..=degree as usize];
        let argument = |row: usize| {
            let horner = |sum: i32, &coefficient: &i32| sum.checked_mul(xs[row])?.checked_add(coefficient);
            coefficients.iter().try_fold(0, horner).filter(|&argument| argument < MOST_FACTORED)
        };
        for gene in genes {
            if let Some(casting) = shadow.cast_by(|_, row| gene.value(&[argument(row)?])) {
                let terms = coefficients.iter().rev().zip(0..).map(|(&c, power)| (c.into(), vec![variable; power]));
                hunt.offer(casting.of(gene.of(vec![polynomial(terms.collect(), 0, leaves)])));
            }
        }
        if hunt.tools.stop.is_set() {
            return;
        }
    }
}

impl Gene {
    #[inline]
    pub fn value(self, operands: &[i32]) -> Option<i32> {
        match self.parameter {
            Some(parameter) => self.operator.value(&[operands[0], parameter]),
            None => self.operator.value(operands),
        }
    }

    pub fn of(self, mut operands: Vec<Expr>) -> Expr {
        operands.extend(self.parameter.map(Expr::Const));
        Operator::of(self.operator, operands)
    }
}
