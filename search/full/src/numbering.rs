//! How a length is numbered. All candidates lie in one line, each taking as much of it as it is expected to cost,
//! and each number is an equal stretch of the line. A candidate belongs to the number in which it starts.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use forthwith_spine::{Stage, Stop};
use forthwith_vector::Backend;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::alphabet::Alphabet;
use super::probe::Items;
use super::segments::Segments;
use super::skeleton::{Segment, Skeleton, Skeletons};
use super::{Length, Setting, unless_stopped};

/// Skeletons are too many to keep. This many beginnings are kept instead, and completed when they are reached.
const BEGINNINGS: usize = 8_192;

pub(super) struct Numbering {
    pub skeletons: Skeletons,
    /// For the one skeleton without jumps.
    pub straight: Segments,
    jumping: Segments,
    /// The valid programs of the length, with nothing skipped.
    programs: u64,
    numbers: u64,
    length: Length,
    /// Each with the place in the line where its candidates end.
    beginnings: Vec<(Skeleton, u128)>,
}

/// What one candidate costs before its tail, in the units of [`Tail::cost`](super::tail::Tail::cost).
pub(super) fn run_cost(skeleton: &Skeleton) -> u128 {
    20 + 10 * u128::from(skeleton.jump_count()) + if skeleton.has_loop() { 50 } else { 0 }
}

impl Numbering {
    /// `None` when stopped.
    pub fn new(length: &Length, stage: &Stage, items: &Items, backend: Backend, stop: &Stop) -> Option<Numbering> {
        let alphabet = Alphabet::new(&stage.problem.vocabulary, length.rules.prune);
        let skeletons = Skeletons::new(alphabet, length, stage.problem.signature());
        let mut beginnings = skeletons.beginnings(BEGINNINGS);
        // The plainest solution is the likeliest to be the function that was meant.
        beginnings.sort_by_key(|beginning| (beginning.has_loop(), beginning.jump_count()));

        let (segments, programs) = survey(&skeletons, &beginnings, length, stop)?;
        let setting = Setting { length, stage, items, skeletons: &skeletons, programs, backend, stop };
        let (straight, jumping) =
            rayon::join(|| Segments::straight(&setting), || Segments::new(&setting, &segments, None));
        let (straight, jumping, numbers) = (straight?, jumping?, stage.space.size(&stage.problem));
        let mut numbering = Numbering {
            skeletons,
            straight,
            jumping,
            programs,
            numbers,
            length: length.clone(),
            beginnings: Vec::new(),
        };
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

    pub fn segments(&self, skeleton: &Skeleton) -> &Segments {
        if skeleton.jump_count() == 0 { &self.straight } else { &self.jumping }
    }

    fn cost(&self, skeleton: &Skeleton) -> u128 {
        if !self.length.searches(skeleton) {
            return 0;
        }
        let (mut ways, mut last) = (1, 0);
        for segment in skeleton.segments() {
            match self.segments(skeleton).of(segment) {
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

/// The segments of the skeletons with jumps that are searched, and the number of programs of all. `None` when stopped.
fn survey(
    skeletons: &Skeletons,
    beginnings: &[Skeleton],
    length: &Length,
    stop: &Stop,
) -> Option<(BTreeSet<Segment>, u64)> {
    let add = |(mut segments, mut programs): (FxHashSet<Segment>, u64), beginning| {
        let flow = skeletons.complete(beginning, &mut |skeleton| {
            programs = programs.saturating_add(skeletons.programs(skeleton));
            if length.searches(skeleton) && skeleton.jump_count() > 0 {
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
