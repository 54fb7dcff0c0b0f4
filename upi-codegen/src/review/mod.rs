//! What each rule was reviewed against, so that what is new in a template can be told from it.
//!
//! Attributes and values are reviewed by name: `outline` reduces a template to those, and `compare` finds what is
//! new. All else is reviewed by digest: `statements` reads it, and `words` finds what is new. `keywords` has the
//! few things that need no review. `lock` writes both kinds down, and `mark` lowers the grades.

mod compare;
mod keywords;
mod lock;
mod mark;
mod novelty;
mod outline;
mod seen;
mod statement;
mod statements;
mod unreviewed;
mod words;

pub use lock::seen_file;
pub(crate) use mark::Reviewer;
pub(crate) use statement::{Claim, Statement, Subject};
pub(crate) use statements::{code_set_statements, statements};
pub(crate) use unreviewed::Unreviewed;
