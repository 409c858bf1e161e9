//! The second answer, large terms, a user's genes, and whole domains.

use serde_json::{Value, json};

use crate::{Desk, noise, tst};

fn of_sequence(terms: &str) -> Value {
    Desk::with(&[]).run_with(&["submit", "--json", "--effort", "5s", "--sequence", terms], "").exits(0).json()
}

fn joined(terms: impl Iterator<Item = i128>) -> String {
    terms.map(|term| term.to_string()).collect::<Vec<_>>().join(",")
}

/// 1, 3, 13, 63, 321, ...: a recurrence whose sums pass 32 bits long before its terms do.
fn delannoy(count: usize) -> Vec<i128> {
    (2..count as i128).fold(vec![1, 3], |mut terms, n| {
        terms.push(((6 * n - 3) * terms[terms.len() - 1] - (n - 1) * terms[terms.len() - 2]) / n);
        terms
    })
}

#[test]
fn a_table_is_explained_in_its_own_names_and_in_other_languages() {
    let rows = (0..40).map(|row| (noise(row), noise(row + 40))).map(|(a, b)| format!("{a},{b},{}\n", a.min(b)));
    let desk = Desk::with(&[("t.csv", &format!("cost,budget,spent\n{}", rows.collect::<String>()))]);
    desk.run("submit t.csv").exits(0).prints("\\ Explanation: min(cost, budget)");
    desk.run("submit t.csv --to python").exits(0).prints("return min(cost, budget)");
    desk.run("submit t.csv --to c").exits(0).prints("int32_t cost, int32_t budget");
}

#[test]
fn a_sequence_gets_its_next_terms_and_no_needless_warning() {
    let result = of_sequence(&joined((0..12).map(|n| 3 * n + 1)));
    assert_eq!(result["explanation"]["formula"], "3*n + 1");
    assert_eq!(result["explanation"]["next"], json!(["37", "40", "43", "46", "49"]));
    assert_eq!(result["explanation"]["overflows_from"], 715_827_883);
    assert_eq!((&result["too_few_items"], &result["rival"]), (&false.into(), &Value::Null));
    assert!(result["evidence"]["predicted"].as_u64() >= Some(4));
}

#[test]
fn terms_past_32_bits_are_fitted_and_judged() {
    let terms = delannoy(21);
    let result = of_sequence(&joined(terms[..20].iter().copied()));
    assert_eq!(result["explanation"]["next"][0], terms[20].to_string());
    assert_eq!(result["evidence"]["large_terms"], 6);

    let powers = joined((0..24).map(|n| 5_i128.pow(n) + i128::from(n == 20)));
    Desk::with(&[]).run_with(&["submit", "--effort", "0.3s", "--sequence", &powers], "").exits(1);
}

#[test]
fn wide_cells_check_large_terms_and_export() {
    let desk = Desk::with(&[("p.fs", ": P DUP DUP * DUP * * ;"), ("t.txt", &joined((0..90).map(|n: i128| n.pow(5))))]);
    desk.run("check p.fs t.txt").exits(0).prints("74/74");
    desk.run("check p.fs t.txt --bits exact").exits(0).prints("90/90");
    desk.run("export p.fs --to c --bits 64").exits(0).prints("int64_t");
    desk.run("export p.fs --to c --bits exact").exits(2).says("only Python");
}

#[test]
fn a_value_that_is_asked_for_does_not_overflow() {
    let text: String = (1..12).map(|n| format!("f({n}) = {}\n", 3_i32.pow(n))).collect();
    let outcome = Desk::with(&[]).run_with(&["submit", "-"], &(text + "f(50) = ?")).exits(0);
    outcome.prints(&format!("Asked: 50 -> {}", 3_i128.pow(50)));
}

#[test]
fn a_failed_default_search_is_brief() {
    let outcome = Desk::with(&[("t.tst", &tst("N", 0..40, noise))]).run("submit t.tst --effort 0.2s").exits(1);
    assert!(
        outcome.stdout.starts_with("\\ N: not solved") && outcome.stdout.lines().count() <= 2,
        "{}",
        outcome.stdout
    );
    assert!(!outcome.stderr.contains("--words"));
}

#[test]
fn a_whole_domain_always_gets_a_program_and_no_warning() {
    let desk =
        Desk::with(&[("t.tst", &tst("N", (0..20).map(|x| x * x), noise)), ("big.tst", &tst("N", 0..257, noise))]);
    let result = desk.run("submit t.tst --whole-domain --effort 0.5s --json").exits(0).json();
    assert_eq!((&result["too_few_items"], &result["evidence"]), (&false.into(), &Value::Null));
    desk.run("submit big.tst --whole-domain").exits(2).says("at most 256 items");
}

#[test]
fn the_users_genes_serve_every_kind_of_strategy() {
    let stir = |x: i32| ((x * 77) ^ 91) % 53;
    let genes = ": STIR CONST 77 * CONST 91 XOR CONST 53 % ;";
    let desk = Desk::with(&[("t.tst", &tst("T", 0..60, |x| stir(stir(x)) + x)), ("g.fs", genes)]);
    let result = desk.run("submit t.tst --library g.fs --effort 5s --json").exits(0).json();
    assert_eq!(result["explanation"]["genes"], json!(["STIR"]));
    desk.run("submit t.tst --library g.fs --strategy full --max-len 4").exits(0).prints("STIR STIR");
    desk.run("submit t.tst --library g.fs --strategy base --l0 4 --budget 1k").exits(0).prints("STIR STIR");
}
