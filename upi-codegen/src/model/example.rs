//! A valid request for each product, from its template and its rule's hints.

use indexmap::IndexMap;

use super::{Field, Format, Object, Shape, ShapeId, Shapes};
use crate::json::Json;

pub(crate) struct Sampler<'a> {
    pub shapes: &'a Shapes,
    pub hints: &'a IndexMap<&'a str, &'a [Json]>,
}

/// Lists longer than this get no example.
const ITEM_LIMIT: usize = 100;

impl Sampler<'_> {
    pub fn sample(&self, id: ShapeId, key: &str) -> Option<Json> {
        let hinted = self
            .hints
            .get(key)
            .copied()
            .unwrap_or_default()
            .iter()
            .cloned();
        hinted
            .clone()
            .find(|hint| self.shapes.accepts(id, hint))
            .or_else(|| {
                self.candidates(id, key)
                    .into_iter()
                    .find(|value| self.shapes.accepts(id, value))
            })
    }

    fn candidates(&self, id: ShapeId, key: &str) -> Vec<Json> {
        match &self.shapes[id] {
            Shape::Codes(codes) => {
                let first = codes.values.iter().take(ITEM_LIMIT);
                first.map(|code| codes.json_of(code)).collect()
            }
            Shape::Text(text) => {
                let usual = match text.format {
                    Format::Date => vec!["2030-12-20"],
                    Format::Upi => vec!["QZ9TV7CL8TQT"],
                    Format::Isin => vec!["US0378331005", "EZ0000000003"],
                    Format::Lei => vec!["HWUPKR0MPOU8FGXBT394"],
                    Format::Cfi => vec!["SRCCSP"],
                    Format::ShortName => vec!["NA/Example"],
                    Format::Plain | Format::Nullable => {
                        vec!["EXAMPLE", "Example", "example", "1", "A"]
                    }
                };
                let repeated =
                    ["A", "1"].map(|character| character.repeat(text.length.min.min(ITEM_LIMIT)));
                usual
                    .into_iter()
                    .map(str::to_owned)
                    .chain(repeated)
                    .map(Json::Text)
                    .collect()
            }
            Shape::Number(number) => number.sample().into_iter().collect::<Vec<_>>(),
            Shape::Boolean => vec![Json::Bool(false)],
            Shape::StringOrInteger => vec![Json::from(1)],
            Shape::Array(array) => {
                let first = self.sample(array.items, key);
                let count = array.count.min.clamp(1, ITEM_LIMIT);
                let others = self
                    .candidates(array.items, key)
                    .into_iter()
                    .filter(|item| Some(item) != first.as_ref());
                let distinct = first
                    .clone()
                    .into_iter()
                    .chain(others)
                    .take(count)
                    .collect();
                vec![
                    Json::Array(distinct),
                    Json::Array(first.map(|item| vec![item; count]).unwrap_or_default()),
                ]
            }
            Shape::Object(object) => self.object(object).into_iter().collect::<Vec<_>>(),
            Shape::Choice(branches) => branches
                .iter()
                .filter_map(|branch| self.sample(branch.shape, key))
                .take(4)
                .collect(),
        }
    }

    /// What is required or hinted at, and whatever else the object's limits then call for.
    fn object(&self, object: &Object) -> Option<Json> {
        let wanted = object
            .fields
            .iter()
            .filter(|field| field.required || self.hints.contains_key(field.key.as_str()));
        let mut keys: indexmap::IndexSet<_> = wanted.map(|field| &field.key).collect();
        for field in &object.fields {
            if keys.len() < object.count.min {
                keys.insert(&field.key);
            }
        }
        for _ in &object.dependencies {
            for (key, needs) in &object.dependencies {
                if keys.contains(key) {
                    keys.extend(needs);
                }
            }
        }
        let member = |field: &Field| {
            let default = field
                .default
                .clone()
                .filter(|_| !self.hints.contains_key(field.key.as_str()));
            Some((
                field.key.clone(),
                default.or_else(|| self.sample(field.shape, &field.key))?,
            ))
        };
        let members = object
            .fields
            .iter()
            .filter(|field| keys.contains(&field.key))
            .map(member)
            .collect::<Option<IndexMap<_, _>>>()?;
        Some(members.into())
    }
}
