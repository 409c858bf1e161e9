//! The plan of a mining job: the agenda's stages, a stage that verifies the leads of each match, and a lesson whenever
//! the work has doubled.

use std::collections::BTreeMap;
use std::sync::Arc;

use forthwith_language::{Item, Task};
use forthwith_spine::{AnySpace, Context, Options, Plan, Space, Stage, Strategy, Tally};
use forthwith_synthesis::bulk::{Example, Price, Prior, Usage};
use serde::{Deserialize, Serialize};

use crate::agenda::{Agenda, GROWTH, Seam, Way};
use crate::classes;
use crate::corpus::{Corpus, count};
use crate::finds::{self, Find};
use crate::matching::{self, Matching};
use crate::setup::Setup;
use crate::solving::{MOST_TARGETS, Solving, Target};
use crate::verify::Explained;

/// What `--without` calls the lessons.
pub(crate) const LEARNING: &str = "learning";
const MAX_DRILLS: u32 = 100_000;

// All work is in rough microseconds of one core.

/// A job that ends by itself does this much for each target, and this much more.
const USUAL_WORK: (u64, u64) = (20_000, 5_000_000);
/// A target's first search.
const FIRST_SEARCH: u64 = 1_500;
/// What a target takes beside its search: at first, when the easy ones are verified; later; and with a lead.
const FIRST_OVERHEAD: u64 = 4_000;
const OVERHEAD: u64 = 500;
const LEAD_OVERHEAD: u64 = 8_000;
/// A stage takes this much, or this part of the work so far, so that the agenda soon sees what a seam yields.
const SMALL_STAGE: u64 = 10_000_000;
const STAGE_SHARE: u64 = 50;
/// A prime above any number of targets. Neighbours in a file are alike, so targets are taken at this stride.
const STRIDE: u64 = 1_000_003;

/// What a mining job has found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Harvest {
    /// In the order of the sequences.
    pub explained: Vec<Arc<Explained>>,
    /// The text of the prior that it has learnt.
    pub prior: String,
    /// The name of each of its mined genes, and what that computes.
    pub genes: Vec<(String, String)>,
}

/// The task of a mining job, which stands for nothing.
pub fn task(name: &str) -> Task {
    let comment = "This job explains as many as it can of a file of sequences.".into();
    Task { name: name.into(), comment, items: vec![Item { inputs: Vec::new(), outputs: Vec::new(), line: 1 }] }
}

/// Checks all that [`Mine::new`] assumes.
pub fn check(options: &Options) -> Result<(), String> {
    match (&options.mining, options.strategy == Strategy::Mine) {
        (None, false) => Ok(()),
        (Some(mining), true) if mining.drills > MAX_DRILLS => Err(format!("--drills must be at most {MAX_DRILLS}")),
        (Some(mining), true) if count(&mining.sequences) > 0 && options.question.is_none() => {
            let least = 2 * mining.sequences.bytes().map_or(0, <[u8]>::len) as u64
                + matching::index_bytes(count(&mining.sequences));
            let refusal = || format!("--memory must be at least {} MiB for these sequences", least.div_ceil(1 << 20));
            (options.memory >= least).then_some(()).ok_or_else(refusal)
        }
        _ => Err("a mining job needs its sequences: start it with `coordinator mine`".into()),
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mine {
    setup: Setup,
    /// That of each target: the sequences, and then the drills.
    classes: Arc<Vec<u8>>,
    agenda: Agenda,
    /// The place of the seam that the latest stage came from, or its leads.
    seam: usize,
    leads: Vec<Find>,
    /// The cheapest find for each target, with its price under the latest prior.
    found: BTreeMap<u32, (Price, Arc<Find>)>,
    /// How many of those are of sequences.
    explained: usize,
    /// Since the last lesson.
    usage: Usage,
    spent: u64,
    next_lesson: u64,
}

impl Mine {
    /// `None` unless the options have sequences.
    pub fn new(options: &Options) -> Option<Mine> {
        let mining = options.mining.as_ref()?;
        let corpus = Corpus::of(&mining.sequences)?;
        let of_sequences =
            (0..corpus.len()).map(|number| corpus.get(number).as_ref().map_or(classes::NONE, classes::of));
        let prior = Prior::of(options.prior.as_deref()).to_string();
        Some(Mine {
            setup: Setup { sequences: mining.sequences.clone(), prior, without: options.without.clone() },
            classes: Arc::new(of_sequences.chain((0..mining.drills).map(|_| classes::DRILLS)).collect()),
            agenda: Agenda::new(options.uses(matching::NAME)),
            seam: 0,
            leads: Vec::new(),
            found: BTreeMap::new(),
            explained: 0,
            usage: Usage::default(),
            spent: 0,
            next_lesson: 0,
        })
    }

    pub fn sequences(&self) -> usize {
        count(&self.setup.sequences)
    }

    /// How many sequences the stages that have ended explain.
    pub fn explained(&self) -> usize {
        self.explained
    }

    /// All that is found, given what is merged of the current stage. A job that has ended takes one more lesson.
    pub fn harvest(&self, options: &Options, unfinished: &Tally, has_ended: bool) -> Harvest {
        let mut mine = self.clone();
        mine.take_in(unfinished);
        if has_ended {
            mine.learn(options);
        }
        let explained = mine.found.values().filter_map(|(_, find)| find.explained.clone()).collect();
        Harvest { explained, genes: Prior::of(Some(&mine.setup.prior)).genes(), prior: mine.setup.prior }
    }

    /// Keeps a tally's finds and leads, and says how many targets had no find before.
    fn take_in(&mut self, tally: &Tally) -> u64 {
        let (usage, finds) = finds::read(&tally.counters).unwrap_or_default();
        self.usage.merge(usage);
        let before = self.found.len();
        for find in finds {
            let is_sequence = (find.target as usize) < self.sequences();
            if is_sequence && find.explained.is_none() {
                self.leads.push(find);
            } else if self.found.insert(find.target, (find.price, Arc::new(find))).is_none() {
                self.explained += usize::from(is_sequence);
            }
        }
        (self.found.len() - before) as u64
    }

    fn learn(&mut self, options: &Options) {
        if !options.uses(LEARNING) {
            return;
        }
        let examples: Vec<_> =
            self.found.values().map(|(_, find)| Example { expr: &find.expr, parts: &find.parts }).collect();
        let latest = Prior::of(Some(&self.setup.prior));
        let prior = Prior::of(options.prior.as_deref()).learn(&latest, &examples, &std::mem::take(&mut self.usage));
        let price_of = prior.pricer();
        self.found.values_mut().for_each(|(price, find)| *price = price_of(&find.expr));
        self.setup.prior = prior.to_string();
    }

    fn work_left(&self, options: &Options) -> u64 {
        let usual = USUAL_WORK.0 * self.classes.len() as u64 + USUAL_WORK.1;
        let unstated = if options.open_ended { u64::MAX } else { usual };
        options.effort.map_or(unstated, |seconds| (seconds * 1e6) as u64).saturating_sub(self.spent)
    }

    fn price(&self, target: u32) -> Option<Price> {
        self.found.get(&target).map(|found| found.0)
    }

    /// Verifies leads, and looks briefly for something cheaper.
    fn follow_leads(&mut self, left: u64) -> Option<Solving> {
        self.leads.truncate((left / (FIRST_SEARCH + LEAD_OVERHEAD)).try_into().unwrap_or(usize::MAX));
        let leads: Vec<Find> = self.leads.drain(..self.leads.len().min(MOST_TARGETS)).collect();
        let target = |lead: Find| Target { number: lead.target, price: self.price(lead.target), lead: Some(lead) };
        (!leads.is_empty()).then(|| Solving {
            setup: self.setup.clone(),
            title: "verifying matches".into(),
            targets: leads.into_iter().map(target).collect(),
            search: FIRST_SEARCH,
            overhead: LEAD_OVERHEAD,
            guesses: true,
        })
    }

    fn matching(&self, generator: usize, level: u32, context: &Context) -> Matching {
        let bound = |target: usize| self.price(target as u32).map_or(u8::MAX, |price| price.min(u8::MAX.into()) as u8);
        let bounds = (0..self.sequences()).map(bound).collect();
        Matching::new(self.setup.clone(), generator, level, bounds, context.options.memory)
    }

    /// The next targets of a class that have no find, and the cursor after them unless they are the last.
    fn solving(&self, class: u8, &Seam { level, cursor, .. }: &Seam, left: u64) -> (Solving, Option<u32>) {
        let search = FIRST_SEARCH * GROWTH.pow(level);
        let overhead = if level == 0 { FIRST_OVERHEAD } else { OVERHEAD };
        let work = SMALL_STAGE.max(self.spent / STAGE_SHARE).max(search + overhead).min(left);
        let most = (work / (search + overhead)).min(MOST_TARGETS as u64) as usize;
        let all = self.classes.len() as u32;
        let strided = (cursor..all).map(|place| (place, (u64::from(place) * STRIDE % u64::from(all)) as u32));
        let mut open =
            strided.filter(|&(_, number)| self.classes[number as usize] == class && self.price(number).is_none());
        let mut targets: Vec<_> =
            open.by_ref().take(most).map(|(_, number)| Target { number, price: None, lead: None }).collect();
        targets.sort_by_key(|target| target.number);
        let title = format!("{}, level {}", classes::name(class), level + 1);
        let solving = Solving { setup: self.setup.clone(), title, targets, search, overhead, guesses: level == 0 };
        (solving, open.next().map(|(place, _)| place))
    }

    fn next_space(&mut self, context: &Context) -> Option<AnySpace> {
        let left = self.work_left(context.options);
        if let Some(solving) = self.follow_leads(left) {
            return Some(solving.into());
        }
        let searched = self.classes.iter().filter(|&&class| class != classes::NONE).count();
        // With all explained, only a first look can still be expected to find something cheaper.
        while self.found.len() < searched || !self.agenda.has_seen_all() {
            if self.agenda.has_seen_all() && self.spent >= self.next_lesson {
                self.learn(context.options);
                self.next_lesson = self.spent.saturating_mul(2).saturating_add(1);
            }
            self.seam = self.agenda.best()?;
            let seam = &self.agenda.0[self.seam];
            let (space, cursor): (AnySpace, _) = match seam.way {
                Way::Match(generator) => (self.matching(generator, seam.level, context).into(), None),
                Way::Solve(class) => {
                    let (solving, cursor) = self.solving(class, seam, left);
                    (solving.into(), cursor)
                }
            };
            let work = Space::work(&*space, context.problem);
            if (1..=left).contains(&work) {
                self.agenda.0[self.seam].spend(work, cursor);
                return Some(space);
            }
            self.agenda.0[self.seam].close();
        }
        None
    }
}

impl Plan for Mine {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let stage = Stage::new(context.problem.clone(), self.next_space(context)?, context.options);
        Some(Stage { stops_at_solution: false, ..stage })
    }

    fn absorb(&mut self, _: &mut Context, stage: &Stage, tally: &Tally) {
        self.spent = self.spent.saturating_add(stage.work_done(tally));
        let explained = self.take_in(tally);
        self.agenda.0[self.seam].credit(explained);
    }
}
