//! From a description to a program, and whether that is better than the best so far.
//!
//! The cheapest description says which function is meant. A dearer one is of use if its program is shorter and
//! computes the same function.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use forthwith_flow::{Expr, Flow, Origin, Recurrence, Routine, compile, spellings};
use forthwith_language::{Item, Listing, Program};
use forthwith_spine::{Partial, Stage, Tally};
use serde::{Deserialize, Serialize};

use crate::description::{Description, is_sound, pack};
use crate::evidence::{self, DEAREST};
use crate::forecast::Forecast;
use crate::listed;
use crate::prior::{Price, bits};
use crate::repertoire::{Repertoire, Tools};

/// The shrinker seldom saves more than this, so a program that is longer than the best by more is of no use.
const RUNNER_UP_BYTES: usize = 3;
/// A description is seldom dearer than this for each byte of its program, and for being one.
const A_BYTE: Price = bits(3);
const A_PROGRAM: Price = bits(4);
/// Nor is it worth looking for one that is dearer than the cheapest by more than this.
const MOST_DEARER: Price = bits(24);
/// A list of terms that is longer than the rule by more than this factor is no short program.
const LIST_TO_RULE: usize = 3;
/// The turns of loops in a quick look at one item.
const ROUNDS: u32 = 1_000;
/// What a compiled description takes in the cache, roughly.
const COMPILED_BYTES: u64 = 2_048;

/// The best so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rival {
    /// The shortest solution.
    pub listing: Listing,
    /// The cheapest description, if one is known.
    pub description: Option<Description>,
    /// Whether the solution overflows, or is too slow, on next terms that a cell could hold.
    pub falls_short: bool,
}

impl Rival {
    /// A longer program than this cannot be better.
    pub fn most_bytes(&self) -> usize {
        if self.falls_short { usize::MAX } else { self.listing.length() }
    }

    pub fn is_sound(&self) -> bool {
        self.listing.genome.expanded_length(&self.listing.program).is_ok()
            && self.description.iter().flat_map(|description| &description.outputs).all(is_sound)
    }
}

/// Hardly any program for these expressions is shorter. It takes a shuffle for about every other use of a value.
fn least_bytes(exprs: &[&Expr]) -> usize {
    let mut terms: Vec<&Expr> = Vec::new();
    for term in exprs.iter().flat_map(|expr| expr.subterms()) {
        if !terms.contains(&term) {
            terms.push(term);
        }
    }
    let own = |term: &&Expr| match term {
        Expr::Var(_) | Expr::Const(_) => 0,
        Expr::Apply(operator, _) => match operator.origin() {
            Origin::Word(_) => 1,
            Origin::Idiom(_) => operator.arity() + 1,
            Origin::Gene => operator.bodies().iter().map(|body| body.length()).min().unwrap_or(0) * 3 / 4,
        },
        Expr::Select(_) => 2,
        Expr::Call(routine, _) => match &**routine {
            Routine::Code(_, code) | Routine::Recurrence(Recurrence { code: Some(code), .. }) => code.length() * 3 / 4,
            Routine::Table(entries) => entries.len().min(8),
            Routine::Flow(_) => 2 + least_bytes(&routine.exprs()),
            Routine::Recurrence(Recurrence { initial, .. }) => 7 + 2 * initial.len() + least_bytes(&routine.exprs()),
            _ => 8 + least_bytes(&routine.exprs()),
        },
    };
    let operands = || terms.iter().flat_map(|term| term.operands()).chain(exprs.iter().copied());
    let constants = operands().filter(|operand| matches!(operand, Expr::Const(_))).count();
    let uses = operands().count() - constants;
    terms.iter().map(own).sum::<usize>() + 3 * constants / 2 + uses.saturating_sub(terms.len() + 1) / 2
}

pub(crate) struct Judge<'a> {
    pub stage: &'a Stage,
    pub tools: Tools<'a>,
    pub rival: Option<&'a Rival>,
    /// The forecast of the rival's description, and how far its program follows that.
    pub standard: &'a OnceLock<(Forecast, usize)>,
}

/// A description's program.
struct Compiled {
    partial: Partial,
    listing: Listing,
    forecast: Forecast,
    reach: usize,
}

enum Verdict {
    Better,
    RunnerUp,
    Useless,
}

impl Judge<'_> {
    /// The dearest description that could be better than the rival.
    pub fn bound(&self) -> Price {
        let Some(Rival { listing, description, falls_short }) = self.rival else { return DEAREST };
        let as_short = listing.length().min(1_000) as Price * A_BYTE + A_PROGRAM;
        match description {
            // A hash is dear for its length.
            _ if self.tools.repertoire.is_whole_domain => 3 * as_short,
            Some(Description { price, .. }) if *falls_short => price.saturating_mul(2).saturating_add(MOST_DEARER),
            Some(Description { price, .. }) => as_short.min(price.saturating_add(MOST_DEARER)).max(*price),
            None => as_short + MOST_DEARER / 2,
        }
    }

    /// The tally of one number. It counts as solved only if one of its descriptions is better than the rival.
    pub fn tally(&self, number: u64, mut descriptions: Vec<Description>, near: &[Vec<Expr>]) -> Tally {
        let items = self.stage.problem.items.len();
        let Repertoire { large, is_whole_domain, .. } = self.tools.repertoire;
        descriptions.retain_mut(|description| {
            let most = description.outputs.iter().map(|expr| evidence::most_spare(expr, &self.stage.problem.items));
            description.spare = most.fold(description.spare, i32::min);
            description.confirm(large)
                && (*is_whole_domain || evidence::is_believed(description.price, description.spare, items))
        });
        descriptions.sort_by_key(|description| description.price);
        let mut better: Vec<(&Description, Arc<Option<Compiled>>)> = Vec::new();
        let mut others = Vec::new();
        for description in descriptions.iter().take_while(|_| !self.tools.stop.is_set()) {
            if !self.is_worth_compiling(description) {
                continue;
            }
            let compiled = self.compiled(&description.outputs);
            let Some(program) = &*compiled else { continue };
            match self.verdict(description, program) {
                Verdict::Better => better.push((description, compiled)),
                Verdict::RunnerUp => others.push(program.partial.clone()),
                Verdict::Useless => {}
            }
        }
        if let Some((description, compiled)) = better.first()
            && let Some(first) = &**compiled
        {
            // Of those that mean the same as the cheapest, the tally keeps the shortest.
            let alike = better.iter().filter_map(|(_, other)| other.as_ref().as_ref());
            let alike = alike.filter(|other| first.forecast.reach(&other.listing) >= first.reach);
            let programs = alike.map(|other| other.partial.clone()).collect();
            return Tally { counters: pack(description), ..Tally::solved(number, programs, self.stage.top) };
        }
        if self.rival.is_none() {
            others.extend(near.iter().filter_map(|outputs| self.near_miss(outputs)));
        }
        let mut tally = Tally::default();
        self.stage.merge(&mut tally, Tally { programs: others.len() as u64, top: others, ..Tally::default() });
        tally
    }

    /// To compile takes longer than most jobs, and most of what they find after a solution is only more contorted.
    fn is_worth_compiling(&self, description: &Description) -> bool {
        let Some(rival @ Rival { description: Some(cheapest), .. }) = self.rival else { return true };
        let least = least_bytes(&description.outputs.iter().collect::<Vec<_>>());
        if self.tools.repertoire.is_whole_domain {
            // Here nearly every job finds something, so only what is likely to be shorter gets its turn.
            return least + least / 4 < rival.most_bytes();
        }
        description.price < cheapest.price || least <= rival.most_bytes()
    }

    fn verdict(&self, description: &Description, program: &Compiled) -> Verdict {
        let Some(rival) = self.rival else { return Verdict::Better };
        let length = program.listing.length();
        let is_shorter = length < rival.listing.length();
        let Some(cheapest) = &rival.description else {
            let is_better = is_shorter || program.forecast.is_followed_by(&rival.listing);
            return if is_better { Verdict::Better } else { Verdict::Useless };
        };
        if description.price < cheapest.price {
            return Verdict::Better;
        }
        let (forecast, theirs) = self.standard.get_or_init(|| {
            let forecast = self.forecast(&cheapest.outputs);
            let reach = forecast.reach(&rival.listing);
            (forecast, reach)
        });
        let is_close = length <= rival.listing.length() + RUNNER_UP_BYTES;
        if !is_close && !rival.falls_short {
            return Verdict::Useless;
        }
        let ours = forecast.reach(&program.listing);
        // Outside a sequence, ample evidence speaks for a program by itself.
        let stands = ours >= *theirs || (!forecast.is_sequence && evidence::is_ample(description.spare));
        match () {
            () if (stands && is_shorter) || (forecast.is_sequence && ours > *theirs) => Verdict::Better,
            () if ours >= *theirs && is_close => Verdict::RunnerUp,
            () => Verdict::Useless,
        }
    }

    fn forecast(&self, outputs: &[Expr]) -> Forecast {
        Forecast::of(outputs, &self.stage.problem, self.tools.repertoire.is_whole_domain)
    }

    fn flow(&self, outputs: &[Expr]) -> Flow {
        Flow::of(self.stage.problem.signature().inputs, outputs.to_vec())
    }

    /// Of the spellings that pass every item, the shortest of those that follow the description furthest. Many jobs
    /// find the same description, so it is kept.
    fn compiled(&self, outputs: &[Expr]) -> Arc<Option<Compiled>> {
        let problem = &self.stage.problem;
        let build = || {
            let flow = self.flow(outputs);
            let gives = |item: &Item| flow.evaluate(&item.inputs, ROUNDS).is_none_or(|values| values == item.outputs);
            // A rule that was fitted to large terms may hold only in exact integers.
            let holds_in_cells = problem.items.last().is_some_and(gives);
            let programs = if holds_in_cells { spellings(&flow, &problem.vocabulary) } else { Vec::new() };
            let forecast = self.forecast(outputs);
            let mut best: Option<(usize, Program)> = None;
            for program in programs.into_iter().rev() {
                let interpreter = problem.interpreter(&program);
                if problem.items.iter().rev().all(|item| interpreter.passes(item)) {
                    let reach = forecast.reach(&problem.listing(&program));
                    let rank = |(reach, program): &(usize, Program)| (Reverse(*reach), program.len());
                    best = best.into_iter().chain([(reach, program)]).min_by_key(rank);
                    if reach == forecast.len() {
                        break;
                    }
                }
            }
            // Where the rule overflows before the terms do, a list gives more of them.
            if best.as_ref().is_none_or(|(reach, _)| *reach < forecast.len()) {
                let longest = best.as_ref().map_or(usize::MAX, |(_, rule)| LIST_TO_RULE * rule.len());
                let list = listed::program(outputs, problem, longest);
                let list = list.filter(|list| self.stage.is_solution(&self.stage.measure(list.clone())));
                best = list.map(|list| (forecast.len(), list)).or(best);
            }
            best.map(|(reach, program)| Compiled {
                listing: problem.listing(&program),
                partial: self.stage.measure(program),
                forecast,
                reach,
            })
        };
        let key = (self.tools.repertoire.is_whole_domain, problem, &self.stage.weights, outputs);
        let compiled = self.tools.cache.get_or_build(key, COMPILED_BYTES, self.tools.memory, || Some(build()));
        compiled.expect("this build is never stopped")
    }

    /// A partial program. One that passes every item has no evidence for it, or it would be a description.
    fn near_miss(&self, outputs: &[Expr]) -> Option<Partial> {
        let partial = self.stage.measure(compile(&self.flow(outputs), &self.stage.problem.vocabulary)?);
        (partial.merit >= self.stage.floor && !self.stage.is_solution(&partial)).then_some(partial)
    }
}
