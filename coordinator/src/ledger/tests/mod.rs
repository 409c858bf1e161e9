//! The real ledger and store, with no socket and no sleep.

mod jobs;
mod leases;
mod model;
pub mod rig;
mod simulation;
mod trust;
