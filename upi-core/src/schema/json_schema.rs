//! A schema in JSON Schema 2020-12, the dialect of schemars.

use serde_json::{Map, Number as JsonNumber, Value, json};

use super::{Bound, Format, Kind, Number, Object, Schema};

pub fn json_schema(schema: Schema) -> schemars::Schema {
    schemars::Schema::try_from(convert(schema)).unwrap_or_default()
}

fn literal(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_default()
}

/// An object of the keywords that are not null.
fn stated(mut keywords: Value) -> Value {
    if let Some(keywords) = keywords.as_object_mut() {
        keywords.retain(|_, value| !value.is_null());
    }
    keywords
}

fn unless(value: usize, unconstrained: usize) -> Option<usize> {
    (value != unconstrained).then_some(value)
}

fn convert(schema: Schema) -> Value {
    stated(match schema {
        Schema::Fixed(only) => json!({"type": "string", "const": only}),
        Schema::Codes(codes) => {
            let values = || {
                codes
                    .values
                    .iter()
                    .map(|value| literal(value))
                    .collect::<Vec<_>>()
            };
            match codes.kind {
                Kind::String => json!({"type": "string", "enum": codes.values}),
                Kind::Integer => json!({"type": "integer", "enum": values()}),
                Kind::Boolean => json!({"type": "boolean", "enum": values()}),
            }
        }
        Schema::String(_) => json!({"type": "string"}),
        Schema::Standard(format) => json!({"type": "string", "pattern": standard_pattern(format)}),
        Schema::Text(text) => json!({
            "type": "string", "pattern": text.pattern, "minLength": unless(text.min, 0), "maxLength": unless(text.max, usize::MAX),
        }),
        Schema::Integer(range) => number("integer", range),
        Schema::Number(range) => number("number", range),
        Schema::Boolean => json!({"type": "boolean"}),
        Schema::StringOrInteger => json!({"type": ["string", "integer"]}),
        Schema::Array(array) => json!({
            "type": "array", "items": convert(array.items), "uniqueItems": array.unique.then_some(true),
            "minItems": unless(array.min, 0), "maxItems": unless(array.max, usize::MAX),
        }),
        Schema::Object(members) => object(members),
        Schema::Choice(branches) => {
            json!({"oneOf": branches.iter().map(|branch| titled(branch.0, branch.1)).collect::<Vec<_>>()})
        }
    })
}

fn standard_pattern(format: Format) -> Option<&'static str> {
    use upi_standards::check::{ISIN_PATTERN, LEI_PATTERN, UPI_PATTERN};
    match format {
        Format::Date => Some(upi_standards::date::PATTERN),
        Format::Upi => Some(UPI_PATTERN),
        Format::Isin => Some(ISIN_PATTERN),
        Format::Lei => Some(LEI_PATTERN),
        Format::Plain | Format::Nullable | Format::Cfi | Format::ShortName => None,
    }
}

fn titled(title: &str, schema: Schema) -> Value {
    let mut converted = convert(schema);
    converted["title"] = title.into();
    converted
}

fn number(kind: &str, range: &Number) -> Value {
    let mut converted = json!({"type": kind, "not": (!range.except.is_empty()).then(|| json!({"enum": range.except}))});
    for (bound, inclusive, exclusive) in [
        (range.min, "minimum", "exclusiveMinimum"),
        (range.max, "maximum", "exclusiveMaximum"),
    ] {
        match bound {
            Bound::None => {}
            Bound::Inclusive(limit) => {
                converted[inclusive] = json!(limit.parse::<JsonNumber>().ok())
            }
            Bound::Exclusive(limit) => {
                converted[exclusive] = json!(limit.parse::<JsonNumber>().ok())
            }
        }
    }
    converted
}

fn object(object: &Object) -> Value {
    let property = |field: &super::Field| {
        let mut property = titled(field.title, field.schema);
        property["default"] = field.default.map(literal).into();
        (field.key.to_owned(), stated(property))
    };
    let dependencies: Map<_, _> = object
        .dependencies
        .iter()
        .map(|(key, needs)| ((*key).to_owned(), json!(needs)))
        .collect();
    json!({
        "type": "object",
        "properties": object.fields.iter().map(property).collect::<Map<_, _>>(),
        "required": object.fields.iter().filter(|field| field.required).map(|field| field.key).collect::<Vec<_>>(),
        "additionalProperties": object.open,
        "dependentRequired": (!dependencies.is_empty()).then_some(dependencies),
        "minProperties": unless(object.min, 0),
        "maxProperties": unless(object.max, usize::MAX),
    })
}
