//! What a command makes of a table's columns.

use std::sync::Arc;

use super::codes::CodeColumns;
use super::feeds::Plans;
use super::trade::Binding;
use super::underliers::UnderlierColumns;

pub enum Columns {
    /// Each trade is a request or a record.
    Documents(Arc<Plans>),
    /// Reports, which a mapping compares with the codes that they carry.
    Reports(Box<Binding>),
    /// The user's own, with a code in one column.
    Codes(CodeColumns),
    Underliers(UnderlierColumns),
    Unread,
}
