//! Reference data beside the DSB's records: names of underliers, and made-up codes.

mod issue;
pub(crate) mod names;
mod underliers;

pub(crate) use issue::issue;
pub use underliers::Underliers;
