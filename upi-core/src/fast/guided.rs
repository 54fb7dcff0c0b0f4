//! Reads and validates in one pass, led by the schema. It gives only a verdict: after a refusal, or
//! at anything unusual, the caller reads the text again in the general way.

use std::ops::Range;

use super::scan::{Scanner, is_closed_by_quote};
use crate::json::{Item, SIZE_LIMIT, Tape, same};
use crate::schema::{Array, Field, Kind, Object, Schema};

/// The levels above a value are not counted, so it gets only what any template leaves.
const DEPTH_OF_TEMPLATES: usize = 48;

impl<'a> Tape<'a> {
    /// Whether `json` is surely valid. If so, the tape holds it, marked as validation would.
    /// The object at `checked` is known to be right, and is left out.
    #[inline]
    pub(crate) fn parse_valid(
        &mut self,
        json: &'a str,
        schema: Schema,
        checked: Option<Range<usize>>,
    ) -> bool {
        self.clear();
        let mut guided = Guided {
            tape: self,
            checked: checked.unwrap_or(usize::MAX..usize::MAX),
        };
        json.len() <= SIZE_LIMIT
            && guided
                .value(Scanner::new(json, 0), "", 0, &schema)
                .is_some_and(|mut rest| rest.peek().is_none())
    }
}

struct Guided<'t, 'a> {
    tape: &'t mut Tape<'a>,
    checked: Range<usize>,
}

#[inline(always)]
fn starts_with_key(bytes: &[u8], field: &Field) -> bool {
    is_closed_by_quote(bytes, field.key) && field.has_plain_key
}

/// Takes the next key, and gives its field's position. Keys mostly come in order, so `expected` is tried first.
#[inline(always)]
fn field_position(scanner: &mut Scanner<'_>, fields: &[Field], expected: usize) -> Option<usize> {
    scanner.take(b'"')?;
    let rest = scanner.rest();
    let position = match fields.get(expected) {
        Some(field) if starts_with_key(rest, field) => expected,
        _ => fields
            .iter()
            .position(|field| starts_with_key(rest, field))?,
    };
    scanner.at += fields[position].key.len() + 1;
    scanner.take(b':').map(|()| position)
}

// A scanner goes in and out of calls by value, so that it can stay in registers.
impl<'a> Guided<'_, 'a> {
    /// `position` is that among its object's fields.
    #[inline(always)]
    fn value(
        &mut self,
        mut scanner: Scanner<'a>,
        key: &'static str,
        position: u8,
        schema: &Schema,
    ) -> Option<Scanner<'a>> {
        if scanner.peek()? != b'"' {
            return self.other_value(scanner, key, position, schema);
        }
        let text = scanner.string()?;
        let code = match *schema {
            Schema::Fixed(only) => same(text, only).then_some(0)?,
            Schema::Codes(codes) if codes.kind == Kind::String => codes.position(text)?,
            Schema::String(format) | Schema::Standard(format) => {
                format.check(text).ok().map(|()| 0)?
            }
            _ => {
                let start = self.tape.end();
                self.tape
                    .push_marked(key.into(), Item::Text(text.into()), position, 0);
                return schema.accepts(self.tape.since(start)).then_some(scanner);
            }
        };
        self.tape
            .push_marked(key.into(), Item::Text(text.into()), position, code);
        Some(scanner)
    }

    /// Choices and other rare values are read whole, and then checked.
    #[inline(never)]
    fn other_value(
        &mut self,
        mut scanner: Scanner<'a>,
        key: &'static str,
        position: u8,
        schema: &Schema,
    ) -> Option<Scanner<'a>> {
        match *schema {
            Schema::Object(object) if !object.open && object.fields.len() <= 64 => {
                return self.object(scanner, key, position, object);
            }
            Schema::Array(array) => return self.array(scanner, key, position, array),
            Schema::Integer(range) => {
                let Item::Integer(number) = scanner.number()? else {
                    return None;
                };
                self.tape
                    .push_marked(key.into(), Item::Integer(number), position, 0);
                return range.holds_integer(number).then_some(scanner);
            }
            _ => {}
        }
        let start = self.tape.end();
        scanner.value(key, DEPTH_OF_TEMPLATES, self.tape)?;
        let node = self.tape.since(start);
        node.marks()?.field.set(position);
        schema.accepts(node).then_some(scanner)
    }

    #[inline(never)]
    fn array(
        &mut self,
        mut scanner: Scanner<'a>,
        key: &'static str,
        position: u8,
        array: &Array,
    ) -> Option<Scanner<'a>> {
        scanner.take(b'[')?;
        let start = self.tape.end();
        let mut count = 0;
        let mut has_more = scanner.take(b']').is_none();
        self.tape.push_marked(key.into(), Item::Array, position, 0);
        while has_more {
            scanner = self.value(scanner, "", 0, &array.items)?;
            count += 1;
            has_more = scanner.has_more(b']')?;
        }
        self.tape.close(start);
        ((array.min..=array.max).contains(&count)
            && array.repeated(self.tape.since(start)).is_none())
        .then_some(scanner)
    }

    #[inline(always)]
    fn object(
        &mut self,
        mut scanner: Scanner<'a>,
        key: &'static str,
        position: u8,
        object: &Object,
    ) -> Option<Scanner<'a>> {
        scanner.take(b'{')?;
        let start = self.tape.end();
        self.tape.push_marked(key.into(), Item::Object, position, 0);
        if scanner.at - 1 == self.checked.start {
            scanner.at = self.checked.end;
            return (key == "Header").then_some(scanner);
        }
        let mut seen = 0_u64;
        let mut expected = 0;
        let mut count = 0;
        let mut has_more = scanner.take(b'}').is_none();
        while has_more {
            let position = field_position(&mut scanner, object.fields, expected)
                .filter(|position| seen & (1 << position) == 0)?;
            let field = &object.fields[position];
            scanner = self.value(scanner, field.key, position as u8, &field.schema)?;
            seen |= 1 << position;
            count += 1;
            expected = position + 1;
            has_more = scanner.has_more(b'}')?;
        }
        self.tape.close(start);
        object
            .is_complete(seen.into(), count, self.tape.since(start))
            .then_some(scanner)
    }
}

#[cfg(all(test, feature = "products"))]
mod tests {
    use crate::fast::samples::{near, products};
    use crate::json::Tape;

    #[test]
    fn what_it_takes_is_valid_and_reads_the_same() {
        for product in products() {
            assert!(Tape::default().parse_valid(product.example(), product.request, None));
            for text in near(product.example()) {
                let (mut quick, mut plain) = (Tape::default(), Tape::default());
                if quick.parse_valid(&text, product.request, None) {
                    assert_eq!(plain.parse_with_serde(&text), Ok(()), "{text}");
                    assert_eq!(product.request.validate(plain.root(), ""), Ok(()), "{text}");
                    assert_eq!(quick.root().to_json(), plain.root().to_json());
                }
            }
        }
    }
}
