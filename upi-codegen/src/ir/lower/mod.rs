//! Holds a product's rule against its templates, and turns its expressions into terms.

mod attributes;
mod built_in;
mod checks;
mod derived;
mod edition;
mod grade;
mod name;
mod normalise;
mod parent;
mod pipe;
mod scope;

#[cfg(test)]
pub(crate) use self::built_in::built_in_names;
use self::scope::{Scope, Stage};
use super::domain::{Domain, Values};
use super::layout::{Layout, Slot};
use super::plan::{Attribute, Plan, VersionPlan};
use super::term::Term;
use crate::model::{Model, Product, Shape, Shapes, Template};
use crate::problem::Problem;
use crate::rules::Rules;

/// What a request gives for each attribute of the newest record, by its path.
type Given<'a> = Vec<(Vec<&'a str>, Domain)>;

/// `None` for a product with no rule or no record. The problems say why its rule does not fit.
pub(crate) fn lower(
    model: &Model,
    rules: &Rules,
    product: &Product,
) -> Result<Option<Plan>, Vec<Problem>> {
    let shapes = &model.shapes;
    let Some((newest, older)) = product.records.split_last() else {
        return Ok(None);
    };
    let rule_for = |record: &Template| {
        let rule = rules.rule(&product.name, &record.version);
        rule.map_err(|problem| vec![problem])
    };
    let Some(rule) = rule_for(newest)? else {
        return Ok(None);
    };
    let request = Layout::of(shapes, &[product.request.attributes]);
    let attributes = Layout::of(shapes, &[newest.attributes]).leaves();
    let whole_record = Layout::of_records(shapes, product);

    let mut scope = Scope::new(model, product, rules, &rule, &attributes, &request);
    let map = scope.map_attributes(&request);
    scope.check_nothing_is_lost(&map, &request);
    let checks = scope.checks(&map, Stage::Settled);
    let mut problems = scope.misfits_with(&product.request);

    let parent = model.parent_of(product).map(|parent| {
        let parent_request = Layout::of(shapes, &[parent.request.attributes]);
        scope.parent(&whole_record, &parent_request)
    });
    let slots = attributes.0.iter().zip(&map);
    let given: Given<'_> = slots
        .map(|(slot, term)| (slot.path.clone(), term.domain.clone()))
        .collect();
    let mut versions = vec![scope.version(newest, &request, Some(map), &given)];
    problems.extend(scope.misfits_with(newest));

    for record in older.iter().rev() {
        let Some(rule) = rule_for(record)? else {
            continue;
        };
        let attributes = Layout::of(shapes, &[record.attributes]).leaves();
        let mut scope = Scope::new(model, product, rules, &rule, &attributes, &request);
        let map = scope.map_attributes(&request);
        // An older version that today's request cannot fill is no fault: its records are only read.
        let misfits = scope.misfits_with(&product.request);
        let map = if misfits.is_empty() { Some(map) } else { None };
        versions.insert(0, scope.version(record, &request, map, &given));
        problems.extend(scope.misfits_with(record));
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    Ok(Some(Plan {
        place: rule.place.clone(),
        checks,
        record_is_stricter: false,
        versions,
        parent,
        unseen: Vec::new(),
    }))
}

impl<'a> Scope<'a> {
    /// All that follows from the attributes of one record version.
    fn version(
        &mut self,
        record: &Template,
        request: &'a Layout<'a>,
        map: Option<Vec<Term>>,
        given: &Given<'_>,
    ) -> VersionPlan {
        let shapes = self.shapes;
        let slots = &self.attributes.0;
        self.domains = slots
            .iter()
            .map(|slot| record_domain(shapes, slot, given))
            .collect();
        self.input = Some(request);
        let checks = self.record_checks();
        self.input = None;
        let normalise = self.normalisation();
        let section = shapes.member(record.root, "Derived");
        let derived = self.derived_fields(&Layout::of(shapes, section.as_slice()).leaves());
        let attribute = |slot: &Slot<'_>| Attribute {
            path: slot.path.join("/"),
            rust_name: slot.fields[0].name.clone(),
        };
        VersionPlan {
            attributes: slots.iter().map(attribute).collect(),
            map,
            checks,
            unseen: Vec::new(),
            unseen_in_attributes: Vec::new(),
            normalise,
            cfi_2021: self.cfi_2021(&derived),
            letter_sources: self.letter_sources(&derived),
            derived,
        }
    }
}

/// Records type some attributes as any string, where the request knows their values.
fn record_domain(shapes: &Shapes, slot: &Slot<'_>, given: &Given<'_>) -> Domain {
    let mut domain = Domain {
        absent: !slot.always,
        ..slot.domain(shapes)
    };
    let same_path = given.iter().find(|(path, _)| *path == slot.path);
    let same_key = given
        .iter()
        .find(|(path, _)| path.last() == slot.path.last());
    let Some((_, given)) = same_path.or(same_key) else {
        return domain;
    };
    let is_any_string =
        matches!(domain.values, Values::Of(shape) if matches!(shapes[shape], Shape::Text(_)));
    let has_few_texts = given
        .few_texts(shapes)
        .is_some_and(|texts| !texts.is_empty());
    if is_any_string && has_few_texts {
        domain.values = given.values.clone();
    }
    domain.unknown = given.unknown;
    domain
}
