//! From the cells of a trade to its document.

pub mod assemble;
pub mod code_of;
pub mod envelope;
pub mod faults;
pub mod mapping_check;
pub mod planned_trade;
pub mod value;
