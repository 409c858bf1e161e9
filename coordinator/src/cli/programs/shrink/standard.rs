//! `shrink` for standard Forth, whose answer is standard Forth and is counted in words.
//!
//! The straight runs are shortened as by `optimize`, and the whole body if a few words do the same. Then the program
//! is translated for the search in the paper's dialect, whose answer is translated back.

use std::time::Instant;

use forthwith_proof::{Pair, Passage, Rules, Verdict, Written};
use forthwith_proto::printable;
use forthwith_search::{Ending, Report, Stop};
use forthwith_standard::source::Source;
use forthwith_standard::{Code, Dialect, Spelling, Width, as_standard_words, read_standard, to_listing, unmistakable};

use super::rounds::{Assurance, Rounds};
use super::{Original, Shrinking, passes};
use crate::cli::answer::Answer;
use crate::cli::output::{note, print, print_json};
use crate::cli::programs::program::{GLANCE_MICROS, Program};
use crate::cli::{Exit, input};
use crate::error::Error;
use crate::results::listing_of;

/// Calls are replaced by their words, if that makes no more than these.
const MOST_INLINED: usize = 400;
/// A program of no more words has been compared with every shorter one.
const ENUMERATED: usize = 4;

/// A program, and what is known of it.
struct Candidate {
    program: Program,
    tested: usize,
    assurance: Assurance,
}

impl Shrinking {
    pub(super) async fn shrink_standard(&mut self) -> Result<Exit, Error> {
        let began = Instant::now();
        let program = self.shortened(&self.program.code.clone()).await?;
        let mut best = Candidate { program, tested: 0, assurance: Assurance::Proved };
        if (best.program.code.words() > ENUMERATED || self.given.is_some()) && !self.asker.interrupt.has_come() {
            match self.searched(&best.program.code).await {
                Ok(found) => best = found.unwrap_or(best),
                // The runs are shortened already, whatever keeps the program from the search.
                Err(Error::BadInput(cause)) => note(format!("{cause}. Only its straight runs were shortened")),
                Err(other) => return Err(other),
            }
        }

        let mut report = Report::default();
        report.name = self.program.code.name().into();
        report.status = "solved".into();
        report.ending = if self.asker.interrupt.has_come() { Ending::Cancelled } else { Ending::Finished };
        report.program = unmistakable(&best.program.written.text);
        report.length = best.program.code.words();
        report.items = self.given.as_ref().map_or(best.tested, Vec::len);
        report.passed = report.items;
        report.seconds = began.elapsed().as_secs_f64();
        report.seed = self.options.seed;
        report.steps = self.steps();
        let proved = best.assurance == Assurance::Proved;
        let original = Original { length: self.program.code.words(), tested: report.items, proved };
        if self.args.answer.json {
            print_json(&Answer { original: Some(original), ..Answer::new(&report) })?;
        } else {
            let heading = format!("\\ {}", original.heading_in("word", &report));
            [&*heading]
                .into_iter()
                .chain(report.program.lines())
                .try_for_each(|line| print(printable(line, usize::MAX)))?;
        }
        if self.given.is_none() {
            best.assurance.notes().iter().for_each(|text| note(format!("{}: {text}", report.name)));
        }
        Ok(Exit::Success)
    }

    fn read_back(&self, text: String) -> Result<Program, Error> {
        let machine = self.program.machine;
        let unreadable = |error| Error::Other(format!("the shorter program cannot be read: {error}"));
        let code = read_standard(&text, machine).map_err(unreadable)?.code;
        Ok(Program { code, listing: None, written: Written { text, dialect: Dialect::Standard }, machine })
    }

    /// The program after changes that are each proved for every width.
    async fn shortened(&mut self, code: &Code) -> Result<Program, Error> {
        let rules = Rules { width: None, division: self.args.dialect.division, breadth: Rules::DEFAULT_BREADTH };
        let definitions = code.inlined(MOST_INLINED).map_or_else(|| code.spelling(), |one| vec![one]);
        let text = definitions.iter().map(Spelling::to_string).collect::<Vec<_>>().join("\n");
        let sources = [Source::scan(text.as_bytes())];
        let changes = self.asker.shorten(code.name(), &sources, &rules).await?.changes.concat();
        let program = self.read_back(String::from_utf8_lossy(&sources[0].edited(&changes)).into())?;

        let [Spelling { name, words }] = &program.code.spelling()[..] else { return Ok(program) };
        let whole = [Passage { words: words.join(" "), barred: sources[0].redefined().iter().cloned().collect() }];
        let is_straight = program.code.instructions().all(|each| each.target().is_none());
        if !is_straight
            && let Some(rewrite) = self.asker.rewrites(name, &whole, &rules).await?.and_then(|all| all.concat().pop())
        {
            let words = rewrite.after.split_whitespace().map(|word| self.in_the_users_case(word)).collect();
            return self.read_back(Spelling { name: name.clone(), words }.to_string());
        }
        Ok(program)
    }

    fn in_the_users_case(&self, word: &str) -> String {
        let words = self.program.code.spelling().into_iter().flat_map(|definition| definition.words);
        let has_small_letters = words.into_iter().any(|word| word.contains(char::is_lowercase));
        if has_small_letters { word.to_lowercase() } else { word.into() }
    }

    /// A program of fewer words than `best`, if the search in the paper's dialect leads to one.
    async fn searched(&mut self, best: &Code) -> Result<Option<Candidate>, Error> {
        let untranslated = |error| input::bad_file(&self.args.program, error);
        let start = to_listing(best, self.program.machine).map_err(untranslated)?;
        // The proof in earnest is spared for the standard words, which may turn out no shorter.
        let Rounds { report, job, task, assurance, .. } = self.rounds(&start, 0).await?;
        self.args.answer.report.add(&self.asker.client, job, &report).await?;
        let Some(words) = as_standard_words(&listing_of(&report)?) else { return Ok(None) };
        let words = words.split_whitespace().map(|word| self.in_the_users_case(word)).collect();
        let translated = self.read_back(Spelling { name: task.name.clone(), words }.to_string())?;
        let program = self.shortened(&translated.code).await?;
        if program.code.words() >= best.words() || !task.items.iter().all(|item| passes(&program, item, self.steps())) {
            return Ok(None);
        }
        let trials = if let Assurance::Tested { trials, .. } = assurance { trials } else { Vec::new() };
        let assurance = match self.compare(program.written.clone(), false, self.proof_micros()).await? {
            _ if self.given.is_none() && self.differs_at_64_bits(&program.code)? => return Ok(None),
            Verdict::Equal(_) => Assurance::Proved,
            Verdict::Unknown(reason) => Assurance::Tested { reason, trials },
            Verdict::Different(_) if self.given.is_some() => Assurance::Tested { reason: String::new(), trials },
            Verdict::Different(_) => return Ok(None),
        };
        Ok(Some(Candidate { program, tested: task.items.len(), assurance }))
    }

    /// The search has 32-bit cells, and most standard systems have 64.
    fn differs_at_64_bits(&self, code: &Code) -> Result<bool, Error> {
        let machine = self.args.dialect.machine(Width::Bits(64));
        let pair = Pair::new([self.program.code.clone(), code.clone()], machine, self.inputs()?);
        Ok(matches!(pair.decide(GLANCE_MICROS, &Stop::default()), Verdict::Different(_)))
    }
}
