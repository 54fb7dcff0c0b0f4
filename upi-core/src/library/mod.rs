//! Stores of records. They come last, because the built-in catalogue breaks ties between records.

mod memory;
mod precedence;
#[cfg(feature = "library")]
mod sqlite;

pub use memory::MemoryLibrary;
#[cfg(feature = "library")]
pub use sqlite::{Imported, Library, LibraryError, Page, Query};
