//! Forthwith's language: words, programs, tasks and the plain interpreter. `docs/language.md` defines it.

mod export;
mod genome;
mod interpreter;
mod program;
mod read;
mod task;
mod text;
mod validity;
mod word;

pub use export::{Export, ExportError, Language};
pub use genome::{Gene, Genome, GenomeError, Listing};
pub use interpreter::{Fault, Interpreter, Stack};
pub use program::{Op, Program};
pub use read::{
    Admissible, DecimalMark, Library, MAX_FILE_BYTES, ReadError, ReadOptions, Reading, decode, is_task_file, parse_tst,
    read_admissible, read_library, read_program, read_sequence, read_task,
};
pub use task::{Item, Signature, Task, TaskError};
pub use text::{TextError, parse_definitions};
pub use validity::{Invalid, depths, effect};
pub use word::{MAX_DEPTH, Word};
