//! Control flow without a stack: labels with parameters, each leading through a tree of branches to other labels.

use rustc_hash::FxHashMap;

use super::values::{Node, Value, Values};

/// All values in a tree are made from the parameters of its label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Tree {
    /// To a label, with a value for each of its parameters.
    Jump(usize, Vec<Value>),
    /// To the first tree if the value is not zero, else to the second.
    Branch(Value, Box<[Tree; 2]>),
    Return(Vec<Value>),
}

#[derive(Clone, Debug)]
pub(super) struct Label {
    pub params: usize,
    pub tree: Tree,
    /// Whether it cuts a long stretch of straight code, and so stays though only one way leads to it.
    pub is_cut: bool,
}

impl Label {
    /// One whose tree is still to be written.
    pub fn new(params: usize) -> Label {
        Label { params, tree: Tree::Return(Vec::new()), is_cut: false }
    }
}

/// The first label is the entry: its parameters are the inputs, and nothing jumps to it. One leaf returns.
#[derive(Clone, Default)]
pub(super) struct Graph {
    pub values: Values,
    pub labels: Vec<Label>,
}

impl Tree {
    /// Shows `visit` the tree and each tree within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Tree)) {
        visit(self);
        if let Tree::Branch(_, arms) = self {
            arms.iter().for_each(|arm| arm.walk(visit));
        }
    }

    /// The values that this tree itself needs, without those of its arms.
    pub fn goals(&self) -> &[Value] {
        match self {
            Tree::Jump(_, values) | Tree::Return(values) => values,
            Tree::Branch(condition, _) => std::slice::from_ref(condition),
        }
    }

    /// See [`Values::substitute`]. Branches that are thereby decided disappear.
    pub fn substitute(&self, values: &mut Values, replaced: &mut FxHashMap<Value, Value>) -> Tree {
        let goals: Vec<Value> = self.goals().iter().map(|&goal| values.substitute(goal, replaced)).collect();
        match self {
            Tree::Jump(label, _) => Tree::Jump(*label, goals),
            Tree::Return(_) => Tree::Return(goals),
            Tree::Branch(_, arms) => {
                let [then, otherwise] = arms.each_ref().map(|arm| arm.substitute(values, replaced));
                match values.as_constant(goals[0]) {
                    Some(0) => otherwise,
                    None if then != otherwise => Tree::Branch(goals[0], Box::new([then, otherwise])),
                    _ => then,
                }
            }
        }
    }

    /// The tree of a label, for these values of its parameters.
    fn applied(&self, args: &[Value], values: &mut Values) -> Tree {
        let mut replaced = args.iter().enumerate().map(|(index, &arg)| (values.param(index), arg)).collect();
        self.substitute(values, &mut replaced)
    }

    fn replace_jumps(&mut self, replace: &mut impl FnMut(usize, Vec<Value>) -> Tree) {
        match self {
            Tree::Jump(label, args) => *self = replace(*label, std::mem::take(args)),
            Tree::Branch(_, arms) => arms.iter_mut().for_each(|arm| arm.replace_jumps(replace)),
            Tree::Return(_) => {}
        }
    }
}

impl Graph {
    /// Leaves only the labels where ways join, and only the parameters that are needed and not known.
    pub fn simplify(&mut self) {
        loop {
            self.order_labels();
            self.drop_dead_params();
            if !(self.inline_labels() || self.replace_known_params()) {
                break;
            }
        }
    }

    fn replace_jumps(&mut self, mut replace: impl FnMut(&mut Values, usize, Vec<Value>) -> Tree) {
        for label in &mut self.labels {
            label.tree.replace_jumps(&mut |target, args| replace(&mut self.values, target, args));
        }
    }

    /// Each jump: the label that it leaves, its target, and its values.
    fn jumps(&self) -> Vec<(usize, usize, &[Value])> {
        let mut jumps = Vec::new();
        for (source, label) in self.labels.iter().enumerate() {
            label.tree.walk(&mut |tree| {
                if let Tree::Jump(target, args) = tree {
                    jumps.push((source, *target, &args[..]));
                }
            });
        }
        jumps
    }

    /// Drops the labels that cannot be reached, and puts each of the rest after one that jumps to it.
    fn order_labels(&mut self) {
        let (mut order, mut open) = (Vec::new(), std::collections::BTreeSet::from([0]));
        let mut position = vec![None; self.labels.len()];
        while let Some(label) = open.pop_first() {
            position[label] = Some(order.len());
            order.push(self.labels[label].clone());
            self.labels[label].tree.walk(&mut |tree| match tree {
                Tree::Jump(target, _) if position[*target].is_none() => _ = open.insert(*target),
                _ => {}
            });
        }
        self.labels = order;
        self.replace_jumps(|_, target, args| Tree::Jump(position[target].unwrap_or_default(), args));
    }

    /// For each label and parameter, whether a branch or an output can depend on it.
    fn live_params(&self) -> Vec<Vec<bool>> {
        let mut live: Vec<Vec<bool>> = self.labels.iter().map(|label| vec![false; label.params]).collect();
        live[0].fill(true);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, label) in self.labels.iter().enumerate().rev() {
                let mut roots = Vec::new();
                label.tree.walk(&mut |tree| match tree {
                    Tree::Jump(target, args) => roots.extend(kept(args, &live[*target])),
                    _ => roots.extend(tree.goals()),
                });
                for value in self.values.closure(roots) {
                    if let Node::Param(param) = self.values.node(value) {
                        changed |= !std::mem::replace(&mut live[index][param], true);
                    }
                }
            }
        }
        live
    }

    fn drop_dead_params(&mut self) {
        let live = self.live_params();
        self.replace_jumps(|_, target, args| Tree::Jump(target, kept(&args, &live[target]).collect()));
        for (label, live) in self.labels.iter_mut().zip(live) {
            label.params = 0;
            let mut renamed = Vec::new();
            for live in live {
                renamed.push(self.values.param(label.params));
                label.params += usize::from(live);
            }
            label.tree = label.tree.applied(&renamed, &mut self.values);
        }
    }

    /// Writes out each label that has one way in, or that only passes its parameters on. Whether there was one.
    fn inline_labels(&mut self) -> bool {
        let mut ways_in = vec![0; self.labels.len()];
        self.jumps().iter().for_each(|&(_, target, _)| ways_in[target] += 1);
        let mut changed = false;
        for (index, ways_in) in ways_in.into_iter().enumerate().skip(1) {
            let is_param = |arg: &Value| matches!(self.values.node(*arg), Node::Param(_));
            let inline = match &self.labels[index].tree {
                Tree::Jump(target, _) if *target == index => false,
                // The counts are stale once such a label is written out, so it ends the pass.
                Tree::Jump(_, args) if ways_in > 1 => args.iter().all(is_param),
                _ => ways_in == 1 && !self.labels[index].is_cut,
            };
            if inline {
                let body = std::mem::replace(&mut self.labels[index].tree, Tree::Return(Vec::new()));
                self.replace_jumps(|values, target, args| match target == index {
                    true => body.applied(&args, values),
                    false => Tree::Jump(target, args),
                });
                changed = true;
                if ways_in > 1 {
                    break;
                }
            }
        }
        changed
    }

    /// Replaces the parameters that always hold one constant, or the same as an earlier parameter.
    fn replace_known_params(&mut self) -> bool {
        let facts = self.facts();
        let mut changed = false;
        for (label, facts) in self.labels.iter_mut().zip(facts) {
            let known: Vec<Value> = facts.into_iter().map(|fact| self.values.intern(fact)).collect();
            let tree = label.tree.applied(&known, &mut self.values);
            changed |= tree != label.tree;
            label.tree = tree;
        }
        changed
    }

    /// For each label and parameter: its constant, or the first parameter that always equals it. The facts start
    /// as those of the first way in, and are weakened until every jump keeps them.
    fn facts(&self) -> Vec<Vec<Node>> {
        let mut facts: Vec<Option<Vec<Node>>> = vec![None; self.labels.len()];
        facts[0] = Some((0..self.labels[0].params).map(Node::Param).collect());
        let (jumps, mut changed) = (self.jumps(), true);
        while std::mem::take(&mut changed) {
            for &(source, target, args) in &jumps {
                let Some(known) = &facts[source] else { continue };
                let resolve = |&arg: &Value| match self.values.node(arg) {
                    Node::Param(param) => known[param],
                    node => node,
                };
                let new: Vec<Node> = args.iter().map(resolve).collect();
                let old = facts[target].as_ref().unwrap_or(&new);
                let weakened = |param: usize| match new[param] {
                    Node::Const(_) if new[param] == old[param] => new[param],
                    _ => {
                        let same = (0..param).find(|&other| (old[other], new[other]) == (old[param], new[param]));
                        Node::Param(same.unwrap_or(param))
                    }
                };
                let weakened = Some((0..args.len()).map(weakened).collect());
                changed |= weakened != facts[target];
                facts[target] = weakened;
            }
        }
        facts.into_iter().map(Option::unwrap_or_default).collect()
    }
}

fn kept<'a>(args: &'a [Value], live: &'a [bool]) -> impl Iterator<Item = Value> + 'a {
    args.iter().zip(live).filter(|(_, live)| **live).map(|(&arg, _)| arg)
}
