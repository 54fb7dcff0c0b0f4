//! Turns the model and its rules into Rust files.

mod backwards;
mod builders;
mod codes;
mod formats;
mod page;
mod product;
mod registry;
mod root;
mod rules;
mod tables;
mod terms;
mod text;
mod tidy;
mod type_names;
mod types;
mod values;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

pub(crate) use text::BANNER;

use self::product::ProductFile;
use self::registry::{Home, Mention, Registry};
use self::tables::Needs;
use self::text::{ident, render};
use self::types::Types;
use crate::model::{Model, Product};
use crate::problem::{Error, Problem};
use crate::rules::Rules;
use crate::seen::Unreviewed;
use crate::{names, parallel, plan};

pub(crate) struct Emitted {
    /// The text of each file, by its path.
    pub files: BTreeMap<String, String>,
    /// The products whose rule does not fit, and why. They have types only.
    pub drifted: Vec<(String, Vec<Problem>)>,
    /// The products that have something which their rule has not seen.
    pub unreviewed: Vec<Unreviewed>,
}

enum Job<'a> {
    Product(&'a Product),
    CodeSet(&'a str),
    Shared(&'a Mention),
}

pub(crate) fn emit(model: &Model, rules: &Rules, home: Option<&str>) -> Result<Emitted, Error> {
    let registry = Registry::new(model, &rules.naming);
    let shared: Vec<_> = registry
        .definitions
        .values()
        .filter(|(_, home)| *home == Home::Shared)
        .map(|(mention, _)| mention)
        .collect();
    let mut jobs: Vec<_> = shared.iter().copied().map(Job::Shared).collect();
    jobs.extend(
        registry
            .code_sets
            .keys()
            .map(|name| Job::CodeSet(name))
            .chain(model.products.iter().map(Job::Product)),
    );

    let done = parallel::map(&jobs, |job| {
        let (mut needs, mut drift, mut unseen) = (Needs::default(), None, None);
        let files = match *job {
            Job::Shared(mention) => {
                vec![(
                    format!("shared/types/{}", shared_module(mention)),
                    shared_file(&registry, mention),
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
            Job::Product(product) => {
                let plan = plan::plan(model, rules, product)
                    .map_err(|problems| drift = Some((product.name.clone(), problems)))
                    .ok()
                    .flatten();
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
                    plan: plan.as_ref(),
                    home,
                }
                .files();
                unseen = plan.and_then(|plan| plan.unreviewed);
                files
            }
        };
        let texts = files
            .into_iter()
            .map(|(path, tokens)| Ok((format!("{path}.rs"), render(tokens)?)));
        (
            texts.collect::<Result<Vec<_>, Problem>>(),
            needs,
            drift,
            unseen,
        )
    });

    let (mut files, mut drifted, mut all_needs) = (BTreeMap::new(), Vec::new(), Needs::default());
    let mut unreviewed = Vec::new();
    for (texts, needs, drift, unseen) in done {
        unreviewed.extend(unseen);
        files.extend(texts?);
        drifted.extend(drift);
        all_needs.tables.extend(needs.tables);
        all_needs.words.extend(needs.words);
    }
    let [requests, records] = root::any_files(model, rules);
    for (path, tokens) in [
        ("mod.rs", root::module_file(model)),
        ("any.rs", requests),
        ("any/record.rs", records),
        ("codes.rs", codes::index(&registry)),
        ("conversions.rs", codes::conversions(&registry)),
        ("shared/types.rs", shared_index(&shared)),
        ("tables.rs", tables::file(rules, &all_needs)),
    ] {
        files.insert(path.into(), render(tokens)?);
    }
    Ok(Emitted {
        files,
        drifted,
        unreviewed,
    })
}

fn shared_module(mention: &Mention) -> String {
    format!("{}_type", names::snake(&mention.name).trim_end_matches('_'))
}

fn shared_index(shared: &[&Mention]) -> TokenStream {
    let modules =
        std::collections::BTreeSet::from_iter(shared.iter().map(|mention| shared_module(mention)));
    let modules: Vec<_> = modules.iter().map(|name| ident(name)).collect();
    quote! {
    //! The types that several products share. Each is named after what it holds.
    //!
    //! Products export them under the names of their attributes. Prefer those: they outlive a change to a template.

    use super::{codes, types};
    #(mod #modules;)*
    #(pub use self::#modules::*;)*
    }
}

fn shared_file(registry: &Registry<'_>, mention: &Mention) -> TokenStream {
    let definition = Types {
        registry,
        local: &IndexMap::new(),
        header: None,
    }
    .whole_definition(mention);
    quote! {
    use super::{codes, types};
    use ::upi_core::__rt::{self as rt, Described as _};
    #definition
    }
}
