//! From a cell's text to a value.

pub mod date;
pub mod number;
mod value;

pub use self::date::{DateStyle, Order};
pub use self::number::{Decimals, Mark};
pub use self::value::{Cell, is_defined, is_error};
