//! The result of a search, as users and scripts see it. `docs/commands.md` describes each field.

use std::collections::BTreeMap;

use forthwith_language::{Listing, Task};
use forthwith_mining::Harvest;
use forthwith_spine::{Attempt, Findings, Found, Frequencies, Heritage, LengthRow, Strategy, Trial};
use forthwith_synthesis::Description;
use serde::{Deserialize, Serialize};

use crate::doubt::{self, Evidence, Rival, Suspect};
use crate::explanation::Explanation;

/// Why a search ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// It has not.
    #[default]
    Running,
    /// The strategy had nothing more to try, or its effort was spent.
    Finished,
    /// Its time ran out.
    OutOfTime,
    /// The user stopped it.
    Cancelled,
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
    /// What it computes, if it is a solution.
    pub explanation: Option<Explanation>,
    /// The same program as one definition, where it calls genes.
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
    /// How far the items speak for a solution, unless they are the whole domain.
    pub evidence: Option<Evidence>,
    /// Whether the items are too few to pin down a solution of this length.
    pub too_few_items: bool,
    /// Another solution that is not the same function.
    pub rival: Option<Rival>,
    /// The one or two items that `program` fails, when the rest are ample evidence for it.
    pub suspects: Vec<Suspect>,
    /// The strategy.
    pub strategy: Strategy,
    /// What found the solution, such as `full`. Shrinking it does not change that.
    pub solver: Option<String>,
    /// The operands of `CONST` that `lengths` and `shortest` hold for.
    pub constants: Vec<i8>,
    /// How long the job ran.
    pub seconds: f64,
    /// The work of the stages that ended, as `--effort` counts it: in rough seconds of one core.
    pub effort: f64,
    /// The same for each part of the structured search. A solver under a reduction counts for both.
    pub parts: BTreeMap<String, f64>,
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
    /// What a job of `prove` or `optimize` found, in a form that may change in any release.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reply: Option<forthwith_proof::Reply>,
    /// What a job of `mine` found, in a form that may change in any release. Its sequences count as `items`.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harvest: Option<Harvest>,
}

fn status(solved: bool, ending: Ending) -> &'static str {
    match ending {
        _ if solved => "solved",
        Ending::Cancelled => "cancelled",
        _ => "unsolved",
    }
}

impl Report {
    /// The report of findings whose programs were measured on all of the task's items.
    pub(crate) fn new<P>(
        task: &Task,
        attempt: &Attempt<P>,
        findings: &Findings,
        tables: Frequencies,
        description: Option<&Description>,
        ending: Ending,
    ) -> Report {
        let (Task { name, items, .. }, Attempt { problem, options, .. }) = (task, attempt);
        let best = findings.top.first().map_or_else(Listing::default, |found| found.listing.clone());
        let passed = match findings.top.first() {
            Some(found) => found.passed as usize,
            None => best.interpreter(problem.steps).score(items),
        };
        let solved = passed == items.len();
        let expanded = best.expand().filter(|_| !best.genome.genes().is_empty());
        let nearly = !solved && passed + doubt::MOST_SUSPECTS >= items.len();
        let own = || (problem.vocabulary.constants.clone(), problem.steps);
        let (constants, steps) = findings.enumerated_with.clone().unwrap_or_else(own);
        let row = |found: &Found| TopRow { program: found.listing.text(name), passed: found.passed as usize };
        let is_open = solved && !options.whole_domain;
        let evidence = is_open.then(|| Evidence::of(&problem.items, items.len(), options, best.length(), description));
        Report {
            name: name.clone(),
            status: status(solved, ending).into(),
            ending,
            program: best.text(name),
            explanation: solved.then(|| Explanation::new(task, &problem.items, options, &best, description)).flatten(),
            expanded: expanded.map(|program| Listing::from(program).text(name)),
            length: best.length(),
            passed,
            items: items.len(),
            shortest: findings.is_shortest(),
            searched_below: findings.searched_below,
            evidence,
            too_few_items: evidence
                .is_some_and(|evidence| doubt::is_doubtful(evidence, items, best.length(), description)),
            rival: doubt::rival(&best, &findings.solutions, &problem.items, problem.steps, name)
                .filter(|_| is_open && options.large_terms.is_empty()),
            suspects: if nearly { doubt::suspects(&best, items, problem.steps) } else { Vec::new() },
            strategy: options.strategy,
            solver: findings.solver.clone().filter(|_| solved),
            constants,
            seconds: 0.0,
            effort: 0.0,
            parts: BTreeMap::new(),
            seed: options.seed,
            steps,
            lengths: findings.lengths.clone(),
            top: findings.top.iter().map(row).collect(),
            words: tables.words,
            pairs: tables.pairs,
            story: findings.story.clone(),
            heritage: findings.heritage.clone(),
            reply: None,
            harvest: None,
        }
    }

    /// The report of a mining job with so many sequences.
    pub(crate) fn of_harvest(name: &str, harvest: Harvest, sequences: usize, ending: Ending) -> Report {
        let passed = harvest.explained.len();
        Report {
            name: name.into(),
            status: status(passed == sequences, ending).into(),
            ending,
            passed,
            items: sequences,
            strategy: Strategy::Mine,
            harvest: Some(harvest),
            ..Report::default()
        }
    }
}
