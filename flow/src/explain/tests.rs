//! Formulas against what a person would write, and the Python against the items. The latter needs python3.

use std::fs;

use forthwith_language::{Item, Listing};

use super::{Explainer, Explanation, prelude};
use crate::Expr::{Const, Var};
use crate::Operator::*;
use crate::exact::tests::double_factorial;
use crate::exact::{BigInt, Exact};
use crate::export::tests::samples::{self, Sample};
use crate::export::tests::toolchains::{joined, run};
use crate::library::tests::operands;
use crate::{Candidates, Domain, Expr, Flow, Fold, Nth, Operator, Recurrence, Routine, Statement};

fn item(inputs: Vec<i32>, outputs: Vec<i32>) -> Item {
    Item { inputs, outputs, line: 0 }
}

fn terms() -> Vec<Vec<i32>> {
    (1..=9).map(|n| vec![n]).collect()
}

fn pairs(values: &[i32]) -> Vec<Vec<i32>> {
    values.iter().flat_map(|&x| values.iter().map(move |&y| vec![x, y])).collect()
}

fn described(expr: Expr, inputs: Vec<Vec<i32>>) -> Explanation {
    let item = |inputs: Vec<i32>| expr.value(&inputs, &mut 10_000).map(|output| item(inputs, vec![output]));
    let items: Vec<Item> = inputs.into_iter().filter_map(item).collect();
    Explainer::new("task", &items).sequence(true).description(&[expr]).unwrap()
}

fn decompiled(body: &str, inputs: Vec<Vec<i32>>) -> Explanation {
    let listing = Listing::parse(&format!(": F {body} ;")).unwrap().1;
    let item = |inputs: Vec<i32>| item(inputs.clone(), listing.interpreter(10_000).run(&inputs).unwrap().to_vec());
    let items: Vec<Item> = inputs.into_iter().map(item).collect();
    Explainer::new("task", &items).sequence(true).program(&listing).unwrap()
}

fn fold(join: Operator, domain: Domain, body: Expr) -> Expr {
    Routine::Fold(Fold { inputs: 1, join, domain, body }).of([Var(0)])
}

#[track_caller]
fn assert_formulas(cases: impl IntoIterator<Item = (Explanation, &'static str)>) {
    let wrong = cases.into_iter().filter(|(explanation, formula)| explanation.formula != *formula);
    let wrong: Vec<_> =
        wrong.map(|(explanation, formula)| format!("{}\n  should be\n{formula}", explanation.formula)).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn sequences_read_as_in_a_table_of_sequences() {
    let n = || Var(0);
    let up_to_n = |body| fold(Add, Domain::Range(Const(1), n()), body);
    let horner = (((n() * Const(3)).plus(2) * n()).plus(-3) * n()).plus(-2) * n() / Const(12);
    let next = Var(2) * n() + Var(1) * n() - Var(2) - Var(1) + Var(1) * n();
    let longer = Routine::Recurrence(Recurrence { first: 0, initial: vec![1, 0], next, code: None });
    let test = IsPrime.of([Var(1).plus(2)]);
    let twins = Routine::Nth(Nth { inputs: 1, candidates: Candidates::Primes, skipped: n().plus(-1), test });
    let cases = [
        (horner, "n*(n+1)*(n-1)*(3*n+2)/12"),
        (Square.of([up_to_n(Var(1))]) - up_to_n(Var(1) * Var(1)), "n*(n+1)*(n-1)*(3*n+2)/12"),
        (Dec.of([n()]), "n - 1"),
        (Inc.of([n() + n() + n()]), "3*n + 1"),
        (Triangular.of([n()]) + n(), "n*(n+3)/2"),
        (n() * n() / Const(4), "n**2//4"),
        (Square.of([Prime.of([n()])]).plus(-2), "prime(n)**2 - 2"),
        (IsZero.of([n() % Const(3)]), "n % 3 == 0"),
        (IsPrime.of([n()]) * n(), "n if is_prime(n) else 0"),
        (double_factorial(), "a(n) = (2*n-1)*a(n-1), a(0) = 1"),
        (longer.of([n()]), "a(n) = (2*n-1)*a(n-1) + (n-1)*a(n-2), a(0) = 1, a(1) = 0"),
        (
            Routine::Recurrence(Recurrence {
                first: 0,
                initial: vec![0, 1],
                next: Var(2) * Const(3) + Var(1),
                code: None,
            })
            .of([n()]),
            "a(n) = a(n-1) + 3*a(n-2), a(0) = 0, a(1) = 1",
        ),
        (And.of([IsPrime.of([n()]), IsPrime.of([n().plus(2)])]), "is_prime(n) and is_prime(n+2)"),
        (double_factorial().plus(1), "seq(n) + 1, where seq(n) = (2*n-1)*seq(n-1), seq(0) = 1"),
        (fold(Add, Domain::Divisors(n()), Var(1)), "sum(d for d in divisors(n))"),
        (up_to_n(IsZero.of([n() % Var(1)])), "sum(1 for k in 1..n if n % k == 0)"),
        (fold(Mul, Domain::PrimePowers(n()), Inc.of([Var(2)])), "prod(e + 1 for p, e in prime_powers(n))"),
        (twins.of([n()]), "nth(n, p for p in primes() if is_prime(p+2))"),
        (
            Routine::Triangle(Binomial.of([Var(0), Var(1)]) % Const(2)).of([n()]),
            "T(n, k) = binomial(n, k) % 2, read by rows from T(0, 0)",
        ),
        (Routine::Table(vec![3, 1, 4]).of([n() % Const(3)]), "[3, 1, 4][n % 3]"),
        (
            Routine::Triangle(Binomial.of([Var(0), Var(1)]) % Const(3)).of([n().plus(-1)]),
            "T(n, k) = binomial(n, k) % 3, read by rows from T(0, 0)",
        ),
        (double_factorial().replace(&n(), &n().plus(-1)) * Const(5), "a(n) = (2*n-3)*a(n-1), a(1) = 5"),
        (Expr::select(TrailingZeros.of([n()]), n(), Const(7)), "n if n % 2 == 0 else 7"),
        (n() * n() / Const(2) / Const(7), "n**2//14"),
    ];
    assert_formulas(cases.map(|(expr, formula)| (described(expr, terms()), formula)));
}

#[test]
fn wrapping_and_truncation_are_written_only_where_the_items_need_them() {
    let [x, y] = [0, 1].map(|var| move || Var(var));
    let natural = || pairs(&[1, 4, 9]);
    let signed = || pairs(&[-7, 2, 9]);
    let wide = || pairs(&[-7, 123_456_789, i32::MAX]);
    let mixed = || And.of([x() + y(), y()]) * x();
    assert_formulas([
        (described(x() / y(), natural()), "x//y"),
        (described(x() / y(), signed()), "div(x, y)"),
        (described(mixed(), signed()), "x*((x+y) & y)"),
        (described(mixed(), wide()), "wrap(x*((x+y) & y))"),
        (described(And.of([x() * y(), Const(255)]), wide()), "(x*y) & 255"),
        (described(Popcount.of([Xor.of([x(), y()])]), wide()), "popcount(x ^ y)"),
        (described(x() + (y() - x()) * IsNeg.of([y() - x()]), signed()), "min(x, y)"),
        (described(IsPos.of([Inc.of([x()]) - y()]), signed()), "x >= y"),
    ]);
}

#[test]
fn programs_and_loops_become_formulas_or_for_loops() {
    let turn = Statement::Assign(vec![(1, Var(1) * Const(2) + Var(0)), (0, Var(0).plus(-1))]);
    let flow = Flow { inputs: 1, body: vec![Statement::while_loop(Var(0), vec![turn])], outputs: vec![Var(1)] };
    assert_formulas([
        (decompiled("OVER - DUP 0< * +", pairs(&[-7, 2, 9])), "min(x, y)"),
        (decompiled("CONST 0 OVER + SWAP -- SWAP OVER IF -7 +", terms()), "n*(n+1)/2"),
        (
            decompiled("CONST 0 CONST 1 ROT GOTO 9 -- -ROT SWAP OVER DUP + + ROT DUP IF -10 DROP DROP", terms()),
            "a = 0\nb = 1\nfor _ in range(n):\n    a, b = b, 2*b + a\nreturn a",
        ),
        (
            described(Routine::Flow(flow).of([Var(0)]), terms()),
            "result = 0\nfor n in range(n, 0, -1):\n    result = 2*result + n\nreturn result",
        ),
    ]);
}

#[test]
fn python_has_only_what_it_needs_and_names_hide_nothing() {
    let expected = "def task(n):\n    a = {0: 1}\n    for k in range(1, n + 1):\n        a[k] = (2 * k - 1) * a[k - 1]\n    return a[n]\n";
    assert_eq!(described(double_factorial(), terms()).python, expected);

    let items = [item(vec![4, 6], vec![2])];
    let columns = ["GCD".into(), "Width (cm)\n\"".into()];
    let explanation = Explainer::new("gcd", &items).columns(&columns).description(&[Gcd.of(Expr::vars(2))]).unwrap();
    assert_eq!(
        explanation.python,
        "from math import gcd\n\n\ndef gcd_(gcd_, width_cm):\n    return gcd(gcd_, width_cm)\n"
    );
    assert_eq!(explanation.genes, ["GCD"]);
    assert_eq!(Explainer::new("gcd", &items).description(&[Var(0)]), None);
}

/// A file, and some inputs with their outputs.
type Check = (String, Vec<(Vec<BigInt>, Vec<BigInt>)>);

const DRIVER: &str = r#"
import ast, pathlib, sys, types
for source, cases in ast.literal_eval(pathlib.Path("checks").read_text()):
    names = {}
    exec(source, names)
    answer = [value for value in names.values() if isinstance(value, types.FunctionType)][-1]
    for inputs, outputs in cases:
        try:
            found = answer(*inputs)
        except Exception as error:
            found = error
        found = list(found) if isinstance(found, tuple) else [] if found is None else [found]
        if found != outputs or any(type(value) is not int for value in found):
            sys.exit(f"{source}\n{inputs} gives {found}, not {outputs}")
        print("ok")
"#;

fn assert_python_agrees(checks: &[Check]) -> usize {
    let case = |(inputs, outputs): &(Vec<BigInt>, Vec<BigInt>)| {
        format!("([{}], [{}])", joined(inputs, ","), joined(outputs, ","))
    };
    let check = |(source, cases): &Check| format!("({source:?}, [{}])", joined(cases.iter().map(case), ","));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("checks"), format!("[{}]", joined(checks.iter().map(check), ","))).unwrap();
    fs::write(folder.path().join("driver.py"), DRIVER).unwrap();
    let agreed = run(folder.path(), "python3 -W error driver.py").lines().count();
    assert_eq!(agreed, checks.iter().map(|(_, cases)| cases.len()).sum());
    agreed
}

fn wide(cells: &[i32]) -> Vec<BigInt> {
    cells.iter().map(|&cell| cell.into()).collect()
}

mod toolchains {
    use super::*;

    fn check(sample: Sample) -> Option<Check> {
        let items: Vec<Item> =
            sample.cases.into_iter().filter_map(|(inputs, outputs)| Some(item(inputs, outputs?))).collect();
        items.first()?;
        let explainer = Explainer::new(&sample.name, &items);
        let explanation = match &sample.description {
            Some(description) => explainer.description(description),
            None => explainer.program(&sample.listing).ok(),
        };
        let explanation = explanation.unwrap_or_else(|| panic!("{} has no explanation", sample.name));
        Some((explanation.python, items.iter().map(|item| (wide(&item.inputs), wide(&item.outputs))).collect()))
    }

    /// `FORTHWITH_PROGRAMS` asks for another number.
    fn seeds() -> std::ops::Range<u64> {
        0..std::env::var("FORTHWITH_PROGRAMS").map_or(1_000, |count| count.parse().expect("a number"))
    }

    #[test]
    #[ignore = "needs python3"]
    fn the_python_of_a_random_description_gives_its_items() {
        let checks: Vec<Check> = seeds().map(samples::described).filter_map(check).collect();
        println!("{} descriptions agree on {} items", checks.len(), assert_python_agrees(&checks));
        let wrapping = checks.iter().filter(|(python, _)| python.contains("wrap(")).count();
        assert!(wrapping * 50 > checks.len() && wrapping * 2 < checks.len(), "{wrapping}");
    }

    #[test]
    #[ignore = "needs python3"]
    fn the_python_of_a_random_program_gives_its_items() {
        let small = |seed| {
            let sample = samples::random(seed);
            let inputs = sample.cases.iter().map(|(inputs, _)| inputs.iter().map(|input| input % 16).collect());
            Sample::new(sample.name.clone(), sample.listing.clone(), inputs.collect(), 2_000)
        };
        let checks: Vec<Check> =
            seeds().flat_map(|seed| [samples::random(seed), small(seed)]).filter_map(check).collect();
        println!("{} programs agree on {} items", checks.len(), assert_python_agrees(&checks));
    }

    #[test]
    #[ignore = "needs python3"]
    fn each_gene_in_python_has_its_exact_value_and_so_has_its_decompiled_body() {
        let mut checks = Vec::new();
        for &gene in Operator::ALL.iter().filter(|operator| operator.is_gene()) {
            let call = gene.of(Expr::vars(gene.arity()));
            let cells: Vec<Vec<i32>> = operands(gene.arity()).into_iter().step_by(7).collect();
            let large = |cells: &Vec<i32>| [vec![BigInt::from(cells[0]) << 33], wide(&cells[1..])].concat();
            let case = |inputs: Vec<BigInt>| Exact::new(3_000).value(&call, &inputs).map(|value| (inputs, vec![value]));
            let cases = cells.iter().flat_map(|cells| [wide(cells), large(cells)]).filter_map(case).collect();
            let document =
                crate::explain::writer::Document::new(crate::explain::Notation::Python, crate::explain::Reading::PLAIN);
            let parameters = crate::export::names::parameters("", gene.arity());
            let lines = document.answer(std::slice::from_ref(&call), &parameters, None);
            checks.push((prelude::file(Vec::new(), "task".into(), &parameters, lines.clone()).unwrap(), cases));

            let body = prelude::decompiled(gene).unwrap().replacen(&format!("def {}(", gene.name()), "def body(", 1);
            let is_small = |cells: &&Vec<i32>| cells.iter().all(|cell| (-60..60).contains(cell));
            let cases =
                cells.iter().filter(is_small).filter_map(|cells| Some((wide(cells), wide(&[gene.value(cells)?]))));
            let lines = vec![format!("return body({})", parameters.join(", "))];
            checks.push((prelude::file(vec![body], "task".into(), &parameters, lines).unwrap(), cases.collect()));
        }
        assert!(assert_python_agrees(&checks) > 10_000);
    }
}

#[test]
fn terms_go_on_where_the_program_overflows() {
    let outlook = |description: Expr, program: &str| {
        let program = Listing::parse(&format!(": F {program} ;")).unwrap().1;
        let term = |n: Vec<i32>| item(n.clone(), vec![description.value(&n, &mut 100).unwrap()]);
        let items: Vec<Item> = terms().into_iter().map(term).collect();
        let explainer = Explainer::new("task", &items);
        let asked = [vec![20]];
        let explanation = explainer.asking(&asked).beside(&program, 9).description(&[description]).unwrap();
        let parting = explanation.parting.map(|parting| (parting.input, parting.is_overflow));
        (explanation.values[0].as_ref().unwrap()[0].clone(), parting)
    };
    assert_eq!(outlook(double_factorial(), "").0, "319830986772877770815625");
    assert_eq!(outlook(Square.of([Var(0)]), "DUP *"), ("400".into(), Some((46_341, true))));
    assert_eq!(outlook(Var(0), "CONST 100 %").1, Some((100, false)));
    assert_eq!(outlook(Var(0), "NOT NOT").1, None);
}
