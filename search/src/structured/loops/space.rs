//! The loop search as numbered spaces, one for each depth. Each depth has twice the budget of the last.

use forthwith_forth::{Listing, Word, effect};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::circuit::Circuit;
use super::folds::Folds;
use super::goal::{Checker, Goal, examples};
use super::grammar::Grammar;
use super::library;
use super::probes::Example;
use super::schedule::{Limits, Tile, tiles};
use super::shapes::{SHAPES, Shape};
use super::stock::{Plot, Stock};
use super::sweep::Sweep;
use super::term::{MAX_INPUTS, MAX_OPERANDS};
use super::terms::Terms;
use super::views::View;
use crate::engine::Runner;
use crate::problem::Problem;
use crate::stage::{Numbered, Space};
use crate::{Engine, Options, Stage, Stop, Tally};

/// The budget of the first depth, in the schedule's nanoseconds.
const FIRST_BUDGET: u64 = 1_500_000;
const DEPTHS: u8 = 32;
const MOST_GIVEN: usize = 64;
const LONGEST_GIVEN: usize = 512;
const MOST_EFFORT: u8 = 5;
/// Up to this length, the full search finds loops sooner.
const SHORTEST_LOOP: usize = 6;

/// The spaces of a round, each with its work in microseconds. `rival` is the length of the best solution so far.
pub(in crate::structured) fn spaces(
    round: u8,
    problem: &Problem,
    options: &Options,
    rival: Option<usize>,
) -> Vec<(Space, u64)> {
    if !applies(problem) || rival.is_some_and(|length| length <= SHORTEST_LOOP) {
        return Vec::new();
    }
    let vocabulary = &problem.vocabulary;
    let genes = vocabulary.genes.iter().filter_map(|&gene| vocabulary.genome.genes().get(usize::from(gene)));
    let listings = genes.map(|gene| problem.listing(&gene.body)).chain(options.related.iter().cloned());
    let mut given: Vec<(Listing, u8)> = Vec::new();
    for listing in listings {
        given.extend(inputs_of(&listing).map(|inputs| (listing, inputs)));
    }
    given.truncate(MOST_GIVEN);
    // The first rounds are kept short, since most tasks need no loop.
    let first_depth = |round: u8| round.saturating_mul(2).saturating_add(u8::from(round > 2));
    let depths = first_depth(round)..first_depth(round.saturating_add(1));
    let space = |depth| {
        let mut loops = Loops { depth, memory: options.memory, given: given.clone(), rival, size: 0 };
        let layout = loops.layout(problem);
        loops.size = layout.size();
        let work = layout.parts.iter().flat_map(|part| &part.tiles).map(Tile::work).fold(0, u64::saturating_add);
        (loops.size > 0).then_some((Space::Loops(loops), work / 1000))
    };
    depths.filter(|&depth| depth < DEPTHS).filter_map(space).collect()
}

fn applies(problem: &Problem) -> bool {
    let signature = problem.signature();
    signature.outputs == 1
        && (1..=MAX_INPUTS).contains(&signature.inputs)
        && problem.vocabulary.words.contains(&Word::If)
}

/// The number of inputs of a program that can be a helper.
fn inputs_of(listing: &Listing) -> Option<u8> {
    let signature = effect(&(listing.length() <= LONGEST_GIVEN).then(|| listing.ops())?).ok()?;
    (signature.outputs == 1 && (1..=MAX_OPERANDS).contains(&signature.inputs)).then_some(signature.inputs as u8)
}

/// The loops that the budget of one depth reaches, and that of the last did not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Loops {
    depth: u8,
    /// The bytes that the lengths of the lists are chosen for.
    memory: u64,
    /// Programs that serve as helpers, each with its number of inputs.
    given: Vec<(Listing, u8)>,
    /// The length of the best solution so far.
    rival: Option<usize>,
    /// It takes a moment to count.
    size: u64,
}

/// The tiles of one shape for one view.
struct Part {
    view: usize,
    shape: &'static Shape,
    tiles: Vec<Tile>,
}

/// What a run of numbers stands for.
#[derive(Clone, Copy)]
enum Job {
    /// A view's function may need no loop of its own.
    Expression {
        view: usize,
        effort: u8,
    },
    Tile {
        part: usize,
        tile: usize,
    },
}

struct Layout {
    views: Vec<(View, Vec<Example>)>,
    parts: Vec<Part>,
    /// The likeliest first, each with the number that follows its last.
    jobs: Vec<(Job, u64)>,
}

impl Layout {
    fn size(&self) -> u64 {
        self.jobs.last().map_or(0, |job| job.1)
    }
}

impl Loops {
    /// A dozen lists of terms and twice as many of starts may be held at once, though few reach their limit.
    fn limits(&self) -> Limits {
        let most = |bytes: u64| 1 << (self.memory / bytes).clamp(1, 1 << 26).ilog2();
        let given = |inputs: u8| self.given.iter().filter(|given| given.1 == inputs).count() as u64;
        Limits {
            endings: 2,
            terms: most(10 * Terms::BYTES),
            blocks: most(24 * Folds::BYTES_A_BLOCK),
            library: if self.memory >= library::BYTES { library::SIZE } else { 0 },
            given: [1, 2, 3].map(given).map(|count| if count == 0 { 0 } else { count.next_power_of_two() }),
        }
    }

    fn layout(&self, problem: &Problem) -> Layout {
        let (whole, inputs, limits) = (examples(problem), problem.signature().inputs, self.limits());
        let to = FIRST_BUDGET << self.depth;
        let from = if self.depth == 0 { 0 } else { to / 2 };
        let (mut views, mut parts, mut jobs) = (Vec::new(), Vec::new(), Vec::new());
        for kind in View::ALL.into_iter().filter(|view| view.lag() <= self.depth.into()) {
            let Some(examples) = kind.examples(&whole, inputs) else { continue };
            let (view, lag, own_depth) = (views.len(), kind.lag(), self.depth - kind.lag() as u8);
            if kind.has_outer_loop() && own_depth % 2 == 0 && own_depth / 2 <= MOST_EFFORT {
                jobs.push((0, Job::Expression { view, effort: own_depth / 2 }, 1));
            }
            for shape in SHAPES.iter() {
                let tiles = tiles(shape, &limits, if own_depth == 0 { 0 } else { from >> lag }, to >> lag);
                let job = |(index, tile): (usize, &Tile)| {
                    (tile.reach << lag, Job::Tile { part: parts.len(), tile: index }, tile.numbers())
                };
                jobs.extend(tiles.iter().enumerate().map(job));
                parts.extend((!tiles.is_empty()).then_some(Part { view, shape, tiles }));
            }
            views.push((kind, examples));
        }
        jobs.sort_by_key(|job| job.0);
        let ends = jobs.into_iter().scan(0, |end, (_, job, numbers)| {
            *end += numbers;
            Some((job, *end))
        });
        Layout { views, parts, jobs: ends.collect() }
    }
}

impl Numbered for Loops {
    fn size(&self, _: &Problem) -> u64 {
        self.size
    }

    fn title(&self) -> String {
        format!("loops, depth {}", self.depth)
    }

    fn validate(&self, problem: &Problem) -> Result<(), String> {
        let sound = |(listing, inputs): &(Listing, u8)| inputs_of(listing) == Some(*inputs);
        if self.depth >= DEPTHS || !applies(problem) || self.given.len() > MOST_GIVEN || !self.given.iter().all(sound) {
            return Err("the loop search cannot take this depth, signature or helper".into());
        }
        if self.size != self.layout(problem).size() {
            return Err("the loop search has another size".into());
        }
        Ok(())
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>> {
        let stock = Stock { engine, memory: stage.memory, stop, given: &self.given };
        let (layout, grammar) = (self.layout(&stage.problem), Grammar::new(&stage.problem));
        let goal = |(view, examples): &(View, Vec<Example>)| {
            Goal::new(
                *view,
                examples.clone(),
                grammar.with_inputs(view.inputs(grammar.inputs)),
                stage.problem.steps,
                &stock,
            )
        };
        let goals: Vec<Goal> = layout.views.par_iter().map(goal).collect::<Option<_>>()?;
        let plots = layout.parts.iter().map(|part| Plot {
            ground: &goals[part.view].ground,
            shape: part.shape,
            tiles: &part.tiles,
        });
        let sweeps = stock.sweeps(&plots.collect::<Vec<_>>())?;
        Some(Box::new(LoopRunner { layout, goals, sweeps, rival: self.rival }))
    }
}

struct LoopRunner {
    layout: Layout,
    /// One for each view, and one for each part.
    goals: Vec<Goal>,
    sweeps: Vec<Sweep>,
    rival: Option<usize>,
}

impl Runner for LoopRunner {
    fn run(&self, stage: &Stage, range: std::ops::Range<u64>, stop: &Stop) -> Option<Tally> {
        let (mut circuit, mut tally) = (Circuit::new(), Tally::default());
        for number in range {
            let (job, end) = self.layout.jobs[self.layout.jobs.partition_point(|job| job.1 <= number)];
            let (goal, fits) = match job {
                Job::Expression { view, effort } => {
                    (&self.goals[view], self.goals[view].expression(&stage.problem, effort, stop).into_iter().collect())
                }
                Job::Tile { part, tile } => {
                    let (sweep, part) = (&self.sweeps[part], &self.layout.parts[part]);
                    let (goal, tile) = (&self.goals[part.view], &part.tiles[tile]);
                    let mut checker = Checker::new(goal, stage.problem.steps, self.rival, stop);
                    sweep.run(tile, tile.part(number + tile.numbers() - end), &mut circuit, &mut checker);
                    (goal, checker.fits)
                }
            };
            let solutions = if fits.is_empty() { Vec::new() } else { goal.solutions(fits, self.rival, stage, stop) };
            if stop.is_set() {
                return None;
            }
            if stage.stops_at_solution && !solutions.is_empty() {
                return Some(Tally::solved(number, solutions, stage.top));
            }
            for solution in solutions {
                stage.merge(&mut tally, Tally { top: vec![solution], ..Tally::default() });
            }
        }
        Some(tally)
    }
}
