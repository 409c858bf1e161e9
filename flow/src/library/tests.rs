//! Holds each body to its native value, and each native value to a plain definition.

use forthwith_language::{Signature, depths, effect, parse_definitions};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::bodies::defined_by;
use super::{LIBRARY, primes};
use crate::Operator;

/// Squares of primes, products of two, strong pseudoprimes, and the ends of tables and domains.
const EDGES: [i32; 26] = [
    i32::MIN,
    i32::MIN + 1,
    -65_536,
    -46_341,
    31,
    32,
    33,
    34,
    1_000,
    7_919,
    20_724,
    46_340,
    46_341,
    65_535,
    65_536,
    131_071,
    131_072,
    1_373_653,
    25_326_001,
    (1 << 28) - 1,
    1 << 30,
    1_290 * 1_290 * 1_290,
    46_327 * 46_337,
    46_337 * 46_337,
    i32::MAX - 1,
    i32::MAX,
];

fn genes() -> impl Iterator<Item = Operator> {
    Operator::ALL.iter().copied().filter(|operator| operator.is_gene())
}

/// Every list of `arity` of the values.
fn grid(values: &[i32], arity: usize) -> Vec<Vec<i32>> {
    let longer = |lists: Vec<Vec<i32>>, _| {
        lists.iter().flat_map(|list| values.iter().map(move |&value| [&list[..], &[value]].concat())).collect()
    };
    (0..arity).fold(vec![Vec::new()], longer)
}

/// All the small operands, the edges, and seeded ones of every size.
pub(crate) fn operands(arity: usize) -> Vec<Vec<i32>> {
    let most_small = [300, 36, 4][arity - 1];
    let values: Vec<i32> = (-3..=most_small).chain(EDGES.into_iter().step_by(if arity == 3 { 5 } else { 1 })).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(arity as u64);
    let mut any = || match random.random_range(0..8) {
        0 => 10,
        1 => random.random::<i32>() >> random.random_range(0..32),
        _ => (random.random::<u32>() >> random.random_range(1..32)) as i32,
    };
    let seeded = (0..300 * arity * arity).map(|_| (0..arity).map(|_| any()).collect());
    grid(&values, arity).into_iter().chain(seeded).collect()
}

#[test]
fn the_first_body_has_the_native_value_in_few_steps() {
    for gene in genes() {
        // Looking for the next prime may take a trial division to the root twice.
        let steps = match gene {
            Operator::NextPrime | Operator::PreviousPrime => 2_000_000,
            Operator::Prime | Operator::PrimePi => 1_000_000,
            _ if gene.obeys(crate::Law::Factors) => 1_000_000,
            Operator::Composite => 100_000,
            Operator::Icbrt | Operator::IsCube | Operator::Stirling2 | Operator::Eulerian => 15_000,
            Operator::PartialQuotient | Operator::SortDigits => 8_000,
            _ => 2_000,
        };
        let interpreter = gene.bodies().first().unwrap_or_else(|| panic!("{gene:?} has no body")).interpreter(steps);
        let mut compared = 0;
        for operands in operands(gene.arity()) {
            let Some(value) = gene.value(&operands) else { continue };
            let stack = interpreter.run(&operands).map(|stack| stack.to_vec());
            assert_eq!(stack, Ok(vec![value]), "{gene:?} of {operands:?}");
            compared += 1;
        }
        assert!(compared >= 13, "{gene:?} has hardly a value");
    }
}

#[test]
fn a_variant_is_right_on_the_operands_that_its_name_says() {
    let genome = parse_definitions(LIBRARY).unwrap();
    for definition in genome.genes() {
        let Some((_, kind)) = definition.name.split_once('-') else { continue };
        let gene = defined_by(&definition.name).expect("a variant of a gene");
        let takes = |operands: &[i32]| match kind {
            "PLAIN" | "SLOW" | "SMALL" => true,
            "BY-POSITIVE" => operands.last() >= Some(&1),
            "NATURAL" => operands.iter().all(|&operand| operand >= 0),
            "POSITIVE" => operands.iter().all(|&operand| operand >= 1),
            "BRIEF" => operands.iter().all(|&operand| operand >= 2),
            _ => panic!("{} is no kind of variant", definition.name),
        };
        let interpreter = forthwith_language::Listing::new(&definition.body, &genome).interpreter(1_000_000);
        let values: Vec<i32> = (-9..=[130, 28, 12][gene.arity() - 1]).collect();
        for operands in grid(&values, gene.arity()).into_iter().filter(|operands| takes(operands)) {
            let Some(value) = gene.value(&operands) else { continue };
            let stack = interpreter.run(&operands).map(|stack| stack.to_vec());
            assert_eq!(stack, Ok(vec![value]), "{} of {operands:?}", definition.name);
        }
    }
}

#[test]
fn bodies_are_valid_and_shallow_and_each_is_shorter_than_the_last() {
    for gene in genes() {
        for body in gene.bodies() {
            assert_eq!(effect(&body.ops()), Ok(Signature { inputs: gene.arity(), outputs: 1 }), "{gene:?}");
            // These two call a binomial from inside a loop.
            let deepest = if matches!(gene, Operator::Stirling2 | Operator::Eulerian) { 13 } else { 8 };
            assert!(depths(&body.ops(), gene.arity()).unwrap().into_iter().all(|depth| depth <= deepest), "{gene:?}");
        }
        assert!(gene.bodies().is_sorted_by(|a, b| a.length() > b.length()), "{gene:?}");
    }
    for definition in parse_definitions(LIBRARY).unwrap().genes() {
        let is_gene = defined_by(&definition.name).is_some_and(Operator::is_gene);
        assert!(is_gene || definition.name.starts_with('_'), "{} has no row", definition.name);
    }
}

fn divisors(n: i64) -> Vec<i64> {
    (1..=n).filter(|d| n % d == 0).collect()
}

fn is_prime(n: i64) -> bool {
    n >= 2 && (2..=n.isqrt()).all(|d| n % d != 0)
}

/// With repeats.
fn prime_factors(n: i64) -> Vec<i64> {
    match (2..=n.max(0).isqrt()).find(|d| n % d == 0) {
        Some(least) => [vec![least], prime_factors(n / least)].concat(),
        None => Vec::from_iter((n >= 2).then_some(n)),
    }
}

fn distinct(mut values: Vec<i64>) -> Vec<i64> {
    values.sort_unstable();
    values.dedup();
    values
}

/// From the highest down.
fn digits(n: i64, base: i64) -> Vec<i64> {
    if n < base { vec![n] } else { [digits(n / base, base), vec![n % base]].concat() }
}

fn read(digits: impl IntoIterator<Item = i64>, base: i64) -> i64 {
    digits.into_iter().fold(0_i64, |number, digit| number.saturating_mul(base).saturating_add(digit))
}

fn binomial(n: i64, k: i64) -> i64 {
    let next =
        |row: Vec<i64>, _| [&[0], &row[..], &[0]].concat().windows(2).map(|w| w[0].saturating_add(w[1])).collect();
    (0..n).fold(vec![1], next).get(k as usize).copied().unwrap_or(0)
}

fn fusc(n: i64) -> i64 {
    if n < 2 { n } else { fusc(n / 2) + if n % 2 == 1 { fusc(n / 2 + 1) } else { 0 } }
}

fn order(n: i64, base: i64) -> i64 {
    let powers = std::iter::successors(Some(base % n), |power| Some(power * base % n));
    (1..=n).zip(powers).find(|&(_, power)| power == 1 % n).map_or(0, |(exponent, _)| exponent)
}

/// Every map from `n` things to `k`.
fn maps(n: i64, k: i64) -> impl Iterator<Item = Vec<i64>> {
    (0..k.pow(n as u32)).map(move |number| (0..n as u32).map(|place| number / k.pow(place) % k).collect())
}

/// For an odd prime, one less than the number of square roots of `d`.
fn kronecker(d: i64, prime: i64) -> i64 {
    match prime {
        2 => [0, 1, 0, -1, 0, -1, 0, 1][d.rem_euclid(8) as usize],
        _ => (0..prime).filter(|root| (root * root - d) % prime == 0).count() as i64 - 1,
    }
}

/// A textbook's definition, for operands in the domain. `None` where it would be slow, and for a gene whose native
/// value is one call of the standard library.
fn plainly(gene: Operator, operands: &[i64]) -> Option<i64> {
    use Operator::*;
    let count = |values: Vec<i64>| values.len() as i64;
    let last_with = |holds: &dyn Fn(i64) -> bool| (0..).take_while(|&k| holds(k)).last();
    let sums = |n: i64, start: (i64, i64)| (0..n).fold(start, |(a, b), _| (b, a.saturating_add(b))).0;
    let is_small = operands.iter().all(|operand| operand.abs() <= 300);
    Some(match (gene, operands) {
        (FloorDiv, &[a, b]) => (a as f64 / b as f64).floor() as i64,
        (Mod, &[a, b]) => (a % b + b) % b,
        (Isqrt, &[n]) => n.isqrt(),
        (Icbrt, &[n]) => last_with(&|k| k * k * k <= n)?,
        (Ilog, &[n, b]) => count(digits(n, b)) - 1,
        (IsSquare, &[a]) => (a >= 0 && a.isqrt().pow(2) == a).into(),
        (IsCube, &[a]) => (-1_290..=1_290_i64).any(|root| root.pow(3) == a).into(),
        (Beatty, &[n, d]) => (n * n * d).isqrt(),
        (Wythoff, &[n]) => (n as f64 * (1.0 + 5_f64.sqrt()) / 2.0) as i64,
        (TriangularRoot, &[n]) => last_with(&|k| k * (k + 1) / 2 <= n)?,
        (IsPrime, &[n]) => is_prime(n).into(),
        (Prime, &[n]) => (1..).filter(|&k| k == 1 || is_prime(k)).nth(n as usize)?,
        (PrimePi, &[n]) => (0..=n).filter(|&k| is_prime(k)).count() as i64,
        (NextPrime, &[n]) => (n + 1..).find(|&k| is_prime(k))?,
        (PreviousPrime, &[n]) => (0..n).rev().find(|&k| is_prime(k))?,
        (Moebius | Radical, &[0]) => 0,
        (Moebius, &[n]) if distinct(prime_factors(n)) != prime_factors(n) => 0,
        (Moebius, &[n]) => 1 - count(prime_factors(n)) % 2 * 2,
        (Radical, &[n]) => distinct(prime_factors(n)).iter().product(),
        (Omega, &[n]) => count(distinct(prime_factors(n))),
        (BigOmega, &[n]) => count(prime_factors(n)),
        (FactorSum, &[n]) => prime_factors(n).iter().sum(),
        (LeastFactor, &[n]) => *prime_factors(n).first().unwrap_or(&n),
        (GreatestFactor, &[n]) => *prime_factors(n).last().unwrap_or(&n),
        (Valuation, &[a, b]) => last_with(&|k| a % b.pow(k as u32) == 0)?,
        (DigitSum, &[n, b]) => digits(n, b).iter().sum(),
        (DigitProduct, &[n, b]) => digits(n, b).iter().product(),
        (DigitCount, &[n, b]) => count(digits(n, b)),
        (Shr, &[a, k]) if k > 0 => a.rem_euclid(1 << 32) / (1 << k),
        (LowBits, &[a, k]) => a.rem_euclid(1 << k),
        (DistinctDigits, &[n, b]) => count(distinct(digits(n, b))),
        (LeadingDigit, &[n, b]) => digits(n, b)[0],
        (Reverse, &[n, b]) => read(digits(n, b).into_iter().rev(), b),
        (Occurrences, &[n, d, b]) => digits(n, b).iter().filter(|&&digit| digit == d).count() as i64,
        (DigitRuns, &[n, b]) => digits(n, b).chunk_by(i64::eq).count() as i64 - i64::from(n == 0),
        (Rebase, &[n, b, c]) => read(digits(n, b), c),
        (Concat, &[a, b]) => format!("{a}{b}").parse().ok()?,
        (LargestDigit, &[n, b]) => digits(n, b).into_iter().max()?,
        (SmallestDigit, &[n, b]) => digits(n, b).into_iter().min()?,
        (SortDigits, &[n, b]) => read((0..b).rev().flat_map(|d| digits(n, b).into_iter().filter(move |&x| x == d)), b),
        (BlockCount, &[n, w, b]) => digits(n, b).windows(2).filter(|pair| read(pair.to_vec(), b) == w).count() as i64,
        (Composite, &[n]) => (1..).filter(|&k| !is_prime(k)).nth(n as usize)?,
        (Fusc, &[n]) if n <= 100_000 => fusc(n),
        // The numbers with no two neighbouring ones are in the order of what they stand for.
        (Zeckendorf, &[n]) if n <= 1_000 => (0..).filter(|bits| bits & bits >> 1 == 0).nth(n as usize)?,
        _ if !is_small => return None,
        (SquarefreePart | Carmichael, &[0]) => 0,
        (SquarefreePart, &[n]) => n / (1..=n).map(|k| k * k).rfind(|square| n % square == 0)?,
        (TwoSquares, &[n]) => (-17..=17).flat_map(|x| (-17..=17).filter(move |y| x * x + y * y == n)).count() as i64,
        (Carmichael, &[n]) => (1..=n).map(|b| order(n, b)).max()?,
        (MultiplicativeOrder, &[n, b]) => order(n, b),
        // A double is right for the first few terms.
        (PartialQuotient, &[k @ ..=4, d]) => (0..k).fold((d as f64).sqrt(), |rest, _| 1.0 / rest.fract()) as i64,
        (Stirling2, &[n @ ..=7, k @ ..=7]) => {
            maps(n, k).filter(|map| count(distinct(map.clone())) == k).count() as i64 / (1..=k).product::<i64>()
        }
        (Eulerian, &[n @ ..=6, k]) => {
            let orders = maps(n, n).filter(|map| count(distinct(map.clone())) == n);
            orders.filter(|order| order.windows(2).filter(|pair| pair[0] < pair[1]).count() as i64 == k).count() as i64
        }
        (PowMod, &[a, b, m]) => (0..b).fold(1 % m, |power, _| power * a % m),
        (Factorial, &[n]) => (1..=n).product(),
        (Binomial, &[n, k]) => binomial(n, k),
        (Permutations, &[n, k]) => (n - k + 1..=n).fold(1, i64::wrapping_mul),
        (Fibonacci, &[n]) => sums(n, (0, 1)),
        (Lucas, &[n]) => sums(n, (2, 1)),
        (Catalan, &[n]) => binomial(2 * n, n) / (n + 1),
        (Gcd, &[a, b]) => (1..=a.abs().max(b.abs())).rfind(|d| a % d == 0 && b % d == 0).unwrap_or(0),
        (Lcm, &[a, b]) => (1..=(a * b).abs()).find(|m| m % a == 0 && m % b == 0).unwrap_or(0),
        (DivisorCount, &[n]) => count(divisors(n)),
        (DivisorSum, &[n]) => divisors(n).iter().sum(),
        (Totient, &[n]) => (1..=n).filter(|k| prime_factors(n).iter().all(|p| k % p != 0)).count() as i64,
        (Kronecker, &[n, d]) => prime_factors(n).iter().map(|&prime| kronecker(d, prime)).product(),
        _ => return None,
    })
}

#[test]
fn native_values_are_those_of_the_plain_definitions() {
    for gene in genes() {
        for operands in operands(gene.arity()) {
            let Some(value) = gene.value(&operands) else { continue };
            let wide: Vec<i64> = operands.iter().map(|&operand| operand.into()).collect();
            if let Some(plain) = plainly(gene, &wide) {
                assert_eq!(i64::from(value), plain, "{gene:?} of {operands:?}");
            }
        }
    }
}

#[test]
fn tables_end_where_their_terms_leave_a_cell() {
    use Operator::{Catalan, Factorial, Fibonacci, Lucas};
    for gene in [Factorial, Fibonacci, Lucas, Catalan] {
        let end = (0..).find(|&n| gene.value(&[n]).is_none()).unwrap();
        assert!(plainly(gene, &[end.into()]) > Some(i32::MAX.into()), "{gene:?}");
    }
}

#[test]
fn factors_are_right_on_both_sides_of_the_sieves_end() {
    for n in (0..2_000).chain(primes::SIEVED - 2_000..primes::SIEVED + 20_000) {
        let repeated = primes::powers(n).flat_map(|(prime, exponent)| vec![i64::from(prime); exponent as usize]);
        assert_eq!(repeated.collect::<Vec<_>>(), prime_factors(n.into()), "{n}");
        assert_eq!(primes::is_prime(n), is_prime(n.into()), "{n}");
    }
    assert_eq!(primes::divisors(360).into_iter().map(i64::from).collect::<Vec<_>>(), divisors(360));
}
