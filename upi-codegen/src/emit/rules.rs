//! A product's `rules` module: its steps, and what each record version needs to know.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::Files;
use super::formats::Formats;
use super::steps::{self, evidence};
use super::tables::Needs;
use super::text::{ident, module_doc};
use crate::ir::{Derived, Evidence, Plan, VersionPlan};
use crate::model::{Product, Template};
use crate::naming::Registry;

/// The runtime has a bit for each derived field whose grade varies.
const GRADED_FIELDS: usize = 64;
/// A record version with more attributes has its rules in a file of its own.
const FILE_ATTRIBUTES: usize = 20;

struct Writer<'a> {
    formats: Formats<'a>,
    /// Versions often differ only in sections that rules do not touch. This has the name of each check
    /// and each `RecordRules` so far, by its code as text.
    written: IndexMap<String, syn::Ident>,
}

/// The module's files by their paths, and for each record version the name of its `RecordRules` in it.
pub(super) fn rule_files<'a>(
    registry: &'a Registry<'a>,
    plan: &Plan,
    product: &Product,
    needs: &'a mut Needs,
) -> (Files, Vec<syn::Ident>) {
    let mut writer = Writer {
        formats: Formats::new(registry, needs),
        written: IndexMap::new(),
    };
    let mut items = writer.request_steps(plan);
    let mut modules = TokenStream::new();
    let (mut files, mut statics) = (Files::new(), Vec::new());
    for (record, version) in product.records.iter().zip(&plan.versions).rev() {
        let (name, own) = writer.version(record, version, statics.is_empty());
        statics.insert(0, name);
        if version.attributes.len() <= FILE_ATTRIBUTES || own.is_empty() {
            items.extend(own);
            continue;
        }
        let module = ident(&record.module());
        let about = module_doc(&[format!("The rules of record version {}.", record.version)]);
        files.push((format!("rules/{module}"), quote!(#about use super::*; #own)));
        modules.extend(quote!(mod #module; pub(super) use self::#module::*;));
    }
    let Formats {
        imports,
        definitions,
        ..
    } = writer.formats;
    let index = quote! {
        //! How a request becomes a record.

        use super::{codes, parts, tables};
        use ::upi_core::__rt::{self as rt, Described as _, Value, Value::*};
        use ::upi_core::Evidence;
        #imports
        #modules
        #items
        #definitions
    };
    files.push(("rules".into(), index));
    (files, statics)
}

impl Writer<'_> {
    fn request_steps(&mut self, plan: &Plan) -> TokenStream {
        let formats = &mut self.formats;
        let Some(VersionPlan {
            attributes,
            map: Some(terms),
            ..
        }) = plan.versions.last()
        else {
            return TokenStream::new();
        };
        let map = steps::map(formats, attributes, terms);
        let mut items = quote! {
            /// From a request to the attributes of the newest record.
            pub(super) fn map #map
        };
        if !plan.checks.is_empty() {
            let check = steps::check(formats, attributes, &plan.checks);
            items.extend(quote! {
                /// The business checks of a request.
                pub(super) fn check #check
            });
            self.written.insert(check.to_string(), ident("check"));
        }
        if !plan.unseen.is_empty() {
            let review = steps::review(formats, &plan.unseen);
            items.extend(quote! {
                /// Looks in a request for what the rule has not seen.
                pub(super) fn review #review
            });
        }
        if let Some(assignments) = &plan.parent {
            let parent = steps::parent(formats, assignments);
            items.extend(quote! {
                /// From a record to the request for its UPI.
                pub(super) fn parent #parent
            });
        }
        items
    }

    /// The name of the version's `RecordRules`, and the items that no later version has written.
    fn version(
        &mut self,
        record: &Template,
        plan: &VersionPlan,
        is_newest: bool,
    ) -> (syn::Ident, TokenStream) {
        let formats = &mut self.formats;
        let step_name = |step: &str| ident(&format!("{step}_{}", record.module()));
        let mut fields = record_facts(plan);
        let mut items = TokenStream::new();
        if !is_newest && let Some(terms) = &plan.map {
            let (name, map) = (
                step_name("map"),
                steps::map(formats, &plan.attributes, terms),
            );
            items.extend(quote! {
                /// For a request that no later version can hold.
                pub(super) fn #name #map
            });
            fields.extend(quote!(map: Some(#name),));
        }
        if !plan.checks.is_empty() {
            let check = steps::check(formats, &plan.attributes, &plan.checks);
            let name = self.written.entry(check.to_string()).or_insert_with(|| {
                let name = step_name("check");
                items.extend(quote! {
                    /// The business checks of a record whose request is not at hand.
                    pub(super) fn #name #check
                });
                name
            });
            fields.extend(quote!(check: Some(#name),));
        }
        if !plan.unseen.is_empty() {
            let (name, review) = (step_name("review"), steps::review(formats, &plan.unseen));
            items.extend(quote! {
                /// Looks in a record for what the rule has not seen.
                fn #name #review
            });
            fields.extend(quote!(review: Some(#name),));
        }

        let (name, derive_name) = (ident(&format!("V{}", record.version)), step_name("derive"));
        let derive = steps::derive(formats, plan, &name);
        let spelling = format!("{fields} {derive}").replace(&format!("{name} . grade"), "grade");
        if let Some(same) = self.written.get(&spelling) {
            return (same.clone(), items);
        }
        self.written.insert(spelling, name.clone());
        items.extend(quote! {
            pub static #name: rt::RecordRules = rt::RecordRules {
                #fields derive: #derive_name, ..rt::RecordRules::NONE
            };

            /// Normalises the attributes, derives the other fields, and grades them.
            fn #derive_name #derive
        });
        (name, items)
    }
}

fn usual_evidence(position: usize, field: &Derived) -> TokenStream {
    let cannot_be_told = position >= GRADED_FIELDS && !field.grade.exceptions.is_empty();
    evidence(if cannot_be_told {
        Evidence::Provisional
    } else {
        field.grade.usual
    })
}

/// The fields of a `RecordRules` that are no steps.
fn record_facts(plan: &VersionPlan) -> TokenStream {
    let attributes: Vec<_> = plan
        .attributes
        .iter()
        .map(|attribute| &attribute.path)
        .collect();
    let mut paths = attributes
        .iter()
        .copied()
        .chain(plan.derived.iter().map(|field| &field.path));
    let is_flat = paths.all(|path| path.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    let derived = plan.derived.iter().enumerate().map(|(position, field)| {
        let (path, evidence) = (&field.path, usual_evidence(position, field));
        quote!((#path, #evidence))
    });
    let letter_sources = &plan.letter_sources;
    let mut fields = quote! {
        attributes: &[#(#attributes),*],
        derived: &[#(#derived),*],
        letter_sources: &[#(#letter_sources),*],
        is_flat: #is_flat,
    };
    if let Some(code) = &plan.cfi_2021 {
        let evidence = usual_evidence(plan.derived.len(), code);
        fields.extend(quote!(cfi_2021: #evidence, cfi_text: tables::cfi_letter_text,));
    }
    fields
}
