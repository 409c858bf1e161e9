//! Makes a graph read well: fewer blocks, fewer variables and larger expressions. Each variable is still assigned once.

use std::collections::BTreeMap;

use super::graph::{Block, Edge, Exit, Graph, Let, PerVar};
use crate::simplify::Simplifier;
use crate::{Expr, Var};

/// The most operators and operands in an expression, which keeps it on one line.
const MAX_SIZE: usize = 17;
/// The most of them in results that are worth repeating, for an early `return`.
const MAX_REPEATED_SIZE: usize = 3;
/// With more variables than this no block is copied, so that their numbers cannot run out.
const MAX_VARS_FOR_COPIES: usize = 45_000;

pub(super) fn simplify(graph: &mut Graph<Let>) {
    // The order is a preference: a pass runs only when none before it has work. Divisions that can fault join larger
    // expressions late, since no rule may then drop the expression around them.
    let passes: [fn(&mut Graph<Let>) -> bool; 11] = [
        propagate,
        decide_branches,
        join_blocks,
        remove_dead_values,
        |graph| inline(graph, false),
        |graph| inline(graph, true),
        sink,
        Graph::skip_bare_jumps,
        make_selects,
        join_tests,
        copy_short_joins,
    ];
    while passes.iter().any(|pass| pass(graph)) {
        graph.sort();
    }
}

/// Keeps the parameters for which `keep[block][position]` holds, and the arguments for them.
fn retain_params(graph: &mut Graph<Let>, keep: &[Vec<bool>]) {
    fn retain<T>(list: &mut Vec<T>, keep: &[bool]) {
        let mut keep = keep.iter();
        list.retain(|_| keep.next() == Some(&true));
    }
    for (block, own) in graph.blocks.iter_mut().zip(keep) {
        retain(&mut block.params, own);
        block.exit.edges_mut().iter_mut().for_each(|edge| retain(&mut edge.args, &keep[edge.to]));
    }
}

/// For each block, the arguments of each edge to it.
fn incoming(graph: &Graph<Let>) -> Vec<Vec<Vec<Expr>>> {
    let mut incoming = vec![Vec::new(); graph.blocks.len()];
    graph.edges().for_each(|(_, edge)| incoming[edge.to].push(edge.args.clone()));
    incoming
}

/// Removes the parameters that have only one value, and the variables that only copy another or a constant.
fn propagate(graph: &mut Graph<Let>) -> bool {
    let (incoming, mut keep) = (incoming(graph), Vec::new());
    for (block, incoming) in graph.blocks.iter_mut().zip(incoming) {
        let only_value = |(position, &param): (usize, &Var)| {
            let mut values = incoming.iter().map(|args| &args[position]).filter(|value| **value != Expr::Var(param));
            let first = values.next().filter(|first| incoming.len() == 1 || first.is_atom())?;
            values.all(|other| other == first).then(|| (param, first.clone()))
        };
        let lets: Vec<_> = block.params.iter().enumerate().map(only_value).collect();
        keep.push(lets.iter().map(Option::is_none).collect::<Vec<_>>());
        block.steps.splice(0..0, lets.into_iter().flatten());
    }
    retain_params(graph, &keep);
    let simplifier = graph.simplifier;
    let mut copies: BTreeMap<Var, Expr> = BTreeMap::new();
    for block in &mut graph.blocks {
        block.steps.retain_mut(|(var, value)| {
            *value = simplifier.substitute(value, &|var| copies.get(&var).cloned());
            copies.extend(value.is_atom().then(|| (*var, value.clone())));
            !value.is_atom()
        });
        block
            .exit
            .exprs_mut()
            .for_each(|value| *value = simplifier.substitute(value, &|var| copies.get(&var).cloned()));
    }
    !copies.is_empty() || keep.iter().flatten().any(|kept| !kept)
}

/// Removes the branches whose test is constant, or makes no difference.
fn decide_branches(graph: &mut Graph<Let>) -> bool {
    let mut changed = false;
    for index in 0..graph.blocks.len() {
        let Exit::Branch(test, [yes, no]) = graph.blocks[index].exit.clone() else { continue };
        if matches!(test, Expr::Const(_)) || yes == no {
            let exit = Exit::Jump(if test == Expr::Const(0) { no } else { yes });
            let for_its_fault = (graph.new_var(), test);
            graph.blocks[index].steps.push(for_its_fault);
            (graph.blocks[index].exit, changed) = (exit, true);
        }
    }
    changed
}

/// Appends a block to the only one that leads to it.
fn join_blocks(graph: &mut Graph<Let>) -> bool {
    let (sources, mut changed) = (graph.sources(), false);
    for index in 0..graph.blocks.len() {
        while let Exit::Jump(Edge { to, .. }) = graph.blocks[index].exit
            && sources[to].len() == 1
        {
            let next = std::mem::replace(&mut graph.blocks[to], Block::new(Vec::new(), Exit::Return(Vec::new())));
            graph.blocks[index].steps.extend(next.steps);
            (graph.blocks[index].exit, changed) = (next.exit, true);
        }
    }
    changed
}

/// Removes the values on which no result, test or fault depends.
fn remove_dead_values(graph: &mut Graph<Let>) -> bool {
    let mut values: PerVar<Vec<&Expr>> = PerVar::new(graph);
    for (var, value) in graph.blocks.iter().flat_map(|block| &block.steps) {
        values[*var].push(value);
    }
    for (_, edge) in graph.edges() {
        graph.blocks[edge.to].params.iter().zip(&edge.args).for_each(|(&param, arg)| values[param].push(arg));
    }
    let can_fault = PerVar(values.0.iter().map(|values| values.iter().any(|value| value.can_fault())).collect());
    let faulting = (0..graph.vars).filter(|&var| can_fault[var]).flat_map(|var| values[var].iter().copied());
    let roots = graph.blocks.iter().flat_map(|block| block.exit.own_exprs()).chain(faulting);
    let mut live: PerVar<bool> = PerVar::new(graph);
    let mut open: Vec<Var> = roots.flat_map(Expr::variables).collect();
    while let Some(var) = open.pop() {
        if !std::mem::replace(&mut live[var], true) {
            open.extend(values[var].iter().flat_map(|value| value.variables()));
        }
    }
    let keep = |(index, block): (usize, &Block<Let>)| {
        block.params.iter().map(|&param| index == 0 || live[param] || can_fault[param]).collect()
    };
    let keep: Vec<Vec<bool>> = graph.blocks.iter().enumerate().map(keep).collect();
    let mut changed = keep.iter().flatten().any(|kept| !kept);
    retain_params(graph, &keep);
    for block in &mut graph.blocks {
        // A quotient and a remainder fault together, so one of them is enough.
        let divisions: Vec<Let> = block.steps.iter().filter(|(_, value)| value.is_risky_division()).cloned().collect();
        let has_twin = |var: Var, value: &Expr| {
            let is_twin = |(other, twin): &Let| twin.operands() == value.operands() && (live[*other] || *other < var);
            value.is_risky_division() && divisions.iter().any(is_twin)
        };
        let count = block.steps.len();
        block.steps.retain(|(var, value)| live[*var] || (can_fault[*var] && !has_twin(*var, value)));
        changed |= block.steps.len() < count;
    }
    changed
}

/// How often each variable is read.
fn uses(graph: &Graph<Let>) -> PerVar<usize> {
    let mut uses = PerVar::new(graph);
    graph.blocks.iter().flat_map(Block::reads).for_each(|var| uses[var] += 1);
    uses
}

/// Puts a value that is used once, in its own block, in the place of that use.
fn inline(graph: &mut Graph<Let>, with_faults: bool) -> bool {
    let (uses, mut changed) = (uses(graph), false);
    for block in &mut graph.blocks {
        let mut position = 0;
        while let Some((var, value)) = block.steps.get(position).cloned() {
            let allowed = uses[var] == 1 && (with_faults || !value.can_fault());
            if allowed && inline_after(graph.simplifier, block, position, var, &value) {
                block.steps.remove(position);
                changed = true;
            } else {
                position += 1;
            }
        }
    }
    changed
}

fn inline_after(simplifier: Simplifier, block: &mut Block<Let>, position: usize, var: Var, value: &Expr) -> bool {
    let (own, edges) = block.exit.parts_mut();
    // The arguments of a branch's edges are not always computed.
    let args = if let [only] = edges { &mut only.args[..] } else { &mut [] };
    let mut later = block.steps[position + 1..].iter_mut().map(|(_, value)| value).chain(own).chain(args);
    let Some(user) = later.find(|user| user.reads(var)) else { return false };
    let joined = simplifier.substitute(user, &|other| (other == var).then(|| value.clone()));
    let keeps_fault = !value.can_fault() || user.always_reads(var);
    let reads_well = user.is_atom() || (joined.nodes() <= MAX_SIZE && !value.has_choice());
    if keeps_fault && reads_well {
        *user = joined;
    }
    keeps_fault && reads_well
}

/// Moves a value that only one way out of a branch needs into that way, so that a loop can start with its test.
fn sink(graph: &mut Graph<Let>) -> bool {
    let (sources, uses, mut changed) = (graph.sources(), uses(graph), false);
    // New blocks have numbers past `sources`, and each has one source.
    let has_one_source = |block: usize| sources.get(block).is_none_or(|sources| sources.len() == 1);
    for index in 0..sources.len() {
        let Exit::Branch(_, edges) = graph.blocks[index].exit.clone() else { continue };
        if graph.blocks[index].steps.is_empty() {
            continue;
        }
        for (way, edge) in edges.into_iter().enumerate() {
            let mut reads: Vec<Var> = edge.args.iter().flat_map(Expr::variables).collect();
            let mut open = vec![edge.to];
            while let Some(next) = open.pop() {
                if has_one_source(next) {
                    reads.extend(graph.blocks[next].reads());
                    open.extend(graph.blocks[next].exit.edges().iter().map(|edge| edge.to));
                }
            }
            let (steps, mut moved) = (&mut graph.blocks[index].steps, Vec::new());
            for position in (0..steps.len()).rev() {
                let (var, value) = &steps[position];
                if !value.can_fault() && reads.iter().filter(|read| *read == var).count() == uses[*var] {
                    reads.extend(value.variables());
                    moved.insert(0, steps.remove(position));
                }
            }
            if !moved.is_empty() {
                graph.blocks[index].exit.edges_mut()[way] = Edge::to(graph.add(Block::new(moved, Exit::Jump(edge))));
                changed = true;
            }
        }
    }
    changed
}

/// Turns a branch that only chooses values into `min`, `max`, `abs` or a conditional expression.
fn make_selects(graph: &mut Graph<Let>) -> bool {
    let mut changed = false;
    for index in 0..graph.blocks.len() {
        let Exit::Branch(test, [yes, no]) = &graph.blocks[index].exit else { continue };
        if yes.to != no.to {
            continue;
        }
        let pairs = || yes.args.iter().zip(&no.args);
        let choose = |(a, b): (&Expr, &Expr)| {
            if a == b { a.clone() } else { graph.simplifier.select(test.clone(), a.clone(), b.clone()) }
        };
        let args: Vec<Expr> = pairs().map(choose).collect();
        let differing: Vec<_> = pairs().zip(&args).filter(|((a, b), _)| a != b).collect();
        // `if c: x += 1` reads better than `x = x + 1 if c else x`.
        let updates = |old: &Expr, new: &Expr| matches!(old, Expr::Var(var) if new.reads(*var));
        let reads_well = |((a, b), chosen): &((&Expr, &Expr), &Expr)| {
            let is_lone_choice =
                differing.len() == 1 && !a.has_choice() && !b.has_choice() && !updates(a, b) && !updates(b, a);
            chosen.nodes() <= MAX_SIZE && (is_lone_choice || !chosen.has_choice())
        };
        if differing.iter().all(reads_well) {
            (graph.blocks[index].exit, changed) = (Exit::Jump(Edge { to: yes.to, args }), true);
        }
    }
    changed
}

/// Joins two tests in a row with `and`, where either failing leads the same way.
fn join_tests(graph: &mut Graph<Let>) -> bool {
    /// The test that leads along each edge, that edge, and the other.
    fn ways(block: &Block<Let>) -> Vec<(Expr, &Edge, &Edge)> {
        let Exit::Branch(test, [yes, no]) = &block.exit else { return Vec::new() };
        vec![(test.clone(), yes, no), (test.negated(), no, yes)]
    }
    let sources = graph.sources();
    let joined = |block: &Block<Let>| {
        ways(block).into_iter().find_map(|(first, inward, outward)| {
            let inner =
                Some(&graph.blocks[inward.to]).filter(|inner| inner.is_bare() && sources[inward.to].len() == 1)?;
            let (second, onward, _) = ways(inner).into_iter().find(|(.., other)| *other == outward)?;
            let test =
                Some(graph.simplifier.select(first, second, Expr::Const(0))).filter(|test| test.nodes() <= MAX_SIZE)?;
            Some(Exit::Branch(test, [onward.clone(), outward.clone()]))
        })
    };
    let found = graph.blocks.iter().enumerate().find_map(|(index, block)| Some((index, joined(block)?)));
    found.map(|(index, exit)| graph.blocks[index].exit = exit).is_some()
}

/// Gives each way its own copy of a block that only passes values on, or is a short `return`.
fn copy_short_joins(graph: &mut Graph<Let>) -> bool {
    let (sources, uses) = (graph.sources(), uses(graph));
    let is_short_join = |&index: &usize| {
        let Block { params, steps, exit } = &graph.blocks[index];
        let is_short = match exit {
            Exit::Return(results) => results.iter().all(|result| result.nodes() <= MAX_REPEATED_SIZE),
            Exit::Jump(edge) => edge.to != index && edge.args.iter().all(Expr::is_atom),
            Exit::Branch(..) => false,
        };
        let is_local =
            |&param: &Var| exit.exprs().flat_map(Expr::variables).filter(|&var| var == param).count() == uses[param];
        let has_room = usize::from(graph.vars) + sources[index].len() * params.len() <= MAX_VARS_FOR_COPIES;
        has_room && sources[index].len() > 1 && steps.is_empty() && is_short && params.iter().all(is_local)
    };
    let Some(index) = (0..sources.len()).find(is_short_join) else { return false };
    for &source in &sources[index] {
        let Block { params, mut exit, .. } = graph.blocks[index].clone();
        let fresh: Vec<Var> = graph.new_vars(params.len());
        let renamed = |var| params.iter().position(|&param| param == var).map(|position| Expr::Var(fresh[position]));
        exit.exprs_mut().for_each(|expr| *expr = graph.simplifier.substitute(expr, &renamed));
        let copy = graph.add(Block { params: fresh, steps: Vec::new(), exit });
        if let Some(edge) = graph.blocks[source].exit.edges_mut().iter_mut().find(|edge| edge.to == index) {
            edge.to = copy;
        }
    }
    true
}
