//! A stage's numbers by what they need prepared, and those of them that are open.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use forthwith_search::{Part, Stage};

use super::WorkerId;
use super::ranges::{Ranges, length};

/// How many of a stage's jobs may be begun out of their turn.
const LONG_JOBS: usize = 32;

/// Something that a worker prepares once: a stage, or what some of its parts share.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Preparation {
    pub key: u64,
    /// In rough microseconds of one core, as all work here.
    pub work: u64,
}

/// All that a range needs prepared.
pub struct Needs {
    pub stage: Preparation,
    pub parts: Vec<Preparation>,
}

/// A label reserves a range for a worker.
pub type Reservable = Ranges<Option<WorkerId>>;

/// The parts of a stage, in groups that share a preparation.
pub struct Layout {
    /// In order, each with its group.
    parts: Vec<(Part, usize)>,
    /// The first group needs nothing.
    groups: Vec<Preparation>,
    /// The numbers of each group.
    numbers: Vec<Reservable>,
    /// Its longest jobs, longest first.
    long_jobs: Vec<Range<u64>>,
    work_a_number: f64,
}

impl Layout {
    pub fn new(stage: &Stage, parts: Vec<Part>) -> Layout {
        let mut groups = vec![Preparation::default()];
        let mut by_key = HashMap::new();
        let mut grouped = Vec::new();
        for part in parts.into_iter().filter(|part| !part.numbers.is_empty()) {
            let group = part.key.map_or(0, |key| {
                *by_key.entry(key).or_insert_with(|| {
                    groups.push(Preparation { key, work: part.preparing });
                    groups.len() - 1
                })
            });
            grouped.push((part, group));
        }
        let mut numbers = vec![Reservable::default(); groups.len()];
        grouped.iter().for_each(|(part, group)| numbers[*group].insert(part.numbers.clone(), None));
        let is_one_job = |part: &&Part| part.grain > 1 && part.grain == length(&part.numbers);
        let jobs = grouped.iter().map(|(part, _)| part).filter(is_one_job);
        let mut long_jobs: Vec<_> = jobs.map(|part| part.numbers.clone()).collect();
        long_jobs.sort_by_key(|job| Reverse(length(job)));
        long_jobs.truncate(LONG_JOBS);
        Layout { parts: grouped, groups, numbers, long_jobs, work_a_number: stage.work_a_number().max(1.0) }
    }

    pub fn groups(&self) -> &[Preparation] {
        &self.groups
    }

    pub fn long_jobs(&self) -> &[Range<u64>] {
        &self.long_jobs
    }

    pub fn work(&self, numbers: u64) -> u64 {
        (numbers as f64 * self.work_a_number) as u64
    }

    /// How many numbers this much work pays for.
    pub fn numbers_for(&self, work: u64) -> u64 {
        (work as f64 / self.work_a_number) as u64
    }

    fn parts_from(&self, number: u64) -> &[(Part, usize)] {
        &self.parts[self.parts.partition_point(|(part, _)| part.numbers.end <= number)..]
    }

    pub fn group_at(&self, number: u64) -> usize {
        self.parts_from(number).first().map_or(0, |&(_, group)| group)
    }

    /// The groups that have some of a range, each once.
    pub fn groups_in(&self, range: Range<u64>) -> Vec<usize> {
        let groups: BTreeSet<usize> = self.by_group(range).map(|(_, group)| group).collect();
        groups.into_iter().collect()
    }

    /// Moves a range's end out of the middle of a job: to before the job, or after it if nothing would be left.
    pub fn whole_jobs(&self, range: Range<u64>) -> Range<u64> {
        let Some((Part { numbers, grain, .. }, _)) = self.parts_from(range.end).first() else { return range };
        let grain = (*grain).max(1);
        let job = range.end - (range.end - numbers.start) % grain;
        range.start..if job > range.start { job } else { numbers.end.min(job + grain) }
    }

    fn by_group(&self, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, usize)> {
        let parts = self.parts_from(range.start).iter().take_while(move |(part, _)| part.numbers.start < range.end);
        parts.map(move |(part, group)| (part.numbers.start.max(range.start)..part.numbers.end.min(range.end), *group))
    }
}

/// The numbers of a stage that are neither done nor leased.
pub struct Open {
    layout: Arc<Layout>,
    groups: Vec<Reservable>,
    count: u64,
}

impl Open {
    pub fn all_of(layout: &Arc<Layout>) -> Open {
        let count = layout.numbers.iter().map(Ranges::count).sum();
        Open { layout: layout.clone(), groups: layout.numbers.clone(), count }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn groups(&self) -> &[Reservable] {
        &self.groups
    }

    /// The open run that begins at a number and is reserved for nobody: its end, and its group.
    pub fn free_run_at(&self, number: u64) -> Option<(u64, usize)> {
        let group = self.layout.group_at(number);
        let (run, holder) = self.groups[group].touching(number..number + 1).next()?;
        holder.is_none().then_some((run.end, group))
    }

    pub fn insert(&mut self, range: Range<u64>) {
        self.change(range, |group, piece| group.insert(piece, None));
    }

    pub fn remove(&mut self, range: Range<u64>) {
        self.change(range, Ranges::remove);
    }

    fn change(&mut self, range: Range<u64>, change: fn(&mut Reservable, Range<u64>)) {
        for (piece, group) in self.layout.by_group(range) {
            self.count -= self.groups[group].count();
            change(&mut self.groups[group], piece);
            self.count += self.groups[group].count();
        }
    }

    pub fn clear(&mut self) {
        self.groups.fill(Ranges::default());
        self.count = 0;
    }

    /// Labels numbers of a group that are open.
    pub fn reserve(&mut self, group: usize, range: Range<u64>, worker: WorkerId) {
        self.groups[group].insert(range, Some(worker));
    }

    pub fn unreserve(&mut self, worker: WorkerId) {
        for group in &mut self.groups {
            for range in group.extract(|holder| holder == Some(worker)) {
                group.insert(range, None);
            }
        }
    }
}
