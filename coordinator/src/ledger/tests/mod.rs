//! The real ledger and store, with no socket and no sleep.

mod ahead;
mod costs;
mod jobs;
mod leases;
mod model;
pub mod rig;
mod scale;
mod sharing;
mod simulation;
mod trust;
