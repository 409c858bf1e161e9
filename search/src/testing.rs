//! What the unit tests share.

use forthwith_language::{Item, Task};
pub(crate) use forthwith_spine::testing::{items_of, listing};

use crate::{Ending, Engine, Options, Report, Search, Stop, Tally};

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
