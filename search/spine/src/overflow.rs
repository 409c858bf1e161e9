//! Tells whether wrapping has changed a run's outputs, by following the run in exact arithmetic.

use forthwith_language::{Interpreter, Op, Word};

/// Whether the outputs are those that cells of any size would give. An overflow that cancels out does no harm.
/// The code must be valid.
pub fn is_exact(interpreter: &Interpreter, code: &[Op], inputs: &[i32]) -> bool {
    // The exact value of each cell, or `None` where it is not known.
    let mut exact: Vec<Option<i128>> = inputs.iter().map(|&input| Some(input.into())).collect();
    let fits = |value: &Option<i128>| value.is_some_and(|value| i32::try_from(value).is_ok());
    let mut is_on_course = true;
    let _ = interpreter.trace(inputs, |index, stack| {
        let Some(word) = code[index].word() else { return };
        if matches!(word, Word::Pick | Word::Roll) {
            is_on_course &= reach(word, &mut exact).is_some();
            return exact.resize(stack.len(), None);
        }
        let base = exact.len() - word.takes();
        let mut taken = [Some(0); 5];
        taken[..word.takes()].copy_from_slice(&exact[base..]);
        exact.truncate(base);
        if let Some(order) = word.shuffle() {
            exact.extend(order.iter().map(|&cell| taken[cell]));
        } else if taken.iter().all(fits) && !is_ring(word) {
            exact.extend(stack[base..].iter().map(|&cell| Some(cell.into())));
        } else {
            is_on_course &= word != Word::If;
            exact.resize(stack.len(), taken[0].zip(taken[1]).and_then(|(a, b)| ring_value(word, a, b)));
        }
    });
    is_on_course && exact.iter().all(fits)
}

/// Does what `PICK` or `ROLL` does to the cells. Fails if its operand is not known.
fn reach(word: Word, cells: &mut Vec<Option<i128>>) -> Option<()> {
    let depth = usize::try_from(cells.pop()??).ok()?;
    let place = cells.len().checked_sub(depth)?.checked_sub(1)?;
    let cell = if word == Word::Roll { cells.remove(place) } else { cells[place] };
    cells.push(cell);
    Some(())
}

/// Whether the word has a [`ring_value`]. Every word that can wrap has.
fn is_ring(word: Word) -> bool {
    ring_value(word, 0, 0).is_some()
}

/// The exact value of a word whose low 32 bits depend only on those of its operands.
fn ring_value(word: Word, a: i128, b: i128) -> Option<i128> {
    match word {
        Word::Add => a.checked_add(b),
        Word::Sub => a.checked_sub(b),
        Word::Mul => a.checked_mul(b),
        Word::Neg => a.checked_neg(),
        Word::Inc => a.checked_add(1),
        Word::Dec => a.checked_sub(1),
        Word::Not => Some(!a),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::listing;

    fn exact_on(body: &str, input: i32) -> bool {
        is_exact(&listing(body).interpreter(100), &listing(body).ops(), &[input])
    }

    #[test]
    fn an_overflow_is_followed_through_pick_and_roll() {
        assert!(exact_on("DUP DUP * CONST 1 CONST 2 CONST 2 ROLL DROP", 100_000));
        assert!(!exact_on("DUP * CONST 1 CONST 2 CONST 2 PICK 3ROLL DROP", 100_000));
    }

    #[test]
    fn a_word_with_one_operand_can_overflow_too() {
        assert!(!exact_on("++", i32::MAX) && !exact_on("--", i32::MIN) && !exact_on("NEG", i32::MIN));
        assert!(exact_on("++ --", i32::MAX) && exact_on("NOT", i32::MIN));
    }

    #[test]
    fn only_an_overflow_that_reaches_the_outputs_counts() {
        let exact = |body: &str| exact_on(body, 100_000);
        assert!(exact("DUP DUP * SWAP DUP -- * -"));
        assert!(exact("DUP DUP * CONST 7 / DROP"));
        assert!(!exact("DUP *"));
        assert!(!exact("DUP DUP * SWAP /"));
        assert!(!exact("DUP DUP * IF 2 ++"));
    }
}
