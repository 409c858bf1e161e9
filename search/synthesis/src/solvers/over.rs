//! Sums, counts, products and maxima of any expression, over a range, the divisors, the digits or the prime powers.
//!
//! A few rows are written out, with one line for each element. A bank on those lines holds the bodies.

use std::ops::Range;

use forthwith_flow::{Domain, Expr, Fold, Operator, Routine, Var};

use super::shadow::{Casting, Shadow};
use super::{Job, Site, tripled};
use crate::enumerate::Bank;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;
use crate::table::Table;

const FIRST_ENTRIES: usize = 150;
const MOST_VARIABLES: usize = 2;
const MOST_LINES: usize = 72;
const MOST_ELEMENTS: u32 = 14;
const LEAST_SAMPLES: usize = 6;
const MOST_SAMPLES: usize = 14;
/// The products of two entries that are tried, for each entry of the bank.
const PAIRS_AN_ENTRY: usize = 12;
/// Chance agreement on a few rows must not hold a job up.
const MOST_GUESSES: usize = 64;

/// Each with its price, in half bits.
fn all_domains(variables: usize) -> Vec<(Domain, Price)> {
    let of = |x: Expr| {
        [
            (Domain::Range(Expr::Const(1), x.clone()), 0),
            (Domain::Divisors(x.clone()), 0),
            (Domain::Range(Expr::Const(0), x.clone()), 1),
            (Domain::Range(Expr::Const(1), x.clone().plus(-1)), 5),
            (Domain::Digits(x.clone(), 10), 2),
            (Domain::Digits(x.clone(), 3), 8),
            (Domain::PrimePowers(x.clone()), 5),
            (Domain::Range(Expr::Const(0), x.clone() / Expr::Const(2)), 6),
            (Domain::Range(Expr::Const(1), x.clone() * Expr::Const(2)), 6),
            (Domain::Range(Expr::Const(0), Operator::Isqrt.of([x])), 6),
        ]
    };
    let joint =
        [(Domain::Range(Expr::Var(0), Expr::Var(1)), 0), (Domain::Divisors(Operator::Gcd.of(Expr::vars(2))), 0)];
    let each = Expr::vars(variables).into_iter().flat_map(of).chain(joint.into_iter().filter(|_| variables == 2));
    each.map(|(domain, price)| (domain, price + 3 * (variables as Price - 1))).collect()
}

pub(super) fn domains(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let variables = goal.table.variables().len();
    if variables > MOST_VARIABLES || !repertoire.allows(Operator::Max) {
        return Vec::new();
    }
    let small = |variable: usize| goal.table.leaves[variable].values.iter().filter(|n| (2..=13).contains(*n)).count();
    let has_small_rows = (0..variables).any(|variable| small(variable) >= LEAST_SAMPLES);
    let suits = |domain: &Domain| has_small_rows || !matches!(domain, Domain::Range(..));
    let numbered = all_domains(variables).into_iter().enumerate();
    numbered.filter(|(_, (domain, _))| suits(domain)).map(|(number, (_, price))| (number, price)).collect()
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    Site { room: site.room / 2, ..site }.entries(FIRST_ENTRIES, step).map(|entries| 3 * entries)
}

/// Some rows, written out.
struct Samples {
    rows: Vec<usize>,
    /// The lines of each.
    spans: Vec<Range<usize>>,
    lines: Table,
}

impl Samples {
    fn of(hunt: &Hunt, domain: &Domain) -> Option<Samples> {
        let variables = hunt.table.variables().len();
        let bound = if matches!(domain, Domain::PrimePowers(_)) { 2 } else { 1 };
        let mut columns = vec![Vec::new(); variables + bound];
        let mut rows = Vec::new();
        let mut spans = Vec::new();
        for &row in &hunt.probes {
            let inputs = hunt.table.row(row);
            let Some(elements) = domain.elements(inputs, &mut { MOST_ELEMENTS }) else { continue };
            let first = columns[0].len();
            if !elements.is_empty() && first + elements.len() <= MOST_LINES && rows.len() < MOST_SAMPLES {
                for element in &elements {
                    columns
                        .iter_mut()
                        .zip(inputs.iter().chain(element))
                        .for_each(|(column, &value)| column.push(value));
                }
                rows.push(row);
                spans.push(first..columns[0].len());
            }
        }
        // A shadow needs its first two rows to differ.
        let other = rows.iter().position(|&row| hunt.target[row] != hunt.target[rows[0]])?;
        rows.swap(1, other);
        spans.swap(1, other);
        let mut lines = Table::new(&columns, columns[0].len());
        // A body often reads how far its loop goes.
        match domain {
            Domain::Range(_, end @ Expr::Apply(Operator::Mul, _)) | Domain::Divisors(end) => lines.add_leaf(end),
            Domain::Digits(of, base) if hunt.tools.repertoire.allows(Operator::DigitCount) => {
                lines.add_leaf(&Operator::DigitCount.of([of.clone(), Expr::Const(*base)]));
            }
            _ => {}
        }
        (rows.len() >= LEAST_SAMPLES && lines.len() > rows.len()).then_some(Samples { rows, spans, lines })
    }
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    use Operator::{Add, IsZero, Max, Mul};
    let inputs = hunt.table.variables().len();
    let (domain, _) = all_domains(inputs).swap_remove(job.variant);
    let Some(samples) = Samples::of(hunt, &domain) else { return };
    let Some(shadow) = Shadow::on(hunt, &samples.rows) else { return };
    let tools = hunt.tools;
    let bank = Bank::build(&samples.lines.leaves, tools.repertoire.bodies(), tripled(FIRST_ENTRIES, job.step), tools);
    let affordable = bank.within(hunt.bound().saturating_sub(tools.repertoire.prices.fold));

    // A flag may say whether the sum is the input itself, as for perfect numbers.
    let table = hunt.table;
    let compared = table.leaves.first().filter(|_| hunt.is_two_valued());
    let of = |join: Operator, body: Expr| {
        Routine::Fold(Fold { inputs: inputs as Var, join, domain: domain.clone(), body }).of(Expr::vars(inputs))
    };
    let mut guesses = 0;
    let mut offer = |casting: Option<Casting>, join: Operator, body: &dyn Fn() -> Expr| {
        if let Some(casting) = casting.filter(|_| guesses < MOST_GUESSES) {
            guesses += usize::from(!hunt.offer(casting.of(of(join, body()))));
        }
    };
    let lines = |place: usize| samples.spans[place].clone();
    let mut sums_to_an_input = Vec::new();
    for entry in (0..affordable).take_while(|_| !tools.stop.is_set()) {
        let values = |place: usize| bank.values(entry)[lines(place)].iter().copied();
        let body = || bank.expr(entry);
        offer(shadow.cast_by(|place, _| Some(values(place).fold(0, i32::wrapping_add))), Add, &body);
        offer(shadow.cast_by(|place, _| values(place).try_fold(1, i32::checked_mul)), Mul, &body);
        offer(shadow.cast_by(|place, _| Some(values(place).fold(0, i32::max))), Max, &body);
        if let Some(input) = compared {
            let is_input = |place: usize, row: usize| values(place).fold(0, i32::wrapping_add) == input.values[row];
            sums_to_an_input
                .extend(shadow.cast_by(|place, row| Some(is_input(place, row).into())).map(|how| (how, entry)));
        }
        let zeros = |place: usize| values(place).filter(|&value| value == 0).count() as i32;
        offer(shadow.cast_by(|place, _| Some(zeros(place))), Add, &|| IsZero.of([body()]));
        let others = shadow.cast_by(|place, _| Some(lines(place).len() as i32 - zeros(place)));
        offer(others, Add, &|| IsZero.of([IsZero.of([body()])]));
    }
    // The dearer the one factor, the fewer of the other.
    let pairs = PAIRS_AN_ENTRY * affordable / affordable.max(2).ilog2() as usize;
    for a in (0..affordable).take_while(|_| !tools.stop.is_set()) {
        for b in (0..a.min(2 * pairs / (a + 1))).filter(|&b| !bank.is_constant(b)) {
            let total = |place: usize| {
                let factors = bank.values(a)[lines(place)].iter().zip(&bank.values(b)[lines(place)]);
                factors.fold(0_i32, |sum, (&a, &b)| sum.wrapping_add(a.wrapping_mul(b)))
            };
            offer(shadow.cast_by(|place, _| Some(total(place))), Add, &|| bank.expr(a) * bank.expr(b));
        }
    }
    // Products of those elements that pass a test.
    let tests = (0..affordable).filter(|&test| bank.values(test).contains(&0) && !bank.is_constant(test));
    for (rank, test) in tests.enumerate().take_while(|_| !tools.stop.is_set()) {
        for factor in 0..affordable / (rank + 1) {
            let product = |place: usize| {
                let passed = lines(place).filter(|&line| bank.values(test)[line] != 0);
                passed.map(|line| bank.values(factor)[line]).try_fold(1, i32::checked_mul)
            };
            let body = || Expr::select(bank.expr(test), bank.expr(factor), Expr::Const(1));
            offer(shadow.cast_by(|place, _| product(place)), Mul, &body);
        }
    }
    for (casting, entry) in sums_to_an_input.into_iter().take(MOST_GUESSES) {
        hunt.offer(casting.of(Operator::Eq.of([of(Add, bank.expr(entry)), Expr::Var(0)])));
    }
}
