//! The width of a cell.

/// How many bits the integers of an export have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Width {
    /// They wrap at 16 bits.
    Bits16,
    /// They wrap at 32 bits, as the language's cells do.
    #[default]
    Bits32,
    /// They wrap at 64 bits.
    Bits64,
    /// They have any size, and never wrap.
    Exact,
}

impl Width {
    /// The number of bits, unless the width is exact.
    pub fn bits(self) -> Option<u32> {
        match self {
            Width::Bits16 => Some(16),
            Width::Bits32 => Some(32),
            Width::Bits64 => Some(64),
            Width::Exact => None,
        }
    }

    /// What a cell of this width keeps of the value.
    pub(crate) fn wrap(self, value: i64) -> i64 {
        let unused = 64 - self.bits().unwrap_or(64);
        value << unused >> unused
    }
}

impl std::str::FromStr for Width {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Width, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "16" => Ok(Width::Bits16),
            "32" => Ok(Width::Bits32),
            "64" => Ok(Width::Bits64),
            "exact" => Ok(Width::Exact),
            _ => Err("the widths are 16, 32, 64 and exact"),
        }
    }
}
