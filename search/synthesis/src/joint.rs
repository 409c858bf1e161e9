//! Several outputs: each is given a short search, and the terms of those that are solved are leaves for the rest.
//!
//! An output that this leaves open gets whole rounds of its own, and comes back here as a draft.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use forthwith_flow::Expr;
use forthwith_spine::{Cache, Engine, Problem, Runner, Space, Stage, Stop, Tally};
use serde::{Deserialize, Serialize};

use crate::description::{Description, is_sound, pack};
use crate::evidence;
use crate::hunt::Hunt;
use crate::judge::{Judge, Rival};
use crate::prior::Price;
use crate::repertoire::{Repertoire, Settings, Tools};
use crate::round::columns;
use crate::schedule::solve;
use crate::solvers::network::networks;
use crate::table::Table;

/// Its row in the prior.
pub(crate) const NAME: &str = "outputs";
/// The outputs that are each tried as the first.
const MOST_STARTS: usize = 4;
/// A beam's width, for each microsecond of a search.
const MICROS_A_WIDTH: u64 = 40;
const MOST_WORK: u64 = 10_000_000;

/// An expression for each output that has one.
pub(crate) type Drafts = Vec<Option<Expr>>;

/// One attempt at all outputs together. Its tally, unless it is solved, holds the drafts that it ended with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Joint {
    pub(crate) settings: Settings,
    pub(crate) drafts: Drafts,
    /// The microseconds of one search for one output.
    pub(crate) search: u64,
    pub(crate) rival: Option<Rival>,
}

impl Space for Joint {
    fn size(&self, _: &Problem) -> u64 {
        1
    }

    fn work(&self, _: &Problem) -> u64 {
        self.search * self.drafts.len().max(1) as u64
    }

    fn title(&self) -> String {
        "descriptions of all outputs".into()
    }

    fn solver(&self) -> Option<&'static str> {
        None
    }

    fn validate(&self, problem: &Problem) -> Result<(), String> {
        let is_sound = self.drafts.iter().flatten().all(is_sound) && self.rival.iter().all(Rival::is_sound);
        if self.drafts.len() != problem.signature().outputs || self.search > MOST_WORK || !is_sound {
            return Err("the drafts do not fit the outputs".into());
        }
        self.settings.validate()
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, _: &Stop) -> Option<Box<dyn Runner>> {
        let repertoire = Repertoire::cached(&self.settings, stage, &engine.cache);
        Some(Box::new(Prepared { joint: self.clone(), repertoire, cache: engine.cache.clone() }))
    }
}

struct Prepared {
    joint: Joint,
    repertoire: Arc<Repertoire>,
    cache: Cache,
}

impl Runner for Prepared {
    fn run(&self, stage: &Stage, _: Range<u64>, stop: &Stop) -> Option<Tally> {
        let tools = Tools::new(&self.repertoire, &self.cache, stage, stop);
        let (table, targets) = columns(&stage.problem);
        let outputs = Outputs { table, targets, search: self.joint.search, tools };
        let (complete, drafts) = outputs.solve(&self.joint.drafts);
        let descriptions = complete.into_iter().map(|exprs| outputs.describe(exprs)).collect();
        let near = [drafts.iter().map(|draft| draft.clone().unwrap_or(Expr::Const(0))).collect()];
        let judge = Judge { stage, tools, rival: self.joint.rival.as_ref(), standard: &OnceLock::new() };
        let tally = judge.tally(0, descriptions, &near);
        let counters = if tally.solved_at.is_some() { tally.counters } else { pack(&drafts) };
        (!stop.is_set()).then_some(Tally { counters, ..tally })
    }
}

struct Outputs<'a> {
    table: Table,
    targets: Vec<Vec<i32>>,
    search: u64,
    tools: Tools<'a>,
}

impl Outputs<'_> {
    /// Ways to give every output, and the outputs that were solved.
    fn solve(&self, given: &Drafts) -> (Vec<Vec<Expr>>, Drafts) {
        let mut complete = Vec::new();
        if self.targets.is_empty() {
            complete.push(Vec::new());
        } else if self.tools.repertoire.uses("network") {
            let width = (self.search / MICROS_A_WIDTH) as usize;
            complete = networks(self.table.variables(), &self.targets, width, self.tools.stop);
        }
        if !complete.is_empty() {
            return (complete, given.clone());
        }
        let draft =
            |(output, given): (usize, &Option<Expr>)| given.clone().or_else(|| self.find(&self.table, output, None));
        let drafts: Drafts = given.iter().enumerate().map(draft).collect();
        for start in (0..drafts.len()).filter(|&start| drafts[start].is_some()).take(MOST_STARTS) {
            let known = self.extend(start, drafts.clone());
            match known.iter().cloned().collect() {
                Some(all) if complete.contains(&all) => {}
                Some(all) => complete.push(all),
                None => return (complete, known),
            }
        }
        (complete, drafts)
    }

    /// An expression for an output: a new one, if that is cheaper than the draft.
    fn find(&self, table: &Table, output: usize, draft: Option<Expr>) -> Option<Expr> {
        let target = &self.targets[output];
        let allowed = evidence::pays_for(evidence::of(table, target)).max(evidence::unasked(target.len()));
        let (bound, work) = match &draft {
            Some(draft) => (self.price(table, draft).saturating_sub(1), self.search / 4),
            None => (allowed, self.search),
        };
        solve(table.clone(), target.clone(), bound, work, self.tools).map(|find| find.expr).or(draft)
    }

    fn price(&self, table: &Table, expr: &Expr) -> Price {
        Hunt::new(table, &[], 0, self.tools).price(expr)
    }

    /// Solves what outputs it can after the first, always the cheapest next.
    fn extend(&self, first: usize, mut drafts: Drafts) -> Drafts {
        let mut known = vec![None; drafts.len()];
        let mut next = Some(first);
        while let Some(output) = next {
            known[output] = drafts[output].take();
            let table = self.table.with_terms(known.iter().flatten());
            let open: Vec<usize> = (0..known.len()).filter(|&output| known[output].is_none()).collect();
            for &output in &open {
                drafts[output] = self.find(&table, output, drafts[output].take());
            }
            let priced =
                open.into_iter().filter_map(|output| Some((self.price(&table, drafts[output].as_ref()?), output)));
            next = priced.min().map(|(_, output)| output);
        }
        // An early output may be a term of the later ones.
        for (output, target) in self.targets.iter().enumerate() {
            let own = known[output].take();
            let leaves = self.table.with_terms(known.iter().flatten()).leaves;
            known[output] = leaves.into_iter().find(|leaf| leaf.values == *target).map(|leaf| leaf.expr).or(own);
        }
        known
    }

    fn describe(&self, outputs: Vec<Expr>) -> Description {
        let price = self.tools.repertoire.prices.exprs(&outputs);
        let evidence: Price = self.targets.iter().map(|target| evidence::of(&self.table, target)).sum();
        Description { outputs, price, spare: evidence as i32 - price as i32, parts: vec![NAME.into()] }
    }
}
