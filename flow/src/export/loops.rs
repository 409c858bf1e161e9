//! The loops of a graph, and where in the text each block belongs.
//!
//! A block that one edge leads to is written in the place of that edge. Any other follows the code of its dominator,
//! the last block that all ways to it pass, as in Norman Ramsey's "Beyond Relooper" (2022).

use std::collections::BTreeSet;

use super::graph::{Exit, Graph};
use super::statement::Statement;

pub(super) struct Placement {
    /// Whether a loop starts at each block.
    pub(super) is_head: Vec<bool>,
    /// For each block, the blocks that follow its code, in order. For a head they are still inside the loop.
    pub(super) followers: Vec<Vec<usize>>,
    /// For each head, the blocks that follow its loop.
    pub(super) after_loop: Vec<Vec<usize>>,
    /// Whether each block is in one of those lists.
    pub(super) follows: Vec<bool>,
}

/// An edge into a loop, elsewhere than at its head.
pub(super) struct SecondEntry {
    pub(super) source: usize,
    pub(super) block: usize,
}

struct Loop {
    head: usize,
    blocks: BTreeSet<usize>,
}

impl Placement {
    /// Takes a sorted graph in which each edge of a branch has a block of its own.
    pub(super) fn of(graph: &Graph<Statement>) -> Result<Placement, SecondEntry> {
        let (count, sources) = (graph.blocks.len(), graph.sources());
        let dominators = dominators(&sources);
        let loops = loops(graph, &sources)?;
        let mut placement = Placement {
            is_head: (0..count).map(|block| loops.iter().any(|other| other.head == block)).collect(),
            followers: vec![Vec::new(); count],
            after_loop: vec![Vec::new(); count],
            follows: vec![false; count],
        };
        let goes_on = goes_on(graph, &dominators);
        let main_exits: Vec<_> = loops.iter().map(|each| main_exit(graph, each, &loops, &goes_on)).collect();
        for (block, sources) in sources.iter().enumerate() {
            let is_join = sources.iter().filter(|&&source| source < block).count() > 1;
            let is_left = |each: &Loop| each.blocks.contains(&dominators[block]) && !each.blocks.contains(&block);
            // Outer loops come first.
            let left = loops
                .iter()
                .zip(&main_exits)
                .find(|(each, exit)| if is_join { is_left(each) } else { **exit == Some(block) });
            match left {
                Some((left, _)) => placement.after_loop[left.head].push(block),
                None if is_join => placement.followers[dominators[block]].push(block),
                None => continue,
            }
            placement.follows[block] = true;
        }
        Ok(placement)
    }
}

/// Each block's dominator, leaving out the edges that lead backward.
fn dominators(sources: &[Vec<usize>]) -> Vec<usize> {
    let mut dominators = Vec::with_capacity(sources.len());
    for (block, sources) in sources.iter().enumerate() {
        let common = |mut a: usize, mut b: usize| {
            while a != b {
                (a, b) = (a.min(b), dominators[a.max(b)]);
            }
            a
        };
        dominators.push(sources.iter().copied().filter(|&source| source < block).reduce(common).unwrap_or(0));
    }
    dominators
}

fn loops(graph: &Graph<Statement>, sources: &[Vec<usize>]) -> Result<Vec<Loop>, SecondEntry> {
    let mut loops = Vec::new();
    for head in (0..sources.len()).filter(|&head| sources[head].iter().any(|&source| source >= head)) {
        // A way through an earlier block belongs to an outer loop.
        let reach = |next: &dyn Fn(usize) -> Vec<usize>| {
            let (mut reached, mut open) = (BTreeSet::new(), vec![head]);
            while let Some(block) = open.pop() {
                if block >= head && reached.insert(block) {
                    open.extend(next(block));
                }
            }
            reached
        };
        let onward = reach(&|block| graph.blocks[block].exit.edges().iter().map(|edge| edge.to).collect());
        let blocks = &onward & &reach(&|block| sources[block].clone());
        for &block in blocks.iter().skip(1) {
            if let Some(&source) = sources[block].iter().find(|source| !blocks.contains(source)) {
                return Err(SecondEntry { source, block });
            }
        }
        loops.push(Loop { head, blocks });
    }
    Ok(loops)
}

/// For each block, whether a way from it leads to code that it does not dominate. If none does, all end in `return`.
fn goes_on(graph: &Graph<Statement>, dominators: &[usize]) -> Vec<bool> {
    let mut goes_on = vec![false; graph.blocks.len()];
    for (mut block, edge) in graph.edges() {
        while block != edge.to && block != dominators[edge.to] {
            goes_on[block] = true;
            block = dominators[block];
        }
    }
    goes_on
}

/// The way out of a loop whose code is best written after it. There is one only if all the others return.
fn main_exit(graph: &Graph<Statement>, left: &Loop, loops: &[Loop], goes_on: &[bool]) -> Option<usize> {
    let exits = || graph.edges().filter(|(from, edge)| left.blocks.contains(from) && !left.blocks.contains(&edge.to));
    match exits().filter(|(_, edge)| goes_on[edge.to]).collect::<Vec<_>>()[..] {
        [(_, only)] => Some(only.to),
        [] => {
            let is_in_inner_loop =
                |block: &usize| loops.iter().any(|inner| inner.head > left.head && inner.blocks.contains(block));
            let is_long = |block: usize| !matches!(graph.blocks[block].exit, Exit::Return(_));
            let direct = exits().filter(|(from, _)| !is_in_inner_loop(from));
            direct.max_by_key(|&(from, edge)| (is_long(edge.to), from == left.head, from)).map(|(_, edge)| edge.to)
        }
        _ => None,
    }
}
