//! From a flow, or from stack code, to a graph.

use forthwith_language::{Listing, Op, Word};

use super::graph::{Graph, Label, Tree};
use super::special;
use super::values::Value;
use super::variants::Variants;
use crate::effect::reaching_depths;
use crate::lift::{execute, starts_stretch};
use crate::{Expr, Flow, Operator, Origin, Recurrence, Routine, Statement, Var};

/// These bound the time of a compilation.
const MAX_LABELS: usize = 1_200;
const MAX_INSTRUCTIONS: usize = 600;

/// An index into [`Builder::slots`].
type Slot = usize;

/// Every label takes all slots as its parameters, and [`Graph::simplify`] drops those that are not needed.
struct Builder {
    graph: Graph,
    /// The label whose tree is being written.
    label: usize,
    slots: Vec<Value>,
    variants: Variants,
    /// The rough bytes of code after which a stretch is cut, and those since the last cut.
    piece: usize,
    written: usize,
}

/// One way to write a gene out.
enum Body {
    Formula(Expr),
    Code(&'static Listing),
}

/// The state of one call of a flow.
#[derive(Default)]
struct Frame<'a> {
    /// The slots of the variables that are ever set.
    vars: Vec<(Var, Slot)>,
    /// The label after each loop that is open.
    exits: Vec<usize>,
    /// The expressions with branches that the current statement has evaluated.
    known: Vec<(&'a Expr, Slot)>,
}

impl Graph {
    /// `None` for a flow that is malformed or far too long. Straight code is cut after about `piece` bytes.
    pub fn of_flow(flow: &Flow, variants: &mut Variants, piece: usize) -> Option<Graph> {
        let mut builder = Builder { piece, ..Builder::new(flow.inputs) };
        builder.variants = std::mem::take(variants);
        let outputs = builder.flow(flow, (0..flow.inputs).collect());
        *variants = std::mem::take(&mut builder.variants);
        let outputs = outputs?.iter().map(|&slot| builder.slots[slot]).collect();
        Some(builder.finish(outputs))
    }

    /// `None` for code that is not valid, or far too long.
    pub fn of_code(ops: &[Op], inputs: usize) -> Option<Graph> {
        let mut builder = Builder::new(inputs);
        builder.code(ops, inputs)?;
        let outputs = builder.slots.clone();
        Some(builder.finish(outputs))
    }
}

impl Builder {
    fn new(inputs: usize) -> Builder {
        let mut graph = Graph::default();
        graph.labels.push(Label::new(inputs));
        let mut builder = Builder {
            graph,
            label: 0,
            slots: Vec::new(),
            variants: Variants::default(),
            piece: usize::MAX,
            written: 0,
        };
        builder.enter(0);
        builder
    }

    fn finish(mut self, outputs: Vec<Value>) -> Graph {
        self.graph.labels[self.label].tree = Tree::Return(outputs);
        self.graph.simplify();
        self.graph
    }

    fn new_label(&mut self, params: usize) -> Option<usize> {
        self.graph.labels.push(Label::new(params));
        Some(self.graph.labels.len() - 1).filter(|&label| label < MAX_LABELS)
    }

    fn enter(&mut self, label: usize) {
        self.label = label;
        self.slots = (0..self.graph.labels[label].params).map(|index| self.graph.values.param(index)).collect();
    }

    fn way_to(&self, label: usize) -> Tree {
        Tree::Jump(label, self.slots[..self.graph.labels[label].params].to_vec())
    }

    /// Ends the current label with a jump, and goes on at another.
    fn jump(&mut self, target: usize, next: usize) {
        self.graph.labels[self.label].tree = self.way_to(target);
        self.enter(next);
    }

    /// Ends the current label with a branch, and goes on at its second target.
    fn branch(&mut self, condition: Value, targets: [usize; 2]) {
        self.graph.labels[self.label].tree = Tree::Branch(condition, Box::new(targets.map(|label| self.way_to(label))));
        self.enter(targets[1]);
    }

    fn push(&mut self, value: Value) -> Slot {
        self.slots.push(value);
        self.slots.len() - 1
    }

    /// Counts one more operation, and ends the label if its piece is full.
    fn count_operation(&mut self) -> Option<()> {
        self.written += 1;
        if self.written >= self.piece {
            let next = self.new_label(self.slots.len())?;
            self.graph.labels[next].is_cut = true;
            self.jump(next, next);
            self.written = 0;
        }
        Some(())
    }

    fn constant(&mut self, constant: i32) -> Slot {
        let value = self.graph.values.constant(constant);
        self.push(value)
    }

    fn binary(&mut self, word: Word, a: Slot, b: Slot) -> Option<Slot> {
        let value = word.binary(1, 1).map(|_| self.graph.values.binary(word, self.slots[a], self.slots[b]))?;
        let slot = self.push(value);
        self.count_operation().map(|()| slot)
    }

    /// Writes both arms of a branch, which keep the slots that there are now. `arm` gets 0 for "not zero".
    fn fork(&mut self, condition: Slot, mut arm: impl FnMut(&mut Builder, usize) -> Option<()>) -> Option<()> {
        let params = self.slots.len();
        let (then, otherwise, join) = (self.new_label(params)?, self.new_label(params)?, self.new_label(params)?);
        self.branch(self.slots[condition], [then, otherwise]);
        for (side, next) in [(1, then), (0, join)] {
            arm(self, side)?;
            self.jump(join, next);
        }
        Some(())
    }

    fn select(&mut self, condition: Slot, mut arm: impl FnMut(&mut Builder, usize) -> Option<Slot>) -> Option<Slot> {
        let result = self.constant(0);
        self.fork(condition, |builder, side| {
            arm(builder, side).map(|slot| builder.slots[result] = builder.slots[slot])
        })?;
        Some(result)
    }

    /// The slots of the outputs.
    fn flow(&mut self, flow: &Flow, inputs: Vec<Slot>) -> Option<Vec<Slot>> {
        let mut frame = Frame::default();
        for (var, input) in (0..=Var::MAX).zip(inputs) {
            frame.vars.push((var, self.push(self.slots[input])));
        }
        self.declare(&flow.body, &mut frame);
        self.statements(&flow.body, &mut frame)?;
        flow.outputs.iter().map(|output| self.expr(output, &mut frame)).collect()
    }

    fn declare(&mut self, statements: &[Statement], frame: &mut Frame) {
        for statement in statements {
            match statement {
                Statement::Assign(pairs) => {
                    for &(var, _) in pairs {
                        if frame.slot(var).is_none() {
                            frame.vars.push((var, self.constant(0)));
                        }
                    }
                }
                Statement::If(_, then, otherwise) => [then, otherwise].iter().for_each(|arm| self.declare(arm, frame)),
                Statement::Loop(body) => self.declare(body, frame),
                Statement::Break => {}
            }
        }
    }

    fn statements<'a>(&mut self, statements: &'a [Statement], frame: &mut Frame<'a>) -> Option<()> {
        for statement in statements {
            let slots = self.slots.len();
            match statement {
                Statement::Assign(pairs) => {
                    let results: Vec<Slot> =
                        pairs.iter().map(|(_, expr)| self.expr(expr, frame)).collect::<Option<_>>()?;
                    let before = self.slots.clone();
                    for (&(var, _), result) in pairs.iter().zip(results) {
                        self.slots[frame.slot(var)?] = before[result];
                    }
                }
                Statement::If(condition, then, otherwise) => {
                    let condition = self.expr(condition, frame)?;
                    frame.known.clear();
                    self.fork(condition, |builder, side| builder.statements([then, otherwise][side], frame))?;
                }
                Statement::Loop(body) => {
                    let (top, exit) = (self.new_label(slots)?, self.new_label(slots)?);
                    self.jump(top, top);
                    frame.exits.push(exit);
                    self.statements(body, frame)?;
                    frame.exits.pop();
                    self.jump(top, exit);
                }
                Statement::Break => {
                    let unreached = self.new_label(slots)?;
                    self.jump(*frame.exits.last()?, unreached);
                }
            }
            frame.known.clear();
            self.slots.truncate(slots);
        }
        Some(())
    }

    fn expr<'a>(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Option<Slot> {
        if let Some(&(_, slot)) = frame.known.iter().find(|(known, _)| *known == expr) {
            return Some(slot);
        }
        let slot = match expr {
            Expr::Var(var) => return Some(frame.slot(*var).unwrap_or_else(|| self.constant(0))),
            Expr::Const(constant) => {
                self.written += expr.size();
                return Some(self.constant(*constant));
            }
            Expr::Apply(operator, operands) => match (operator.origin(), *operator, &operands[..]) {
                (Origin::Word(word), _, [a]) => {
                    let a = self.expr(a, frame)?;
                    return self.graph.values.unary(word, self.slots[a]).map(|value| self.push(value));
                }
                (Origin::Word(word), _, [a, b]) => {
                    let [a, b] = self.pair(a, b, frame)?;
                    return self.binary(word, a, b);
                }
                (_, Operator::Square, [a]) => {
                    let a = self.expr(a, frame)?;
                    return self.binary(Word::Mul, a, a);
                }
                (_, Operator::Abs, [a]) => {
                    let a = self.expr(a, frame)?;
                    let zero = self.constant(0);
                    let positive = self.binary(Word::Gt, a, zero)?;
                    self.select(
                        positive,
                        |builder, side| if side == 0 { Some(a) } else { builder.binary(Word::Sub, zero, a) },
                    )?
                }
                (_, Operator::Min, [a, b]) => self.sorted(a, b, frame)?,
                (_, Operator::Max, [a, b]) => self.sorted(a, b, frame)? + 1,
                _ => self.gene(*operator, operands, frame)?,
            },
            Expr::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                let (condition, known) = (self.expr(condition, frame)?, frame.known.len());
                self.select(condition, |builder, side| {
                    builder.expr([then, otherwise][side], frame).inspect(|_| frame.known.truncate(known))
                })?
            }
            Expr::Call(routine, inputs) => {
                let inputs = self.operands(inputs, frame)?;
                self.call(routine, inputs)?
            }
        };
        frame.known.push((expr, slot));
        Some(slot)
    }

    /// The slot of the lesser value. The greater is in the next, so that one branch serves `Min` and `Max`.
    fn sorted<'a>(&mut self, a: &'a Expr, b: &'a Expr, frame: &mut Frame<'a>) -> Option<Slot> {
        let are_these = |x: &Expr, y: &Expr| (x, y) == (a, b) || (x, y) == (b, a);
        for &(known, slot) in &frame.known {
            match known.applied() {
                Some((Operator::Min, [x, y])) if are_these(x, y) => return Some(slot),
                Some((Operator::Max, [x, y])) if are_these(x, y) => return Some(slot - 1),
                _ => {}
            }
        }
        let [a, b] = self.pair(a, b, frame)?;
        let (in_order, lesser) = (self.binary(Word::Lt, a, b)?, self.push(self.slots[a]));
        self.push(self.slots[b]);
        self.fork(in_order, |builder, side| {
            builder.slots.swap(lesser, lesser + side);
            Some(())
        })?;
        Some(lesser)
    }

    /// The longest goes first, so that fewer values wait on the stack during its branches.
    fn operands<'a>(&mut self, operands: &'a [Expr], frame: &mut Frame<'a>) -> Option<Vec<Slot>> {
        let mut order: Vec<usize> = (0..operands.len()).collect();
        order.sort_by_cached_key(|&index| std::cmp::Reverse(operands[index].size()));
        let mut slots = vec![0; operands.len()];
        for index in order {
            slots[index] = self.expr(&operands[index], frame)?;
        }
        Some(slots)
    }

    /// As [`Builder::operands`], for two.
    fn pair<'a>(&mut self, a: &'a Expr, b: &'a Expr, frame: &mut Frame<'a>) -> Option<[Slot; 2]> {
        if b.size() > a.size() {
            return self.pair(b, a, frame).map(|[b, a]| [a, b]);
        }
        Some([self.expr(a, frame)?, self.expr(b, frame)?])
    }

    fn call(&mut self, routine: &Routine, inputs: Vec<Slot>) -> Option<Slot> {
        match routine {
            Routine::Flow(flow) => self.flow(flow, inputs)?.pop(),
            Routine::Code(_, listing) | Routine::Recurrence(Recurrence { code: Some(listing), .. }) => {
                self.listing(listing, &inputs)
            }
            Routine::Fold(_) | Routine::Nth(_) | Routine::Recurrence(_) | Routine::Triangle(_) | Routine::Table(_) => {
                let flows = routine.flows();
                let flow = self.variants.choose(routine, &flows).filter(|flow| flow.inputs == inputs.len())?;
                self.flow(flow, inputs)?.pop()
            }
        }
    }

    fn gene<'a>(&mut self, gene: Operator, operands: &'a [Expr], frame: &mut Frame<'a>) -> Option<Slot> {
        (operands.len() == gene.arity()).then_some(())?;
        let inputs = self.operands(operands, frame)?;
        let constants: Vec<_> = inputs.iter().map(|&slot| self.graph.values.as_constant(self.slots[slot])).collect();
        let formulas = special::formulas(gene, &constants);
        let longest = formulas.first().map_or(usize::MAX, Expr::size);
        let listings = gene.bodies().iter().filter(|listing| listing.length() < longest);
        let bodies: Vec<Body> = formulas.into_iter().map(Body::Formula).chain(listings.map(Body::Code)).collect();
        match self.variants.choose((gene, constants), &bodies)? {
            Body::Formula(formula) => self.flow(&Flow::of(inputs.len(), vec![formula.clone()]), inputs)?.pop(),
            Body::Code(listing) => self.listing(listing, &inputs),
        }
    }

    /// The slot of the program's last output.
    fn listing(&mut self, listing: &Listing, inputs: &[Slot]) -> Option<Slot> {
        let base = self.slots.len();
        inputs.iter().for_each(|&input| self.slots.push(self.slots[input]));
        self.code(&listing.ops(), inputs.len())?;
        (base..self.slots.len()).last()
    }

    /// Runs code on the last slots, as its stack.
    fn code(&mut self, ops: &[Op], inputs: usize) -> Option<()> {
        let depths = reaching_depths(ops, inputs).ok().filter(|_| ops.len() < MAX_INSTRUCTIONS)?;
        let base = self.slots.len() - inputs;
        let mut labels = vec![None; depths.len()];
        for (index, &depth) in depths.iter().enumerate() {
            if starts_stretch(ops, index) {
                labels[index] = Some(self.new_label(base + depth)?);
            }
        }
        for index in 0..=ops.len() {
            if let Some(label) = labels[index].filter(|&label| label != self.label) {
                self.jump(label, label);
            }
            match ops.get(index) {
                Some(&Op::Goto(target)) => self.jump(labels[target]?, labels[index + 1]?),
                Some(&Op::If(target)) => {
                    let condition = self.slots.pop()?;
                    self.branch(condition, [labels[target]?, labels[index + 1]?]);
                }
                Some(&op) => {
                    execute(&mut self.graph.values, op, &mut self.slots)?;
                    self.count_operation()?;
                }
                None => {}
            }
        }
        Some(())
    }
}

impl Frame<'_> {
    fn slot(&self, var: Var) -> Option<Slot> {
        self.vars.iter().find(|(known, _)| *known == var).map(|&(_, slot)| slot)
    }
}
