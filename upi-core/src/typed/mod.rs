//! Between a tape and the generated types.

mod builder;
mod ecosystem;
mod macros;
mod tree;
mod values;

use serde::{Deserializer, Serialize, Serializer};

pub use builder::*;
pub use tree::*;

use crate::error::{Errors, FaultKind};
use crate::json::{Item, Node, Tape, raw_text};
use crate::schema::{Branch, Field, Format, Number, Schema};

#[doc(hidden)]
pub trait Described {
    const SCHEMA: Schema;
}

#[doc(hidden)]
pub trait Read: Sized {
    /// Builds the value from a node that its schema has accepted.
    fn read(node: Node<'_>) -> Option<Self>;
}

#[doc(hidden)]
pub trait Write {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>);
}

macro_rules! primitive {
    ($name:ty, $schema:expr, $item:ident($value:ident) => $read:expr, $write:expr) => {
        impl Described for $name {
            const SCHEMA: Schema = $schema;
        }

        impl Read for $name {
            fn read(node: Node<'_>) -> Option<Self> {
                if let Item::$item($value) = node.item()? {
                    Some($read)
                } else {
                    None
                }
            }
        }

        impl Write for $name {
            fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
                let $value = self;
                tape.push(key, Item::$item($write));
            }
        }
    };
}

primitive!(String, Schema::String(Format::Plain), Text(text) => text.as_ref().to_owned(), text.as_str().into());
primitive!(i64, Schema::Integer(&Number::ANY), Integer(number) => *number, *number);
primitive!(bool, Schema::Boolean, Bool(flag) => *flag, *flag);

/// An object with no members: its key is the information.
impl Read for () {
    fn read(_: Node<'_>) -> Option<Self> {
        Some(())
    }
}

impl Write for () {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        tape.push(key, Item::Object);
    }
}

impl<T: Read> Read for Option<T> {
    #[inline]
    fn read(node: Node<'_>) -> Option<Self> {
        if matches!(node.item(), None | Some(Item::Null)) {
            Some(None)
        } else {
            T::read(node).map(Some)
        }
    }
}

impl<T: Write> Write for Option<T> {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        if let Some(value) = self {
            value.write(key, tape);
        }
    }
}

impl<T: Read> Read for Vec<T> {
    fn read(node: Node<'_>) -> Option<Self> {
        node.children().map(T::read).collect()
    }
}

impl<T: Write> Write for Vec<T> {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        let array = tape.open(key, Item::Array);
        self.iter().for_each(|item| item.write("", tape));
        tape.close(array);
    }
}

/// The members that an open object holds beyond its fields, kept so that they are written back.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extra(Option<Box<str>>);

impl Extra {
    /// The members as a JSON object, if there are any.
    pub fn as_json(&self) -> Option<&str> {
        self.0.as_deref()
    }

    #[doc(hidden)]
    pub fn of(node: Node<'_>, schema: Schema) -> Self {
        let mut extras = node
            .children()
            .filter(|member| schema.member(member.key()).is_none())
            .peekable();
        if extras.peek().is_none() {
            return Self(None);
        }
        let mut tape = Tape::default();
        let object = tape.open("", Item::Object);
        extras.for_each(|member| tape.copy(member));
        tape.close(object);
        Self(Some(tape.root().to_json().into()))
    }
}

/// An accepted object's members, each at its field's position.
#[inline]
pub fn members<const COUNT: usize>(node: Node<'_>) -> [Node<'_>; COUNT] {
    let mut members = [Node::default(); COUNT];
    for member in node.children() {
        if let Some(slot) = member
            .marks()
            .and_then(|marks| members.get_mut(usize::from(marks.field.get())))
        {
            *slot = member;
        }
    }
    members
}

/// Stands in for a field that can have one value only, which the schema supplies.
pub const FIXED: Option<&dyn Write> = None;

/// Writes an object from one value for each of its fields.
pub fn write_object<'a>(
    schema: Schema,
    values: &[Option<&'a dyn Write>],
    extra: Option<&'a Extra>,
    key: &'a str,
    tape: &mut Tape<'a>,
) {
    let Schema::Object(object) = schema else {
        return;
    };
    let opened = tape.open(key, Item::Object);
    for (position, Field { key, schema, .. }) in object.fields.iter().enumerate() {
        match (values.get(position).copied().flatten(), *schema) {
            (Some(value), _) => value.write(key, tape),
            (None, Schema::Fixed(only)) => tape.push_text(key, only),
            (None, Schema::Codes(codes)) => codes.write(0, key, tape),
            (None, fixed) => write_object(fixed, &[], None, key, tape),
        }
    }
    if let Some(json) = extra.and_then(Extra::as_json) {
        let mut members = Tape::default();
        if members.parse(json).is_ok() {
            tape.append_members(members);
        }
    }
    tape.close(opened);
}

/// The schema of a choice's branch.
pub fn branch(choice: Schema, position: usize) -> Schema {
    match choice {
        Schema::Choice(branches) => branches
            .get(position)
            .map_or(choice, |Branch(_, schema)| *schema),
        _ => choice,
    }
}

/// Writes a branch whose only free field is at `position`.
pub fn write_only_field<'a>(
    schema: Schema,
    position: usize,
    value: &'a dyn Write,
    key: &'a str,
    tape: &mut Tape<'a>,
) {
    let mut values = smallvec::SmallVec::<[_; 8]>::from_elem(FIXED, position);
    values.push(Some(value));
    write_object(schema, &values, None, key, tape);
}

/// The member of an accepted object that fills the field at `position`.
pub fn only_field(node: Node<'_>, position: u8) -> Node<'_> {
    node.children()
        .find(|member| {
            member
                .marks()
                .is_some_and(|marks| marks.field.get() == position)
        })
        .unwrap_or_default()
}

#[doc(hidden)]
pub fn build<T: Read>(node: Node<'_>) -> Result<T, Errors> {
    T::read(node).ok_or_else(misfit)
}

pub(crate) fn misfit() -> Errors {
    Errors::one(
        FaultKind::Unsupported,
        "",
        "the generated code does not fit its template; generate it again",
    )
}

#[doc(hidden)]
pub fn checked<T: Read>(schema: Schema, node: Node<'_>) -> Result<T, Errors> {
    schema.validate(node, "")?;
    build(node)
}

/// Makes a constrained value out of a plain one.
pub fn narrow<T: Read + Described>(value: &dyn Write) -> Result<T, Errors> {
    let mut tape = Tape::default();
    value.write("", &mut tape);
    checked(T::SCHEMA, tape.root())
}

/// Reads a scalar as a person writes it: without quotes.
pub fn from_text<T: Read + Described>(text: &str) -> Result<T, Errors> {
    let mut tape = Tape::default();
    tape.push_text("", text);
    let unquoted = || {
        let mut literal = Tape::default();
        literal
            .parse(text)
            .ok()
            .filter(|()| literal.root().text().is_none())
            .map(|()| checked(T::SCHEMA, literal.root()))
    };
    match T::SCHEMA {
        Schema::Integer(_) | Schema::Number(_) => unquoted(),
        Schema::Codes(codes) if codes.kind != crate::schema::Kind::String => unquoted(),
        _ => None,
    }
    .unwrap_or_else(|| checked(T::SCHEMA, tape.root()))
}

#[doc(hidden)]
pub fn deserialize<'de, T: Read, D: Deserializer<'de>>(
    schema: Schema,
    source: D,
) -> Result<T, D::Error> {
    if schema.holds_decimals() {
        let text = raw_text(source)?;
        let mut tape = Tape::default();
        return tape
            .parse(&text)
            .and_then(|()| checked(schema, tape.root()))
            .map_err(serde::de::Error::custom);
    }
    let mut tape = Tape::default();
    // A binary format may not say what comes next, so it is told.
    match schema.scalar_kind().filter(|_| !source.is_human_readable()) {
        Some(kind) => tape.fill_scalar(kind, source)?,
        None => tape.fill(source)?,
    }
    checked(schema, tape.root()).map_err(serde::de::Error::custom)
}

#[doc(hidden)]
pub fn serialize<S: Serializer>(
    schema: Schema,
    value: &dyn Write,
    out: S,
) -> Result<S::Ok, S::Error> {
    let mut tape = Tape::default();
    value.write("", &mut tape);
    schema
        .validate_typed(tape.root(), "")
        .map_err(serde::ser::Error::custom)?;
    tape.root().serialize(out)
}
