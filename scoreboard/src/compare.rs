//! Two runs, task by task.

use std::collections::BTreeMap;
use std::fmt;

use crate::outcome::Outcome;
use crate::run::Run;
use crate::table::{median, table};

/// One task in both runs.
#[derive(Clone, Copy)]
struct Pair<'a> {
    before: &'a Outcome,
    after: &'a Outcome,
}

impl Pair<'_> {
    fn is_lost(&self) -> bool {
        self.before.is_solved() && !self.after.is_solved()
    }

    fn is_gained(&self) -> bool {
        !self.before.is_solved() && self.after.is_solved()
    }

    fn is_kept(&self) -> bool {
        self.before.is_solved() && self.after.is_solved()
    }

    /// A word for what changed, unless that was only the time or the spelling.
    fn change(&self) -> Option<&'static str> {
        let Pair { before, after } = self;
        let changes = [
            (self.is_lost(), "lost"),
            (self.is_gained(), "gained"),
            (before.verdict != after.verdict || before.warned != after.warned, "changed"),
            (self.is_kept() && after.bytes > before.bytes, "longer"),
            (self.is_kept() && after.bytes < before.bytes, "shorter"),
        ];
        changes.into_iter().find_map(|(holds, word)| holds.then_some(word))
    }
}

/// The tasks that two runs share. It displays as those that changed, and then a row for each suite.
pub struct Comparison<'a> {
    pairs: Vec<Pair<'a>>,
}

impl<'a> Comparison<'a> {
    pub fn new(before: &'a Run, after: &'a Run) -> Comparison<'a> {
        let pair = |after: &'a Outcome| Some(Pair { before: before.outcome_of(&after.task)?, after });
        Comparison { pairs: after.outcomes.iter().filter_map(pair).collect() }
    }

    pub fn tasks(&self) -> usize {
        self.pairs.len()
    }

    pub fn lost(&self) -> usize {
        self.pairs.iter().filter(|pair| pair.is_lost()).count()
    }

    pub fn gained(&self) -> usize {
        self.pairs.iter().filter(|pair| pair.is_gained()).count()
    }

    /// The sums of bytes before and after, over the tasks that both runs solve.
    pub(crate) fn bytes(&self) -> String {
        self.before_and_after(|kept| kept.iter().map(|outcome| outcome.bytes).sum::<usize>().to_string())
    }

    /// The medians of a figure before and after, over the same tasks.
    pub(crate) fn medians(&self, figure: fn(&Outcome) -> f64) -> String {
        self.before_and_after(|kept| median(kept.iter().copied().map(figure)))
    }

    fn before_and_after(&self, total: impl Fn(&[&Outcome]) -> String) -> String {
        let kept = self.pairs.iter().filter(|pair| pair.is_kept());
        let (before, after): (Vec<_>, Vec<_>) = kept.map(|pair| (pair.before, pair.after)).unzip();
        if before.is_empty() { String::new() } else { format!("{} to {}", total(&before), total(&after)) }
    }

    fn row(&self, name: &str) -> [String; 8] {
        let solved_before = self.pairs.iter().filter(|pair| pair.before.is_solved()).count();
        [
            name.into(),
            self.tasks().to_string(),
            format!("{solved_before} to {}", solved_before + self.gained() - self.lost()),
            self.lost().to_string(),
            self.gained().to_string(),
            self.bytes(),
            self.medians(|outcome| outcome.seconds),
            self.medians(|outcome| outcome.work),
        ]
    }
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut suites = BTreeMap::<&str, Vec<Pair>>::new();
        for pair in &self.pairs {
            suites.entry(pair.after.suite()).or_default().push(*pair);
            if let Some(change) = pair.change() {
                writeln!(f, "{change:8} {}\n{:>8} {}", pair.after, "was", pair.before)?;
            }
        }
        let all = (suites.len() > 1).then(|| self.row("all"));
        let rows = suites.into_iter().map(|(name, pairs)| Comparison { pairs }.row(name)).chain(all);
        write!(f, "\n{}", table(["Suite", "Tasks", "Solved", "Lost", "Gained", "Bytes", "Time", "Work"], rows))
    }
}
