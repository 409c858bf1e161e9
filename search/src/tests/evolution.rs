//! The evolutionary strategies from end to end, on small budgets.

use std::time::Duration;

use forthwith_forth::{read_admissible, read_library};
use forthwith_language::{Item, Listing, Task, parse_definitions};

use crate::testing::{items_of, listing, solve};
use crate::{Budget, Evolution, Options, Refinement, Report, Search, Stage, Strategy, Tables, Tally};

fn options(strategy: Strategy, programs: u64) -> Options {
    let budget = Some(Budget::Programs(programs));
    let mut evolution = Evolution::default();
    evolution.full_length = Some(3);
    evolution.budget = budget;
    evolution.quality_programs = 4_000;
    Options::default().changed(|options| {
        options.strategy = strategy;
        options.evolution = evolution;
        options.top = 50;
    })
}

fn names(words: &str) -> Option<Vec<String>> {
    Some(words.split(' ').map(String::from).collect())
}

/// No short program passes more than a few of these.
fn noise() -> Vec<Item> {
    items_of(0..12, |x| (x * x * x * 7919 + 13) % 23)
}

fn assert_computes(report: &Report, f: impl Fn(i32) -> i32) {
    assert_eq!(report.status, "solved", "{}", report.program);
    for text in [&report.program].into_iter().chain(&report.expanded) {
        assert_eq!(Listing::parse(text).unwrap().1.interpreter(10_000).score(&items_of(50..60, &f)), 10, "{text}");
    }
}

/// The stages of a search in which nothing is ever found.
fn stages(options: Options) -> Vec<Stage> {
    let mut search = Search::new(Task { name: "F".into(), comment: String::new(), items: noise() }, options).unwrap();
    let next = || {
        let stage = Stage::clone(search.stage()?);
        search.advance(&Tally::default());
        Some(stage)
    };
    std::iter::from_fn(next).filter(|stage| stage.draws() > 0).collect()
}

#[test]
fn each_sampling_strategy_finds_what_is_longer_than_its_full_search() {
    let f = |x| x * x + x + 2;
    for strategy in [Strategy::Random, Strategy::Markov, Strategy::Base] {
        let report = solve(items_of(-6..9, f), options(strategy, 2_000_000));
        assert_computes(&report, f);
        assert_eq!(report.searched_below, 4);
    }
}

#[test]
fn a_base_step_is_eight_cycles_that_share_its_budget() {
    let titles = |strategy| stages(options(strategy, 800)).iter().map(Stage::title).collect::<Vec<_>>();
    let [random, markov] = ["random", "Markov"].map(|method| format!("{method} sampling, lengths 4 to 14"));
    assert_eq!(titles(Strategy::Base), [&random[..], &markov].repeat(4));
    assert_eq!(titles(Strategy::Markov), [&markov[..]].repeat(8));
    assert_eq!(stages(options(Strategy::Base, 800)).iter().map(Stage::draws).sum::<u64>(), 800);

    let mut timed = options(Strategy::Base, 1);
    timed.evolution.budget = Some(Budget::Time(Duration::from_secs(400)));
    assert_eq!(stages(timed).iter().map(Stage::time).collect::<Vec<_>>(), [Some(Duration::from_secs(50)); 8]);
}

#[test]
fn the_seed_fixes_the_programs_and_the_tables() {
    let run = |seed| solve(noise(), options(Strategy::Base, 20_000).changed(|options| options.seed = seed));
    assert_eq!(run(5), run(5));
    assert_ne!(run(5).heritage, run(6).heritage);
}

#[test]
fn words_tries_each_other_word_and_keeps_those_that_succeed() {
    let mut options = options(Strategy::Words, 4_000);
    options.evolution.without.push(Refinement::Recall);
    let report = solve(noise(), options);
    assert_eq!(report.story.len(), 22);
    let admissible = read_admissible(report.heritage.unwrap().admissible.as_bytes()).unwrap().words;
    for trial in &report.story {
        let same_best = trial.best_after == trial.best_before;
        let succeeds =
            trial.best_after > trial.best_before || same_best && trial.quality_after >= 1.01 * trial.quality_before;
        assert_eq!([trial.kept, admissible.contains(&trial.tried)], [succeeds; 2], "{trial:?}");
    }
    let kept = report.story.iter().filter(|trial| trial.kept).count();
    assert!((1..22).contains(&kept) && admissible.len() == 11 + kept);
}

#[test]
fn a_dropped_word_is_recalled_where_the_answer_needs_it() {
    // Neither `*` nor `XOR` helps without the other.
    let f = |x: i32| (x * x) ^ x;
    let mut options = options(Strategy::Words, 800).changed(|options| options.words = names("DUP OVER + * XOR"));
    let report = solve(items_of(1000..1012, f), options.clone());
    assert_computes(&report, f);
    assert!(report.story.iter().all(|trial| !trial.kept) && report.heritage.unwrap().admissible.contains("XOR"));
    options.evolution.without.push(Refinement::Recall);
    assert_eq!(solve(items_of(1000..1012, f), options).status, "unsolved");
}

#[test]
fn genes_reach_past_the_longest_length_and_pass_to_the_next_job() {
    // Six or nine increments do not fit in five bytes without genes, but a run of three passes some items.
    let items = || items_of(0..6, |x| x + 6);
    let near = items_of(0..6, |x| if x < 2 { x + 3 } else { x + 9 });
    let first = options(Strategy::Genes, 4_000).changed(|options| {
        options.words = names("++ DUP DROP");
        options.max_len = Some(5);
    });
    let report = solve(near, first.clone());
    assert!(report.story.iter().all(|trial| trial.tried.starts_with(": G")) && !report.story.is_empty());

    let mut second = first.changed(|options| options.strategy = Strategy::Base);
    assert_eq!(solve(items(), second.clone()).status, "unsolved");
    second.evolution.library = parse_definitions(&report.heritage.unwrap().genes).unwrap();
    let report = solve(items(), second);
    assert_computes(&report, |x| x + 6);
    assert_eq!((report.length, report.expanded.is_some()), (6, true));
}

#[test]
fn given_tables_steer_the_next_job() {
    let f = |x: i32| (0..5).fold(x, |x, _| !x.wrapping_mul(x));
    let mut options = options(Strategy::Markov, 30_000);
    options.evolution.sampled_length = 15;
    assert_eq!(solve(items_of(2..12, f), options.clone()).status, "unsolved");
    options.evolution.tables = Some(Tables::learn(&[listing("DUP * NOT DUP * NOT")]));
    assert_computes(&solve(items_of(2..12, f), options), f);
}

#[test]
fn a_group_is_tried_as_one() {
    let library = read_library(b": CUBE DUP DUP * * ; : DUP CONST 9 % ;\nCUBE 3 DUP XOR").unwrap();
    let mut options = options(Strategy::Words, 800).changed(|options| options.words = names("CONST + XOR OR"));
    (options.evolution.library, options.evolution.groups) = (library.genome, library.groups);
    let tried = |options| solve(noise(), options).story.into_iter().map(|trial| trial.tried).collect::<Vec<_>>();
    assert_eq!(tried(options.clone()), ["OR", "XOR CUBE DUP'"]);
    options.evolution.without.push(Refinement::Library);
    assert_eq!(tried(options), ["OR", "XOR"]);
}

#[test]
fn a_related_answer_is_a_gene_unless_the_method_is_as_published() {
    let f = |x: i32| x * x * 97 % 101 + 1;
    let mut options =
        options(Strategy::Base, 800).changed(|options| options.related = vec![listing("DUP * CONST 97 * CONST 101 %")]);
    assert_computes(&solve(items_of(0..20, f), options.clone()), f);
    options.evolution.published = true;
    assert_eq!(solve(items_of(0..20, f), options.clone()).status, "unsolved");
    options.evolution.with.push(Refinement::Related);
    assert_computes(&solve(items_of(0..20, f), options), f);
}

#[test]
fn split_joins_two_programs_by_a_predicate() {
    let f = |x: i32| if x < 0 { x * 7 } else { x * x };
    for subtasks in [Strategy::Structured, Strategy::Split] {
        let mut options = options(Strategy::Split, 800);
        options.evolution.subtasks = subtasks;
        let report = solve(items_of(-20..20, f), options);
        assert_computes(&report, f);
        assert!(report.story.last().is_some_and(|trial| trial.kept && trial.best_before < trial.best_after));
    }
}

#[test]
fn a_search_with_no_end_goes_on_and_one_with_nothing_to_sample_stops() {
    let f = |x| x * x * x + 3;
    for strategy in [Strategy::Base, Strategy::Genes] {
        let open = options(strategy, 8).changed(|options| {
            options.open_ended = true;
            options.words = names("CONST DUP + *");
        });
        assert_computes(&solve(items_of(-5..9, f), open.clone()), f);
    }
    for strategy in [Strategy::Base, Strategy::Words, Strategy::Genes, Strategy::Split] {
        let cramped = options(strategy, 8).changed(|options| {
            options.open_ended = true;
            options.max_len = Some(2);
        });
        assert_eq!(solve(noise(), cramped).status, "unsolved");
    }
}

#[test]
fn options_out_of_bounds_are_refused() {
    let refusal = |change: fn(&mut Evolution)| {
        Options::default().changed(|options| change(&mut options.evolution)).validate().unwrap_err()
    };
    assert!(refusal(|options| options.sampled_length = 41).contains("--l1"));
    assert!(refusal(|options| options.full_length = Some(15)).contains("--l0"));
    assert!(refusal(|options| options.budget = Some(Budget::Programs(0))).contains("--budget"));
    assert!(refusal(|options| options.budget = Some(Budget::Time(Duration::MAX))).contains("--budget"));
    assert!(refusal(|options| options.groups = vec![vec![("DUP".into(), 0)]]).contains("share"));
    assert!(refusal(|options| options.library = parse_definitions(": ANY PICK ;").unwrap()).contains("ANY"));
}

#[test]
#[ignore = "takes a minute"]
fn base_finds_every_function_on_four_values() {
    for table in 0..256 {
        let report = solve(
            items_of(0..4, |x| table >> (2 * x) & 3),
            Options::default().changed(|options| options.strategy = Strategy::Base),
        );
        assert_eq!(report.status, "solved", "function {table}");
    }
}
