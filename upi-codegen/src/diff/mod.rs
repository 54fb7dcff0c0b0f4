//! What a release of the templates changes, and what that breaks.
//!
//! `compare` and `wording` find the differences. `api` and `breaks` find what a compiler would refuse, and each of
//! those is laid at the door of the differences that can have caused it.

mod api;
mod breaks;
mod compare;
mod difference;
mod limits;
mod overlap;
mod report;
mod wording;

use self::api::Api;
use self::breaks::{Break, breaks};
use self::compare::{code_set_differences, differences};
use self::difference::{Difference, Impact, Kind};
use self::overlap::Located;
pub use self::report::Diff;
use crate::model::{Model, Product, Template};
use crate::naming::{Registry, TypeNames};
use crate::parallel;
use crate::plan::{Planned, Planner};
use crate::problem::{Error, Problem};
use crate::review::{Statement, Unreviewed, code_set_statements, statements};
use crate::rules::Rules;
use crate::source::{Folder, file_stem};

pub(crate) fn between(old: &Folder, new: &Folder, rules: &Rules) -> Result<Diff, Error> {
    let [old_root, new_root] = [old, new].map(|folder| folder.display(""));
    let old = Model::load(old, &[], rules)?;
    let new = Model::load(new, &[], rules)?;
    let planner = Planner::new(&new, rules)?;
    let releases = Releases {
        old: &old,
        new: &new,
        planner: &planner,
    };
    let mut found = releases.removed_products();
    let is_old = |warning: &String| {
        let mut earlier = old.warnings.iter();
        earlier.any(|known| {
            known.strip_prefix(&old_root).unwrap_or(known)
                == warning.strip_prefix(&new_root).unwrap_or(warning)
        })
    };
    found.extend(
        new.warnings
            .iter()
            .filter(|warning| !is_old(warning))
            .map(|warning| not_read(warning)),
    );
    let mut unreviewed = Vec::new();
    for of_product in parallel::map(&new.products, |product| releases.product(product)) {
        let (differences, news) = of_product?;
        found.extend(differences);
        unreviewed.extend(news);
    }
    found.extend(releases.code_sets()?);
    for broken in breaks(&api_of(&old, rules), &api_of(&new, rules)) {
        blame(broken, &mut found);
    }
    Ok(Diff::new(found, unreviewed))
}

fn not_read(warning: &str) -> Difference {
    let mut difference = Difference::new(Kind::NotRead, &[], vec![warning.to_owned()]);
    difference.add_impact(Impact::NeedsReview);
    difference.template = "the later release".into();
    difference
}

fn api_of(model: &Model, rules: &Rules) -> Api {
    let names = TypeNames::new(model, &rules.naming);
    Api::of(
        model,
        &Registry::new(model, &names, &rules.naming, &[]),
        &rules.naming,
    )
}

/// Marks the differences that can have caused a break. If there are none, it becomes a difference of its own.
fn blame(broken: Break, found: &mut Vec<Difference>) {
    let is_in_shape = |difference: &Difference| {
        broken
            .shapes
            .iter()
            .any(|shape| difference.shapes.contains(shape))
            && broken
                .key
                .as_ref()
                .is_none_or(|key| difference.path.contains(key))
    };
    let is_in_product = |difference: &Difference| {
        is_in_shape(difference) && Some(&difference.product) == broken.product.as_ref()
    };
    // A shared type may move or take another name when any product that has it changes.
    for is_cause in [&is_in_product as &dyn Fn(&Difference) -> bool, &is_in_shape] {
        if found.iter().any(is_cause) {
            for difference in found.iter_mut().filter(|difference| is_cause(difference)) {
                difference.add_impact(Impact::BreaksRust);
                difference.rust.push(broken.message.clone());
            }
            return;
        }
    }
    if found
        .last()
        .is_none_or(|last| last.kind != Kind::RustItemsChanged)
    {
        let mut own = Difference::new(Kind::RustItemsChanged, &[], Vec::new());
        own.add_impact(Impact::BreaksRust);
        own.template = "generated code".into();
        found.push(own);
    }
    if let Some(own) = found.last_mut() {
        own.rust.push(broken.message);
    }
}

struct Releases<'a> {
    old: &'a Model,
    new: &'a Model,
    planner: &'a Planner<'a>,
}

fn of_product(kind: Kind, product: &Product, items: Vec<String>) -> Difference {
    Difference {
        template: product.name.clone(),
        product: product.name.clone(),
        ..Difference::new(kind, &[], items)
    }
}

/// Marks the differences that a misfit is about. When none is, any of them may be the cause.
fn blame_misfits(misfits: &[Problem], product: &Product, found: &mut Vec<Difference>) {
    let is_named = |difference: &Difference| {
        let mut names = difference.items.iter().chain(difference.path.last());
        names.any(|name| {
            misfits
                .iter()
                .any(|misfit| misfit.cause.subjects.contains(name))
        })
    };
    if found.is_empty() {
        // A code set alone can break a rule.
        for misfit in misfits {
            found.push(of_product(
                Kind::RuleMisfit,
                product,
                vec![misfit.message.clone()],
            ));
        }
    }
    let is_any_named = found.iter().any(is_named);
    for difference in found {
        if !misfits.is_empty() && (!is_any_named || is_named(difference)) {
            difference.add_impact(Impact::NeedsRule);
        }
    }
}

impl Releases<'_> {
    fn removed_products(&self) -> Vec<Difference> {
        let mut found = Vec::new();
        for product in &self.old.products {
            if self.new.product(&product.name).is_none() {
                let mut removed = of_product(Kind::ProductRemoved, product, Vec::new());
                removed.add_impact(Impact::BreaksDocuments);
                for template in product.templates() {
                    self.old
                        .shapes
                        .add_parts(template.root, &mut removed.shapes);
                }
                found.push(removed);
            }
        }
        found
    }

    fn product(&self, product: &Product) -> Result<(Vec<Difference>, Option<Unreviewed>), Problem> {
        let planned = self.planner.plan(product);
        let unreviewed = planned.ready().and_then(|ready| ready.unreviewed.clone());
        let Some(earlier) = self.old.product(&product.name) else {
            let mut added = of_product(Kind::ProductAdded, product, Vec::new());
            if !matches!(planned, Planned::Ready(_)) {
                added.add_impact(Impact::NeedsRule);
            }
            return Ok((vec![added], unreviewed));
        };
        let mut found = Vec::new();
        for record in &earlier.records {
            if product.template(&record.version).is_none() {
                let mut removed = self.whole_version(Kind::VersionRemoved, Some(record));
                removed.add_impact(Impact::BreaksDocuments);
                found.extend(placed(vec![removed], product, record));
            }
        }
        for template in product.templates() {
            let differences = match earlier.template(&template.version) {
                Some(same) => self.templates(product, same, template)?,
                None => self.new_version(product, earlier, template)?,
            };
            found.extend(placed(differences, product, template));
        }
        blame_misfits(planned.misfits(), product, &mut found);
        let pointers = unreviewed
            .as_ref()
            .map_or(&[][..], |unreviewed| &unreviewed.pointers);
        for difference in &mut found {
            if pointers.contains(&difference.pointer()) {
                difference.add_impact(Impact::NeedsReview);
            }
        }
        Ok((found, unreviewed))
    }

    /// A difference that concerns all the types of an old record version.
    fn whole_version(&self, kind: Kind, old: Option<&Template>) -> Difference {
        let mut difference = Difference::new(kind, &[], Vec::new());
        if let Some(old) = old {
            self.old.shapes.add_parts(old.root, &mut difference.shapes);
        }
        difference
    }

    /// The version, and how it differs from the newest before it. That breaks no document, which keeps its version.
    fn new_version(
        &self,
        product: &Product,
        earlier: &Product,
        new: &Template,
    ) -> Result<Vec<Difference>, Problem> {
        let before = earlier.records.last();
        let mut found = vec![self.whole_version(Kind::VersionAdded, before)];
        let Some(before) = before else {
            return Ok(found);
        };
        for mut difference in self.templates(product, before, new)? {
            if difference.path != ["TemplateVersion"] {
                difference.is_in_new_version = true;
                difference.shapes.clear();
                difference
                    .impacts
                    .retain(|impact| *impact != Impact::BreaksDocuments);
                found.push(difference);
            }
        }
        Ok(found)
    }

    fn templates(
        &self,
        product: &Product,
        old: &Template,
        new: &Template,
    ) -> Result<Vec<Difference>, Problem> {
        let mut found = differences(
            Located(&self.old.shapes, old.root),
            Located(&self.new.shapes, new.root),
            &[],
        );
        let before = statements(self.old, old)?.all;
        let after = statements(self.new, new)?.all;
        let reworded = wording::reworded(&before, &after);
        let unvouched = self.planner.reviewer.unvouched(product, &reworded)?;
        found.extend(rewordings(&reworded, &unvouched, &before, &after));
        Ok(found)
    }

    fn code_sets(&self) -> Result<Vec<Difference>, Problem> {
        let mut found = Vec::new();
        for (old_id, old_codes, set) in self.old.shapes.code_sets() {
            let stem = &set.file_stem;
            let mut same = self.new.shapes.code_sets().into_iter();
            let Some((new_id, new_codes, _)) = same.find(|(.., later)| later.file_stem == *stem)
            else {
                continue;
            };
            let (old, new) = (
                Located(&self.old.shapes, old_id),
                Located(&self.new.shapes, new_id),
            );
            let mut differences = code_set_differences(old, new, stem);
            let before = code_set_statements(old_codes, stem);
            let after = code_set_statements(new_codes, stem);
            let reworded = wording::reworded(&before, &after);
            let unvouched = self
                .planner
                .reviewer
                .unvouched_in_code_set(stem, &reworded)?;
            differences.extend(rewordings(&reworded, &unvouched, &before, &after));
            for mut difference in differences {
                difference.template = format!("codesets/{stem}");
                found.push(difference);
            }
        }
        Ok(found)
    }
}

fn rewordings(
    reworded: &[&Statement],
    unvouched: &[&Statement],
    before: &[Statement],
    after: &[Statement],
) -> Vec<Difference> {
    let mut found = Vec::new();
    for statement in reworded {
        let mut difference = wording::difference(statement, before, after);
        if unvouched
            .iter()
            .any(|other| std::ptr::eq(*other, *statement))
        {
            difference.add_impact(Impact::NeedsReview);
        }
        found.push(difference);
    }
    found
}

fn placed(
    mut differences: Vec<Difference>,
    product: &Product,
    template: &Template,
) -> Vec<Difference> {
    for difference in &mut differences {
        difference.product = product.name.clone();
        difference.template = file_stem(template.file_name()).into();
    }
    differences
}
