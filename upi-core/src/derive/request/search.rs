//! Fills a request's template with a record's values.
//!
//! Wherever there is a choice, each option is tried alone on the product's rule, and the one that gives back most of
//! the record wins. So the work grows with the template's size, and not with the number of its combinations.

use std::cmp::Reverse;

use super::facts::{Fact, Facts};
use crate::derive::Derivation;
use crate::error::{Fault, FaultKind};
use crate::json::{Kind, Tape, print_text};
use crate::product_info::ProductInfo;
use crate::schema::{Branch, Field, Object, Schema};

/// The most combinations that are tried for the renamed attributes of one object.
const COMBINATION_LIMIT: usize = 4096;

/// A key, and its value as JSON.
type Member = (&'static str, String);

fn quoted(text: &str) -> String {
    let mut json = String::new();
    print_text(text, &mut json);
    json
}

fn object_of(members: &[Member]) -> String {
    let members: Vec<_> = members
        .iter()
        .map(|(key, json)| format!("{}:{json}", quoted(key)))
        .collect();
    format!("{{{}}}", members.join(","))
}

fn accepts(schema: Schema, json: &str) -> bool {
    let mut tape = Tape::default();
    tape.parse(json).is_ok() && schema.accepts(tape.root())
}

fn is_leaf(schema: Schema) -> bool {
    !matches!(schema, Schema::Object(_) | Schema::Choice(_))
}

fn spelling_for(schema: Schema, fact: &Fact) -> Option<String> {
    let mut spellings = fact.spellings.iter();
    spellings.find(|json| accepts(schema, json)).cloned()
}

/// The values of a template's own list. A code set has too many to try.
fn listed_values(schema: Schema) -> Vec<String> {
    match schema {
        Schema::Fixed(only) => vec![quoted(only)],
        Schema::Codes(codes) if codes.search.is_none() => {
            let json = |value: &&str| match codes.kind {
                Kind::String => quoted(value),
                Kind::Integer | Kind::Boolean => (*value).to_owned(),
            };
            codes.values.iter().map(json).collect()
        }
        _ => Vec::new(),
    }
}

/// The first of those with the highest score.
fn best<T>(mut options: Vec<T>, score: impl Fn(&T) -> i32) -> Option<T> {
    if options.len() == 1 {
        return options.pop();
    }
    options
        .into_iter()
        .min_by_key(|option| Reverse(score(option)))
}

pub(super) struct Search<'a> {
    product: &'static ProductInfo,
    /// That of the request's attributes.
    template: Schema,
    facts: &'a Facts,
    /// The facts whose path the request lacks, so that it must give them somewhere else.
    moved: Vec<&'a Fact>,
}

impl<'a> Search<'a> {
    pub fn new(product: &'static ProductInfo, template: Schema, facts: &'a Facts) -> Self {
        let has_moved = |fact: &&Fact| {
            let field = template.field_at(fact.path);
            !field.is_some_and(|field| is_leaf(field.schema))
        };
        Self {
            product,
            template,
            facts,
            moved: facts.all.iter().filter(has_moved).collect(),
        }
    }

    /// The request's attributes, as JSON.
    pub fn attributes(&self) -> Result<String, Fault> {
        self.value(self.template, &[])
    }

    fn value(&self, schema: Schema, path: &[&'static str]) -> Result<String, Fault> {
        match schema {
            Schema::Object(object) => self.object(object, path),
            Schema::Choice(branches) => self.choice(branches, path),
            _ => self.leaf(schema, path),
        }
    }

    fn leaf(&self, schema: Schema, path: &[&'static str]) -> Result<String, Fault> {
        let place = path.join("/");
        if let Some(fact) = self.facts.at(&place)
            && let Some(json) = spelling_for(schema, fact)
        {
            return Ok(json);
        }
        let options = match schema {
            Schema::Fixed(only) => vec![quoted(only)],
            _ => self.moved_values(schema),
        };
        best(options, |json| self.score(path, json)).ok_or_else(|| self.fault_at(&place))
    }

    fn choice(&self, branches: &'static [Branch], path: &[&'static str]) -> Result<String, Fault> {
        let (mut options, mut faults) = (Vec::new(), Vec::new());
        for Branch(_, schema) in branches {
            match self.value(*schema, path) {
                Ok(json) if accepts(Schema::Choice(branches), &json) => options.push(json),
                Ok(_) => {}
                Err(fault) => faults.push(fault),
            }
        }
        best(options, |json| self.score(path, json)).ok_or_else(|| {
            // A refused value says more than what another branch lacks.
            let telling = faults
                .into_iter()
                .min_by_key(|fault| fault.kind != FaultKind::Unsupported);
            telling.unwrap_or_else(|| self.fault_at(&path.join("/")))
        })
    }

    fn object(&self, object: &Object, path: &[&'static str]) -> Result<String, Fault> {
        let (renamed, others): (Vec<_>, Vec<_>) = object
            .fields
            .iter()
            .partition(|field| is_leaf(field.schema) && !self.facts.has_place_named(field.key));
        let mut members = self.renamed_members(&renamed, path)?;
        for field in others {
            let inner = [path, &[field.key]].concat();
            match self.value(field.schema, &inner) {
                Ok(json) if field.required || self.is_wanted(path, &inner, &json) => {
                    members.push((field.key, json));
                }
                Err(fault) if field.required => return Err(fault),
                _ => {}
            }
        }
        Ok(object_of(&members))
    }

    /// Whether the record calls for this optional member of the object at `owner`.
    fn is_wanted(&self, owner: &[&'static str], path: &[&'static str], json: &str) -> bool {
        let same_place = self.facts.at(&path.join("/"));
        same_place.is_some_and(|fact| fact.spellings.iter().any(|stated| stated == json))
            || self.score(path, json) > self.score(owner, "{}")
    }

    /// The attributes that no record has under their key are tried together, since an identifier
    /// means nothing without its source.
    fn renamed_members(
        &self,
        fields: &[&Field],
        path: &[&'static str],
    ) -> Result<Vec<Member>, Fault> {
        let mut combinations = vec![Vec::new()];
        for field in fields {
            let mut values = self.moved_values(field.schema);
            if values.is_empty() {
                values = listed_values(field.schema);
            }
            let mut longer = if field.required {
                Vec::new()
            } else {
                combinations.clone()
            };
            for start in &combinations {
                for json in &values {
                    longer.push([&start[..], &[(field.key, json.clone())]].concat());
                }
            }
            if longer.is_empty() {
                return Err(self.fault_at(&[path, &[field.key]].concat().join("/")));
            }
            longer.truncate(COMBINATION_LIMIT);
            combinations = longer;
        }
        let members = best(combinations, |members| {
            self.score(path, &object_of(members))
        });
        Ok(members.unwrap_or_default())
    }

    fn moved_values(&self, schema: Schema) -> Vec<String> {
        let facts = self.moved.iter();
        facts
            .filter_map(|fact| spelling_for(schema, fact))
            .collect()
    }

    /// Why nothing can stand at this place of the request.
    fn fault_at(&self, place: &str) -> Fault {
        match self.facts.at(place) {
            Some(fact) => fact.refusal(),
            None => self.facts.lack(place),
        }
    }

    /// How well the rule gives the record back from a request that holds nothing but `json`, at `path`.
    fn score(&self, path: &[&'static str], json: &str) -> i32 {
        let nest = |inner, key: &&'static str| object_of(&[(*key, inner)]);
        let attributes = path.iter().rev().fold(json.to_owned(), nest);
        let mut tape = Tape::default();
        if tape.parse(&attributes).is_err() {
            return i32::MIN;
        }
        Derivation::mapped(self.product, tape.root())
            .and_then(|mapped| Facts::of(&mapped).ok())
            .map_or(i32::MIN, |given| self.facts.agreement(&given))
    }
}
