//! Values as Rust expressions: constants for deep choices, and a product's example.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::mentions::{Payload, built_in, payload};
use super::text::{doc, ident};
use super::types::Types;
use crate::json::Json;
use crate::model::{Branch, Object, Shape, ShapeId};
use crate::names;

/// A choice with more values than this gets no constants.
const SHORTCUT_LIMIT: usize = 400;

/// The names of what was chosen, from the outside in, and the expression.
type Listed = Vec<(Vec<String>, TokenStream)>;

/// An expression without its commas, which may trail or not.
fn spelling(expression: &TokenStream) -> String {
    expression.to_string().replace([',', ' '], "")
}

impl Types<'_> {
    /// Every value of a shape, if it has few. `path` is its type.
    fn listed(&self, id: ShapeId, path: &TokenStream) -> Option<Listed> {
        let shapes = self.registry.shapes;
        let inner = |id: ShapeId, name: &str| self.listed(id, &self.type_of(id, name));
        let mut all = Listed::new();
        match &shapes[id] {
            Shape::Codes(codes) if codes.set.is_none() => {
                all.extend(codes.values.iter().map(|code| {
                    let variant = ident(&code.name);
                    (vec![code.name.clone()], quote!(#path::#variant))
                }))
            }
            Shape::Object(object) if !object.open => {
                match object
                    .fields
                    .iter()
                    .filter(|field| !shapes.is_hidden(field))
                    .collect::<Vec<_>>()[..]
                {
                    [] if built_in(&shapes[id]).is_some() => all.push((Vec::new(), quote!(()))),
                    [field] if !field.required => {
                        let name = ident(&field.name);
                        all.extend(
                            (object.count.min == 0)
                                .then(|| (Vec::new(), quote!(#path { #name: None }))),
                        );
                        all.extend(inner(field.shape, &field.name)?.into_iter().map(
                            |(words, value)| {
                                (
                                    if words.is_empty() {
                                        vec![names::camel(&field.name)]
                                    } else {
                                        words
                                    },
                                    quote!(#path { #name: Some(#value) }),
                                )
                            },
                        ));
                    }
                    [field] => {
                        let name = ident(&field.name);
                        all.extend(
                            inner(field.shape, &field.name)?
                                .into_iter()
                                .map(|(words, value)| (words, quote!(#path { #name: #value }))),
                        );
                    }
                    _ => return None,
                }
            }
            Shape::Choice(branches) => {
                for branch in branches {
                    let (variant, own) = (ident(&branch.name), vec![branch.name.clone()]);
                    let held = match payload(shapes, branch) {
                        Payload::Unit => {
                            all.push((own, quote!(#path::#variant)));
                            continue;
                        }
                        Payload::Field(_, field) => inner(field.shape, &field.name)?,
                        Payload::Whole => inner(branch.shape, &branch.name)?,
                    };
                    all.extend(held.into_iter().map(|(words, value)| {
                        (
                            [own.clone(), words].concat(),
                            quote!(#path::#variant(#value)),
                        )
                    }));
                }
            }
            _ => return None,
        }
        (all.len() <= SHORTCUT_LIMIT).then_some(all)
    }

    /// A constant's name and its value, for each value of a choice that is three levels deep.
    fn shortcuts(
        &self,
        id: ShapeId,
        path: &TokenStream,
    ) -> Vec<(String, Vec<String>, TokenStream)> {
        let listed = self
            .listed(id, path)
            .filter(|all| all.iter().any(|(words, _)| words.len() > 2))
            .unwrap_or_default();
        let mut seen = std::collections::HashSet::new();
        let named = listed
            .into_iter()
            .filter(|(words, _)| words.len() > 1)
            .map(|(words, value)| (names::snake(&words.join(" ")).to_uppercase(), words, value));
        named
            .filter(|(name, ..)| seen.insert(name.clone()))
            .collect()
    }

    pub fn shortcut_constants(&self, id: ShapeId, name: &syn::Ident) -> Option<TokenStream> {
        let shortcuts = self.shortcuts(id, &quote!(Self));
        let constants = shortcuts.iter().map(|(constant, words, value)| {
            let (docs, constant) = (doc([&words.join(", ")]), ident(constant));
            quote!(#docs pub const #constant: Self = #value;)
        });
        (!shortcuts.is_empty()).then(|| quote!(impl #name { #(#constants)* } rt::tree!(#name);))
    }

    /// An expression for `value`, of the type `path`. It may use `?`.
    pub fn expression(&self, id: ShapeId, path: &TokenStream, value: &Json) -> Option<TokenStream> {
        let shapes = self.registry.shapes;
        Some(match (&shapes[id], value) {
            (Shape::Codes(codes), _) => {
                let name = ident(
                    &codes
                        .values
                        .iter()
                        .find(|code| code.value == value.bare())?
                        .name,
                );
                quote!(#path::#name)
            }
            (Shape::Array(array), Json::Array(items)) => {
                let items = items
                    .iter()
                    .map(|item| self.part(array.items, "", item))
                    .collect::<Option<Vec<_>>>()?;
                quote!(Vec::from([#(#items),*]))
            }
            (Shape::Object(_), _) if built_in(&shapes[id]).is_some() => quote!(()),
            (Shape::Object(object), _)
                if self.registry.built.contains(&id) && self.can_build(id) =>
            {
                self.built(object, quote!(#path::builder()), value)?
            }
            (Shape::Object(object), _) => self.literal(object, path, value)?,
            (Shape::Choice(branches), _) => {
                let chosen = self.variant(
                    branches
                        .iter()
                        .find(|branch| shapes.accepts(branch.shape, value))?,
                    path,
                    value,
                )?;
                let shortcut = self
                    .shortcuts(id, path)
                    .into_iter()
                    .find(|(.., known)| spelling(known) == spelling(&chosen));
                shortcut
                    .map(|(name, ..)| ident(&name))
                    .map_or(chosen, |name| quote!(#path::#name))
            }
            (Shape::Boolean, Json::Bool(flag)) => quote!(#flag),
            (Shape::Number(range), _) if range.integer && range.is_unbounded() => {
                quote::ToTokens::into_token_stream(Literal::i64_unsuffixed(value.integer()?))
            }
            (Shape::StringOrInteger, _) => return None,
            _ => {
                let text = value.bare();
                quote!(#text.parse()?)
            }
        })
    }

    fn part(&self, id: ShapeId, name: &str, value: &Json) -> Option<TokenStream> {
        self.expression(id, &self.type_of(id, name), value)
    }

    fn variant(&self, branch: &Branch, path: &TokenStream, value: &Json) -> Option<TokenStream> {
        let variant = ident(&branch.name);
        let held = match payload(self.registry.shapes, branch) {
            Payload::Unit => return Some(quote!(#path::#variant)),
            Payload::Field(_, field) => {
                self.part(field.shape, &field.name, value.get(&field.key)?)?
            }
            Payload::Whole => self.part(branch.shape, &branch.name, value)?,
        };
        Some(quote!(#path::#variant(#held)))
    }

    fn literal(&self, object: &Object, path: &TokenStream, value: &Json) -> Option<TokenStream> {
        let free = object
            .fields
            .iter()
            .filter(|field| !self.registry.shapes.is_hidden(field));
        let members = free.map(|field| {
            let (name, held) = (
                ident(&field.name),
                self.part(field.shape, &field.name, value.get(&field.key)?)?,
            );
            (!self.is_option(field)).then(|| quote!(#name: #held))
        });
        let (members, extra) = (
            members.collect::<Option<Vec<_>>>()?,
            object.open.then(|| quote!(extra: Default::default())),
        );
        Some(quote!(#path { #(#members,)* #extra }))
    }

    fn built(&self, object: &Object, start: TokenStream, value: &Json) -> Option<TokenStream> {
        let free = object
            .fields
            .iter()
            .filter(|field| !self.registry.shapes.is_hidden(field));
        let setters = free
            .filter_map(|field| Some((field, value.get(&field.key)?)))
            .map(|(field, given)| {
                let (name, held) = (
                    ident(&field.name),
                    self.part(field.shape, &field.name, given)?,
                );
                Some(quote!(.#name(#held)))
            });
        let setters = setters.collect::<Option<Vec<_>>>()?;
        Some(quote!(#start #(#setters)* .build()))
    }

    /// A request with these attributes, by its builder.
    pub fn request_expression(&self, id: ShapeId, value: &Json) -> Option<TokenStream> {
        let shapes = self.registry.shapes;
        let Shape::Choice(branches) = &shapes[id] else {
            return self.built(
                shapes.object(id).filter(|_| self.can_build(id))?,
                quote!(Request::builder()),
                value,
            );
        };
        let branch = branches
            .iter()
            .find(|branch| shapes.accepts(branch.shape, value))?;
        match (payload(shapes, branch), ident(&names::snake(&branch.name))) {
            (Payload::Whole, method) if self.can_build(branch.shape) => self.built(
                shapes.object(branch.shape)?,
                quote!(Request::builder().#method()),
                value,
            ),
            _ => self.variant(branch, &quote!(Request), value),
        }
    }
}
