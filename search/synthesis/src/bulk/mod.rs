//! The structured search for a caller with very many tasks: it is set up once, has no stages, and compiles nothing.

mod recurrence;

use std::sync::Arc;

use forthwith_flow::exact::BigInt;
use forthwith_flow::{Expr, Law, Operator};
use forthwith_language::{Item, Vocabulary};
use forthwith_spine::{Cache, Problem, Stop};
pub use recurrence::guess_recurrences;
use rustc_hash::FxHashMap;

use crate::algebra::{over, sum};
use crate::enumerate::{Bank, Symbol};
use crate::evidence;
use crate::goal::{Answer, Goal};
use crate::large::LargeTerms;
pub use crate::prior::{Example, Price, Prior, Usage};
use crate::repertoire::{Repertoire, Settings, Tools};
use crate::schedule::Schedule;
use crate::table::Table;

/// The step limit of an answer.
pub const STEPS: u32 = 1_000_000;
/// A task's first budget is this part of its work, since a round takes several times its budget.
const FIRST_SHARE: u64 = 8;
/// After a find, the search looks for a cheaper one for this long, and half as long as it has taken.
const SECOND_LOOK: u64 = 600;
/// A job of so many microseconds may build banks that are worth counting. They take at most this part of the memory.
const LARGE_JOB: u64 = 20_000;
const MOST_SCRATCH: u64 = 5;
/// The parts that serve near misses and wrong items.
const UNWANTED: [&str; 2] = ["nearest", "halves"];

/// Every word and constant.
pub fn vocabulary() -> Vocabulary {
    Vocabulary::with_constants(i8::MIN..=i8::MAX)
}

/// Whether an expression that came off the wire is one that the search could have made.
pub fn is_sound(expr: &Expr) -> bool {
    crate::description::is_sound(expr)
}

/// `(factor * expr + offset) / divisor` in few words, if the numbers fit in cells.
pub fn affine(expr: Expr, factor: i64, offset: i64, divisor: i64) -> Option<Expr> {
    let fits = [factor, offset, divisor].iter().all(|number| number.unsigned_abs() <= i32::MAX as u64);
    fits.then(|| over(sum([(factor, expr)], offset), divisor))
}

/// A column of outputs that is to be described.
pub struct Column {
    pub inputs: Vec<Vec<i32>>,
    pub outputs: Vec<i32>,
    /// Of a sequence: later terms that have no row, each with its index.
    pub large: Vec<(i32, BigInt)>,
}

impl Column {
    /// The dearest description that is believed.
    pub fn pays_for(&self) -> Price {
        let own = evidence::of(&self.table(), &self.outputs) + LargeTerms(self.large.clone()).evidence();
        evidence::pays_for(own).max(evidence::unasked(usize::MAX))
    }

    fn table(&self) -> Table {
        Table::new(&self.inputs, self.outputs.len())
    }
}

/// A description, and the names of the parts that found it.
#[derive(Clone, Debug)]
pub struct Described {
    pub expr: Expr,
    pub price: Price,
    pub parts: String,
}

/// A bank, and what its dialect can make of its entries.
pub struct Terms {
    /// Cheapest first.
    pub exprs: Vec<Expr>,
    /// Those of each entry, one after another.
    pub values: Vec<i32>,
    /// The genes of one operand, each with its parameter if it takes one.
    pub unary: Vec<(Operator, Option<i32>)>,
    pub binary: Vec<Operator>,
}

/// What searches under one prior share.
pub struct Workshop {
    repertoire: Repertoire,
    /// Each part's row in the prior.
    rows: FxHashMap<String, usize>,
    cache: Cache,
    memory: u64,
}

impl Workshop {
    /// `prior` must be the text of one.
    pub fn new(prior: &str, without: &[String], cache: Cache, memory: u64) -> Workshop {
        let without = without.iter().cloned().chain(UNWANTED.map(String::from)).collect();
        let settings = Settings { without, prior: Some(prior.into()), ..Settings::default() };
        let items = vec![Item { inputs: vec![0], outputs: vec![0], line: 0 }];
        let mut repertoire = Repertoire::new(&settings, &Problem { items, vocabulary: vocabulary(), steps: STEPS });
        repertoire.tailors = false;
        let rows = repertoire.prior.parts.row_names().map(String::from).zip(0..).collect();
        Workshop { repertoire, rows, cache, memory }
    }

    pub fn price(&self, expr: &Expr) -> Price {
        self.repertoire.prices.expr(expr, [])
    }

    /// Whether the part of this name is switched on.
    pub fn uses(&self, part: &str) -> bool {
        self.repertoire.uses(part)
    }

    fn tools<'a>(&'a self, stop: &'a Stop) -> Tools<'a> {
        let Workshop { repertoire, cache, memory, .. } = self;
        Tools { repertoire, cache, memory: *memory, steps: STEPS, most_bytes: usize::MAX, stop }
    }

    /// The first entries of a dialect's bank over some columns. There are none if the dialect is not in use.
    pub fn terms(&self, dialect: &str, columns: &[Vec<i32>], entries: usize, stop: &Stop) -> Terms {
        let repertoire = &self.repertoire;
        let mut terms = Terms { exprs: Vec::new(), values: Vec::new(), unary: Vec::new(), binary: Vec::new() };
        let number = repertoire.dialects.iter().position(|known| known.name == dialect && self.uses(dialect));
        let Some(grammar) = number.map(|number| repertoire.grammar(number)) else { return terms };
        let bank = Bank::build(&Table::new(columns, columns[0].len()).leaves, grammar, entries, self.tools(stop));
        terms.exprs.extend((0..bank.len()).map(|entry| bank.expr(entry)));
        terms.values.extend((0..bank.len()).flat_map(|entry| bank.values(entry)));
        let genes = repertoire.genes(1).iter().filter(|gene| bank.has(gene.operator));
        terms.unary.extend(genes.map(|gene| (gene.operator, gene.parameter)));
        terms.binary.extend(grammar.symbols.iter().filter_map(|symbol| match symbol.0 {
            Symbol::Operator(operator) if operator.arity() == 2 && !operator.obeys(Law::Parametric) => Some(operator),
            _ => None,
        }));
        terms
    }

    /// The descriptions that so many microseconds find, that are believed and that `holds` accepts, each cheaper than
    /// the last and than `below`. `usage` gets the work of each part, and the credit for the first.
    pub fn describe(
        &mut self,
        column: &Column,
        mut below: Price,
        mut work: u64,
        stop: &Stop,
        usage: &mut Usage,
        mut holds: impl FnMut(&Expr) -> bool,
    ) -> Vec<Described> {
        self.repertoire.large = LargeTerms(column.large.clone());
        let tools = self.tools(stop);
        let goal = Arc::new(Goal::new(column.table(), column.outputs.clone()).into_task());
        let large = self.repertoire.large.evidence();
        let free = if large > 0 { column.pays_for() } else { evidence::unasked(usize::MAX) };
        let is_believed = |answer: &Answer| {
            evidence::is_believed(answer.find.price, answer.spare.saturating_add_unsigned(large), usize::MAX)
        };
        let is_open = below == Price::MAX;
        let mut found = Vec::new();
        let mut refuted = Vec::new();
        let mut budgets = 0..work.div_ceil(FIRST_SHARE);
        let mut spent = 0;
        while budgets.start < work {
            let schedule = Schedule::new(goal.clone(), budgets.clone(), &self.repertoire, self.memory);
            for job in schedule.jobs(0..schedule.size()) {
                if spent >= work || stop.is_set() {
                    return found;
                }
                spent += job.work;
                let was_open = is_open && found.is_empty();
                // No entry of a bank is made in under a microsecond.
                let banks = job.work.saturating_mul(Bank::bytes_an_entry(column.outputs.len()) as u64);
                let _scratch = (job.work >= LARGE_JOB)
                    .then(|| self.cache.scratch(banks.min(self.memory / MOST_SCRATCH), self.memory));
                let answers = job.run(free, below.saturating_sub(1).min(evidence::DEAREST), tools).answers;
                for Answer { find, .. } in answers.into_iter().filter(is_believed) {
                    if find.price >= below || refuted.contains(&find.expr) {
                        continue;
                    }
                    if !holds(&find.expr) {
                        refuted.push(find.expr);
                        continue;
                    }
                    below = find.price;
                    work = work.min(spent + spent / 2 + SECOND_LOOK);
                    found.push(Described { expr: find.expr, price: find.price, parts: find.parts.join(" ") });
                }
                for (part, kind) in job.choices(&self.repertoire).into_iter().filter(|_| was_open) {
                    let solutions = u64::from(!found.is_empty());
                    self.rows.get(part).into_iter().for_each(|&row| usage.add(row, kind, job.work, solutions));
                }
            }
            budgets = budgets.end..2 * budgets.end;
        }
        found
    }
}
