//! Checks each product's rule against its templates, and works out the code to emit for it.

mod attributes;
mod backwards;
mod checks;
mod derived;
mod domain;
mod draw;
mod edition;
mod grade;
mod layout;
#[cfg(test)]
mod mutation;
mod name;
mod normalise;
mod parent;
mod pipe;
mod proof;
mod scope;
mod term;
mod unseen;

pub(crate) use backwards::{Backwards, Facts, Field, Outcome, Pattern, backwards};
pub(crate) use checks::Check;
pub(crate) use derived::Derived;
pub(crate) use domain::Values;
pub(crate) use normalise::Normalise;
pub(crate) use term::{Argument, Constant, Holds, NameField, NameFormat, NameTable, Op, Term};
pub(crate) use unseen::Unseen;

use self::domain::Domain;
use self::layout::{Layout, Slot};
use self::proof::{Gap, Proof, Target, prove};
use self::scope::{Scope, Stage};
use crate::model::{Model, Product, Shape, Template};
use crate::problem::Problem;
use crate::rules::Rules;
use crate::seen::Unreviewed;
use crate::source::Place;

/// How one product is derived.
pub(crate) struct Plan {
    /// On the newest record's attributes.
    pub checks: Vec<Check>,
    /// Whether the attributes must be checked at run time: to choose the version, or for what is not proved.
    pub record_is_stricter: bool,
    /// One for each record version, the oldest first.
    pub versions: Vec<VersionPlan>,
    pub parent: Option<Vec<parent::Assignment>>,
    /// On a request.
    pub unseen: Vec<Unseen>,
    pub unreviewed: Option<Unreviewed>,
}

pub(crate) struct VersionPlan {
    /// The path and the Rust name of each.
    pub attributes: Vec<(String, String)>,
    /// One for each attribute, if a request can become a record of this version.
    pub map: Option<Vec<Term>>,
    /// On a record of this version.
    pub checks: Vec<Check>,
    /// Likewise.
    pub unseen: Vec<Unseen>,
    pub normalise: Vec<Normalise>,
    pub derived: Vec<Derived>,
    pub cfi_2021: Option<Derived>,
    pub letter_sources: Vec<String>,
}

fn file_name(template: &Template) -> String {
    template
        .place
        .file
        .name
        .rsplit('/')
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// A product's plan, if it has a rule. The problems say why that rule does not fit.
pub(crate) type Planned = Result<Option<Plan>, Vec<Problem>>;

/// `None` for a product with no rule or no record.
pub(crate) fn plan(model: &Model, rules: &Rules, product: &Product) -> Planned {
    let shapes = &model.shapes;
    let request = Layout::of(shapes, &[product.request.attributes]);
    let layouts: Vec<_> = product
        .records
        .iter()
        .map(|record| Layout::of(shapes, &[record.attributes]).leaves())
        .collect();
    let mut plan = None::<(Plan, Place)>;
    let mut problems = Vec::new();
    let mut mapped = Vec::new();
    for (record, attributes) in product.records.iter().zip(&layouts).rev() {
        let Some(rule) = rules
            .rule(product, &record.version)
            .map_err(|problem| vec![problem])?
        else {
            break;
        };
        let whole_record;
        let place = rule.place.clone().unwrap_or_else(|| record.place.clone());
        let mut scope = Scope::new(model, product, rules, &rule, attributes, place.clone());
        let mut blame = |scope: &mut Scope<'_>, template: &Template| {
            let blamed = scope.problems.drain(..).map(|problem| Problem {
                templates: vec![file_name(template)],
                ..problem
            });
            problems.extend(blamed);
        };
        scope.input = Some(&request);
        let map = scope.map_attributes(&request, plan.is_none());
        // An older version that today's request cannot fill is no fault: its records are only read.
        let can_be_filled = plan.is_none() || std::mem::take(&mut scope.problems).is_empty();
        if plan.is_none() {
            let checks = scope.checks(&map, Stage::Settled);
            blame(&mut scope, &product.request);
            mapped.extend(
                attributes
                    .0
                    .iter()
                    .zip(&map)
                    .map(|(slot, term)| (slot.path.clone(), term.domain.clone())),
            );

            whole_record = Layout::of_records(shapes, product);
            let parent = model.parent_of(product).map(|parent| {
                scope.parent(
                    &whole_record,
                    &Layout::of(shapes, &[parent.request.attributes]),
                )
            });
            plan = Some((
                Plan {
                    checks,
                    record_is_stricter: false,
                    versions: Vec::new(),
                    parent,
                    unseen: Vec::new(),
                    unreviewed: None,
                },
                place,
            ));
        }
        scope.domains = attributes
            .0
            .iter()
            .map(|slot| record_domain(model, slot, &mapped))
            .collect();
        scope.input = Some(&request);
        let checks = scope.record_checks();
        scope.input = None;
        let normalise = scope.normalisation();
        let derived = scope.derived_fields(
            &Layout::of(shapes, shapes.member(record.root, "Derived").as_slice()).leaves(),
        );
        let cfi_2021 = scope.cfi_2021(&derived);
        let letter_sources = scope.letter_sources(&derived);
        blame(&mut scope, record);
        let attributes = attributes
            .0
            .iter()
            .map(|slot| (slot.path.join("/"), slot.fields[0].name.clone()))
            .collect();
        let map = can_be_filled.then_some(map);
        if let Some((plan, _)) = &mut plan {
            plan.versions.insert(
                0,
                VersionPlan {
                    attributes,
                    map,
                    checks,
                    unseen: Vec::new(),
                    normalise,
                    derived,
                    cfi_2021,
                    letter_sources,
                },
            );
        }
    }
    match plan {
        _ if !problems.is_empty() => Err(problems),
        Some((plan, place)) => {
            let mut plan = proved(plan, model, rules, product, &layouts, &place)?;
            unseen::mark(&mut plan, model, rules, product).map_err(|problem| vec![problem])?;
            Ok(Some(plan))
        }
        None => Ok(None),
    }
}

/// Keeps the mappings of only those older versions that some request needs.
fn proved(
    mut plan: Plan,
    model: &Model,
    rules: &Rules,
    product: &Product,
    layouts: &[Layout<'_>],
    place: &Place,
) -> Result<Plan, Vec<Problem>> {
    let versions = product
        .records
        .iter()
        .zip(layouts)
        .zip(&plan.versions)
        .rev();
    let targets: Vec<_> = versions
        .filter_map(
            |(
                (template, attributes),
                VersionPlan {
                    map,
                    normalise,
                    derived,
                    ..
                },
            )| {
                Some(Target {
                    template,
                    attributes,
                    map: map.as_ref()?,
                    normalise,
                    derived,
                })
            },
        )
        .collect();
    match prove(
        &model.shapes,
        rules,
        product.request.attributes,
        &plan.checks,
        &targets,
    ) {
        Proof::Holds {
            versions,
            is_complete,
        } => {
            plan.record_is_stricter = versions > 1 || !is_complete;
            let mapped = plan
                .versions
                .iter_mut()
                .rev()
                .filter(|version| version.map.is_some());
            mapped.skip(versions).for_each(|version| version.map = None);
            Ok(plan)
        }
        Proof::Fails(gaps) => {
            let problem = |Gap { complaint, request }| Problem {
                templates: vec![file_name(&product.request), file_name(targets[0].template)],
                example: Some(request.into()),
                ..place
                    .problem(format!("a valid request becomes no record: {complaint}"))
                    .with_fix(GAP_FIX)
            };
            Err(gaps.into_iter().map(problem).collect())
        }
    }
}

const GAP_FIX: &str =
    "refuse such requests under `checks`, or give the record what it needs under `attributes`";

/// Records type some attributes as any string, where the request knows their values.
fn record_domain(model: &Model, slot: &Slot<'_>, mapped: &[(Vec<&str>, Domain)]) -> Domain {
    let own = Domain {
        absent: !slot.always,
        ..slot.domain(&model.shapes)
    };
    let same_key = || {
        mapped
            .iter()
            .find(|(path, _)| path.last() == slot.path.last())
    };
    let Some((_, mapped)) = mapped
        .iter()
        .find(|(path, _)| *path == slot.path)
        .or_else(same_key)
    else {
        return own;
    };
    let is_any_string =
        matches!(own.values, Values::Of(shape) if matches!(model.shapes[shape], Shape::Text(_)));
    let is_narrower = is_any_string
        && mapped
            .few_texts(&model.shapes)
            .is_some_and(|texts| !texts.is_empty());
    Domain {
        values: if is_narrower {
            mapped.values.clone()
        } else {
            own.values
        },
        unknown: mapped.unknown,
        absent: own.absent,
    }
}
