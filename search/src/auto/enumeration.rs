//! The full search as one part of a larger plan: one length at a time, on a budget, with settings of its own.
//!
//! The other parts may use all 256 constants and many steps, which no enumeration can afford. So this one starts
//! with a few, and widens them to cover the answer: "shortest" then holds for settings that the answer itself meets.

use forthwith_full::{Full, Mode, estimate};
use forthwith_language::{Listing, Op};
use forthwith_spine::{Context, Plan, Problem, Stage, Tally, settings};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Enumeration {
    /// The search's items, with the constants and the step limit of the enumeration.
    pub problem: Problem,
    counting: Full,
    finding: Full,
    last: Mode,
    /// The work so far, in rough microseconds of one core.
    pub spent: u64,
}

impl Enumeration {
    pub fn new(context: &mut Context) -> Enumeration {
        let mut problem = context.problem.clone();
        if context.options.constants.is_none() {
            problem.vocabulary.constants = settings::enumeration_constants(&problem.items);
        }
        if context.options.steps.is_none() {
            problem.steps = settings::enumeration_steps(&problem.items);
        }
        Enumeration::begin(problem, 0, context)
    }

    fn begin(problem: Problem, spent: u64, context: &mut Context) -> Enumeration {
        context.findings.enumerated_with = Some((problem.vocabulary.constants.clone(), problem.steps));
        context.findings.searched_below = 0;
        context.findings.lengths.clear();
        let (counting, finding) = (Full::new(Mode::Count), Full::new(Mode::Find));
        Enumeration { problem, counting, finding, last: Mode::Count, spent }
    }

    /// Begins again if the best solution needs constants or steps that the enumeration lacks.
    pub fn cover_solution(&mut self, context: &mut Context) {
        let Some(solution) = context.findings.solution() else { return };
        let mut wider = self.problem.clone();
        let used =
            solution.program.ops().into_iter().filter_map(|op| if let Op::Const(k) = op { Some(k) } else { None });
        wider.vocabulary.constants.extend(used);
        settings::sort_unique(&mut wider.vocabulary.constants);
        while wider.steps < context.problem.steps && !passes_all(solution, &wider) {
            wider.steps = wider.steps.saturating_mul(10).min(context.problem.steps);
        }
        if wider != self.problem {
            *self = Enumeration::begin(wider, self.spent, context);
        }
    }

    /// The microseconds that it would take to rule out every length below this one.
    pub fn cost_below(&self, length: usize, context: &Context) -> u64 {
        let lengths = self.finding.length(context.findings)..length;
        lengths.take(4).fold(0, |sum: u64, length| sum.saturating_add(self.cost(length, Mode::Find)))
    }

    fn cost(&self, length: usize, mode: Mode) -> u64 {
        estimate(&self.problem, length, mode).micros()
    }

    /// The next length in this mode, if it takes at most `budget` microseconds.
    pub fn next(&mut self, mode: Mode, budget: u64, context: &mut Context) -> Option<Stage> {
        let plan = if mode == Mode::Find { &self.finding } else { &self.counting };
        let cost = self.cost(plan.length(context.findings), mode);
        if cost > budget || !context.options.uses(forthwith_full::NAME) {
            return None;
        }
        self.last = mode;
        let stage = self.with_plan(context, |plan, context| plan.next(context))?;
        self.spent = self.spent.saturating_add(cost);
        Some(stage)
    }

    pub fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        self.with_plan(context, |plan, context| plan.absorb(context, stage, tally));
    }

    fn with_plan<T>(&mut self, context: &mut Context, work: impl FnOnce(&mut Full, &mut Context) -> T) -> T {
        // The budgets given to `next` end the enumeration, in place of the full search's own.
        let options = context.options.clone().changed(|options| options.open_ended = true);
        let plan = if self.last == Mode::Find { &mut self.finding } else { &mut self.counting };
        work(plan, &mut Context { problem: &self.problem, options: &options, findings: context.findings })
    }
}

fn passes_all(listing: &Listing, problem: &Problem) -> bool {
    let interpreter = listing.interpreter(problem.steps);
    problem.items.iter().all(|item| interpreter.passes(item))
}
