//! What a release of the templates changes, and what that breaks.

mod compare;
mod facts;
mod report;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use indexmap::IndexMap;

pub use report::Diff;

use self::Impact::{BreaksDocuments, BreaksRust, NeedsRule};
use self::compare::Finding;
use self::facts::Survey;
use self::report::{Change, Impact};
use crate::model::{Model, Product, ShapeId, Template};
use crate::plan::plan;
use crate::problem::{Error, Problem};
use crate::rules::Rules;
use crate::source::{Folder, file_stem};

/// Compares two folders of templates by what they accept. Key order, timestamps and prose do not count.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Diff, Error> {
    crate::Config::new().templates(new.as_ref()).diff_from(old)
}

pub(crate) fn between(old: &Folder, new: &Folder, rules: &Rules) -> Result<Diff, Error> {
    let old = Model::load(old, &[], rules)?;
    let new = Model::load(new, &[], rules)?;
    let mut comparison = Comparison {
        old: &old,
        new: &new,
        changes: IndexMap::new(),
        code_sets: BTreeMap::new(),
    };
    for product in old
        .products
        .iter()
        .filter(|product| new.product(&product.name).is_none())
    {
        comparison.add(
            Finding::new(
                "",
                "product removed",
                [""; 0],
                &[BreaksDocuments, BreaksRust],
            ),
            &product.name,
        );
    }
    let mut unreviewed = Vec::new();
    for product in &new.products {
        let plan = plan(&new, rules, product);
        let fitting = plan.iter().flatten();
        unreviewed.extend(fitting.filter_map(|plan| plan.unreviewed.clone()));
        comparison.product(product, plan.map(|plan| plan.is_some()));
    }
    comparison.code_sets();
    Ok(Diff::new(
        comparison.changes.into_values().collect(),
        unreviewed,
    ))
}

struct Comparison<'a> {
    old: &'a Model,
    new: &'a Model,
    /// One for all templates that have the same change.
    changes: IndexMap<(String, String, Vec<String>), Change>,
    code_sets: BTreeMap<String, (ShapeId, ShapeId)>,
}

impl Comparison<'_> {
    fn add(&mut self, finding: Finding, template: &str) {
        let attribute = finding
            .path
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .to_owned();
        let key = (
            attribute.clone(),
            finding.what.clone(),
            finding.items.clone(),
        );
        let change = self.changes.entry(key).or_insert_with(|| Change {
            attribute,
            change: finding.what,
            items: finding.items,
            ..Change::default()
        });
        change.impacts.extend(finding.impacts);
        change
            .paths
            .extend((!finding.path.is_empty()).then_some(finding.path));
        change.templates.insert(template.into());
        let words: Vec<_> = template
            .trim_start_matches("Request.")
            .split('.')
            .take(4)
            .collect();
        change
            .products
            .extend((words.len() == 4).then(|| words.join(".")));
    }

    /// `has_rule` holds the misfits when the product's rule no longer fits.
    fn product(&mut self, product: &Product, has_rule: Result<bool, Vec<Problem>>) {
        let rule_impact = if matches!(has_rule, Ok(true)) {
            &[][..]
        } else {
            &[NeedsRule]
        };
        let Some(old) = self.old.product(&product.name) else {
            return self.add(
                Finding::new("", "product added", [""; 0], rule_impact),
                &product.name,
            );
        };
        let mut findings = Vec::new();
        for record in old.records.iter().filter(|record| {
            !product
                .records
                .iter()
                .any(|new| new.version == record.version)
        }) {
            findings.push((
                Finding::new(
                    "",
                    "record version removed",
                    [""; 0],
                    &[BreaksDocuments, BreaksRust],
                ),
                record,
            ));
        }
        for template in product.templates() {
            match old
                .templates()
                .find(|earlier| earlier.version == template.version)
            {
                Some(earlier) => findings.extend(
                    self.template(earlier, template)
                        .into_iter()
                        .map(|finding| (finding, template)),
                ),
                None => findings.push((
                    Finding::new("", "record version added", [""; 0], &[]),
                    template,
                )),
            }
        }
        let misfits = has_rule.err().unwrap_or_default();
        let is_named = |finding: &Finding| {
            let words = finding
                .items
                .iter()
                .map(String::as_str)
                .chain(finding.path.rsplit('/').next())
                .filter(|word| !word.is_empty());
            words.into_iter().any(|word| {
                misfits
                    .iter()
                    .any(|misfit| misfit.message.split(['`', ',']).any(|part| part == word))
            })
        };
        let is_any_named = findings.iter().any(|(finding, _)| is_named(finding));
        if findings.is_empty() {
            // A code set alone can break a rule.
            for misfit in &misfits {
                self.add(
                    Finding::new("", "rule no longer fits", [&misfit.message], &[NeedsRule]),
                    &product.name,
                );
            }
        }
        for (mut finding, template) in findings {
            // When no misfit names a change, any of them may be the cause.
            finding.impacts.extend(
                (!misfits.is_empty() && (is_named(&finding) || !is_any_named)).then_some(NeedsRule),
            );
            self.add(finding, file_stem(&template.place.file.name));
        }
    }

    fn template(&mut self, old: &Template, new: &Template) -> Vec<Finding> {
        if self.old.shapes.digest(old.root) == self.new.shapes.digest(new.root) {
            return Vec::new();
        }
        let before = Survey::of(&self.old.shapes, old.root);
        let after = Survey::of(&self.new.shapes, new.root);
        let sets = before
            .code_sets
            .iter()
            .filter_map(|(stem, old)| Some((stem.clone(), (*old, *after.code_sets.get(stem)?))));
        self.code_sets.extend(sets);
        let mut findings = compare::templates(&before, &after);
        if findings.is_empty()
            && self.old.shapes.outline(old.root) != self.new.shapes.outline(new.root)
        {
            findings.push(Finding::new(
                "",
                "alternatives rearranged",
                [""; 0],
                &[BreaksDocuments, BreaksRust],
            ));
        }
        findings
    }

    fn code_sets(&mut self) {
        for (stem, (old, new)) in std::mem::take(&mut self.code_sets) {
            let values = |model: &Model, id| {
                BTreeSet::from_iter(
                    model
                        .shapes
                        .codes(id)
                        .into_iter()
                        .flat_map(|codes| &codes.values)
                        .map(|code| code.value.clone()),
                )
            };
            let old = values(self.old, old);
            let new = values(self.new, new);
            for (what, items, impacts) in [
                ("values added", &new - &old, &[][..]),
                (
                    "values removed",
                    &old - &new,
                    &[BreaksDocuments, BreaksRust],
                ),
            ] {
                if !items.is_empty() {
                    self.add(
                        Finding::new(&stem, what, items, impacts),
                        &format!("codesets/{stem}"),
                    );
                }
            }
        }
    }
}
