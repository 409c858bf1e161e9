//! Each primitive in the paper's words, or in simpler standard ones.

use crate::{Division, Machine, Primitive};

/// How a primitive is written.
pub(super) enum Body {
    /// In the paper's dialect.
    Paper(String),
    /// The same for a comparison, whose true is then 1, and not yet -1.
    Test(&'static str),
    /// In standard words that come closer to the paper's.
    Standard(String),
}

/// `a b -- quotient remainder`, floored: a remainder whose sign is not the divisor's takes one more divisor.
const FLOORED: &str = "SWAP OVER /% ROT OVER OVER XOR 0< 2PICK 0= 0= AND SWAP OVER * ROT + -ROT - SWAP";

pub(super) fn body(word: Primitive, machine: Machine) -> Body {
    use Primitive::*;
    let paper = |text: &str| Body::Paper(text.into());
    let standard = |text: &str| Body::Standard(text.into());
    let floors = machine.division == Division::Floored;
    let bits = machine.width.bits();
    match word {
        Dup | Drop | Swap | Over | Rot | RotBack | Pick2 | Pick3 | Pick4 | Roll3 | Roll4 => paper(word.name()),
        Add | Subtract | Multiply | And | Or | Xor | Negate | QuotRem => paper(word.name()),
        Nip => paper("SWAP DROP"),
        Tuck => paper("SWAP OVER"),
        TwoDup => paper("OVER OVER"),
        TwoDrop => paper("DROP DROP"),
        TwoSwap => paper("3ROLL 3ROLL"),
        TwoOver => paper("3PICK 3PICK"),
        TwoRot => standard("5 ROLL 5 ROLL"),
        TwoNip => paper("ROT DROP ROT DROP"),
        Increment => paper("++"),
        Decrement => paper("--"),
        Invert => paper("NOT"),
        Double => paper("DUP +"),
        Halve => paper("CONST -2 AND CONST 2 /"),
        Cells => Body::Paper(format!("CONST {} *", machine.cell_bytes())),
        CellPlus => Body::Paper(format!("CONST {} +", machine.cell_bytes())),
        Equal | Less | Greater | IsZero | IsNegative | IsPositive => Body::Test(word.name()),
        Unequal => Body::Test("= 0="),
        AtMost => Body::Test("> 0="),
        AtLeast => Body::Test("< 0="),
        IsNonZero => Body::Test("0= 0="),
        IsNotPositive => Body::Test("0> 0="),
        IsNotNegative => Body::Test("0< 0="),
        // Cells of different signs have the opposite order when they are unsigned.
        Below => Body::Test("OVER OVER XOR 0< -ROT < XOR"),
        Above => Body::Test("OVER OVER XOR 0< -ROT > XOR"),
        NotAbove => Body::Test("OVER OVER XOR 0< -ROT > ="),
        NotBelow => Body::Test("OVER OVER XOR 0< -ROT < ="),
        Within => Body::Test("OVER - -ROT - OVER OVER XOR 0< -ROT > XOR"),
        Abs => paper("DUP 0< 0= IF 2 NEG"),
        Min => paper("OVER OVER < IF 2 SWAP DROP"),
        Max => paper("OVER OVER > IF 2 SWAP DROP"),
        ShiftLeft | ShiftRight => {
            let count = bits.map_or("DUP 0< THROW".into(), |bits| format!("{} AND", bits - 1));
            Body::Standard(format!("{count} BEGIN DUP WHILE 1- SWAP 1 {} SWAP REPEAT DROP", word.name()))
        }
        Divide if floors => Body::Paper(format!("{FLOORED} DROP")),
        Mod if floors => Body::Paper(format!("{FLOORED} SWAP DROP")),
        DivMod if floors => Body::Paper(format!("{FLOORED} SWAP")),
        Divide => paper("/"),
        Mod => paper("%"),
        DivMod => paper("/% SWAP"),
        Scale => standard("*/MOD NIP"),
        ScaleMod => standard(if floors { ">R M* R> FM/MOD" } else { ">R M* R> SM/REM" }),
        Widen => standard("DUP 0<"),
        SignedProduct => standard(bits.map_or("* S>D", |_| "2DUP 0< AND >R 2DUP SWAP 0< AND R> + >R UM* R> -")),
        UnsignedProduct => bits.map_or_else(|| standard("* S>D"), product_by_halves),
        UnsignedDivMod => bits.map_or_else(|| paper("SWAP DROP /% SWAP"), long_division),
        SymmetricDivRem => bits.map_or_else(|| paper("SWAP DROP /% SWAP"), |_| standard(SIGNED_DIVISION)),
        FlooredDivMod => bits.map_or_else(|| Body::Paper(format!("SWAP DROP {FLOORED} SWAP")), |_| standard(FLOORING)),
    }
}

/// `SM/REM`: divides the magnitudes, gives the results their signs, and faults if the quotient's is then wrong.
const SIGNED_DIVISION: &str = "2DUP XOR >R OVER >R ABS >R DUP 0< IF INVERT SWAP NEGATE TUCK 0= - THEN R> UM/MOD
    SWAP R> 0< IF NEGATE THEN SWAP R> 0< IF NEGATE DUP 0> ELSE DUP 0< THEN THROW";

/// `FM/MOD`. A quotient that is corrected is not above 0, unless the correction wraps.
const FLOORING: &str = "DUP >R SM/REM OVER DUP 0<> SWAP R@ XOR 0< AND IF 1- DUP 0> THROW SWAP R@ + SWAP THEN R> DROP";

/// `UM*`, as it is done at school, with two digits.
fn product_by_halves(bits: u32) -> Body {
    let low = format!("{} AND", (1_u64 << (bits / 2)) - 1);
    let high = format!("{} RSHIFT", bits / 2);
    Body::Standard(format!(
        "2DUP * >R  OVER {low} OVER {low} * {high}  2 PICK {high} 2 PICK {low} * +
         DUP {low} 3 PICK {low} 3 PICK {high} * + {high} SWAP {high} +  -ROT {high} SWAP {high} * + R> SWAP"
    ))
}

/// `UM/MOD`, one bit of the quotient in each turn.
fn long_division(bits: u32) -> Body {
    Body::Standard(format!(
        "2DUP U>= THROW {bits} BEGIN >R >R
           DUP 0< >R 2* OVER 0< - SWAP 2* SWAP R> OVER R@ U>= OR IF R@ - SWAP 1+ SWAP THEN
         R> R> 1- DUP 0= UNTIL 2DROP SWAP"
    ))
}

/// A shorter way to write a word whose last operand is this number, which has not been pushed.
pub(super) fn body_after_literal(word: Primitive, value: i128, machine: Machine) -> Option<Body> {
    let bits = machine.width.bits();
    let count = u32::try_from(value).ok().filter(|&count| count < bits.unwrap_or(100));
    let is_floored_by_small = machine.division == Division::Floored && (1..=127).contains(&value);
    Some(match word {
        Primitive::ShiftLeft => Body::Standard(format!("{} *", 1_i128 << count?)),
        // With the low bits gone, every kind of division is exact.
        Primitive::ShiftRight => {
            let unit = 1_i128 << count?;
            let mask = bits.map_or(-1, |bits| (1_i128 << bits) / unit - 1);
            Body::Standard(format!("-{unit} AND {unit} >R S>D R> SM/REM NIP {mask} AND"))
        }
        Primitive::Divide if is_floored_by_small => Body::Paper(format!("CONST {value} /% 0< -")),
        Primitive::Mod if is_floored_by_small => Body::Paper(format!("CONST {value} % DUP 0< CONST {value} * +")),
        _ => return None,
    })
}
