//! The result of a search, as users and scripts see it. `docs/commands.md` describes each field.

use std::collections::BTreeMap;

use forthwith_forth::{Listing, Task};
use serde::{Deserialize, Serialize};

use crate::findings::{Findings, Found, Frequencies};
use crate::plan::Attempt;
use crate::{Heritage, Strategy, doubt};

/// Why a search ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// It has not.
    #[default]
    Running,
    /// The strategy had nothing more to try.
    Finished,
    /// Its time ran out.
    OutOfTime,
    /// The user stopped it.
    Cancelled,
}

/// The programs of one length, by score.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LengthRow {
    /// In bytes.
    pub length: usize,
    /// The sum of the histogram.
    pub programs: u64,
    /// How many programs pass exactly `k` items.
    pub histogram: Vec<u64>,
}

/// A partial program, as text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TopRow {
    /// With the definitions that it needs.
    pub program: String,
    /// Its score.
    pub passed: usize,
}

/// A word or gene that was tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// The word's name, or the gene's definition.
    pub tried: String,
    /// The genome's quality without it.
    pub quality_before: f64,
    /// The genome's quality with it.
    pub quality_after: f64,
    /// The best score without it.
    pub best_before: u32,
    /// The best score with it.
    pub best_after: u32,
    /// Whether it stayed in the genome.
    pub kept: bool,
}

/// Another short program that fits every item, and an input on which it differs from the answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rival {
    /// With the definitions that it needs.
    pub program: String,
    /// The input.
    pub inputs: Vec<i32>,
    /// What the answer leaves for it.
    pub outputs: Vec<i32>,
    /// What the rival leaves.
    pub rival_outputs: Vec<i32>,
}

/// An item that may be wrong, since a short program passes all but one or two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    /// Its line in the user's file.
    pub line: u32,
    /// Its inputs.
    pub inputs: Vec<i32>,
    /// Its outputs.
    pub outputs: Vec<i32>,
    /// What the program leaves instead, unless it faults.
    pub program_outputs: Option<Vec<i32>>,
}

/// What a search found. It serialises to the JSON of `--json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// The task's name.
    pub name: String,
    /// `solved`, `unsolved` or `cancelled`.
    pub status: String,
    /// Why the search ended.
    pub ending: Ending,
    /// The best program found, with the definitions that it needs.
    pub program: String,
    /// The same as one definition, where it calls genes.
    pub expanded: Option<String>,
    /// Its length in bytes, with genes expanded.
    pub length: usize,
    /// Its score.
    pub passed: usize,
    /// The number of items.
    pub items: usize,
    /// Whether it is a solution and every shorter length was searched to its end.
    pub shortest: bool,
    /// No solution is shorter than this, for the allowed words, `constants` and `steps`.
    pub searched_below: usize,
    /// Whether the items are too few to pin down a solution of this length.
    pub too_few_items: bool,
    /// Another solution that is not the same function.
    pub rival: Option<Rival>,
    /// The one or two items that `program` fails, when the rest are ample evidence for it.
    pub suspects: Vec<Suspect>,
    /// The strategy.
    pub strategy: Strategy,
    /// The operands of `CONST` that `lengths` and `shortest` hold for.
    pub constants: Vec<i8>,
    /// How long the job ran.
    pub seconds: f64,
    /// The seed.
    pub seed: u64,
    /// The step limit for one item.
    pub steps: u32,
    /// A row for each length whose programs were all counted.
    pub lengths: Vec<LengthRow>,
    /// The merged list of partial programs.
    pub top: Vec<TopRow>,
    /// How often each word occurs in that list.
    pub words: BTreeMap<String, u64>,
    /// How often each pair of words does.
    pub pairs: BTreeMap<String, u64>,
    /// The words and genes that were tried, in order.
    pub story: Vec<Trial>,
    /// What an evolutionary strategy leaves for the next job.
    pub heritage: Option<Heritage>,
}

impl Report {
    /// The report of findings whose programs were measured on all of the task's items.
    pub(crate) fn new(
        task: &Task,
        attempt: &Attempt,
        findings: &Findings,
        tables: Frequencies,
        ending: Ending,
    ) -> Report {
        let (Task { name, items, .. }, Attempt { problem, options, .. }) = (task, attempt);
        let best = findings.top.first().map_or_else(Listing::default, |found| found.listing.clone());
        let passed = match findings.top.first() {
            Some(found) => found.passed as usize,
            None => best.interpreter(problem.steps).score(items),
        };
        let solved = passed == items.len();
        let status = match ending {
            _ if solved => "solved",
            Ending::Cancelled => "cancelled",
            _ => "unsolved",
        };
        let expanded = best.expand().filter(|_| !best.genome.genes().is_empty());
        let nearly = !solved && passed + doubt::MOST_SUSPECTS >= items.len();
        let own = || (problem.vocabulary.constants.clone(), problem.steps);
        let (constants, steps) = findings.enumerated_with.clone().unwrap_or_else(own);
        let row = |found: &Found| TopRow { program: found.listing.text(name), passed: found.passed as usize };
        Report {
            name: name.clone(),
            status: status.into(),
            ending,
            program: best.text(name),
            expanded: expanded.map(|program| Listing::from(program).text(name)),
            length: best.length(),
            passed,
            items: items.len(),
            shortest: findings.is_shortest(),
            searched_below: findings.searched_below,
            too_few_items: solved && doubt::too_few(items, best.length()),
            rival: doubt::rival(&best, &findings.solutions, &problem.items, problem.steps, name),
            suspects: if nearly { doubt::suspects(&best, items, problem.steps) } else { Vec::new() },
            strategy: options.strategy,
            constants,
            seconds: 0.0,
            seed: options.seed,
            steps,
            lengths: findings.lengths.clone(),
            top: findings.top.iter().map(row).collect(),
            words: tables.words,
            pairs: tables.pairs,
            story: findings.story.clone(),
            heritage: findings.heritage.clone(),
        }
    }
}
