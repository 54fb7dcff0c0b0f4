//! From a cell's text to the JSON that its attribute takes.

use upi_core::__rt::{Codes, Field, Format, Kind, Schema};

use super::{Decimals, date};

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Without the spaces, and the marks that keep a spreadsheet from reading text as something else.
pub fn cleaned(cell: &str) -> &str {
    let text = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    let unquoted = text
        .strip_prefix("=\"")
        .or(text.strip_prefix('"'))
        .and_then(|rest| rest.strip_suffix('"'))
        .filter(|inner| !inner.contains('"'));
    unquoted.or(text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']))).unwrap_or(text)
}

/// The JSON that the text may stand for under each of `fields`, the likeliest first.
/// What fits none stays a string, for validation to explain.
pub fn readings(text: &str, fields: &[&Field], decimals: Decimals) -> Result<Vec<String>, String> {
    let (mut found, mut doubt) = (Vec::new(), None);
    for field in fields {
        match read(text, field.key, field.schema, decimals) {
            Ok(json) => found.extend(json.filter(|json| !found.contains(json))),
            Err(cause) => doubt = Some(cause),
        }
    }
    if let [_, _, ..] = found[..] {
        let as_typed = quoted(text);
        found.sort_by_key(|json| *json != as_typed);
    }
    match doubt {
        _ if !found.is_empty() => Ok(found),
        Some(cause) => Err(cause),
        None => Ok(vec![quoted(text)]),
    }
}

/// For a product that this build has no template of.
pub fn untyped(text: &str, key: &str, decimals: Decimals) -> Result<String, String> {
    let is_number =
        ["Value", "Version", "Series", "Multiplier", "StrikePrice"].iter().any(|ending| key.ends_with(ending));
    let typed = match text.as_bytes() {
        [b'[' | b'{', ..] if serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() => Some(text.into()),
        _ if is_number => decimals.read(text)?,
        _ if key.ends_with("Date") => date::date(text)?.map(|date| quoted(&date)),
        _ => read(text, key, Schema::String(Format::Plain), decimals)?,
    };
    Ok(typed.unwrap_or_else(|| quoted(text)))
}

fn read(text: &str, key: &str, schema: Schema, decimals: Decimals) -> Result<Option<String>, String> {
    Ok(match schema {
        Schema::Fixed(only) => only.eq_ignore_ascii_case(text).then(|| quoted(only)),
        Schema::Codes(codes) if codes.kind == Kind::String => code(text, codes)?.map(quoted),
        Schema::Boolean | Schema::Codes(Codes { kind: Kind::Boolean, .. }) => {
            ["true", "false"].into_iter().find(|word| word.eq_ignore_ascii_case(text)).map(str::to_owned)
        }
        Schema::Integer(_) | Schema::Number(_) | Schema::Codes(_) => decimals.read(text)?,
        Schema::StringOrInteger => Some(decimals.read(text)?.unwrap_or_else(|| quoted(&text.to_uppercase()))),
        Schema::String(format) | Schema::Standard(format) => string(text, key, format)?.map(|text| quoted(&text)),
        Schema::Text(rule) => string(text, key, rule.format)?.map(|text| quoted(&text)),
        Schema::Array(_) | Schema::Object(_)
            if text.starts_with(['[', '{'])
                && !text.contains('\'')
                && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() =>
        {
            Some(text.into())
        }
        Schema::Array(array) if matches!(array.items, Schema::Object(_)) => {
            serde_json::from_str::<serde::de::IgnoredAny>(text).ok().map(|_| text.into())
        }
        Schema::Array(array) => {
            let items = items(text, array.items)
                .into_iter()
                .map(|item| Ok(read(item, key, array.items, decimals)?.unwrap_or_else(|| quoted(item))));
            Some(format!("[{}]", items.collect::<Result<Vec<_>, String>>()?.join(",")))
        }
        Schema::Object(_) => None,
        Schema::Choice(branches) => {
            branches.iter().find_map(|branch| read(text, key, branch.1, decimals).transpose()).transpose()?
        }
    })
}

fn string(text: &str, key: &str, format: Format) -> Result<Option<String>, String> {
    let capitals = text.to_uppercase();
    Ok(match format {
        Format::Date => date::date(text)?,
        Format::Upi | Format::Isin | Format::Lei | Format::Cfi => Some(capitals),
        _ if key.ends_with("DateTime") => date::timestamp(text)?,
        _ if matches!(key, "TemplateVersion" | "CommodityDerivativeIndicator" | "UPI" | "ISIN") => Some(capitals),
        // Where any string will do, the template does not say that it is an ISIN.
        _ if Format::Isin.complaint(&capitals).is_none() => Some(capitals),
        _ => Some(text.into()),
    })
}

fn code(text: &str, codes: &Codes) -> Result<Option<&'static str>, String> {
    if let Some(exact) = codes.position(text) {
        return Ok(Some(codes.values[usize::from(exact)]));
    }
    let spaced = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match codes.values.iter().filter(|value| value.eq_ignore_ascii_case(&spaced)).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        [first, second, ..] => Err(format!(
            "{text:?} is ambiguous: {first:?} and {second:?} differ only in case; write the one you mean exactly"
        )),
    }
}

/// A list has `;` or `|` between its items, or commas where no item can hold one.
fn items(text: &str, item: Schema) -> Vec<&str> {
    let bracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let commas_separate = bracketed.is_some() || matches!(item, Schema::Standard(_) | Schema::Text(_));
    if matches!(item, Schema::Codes(codes) if codes.position(text).is_some()) {
        return vec![text];
    }
    let parts = bracketed.unwrap_or(text).split(|c| matches!(c, ';' | '|' | '\n') || (c == ',' && commas_separate));
    parts.map(|part| part.trim().trim_matches(['\'', '"'])).filter(|part| !part.is_empty()).collect()
}
