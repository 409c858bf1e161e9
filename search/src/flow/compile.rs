//! The compiler's driver: it tries layouts, schedules each, and keeps the shortest program.

use forthwith_forth::{Op, Program, Word, depths};

use super::Flow;
use super::beam::Beam;
use super::code::{bytes, splice};
use super::graph::Graph;
use super::layout::Layout;
use super::outline::Outline;
use super::schedule::schedule;
use super::tidy::tidy;
use crate::Stop;
use crate::problem::Vocabulary;

/// The width and slack of the first search for each layout.
const NARROW: (usize, u32) = (12, 3);
/// For stacks so deep, or vocabularies so poor, that the narrow beam runs into a dead end.
const RESCUE: (usize, u32) = (300, 8);
const WIDE_SLACK: u32 = 5;
/// The most that the width times the number of instructions may be. It bounds the time and the memory.
const MAX_AREA: usize = 200_000;

/// How hard the compiler tries.
#[derive(Clone, Copy, Debug)]
struct Care {
    /// How many layouts get a narrow search, and how many bytes worse than the first they may look.
    layouts: usize,
    layout_slack: u32,
    /// How many of the best of those get a second search, and its width.
    finalists: usize,
    width: usize,
}

/// A short valid program that leaves the flow's outputs wherever the flow has no fault. `None` when the words do
/// not suffice, as when more than five values must be within reach, or when a jump is too far for its operand.
pub(crate) fn compile(flow: &Flow, vocabulary: &Vocabulary) -> Option<Program> {
    let care = Care { layouts: 4, layout_slack: 1, finalists: 0, width: 0 };
    Program::assemble(programs(&Graph::of_flow(flow)?, vocabulary, care, &Stop::default()).first()?)
}

/// Other programs that compute what valid code does wherever it has no fault, shortest first. The time grows with
/// `width`, from milliseconds at 100. Once `stop` is set, the result means nothing.
pub(crate) fn reschedule(
    ops: &[Op],
    inputs: usize,
    vocabulary: &Vocabulary,
    width: usize,
    stop: &Stop,
) -> Vec<Vec<Op>> {
    let (layouts, layout_slack, finalists) = match width {
        ..100 => (4, 2, 1),
        100..500 => (12, 3, 2),
        _ => (24, 4, 4),
    };
    let care = Care { layouts, layout_slack, finalists, width: width.min(MAX_AREA / ops.len().max(1)) };
    Graph::of_code(ops, inputs).map_or_else(Vec::new, |graph| programs(&graph, vocabulary, care, stop))
}

/// A program for each layout that gave one, shortest first.
fn programs(graph: &Graph, vocabulary: &Vocabulary, care: Care, stop: &Stop) -> Vec<Vec<Op>> {
    let regrouped = (care.finalists > 0).then(|| Outline::new(graph, vocabulary, true)).flatten();
    let Some(outline) = regrouped.or_else(|| Outline::new(graph, vocabulary, false)) else { return Vec::new() };
    let shuffles: Vec<Word> = vocabulary.words.iter().copied().filter(|word| word.shuffle().is_some()).collect();
    let write = |layout: &Layout, (width, slack), bound: usize| {
        let beam = Beam { width, slack, stop };
        let ops = schedule(&outline, layout, &shuffles, beam, u32::try_from(bound).unwrap_or(u32::MAX))?;
        let ops = without_missing_goto(tidy(ops), vocabulary);
        let is_sound = ops.iter().all(|&op| vocabulary.allows(op)) && depths(&ops, graph.labels[0].params).is_ok();
        (is_sound && Program::assemble(&ops).is_some()).then_some(ops)
    };
    let (layouts, plain) = (Layout::best(&outline, care.layouts), Layout::plain(&outline));
    let mut found: Vec<(Vec<Op>, &Layout)> = Vec::new();
    let shortest = |found: &[(Vec<Op>, &Layout)]| found.iter().map(|(ops, _)| bytes(ops)).min().unwrap_or(usize::MAX);
    for (guess, layout) in &layouts {
        if found.is_empty() || *guess <= layouts[0].0 + care.layout_slack {
            let bound = shortest(&found).saturating_add(2 * care.finalists);
            found.extend(write(layout, NARROW, bound).map(|ops| (ops, layout)));
        }
    }
    for layout in layouts.iter().take(1).map(|(_, layout)| layout).chain([&plain]) {
        if found.is_empty() {
            found.extend(write(layout, RESCUE, usize::MAX).map(|ops| (ops, layout)));
        }
    }
    found.sort_by_key(|(ops, _)| bytes(ops));
    for index in 0..care.finalists.min(found.len()) {
        let better = write(found[index].1, (care.width, WIDE_SLACK), shortest(&found));
        if let Some(better) = better.filter(|better| bytes(better) <= bytes(&found[index].0)) {
            found[index].0 = better;
        }
    }
    found.sort_by_key(|(ops, _)| bytes(ops));
    found.into_iter().map(|(ops, _)| ops).collect()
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
