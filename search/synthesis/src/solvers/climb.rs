//! Iterated local search on an expression tree, for formulas of many wide inputs that no bank reaches.
//!
//! Sums, products and bitwise operators let errors pass only upward. So a tree that has part of the formula right
//! is nearer to the target than chance, in its low bits or in its high ones, and can be improved a step at a time.

use forthwith_flow::{Expr, Operator};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Job, Site};
use crate::hunt::Hunt;

const ROWS: usize = 32;
const MOST_NODES: usize = 29;
/// The changes that one step tries, and its work.
const TRIES: usize = 40_000;
const WORK: u64 = 12_000;
/// After so many changes that gain nothing, the search goes on from a worse tree.
const PATIENCE: usize = 400;
const UNARY: [Operator; 4] = [Operator::Neg, Operator::Not, Operator::Inc, Operator::Dec];
const BINARY: [Operator; 6] = [Operator::Add, Operator::Sub, Operator::Mul, Operator::And, Operator::Or, Operator::Xor];

type Values = [i32; ROWS];

#[derive(Clone, Copy)]
enum Node {
    Leaf(usize),
    Apply(Operator),
}

impl Node {
    fn arity(self) -> usize {
        if let Node::Apply(operator) = self { operator.arity() } else { 0 }
    }
}

/// In postfix.
type Tree = Vec<Node>;

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    (site.goal.table.variables().len() > 1 && step < 1 << 24).then_some(WORK)
}

struct Climber {
    leaves: Vec<Values>,
    target: Values,
    random: Xoshiro256PlusPlus,
    /// Whether nearness is counted in bits that agree, or in the length of the difference.
    by_bits: bool,
    stack: Vec<Values>,
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    if !UNARY.iter().chain(&BINARY).all(|&operator| hunt.tools.repertoire.allows(operator)) {
        return;
    }
    let sample = |column: &[i32]| std::array::from_fn(|at| column[hunt.probes[at % column.len()]]);
    let mut climber = Climber {
        leaves: hunt.table.leaves.iter().map(|leaf| sample(&leaf.values)).collect(),
        target: sample(hunt.target),
        random: Xoshiro256PlusPlus::seed_from_u64(job.step.into()),
        by_bits: job.step % 2 == 1,
        stack: vec![[0; ROWS]; MOST_NODES],
    };
    if let Some(tree) = climber.climb() {
        let mut stack: Vec<Expr> = Vec::new();
        for node in tree {
            let operands = stack.split_off(stack.len() - node.arity());
            stack.push(match node {
                Node::Leaf(leaf) => hunt.table.leaves[leaf].expr.clone(),
                Node::Apply(operator) => operator.of(operands),
            });
        }
        hunt.offer(stack.remove(0));
    }
}

impl Climber {
    fn climb(&mut self) -> Option<Tree> {
        let mut best = (u32::MAX, vec![self.leaf()]);
        let mut current = best.clone();
        let mut changed = Tree::new();
        let mut idle = 0;
        for _ in 0..TRIES {
            self.change(&current.1, &mut changed);
            let distance = self.distance(&changed);
            // A node must earn its place, or trees would only grow.
            let score = 2 * distance + 3 * changed.len() as u32;
            if distance == 0 {
                return Some(self.pruned(changed));
            }
            idle = if score < current.0 { 0 } else { idle + 1 };
            if score <= current.0 {
                current.0 = score;
                std::mem::swap(&mut current.1, &mut changed);
            }
            if idle == PATIENCE {
                if current.0 <= best.0 {
                    best.clone_from(&current);
                }
                self.change(&best.1, &mut changed);
                self.change(&changed, &mut current.1);
                current.0 = u32::MAX;
            }
        }
        None
    }

    /// A tree that meets the target, less what it can do without.
    fn pruned(&mut self, mut tree: Tree) -> Tree {
        let mut changed = Tree::new();
        for _ in 0..TRIES / 2 {
            self.change(&tree, &mut changed);
            if changed.len() <= tree.len() && self.distance(&changed) == 0 {
                std::mem::swap(&mut tree, &mut changed);
            }
        }
        tree
    }

    fn leaf(&mut self) -> Node {
        Node::Leaf(self.random.random_range(0..self.leaves.len()))
    }

    fn operator(&mut self, arity: usize) -> Node {
        let operators = if arity == 1 { &UNARY[..] } else { &BINARY[..] };
        Node::Apply(operators[self.random.random_range(0..operators.len())])
    }

    fn twig(&mut self, tree: &mut Tree) {
        tree.push(self.leaf());
        if self.random.random_ratio(1, 3) {
            tree.extend([self.leaf(), self.operator(2)]);
        }
    }

    /// Writes the tree with one of its subtrees changed.
    fn change(&mut self, tree: &[Node], changed: &mut Tree) {
        let root = self.random.random_range(0..tree.len());
        let first = start_of(tree, root);
        let subtree = &tree[first..=root];
        changed.clear();
        changed.extend_from_slice(&tree[..first]);
        let may_grow = tree.len() + 4 <= MOST_NODES;
        match self.random.random_range(0..10) {
            0..=2 if may_grow => {
                changed.extend_from_slice(subtree);
                self.twig(changed);
                changed.push(self.operator(2));
            }
            3 if may_grow => {
                self.twig(changed);
                changed.extend_from_slice(subtree);
                changed.push(self.operator(2));
            }
            4 if may_grow => {
                changed.extend_from_slice(subtree);
                changed.push(self.operator(1));
            }
            5 | 6 if root > first => {
                changed.extend_from_slice(&tree[first..root]);
                changed.push(self.operator(tree[root].arity()));
            }
            7 if root > first => {
                let inner = self.random.random_range(first..root);
                changed.extend_from_slice(&tree[start_of(tree, inner)..=inner]);
            }
            _ if may_grow => self.twig(changed),
            _ => changed.push(self.leaf()),
        }
        changed.extend_from_slice(&tree[root + 1..]);
    }

    fn distance(&mut self, tree: &[Node]) -> u32 {
        let mut depth = 0;
        for &node in tree {
            depth -= node.arity();
            self.stack[depth] = match node {
                Node::Leaf(leaf) => self.leaves[leaf],
                Node::Apply(operator) => {
                    let mut values = [0; ROWS];
                    operator.apply(
                        &[&self.stack[depth], &self.stack[depth + 1]].map(|row| &row[..])[..node.arity()],
                        &mut values,
                    );
                    values
                }
            };
            depth += 1;
        }
        let pairs = self.stack[0].iter().zip(&self.target);
        if self.by_bits {
            pairs.map(|(value, t)| (value ^ t).count_ones()).sum()
        } else {
            pairs.map(|(value, &t)| 3 * (32 - value.wrapping_sub(t).unsigned_abs().leading_zeros())).sum()
        }
    }
}

/// Where the subtree with this root begins.
fn start_of(tree: &[Node], root: usize) -> usize {
    let mut missing = 1;
    let is_complete = |node: &Node| {
        missing = missing + node.arity() - 1;
        missing == 0
    };
    tree[..=root].iter().rposition(is_complete).unwrap_or(0)
}
