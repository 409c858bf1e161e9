//! A genome with its list of partial programs: all that one base step hands to the next.

use std::cmp::Reverse;

use forthwith_language::{Op, Program};
use forthwith_spine::integers::bit_length;
use forthwith_spine::{Context, Heritage, Options, Problem, Refinement, Stage, Tables, Tally, Vocabulary, settings};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::dictionary::Dictionary;
use super::sampling::{Method, Sampling};
use super::{chains, tables};

/// About the steps of one turn of a loop that sampling can find.
const STEPS_A_TURN: u32 = 10;
/// An input that never passes this may be a count of turns.
const MOST_COUNTED_TURNS: u32 = 64;
/// How many times the best program counts in the tables, when items are ranked.
const BEST_WEIGHT: u64 = 4096;
/// The others count by this power of their merit, so that one good program outweighs hundreds of lucky ones.
const MERIT_POWER: u32 = 8;
/// With parsimony, a byte costs as much merit as an item that one program in four passes.
const MERIT_A_BYTE: u64 = 8;
/// And a program that is longer than L1 by more than this, when expanded, is no partial program.
const MOST_EXTRA_BYTES: usize = 4;
/// The shares of the list's own tables and of the initial or given ones.
const SHARES: [u32; 2] = [3, 1];
const EXPLORING_SHARES: [u32; 2] = [1, 7];

/// A partial program, and which items it passes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Member {
    pub program: Program,
    pub passes: Vec<bool>,
    behaviour: u64,
    /// What it earns by being shorter than a partial program may be.
    bonus: u64,
    /// That, and the weight of the items that it passes.
    merit: u64,
}

impl Member {
    pub fn passed(&self) -> u32 {
        self.passes.iter().filter(|&&passes| passes).count() as u32
    }
}

/// What one stage samples.
pub(super) struct Cycle {
    pub method: Method,
    pub lengths: Vec<u8>,
    pub programs: u64,
    pub seed: u64,
    /// Whether the initial or given tables prevail over the list's own. Where only luck passes items, the list
    /// teaches nothing but how to be lucky.
    pub exploring: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Lineage {
    pub dictionary: Dictionary,
    steps: u32,
    /// The genes before this one were given, and each counts as a byte.
    first_selected: usize,
    /// Greatest merit first, one for each behaviour.
    pub members: Vec<Member>,
    /// The weight of each item.
    weights: Vec<u32>,
    /// The highest score so far. With ranking, its program may have left the list.
    pub best: u32,
}

impl Lineage {
    /// Every word and gene that the options allow, and no partial programs.
    pub fn new(context: &Context) -> Lineage {
        let Context { problem, options, .. } = context;
        let mut vocabulary = problem.vocabulary.clone();
        if options.constants.is_none() {
            vocabulary.constants = settings::enumeration_constants(&problem.items);
        }
        let steps = options.steps.unwrap_or_else(|| sampling_steps(problem).min(problem.steps));
        let weights = vec![1; problem.items.len()];
        let dictionary = Dictionary::new(vocabulary, options);
        let first_selected = dictionary.vocabulary.genome.genes().len();
        Lineage { dictionary, steps, first_selected, members: Vec::new(), weights, best: 0 }
    }

    pub fn is_solved(&self) -> bool {
        self.best as usize == self.weights.len()
    }

    /// Forgets the partial programs.
    pub fn clear(&mut self) {
        self.members.clear();
        self.weights.fill(1);
        self.best = 0;
    }

    /// Lets loops run twice as long, unless the user set the limit.
    pub fn allow_more_steps(&mut self, context: &Context) {
        self.steps = self.steps.saturating_mul(2).min(context.problem.steps);
    }

    /// The search's items, for this genome.
    pub fn problem(&self, context: &Context) -> Problem {
        self.problem_in(self.dictionary.vocabulary.clone(), context)
    }

    /// The same, with the words that are recalled.
    pub fn wider_problem(&self, context: &Context) -> Problem {
        self.problem_in(self.dictionary.with_recalled(), context)
    }

    fn problem_in(&self, vocabulary: Vocabulary, context: &Context) -> Problem {
        Problem { items: context.problem.items.clone(), vocabulary, steps: self.steps }
    }

    /// A stage that samples by the tables of this list, and tallies the programs that can enter it.
    pub fn stage(&self, context: &Context, cycle: Cycle) -> Stage {
        let Cycle { method, lengths, programs, seed, exploring } = cycle;
        let (options, groups) = (context.options, self.dictionary.groups.clone());
        let uses = |refinement| options.evolution.uses(refinement);
        let cycle_length = lengths.first().map_or(0, |&length| usize::from(length));
        let sampling = Sampling {
            method,
            lengths,
            programs,
            seed,
            tables: self.sampling_tables(context, exploring),
            groups,
            valid: uses(Refinement::Valid),
            templates: uses(Refinement::Templates),
            prune: options.prune,
        };
        let problem = if exploring { self.wider_problem(context) } else { self.problem(context) };
        let stage = Stage::new(problem, sampling, options);
        let all = self.weights.iter().copied().map(u64::from).sum();
        let worst = self.members.last().filter(|_| self.members.len() == options.top);
        let most_bonus = self.bonus(options, cycle_length).unwrap_or(0);
        let floor = worst.map_or(1, |worst| (worst.merit.saturating_sub(most_bonus) + 1).min(all));
        Stage { floor, weights: self.weights.clone(), ..stage }
    }

    /// Takes in the programs of a stage that had this genome, and ranks the items anew.
    pub fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        context.findings.absorb(stage, tally);
        let known: FxHashSet<Program> = self.members.iter().map(|member| member.program.clone()).collect();
        for partial in tally.top.iter().filter(|partial| !known.contains(&partial.program)) {
            let bonus = self.bonus(context.options, self.length(&partial.program));
            let Some(bonus) = bonus.or(stage.is_solution(partial).then_some(0)) else { continue };
            let interpreter = stage.problem.interpreter(&partial.program);
            let passes = stage.problem.items.iter().map(|item| interpreter.passes(item)).collect();
            self.members.push(Member {
                program: partial.program.clone(),
                passes,
                behaviour: partial.behaviour,
                bonus,
                merit: 0,
            });
            if partial.passed > self.best {
                self.best = partial.passed;
                self.dictionary.admit_recalled_in(&partial.program);
            }
        }
        if context.options.evolution.uses(Refinement::Ranking) && tally.item_passes.len() == self.weights.len() {
            self.weights = tally.item_passes.iter().map(|&passes| rarity(passes, tally.programs)).collect();
        }
        for member in &mut self.members {
            let passed = self.weights.iter().zip(&member.passes).filter(|(_, passes)| **passes);
            member.merit = member.bonus + passed.map(|(&weight, _)| u64::from(weight)).sum::<u64>();
        }
        self.members.sort_by(|a, b| (Reverse(a.merit), &a.program).cmp(&(Reverse(b.merit), &b.program)));
        let mut seen = FxHashSet::default();
        self.members.retain(|member| seen.insert(member.behaviour));
        self.members.truncate(context.options.top);
    }

    /// The bytes of a program with the selected genes expanded.
    fn length(&self, program: &Program) -> usize {
        let genes = self.dictionary.vocabulary.genome.genes();
        let bytes = |op: Op| match op {
            Op::Call(gene) if usize::from(gene) >= self.first_selected => self.length(&genes[usize::from(gene)].body),
            _ => op.bytes(),
        };
        program.ops().into_iter().map(bytes).sum()
    }

    /// The merit of having this length. `None` where it is too long.
    fn bonus(&self, options: &Options, length: usize) -> Option<u64> {
        if !options.evolution.uses(Refinement::Parsimony) {
            return Some(0);
        }
        let spare = (options.evolution.sampled_length + MOST_EXTRA_BYTES).checked_sub(length)? as u64;
        // Unranked items all weigh 1, so no length could be set against them.
        Some(if options.evolution.uses(Refinement::Ranking) { spare * MERIT_A_BYTE } else { 0 })
    }

    /// Admits a chain as a gene, and writes the partial programs with it. `None` when the genome cannot take it.
    pub fn add_gene(&mut self, name: &str, chain: &Program) -> Option<u8> {
        let gene = self.dictionary.add_gene(name, chain.clone())?;
        let chain = chain.ops();
        for member in &mut self.members {
            if let Some(program) = Program::assemble(&chains::abbreviate(member.program.ops(), &chain, Op::Call(gene)))
            {
                member.program = program;
            }
        }
        Some(gene)
    }

    /// Each partial program, with how many times it counts: once, or `by_merit`, so that the best prevail.
    pub fn weighted(&self, by_merit: bool) -> impl Iterator<Item = (&Program, u64)> {
        let best = self.members.first().map_or(1, |best| best.merit.max(1));
        self.members.iter().map(move |member| {
            let extra = (0..MERIT_POWER).fold(BEST_WEIGHT - 1, |weight, _| weight * member.merit / best);
            (&member.program, 1 + if by_merit { extra } else { 0 })
        })
    }

    fn tables(&self, options: &Options) -> Tables {
        Tables::count(self.weighted(options.evolution.uses(Refinement::Ranking)), &self.dictionary.vocabulary.genome)
    }

    /// The list's tables, mixed with the initial or given ones. See [`Cycle::exploring`].
    pub fn sampling_tables(&self, context: &Context, exploring: bool) -> Tables {
        let (mut tables, evolution) = (self.tables(context.options), &context.options.evolution);
        let initial = || evolution.uses(Refinement::Initial).then(|| &*tables::INITIAL);
        if let Some(outside) = evolution.tables.as_ref().or_else(initial) {
            let outside = tables::with_genes(outside, &self.dictionary.vocabulary);
            let [own, other] = if exploring { EXPLORING_SHARES } else { SHARES };
            tables = tables::blend(&[(&tables, own), (&outside, other)]);
        }
        if let Some(modulus) = settings::modulus(&context.problem.items) {
            let half = tables.operands.values().fold(0, |sum: u64, count| sum.saturating_add(count / 2));
            let count = tables.operands.entry(modulus.to_string()).or_default();
            *count = count.saturating_add(half + 1);
        }
        if !evolution.uses(Refinement::Triples) {
            tables.triples.clear();
            tables.starts.clear();
        }
        if !evolution.uses(Refinement::Operands) {
            tables.operands.clear();
        }
        tables
    }

    /// Makes this the genome that the search reports.
    pub fn bequeath(&self, context: &mut Context) {
        let (admissible, genes) = (self.dictionary.admissible_text(), self.dictionary.genes_text());
        context.findings.heritage = Some(Heritage::new(admissible, genes, self.tables(context.options)));
        self.report_limits(context);
    }

    /// Reports these constants and steps. What a full search showed under others no longer holds.
    pub fn report_limits(&self, context: &mut Context) {
        let limits = Some((self.dictionary.vocabulary.constants.clone(), self.steps));
        if context.findings.enumerated_with != limits {
            (context.findings.enumerated_with, context.findings.searched_below) = (limits, 0);
            context.findings.lengths.clear();
        }
    }
}

/// An item's weight: the surprise that a program passes it, in quarters of a bit, and at least 1.
fn rarity(passes: u64, programs: u64) -> u32 {
    let odds = ((u128::from(programs) + 1) << 4) / (u128::from(passes) + 1);
    odds.clamp(1, u32::MAX.into()).pow(4).ilog2().saturating_sub(16).max(1)
}

/// A step limit under which a loop can turn once for each bit of the largest value, or count down a small input.
/// Loops that never end run to the limit, and are most of the cost of sampling.
fn sampling_steps(problem: &Problem) -> u32 {
    let items = &problem.items;
    let values = items.iter().flat_map(|item| item.inputs.iter().chain(&item.outputs));
    let bits = values.map(|&value| bit_length(value.into()));
    let largest = |place: usize| items.iter().map(|item| item.inputs[place].unsigned_abs()).max();
    let counts = (0..problem.signature().inputs).filter_map(largest).filter(|&count| count <= MOST_COUNTED_TURNS);
    (bits.chain(counts).max().unwrap_or(0) + 4) * STEPS_A_TURN
}
