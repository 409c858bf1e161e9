//! The table of words that have a fixed effect on the data stack, and touch nothing else.

/// Where a word comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The Core and Core Extension word sets of Forth 2012. Only these are ever written into a user's code.
    Core,
    /// Most systems have it, with this meaning.
    Common,
    /// The paper's dialect. Standard text cannot name it.
    Paper,
}

macro_rules! primitives {
    ($($origin:ident { $($primitive:ident $name:literal $takes:literal $leaves:literal,)* })*) => {
        /// A word with a fixed effect on the data stack.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Primitive {
            $($(#[doc = concat!("`", $name, "`")] $primitive,)*)*
        }

        const TABLE: [(&str, u8, u8, Origin); Primitive::ALL.len()] =
            [$($(($name, $takes, $leaves, Origin::$origin),)*)*];

        impl Primitive {
            /// Every primitive. Of two ways to write one thing, the plainer comes first.
            pub const ALL: &[Primitive] = &[$($(Primitive::$primitive,)*)*];
        }
    };
}

primitives! {
    Core {
        Dup "DUP" 1 2, Drop "DROP" 1 0, Swap "SWAP" 2 2, Over "OVER" 2 3, Rot "ROT" 3 3, Nip "NIP" 2 1,
        Tuck "TUCK" 2 3, TwoDup "2DUP" 2 4, TwoDrop "2DROP" 2 0, TwoSwap "2SWAP" 4 4, TwoOver "2OVER" 4 6,
        Add "+" 2 1, Subtract "-" 2 1, Increment "1+" 1 1, Decrement "1-" 1 1, Negate "NEGATE" 1 1,
        And "AND" 2 1, Or "OR" 2 1, Xor "XOR" 2 1, Invert "INVERT" 1 1, Double "2*" 1 1, Halve "2/" 1 1,
        Equal "=" 2 1, Unequal "<>" 2 1, Less "<" 2 1, Greater ">" 2 1, Below "U<" 2 1, Above "U>" 2 1,
        IsZero "0=" 1 1, IsNonZero "0<>" 1 1, IsNegative "0<" 1 1, IsPositive "0>" 1 1,
        Abs "ABS" 1 1, Min "MIN" 2 1, Max "MAX" 2 1, Within "WITHIN" 3 1,
        Multiply "*" 2 1, ShiftLeft "LSHIFT" 2 1, ShiftRight "RSHIFT" 2 1, Cells "CELLS" 1 1, CellPlus "CELL+" 1 1,
        Divide "/" 2 1, Mod "MOD" 2 1, DivMod "/MOD" 2 2, Scale "*/" 3 1, ScaleMod "*/MOD" 3 2,
        Widen "S>D" 1 2, SignedProduct "M*" 2 2, UnsignedProduct "UM*" 2 2,
        UnsignedDivMod "UM/MOD" 3 2, FlooredDivMod "FM/MOD" 3 2, SymmetricDivRem "SM/REM" 3 2,
    }
    Common {
        RotBack "-ROT" 3 3, TwoRot "2ROT" 6 6, TwoNip "2NIP" 4 2,
        AtMost "<=" 2 1, AtLeast ">=" 2 1, NotAbove "U<=" 2 1, NotBelow "U>=" 2 1,
        IsNotPositive "0<=" 1 1, IsNotNegative "0>=" 1 1,
    }
    Paper {
        Pick2 "2PICK" 3 4, Pick3 "3PICK" 4 5, Pick4 "4PICK" 5 6, Roll3 "3ROLL" 4 4, Roll4 "4ROLL" 5 5,
        QuotRem "/%" 2 2,
    }
}

impl Primitive {
    /// The primitive that this name means in standard text, in any letter case.
    pub fn from_name(name: &str) -> Option<Primitive> {
        let is_it = |word: &Primitive| word.origin() != Origin::Paper && word.name().eq_ignore_ascii_case(name);
        Primitive::ALL.iter().copied().find(is_it)
    }

    /// Its name, in capitals.
    pub const fn name(self) -> &'static str {
        TABLE[self as usize].0
    }

    /// The cells that it takes.
    #[inline]
    pub const fn takes(self) -> usize {
        TABLE[self as usize].1 as usize
    }

    /// The cells that it leaves in their place.
    #[inline]
    pub const fn leaves(self) -> usize {
        TABLE[self as usize].2 as usize
    }

    /// Where it comes from.
    pub const fn origin(self) -> Origin {
        TABLE[self as usize].3
    }

    /// For a word that only moves cells: which of the cells taken, counted from the deepest, each cell left is.
    #[inline]
    pub const fn shuffle(self) -> Option<&'static [usize]> {
        Some(match self {
            Primitive::Dup => &[0, 0],
            Primitive::Drop | Primitive::TwoDrop => &[],
            Primitive::Swap => &[1, 0],
            Primitive::Over => &[0, 1, 0],
            Primitive::Rot => &[1, 2, 0],
            Primitive::Nip => &[1],
            Primitive::Tuck => &[1, 0, 1],
            Primitive::TwoDup => &[0, 1, 0, 1],
            Primitive::TwoSwap => &[2, 3, 0, 1],
            Primitive::TwoOver => &[0, 1, 2, 3, 0, 1],
            Primitive::RotBack => &[2, 0, 1],
            Primitive::TwoRot => &[2, 3, 4, 5, 0, 1],
            Primitive::TwoNip => &[2, 3],
            Primitive::Pick2 => &[0, 1, 2, 0],
            Primitive::Pick3 => &[0, 1, 2, 3, 0],
            Primitive::Pick4 => &[0, 1, 2, 3, 4, 0],
            Primitive::Roll3 => &[1, 2, 3, 0],
            Primitive::Roll4 => &[1, 2, 3, 4, 0],
            _ => return None,
        })
    }

    /// Whether its result depends on the system's [`Division`](crate::Division).
    pub const fn depends_on_division(self) -> bool {
        use Primitive::*;
        matches!(self, Divide | Mod | DivMod | Scale | ScaleMod)
    }

    /// Whether it divides in any way.
    pub const fn divides(self) -> bool {
        use Primitive::*;
        self.depends_on_division() || matches!(self, UnsignedDivMod | FlooredDivMod | SymmetricDivRem | QuotRem)
    }

    /// Whether its result turns on how a cell compares with another, or with zero.
    pub const fn compares(self) -> bool {
        use Primitive::*;
        matches!(self, Equal | Unequal | Less | Greater | Below | Above | AtMost | AtLeast | NotAbove | NotBelow)
            || matches!(self, IsZero | IsNonZero | IsNegative | IsPositive | IsNotPositive | IsNotNegative)
            || matches!(self, Abs | Min | Max | Within)
    }
}
