//! The published sampler: it draws words with no regard to the stack, and discards what is not valid.

use forthwith_language::{Op, Signature, depths};
use forthwith_spine::options::evolution::MAX_SAMPLED_LENGTH;
use rand::RngCore;

use super::alias::{self, Slot};
use super::odds::START;
use super::{Generator, Source};

pub(super) struct BlindSampler {
    signature: Signature,
    /// An alias table for each context.
    slots: Vec<Slot>,
}

impl BlindSampler {
    pub fn new(source: &Source, signature: Signature) -> BlindSampler {
        let mut slots = Vec::new();
        source.odds.contexts.iter().for_each(|(_, row)| alias::append(&mut slots, row, 0));
        BlindSampler { signature, slots }
    }

    /// Draws this many bytes into `ops`. False when they are no valid program, or hold a forbidden pair.
    pub fn draw(&self, source: &Source, length: usize, generator: &mut Generator, ops: &mut Vec<Op>) -> bool {
        let tokens = &source.alphabet.tokens;
        let (mut context, mut address, mut drawn) = (START, 0, [0; MAX_SAMPLED_LENGTH]);
        let mut index_at = [Op::STRAY; MAX_SAMPLED_LENGTH + 2];
        ops.clear();
        while address < length && !tokens.is_empty() {
            let token = alias::choose(&self.slots[context * tokens.len()..][..tokens.len()], generator.next_u64());
            let op = match tokens[token].op {
                Op::Const(_) => source.constant(generator.next_u64()),
                op => op.retarget(|_| (generator.next_u64() % (length as u64 + 1)) as usize),
            };
            (index_at[address], drawn[ops.len()]) = (ops.len(), token);
            ops.push(op);
            (context, address) = (source.odds.follow(context, token), address + op.bytes());
        }
        index_at[address] = ops.len();
        ops.iter_mut().for_each(|op| *op = op.retarget(|address| index_at[address]));
        let landed_on = |index| ops.iter().any(|op| op.target() == Some(index));
        let forbidden = |index: usize| source.is_forbidden(drawn[index - 1], drawn[index]) && !landed_on(index);
        if address != length || landed_on(Op::STRAY) || (1..ops.len()).any(forbidden) {
            return false;
        }
        let depths = depths(source.alphabet.flatten(ops, &mut Vec::new()), self.signature.inputs);
        depths.is_ok_and(|depths| depths.last() == Some(&self.signature.outputs))
    }
}
