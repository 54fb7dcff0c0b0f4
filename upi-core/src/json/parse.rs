//! Fills a tape from serde_json, or from any self-describing format.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::{RawValue, Value};
use upi_standards::decimal::Exact;

use super::{Item, Kind, Tape};
use crate::error::{Errors, FaultKind};

/// The most bytes in one document.
pub const SIZE_LIMIT: usize = 1 << 20;
/// The most levels of nesting in one document.
pub const DEPTH_LIMIT: usize = 64;

/// When a user's build has serde_json's `arbitrary_precision`, a number arrives as a map with this key.
const BIG_NUMBER_KEY: &str = "$serde_json::private::Number";

/// The entries whose number did not fit an integer, in order.
#[derive(Default)]
struct Inexact {
    seen: Vec<usize>,
    reread: Vec<usize>,
    /// Whether the source is JSON text, which can be asked again for a float's own digits.
    is_text: bool,
}

impl<'a> Tape<'a> {
    /// Reads JSON text, with every digit of its numbers.
    pub fn parse(&mut self, json: &'a str) -> Result<(), Errors> {
        if json.len() > SIZE_LIMIT {
            return Err(Errors::one(
                FaultKind::Syntax,
                "",
                "the document is larger than the limit of 1 MiB",
            ));
        }
        let json = json.strip_prefix('\u{feff}').unwrap_or(json);
        if self.scan(json) {
            return Ok(());
        }
        self.parse_with_serde(json)
    }

    pub(crate) fn parse_with_serde(&mut self, json: &'a str) -> Result<(), Errors> {
        let mut inexact = Inexact {
            is_text: true,
            ..Inexact::default()
        };
        let mut result = self.parse_once(json, &mut inexact);
        // serde_json rounds to `f64` unless asked beforehand for the raw text. Few documents
        // hold such numbers, so those are read again now that we know where to ask.
        if result.is_ok() && !inexact.seen.is_empty() {
            inexact.reread = std::mem::take(&mut inexact.seen);
            result = self.parse_once(json, &mut inexact);
        }
        result.map_err(|error| {
            let place = error
                .to_string()
                .replace(" at line 1 column ", " at column ")
                .replace(" at line ", " at its line ");
            Errors::one(
                FaultKind::Syntax,
                "",
                if error.is_data() {
                    place
                } else {
                    format!("not valid JSON: {place}")
                },
            )
        })
    }

    fn parse_once(&mut self, json: &'a str, inexact: &mut Inexact) -> serde_json::Result<()> {
        self.entries.clear();
        let mut parser = serde_json::Deserializer::from_str(json);
        Fill {
            tape: self,
            inexact,
            key: "".into(),
            depth: 0,
        }
        .deserialize(&mut parser)?;
        parser.end()
    }

    /// Reads one value whose kind is known.
    pub(crate) fn fill_scalar<D: Deserializer<'a>>(
        &mut self,
        kind: Kind,
        source: D,
    ) -> Result<(), D::Error> {
        let fill = Fill {
            tape: self,
            inexact: &mut Inexact::default(),
            key: "".into(),
            depth: 0,
        };
        match kind {
            Kind::String => source.deserialize_string(fill),
            Kind::Integer => source.deserialize_i64(fill),
            Kind::Boolean => source.deserialize_bool(fill),
        }
    }

    /// Reads from any format. A float that may have lost digits is an error.
    pub fn fill<D: Deserializer<'a>>(&mut self, source: D) -> Result<(), D::Error> {
        Fill {
            tape: self,
            inexact: &mut Inexact::default(),
            key: "".into(),
            depth: 0,
        }
        .deserialize(source)
    }
}

struct Fill<'t, 'a> {
    tape: &'t mut Tape<'a>,
    inexact: &'t mut Inexact,
    key: Cow<'a, str>,
    depth: usize,
}

impl<'a> Fill<'_, 'a> {
    #[inline]
    fn push<E>(self, item: Item<'a>) -> Result<(), E> {
        self.tape.push(self.key, item);
        Ok(())
    }

    fn push_inexact<E>(self, number: Cow<'a, str>) -> Result<(), E> {
        self.inexact.seen.push(self.tape.entries.len());
        self.push(Item::Number(number))
    }

    #[inline]
    fn open<E: de::Error>(&mut self, item: Item<'a>) -> Result<usize, E> {
        if self.depth == DEPTH_LIMIT {
            return Err(E::custom(
                "the document is nested deeper than the limit of 64 levels",
            ));
        }
        Ok(self.tape.open(std::mem::take(&mut self.key), item))
    }

    #[inline]
    fn child(&mut self, key: Cow<'a, str>) -> Fill<'_, 'a> {
        Fill {
            tape: self.tape,
            inexact: self.inexact,
            key,
            depth: self.depth + 1,
        }
    }
}

impl<'a> DeserializeSeed<'a> for Fill<'_, 'a> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, source: D) -> Result<(), D::Error> {
        if !self.inexact.reread.is_empty()
            && self
                .inexact
                .reread
                .binary_search(&self.tape.entries.len())
                .is_ok()
        {
            let raw = <&RawValue>::deserialize(source)?;
            return self.push(Item::Number(raw.get().into()));
        }
        source.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for Fill<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.push(Item::Null)
    }

    fn visit_none<E>(self) -> Result<(), E> {
        self.push(Item::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.push(Item::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.push(Item::Integer(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.push(
            i64::try_from(value)
                .map_or_else(|_| Item::Number(value.to_string().into()), Item::Integer),
        )
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        let text = format!("{value:?}");
        let digits = Exact::parse(&text).map_or(0, Exact::significant_digits);
        if digits > f64::DIGITS && !self.inexact.is_text {
            let place = match &*self.key {
                "" => "the number",
                key => key,
            };
            return Err(E::custom(format!(
                "{place} arrived as the float {text}, which may have lost digits; \
                 to keep more than 15, give the field `#[serde(with)]` and the module `as_json` of upi-core"
            )));
        }
        self.push_inexact(text.into())
    }

    #[inline]
    fn visit_borrowed_str<E>(self, value: &'a str) -> Result<(), E> {
        self.push(Item::Text(value.into()))
    }

    fn visit_str<E>(self, value: &str) -> Result<(), E> {
        self.push(Item::Text(value.to_owned().into()))
    }

    fn visit_seq<S: SeqAccess<'a>>(mut self, mut items: S) -> Result<(), S::Error> {
        let array = self.open(Item::Array)?;
        while items.next_element_seed(self.child("".into()))?.is_some() {}
        self.tape.close(array);
        Ok(())
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<(), M::Error> {
        let mut next = members.next_key_seed(Text)?;
        if next.as_deref() == Some(BIG_NUMBER_KEY) {
            return self.push_inexact(members.next_value_seed(Text)?);
        }
        let object = self.open(Item::Object)?;
        while let Some(key) = next {
            members.next_value_seed(self.child(key))?;
            next = members.next_key_seed(Text)?;
        }
        self.tape.close(object);
        Ok(())
    }
}

/// A string, borrowed when the source allows.
struct Text;

impl<'a> DeserializeSeed<'a> for Text {
    type Value = Cow<'a, str>;

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, source: D) -> Result<Self::Value, D::Error> {
        source.deserialize_str(self)
    }
}

impl<'a> Visitor<'a> for Text {
    type Value = Cow<'a, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    #[inline]
    fn visit_borrowed_str<E>(self, value: &'a str) -> Result<Self::Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Self::Value, E> {
        Ok(value.to_owned().into())
    }
}

/// The value's JSON text: verbatim from serde_json, and printed afresh from any other format.
pub fn raw_text<'a, D: Deserializer<'a>>(source: D) -> Result<Cow<'a, str>, D::Error> {
    struct Raw;

    impl<'a> Visitor<'a> for Raw {
        type Value = Cow<'a, str>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a JSON value")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut wrapper: M) -> Result<Self::Value, M::Error> {
            match wrapper.next_key_seed(Text)? {
                Some(key) if key == RAW_VALUE_NAME => wrapper.next_value_seed(Text),
                _ => Err(de::Error::custom(
                    "this format does not describe its values",
                )),
            }
        }

        fn visit_newtype_struct<D: Deserializer<'a>>(
            self,
            source: D,
        ) -> Result<Self::Value, D::Error> {
            let mut tape = Tape::default();
            tape.fill(source)?;
            Ok(tape.root().to_json().into())
        }
    }

    // A `Value` would print its floats, and so pass them off as the digits that were written.
    if [typeid::of::<Value>(), typeid::of::<&Value>()].contains(&typeid::of::<D>()) {
        return Raw.visit_newtype_struct(source);
    }
    // The name that `RawValue` asks for. Asking through `RawValue` itself would fail in other
    // formats and inside `#[serde(flatten)]`; the tests of 18-digit strikes guard the name.
    const RAW_VALUE_NAME: &str = "$serde_json::private::RawValue";
    source.deserialize_newtype_struct(RAW_VALUE_NAME, Raw)
}
