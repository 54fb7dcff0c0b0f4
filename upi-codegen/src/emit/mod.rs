//! Turns the model and its rules into Rust files.

mod backwards;
mod builders;
mod codes;
mod conversions;
mod formats;
mod lines;
mod mentions;
mod page;
mod product;
mod registry;
mod released_names;
mod root;
mod rules;
mod shared;
mod survey;
mod tables;
mod terms;
mod text;
mod tidy;
mod types;
mod values;

use std::collections::BTreeMap;

pub(crate) use survey::Survey;
pub(crate) use text::{BANNER, Style};

use self::product::ProductFile;
use self::registry::Registry;
use self::shared::SharedType;
use self::tables::Needs;
use self::text::render;
use crate::model::{Model, Product};
use crate::parallel;
use crate::plan::{Plan, Planned};
use crate::problem::{Error, Problem};
use crate::rules::Rules;

enum Job<'a> {
    /// Without a plan, it has types only.
    Product(&'a Product, Option<&'a Plan>),
    CodeSet(&'a str),
    Shared(SharedType<'a>),
}

/// Gives the text of each file, by its path. `plans` has one for each product of `model`.
/// `survey` also covers the products that `model` leaves out.
pub(crate) fn emit(
    model: &Model,
    plans: &[Planned],
    survey: &Survey,
    rules: &Rules,
    home: Option<&str>,
    style: Style,
) -> Result<BTreeMap<String, String>, Error> {
    let registry = Registry::new(model, survey, &rules.naming);
    let shared = shared::all(&registry);
    let mut jobs: Vec<_> = shared.iter().copied().map(Job::Shared).collect();
    jobs.extend(registry.code_sets.keys().map(|name| Job::CodeSet(name)));
    for (product, planned) in model.products.iter().zip(plans) {
        let plan = planned.as_ref().ok().and_then(Option::as_ref);
        jobs.push(Job::Product(product, plan));
    }

    let done = parallel::map(&jobs, |job| {
        let mut needs = Needs::default();
        let files = match *job {
            Job::Shared((mention, place)) => {
                vec![(
                    format!("shared/parts/{}", place.module),
                    shared::file(&registry, mention),
                )]
            }
            Job::CodeSet(name) => {
                let tokens = model
                    .shapes
                    .codes(registry.code_sets[name])
                    .map(|set| codes::code_set(set, name));
                vec![(
                    format!("codes/{}", codes::file_name(name)),
                    tokens.unwrap_or_default(),
                )]
            }
            Job::Product(product, plan) => {
                let rule = rules
                    .rule(
                        product,
                        product.records.last().map_or("", |record| &record.version),
                    )
                    .ok()
                    .flatten()
                    .unwrap_or_default();
                let files;
                (files, needs) = ProductFile {
                    rules,
                    model,
                    registry: &registry,
                    product,
                    rule: &rule,
                    plan,
                    home,
                }
                .files();
                files
            }
        };
        let texts = files
            .into_iter()
            .map(|(path, tokens)| Ok((format!("{path}.rs"), render(tokens, style)?)));
        (texts.collect::<Result<Vec<_>, Problem>>(), needs)
    });

    let (mut files, mut all_needs) = (BTreeMap::new(), Needs::default());
    for (texts, needs) in done {
        files.extend(texts?);
        all_needs.tables.extend(needs.tables);
        all_needs.words.extend(needs.words);
    }
    let [requests, records, into_any] = root::any_files(model, rules);
    for (path, tokens) in [
        ("mod.rs", root::module_file(model)),
        ("any.rs", requests),
        ("any/conversions.rs", into_any),
        ("any/record.rs", records),
        ("codes.rs", codes::index(&registry)),
        (
            "conversions.rs",
            conversions::file(&registry, &rules.naming),
        ),
        ("shared/parts.rs", shared::index(&shared)),
        ("shared/required.rs", shared::required_attributes(model)),
        (
            "shared/types.rs",
            shared::released_paths(&registry, &shared),
        ),
        ("tables.rs", tables::file(rules, &all_needs)),
    ] {
        files.insert(path.into(), render(tokens, style)?);
    }
    Ok(files)
}
