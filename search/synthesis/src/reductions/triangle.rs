//! A sequence as a triangle that is read by rows, or a square array that is read by antidiagonals.

use forthwith_flow::{Expr, Routine};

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
pub(super) fn even(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    readings(goal, true)
}

fn readings(goal: &Goal, wants_even: bool) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal) else { return Vec::new() };
    let rows: Vec<&[i32]> = (0..).map_while(|row| run.get(row * (row + 1) / 2..)?.get(..=row)).collect();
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
