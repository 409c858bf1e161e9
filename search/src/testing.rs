//! What the unit tests share.

use forthwith_forth::{Item, Listing, Task};

use crate::{Ending, Engine, Options, Report, Search, Stop, Tally};

/// The items of a function of one value, on lines 2, 3 and so on.
pub(crate) fn items_of(inputs: impl IntoIterator<Item = i32>, f: impl Fn(i32) -> i32) -> Vec<Item> {
    inputs.into_iter().zip(2..).map(|(x, line)| Item { inputs: vec![x], outputs: vec![f(x)], line }).collect()
}

/// A program from the words of its body.
pub(crate) fn listing(body: &str) -> Listing {
    Listing::parse(&format!(": F {body} ;")).unwrap().1
}

/// Runs a search to its end on this thread, saving and restoring it at every stage.
pub(crate) fn solve(items: Vec<Item>, options: Options) -> Report {
    let mut search = Search::new(Task { name: "F".into(), comment: String::new(), items }, options).unwrap();
    let (engine, stop) = (Engine::default(), Stop::default());
    while let Some(stage) = search.stage().cloned() {
        stage.validate().unwrap();
        let tally = engine.prepare(stage.clone(), &stop).unwrap().run(0..stage.size(), &stop).unwrap();
        search = postcard::from_bytes(&postcard::to_stdvec(&search).unwrap()).unwrap();
        search.advance(&tally);
    }
    search.report(&Tally::default(), Ending::Finished)
}
