//! The table of built-in words, which drives the parser, the printer, the checker and the searches.

use serde::{Deserialize, Serialize};

/// The most cells that the stack holds.
pub const MAX_DEPTH: usize = 16;

macro_rules! words {
    ($($word:ident $name:literal $takes:literal $leaves:literal,)*) => {
        /// A built-in word. It is stored and sent as its name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[repr(u8)]
        pub enum Word {
            $(#[doc = concat!("`", $name, "`")] #[serde(rename = $name)] $word,)*
        }

        const TABLE: [(&str, u8, u8); Word::ALL.len()] = [$(($name, $takes, $leaves),)*];

        impl Word {
            /// Every built-in word, in the order of their bytes.
            pub const ALL: &[Word] = &[$(Word::$word,)*];
        }
    };
}

words! {
    Goto "GOTO" 0 0, If "IF" 1 0, Const "CONST" 0 1,
    Dup "DUP" 1 2, Drop "DROP" 1 0, Swap "SWAP" 2 2, Over "OVER" 2 3, Rot "ROT" 3 3, RotBack "-ROT" 3 3,
    Pick2 "2PICK" 3 4, Pick3 "3PICK" 4 5, Pick4 "4PICK" 5 6, Roll3 "3ROLL" 4 4, Roll4 "4ROLL" 5 5,
    Neg "NEG" 1 1, Add "+" 2 1, Sub "-" 2 1, Mul "*" 2 1, Div "/" 2 1, Rem "%" 2 1, DivRem "/%" 2 2,
    Inc "++" 1 1, Dec "--" 1 1, And "AND" 2 1, Or "OR" 2 1, Xor "XOR" 2 1, Not "NOT" 1 1,
    Gt ">" 2 1, Lt "<" 2 1, Eq "=" 2 1, IsZero "0=" 1 1, IsPos "0>" 1 1, IsNeg "0<" 1 1,
    Pick "PICK" 2 2, Roll "ROLL" 2 1,
}

const OTHER_SPELLINGS: [(&str, Word); 4] =
    [("NEGATE", Word::Neg), ("=0", Word::IsZero), (">0", Word::IsPos), ("<0", Word::IsNeg)];

impl Word {
    /// The words with a fixed effect on the stack: all but `PICK` and `ROLL`. Searches use only these.
    pub const STATIC: &[Word] = Word::ALL.split_at(Word::Pick as usize).0;

    /// The word's byte in a program.
    #[inline]
    pub const fn byte(self) -> u8 {
        self as u8 + 1
    }

    /// The word with this byte, unless the byte is zero or calls a gene.
    #[inline]
    pub fn from_byte(byte: u8) -> Option<Word> {
        Word::ALL.get(usize::from(byte).checked_sub(1)?).copied()
    }

    /// The word with this name, in any letter case or other spelling.
    pub fn from_name(name: &str) -> Option<Word> {
        let spellings = Word::ALL.iter().map(|&word| (word.name(), word)).chain(OTHER_SPELLINGS);
        spellings.into_iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(name)).map(|(_, word)| word)
    }

    /// The word as it is printed.
    pub const fn name(self) -> &'static str {
        TABLE[self as usize].0
    }

    /// The cells that the word takes from the stack; for `PICK` and `ROLL`, the fewest.
    #[inline]
    pub const fn takes(self) -> usize {
        TABLE[self as usize].1 as usize
    }

    /// The cells that the word leaves in place of those that it takes.
    #[inline]
    pub const fn leaves(self) -> usize {
        TABLE[self as usize].2 as usize
    }

    /// Whether an operand byte follows the word.
    #[inline]
    pub const fn has_operand(self) -> bool {
        matches!(self, Word::Goto | Word::If | Word::Const)
    }

    /// For a word that only moves cells: which of the cells taken, counted from the deepest, each cell left is.
    #[inline]
    pub const fn shuffle(self) -> Option<&'static [usize]> {
        Some(match self {
            Word::Dup => &[0, 0],
            Word::Drop => &[],
            Word::Swap => &[1, 0],
            Word::Over => &[0, 1, 0],
            Word::Rot => &[1, 2, 0],
            Word::RotBack => &[2, 0, 1],
            Word::Pick2 => &[0, 1, 2, 0],
            Word::Pick3 => &[0, 1, 2, 3, 0],
            Word::Pick4 => &[0, 1, 2, 3, 4, 0],
            Word::Roll3 => &[1, 2, 3, 0],
            Word::Roll4 => &[1, 2, 3, 4, 0],
            _ => return None,
        })
    }

    /// The value of a word that takes one cell and leaves one; `None` for any other word.
    #[inline(always)]
    pub const fn unary(self, a: i32) -> Option<i32> {
        Some(match self {
            Word::Neg => a.wrapping_neg(),
            Word::Inc => a.wrapping_add(1),
            Word::Dec => a.wrapping_sub(1),
            Word::Not => !a,
            Word::IsZero => (a == 0) as i32,
            Word::IsPos => (a > 0) as i32,
            Word::IsNeg => (a < 0) as i32,
            _ => return None,
        })
    }

    /// The value of a word that takes two cells and leaves one; `None` for a fault and for any other word.
    #[inline(always)]
    pub const fn binary(self, a: i32, b: i32) -> Option<i32> {
        Some(match self {
            Word::Add => a.wrapping_add(b),
            Word::Sub => a.wrapping_sub(b),
            Word::Mul => a.wrapping_mul(b),
            Word::Div => return a.checked_div(b),
            Word::Rem => return a.checked_rem(b),
            Word::And => a & b,
            Word::Or => a | b,
            Word::Xor => a ^ b,
            Word::Gt => (a > b) as i32,
            Word::Lt => (a < b) as i32,
            Word::Eq => (a == b) as i32,
            _ => return None,
        })
    }
}

impl std::fmt::Display for Word {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
