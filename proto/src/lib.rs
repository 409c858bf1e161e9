//! Forthwith's gRPC interface, as its own two programs use it.
//!
//! The .proto files are the stable interface: generate a client from them. This crate's Rust items follow the needs
//! of the coordinator and the worker, and are not for other programs.
//!
//! ```
//! use forthwith_proto::v1::{Item, SubmitRequest};
//!
//! let items = vec![Item { inputs: vec![3], outputs: vec![9], line: 0 }];
//! let request = SubmitRequest { items, options_json: r#"{"seed": 7}"#.into(), ..SubmitRequest::default() };
//! let (task, options) = request.into_parts().unwrap();
//! assert_eq!((task.name.as_str(), task.items[0].line, options.seed), ("TASK", 1, 7));
//! ```
#![doc(hidden)]

mod codec;
mod convert;
mod link;
mod process;

/// The generated messages, clients and servers.
pub mod v1 {
    tonic::include_proto!("forthwith.v1");
}

pub use convert::{attach, decode, digest, duration, encode};
pub use link::{Backoff, Link, LinkError, ServerArgs, Token, TokenArgs, explain, is_transient, root_cause};
pub use process::{LogArgs, catch_panic, parse_time, printable, stop_signal};

/// The .proto files, for reflection.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

/// The most bytes in a message that holds a task, a stage or a result. The largest task takes 18 MiB.
pub const MAX_MESSAGE: usize = 32 << 20;

/// The most bytes in a message that holds an attachment.
pub const MAX_ATTACHED_MESSAGE: usize = forthwith_search::Attachment::MAX_BYTES + (1 << 20);

/// The most threads of one worker.
pub const MAX_THREADS: u32 = 4096;
