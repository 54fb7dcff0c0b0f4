//! Prints the usual product, which is flat and has nothing to escape, without a tape.
//! Each step gives `None` when the line is full.

use arrayvec::ArrayString;

use crate::derive::{Derivation, Stored};
use crate::json::needs_escapes;

/// A `String` would have to be asked for room before each of the many short pieces.
type Line = ArrayString<2048>;

#[inline(always)]
fn push<const COUNT: usize>(pieces: [&str; COUNT], line: &mut Line) -> Option<()> {
    for piece in pieces {
        line.try_push_str(piece).ok()?;
    }
    Some(())
}

/// Each member or item ends with the `,"` of the next, so that there are few pieces. This takes the last back.
#[inline(always)]
fn close(bracket: &str, line: &mut Line) -> Option<()> {
    let spare = if line.as_bytes().ends_with(b",\"") {
        2
    } else {
        1
    };
    line.truncate(line.len() - spare);
    push([bracket], line)
}

/// Prints nothing if there are no paths.
fn print_paths(
    key: &str,
    mut paths: impl Iterator<Item = &'static str>,
    line: &mut Line,
) -> Option<()> {
    let start = line.len();
    paths.try_for_each(|path| {
        if line.len() == start {
            push([",\"", key, "\":[\""], line)?;
        }
        push([path, "\",\""], line)
    })?;
    if line.len() == start {
        Some(())
    } else {
        close("]", line)
    }
}

#[inline(always)]
fn slice(text: &str, start: u32, end: u32) -> Option<&str> {
    let (before, _) = text.split_at_checked(end as usize)?;
    Some(before.split_at_checked(start as usize)?.1)
}

/// Gives whether every value was known. `text` is what the values' ranges are in.
#[inline(always)]
fn print_section(
    keys: impl Iterator<Item = &'static str>,
    values: &[Stored],
    text: &str,
    line: &mut Line,
) -> Option<bool> {
    let mut is_known = true;
    push(["{\""], line)?;
    for (key, value) in keys.zip(values) {
        match *value {
            Stored::Text(start, end) => {
                push([key, "\":\"", slice(text, start, end)?, "\",\""], line)?
            }
            Stored::Absent => {}
            Stored::Unknown => is_known = false,
            Stored::Placeholder(..) => return None,
            Stored::Number(start, end) | Stored::Composite(start, end) => {
                print_member(key, slice(text, start, end)?, line)?;
            }
            Stored::Integer(number) => print_member(key, itoa::Buffer::new().format(number), line)?,
            Stored::Bool(flag) => print_member(key, if flag { "true" } else { "false" }, line)?,
        }
    }
    close("}", line).map(|()| is_known)
}

#[inline(always)]
fn print_member(key: &str, json: &str, line: &mut Line) -> Option<()> {
    push([key, "\":", json, ",\""], line)
}

impl Derivation {
    fn is_plain(&self) -> bool {
        let has_escapes = |value: &Stored| matches!(*value, Stored::Text(start, end) if needs_escapes(self.slice(start, end)));
        self.rules.is_flat
            && self.explanation.is_empty()
            && !self.has_cfi_list
            && !(needs_escapes(&self.text) && self.values.iter().any(has_escapes))
    }

    /// Whether it could append the product. If not, `out` is as it was.
    #[inline]
    pub(crate) fn print_flat(&self, with_remarks: bool, out: &mut String) -> bool {
        let mut line = Line::new();
        let is_printed = self.print_line(with_remarks, &mut line).is_some();
        if is_printed {
            out.push_str(&line);
        }
        is_printed
    }

    /// `None` for any other product too.
    fn print_line(&self, with_remarks: bool, line: &mut Line) -> Option<()> {
        if !self.is_plain() {
            return None;
        }
        let (rules, version) = (self.rules, self.version.name);
        match self.version_number() {
            Some(_) => push(["{\"TemplateVersion\":", version, ","], line)?,
            None => push(["{\"TemplateVersion\":\"", version, "\","], line)?,
        }
        let (attributes, derived) = self.values.split_at_checked(rules.attributes.len())?;
        push([self.product.opening], line)?;
        let keys = rules.attributes.iter().copied();
        let attributes_are_known = print_section(keys, attributes, &self.text, line)?;
        push([",\"Derived\":"], line)?;
        let keys = rules.derived.iter().map(|(key, _)| *key);
        let derived_are_known = print_section(keys, derived, &self.text, line)?;
        if let Stored::Composite(start, end) = self.identifier {
            push(
                [",\"", self.identifier_key(), "\":", self.slice(start, end)],
                line,
            )?;
        }
        if with_remarks && !(derived_are_known && attributes_are_known) {
            let fields = self.derived_values().chain(self.attribute_values());
            let unresolved = fields.filter(|(_, value)| value.is_unresolved());
            print_paths("Unresolved", unresolved.map(|(path, _)| path), line)?;
        }
        if with_remarks && self.may_be_provisional() {
            print_paths("Provisional", self.provisional(), line)?;
        }
        push(["}"], line)
    }
}

#[cfg(all(test, feature = "products"))]
mod tests {
    use crate::CATALOGUE;
    use crate::json::Tape;
    use crate::lookup::NoReferenceData;

    #[test]
    fn it_prints_what_a_tape_does() {
        let mut printed = 0;
        for product in CATALOGUE.products() {
            let Ok(derivation) = CATALOGUE.derive(product.example(), &NoReferenceData) else {
                continue;
            };
            for with_remarks in [false, true] {
                let (mut quick, mut plain) = (String::new(), Tape::default());
                if derivation.print_flat(with_remarks, &mut quick) {
                    derivation.write(with_remarks, &mut plain);
                    assert_eq!(quick, plain.root().to_json());
                    printed += 1;
                }
            }
        }
        assert!(printed > 0);
    }
}
