//! The check on every example, for the few candidates that pass the probes.

use forthwith_flow as flow;
use forthwith_flow::Expr;
use forthwith_vector::ones;

use super::probes::PROBES;
use super::routine::{Helper, Routine};
use super::screen::{Candidate, Screen};
use super::stock::Ground;
use super::term::{self, A};
use crate::hunt::Hunt;

const MOST_FITS: usize = 12;
/// The fuel on a probe, where the sweep has seen the loop end soon or never got to it.
const PROBE_FUEL: u32 = 6_000;
/// The fuel on any other example. A unit is about one step.
const MOST_FUEL: u32 = 250_000;
/// One job gives up after this much fuel has gone to loops that failed. Where the small items follow a simple rule
/// and only large ones break it, a great many loops get that far.
const MOST_WASTED_FUEL: u64 = 150_000;
/// After this much fuel on the smallest examples, a loop is tried on the largest, where it most likely fails.
const RISING_FUEL: u64 = 8_000;
/// Loops that never end on a large item are common beside one that fits, so their fuel counts for less.
const ENDLESS_DISCOUNT: u64 = 8;

/// Gives a hunt the candidates that fit every example.
pub(super) struct Checker<'a, 'h> {
    ground: &'a Ground,
    hunt: &'a mut Hunt<'h>,
    helper: Option<&'a Helper>,
    /// The example that refuted the last candidate. It is tried first, since the next is often much the same.
    refuter: usize,
    wasted: u64,
    fits: usize,
}

impl<'a, 'h> Checker<'a, 'h> {
    pub fn new(ground: &'a Ground, hunt: &'a mut Hunt<'h>) -> Checker<'a, 'h> {
        Checker { ground, hunt, helper: None, refuter: 0, wasted: 0, fits: 0 }
    }

    fn expr(&self, routine: &Routine) -> Expr {
        let inputs = self.ground.grammar.inputs;
        flow::Routine::Flow(routine.flow(inputs, self.helper)).of(Expr::vars(inputs))
    }
}

impl<'a> Screen<'a> for Checker<'a, '_> {
    fn set_helper(&mut self, helper: &'a Helper) {
        self.helper = Some(helper);
    }

    fn take(&mut self, Candidate { mut endings, routine, .. }: Candidate) {
        if self.fits >= MOST_FITS || self.wasted > MOST_WASTED_FUEL || self.hunt.tools.stop.is_set() {
            return;
        }
        let mut routine = routine();
        let Ground { examples, sieve, probes, .. } = self.ground;
        let mut burnt = 0;
        let mut untried = 0..examples.len();
        for tried in 0..=examples.len() {
            let next = match tried {
                0 => Some(self.refuter),
                _ if burnt < RISING_FUEL || tried <= PROBES => untried.next(),
                _ => untried.next_back(),
            };
            let Some(index) = next else { break };
            // To price a loop takes as long as to run it on a few examples.
            if tried == PROBES && !self.hunt.affords(self.hunt.price(&self.expr(&routine))) {
                self.wasted += burnt;
                return;
            }
            let example = &examples[index];
            let full = probes.steps.min(if index < PROBES { PROBE_FUEL } else { MOST_FUEL });
            let mut fuel = full;
            let Some(value) = routine.run(&example.inputs, self.helper, &mut fuel) else {
                // This example does not become the refuter: to burn all fuel would slow the next candidates down.
                self.wasted += burnt + u64::from(full - fuel) / ENDLESS_DISCOUNT;
                return;
            };
            burnt += u64::from(full - fuel);
            let slots = example.slots(value);
            let fits =
                |&ending: &usize| term::value(&sieve.endings[ending], &slots, &mut |_| None) == Some(example.output);
            endings = ones(endings).filter(fits).fold(0, |endings, ending| endings | 1 << ending);
            if endings == 0 {
                self.refuter = index;
                self.wasted += burnt;
                return;
            }
        }
        routine.result = term::substitute(&sieve.endings[endings.trailing_zeros() as usize], A, &routine.result);
        self.hunt.keep(self.expr(&routine));
        self.fits += 1;
    }
}
