//! A derivation as JSON.

use std::fmt::Write;

use smallvec::SmallVec;
use upi_standards::HEADER_KEYS;

use super::Derivation;
use super::derivation::Stored;
use crate::json::{Item, Node, Tape, needs_escapes};
use crate::reference::StoredRecord;
use crate::schema::Schema;

impl Derivation {
    /// Compact JSON, as `upi derive` prints it without a library.
    pub fn to_json(&self) -> String {
        let mut json = String::with_capacity(640);
        self.print(&mut json);
        json
    }

    /// Appends what `to_json` gives. The usual product is flat and plain, and needs no tape.
    #[doc(hidden)]
    pub fn print(&self, out: &mut String) {
        if !self.rules.is_flat || !self.explanation.is_empty() || needs_escapes(&self.text) {
            let mut tape = Tape::default();
            self.write(Node::default(), &mut tape, |_| {});
            return tape.root().print(out);
        }
        out.push_str("{\"TemplateVersion\":");
        match self.version_number() {
            Some(number) => out.push_str(itoa::Buffer::new().format(number)),
            None => out.extend(["\"", self.version.name, "\""]),
        }
        out.push(',');
        out.push_str(self.product.opening);
        let attributes_are_known = self.print_section(self.attribute_values(), out);
        out.push_str(",\"Derived\":");
        if !(self.print_section(self.derived_values(), out) && attributes_are_known) {
            for (position, path) in self.unresolved().enumerate() {
                out.extend([if position == 0 { ",\"Unresolved\":[\"" } else { ",\"" }, path, "\""]);
            }
            out.push(']');
        }
        out.push('}');
    }

    /// Whether every value was known.
    #[inline(always)]
    fn print_section(&self, values: impl Iterator<Item = (&'static str, Stored)>, out: &mut String) -> bool {
        let (mut is_known, mut is_first) = (true, true);
        out.push('{');
        for (key, value) in values {
            if matches!(value, Stored::Absent | Stored::Unknown) {
                is_known &= matches!(value, Stored::Absent);
                continue;
            }
            if std::mem::take(&mut is_first) {
                out.push('"')
            } else {
                out.push_str(",\"")
            }
            out.push_str(key);
            out.push_str("\":");
            match value {
                Stored::Text(start, end) => {
                    out.push('"');
                    out.push_str(self.slice(start, end));
                    out.push('"');
                }
                Stored::Number(start, end) | Stored::Composite(start, end) => out.push_str(self.slice(start, end)),
                Stored::Integer(number) => out.push_str(itoa::Buffer::new().format(number)),
                Stored::Bool(flag) => _ = write!(out, "{flag}"),
                Stored::Absent | Stored::Unknown => {}
            }
        }
        out.push('}');
        is_known
    }

    /// The version, where the template takes it as an integer.
    fn version_number(&self) -> Option<i64> {
        self.version.name.parse().ok().filter(|_| !matches!(self.section("TemplateVersion"), Some(Schema::String(_))))
    }

    /// Compact JSON with the identifier of `record`, which also supplies what was unresolved.
    pub fn to_json_with(&self, record: &StoredRecord) -> String {
        let (mut held, mut tape) = (Tape::default(), Tape::default());
        _ = held.parse(record.json());
        self.write(held.root(), &mut tape, |_| {});
        tape.root().to_json()
    }

    pub(super) fn write_attributes<'a>(&'a self, tape: &mut Tape<'a>) {
        self.write_section("Attributes", self.attribute_values(), Node::default(), tape);
    }

    pub(super) fn write_derived<'a>(&'a self, held: Node<'a>, tape: &mut Tape<'a>) {
        self.write_section("Derived", self.derived_values(), held, tape);
    }

    /// Nests the values by their paths. `held` is the same section of the library's record.
    fn write_section<'a>(
        &'a self,
        name: &'a str,
        values: impl Iterator<Item = (&'static str, Stored)>,
        held: Node<'a>,
        tape: &mut Tape<'a>,
    ) {
        let section = tape.open(name, Item::Object);
        let mut open = SmallVec::<[(&str, usize); 4]>::new();
        for (path, value) in values {
            let item = match value {
                Stored::Absent => continue,
                Stored::Unknown => match held.at(path).text() {
                    Some(text) => Item::Text(text.into()),
                    None => continue,
                },
                Stored::Bool(flag) => Item::Bool(flag),
                Stored::Integer(number) => Item::Integer(number),
                Stored::Number(start, end) => Item::Number(self.slice(start, end).into()),
                Stored::Text(start, end) => Item::Text(self.slice(start, end).into()),
                Stored::Composite(..) => Item::Null,
            };
            let (mut key, mut depth) = (path, 0);
            while let Some(slash) = key.bytes().position(|byte| byte == b'/') {
                let owner = &key[..slash];
                if open.get(depth).is_none_or(|(already, _)| *already != owner) {
                    open.drain(depth..).for_each(|(_, object)| tape.close(object));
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
        tape.close(section);
    }

    /// Writes the whole result. `held` is the library's record, and `more` adds members.
    #[doc(hidden)]
    pub fn write<'a>(&'a self, held: Node<'a>, tape: &mut Tape<'a>, more: impl FnOnce(&mut Tape<'a>)) {
        let root = tape.open("", Item::Object);
        tape.push("TemplateVersion", self.version_number().map_or(Item::Text(self.version.name.into()), Item::Integer));
        let header = tape.open("Header", Item::Object);
        HEADER_KEYS.into_iter().zip(self.product.header).for_each(|(key, value)| tape.push_text(key, value));
        tape.close(header);
        self.write_attributes(tape);
        self.write_derived(held.get("Derived"), tape);
        for section in held.children().filter(|section| matches!(section.key(), "Identifier" | "ISIN")) {
            // The record may be of an older version, with keys that the newest lacks.
            let schema = self.section(section.key());
            let fits = |member: &Node<'_>| {
                !matches!(member.item(), Some(Item::Null))
                    && schema.is_some_and(|schema| schema.member(member.key()).is_some())
            };
            let identifier = tape.open(section.key(), Item::Object);
            section.children().filter(fits).for_each(|member| tape.copy(member));
            tape.close(identifier);
        }
        let mut unresolved = self.unresolved().filter(|path| held.get("Derived").at(path).text().is_none()).peekable();
        if unresolved.peek().is_some() {
            tape.push_texts("Unresolved", unresolved.map(|path| -> &str { path }));
        }
        if !self.explanation.is_empty() {
            tape.push_texts("Explanation", self.explanation.iter().map(String::as_str));
        }
        more(tape);
        tape.close(root);
    }
}

impl serde::Serialize for Derivation {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut tape = Tape::default();
        self.write(Node::default(), &mut tape, |_| {});
        tape.root().serialize(out)
    }
}

impl std::fmt::Debug for Derivation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.to_json())
    }
}
