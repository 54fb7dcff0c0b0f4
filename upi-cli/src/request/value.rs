//! From a cell to the JSON that its attribute takes.

use upi_core::Cfi;
use upi_core::describe::{Attribute, Format, Kind, Shape, Value, Values};
use upi_standards::text::squash;

use crate::columns::part::unit_named;
use crate::read::Native;
use crate::read::json::{is_json, quoted};
use crate::sheet::cell::Cell;
use crate::sheet::date;
use crate::vocabulary::terms::Vocabulary;

/// JSON, `None` if the cell is not of the kind, or why it cannot be read.
type Read = Result<Option<String>, String>;

impl<'a> Cell<'a> {
    /// The JSON that it may stand for under each of `attributes`, the likeliest first.
    /// What fits none stays a string, for validation to explain.
    pub fn readings(
        self,
        vocabulary: &Vocabulary,
        attributes: &[Attribute],
    ) -> Result<Vec<String>, String> {
        let (mut found, mut doubt) = (Vec::new(), None);
        for attribute in attributes {
            match self.read(vocabulary, attribute.key(), attribute.shape()) {
                Ok(json) => found.extend(json.filter(|json| !found.contains(json))),
                Err(cause) => doubt = Some(cause),
            }
        }
        if found.len() > 1 {
            let as_typed = quoted(self.text);
            found.sort_by_key(|json| *json != as_typed);
        }
        match doubt {
            _ if !found.is_empty() => Ok(found),
            Some(cause) => Err(cause),
            None => Ok(vec![quoted(self.text)]),
        }
    }

    /// Where this build has no template that says what `key` takes.
    pub fn untyped(self, vocabulary: &Vocabulary, key: &str) -> Result<String, String> {
        let is_number = vocabulary
            .term(&squash(key))
            .is_some_and(|term| term.is_number);
        // Without a template, the DSB's dialect of naming are all that there is to go by.
        let is_named_as_number = ["Value", "Version", "Series", "Multiplier", "StrikePrice"]
            .iter()
            .any(|end| key.ends_with(end));
        let typed = if self.text.starts_with(['[', '{']) && is_json(self.text) {
            Some(self.text.into())
        } else if is_number || is_named_as_number {
            self.number()?
        } else {
            self.string(
                key,
                if key.ends_with("Date") {
                    Format::Date
                } else {
                    Format::Plain
                },
            )?
        };
        Ok(typed.unwrap_or_else(|| quoted(self.text)))
    }

    pub fn read(self, vocabulary: &Vocabulary, key: &str, shape: Shape) -> Read {
        let text = self.text;
        let flag = || {
            ["true", "false"]
                .into_iter()
                .find(|word| word.eq_ignore_ascii_case(text))
                .map(str::to_owned)
        };
        Ok(match shape.kind() {
            Kind::Fixed(only) => only.eq_ignore_ascii_case(text).then(|| quoted(only)),
            Kind::Values(values) if values.are_text() => {
                code(vocabulary, text, values)?.map(quoted)
            }
            Kind::Values(_) => self.number()?.or_else(flag),
            Kind::Boolean => flag(),
            Kind::Number { .. } => self.number()?,
            Kind::Text { format, .. } => self.string(key, format)?,
            Kind::List { .. } | Kind::Object { .. }
                if text.starts_with(['[', '{']) && is_json(text) =>
            {
                Some(text.into())
            }
            Kind::List { item, .. } if !item.attributes().is_empty() => None,
            Kind::List { item, .. } => {
                let read = |text| {
                    Ok(Self {
                        text,
                        native: None,
                        ..self
                    }
                    .read(vocabulary, key, item)?
                    .unwrap_or_else(|| quoted(text)))
                };
                let items = items(text, item)
                    .into_iter()
                    .map(read)
                    .collect::<Result<Vec<_>, String>>()?;
                Some(format!("[{}]", items.join(",")))
            }
            Kind::Object { .. } => None,
            Kind::Choice(alternatives) => alternatives
                .into_iter()
                .find_map(|(_, shape)| self.read(vocabulary, key, shape).transpose())
                .transpose()?,
            _ => Some(
                self.number()?
                    .unwrap_or_else(|| quoted(&text.to_uppercase())),
            ),
        })
    }

    /// As text, with no quotes.
    pub fn date_or_number(self, is_date: bool) -> Read {
        if !is_date {
            return self.number();
        }
        let json = self.string("", Format::Date)?;
        Ok(json.map(|json| json.trim_matches('"').into()))
    }

    fn number(self) -> Read {
        match self.native {
            Some(Native::Number(json)) => Ok(Some(json.as_deref().unwrap_or(self.text).into())),
            _ => self.decimals.read(self.text),
        }
    }

    fn string(self, key: &str, format: Format) -> Read {
        let moment =
            if let Some(Native::Date(Some(moment)) | Native::Number(Some(moment))) = self.native {
                moment
            } else {
                self.text
            };
        let capitals = self.text.to_uppercase();
        let text = match format {
            Format::Date => date::date(moment, self.dates)?,
            Format::Plain if key == "LastUpdateDateTime" => date::timestamp(moment, self.dates)?,
            Format::Plain
                if matches!(
                    key,
                    "TemplateVersion" | "CommodityDerivativeIndicator" | "UPI" | "ISIN"
                ) =>
            {
                Some(capitals)
            }
            // Where any string will do, the template does not say that it is an ISIN.
            Format::Plain if upi_standards::check::isin(&capitals).is_err() => {
                Some(self.text.into())
            }
            // Capitals would make a code of any six letters.
            Format::Cfi if !capitals.parse().is_ok_and(is_defined) => Some(self.text.into()),
            _ => Some(capitals),
        };
        Ok(text.map(|text| quoted(&text)))
    }
}

/// Whether either edition of ISO 10962 defines the code.
pub fn is_defined(cfi: Cfi) -> bool {
    let editions = [cfi.letters(), cfi.letters_2021()];
    editions
        .iter()
        .any(|letters| letters.iter().all(|letter| letter.meaning.is_some()))
}

/// By its code, or else by its title.
fn code(
    vocabulary: &Vocabulary,
    text: &str,
    values: Values,
) -> Result<Option<&'static str>, String> {
    if let Some(exact) = values.find(text) {
        return Ok(Some(exact.code));
    }
    let spaced = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let fitting = |name: fn(Value) -> &'static str| -> Vec<_> {
        values
            .iter()
            .filter(|value| name(*value).eq_ignore_ascii_case(&spaced))
            .map(|value| value.code)
            .collect()
    };
    let unit = || Some(values.find(unit_named(&spaced)?)?.code);
    match Some(fitting(|value| value.code))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| fitting(|value| value.title))[..]
    {
        [] => Ok(unit().or_else(|| vocabulary.code_titled(&spaced, values))),
        [only] => Ok(Some(only)),
        [first, second, ..] => Err(format!(
            "{text:?} is ambiguous: it fits {first:?} and {second:?}; write the one you mean exactly"
        )),
    }
}

/// A list has `;` or `|` between its items, or commas where no item can hold one.
fn items(text: &str, item: Shape) -> Vec<&str> {
    let bracketed = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let commas_separate = match item.kind() {
        Kind::Values(values) if values.find(text).is_some() => return vec![text],
        Kind::Text {
            format, pattern, ..
        } => format != Format::Plain || pattern.is_some() || bracketed.is_some(),
        _ => bracketed.is_some(),
    };
    let parts = bracketed
        .unwrap_or(text)
        .split(|c| matches!(c, ';' | '|' | '\n') || (c == ',' && commas_separate));
    parts
        .map(|part| part.trim().trim_matches(['\'', '"']))
        .filter(|part| !part.is_empty())
        .collect()
}
