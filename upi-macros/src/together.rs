//! Which arms can be taken together, where several tables match on one field.
//!
//! Each value that a pattern names is tried, and one that none names. An arm that is not understood always
//! counts as possible, so a doubt can refuse a right format, but never pass a wrong one.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::LitStr;

use crate::field::FieldPath;
use crate::format::Format;
use crate::owner::Owner;
use crate::pattern::{Name, Pattern};
use crate::table::Table;

/// A value by its names from the outside in, such as `Some` and `Cash`. What lies further in is something
/// that no pattern names, so the empty list is "any other value".
type Value = Vec<Name>;

/// One value for each field of [`Together`].
pub(crate) type Case<'a> = Vec<&'a Value>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    Perhaps,
    Yes,
}

/// The fields of the tables that share one, each with the values to try.
pub(crate) struct Together<'a>(Vec<(&'a FieldPath, Vec<Value>)>);

impl<'a> Together<'a> {
    pub fn of(format: &'a Format) -> Self {
        let tables: Vec<_> = format.tables().collect();
        let is_shared = |field: &FieldPath| {
            let users = tables
                .iter()
                .filter(|table| position_in(table, field).is_some());
            users.count() > 1
        };
        let sharing = tables
            .iter()
            .filter(|table| table.fields.iter().any(is_shared));
        let mut fields = Vec::<(&FieldPath, _)>::new();
        for field in sharing.flat_map(|table| &table.fields) {
            if fields.iter().all(|(known, _)| known.text() != field.text()) {
                fields.push((field, values_of(field, &tables)));
            }
        }
        Self(fields)
    }

    pub fn cases(&self) -> Vec<Case<'_>> {
        let mut cases = vec![Vec::new()];
        for (_, values) in &self.0 {
            cases = cases
                .iter()
                .flat_map(|case| {
                    values
                        .iter()
                        .map(move |value| [&case[..], &[value]].concat())
                })
                .collect();
        }
        cases
    }

    /// The texts that the table can give in this case.
    pub fn texts<'t>(&self, table: &'t Table, case: &Case<'_>) -> Vec<&'t LitStr> {
        let value_of = |field: &FieldPath| {
            let position = self
                .0
                .iter()
                .position(|(known, _)| known.text() == field.text())?;
            Some(&case[position][..])
        };
        let Some(values) = table
            .fields
            .iter()
            .map(value_of)
            .collect::<Option<Vec<_>>>()
        else {
            return table.texts().collect();
        };
        let mut texts = Vec::new();
        for arm in &table.arms {
            let fit = fit(&Pattern::of(&arm.pattern), &values);
            if fit != Fit::No {
                texts.extend(&arm.text);
            }
            if fit == Fit::Yes {
                break;
            }
        }
        texts
    }

    /// Two names were taken for two values. This code does not compile if one is only another name for the other.
    pub fn assumptions(&self, owner: &Owner<'_>) -> TokenStream {
        let matches = self.0.iter().map(|(field, values)| {
            let subject = owner.reference_to(field, Span::call_site());
            let is_whole = |value: &&Value| {
                let extends = |other: &Value| other.len() > value.len() && other.starts_with(value);
                !value.is_empty() && !values.iter().any(extends)
            };
            let patterns = values.iter().filter(is_whole).map(|value| pattern_of(value));
            quote! {
                #[deny(unreachable_patterns, reason = "give each value one name in all the tables of a CFI code")]
                match #subject { #(#patterns => {})* #[allow(unreachable_patterns)] _ => {} }
            }
        });
        matches.collect()
    }
}

fn position_in(table: &Table, field: &FieldPath) -> Option<usize> {
    table
        .fields
        .iter()
        .position(|other| other.text() == field.text())
}

fn values_of(field: &FieldPath, tables: &[&Table]) -> Vec<Value> {
    let mut values = vec![Vec::new()];
    for table in tables {
        for (position, _) in table
            .fields
            .iter()
            .enumerate()
            .filter(|(_, other)| other.text() == field.text())
        {
            let column = if table.fields.len() == 1 {
                None
            } else {
                Some(position)
            };
            for arm in &table.arms {
                add_values(&Pattern::of(&arm.pattern), column, &[], &mut values);
            }
        }
    }
    // A `bool` has no other value.
    let is_bool =
        |value: &Value| matches!(&value[..], [name] if name.word == "true" || name.word == "false");
    if values.iter().filter(|value| is_bool(value)).count() == 2 {
        values.retain(|value| !value.is_empty());
    }
    values
}

/// Adds each value that the pattern names, or that the item at `column` of its tuple does.
fn add_values(pattern: &Pattern, column: Option<usize>, outer: &[Name], values: &mut Vec<Value>) {
    match (pattern, column) {
        (Pattern::Guarded(inner), _) => add_values(inner, column, outer, values),
        (Pattern::Either(options), _) => {
            for option in options {
                add_values(option, column, outer, values);
            }
        }
        (Pattern::Tuple(items), Some(column)) => {
            if let Some(item) = items.get(column) {
                add_values(item, None, outer, values);
            }
        }
        (Pattern::Named(name, inner), None) => {
            let value = [outer, std::slice::from_ref(name)].concat();
            if !values.contains(&value) {
                values.push(value.clone());
            }
            add_values(inner, None, &value, values);
        }
        _ => {}
    }
}

/// `values` has one value for each field that the pattern is matched against.
fn fit(pattern: &Pattern, values: &[&[Name]]) -> Fit {
    match (pattern, values) {
        (Pattern::Any, _) => Fit::Yes,
        (Pattern::Guarded(inner), _) => fit(inner, values).min(Fit::Perhaps),
        (Pattern::Either(options), _) => {
            let fits = options.iter().map(|option| fit(option, values));
            fits.max().unwrap_or(Fit::Perhaps)
        }
        (Pattern::Named(name, inner), [value]) => match value {
            [first, rest @ ..] if first == name => fit(inner, &[rest]),
            _ => Fit::No,
        },
        (Pattern::Tuple(items), [_, _, ..]) => {
            let fits = items
                .iter()
                .zip(values)
                .map(|(item, value)| fit(item, &[value]));
            fits.min().unwrap_or(Fit::Perhaps)
        }
        _ => Fit::Perhaps,
    }
}

fn pattern_of(value: &[Name]) -> TokenStream {
    match value {
        [] => quote!(_),
        [
            Name {
                path,
                has_fields: false,
                ..
            },
        ] => path.clone(),
        [Name { path, .. }] => quote!(#path { .. }),
        [Name { path, .. }, inner @ ..] => {
            let inner = pattern_of(inner);
            quote!(#path(#inner))
        }
    }
}
