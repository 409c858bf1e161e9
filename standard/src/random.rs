//! Random programs in standard Forth. Each has a fixed effect, and its loops end.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::{Origin, Primitive};

const MOST_CELLS: usize = 7;
const NUMBERS: [&str; 20] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "5",
    "7",
    "-3",
    "#10",
    "$F",
    "%110",
    "TRUE",
    "FALSE",
    "'a'",
    "100",
    "-128",
    "$FFFF",
    "86400",
    "$7FFFFFFF",
    "-9223372036854775808",
];

/// What a random program is made of.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// The cells that it may take.
    pub inputs: usize,
    /// About how many words it has at each level.
    pub words: usize,
    /// How deep its control structures nest. With 0 it is a straight run.
    pub nesting: usize,
}

impl Recipe {
    /// The body of a definition.
    pub fn draw(self, random: &mut impl Rng) -> String {
        let mut writer = Writer { random, words: Vec::new(), depth: self.inputs, loops: 0 };
        writer.phrases(self.words, self.nesting);
        writer.words.join(" ")
    }
}

struct Writer<'a, R> {
    random: &'a mut R,
    words: Vec<String>,
    depth: usize,
    /// How many counted loops are open, with nothing else above them on the return stack.
    loops: usize,
}

impl<R: Rng> Writer<'_, R> {
    fn put(&mut self, words: &str, change: isize) {
        self.words.push(words.into());
        self.depth = self.depth.saturating_add_signed(change);
    }

    fn number(&mut self) {
        let number = NUMBERS[self.random.random_range(0..NUMBERS.len())];
        self.put(number, 1);
    }

    fn phrases(&mut self, count: usize, nesting: usize) {
        for _ in 0..count {
            match self.random.random_range(0..20) {
                _ if self.depth == 0 => self.number(),
                0..3 if self.depth < MOST_CELLS => self.number(),
                3 if self.depth < MOST_CELLS => self.copy(),
                4 => self.aside(),
                5..8 if nesting > 0 => self.structure(nesting - 1),
                _ => self.primitive(),
            }
        }
    }

    fn primitive(&mut self) {
        let fits = |word: &Primitive| word.takes() <= self.depth && self.depth + word.leaves() - word.takes() <= 8;
        let mut words: Vec<Primitive> = Primitive::ALL.iter().copied().filter(fits).collect();
        // Divisions often fault, and a fault hides all else.
        let divides = self.random.random_ratio(1, 2);
        words.retain(|word| word.origin() != Origin::Paper && (divides || !word.divides()));
        if let Some(word) = words.choose(self.random) {
            self.put(word.name(), word.leaves() as isize - word.takes() as isize);
        }
    }

    fn copy(&mut self) {
        let below = self.random.random_range(0..self.depth);
        match self.random.random_range(0..4) {
            0 => self.put(&format!("{below} ROLL"), 0),
            1 | 2 if self.loops > 0 => self.put(if self.loops > 1 && below % 2 == 1 { "J" } else { "I" }, 1),
            _ => self.put(&format!("{below} PICK"), 1),
        }
    }

    /// Some words with one or two cells on the return stack.
    fn aside(&mut self) {
        let is_pair = self.depth > 1 && self.random.random_ratio(1, 3);
        let (prefix, cells) = if is_pair { ("2", 2) } else { ("", 1) };
        let loops = std::mem::take(&mut self.loops);
        self.put(&format!("{prefix}>R"), -cells);
        self.phrases(1, 0);
        if self.depth < MOST_CELLS - 2 && self.random.random_ratio(1, 2) {
            self.put(&format!("{prefix}R@"), cells);
            self.phrases(1, 0);
        }
        self.put(&format!("{prefix}R>"), cells);
        self.loops = loops;
    }

    /// A few phrases that leave the stack at this depth.
    fn block(&mut self, nesting: usize, depth: usize) {
        let count = self.random.random_range(1..4);
        self.phrases(count, nesting);
        while self.depth < depth {
            self.number();
        }
        while self.depth > depth {
            self.put(if self.depth > 1 { "XOR" } else { "DROP" }, -1);
        }
    }

    fn structure(&mut self, nesting: usize) {
        let depth = self.depth;
        // The words around each block, how they change the depth before it, and what they keep on the return stack.
        let (opening, closing, loops) = match self.random.random_range(0..12) {
            0 => return self.arms(nesting, &["IF", "ELSE", "THEN"]),
            1 => return self.arms(nesting, &["3 AND CASE 0 OF", "ENDOF 2 OF", "ENDOF DROP", "0 ENDCASE"]),
            2 => ("DUP 0< IF", "THEN", Some(self.loops)),
            3 => ("DUP 1 AND ?DUP IF DROP", "THEN", Some(self.loops)),
            4 => ("DUP 3 AND 0 ?DO", "LOOP", Some(self.loops + 1)),
            5 => ("3 -1 DO", "I 1 = IF LEAVE THEN LOOP", Some(self.loops + 1)),
            6 => ("-3 OVER 3 AND DO", "-2 +LOOP", Some(self.loops + 1)),
            7 => ("5 0 DO", "I 1 AND 2 + +LOOP", Some(self.loops + 1)),
            8 => ("DUP 3 AND BEGIN DUP WHILE >R", "R> 1- REPEAT DROP", None),
            9 => ("DUP 7 AND BEGIN >R", "R> 2/ ?DUP 0= UNTIL", None),
            10 => ("DUP 3 AND BEGIN ?DUP WHILE >R", "R> 1- REPEAT", None),
            _ => ("DUP 5 = THROW", "", Some(self.loops)),
        };
        let outer = std::mem::replace(&mut self.loops, loops.unwrap_or(0));
        self.put(opening, 0);
        self.block(nesting, depth);
        self.put(closing, 0);
        self.loops = outer;
    }

    /// A choice on the top cell, with a block between each two of these words.
    fn arms(&mut self, nesting: usize, words: &[&str]) {
        let before = self.depth - 1;
        let after = self.random.random_range(before..=before + 1);
        for word in &words[..words.len() - 1] {
            self.put(word, 0);
            self.depth = before;
            self.block(nesting, after);
        }
        self.put(words[words.len() - 1], 0);
    }
}
