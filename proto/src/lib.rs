//! Forthwith's gRPC interface.
