//! Checks each product's rule against its templates, and works out the code to emit for it.

mod attributes;
mod checks;
mod derived;
mod domain;
mod edition;
mod grade;
mod layout;
mod name;
mod normalise;
mod parent;
mod pipe;
mod scope;
mod term;

pub(crate) use checks::Check;
pub(crate) use derived::Derived;
pub(crate) use domain::Values;
pub(crate) use name::{Holds, NameField, NameFormat, NameTable};
pub(crate) use normalise::Normalise;
pub(crate) use term::{Argument, Constant, Op, Term};

use self::domain::Domain;
use self::layout::{Layout, Slot};
use self::scope::{Scope, Stage};
use crate::model::{Model, Product, Shape, Template};
use crate::problem::Problem;
use crate::rules::Rules;

/// How one product is derived.
pub(crate) struct Plan {
    /// One for each attribute of the newest record.
    pub map: Vec<Term>,
    pub checks: Vec<Check>,
    pub record_is_stricter: bool,
    /// One for each record version, the oldest first.
    pub versions: Vec<VersionPlan>,
    pub parent: Option<Vec<parent::Assignment>>,
}

pub(crate) struct VersionPlan {
    /// The path and the Rust name of each.
    pub attributes: Vec<(String, String)>,
    /// On a record of this version.
    pub checks: Vec<Check>,
    pub normalise: Vec<Normalise>,
    pub derived: Vec<Derived>,
    pub cfi_2021: Option<Derived>,
    pub letter_sources: Vec<String>,
}

/// `None` for a product with no rule or no record.
pub(crate) fn plan(model: &Model, rules: &Rules, product: &Product) -> Result<Option<Plan>, Vec<Problem>> {
    let shapes = &model.shapes;
    let request = Layout::of(shapes, &[product.request.attributes]);
    let (mut plan, mut problems) = (None::<Plan>, Vec::new());
    let mut mapped = Vec::new();
    for record in product.records.iter().rev() {
        let Some(rule) = rules.rule(product, &record.version).map_err(|problem| vec![problem])? else { break };
        let attributes = Layout::of(shapes, &[record.attributes]).leaves();
        let whole_record;
        let mut scope = Scope::new(
            model,
            product,
            rules,
            &rule,
            &attributes,
            rule.place.clone().unwrap_or_else(|| record.place.clone()),
        );
        let mut blame = |scope: &mut Scope<'_>, template: &Template| {
            let templates = vec![template.place.file.name.rsplit('/').next().unwrap_or_default().to_owned()];
            problems
                .extend(scope.problems.drain(..).map(|problem| Problem { templates: templates.clone(), ..problem }));
        };
        if plan.is_none() {
            scope.input = Some(&request);
            let map = scope.map_attributes(&request);
            let checks = scope.checks(&map, Stage::Settled);
            blame(&mut scope, &product.request);
            let record_is_stricter = scope.record_is_stricter(&map, product.request.attributes, record.attributes);
            mapped.extend(attributes.0.iter().zip(&map).map(|(slot, term)| (slot.path.clone(), term.domain.clone())));

            whole_record = Layout::of_records(shapes, product);
            let parent = model
                .parent_of(product)
                .map(|parent| scope.parent(&whole_record, &Layout::of(shapes, &[parent.request.attributes])));
            plan = Some(Plan { map, checks, record_is_stricter, versions: Vec::new(), parent });
        }
        scope.domains = attributes.0.iter().map(|slot| record_domain(model, slot, &mapped)).collect();
        scope.input = Some(&request);
        let checks = scope.record_checks();
        scope.input = None;
        let normalise = scope.normalisation();
        let derived =
            scope.derived_fields(&Layout::of(shapes, shapes.member(record.root, "Derived").as_slice()).leaves());
        let cfi_2021 = scope.cfi_2021(&derived);
        let letter_sources = scope.letter_sources(&derived);
        blame(&mut scope, record);
        let attributes = attributes.0.iter().map(|slot| (slot.path.join("/"), slot.fields[0].name.clone())).collect();
        if let Some(plan) = &mut plan {
            plan.versions.insert(0, VersionPlan { attributes, checks, normalise, derived, cfi_2021, letter_sources });
        }
    }
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

/// Records type some attributes as any string, where the request knows their values.
fn record_domain(model: &Model, slot: &Slot<'_>, mapped: &[(Vec<&str>, Domain)]) -> Domain {
    let own = Domain { absent: !slot.always, ..slot.domain(&model.shapes) };
    let same_key = || mapped.iter().find(|(path, _)| path.last() == slot.path.last());
    let Some((_, mapped)) = mapped.iter().find(|(path, _)| *path == slot.path).or_else(same_key) else { return own };
    let is_any_string = matches!(own.values, Values::Of(shape) if matches!(model.shapes[shape], Shape::Text(_)));
    let is_narrower = is_any_string && mapped.few_texts(&model.shapes).is_some_and(|texts| !texts.is_empty());
    Domain {
        values: if is_narrower { mapped.values.clone() } else { own.values },
        unknown: mapped.unknown,
        absent: own.absent,
    }
}
