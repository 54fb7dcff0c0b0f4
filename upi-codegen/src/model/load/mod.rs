//! Reads JSON Schema draft 4 into shapes. What it cannot enforce, it refuses.

use std::collections::HashMap;
use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::keywords::Keywords;
use super::{Array, Branch, CodeSet, Count, Field, Object, Shape, ShapeId, Shapes};
use crate::json::Json;
use crate::names;
use crate::problem::Problem;
use crate::rules::Naming;
use crate::source::{File, Folder, Place, file_stem};

const UNSUPPORTED: &[&str] = &[
    "additionalItems",
    "allOf",
    "anyOf",
    "const",
    "contains",
    "$dynamicRef",
    "$recursiveRef",
    "dependentRequired",
    "dependentSchemas",
    "disallow",
    "divisibleBy",
    "else",
    "extends",
    "if",
    "maxContains",
    "minContains",
    "multipleOf",
    "patternProperties",
    "prefixItems",
    "propertyNames",
    "then",
    "unevaluatedItems",
    "unevaluatedProperties",
];
const NOT_BESIDE_ONE_OF: &[&str] = &[
    "additionalProperties",
    "dependencies",
    "enum",
    "exclusiveMaximum",
    "exclusiveMinimum",
    "items",
    "maxItems",
    "maxLength",
    "maxProperties",
    "maximum",
    "minItems",
    "minLength",
    "minimum",
    "not",
    "pattern",
    "properties",
    "required",
    "uniqueItems",
];
/// Formats that only say how a form is laid out.
const LAYOUT_FORMATS: &[&str] = &[
    "categories",
    "checkbox",
    "grid",
    "select",
    "table",
    "tabs",
    "text",
    "textarea",
];
/// The runtime tracks fields in a `u128`, and branches in a `u8`.
const WIDTH_LIMIT: usize = 128;
const DEPTH_LIMIT: usize = 48;
/// Schemas in one template once every `$ref` is followed. The DSB's largest has about 600.
const SIZE_LIMIT: usize = 20_000;

fn strings(value: &Json) -> Option<Vec<String>> {
    value
        .items()?
        .iter()
        .map(|item| item.text().map(str::to_owned))
        .collect()
}

type Document = (Arc<File>, Arc<Json>);

pub(super) struct Loader<'a> {
    folder: &'a Folder,
    naming: &'a Naming,
    pub shapes: Shapes,
    pub warnings: Vec<String>,
    documents: HashMap<String, Document>,
    code_sets: HashMap<String, ShapeId>,
    /// The `$ref` targets being read.
    following: Vec<(String, String)>,
    depth: usize,
    size: usize,
}

impl<'a> Loader<'a> {
    pub fn new(folder: &'a Folder, naming: &'a Naming) -> Self {
        let (documents, code_sets) = Default::default();
        Self {
            folder,
            naming,
            shapes: Shapes::default(),
            warnings: Vec::new(),
            documents,
            code_sets,
            following: Vec::new(),
            depth: 0,
            size: 0,
        }
    }

    fn document(&mut self, name: &str) -> Result<Document, Problem> {
        if let Some(document) = self.documents.get(name) {
            return Ok(document.clone());
        }
        let file = self.folder.read(name)?;
        let json = Arc::new(file.json()?);
        Ok(self
            .documents
            .entry(name.into())
            .or_insert((file, json))
            .clone())
    }

    /// A whole template: its shape and its place.
    pub fn template(&mut self, name: &str) -> Result<(ShapeId, Place), Problem> {
        (self.following, self.depth, self.size) = (Vec::new(), 0, 0);
        let (file, json) = self.document(name)?;
        let place = Place::root(file);
        let shape = self.shape(&json, &place, "");
        self.documents.remove(name);
        Ok((shape?, place))
    }

    /// The code set in this file, which no template need refer to.
    pub fn code_set(&mut self, name: &str) -> Result<ShapeId, Problem> {
        (self.following, self.depth, self.size) = (Vec::new(), 0, 0);
        let (file, json) = self.document(name)?;
        self.shape(&json, &Place::root(file), "")
    }

    fn target(
        &mut self,
        schema: &Keywords<'_>,
        reference: &str,
    ) -> Result<(Arc<Json>, Place), Problem> {
        let problem = |message: &str| schema.problem("$ref", format!("`{reference}` {message}"));
        let (path, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let decoded = |part| {
            percent_decode_str(part)
                .decode_utf8()
                .map_err(|_| problem("has an escape that is not UTF-8"))
        };
        let (path, pointer) = (&*decoded(path)?, &*decoded(pointer)?);
        if path.contains(':') || path.starts_with("//") {
            return Err(problem(
                "is a URL; a $ref must name a file in the templates folder",
            ));
        }
        let mut parts: Vec<_> = schema.place.file.name.split('/').collect();
        if !path.is_empty() {
            parts.pop();
        }
        for part in path
            .split(['/', '\\'])
            .filter(|part| !matches!(*part, "" | "."))
        {
            if part != ".." {
                parts.push(part);
            }
            if path.starts_with(['/', '\\']) || (part == ".." && parts.pop().is_none()) {
                return Err(problem("leads outside the templates folder"));
            }
        }
        let (file, json) = self
            .document(&parts.join("/"))
            .map_err(|cause| match cause.line {
                Some(_) => cause,
                None => problem(&format!("cannot be read: {cause}")),
            })?;
        if json.pointer(pointer).is_none() || !(pointer.is_empty() || pointer.starts_with('/')) {
            return Err(problem("points at nothing"));
        }
        Ok((
            json,
            Place {
                file,
                pointer: pointer.into(),
            },
        ))
    }

    /// Draft 4 ignores the keywords beside a `$ref`.
    fn follow(
        &mut self,
        schema: &Keywords<'_>,
        reference: &str,
        key: &str,
    ) -> Result<ShapeId, Problem> {
        let constraints = [
            UNSUPPORTED,
            NOT_BESIDE_ONE_OF,
            &["format", "minProperties", "oneOf"],
        ]
        .concat();
        for keyword in constraints
            .into_iter()
            .filter(|keyword| schema.get(keyword).is_some())
        {
            self.warnings.push(
                schema
                    .problem(keyword, format!("`{keyword}` has no effect beside `$ref`"))
                    .to_string(),
            );
        }
        let (document, place) = self.target(schema, reference)?;
        let target = (place.file.name.clone(), place.pointer.clone());
        if self.following.contains(&target) {
            return Err(schema.problem(
                "$ref",
                format!("`{reference}` is cyclic: it leads back to itself"),
            ));
        }
        self.following.push(target);
        let shape = self.shape(
            document.pointer(&place.pointer).unwrap_or(&Json::Null),
            &place,
            key,
        )?;
        self.following.pop();
        Ok(shape)
    }

    /// An annotation of a schema, or else of what it refers to.
    fn annotation(&mut self, schema: &Keywords<'_>, keyword: &str) -> Option<Json> {
        schema.get(keyword).cloned().or_else(|| {
            let (document, place) = self.target(schema, schema.get("$ref")?.text()?).ok()?;
            // The schema has been read by now, so its references have no cycle.
            self.annotation(
                &Keywords {
                    json: document.pointer(&place.pointer)?,
                    place: &place,
                },
                keyword,
            )
        })
    }

    fn prose(&mut self, schema: &Keywords<'_>, keyword: &str) -> String {
        self.annotation(schema, keyword)
            .and_then(|text| Some(text.text()?.trim().to_owned()))
            .unwrap_or_default()
    }

    fn shape(&mut self, json: &Json, place: &Place, key: &str) -> Result<ShapeId, Problem> {
        let schema = Keywords { json, place };
        let Some(keywords) = json.members() else {
            return Err(place.problem("a schema must be an object"));
        };
        if let Some(known) = self
            .code_sets
            .get(&place.file.name)
            .filter(|_| place.pointer.is_empty())
        {
            return Ok(*known);
        }
        (self.depth, self.size) = (self.depth + 1, self.size + 1);
        if self.depth > DEPTH_LIMIT || self.size > SIZE_LIMIT {
            return Err(place.problem(format!(
                "a template may nest {DEPTH_LIMIT} schemas deep and hold {SIZE_LIMIT} in all"
            )));
        }
        let id = if let Some(reference) = schema.text("$ref")? {
            self.follow(&schema, reference, key)?
        } else if let Some(keyword) = keywords
            .keys()
            .find(|keyword| UNSUPPORTED.contains(&keyword.as_str()))
        {
            return Err(schema.problem(
                keyword,
                format!("`{keyword}` constrains values, but is not supported"),
            ));
        } else {
            let shape = self.constrained(&schema, key)?;
            let is_set = matches!(&shape, Shape::Codes(codes) if codes.set.is_some());
            let id = self.shapes.intern(shape);
            self.code_sets
                .extend(is_set.then(|| (place.file.name.clone(), id)));
            id
        };
        self.depth -= 1;
        match schema.get("default") {
            Some(default) if !self.shapes.accepts(id, default) => Err(schema.problem(
                "default",
                format!("the default {default} breaks its own schema"),
            )),
            _ => Ok(id),
        }
    }

    fn constrained(&mut self, schema: &Keywords<'_>, key: &str) -> Result<Shape, Problem> {
        let mut types = schema
            .typed("type", "a string or strings", |value| {
                strings(value).or_else(|| Some(vec![value.text()?.into()]))
            })?
            .unwrap_or_default();
        types.sort();
        let types: Vec<_> = types.iter().map(String::as_str).collect();
        if let Some(format) = schema
            .text("format")?
            .filter(|format| !LAYOUT_FORMATS.contains(format))
            && (format != "date" || schema.get("oneOf").is_some() || types.len() > 1)
        {
            return Err(schema.problem(
                "format",
                format!("the format `{format}` constrains values, but is not supported here"),
            ));
        }
        if matches!(schema.get("required"), Some(Json::Bool(true))) {
            return Err(schema.problem(
                "required",
                "`required: true` is not supported; list the key in its object's `required`",
            ));
        }
        if schema.get("oneOf").is_some() {
            return self.choice(schema, &types, key);
        }
        if schema.get("not").is_some() && types != ["integer"] {
            return Err(schema.problem(
                "not",
                "`not` is supported only to exclude listed values from an integer",
            ));
        }
        let has_enum = schema.get("enum").is_some();
        let plain = match types[..] {
            ["string"] => Shape::Text(schema.string(key)?),
            [] if has_enum => Shape::Text(schema.string(key)?),
            ["integer"] => Shape::Number(schema.number(true)?),
            ["number"] if !has_enum => Shape::Number(schema.number(false)?),
            ["boolean"] => Shape::Boolean,
            ["integer", "string"]
                if NOT_BESIDE_ONE_OF
                    .iter()
                    .all(|keyword| schema.get(keyword).is_none()) =>
            {
                Shape::StringOrInteger
            }
            ["array"] if !has_enum => self.array(schema, key)?,
            ["object"] if !has_enum => self.object(schema)?,
            [] => {
                return Err(schema
                    .place
                    .problem("a schema needs a `type`, an `enum`, a `oneOf` or a `$ref`"));
            }
            _ => {
                return Err(schema.problem(
                    "type",
                    format!(
                        "the type {} is not supported with these keywords",
                        types.join(" or ")
                    ),
                ));
            }
        };
        if !has_enum {
            return Ok(plain);
        }
        let set = schema.place.pointer.is_empty().then(|| {
            let file_stem = file_stem(&schema.place.file.name).to_owned();
            let type_name =
                names::camel(self.naming.code_sets.get(&file_stem).unwrap_or(&file_stem));
            CodeSet {
                file_stem,
                type_name,
                description: schema
                    .get("description")
                    .map(Json::bare)
                    .unwrap_or_default(),
            }
        });
        // With no type, each keyword binds the listed values of its own type.
        let range = types.is_empty().then(|| schema.number(false)).transpose()?;
        let allows = |value: &Json| match (&range, value) {
            (Some(range), Json::Number(_)) => range.accepts(value),
            (Some(_), other) if other.text().is_none() => true,
            _ => self.shapes.shape_accepts(&plain, value),
        };
        schema
            .codes(key, set, self.naming, allows)
            .map(Shape::Codes)
    }

    fn array(&mut self, schema: &Keywords<'_>, key: &str) -> Result<Shape, Problem> {
        let Some(items @ Json::Object(_)) = schema.get("items") else {
            return Err(schema.problem(
                "items",
                "an array needs one schema for all its `items`; other forms are not supported",
            ));
        };
        let items = self.shape(items, &schema.place.child("items"), key)?;
        Ok(Shape::Array(Array {
            items,
            count: schema.count("minItems", "maxItems")?,
            unique: schema.flag("uniqueItems")?.unwrap_or(false),
        }))
    }

    fn object(&mut self, schema: &Keywords<'_>) -> Result<Shape, Problem> {
        let open = schema.flag("additionalProperties")?.unwrap_or(true);
        let required = schema
            .typed("required", "an array of strings", strings)?
            .unwrap_or_default();
        let properties_place = schema.place.child("properties");
        let mut fields = Vec::new();
        for (key, json) in schema
            .typed("properties", "an object", Json::members)?
            .into_iter()
            .flatten()
        {
            let place = properties_place.child(key);
            let property = Keywords {
                json,
                place: &place,
            };
            let shape = self.shape(json, &place, key)?;
            let title = Some(self.prose(&property, "title"))
                .filter(|title| !title.is_empty())
                .unwrap_or_else(|| key.clone());
            let name = if key == "ISIN" && self.shapes.is_nested(shape) {
                "identifier".into()
            } else {
                names::snake(names::words_of(
                    key,
                    self.naming.words(key).unwrap_or(&title),
                ))
            };
            let name = if open && name == "extra" {
                "extra_".into()
            } else {
                name
            };
            let (description, default) = (
                self.prose(&property, "description"),
                self.annotation(&property, "default"),
            );
            fields.push(Field {
                key: key.clone(),
                name,
                title,
                description,
                shape,
                required: required.contains(key),
                default,
            });
        }
        if let Some(key) = required
            .iter()
            .find(|key| !fields.iter().any(|field| field.key == **key))
        {
            let cause = if open {
                "which is not supported"
            } else {
                "so nothing can satisfy it"
            };
            return Err(schema.problem(
                "required",
                format!("`{key}` is required but is not among the properties, {cause}"),
            ));
        }
        let keys: Vec<_> = fields.iter().map(|field| field.key.as_str()).collect();
        let names = names::distinct(
            fields.iter().map(|field| field.name.clone()).collect(),
            &keys,
            "_x",
        );
        fields
            .iter_mut()
            .zip(names)
            .for_each(|(field, name)| field.name = name);

        let lists = |value: &Json| {
            value
                .members()?
                .iter()
                .map(|(key, needs)| Some((key.clone(), strings(needs)?)))
                .collect()
        };
        let mut dependencies: Vec<(String, Vec<String>)> = schema
            .typed(
                "dependencies",
                "lists of keys; a schema there is not supported",
                lists,
            )?
            .unwrap_or_default();
        dependencies.iter_mut().for_each(|(_, needs)| needs.sort());
        dependencies.sort();
        let count = schema.count("minProperties", "maxProperties")?;
        if fields.len() > WIDTH_LIMIT {
            return Err(schema.problem(
                "properties",
                format!("an object may have up to {WIDTH_LIMIT} properties"),
            ));
        }
        if (!open && count.min > fields.len()) || count.max.is_some_and(|max| max < required.len())
        {
            return Err(schema.place.problem(
                "nothing can satisfy this: its limits on the number of properties do not fit its properties",
            ));
        }
        Ok(Shape::Object(Object {
            fields,
            dependencies,
            count,
            open,
        }))
    }

    fn choice(
        &mut self,
        schema: &Keywords<'_>,
        types: &[&str],
        key: &str,
    ) -> Result<Shape, Problem> {
        if let Some(keyword) = NOT_BESIDE_ONE_OF
            .iter()
            .find(|keyword| schema.get(keyword).is_some())
        {
            return Err(schema.problem(
                keyword,
                format!("`{keyword}` beside `oneOf` is not supported; move it into the branches"),
            ));
        }
        let sized =
            |value| Json::items(value).filter(|items| (1..=WIDTH_LIMIT).contains(&items.len()));
        let listed = schema
            .typed("oneOf", "an array of 1 to 128 schemas", sized)?
            .unwrap_or_default();
        let least = schema.count("minProperties", "maxProperties")?.min;
        let mut branches = Vec::<Branch>::new();
        for (position, json) in listed.iter().enumerate() {
            let place = schema.place.child("oneOf").child(&position.to_string());
            let mut shape = self.shape(json, &place, key)?;
            match (&self.shapes[shape], types) {
                (Shape::Object(object), [] | ["object"]) => {
                    if object
                        .fields
                        .iter()
                        .filter(|field| field.required)
                        .count()
                        .max(object.count.min)
                        < least
                    {
                        let narrowed = Object {
                            count: Count {
                                min: least,
                                ..object.count
                            },
                            ..object.clone()
                        };
                        shape = self.shapes.intern(Shape::Object(narrowed));
                    }
                }
                (Shape::Choice(_), _) => {
                    return Err(
                        place.problem("a `oneOf` directly inside a `oneOf` is not supported")
                    );
                }
                (_, []) | (Shape::Text(_), ["string"]) => {}
                (Shape::Codes(codes), ["string"]) if codes.kind == super::Kind::String => {}
                _ => {
                    return Err(
                        place.problem("a branch of another type than its `oneOf` is not supported")
                    );
                }
            }
            if branches.iter().any(|earlier| earlier.shape == shape) {
                return Err(place
                    .problem("nothing can satisfy this branch alone: an earlier one is the same"));
            }
            branches.push(Branch {
                title: self.prose(
                    &Keywords {
                        json,
                        place: &place,
                    },
                    "title",
                ),
                name: String::new(),
                shape,
            });
        }
        self.shapes.name_branches(&mut branches);
        Ok(Shape::Choice(branches))
    }
}
