//! What one search may use, and at what price: the prior, less what is switched off or beyond the allowed words.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use forthwith_flow::{Expr, Law, Operator, Origin, Routine};
use forthwith_language::{Listing, Op, Word, effect};
use forthwith_spine::options::validate_large_terms;
use forthwith_spine::settings::enumeration_constants;
use forthwith_spine::{Cache, Options, Problem, Stage, Stop, Vocabulary};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::enumerate::{Bank, Grammar, MAX_OPERANDS};
use crate::goal::Kind;
use crate::large::LargeTerms;
use crate::prior::{Constants, MinedGene, Price, Prices, Prior, bits};

/// What `--without` calls the built-in genes, and the prior's preferences.
pub(crate) const LIBRARY: &str = "library";
pub(crate) const PRIOR: &str = "prior";
const MOST_COMMON_PARAMETER: Price = bits(1);
/// What a repertoire takes in the cache, roughly.
const BYTES: u64 = 100_000;
const MOST_GIVEN: usize = 64;
const LONGEST_GIVEN: usize = 512;
/// One bank takes at most this share of the memory, so that many threads can each have one.
pub(crate) const BANKS_IN_MEMORY: u64 = 16;

/// What a user's options say to this search. It travels with each stage.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub without: Vec<String>,
    pub given: Vec<Given>,
    pub large_terms: Vec<(i32, String)>,
    pub exceptions: Vec<Vec<i32>>,
    pub is_whole_domain: bool,
    /// The text of the user's prior.
    pub prior: Option<String>,
}

/// A user's program that serves as an operator.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Given {
    pub name: String,
    pub listing: Listing,
    pub inputs: u8,
}

impl Given {
    fn new(name: &str, listing: Listing) -> Option<Given> {
        let code = (listing.length() <= LONGEST_GIVEN).then(|| listing.ops())?;
        let signature = effect(&code).ok()?;
        let is_operator = signature.outputs == 1 && (1..=MAX_OPERANDS).contains(&signature.inputs);
        is_operator.then(|| Given { name: name.into(), listing, inputs: signature.inputs as u8 })
    }

    pub fn of(&self, operands: Vec<Expr>) -> Expr {
        Routine::Code(self.name.clone(), self.listing.clone()).of(operands)
    }
}

impl Settings {
    pub fn new(problem: &Problem, options: &Options) -> Settings {
        let Vocabulary { genome, genes, .. } = &problem.vocabulary;
        let allowed = genes.iter().filter_map(|&gene| genome.genes().get(usize::from(gene)));
        let allowed = allowed.filter_map(|gene| Given::new(&gene.name, problem.listing(&gene.body)));
        let library = &options.evolution.library;
        let own = library.genes().iter().filter_map(|gene| Given::new(&gene.name, Listing::new(&gene.body, library)));
        let related = options.related.iter().filter_map(|listing| Given::new("", listing.clone()));
        Settings {
            without: options.without.clone(),
            given: allowed.chain(own).chain(related).take(MOST_GIVEN).collect(),
            large_terms: options.large_terms.clone(),
            exceptions: options.exceptions.clone(),
            is_whole_domain: options.whole_domain,
            prior: options.prior.clone(),
        }
    }

    pub fn validate(&self) -> Result<(), String> {
        let is_sound = |given: &Given| {
            given.listing.genome.expanded_length(&given.listing.program).is_ok()
                && Given::new(&given.name, given.listing.clone()).as_ref() == Some(given)
        };
        if self.given.len() > MOST_GIVEN || !self.given.iter().all(is_sound) {
            return Err("a given program cannot serve as an operator".into());
        }
        self.prior.as_deref().map(str::parse::<Prior>).transpose()?;
        validate_large_terms(&self.large_terms)
    }

    pub fn uses(&self, part: &str) -> bool {
        !self.without.iter().any(|name| name == part)
    }
}

/// A choice of operators and constants for a bank: a column of the prior. With fewer, a bank reaches further.
pub(crate) struct Dialect {
    pub name: String,
    grammar: OnceLock<Grammar>,
}

/// A gene as a function of one or two operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gene {
    pub operator: Operator,
    /// The constant that is its last operand, if it takes a parameter.
    pub parameter: Option<i32>,
    pub price: Price,
}

pub(crate) struct Repertoire {
    /// A hash of all that it was made from, for the keys of cached values.
    pub identity: u64,
    pub prior: Arc<Prior>,
    pub prices: Prices,
    pub vocabulary: Vocabulary,
    pub given: Vec<Given>,
    /// What is known of the task beside its items.
    pub large: LargeTerms,
    pub exceptions: Vec<Vec<i32>>,
    pub is_whole_domain: bool,
    /// Whether a solver may take long to make a program of its own for what it has found.
    pub tailors: bool,
    /// In the prior's order. The first is the one for every purpose.
    pub dialects: Vec<Dialect>,
    /// The parts that are switched on, with their prices for each kind of goal.
    parts: FxHashMap<String, [Option<Price>; Kind::ALL.len()]>,
    /// The constants that the items point to.
    pub hints: Vec<i8>,
    /// For each operator, whether it can be used.
    allowed: Vec<bool>,
    genes: OnceLock<[Vec<Gene>; 2]>,
    bodies: OnceLock<Grammar>,
    ring: OnceLock<Grammar>,
    has_library: bool,
}

impl Repertoire {
    pub fn new(settings: &Settings, problem: &Problem) -> Repertoire {
        let prior = Prior::of(settings.prior.as_deref());
        let prior = if settings.uses(PRIOR) { prior } else { Arc::new(prior.flat()) };
        let mut parts = FxHashMap::<String, [_; Kind::ALL.len()]>::default();
        for kind in Kind::ALL {
            for (name, price) in prior.parts.column(kind.name()).prices() {
                // The dialect of this name also holds the user's genes.
                if settings.uses(name) || (name == LIBRARY && !settings.given.is_empty()) {
                    parts.entry(name.into()).or_default()[kind as usize] = Some(price);
                }
            }
        }
        let dialect = |name: &str| Dialect { name: name.into(), grammar: OnceLock::new() };
        let mut repertoire = Repertoire {
            identity: identity(settings, problem),
            prices: Prices::of(&prior.symbols).expect("a prior is checked when it is read"),
            vocabulary: problem.vocabulary.clone(),
            hints: enumeration_constants(&problem.items),
            allowed: Vec::new(),
            genes: OnceLock::new(),
            bodies: OnceLock::new(),
            ring: OnceLock::new(),
            given: settings.given.clone(),
            large: LargeTerms::parse(&settings.large_terms),
            exceptions: settings.exceptions.clone(),
            is_whole_domain: settings.is_whole_domain,
            tailors: true,
            dialects: prior.symbols.column_names().filter(|name| prior.parts.has_row(name)).map(dialect).collect(),
            parts,
            has_library: settings.uses(LIBRARY),
            prior,
        };
        repertoire.allowed = Operator::ALL.iter().map(|&operator| repertoire.can_write(operator)).collect();
        repertoire
    }

    /// The one that the stages of a search share.
    pub fn cached(settings: &Settings, stage: &Stage, cache: &Cache) -> Arc<Repertoire> {
        let build = || Some(Repertoire::new(settings, &stage.problem));
        cache.get_or_build((settings, &stage.problem), BYTES, stage.memory, build).expect("this build is never stopped")
    }

    pub fn uses(&self, part: &str) -> bool {
        self.parts.contains_key(part)
    }

    /// What it costs to try a part on a goal. `None` if it is not to be tried.
    pub fn part(&self, name: &str, kind: Kind) -> Option<Price> {
        self.parts.get(name)?[kind as usize]
    }

    /// The dialects for a kind of goal, cheapest first, each with its price.
    pub fn dialects_for(&self, kind: Kind) -> Vec<(usize, Price)> {
        let is_of_use = |dialect: &Dialect| self.has_library || dialect.name == LIBRARY || !self.is_for_genes(dialect);
        let useful = self.dialects.iter().enumerate().filter(|(_, dialect)| is_of_use(dialect));
        let mut priced: Vec<_> =
            useful.filter_map(|(number, dialect)| Some((number, self.part(&dialect.name, kind)?))).collect();
        priced.sort_by_key(|&(_, price)| price);
        priced
    }

    /// Whether most of a dialect's operators are genes.
    fn is_for_genes(&self, dialect: &Dialect) -> bool {
        let grammar = dialect.grammar.get_or_init(|| Grammar::of(&dialect.name, self));
        grammar.is_for_genes
    }

    /// The number of the dialect with this name. Where the prior lacks it, the one for every purpose stands in.
    pub fn dialect_named(&self, name: &str) -> usize {
        self.dialects.iter().position(|dialect| dialect.name == name).unwrap_or(0)
    }

    pub fn grammar(&self, dialect: usize) -> &Grammar {
        let dialect = &self.dialects[dialect];
        dialect.grammar.get_or_init(|| Grammar::of(&dialect.name, self))
    }

    /// A bank's call of this number: the user's programs come first, and then the prior's mined genes.
    pub fn call(&self, number: u8, operands: Vec<Expr>) -> Expr {
        match self.mined(number) {
            Some(gene) => gene.of(&operands[0]),
            None => self.given[usize::from(number)].of(operands),
        }
    }

    pub fn mined(&self, number: u8) -> Option<&MinedGene> {
        self.prior.genes.get(usize::from(number).checked_sub(self.given.len())?)
    }

    /// Whether the compiler can write a word, from the allowed ones.
    pub fn has_word(&self, word: Word) -> bool {
        let has = |word: Word| self.vocabulary.words.contains(&word);
        has(word)
            || (matches!(word, Word::Lt | Word::Gt) && (has(Word::Lt) || has(Word::Gt)))
            || (matches!(word, Word::Div | Word::Rem) && has(Word::DivRem))
    }

    pub fn allows(&self, operator: Operator) -> bool {
        self.allowed[operator as usize]
    }

    /// Words that are not allowed may yet be written with others, so only the compiler can refuse those.
    pub fn allows_genes_of(&self, expr: &Expr) -> bool {
        genes_of(expr).into_iter().all(|gene| self.allows(gene))
    }

    /// The allowed genes of one operand or of two, cheapest first. One that takes a parameter counts as a gene of one
    /// operand for each common parameter.
    pub fn genes(&self, operands: usize) -> &[Gene] {
        let list = |operands: usize| {
            let common = Constants::of(self.prior.symbols.column("parameter")).among(-32..=32, MOST_COMMON_PARAMETER);
            let mut genes = Vec::new();
            for &operator in Operator::ALL.iter().filter(|&&operator| operator.is_gene() && self.allows(operator)) {
                let gene = Gene { operator, parameter: None, price: self.prices.operator(operator) };
                if operands == 1 && operator.arity() == 2 && operator.obeys(Law::Parametric) {
                    let with = |&(value, price): &(i32, Price)| Gene {
                        parameter: Some(value),
                        price: gene.price + price,
                        ..gene
                    };
                    genes.extend(common.iter().map(with));
                } else if operator.arity() == operands {
                    genes.push(gene);
                }
            }
            genes.sort_by_key(|gene| gene.price);
            genes
        };
        &self.genes.get_or_init(|| [1, 2].map(list))[operands - 1]
    }

    /// The grammar of what is summed or counted.
    pub fn bodies(&self) -> &Grammar {
        self.bodies.get_or_init(|| Grammar::of("fold", self))
    }

    /// The grammar of words of bits, with no constants.
    pub fn ring(&self) -> &Grammar {
        self.ring.get_or_init(|| Grammar::of("ring", self))
    }

    fn can_write(&self, operator: Operator) -> bool {
        // The compiler chooses shuffles, constants and jumps anew.
        let is_allowed = |op: Op| {
            op.word().is_none_or(|word| self.has_word(word) || (word != Word::If && Operator::of_word(word).is_none()))
        };
        match operator.origin() {
            Origin::Word(word) | Origin::Idiom(word) => self.has_word(word),
            Origin::Gene => {
                self.has_library && operator.bodies().iter().any(|body| body.ops().into_iter().all(is_allowed))
            }
        }
    }
}

fn identity(settings: &Settings, problem: &Problem) -> u64 {
    let mut hasher = DefaultHasher::new();
    (settings, problem).hash(&mut hasher);
    hasher.finish()
}

/// The built-in genes that an expression uses, also inside its routines.
pub(crate) fn genes_of(expr: &Expr) -> Vec<Operator> {
    let inside = if let Expr::Call(routine, _) = expr { routine.exprs() } else { Vec::new() };
    let own = expr.applied().map(|(operator, _)| operator).filter(|operator| operator.is_gene());
    own.into_iter().chain(expr.operands().iter().chain(inside).flat_map(genes_of)).collect()
}

/// All that the parts of the search work with, whatever their goal.
#[derive(Clone, Copy)]
pub(crate) struct Tools<'a> {
    pub repertoire: &'a Repertoire,
    pub cache: &'a Cache,
    /// The most bytes that a worker may hold.
    pub memory: u64,
    /// The step limit of an answer.
    pub steps: u32,
    /// A longer program is of no interest.
    pub most_bytes: usize,
    pub stop: &'a Stop,
}

impl<'a> Tools<'a> {
    pub fn new(repertoire: &'a Repertoire, cache: &'a Cache, stage: &Stage, stop: &'a Stop) -> Tools<'a> {
        Tools { repertoire, cache, memory: stage.memory, steps: stage.problem.steps, most_bytes: usize::MAX, stop }
    }
}

/// The most entries of one bank with so many rows.
pub(crate) fn most_entries(memory: u64, rows: usize) -> usize {
    usize::try_from(memory / BANKS_IN_MEMORY).unwrap_or(usize::MAX) / Bank::bytes_an_entry(rows)
}
