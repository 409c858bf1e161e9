//! The rule of evidence: a description is believed when it is shorter than the outputs that it gives.
//!
//! The rule holds for a whole description, on each goal that it passes through, and for each part of one: a part that
//! costs more than the rows that need it is a patch, and the description without it is at best a near miss.

use forthwith_flow::exact::Exact;
use forthwith_flow::{Expr, Operator};
use forthwith_language::Item;
use forthwith_spine::evidence::{BITS_A_BYTE, MOST_SUSPECTS, choice_bits, evidence, evidence_of, is_sequence, too_few};
use forthwith_spine::integers::bit_length;
use forthwith_spine::{Context, Found};

use crate::hunt::Hunt;
use crate::prior::{Price, bits};
use crate::repertoire::{Repertoire, genes_of};
use crate::table::Table;

/// The evidence that must be left over when a description is paid for.
const MARGIN: Price = bits(6);
/// With less left over, the report warns of it. With less than the second, the search looks on for a cheaper one.
const SURE: Price = bits(12);
const AMPLE: Price = bits(20);
/// A description this cheap is offered on any evidence, since there are few cheaper ones. The report warns of it.
const FREE: Price = bits(36);
/// Whoever gives only a handful of items wants a guess.
const HANDFUL: usize = 8;
const FREE_FOR_A_HANDFUL: Price = bits(56);
/// No description is dearer.
pub(crate) const DEAREST: Price = bits(200_000);
/// The most that a part may cost if it matters on only one row, or on only two.
const PATCHES: [Price; 2] = [bits(10), bits(22)];
/// What it takes to list one or two items.
const LISTED_ITEMS: Price = bits(40);
/// The work of looking for a rounding on one item, as [`Exact`] counts it.
const ROUNDING_WORK: u64 = 5_000;
/// Among fewer rows, one or two are no exception.
const LEAST_ROWS_FOR_PATCHES: usize = 12;

/// What it takes to write a target down without a description.
pub(crate) fn of(table: &Table, target: &[i32]) -> Price {
    bits(evidence(target, table.is_sequence()))
}

/// The same, where nothing is asked of the rows that come after.
pub(crate) fn of_any_order(target: &[i32]) -> Price {
    bits(evidence(target, false))
}

/// The dearest description that so much evidence pays for.
pub(crate) fn pays_for(evidence: Price) -> Price {
    evidence.saturating_sub(MARGIN)
}

/// The dearest answer to a goal that a reduction poses on its way back. A plain one needs no evidence of its own.
pub(crate) fn for_a_second_goal(target: &[i32]) -> Price {
    of_any_order(target).max(PATCHES[1])
}

/// The dearest description of a whole task that is of interest, whatever the evidence of the goal that gives it.
pub(crate) fn free(items: &[Item], repertoire: &Repertoire) -> Price {
    match repertoire.large.evidence() {
        _ if repertoire.is_whole_domain => DEAREST,
        0 => unasked(items.len()),
        large => (large + bits(evidence_of(items).0)).min(DEAREST),
    }
}

/// The dearest description of a task with so many items that needs no evidence.
pub(crate) fn unasked(items: usize) -> Price {
    if items <= HANDFUL { FREE_FOR_A_HANDFUL } else { FREE }
}

/// Whether a description of a task is believed, given the least that was left over on any goal.
pub(crate) fn is_believed(price: Price, spare: i32, items: usize) -> bool {
    spare >= MARGIN as i32 || price <= unasked(items)
}

/// Where a short program fails only an item or two, a description that is dearer than that program with those items
/// listed is a patch, however it hides them.
pub(crate) fn most_beside_a_near_miss(Context { problem, options, findings }: &Context) -> Price {
    let items = &problem.items;
    let may_be_wrong = !options.whole_domain && options.exceptions.is_empty() && options.large_terms.is_empty();
    let is_near = |best: &&Found| {
        let failures = items.len() - best.passed as usize;
        (1..=MOST_SUSPECTS).contains(&failures) && !too_few(items, best.listing.length())
    };
    let near = findings.top.first().filter(is_near).filter(|_| may_be_wrong && items.len() >= LEAST_ROWS_FOR_PATCHES);
    near.map_or(DEAREST, |near| bits((near.listing.length() * BITS_A_BYTE) as u32) + LISTED_ITEMS)
}

/// The most evidence that a description of a sequence can have to spare. A quotient by a large constant can follow any
/// smooth sequence for a while, and is borne out only by the repeats of its roundings.
pub(crate) fn most_spare(expr: &Expr, items: &[Item]) -> i32 {
    let is_sequence = is_sequence(items.iter().map(|item| &item.inputs[..]));
    let rounds = |item: &Item| {
        let mut exact = Exact::new(ROUNDING_WORK);
        exact.value(expr, &[item.inputs[0].into()]);
        exact.has_rounded()
    };
    let is_unproven = is_sequence && has_long_period(expr, items.len()) && items.iter().any(rounds);
    if is_unproven { SURE as i32 - 1 } else { i32::MAX }
}

/// Whether plain arithmetic is divided by a constant that is large beside so many terms, also inside a routine.
fn has_long_period(expr: &Expr, terms: usize) -> bool {
    if let Some((Operator::Div, [dividend, Expr::Const(divisor)])) = expr.applied()
        && 3 * divisor.unsigned_abs() as usize > 2 * terms
        && genes_of(dividend).is_empty()
    {
        return true;
    }
    let inside = if let Expr::Call(routine, _) = expr { routine.exprs() } else { Vec::new() };
    expr.operands().iter().chain(inside).any(|part| has_long_period(part, terms))
}

pub(crate) fn is_doubtful(spare: i32) -> bool {
    spare < SURE as i32
}

pub(crate) fn is_ample(spare: i32) -> bool {
    spare >= AMPLE as i32
}

/// An expression that meets a hunt's target, less a patch; and the number of rows that need the patch.
pub(crate) fn without_a_patch(hunt: &Hunt, expr: &Expr, price: Price) -> Option<(usize, Expr)> {
    if hunt.tools.repertoire.is_whole_domain {
        return None;
    }
    let constants = [Expr::Const(0), Expr::Const(1)];
    let parts = expr.subterms().into_iter().filter(|part| hunt.table.leaves.iter().all(|leaf| leaf.expr != **part));
    let cuts = parts.flat_map(|part| part.operands().iter().chain(&constants).map(move |stub| (part, stub)));
    let patches = cuts.filter_map(|(part, stub)| {
        let simpler = expr.replace(part, stub);
        Some((patched_rows(hunt, &simpler, price.saturating_sub(hunt.price(&simpler)))?, simpler))
    });
    patches.min_by_key(|patch| patch.0)
}

/// The number of rows that an expression misses, if it is cheaper to list them with their errors than to pay `price`
/// for a part that puts them right.
fn patched_rows(hunt: &Hunt, simpler: &Expr, price: Price) -> Option<usize> {
    let rows = hunt.table.len();
    let arms = arms(simpler);
    let worth = |wrong: usize, error_bits: u32| match PATCHES.get(wrong - 1) {
        _ if rows < LEAST_ROWS_FOR_PATCHES => Price::MAX,
        Some(&patch) => patch,
        None => PATCHES[1].max(bits(choice_bits(rows, wrong.min(rows / 2)) + error_bits) * 4 / 5),
    };
    let mut wrong = 0;
    let mut error_bits = 0;
    for &row in &hunt.probes {
        let value = hunt.table.value(simpler, row);
        let wanted = hunt.target[row];
        if value != Some(wanted) {
            wrong += 1;
            // A row that only takes the wrong branch needs no new value.
            if !arms.iter().any(|arm| hunt.table.value(arm, row) == Some(wanted)) {
                error_bits += value.map_or(32, |value| bit_length(i64::from(value) - i64::from(wanted)));
            }
            (worth(wrong, error_bits) < price).then_some(())?;
        }
    }
    (price > 0).then_some(wrong)
}

/// What the outermost branches choose among.
fn arms(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Select(operands) => [arms(&operands[1]), arms(&operands[2])].concat(),
        _ => vec![expr],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::with_tools;

    #[test]
    fn a_special_case_is_refused_and_what_it_patches_is_kept_as_near() {
        let xs = Vec::from_iter(0..20);
        let target: Vec<i32> = xs.iter().map(|&x| if x == 7 { 9 } else { x * x }).collect();
        let table = Table::new(&[xs], 20);
        let square = Operator::Square.of([Expr::Var(0)]);
        let is_seven = Operator::Eq.of([Expr::Var(0), Expr::Const(7)]);
        with_tools(|tools| {
            let mut hunt = Hunt::new(&table, &target, bits(200), tools);
            assert!(hunt.offer(Expr::select(is_seven, Expr::Const(9), square.clone())));
            assert!(!hunt.has_found());
            assert_eq!(hunt.near, [square]);
        });
    }

    #[test]
    fn a_long_rounding_is_unproven_inside_a_routine_too() {
        use forthwith_flow::{Flow, Routine};
        let items = forthwith_spine::testing::items_of(0..20, |n| n);
        let inside = |divisor: i32| {
            let quotient = Operator::Square.of([Expr::Var(0)]) / Expr::Const(divisor);
            most_spare(&Routine::Flow(Flow::of(1, vec![quotient])).of([Expr::Var(0)]), &items)
        };
        assert!(is_doubtful(inside(90)) && !is_doubtful(inside(4)));
    }

    #[test]
    fn a_dear_description_needs_outputs_that_are_hard_to_guess() {
        let table = Table::new(&[Vec::from_iter(0..100)], 100);
        let pays = |f: fn(i32) -> i32| pays_for(of(&table, &Vec::from_iter((0..100).map(f)))) >= bits(50);
        assert!(!pays(|x| i32::from([11, 37, 90].contains(&x))));
        assert!(!pays(|x| x / 40));
        assert!(pays(|x| x * x % 7 % 2));
    }
}
