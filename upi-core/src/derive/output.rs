//! A derivation as JSON.

use smallvec::SmallVec;
use upi_standards::HEADER_KEYS;

use super::Derivation;
use super::derivation::Stored;
use crate::json::{Item, Tape};
use crate::lookup::StoredRecord;
use crate::schema::{Object, Schema};

impl Derivation {
    /// Compact JSON, as `upi derive` prints it.
    pub fn to_json(&self) -> String {
        let mut json = String::with_capacity(640);
        self.append_json(&mut json);
        json
    }

    /// Appends what [`to_json`](Self::to_json) gives.
    pub fn append_json(&self, out: &mut String) {
        self.print(true, out);
    }

    fn print(&self, with_remarks: bool, out: &mut String) {
        if self.print_flat(with_remarks, out) {
            return;
        }
        let mut tape = Tape::default();
        self.write(with_remarks, &mut tape);
        tape.root().print(out);
    }

    /// The version, where the template takes it as an integer.
    pub(crate) fn version_number(&self) -> Option<i64> {
        self.version
            .name
            .parse()
            .ok()
            .filter(|_| !matches!(self.section("TemplateVersion"), Some(Schema::String(_))))
    }

    /// Compact JSON, as after [`adopt`](Self::adopt).
    pub fn to_json_with(&self, record: &StoredRecord) -> String {
        let mut joined = self.clone();
        joined.adopt(record);
        joined.to_json()
    }

    /// Compact JSON with only the keys of the record's template: nothing says what is unresolved or provisional.
    pub fn record_json(&self) -> String {
        let mut json = String::with_capacity(1024);
        self.print(false, &mut json);
        json
    }

    pub(super) fn write_attributes<'a>(&'a self, tape: &mut Tape<'a>) {
        let section = tape.open("Attributes", Item::Object);
        self.write_values(self.attribute_values(), tape);
        tape.close(section);
    }

    pub(super) fn write_derived<'a>(&'a self, tape: &mut Tape<'a>) {
        let section = tape.open("Derived", Item::Object);
        self.write_values(self.derived_values(), tape);
        if self.has_cfi_list {
            self.write_cfi_list(tape);
        }
        tape.close(section);
    }

    /// Writes the attributes with the marks that validating them would leave, in one pass.
    /// `None` unless all are known, and are plain texts or numbers directly in `object`.
    pub(super) fn write_flat_attributes<'a>(
        &'a self,
        object: &Object,
        tape: &mut Tape<'a>,
    ) -> Option<()> {
        let section = tape.open("Attributes", Item::Object);
        let mut expected = 0;
        for (key, value) in self.attribute_values() {
            let item = match value {
                Stored::Absent => continue,
                Stored::Text(start, end) => Item::Text(self.slice(start, end).into()),
                Stored::Number(start, end) => Item::Number(self.slice(start, end).into()),
                Stored::Integer(number) => Item::Integer(number),
                _ => return None,
            };
            let position = object.position(key, expected)?;
            let code = match (object.fields[position].schema, &item) {
                (Schema::Codes(codes), Item::Text(text)) => codes.position(text)?,
                (Schema::Codes(_) | Schema::Choice(_), _) => return None,
                _ => 0,
            };
            tape.push_marked(key.into(), item, u8::try_from(position).ok()?, code);
            expected = position + 1;
        }
        tape.close(section);
        Some(())
    }

    /// Nests the values by their paths.
    fn write_values<'a>(
        &'a self,
        values: impl Iterator<Item = (&'static str, Stored)>,
        tape: &mut Tape<'a>,
    ) {
        let mut open = SmallVec::<[(&str, usize); 4]>::new();
        for (path, value) in values {
            let item = match value {
                Stored::Absent | Stored::Unknown => continue,
                Stored::Bool(flag) => Item::Bool(flag),
                Stored::Integer(number) => Item::Integer(number),
                Stored::Number(start, end) => Item::Number(self.slice(start, end).into()),
                Stored::Text(start, end) | Stored::Placeholder(start, end) => {
                    Item::Text(self.slice(start, end).into())
                }
                Stored::Composite(..) => Item::Null,
            };
            let mut key = path;
            let mut depth = 0;
            while let Some(slash) = key.bytes().position(|byte| byte == b'/') {
                let owner = &key[..slash];
                if open.get(depth).is_none_or(|(already, _)| *already != owner) {
                    open.drain(depth..)
                        .for_each(|(_, object)| tape.close(object));
                    open.push((owner, tape.open(owner, Item::Object)));
                }
                (key, depth) = (&key[slash + 1..], depth + 1);
            }
            while open.len() > depth
                && let Some((_, object)) = open.pop()
            {
                tape.close(object);
            }
            match value {
                Stored::Composite(start, end) => tape.push_json(key, self.slice(start, end)),
                _ => tape.push(key, item),
            }
        }
        open.into_iter().for_each(|(_, object)| tape.close(object));
    }

    pub(crate) fn write<'a>(&'a self, with_remarks: bool, tape: &mut Tape<'a>) {
        let root = tape.open("", Item::Object);
        tape.push(
            "TemplateVersion",
            self.version_number()
                .map_or(Item::Text(self.version.name.into()), Item::Integer),
        );
        let header = tape.open("Header", Item::Object);
        HEADER_KEYS
            .into_iter()
            .zip(self.product.header)
            .for_each(|(key, value)| tape.push_text(key, value));
        tape.close(header);
        self.write_attributes(tape);
        self.write_derived(tape);
        if let Stored::Composite(start, end) = self.identifier {
            tape.push_json(self.identifier_key(), self.slice(start, end));
        }
        if with_remarks {
            tape.push_list("Unresolved", self.unresolved().map(|path| -> &str { path }));
            tape.push_list(
                "Provisional",
                self.provisional().map(|path| -> &str { path }),
            );
            tape.push_list("Explanation", self.explanation.iter().map(String::as_str));
        }
        tape.close(root);
    }
}

impl serde::Serialize for Derivation {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut tape = Tape::default();
        self.write(true, &mut tape);
        tape.root().serialize(out)
    }
}

impl std::fmt::Debug for Derivation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.to_json())
    }
}
