//! The rule file that holds what was seen: writing it, and reading it back.
//!
//! An outline is one item or a list of them. An item is a value, a `<kind>`, the `@name` of a part that
//! the file spells out once, or an object. Outside a list, one text may join several with `|`.
//! In a request, a key ends in `?` if it may be absent.

use std::collections::BTreeMap;
use std::path::Path;

use indexmap::IndexMap;
use upi_standards::text::stable_hash;

use super::Seen;
use super::outline::{Form, Member, Outline};
use crate::json::Json;
use crate::model::Model;
use crate::problem::Error;
use crate::rules::{Rules, SeenFile, SeenProduct};
use crate::source::Folder;

const NOTE: &str = "What each rule was reviewed against. `upi seen` writes this file.";
/// A longer outline is spelled out once, under `parts`.
const INLINE_LIMIT: usize = 80;
/// Far above any template. They stop parts that name one another without end.
const DEPTH_LIMIT: usize = 64;
const ITEM_LIMIT: usize = 100_000;

/// The rule file that records these folders of templates as reviewed, as `upi seen` prints it.
///
/// With any `only`, it holds just the products that fit one of those globs.
pub fn seen_file(releases: &[impl AsRef<Path>], only: &[String]) -> Result<String, Error> {
    let mut products = BTreeMap::<String, Seen>::new();
    for release in releases {
        let folder = Folder::on_disk(release.as_ref())?;
        let model = Model::load(&folder, only, &Rules::load(&Folder::Bundled, &[])?)?;
        for product in &model.products {
            let seen = products.entry(product.name.clone()).or_default();
            seen.merge(Seen::of(&model.shapes, product));
        }
    }
    let mut writer = Writer::default();
    let products: Vec<_> = products
        .iter()
        .map(|(name, seen)| writer.product(name, seen))
        .collect();
    let parts = writer.parts.iter();
    let parts: Vec<_> = parts
        .map(|(name, part)| format!("{}: {part}", text(name)))
        .collect();
    Ok(format!(
        "{{\"note\": \"{NOTE}\", \"seen\": {{\n\"products\": {{\n{}\n}},\n\"parts\": {{\n{}\n}}}}}}\n",
        products.join(",\n"),
        parts.join(",\n")
    ))
}

fn text(text: &str) -> Json {
    Json::Text(text.into())
}

fn words(words: Vec<String>) -> Json {
    if words.is_empty() || words.iter().any(|word| word.contains('|')) {
        Json::Array(words.into_iter().map(Json::Text).collect())
    } else {
        Json::Text(words.join("|"))
    }
}

fn add_word(word: &str, outline: &mut Outline) {
    match word
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
    {
        Some(kind) => outline.kinds.insert(kind.into()),
        None => outline.values.insert(word.into()),
    };
}

#[derive(Default)]
struct Writer {
    parts: BTreeMap<String, Json>,
}

impl Writer {
    /// A line for each section.
    fn product(&mut self, name: &str, seen: &Seen) -> String {
        let derived = words(seen.derived.iter().cloned().collect());
        let of_request = seen.request.clone().flattened();
        let only_in_records = seen.of_records().without(&of_request).unwrap_or_default();
        format!(
            "{}: {{\n  \"request\": {},\n  \"record\": {},\n  \"derived\": {}}}",
            text(name),
            self.outline(&seen.request, "?"),
            self.outline(&only_in_records, ""),
            self.shortened("Derived", derived)
        )
    }

    /// `mark` ends the keys that may be absent.
    fn outline(&mut self, outline: &Outline, mark: &str) -> Json {
        let kinds = outline.kinds.iter().map(|kind| format!("<{kind}>"));
        let plain: Vec<_> = outline.values.iter().cloned().chain(kinds).collect();
        match &outline.forms[..] {
            [] => words(plain),
            [only] if plain.is_empty() => self.form(only, mark),
            forms => {
                let forms = forms.iter().map(|form| self.form(form, mark));
                Json::Array(plain.into_iter().map(Json::Text).chain(forms).collect())
            }
        }
    }

    fn form(&mut self, form: &Form, mark: &str) -> Json {
        let mut members = IndexMap::new();
        for (key, member) in form {
            let outline = self.outline(&member.outline, mark);
            let mark = if member.may_be_absent { mark } else { "" };
            members.insert(format!("{key}{mark}"), self.shortened(key, outline));
        }
        Json::Object(Box::new(members))
    }

    /// A part is named after its content, so that a change to one renames no other.
    fn shortened(&mut self, key: &str, part: Json) -> Json {
        let spelled = part.to_string();
        if spelled.len() <= INLINE_LIMIT {
            return part;
        }
        let name = format!("@{key}-{:06x}", stable_hash(&spelled) >> 40);
        if *self.parts.entry(name.clone()).or_insert(part.clone()) == part {
            Json::Text(name)
        } else {
            part
        }
    }
}

struct Reader<'a> {
    parts: &'a IndexMap<String, Json>,
    items: usize,
}

impl Reader<'_> {
    fn outline(&mut self, item: &Json, depth: usize) -> Result<Outline, String> {
        self.items += 1;
        if depth > DEPTH_LIMIT || self.items > ITEM_LIMIT {
            return Err("this nests too deep or grows too large; write the file again".into());
        }
        let mut outline = Outline::default();
        match item {
            Json::Text(name) if self.parts.contains_key(name) => {
                return self.outline(&self.parts[name], depth + 1);
            }
            Json::Text(words) => words
                .split('|')
                .for_each(|word| add_word(word, &mut outline)),
            Json::Array(items) => {
                for item in items {
                    match item {
                        Json::Text(word) => add_word(word, &mut outline),
                        other => outline.merge(self.outline(other, depth + 1)?),
                    }
                }
            }
            Json::Object(members) => outline.add_form(self.form(members, depth)?),
            other => return Err(format!("{other} is no name, list or object")),
        }
        Ok(outline)
    }

    fn form(&mut self, members: &IndexMap<String, Json>, depth: usize) -> Result<Form, String> {
        let mut form = Form::new();
        for (key, item) in members {
            let optional = key.strip_suffix('?');
            let member = Member {
                may_be_absent: optional.is_some(),
                default: None,
                outline: self.outline(item, depth + 1)?,
            };
            form.insert(optional.unwrap_or(key).into(), member);
        }
        Ok(form)
    }
}

impl Seen {
    /// Fails with what is wrong with the file.
    pub fn read(file: &SeenFile, product: &SeenProduct) -> Result<Self, String> {
        let mut reader = Reader {
            parts: &file.parts,
            items: 0,
        };
        Ok(Self {
            request: reader.outline(&product.request, 0)?,
            record: reader.outline(&product.record, 0)?,
            derived: reader.outline(&product.derived, 0)?.values,
        })
    }
}
