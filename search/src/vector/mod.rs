//! Programs run on many items at once, one item in each vector lane.

mod backend;
mod fingerprint;
mod lanes;
mod leap;
mod machine;
mod scorer;
#[cfg(test)]
mod tests;

pub(crate) use backend::{Backend, with_lanes};
pub(crate) use fingerprint::Fingerprint;
pub(crate) use lanes::{BLOCK, Block, Lanes, NARROW, Row, ones};
pub(crate) use machine::{Instruction, Machine, Run};
pub(crate) use scorer::Scorer;
