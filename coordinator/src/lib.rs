//! Finds short Forth programs from input and output examples, on a laptop or a cluster.
