//! Each way to a verdict, against the plain interpreter on every input of a narrow machine.

use forthwith_spine::testing::{problem_of, tally_of};
use forthwith_spine::{Context, Engine, Findings, Options, Plan, Stop};
use forthwith_standard::random::Recipe;
use forthwith_standard::source::Term;
use forthwith_standard::{Code, Dialect, Division, Fixed, Machine, Shuffle, WideShift, Width, read_words};
use forthwith_vector::Backend;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::pair::Agreement;
use crate::sweep::count;
use crate::*;

fn pair_of(words: [&str; 2], machine: Machine) -> Pair {
    let programs = words.map(|words| read_words(words, machine).unwrap());
    let inputs = Pair::inputs_of(&programs).unwrap();
    Pair::new(programs, machine, inputs)
}

/// Pairs on machines of 4 and 8 bits. The second is the first with one word changed, or with more words after it that
/// often change nothing, so that many are equal or nearly so.
fn narrow_pairs(count: usize) -> impl Iterator<Item = (Pair, String)> {
    const AFTER: [&str; 6] = [
        "DUP 0< IF INVERT INVERT THEN",
        "DUP 5 = -",
        "DUP 2/ 2* SWAP 1 AND OR",
        "3 /MOD 3 * +",
        "1 LSHIFT 2/",
        "DUP ABS MIN",
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let pairs = (0..).filter_map(move |number: usize| {
        let (bits, inputs) = [(4, 2), (8, 1), (4, 1)][number % 3];
        let division = [Division::Floored, Division::Symmetric][number % 2];
        let wide_shift = [WideShift::Wraps, WideShift::Faults][number / 2 % 2];
        let machine = Machine { width: Width::Bits(bits), division, wide_shift };
        let first = Recipe { inputs, words: 1 + number % 7, nesting: number / 6 % 3 }.draw(&mut random);
        let mut second: Vec<String> = first.split(' ').map(String::from).collect();
        if random.random() {
            let place = random.random_range(0..second.len());
            second[place] = Recipe { inputs: 3, words: 1, nesting: 0 }.draw(&mut random);
        } else {
            second.push(AFTER[random.random_range(0..AFTER.len())].into());
        }
        let second = second.join(" ");
        let programs = [read_words(&first, machine).ok()?, read_words(&second, machine).ok()?];
        let pair =
            Pair { excuses_faults: number.is_multiple_of(5), steps: 20_000, ..Pair::new(programs, machine, inputs) };
        Some((pair, format!("{machine:?}\n{first}\n{second}")))
    });
    pairs.take(count)
}

#[test]
fn every_method_agrees_with_a_plain_run_on_every_input() {
    let stop = Stop::default();
    let [mut equal, mut different, mut unknown] = [0; 3];
    for (pair, text) in narrow_pairs(4_000) {
        let all = count(&pair.ranges).unwrap();
        let mut referee = pair.referee();
        let first = (0..all).find_map(|number| referee.verdict_on(&pair.inputs_at(number)));
        if matches!(first, Some(Verdict::Unknown(_))) {
            continue;
        }
        // Without the trials, the solver has to find each difference itself.
        for verdict in [pair.solve(1_000_000, &stop), pair.decide(1_000_000, &stop)] {
            match verdict {
                Verdict::Equal(_) => {
                    assert_eq!(first, None, "{text}");
                    equal += 1;
                }
                Verdict::Different(inputs) => {
                    assert_eq!(referee.compare(&inputs, pair.steps), Agreement::Different, "{text}");
                    different += 1;
                }
                Verdict::Unknown(reason) => {
                    assert!(reason.contains("unrolled"), "{reason}: {text}");
                    unknown += 1;
                }
            }
        }
        if let Ok(cost) = pair.cost() {
            Backend::available()
                .for_each(|backend| assert_eq!(pair.sweep(0..all, cost, backend, &stop), first, "{text}"));
        }
        assert!(!pair.agrees_in_stretches(1_000_000, &stop) || first.is_none(), "{text}");
    }
    println!("{equal} equal, {different} different, {unknown} unknown");
    assert!(equal > 2_000 && different > 2_000 && unknown < 80, "{equal} {different} {unknown}");
}

#[test]
fn the_solver_finds_one_input_in_all_of_a_wide_cell() {
    let hash = "DUP 13 RSHIFT XOR 1103515245 * DUP 7 LSHIFT XOR";
    for bits in [32, 64] {
        let machine = Machine::with_bits(bits);
        let secret = read_words(hash, machine).unwrap().run(machine, &[987_654_321.into()], 100).unwrap().remove(0);
        let pair = pair_of([&format!("DUP {hash} {secret} = +"), ""], machine);
        assert_eq!(pair.decide(20_000_000, &Stop::default()), Verdict::Different(vec![987_654_321]));
    }
}

#[test]
fn faults_count_and_loops_need_no_bound_where_they_match() {
    let decide = |words, bits| pair_of(words, Machine::with_bits(bits)).decide(1_000_000, &Stop::default());
    assert_eq!(decide(["DUP DUP / DROP", ""], 32), Verdict::Different(vec![0]));
    assert_eq!(decide(["2DUP + -ROT - *", "DUP * SWAP DUP * SWAP -"], 64), Verdict::Equal(Method::Algebra));
    let euclid = ["BEGIN DUP WHILE SWAP OVER MOD REPEAT DROP", "BEGIN DUP WHILE TUCK MOD REPEAT DROP"];
    assert_eq!(decide(euclid, 64), Verdict::Equal(Method::Stretches));
    // The product wraps where the sum does not, which only a long run shows.
    let triangle = ["0 SWAP 0 MAX 1+ 0 DO I + LOOP", "0 MAX DUP 1+ * 2/"];
    assert!(matches!(decide(triangle, 32), Verdict::Different(_)));
}

#[test]
fn coverage_meets_a_comparison_that_no_random_input_does() {
    let machine = Machine::with_bits(32);
    let code: Code = read_words("DUP 7 * 604800 = IF DROP 0 THEN", machine).unwrap();
    let coverage = Coverage::of(&code, Fixed::new(machine).unwrap(), 1, 1_000);
    assert!(coverage.inputs.contains(&vec![86_400]));
    assert_eq!((coverage.reached, coverage.goals), (5, 5));
}

fn reply(question: &Question) -> Reply {
    let problem = problem_of(Question::task("Q").items);
    let options = Options::default();
    let mut context = Context { problem: &problem, options: &options, findings: &mut Findings::new(1, 1) };
    let mut inquiry = Inquiry::new(&question.text());
    while let Some(stage) = inquiry.next(&mut context) {
        let tally = tally_of(&Engine::default(), &stage);
        stage.check(&(0..stage.size()), &tally).unwrap();
        inquiry.absorb(&mut context, &stage, &tally);
    }
    inquiry.reply().unwrap().clone()
}

#[test]
fn an_inquiry_sweeps_what_the_solver_cannot_unroll() {
    let compare = |second: &str, micros| {
        let written = |words| Written { text: format!(": F {words} ;"), dialect: Dialect::Standard };
        reply(&Question::Compare(Comparison {
            programs: [written("0 SWAP 1+ 0 DO I + LOOP"), written(second)],
            machine: Machine::with_bits(32),
            ranges: vec![0..=6_000],
            excuses_faults: false,
            steps: 1_000_000,
            micros,
        }))
    };
    assert_eq!(compare("DUP 1+ * 2/", 10_000_000), Reply::Verdict(Verdict::Equal(Method::Sweep)));
    assert_eq!(compare("DUP 1+ * 2/ DUP 16759155 = +", 10_000_000), Reply::Verdict(Verdict::Different(vec![5_789])));
    assert!(
        matches!(compare("DUP 1+ * 2/", 1), Reply::Verdict(Verdict::Unknown(reason)) if reason.contains("--effort"))
    );
    assert!(Question::parse("{}").is_err());
}

#[test]
fn a_run_is_shortened_only_in_ways_that_hold_on_every_system() {
    let cases = [
        ("SWAP DROP 1 +", "0..2 NIP, 2..4 1+"),
        ("OVER OVER SWAP SWAP", "0..2 2DUP, 2..4 "),
        ("8 + 8 +", "0..4 16 +"),
        (">R DROP R>", "0..3 NIP"),
        ("1 CELLS +", "0..3 CELL+"),
        ("DUP 0< IF NEGATE THEN", "0..5 ABS"),
        // These hold for one division, for one width, with a word that is not standard, or with a barred one.
        ("2 /", ""),
        ("65535 AND", ""),
        ("ROT ROT", ""),
        ("SWAP OVER", ""),
        // These use cells that are not the run's own.
        ("R> DUP >R", ""),
        ("PICK DROP", ""),
    ];
    let passages = cases.map(|(words, _)| Passage { words: words.into(), barred: vec!["TUCK".into()] });
    let rules = Rules { width: None, division: None, breadth: Rules::DEFAULT_BREADTH };
    let Reply::Rewrites(all) = reply(&Question::Shorten(passages.to_vec(), rules.clone())) else { panic!() };
    for ((words, expected), rewrites) in cases.into_iter().zip(all) {
        let shown: Vec<String> = rewrites.iter().map(|each| format!("{:?} {}", each.words, each.after)).collect();
        assert_eq!(shown.join(", "), expected, "{words}");
    }
    let confirms = |words: &str, place, after: &str| {
        rules.confirms(
            &Passage { words: words.into(), barred: Vec::new() },
            &[Rewrite { words: place, after: after.into() }],
        )
    };
    assert!(confirms("1+ SWAP DROP", 1..3, "NIP"));
    assert!(!confirms("2 /", 0..2, "2/") && !confirms("0 + 0 +", 0..4, "SWAP SWAP") && !confirms("0 +", 0..3, ""));
    let narrow = Rules { width: Some(Width::Bits(16)), ..rules };
    assert_eq!(passages[7].shorten(&narrow, &Stop::default()), [Rewrite { words: 0..2, after: String::new() }]);
}

#[test]
fn every_rewrite_of_random_runs_stands_alone() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let rules = Rules { width: Some(Width::Bits(4)), division: Some(Division::Floored), breadth: 10_000 };
    let machine = rules.machines(false)[0];
    let mut rewritten = 0;
    for _ in 0..300 {
        let words = Recipe { inputs: 3, words: 6, nesting: 0 }.draw(&mut random).replace("'a'", "97");
        let terms = Term::parse_all(&words).unwrap();
        let passage = Passage { words, barred: Vec::new() };
        let rewrites = passage.shorten(&rules, &Stop::default());
        assert!(rules.confirms(&passage, &rewrites), "{passage:?}: {rewrites:?}");
        for Rewrite { words, after } in rewrites {
            let before = Term::join(&terms[words]);
            let pair = pair_of([&before, &after], machine);
            let mut referee = pair.referee();
            let mut numbers = 0..count(&pair.ranges).unwrap().min(1 << 12);
            assert_eq!(
                numbers.find_map(|number| referee.verdict_on(&pair.inputs_at(number))),
                None,
                "{before}: {after}"
            );
            rewritten += 1;
        }
    }
    assert!(rewritten > 100, "{rewritten}");
}

#[test]
fn a_shuffle_takes_the_fewest_words() {
    let words = |effect| Term::join(&shortest_shuffle(&Shuffle::parse(effect).unwrap()).terms);
    assert_eq!(words("a b c d -- c d a b"), "2SWAP");
    assert_eq!(words("a b c -- c b a"), "SWAP ROT");
    assert_eq!(words("a b c d e -- b c d e a"), "4 ROLL");
    assert_eq!(words("a -- a"), "");
}
