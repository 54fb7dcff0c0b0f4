//! The rule file that holds what was seen: writing it, and reading it back.
//!
//! An outline is one item or a list of them. An item is a value, a `<kind>`, the `@name` of a part that
//! the file spells out once, or an object. Outside a list, one text may join several with `|`.
//! In a request, a key ends in `?` if it may be absent.
//!
//! `words` and `code_sets` hold the digest of each statement, in the same forms. Digests are grouped by the
//! attribute that they are about, only so that products can share a group as a part.

use std::collections::BTreeSet;
use std::path::Path;

use indexmap::IndexMap;
use upi_standards::text::stable_hash;

use super::outline::{Form, Member, Outline};
use super::seen::Seen;
use super::statement::{Claim, Digest, Statement};
use super::statements::{code_set_statements, statements};
use super::words::{parse_digest, spelled};
use crate::json::Json;
use crate::model::{Model, Product, split_globs};
use crate::problem::{Error, Problem};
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
    let folders: Vec<_> = releases.iter().map(AsRef::as_ref).collect();
    let only: Vec<_> = only.iter().flat_map(|list| split_globs(list)).collect();
    write(&folders, &only)
}

/// The digests of some statements, by the section and the attribute that they are about.
type Groups = IndexMap<(String, String), BTreeSet<String>>;

fn add_digests(statements: &[Statement], groups: &mut Groups) {
    // Only two versions at hand are compared in what they require.
    for statement in statements
        .iter()
        .filter(|statement| statement.claim != Claim::IsRequired)
    {
        let key = |depth: usize| statement.spot.path.get(depth).cloned().unwrap_or_default();
        let group = (key(0), key(1));
        if !groups.contains_key(&group) {
            groups.insert_sorted(group.clone(), BTreeSet::new());
        }
        groups[&group].insert(spelled(statement.digest()));
    }
}

fn write(releases: &[&Path], only: &[String]) -> Result<String, Error> {
    let rules = Rules::load(&Folder::Bundled, &[])?;
    let mut products = IndexMap::<String, (Seen, Groups)>::new();
    let mut code_sets = Groups::new();
    for release in releases {
        let model = Model::load(&Folder::on_disk(release)?, only, &rules)?;
        for product in &model.products {
            let (mut seen, mut groups) = products.shift_remove(&product.name).unwrap_or_default();
            seen.merge(Seen::of(&model.shapes, product));
            for template in product.templates() {
                add_digests(&statements(&model, template)?.all, &mut groups);
            }
            products.insert_sorted(product.name.clone(), (seen, groups));
        }
        for (_, codes, set) in model.shapes.code_sets() {
            add_digests(&code_set_statements(codes, &set.file_stem), &mut code_sets);
        }
    }
    let mut writer = Writer::default();
    let line = |name: &str, value: &dyn std::fmt::Display| format!("{}: {value}", Json::from(name));
    let products = products
        .iter()
        .map(|(name, (seen, groups))| line(name, &writer.product(seen, groups)));
    let products: Vec<_> = products.collect();
    let code_sets = code_sets
        .into_iter()
        .map(|((stem, _), digests)| line(&stem, &words(digests.into_iter().collect())));
    let parts = writer.parts.iter().map(|(name, part)| line(name, part));
    Ok(format!(
        "{{\"note\": \"{NOTE}\", \"seen\": {{\n\"products\": {{\n{}\n}},\n\"code_sets\": {{\n{}\n}},\n\"parts\": {{\n{}\n}}}}}}\n",
        products.join(",\n"),
        code_sets.collect::<Vec<_>>().join(",\n"),
        parts.collect::<Vec<_>>().join(",\n")
    ))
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
    /// Sorted by name.
    parts: IndexMap<String, Json>,
}

impl Writer {
    /// A line for each section.
    fn product(&mut self, seen: &Seen, groups: &Groups) -> String {
        let derived = words(seen.derived.iter().cloned().collect());
        let of_request = seen.request.clone().flattened();
        let only_in_records = seen.of_records().without(&of_request).unwrap_or_default();
        format!(
            "{{\n  \"request\": {},\n  \"record\": {},\n  \"derived\": {},\n  \"versions\": {},\n  \"words\": {}}}",
            self.outline(&seen.request, "?"),
            self.outline(&only_in_records, ""),
            self.shortened("Derived", derived),
            words(seen.versions.iter().cloned().collect()),
            self.digests(groups)
        )
    }

    /// An item for each section, which lists the groups in it.
    fn digests(&mut self, groups: &Groups) -> Json {
        let mut sections = IndexMap::<&str, Vec<Json>>::new();
        for ((section, _), digests) in groups {
            let group = words(digests.iter().cloned().collect());
            let group = if digests.len() > 1 {
                self.part("", group)
            } else {
                group
            };
            sections.entry(section).or_default().push(group);
        }
        let mut items = Vec::new();
        for (section, groups) in sections {
            items.push(self.shortened(section, Json::Array(groups)));
        }
        Json::Array(items)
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
        members.into()
    }

    fn shortened(&mut self, key: &str, part: Json) -> Json {
        if part.to_string().len() <= INLINE_LIMIT {
            return part;
        }
        self.part(key, part)
    }

    /// A part is named after its content, so that a change to one renames no other.
    fn part(&mut self, key: &str, part: Json) -> Json {
        let name = format!("@{key}-{:06x}", stable_hash(&part.to_string()) >> 40);
        match self.parts.get(&name) {
            Some(namesake) if *namesake != part => return part,
            Some(_) => {}
            None => _ = self.parts.insert_sorted(name.clone(), part),
        }
        Json::Text(name)
    }
}

struct Reader<'a> {
    parts: &'a IndexMap<String, Json>,
    items: usize,
}

impl<'a> Reader<'a> {
    fn new(file: &'a SeenFile) -> Self {
        Self {
            parts: &file.parts,
            items: 0,
        }
    }

    fn count_item(&mut self, depth: usize) -> Result<(), String> {
        self.items += 1;
        if depth > DEPTH_LIMIT || self.items > ITEM_LIMIT {
            return Err("this nests too deep or grows too large; write the file again".into());
        }
        Ok(())
    }

    fn add_digests(
        &mut self,
        item: &Json,
        depth: usize,
        digests: &mut Vec<Digest>,
    ) -> Result<(), String> {
        self.count_item(depth)?;
        match item {
            Json::Text(name) if name.starts_with('@') => {
                let part = self
                    .parts
                    .get(name)
                    .ok_or_else(|| format!("there is no part {name}"))?;
                self.add_digests(part, depth + 1, digests)?;
            }
            Json::Text(words) => {
                for word in words.split('|') {
                    digests
                        .push(parse_digest(word).ok_or_else(|| format!("`{word}` is no digest"))?);
                }
            }
            Json::Array(items) => {
                for item in items {
                    self.add_digests(item, depth + 1, digests)?;
                }
            }
            other => return Err(format!("{other} is no name or list")),
        }
        Ok(())
    }

    fn product(&mut self, product: &SeenProduct) -> Result<Seen, String> {
        let mut seen = Seen {
            request: self.outline(&product.request, 0)?,
            record: self.outline(&product.record, 0)?,
            derived: self.outline(&product.derived, 0)?.values,
            ..Seen::default()
        };
        if let Some(versions) = &product.versions {
            seen.versions = self.outline(versions, 0)?.values;
        }
        if let Some(words) = &product.words {
            self.add_digests(words, 0, &mut seen.words)?;
        }
        Ok(seen)
    }

    fn outline(&mut self, item: &Json, depth: usize) -> Result<Outline, String> {
        self.count_item(depth)?;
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
            form.insert_sorted(optional.unwrap_or(key).into(), member);
        }
        Ok(form)
    }
}

/// All that the product's rule was reviewed against. `None` if no file says.
pub(super) fn seen_of(rules: &Rules, product: &Product) -> Result<Option<Seen>, Problem> {
    let mut all = None::<Seen>;
    for (file, place) in &rules.seen {
        if let Some(entry) = file.products.get(&product.name) {
            let problem = |cause| place.child("products").child(&product.name).problem(cause);
            let seen = Reader::new(file).product(entry).map_err(problem)?;
            all.get_or_insert_default().merge(seen);
        }
    }
    Ok(all)
}

/// The digests of what a code set said of its values.
pub(super) fn seen_in_code_set(rules: &Rules, file_stem: &str) -> Result<Vec<Digest>, Problem> {
    let mut digests = Vec::new();
    for (file, place) in &rules.seen {
        if let Some(item) = file.code_sets.get(file_stem) {
            let problem = |cause| place.child("code_sets").child(file_stem).problem(cause);
            Reader::new(file)
                .add_digests(item, 0, &mut digests)
                .map_err(problem)?;
        }
    }
    Ok(digests)
}
