//! Turns the model and its rules into Rust files.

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
mod types;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

pub(crate) use text::BANNER;

use self::product::ProductFile;
use self::registry::{Mention, Registry};
use self::terms::Needs;
use self::text::{doc, escaped, ident, render};
use self::types::Types;
use crate::model::{Model, Product, Shape};
use crate::problem::{Error, Problem};
use crate::rules::Rules;
use crate::{parallel, plan};

pub(crate) struct Emitted {
    /// The text of each file, by its path.
    pub files: BTreeMap<String, String>,
    /// The products whose rule does not fit, and why. They have types only.
    pub drifted: Vec<(String, Vec<Problem>)>,
}

enum Job<'a> {
    Product(&'a Product),
    CodeSet(&'a str),
    Shared(&'a str, &'a [&'a Mention]),
}

pub(crate) fn emit(model: &Model, rules: &Rules) -> Result<Emitted, Error> {
    let registry = Registry::new(model, &rules.naming);
    let mut shared = BTreeMap::<_, Vec<_>>::new();
    registry.shared.values().for_each(|mention| shared.entry(registry.home(mention).0).or_default().push(mention));
    let mut jobs: Vec<_> = shared.iter().map(|(name, mentions)| Job::Shared(name, mentions)).collect();
    jobs.extend(
        registry.code_sets.keys().map(|name| Job::CodeSet(name)).chain(model.products.iter().map(Job::Product)),
    );

    let done = parallel::map(&jobs, |job| {
        let (mut needs, mut drift) = (Needs::default(), None);
        let (path, tokens) = match *job {
            Job::Shared(name, mentions) => (format!("shared/{name}.rs"), shared_file(&registry, mentions)),
            Job::CodeSet(name) => {
                let tokens = model.shapes.codes(registry.code_sets[name]).map(|set| codes::code_set(set, name));
                (format!("codes/{}.rs", codes::file_name(name)), tokens.unwrap_or_default())
            }
            Job::Product(product) => {
                let plan = plan::plan(model, rules, product)
                    .map_err(|problems| drift = Some((product.name.clone(), problems)))
                    .ok()
                    .flatten();
                let rule = rules
                    .rule(product, product.records.last().map_or("", |record| &record.version))
                    .ok()
                    .flatten()
                    .unwrap_or_default();
                let tokens;
                (tokens, needs) =
                    ProductFile { model, registry: &registry, product, rule: &rule, plan: plan.as_ref() }.tokens();
                (format!("{}.rs", product.module().join("/")), tokens)
            }
        };
        (path, render(tokens), needs, drift)
    });

    let (mut files, mut drifted, mut all_needs) = (BTreeMap::new(), Vec::new(), Needs::default());
    for (path, text, needs, drift) in done {
        files.insert(path, text?);
        drifted.extend(drift);
        all_needs.tables.extend(needs.tables);
        all_needs.words.extend(needs.words);
    }
    let shared_files = shared.keys().map(|name| ident(name));
    let shared_index = quote! {
        //! One type for each distinct shape. Products export them under their own, stable names.

        #(pub mod #shared_files;)*
    };
    for (path, tokens) in [
        ("mod.rs", root::module_file(model)),
        ("any.rs", root::any_file(model, rules)),
        ("codes.rs", codes::index(&registry)),
        ("conversions.rs", codes::conversions(&registry)),
        ("shared.rs", shared_index),
        ("tables.rs", tables::file(rules, &all_needs)),
    ] {
        files.insert(path.into(), render(tokens)?);
    }
    Ok(Emitted { files, drifted })
}

fn shared_file(registry: &Registry<'_>, mentions: &[&Mention]) -> TokenStream {
    let types = Types { registry, local: &IndexMap::new(), header: None };
    let modules = mentions.iter().map(|mention| {
        let Mention { shape, name, title, description, .. } = mention;
        let about = escaped(if description.is_empty() { title } else { description });
        let docs = doc([&about, &types::limits(&registry.shapes[*shape])]);
        let definition = match &registry.shapes[*shape] {
            Shape::Codes(list) => codes::enumeration(list, name, docs),
            _ => types.definition(*shape, name, docs),
        };
        let (module, name) = (ident(&registry.home(mention).1), ident(name));
        let serde = registry.shapes.is_nested(*shape).then(|| quote!(rt::serde_impls!(#name);));
        quote! {
            pub mod #module {
                use super::super::super::{codes, shared};
                use ::upi_core::__rt::{self as rt, Described as _};
                #definition
                #serde
            }
        }
    });
    modules.collect()
}
