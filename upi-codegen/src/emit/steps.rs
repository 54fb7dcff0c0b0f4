//! The functions of a `rules` module, one for each step of a plan. Each is given from after its name.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::formats::Formats;
use super::terms::{Body, variable_name};
use super::text::{ident, number};
use crate::ir::{Assignment, Attribute, Check, Evidence, Normalise, Term, Unseen, VersionPlan};

pub(super) fn evidence(evidence: Evidence) -> TokenStream {
    match evidence {
        Evidence::Confirmed => quote!(Evidence::Confirmed),
        Evidence::Documented => quote!(Evidence::Documented),
        Evidence::Provisional => quote!(Evidence::Provisional),
        Evidence::Unresolved => quote!(Evidence::Unresolved),
    }
}

pub(super) fn map(
    formats: &mut Formats<'_>,
    attributes: &[Attribute],
    terms: &[Term],
) -> TokenStream {
    let mut body = Body::new(formats, &[]);
    let names = attributes
        .iter()
        .map(|attribute| variable_name(attribute, attributes));
    let named: Vec<_> = names.zip(terms).collect();
    let variables = body.bind_all(&named, "recorded_");
    body.push(quote!(run.record_attributes([#(#variables),*]);));
    body.finish()
}

pub(super) fn check(
    formats: &mut Formats<'_>,
    attributes: &[Attribute],
    checks: &[Check],
) -> TokenStream {
    let mut body = Body::new(formats, attributes);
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
                quote!(if #condition {
                    let message = #message;
                    run.#action(&[#(#places),*], message);
                })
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
        body.push(statement);
    }
    body.finish()
}

fn look_for_unseen(body: &mut Body<'_, '_>, unseen: &[Unseen]) {
    for Unseen {
        condition,
        place,
        name,
    } in unseen
    {
        let statement = body.guarded(condition, quote!(run.unseen(#place, #name);));
        body.push(statement);
    }
}

pub(super) fn review(formats: &mut Formats<'_>, unseen: &[Unseen]) -> TokenStream {
    let mut body = Body::new(formats, &[]);
    look_for_unseen(&mut body, unseen);
    body.finish()
}

pub(super) fn parent(formats: &mut Formats<'_>, assignments: &[Assignment]) -> TokenStream {
    let mut body = Body::new(formats, &[]);
    for (keys, value) in assignments {
        let keys = keys.iter().filter(|key| !key.is_absent());
        let keys: Vec<_> = keys.map(|key| body.expression(key)).collect();
        let value = body.expression(value);
        body.push(quote!(run.set_parent(&[#(#keys),*], #value);));
    }
    body.finish()
}

/// `rules` is the name of the version's `RecordRules`, which knows the derived fields by their names.
pub(super) fn derive(
    formats: &mut Formats<'_>,
    plan: &VersionPlan,
    rules: &syn::Ident,
) -> TokenStream {
    let mut body = Body::new(formats, &plan.attributes);
    for step in &plan.normalise {
        normalise(&mut body, &plan.attributes, step);
    }
    if body.changes_attributes() {
        let all: Vec<_> = (0..plan.attributes.len())
            .map(|position| body.attribute(position))
            .collect();
        body.push(quote!(run.record_attributes([#(#all),*]);));
    }
    let named: Vec<_> = plan
        .fields()
        .map(|field| (field.rust_name.clone(), &field.value))
        .collect();
    let variables = body.bind_all(&named, "derived_");
    body.push(quote!(run.record_derived([#(#variables),*]);));
    grade(&mut body, plan, rules);
    look_for_unseen(&mut body, &plan.unseen_in_attributes);
    body.finish()
}

/// One `if` for each condition, however many fields it grades.
fn grade(body: &mut Body<'_, '_>, plan: &VersionPlan, rules: &syn::Ident) {
    let mut groups = IndexMap::<String, (TokenStream, TokenStream, Vec<&str>)>::new();
    for field in plan.fields() {
        for (grade, condition) in &field.grade.exceptions {
            let (grade, condition) = (evidence(*grade), body.holds(condition));
            let group = groups.entry(format!("{grade} {condition}"));
            let (.., fields) = group.or_insert((grade, condition, Vec::new()));
            if !fields.contains(&field.path.as_str()) {
                fields.push(&field.path);
            }
        }
    }
    for (grade, condition, fields) in groups.into_values() {
        body.push(quote!(if #condition { #rules.grade(run, #grade, &[#(#fields),*]); }));
    }
}

fn normalise(body: &mut Body<'_, '_>, attributes: &[Attribute], step: &Normalise) {
    let path = |position: &usize| &attributes[*position].path;
    match step {
        Normalise::Fold { value, unit } => {
            let path = path(value);
            let (value, unit) = (
                body.changing_attribute(*value),
                body.changing_attribute(*unit),
            );
            body.push(quote!(run.fold_term(#path, &mut #value, &mut #unit);));
        }
        Normalise::Sort(list) => {
            let (path, list) = (path(list), body.changing_attribute(*list));
            body.push(quote!(run.sort_list(#path, &mut #list);));
        }
        Normalise::Order {
            condition,
            keys,
            swaps,
            flips,
            finds_either_order,
        } => {
            if *finds_either_order {
                let pairs = swaps.iter().map(|pair| pair.map(number));
                let pairs = pairs.map(|[first, second]| quote!([#first, #second]));
                let statement =
                    body.guarded(condition, quote!(run.find_either_order(&[#(#pairs),*]);));
                body.push(statement);
            }
            let mut test = TokenStream::new();
            if condition.constant().is_none() {
                let guard = body.conjunct(condition);
                test = quote!(#guard &&);
            }
            let keys = keys.iter().map(|pair| body.expressions(pair));
            let keys: Vec<_> = keys.map(|pair| quote!((#(#pair),*))).collect();
            test.extend(quote!(run.out_of_order(&[#(#keys),*])));

            let mut moves = TokenStream::new();
            for [first, second] in swaps {
                let paths = [path(first), path(second)];
                let (first, second) = (
                    body.changing_attribute(*first),
                    body.changing_attribute(*second),
                );
                moves.extend(quote!(run.swap([#(#paths),*], &mut #first, &mut #second);));
            }
            for (position, value) in flips {
                let (path, variable) = (path(position), body.changing_attribute(*position));
                let value = body.expression(value);
                moves.extend(quote!(#variable = run.changed(#path, #variable, #value);));
            }
            body.push(quote!(if #test { #moves }));
        }
    }
}
