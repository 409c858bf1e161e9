//! Where the work goes next. Each way to spend it is a **seam**, which is dug one level after another, each with three
//! times the work of the last. Every seam gets its first level, and then the one that has lately explained the most
//! for its work goes on.

use serde::{Deserialize, Serialize};

use crate::{classes, matching};

pub(crate) const GROWTH: u64 = 3;
const LEVELS: u32 = 14;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Way {
    /// One of [`matching::GENERATORS`].
    Match(usize),
    /// A search of each sequence of a class that has no explanation yet.
    Solve(u8),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Seam {
    pub way: Way,
    pub level: u32,
    /// How far the level has come through the targets.
    pub cursor: u32,
    /// Those of this level. Until it has begun, they are what the last level lets one expect.
    explained: u64,
    work: u64,
}

impl Seam {
    /// Counts a stage, which ends at this cursor, or with `None` ends the level.
    pub fn spend(&mut self, work: u64, cursor: Option<u32>) {
        if self.cursor == 0 {
            self.explained = 0;
            self.work = 0;
        }
        self.work = self.work.saturating_add(work);
        self.cursor = cursor.unwrap_or(0);
        if cursor.is_none() {
            self.level += 1;
            self.work = self.work.saturating_mul(GROWTH);
        }
    }

    pub fn credit(&mut self, explained: u64) {
        self.explained += explained;
    }

    pub fn close(&mut self) {
        self.level = LEVELS;
    }

    /// One more than it has explained, so that a barren seam still gets a share.
    fn work_a_find(&self) -> u64 {
        self.work / (self.explained + 1)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Agenda(pub Vec<Seam>);

impl Agenda {
    pub fn new(matches: bool) -> Agenda {
        let generators = (0..matching::GENERATORS.len()).filter(|_| matches).map(Way::Match);
        let ways = generators.chain((0..=classes::DRILLS).map(Way::Solve));
        Agenda(ways.map(|way| Seam { way, level: 0, cursor: 0, explained: 0, work: 0 }).collect())
    }

    /// The place of the next seam, unless all are closed.
    pub fn best(&self) -> Option<usize> {
        let open = self.0.iter().enumerate().filter(|(_, seam)| seam.level < LEVELS);
        open.min_by_key(|(_, seam)| (seam.level > 0).then(|| seam.work_a_find())).map(|(place, _)| place)
    }

    pub fn has_seen_all(&self) -> bool {
        self.0.iter().all(|seam| seam.level > 0)
    }
}
