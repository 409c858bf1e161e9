//! Between [`Code`](crate::Code) and the paper's dialect, in which the searches and the exports work.

mod bodies;
mod library;
mod lower;
mod raise;

pub use library::library_in_paper_dialect;
pub use lower::to_listing;
pub use raise::as_standard_words;
