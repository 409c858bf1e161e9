//! Whole searches, through this crate's public items.

mod effort;
mod evolution;
mod numbering;
