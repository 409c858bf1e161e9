//! Which arm each `IF` jumps to, and the order of the ways in the program.

use forthwith_language::Op;

use super::cells::Id;
use super::demand::Prices;
use super::outline::{End, Outline};

/// The guessed cost of keeping a value that only a loop's exit needs: a first copy, a shuffle and a drop.
const CARRYING_BYTES: u32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Choice {
    /// The side that the `IF` jumps to. The other follows it.
    pub taken: usize,
    /// Whether that arm has no code, so that the `IF` jumps straight to the arm's label.
    pub direct: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    /// By way; only those of forks matter.
    pub choices: Vec<Choice>,
}

/// Ways that follow each other through `IF`s that are not taken.
type Chain = Vec<usize>;

impl Layout {
    /// Up to `count` layouts, the most promising first, each with a guess at the bytes that depend on it.
    /// Unless `may_carry`, no value passes a label without being one of its parameters.
    pub fn best(outline: &Outline, count: usize, may_carry: bool) -> Vec<(u32, Layout)> {
        let mut layouts = vec![(0, 0, Layout::plain(outline))];
        for way in (0..outline.ways.len()).filter(|&way| matches!(outline.ways[way].end, End::Fork { .. })) {
            let mut options = options(outline, way);
            options.retain(|&(_, choice)| may_carry || !carries(outline, way, choice));
            let mut extended = Vec::new();
            for (_, tests, layout) in &layouts {
                for &(bytes, choice) in &options {
                    let mut layout = layout.clone();
                    layout.choices[way] = choice;
                    extended.push((tests + bytes + layout.jump_bytes(outline), tests + bytes, layout));
                }
            }
            extended.sort_by_key(|(guess, ..)| *guess);
            extended.truncate(count);
            layouts = extended;
        }
        layouts.into_iter().map(|(guess, _, layout)| (guess, layout)).collect()
    }

    /// The layout that asks least of the stack: every arm has code of its own.
    pub fn plain(outline: &Outline) -> Layout {
        let choice =
            |way| options(outline, way).into_iter().filter(|option| !option.1.direct).min_by_key(|option| option.0);
        Layout { choices: (0..outline.ways.len()).map(|way| choice(way).unwrap_or_default().1).collect() }
    }

    /// The label that the way's `IF` jumps straight to, and the values for it.
    pub fn direct_jump<'a>(&self, outline: &'a Outline, way: usize) -> Option<(usize, &'a [Id])> {
        let (End::Fork { arms, .. }, Choice { taken, direct: true }) = (&outline.ways[way].end, self.choices[way])
        else {
            return None;
        };
        let End::Jump(label, args) = &outline.ways[arms[taken]].end else { return None };
        Some((*label, args))
    }

    /// The bytes of all `IF`s and `GOTO`s.
    pub fn jump_bytes(&self, outline: &Outline) -> u32 {
        2 * self.join(outline, &vec![Vec::new(); outline.ways.len()]).len() as u32
    }

    /// The program, from the code of each way.
    pub fn join(&self, outline: &Outline, code: &[Vec<Op>]) -> Vec<Op> {
        let chains = self.chains(outline);
        let [forward, backward] =
            [false, true].map(|reversed| self.emit(outline, &order(outline, &chains, reversed), code));
        if backward.len() < forward.len() { backward } else { forward }
    }

    /// The chains of the labels, by label, and then those of the arms that are jumped to.
    fn chains(&self, outline: &Outline) -> Vec<Chain> {
        let mut chains: Vec<Chain> = outline.starts.iter().map(|start| vec![start.way]).collect();
        let mut index = 0;
        while let Some(&way) = chains.get(index).and_then(|chain| chain.last()) {
            let End::Fork { arms, .. } = outline.ways[way].end else {
                index += 1;
                continue;
            };
            let Choice { taken, direct } = self.choices[way];
            chains[index].push(arms[1 - taken]);
            chains.extend((!direct).then(|| vec![arms[taken]]));
        }
        chains
    }

    fn emit(&self, outline: &Outline, order: &[usize], code: &[Vec<Op>]) -> Vec<Op> {
        let end = outline.ways.len();
        let (mut ops, mut addresses) = (Vec::new(), vec![0; end + 1]);
        for (position, &way) in order.iter().enumerate() {
            addresses[way] = ops.len();
            ops.extend(&code[way]);
            let jump = match (&outline.ways[way].end, self.direct_jump(outline, way)) {
                (_, Some((label, _))) => Op::If(outline.starts[label].way),
                (End::Fork { arms, .. }, _) => Op::If(arms[self.choices[way].taken]),
                (End::Jump(label, _), _) => Op::Goto(outline.starts[*label].way),
                (End::Return(_), _) => Op::Goto(end),
            };
            ops.extend(Some(jump).filter(|&jump| jump != Op::Goto(order.get(position + 1).copied().unwrap_or(end))));
        }
        addresses[end] = ops.len();
        ops.into_iter().map(|op| op.retarget(|way| addresses[way])).collect()
    }
}

/// The ways in program order. Each chain in turn is put just before its label, if that place is still free.
fn order(outline: &Outline, chains: &[Chain], reversed: bool) -> Vec<usize> {
    let end = |chain: usize| &outline.ways[chains[chain][chains[chain].len() - 1]].end;
    let mut runs: Vec<Vec<usize>> = (0..chains.len()).map(|chain| vec![chain]).collect();
    for turn in 0..chains.len() {
        let chain = if reversed { chains.len() - 1 - turn } else { turn };
        let &End::Jump(label, _) = end(chain) else { continue };
        if let Some(before) = runs.iter().position(|run| run.last() == Some(&chain)).filter(|&before| before != label) {
            let after = std::mem::take(&mut runs[label]);
            runs[before].extend(after);
        }
    }
    runs[1..].sort_by_key(|run| run.last().is_some_and(|&chain| matches!(end(chain), End::Return(_))));
    runs.iter().flatten().flat_map(|&chain| chains[chain].iter().copied()).collect()
}

/// Whether the `IF` jumps straight to a label, while the other arm needs more than that label's values.
fn carries(outline: &Outline, way: usize, choice: Choice) -> bool {
    let layout = Layout { choices: vec![choice; outline.ways.len()] };
    let (End::Fork { arms, .. }, Some((_, args))) = (&outline.ways[way].end, layout.direct_jump(outline, way)) else {
        return false;
    };
    let any = Layout { choices: vec![Choice::default(); outline.ways.len()] };
    Prices::new(outline.recipes(way), args.iter().copied()).demand(outline, &any, arms[1 - choice.taken]).is_none()
}

/// The choices for a fork that can work, each with a guess at its cost apart from jumps.
fn options(outline: &Outline, way: usize) -> Vec<(u32, Choice)> {
    let End::Fork { tests, arms } = &outline.ways[way].end else { return Vec::new() };
    let (label, recipes) = (outline.ways[way].label, outline.recipes(way));
    let params = 0..outline.starts[label].params as Id;
    let (prices, any) =
        (Prices::new(recipes, params.clone()), Layout { choices: vec![Choice::default(); outline.ways.len()] });
    let mut options = Vec::new();
    for taken in 0..2 {
        let Some((bytes, _)) = prices.cheapest(&tests[taken]) else { continue };
        let arm = &outline.ways[arms[taken]];
        if let End::Jump(target, args) = &arm.end
            && arm.sure.iter().all(|division| outline.ways[way].sure.contains(division))
        {
            let other =
                Prices::new(recipes, params.clone().chain(args.iter().copied())).demand(outline, &any, arms[1 - taken]);
            let is_carried = |param: &Id| {
                !args.contains(param) && other.as_ref().is_some_and(|other| other.uses[usize::from(*param)] > 0)
            };
            let carried = if *target <= label { params.clone().filter(is_carried).count() as u32 } else { 0 };
            options.push((bytes + CARRYING_BYTES * carried, Choice { taken, direct: true }));
        }
        options.push((bytes, Choice { taken, direct: false }));
    }
    options
}
