//! A graph made ready for scheduling: its ways in one list, with each label's values numbered.

use forthwith_language::{MAX_DEPTH, Word};

use super::cells::{Id, PICKS};
use super::graph::{Graph, Tree};
use super::recipes::{Collector, Recipes};
use super::values::{Node, Value, Values};
use forthwith_language::Vocabulary;

/// The most ways. The time for choosing a layout grows with their cube.
const MAX_WAYS: usize = 250;

/// How a way ends.
#[derive(Clone, Debug)]
pub(super) enum End {
    Jump(usize, Vec<Id>),
    Return(Vec<Id>),
    /// A branch to two other ways. Each of `tests[side]` is not zero when `arms[side]` is the one to take.
    Fork {
        tests: [Vec<Id>; 2],
        arms: [usize; 2],
    },
}

/// A stretch of straight code: from a label or an `IF` to the next jump, `IF` or the end.
#[derive(Clone, Debug)]
pub(super) struct Way {
    pub label: usize,
    pub end: End,
    /// The divisions that the flow is sure to do when it comes this way, so that doing them early adds no fault.
    pub sure: Vec<(Value, Value)>,
}

#[derive(Clone, Debug)]
pub(super) struct Start {
    pub params: usize,
    pub way: usize,
    pub recipes: Recipes,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outline {
    /// One for each label.
    pub starts: Vec<Start>,
    /// Label by label; a fork comes before its arms, and each arm's ways stand together.
    pub ways: Vec<Way>,
}

impl Outline {
    /// `None` when the graph is too large. See [`Collector::new`] for `regroup`.
    pub fn new(graph: &Graph, vocabulary: &Vocabulary, regroup: bool) -> Option<Outline> {
        let (mut outline, mut values) = (Outline::default(), graph.values.clone());
        for label in &graph.labels {
            (label.params <= MAX_DEPTH).then_some(())?;
            let mut collector = Collector::new(&mut values, label.params, vocabulary, regroup)?;
            let way = outline.add(&label.tree, &[], &mut collector)?;
            outline.starts.push(Start { params: label.params, way, recipes: collector.recipes });
        }
        Some(outline)
    }

    /// Whether some label has more parameters than the static words reach.
    pub fn is_deep(&self) -> bool {
        self.starts.iter().any(|start| start.params > PICKS.len())
    }

    pub fn recipes(&self, way: usize) -> &Recipes {
        &self.starts[self.ways[way].label].recipes
    }

    fn add(&mut self, tree: &Tree, sure: &[(Value, Value)], collector: &mut Collector) -> Option<usize> {
        let (label, index) = (self.starts.len(), Some(self.ways.len()).filter(|&index| index < MAX_WAYS)?);
        let sure = [sure, &sure_divisions(tree, collector)].concat();
        self.ways.push(Way { label, end: End::Return(Vec::new()), sure: sure.clone() });
        let ids = |values: &[Value], collector: &mut Collector| -> Option<Vec<Id>> {
            values.iter().map(|&value| collector.id(value)).collect()
        };
        self.ways[index].end = match tree {
            Tree::Jump(target, args) => End::Jump(*target, ids(args, collector)?),
            Tree::Return(outputs) => End::Return(ids(outputs, collector)?),
            Tree::Branch(condition, arms) => {
                // The scheduler takes the ways in order, and an arm that closes a loop constrains it most.
                let first = usize::from(closes_loop(&arms[1], label) && !closes_loop(&arms[0], label));
                let tests = tests(*condition, arms, collector.values);
                let tests = [ids(&tests[first], collector)?, ids(&tests[1 - first], collector)?];
                let arms = [self.add(&arms[first], &sure, collector)?, self.add(&arms[1 - first], &sure, collector)?];
                End::Fork { tests, arms }
            }
        };
        Some(index)
    }
}

fn closes_loop(tree: &Tree, label: usize) -> bool {
    let mut closes = false;
    tree.walk(&mut |tree| closes |= matches!(tree, Tree::Jump(target, _) if *target <= label));
    closes
}

fn sure_divisions(tree: &Tree, collector: &Collector) -> Vec<(Value, Value)> {
    let own = collector.values.closure(tree.goals().iter().copied());
    let mut sure: Vec<_> = own.into_iter().filter_map(|value| collector.risk(value)).collect();
    if let Tree::Branch(_, arms) = tree {
        let [then, otherwise] = arms.each_ref().map(|arm| sure_divisions(arm, collector));
        sure.extend(then.into_iter().filter(|division| otherwise.contains(division)));
    }
    sure
}

/// The tests for each arm. Where both arms do the same for `a = b`, `a < b` and `b < a` are opposites.
fn tests(condition: Value, arms: &[Tree; 2], values: &mut Values) -> [Vec<Value>; 2] {
    let mut tests = [true, false].map(|sense| values.tests(condition, sense));
    if let Node::Binary(Word::Lt, a, b) = values.node(condition) {
        let equal = if values.as_constant(a).is_some() { (b, a) } else { (a, b) };
        let mut replaced = [equal].into_iter().collect();
        if arms[0].substitute(values, &mut replaced) == arms[1].substitute(values, &mut replaced) {
            tests[1].push(values.binary(Word::Lt, b, a));
        }
    }
    tests
}
