//! Reads JSON Schema draft 4 into shapes. What it cannot enforce, it refuses.

mod compound;
mod memory;
mod references;

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use self::memory::Memory;
pub(crate) use self::references::resolve;
use super::keywords::Keywords;
use super::{CodeSet, Shape, ShapeId, Shapes};
use crate::identifiers;
use crate::json::Json;
use crate::order;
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

type Document = (Arc<File>, Json);

pub(super) struct Loader<'a> {
    pub folder: &'a Folder,
    naming: &'a Naming,
    pub shapes: Shapes,
    pub warnings: Vec<String>,
    documents: HashMap<String, Document>,
    code_sets: HashMap<String, ShapeId>,
    /// The `$ref` targets being read.
    following: Vec<(String, String)>,
    /// The files that other files refer to.
    referenced: Vec<String>,
    memory: Memory,
    depth: usize,
    size: usize,
}

impl<'a> Loader<'a> {
    pub fn new(folder: &'a Folder, naming: &'a Naming) -> Self {
        Self {
            folder,
            naming,
            shapes: Shapes::default(),
            warnings: Vec::new(),
            documents: HashMap::new(),
            code_sets: HashMap::new(),
            following: Vec::new(),
            referenced: Vec::new(),
            memory: Memory::default(),
            depth: 0,
            size: 0,
        }
    }

    fn document(&mut self, name: &str) -> Result<Document, Problem> {
        if let Some(document) = self.documents.get(name) {
            return Ok(document.clone());
        }
        let file = self.folder.read(name)?;
        let json = file.json()?;
        Ok(self
            .documents
            .entry(name.into())
            .or_insert((file, json))
            .clone())
    }

    /// The files that templates refer to, by name.
    pub fn referenced_documents(&self) -> IndexMap<String, Json> {
        let documents = self.documents.iter();
        documents
            .map(|(name, (_, json))| (name.clone(), json.clone()))
            .collect()
    }

    fn start_file(&mut self) {
        self.following.clear();
        self.depth = 0;
        self.size = 0;
    }

    /// A whole template: its shape and its place.
    pub fn template(&mut self, name: &str) -> Result<(ShapeId, Place), Problem> {
        self.start_file();
        let is_referenced = self.referenced.iter().any(|referenced| referenced == name);
        let (file, json) = self.document(name)?;
        let place = Place::root(file);
        let shape = self.shape(&json, &place, "");
        if !is_referenced {
            self.documents.remove(name);
        }
        Ok((shape?, place))
    }

    /// The code set in this file, which no template need refer to.
    pub fn code_set(&mut self, name: &str) -> Result<ShapeId, Problem> {
        self.start_file();
        let (file, json) = self.document(name)?;
        self.shape(&json, &Place::root(file), "")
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
        self.depth += 1;
        self.size += 1;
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
            if is_set {
                self.code_sets.insert(place.file.name.clone(), id);
            }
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
        order::sort(&mut types);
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
        let set = self.code_set_of(schema);
        if set.is_some() {
            self.warnings.extend(
                schema
                    .miscounted_titles()
                    .map(|problem| problem.to_string()),
            );
        }
        // With no type, each keyword binds the listed values of its own type.
        let range = if types.is_empty() {
            Some(schema.number(false)?)
        } else {
            None
        };
        let allows = |value: &Json| match (&range, value) {
            (Some(range), Json::Number(_)) => range.accepts(value),
            (Some(_), other) if other.text().is_none() => true,
            _ => self.shapes.shape_accepts(&plain, value),
        };
        schema
            .codes(key, set, self.naming, allows)
            .map(Shape::Codes)
    }

    /// An enum is a code set if it is the whole of its file.
    fn code_set_of(&self, schema: &Keywords<'_>) -> Option<CodeSet> {
        if !schema.place.pointer.is_empty() {
            return None;
        }
        let file_stem = file_stem(&schema.place.file.name);
        let listed_name = self.naming.code_sets.get(file_stem);
        Some(CodeSet {
            file_stem: file_stem.into(),
            type_name: identifiers::camel(listed_name.map_or(file_stem, String::as_str)),
            description: schema
                .get("description")
                .map(Json::bare)
                .unwrap_or_default(),
        })
    }
}
