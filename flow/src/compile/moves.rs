//! Code that is written against a symbolic stack: single words, and greedy runs of them that always make progress.

use forthwith_language::{Op, Word};

use super::cells::{Cells, Id, JUNK, PICKS, ROLLS};
use super::demand::Prices;
use super::reach::Reach;
use super::recipes::{Make, Recipe, Recipes};

/// What code is written with.
pub(super) struct Tools<'a> {
    pub recipes: &'a Recipes,
    /// The allowed words that only move cells.
    pub shuffles: &'a [Word],
    pub reach: &'a Reach,
    /// Prices from an empty stack, which tell how to build constants.
    pub from_nothing: Prices<'a>,
}

/// Each method fails when a word is not allowed or a cell is out of reach, and the draft is then of no use.
pub(super) struct Draft<'a> {
    pub tools: &'a Tools<'a>,
    pub cells: Cells,
    pub code: &'a mut Vec<Op>,
}

impl Draft<'_> {
    pub fn shuffle(&mut self, word: Word) -> Option<()> {
        self.cells = self.cells.shuffled(word).filter(|_| self.tools.shuffles.contains(&word))?;
        self.code.push(Op::Word(word));
        Some(())
    }

    /// Follows a recipe whose operands are on top.
    pub fn apply(&mut self, id: Id, recipe: &Recipe) -> Option<()> {
        let operands = recipe.operands();
        operands
            .iter()
            .rev()
            .enumerate()
            .all(|(depth, &operand)| self.cells.get(depth) == Some(operand))
            .then_some(())?;
        let rest = self.cells.without_top(operands.len());
        self.cells = match recipe.make {
            Make::Both([quotient, remainder]) => rest.push(quotient)?.push(remainder)?,
            Make::Cancel(_) => rest.get(0).and(rest.push(id)?.push(id)).and(rest.push(id))?,
            _ => rest.push(id)?,
        };
        match recipe.make {
            Make::Word(word) => self.code.push(Op::Word(word)),
            Make::Push(small) => self.code.push(Op::Const(small)),
            Make::Cancel(word) => self.code.extend([Word::Dup, Word::Dup, word].map(Op::Word)),
            Make::Both(_) => self.code.push(Op::Word(Word::DivRem)),
        }
        Some(())
    }

    /// Brings a recipe's operands to the top, keeping copies of those that have further `uses`, and follows it.
    pub fn compute(&mut self, id: Id, recipe: &Recipe, uses: &[u32]) -> Option<()> {
        let operands = recipe.operands();
        for (placed, &operand) in operands.iter().enumerate() {
            if placed == 1 && operand == operands[0] {
                self.shuffle(Word::Dup)?;
                continue;
            }
            let here = operands.iter().filter(|&&other| other == operand).count();
            let needed = uses.get(usize::from(operand)).map_or(0, |&uses| uses as usize);
            self.fetch(operand, placed, needed >= here + self.cells.count(operand))?;
        }
        self.apply(id, recipe)
    }

    /// Puts a value on top. The `placed` cells on top stay where they are.
    pub fn fetch(&mut self, id: Id, placed: usize, keep: bool) -> Option<()> {
        let is_constant = self.tools.recipes.entries.get(usize::from(id)).is_some_and(|entry| entry.is_constant);
        let deepest = if is_constant { PICKS.len() } else { self.cells.len() };
        match (placed..deepest).find(|&depth| self.cells.get(depth) == Some(id)) {
            Some(depth) if keep => self.pick(depth),
            Some(depth) => self.roll(depth),
            None => self.build(id),
        }
    }

    fn pick(&mut self, depth: usize) -> Option<()> {
        match PICKS.get(depth) {
            Some(&word) => self.shuffle(word),
            None => self.reach(depth, Word::Pick, self.cells),
        }
    }

    fn roll(&mut self, depth: usize) -> Option<()> {
        match ROLLS.get(depth) {
            Some(word) => word.map_or(Some(()), |word| self.shuffle(word)),
            None => self.reach(depth, Word::Roll, self.cells.without(depth)),
        }
    }

    /// Puts the cell at this depth on top of `rest`, with `PICK` or `ROLL`.
    fn reach(&mut self, depth: usize, word: Word, rest: Cells) -> Option<()> {
        // The word's operand needs a cell too.
        self.cells.push(JUNK)?;
        self.code.extend(self.tools.reach.operand(depth)?);
        self.code.push(Op::Word(word));
        self.cells = rest.push(self.cells.get(depth)?)?;
        Some(())
    }

    /// Pushes a constant.
    fn build(&mut self, id: Id) -> Option<()> {
        let recipe =
            self.tools.from_nothing.recipe(id).filter(|_| self.tools.recipes.entries[usize::from(id)].is_constant)?;
        match *recipe.operands() {
            [a, b] if a == b && self.tools.shuffles.contains(&Word::Dup) => {
                self.build(a).and_then(|()| self.shuffle(Word::Dup))?
            }
            ref operands => operands.iter().try_for_each(|&operand| self.build(operand))?,
        }
        self.apply(id, recipe)
    }

    /// Makes the stack equal to `target`, from the values that it holds and from constants.
    pub fn arrange(&mut self, target: &[Id]) -> Option<()> {
        // The start of the target is found among the cells in its order, and those cells stay.
        let mut placed = 0;
        let mut stays: Vec<bool> = Vec::new();
        for cell in self.cells.iter() {
            stays.push(target.get(placed) == Some(&cell));
            placed += usize::from(stays[stays.len() - 1]);
        }
        let mut needed = target[placed..].to_vec();
        for index in (0..stays.len()).rev() {
            let depth = stays.len() - 1 - index;
            let cell = self.cells.get(depth)?;
            match needed.iter().position(|&id| id == cell) {
                _ if stays[index] => {}
                Some(position) => _ = needed.swap_remove(position),
                None => {
                    self.roll(depth)?;
                    self.shuffle(Word::Drop)?;
                    stays.remove(index);
                }
            }
        }
        for &id in &target[placed..] {
            let loose =
                (0..stays.len()).find(|&depth| !stays[stays.len() - 1 - depth] && self.cells.get(depth) == Some(id));
            match loose {
                Some(depth) => {
                    self.roll(depth)?;
                    stays.remove(stays.len() - 1 - depth);
                }
                None if id == JUNK => return None,
                None => self.fetch(id, 0, true)?,
            }
            stays.push(true);
        }
        Some(())
    }
}
