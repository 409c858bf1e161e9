//! From values that are assigned once to variables that change. A parameter shares a variable with its arguments
//! wherever they are not needed at the same time, so that few copies remain.

use std::collections::BTreeSet;

use super::graph::{Block, Edge, Exit, Graph, Let, PerVar};
use super::statement::Statement;
use crate::{Expr, Var};

type Vars = BTreeSet<Var>;

/// The same graph with no parameters. Without `tuples`, no statement assigns two variables.
pub(super) fn assign(mut graph: Graph<Let>, tuples: bool) -> Graph<Statement> {
    delay_updates(&mut graph);
    let mut sharing = Sharing::new(&graph);
    // Copies inside loops matter most, and the edges that close loops come last.
    for (_, edge) in graph.edges().rev() {
        for (&param, arg) in graph.blocks[edge.to].params.iter().zip(&edge.args) {
            if let Expr::Var(arg) = *arg {
                sharing.share(param, arg);
            }
        }
    }
    let mut result = Graph { blocks: Vec::new(), vars: graph.vars, simplifier: graph.simplifier };
    for block in &graph.blocks {
        let steps = block.steps.iter().flat_map(|(var, value)| sharing.store(vec![(*var, value)], tuples, &mut result));
        let (steps, mut exit) = (steps.collect(), block.exit.clone());
        exit.parts_mut().0.iter_mut().for_each(|expr| *expr = sharing.renamed(expr));
        result.add(Block::new(steps, exit));
    }
    for index in 0..graph.blocks.len() {
        for (way, edge) in graph.blocks[index].exit.edges().iter().enumerate() {
            let copies = graph.blocks[edge.to].params.iter().copied().zip(&edge.args).collect();
            let copies = sharing.store(copies, tuples, &mut result);
            result.blocks[index].exit.edges_mut()[way] =
                Edge::to(result.add(Block::new(copies, Exit::Jump(Edge::to(edge.to)))));
        }
    }
    while result.skip_bare_jumps() {}
    result
}

/// Moves the computing of a parameter's next value past the uses of its old one, so that the two can share.
fn delay_updates(graph: &mut Graph<Let>) {
    for index in 0..graph.blocks.len() {
        let params =
            |edge: &Edge| graph.blocks[edge.to].params.iter().copied().zip(edge.args.clone()).collect::<Vec<_>>();
        let updates: Vec<Let> = graph.blocks[index].exit.edges().iter().flat_map(params).collect();
        let steps = &mut graph.blocks[index].steps;
        for (old, new) in updates {
            let Some(position) = steps.iter().position(|(var, _)| new == Expr::Var(*var)) else { continue };
            let (new, later) = (steps[position].0, &mut steps[position..]);
            let first_use = later.iter().position(|(_, value)| value.reads(new)).unwrap_or(later.len());
            if let Some(last_old_use) = later[..first_use].iter().rposition(|(_, value)| value.reads(old)) {
                later[..=last_old_use].rotate_left(1);
            }
        }
    }
}

struct Sharing {
    /// The variable that each shares, or itself. It is the lowest of its group, so inputs keep their numbers.
    leader: PerVar<Var>,
    /// For each leader, the values that are needed at the same time as one of its group.
    rivals: PerVar<Vars>,
    read: Vars,
}

impl Sharing {
    fn new(graph: &Graph<Let>) -> Sharing {
        let mut sharing =
            Sharing { leader: PerVar((0..graph.vars).collect()), rivals: PerVar::new(graph), read: Vars::new() };
        let mut live_in = vec![Vars::new(); graph.blocks.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, block) in graph.blocks.iter().enumerate().rev() {
                let onward = block.exit.edges().iter().flat_map(|edge| live_in[edge.to].iter().copied());
                let mut live: Vars = onward.chain(block.exit.exprs().flat_map(Expr::variables)).collect();
                sharing.read.extend(&live);
                for (var, value) in block.steps.iter().rev() {
                    sharing.define(*var, &mut live);
                    live.extend(value.variables());
                    sharing.read.extend(value.variables());
                }
                live.extend(&block.params);
                block.params.iter().for_each(|&param| sharing.define(param, &mut live));
                changed |= live != live_in[index];
                live_in[index] = live;
            }
        }
        sharing
    }

    /// Steps back over the assignment of `var`, after which `live` are needed.
    fn define(&mut self, var: Var, live: &mut Vars) {
        live.remove(&var);
        for &other in live.iter() {
            self.rivals[var].insert(other);
            self.rivals[other].insert(var);
        }
    }

    fn leader(&self, mut var: Var) -> Var {
        while self.leader[var] != var {
            var = self.leader[var];
        }
        var
    }

    fn share(&mut self, a: Var, b: Var) {
        let (a, b) = (self.leader(a), self.leader(b));
        let (low, high) = (a.min(b), a.max(b));
        if low != high && self.rivals[high].iter().all(|&rival| self.leader(rival) != low) {
            self.leader[high] = low;
            let rivals = std::mem::take(&mut self.rivals[high]);
            self.rivals[low].extend(rivals);
        }
    }

    fn renamed(&self, expr: &Expr) -> Expr {
        expr.substitute(&|var| Expr::Var(self.leader(var)))
    }

    /// Statements that store all these values as if at once.
    fn store(&self, pairs: Vec<(Var, &Expr)>, tuples: bool, graph: &mut Graph<Statement>) -> Vec<Statement> {
        let (read, unread): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|(var, _)| self.read.contains(var));
        let faulting = unread.into_iter().filter(|(_, value)| value.can_fault());
        let mut statements: Vec<_> = faulting.map(|(_, value)| Statement::Check(self.renamed(value))).collect();
        let mut open: Vec<Let> = read.into_iter().map(|(var, value)| (self.leader(var), self.renamed(value))).collect();
        open.retain(|(var, value)| *value != Expr::Var(*var));
        while !open.is_empty() {
            let is_free = |(var, _): &Let| open.iter().all(|(other, value)| other == var || !value.reads(*var));
            if let Some(free) = open.iter().position(is_free) {
                let (var, value) = open.remove(free);
                statements.push(Statement::assign(var, value.starting_with(var)));
            } else if tuples {
                statements.push(Statement::Assign(std::mem::take(&mut open)));
            } else {
                // The rest form cycles. Setting a value aside ends its reads of the others.
                let is_blocking =
                    |(var, value): &&mut Let| value.variables().any(|read| read != *var && self.read.contains(&read));
                let Some((_, value)) = open.iter_mut().filter(is_blocking).max_by_key(|(_, value)| value.nodes())
                else {
                    break;
                };
                let aside = graph.new_var();
                statements.push(Statement::assign(aside, std::mem::replace(value, Expr::Var(aside))));
            }
        }
        statements
    }
}
