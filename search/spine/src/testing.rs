//! What the engines' tests share. Each function panics where a test should fail.

use forthwith_language::{Item, Listing};

use crate::{Attempt, Engine, Findings, Options, Plan, Problem, Stage, Stop, Tally, Vocabulary};

/// The items of a function of one value, on lines 2, 3 and so on.
pub fn items_of(inputs: impl IntoIterator<Item = i32>, f: impl Fn(i32) -> i32) -> Vec<Item> {
    inputs.into_iter().zip(2..).map(|(x, line)| Item { inputs: vec![x], outputs: vec![f(x)], line }).collect()
}

/// A program from the words of its body.
pub fn listing(body: &str) -> Listing {
    Listing::parse(&format!(": F {body} ;")).unwrap().1
}

/// A problem with every word and constant, and a step limit that no short loop meets.
pub fn problem_of(items: Vec<Item>) -> Problem {
    Problem { items, vocabulary: Vocabulary::with_constants(i8::MIN..=i8::MAX), steps: 100_000 }
}

/// Checks a stage, and tallies all of it on this thread.
pub fn tally_of(engine: &Engine, stage: &Stage) -> Tally {
    let stop = Stop::default();
    stage.validate().unwrap();
    let end = stage.parts().iter().try_fold(0, |end, part| (part.numbers.start == end).then_some(part.numbers.end));
    assert_eq!(end, Some(stage.size()), "the parts of `{}` must follow each other to its end", stage.title());
    let prepared = engine.prepare(stage.clone().into(), &stop).unwrap();
    prepared.run(0..stage.size(), &stop).unwrap()
}

/// Runs a plan to its end on this thread.
pub fn finish(problem: Problem, options: Options, plan: impl Plan) -> Findings {
    let engine = Engine::default();
    let mut attempt = Attempt::new(problem, options, plan);
    while let Some(stage) = attempt.next_stage() {
        attempt.absorb(&stage, &tally_of(&engine, &stage));
    }
    attempt.findings
}
