//! Proofs and rewrites as jobs, here or on a server.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use forthwith_proof::{Comparison, Passage, Question, Reply, Rewrite, Rules, Verdict};
use forthwith_search::Options;
use forthwith_standard::source::{Change, Run, Source, Term};

use crate::cli::interrupt::Interrupt;
use crate::cli::progress;
use crate::client::{Client, ServerArgs};
use crate::error::Error;

/// Room for the SAT solver's largest circuit.
const MEMORY: u64 = 256 << 20;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Where it runs")]
pub struct VenueArgs {
    #[command(flatten)]
    server: ServerArgs,
    /// With no server: the threads of the built-in worker [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl VenueArgs {
    pub async fn asker(&self) -> Result<Asker, Error> {
        let client = match self.server.url() {
            Some(_) => Client::connect(&self.server).await?,
            None => Client::local(self.threads.map(NonZeroUsize::get), Options::default().memory, None).await?,
        };
        Ok(Asker::new(client, MEMORY, None))
    }
}

/// Runs one job after another.
pub struct Asker {
    pub client: Client,
    pub interrupt: Interrupt,
    memory: u64,
    /// The limit for each question.
    time: Option<Duration>,
}

/// The changes to each of some files.
pub struct Shortened {
    pub changes: Vec<Vec<Change>>,
    /// False if a job was stopped before its end.
    pub is_complete: bool,
}

impl Asker {
    /// `memory` is what the client's workers have.
    pub fn new(client: Client, memory: u64, time: Option<Duration>) -> Asker {
        Asker { client, interrupt: Interrupt::default(), memory: memory.min(MEMORY), time }
    }

    /// `None` if the job was stopped.
    async fn ask(&mut self, name: &str, question: &Question) -> Result<Option<Reply>, Error> {
        let mut options = Options::default();
        options.question = Some(question.text());
        options.memory = self.memory;
        let job = self.client.submit(Question::task(name), &options, self.time).await?;
        Ok(progress::see_through(&self.client, job, &mut self.interrupt).await?.reply)
    }

    pub async fn compare(&mut self, name: &str, comparison: Comparison) -> Result<Verdict, Error> {
        let pair = comparison.pair().map_err(Error::BadInput)?;
        match self.ask(name, &Question::Compare(comparison)).await? {
            Some(Reply::Verdict(Verdict::Different(inputs))) if !pair.differs_on(&inputs) => Err(wrong_reply()),
            Some(Reply::Verdict(verdict)) => Ok(verdict),
            Some(Reply::Rewrites(_)) => Err(wrong_reply()),
            None => Ok(Verdict::Unknown("the proof was stopped before its end".into())),
        }
    }

    /// The rewrites of each passage. `None` if the job was stopped.
    pub async fn rewrites(
        &mut self,
        name: &str,
        passages: &[Passage],
        rules: &Rules,
    ) -> Result<Option<Vec<Vec<Rewrite>>>, Error> {
        let is_right = |(passage, rewrites): (&Passage, &Vec<Rewrite>)| rules.confirms(passage, rewrites);
        match self.ask(name, &Question::Shorten(passages.to_vec(), rules.clone())).await? {
            Some(Reply::Rewrites(all)) if all.len() == passages.len() && passages.iter().zip(&all).all(is_right) => {
                Ok(Some(all))
            }
            Some(_) => Err(wrong_reply()),
            None => Ok(None),
        }
    }

    /// Shortens the straight runs of some files. A run that occurs several times is searched once.
    pub async fn shorten(&mut self, name: &str, sources: &[Source<'_>], rules: &Rules) -> Result<Shortened, Error> {
        let all = sources.iter().flat_map(passages_of).map(|(_, _, passage)| (passage, Vec::new()));
        let mut known: BTreeMap<Passage, Vec<Rewrite>> = all.collect();
        let passages: Vec<Passage> = known.keys().cloned().collect();
        let mut is_complete = true;
        for batch in passages.chunks(Question::MOST_PASSAGES) {
            let Some(rewrites) = self.rewrites(name, batch, rules).await? else {
                is_complete = false;
                break;
            };
            known.extend(batch.iter().cloned().zip(rewrites));
        }
        let changes_to = |source: &Source| {
            let mut changes = Vec::new();
            for (run, start, passage) in passages_of(source) {
                changes.extend(known[&passage].iter().map(|Rewrite { words, after }| {
                    source.change(
                        run,
                        start + words.start..start + words.end,
                        &Term::parse_all(after).unwrap_or_default(),
                    )
                }));
            }
            changes
        };
        Ok(Shortened { changes: sources.iter().map(changes_to).collect(), is_complete })
    }
}

/// Each passage of a file, with its run and the word of the run at which it starts.
fn passages_of<'s, 'a>(source: &'s Source<'a>) -> impl Iterator<Item = (&'s Run<'a>, usize, Passage)> {
    source.runs().iter().flat_map(move |run| {
        run.terms.chunks(Passage::MOST_WORDS).enumerate().map(move |(index, terms)| {
            let passage = Passage { words: Term::join(terms), barred: source.redefined().iter().cloned().collect() };
            (run, index * Passage::MOST_WORDS, passage)
        })
    })
}

fn wrong_reply() -> Error {
    Error::Other("a worker gave a reply that the interpreter here does not confirm".into())
}
