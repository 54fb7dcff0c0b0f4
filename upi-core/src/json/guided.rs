//! Reads and validates in one pass, led by the schema. It gives only a verdict: after a refusal, or
//! at anything unusual, the caller reads the text again in the general way.

use std::fmt;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

use super::{Item, Node, SIZE_LIMIT, Tape, same};
use crate::schema::{Field, Kind, Object, Schema, required};

impl<'a> Tape<'a> {
    /// Whether `json` is surely valid. If so, the tape holds it, marked as validation would.
    pub(crate) fn parse_valid(&mut self, json: &'a str, schema: Schema) -> bool {
        self.entries.clear();
        let mut parser = serde_json::Deserializer::from_str(json);
        json.len() <= SIZE_LIMIT
            && Guided { tape: self, field: &required("", "", schema), position: 0 }.deserialize(&mut parser).is_ok()
            && parser.end().is_ok()
    }
}

struct Guided<'t, 'a> {
    tape: &'t mut Tape<'a>,
    field: &'t Field,
    /// Among its object's fields.
    position: u8,
}

#[cold]
fn unusual<T, E: Error>() -> Result<T, E> {
    Err(E::custom(""))
}

impl<'a> Guided<'_, 'a> {
    #[inline(always)]
    fn push(&mut self, item: Item<'a>, code: u16) {
        self.tape.push_marked(self.field.key.into(), item, self.position, code);
    }

    /// Choices, lists and other rare values are read whole, and then checked.
    #[inline(never)]
    fn read_then_check<D: Deserializer<'a>>(self, source: D) -> Result<(), D::Error> {
        let start = self.tape.entries.len();
        let is_exact = self.tape.fill_member(self.field.key, source)?;
        let node = Node(&self.tape.entries[start..]);
        node.marks().iter().for_each(|marks| marks.field.set(self.position));
        if is_exact && self.field.schema.accepts(node) { Ok(()) } else { unusual() }
    }
}

impl<'a> DeserializeSeed<'a> for Guided<'_, 'a> {
    type Value = ();

    #[inline(always)]
    fn deserialize<D: Deserializer<'a>>(mut self, source: D) -> Result<(), D::Error> {
        let (text, code) = match self.field.schema {
            Schema::Object(object) if !object.open => return source.deserialize_map(Members(self, object)),
            Schema::Fixed(only) => {
                let text = source.deserialize_str(Borrowed)?;
                (text, same(text, only).then_some(0))
            }
            Schema::Codes(codes) if codes.kind == Kind::String => {
                let text = source.deserialize_str(Borrowed)?;
                (text, codes.position(text))
            }
            Schema::String(format) | Schema::Standard(format) => {
                let text = source.deserialize_str(Borrowed)?;
                (text, format.check(text).ok().map(|()| 0))
            }
            Schema::Integer(range) => {
                let value = i64::deserialize(source)?;
                self.push(Item::Integer(value), 0);
                return if range.holds_integer(value) { Ok(()) } else { unusual() };
            }
            _ => return self.read_then_check(source),
        };
        code.map_or_else(unusual, |code| {
            self.push(Item::Text(text.into()), code);
            Ok(())
        })
    }
}

/// A string with no escape in it.
struct Borrowed;

impl<'a> Visitor<'a> for Borrowed {
    type Value = &'a str;

    fn expecting(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    #[inline(always)]
    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<&'a str, E> {
        Ok(text)
    }
}

struct Members<'t, 'a>(Guided<'t, 'a>, &'static Object);

impl<'a> Visitor<'a> for Members<'_, 'a> {
    type Value = ();

    fn expecting(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    #[inline]
    fn visit_map<M: MapAccess<'a>>(self, mut members: M) -> Result<(), M::Error> {
        let Self(mut owner, object) = self;
        let (start, mut seen, mut expected) = (owner.tape.entries.len(), 0_u128, 0);
        owner.push(Item::Object, 0);
        while let Some(key) = members.next_key::<&str>()? {
            let Some(position) = object.position(key, expected).filter(|position| seen & (1 << position) == 0) else {
                return unusual();
            };
            (seen, expected) = (seen | 1 << position, position + 1);
            members.next_value_seed(Guided {
                tape: owner.tape,
                field: &object.fields[position],
                position: position as u8,
            })?;
        }
        owner.tape.close(start);
        if object.is_complete(seen, seen.count_ones() as usize, Node(&owner.tape.entries[start..])) {
            Ok(())
        } else {
            unusual()
        }
    }
}
