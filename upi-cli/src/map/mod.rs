//! From rows to attributes.
//!
//! `find` tells headers from data. A [`Table`] then gives a `plan` for each product: which cells feed which
//! attribute. Plans come from a mapping, which is the `built_in` one or the user's own file (`mapping`).
//! `cell` reads each value, and `assemble` builds the document.

mod assemble;
mod batch;
mod built_in;
mod cell;
pub mod codes;
pub mod draft;
pub mod envelope;
mod feed;
mod find;
mod gather;
pub mod mapping;
mod numbered;
mod plan;
mod probe;
pub mod product_name;
mod reading;
pub mod remarks;
mod row;
mod table;
pub mod tree;
pub mod underliers;
pub mod vocabulary;

pub use self::batch::{BATCH_BYTES, Batch, Content, Item};
pub use self::built_in::alias::request_key;
pub use self::built_in::check_attribute;
pub use self::cell::{Mark, Order, is_defined, is_error};
pub use self::find::Habits;
pub use self::gather::gather;
pub use self::reading::{Reading, Rows};
pub use self::row::Row;
pub use self::table::Table;
