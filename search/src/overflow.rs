//! Tells whether wrapping has changed a run's outputs, by following the run in exact arithmetic.

use forthwith_forth::{Interpreter, Item, Listing, Op, Word};

use crate::evidence::is_sequence;

/// So many terms after a sequence's last are compared, each for at most so many steps.
const NEXT_TERMS: usize = 24;
const NEXT_TERM_STEPS: u32 = 2_000;

/// Whether two solutions of a sequence go on alike, until an overflow spoils the first but not the second.
pub(crate) fn overflows_sooner(first: &Listing, second: &Listing, items: &[Item]) -> bool {
    let Some(last) = items.last().filter(|_| is_sequence(items.iter().map(|item| &item.inputs[..]))) else {
        return false;
    };
    let exact_terms = |listing: &Listing| -> Vec<_> {
        let (interpreter, code) = (listing.interpreter(NEXT_TERM_STEPS), listing.ops());
        let next = std::iter::successors(last.inputs.first().copied(), |n| n.checked_add(1)).skip(1).take(NEXT_TERMS);
        next.map_while(|n| Some((interpreter.run(&[n]).ok()?.to_vec(), is_exact(&interpreter, &code, &[n])))).collect()
    };
    let (ours, theirs) = (exact_terms(first), exact_terms(second));
    let shared = ours.iter().zip(&theirs).take_while(|(ours, theirs)| ours == theirs).count();
    shared > 0 && matches!((ours.get(shared), theirs.get(shared)), (Some((_, false)), Some((_, true))))
}

/// Whether the outputs are those that cells of any size would give. An overflow that cancels out does no harm.
/// The code must be valid.
pub(crate) fn is_exact(interpreter: &Interpreter, code: &[Op], inputs: &[i32]) -> bool {
    // The exact value of each cell, or `None` where it is not known.
    let mut exact: Vec<Option<i128>> = inputs.iter().map(|&input| Some(input.into())).collect();
    let fits = |value: &Option<i128>| value.is_some_and(|value| i32::try_from(value).is_ok());
    let mut is_on_course = true;
    let _ = interpreter.trace(inputs, |index, stack| {
        let Some(word) = code[index].word() else { return };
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
    use crate::testing::{items_of, listing};

    fn exact_on(body: &str, input: i32) -> bool {
        is_exact(&listing(body).interpreter(100), &listing(body).ops(), &[input])
    }

    #[test]
    fn of_two_forms_of_one_sequence_the_one_that_overflows_sooner_is_told() {
        let items = items_of(46_330..46_338, |n| n * n / n);
        let [wide, plain, other] = ["DUP DUP * SWAP /", "NEG NEG", "++"].map(listing);
        assert!(overflows_sooner(&wide, &plain, &items));
        assert!(!overflows_sooner(&plain, &wide, &items) && !overflows_sooner(&wide, &other, &items));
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
