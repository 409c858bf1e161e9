//! What the text so far has defined. A file shares it with those that it includes.

use std::collections::{BTreeSet, HashMap};

use super::Term;
use super::habits::{Habit, Reads, presumed};

/// The words that are defined at some place of a program, and the base there.
#[derive(Clone)]
pub struct Dictionary {
    pub(super) habits: HashMap<String, Habit>,
    pub(super) all_locals: BTreeSet<String>,
    /// Whether `BASE` is surely ten.
    pub(super) is_decimal: bool,
}

impl Default for Dictionary {
    /// That of a system that has just started.
    fn default() -> Dictionary {
        Dictionary { habits: HashMap::new(), all_locals: BTreeSet::new(), is_decimal: true }
    }
}

impl Dictionary {
    /// Takes in another, for a file that is included in more than one place.
    pub fn merge(&mut self, other: &Dictionary) {
        for (name, habit) in &other.habits {
            let known = self.habits.entry(name.clone()).or_insert_with(|| habit.clone());
            if known.reads < habit.reads {
                known.clone_from(habit);
            }
        }
        self.is_decimal &= other.is_decimal;
    }

    /// `key` is a word in capitals.
    pub(super) fn habit(&self, key: &str) -> Habit {
        let presumed = presumed(key);
        match self.habits.get(key) {
            // Strings and comments are taken at their word, however the file makes them.
            Some(own) if key.ends_with('"') && own.reads <= Reads::Line => Habit { defines: own.defines, ..presumed },
            Some(own) if key.starts_with('\\') && own.reads < Reads::Line => presumed,
            Some(own) if own.reads == Reads::Nothing && presumed.is_immediate && own.is_immediate => {
                Habit { stops_compiling: own.stops_compiling || presumed.stops_compiling, ..presumed }
            }
            Some(own) => own.clone(),
            None => presumed,
        }
    }

    /// The modelled words and the numbers that have been given another meaning.
    pub(super) fn redefined(self) -> BTreeSet<String> {
        self.habits.into_keys().chain(self.all_locals).filter(|name| Term::parse(name).is_some()).collect()
    }
}
