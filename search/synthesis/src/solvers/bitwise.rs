//! Targets that move bits about: fields that are shifted into place, and chains that mix a word with its own shifts.

use forthwith_flow::{Expr, Operator};
use forthwith_spine::integers::{bit_length, wrapping_inverse};

use super::{Job, Site, listed};
use crate::algebra::{masked, over, plus, times};
use crate::hunt::Hunt;
use crate::prior;

const MOST_FIELDS: usize = 8;
const MOST_DROPPED: u32 = 24;
const MOST_GUESSES: usize = 256;

/// Left for a positive shift; right, with copies of the sign, for a negative one.
fn shifted(value: i32, shift: i32) -> i32 {
    if shift >= 0 { value << shift } else { value >> -shift }
}

/// Spellings of the masked bits of a shifted expression, shortest first. Division truncates, so only the last is
/// right for all values.
fn spellings(expr: &Expr, shift: i32, mask: i32) -> Vec<Expr> {
    let (expr, power) = (|| expr.clone(), 1_i64 << shift.abs());
    if shift >= 0 {
        return vec![
            times(expr(), power),
            times(masked(expr(), mask >> shift), power),
            masked(times(expr(), power), mask),
        ];
    }
    let exact = over(masked(expr(), -power as i32), power);
    let kept = over(masked(expr(), mask << -shift), power);
    vec![over(expr(), power), masked(over(expr(), power), mask), kept, exact.clone(), masked(exact, mask)]
}

pub(super) fn run_fields(hunt: &mut Hunt, _: Job) {
    fields(hunt);
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    listed(&[100, 3_000, 30_000, 100_000], step).map(|work| work * site.goal.table.variables().len() as u64)
}

pub(super) fn run_chains(hunt: &mut Hunt, job: Job) {
    if job.step < 2 {
        chains(hunt, 2 + job.step as usize);
    }
    high_bits(hunt, [14, 19, 22, MOST_DROPPED][job.step as usize]);
}

/// Each bit of the target is a constant, or a copy of one bit of a variable.
fn fields(hunt: &mut Hunt) -> Option<()> {
    let (table, target) = (hunt.table, hunt.target);
    let mut open = target.iter().fold(0, |bits, &t| bits | (t ^ target[0]));
    let fixed = target[0] & !open;
    let sources = table.variables().iter().flat_map(|leaf| (-30..32).map(move |shift| (leaf, shift)));
    let sources: Vec<_> = sources
        .map(|(leaf, shift)| {
            let copied =
                leaf.values.iter().zip(target).fold(-1, |bits, (&value, &t)| bits & !(shifted(value, shift) ^ t));
            (leaf, shift, copied)
        })
        .collect();
    let mut fields = Vec::new();
    while open != 0 {
        let &(leaf, shift, copied) =
            sources.iter().max_by_key(|source| ((source.2 & open).count_ones(), -source.1.abs()))?;
        let mask = Some(copied & open).filter(|&mask| mask != 0 && fields.len() < MOST_FIELDS)?;
        let is_field = |expr: &Expr| (0..table.len()).all(|row| table.value(expr, row) == Some(target[row] & mask));
        fields.push(spellings(&leaf.expr, shift, mask).into_iter().find(is_field)?);
        open &= !mask;
    }
    hunt.offer(plus(fields.into_iter().reduce(|sum, field| sum + field)?, fixed.into()));
    Some(())
}

/// One link of a chain: a value joined with a shift of itself.
#[derive(Clone, Copy)]
struct Link {
    operator: Operator,
    shift: i32,
    /// Whether a right shift brings in zeros, not copies of the sign.
    logical: bool,
}

impl Link {
    fn mask(self) -> i32 {
        if self.logical { (u32::MAX >> -self.shift) as i32 } else { -1 }
    }

    fn value(self, value: i32) -> i32 {
        let other = shifted(value, self.shift) & self.mask();
        if self.operator == Operator::Xor { value ^ other } else { value | other }
    }
}

/// Chains of up to `length` links from one variable.
fn chains(hunt: &mut Hunt, length: usize) {
    let link = |operator: Operator, logical: bool| move |shift: i32| Link { operator, shift, logical };
    let links: Vec<Link> = (-30..32)
        .filter(|&shift| shift != 0)
        .map(link(Operator::Xor, false))
        .chain((-30..0).map(link(Operator::Xor, true)))
        .chain([-1, -2, -4, -8, -16].map(link(Operator::Or, false)))
        .collect();
    let (table, target) = (hunt.table, hunt.target);
    // The row with the most telling target is followed through every chain, and the rest only after it agrees.
    let row = (0..target.len()).max_by_key(|&row| (target[row] ^ target[row] << 1).count_ones()).unwrap_or(0);
    for leaf in table.variables().iter().filter(|_| target[row].unsigned_abs() > 1 << 8) {
        for length in (1..=length).take_while(|_| !hunt.tools.stop.is_set()) {
            extend(&links, &mut Vec::new(), length, leaf.values[row], target[row], &mut |chain| {
                let value = |row: usize| Some(chain.iter().fold(leaf.values[row], |value, link| link.value(value)));
                if hunt.affords(prior::bits(10) * chain.len() as u32) && hunt.holds(value) {
                    hunt.offer(chain.iter().fold(leaf.expr.clone(), |expr, &link| spell(hunt, expr, link)));
                }
            });
        }
    }
}

fn extend(
    links: &[Link],
    chain: &mut Vec<Link>,
    length: usize,
    value: i32,
    goal: i32,
    reached: &mut dyn FnMut(&[Link]),
) {
    let is_last = chain.len() + 1 == length;
    for &link in links.iter().filter(|link| !is_last || link.value(value) == goal) {
        chain.push(link);
        if is_last {
            reached(chain)
        } else {
            extend(links, chain, length, link.value(value), goal, reached)
        }
        chain.pop();
    }
}

fn spell(hunt: &Hunt, expr: Expr, link: Link) -> Expr {
    let is_right = |other: &Expr| {
        let wanted = |row: usize| hunt.table.value(&expr, row).map(|value| shifted(value, link.shift) & link.mask());
        (0..hunt.table.len()).all(|row| hunt.table.value(other, row) == wanted(row))
    };
    let other = spellings(&expr, link.shift, link.mask()).into_iter().find(is_right);
    link.operator.of([expr.clone(), other.unwrap_or(expr)])
}

/// The high bits of a variable times a constant, where at most `most_dropped` low bits are dropped. Each value of
/// those bits on one row with an odd input names one constant.
fn high_bits(hunt: &mut Hunt, most_dropped: u32) {
    let (table, target, (least, most)) = (hunt.table, hunt.target, hunt.extremes());
    let dropped = 32 - bit_length(most - least).min(32);
    let mut guesses = 0;
    let mask = if least < 0 { -1 } else { (u32::MAX >> dropped.min(31)) as i32 };
    for leaf in table.variables().iter().filter(|_| (1..=most_dropped).contains(&dropped)) {
        let Some(&odd) = hunt.probes.iter().find(|&&row| leaf.values[row] % 2 != 0) else { continue };
        let inverse = wrapping_inverse(leaf.values[odd]);
        // Truncation may have rounded a negative product up.
        let span = 1 << dropped;
        for low in if least < 0 { -span } else { 0 }..span {
            let k = (target[odd] << dropped).wrapping_add(low).wrapping_mul(inverse);
            let is_near = |&row: &usize| {
                (target[row].wrapping_sub(k.wrapping_mul(leaf.values[row]) >> dropped) & mask) as u32 <= 1
            };
            if hunt.probes.iter().rev().all(is_near) {
                let spellings = spellings(&times(leaf.expr.clone(), k.into()), -(dropped as i32), mask);
                if spellings.into_iter().any(|expr| hunt.offer(expr)) {
                    return;
                }
                guesses += 1;
            }
            if guesses > MOST_GUESSES {
                return;
            }
        }
    }
}
