//! How a length is numbered. All candidates lie in one line, each taking as much of it as it is expected to cost,
//! and each number is an equal stretch of the line. A candidate belongs to the number in which it starts.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use forthwith_forth::Word;
use rayon::prelude::*;

use super::Length;
use super::alphabet::Alphabet;
use super::segments::Segments;
use super::skeleton::{Segment, Skeleton, Skeletons};
use crate::{Engine, Stage, Stop};

/// Skeletons are too many to keep. This many beginnings are kept instead, and completed when they are reached.
const BEGINNINGS: usize = 8_192;

pub(super) struct Numbering {
    pub skeletons: Skeletons,
    pub segments: Segments,
    /// The valid programs of the length, with nothing skipped.
    programs: u64,
    numbers: u64,
    filter: Filter,
    /// Each with the place in the line where its candidates end.
    beginnings: Vec<(Skeleton, u128)>,
}

/// Which skeletons are searched.
#[derive(Clone, Copy)]
struct Filter {
    only_shortest: bool,
    can_drop: bool,
}

impl Filter {
    fn keeps(self, skeleton: &Skeleton) -> bool {
        !(self.only_shortest && skeleton.has_idle_jump(self.can_drop))
    }
}

/// About the nanoseconds that one candidate runs for, before its tail.
pub(super) fn run_cost(skeleton: &Skeleton) -> u128 {
    20 + 20 * u128::from(skeleton.jump_count()) + if skeleton.has_loop() { 100 } else { 0 }
}

fn unless_stopped(stop: &Stop) -> ControlFlow<()> {
    if stop.is_set() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

impl Numbering {
    /// `None` when stopped.
    pub fn new(length: &Length, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Numbering> {
        let vocabulary = &stage.problem.vocabulary;
        let alphabet = Alphabet::new(vocabulary, length.rules.prune);
        let skeletons = Skeletons::new(alphabet, length.bytes, stage.problem.signature());
        let filter = Filter { only_shortest: length.only_shortest(), can_drop: vocabulary.words.contains(&Word::Drop) };
        let mut beginnings = skeletons.beginnings(BEGINNINGS);
        // The plainest solution is the likeliest to be the function that was meant.
        beginnings.sort_by_key(|beginning| (beginning.has_loop(), beginning.jump_count()));

        let (segments, programs) = survey(&skeletons, &beginnings, filter, stop)?;
        let segments = Segments::new(length, &skeletons, (&segments, programs), (stage, engine, stop))?;
        let numbers = stage.size();
        let mut numbering = Numbering { skeletons, segments, programs, numbers, filter, beginnings: Vec::new() };
        let cost = |beginning| {
            let mut sum = 0;
            let flow = numbering.skeletons.complete(beginning, &mut |skeleton| {
                sum += numbering.cost(skeleton);
                unless_stopped(stop)
            });
            flow.continue_value().map(|()| sum)
        };
        let costs: Vec<u128> = beginnings.par_iter().map(cost).collect::<Option<_>>()?;
        let mut end = 0;
        for (beginning, cost) in beginnings.into_iter().zip(costs).filter(|&(_, cost)| cost > 0) {
            end += cost;
            numbering.beginnings.push((beginning, end));
        }
        Some(numbering)
    }

    fn cost(&self, skeleton: &Skeleton) -> u128 {
        if !self.filter.keeps(skeleton) {
            return 0;
        }
        let (mut ways, mut last) = (1, 0);
        for segment in skeleton.segments() {
            match self.segments.of(segment) {
                filling if segment.last => last = filling.cost(run_cost(skeleton)),
                filling => ways *= filling.cost(1),
            }
        }
        ways * last
    }

    /// The part of `whole` that falls to the numbers before this one.
    fn share(&self, whole: u128, number: u64) -> u128 {
        whole * u128::from(number) / u128::from(self.numbers)
    }

    /// An even share of the valid programs, for a tally that does not count them one by one.
    pub fn programs(&self, numbers: &Range<u64>) -> u64 {
        (self.share(self.programs.into(), numbers.end) - self.share(self.programs.into(), numbers.start)) as u64
    }

    /// The stretch of the line that a number stands for.
    pub fn stretch(&self, number: u64) -> Range<u128> {
        let whole = self.beginnings.last().map_or(0, |&(_, end)| end);
        self.share(whole, number)..self.share(whole, number + 1)
    }

    /// Visits the skeletons that lie in a stretch, each with the place where it starts.
    pub fn skeletons(
        &self,
        stretch: &Range<u128>,
        mut visit: impl FnMut(&Skeleton, u128) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let first = self.beginnings.partition_point(|&(_, end)| end <= stretch.start);
        let mut place = first.checked_sub(1).map_or(0, |before| self.beginnings[before].1);
        let mut flow = ControlFlow::Continue(());
        _ = self.beginnings[first..].iter().try_for_each(|(beginning, _)| {
            self.skeletons.complete(beginning, &mut |skeleton| {
                let start = place;
                place += self.cost(skeleton);
                if place > start.max(stretch.start) {
                    flow = visit(skeleton, start);
                }
                if place >= stretch.end { ControlFlow::Break(()) } else { flow }
            })
        });
        flow
    }
}

/// The segments of the skeletons that are searched, and the number of programs of all. `None` when stopped.
fn survey(
    skeletons: &Skeletons,
    beginnings: &[Skeleton],
    filter: Filter,
    stop: &Stop,
) -> Option<(BTreeSet<Segment>, u64)> {
    let add = |(mut segments, mut programs): (rustc_hash::FxHashSet<Segment>, u64), beginning| {
        let flow = skeletons.complete(beginning, &mut |skeleton| {
            programs = programs.saturating_add(skeletons.programs(skeleton));
            if filter.keeps(skeleton) {
                segments.extend(skeleton.segments());
            }
            unless_stopped(stop)
        });
        flow.continue_value().map(|()| (segments, programs))
    };
    let parts: Vec<_> = beginnings.par_iter().try_fold(Default::default, add).collect::<Option<_>>()?;
    let programs = parts.iter().map(|part| part.1).fold(0, u64::saturating_add);
    Some((parts.into_iter().flat_map(|part| part.0).collect(), programs))
}
