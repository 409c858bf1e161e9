//! The space that generates each candidate once, and looks it up among all sequences.
//!
//! A candidate is an entry of a bank, a gene of one, or an operator on two. A `site` says what it is evaluated on, and
//! what it can mean for a sequence. The `index` holds the `keys` of all sequences. A hit is only a lead: it has seen
//! no later term.

mod index;
mod keys;
mod lists;
mod reading;
mod site;

use std::ops::Range;
use std::sync::Arc;

use forthwith_flow::primes::SIEVED;
use forthwith_flow::{Expr, Law, Operator};
use forthwith_spine::{Engine, Problem, Runner, Space, Stage, Stop, Tally};
use forthwith_synthesis::bulk::{Price, Terms, Usage, Workshop};
use index::Index;
use lists::Kind;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use site::Site;

use crate::agenda::GROWTH;
use crate::corpus::Corpus;
use crate::finds::{self, Find};
use crate::sequence::Sequence;
use crate::setup::Setup;

/// What `--without` and a find's parts call it.
pub(crate) const NAME: &str = "matching";

/// Each is a site, and a dialect of the prior.
pub(crate) const GENERATORS: [(Site, &str); 20] = [
    (Site::Terms, "library"),
    (Site::Terms, "numbers"),
    (Site::Terms, "digits"),
    (Site::Terms, "counting"),
    (Site::Terms, "arithmetic"),
    (Site::Growth, "counting"),
    (Site::Growth, "library"),
    (Site::List(Kind::Numbers), "numbers"),
    (Site::List(Kind::Numbers), "digits"),
    (Site::List(Kind::Numbers), "arithmetic"),
    (Site::List(Kind::SparseNumbers), "numbers"),
    (Site::List(Kind::SparseNumbers), "digits"),
    (Site::List(Kind::Primes), "library"),
    (Site::List(Kind::Primes), "arithmetic"),
    (Site::List(Kind::PrimeValues), "arithmetic"),
    (Site::List(Kind::PrimeValues), "library"),
    (Site::Sums, "library"),
    (Site::DivisorSums, "library"),
    (Site::Triangle(0), "counting"),
    (Site::Triangle(1), "library"),
];

/// The leads of so many sequences fit in one report. A later level finds the others again.
const MOST_LEADS: usize = 40_000;
/// The reach of the first level: this much, and one more for so many sequences. With more rows than usual it is less.
const FIRST_REACH: (u64, u64) = (100, 20);
const USUAL_ROWS: u64 = 128;
/// A bank has an entry for so much reach, as far as a quarter of the room holds them: so many bytes, and their values twice.
const REACH_AN_ENTRY: u64 = 4;
const BYTES_AN_ENTRY: u64 = 600;
/// About how many candidates are made of a pair and of an entry, and the nanoseconds of a candidate on a row.
const OF_A_PAIR: u64 = 16;
const OF_AN_ENTRY: u64 = 50;
const ROW_NANOS: u64 = 10;
/// The turns of loops on one term.
const ROUNDS: u32 = 10_000;

/// A number for each entry of a bank.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matching {
    setup: Setup,
    generator: usize,
    entries: u32,
    /// Two entries are combined if the product of their places is below this.
    reach: u64,
    /// For each sequence, the price that a lead must be below.
    bounds: Vec<u8>,
}

/// The memory of the largest index, while it is built.
pub(crate) fn index_bytes(sequences: usize) -> u64 {
    2 * index::bytes(sequences, Site::Terms)
}

fn rows(generator: usize) -> u64 {
    GENERATORS[generator].0.columns()[0].len() as u64
}

impl Matching {
    pub(crate) fn new(setup: Setup, generator: usize, level: u32, bounds: Vec<u8>, memory: u64) -> Matching {
        let rows = rows(generator);
        let first = (FIRST_REACH.0 + bounds.len() as u64 / FIRST_REACH.1) * USUAL_ROWS / rows.max(USUAL_ROWS);
        let reach = first * GROWTH.pow(level);
        let entries = (reach / REACH_AN_ENTRY).min(setup.room(memory) / 4 / (BYTES_AN_ENTRY + 8 * rows)) as u32;
        Matching { setup, generator, entries, reach, bounds }
    }

    /// How many of the first entries are combined with this one.
    fn partners(&self, entry: u64) -> u64 {
        (entry + 1).min(self.reach / (entry + 1))
    }
}

impl Space for Matching {
    fn size(&self, _: &Problem) -> u64 {
        self.entries.into()
    }

    fn work(&self, problem: &Problem) -> u64 {
        let candidates: u64 = (0..self.size(problem)).map(|entry| OF_AN_ENTRY + OF_A_PAIR * self.partners(entry)).sum();
        candidates * rows(self.generator) * ROW_NANOS / 1_000 + self.bounds.len() as u64
    }

    fn title(&self) -> String {
        format!("matching {}", GENERATORS[self.generator].0.name())
    }

    fn solver(&self) -> Option<&'static str> {
        None
    }

    fn merge(&self, tally: &mut Tally, other: Tally, _: usize) {
        finds::merge(tally, other, MOST_LEADS);
    }

    fn check_counters(&self, _: &Range<u64>, counters: &[u64]) -> Result<(), String> {
        let is_lead = |find: &Find| {
            let bound = self.bounds.get(find.target as usize);
            find.explained.is_none() && bound.is_some_and(|&bound| find.price < bound.into())
        };
        if finds::read(counters)?.1.iter().all(is_lead) { Ok(()) } else { Err("a lead is out of place".into()) }
    }

    fn validate(&self, _: &Problem) -> Result<(), String> {
        if self.generator >= GENERATORS.len() || self.entries > 1 << 20 {
            return Err("there is no such generator of candidates".into());
        }
        self.setup.validate()
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>> {
        let (site, dialect) = GENERATORS[self.generator];
        let corpus = self.setup.corpus().filter(|corpus| corpus.len() as usize == self.bounds.len())?;
        let key = (self.setup.sequences.digest(), site);
        let room = self.setup.room(stage.memory) * 3 / 4;
        let index = engine
            .cache
            .get_or_build(key, index::bytes(self.bounds.len(), site), room, || Index::new(corpus, site, stop))?;
        let workshop = self.setup.workshop(&engine.cache, stage.memory);
        let columns = site.columns();
        let terms = workshop.terms(dialect, &columns, self.entries as usize, stop);
        let rows = columns[0].len();
        let mut known = FxHashSet::default();
        terms.values.chunks(rows).for_each(|values| site.keys(values, |key| _ = known.insert(key)));
        let generator = Generator { space: self.clone(), site, dialect, index, workshop, terms, rows, known };
        (!stop.is_set()).then(|| Box::new(generator) as Box<dyn Runner>)
    }
}

struct Generator {
    space: Matching,
    site: Site,
    dialect: &'static str,
    index: Arc<Index>,
    workshop: Workshop,
    terms: Terms,
    rows: usize,
    /// The keys of the bank's entries. What is made of entries and has one of these is most likely a dearer copy.
    known: FxHashSet<u64>,
}

impl Runner for Generator {
    fn run(&self, _: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let mut hits =
            Hits { generator: self, corpus: self.space.setup.corpus()?, leads: FxHashMap::default(), tried: 0 };
        for entry in range.start as usize..self.terms.exprs.len().min(range.end as usize) {
            (!stop.is_set()).then_some(())?;
            self.generate(entry, &mut hits);
        }
        let leads: Vec<Find> = hits.leads.into_values().flatten().collect();
        Some(finds::tally(hits.tried, &Usage::default(), &leads, MOST_LEADS))
    }
}

impl Generator {
    fn values(&self, entry: usize) -> &[i32] {
        &self.terms.values[entry * self.rows..][..self.rows]
    }

    fn generate(&self, entry: usize, hits: &mut Hits) {
        let Terms { exprs, unary, binary, .. } = &self.terms;
        let own = self.values(entry);
        let mut values = vec![0; self.rows];
        hits.look_up(own, true, || exprs[entry].clone());
        let is_large = own.iter().any(|&value| value >= SIEVED);
        for &(gene, parameter) in unary.iter().filter(|(gene, _)| !(is_large && gene.obeys(Law::Factors))) {
            let parameters = vec![parameter.unwrap_or(0); self.rows];
            if gene.apply(&[own, &parameters][..gene.arity()], &mut values) {
                let operands = || Vec::from_iter([exprs[entry].clone()].into_iter().chain(parameter.map(Expr::Const)));
                hits.look_up(&values, false, || gene.of(operands()));
            }
        }
        for partner in 0..self.space.partners(entry as u64) as usize {
            for &operator in binary {
                // A difference the other way round has the same keys, or is negative and so no prime.
                let orders = if operator.obeys(Law::Commutes) || operator == Operator::Sub { 1 } else { 2 };
                for [left, right] in [[entry, partner], [partner, entry]].into_iter().take(orders) {
                    if operator.apply(&[self.values(left), self.values(right)], &mut values) {
                        hits.look_up(&values, false, || operator.of([exprs[left].clone(), exprs[right].clone()]));
                    }
                }
            }
        }
    }
}

/// What one range has found.
struct Hits<'a> {
    generator: &'a Generator,
    corpus: Corpus<'a>,
    /// For each sequence its cheapest leads, of which the tally keeps the same one however the space is cut.
    leads: FxHashMap<u32, Vec<Find>>,
    tried: u64,
}

impl Hits<'_> {
    fn look_up(&mut self, values: &[i32], is_entry: bool, candidate: impl Fn() -> Expr) {
        let Generator { site, index, known, workshop, .. } = self.generator;
        self.tried += 1;
        site.keys(values, |key| {
            let hits = index.get(key);
            if hits.is_empty() || (!is_entry && known.contains(&key)) {
                return;
            }
            let candidate = candidate();
            let least = workshop.price(&candidate);
            for hit in hits {
                let Some(sequence) = (least <= self.dearest(hit.target)).then(|| self.corpus.get(hit.target)).flatten()
                else {
                    continue;
                };
                if let Some((offset, expr)) = site.meaning(sequence.earlier_cells(), hit.reading, &candidate, values) {
                    self.offer(hit.target, &sequence, offset, expr, least);
                }
            }
        });
    }

    /// The highest price of a lead that is still of interest.
    fn dearest(&self, target: u32) -> Price {
        let bound = Price::from(self.generator.space.bounds[target as usize]).saturating_sub(1);
        self.leads.get(&target).and_then(|leads| leads.first()).map_or(bound, |lead| lead.price)
    }

    /// Keeps a description in which the first term has the index `offset`, if it gives the earlier terms.
    fn offer(&mut self, target: u32, sequence: &Sequence, offset: i32, expr: Expr, least: Price) -> Option<()> {
        let Generator { workshop, dialect, .. } = self.generator;
        let first = sequence.offset.unwrap_or(offset);
        let mut expr = expr.substitute(&|var| Expr::Var(var).plus(offset - first));
        let terms = sequence.earlier_cells();
        let gives =
            |expr: &Expr, place: usize| expr.value(&[first + place as i32], &mut { ROUNDS }) == Some(terms[place]);
        // The first term is often a matter of convention.
        if !gives(&expr, 0) {
            expr = Expr::select(Expr::Var(0).plus(-first), expr, Expr::Const(terms[0]));
        }
        let price = workshop.price(&expr).max(least);
        (price <= self.dearest(target) && (1..terms.len()).rev().all(|place| gives(&expr, place))).then_some(())?;
        (price <= sequence.column().pays_for()).then_some(())?;
        let leads = self.leads.entry(target).or_default();
        leads.retain(|lead| lead.price == price);
        leads.push(Find { target, price, expr, offset: first, parts: format!("{NAME} {dialect}"), explained: None });
        Some(())
    }
}
