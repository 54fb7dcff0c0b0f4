//! `From` between lists of values.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::registry::Registry;
use crate::model::{Code, Kind, ShapeId};
use crate::names;
use crate::rules::Naming;

/// Whether its title says no more than the value does in any product, as `Optional` for `OPTL`.
pub(super) fn is_plainly_titled(code: &Code, naming: &Naming) -> bool {
    let usual = naming
        .titles
        .values()
        .filter_map(|titles| titles.get(&code.value));
    let mut plain = usual.chain([&code.value]);
    plain.any(|title| names::camel(title) == code.name)
}

/// Each value of a list, with its meaning where its title gives it one of its own.
type Meanings<'a> = HashMap<&'a str, Option<&'a str>>;

fn meanings<'a>(registry: &Registry<'a>, id: ShapeId, naming: &Naming) -> Option<Meanings<'a>> {
    let codes = registry
        .shapes
        .codes(id)
        .filter(|codes| codes.kind == Kind::String)?;
    let meaning = |code: &'a Code| {
        let is_plain = codes.set.is_some() || is_plainly_titled(code, naming);
        (
            code.value.as_str(),
            (!is_plain).then_some(code.name.as_str()),
        )
    };
    Some(codes.values.iter().map(meaning).collect())
}

fn widens(narrow: &Meanings<'_>, wide: &Meanings<'_>) -> bool {
    narrow
        .iter()
        .all(|(value, meaning)| match (meaning, wide.get(value)) {
            (_, None) => false,
            (Some(meaning), Some(Some(other))) => meaning == other,
            _ => true,
        })
}

pub(super) fn file(registry: &Registry<'_>, naming: &Naming) -> TokenStream {
    let ids = registry
        .definitions
        .keys()
        .chain(registry.code_sets.values());
    let lists = Vec::from_iter(ids.filter_map(|id| Some((*id, meanings(registry, *id, naming)?))));
    let mut conversions = Vec::new();
    for (from, narrow) in &lists {
        for (to, wide) in &lists {
            if from != to && widens(narrow, wide) {
                let (from, to) = (registry.full_path(*from), registry.full_path(*to));
                conversions.push(quote!(rt::widens!(#from => #to);));
            }
        }
    }
    quote! {
        //! `From` each list of values into every list that holds them all, with the same meanings.

        use super::shared::parts;
        use super::{codes, isin, upi};
        use ::upi_core::__rt as rt;

        #(#conversions)*
    }
}
