//! From a graph to `if` and `while`.
//!
//! A jump becomes, by preference: nothing, `break` or `continue`; a copy of the little code that it leads to; or a
//! flag that skips what lies between. A loop's second entry gets a copy of its way to the first. Only where that
//! is long, or the program huge, is there a dispatch loop.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Block, Edge, Exit, Graph};
use super::loops::{Placement, SecondEntry};
use super::statement::{Function, Statement};
use crate::{Expr, Operator, Var};
use forthwith_language::Signature;

/// Bounds the depth of recursion.
const MAX_BRANCHES: usize = 100;
/// Python refuses more than 20 nested loops and 100 levels in all.
const MAX_NESTING: usize = 18;
/// The most statements and tests that are copied to spare a dispatch loop, and then to spare flags.
const MAX_COPIED_FOR_ENTRIES: usize = 10;
const MAX_COPIED_FOR_FLAGS: usize = 8;

pub(super) fn structure(graph: Graph<Statement>, signature: Signature) -> Function {
    let branches = graph.blocks.iter().filter(|block| matches!(block.exit, Exit::Branch(..))).count();
    let nested = (branches <= MAX_BRANCHES).then(|| nested(graph.clone(), signature)).flatten();
    nested.filter(|function| nesting(&function.body) <= MAX_NESTING).unwrap_or_else(|| dispatch(&graph, signature))
}

fn nested(mut graph: Graph<Statement>, signature: Signature) -> Option<Function> {
    let weight = |block: &Block<Statement>| block.steps.len() + usize::from(block.exit.edges().len() != 1);
    let (mut for_entries, mut for_flags) = (MAX_COPIED_FOR_ENTRIES, MAX_COPIED_FOR_FLAGS);
    loop {
        separate_ways(&mut graph);
        let placement = match Placement::of(&graph) {
            Ok(placement) => placement,
            Err(SecondEntry { source, block }) => {
                for_entries = for_entries.checked_sub(weight(&graph.blocks[block]).max(1))?;
                copy_for(&mut graph, block, &[source]);
                continue;
            }
        };
        let mut writer = Writer {
            graph: &graph,
            placement: &placement,
            depths: BTreeMap::new(),
            flags: BTreeMap::new(),
            broken: Vec::new(),
        };
        let body = writer.place(0, Context { falls_to: None, in_loop: None }).body;
        let sources = graph.sources();
        let cost = |block: usize| weight(&graph.blocks[block]).max(1) * (sources[block].len() - 1);
        let can_copy = |&block: &usize| {
            graph.blocks[block].exit.edges().len() < 2
                && !placement.is_head[block]
                && (1..=for_flags).contains(&cost(block))
        };
        let skipped = writer.flags.values().filter_map(|flag| flag.first_skipped);
        let targets =
            writer.flags.keys().filter_map(|label| if let Label::Start(block) = label { Some(*block) } else { None });
        let Some(block) = skipped.chain(targets).find(can_copy) else {
            return Some(Function {
                signature,
                body,
                flags: writer.flags.values().map(|flag| flag.var).collect(),
                width: graph.simplifier.0,
                state: None,
            });
        };
        for_flags -= cost(block);
        copy_for(&mut graph, block, &sources[block]);
    }
}

/// Gives each edge of a branch a block that no other edge leads to.
fn separate_ways(graph: &mut Graph<Statement>) {
    let sources = graph.sources();
    for index in 0..sources.len() {
        let Exit::Branch(_, edges) = graph.blocks[index].exit.clone() else { continue };
        for (way, edge) in edges.into_iter().enumerate().filter(|(_, edge)| sources[edge.to].len() > 1) {
            graph.blocks[index].exit.edges_mut()[way] = Edge::to(graph.add(Block::new(Vec::new(), Exit::Jump(edge))));
        }
    }
    graph.sort();
}

/// Gives each of these sources its own copy of a join. After [`separate_ways`], only plain jumps lead to one.
fn copy_for(graph: &mut Graph<Statement>, block: usize, sources: &[usize]) {
    for &source in sources {
        graph.blocks[source].exit = Exit::Jump(Edge::to(graph.add(graph.blocks[block].clone())));
    }
    while graph.skip_bare_jumps() {}
}

fn nesting(body: &[Statement]) -> usize {
    body.iter().flat_map(Statement::bodies).map(|inner| 1 + nesting(inner)).max().unwrap_or(0)
}

/// A block's own code, with `way` to write each edge.
fn block_code(block: &Block<Statement>, mut way: impl FnMut(usize) -> Vec<Statement>) -> Vec<Statement> {
    let exit = match &block.exit {
        Exit::Jump(edge) => way(edge.to),
        Exit::Branch(test, [yes, no]) => Statement::branch(test.clone(), way(yes.to), way(no.to)),
        Exit::Return(results) => vec![Statement::Return(results.clone())],
    };
    block.steps.iter().cloned().chain(exit).collect()
}

/// Where a jump goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    /// Forward, to a block that follows.
    Start(usize),
    /// Back to the head of a loop.
    Again(usize),
}

/// The place at which code is written.
#[derive(Clone, Copy)]
struct Context {
    /// Where running off the code's end leads.
    falls_to: Option<Label>,
    /// The head of the innermost loop, and where `break` leads.
    in_loop: Option<(usize, Option<Label>)>,
}

#[derive(Default)]
struct Code {
    body: Vec<Statement>,
    /// The labels whose flags may be set when the code runs off its end.
    pending: BTreeSet<Label>,
}

struct Flag {
    var: Var,
    /// A block that the jump passes over.
    first_skipped: Option<usize>,
}

struct Writer<'a> {
    graph: &'a Graph<Statement>,
    placement: &'a Placement,
    /// The number of loops around each label.
    depths: BTreeMap<Label, usize>,
    flags: BTreeMap<Label, Flag>,
    /// For each loop being written, the labels whose flags may be set when it ends.
    broken: Vec<BTreeSet<Label>>,
}

impl Writer<'_> {
    /// A block, and all that it dominates.
    fn place(&mut self, block: usize, context: Context) -> Code {
        let placement = self.placement;
        let inside = |writer: &mut Self, context| {
            writer.followed_by(&placement.followers[block], context, &|writer, context| writer.own_code(block, context))
        };
        if !placement.is_head[block] {
            return inside(self, context);
        }
        self.followed_by(&placement.after_loop[block], context, &|writer, context| {
            writer.broken.push(BTreeSet::new());
            let again = Label::Again(block);
            let in_loop = Context { falls_to: Some(again), in_loop: Some((block, context.falls_to)) };
            let body = writer.labelled(again, |writer| inside(writer, in_loop)).body;
            let code = Code { body: vec![Statement::repeat(body)], pending: writer.broken.pop().unwrap_or_default() };
            writer.resume(code, context, Code::default())
        })
    }

    fn followed_by(
        &mut self,
        followers: &[usize],
        context: Context,
        first: &dyn Fn(&mut Self, Context) -> Code,
    ) -> Code {
        let Some((&last, earlier)) = followers.split_last() else { return first(self, context) };
        let inner = Context { falls_to: Some(Label::Start(last)), ..context };
        let code = self.labelled(Label::Start(last), |writer| writer.followed_by(earlier, inner, first));
        for label in &code.pending {
            self.flags.entry(*label).and_modify(|flag| flag.first_skipped = flag.first_skipped.or(Some(last)));
        }
        let rest = self.place(last, context);
        self.resume(code, context, rest)
    }

    /// The code that may jump to a label, with the label's flag cleared first.
    fn labelled(&mut self, label: Label, write: impl FnOnce(&mut Self) -> Code) -> Code {
        self.depths.insert(label, self.broken.len());
        let mut code = write(self);
        code.body.splice(0..0, self.flags.get(&label).map(|flag| Statement::assign(flag.var, Expr::Const(0))));
        code
    }

    /// `first`, and then `rest` unless a jump is under way.
    fn resume(&mut self, mut first: Code, context: Context, mut rest: Code) -> Code {
        for label in first.pending {
            let onward = self.go_on(label, context);
            rest.pending.extend(onward.pending);
            rest.body = Statement::branch(Expr::Var(self.flags[&label].var).truth(), onward.body, rest.body);
        }
        first.body.extend(rest.body);
        Code { body: first.body, pending: rest.pending }
    }

    fn own_code(&mut self, block: usize, context: Context) -> Code {
        let mut pending = BTreeSet::new();
        let body = block_code(&self.graph.blocks[block], |to| {
            let code = match (to <= block, self.placement.follows[to]) {
                (true, _) => self.jump(Label::Again(to), context),
                (false, true) => self.jump(Label::Start(to), context),
                (false, false) => self.place(to, context),
            };
            pending.extend(code.pending);
            code.body
        });
        Code { body, pending }
    }

    fn jump(&mut self, label: Label, context: Context) -> Code {
        let mut code = self.go_on(label, context);
        if plain_jump(label, context).is_none() {
            let var = self.graph.vars + self.flags.len() as Var;
            let flag = self.flags.entry(label).or_insert(Flag { var, first_skipped: None });
            code.body.insert(0, Statement::assign(flag.var, Expr::Const(1)));
        }
        code
    }

    /// Goes to the label, or as near to it as one statement can.
    fn go_on(&mut self, label: Label, context: Context) -> Code {
        let is_outside_loop = self.depths[&label] < self.broken.len();
        match (plain_jump(label, context), self.broken.last_mut()) {
            (Some(body), _) => Code { body, pending: BTreeSet::new() },
            (None, Some(broken)) if is_outside_loop => {
                broken.insert(label);
                Code { body: vec![Statement::Break], pending: BTreeSet::new() }
            }
            (None, _) => Code { body: Vec::new(), pending: BTreeSet::from([label]) },
        }
    }
}

fn plain_jump(label: Label, context: Context) -> Option<Vec<Statement>> {
    match context.in_loop {
        _ if context.falls_to == Some(label) => Some(Vec::new()),
        Some((head, _)) if label == Label::Again(head) => Some(vec![Statement::Continue]),
        Some((_, exit)) if exit == Some(label) => Some(vec![Statement::Break]),
        _ => None,
    }
}

/// One loop in which a variable says which part runs next.
fn dispatch(graph: &Graph<Statement>, signature: Signature) -> Function {
    fn part(graph: &Graph<Statement>, starts: &[usize], block: usize) -> Vec<Statement> {
        block_code(&graph.blocks[block], |to| match starts.binary_search(&to) {
            Ok(index) => vec![Statement::assign(graph.vars, Expr::Const(index as i32 + 1))],
            Err(_) => part(graph, starts, to),
        })
    }
    // A part starts at each join, and wherever one would nest too deep.
    let (mut starts, mut depths) = (Vec::new(), Vec::<usize>::new());
    for (block, sources) in graph.sources().iter().enumerate() {
        depths.push(if let [only] = sources[..] { (depths[only] + 1) % MAX_NESTING } else { 0 });
        starts.extend((block > 0 && depths[block] == 0).then_some(block));
    }
    let parts = (1..).zip(&starts).map(|(number, &start)| {
        let is_next = Expr::Apply(Operator::Eq, vec![Expr::Var(graph.vars), Expr::Const(number)]);
        Statement::If(is_next, part(graph, &starts, start), Vec::new())
    });
    let mut body = part(graph, &starts, 0);
    body.extend((!starts.is_empty()).then(|| Statement::Loop(None, parts.collect())));
    Function { signature, body, flags: BTreeSet::new(), width: graph.simplifier.0, state: Some(graph.vars) }
}
