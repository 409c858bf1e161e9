//! All sequences of a job as one run of bytes, in which any one can be read without the others.
//!
//! The sequences come first, then where each ends, and last how many they are. Those numbers take four bytes each.

use forthwith_spine::Attachment;

use crate::sequence::Sequence;
use crate::text::is_sound;

pub const MAX_SEQUENCES: usize = 500_000;

/// Makes a corpus.
#[derive(Default)]
pub struct Packer {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl Packer {
    /// The error says which limit is passed.
    pub fn push(&mut self, sequence: &Sequence) -> Result<(), String> {
        if self.ends.len() == MAX_SEQUENCES {
            return Err(format!("there are too many sequences: the limit is {MAX_SEQUENCES}"));
        }
        self.bytes.extend(postcard::to_stdvec(sequence).expect("a sequence's lists know their lengths"));
        self.ends.push(self.bytes.len() as u32);
        if self.bytes.len() + 4 * (self.ends.len() + 1) > Attachment::MAX_BYTES {
            return Err(format!("the terms are too many: the limit is {} MiB in binary", Attachment::MAX_BYTES >> 20));
        }
        Ok(())
    }

    pub fn sequences(&self) -> usize {
        self.ends.len()
    }

    pub fn finish(mut self) -> Vec<u8> {
        let count = self.ends.len() as u32;
        self.bytes.extend(self.ends.into_iter().chain([count]).flat_map(u32::to_le_bytes));
        self.bytes
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Corpus<'a> {
    sequences: &'a [u8],
    ends: &'a [[u8; 4]],
}

impl<'a> Corpus<'a> {
    /// `None` if the bytes have not arrived, or are no corpus.
    pub fn of(attachment: &'a Attachment) -> Option<Corpus<'a>> {
        let (rest, count) = attachment.bytes()?.split_last_chunk()?;
        let count = Some(u32::from_le_bytes(*count) as usize).filter(|&count| count <= MAX_SEQUENCES)?;
        let (sequences, ends) = rest.split_at(rest.len().checked_sub(4 * count)?);
        Some(Corpus { sequences, ends: ends.as_chunks().0 })
    }

    pub fn len(self) -> u32 {
        self.ends.len() as u32
    }

    /// `None` for a sequence that cannot be searched, and beyond the last.
    pub fn get(self, number: u32) -> Option<Sequence> {
        let end = |number: u32| Some(u32::from_le_bytes(*self.ends.get(number as usize)?) as usize);
        let bytes = self.sequences.get(number.checked_sub(1).map_or(Some(0), end)?..end(number)?)?;
        postcard::from_bytes(bytes).ok().filter(|sequence: &Sequence| sequence.is_long_enough() && is_sound(sequence))
    }
}

/// How many sequences a job has.
pub fn count(sequences: &Attachment) -> usize {
    Corpus::of(sequences).map_or(0, |corpus| corpus.len() as usize)
}
