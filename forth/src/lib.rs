//! Forthwith's language, and the files that hold it: read a task or a program, run it, and export it.
//! `docs/language.md` defines the language, and `docs/files.md` the files.
//!
//! ```
//! use forthwith_forth::{Export, Language, ReadOptions, read_program, read_task};
//!
//! let task = read_task(b"x,y\n2,4\n3,9\n", "square.csv", &ReadOptions::default()).unwrap().task;
//! let (name, square) = read_program(b": SQUARE DUP * ;").unwrap();
//! assert_eq!(square.interpreter(100).score(&task.items), 2);
//!
//! let python = Export::new(&square, &name).to(Language::Python).unwrap();
//! assert!(python.contains("def square("));
//! ```

mod read;

pub use forthwith_flow::{Export, ExportError, Language, Width};
use forthwith_language::text;
pub use forthwith_language::{
    Fault, Gene, Genome, GenomeError, Interpreter, Invalid, Item, Listing, MAX_DEPTH, Op, Program, Signature, Stack,
    Task, TaskError, TextError, Word, depths, effect, parse_definitions,
};
pub use read::{
    Admissible, DecimalMark, Layout, Library, MAX_FILE_BYTES, Radix, ReadError, ReadOptions, Reading, decode,
    forth_text, is_task_file, parse_tst, read_admissible, read_library, read_program, read_sequence, read_task,
    tst_text,
};
