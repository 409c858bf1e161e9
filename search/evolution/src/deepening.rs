//! Deepening: full searches for a solution, each a byte longer than the last, in ever fewer of the frequent words.

use std::cmp::Reverse;
use std::collections::VecDeque;

use forthwith_full::{Full, Mode, estimate};
use forthwith_language::Op;
use forthwith_spine::options::tables;
use forthwith_spine::{Attempt, Context, Plan, Problem, Stage, Tally, Vocabulary};
use serde::{Deserialize, Serialize};

use super::base_step::{Schedule, full_search};
use super::lineage::Lineage;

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
    searches: VecDeque<Attempt<Full>>,
}

impl Deepening {
    pub fn new(context: &Context, lineage: Lineage, schedule: Schedule) -> Deepening {
        let whole = lineage.wider_problem(context);
        let letters = by_frequency(context, &lineage, &whole);
        let mut searches = VecDeque::<Attempt<Full>>::new();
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
            let mut search = full_search(narrowed(&whole, &letters[..count]), context.options, length, plan);
            // The search before it has these words and more, so its lengths need no second look.
            let covered = searches.back().and_then(|earlier| earlier.options.max_len);
            search.findings.searched_below = covered.map_or(0, |length| length + 1);
            searches.push_back(search);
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
    let jumps_inside = |op: Op| matches!(op, Op::Call(_)) && vocabulary.code(op).iter().any(|op| op.target().is_some());
    let mut letters: Vec<Op> = vocabulary.instructions().filter(|&op| !jumps_inside(op)).collect();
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
            if let Some(stage) = self.searches.front_mut()?.next_stage() {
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

#[cfg(test)]
mod tests {
    use forthwith_spine::testing::{items_of, problem_of};
    use forthwith_spine::{Findings, Options};

    use super::*;
    use crate::base_step::Defaults;

    #[test]
    fn the_words_get_fewer_and_no_length_is_searched_twice() {
        let problem = problem_of(items_of(0..12, |x| (x * x * x * 7919 + 13) % 23));
        let options = Options::default();
        let mut context = Context { problem: &problem, options: &options, findings: &mut Findings::new(12, 1) };
        let schedule = Schedule::new(&options, Defaults { full_length: 5, programs: 20_000_000 }, 0);
        let mut deepening = Deepening::new(&context, Lineage::new(&context), schedule);
        let mut letters = Vec::new();
        while let Some(stage) = deepening.next(&mut context) {
            letters.push(stage.problem.vocabulary.instructions().count());
            assert_eq!(stage.title(), format!("length {}", letters.len()));
            deepening.absorb(&mut context, &stage, &Tally::default());
        }
        assert!(letters.is_sorted_by(|a, b| a >= b) && letters.first() > letters.last(), "{letters:?}");
    }
}
