//! One search from its first stage to its report, with no coordinator.

use std::time::{Duration, Instant};

use forthwith_forth::Task;
use forthwith_search::{Ending, Engine, Report, Search, Tally};

use crate::crew::{Crew, Tallied};
use crate::settings::Settings;

pub(crate) struct Solved {
    pub report: Report,
    pub cpu_seconds: Option<f64>,
    /// The work until the first answer.
    pub first_work: Option<f64>,
}

pub(crate) fn solve(task: Task, settings: &Settings) -> Result<Solved, String> {
    let options = settings.search_options()?;
    let engine = Engine::default();
    let crew = Crew::new(settings.threads())?;
    let started = Instant::now();
    let deadline = settings.time.and_then(|seconds| started.checked_add(Duration::try_from_secs_f64(seconds).ok()?));
    let items = task.items.len();

    // Plans run on the crew too, so that their processor time is counted.
    let mut search = crew.run(|| Search::new(task, options)).map_err(|refusal| refusal.to_string())?;
    let mut unfinished = Tally::default();
    let mut first_work = None;
    let ending = loop {
        if first_work.is_none() && search.best_score(&unfinished) == items {
            first_work = Some(search.report(&unfinished, Ending::Running).effort);
        }
        let Some(stage) = search.stage().cloned() else { break Ending::Finished };
        if settings.first && first_work.is_some() {
            break Ending::Cancelled;
        }
        let began = Instant::now();
        let stage_deadline = stage.time().and_then(|time| began.checked_add(time));
        let Tallied { tally, is_whole, preparing } =
            crew.tally(&engine, &stage, deadline.into_iter().chain(stage_deadline).min());
        if settings.shows_stages {
            let best = tally.top.first().map_or(0, |partial| partial.passed);
            let running = began.elapsed().saturating_sub(preparing);
            let (title, size) = (stage.title(), stage.size());
            eprintln!("  {title}: {size} numbers, prepared in {preparing:.1?}, run in {running:.1?}, best {best}");
        }
        if !is_whole && deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            unfinished = tally;
            break Ending::OutOfTime;
        }
        crew.run(|| search.advance(&tally));
    };
    let mut report = crew.run(|| search.report(&unfinished, ending));
    report.seconds = started.elapsed().as_secs_f64();
    Ok(Solved { report, cpu_seconds: crew.cpu_seconds(), first_work })
}
