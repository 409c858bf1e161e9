//! From frequency tables to the probability of each token after each context.
//!
//! Only `+`, `*` and `/` are used, in a fixed order, so every machine gets the same bits.

use std::collections::BTreeMap;

use forthwith_spine::options::tables::Counts;
use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::{Method, Sampling};

/// The paper's probability for a word or a pair that was never seen.
pub(super) const FLOOR: f64 = 1.0 / 1024.0;
/// The share of a longer context's own counts; the rest is that of the next shorter context.
const LONGER_SHARE: f64 = 0.75;
/// The share of the operands that is drawn evenly, so that none dies out.
const EVEN_OPERANDS: f64 = 0.25;
/// The most pairs that are contexts for triples.
const MAX_PAIR_CONTEXTS: usize = 512;

/// The context of a program's first word, and of a word that a jump lands on. Token `t` alone is context `t + 1`.
pub(super) const START: usize = 0;

pub(super) struct Odds {
    /// The probability of each token with no context.
    pub words: Vec<f64>,
    /// For each context, its last token and the probability of each token after it.
    pub contexts: Vec<(Option<usize>, Vec<f64>)>,
    /// The context after each context and token.
    follow: Vec<u16>,
    /// The weight of each allowed operand of `CONST`.
    pub operands: Vec<f64>,
}

impl Odds {
    pub fn new(sampling: &Sampling, alphabet: &Alphabet, constants: &[i8]) -> Odds {
        let (tables, tokens) = (&sampling.tables, alphabet.tokens.len());
        let reader = Reader::new(alphabet, &sampling.groups);
        let words = reader.rows(&tables.words, 0).remove(&vec![]).unwrap_or_else(|| vec![1.0; tokens]);
        let words = reader.settle(&words);
        let rows = |counts, length| match sampling.method {
            Method::Random => BTreeMap::new(),
            Method::Markov => reader.rows(counts, length),
        };
        let longer = |own: &[f64], shorter: &[f64]| mix(&reader.settle(own), LONGER_SHARE, shorter);

        let start = rows(&tables.starts, 0).get(&vec![]).map_or_else(|| words.clone(), |own| longer(own, &words));
        let mut contexts = vec![(None, start)];
        let pairs = rows(&tables.pairs, 1);
        for token in 0..tokens {
            contexts
                .push((Some(token), pairs.get(&vec![token]).map_or_else(|| words.clone(), |own| reader.settle(own))));
        }
        let mut triples: Vec<_> = rows(&tables.triples, 2).into_iter().collect();
        triples.sort_by_cached_key(|(_, own)| std::cmp::Reverse(own.iter().sum::<f64>() as u64));
        let mut pair_contexts = FxHashMap::default();
        for (pair, own) in triples.iter().take(MAX_PAIR_CONTEXTS) {
            pair_contexts.insert((Some(pair[0]), pair[1]), contexts.len());
            contexts.push((Some(pair[1]), longer(own, &contexts[pair[1] + 1].1)));
        }
        let after = |last, token| *pair_contexts.get(&(last, token)).unwrap_or(&(token + 1)) as u16;
        let follow = contexts.iter().flat_map(|&(last, _)| (0..tokens).map(move |token| after(last, token))).collect();

        let count = |value: &i8| tables.operands.get(&value.to_string()).map_or(0.0, |&count| count as f64);
        let counted = normal(&constants.iter().map(count).collect::<Vec<_>>());
        let operands = mix(&normal(&vec![1.0; constants.len()]), EVEN_OPERANDS, &counted);
        Odds { words, contexts, follow, operands }
    }

    #[inline(always)]
    pub fn follow(&self, context: usize, token: usize) -> usize {
        self.follow[context * self.words.len() + token].into()
    }
}

/// Reads tables in terms of one alphabet.
struct Reader<'a> {
    tokens: usize,
    by_name: FxHashMap<&'a str, usize>,
    /// The tokens of each group, with shares that sum to 1.
    groups: Vec<(Vec<usize>, Vec<f64>)>,
}

impl<'a> Reader<'a> {
    fn new(alphabet: &'a Alphabet, groups: &[Vec<(String, u32)>]) -> Reader<'a> {
        let by_name: FxHashMap<_, _> = alphabet.tokens.iter().map(|token| token.name.as_str()).zip(0..).collect();
        let group = |members: &Vec<(String, u32)>| {
            let known = members.iter().filter_map(|(name, share)| Some((*by_name.get(&name[..])?, f64::from(*share))));
            let (tokens, shares): (Vec<usize>, Vec<f64>) = known.unzip();
            (tokens, normal(&shares))
        };
        Reader { tokens: alphabet.tokens.len(), groups: groups.iter().map(group).collect(), by_name }
    }

    /// For each context of this many tokens that was seen: the count of each token after it.
    fn rows(&self, counts: &Counts, length: usize) -> BTreeMap<Vec<usize>, Vec<f64>> {
        let mut rows = BTreeMap::new();
        for (key, &count) in counts.iter().filter(|entry| *entry.1 > 0) {
            let chain: Option<Vec<usize>> = key.split(' ').map(|name| self.by_name.get(name).copied()).collect();
            if let Some(mut chain) = chain.filter(|chain| chain.len() == length + 1)
                && let Some(last) = chain.pop()
            {
                rows.entry(chain).or_insert_with(|| vec![0.0; self.tokens])[last] = count as f64;
            }
        }
        rows
    }

    /// Probabilities from counts: none below the floor, and each group's divided by its shares.
    fn settle(&self, counts: &[f64]) -> Vec<f64> {
        let mut row: Vec<f64> = normal(counts).into_iter().map(|probability| probability.max(FLOOR)).collect();
        for (tokens, shares) in &self.groups {
            let total: f64 = tokens.iter().map(|&token| row[token]).sum();
            tokens.iter().zip(shares).for_each(|(&token, share)| row[token] = total * share);
        }
        normal(&row)
    }
}

/// Scales weights to sum to 1. Zeros stay zeros.
fn normal(weights: &[f64]) -> Vec<f64> {
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| weight / total).collect()
}

fn mix(first: &[f64], share: f64, second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(first, second)| first * share + second * (1.0 - share)).collect()
}
