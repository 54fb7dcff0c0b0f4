//! Exact numbers.

use std::cmp::Ordering;
use std::fmt::{self, Write as _};
use std::hash::{Hash, Hasher};

use arrayvec::ArrayString;
use upi_standards::decimal::{Exact, LENGTH_LIMIT};

/// A JSON number of up to 38 characters, with every digit kept. It compares by value.
///
/// Where serde hands it over as a float, more than 15 significant digits are an error: see [`as_json`](crate::as_json).
///
/// ```
/// use upi_core::Decimal;
///
/// let strike: Decimal = "12345.1234567890123".parse()?;
/// assert_eq!(strike.to_string(), "12345.1234567890123");
/// assert_eq!("1.0".parse::<Decimal>()?, Decimal::from(1));
/// # Ok::<(), upi_core::Errors>(())
/// ```
#[derive(Clone, Copy)]
pub struct Decimal(ArrayString<LENGTH_LIMIT>);

impl Decimal {
    /// `text` is a JSON number.
    pub(crate) fn from_checked(text: &str) -> Option<Self> {
        ArrayString::from(text).ok().map(Self)
    }

    /// The number as it was written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.0.parse().unwrap_or_default()
    }

    fn exact(&self) -> Option<Exact> {
        Exact::parse(&self.0)
    }
}

impl From<i64> for Decimal {
    fn from(number: i64) -> Self {
        let mut text = ArrayString::new();
        _ = write!(text, "{number}");
        Self(text)
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.exact() == other.exact()
    }
}

impl Eq for Decimal {}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.exact().cmp(&other.exact())
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.exact().hash(state);
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
