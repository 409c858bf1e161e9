//! From a flow to a graph, with a step for each operator. Genes and routines stay calls.

use std::collections::BTreeMap;

use super::graph::{Block, Edge, Exit, Graph, Let};
use crate::{Expr, Flow, Statement, Var, Width};

/// More values than this could not all be numbered while the graph is simplified.
const MAX_VALUES: Var = 20_000;

/// `None` for a flow that is malformed, or far too long.
pub(super) fn graph(flow: &Flow, width: Width) -> Option<Graph<Let>> {
    fn assigned(statement: &Statement) -> Vec<Var> {
        match statement {
            Statement::Assign(pairs) => pairs.iter().map(|&(var, _)| var).collect(),
            Statement::If(_, then, otherwise) => then.iter().chain(otherwise).flat_map(assigned).collect(),
            Statement::Loop(body) => body.iter().flat_map(assigned).collect(),
            Statement::Break => Vec::new(),
        }
    }
    let vars = flow.body.iter().flat_map(assigned).map(|var| (var, Expr::Const(0))).collect();
    let mut builder = Builder { graph: Graph::new(width), block: 0, vars, exits: Vec::new() };
    builder.new_block(flow.inputs)?;
    builder.vars.extend((0..).zip(Expr::vars(flow.inputs)));
    builder.statements(&flow.body)?;
    let outputs = builder.exprs(&flow.outputs)?;
    builder.graph.blocks[builder.block].exit = Exit::Return(outputs);
    builder.graph.sort();
    Some(builder.graph)
}

struct Builder {
    graph: Graph<Let>,
    /// The block that is being written.
    block: usize,
    /// The value of each of the flow's variables. Where ways join, a block has a parameter for each.
    vars: BTreeMap<Var, Expr>,
    /// The block after each loop that is open.
    exits: Vec<usize>,
}

impl Builder {
    fn new_block(&mut self, params: usize) -> Option<usize> {
        (usize::from(self.graph.vars) + params < MAX_VALUES.into()).then_some(())?;
        let params = self.graph.new_vars(params);
        Some(self.graph.add(Block { params, steps: Vec::new(), exit: Exit::Return(Vec::new()) }))
    }

    fn jump(&mut self, to: usize) {
        self.graph.blocks[self.block].exit = Exit::Jump(Edge { to, args: self.vars.values().cloned().collect() });
    }

    fn enter(&mut self, join: usize) {
        self.block = join;
        self.vars
            .values_mut()
            .zip(&self.graph.blocks[join].params)
            .for_each(|(value, &param)| *value = Expr::Var(param));
    }

    /// Ends the block with a branch, and gives its two ways.
    fn branch(&mut self, condition: &Expr) -> Option<[usize; 2]> {
        let test = self.expr(condition)?.truth();
        let ways = [self.new_block(0)?, self.new_block(0)?];
        self.graph.blocks[self.block].exit = Exit::Branch(test, ways.map(Edge::to));
        Some(ways)
    }

    fn statements(&mut self, statements: &[Statement]) -> Option<()> {
        for statement in statements {
            match statement {
                Statement::Assign(pairs) => {
                    let values = self.exprs(pairs.iter().map(|(_, expr)| expr))?;
                    self.vars.extend(pairs.iter().map(|&(var, _)| var).zip(values));
                }
                Statement::If(condition, then, otherwise) => {
                    let ways = self.branch(condition)?;
                    let join = self.new_block(self.vars.len())?;
                    let before = self.vars.clone();
                    for (way, arm) in ways.into_iter().zip([then, otherwise]) {
                        self.block = way;
                        self.vars.clone_from(&before);
                        self.statements(arm)?;
                        self.jump(join);
                    }
                    self.enter(join);
                }
                Statement::Loop(body) => {
                    let top = self.new_block(self.vars.len())?;
                    let exit = self.new_block(self.vars.len())?;
                    self.jump(top);
                    self.enter(top);
                    self.exits.push(exit);
                    self.statements(body)?;
                    self.exits.pop();
                    self.jump(top);
                    self.enter(exit);
                }
                Statement::Break => {
                    self.jump(*self.exits.last()?);
                    self.block = self.new_block(0)?;
                }
            }
        }
        Some(())
    }

    fn exprs<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> Option<Vec<Expr>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    /// A variable or a constant.
    fn expr(&mut self, expr: &Expr) -> Option<Expr> {
        let value = match expr {
            Expr::Var(var) => self.vars.get(var).cloned().unwrap_or(Expr::Const(0)),
            Expr::Const(_) => expr.clone(),
            Expr::Apply(operator, operands) => {
                let operands = self.exprs(operands).filter(|operands| operands.len() == operator.arity())?;
                self.graph.simplifier.apply(*operator, operands)
            }
            Expr::Call(routine, inputs) => Expr::Call(routine.clone(), self.exprs(inputs)?),
            Expr::Select(operands) => {
                let ways = self.branch(&operands[0])?;
                let join = self.new_block(1)?;
                for (way, arm) in ways.into_iter().zip(&operands[1..]) {
                    self.block = way;
                    let args = vec![self.expr(arm)?];
                    self.graph.blocks[self.block].exit = Exit::Jump(Edge { to: join, args });
                }
                self.block = join;
                Expr::Var(self.graph.blocks[join].params[0])
            }
        };
        let mut steps = Vec::new();
        let atom = self.graph.named(value, &mut steps);
        self.graph.blocks[self.block].steps.extend(steps);
        (self.graph.vars < MAX_VALUES).then_some(atom)
    }
}
