//! The schedule: which jobs a round has, and their numbers. It is Levin's search, over the parts of the search.
//!
//! A lane is one method on one goal, and its price is the sum of theirs. Of a round's budget, a lane gets a half for
//! each bit of its price, and does the jobs that this newly pays for. Each round has twice the budget of the last.

mod parts;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use forthwith_flow::Expr;

use crate::enumerate::Bank;
use crate::goal::{Goal, Kind, Outcome, goals};
use crate::hunt::{Find, Hunt};
use crate::loops::{self, Limits, SHAPES, Tile};
use crate::prior::Price;
use crate::repertoire::{BANKS_IN_MEMORY, Repertoire, Tools, most_entries};
use crate::solvers::{Job, SOLVERS, Site, Solver};
use crate::table::Table;

/// The microseconds of one number. A longer job has several numbers, and is done at its last.
pub(crate) const NUMBER: u64 = 100;
/// A goal waits until its budget would pay for making it, and its loops for their first lists.
const LEAST_FOR_A_GOAL: u64 = 100;
const LEAST_FOR_LOOPS: u64 = 4_000;
/// Those lists are made for each goal, so a reduced one waits so many times as long.
const LOOPS_OF_A_REDUCED_GOAL: u64 = 4;
/// The first budget of a search inside a job.
const FIRST_INNER_BUDGET: u64 = 250;
/// The least that such a search goes on after its first find.
const SECOND_LOOK: u64 = 1_500;
/// It keeps a round short to plan where little memory makes each step small.
const MOST_STEPS: u32 = 4_096;
/// A job of so many microseconds may build banks that are worth counting.
const LARGE_JOB: u64 = 2_000;
/// The most banks that one job holds at once.
const BANKS_A_JOB: u64 = 3;

#[derive(Clone, Copy)]
enum Method {
    /// For a goal whose target is one number.
    Constant,
    Solver(&'static Solver, usize),
    /// A shape, by its place in [`SHAPES`].
    Loop(usize),
}

struct Lane {
    goal: usize,
    method: Method,
    price: Price,
    /// A solver's steps, or a shape's tiles.
    steps: Range<u32>,
    /// The number after its last.
    end: u64,
}

/// One job of a schedule.
pub(crate) struct Due<'s> {
    pub number: u64,
    /// In microseconds.
    pub work: u64,
    schedule: &'s Schedule,
    lane: &'s Lane,
    step: u32,
    /// Which of a tile's jobs it is.
    share: u64,
}

pub(crate) struct Schedule {
    goals: Vec<Arc<Goal>>,
    /// Cheapest first.
    lanes: Vec<Lane>,
    /// For each shape.
    tiles: Vec<Vec<Tile>>,
    memory: u64,
}

/// What is left of a budget at a price.
fn share(budget: u64, price: Price) -> u64 {
    let whole = budget.unbounded_shr(price / 2);
    if price.is_multiple_of(2) { whole } else { whole * 181 / 256 }
}

impl Schedule {
    /// The jobs that the end of the budgets pays for, and their start does not. They are in microseconds.
    pub fn new(first: Arc<Goal>, budgets: Range<u64>, repertoire: &Repertoire, memory: u64) -> Schedule {
        let dearest = (0..).take_while(|&price| share(budgets.end, price) >= LEAST_FOR_A_GOAL).last().unwrap_or(0);
        Schedule::of(goals(first, dearest, repertoire), budgets, repertoire, memory)
    }

    fn of(goals: Vec<Arc<Goal>>, budgets: Range<u64>, repertoire: &Repertoire, memory: u64) -> Schedule {
        let mut schedule = Schedule { goals, lanes: Vec::new(), tiles: Vec::new(), memory };
        // The budgets of a lane, where those of its goal count for nothing below `least`.
        let of_lane = |goal_price: Price, least: u64, price: Price| {
            let paid = |budget: u64| if share(budget, goal_price) < least { 0 } else { share(budget, price) };
            paid(budgets.start)..paid(budgets.end)
        };
        let mut lanes = Vec::new();
        let mut shapes = Vec::new();
        for (number, goal) in schedule.goals.iter().enumerate() {
            let lane = |method, price, steps| Lane { goal: number, method, price, steps, end: 0 };
            if goal.is_constant() || goal.table.leaves.is_empty() {
                let is_new = of_lane(goal.price, LEAST_FOR_A_GOAL, goal.price).start == 0;
                lanes.push(lane(Method::Constant, goal.price, 0..u32::from(is_new)));
                continue;
            }
            for solver in SOLVERS {
                let Some(own) = repertoire.part(solver.name, goal.kind) else { continue };
                for (variant, extra) in (solver.variants)(goal, repertoire) {
                    let price = goal.price + own + extra;
                    let steps = schedule.steps(goal, solver, of_lane(goal.price, LEAST_FOR_A_GOAL, price));
                    lanes.push(lane(Method::Solver(solver, variant), price, steps));
                }
            }
            let Some(for_loops) = loops::price(goal, repertoire).map(|own| goal.price + own) else { continue };
            let least = LEAST_FOR_LOOPS * if number == 0 { 1 } else { LOOPS_OF_A_REDUCED_GOAL };
            for (shape, price) in SHAPES.iter().map(|shape| shape.price(goal, repertoire)).enumerate() {
                let Some(price) = price.map(|own| for_loops + own) else { continue };
                let budgets = of_lane(for_loops, least, price);
                shapes.extend((budgets.end > 0).then(|| (shape, budgets, lane(Method::Loop(shape), price, 0..0))));
            }
        }

        let mut greatest = vec![0; SHAPES.len()];
        shapes.iter().for_each(|(shape, budgets, _)| greatest[*shape] = budgets.end.max(greatest[*shape]));
        let limits = Limits::new(memory, repertoire);
        schedule.tiles = SHAPES.iter().zip(greatest).map(|(shape, most)| loops::tiles(shape, &limits, most)).collect();
        for (shape, budgets, lane) in shapes {
            let within = |budget: u64| schedule.tiles[shape].partition_point(|tile| tile.reach <= budget) as u32;
            lanes.push(Lane { steps: within(budgets.start)..within(budgets.end), ..lane });
        }

        lanes.retain(|lane| !lane.steps.is_empty());
        lanes.sort_by_key(|lane| lane.price);
        let mut end = 0;
        for lane in &mut lanes {
            let jobs = lane.steps.clone().map(|step| schedule.jobs_of(lane, step));
            end += jobs.map(|(count, numbers)| count * numbers).sum::<u64>();
            lane.end = end;
        }
        Schedule { lanes, ..schedule }
    }

    /// A solver's step, in microseconds.
    fn work(&self, goal: &Goal, solver: &Solver, step: u32) -> Option<u64> {
        let rows = goal.target.len();
        let work =
            (solver.work)(Site { goal, room: most_entries(self.memory, rows).max(1), memory: self.memory }, step)?;
        Some((work.saturating_mul(rows as u64 + 40) / 70).max(1))
    }

    fn steps(&self, goal: &Goal, solver: &Solver, budgets: Range<u64>) -> Range<u32> {
        let mut steps = 0..0;
        let mut spent = 0_u64;
        while let Some(work) = self.work(goal, solver, steps.end).filter(|_| steps.end < MOST_STEPS) {
            spent = spent.saturating_add(work);
            if spent > budgets.end {
                break;
            }
            steps.start += u32::from(spent <= budgets.start);
            steps.end += 1;
        }
        steps
    }

    /// How many jobs a step has, and how many numbers each takes.
    fn jobs_of(&self, lane: &Lane, step: u32) -> (u64, u64) {
        let (count, work) = match lane.method {
            Method::Constant => (1, 1),
            Method::Solver(solver, _) => (1, self.work(&self.goals[lane.goal], solver, step).unwrap_or(1)),
            Method::Loop(shape) => {
                let tile = &self.tiles[shape][step as usize];
                (tile.jobs(), tile.work_a_job())
            }
        };
        (count, work.div_ceil(NUMBER).max(1))
    }

    /// How many numbers it has.
    pub fn size(&self) -> u64 {
        self.lanes.last().map_or(0, |lane| lane.end)
    }

    /// The lanes that have some of these numbers, each with all of its own.
    fn lanes_in(&self, numbers: Range<u64>) -> impl Iterator<Item = (&Lane, Range<u64>)> {
        let first = self.lanes.partition_point(|lane| lane.end <= numbers.start);
        let own = |at: usize| at.checked_sub(1).map_or(0, |before| self.lanes[before].end)..self.lanes[at].end;
        let lanes = (first..self.lanes.len()).map(move |at| (&self.lanes[at], own(at)));
        lanes.take_while(move |(_, own)| own.start < numbers.end)
    }

    /// The jobs that are done at these numbers, in order.
    pub fn jobs(&self, numbers: Range<u64>) -> impl Iterator<Item = Due<'_>> {
        let Range { start, end } = numbers;
        self.lanes_in(numbers).flat_map(move |(lane, own)| {
            let mut next = own.start;
            lane.steps.clone().flat_map(move |step| {
                let (count, each) = self.jobs_of(lane, step);
                let first = next;
                next += count * each;
                let done_before = |number: u64| (number.saturating_sub(first) / each).min(count);
                (done_before(start)..done_before(end)).map(move |share| {
                    let number = first + (share + 1) * each - 1;
                    Due { number, work: each * NUMBER, schedule: self, lane, step, share }
                })
            })
        })
    }

    /// The microseconds of these numbers, for each part that has a hand in them.
    pub fn work_by_part(&self, numbers: Range<u64>, repertoire: &Repertoire) -> BTreeMap<String, u64> {
        let mut works = BTreeMap::<&str, u64>::new();
        for (lane, own) in self.lanes_in(numbers.clone()) {
            let work = (own.end.min(numbers.end) - own.start.max(numbers.start)) * NUMBER;
            let mut parts: Vec<&str> = self.goals[lane.goal].reductions().map(|reduction| reduction.name).collect();
            parts.extend(lane.method.parts());
            if let Method::Solver(solver, dialect) = lane.method {
                parts.extend(solver.has_dialects.then(|| repertoire.dialects[dialect].name.as_str()));
            }
            parts.sort_unstable();
            parts.dedup();
            parts.into_iter().for_each(|part| *works.entry(part).or_default() += work);
        }
        works.into_iter().map(|(part, work)| (part.into(), work)).collect()
    }
}

impl Method {
    fn parts(self) -> Vec<&'static str> {
        match self {
            Method::Constant => vec!["polynomial"],
            Method::Solver(solver, _) => vec![solver.name],
            Method::Loop(shape) => vec![loops::NAME, SHAPES[shape].name],
        }
    }
}

impl Due<'_> {
    /// The most bytes that the job takes outside the cache, if they are worth counting. No entry of a bank is made in
    /// under a microsecond.
    pub fn scratch(&self) -> Option<u64> {
        let Due { schedule, lane, work, .. } = *self;
        (matches!(lane.method, Method::Solver(..)) && work >= LARGE_JOB).then(|| {
            let an_entry = Bank::bytes_an_entry(schedule.goals[lane.goal].target.len()) as u64;
            work.saturating_mul(an_entry).min(schedule.memory / BANKS_IN_MEMORY * BANKS_A_JOB)
        })
    }

    /// The parts whose prices make up the job's, each with the kind of goal that it is priced for.
    pub fn choices<'r>(&self, repertoire: &'r Repertoire) -> Vec<(&'r str, Kind)> {
        let goal = &self.schedule.goals[self.lane.goal];
        let mut parts: Vec<&str> = self.lane.method.parts();
        if let Method::Solver(solver, dialect) = self.lane.method {
            parts.extend(solver.has_dialects.then(|| repertoire.dialects[dialect].name.as_str()));
        }
        let mut choices: Vec<(&str, Kind)> = goal.route().collect();
        choices.extend(parts.into_iter().map(|part| (part, goal.kind)));
        choices
    }

    /// Does the job. See [`Goal::pursue`].
    pub fn run(&self, free: Price, bound: Price, tools: Tools) -> Outcome {
        let Due { schedule, lane, step, share, .. } = *self;
        let parts: Vec<String> = lane.method.parts().into_iter().map(String::from).collect();
        let work = |hunt: &mut Hunt| match lane.method {
            Method::Constant => _ = hunt.offer_whole(Expr::Const(hunt.target[0])),
            Method::Solver(solver, variant) => (solver.run)(hunt, Job { variant, step }),
            Method::Loop(shape) => loops::run(hunt, &SHAPES[shape], &schedule.tiles[shape][step as usize], share),
        };
        schedule.goals[lane.goal].pursue(free, bound, tools, |hunt| hunt.crediting(&parts, work))
    }
}

/// A whole search inside one job: the cheapest expression within `bound` that so many microseconds find. It is the
/// caller who weighs the evidence.
pub(crate) fn solve(table: Table, target: Vec<i32>, bound: Price, work: u64, tools: Tools) -> Option<Find> {
    let goal = Arc::new(Goal::new(table, target));
    first_find(|budgets| Schedule::new(goal.clone(), budgets, tools.repertoire, tools.memory), bound, work, tools)
}

/// As [`solve`], without reductions. A reduction's own way back uses it, so that it cannot call itself.
pub(crate) fn solve_directly(table: Table, target: Vec<i32>, bound: Price, work: u64, tools: Tools) -> Option<Find> {
    let goal = Arc::new(Goal::new(table, target));
    first_find(|budgets| Schedule::of(vec![goal.clone()], budgets, tools.repertoire, tools.memory), bound, work, tools)
}

/// After its first find, it looks for a cheaper one for as long again.
fn first_find(round: impl Fn(Range<u64>) -> Schedule, mut bound: Price, mut work: u64, tools: Tools) -> Option<Find> {
    let mut budgets = 0..FIRST_INNER_BUDGET;
    let mut spent = 0;
    let mut best = None;
    while budgets.start < work {
        let schedule = round(budgets.clone());
        for job in schedule.jobs(0..schedule.size()) {
            spent += job.work;
            if spent > work || tools.stop.is_set() {
                return best;
            }
            let finds = job.run(bound, bound, tools).answers.into_iter().map(|answer| answer.find);
            if let Some(find) = finds.min_by_key(|find| find.price) {
                work = work.min(2 * spent + SECOND_LOOK);
                bound = find.price.saturating_sub(1);
                best = Some(find);
            }
        }
        budgets = budgets.end..2 * budgets.end;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::with_tools;

    /// The jobs of some rounds, in a form that does not depend on the round.
    fn jobs(budgets: &[u64], piece: u64) -> Vec<String> {
        let target = (0..30).map(|n| n * n * n % 31 + 4 * n).collect();
        let goal = Arc::new(Goal::new(Table::new(&[Vec::from_iter(0..30)], 30), target));
        let mut all = Vec::new();
        with_tools(|tools| {
            for budgets in budgets.windows(2) {
                let schedule = Schedule::new(goal.clone(), budgets[0]..budgets[1], tools.repertoire, tools.memory);
                for start in (0..schedule.size()).step_by(piece as usize) {
                    all.extend(schedule.jobs(start..start + piece).map(|Due { number, lane, step, share, .. }| {
                        assert!((start..start + piece).contains(&number));
                        let (Method::Solver(_, variant) | Method::Loop(variant)) = lane.method else {
                            return format!("{}", lane.goal);
                        };
                        format!("{} {:?} {variant} {step} {share}", lane.goal, lane.method.parts())
                    }));
                }
            }
        });
        all.sort();
        all
    }

    #[test]
    fn successive_rounds_have_each_job_once_however_they_are_cut() {
        let whole = jobs(&[0, 64_000], 1 << 30);
        assert!(whole.len() > 500 && whole.is_sorted_by(|a, b| a < b));
        assert_eq!(jobs(&[0, 1_000, 8_000, 16_000, 64_000], 7), whole);
    }
}
