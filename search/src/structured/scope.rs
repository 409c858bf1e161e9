//! What one level of effort searches: the sizes of its banks, and its list of jobs.

use super::bank::Bank;
use super::grammar::Dialect;

/// Beyond this effort, banks stop growing, and only the jobs on top of them multiply.
const LARGEST_BANK_EFFORT: u8 = 6;
pub(super) const MAX_EFFORT: u8 = 16;

/// One piece of work on a target. A `usize` that comes first is a bank's number; one that follows is a rank.
#[derive(Clone, Copy, Debug)]
pub(super) enum Job {
    Polynomials,
    Invert(usize),
    Fit(usize),
    Networks,
    Sorted,
    Digits,
    /// The target less its common factor.
    Steps(usize),
    Cover(usize),
    Scan(usize),
    Fractions,
    Branches,
    Sums(usize),
    Chains,
    /// What is left of the target by an entry that is close to it.
    Refine(usize, usize),
    /// What is left of the target by a cheap entry.
    Peel(usize, usize),
    /// A new bank, in which a cheap entry is a leaf.
    Share(usize, usize),
    Triples(usize, usize),
}

#[derive(Clone, Copy, Debug, Hash)]
pub(super) struct Scope {
    pub dialects: &'static [Dialect],
    /// The capacity of each bank.
    pub entries: usize,
    /// Zero for the plain methods alone, and from one up also branches. From four up, this many of each job that
    /// builds on one entry.
    pub width: usize,
    /// The capacity of a bank that a job builds for itself.
    pub inner_entries: usize,
}

impl Scope {
    pub const QUICK: Scope = Scope::plain(&[Dialect::General], 120);

    pub const fn plain(dialects: &'static [Dialect], entries: usize) -> Scope {
        Scope { dialects, entries, width: 0, inner_entries: 0 }
    }

    /// Each step of effort is about four times the work.
    pub fn of(effort: u8) -> Scope {
        let Some(step) = effort.min(MAX_EFFORT).checked_sub(1) else { return Scope::QUICK };
        let entries = 400 << (2 * step.min(LARGEST_BANK_EFFORT - 1));
        Scope { dialects: &Dialect::ALL, entries, width: 1 << step, inner_entries: (400 << step).min(entries / 2) }
    }

    /// With its banks in half of the memory, which leaves the rest to the jobs of many threads.
    pub fn within(self, memory: u64, rows: usize) -> Scope {
        let fitting = usize::try_from(memory / 2).unwrap_or(usize::MAX) / Bank::bytes_an_entry(rows);
        let entries = self.entries.min(fitting / self.dialects.len()).max(Scope::QUICK.entries);
        Scope { entries, inner_entries: self.inner_entries.min(entries / 2), ..self }
    }

    pub fn bytes(self, rows: usize) -> u64 {
        (self.dialects.len() * self.entries * Bank::bytes_an_entry(rows)) as u64
    }

    /// Cheapest and likeliest first. They do not depend on the memory.
    pub fn jobs(self) -> Vec<Job> {
        let each = |job: fn(usize) -> Job| (0..self.dialects.len()).map(job);
        let mut jobs = vec![Job::Polynomials];
        jobs.extend(each(Job::Invert).chain(each(Job::Fit)).chain(each(Job::Steps)));
        if self.width > 0 {
            jobs.extend([Job::Networks, Job::Sorted, Job::Digits]);
        }
        jobs.extend(each(Job::Cover).chain(each(Job::Scan)).chain(each(Job::Sums)));
        if self.width > 0 {
            jobs.extend([Job::Fractions, Job::Branches, Job::Chains]);
        }
        for rank in (0..self.width).filter(|_| self.width >= 4) {
            for bank in 0..self.dialects.len() {
                jobs.extend((rank % 4 == 0).then_some(Job::Refine(bank, rank / 4)));
                jobs.extend([Job::Peel(bank, rank), Job::Share(bank, rank), Job::Triples(bank, rank)]);
            }
        }
        jobs
    }
}
