//! Branches: cover the rows with a few pieces, then find the conditions that tell them apart.

mod conditions;
mod pieces;
mod tidy;

use conditions::Conditions;
use pieces::Piece;
pub(super) use pieces::Pieces;

use super::bank::Bank;
use super::grammar::Cost;
use super::hunt::Hunt;
use super::table::Rows;
use crate::flow::Expr;

const MOST_STEPS: usize = 6;
/// What a branch costs beyond its condition and its piece.
const BRANCH_COST: Cost = 2;
/// A step that costs no more than this need not pay for itself: a guard against zero, say.
const CHEAP_STEP: Cost = 8;
const LEAST_ROWS_A_STEP: u32 = 3;
/// The pieces that are tried for each step.
const PIECES_A_STEP: usize = 16;

/// How hard to look for a piece that covers given rows.
#[derive(Clone, Copy)]
pub(super) enum Depth {
    Quick,
    Fair,
    Deep,
}

/// Finds an expression that equals a column on some of its rows.
type Solve<'a> = dyn Fn(&[usize], &[i32], Depth) -> Option<Expr> + 'a;

/// How hard to look.
pub(super) struct Reach<'a> {
    pub banks: &'a [Bank],
    /// The entries of each bank that may be pieces or conditions.
    pub entries: usize,
    /// The lists that are kept at each length, and the sets of rows that are searched for a piece of their own.
    pub width: usize,
    pub solve: &'a Solve<'a>,
}

/// The start of a decision list: each step sends the rows that meet its condition to its piece.
#[derive(Clone)]
struct List {
    steps: Vec<Step>,
    rest: Rows,
    cost: Cost,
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
    cost: Cost,
    outlook: u32,
}

/// Offers decision lists.
pub(super) fn branches(hunt: &mut Hunt, reach: &Reach) {
    let rows = hunt.target.len();
    if rows > Rows::MOST {
        return;
    }
    let mut pieces = Pieces::of(hunt, reach.banks, reach.entries);
    pieces.add_lines(hunt, reach.banks, reach.entries / 64);
    let conditions = Conditions::of(hunt, reach.banks, reach.entries);
    let unfinished = search(hunt, &pieces, &conditions, reach.width);
    let (least, most) = hunt.extremes();
    if hunt.is_two_valued() || reach.width < 2 {
        return;
    }
    let (all, before) = (Rows::such_that(rows, |_| true), pieces.list.len());
    let sides = conditions.list.iter().take(reach.width).flat_map(|condition| [condition.rows, all - condition.rows]);
    // A formula that is held within bounds shows only on the rows between them.
    let is_bound =
        |t: i32| [least, most].contains(&t.into()) && hunt.target.iter().filter(|&&other| other == t).count() > 2;
    let within = Some(Rows::such_that(rows, |row| !is_bound(hunt.target[row]))).filter(|&within| within != all);
    let deep = within.into_iter().chain(unfinished.first().copied()).map(|side| (side, Depth::Deep));
    let fair = unfinished.iter().skip(1).take(reach.width / 2).copied().chain(sides).map(|side| (side, Depth::Fair));
    for (side, depth) in deep.chain(fair).collect::<Vec<_>>() {
        let is_open = side.len() > LEAST_ROWS_A_STEP
            && pieces.list.iter().all(|piece| piece.cost > CHEAP_STEP || !side.is_within(piece.rows));
        if let Some(expr) = is_open.then(|| (reach.solve)(&side.to_vec(), hunt.target, depth)).flatten() {
            pieces.add(hunt, expr);
        }
    }
    for leaf in hunt.table.variables() {
        pieces.add_runs(hunt, &leaf.values, reach.width, &|rows| (reach.solve)(rows, hunt.target, Depth::Quick));
    }
    if pieces.list.len() > before {
        search(hunt, &pieces, &conditions, reach.width);
    }
    choose_between_two(hunt, &pieces, reach);
}

/// Where two pieces cover every row, the choice between them is a target of its own.
fn choose_between_two(hunt: &mut Hunt, pieces: &Pieces, reach: &Reach) -> Option<()> {
    let rows = hunt.target.len();
    let all = Rows::such_that(rows, |_| true);
    let pairs = pieces.list.iter().enumerate().flat_map(|(at, a)| pieces.list[..at].iter().map(move |b| (a, b)));
    let (a, b) = pairs.filter(|(a, b)| a.rows | b.rows == all).min_by_key(|(a, b)| a.cost + b.cost)?;
    let choice: Vec<i32> = (0..rows).map(|row| a.rows.contains(row).into()).collect();
    let condition = (reach.solve)(&(a.rows ^ b.rows).to_vec(), &choice, Depth::Deep)?;
    hunt.offer(tidy::tidy(hunt, Expr::select(condition, a.expr.clone(), b.expr.clone())));
    Some(())
}

/// A beam search. Returns the rows that were left by the most hopeful lists.
fn search(hunt: &mut Hunt, pieces: &Pieces, conditions: &Conditions, width: usize) -> Vec<Rows> {
    let all = Rows::such_that(hunt.target.len(), |_| true);
    let mut beam = vec![List { steps: Vec::new(), rest: all, cost: 0, outlook: 0 }];
    let mut unfinished = Vec::new();
    for _ in 0..MOST_STEPS {
        let mut longer: Vec<List> = beam.iter().flat_map(|list| extend(hunt, list, pieces, conditions)).collect();
        longer.sort_by_key(|list| (list.outlook, list.rest));
        longer.dedup_by_key(|list| list.rest);
        longer.truncate(width + 1);
        for list in &longer {
            let last =
                pieces.list.iter().filter(|piece| list.rest.is_within(piece.rows)).min_by_key(|piece| piece.cost);
            // Tidying often saves a branch and a constant for each step.
            match last.filter(|last| hunt.affords((list.cost + last.cost).saturating_sub(4 * list.steps.len() as Cost)))
            {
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
    let spent = list.cost.saturating_sub(4 * list.steps.len() as Cost);
    let affordable = conditions.list.iter().take_while(|condition| hunt.affords(spent + condition.cost));
    for (number, condition) in affordable.enumerate() {
        let sides = [list.rest & condition.rows, list.rest - condition.rows];
        if sides[0].is_empty() || sides[1].is_empty() {
            continue;
        }
        for (holds, taken, rest) in [(true, sides[0], sides[1]), (false, sides[1], sides[0])] {
            for (&(piece, own), best) in
                hopeful.iter().zip(&mut best).filter(|(piece, _)| taken.is_within(piece.1.rows))
            {
                let cost = condition.cost + own.cost + BRANCH_COST;
                let last = hopeful.iter().filter(|last| rest.is_within(last.1.rows)).map(|last| 16 * last.1.cost).min();
                let pays = taken.len() >= LEAST_ROWS_A_STEP && 2 * pieces.row_worth * taken.len() >= 16 * cost;
                if !(pays || cost <= CHEAP_STEP || last.is_some()) {
                    continue;
                }
                let outlook = 16 * (list.cost + cost) + last.unwrap_or(16 * CHEAP_STEP + pieces.row_worth * rest.len());
                if best[1].is_none_or(|worse| outlook < worse.outlook) && best[0].is_none_or(|first| first.rest != rest)
                {
                    best[1] = Some(Extension { step: Step { condition: number, holds, piece }, rest, cost, outlook });
                    best.sort_by_key(|step| step.map_or(u32::MAX, |step| step.outlook));
                }
            }
        }
    }
    let longer = |Extension { step, rest, cost, outlook }| List {
        steps: [&list.steps[..], &[step]].concat(),
        rest,
        cost: list.cost + cost,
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
