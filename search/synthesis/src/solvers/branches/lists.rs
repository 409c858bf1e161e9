//! Decision lists, by a beam search over pieces and conditions.

use forthwith_flow::Expr;

use super::conditions::Conditions;
use super::pieces::{Piece, Pieces};
use super::tidy;
use crate::hunt::Hunt;
use crate::prior::{Price, bits};
use crate::table::Rows;

const MOST_STEPS: usize = 6;
/// What a branch costs beyond its condition and its piece.
const BRANCH_PRICE: Price = bits(4);
/// Tidying often saves a branch and a constant for each step.
const TIDYING_SAVES: Price = bits(8);
/// A step that costs no more than this need not pay for itself: a guard against zero, say.
pub(super) const CHEAP_STEP: Price = bits(16);
pub(super) const LEAST_ROWS_A_STEP: u32 = 3;
/// The pieces that are tried for each step.
const PIECES_A_STEP: usize = 16;

/// The start of a decision list: each step sends the rows that meet its condition to its piece.
#[derive(Clone)]
struct List {
    steps: Vec<Step>,
    rest: Rows,
    price: Price,
    /// In sixteenths: the cost, and a guess at that of the rest.
    outlook: u32,
}

#[derive(Clone, Copy)]
struct Step {
    condition: usize,
    /// Whether the step is taken where the condition holds, or where it does not.
    holds: bool,
    piece: usize,
}

/// A step, what it costs, and what it makes of a list.
#[derive(Clone, Copy)]
struct Extension {
    step: Step,
    rest: Rows,
    price: Price,
    outlook: u32,
}

/// A beam search. Returns the rows that were left by the most hopeful lists.
pub(super) fn search(hunt: &mut Hunt, pieces: &Pieces, conditions: &Conditions, width: usize) -> Vec<Rows> {
    let all = Rows::such_that(hunt.target.len(), |_| true);
    let mut beam = vec![List { steps: Vec::new(), rest: all, price: 0, outlook: 0 }];
    let mut unfinished = Vec::new();
    for _ in 0..MOST_STEPS {
        let mut longer: Vec<List> = beam.iter().flat_map(|list| extend(hunt, list, pieces, conditions)).collect();
        longer.sort_by_key(|list| (list.outlook, list.rest));
        longer.dedup_by_key(|list| list.rest);
        longer.truncate(width + 1);
        for list in &longer {
            let last =
                pieces.list.iter().filter(|piece| list.rest.is_within(piece.rows)).min_by_key(|piece| piece.price);
            match last.filter(|last| {
                hunt.affords((list.price + last.price).saturating_sub(TIDYING_SAVES * list.steps.len() as Price))
            }) {
                Some(last) => _ = hunt.offer(tidy::tidy(hunt, spell(list, last, pieces, conditions))),
                None => unfinished.push(list.clone()),
            }
        }
        beam = longer;
    }
    unfinished.sort_by_key(|list| list.outlook);
    if let Some(list) = unfinished.iter().find(|list| list.steps.len() <= 2)
        && let Some(last) = pieces.list.iter().max_by_key(|piece| pieces.worth(piece, list.rest))
    {
        hunt.near.push(spell(list, last, pieces, conditions));
    }
    unfinished.into_iter().map(|list| list.rest).collect()
}

/// The two best further steps to each hopeful piece.
fn extend(hunt: &Hunt, list: &List, pieces: &Pieces, conditions: &Conditions) -> Vec<List> {
    let hopeful = pieces.hopeful(list.rest, PIECES_A_STEP);
    let hopeful: Vec<(usize, &Piece)> = hopeful.into_iter().map(|number| (number, &pieces.list[number])).collect();
    let mut best = vec![[None::<Extension>; 2]; hopeful.len()];
    let spent = list.price.saturating_sub(TIDYING_SAVES * list.steps.len() as Price);
    let affordable = conditions.list.iter().take_while(|condition| hunt.affords(spent + condition.price));
    for (number, condition) in affordable.enumerate() {
        let sides = [list.rest & condition.rows, list.rest - condition.rows];
        if sides[0].is_empty() || sides[1].is_empty() {
            continue;
        }
        for (holds, taken, rest) in [(true, sides[0], sides[1]), (false, sides[1], sides[0])] {
            for (&(piece, own), best) in
                hopeful.iter().zip(&mut best).filter(|(piece, _)| taken.is_within(piece.1.rows))
            {
                let price = condition.price + own.price + BRANCH_PRICE;
                let last =
                    hopeful.iter().filter(|last| rest.is_within(last.1.rows)).map(|last| 16 * last.1.price).min();
                let pays = taken.len() >= LEAST_ROWS_A_STEP && 2 * pieces.row_worth * taken.len() >= 16 * price;
                if !(pays || price <= CHEAP_STEP || last.is_some()) {
                    continue;
                }
                let outlook =
                    16 * (list.price + price) + last.unwrap_or(16 * CHEAP_STEP + pieces.row_worth * rest.len());
                if best[1].is_none_or(|worse| outlook < worse.outlook) && best[0].is_none_or(|first| first.rest != rest)
                {
                    best[1] = Some(Extension { step: Step { condition: number, holds, piece }, rest, price, outlook });
                    best.sort_by_key(|step| step.map_or(u32::MAX, |step| step.outlook));
                }
            }
        }
    }
    let longer = |Extension { step, rest, price, outlook }| List {
        steps: [&list.steps[..], &[step]].concat(),
        rest,
        price: list.price + price,
        outlook,
    };
    best.into_iter().flatten().flatten().map(longer).collect()
}

fn spell(list: &List, last: &Piece, pieces: &Pieces, conditions: &Conditions) -> Expr {
    list.steps.iter().rev().fold(last.expr.clone(), |rest, step| {
        let (piece, (condition, holds)) = (pieces.list[step.piece].expr.clone(), conditions.spell(step.condition));
        if step.holds == holds { Expr::select(condition, piece, rest) } else { Expr::select(condition, rest, piece) }
    })
}
