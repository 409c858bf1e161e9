//! Deepening: full searches for a solution, each a byte longer than the last, in ever fewer of the frequent words.

use std::cmp::Reverse;
use std::collections::VecDeque;

use forthwith_forth::{Op, Word};
use serde::{Deserialize, Serialize};

use super::base_step::{Schedule, full_search};
use super::lineage::Lineage;
use super::tables;
use crate::full::{Full, Mode, estimate};
use crate::plan::{Attempt, Context, Plan};
use crate::problem::{Problem, Vocabulary};
use crate::{Stage, Tally};

/// Each search may take this fraction of the work of the schedule's sampling.
const SHARE: f64 = 0.25;
/// Enough for a loop that may not turn at all. With few words, the ways to lay out more jumps are most of the work.
const MOST_JUMPS: u32 = 2;
/// Hardly any long program is written with fewer words and constants.
const LEAST_LETTERS: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Deepening {
    pub lineage: Lineage,
    /// The searches that have not ended, shortest first.
    searches: VecDeque<Attempt>,
}

impl Deepening {
    pub fn new(context: &Context, lineage: Lineage, schedule: Schedule) -> Deepening {
        let whole = lineage.wider_problem(context);
        let letters = by_frequency(context, &lineage, &whole);
        let mut searches = VecDeque::new();
        let mut kept = letters.len();
        for length in schedule.lengths().into_iter().map(usize::from) {
            let affordable = |&count: &usize| {
                let work = estimate(&narrowed(&whole, &letters[..count]), length, Mode::Find).running;
                work <= SHARE * schedule.nanoseconds()
            };
            let Some(count) = (LEAST_LETTERS.min(kept)..=kept).rev().find(affordable) else { break };
            // A search covers the shorter lengths of its own words.
            if count == kept {
                searches.pop_back();
            }
            kept = count;
            let plan = Full::new(Mode::Find).with_most_jumps(MOST_JUMPS);
            searches.push_back(full_search(narrowed(&whole, &letters[..count]), context.options, length, plan));
        }
        Deepening { lineage, searches }
    }
}

/// The lineage's words, genes and constants, the most frequent first. Jumps lead, since partial programs seldom have
/// the loop that is missing. Genes with jumps are left out, since the full search could not merge what follows them.
fn by_frequency(context: &Context, lineage: &Lineage, whole: &Problem) -> Vec<Op> {
    let (tables, vocabulary) = (lineage.sampling_tables(context, true), &whole.vocabulary);
    let count = |counts: &tables::Counts, key: &str| u128::from(counts.get(key).copied().unwrap_or(0));
    let operands: u128 = tables.operands.values().map(|&count| u128::from(count)).sum();
    let frequency = |&op: &Op| {
        let word = count(&tables.words, tables::name(op, &vocabulary.genome));
        let Op::Const(value) = op else { return word };
        word * (count(&tables.operands, &value.to_string()) + 1) / (operands + vocabulary.constants.len() as u128)
    };
    let spell = |&word: &Word| match word {
        Word::Const => vocabulary.constants.iter().copied().map(Op::Const).collect(),
        Word::If => vec![Op::If(1)],
        Word::Goto => vec![Op::Goto(1)],
        _ => vec![Op::Word(word)],
    };
    let genes = vocabulary.genes.iter().copied().map(Op::Call);
    let mut letters: Vec<Op> = vocabulary.words.iter().flat_map(spell).chain(genes).collect();
    let jumps_inside = |op: &Op| match *op {
        Op::Call(gene) => {
            let body = vocabulary.genome.flatten(&vocabulary.genome.genes()[usize::from(gene)].body);
            body.iter().any(|op| op.target().is_some())
        }
        _ => false,
    };
    letters.retain(|op| !jumps_inside(op));
    letters.sort_by_cached_key(|op| (op.target().is_none(), Reverse(frequency(op))));
    letters
}

fn narrowed(whole: &Problem, letters: &[Op]) -> Problem {
    let mut problem = whole.clone();
    let Vocabulary { words, constants, genes, .. } = &mut problem.vocabulary;
    words.retain(|&word| letters.iter().any(|op| op.word() == Some(word)));
    constants.retain(|&value| letters.contains(&Op::Const(value)));
    genes.retain(|&gene| letters.contains(&Op::Call(gene)));
    problem
}

impl Plan for Deepening {
    fn next(&mut self, _: &mut Context) -> Option<Stage> {
        while !self.lineage.is_solved() {
            if let Some(stage) = self.searches.front_mut()?.next() {
                return Some(stage);
            }
            self.searches.pop_front();
        }
        None
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        self.lineage.absorb(context, stage, tally);
        if let Some(search) = self.searches.front_mut() {
            search.absorb(stage, tally);
        }
    }
}
