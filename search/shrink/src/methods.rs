//! What one number of a shrinking stage does to a program.

use forthwith_flow::{bytes, reschedule, tidy};
use forthwith_language::Op;
use forthwith_spine::Vocabulary;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::edits::Editor;
use super::referee::Referee;
use super::samples::Samples;
use super::windows::{self, Reach};

/// The windows and the beam with which a program is tidied up after any gain.
const QUICK_REACH: Reach = Reach { matching: 3, blind: 1 };
const QUICK_WIDTH: usize = 30;
/// The work of rescheduling one instruction with that beam, and of making one random edit.
const RESCHEDULE_WORK: u64 = 40_000;
const EDIT_WORK: u64 = 30;
/// A walk stays within this many bytes of the shortest program.
const WALK_SLACK: usize = 2;

pub(super) struct Shrinker<'a> {
    pub vocabulary: &'a Vocabulary,
    pub referee: Referee<'a>,
    /// The shortest approved program.
    pub best: Vec<Op>,
}

impl Shrinker<'_> {
    /// Takes the code if it is shorter, and approved.
    fn offer(&mut self, code: Vec<Op>) -> bool {
        let is_better = bytes(&code) < bytes(&self.best) && self.referee.approves(&code);
        if is_better {
            self.best = code;
        }
        is_better
    }

    fn schedules(&mut self, code: &[Op], width: usize) -> Vec<Vec<Op>> {
        self.referee.spend(RESCHEDULE_WORK * code.len() as u64);
        reschedule(code, self.referee.original.inputs, self.vocabulary, width, self.referee.stop)
    }

    pub fn reschedule(&mut self, width: usize) -> bool {
        let tidied = self.offer(tidy(self.best.clone()));
        self.schedules(&self.best.clone(), width).into_iter().any(|code| self.offer(code)) || tidied
    }

    /// Tries the windows that begin at each of `starts`, until one gives.
    pub fn replace_window(&mut self, mut starts: impl Iterator<Item = usize>, reach: Reach) -> Option<usize> {
        let samples = Samples::new(&self.best, &self.referee.original);
        starts.find(|&start| {
            let shorter = (self.referee.work_left() > 0)
                .then(|| windows::shorten(&self.best, start, &samples, self.vocabulary, reach, &mut self.referee));
            shorter.flatten().map(|code| self.best = code).is_some()
        })
    }

    /// Takes the cheap gains that another gain has opened up, while work is left.
    pub fn descend(&mut self) {
        let mut gained = true;
        while gained && self.referee.work_left() > 0 {
            let mut from = 0;
            while let Some(start) = self.replace_window(from..self.best.len(), QUICK_REACH) {
                from = start.saturating_sub(QUICK_REACH.matching);
            }
            gained = self.reschedule(QUICK_WIDTH);
        }
    }

    /// Wanders among programs that do the same and are hardly longer, since a gain often needs several changes.
    pub fn walk(&mut self, random: &mut impl Rng) {
        let (editor, mut current) = (Editor::new(&self.best, self.vocabulary), self.best.clone());
        let (mut rescheduled_at, mut trusted) = (self.referee.work_left(), current.clone());
        while self.referee.work_left() > 0 {
            self.referee.spend(EDIT_WORK + current.len() as u64);
            let edited = editor.edited(&current, random).filter(|code| *code != current);
            let Some(code) = edited.filter(|code| self.is_short_enough(code, &current, random)) else { continue };
            if !self.referee.is_likely(&code) {
                continue;
            }
            current = code;
            if bytes(&current) < bytes(&self.best) {
                if self.offer(current) {
                    self.descend();
                    trusted.clone_from(&self.best);
                }
                current = trusted.clone();
            } else if rescheduled_at - self.referee.work_left() > 2 * RESCHEDULE_WORK * current.len() as u64 {
                if self.referee.approves(&current) {
                    trusted = self.leap(current, random);
                }
                (current, rescheduled_at) = (trusted.clone(), self.referee.work_left());
            }
        }
    }

    /// Each byte of growth halves the chance.
    fn is_short_enough(&self, code: &[Op], current: &[Op], random: &mut impl Rng) -> bool {
        let length = bytes(code);
        length <= bytes(&self.best) + WALK_SLACK
            && random.next_u32().trailing_zeros() as usize + bytes(current) >= length
    }

    /// Reschedules approved code, and picks one of the results to go on from.
    fn leap(&mut self, code: Vec<Op>, random: &mut impl Rng) -> Vec<Op> {
        let mut schedules = self.schedules(&code, QUICK_WIDTH);
        if schedules.first().is_some_and(|first| self.offer(first.clone())) {
            self.descend();
            return self.best.clone();
        }
        schedules.retain(|other| bytes(other) < bytes(&self.best) + WALK_SLACK);
        let other = schedules.choose(random).filter(|other| random.random() && self.referee.approves(other));
        other.cloned().unwrap_or(code)
    }
}
