//! The search for the words that keep the stack in order.
//!
//! The ways are written one after another. Within a way, states are grouped by the operations that are left, and
//! each group's most promising states are expanded, best first, before the next group's. With a wide enough beam
//! that is an A* search over all schedules and all orders of the stack at each label.

use std::cmp::Reverse;
use std::rc::Rc;

use forthwith_language::{Op, Word};
use rustc_hash::FxHashMap;

use super::beam::{Beam, Group};
use super::cells::{Cells, Id, JUNK};
use super::code::bytes;
use super::demand::Prices;
use super::layout::Layout;
use super::moves::{Draft, Tools};
use super::outline::{End, Outline, Start};
use super::promises::{Promises, Register, deals, fits, target};
use super::reach::Reach;
use super::recipes::Recipe;

/// The estimate can be this much too high.
const OVERSHOOT: u32 = 2;

#[derive(Clone, Copy)]
struct State {
    cells: Cells,
    promises: u32,
    bytes: u32,
    /// Its last entry in the trail.
    last: u32,
}

/// The code of all states, as a tree. An entry is its parent, and an instruction or the end of a way.
type Trail = Vec<(u32, Option<Op>)>;

/// What a schedule may do with the stack.
#[derive(Clone, Copy)]
pub(super) struct Style<'a> {
    /// The allowed words that only move cells.
    pub shuffles: &'a [Word],
    pub reach: &'a Reach,
    /// Whether each label's stack is just its parameters, in their order. Otherwise the search chooses it.
    pub keeps_order: bool,
}

/// The shortest program that is found for a layout. The search gives up on lengths from `bound` up.
pub(super) fn schedule(outline: &Outline, layout: &Layout, style: Style, beam: Beam, bound: u32) -> Option<Vec<Op>> {
    let mut skipped = vec![false; outline.ways.len()];
    for (way, choice) in outline.ways.iter().zip(&layout.choices) {
        if let End::Fork { arms, .. } = way.end {
            skipped[arms[choice.taken]] = choice.direct;
        }
    }
    let order: Vec<usize> = (0..outline.ways.len()).filter(|&way| !skipped[way]).collect();
    let (mut trail, mut register) = (vec![(0, None)], Register::default());
    let in_order = |start: &Start| Cells::of(0..start.params as Id).filter(|_| style.keeps_order);
    let promises =
        register.number(Promises { labels: outline.starts.iter().map(in_order).collect(), arms: Vec::new() });
    let cells = Cells::of(0..outline.starts[0].params as Id)?;
    let mut states = vec![State { cells, promises, bytes: layout.jump_bytes(outline), last: 0 }];
    for (position, &way) in order.iter().enumerate() {
        let recipes = outline.recipes(way);
        let tools =
            Tools { recipes, shuffles: style.shuffles, reach: style.reach, from_nothing: Prices::new(recipes, []) };
        let next = order.get(position + 1).copied();
        let stretch = Stretch { outline, layout, tools: &tools, way, next, beam, bound };
        states = Search::new(stretch, &mut trail, &mut register).run(states);
        states.first()?;
    }
    let (mut code, mut ways) = (vec![Vec::new(); outline.ways.len()], order.iter().rev());
    let (mut entry, mut way) = (states.iter().min_by_key(|state| state.bytes)?.last, 0);
    while entry != 0 {
        let (parent, op) = trail[entry as usize];
        match op {
            Some(op) => code[way].insert(0, op),
            None => way = *ways.next()?,
        }
        entry = parent;
    }
    Some(layout.join(outline, &code))
}

/// One way to write, and its surroundings.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    outline: &'a Outline,
    layout: &'a Layout,
    tools: &'a Tools<'a>,
    way: usize,
    /// The way that is written after this one.
    next: Option<usize>,
    beam: Beam<'a>,
    bound: u32,
}

#[derive(Clone, Copy)]
struct Estimate {
    operations: usize,
    /// For computing and copying.
    bytes: u32,
    spares: u32,
}

/// What is worth doing with the values on a stack.
struct Menu {
    /// Each recipe with its value, and whether it is worth fetching its operands.
    recipes: Vec<(Id, Recipe, bool)>,
    uses: Vec<u32>,
    /// The test for the way's `IF`.
    test: Option<Id>,
}

struct Search<'a> {
    stretch: Stretch<'a>,
    trail: &'a mut Trail,
    register: &'a mut Register,
    estimates: FxHashMap<(usize, u64), Option<Estimate>>,
    menus: FxHashMap<u64, Option<Rc<Menu>>>,
    states: Vec<State>,
    fewest: FxHashMap<(Cells, u32), u32>,
    groups: Vec<Group>,
    /// The states at the start of the next way, and the lowest expected total of those that led to them.
    finished: Vec<State>,
    best_finish: u32,
}

impl<'a> Stretch<'a> {
    /// The label that the way jumps to, with `GOTO` or straight from its `IF`.
    fn jump(&self, way: usize) -> Option<(usize, &'a [Id])> {
        match &self.outline.ways[way].end {
            End::Jump(label, args) => Some((*label, args)),
            _ => self.layout.direct_jump(self.outline, way),
        }
    }

    /// Whether a value can be put on top with no other value computed first.
    fn is_at_hand(&self, id: Id, cells: Cells) -> bool {
        cells.count(id) > 0 || self.tools.recipes.entries[usize::from(id)].is_constant
    }

    fn menu(&self, cells: Cells) -> Option<Menu> {
        let (way, entries) = (&self.outline.ways[self.way], &self.tools.recipes.entries);
        let prices = Prices::new(self.tools.recipes, cells.iter());
        let demand = prices.demand(self.outline, self.layout, self.way)?;
        let at_hand = |&id: &Id| self.is_at_hand(id, cells);
        let mut wanted = demand.wanted.clone();
        wanted.sort_unstable();
        wanted.dedup();
        let mut test = None;
        if let End::Fork { tests, .. } = &way.end {
            let tests = &tests[self.layout.choices[self.way].taken];
            test = prices.cheapest(tests).map(|(_, test)| test);
            wanted.extend(tests.iter().filter(|&&test| cells.count(test) == 0 && !demand.wanted.contains(&test)));
        }
        // A constant that is present may still be cheaper to push again than to fetch.
        wanted.extend(
            cells
                .iter()
                .filter(|&id| demand.uses.get(usize::from(id)) > Some(&1) && entries[usize::from(id)].is_constant),
        );
        let (mut recipes, mut index) = (Vec::new(), 0);
        while let Some(&id) = wanted.get(index) {
            let entry = &entries[usize::from(id)];
            for recipe in &entry.recipes {
                if recipe.operands().iter().all(at_hand) && entry.risk.is_none_or(|risk| way.sure.contains(&risk)) {
                    recipes.push((id, *recipe, !entry.is_constant && demand.wanted.contains(&id)));
                }
                for &operand in recipe.operands() {
                    if cells.count(operand) == 0 && !wanted.contains(&operand) {
                        wanted.push(operand);
                    }
                }
            }
            index += 1;
        }
        Some(Menu { recipes, uses: demand.uses, test })
    }

    /// The stack at the start of the next way, after a way that does not fork. Forgets what no later way needs,
    /// so that states which differ only in their past are merged.
    fn resume(&self, promises: &mut Promises) -> Option<Cells> {
        let next = self.next?;
        let label = self.outline.ways[next].label;
        let cells = promises.arms.pop().map(|(cells, _)| cells).or(promises.labels[label]);
        let is_target =
            |label| self.outline.ways[next..].iter().any(|way| matches!(way.end, End::Jump(to, _) if to == label));
        (0..=label).filter(|&label| !is_target(label)).for_each(|label| promises.labels[label] = None);
        cells
    }
}

impl<'a> Search<'a> {
    fn new(stretch: Stretch<'a>, trail: &'a mut Trail, register: &'a mut Register) -> Search<'a> {
        let (estimates, menus, states, fewest, groups, finished) = Default::default();
        Search { stretch, trail, register, estimates, menus, states, fewest, groups, finished, best_finish: u32::MAX }
    }

    fn run(mut self, seeds: Vec<State>) -> Vec<State> {
        seeds.into_iter().for_each(|seed| self.offer(seed, seed.cells, &[], usize::MAX));
        let (Beam { width, slack, stop }, mut code) = (self.stretch.beam, Vec::new());
        for group in (0..self.groups.len()).rev() {
            let mut expanded = 0;
            while let Some(Reverse((_, index, total))) = self.groups[group].queue.pop() {
                let best = self.groups[group].best.unwrap_or(total).min(self.best_finish);
                if expanded == width || stop.is_set() {
                    break;
                }
                let state = self.states[index as usize];
                if total <= best + slack && self.fewest[&(state.cells, state.promises)] == state.bytes {
                    self.expand(state, total, group, &mut code);
                    expanded += 1;
                }
            }
        }
        self.finished
    }

    fn estimate(&mut self, way: usize, cells: Cells) -> Option<Estimate> {
        let Stretch { outline, layout, tools, .. } = self.stretch;
        *self.estimates.entry((way, cells.contents())).or_insert_with(|| {
            let demand = Prices::new(tools.recipes, cells.iter()).demand(outline, layout, way)?;
            let (copies, spares) = demand.copies_and_spares(cells);
            Some(Estimate { operations: demand.operations, bytes: demand.bytes + copies, spares })
        })
    }

    /// The expected bytes from here on, without the work of later labels, which is the same for all states.
    fn rest(&self, estimate: Estimate, promises: u32) -> u32 {
        let (promises, way) = (self.register.get(promises), &self.stretch.outline.ways[self.stretch.way]);
        let junk = |label: &Option<Cells>| label.map_or(0, |cells| cells.count(JUNK) as u32);
        let wanted_spares = if let End::Jump(label, _) = way.end { junk(&promises.labels[label]) } else { 0 };
        let later: u32 = promises.labels[way.label + 1..].iter().map(junk).sum();
        let arms: u32 = promises.arms.iter().map(|(_, bytes)| bytes).sum();
        estimate.bytes + estimate.spares.abs_diff(wanted_spares) + later + arms
    }

    fn extended(&mut self, from: State, cells: Cells, code: &[Op]) -> State {
        let mut state = State { cells, ..from };
        for &op in code {
            self.trail.push((state.last, Some(op)));
            (state.last, state.bytes) = (self.trail.len() as u32 - 1, state.bytes + op.bytes() as u32);
        }
        state
    }

    /// Queues the state that `code` leads to, unless it looks bad, is known, or has more to do than `group`.
    fn offer(&mut self, from: State, cells: Cells, code: &[Op], group: usize) {
        let Some(estimate) = self.estimate(self.stretch.way, cells).filter(|new| new.operations <= group) else {
            return;
        };
        let bytes = from.bytes + bytes(code) as u32;
        let rest = self.rest(estimate, from.promises);
        if self.groups.len() <= estimate.operations {
            self.groups.resize_with(estimate.operations + 1, Group::default);
        }
        let (group, total) = (&mut self.groups[estimate.operations], bytes + rest);
        if !group.has_room(total, cells, self.stretch.beam) || total >= self.stretch.bound.saturating_add(OVERSHOOT) {
            return;
        }
        let fewest = self.fewest.entry((cells, from.promises)).or_insert(u32::MAX);
        if bytes < *fewest {
            *fewest = bytes;
            group.push(total, cells, self.states.len(), self.stretch.beam);
            let state = self.extended(from, cells, code);
            self.states.push(state);
        }
    }

    fn expand(&mut self, state: State, total: u32, group: usize, code: &mut Vec<Op>) {
        let (stretch, tools) = (self.stretch, self.stretch.tools);
        let menu = self.menus.entry(state.cells.contents()).or_insert_with(|| stretch.menu(state.cells).map(Rc::new));
        let Some(menu) = menu.clone() else { return };
        let mut write = |search: &mut Search, how: &dyn Fn(&mut Draft) -> Option<()>| {
            code.clear();
            let mut draft = Draft { tools, cells: state.cells, code };
            let written = how(&mut draft).map(|()| search.offer(state, draft.cells, draft.code, group));
            written.is_some()
        };
        for (id, recipe, is_due) in &menu.recipes {
            write(self, &|draft| draft.apply(*id, recipe));
            if *is_due {
                write(self, &|draft| draft.compute(*id, recipe, &menu.uses));
            }
        }
        for &word in tools.shuffles {
            write(self, &|draft| draft.shuffle(word));
        }
        if self.finish(state, state.cells, &[]) {
            self.best_finish = self.best_finish.min(total);
            return;
        }
        code.clear();
        let mut draft = Draft { tools, cells: state.cells, code };
        if self.write_ending(&mut draft, state, &menu).is_some() {
            self.finish(state, draft.cells, draft.code);
        }
    }

    /// Greedily brings the stack into a shape in which the way can end, if only constants are lacking.
    fn write_ending(&self, draft: &mut Draft, state: State, menu: &Menu) -> Option<()> {
        let cells = state.cells;
        let uses = |id: Id| menu.uses.get(usize::from(id)).map_or(0, |&uses| uses as usize);
        let at_hand = |&id: &Id| self.stretch.is_at_hand(id, cells);
        match (&self.stretch.outline.ways[self.stretch.way].end, self.stretch.jump(self.stretch.way)) {
            (End::Return(outputs), _) => outputs.iter().all(at_hand).then(|| draft.arrange(outputs))?,
            (_, Some((label, args))) => {
                args.iter().chain(&menu.test).all(at_hand).then_some(())?;
                let is_needed = |id| menu.test.is_some_and(|test| uses(id) > usize::from(id == test));
                let mut target = target(cells, self.register.get(state.promises).labels[label], args, is_needed);
                target.extend(menu.test);
                draft.arrange(&target)
            }
            (_, None) => menu.test.and_then(|test| draft.fetch(test, 0, uses(test) > cells.count(test))),
        }
    }

    /// Ends the way after `code`, if the stack allows it.
    fn finish(&mut self, from: State, cells: Cells, code: &[Op]) -> bool {
        let Stretch { outline, layout, way, .. } = self.stretch;
        let (choice, mut carried, mut waiting) = (layout.choices[way], None, None);
        match &outline.ways[way].end {
            End::Return(outputs) if !cells.iter().eq(outputs.iter().copied()) => return false,
            End::Fork { tests, arms } => {
                let (below, is_test) = (cells.without_top(1), |top| tests[choice.taken].contains(&top));
                if !cells.get(0).is_some_and(is_test) {
                    return false;
                }
                let [Some(_), Some(second)] = arms.map(|arm| self.estimate(arm, below)) else { return false };
                (carried, waiting) = (Some(below), (!choice.direct).then_some((below, second.bytes + second.spares)));
            }
            _ => {}
        }
        let (left, promises) = (carried.unwrap_or(cells), self.register.get(from.promises));
        let settled = match self.stretch.jump(way).map(|(label, args)| (label, args, promises.labels[label])) {
            Some((_, args, Some(stack))) if !fits(left, stack, args) => Vec::new(),
            Some((label, args, None)) => deals(left, args).into_iter().map(|stack| Some((label, stack))).collect(),
            _ => vec![None],
        };
        if settled.is_empty() {
            return false;
        }
        let state = self.extended(from, cells, code);
        self.trail.push((state.last, None));
        for settled in settled {
            let mut promises = self.register.get(from.promises).clone();
            promises.arms.extend(waiting);
            if let Some((label, stack)) = settled {
                promises.labels[label] = Some(stack);
            }
            let cells = carried.or_else(|| self.stretch.resume(&mut promises)).unwrap_or_default();
            let (promises, last) = (self.register.number(promises), self.trail.len() as u32 - 1);
            self.finished.push(State { cells, promises, last, ..state });
        }
        true
    }
}
