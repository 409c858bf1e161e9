//! Forthwith's worker: searches the ranges that a coordinator leases to it.
