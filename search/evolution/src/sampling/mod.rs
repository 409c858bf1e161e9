//! The sampling space: its numbers are blocks of a seeded random stream, and each block draws programs of one
//! length by the frequency tables.

mod alias;
mod alphabet;
mod blind;
mod crossing;
mod odds;
mod runner;
mod scoring;
mod templates;
#[cfg(test)]
mod tests;
mod valid;

use std::sync::Arc;

use forthwith_full::is_forbidden;
use forthwith_language::Op;
use forthwith_spine::options::evolution::{MAX_PROGRAMS, MAX_SAMPLED_LENGTH, validate_groups};
use forthwith_spine::{Engine, Problem, Runner, Space, Stage, Stop, Tables, Tally, Vocabulary};
use rand::{RngCore, SeedableRng};
use serde::{Deserialize, Serialize};

use self::alphabet::Alphabet;
use self::blind::BlindSampler;
use self::odds::Odds;
use self::runner::BlockRunner;
use self::templates::Templates;
use self::valid::ValidSampler;

/// Named, since the streams must never change.
type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// About what one core takes to draw and score a program.
pub(super) const NANOSECONDS_A_PROGRAM: u64 = 250;
/// The programs that one number draws.
const BLOCK: u64 = 16_384;
/// A length is saturated when one in this many independent programs repeats another of its own block. A block has
/// a thousand of them and a stage has millions, so by then much of what it draws is old.
const SATURATED: u64 = 32;
/// About the most that the templates of the default lengths take.
const TEMPLATE_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Method {
    /// By the table of words.
    Random,
    /// By the tables of pairs, and of triples and starts if they have entries.
    Markov,
}

/// Its tally has two counters for each length: the independent programs, and those that repeat one of their block.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sampling {
    pub(super) method: Method,
    /// The blocks take these in turn.
    pub(super) lengths: Vec<u8>,
    /// How many are drawn, counting any that are discarded.
    pub programs: u64,
    pub(super) seed: u64,
    pub(super) tables: Tables,
    pub(super) groups: Vec<Vec<(String, u32)>>,
    /// The refinements of these names.
    pub(super) valid: bool,
    pub(super) templates: bool,
    /// Whether to skip forbidden pairs.
    pub(super) prune: bool,
}

impl Sampling {
    /// The lengths whose programs repeat.
    pub(super) fn saturated(&self, tally: &Tally) -> impl Iterator<Item = u8> {
        let counted = self.lengths.iter().zip(tally.counters.as_chunks().0);
        counted.filter(|(_, [programs, repeats])| *repeats > programs / SATURATED).map(|(&length, _)| length)
    }

    /// A small stage has smaller blocks, so that each length still gets its share.
    fn block_programs(&self) -> u64 {
        let turns = self.programs.div_ceil(BLOCK * self.lengths.len().max(1) as u64);
        self.programs.div_ceil(turns * self.lengths.len().max(1) as u64)
    }
}

impl Space for Sampling {
    fn work(&self, _: &Problem) -> u64 {
        if self.lengths.is_empty() { 0 } else { self.programs * NANOSECONDS_A_PROGRAM / 1_000 }
    }

    fn solver(&self) -> Option<&'static str> {
        Some("sampling")
    }

    fn draws(&self) -> u64 {
        self.programs
    }

    fn size(&self, _: &Problem) -> u64 {
        if self.lengths.is_empty() { 0 } else { self.programs.div_ceil(self.block_programs()) }
    }

    fn title(&self) -> String {
        let method = if self.method == Method::Random { "random" } else { "Markov" };
        let (shortest, longest) = (self.lengths.first().unwrap_or(&0), self.lengths.last().unwrap_or(&0));
        format!("{method} sampling, lengths {shortest} to {longest}")
    }

    fn validate(&self, _: &Problem) -> Result<(), String> {
        let longest = self.lengths.last().map_or(0, |&length| usize::from(length));
        if !self.lengths.is_sorted_by(|a, b| a < b) || longest > MAX_SAMPLED_LENGTH {
            return Err(format!("sampled lengths must ascend, up to {MAX_SAMPLED_LENGTH}"));
        }
        if !(1..=MAX_PROGRAMS).contains(&self.programs) {
            return Err(format!("a stage samples 1 to {MAX_PROGRAMS} programs"));
        }
        validate_groups(&self.groups)?;
        self.tables.validate()
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, _: &Stop) -> Option<Box<dyn Runner>> {
        let sampler = Sampler::new(self, stage, engine)?;
        Some(Box::new(BlockRunner::new(self, sampler, stage, engine.backend)))
    }
}

/// A seed for one of the streams that derive from another.
pub(super) fn mix_seed(seed: u64, stream: u64) -> u64 {
    Generator::seed_from_u64(seed).next_u64().wrapping_add(stream)
}

/// What either sampler draws from.
struct Source {
    alphabet: Alphabet,
    odds: Odds,
    constants: Vec<i8>,
    /// The alias table of the constants.
    operands: Vec<alias::Slot>,
    /// For each token and each token after it.
    forbidden: Vec<bool>,
}

impl Source {
    fn new(sampling: &Sampling, vocabulary: &Vocabulary) -> Source {
        let (alphabet, constants) = (Alphabet::new(vocabulary), vocabulary.constants.clone());
        let (odds, mut operands) = (Odds::new(sampling, &alphabet, &constants), Vec::new());
        alias::append(&mut operands, &odds.operands, 0);
        let ops = || alphabet.tokens.iter().map(|token| token.op);
        let pairs = ops().flat_map(|first| ops().map(move |second| (first, second)));
        let forbidden =
            pairs.map(|(first, second)| sampling.prune && is_forbidden(vocabulary, first, second)).collect();
        Source { alphabet, odds, constants, operands, forbidden }
    }

    #[inline]
    fn constant(&self, random: u64) -> Op {
        Op::Const(self.constants[alias::choose(&self.operands, random)])
    }

    fn is_forbidden(&self, first: usize, second: usize) -> bool {
        self.forbidden[first * self.alphabet.tokens.len() + second]
    }
}

/// A valid program, as a sampler gives it.
struct Drawn<'a> {
    ops: &'a [Op],
    /// How many of them are its head, and whether the last program had another head.
    head: usize,
    new_head: bool,
    /// The depth at the head's end, unless a jump crosses it.
    closed_at_depth: Option<usize>,
    /// Whether it is one of a subset whose members were drawn independently of each other.
    independent: bool,
}

enum Kind {
    Valid(ValidSampler),
    Blind(BlindSampler),
}

struct Sampler {
    source: Source,
    kind: Kind,
}

impl Sampler {
    fn new(sampling: &Sampling, stage: &Stage, engine: &Engine) -> Option<Sampler> {
        let (source, signature) = (Source::new(sampling, &stage.problem.vocabulary), stage.problem.signature());
        let kind = if sampling.valid {
            let longest = sampling.lengths.last().map_or(0, |&length| usize::from(length));
            let classes: Vec<_> = source.alphabet.classes.iter().map(|class| (class.change, class.fits)).collect();
            let build = || Some(Templates::new(&source.alphabet, signature, longest));
            let templates: Arc<Templates> =
                engine.cache.get_or_build((classes, signature, longest), TEMPLATE_BYTES, stage.memory, build)?;
            Kind::Valid(ValidSampler::new(&source, templates, sampling.templates))
        } else {
            Kind::Blind(BlindSampler::new(&source, signature))
        };
        Some(Sampler { source, kind })
    }

    /// Draws about this many programs of one length, and shows `visit` those that are valid.
    #[inline]
    fn draw(&self, length: usize, programs: u64, generator: &mut Generator, mut visit: impl FnMut(&Drawn)) {
        match &self.kind {
            Kind::Valid(sampler) => crossing::draw(sampler, &self.source, length, programs, generator, visit),
            Kind::Blind(sampler) => {
                let mut ops = Vec::new();
                for index in 0..programs {
                    if sampler.draw(&self.source, length, generator, &mut ops) {
                        let independent = index % crossing::TAILS as u64 == 0;
                        visit(&Drawn { ops: &ops, head: 0, new_head: true, closed_at_depth: None, independent });
                    }
                }
            }
        }
    }
}
