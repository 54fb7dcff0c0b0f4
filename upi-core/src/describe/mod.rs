//! What templates hold, to read at run time: for forms, sheets and other tools.
//!
//! ```
//! use upi_core::describe::Kind;
//! use upi_core::upi::foreign_exchange::option::ndo;
//!
//! let attributes = ndo::PRODUCT.request_shape().attribute("Attributes").unwrap().shape();
//! let option_type = attributes.attribute("OptionType").unwrap();
//! assert_eq!(option_type.title(), "Option Type");
//! let Kind::Values(values) = option_type.shape().kind() else { unreachable!() };
//! assert_eq!(values.find("PUTO").unwrap().title, "Put");
//! ```

mod assemble;
mod draft;
mod layout;

pub(crate) use assemble::assemble;
pub use draft::Draft;
pub use layout::{Layout, Place};

use crate::error::Errors;
use crate::json::Tape;
use crate::schema::{self, Codes, Field, Schema};

/// What may stand in one place of a document.
#[derive(Clone, Copy, Debug)]
pub struct Shape(pub(crate) Schema);

/// A shape, taken apart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Kind {
    /// This string, and no other.
    Fixed(&'static str),
    /// One of a list.
    Values(Values),
    /// A string.
    #[non_exhaustive]
    Text {
        /// What it stands for.
        format: Format,
        /// A regular expression that it must match.
        pattern: Option<&'static str>,
        /// How many characters it may have.
        length: std::ops::RangeInclusive<usize>,
    },
    /// A number.
    #[non_exhaustive]
    Number {
        /// Whether it must be whole.
        is_integer: bool,
        /// Its limits.
        limits: Limits,
    },
    /// True or false.
    Boolean,
    /// A string or an integer.
    TextOrInteger,
    /// An array.
    #[non_exhaustive]
    List {
        /// What each item is.
        item: Shape,
        /// How many items it may have.
        count: std::ops::RangeInclusive<usize>,
    },
    /// An object, with the members that [`Shape::attributes`] gives.
    #[non_exhaustive]
    Object {
        /// A key, and the keys that must come with it.
        dependencies: &'static [(&'static str, &'static [&'static str])],
    },
    /// Exactly one of these alternatives, each with its title.
    Choice(Vec<(&'static str, Shape)>),
}

/// What a string stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Nothing that the template states.
    Plain,
    /// `YYYY-MM-DD`.
    Date,
    /// A UPI.
    Upi,
    /// An ISIN.
    Isin,
    /// An LEI.
    Lei,
    /// A CFI code.
    Cfi,
}

impl Format {
    /// What is wrong with a text as one of this format, such as its check character.
    pub fn complaint(self, text: &str) -> Option<String> {
        self.checked().complaint(text)
    }

    fn checked(self) -> schema::Format {
        match self {
            Self::Plain => schema::Format::Plain,
            Self::Date => schema::Format::Date,
            Self::Upi => schema::Format::Upi,
            Self::Isin => schema::Format::Isin,
            Self::Lei => schema::Format::Lei,
            Self::Cfi => schema::Format::Cfi,
        }
    }
}

/// The format in words.
impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.checked().description())
    }
}

/// The limits of a number. `Display` gives them in words, or nothing if there are none.
#[derive(Clone, Copy, Debug)]
pub struct Limits(&'static schema::Number);

impl Limits {
    /// The lower and the upper one, as JSON, so that they are exact.
    pub fn bounds(self) -> [std::ops::Bound<&'static str>; 2] {
        [self.0.min, self.0.max].map(|bound| match bound {
            schema::Bound::None => std::ops::Bound::Unbounded,
            schema::Bound::Inclusive(limit) => std::ops::Bound::Included(limit),
            schema::Bound::Exclusive(limit) => std::ops::Bound::Excluded(limit),
        })
    }
}

impl std::fmt::Display for Limits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.limits())
    }
}

/// An enum or a code set.
#[derive(Clone, Copy, Debug)]
pub struct Values(&'static Codes);

/// One value of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Value {
    /// As documents write it, without quotes.
    pub code: &'static str,
    /// The name to show to people.
    pub title: &'static str,
    /// What it means, where the template says more than the value does.
    pub elaboration: Option<&'static str>,
}

impl Values {
    fn at(self, position: usize) -> Value {
        Value {
            code: self.0.values[position],
            title: self.0.title(position),
            elaboration: self.0.elaboration(position),
        }
    }

    /// In the template's order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + Clone {
        (0..self.0.values.len()).map(move |position| self.at(position))
    }

    /// The one with exactly this code.
    pub fn find(self, code: &str) -> Option<Value> {
        self.0
            .position(code)
            .map(|position| self.at(position.into()))
    }

    /// Whether JSON writes them in quotes. Otherwise they are integers or booleans.
    pub fn are_text(self) -> bool {
        self.0.kind == schema::Kind::String
    }
}

/// A member of an object.
#[derive(Clone, Copy, Debug)]
pub struct Attribute(&'static Field);

impl Attribute {
    /// Its key in JSON.
    pub fn key(self) -> &'static str {
        self.0.key
    }

    /// Its display name.
    pub fn title(self) -> &'static str {
        self.0.title
    }

    /// Its tool tip, where that says more than the title.
    pub fn description(self) -> Option<&'static str> {
        Some(self.0.description).filter(|text| !text.is_empty())
    }

    /// Whether its object must have it.
    pub fn is_required(self) -> bool {
        self.0.required
    }

    /// Its default, as JSON.
    pub fn default_json(self) -> Option<&'static str> {
        self.0.default
    }

    /// What it may hold.
    pub fn shape(self) -> Shape {
        Shape(self.0.schema)
    }
}

fn text_kind(
    format: schema::Format,
    pattern: Option<&'static str>,
    length: std::ops::RangeInclusive<usize>,
) -> Kind {
    let format = match format {
        schema::Format::Date => Format::Date,
        schema::Format::Upi => Format::Upi,
        schema::Format::Isin => Format::Isin,
        schema::Format::Lei => Format::Lei,
        schema::Format::Cfi => Format::Cfi,
        schema::Format::Plain | schema::Format::Nullable | schema::Format::ShortName => {
            Format::Plain
        }
    };
    Kind::Text {
        format,
        pattern,
        length,
    }
}

impl Shape {
    /// What kind of value it is, with its limits and its parts.
    pub fn kind(self) -> Kind {
        match self.0 {
            Schema::Fixed(only) => Kind::Fixed(only),
            Schema::Codes(codes) => Kind::Values(Values(codes)),
            Schema::String(format) | Schema::Standard(format) => {
                text_kind(format, None, 0..=usize::MAX)
            }
            Schema::Text(text) => text_kind(text.format, text.pattern, text.min..=text.max),
            Schema::Integer(range) => Kind::Number {
                is_integer: true,
                limits: Limits(range),
            },
            Schema::Number(range) => Kind::Number {
                is_integer: false,
                limits: Limits(range),
            },
            Schema::Boolean => Kind::Boolean,
            Schema::StringOrInteger => Kind::TextOrInteger,
            Schema::Array(array) => Kind::List {
                item: Self(array.items),
                count: array.min..=array.max,
            },
            Schema::Object(object) => Kind::Object {
                dependencies: object.dependencies,
            },
            Schema::Choice(branches) => Kind::Choice(
                branches
                    .iter()
                    .map(|branch| (branch.0, Self(branch.1)))
                    .collect(),
            ),
        }
    }

    /// The members of an object, or of every alternative of a choice.
    pub fn attributes(self) -> Vec<Attribute> {
        self.0.fields().into_iter().map(Attribute).collect()
    }

    /// The member with this key, in the first alternative that has one.
    pub fn attribute(self, key: &str) -> Option<Attribute> {
        self.0.field_at(key).map(Attribute)
    }

    /// Checks JSON text against it.
    pub fn validate(self, json: &str) -> Result<(), Errors> {
        self.0.read(json, &mut Tape::default())
    }

    /// Like [`validate`](Self::validate), but quicker, since it gives no reasons.
    pub fn accepts(self, json: &str) -> bool {
        let mut tape = Tape::default();
        tape.parse(json).is_ok() && self.0.accepts(tape.root())
    }

    /// The same in JSON Schema 2020-12.
    #[cfg(feature = "schemars")]
    pub fn json_schema(self) -> schemars::Schema {
        schema::json_schema(self.0)
    }
}
