//! Descriptions: what the search finds, before any of it is compiled.

use forthwith_flow::{Expr, Recurrence, Routine};
use forthwith_language::Signature;
use forthwith_spine::Tally;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::evidence;
use crate::large::LargeTerms;
use crate::prior::Price;

/// The most bytes of a description in a tally. It bounds the depth of what a coordinator reads.
const MOST_BYTES: usize = 4_096;

/// An expression for each of a task's outputs, and the reasons to believe it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub outputs: Vec<Expr>,
    pub(crate) price: Price,
    /// The evidence that is left when it is paid for.
    pub(crate) spare: i32,
    /// The parts of the search that found it, outermost first.
    pub(crate) parts: Vec<String>,
}

impl Description {
    /// Its length.
    pub fn bits(&self) -> f64 {
        f64::from(self.price) / 2.0
    }

    /// How much shorter it is than the outputs that it gives.
    pub fn spare_bits(&self) -> f64 {
        f64::from(self.spare) / 2.0
    }

    /// Whether so little evidence is left over that it may fit by chance.
    pub fn is_doubtful(&self) -> bool {
        evidence::is_doubtful(self.spare)
    }

    /// Adds the evidence of the large terms, and says whether it gives them.
    pub(crate) fn confirm(&mut self, large: &LargeTerms) -> bool {
        let Some(given) = self.outputs.first().map_or(Some(Vec::new()), |expr| large.confirming(expr)) else {
            return false;
        };
        self.spare = self.spare.saturating_add_unsigned(given.iter().sum());
        true
    }

    /// The bits of each of these large terms, as far as it gives them.
    pub fn large_bits(&self, terms: &[(i32, String)]) -> Vec<u32> {
        let given = self.outputs.first().and_then(|expr| LargeTerms::parse(terms).confirming(expr));
        given.unwrap_or_default().into_iter().map(|price| price / 2).collect()
    }

    /// The one that came with a solution, unless it was too long to send.
    pub(crate) fn of(tally: &Tally, signature: Signature) -> Option<Description> {
        let description: Description = unpack(&tally.counters).filter(|_| tally.solved_at.is_some())?;
        (description.outputs.len() == signature.outputs && description.outputs.iter().all(is_sound))
            .then_some(description)
    }
}

/// A value in the form of a tally's counters, which are empty if it is too long. Such counters must never be added
/// to others: the tally is that of a solution, or of a stage's only number.
pub(crate) fn pack(value: &impl Serialize) -> Vec<u64> {
    let bytes = postcard::to_stdvec(value).ok().filter(|bytes| bytes.len() <= MOST_BYTES).unwrap_or_default();
    bytes.into_iter().map(u64::from).collect()
}

pub(crate) fn unpack<T: DeserializeOwned>(counters: &[u64]) -> Option<T> {
    let bytes: Vec<u8> = counters.iter().take(MOST_BYTES).map(|&byte| byte as u8).collect();
    postcard::from_bytes(&bytes).ok()
}

/// Whether an expression that came off the wire is one that the search could have made.
pub(crate) fn is_sound(expr: &Expr) -> bool {
    let own = match expr {
        Expr::Var(_) | Expr::Const(_) | Expr::Select(_) => true,
        Expr::Apply(operator, operands) => operands.len() == operator.arity(),
        Expr::Call(routine, inputs) => fits(routine, inputs.len()) && routine.exprs().into_iter().all(is_sound),
    };
    own && expr.operands().iter().all(is_sound)
}

fn fits(routine: &Routine, inputs: usize) -> bool {
    let is_whole = |code: &forthwith_language::Listing| code.genome.expanded_length(&code.program).is_ok();
    match routine {
        Routine::Code(_, code) => is_whole(code),
        Routine::Flow(flow) => flow.inputs == inputs && !flow.outputs.is_empty(),
        Routine::Fold(fold) => usize::from(fold.inputs) == inputs,
        Routine::Nth(nth) => usize::from(nth.inputs) == inputs,
        Routine::Recurrence(Recurrence { initial, code, .. }) => {
            inputs == 1 && !initial.is_empty() && code.as_ref().is_none_or(is_whole)
        }
        Routine::Triangle(_) => inputs == 1,
        Routine::Table(entries) => inputs == 1 && !entries.is_empty(),
    }
}

#[cfg(test)]
mod tests {
    use forthwith_flow::Operator;

    use super::*;

    #[test]
    fn a_description_travels_in_a_tally_unless_it_is_malformed() {
        let sent = |expr: Expr| {
            let description = Description { outputs: vec![expr], price: 9, spare: -3, parts: vec!["bank".into()] };
            let tally = Tally { counters: pack(&description), solved_at: Some(0), ..Tally::default() };
            Description::of(&tally, Signature { inputs: 1, outputs: 1 }) == Some(description)
        };
        assert!(sent(Operator::Gcd.of([Expr::Var(0), Expr::Const(-60_000)])));
        assert!(!sent(Operator::Gcd.of([Expr::Var(0)])));
        assert!(!sent(Routine::Table(Vec::new()).of([Expr::Var(0)])));
    }
}
