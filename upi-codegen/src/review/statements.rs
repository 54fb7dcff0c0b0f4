//! Reads all that a template says. Shapes cannot tell it, since equal ones share the words of the first.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::keywords::{Treatment, treatment};
use super::statement::{Claim, Spot, Statement, Subject};
use crate::json::Json;
use crate::model::{Codes, Model, Template, resolve};
use crate::order;
use crate::problem::Problem;
use crate::source::file_stem;

/// Its value differs from version to version, and is held against the file's name when a record is read.
const VERSION_KEY: &str = "TemplateVersion";

/// What a template says, but for the values of its code sets.
#[derive(Default)]
pub(crate) struct Statements {
    pub all: Vec<Statement>,
    /// Where each code set stands, by its file stem.
    pub code_sets: Vec<(Arc<Spot>, String)>,
}

/// A schema, and the name of its file.
#[derive(Clone)]
struct Schema<'a> {
    json: &'a Json,
    file: String,
    is_whole_file: bool,
}

struct Reader<'a> {
    model: &'a Model,
    template: Schema<'a>,
    is_record: bool,
    found: Statements,
}

/// The loader has read the template, so its references are sound and have no cycle.
pub(crate) fn statements(model: &Model, template: &Template) -> Result<Statements, Problem> {
    let json = template.place.file.json()?;
    let root = Schema {
        json: &json,
        file: template.place.file.name.clone(),
        is_whole_file: true,
    };
    let mut reader = Reader {
        model,
        template: root.clone(),
        is_record: !template.version.is_empty(),
        found: Statements::default(),
    };
    let spot = Arc::default();
    reader.say(&spot, Subject::Attribute, Claim::Exists);
    reader.schema(&root, &spot, &Subject::Attribute);
    Ok(reader.found)
}

/// Those of the values that have words of their own. Their path is the set's file stem.
pub(crate) fn code_set_statements(codes: &Codes, file_stem: &str) -> Vec<Statement> {
    let spot = Arc::new(Spot {
        path: vec![file_stem.into()],
        ..Spot::default()
    });
    let mut all = Vec::new();
    for code in &codes.values {
        let claims = value_claims(&code.value, Some(&code.title), Some(&code.elaboration));
        if claims.len() > 1 {
            all.extend(claims.into_iter().map(|claim| Statement {
                spot: spot.clone(),
                subject: Subject::Value(code.value.clone()),
                claim,
            }));
        }
    }
    all
}

/// Words that only repeat the value say nothing.
fn value_claims(value: &str, title: Option<&str>, elaboration: Option<&str>) -> Vec<Claim> {
    let says_more = |words: &&str| !["", value].contains(&words.trim());
    let mut claims = vec![Claim::Exists];
    claims.extend(
        title
            .filter(says_more)
            .map(|text| Claim::Title(text.into())),
    );
    claims.extend(
        elaboration
            .filter(says_more)
            .map(|text| Claim::Elaboration(text.into())),
    );
    claims
}

/// Those that are no text about a value that the schema lists itself. They may say anything of it.
fn stray_elaborations(schema: &Schema<'_>) -> Vec<Claim> {
    let listed = schema.get("enum").and_then(Json::items).unwrap_or_default();
    let listed: HashSet<_> = listed.iter().map(Json::bare).collect();
    let mut claims = Vec::new();
    for (key, words) in schema
        .get("elaboration")
        .and_then(Json::members)
        .into_iter()
        .flatten()
    {
        let is_stray = match words.text() {
            Some(text) => !listed.contains(key) && !["", key].contains(&text.trim()),
            None => *words != Json::Null,
        };
        if is_stray {
            claims.push(Claim::Keyword(
                format!("elaboration/{key}"),
                canonical(words).to_string(),
            ));
        }
    }
    claims
}

fn sorted_texts(list: Option<&Json>) -> Vec<&str> {
    let items = list.and_then(Json::items).unwrap_or_default();
    let mut texts: Vec<_> = items.iter().filter_map(Json::text).collect();
    order::sort(&mut texts);
    texts
}

/// JSON in which the order of keys does not show.
fn canonical(json: &Json) -> Json {
    match json {
        Json::Array(items) => Json::Array(items.iter().map(canonical).collect()),
        Json::Object(members) => {
            let mut sorted = IndexMap::new();
            for (key, member) in members.iter() {
                sorted.insert_sorted(key.clone(), canonical(member));
            }
            sorted.into()
        }
        _ => json.clone(),
    }
}

impl<'a> Schema<'a> {
    fn inner(&self, json: &'a Json) -> Self {
        Self {
            json,
            file: self.file.clone(),
            is_whole_file: false,
        }
    }

    fn get(&self, keyword: &str) -> Option<&'a Json> {
        self.json.get(keyword)
    }
}

impl<'a> Reader<'a> {
    fn say(&mut self, spot: &Arc<Spot>, subject: Subject, claim: Claim) {
        let spot = spot.clone();
        self.found.all.push(Statement {
            spot,
            subject,
            claim,
        });
    }

    fn target(&self, schema: &Schema<'a>) -> Option<Schema<'a>> {
        let (file, pointer) = resolve(&schema.file, schema.get("$ref")?.text()?).ok()?;
        let document = if file == self.template.file {
            self.template.json
        } else {
            self.model.documents.get(&file)?
        };
        Some(Schema {
            json: document.pointer(&pointer)?,
            file,
            is_whole_file: pointer.is_empty(),
        })
    }

    /// A keyword of the schema, or else of what it refers to.
    fn annotation(&self, schema: &Schema<'a>, keyword: &str) -> Option<&'a Json> {
        match schema.get(keyword) {
            Some(own) => Some(own),
            None => self.annotation(&self.target(schema)?, keyword),
        }
    }

    /// `subject` is what the schema's own words are about.
    fn schema(&mut self, schema: &Schema<'a>, spot: &Arc<Spot>, subject: &Subject) {
        self.words(schema, spot, subject);
        self.values(schema, spot);
        if let Some(target) = self.target(schema) {
            return self.schema(&target, spot, subject);
        }
        self.kinds(schema, spot);
        if let Some(items) = schema.get("items") {
            let in_list = Arc::new(Spot {
                path: spot.path.clone(),
                list_depth: spot.list_depth.or(Some(spot.path.len())),
                default: None,
            });
            self.schema(&schema.inner(items), &in_list, subject);
        }
        match schema.get("oneOf").and_then(Json::items) {
            Some(branches) => {
                for branch in branches {
                    self.branch(&schema.inner(branch), spot);
                }
            }
            None if schema.get("type").and_then(Json::text) == Some("object") => {
                self.object(schema, spot, subject);
            }
            None => {}
        }
    }

    fn words(&mut self, schema: &Schema<'a>, spot: &Arc<Spot>, subject: &Subject) {
        let options = schema.get("options").and_then(Json::members);
        let options = options.into_iter().flatten();
        let options: Vec<_> = options
            .map(|(key, value)| (format!("options/{key}"), value))
            .collect();
        let own = schema.json.members().into_iter().flatten();
        for (keyword, value) in own.chain(options.iter().map(|(key, value)| (key, *value))) {
            let claim = match (keyword.as_str(), value) {
                _ if treatment(keyword) != Treatment::Words => continue,
                // A file's title repeats its name, and `values` reads the words of values.
                ("title", _) if schema.is_whole_file => continue,
                ("options/enum_titles", Json::Array(_)) => continue,
                ("elaboration", Json::Object(_)) => {
                    for claim in stray_elaborations(schema) {
                        self.say(spot, subject.clone(), claim);
                    }
                    continue;
                }
                ("title", Json::Text(title)) if title.trim().is_empty() => continue,
                ("title", Json::Text(title)) => Claim::Title(title.clone()),
                ("default", _) => Claim::Default(canonical(value).to_string()),
                _ => Claim::Keyword(keyword.clone(), canonical(value).to_string()),
            };
            self.say(spot, subject.clone(), claim);
        }
    }

    fn values(&mut self, schema: &Schema<'a>, spot: &Arc<Spot>) {
        let listed = schema.get("enum").and_then(Json::items);
        if listed.is_some() && schema.is_whole_file {
            let stem = file_stem(&schema.file).to_owned();
            self.say(spot, Subject::Kind(stem.clone()), Claim::Exists);
            return self.found.code_sets.push((spot.clone(), stem));
        }
        let elaborations = schema.get("elaboration").and_then(Json::members);
        let titles = schema
            .get("options")
            .and_then(|options| options.get("enum_titles")?.items());
        let values = listed.unwrap_or_default().iter().map(Json::bare);
        for (position, value) in values.enumerate() {
            let title = titles.and_then(|titles| titles.get(position)?.text());
            let elaboration = elaborations.and_then(|texts| texts.get(&value)?.text());
            for claim in value_claims(&value, title, elaboration) {
                self.say(spot, Subject::Value(value.clone()), claim);
            }
        }
    }

    fn kinds(&mut self, schema: &Schema<'a>, spot: &Arc<Spot>) {
        if schema.get("enum").is_some() || schema.get("oneOf").is_some() {
            return;
        }
        let is_date = schema.get("format").and_then(Json::text) == Some("date");
        let mut types = sorted_texts(schema.get("type"));
        types.extend(schema.get("type").and_then(Json::text));
        for name in types {
            let kind = match name {
                "object" => continue,
                "string" if is_date => "date",
                "string" => "text",
                "integer" => "number",
                "array" => "list",
                other => other,
            };
            self.say(spot, Subject::Kind(kind.into()), Claim::Exists);
        }
    }

    fn branch(&mut self, branch: &Schema<'a>, spot: &Arc<Spot>) {
        let properties = self.annotation(branch, "properties");
        let mut keys = Vec::new();
        for key in sorted_texts(self.annotation(branch, "required")) {
            let values = properties.and_then(|all| all.get(key)?.get("enum")?.items());
            let only = match values {
                Some([only]) => Some(only.bare()),
                _ => None,
            };
            keys.push((key.to_owned(), only));
        }
        let subject = Subject::Branch(keys);
        self.say(spot, subject.clone(), Claim::Exists);
        self.schema(branch, spot, &subject);
    }

    fn object(&mut self, schema: &Schema<'a>, spot: &Arc<Spot>, subject: &Subject) {
        if schema.get("additionalProperties") != Some(&Json::Bool(false)) {
            self.say(spot, subject.clone(), Claim::AllowsOtherKeys);
        }
        let required = sorted_texts(schema.get("required"));
        let properties = schema.get("properties").and_then(Json::members);
        for (key, json) in properties.into_iter().flatten() {
            if spot.path.is_empty() && key == VERSION_KEY {
                continue;
            }
            let property = schema.inner(json);
            let is_required = required.contains(&key.as_str());
            let default = self
                .annotation(&property, "default")
                .filter(|_| !is_required);
            let member = Arc::new(Spot {
                path: [&spot.path[..], std::slice::from_ref(key)].concat(),
                list_depth: spot.list_depth,
                default: default.map(Json::bare),
            });
            self.say(&member, Subject::Attribute, Claim::Exists);
            if self.is_record && spot.path.first().is_some_and(|key| key == "Attributes") {
                self.say(&member, Subject::Attribute, Claim::IsRecorded);
            }
            if is_required {
                self.say(&member, Subject::Attribute, Claim::IsRequired);
            }
            // It is said even if it needs nothing, so that the loss of a dependency shows.
            let needs = sorted_texts(schema.get("dependencies").and_then(|all| all.get(key)));
            self.say(&member, Subject::Attribute, Claim::Needs(needs.join(", ")));
            self.schema(&property, &member, &Subject::Attribute);
        }
    }
}
