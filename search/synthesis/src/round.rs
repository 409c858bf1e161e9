//! A round of the schedule as a numbered space, for a task with one output.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use forthwith_flow::Expr;
use forthwith_language::Item;
use forthwith_spine::{Cache, Engine, Part, Problem, Runner, Space, Stage, Stop, Tally};
use serde::{Deserialize, Serialize};

use crate::description::{Description, is_sound};
use crate::evidence;
use crate::forecast::Forecast;
use crate::goal::{Answer, Goal};
use crate::judge::{Judge, Rival};
use crate::prior::Price;
use crate::repertoire::{Repertoire, Settings, Tools};
use crate::schedule::{NUMBER, Schedule};
use crate::table::{Rows, Table};

/// The budget of the first round, in microseconds.
const FIRST_BUDGET: u64 = 2_000;
pub(crate) const ROUNDS: u8 = 24;
/// The numbers that a thread takes at once.
const PIECE: u64 = 20_000 / NUMBER;
/// The microseconds that it takes to make a round's goals and schedule: for any, and for the square of its number.
const PREPARING: [u64; 2] = [800, 120];

/// Some numbers of one round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Round {
    pub(crate) settings: Settings,
    pub(crate) round: u8,
    pub(crate) numbers: Range<u64>,
    /// The descriptions of other outputs, whose terms cost no more than variables.
    pub(crate) known: Vec<Expr>,
    pub(crate) rival: Option<Rival>,
    /// No dearer description is of interest.
    pub(crate) most_price: Price,
}

/// The table of a problem's inputs, and a target for each output. An item counts once, and with one input they are
/// put in its order. Of very many, the first will do: a program is run on all.
pub(crate) fn columns(problem: &Problem) -> (Table, Vec<Vec<i32>>) {
    let signature = problem.signature();
    let mut seen = rustc_hash::FxHashSet::default();
    let distinct = problem.items.iter().filter(|item| seen.insert((&item.inputs, &item.outputs)));
    let mut items: Vec<&Item> = distinct.take(Rows::MOST).collect();
    if signature.inputs == 1 {
        items.sort_by_key(|item| item.inputs[0]);
    }
    let inputs: Vec<Vec<i32>> =
        (0..signature.inputs).map(|at| items.iter().map(|item| item.inputs[at]).collect()).collect();
    let targets = (0..signature.outputs).map(|at| items.iter().map(|item| item.outputs[at]).collect());
    (Table::new(&inputs, items.len()), targets.collect())
}

impl Round {
    pub(crate) fn schedule(&self, problem: &Problem, repertoire: &Repertoire, memory: u64) -> Schedule {
        let (table, mut targets) = columns(problem);
        let goal = Goal::new(table.with_terms(&self.known), targets.remove(0)).into_task();
        let budget = FIRST_BUDGET << self.round;
        Schedule::new(Arc::new(goal), if self.round == 0 { 0 } else { budget / 2 }..budget, repertoire, memory)
    }

    /// The microseconds that each part has had, when a stage of it has ended with this tally.
    pub(crate) fn work_by_part(&self, stage: &Stage, tally: &Tally) -> BTreeMap<String, u64> {
        let repertoire = Repertoire::new(&self.settings, &stage.problem);
        let searched = tally.solved_at.map_or_else(|| stage.size(), |number| number + 1);
        let numbers = self.numbers.start..self.numbers.start + searched;
        self.schedule(&stage.problem, &repertoire, stage.memory).work_by_part(numbers, &repertoire)
    }
}

impl Space for Round {
    fn size(&self, _: &Problem) -> u64 {
        self.numbers.end - self.numbers.start
    }

    fn work(&self, problem: &Problem) -> u64 {
        self.size(problem).saturating_mul(NUMBER)
    }

    fn title(&self) -> String {
        format!(
            "{}, round {}",
            if self.rival.is_some() { "better descriptions" } else { "descriptions" },
            self.round + 1
        )
    }

    fn solver(&self) -> Option<&'static str> {
        None
    }

    fn validate(&self, problem: &Problem) -> Result<(), String> {
        if self.round >= ROUNDS || self.numbers.start > self.numbers.end || problem.signature().outputs != 1 {
            return Err(format!("a search for descriptions needs one output, and one of {ROUNDS} rounds"));
        }
        if !self.known.iter().all(is_sound) || !self.rival.iter().all(Rival::is_sound) {
            return Err("a description is malformed".into());
        }
        self.settings.validate()
    }

    fn parts(&self, stage: &Stage) -> Vec<Part> {
        let repertoire = Repertoire::new(&self.settings, &stage.problem);
        let searched = self.numbers.start..self.numbers.start + stage.size();
        self.schedule(&stage.problem, &repertoire, stage.memory).parts(searched)
    }

    fn preparing(&self, _: &Problem) -> u64 {
        PREPARING[0] + PREPARING[1] * u64::from(self.round).pow(2)
    }

    fn piece(&self) -> Option<u64> {
        Some(PIECE)
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, _: &Stop) -> Option<Box<dyn Runner>> {
        let repertoire = Repertoire::cached(&self.settings, stage, &engine.cache);
        let schedule = self.schedule(&stage.problem, &repertoire, stage.memory);
        let cache = engine.cache.clone();
        Some(Box::new(Jobs { round: self.clone(), repertoire, schedule, cache, standard: OnceLock::new() }))
    }
}

struct Jobs {
    round: Round,
    repertoire: Arc<Repertoire>,
    schedule: Schedule,
    cache: Cache,
    standard: OnceLock<(Forecast, usize)>,
}

impl Runner for Jobs {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let most_bytes = self.round.rival.as_ref().map_or(usize::MAX, Rival::most_bytes);
        let tools = Tools { most_bytes, ..Tools::new(&self.repertoire, &self.cache, stage, stop) };
        let judge = Judge { stage, tools, rival: self.round.rival.as_ref(), standard: &self.standard };
        let free = evidence::free(&stage.problem.items, &self.repertoire);
        let bound = judge.bound().min(self.round.most_price);
        let first = self.round.numbers.start;
        let mut tally = Tally::default();
        for job in self.schedule.jobs(first + range.start..first + range.end) {
            let scratch = job.scratch().map(|bytes| self.cache.scratch(bytes, stage.memory));
            let outcome = job.run(free, bound, tools);
            drop(scratch);
            let described = |Answer { find, spare }| Description {
                outputs: vec![find.expr],
                price: find.price,
                spare,
                parts: find.parts,
            };
            let descriptions = outcome.answers.into_iter().map(described).collect();
            let near: Vec<_> = outcome.near.into_iter().map(|expr| vec![expr]).collect();
            let own = judge.tally(job.number - first, descriptions, &near);
            if stop.is_set() {
                return None;
            }
            stage.merge(&mut tally, own);
            if tally.solved_at.is_some() {
                break;
            }
        }
        Some(tally)
    }
}
