//! A product's `rules` module: one function for each stage of its plan.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::terms::{Body, Items};
use super::text::{ident, module_doc, number};
use crate::names;
use crate::plan::{Check, Derived, Normalise, Plan, Term, Unseen, VersionPlan};

/// The runtime has a bit for each derived field whose grade varies.
const GRADED_FIELDS: usize = 64;
/// A record version with more attributes has its rules in a file of its own.
const FILE_ATTRIBUTES: usize = 20;

/// The module's files by their paths, and for each record version the name of its `RecordRules` in it.
pub(super) fn files(
    items: &mut Items<'_>,
    plan: &Plan,
    versions: &[&str],
) -> (Vec<(String, TokenStream)>, Vec<syn::Ident>) {
    let newest = plan
        .versions
        .last()
        .map_or(&[][..], |version| &version.attributes);
    let newest_map = plan
        .versions
        .last()
        .and_then(|version| version.map.as_deref())
        .unwrap_or_default();
    let mut functions = vec![map(
        quote!(pub(super) fn map),
        Body::new(items, &[]),
        newest_map,
    )];
    // Versions often differ only in sections that rules do not touch.
    let mut distinct = IndexMap::<String, syn::Ident>::new();
    if !plan.checks.is_empty() {
        let body = check(Body::new(items, newest), &plan.checks);
        functions.push(quote!(pub(super) fn check #body));
        distinct.insert(body.to_string(), ident("check"));
    }
    if !plan.unseen.is_empty() {
        let body = review(Body::new(items, &[]), &plan.unseen);
        functions.push(quote!(pub(super) fn review #body));
    }
    functions.extend(plan.parent.as_ref().map(|assignments| {
        let mut body = Body::new(items, &[]);
        for (path, value) in assignments {
            let (path, value) = (body.expressions(path), body.expression(value));
            body.statements
                .push(quote!(run.set_parent(&[#(#path),*], #value);));
        }
        function(quote!(pub(super) fn parent), body, &[])
    }));

    let (mut statics, mut files) = (Vec::new(), Vec::new());
    for (version, plan) in versions.iter().zip(&plan.versions).rev() {
        let (mut fields, first_own) = (record_rules(plan), functions.len());
        if let Some(terms) = plan.map.as_ref().filter(|_| !statics.is_empty()) {
            let name = ident(&format!("map_v{}", version.to_lowercase()));
            functions.push(map(
                quote!(pub(super) fn #name),
                Body::new(items, &[]),
                terms,
            ));
            fields.extend(quote!(map: Some(#name),));
        }
        if !plan.checks.is_empty() {
            let body = check(Body::new(items, &plan.attributes), &plan.checks);
            let name = distinct.entry(body.to_string()).or_insert_with(|| {
                let name = ident(&format!("check_v{}", version.to_lowercase()));
                functions.push(quote!(pub(super) fn #name #body));
                name
            });
            fields.extend(quote!(check: Some(#name),));
        }
        if !plan.unseen.is_empty() {
            let name = ident(&format!("review_v{}", version.to_lowercase()));
            let body = review(Body::new(items, &[]), &plan.unseen);
            functions.push(quote!(fn #name #body));
            fields.extend(quote!(review: Some(#name),));
        }
        let body = derive(Body::new(items, &plan.attributes), plan);
        let name = distinct.entry(format!("{fields} {body}")).or_insert_with(|| {
            let (name, derive) = (ident(&format!("V{version}")), ident(&format!("derive_v{}", version.to_lowercase())));
            functions.push(quote! {
                pub static #name: rt::RecordRules = rt::RecordRules { #fields derive: #derive, ..rt::RecordRules::NONE };
                fn #derive #body
            });
            name
        });
        // The rules of a large product would make too long a file.
        if plan.attributes.len() > FILE_ATTRIBUTES && functions.len() > first_own {
            let (module, own) = (
                format!("v{}", version.to_lowercase()),
                functions.split_off(first_own),
            );
            let (name, about) = (
                ident(&module),
                module_doc(&[format!("The rules of record version {version}.")]),
            );
            files.push((
                format!("rules/{module}"),
                quote!(#about use super::*; #(#own)*),
            ));
            functions.insert(0, quote!(mod #name; pub(super) use self::#name::*;));
        }
        statics.insert(0, name.clone());
    }
    let formats = items.formats.values().map(|(_, definition)| definition);
    let imports = items
        .imports
        .iter()
        .map(|(shape, name)| items.registry.import(*shape, name));
    let module = quote! {
        //! How a request becomes a record.

        use super::{codes, parts, tables};
        use ::upi_core::__rt::{self as rt, Described as _, Value, Value::*};
        use ::upi_core::Evidence;
        #(use #imports;)*

        #(#functions)*
        #(#formats)*
    };
    files.push(("rules".into(), module));
    (files, statics)
}

/// Binds the attributes that the body uses. Those in `changed` are mutable.
fn function(head: TokenStream, body: Body<'_, '_>, changed: &[usize]) -> TokenStream {
    let slots = body.attributes.iter().enumerate().map(|(position, name)| {
        let (name, mutable) = (
            ident(if body.used_attributes.contains(&position) {
                name
            } else {
                "_"
            }),
            changed.contains(&position).then(|| quote!(mut)),
        );
        quote!(#mutable #name)
    });
    let bindings =
        (!body.used_attributes.is_empty()).then(|| quote!(let [#(#slots),*] = run.attributes();));
    let (statements, run) = (
        &body.statements,
        ident(if body.statements.is_empty() {
            "_"
        } else {
            "run"
        }),
    );
    quote!(#head(#run: &rt::Run<'_>) { #bindings #(#statements)* })
}

fn map(head: TokenStream, mut body: Body<'_, '_>, terms: &[Term]) -> TokenStream {
    let values = body.expressions(terms);
    body.statements
        .push(quote!(run.set_attributes(&[#(#values),*]);));
    function(head, body, &[])
}

fn check(mut body: Body<'_, '_>, checks: &[Check]) -> TokenStream {
    for check in checks {
        let statement = match check {
            Check::Refuse {
                condition,
                places,
                message,
                only_warns,
            } => {
                let (condition, message) = (body.holds(condition), body.expression(message));
                let action = ident(if *only_warns { "warn" } else { "refuse" });
                quote!(if #condition { run.#action(&[#(#places),*], #message); })
            }
            Check::Underlier {
                code,
                places,
                products,
                called,
            } => {
                let code = body.expression(code);
                quote!(run.require_record(&[#(#places),*], #code, &[#(#products),*], #called);)
            }
        };
        body.statements.push(statement);
    }
    function(TokenStream::new(), body, &[])
}

fn review(mut body: Body<'_, '_>, unseen: &[Unseen]) -> TokenStream {
    for Unseen {
        condition,
        place,
        name,
    } in unseen
    {
        let condition = body.expression(condition);
        body.statements
            .push(quote!(run.unseen_if(#condition, #place, #name);));
    }
    function(TokenStream::new(), body, &[])
}

fn record_rules(plan: &VersionPlan) -> TokenStream {
    let (attributes, letter_sources) = (
        plan.attributes.iter().map(|(path, _)| path),
        &plan.letter_sources,
    );
    let mut paths = attributes
        .clone()
        .chain(plan.derived.iter().map(|field| &field.path));
    let is_flat = paths.all(|path| path.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    let evidence = |position: usize, field: &Derived| {
        let may_be_weaker = position >= GRADED_FIELDS && !field.grade.exceptions.is_empty();
        ident(&names::camel(if may_be_weaker {
            "provisional"
        } else {
            field.grade.usual
        }))
    };
    let derived = plan.derived.iter().enumerate().map(|(position, field)| {
        let (path, evidence) = (&field.path, evidence(position, field));
        quote!((#path, Evidence::#evidence))
    });
    let cfi_2021 = plan
        .cfi_2021
        .iter()
        .map(|code| evidence(plan.derived.len(), code));
    quote!(attributes: &[#(#attributes),*], derived: &[#(#derived),*], letter_sources: &[#(#letter_sources),*], is_flat: #is_flat, #(cfi_2021: Evidence::#cfi_2021, cfi_text: tables::cfi_letter_text,)*)
}

/// The function after its name.
fn derive(mut body: Body<'_, '_>, plan: &VersionPlan) -> TokenStream {
    let mut changed = Vec::new();
    for step in &plan.normalise {
        let statement = normalise(&mut body, plan, step, &mut changed);
        body.statements.push(statement);
    }
    if !changed.is_empty() {
        let all: Vec<_> = (0..plan.attributes.len())
            .map(|position| body.attribute(position))
            .collect();
        body.statements
            .push(quote!(run.set_attributes(&[#(#all),*]);));
    }
    let fields = || plan.derived.iter().chain(&plan.cfi_2021);
    let values = body.expressions(fields().map(|field| &field.value));
    body.statements
        .push(quote!(run.set_derived(&[#(#values),*]);));
    for (position, field) in fields().enumerate() {
        for (grade, condition) in &field.grade.exceptions {
            let (method, condition, position) = (
                ident(&format!("{grade}_if")),
                body.expression(condition),
                number(position),
            );
            body.statements
                .push(quote!(run.#method(#condition, #position);));
        }
    }
    function(TokenStream::new(), body, &changed)
}

fn normalise(
    body: &mut Body<'_, '_>,
    plan: &VersionPlan,
    step: &Normalise,
    changed: &mut Vec<usize>,
) -> TokenStream {
    let mut change = |body: &mut Body<'_, '_>, position: usize| {
        changed.push(position);
        (&plan.attributes[position].0, body.attribute(position))
    };
    match step {
        Normalise::Fold { value, unit } => {
            let ((path, value), (_, unit)) = (change(body, *value), change(body, *unit));
            quote!(run.fold_term(#path, &mut #value, &mut #unit);)
        }
        Normalise::Sort(list) => {
            let (path, list) = change(body, *list);
            quote!(run.sort_list(#path, &mut #list);)
        }
        Normalise::Order {
            condition,
            keys,
            swaps,
            flips,
            finds_either_order,
        } => {
            let guard = condition
                .constant()
                .is_none()
                .then(|| body.conjunct(condition))
                .into_iter();
            let keys: Vec<_> = keys
                .iter()
                .map(|pair| body.expressions(pair))
                .map(|pair| quote!((#(#pair),*)))
                .collect();
            let mut moves = Vec::new();
            for [first, second] in swaps {
                let ((first_path, first), (second_path, second)) =
                    (change(body, *first), change(body, *second));
                moves.push(
                    quote!(run.swap([#first_path, #second_path], &mut #first, &mut #second);),
                );
            }
            for (position, value) in flips {
                let ((path, variable), value) = (change(body, *position), body.expression(value));
                moves.push(quote!(#variable = run.changed(#path, #variable, #value);));
            }
            let order = quote!(if #(#guard &&)* run.out_of_order(&[#(#keys),*]) { #(#moves)* });
            if !finds_either_order {
                return order;
            }
            let condition = body.expression(condition);
            let pairs = swaps.iter().map(|pair| pair.map(number));
            let pairs = pairs.map(|[first, second]| quote!([#first, #second]));
            quote!(run.find_either_order_if(#condition, &[#(#pairs),*]); #order)
        }
    }
}
