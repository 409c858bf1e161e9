//! The space that gives each of some targets a short search of its own, and verifies the cheapest description.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use forthwith_flow::Expr;
use forthwith_spine::{Cache, Engine, Problem, Runner, Space, Stage, Stop, Tally};
use forthwith_synthesis::bulk::{Described, Price, Usage, Workshop, is_sound};
use serde::{Deserialize, Serialize};

use crate::corpus::Corpus;
use crate::drills::Drill;
use crate::finds::{self, Find};
use crate::guesses::{self, guesses};
use crate::sequence::Sequence;
use crate::setup::Setup;
use crate::verify;

/// Their finds fit in one report.
pub(crate) const MOST_TARGETS: usize = 4_096;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Target {
    pub number: u32,
    /// The price of its explanation, if it has one.
    pub price: Option<Price>,
    pub lead: Option<Find>,
}

/// A number for each target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solving {
    pub(crate) setup: Setup,
    pub(crate) title: String,
    pub(crate) targets: Vec<Target>,
    /// The microseconds of each search.
    pub(crate) search: u64,
    /// Those of all else that is done for a target, on average.
    pub(crate) overhead: u64,
    /// Whether nothing has been guessed for these targets yet.
    pub(crate) guesses: bool,
}

impl Space for Solving {
    fn size(&self, _: &Problem) -> u64 {
        self.targets.len() as u64
    }

    fn work(&self, problem: &Problem) -> u64 {
        self.size(problem).saturating_mul(self.search.saturating_add(self.overhead))
    }

    fn title(&self) -> String {
        self.title.clone()
    }

    fn solver(&self) -> Option<&'static str> {
        None
    }

    fn merge(&self, tally: &mut Tally, other: Tally, _: usize) {
        finds::merge(tally, other, MOST_TARGETS);
    }

    fn check_counters(&self, range: &Range<u64>, counters: &[u64]) -> Result<(), String> {
        let corpus = self.setup.corpus().ok_or("the sequences are missing")?;
        let targets = self.targets.get(range.start as usize..range.end as usize).unwrap_or_default();
        let is_true = |find: &Find| {
            let is_in_range = targets.binary_search_by_key(&find.target, |target| target.number).is_ok();
            is_in_range
                && match (&find.explained, corpus.get(find.target)) {
                    (Some(explained), Some(sequence)) => explained.is_true_of(&sequence),
                    (None, None) => find.target >= corpus.len(),
                    _ => false,
                }
        };
        let is_true = finds::read(counters)?.1.iter().all(is_true);
        if is_true { Ok(()) } else { Err("a program does not do what it claims".into()) }
    }

    fn validate(&self, _: &Problem) -> Result<(), String> {
        let mut leads = self.targets.iter().flat_map(|target| &target.lead);
        let is_ordered = self.targets.is_sorted_by(|a, b| a.number < b.number);
        if self.targets.len() > MOST_TARGETS || !is_ordered || !leads.all(|lead| is_sound(&lead.expr)) {
            return Err("the targets are too many, out of order or malformed".into());
        }
        self.setup.validate()
    }

    fn prepare(&self, _: &Stage, engine: &Engine, _: &Stop) -> Option<Box<dyn Runner>> {
        self.setup.corpus()?;
        Some(Box::new(Searches { space: self.clone(), cache: engine.cache.clone(), idle: Mutex::default() }))
    }
}

struct Searches {
    space: Solving,
    cache: Cache,
    /// Each thread takes one, and leaves it for the next range.
    idle: Mutex<Vec<Workshop>>,
}

impl Runner for Searches {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let corpus = self.space.setup.corpus()?;
        let idle = self.idle().pop();
        let workshop = idle.unwrap_or_else(|| self.space.setup.workshop(&self.cache, stage.memory));
        let mut search = Search { space: &self.space, workshop, usage: Usage::default(), stop };
        let mut found = Vec::new();
        for target in self.space.targets[range.start as usize..range.end as usize].iter().take_while(|_| !stop.is_set())
        {
            // A panic is printed, and costs one sequence rather than a job that has run for days.
            found.extend(catch_unwind(AssertUnwindSafe(|| search.target(corpus, target))).ok().flatten());
        }
        let tally = finds::tally(range.end - range.start, &search.usage, &found, MOST_TARGETS);
        self.idle().push(search.workshop);
        (!stop.is_set()).then_some(tally)
    }
}

impl Searches {
    fn idle(&self) -> MutexGuard<'_, Vec<Workshop>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Search<'a> {
    space: &'a Solving,
    workshop: Workshop,
    usage: Usage,
    stop: &'a Stop,
}

fn find(target: u32, offset: i32, Described { expr, price, parts }: Described) -> Find {
    Find { target, price, expr, offset, parts, explained: None }
}

impl Search<'_> {
    fn target(&mut self, corpus: Corpus, target: &Target) -> Option<Find> {
        let Some(number) = target.number.checked_sub(corpus.len()) else {
            return self.sequence(&corpus.get(target.number)?, target);
        };
        let drill = Drill::new(number);
        let Search { space, workshop, usage, stop } = self;
        let mut found =
            workshop.describe(&drill.column(), Price::MAX, space.search, stop, usage, |expr| drill.is_met_by(expr));
        Some(find(target.number, 0, found.pop()?))
    }

    fn sequence(&mut self, sequence: &Sequence, target: &Target) -> Option<Find> {
        let Search { space, workshop, usage, stop } = self;
        let column = sequence.column();
        let first = sequence.first();
        let foresees = |expr: &Expr| verify::foresees(sequence, first, expr);
        // Each is cheaper than the one before.
        let mut found =
            Vec::from_iter(target.lead.clone().filter(|lead| verify::foresees(sequence, lead.offset, &lead.expr)));
        let below = |found: &[Find]| found.last().map(|find| find.price).or(target.price).unwrap_or(Price::MAX);

        if space.guesses && !space.setup.without.iter().any(|part| part == guesses::NAME) {
            let described = |expr: Expr| Described { price: workshop.price(&expr), expr, parts: guesses::NAME.into() };
            let is_believed = |guess: &Described| guess.price < below(&found) && guess.price <= column.pays_for();
            let guess =
                guesses(sequence).into_iter().map(described).filter(is_believed).find(|guess| foresees(&guess.expr));
            found.extend(guess.map(|guess| find(target.number, first, guess)));
        }
        let described = workshop.describe(&column, below(&found), space.search, stop, usage, foresees);
        found.extend(described.into_iter().map(|described| find(target.number, first, described)));

        found.into_iter().rev().take_while(|_| !stop.is_set()).find_map(|find| {
            let explained = verify::explain(sequence, &find)?;
            Some(Find { explained: Some(Arc::new(explained)), ..find })
        })
    }
}
