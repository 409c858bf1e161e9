//! A program as blocks of straight code, joined by edges.

use crate::simplify::Simplifier;
use crate::{Expr, Var, Width};

/// A way from one block to another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) to: usize,
    /// The values of that block's parameters. They are computed only when the edge is taken.
    pub(super) args: Vec<Expr>,
}

impl Edge {
    pub(super) fn to(to: usize) -> Edge {
        Edge { to, args: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Exit {
    Jump(Edge),
    /// The first edge is taken when the test holds.
    Branch(Expr, [Edge; 2]),
    Return(Vec<Expr>),
}

impl Exit {
    pub(super) fn edges(&self) -> &[Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_ref(edge),
            Exit::Branch(_, edges) => edges,
            Exit::Return(_) => &[],
        }
    }

    /// The test or the results, and the edges.
    pub(super) fn parts_mut(&mut self) -> (&mut [Expr], &mut [Edge]) {
        match self {
            Exit::Jump(edge) => (&mut [], std::slice::from_mut(edge)),
            Exit::Branch(test, edges) => (std::slice::from_mut(test), edges),
            Exit::Return(results) => (results, &mut []),
        }
    }

    pub(super) fn edges_mut(&mut self) -> &mut [Edge] {
        self.parts_mut().1
    }

    /// The test or the results.
    pub(super) fn own_exprs(&self) -> &[Expr] {
        match self {
            Exit::Jump(_) => &[],
            Exit::Branch(test, _) => std::slice::from_ref(test),
            Exit::Return(results) => results,
        }
    }

    pub(super) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.own_exprs().iter().chain(self.edges().iter().flat_map(|edge| &edge.args))
    }

    pub(super) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let (own, edges) = self.parts_mut();
        own.iter_mut().chain(edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}

/// The only assignment to a variable.
pub(super) type Let = (Var, Expr);

/// Straight code. Its steps are [`Let`]s at first, and statements once values share variables.
#[derive(Clone, Debug)]
pub(super) struct Block<Step> {
    pub(super) params: Vec<Var>,
    pub(super) steps: Vec<Step>,
    pub(super) exit: Exit,
}

impl<Step> Block<Step> {
    pub(super) fn new(steps: Vec<Step>, exit: Exit) -> Block<Step> {
        Block { params: Vec::new(), steps, exit }
    }

    /// Whether the block is only its exit.
    pub(super) fn is_bare(&self) -> bool {
        self.params.is_empty() && self.steps.is_empty()
    }
}

impl Block<Let> {
    /// Each use of a variable.
    pub(super) fn reads(&self) -> impl Iterator<Item = Var> {
        self.steps.iter().map(|(_, value)| value).chain(self.exit.exprs()).flat_map(Expr::variables)
    }
}

/// Block 0 is the start. No edge leads to it, and its parameters are the inputs.
#[derive(Clone, Debug)]
pub(super) struct Graph<Step> {
    pub(super) blocks: Vec<Block<Step>>,
    /// How many variables have been numbered.
    pub(super) vars: Var,
    pub(super) simplifier: Simplifier,
}

/// Something for each variable of a graph.
pub(super) struct PerVar<T>(pub(super) Vec<T>);

impl<T: Clone + Default> PerVar<T> {
    pub(super) fn new<Step>(graph: &Graph<Step>) -> PerVar<T> {
        PerVar(vec![T::default(); graph.vars.into()])
    }
}

impl<T> std::ops::Index<Var> for PerVar<T> {
    type Output = T;

    fn index(&self, var: Var) -> &T {
        &self.0[usize::from(var)]
    }
}

impl<T> std::ops::IndexMut<Var> for PerVar<T> {
    fn index_mut(&mut self, var: Var) -> &mut T {
        &mut self.0[usize::from(var)]
    }
}

impl<Step> Graph<Step> {
    pub(super) fn new(width: Width) -> Graph<Step> {
        Graph { blocks: Vec::new(), vars: 0, simplifier: Simplifier(width) }
    }

    pub(super) fn new_var(&mut self) -> Var {
        self.vars += 1;
        self.vars - 1
    }

    pub(super) fn new_vars(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.new_var()).collect()
    }

    /// The value if it is a variable or a constant, or else a new variable that a new step gives it to.
    pub(super) fn named(&mut self, value: Expr, steps: &mut Vec<Let>) -> Expr {
        if value.is_atom() {
            return value;
        }
        let var = self.new_var();
        steps.push((var, value));
        Expr::Var(var)
    }

    pub(super) fn add(&mut self, block: Block<Step>) -> usize {
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// Each edge, with the block that it leaves.
    pub(super) fn edges(&self) -> impl DoubleEndedIterator<Item = (usize, &Edge)> {
        self.blocks.iter().enumerate().flat_map(|(from, block)| block.exit.edges().iter().map(move |edge| (from, edge)))
    }

    /// For each block, where each edge to it comes from.
    pub(super) fn sources(&self) -> Vec<Vec<usize>> {
        let mut sources = vec![Vec::new(); self.blocks.len()];
        self.edges().for_each(|(from, edge)| sources[edge.to].push(from));
        sources
    }

    /// Drops the blocks that cannot be reached, and puts the rest in reverse postorder: only edges that close a cycle
    /// lead backward, and a block comes after every block that all ways to it pass.
    pub(super) fn sort(&mut self) {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.blocks.len()]);
        let mut path = vec![0];
        while let Some(&block) = path.last() {
            seen[block] = true;
            match self.blocks[block].exit.edges().iter().find(|edge| !seen[edge.to]) {
                Some(edge) => path.push(edge.to),
                None => order.extend(path.pop()),
            }
        }
        let mut new_index = vec![0; self.blocks.len()];
        order.iter().rev().enumerate().for_each(|(new, &old)| new_index[old] = new);
        let mut old: Vec<_> = self.blocks.drain(..).map(Some).collect();
        self.blocks.extend(order.iter().rev().filter_map(|&index| old[index].take()));
        for edge in self.blocks.iter_mut().flat_map(|block| block.exit.edges_mut()) {
            edge.to = new_index[edge.to];
        }
    }

    /// Leads edges past the blocks that only jump on, unless that would repeat an expression.
    pub(super) fn skip_bare_jumps(&mut self) -> bool {
        let (sources, mut changed) = (self.sources(), false);
        for (index, sources) in sources.iter().enumerate() {
            let Exit::Jump(onward) = self.blocks[index].exit.clone() else { continue };
            let can_repeat = sources.len() == 1 || onward.args.iter().all(Expr::is_atom);
            if self.blocks[index].is_bare() && onward.to != index && can_repeat {
                for &source in sources {
                    for edge in self.blocks[source].exit.edges_mut().iter_mut().filter(|edge| edge.to == index) {
                        (*edge, changed) = (onward.clone(), true);
                    }
                }
            }
        }
        self.sort();
        changed
    }
}
