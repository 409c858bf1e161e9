//! A sequence as a triangle that is read by rows, or a square array that is read by antidiagonals.

use forthwith_flow::{Expr, Operator, Routine};

use super::{N, Reduced, first_run, rows_of};
use crate::goal::Goal;
use crate::prior::{Price, bits};
use crate::repertoire::Repertoire;

/// A triangle shows by this many rows.
const LEAST_ROWS: usize = 5;

/// A triangle that the terms give no sign of.
pub(super) fn any(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    readings(goal, false)
}

/// A triangle whose rows are symmetric, or which has an edge that changes by one step throughout.
pub(super) fn even(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let irregular = irregular(goal).into_iter().filter(|_| repertoire.allows(Operator::Isqrt));
    readings(goal, true).into_iter().chain(irregular).collect()
}

/// The whole rows, if each starts at this place.
fn rows(run: &[i32], start: impl Fn(usize) -> usize) -> Vec<&[i32]> {
    (0..).map_while(|row| run.get(start(row)..start(row + 1))).collect()
}

fn readings(goal: &Goal, wants_even: bool) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal) else { return Vec::new() };
    let rows = rows(&run, |row| row * (row + 1) / 2);
    if rows.len() < LEAST_ROWS || is_even(&rows, &run) != wants_even {
        return Vec::new();
    }
    let row = || Expr::Var(0);
    let column = || Expr::Var(1);
    let coordinates: [([Expr; 2], Price); 4] = [
        ([row(), column()], 0),
        ([row().plus(1), column().plus(1)], 1),
        ([row() - column(), column()], bits(2)),
        ([(row() - column()).plus(1), column().plus(1)], bits(2)),
    ];
    let reading = |(coordinates, doubt): ([Expr; 2], Price)| {
        let places = (0..).flat_map(|row| (0..=row).map(move |column| [row, column]));
        let at = |place: [i32; 2]| coordinates.each_ref().map(|expr| expr.value(&place, &mut 0).unwrap_or(0));
        let (table, target) = rows_of(places.map(at).zip(run.iter().copied()));
        let wrap = move |entry: Expr| {
            Routine::Triangle(entry.substitute(&|var| coordinates[usize::from(var)].clone())).of([N.plus(-first)])
        };
        Reduced::new(table, target, wrap).doubted(doubt)
    };
    coordinates.map(reading).into()
}

/// Even triangles whose rows grow by two entries each, or by one at every other row.
fn irregular(goal: &Goal) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal) else { return Vec::new() };
    let place = || N.plus(-first);
    let square = |expr: Expr| Operator::Square.of([expr]);
    let root = Operator::Isqrt.of([place()]);
    let double_root = Operator::Isqrt.of([(place() * Expr::Const(4)).plus(1)]);
    // The row and the column of each term, and the place at which each row starts.
    let wide = ([root.clone(), place() - square(root)], rows(&run, |row| row * row));
    let narrow_column = place() - square(double_root.clone()) / Expr::Const(4);
    let narrow = ([double_root.plus(-1), narrow_column], rows(&run, |row| (row + 1).pow(2) / 4));
    let reading = |(coordinates, rows): ([Expr; 2], Vec<&[i32]>)| {
        (rows.len() >= LEAST_ROWS && is_even(&rows, &run)).then_some(())?;
        let at = |n: i32| coordinates.each_ref().map(|expr| expr.value(&[n], &mut 0).unwrap_or(0));
        let (table, target) = rows_of((first..).map(at).zip(run.iter().copied()));
        let wrap = move |entry: Expr| entry.substitute(&|var| coordinates[usize::from(var)].clone());
        Some(Reduced::new(table, target, wrap).doubted(bits(1)))
    };
    [wide, narrow].into_iter().filter_map(reading).collect()
}

fn is_even(rows: &[&[i32]], run: &[i32]) -> bool {
    let has_one_step = |edge: Vec<i32>| {
        let step = edge[2].wrapping_sub(edge[1]);
        // Where most terms are alike, a level edge is chance.
        let is_common = step == 0 && 3 * run.iter().filter(|&&term| term == edge[1]).count() > 2 * run.len();
        edge[1..].windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == step) && !is_common
    };
    rows.iter().all(|row| row.iter().eq(row.iter().rev()))
        || has_one_step(rows.iter().map(|row| row[0]).collect())
        || has_one_step(rows.iter().map(|row| row[row.len() - 1]).collect())
}
