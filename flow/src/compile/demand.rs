//! What is left to do from a stack, whatever its order: the estimate that guides the scheduler.

use super::cells::{Cells, Id, JUNK};
use super::layout::Layout;
use super::outline::{End, Outline};
use super::recipes::{Make, Recipe, Recipes};

const IMPOSSIBLE: u32 = u32::MAX / 4;

/// The cheapest recipe for each value, given the values on a stack.
pub(super) struct Prices<'a> {
    recipes: &'a Recipes,
    bytes: Vec<u32>,
    chosen: Vec<Option<&'a Recipe>>,
}

/// The work for some goals, with the cheapest recipes.
#[derive(Clone, Default)]
pub(super) struct Demand {
    /// The values to compute, other than constants, each counted once for every way that computes it.
    pub operations: usize,
    /// The bytes for computing, and for the copies and drops that only some arms need.
    pub bytes: u32,
    /// How often each value is consumed.
    pub uses: Vec<u32>,
    /// Whether each value is computed on this way.
    pub made: Vec<bool>,
    /// All values that are computed, on this way or later.
    pub wanted: Vec<Id>,
}

impl<'a> Prices<'a> {
    pub fn new(recipes: &'a Recipes, present: impl IntoIterator<Item = Id>) -> Prices<'a> {
        let (mut bytes, mut chosen) = (vec![IMPOSSIBLE; recipes.entries.len()], vec![None; recipes.entries.len()]);
        present.into_iter().filter(|&id| id != JUNK).for_each(|id| bytes[usize::from(id)] = 0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in recipes.order.iter().map(|&id| usize::from(id)) {
                for recipe in &recipes.entries[id].recipes {
                    let total = match *recipe.operands() {
                        [a, b] if a == b => bytes[usize::from(a)] + 1,
                        ref operands => operands.iter().map(|&operand| bytes[usize::from(operand)]).sum(),
                    };
                    if total + recipe.bytes() < bytes[id] {
                        (bytes[id], chosen[id], changed) = (total + recipe.bytes(), Some(recipe), true);
                    }
                }
            }
        }
        Prices { recipes, bytes, chosen }
    }

    /// The cheapest recipe for a value that is not present.
    pub fn recipe(&self, id: Id) -> Option<&'a Recipe> {
        *self.chosen.get(usize::from(id))?
    }

    /// The cheapest of several values, and its price.
    pub fn cheapest(&self, ids: &[Id]) -> Option<(u32, Id)> {
        ids.iter().map(|&id| (self.bytes[usize::from(id)], id)).min().filter(|&(bytes, _)| bytes < IMPOSSIBLE)
    }

    /// The work for a way and all ways after it, up to the next labels. `None` when a value cannot be made.
    pub fn demand(&self, outline: &Outline, layout: &Layout, way: usize) -> Option<Demand> {
        self.demand_after(outline, layout, way, &vec![false; self.bytes.len()])
    }

    fn demand_after(&self, outline: &Outline, layout: &Layout, way: usize, earlier: &[bool]) -> Option<Demand> {
        let mut demand = Demand { uses: vec![0; earlier.len()], made: vec![false; earlier.len()], ..Demand::default() };
        match &outline.ways[way].end {
            End::Jump(_, goals) | End::Return(goals) => {
                goals.iter().try_for_each(|&goal| self.consume(goal, &mut demand, earlier))?;
            }
            End::Fork { tests, arms } => {
                let choice = layout.choices[way];
                self.consume(self.cheapest(&tests[choice.taken])?.1, &mut demand, earlier)?;
                if let Some((_, args)) = layout.direct_jump(outline, way) {
                    args.iter().try_for_each(|&arg| self.make(arg, &mut demand, earlier))?;
                }
                let made: Vec<bool> = earlier.iter().zip(&demand.made).map(|(a, b)| a | b).collect();
                let [a, b] = arms.map(|arm| self.demand_after(outline, layout, arm, &made));
                demand.add_arms([a?, b?]);
            }
        }
        Some(demand)
    }

    fn consume(&self, id: Id, demand: &mut Demand, earlier: &[bool]) -> Option<()> {
        demand.uses[usize::from(id)] += 1;
        self.make(id, demand, earlier)
    }

    fn make(&self, id: Id, demand: &mut Demand, earlier: &[bool]) -> Option<()> {
        let (index, entry) = (usize::from(id), &self.recipes.entries[usize::from(id)]);
        // A constant is made again after a branch, rather than carried through it.
        if self.bytes[index] == 0 || demand.made[index] || earlier[index] && !entry.is_constant {
            return Some(());
        }
        let recipe = self.chosen[index]?;
        let is_made = |half: &Id| demand.made[usize::from(*half)];
        let comes_free =
            entry.recipes.iter().any(|other| matches!(other.make, Make::Both(halves) if halves.iter().any(is_made)));
        demand.made[index] = true;
        demand.wanted.push(id);
        demand.operations += usize::from(!entry.is_constant);
        if !comes_free {
            demand.bytes += recipe.bytes();
            recipe.operands().iter().try_for_each(|&operand| self.consume(operand, demand, earlier))?;
        }
        Some(())
    }
}

impl Demand {
    /// One copy of each value that an arm needs passes the branch, and more if both arms need more.
    fn add_arms(&mut self, arms: [Demand; 2]) {
        for (index, uses) in self.uses.iter_mut().enumerate() {
            let [a, b] = arms.each_ref().map(|arm| if arm.made[index] { 0 } else { arm.uses[index] });
            let carried = a.min(b).max(u32::from(a + b > 0));
            *uses += carried;
            self.bytes += a.abs_diff(carried) + b.abs_diff(carried);
        }
        for arm in arms {
            let made = arm.uses.iter().zip(&arm.made).filter(|(_, made)| **made);
            self.bytes += arm.bytes + made.map(|(uses, _)| uses.abs_diff(1)).sum::<u32>();
            self.operations += arm.operations;
            self.wanted.extend(arm.wanted);
        }
    }

    /// How many cells have to be copied, and how many are spare.
    pub fn copies_and_spares(&self, cells: Cells) -> (u32, u32) {
        let (mut lacking, mut spares) = (self.uses.clone(), 0);
        let made = (0..).zip(&self.made).filter(|(_, made)| **made).map(|(id, _)| id);
        for id in cells.iter().chain(made) {
            match lacking.get_mut(usize::from(id)) {
                Some(count @ 1..) => *count -= 1,
                _ => spares += 1,
            }
        }
        (lacking.iter().sum(), spares)
    }
}
