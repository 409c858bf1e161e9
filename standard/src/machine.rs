//! What the standard leaves to each Forth system.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The width of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Width {
    /// Two's complement in this many bits: 4, 8, 16, 32 or 64. Tests use the first two, to try every input.
    Bits(u32),
    /// Integers of any size, which never wrap.
    Exact,
}

impl Width {
    /// The number of bits, unless the width is exact.
    pub fn bits(self) -> Option<u32> {
        match self {
            Width::Bits(bits) => Some(bits),
            Width::Exact => None,
        }
    }
}

impl FromStr for Width {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Width, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "16" => Ok(Width::Bits(16)),
            "32" => Ok(Width::Bits(32)),
            "64" => Ok(Width::Bits(64)),
            "exact" => Ok(Width::Exact),
            _ => Err("the widths are 16, 32, 64 and exact"),
        }
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Width::Bits(bits) => write!(f, "{bits}-bit cells"),
            Width::Exact => f.write_str("exact integers"),
        }
    }
}

/// How `/`, `MOD`, `/MOD`, `*/` and `*/MOD` round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Division {
    /// Down, as in gforth: `-7 2 /` is -4.
    #[default]
    Floored,
    /// Toward zero, as in C: `-7 2 /` is -3.
    Symmetric,
}

impl FromStr for Division {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Division, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "floored" => Ok(Division::Floored),
            "symmetric" => Ok(Division::Symmetric),
            _ => Err("division is floored or symmetric"),
        }
    }
}

/// What `LSHIFT` and `RSHIFT` do with a count that is not below the width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WideShift {
    /// They take it modulo the width, as gforth does on x86 and ARM64.
    #[default]
    Wraps,
    /// They fault. A rewrite that keeps this fault relies on no system's choice.
    Faults,
}

/// One Forth system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Machine {
    /// The width of its cells.
    pub width: Width,
    /// How it divides.
    pub division: Division,
    /// How it shifts.
    pub wide_shift: WideShift,
}

impl Machine {
    /// A system like gforth, with cells of this width.
    pub fn new(width: Width) -> Machine {
        Machine { width, division: Division::default(), wide_shift: WideShift::default() }
    }

    /// A system like gforth, with cells of this many bits.
    pub fn with_bits(bits: u32) -> Machine {
        Machine::new(Width::Bits(bits))
    }

    /// The value of `1 CELLS`. Exact cells count as 8 bytes.
    pub fn cell_bytes(self) -> u32 {
        self.width.bits().unwrap_or(64).div_ceil(8)
    }
}
