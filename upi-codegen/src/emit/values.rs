//! Values as Rust expressions: constants for deep choices, and a product's example.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::paths::Module;
use super::text::{doc, ident};
use crate::identifiers;
use crate::json::Json;
use crate::model::{Branch, Object, Shape, ShapeId};
use crate::naming::{BuiltInType, Level, Payload, Pick, Shortcut, payload, shortcuts};

/// An expression without its commas, which may trail or not.
fn spelling(expression: &TokenStream) -> String {
    expression.to_string().replace([',', ' '], "")
}

impl Module<'_> {
    /// `outermost` is the path of the shortcut's own type.
    fn shortcut_value(&self, shortcut: &Shortcut<'_>, outermost: &TokenStream) -> TokenStream {
        let mut value = quote!(());
        for (
            depth,
            Level {
                shape,
                holder,
                pick,
            },
        ) in shortcut.levels.iter().enumerate().rev()
        {
            let path = if depth == 0 {
                outermost.clone()
            } else {
                self.type_of(*shape, holder)
            };
            let (Pick::Plain(name)
            | Pick::Holding(name)
            | Pick::Field(name)
            | Pick::OptionalField(name)
            | Pick::NoField(name)) = pick;
            let name = ident(name);
            value = match pick {
                Pick::Plain(_) => quote!(#path::#name),
                Pick::Holding(_) => quote!(#path::#name(#value)),
                Pick::Field(_) => quote!(#path { #name: #value }),
                Pick::OptionalField(_) => quote!(#path { #name: Some(#value) }),
                Pick::NoField(_) => quote!(#path { #name: None }),
            };
        }
        value
    }

    pub fn shortcut_constants(&self, id: ShapeId, name: &syn::Ident) -> TokenStream {
        let shortcuts = shortcuts(self.registry.shapes, id);
        if shortcuts.is_empty() {
            return TokenStream::new();
        }
        let constants = shortcuts.iter().map(|shortcut| {
            let docs = doc(&[&shortcut.words.join(", ")]);
            let constant = ident(&shortcut.name());
            let value = self.shortcut_value(shortcut, &quote!(Self));
            quote!(#docs pub const #constant: Self = #value;)
        });
        quote!(impl #name { #(#constants)* } rt::tree!(#name);)
    }

    /// An expression for `value`, which the field or branch `holder` has. It may use `?`.
    fn expression(&self, id: ShapeId, holder: &str, value: &Json) -> Option<TokenStream> {
        let shapes = self.registry.shapes;
        let path = self.type_of(id, holder);
        Some(match (&shapes[id], value) {
            (Shape::Codes(codes), _) => {
                let code = codes
                    .values
                    .iter()
                    .find(|code| code.value == value.bare())?;
                let name = ident(&code.name);
                quote!(#path::#name)
            }
            (Shape::Array(array), Json::Array(items)) => {
                let mut all = Vec::new();
                for item in items {
                    all.push(self.expression(array.items, "", item)?);
                }
                quote!(Vec::from([#(#all),*]))
            }
            (unit @ Shape::Object(_), _) if BuiltInType::of(unit).is_some() => quote!(()),
            (Shape::Object(object), _) if self.registry.has_builder(id) => {
                self.built(object, quote!(#path::builder()), value)?
            }
            (Shape::Object(object), _) => self.literal(object, &path, value)?,
            (Shape::Choice(branches), _) => {
                let branch = branches
                    .iter()
                    .find(|branch| shapes.accepts(branch.shape, value))?;
                self.shortened(id, &path, self.variant(branch, &path, value)?)
            }
            (Shape::Boolean, Json::Bool(flag)) => quote!(#flag),
            (Shape::Number(range), _) if range.integer && range.is_unbounded() => {
                Literal::i64_unsuffixed(value.integer()?).into_token_stream()
            }
            (Shape::StringOrInteger, _) => return None,
            _ => {
                let text = value.bare();
                quote!(#text.parse()?)
            }
        })
    }

    /// The constant that has this value, if there is one.
    fn shortened(&self, id: ShapeId, path: &TokenStream, value: TokenStream) -> TokenStream {
        let wanted = spelling(&value);
        for shortcut in shortcuts(self.registry.shapes, id) {
            if spelling(&self.shortcut_value(&shortcut, path)) == wanted {
                let name = ident(&shortcut.name());
                return quote!(#path::#name);
            }
        }
        value
    }

    fn variant(&self, branch: &Branch, path: &TokenStream, value: &Json) -> Option<TokenStream> {
        let variant = ident(&branch.name);
        let held = match payload(self.registry.shapes, branch) {
            Payload::Unit => return Some(quote!(#path::#variant)),
            Payload::Field(_, field) => {
                self.expression(field.shape, &field.name, value.get(&field.key)?)?
            }
            Payload::Whole => self.expression(branch.shape, &branch.name, value)?,
        };
        Some(quote!(#path::#variant(#held)))
    }

    /// `None` for a struct with an optional field.
    fn literal(&self, object: &Object, path: &TokenStream, value: &Json) -> Option<TokenStream> {
        let mut members = Vec::new();
        for field in self.registry.shapes.free_fields(object) {
            if self.registry.is_option(field) {
                return None;
            }
            let name = ident(&field.name);
            let held = self.expression(field.shape, &field.name, value.get(&field.key)?)?;
            members.push(quote!(#name: #held));
        }
        if object.open {
            members.push(quote!(extra: Default::default()));
        }
        Some(quote!(#path { #(#members),* }))
    }

    fn built(
        &self,
        object: &Object,
        mut builder: TokenStream,
        value: &Json,
    ) -> Option<TokenStream> {
        for field in self.registry.shapes.free_fields(object) {
            if let Some(given) = value.get(&field.key) {
                let name = ident(&field.name);
                let held = self.expression(field.shape, &field.name, given)?;
                builder.extend(quote!(.#name(#held)));
            }
        }
        Some(quote!(#builder.build()))
    }

    /// A request with these attributes, by its builder where it has one.
    pub fn request_expression(&self, id: ShapeId, value: &Json) -> Option<TokenStream> {
        let shapes = self.registry.shapes;
        if self.registry.can_have_builder(id) {
            return self.built(shapes.object(id)?, quote!(Request::builder()), value);
        }
        let Shape::Choice(branches) = &shapes[id] else {
            return None;
        };
        let branch = branches
            .iter()
            .find(|branch| shapes.accepts(branch.shape, value))?;
        let is_whole = matches!(payload(shapes, branch), Payload::Whole);
        if !is_whole || !self.registry.can_have_builder(branch.shape) {
            return self.variant(branch, &quote!(Request), value);
        }
        let method = ident(&identifiers::snake(&branch.name));
        self.built(
            shapes.object(branch.shape)?,
            quote!(Request::builder().#method()),
            value,
        )
    }
}
