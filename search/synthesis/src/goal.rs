//! Goals: a task, and the smaller tasks that reductions make of it, each of which knows the way back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::sync::Arc;

use forthwith_flow::Expr;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::evidence;
use crate::hunt::{Find, Hunt};
use crate::prior::{Price, bits};
use crate::reductions::{REDUCTIONS, Reduced, Reduction, Wrap};
use crate::repertoire::{Repertoire, Tools};
use crate::table::Table;

const MOST_GOALS: usize = 600;
const MOST_REDUCTIONS: usize = 3;
/// A reduction must leave this many rows.
const LEAST_ROWS: usize = 7;
/// The least that the way back through one reduction adds to a description.
const LEAST_WRAPPING: Price = bits(4);
/// Inputs from this size up are words of bits rather than numbers.
const WIDE: u32 = 1 << 24;

/// What a goal is like. The prior has a column for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Sequence,
    Flags,
    Wide,
    Other,
}

impl Kind {
    pub const ALL: [Kind; 4] = [Kind::Sequence, Kind::Flags, Kind::Wide, Kind::Other];

    pub fn name(self) -> &'static str {
        ["sequence", "flags", "wide", "other"][self as usize]
    }

    pub fn of(table: &Table, target: &[i32]) -> Kind {
        let rows_with = |is: fn(&i32) -> bool| (0..table.len()).filter(|&row| table.row(row).iter().any(is)).count();
        // Numbers that people write may be large, but are seldom large and negative.
        let large = rows_with(|input| input.unsigned_abs() >= WIDE);
        let negative = rows_with(|&input| input != i32::MIN && input < -(WIDE as i32));
        if 2 * large > table.len() || 16 * negative > table.len() {
            Kind::Wide
        } else if target.iter().all(|value| matches!(value, 0 | 1)) {
            Kind::Flags
        } else if table.is_sequence() {
            Kind::Sequence
        } else {
            Kind::Other
        }
    }
}

/// A column to be explained by others.
pub(crate) struct Goal {
    pub table: Table,
    pub target: Vec<i32>,
    pub kind: Kind,
    pub evidence: Price,
    /// What it costs to try: the prices of the reductions that lead to it.
    pub price: Price,
    /// Whether it is a user's task itself, whose near misses are of interest.
    pub is_task: bool,
    origin: Option<Origin>,
}

struct Origin {
    parent: Arc<Goal>,
    reduction: &'static Reduction,
    wrap: Wrap,
}

/// An expression for the goal that a search began with.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub find: Find,
    /// The least evidence that was left over on any goal on the way.
    pub spare: i32,
}

/// What some work on a goal has brought to the first goal.
#[derive(Default)]
pub(crate) struct Outcome {
    pub answers: Vec<Answer>,
    pub near: Vec<Expr>,
}

impl Goal {
    pub fn new(table: Table, target: Vec<i32>) -> Goal {
        let kind = Kind::of(&table, &target);
        Goal { evidence: evidence::of(&table, &target), table, target, kind, price: 0, is_task: false, origin: None }
    }

    /// The same goal, as a user's task.
    pub fn into_task(self) -> Goal {
        Goal { is_task: true, ..self }
    }

    /// The reductions that lead to it, the last first.
    pub fn reductions(&self) -> impl Iterator<Item = &'static Reduction> {
        std::iter::successors(self.origin.as_ref(), |origin| origin.parent.origin.as_ref())
            .map(|origin| origin.reduction)
    }

    /// The name of each of those, and the kind of goal that it was applied to.
    pub fn route(&self) -> impl Iterator<Item = (&'static str, Kind)> {
        std::iter::successors(self.origin.as_ref(), |origin| origin.parent.origin.as_ref())
            .map(|origin| (origin.reduction.name, origin.parent.kind))
    }

    pub fn is_constant(&self) -> bool {
        self.target.iter().all(|&value| value == self.target[0])
    }

    /// Lets a solver hunt this goal, and takes what it finds back to the first goal. There `free` is the dearest
    /// description that needs no evidence, and `bound` the dearest that is of interest.
    pub fn pursue(&self, free: Price, bound: Price, tools: Tools, solve: impl FnOnce(&mut Hunt)) -> Outcome {
        let wrapping = LEAST_WRAPPING * self.reductions().count() as Price;
        let allowed = evidence::pays_for(self.evidence).max(free.saturating_sub(wrapping));
        let mut hunt = Hunt::new(&self.table, &self.target, allowed.min(bound.saturating_sub(wrapping)), tools);
        solve(&mut hunt);
        let near = std::mem::take(&mut hunt.near);
        let mut outcome = Outcome { answers: Vec::new(), near: if self.is_task { near } else { Vec::new() } };
        for find in hunt.finds() {
            self.hand_back(Answer { find, spare: i32::MAX }, bound, tools, &mut outcome);
        }
        outcome
    }

    fn hand_back(&self, Answer { find, spare }: Answer, bound: Price, tools: Tools, outcome: &mut Outcome) {
        let spare = spare.min(self.evidence as i32 - find.price as i32);
        let Some(Origin { parent, reduction, wrap }) = &self.origin else {
            return outcome.answers.push(Answer { find, spare });
        };
        let mut hunt = Hunt::new(&parent.table, &parent.target, bound, tools);
        let parts = [&[reduction.name.to_string()], &find.parts[..]].concat();
        hunt.crediting(&parts, |hunt| wrap(find.expr, hunt));
        if parent.is_task {
            outcome.near.append(&mut hunt.near);
        }
        if let Some(find) = hunt.best() {
            parent.hand_back(Answer { find, spare }, bound, tools, outcome);
        }
    }
}

/// What the search for goals does next.
enum Step {
    Admit(Goal),
    Reduce(Arc<Goal>, &'static Reduction),
}

/// A goal and those that reductions make of it, cheapest first, up to a price. A higher price only adds to the list.
pub(crate) fn goals(first: Arc<Goal>, most: Price, repertoire: &Repertoire) -> Vec<Arc<Goal>> {
    let mut agenda = Agenda { order: BinaryHeap::new(), steps: Vec::new(), most };
    let identity = |goal: &Goal| FxBuildHasher.hash_one((&goal.table, &goal.target));
    let mut seen = FxHashSet::from_iter([identity(&first)]);
    agenda.add_reductions(&first, repertoire);
    let mut goals = vec![first];
    while let Some((price, step)) = agenda.next().filter(|_| goals.len() < MOST_GOALS) {
        match step {
            Step::Reduce(parent, reduction) => {
                for Reduced { table, target, doubt, wrap } in (reduction.apply)(&parent, repertoire) {
                    if target.len() >= LEAST_ROWS {
                        let origin = Some(Origin { parent: parent.clone(), reduction, wrap });
                        let goal = Goal { price: price + doubt, origin, ..Goal::new(table, target) };
                        agenda.add(goal.price, Step::Admit(goal));
                    }
                }
            }
            Step::Admit(goal) if seen.insert(identity(&goal)) => {
                let goal = Arc::new(goal);
                agenda.add_reductions(&goal, repertoire);
                goals.push(goal);
            }
            Step::Admit(_) => {}
        }
    }
    goals
}

/// The steps that are left. Of one price, the earliest comes first.
struct Agenda {
    order: BinaryHeap<Reverse<(Price, usize)>>,
    steps: Vec<Option<Step>>,
    most: Price,
}

impl Agenda {
    fn add(&mut self, price: Price, step: Step) {
        if price <= self.most {
            self.order.push(Reverse((price, self.steps.len())));
            self.steps.push(Some(step));
        }
    }

    fn add_reductions(&mut self, goal: &Arc<Goal>, repertoire: &Repertoire) {
        if goal.reductions().count() == MOST_REDUCTIONS || goal.is_constant() || goal.table.leaves.is_empty() {
            return;
        }
        let last = goal.reductions().next().map_or("", |reduction| reduction.name);
        for reduction in REDUCTIONS.iter().filter(|reduction| !reduction.never_after.contains(&last)) {
            if let Some(price) = repertoire.part(reduction.name, goal.kind) {
                self.add(goal.price + price, Step::Reduce(goal.clone(), reduction));
            }
        }
    }

    fn next(&mut self) -> Option<(Price, Step)> {
        let Reverse((price, number)) = self.order.pop()?;
        Some((price, self.steps[number].take()?))
    }
}
