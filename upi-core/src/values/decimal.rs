//! Exact numbers.

use std::cmp::Ordering;
use std::fmt::{self, Write as _};
use std::hash::{Hash, Hasher};

use arrayvec::ArrayString;
use upi_standards::decimal::{Exact, LENGTH_LIMIT};

use crate::json::{Item, Node, Tape};
use crate::schema::{Number, Schema};
use crate::typed::{Described, Read, Write};

/// A JSON number of up to 38 characters, with every digit kept. It compares by value.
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

impl Described for Decimal {
    const SCHEMA: Schema = Schema::Number(&Number::ANY);
}

impl Read for Decimal {
    fn read(node: Node<'_>) -> Option<Self> {
        match node.item()? {
            Item::Integer(number) => Some(Self::from(*number)),
            Item::Number(text) => ArrayString::from(text).ok().map(Self),
            _ => None,
        }
    }
}

impl Write for Decimal {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        let whole = self.0.parse().ok().filter(|_| self.as_str() != "-0");
        tape.push(
            key,
            whole.map_or(Item::Number(self.as_str().into()), Item::Integer),
        );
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

crate::__scalar!(Decimal);
