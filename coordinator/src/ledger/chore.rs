//! The ledger's slow work, which runs on other threads. It is all of the search's code that may take long, or
//! panic: a panic here fails one job.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use forthwith_forth::{Listing, Task};
use forthwith_proto::{MAX_MESSAGE, catch_panic, decode, digest, encode};
use forthwith_search::{Ending, Engine, Options, Part, Refusal, Report, Search, Stage, Stop, Tally};

use super::coverage::{Coverage, Shares};
use super::layout::{Layout, Needs, Preparation};
use super::{Checkpoint, Entry, JobId};

/// A stage, with all that is needed to lease it.
pub struct Offer {
    pub stage: Arc<Stage>,
    pub bytes: Bytes,
    pub digest: u64,
    pub size: u64,
    pub title: String,
    pub preparation: Preparation,
    pub layout: Arc<Layout>,
}

impl Offer {
    /// What a worker must have prepared to search a range.
    pub fn needs(&self, range: Range<u64>) -> Needs {
        let parts = self.layout.groups_in(range).into_iter().map(|group| self.layout.groups()[group]).collect();
        Needs { stage: self.preparation, parts }
    }
}

/// What spares the work of listing a stage's parts.
#[derive(Default)]
pub struct Hints {
    /// The offer that it is likely to have.
    pub(super) expected: Option<Arc<Offer>>,
    pub(super) has_one_worker: bool,
}

/// A search between two stages.
#[derive(Clone)]
pub struct Planned {
    pub(super) search: Arc<Search>,
    /// `None` when the search has ended.
    pub(super) offer: Option<Arc<Offer>>,
}

impl Planned {
    /// A new search. The outer error is Forthwith's fault, and the inner one the user's.
    pub fn start(task: Task, options: Options) -> Result<Result<Planned, Refusal>, String> {
        catch_panic(|| match Search::new(task, options) {
            Ok(search) => Planned::new(Arc::new(search), Hints::default()).map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        })?
    }

    fn new(search: Arc<Search>, hints: Hints) -> Result<Planned, String> {
        let Some(stage) = search.stage().cloned() else { return Ok(Planned { search, offer: None }) };
        stage.validate()?;
        let (bytes, size, title) = (Bytes::from(encode(&stage)), stage.size(), stage.title());
        // Sizes saturate, so the largest stands for any that overflowed.
        if size == u64::MAX || bytes.len() > MAX_MESSAGE - 1024 {
            return Err(format!("the stage \"{title}\" is too large to number or to send"));
        }
        let offer = hints.expected.filter(|offer| offer.bytes == bytes).unwrap_or_else(|| {
            let digest = digest(&bytes);
            let parts = if hints.has_one_worker { vec![Part::new(0..size)] } else { stage.parts() };
            let layout = Arc::new(Layout::new(&stage, parts));
            let preparation = Preparation { key: digest, work: stage.preparing() };
            Arc::new(Offer { stage, bytes, digest, size, title, preparation, layout })
        });
        Ok(Planned { search, offer: Some(offer) })
    }
}

/// What the store holds of a job's search.
pub struct Past {
    /// `None` when it has none, or one of another engine version.
    pub progress: Option<(Checkpoint, Vec<Entry>)>,
    /// Whether it has a checkpoint of any version.
    pub unfinished: bool,
    /// Programs among which is its best so far.
    pub best: Vec<Listing>,
}

/// A job as it comes from the store.
pub struct Loaded {
    pub(super) first: Planned,
    /// Where the search was, unless it must begin again.
    pub(super) progress: Option<Progress>,
    /// Programs among which is its best so far.
    pub(super) best: Vec<Listing>,
}

pub(super) struct Progress {
    pub planned: Planned,
    pub coverage: Option<Coverage>,
    pub shelf: Option<Coverage>,
    pub earlier: Vec<Listing>,
}

impl Loaded {
    pub fn new(task: Task, options: Options, past: Past) -> Result<Loaded, String> {
        let Past { progress, unfinished, mut best } = past;
        let mut first = Planned::start(task, options)?.map_err(|refusal| refusal.to_string())?;
        let progress = progress.and_then(|(checkpoint, entries)| catch_panic(|| replay(checkpoint, entries)).ok()?);
        if unfinished && progress.is_none() {
            // The search builds on its best program: with a solution, it looks only for a shorter one.
            best = Vec::from_iter(catch_panic(|| Arc::make_mut(&mut first.search).adopt(&best))?);
        }
        Ok(Loaded { first, progress, best })
    }
}

fn replay(Checkpoint { search, mut coverage, shelf, earlier }: Checkpoint, entries: Vec<Entry>) -> Option<Progress> {
    let planned = Planned::new(search, Hints::default()).ok()?;
    for Entry { range, worker, tally } in entries {
        coverage.as_mut()?.add(&planned.offer.as_ref()?.stage, range, worker, decode(&tally).ok()?);
    }
    Some(Progress { planned, coverage, shelf, earlier })
}

/// Names one chore of one job. The outcome of any but a job's latest is ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub job: JobId,
    pub serial: u64,
}

/// A search, and what is done of its current stage.
pub struct Snapshot {
    pub(super) search: Arc<Search>,
    pub(super) shares: Shares,
    pub(super) seconds: f64,
    /// The best programs from before the search began again.
    pub(super) earlier: Vec<Listing>,
}

impl Snapshot {
    pub(super) fn new(search: Arc<Search>, shares: Shares) -> Snapshot {
        Snapshot { search, shares, seconds: 0.0, earlier: Vec::new() }
    }

    pub fn report(self, ending: Ending) -> Result<Report, String> {
        catch_panic(|| {
            let tally = self.search.stage().map(|stage| self.shares.merge(stage)).unwrap_or_default();
            let mut report = self.search.report(&tally, ending);
            if !self.earlier.is_empty() {
                let mut search = Arc::unwrap_or_clone(self.search);
                search.adopt(&self.earlier);
                let rank = |report: &Report| (Reverse(report.passed), report.length);
                report = std::cmp::min_by_key(report, search.report(&tally, ending), rank);
            }
            report.seconds = self.seconds;
            report
        })
    }

    fn advance(self, hints: Hints) -> Result<Planned, String> {
        catch_panic(|| {
            let tally = self.search.stage().map(|stage| self.shares.merge(stage)).unwrap_or_default();
            let mut search = Arc::unwrap_or_clone(self.search);
            search.advance(&tally);
            Planned::new(Arc::new(search), hints)
        })?
    }
}

pub enum Chore {
    /// Plan the next stage.
    Advance(Turn, Snapshot, Hints),
    /// The same, on a guess at the tally.
    Foresee(Turn, Snapshot, Hints),
    /// Write the final report.
    Conclude(Turn, Snapshot, Ending),
    /// Search a disputed range here. It takes as long, and as much memory, as it would on a worker.
    Judge { dispute: u64, stage: Arc<Stage>, range: Range<u64>, stop: Stop },
}

pub enum Outcome {
    Advanced(Turn, Result<Planned, String>),
    Foreseen(Turn, Result<Planned, String>),
    Concluded(Turn, Result<Arc<Report>, String>),
    /// The digest of the right tally, or `None` when stopped.
    Judged(u64, Result<Option<u64>, String>),
}

impl Chore {
    pub fn run(self) -> Outcome {
        match self {
            Chore::Advance(turn, snapshot, hints) => Outcome::Advanced(turn, snapshot.advance(hints)),
            Chore::Foresee(turn, snapshot, hints) => Outcome::Foreseen(turn, snapshot.advance(hints)),
            Chore::Conclude(turn, snapshot, ending) => Outcome::Concluded(turn, snapshot.report(ending).map(Arc::new)),
            Chore::Judge { dispute, stage, range, stop } => {
                Outcome::Judged(dispute, catch_panic(|| judge(&stage, range, &stop)).flatten())
            }
        }
    }
}

fn judge(stage: &Arc<Stage>, range: Range<u64>, stop: &Stop) -> Result<Option<u64>, String> {
    let prepared = Engine::default().prepare(stage.clone(), stop);
    let Some(tally) = prepared.and_then(|prepared| prepared.run(range.clone(), stop)) else { return Ok(None) };
    stage.check(&range, &tally).map_err(|cause| format!("a fault in Forthwith: {cause}"))?;
    Ok(Some(digest(&encode(&tally))))
}

/// The check of a reported tally, which comes before the ledger takes it.
pub struct Check {
    pub(super) stage: Arc<Stage>,
    pub(super) range: Range<u64>,
    pub(super) bytes: Bytes,
    /// What the tally will be merged into. Programs that cannot enter it need not be run.
    pub(super) share: Arc<Tally>,
}

/// A tally that passed its check.
pub struct Checked {
    pub(super) tally: Tally,
    pub(super) bytes: Bytes,
}

impl Check {
    pub fn run(self) -> Result<Checked, String> {
        let Check { stage, range, bytes, share } = self;
        let mut tally: Tally = decode(&bytes)?;
        stage.sift(&mut tally, &share);
        // While it is held, a merge into the share has to copy it.
        drop(share);
        catch_panic(|| stage.check(&range, &tally))??;
        Ok(Checked { tally, bytes })
    }
}
