//! The requests in one file differ mostly in their values. The text round those is checked in the first
//! request that has it, and in the others it is only compared.

use std::borrow::Cow;

use arrayvec::ArrayVec;
use upi_standards::decimal::Exact;

use super::scan::Scanner;
use crate::json::{Item, Kind, SIZE_LIMIT, Tape};
use crate::product_info::ProductInfo;
use crate::run::{Member, Value};
use crate::schema::{Field, Schema};

const BLANK_LIMIT: usize = 32;

/// What a request has in the blanks of its form.
pub(crate) type Filled<'a> = ArrayVec<Member<'a>, BLANK_LIMIT>;

/// A valid request with its attributes' values left blank. Any values that their fields accept make it valid again.
#[derive(Clone)]
pub(crate) struct Form {
    pub product: &'static ProductInfo,
    /// Each with the text before it.
    blanks: Vec<(Box<str>, &'static Field)>,
    ending: Box<str>,
}

/// Takes a text or a number that `schema` accepts. `None` for anything else, even if it is valid.
#[inline(always)]
fn take_value<'a>(scanner: &mut Scanner<'a>, schema: &Schema) -> Option<Value<'a>> {
    match *schema {
        Schema::Codes(codes) if codes.kind == Kind::String => {
            let text = scanner.string()?;
            codes.position(text).map(|_| Value::Text(text))
        }
        Schema::Fixed(_) | Schema::String(_) | Schema::Standard(_) | Schema::Text(_) => {
            let text = scanner.string()?;
            schema.accepts_text(text).then_some(Value::Text(text))
        }
        Schema::Integer(range) | Schema::Number(range) => match (scanner.number()?, schema) {
            (Item::Integer(number), _) => range
                .holds_integer(number)
                .then_some(Value::Integer(number)),
            (Item::Number(Cow::Borrowed(digits)), Schema::Number(_)) => range
                .holds(Exact::parse(digits)?)
                .then_some(Value::Number(digits)),
            _ => None,
        },
        _ => None,
    }
}

impl Form {
    /// `json` is a valid request. `None` unless its attributes are texts and numbers.
    pub fn of(product: &'static ProductInfo, json: &str) -> Option<Self> {
        let Schema::Object(attributes) = product.request.member("Attributes")? else {
            return None;
        };
        let mut scanner = Scanner::new(json, 0);
        scanner.take(b'{')?;
        while scanner.key()? != "Attributes" {
            scanner.value("", 0, &mut Tape::default())?;
            scanner.take(b',')?;
        }
        scanner.take(b'{')?;
        let mut blanks = Vec::new();
        let mut start = 0;
        while blanks.len() < BLANK_LIMIT {
            let field = attributes.field(scanner.key()?)?;
            scanner.peek()?;
            blanks.push((json.get(start..scanner.at)?.into(), field));
            take_value(&mut scanner, &field.schema)?;
            start = scanner.at;
            if !scanner.has_more(b'}')? {
                let ending = json.get(start..)?.into();
                return Some(Self {
                    product,
                    blanks,
                    ending,
                });
            }
        }
        None
    }

    /// `None` unless `json` is this form, validly filled in.
    #[inline(always)]
    pub fn read<'a>(&self, json: &'a str, filled: &mut Filled<'a>) -> Option<()> {
        // The header is in the ending or before the first blank, so other products fail at once.
        let body = json
            .strip_suffix(&*self.ending)
            .filter(|_| json.len() <= SIZE_LIMIT)?;
        let mut scanner = Scanner::new(body, 0);
        filled.clear();
        for (before, field) in &self.blanks {
            scanner.take_text(before)?;
            let value = take_value(&mut scanner, &field.schema)?;
            filled.try_push((field.key, value)).ok()?;
        }
        scanner.rest().is_empty().then_some(())
    }
}

#[cfg(all(test, feature = "products"))]
mod tests {
    use super::{Filled, Form};
    use crate::fast::samples::{near, products};
    use crate::json::Tape;
    use crate::run::Value;

    #[test]
    fn what_fills_a_form_is_valid_and_has_those_values() {
        let mut read = 0;
        for form in products().filter_map(|product| Form::of(product, product.example())) {
            for text in near(form.product.example()) {
                let (mut filled, mut plain) = (Filled::new(), Tape::default());
                if form.read(&text, &mut filled).is_none() {
                    continue;
                }
                read += 1;
                assert_eq!(plain.parse_with_serde(&text), Ok(()), "{text}");
                assert_eq!(
                    form.product.request.validate(plain.root(), ""),
                    Ok(()),
                    "{text}"
                );
                let members = plain.root().get("Attributes").children();
                let members = members.map(|member| (member.key(), Value::from(member).to_string()));
                assert!(
                    members.eq(filled.iter().map(|(key, value)| (*key, value.to_string()))),
                    "{text}"
                );
            }
        }
        assert!(read > 0);
    }
}
