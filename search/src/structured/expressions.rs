//! The stage of the search without loops. Its numbers are the jobs of one level of effort.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::finder::{Finder, Grammars};
use super::grammar::Cost;
use super::judge::judge;
use super::outputs::{self, Known, Outputs};
use super::scope::{Job, MAX_EFFORT, Scope};
use super::table::Table;
use crate::engine::Runner;
use crate::evidence::is_sequence;
use crate::flow::{Expr, Flow};
use crate::problem::Problem;
use crate::stage::{Numbered, Space};
use crate::{Engine, Partial, Stage, Stop, Tally};

/// Some methods compare every two items.
const MOST_ITEMS: usize = 1024;
/// The other outputs are searched with so much less effort than the one that a stage is after.
const OTHER_OUTPUTS_LAG: u8 = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Expressions {
    effort: u8,
    /// The length of the best solution so far.
    rival: Option<u32>,
}

impl Expressions {
    /// The space of a round, if it has one, and its work in microseconds.
    pub(super) fn space(round: u8, problem: &Problem, rival: Option<usize>) -> Option<(Space, u64)> {
        // The first two efforts grow faster than the rounds do, so the third waits. A sequence that they do not solve
        // most likely needs a loop, so it waits longer.
        let wait = 1 + u8::from(is_sequence(problem.items.iter().map(|item| &item.inputs[..])));
        let effort = if round < 2 { round + 1 } else { Some(round + 1 - wait).filter(|&effort| effort > 2)? };
        let space = Expressions { effort, rival: rival.map(|bytes| bytes.min(1 << 16) as u32) };
        let micros_an_item = match effort {
            1 => 32,
            2 => 250,
            _ => 1800 << (2 * (effort - 3)),
        };
        let work = micros_an_item * (problem.items.len() as u64 + 40);
        space.validate(problem).is_ok().then_some((Space::Expressions(space), work))
    }
}

impl Numbered for Expressions {
    /// First what preparing has found, then the jobs, and last the nearest entries.
    fn size(&self, _: &Problem) -> u64 {
        Scope::of(self.effort).jobs().len() as u64 + 2
    }

    fn title(&self) -> String {
        format!("expressions, effort {}", self.effort)
    }

    fn validate(&self, problem: &Problem) -> Result<(), String> {
        if !(1..=MAX_EFFORT).contains(&self.effort) || problem.items.len() > MOST_ITEMS {
            return Err(format!(
                "a search for expressions needs an effort of 1 to {MAX_EFFORT} and at most {MOST_ITEMS} items"
            ));
        }
        Ok(())
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>> {
        let (problem, rows) = (&stage.problem, stage.problem.items.len());
        let scope = Scope::of(self.effort).within(stage.memory, rows);
        let helper =
            Scope::of(self.effort.saturating_sub(OTHER_OUTPUTS_LAG).clamp(1, 4)).within(stage.memory / 8, rows);
        let build = || Groundwork::new(problem, scope, helper, stop);
        let groundwork = engine.cache.get_or_build((problem, scope, helper), scope.bytes(rows), stage.memory, build)?;
        // A byte of a program seldom describes more than this.
        let bound = self.rival.map_or(Cost::MAX, |bytes| bytes.saturating_mul(3) / 2 + 2);
        Some(Box::new(Jobs { groundwork, jobs: scope.jobs(), bound, nearest: 4 * usize::from(self.effort) - 3 }))
    }
}

/// What the jobs of a stage share.
struct Groundwork {
    inputs: usize,
    targets: Vec<Vec<i32>>,
    /// For several outputs: a small finder over the inputs, and what it has solved.
    helper: Option<Finder>,
    outputs: Outputs,
    /// The first output that is not solved, and the finder for it.
    quarry: Option<(usize, Finder)>,
}

impl Groundwork {
    fn new(problem: &Problem, scope: Scope, helper: Scope, stop: &Stop) -> Option<Groundwork> {
        let (signature, items, grammars) = (problem.signature(), &problem.items, Grammars::new(&problem.vocabulary));
        let columns: Vec<Vec<i32>> =
            (0..signature.inputs).map(|at| items.iter().map(|item| item.inputs[at]).collect()).collect();
        let targets: Vec<Vec<i32>> =
            (0..signature.outputs).map(|at| items.iter().map(|item| item.outputs[at]).collect()).collect();
        let table = Table::new(&columns, items.len());
        let helper =
            if targets.len() == 1 { None } else { Some(Finder::in_parallel(table.clone(), &grammars, helper, stop)?) };
        let outputs = match &helper {
            Some(helper) => outputs::solve(helper, &targets, stop),
            None => Outputs { complete: Vec::new(), known: vec![None] },
        };
        let quarry = match outputs.known.iter().position(Option::is_none) {
            Some(output) => {
                let table = outputs::with_terms(&table, outputs.known.iter().flatten());
                Some((output, Finder::in_parallel(table, &grammars, scope, stop)?))
            }
            None => None,
        };
        (!stop.is_set()).then_some(Groundwork { inputs: signature.inputs, targets, helper, outputs, quarry })
    }

    /// The known outputs, with this expression for one more.
    fn with(&self, output: usize, expr: Expr) -> Known {
        let mut known = self.outputs.known.clone();
        known[output] = Some(expr);
        known
    }
}

struct Jobs {
    groundwork: Arc<Groundwork>,
    jobs: Vec<Job>,
    bound: Cost,
    /// How many of the nearest entries become partial programs.
    nearest: usize,
}

impl Jobs {
    /// The outputs of each candidate of a number.
    fn candidates(&self, number: usize, stop: &Stop) -> Vec<Vec<Expr>> {
        let ground = &*self.groundwork;
        let (Some(job), Some((output, finder))) = (number.checked_sub(1), &ground.quarry) else {
            return if number == 0 { ground.outputs.complete.clone() } else { Vec::new() };
        };
        let mut hunt = finder.hunt(&ground.targets[*output], self.bound, stop);
        match self.jobs.get(job) {
            Some(&job) => finder.run(job, &mut hunt),
            None => hunt.near = finder.nearest(&hunt, self.nearest),
        }
        let near = std::mem::take(&mut hunt.near).into_iter().map(|expr| ground.with(*output, expr));
        let near = near.map(|known| known.into_iter().map(|expr| expr.unwrap_or(Expr::Const(0))).collect());
        let finds = hunt.finds().take(if ground.helper.is_some() { 1 } else { usize::MAX });
        let whole = finds.filter_map(|expr| {
            let mut known = ground.with(*output, expr);
            if let Some(helper) = &ground.helper {
                outputs::extend(helper, &ground.targets, &mut known, vec![None; ground.targets.len()], stop);
            }
            outputs::whole(&known)
        });
        whole.chain(near).collect()
    }
}

impl Runner for Jobs {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let mut tally = Tally::default();
        for number in range {
            let flows = self
                .candidates(number as usize, stop)
                .into_iter()
                .map(|outputs| Flow::of(self.groundwork.inputs, outputs));
            let mut top: Vec<Partial> = flows.filter_map(|flow| judge(stage, &flow)).collect();
            if stop.is_set() {
                return None;
            }
            if stage.stops_at_solution && top.iter().any(|partial| stage.is_solution(partial)) {
                top.retain(|partial| stage.is_solution(partial));
                return Some(Tally::solved(number, top, stage.top));
            }
            stage.merge(&mut tally, Tally { programs: top.len() as u64, top, ..Tally::default() });
        }
        Some(tally)
    }
}
