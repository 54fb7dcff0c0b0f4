//! The schema of each shared value, and how it is read and written.

use upi_standards::date::Day;

use super::{Described, Read, Write};
use crate::error::Errors;
use crate::json::{Item, Node, Tape};
use crate::schema::{Format, Number, Schema};
use crate::values::{Cfi, Date, Decimal, Isin, Lei, ShortName, SmallText, TemplateVersion, Upi};

macro_rules! text_with_schema {
    ($name:ident, $schema:expr) => {
        impl Described for $name {
            const SCHEMA: Schema = $schema;
        }

        impl Read for $name {
            #[inline]
            fn read(node: Node<'_>) -> Option<Self> {
                Self::from_checked(node.text()?)
            }
        }

        impl Write for $name {
            fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
                tape.push_text(key, self.as_str());
            }
        }

        crate::__scalar!($name);
    };
}

text_with_schema!(Cfi, Schema::String(Format::Cfi));
text_with_schema!(ShortName, Schema::String(Format::ShortName));
text_with_schema!(Date, Schema::Standard(Format::Date));
text_with_schema!(Upi, Schema::Standard(Format::Upi));
text_with_schema!(Isin, Schema::Standard(Format::Isin));
text_with_schema!(Lei, Schema::Standard(Format::Lei));

impl Date {
    /// The date, if there is such a day.
    pub fn new(year: u16, month: u8, day: u8) -> Result<Self, Errors> {
        Day {
            year: year.into(),
            month: month.into(),
            day: day.into(),
        }
        .to_string()
        .parse()
    }
}

impl Described for Decimal {
    const SCHEMA: Schema = Schema::Number(&Number::ANY);
}

impl Read for Decimal {
    fn read(node: Node<'_>) -> Option<Self> {
        match node.item()? {
            Item::Integer(number) => Some(Self::from(*number)),
            Item::Number(text) => Self::from_checked(text),
            _ => None,
        }
    }
}

impl Write for Decimal {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        let text = self.as_str();
        match text.parse() {
            // As an integer, it would lose its sign.
            Ok(whole) if text != "-0" => tape.push(key, Item::Integer(whole)),
            _ => tape.push(key, Item::Number(text.into())),
        }
    }
}

crate::__scalar!(Decimal);

impl Read for SmallText {
    fn read(node: Node<'_>) -> Option<Self> {
        node.text().map(Self::from)
    }
}

impl Write for SmallText {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        tape.push_text(key, self);
    }
}

impl Described for TemplateVersion {
    const SCHEMA: Schema = Schema::StringOrInteger;
}

impl Read for TemplateVersion {
    fn read(node: Node<'_>) -> Option<Self> {
        i64::read(node)
            .map(Self::Integer)
            .or_else(|| String::read(node).map(Self::Text))
    }
}

impl Write for TemplateVersion {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        match self {
            Self::Integer(number) => number.write(key, tape),
            Self::Text(text) => text.write(key, tape),
        }
    }
}

crate::__serde!(TemplateVersion);
