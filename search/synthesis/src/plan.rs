//! The plan: rounds until a description is believed, a little more for a better one, and then the shrinker.

use std::collections::BTreeMap;

use forthwith_language::{Item, Listing};
use forthwith_shrink::{Effort, Shrink};
use forthwith_spine::evidence::BITS_A_BYTE;
use forthwith_spine::{Context, Options, Plan, Problem, Stage, Tally};
use serde::{Deserialize, Serialize};

use crate::description::{Description, is_sound, unpack};
use crate::evidence;
use crate::forecast::Forecast;
use crate::joint::{self, Drafts, Joint};
use crate::judge::Rival;
use crate::prior::{Price, bits};
use crate::repertoire::{LIBRARY, Repertoire, Settings, genes_of};
use crate::round::{ROUNDS, Round};
use crate::schedule::NUMBER;

// All work is in rough microseconds of one core.

/// A search that ends by itself gives up after this much.
const MOST_WORK: u64 = 120_000_000;
/// After a solution, the search goes on for this much, and for a quarter of what it has spent.
const POLISH: u64 = 40_000;
/// A long solution is likelier to be contorted, so each byte beyond these buys more.
const LONG_BYTES: usize = 16;
const POLISH_A_BYTE: u64 = 25_000;
/// What it takes to try every description of so many bits. Each bit and a half more takes twice as long.
const ALL_UP_TO: (Price, u64) = (bits(14), 1_000);
const MOST_FOR_DOUBT: u64 = 12_000_000;
/// What a solution that is known to be shortest gets, to be described.
const DESCRIBING: u64 = 40_000;
/// What it is worth to find a program that gives more of the next terms.
const FOR_NEXT_TERMS: u64 = 600_000;
/// One search for one of several outputs, at first and after a solution.
const JOINT_SEARCHES: [u64; 2] = [10_000, 60_000];
/// A search on a whole domain that ends by itself begins no more shortening after this much.
const MOST_FOR_GOLF: u64 = 12_000_000;
const MOST_DESCRIPTIONS: usize = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
enum Phase {
    /// Until there is a solution.
    #[default]
    Seek,
    /// For a cheaper description, or a shorter program.
    Improve,
    /// For a shorter program, without the genes: a general body is longer than a loop made for the task.
    Golf,
    Shrink(Shrink),
}

/// A place in the order of all numbers.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Cursor {
    round: u8,
    output: usize,
    number: u64,
}

/// The search for the cheapest description, and for the shortest program that computes it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Synthesis {
    phase: Phase,
    cursor: Cursor,
    spent: u64,
    /// The value of `spent` at which a phase after the first ends.
    deadline: u64,
    /// Cheapest first.
    descriptions: Vec<Description>,
    /// The solutions that this plan has brought, each with whether its evidence was ample.
    own: Vec<(Listing, bool)>,
    /// The best solution, if it does not give all the next terms of the cheapest description.
    falling_short: Option<Listing>,
    /// For several outputs: those that are solved, and whether they have been tried together.
    drafts: Drafts,
    is_joined: bool,
    work_by_part: BTreeMap<String, u64>,
}

impl Synthesis {
    /// The work so far, in rough microseconds of one core.
    pub fn spent(&self) -> u64 {
        self.spent + if let Phase::Shrink(shrink) = &self.phase { shrink.spent() } else { 0 }
    }

    /// The same for each part. The work of a solver under a reduction counts for both.
    pub fn work_by_part(&self) -> &BTreeMap<String, u64> {
        &self.work_by_part
    }

    /// The cheapest description of what a solution computes. `latest` is a stage's tally that was not absorbed.
    pub fn description(
        &self,
        solution: &Listing,
        problem: &Problem,
        options: &Options,
        latest: &Tally,
    ) -> Option<Description> {
        let mut all = self.descriptions.clone();
        all.extend(Description::of(latest, problem.signature()));
        all.sort_by_key(|description| description.price);
        let forecast = |description: &Description| Forecast::of(&description.outputs, problem, options.whole_domain);
        all.into_iter().find(|description| forecast(description).is_followed_by(solution))
    }

    /// Whether it has a description with ample evidence, which is no dearer than a program of this length.
    pub fn is_surer_than(&self, length: usize) -> bool {
        let is_sure =
            |first: &Description| evidence::is_ample(first.spare) && first.bits() <= (length * BITS_A_BYTE) as f64;
        self.descriptions.first().is_some_and(is_sure)
    }

    /// After its end: lets a search on a whole domain go on for as long again, if it may. Says whether it does.
    pub fn go_on(&mut self, context: &Context) -> bool {
        let may = context.options.whole_domain && (context.options.open_ended || self.spent() < MOST_FOR_GOLF);
        let has_rounds = context.problem.signature().outputs == 1 && self.cursor.round < ROUNDS;
        // Without the work of one more stage since the last time, it would never end.
        let has_worked = self.spent >= self.deadline.saturating_sub(NUMBER);
        let is_open = context.findings.solution().is_some() && !context.findings.is_shortest();
        let goes_on = may && has_rounds && has_worked && is_open;
        if goes_on {
            self.spent = self.spent();
            self.deadline = 2 * self.spent + POLISH;
            self.phase = Phase::Improve;
        }
        goes_on
    }

    fn rival(&self, context: &Context) -> Option<Rival> {
        let listing = context.findings.solution()?.clone();
        let falls_short = self.falling_short.as_ref() == Some(&listing);
        Some(Rival { listing, description: self.descriptions.first().cloned(), falls_short })
    }

    /// How much more to spend on a better answer than this.
    fn polish(&self, solution: &Listing) -> u64 {
        let long = solution.length().min(LONG_BYTES * 3).saturating_sub(LONG_BYTES) as u64;
        self.spent / 4 + POLISH + long * POLISH_A_BYTE
    }

    /// How much it would take to rule out every description that is cheaper than a doubtful one.
    fn doubt(&self) -> u64 {
        let doubtful = self.descriptions.first().filter(|description| !evidence::is_ample(description.spare));
        let doublings = |description: &Description| description.price.saturating_sub(ALL_UP_TO.0) / 3;
        doubtful.map_or(0, |description| (ALL_UP_TO.1 << doublings(description).min(20)).min(MOST_FOR_DOUBT))
    }

    fn uses_genes(&self) -> bool {
        self.descriptions.iter().take(1).flat_map(|first| &first.outputs).any(|expr| !genes_of(expr).is_empty())
    }

    fn improve(&mut self, solution: &Listing, options: &Options) {
        let polish = if self.uses_genes() { self.spent / 4 + POLISH } else { self.polish(solution) };
        self.deadline = self.spent + if options.whole_domain { polish } else { polish.max(self.doubt()) };
        self.phase = Phase::Improve;
        self.is_joined = false;
    }

    /// The next stage of the phase, unless that has ended.
    fn search(&mut self, context: &Context) -> Option<Stage> {
        let rival = self.rival(context);
        let end = match self.phase {
            Phase::Seek if context.options.open_ended => u64::MAX,
            Phase::Seek => MOST_WORK,
            _ if context.findings.is_shortest() && !self.wants_other_constants(context) => {
                if rival.as_ref()?.description.is_some() { 0 } else { self.deadline.min(DESCRIBING) }
            }
            Phase::Improve if rival.as_ref()?.falls_short => self.deadline + FOR_NEXT_TERMS,
            _ => self.deadline,
        };
        let left = end.checked_sub(self.spent).filter(|&left| left >= NUMBER)?;
        let mut settings = Settings::new(context.problem, context.options);
        if matches!(self.phase, Phase::Golf) {
            settings.without.push(LIBRARY.into());
        }
        let outputs = context.problem.signature().outputs;
        if outputs == 1 {
            return self.round(settings, rival, left, context.problem.clone(), context);
        }
        if !settings.uses(joint::NAME) {
            return None;
        }
        self.drafts.resize(outputs, None);
        if !std::mem::replace(&mut self.is_joined, true) {
            let search = JOINT_SEARCHES[usize::from(rival.is_some())];
            let joint = Joint { settings, drafts: self.drafts.clone(), search, rival };
            return Some(Stage::new(context.problem.clone(), joint, context.options));
        }
        let open = (self.cursor.output..outputs).chain(0..outputs).find(|&output| self.drafts[output].is_none());
        let output = open.filter(|_| rival.is_none())?;
        self.cursor.round += u8::from(output < self.cursor.output);
        self.cursor.output = output;
        let alone = |item: &Item| Item { outputs: vec![item.outputs[output]], ..item.clone() };
        let problem = context.problem.with_items(context.problem.items.iter().map(alone).collect());
        self.round(settings, None, left, problem, context)
    }

    /// What is shortest with the full search's few constants may be shorter still with another.
    fn wants_other_constants(&self, context: &Context) -> bool {
        let has_constant = |solution: &Listing| {
            solution.length() > 3 && solution.ops().iter().any(|op| matches!(op, forthwith_language::Op::Const(_)))
        };
        context.options.constants.is_none() && context.findings.solution().is_some_and(has_constant)
    }

    /// What is left of the round at the cursor, or of the next that has numbers, as far as `left` pays for it.
    fn round(
        &mut self,
        settings: Settings,
        rival: Option<Rival>,
        left: u64,
        problem: Problem,
        context: &Context,
    ) -> Option<Stage> {
        let repertoire = Repertoire::new(&settings, &problem);
        let known = self.drafts.iter().flatten().cloned().collect();
        let mut round = Round {
            settings,
            round: 0,
            numbers: 0..0,
            known,
            rival,
            most_price: evidence::most_beside_a_near_miss(context),
        };
        while self.cursor.round < ROUNDS {
            round.round = self.cursor.round;
            let size = round.schedule(&problem, &repertoire, context.options.memory).size();
            if self.cursor.number < size {
                round.numbers = self.cursor.number..size.min(self.cursor.number.saturating_add(left / NUMBER));
                return Some(Stage::new(problem, round, context.options));
            }
            self.cursor.round += 1;
            self.cursor.number = 0;
        }
        None
    }

    /// Takes in a solution that is better than the rival, with its description.
    fn adopt(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        let Some(solution) = tally.top.first().map(|partial| stage.problem.listing(&partial.program)) else { return };
        let cheapest = self.descriptions.first().map(|description| description.price);
        let description = Description::of(tally, stage.problem.signature());
        self.own.push((solution.clone(), description.as_ref().is_some_and(|own| evidence::is_ample(own.spare))));
        let credit = description.as_ref().map_or_else(|| "structured".into(), credit);
        self.descriptions.extend(description);
        self.descriptions.sort_by_key(|description| description.price);
        self.descriptions.truncate(MOST_DESCRIPTIONS);

        let before = context.findings.solution().cloned();
        context.findings.absorb(stage, tally);
        if let Some(first) = self.descriptions.first() {
            // Its own shorter solutions go, if they mean something else than the cheapest description.
            let forecast = Forecast::of(&first.outputs, context.problem, context.options.whole_domain);
            let may_go =
                |best: &Listing| self.own.iter().any(|(own, ample)| own == best && (forecast.is_sequence || !ample));
            context.findings.withdraw(context.options, |best, other| {
                *other == solution && may_go(best) && forecast.reach(best) < forecast.reach(other)
            });
            let falls_short = |best: &&Listing| forecast.is_sequence && forecast.reach(best) < forecast.len();
            self.falling_short = context.findings.solution().filter(falls_short).cloned();
        }
        if context.findings.solution() != before.as_ref() {
            context.findings.solver = Some(credit);
        }
        let is_cheaper = self.descriptions.first().map(|description| description.price) != cheapest;
        if matches!(self.phase, Phase::Seek)
            || (matches!(self.phase, Phase::Improve) && is_cheaper && cheapest.is_some())
        {
            self.improve(&solution, context.options);
        }
    }
}

/// The names of the parts that found a description, each once.
fn credit(description: &Description) -> String {
    let has_genes = description.outputs.iter().any(|expr| !genes_of(expr).is_empty());
    let mut parts: Vec<&str> = Vec::new();
    for part in description.parts.iter().map(String::as_str).chain(has_genes.then_some(LIBRARY)) {
        if !parts.contains(&part) && crate::parts().contains(&part) {
            parts.push(part);
        }
    }
    parts.join(" ")
}

impl Plan for Synthesis {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        loop {
            match (&mut self.phase, context.findings.solution()) {
                (Phase::Shrink(shrink), _) => return shrink.next(context),
                (Phase::Seek, Some(solution)) => self.improve(solution, context.options),
                _ => {}
            }
            if let Some(stage) = self.search(context) {
                return Some(stage);
            }
            let solution = context.findings.solution()?;
            if matches!(self.phase, Phase::Improve) && self.uses_genes() && !context.options.whole_domain {
                self.deadline = self.spent + self.polish(solution);
                self.cursor = Cursor::default();
                self.phase = Phase::Golf;
                self.drafts.clear();
                self.is_joined = false;
            } else {
                self.phase = Phase::Shrink(Shrink::new(Effort::Short));
            }
        }
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        if let Phase::Shrink(shrink) = &mut self.phase {
            return shrink.absorb(context, stage, tally);
        }
        let work = stage.work_done(tally);
        self.spent += work;
        let round = stage.space.get::<Round>();
        let works = round.map_or_else(|| [(joint::NAME.into(), work)].into(), |round| round.work_by_part(stage, tally));
        works.into_iter().for_each(|(part, work)| *self.work_by_part.entry(part).or_default() += work);
        if round.is_some() {
            self.cursor.number += work / NUMBER;
        }

        if stage.problem.signature() != context.problem.signature() {
            // A round on one of several outputs.
            if let Some(mut description) = Description::of(tally, stage.problem.signature()) {
                self.drafts[self.cursor.output] = description.outputs.pop();
                self.cursor = Cursor::default();
                self.is_joined = false;
            } else if tally.solved_at.is_none() {
                self.cursor = Cursor { output: self.cursor.output + 1, number: 0, ..self.cursor };
            }
        } else if tally.solved_at.is_some() {
            self.adopt(context, stage, tally);
        } else {
            let solutions = tally.top.iter().filter(|partial| stage.is_solution(partial));
            self.own.extend(solutions.map(|partial| (stage.problem.listing(&partial.program), false)));
            context.findings.absorb(stage, tally);
            let is_whole = |drafts: &Drafts| drafts.len() == self.drafts.len() && drafts.iter().flatten().all(is_sound);
            if let Some(drafts) = unpack(&tally.counters).filter(is_whole) {
                self.drafts = drafts;
            }
        }
    }
}
