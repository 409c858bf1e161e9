use forthwith_language::{Item, Listing};
use forthwith_spine::Options;

use crate::testing::{items_of, listing, solve};

#[test]
fn a_short_answer_is_shown_to_be_shortest_for_constants_that_include_its_own() {
    let report = solve(items_of((0..40).map(|x| x * x), |x| (x ^ 93) + 1), Options::default());
    assert_eq!((report.length, report.shortest), (4, true));
    let is_used = |constant: &i8| report.program.contains(&format!("CONST {constant} "));
    assert!(report.constants.iter().any(is_used) && report.constants.len() < 25, "{}", report.program);
}

#[test]
fn the_empty_program_can_be_the_answer() {
    let report = solve(items_of(0..20, |x| x), Options::default());
    assert_eq!((report.program.as_str(), report.shortest), (": F ;", true));
}

#[test]
fn a_long_answer_is_not_called_shortest() {
    let report = solve(items_of(-20..20, |x| (4321 * x + 8765) * x - 31_415), Options::default());
    assert_eq!((report.status.as_str(), report.shortest), ("solved", false));
    assert!((5..report.length).contains(&report.searched_below));
}

#[test]
fn no_answer_is_longer_than_asked() {
    let options = Options::default().changed(|options| options.max_len = Some(3));
    let report = solve(items_of(-20..20, |x| x * x * 7), options);
    assert_eq!((report.status.as_str(), report.searched_below), ("unsolved", 4));
}

#[test]
fn few_items_bring_a_rival() {
    let report = solve(items_of([0, 2], |x| x * x), Options::default());
    let rival = report.rival.unwrap();
    assert!(report.too_few_items && rival.outputs != rival.rival_outputs);
}

#[test]
fn a_large_task_is_searched_again_with_the_items_that_refute_a_solution() {
    // Only one item in the middle tells this function from halving, and its output is not rare.
    let report = solve(items_of(0..3000, |x| x / 2 + i32::from(x == 100)), Options::default());
    assert_eq!((report.passed, report.items), (3000, 3000));
}

#[test]
fn a_given_program_is_shortened() {
    let start = Some(listing("DUP DUP + + DUP DUP + + ++ ++ --"));
    let report = solve(items_of(-20..20, |x| 9 * x + 1), Options::default().changed(|options| options.start = start));
    assert_eq!((report.program.as_str(), report.shortest), (": F CONST 9 * ++ ;", true));
}

#[test]
fn a_shorter_program_that_fits_by_chance_does_not_replace_a_sure_answer() {
    // With no second input below 10, the loop `CONST 10 /% -ROT IF -5 *` fits too.
    let item = |x: i32, y: i32| Item { inputs: vec![x, y], outputs: vec![x % 10 * (y % 10)], line: 0 };
    let items = (0..50).map(|n| item(2 + n * n * 7 % 900, 10 + n * n * n * 3 % 700)).collect();
    let report = solve(items, Options::default());
    let answer = Listing::parse(&report.program).unwrap().1;
    assert!(answer.interpreter(1_000).passes(&item(23, 6)) && !report.shortest, "{}", report.program);
}
