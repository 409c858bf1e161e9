use forthwith_flow::exact::BigInt;
use forthwith_flow::primes;
use forthwith_spine::testing::problem_of;
use forthwith_spine::{Attachment, Attempt, Engine, Mining, Options, Stage, Stop, Strategy, Tally};

use crate::{Explained, Harvest, Mine, Packer, finds, read_line, task};

fn line(name: &str, terms: impl Iterator<Item = impl ToString>) -> String {
    format!("{name} ,{},", terms.map(|term| term.to_string()).collect::<Vec<_>>().join(","))
}

fn totient(n: i32) -> i32 {
    primes::powers(n).fold(n, |rest, (prime, _)| rest / prime * (prime - 1))
}

fn lines() -> Vec<String> {
    let divisors = |n: i32| primes::divisors(n).into_iter();
    let recurring = std::iter::successors(Some([2, 7].map(BigInt::from)), |[a, b]| Some([b.clone(), b * 31 + a * 5]));
    let noise = |n: u32| (0..5).fold(n, |hash, _| (hash ^ hash >> 13).wrapping_mul(0x9e37_79b9)) % 1_000;
    vec![
        line("mapped", (2..42).map(|n| 1_000 - 37 * totient(n))),
        line("summed", (1..41_i32).map(|n| (1..=n).map(|k| k.count_ones() as i32 * k).sum::<i32>())),
        line("divided", (1..41).map(|n| divisors(n).map(|d| totient(d) * d).sum::<i32>())),
        line("selected", (1..).filter(|k| primes::is_prime(k * k + 1)).take(40)),
        line("large", recurring.take(24).map(|[term, _]| term)),
        line("misleading", (1..41).map(|n| n * n + i32::from(n == 35))),
        line("noise", (1..41).map(noise)),
        line("short", 1..5),
    ]
}

fn options(lines: &[String], effort: f64) -> Options {
    let mut packer = Packer::default();
    lines.iter().flat_map(|line| read_line(line).unwrap()).for_each(|sequence| packer.push(&sequence).unwrap());
    let bytes = packer.finish();
    let digest = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, &bytes);
    Options::default().changed(|options| {
        options.strategy = Strategy::Mine;
        options.effort = Some(effort);
        options.mining = Some(Mining { sequences: Attachment::new(digest, bytes), drills: 0 });
    })
}

/// Runs a job with each stage cut in so many pieces, the last first. `watch` sees each stage and its tally.
fn mine(options: &Options, pieces: u64, mut watch: impl FnMut(&Stage, &Tally)) -> Harvest {
    let mut attempt = Attempt::new(problem_of(task("T").items), options.clone(), Mine::new(options).unwrap());
    let engine = Engine::default();
    let stop = Stop::default();
    while let Some(stage) = attempt.next_stage() {
        stage.validate().unwrap();
        let prepared = engine.prepare(stage.clone().into(), &stop).unwrap();
        let mut merged = Tally::default();
        for piece in (0..pieces).rev() {
            let range = stage.size() * piece / pieces..stage.size() * (piece + 1) / pieces;
            let tally = prepared.run(range.clone(), &stop).unwrap();
            stage.check(&range, &tally).unwrap();
            stage.merge(&mut merged, tally);
        }
        watch(&stage, &merged);
        attempt = postcard::from_bytes(&postcard::to_stdvec(&attempt).unwrap()).unwrap();
        attempt.absorb(&stage, &merged);
    }
    assert!(attempt.spent as f64 <= options.effort.unwrap() * 1e6);
    attempt.plan().harvest(options, &Tally::default(), true)
}

fn names(harvest: &Harvest) -> Vec<&str> {
    harvest.explained.iter().map(|explained| explained.name.as_str()).collect()
}

#[test]
fn only_what_gives_every_later_term_is_explained() {
    let harvest = mine(&options(&lines(), 2.0), 1, |_, _| ());
    assert_eq!(names(&harvest), ["mapped", "summed", "divided", "selected", "large"]);
    let [mapped, .., large] = &harvest.explained[..] else { unreachable!() };
    assert_eq!((mapped.offset, mapped.explanation.formula.as_str()), (2, "1000 - 37*totient(n)"));
    assert_eq!((large.terms, large.program_terms), (24, 7));
}

#[test]
fn matching_alone_sees_through_offsets_linear_maps_differences_divisors_and_tests() {
    let is_square = |number: i32| number.isqrt().pow(2) == number;
    let more = [
        line("valued", (1..).map(|k| k * k + 1).filter(|&value| primes::is_prime(value)).take(30)),
        line("counted", (1..41_i32).map(|n| (1..=n).map(|k| n % k).sum::<i32>())),
        line("sparse", (1..).filter(|&k| is_square(primes::divisors(k).iter().sum())).take(30)),
    ];
    let mut options = options(&[&lines()[..4], &more].concat(), 3.0);
    options.without =
        ["bank", "inner", "over", "feed", "peel", "share", "refine", "triples", "loops"].map(String::from).into();
    let harvest = mine(&options, 1, |_, _| ());
    assert_eq!(names(&harvest), ["mapped", "summed", "divided", "selected", "valued", "counted", "sparse"]);
    assert!(harvest.explained.iter().all(|explained| explained.solver.starts_with("matching")));
}

#[test]
fn how_stages_are_cut_shows_in_no_tally() {
    let mut options = options(&lines(), 0.8);
    options.mining.iter_mut().for_each(|mining| mining.drills = 10);
    let [whole, cut] = [1, 7].map(|pieces| {
        let mut tallies = Vec::new();
        (mine(&options, pieces, |_, tally| tallies.push(tally.clone())), tallies)
    });
    let drills =
        whole.1.iter().flat_map(|tally| finds::read(&tally.counters).unwrap().1).filter(|find| find.target >= 8);
    assert!(drills.count() > 0 && !whole.0.explained.is_empty());
    assert!(whole == cut);
}

#[test]
fn a_program_that_does_not_give_its_terms_is_refused() {
    let mut refused = 0;
    mine(&options(&lines()[4..5], 0.3), 1, |stage, tally| {
        for mut find in finds::read(&tally.counters).unwrap().1 {
            let Some(explained) = find.explained.take() else { continue };
            find.explained =
                Some(Explained { program: ": large DUP * ;".into(), ..Explained::clone(&explained) }.into());
            let forged = finds::tally(1, &Default::default(), &[find], 1);
            assert_eq!(stage.check(&(0..stage.size()), &forged).unwrap_err(), "a program does not do what it claims");
            assert!(stage.check(&(0..1), &Tally { counters: vec![0, 0, 9, 80], ..forged }).is_err());
            refused += 1;
        }
    });
    assert_eq!(refused, 1);
}
