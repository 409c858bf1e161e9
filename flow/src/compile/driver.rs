//! The compiler's driver: it tries layouts, schedules each, and keeps the shortest program.

use forthwith_language::{Op, Program, Stop, Vocabulary, Word};

use super::beam::Beam;
use super::code::{bytes, splice};
use super::graph::Graph;
use super::layout::Layout;
use super::outline::Outline;
use super::reach::Reach;
use super::relay::with_relays;
use super::schedule::{Style, schedule};
use super::tidy::tidy;
use super::variants::{Site, Variants};
use crate::Flow;
use crate::effect::{reaches, reaching_depths};

/// The width and slack of the first search for each layout.
const NARROW: (usize, u32) = (12, 3);
/// For stacks so deep, or vocabularies so poor, that the narrow beam runs into a dead end.
const RESCUE: (usize, u32) = (300, 8);
const WIDE_SLACK: u32 = 5;
/// The most that the width times the number of instructions may be. It bounds the time and the memory.
const MAX_AREA: usize = 200_000;
/// An outline with more ways is a long one.
const FORESEEN_WAYS: usize = 12;
/// Straight code that is too long to be scheduled whole is cut into pieces of about these many bytes.
const PIECES: [usize; 3] = [usize::MAX, 40, 12];
/// The most brief variants that are tried for one flow.
const MAX_CHANGES: usize = 10;
/// The variants of a longer program get no wide search, and fewer of them are tried the longer it is.
const SHORT_BYTES: usize = 80;

/// How hard the compiler tries.
#[derive(Clone, Copy, Debug)]
struct Care {
    /// How many layouts get a narrow search, and how many bytes worse than the first they may look.
    layouts: usize,
    layout_slack: u32,
    /// How many of the best of those get a second search, and its width.
    finalists: usize,
    width: usize,
    /// Whether `PICK` and `ROLL` may be used.
    may_reach: bool,
    /// Whether a wide search follows where the narrow ones fail.
    rescues: bool,
}

/// A short program that leaves the flow's outputs wherever the flow has no fault. It is valid, but for `PICK` and
/// `ROLL` after a constant, which it holds only where the static words do not reach. `None` when the words do not
/// suffice, or the stack.
pub fn compile(flow: &Flow, vocabulary: &Vocabulary) -> Option<Program> {
    compile_with(flow, vocabulary, &mut Variants::default(), true)
}

/// What [`compile`] gives, and then shorter programs, the shortest last. These are made from the brief variants of
/// genes and loops, so they may be much slower, or wrong on some inputs: the caller has to try them.
pub fn spellings(flow: &Flow, vocabulary: &Vocabulary) -> Vec<Program> {
    let mut variants = Variants::default();
    let surest = compile_with(flow, vocabulary, &mut variants, true);
    let length = surest.as_ref().map_or(usize::MAX, Program::len);
    let most_changes = (MAX_CHANGES * SHORT_BYTES / length.max(1)).clamp(3, MAX_CHANGES);
    let shorter = |chosen: &[(Site, usize)]| {
        let mut variants = Variants { chosen: chosen.to_vec(), met: Vec::new() };
        compile_with(flow, vocabulary, &mut variants, length <= SHORT_BYTES).filter(|program| program.len() < length)
    };

    // First one change at a time. Of the changes at one site, the earliest in a list counts.
    let changes = variants.met.iter().flat_map(|&(site, count)| (1..count).map(move |index| (site, index)));
    let mut gains: Vec<_> =
        changes.take(most_changes).filter_map(|change| Some((shorter(&[change])?, change))).collect();
    gains.sort_by_key(|(program, _)| program.len());
    let (mut programs, changes): (Vec<Program>, Vec<(Site, usize)>) = gains.into_iter().unzip();

    // Then all together, and all but one, since the caller may have to reject any of them.
    let mut combinations = Vec::new();
    for omitted in [None].into_iter().chain(changes.iter().map(Some)) {
        let mut chosen: Vec<_> = changes.iter().copied().filter(|change| Some(change) != omitted).collect();
        chosen.sort_by_key(|&(site, _)| site);
        chosen.dedup_by_key(|&mut (site, _)| site);
        if chosen.len() > 1 && !combinations.contains(&chosen) {
            programs.extend(shorter(&chosen));
            combinations.push(chosen);
        }
    }
    programs.sort_by(|a, b| b.cmp(a));
    programs.dedup();
    surest.into_iter().chain(programs).collect()
}

fn compile_with(flow: &Flow, vocabulary: &Vocabulary, variants: &mut Variants, rescues: bool) -> Option<Program> {
    let care = Care { layouts: 4, layout_slack: 1, finalists: 0, width: 0, may_reach: true, rescues };
    PIECES.into_iter().find_map(|piece| {
        let graph = Graph::of_flow(flow, variants, piece)?;
        Program::assemble(programs(&graph, vocabulary, care, &Stop::default()).first()?)
    })
}

/// Other programs that compute what valid code does wherever it has no fault, shortest first. They hold `PICK` or
/// `ROLL` only if the code does, which must then be after a constant. The time grows with `width`, from milliseconds
/// at 100. Once `stop` is set, the result means nothing.
pub fn reschedule(ops: &[Op], inputs: usize, vocabulary: &Vocabulary, width: usize, stop: &Stop) -> Vec<Vec<Op>> {
    let (layouts, layout_slack, finalists) = match width {
        ..100 => (4, 2, 1),
        100..500 => (12, 3, 2),
        _ => (24, 4, 4),
    };
    let width = width.min(MAX_AREA / ops.len().max(1));
    let care =
        Care { layouts, layout_slack, finalists, width, may_reach: ops.iter().copied().any(reaches), rescues: true };
    Graph::of_code(ops, inputs).map_or_else(Vec::new, |graph| programs(&graph, vocabulary, care, stop))
}

/// A program for each layout that gave one, shortest first.
fn programs(graph: &Graph, vocabulary: &Vocabulary, care: Care, stop: &Stop) -> Vec<Vec<Op>> {
    let regrouped = (care.finalists > 0).then(|| Outline::new(graph, vocabulary, true)).flatten();
    let Some(outline) = regrouped.or_else(|| Outline::new(graph, vocabulary, false)) else { return Vec::new() };
    let shuffles: Vec<Word> = vocabulary.words.iter().copied().filter(|word| word.shuffle().is_some()).collect();
    let reach = Reach::new(vocabulary).filter(|_| care.may_reach).unwrap_or_default();
    let shallow = Style { shuffles: &shuffles, reach: &Reach::default(), keeps_order: false };
    let deep = Style { reach: &reach, ..shallow };
    let ordered = Style { keeps_order: true, ..deep };
    let mut attempts = Attempts { outline: &outline, vocabulary, care, stop, found: Vec::new() };

    let layouts = Layout::best(&outline, care.layouts, true);
    attempts.try_each(&layouts, shallow);
    // In a long program the beam cannot foresee which order a later label needs; the order of the source is a fair one.
    let is_long = outline.ways.len() > FORESEEN_WAYS;
    if attempts.found.is_empty() || is_long || outline.is_deep() {
        attempts.try_each(&Layout::best(&outline, 1, false), ordered);
    }
    let plain = Layout::plain(&outline);
    let rescues = [layouts.first().map_or(&plain, |(_, layout)| layout), &plain];
    for layout in rescues {
        if care.rescues && !is_long && attempts.found.iter().all(|attempt| attempt.style.keeps_order) {
            attempts.try_one(layout, shallow, RESCUE, attempts.shortest().saturating_add(1));
        }
    }
    for (style, beam) in [(ordered, NARROW), (deep, NARROW), (ordered, RESCUE), (deep, RESCUE)] {
        if attempts.found.is_empty() && (care.rescues || beam == NARROW) {
            attempts.try_one(&plain, style, beam, usize::MAX);
        }
    }
    attempts.refined()
}

/// The searches for one outline, and what they have found.
struct Attempts<'a> {
    outline: &'a Outline,
    vocabulary: &'a Vocabulary,
    care: Care,
    stop: &'a Stop,
    found: Vec<Attempt<'a>>,
}

struct Attempt<'a> {
    ops: Vec<Op>,
    layout: Layout,
    style: Style<'a>,
}

impl<'a> Attempts<'a> {
    fn shortest(&self) -> usize {
        self.found.iter().map(|attempt| bytes(&attempt.ops)).min().unwrap_or(usize::MAX)
    }

    fn write(&self, layout: &Layout, style: Style, (width, slack): (usize, u32), bound: usize) -> Option<Vec<Op>> {
        let beam = Beam { width, slack, stop: self.stop };
        let ops = schedule(self.outline, layout, style, beam, u32::try_from(bound).unwrap_or(u32::MAX))?;
        let ops = without_missing_goto(with_relays(tidy(ops))?, self.vocabulary);
        let is_allowed = ops.iter().all(|&op| self.vocabulary.allows(op) || reaches(op));
        let is_sound = is_allowed && reaching_depths(&ops, self.outline.starts[0].params).is_ok();
        (is_sound && Program::assemble(&ops).is_some()).then_some(ops)
    }

    fn try_one(&mut self, layout: &Layout, style: Style<'a>, beam: (usize, u32), bound: usize) {
        let written = self.write(layout, style, beam, bound);
        self.found.extend(written.map(|ops| Attempt { ops, layout: layout.clone(), style }));
    }

    /// Gives a narrow search to the layouts that look about as good as the first, and to more until one works.
    fn try_each(&mut self, layouts: &[(u32, Layout)], style: Style<'a>) {
        for (guess, layout) in layouts {
            if self.found.is_empty() || *guess <= layouts[0].0 + self.care.layout_slack {
                self.try_one(layout, style, NARROW, self.shortest().saturating_add(2 * self.care.finalists));
            }
        }
    }

    /// The programs, after a wide search for the best of them. Of equally short ones, a valid one comes first.
    fn refined(mut self) -> Vec<Vec<Op>> {
        let rank = |attempt: &Attempt| (bytes(&attempt.ops), attempt.ops.iter().copied().any(reaches));
        self.found.sort_by_key(rank);
        for index in 0..self.care.finalists.min(self.found.len()) {
            let Attempt { ops, layout, style } = &self.found[index];
            let better = self.write(layout, *style, (self.care.width, WIDE_SLACK), self.shortest());
            if let Some(better) = better.filter(|better| bytes(better) <= bytes(ops)) {
                self.found[index].ops = better;
            }
        }
        self.found.sort_by_key(rank);
        self.found.into_iter().map(|attempt| attempt.ops).collect()
    }
}

/// Where `GOTO` is not allowed, a constant and an `IF` stand in. The result is valid only if the depths agree.
fn without_missing_goto(mut ops: Vec<Op>, vocabulary: &Vocabulary) -> Vec<Op> {
    let truth = vocabulary.constants.iter().find(|&&constant| constant != 0);
    let Some(&truth) = truth.filter(|_| !vocabulary.words.contains(&Word::Goto)) else { return ops };
    for at in (0..ops.len()).rev() {
        if let Op::Goto(target) = ops[at] {
            ops[at] = Op::If(target);
            ops = splice(&ops, at..at, &[Op::Const(truth)]);
        }
    }
    ops
}
