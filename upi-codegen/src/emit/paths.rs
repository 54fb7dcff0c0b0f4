//! How one generated module refers to types.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::text::{ident, path};
use crate::identifiers;
use crate::model::{Field, Shape, ShapeId};
use crate::naming::{BuiltInType, Home, Mentions, Registry, SharedName};

/// A module being written. Other files add the methods that write into it.
#[derive(Clone, Copy)]
pub(super) struct Module<'a> {
    pub registry: &'a Registry<'a>,
    /// The names that it has for types, if it is a product's or a record version's.
    pub local: Option<&'a Mentions>,
    /// The shape whose schema it knows as `HEADER`.
    pub header: Option<ShapeId>,
}

fn built_in(built_in: BuiltInType) -> TokenStream {
    match built_in {
        BuiltInType::String => quote!(String),
        BuiltInType::Integer => quote!(i64),
        BuiltInType::Boolean => quote!(bool),
        BuiltInType::Unit => quote!(()),
        BuiltInType::Core(name) => {
            let name = ident(name);
            quote!(::upi_core::#name)
        }
    }
}

/// The path of an item in a shared type's file.
fn shared_path(place: &SharedName, item: &str) -> TokenStream {
    path(&place.path_of(item))
}

/// What follows `use`, to know the item `own` at `path` as `name`.
pub(super) fn renamed(path: TokenStream, own: &str, name: &str) -> TokenStream {
    if own == name {
        return path;
    }
    let name = ident(name);
    quote!(#path as #name)
}

impl<'a> Module<'a> {
    /// One with no names of its own: in `parts`, or directly inside a product's.
    pub fn plain(registry: &'a Registry<'a>) -> Self {
        Self {
            registry,
            local: None,
            header: None,
        }
    }

    /// `holder` is the field or branch that has the type. Of several local names, it gets its own.
    pub fn type_of(&self, id: ShapeId, holder: &str) -> TokenStream {
        let shape = &self.registry.shapes[id];
        if let Shape::Array(array) = shape {
            let item = self.type_of(array.items, holder);
            return quote!(Vec<#item>);
        }
        if let Some(name) = self.local_name(id, holder) {
            return ident(name).into_token_stream();
        }
        if let Some(definition) = self.registry.definitions.get(&id) {
            let name = &definition.mention.name;
            return match &definition.home {
                Home::Shared(place) => shared_path(place, name),
                Home::Product(_, None) => path(&["super", name]),
                Home::Product(_, Some(version)) => path(&["super", version, name]),
            };
        }
        if let Some(plain) = BuiltInType::of(shape) {
            return built_in(plain);
        }
        let mut sets = self.registry.code_sets.iter();
        let name = sets
            .find(|(_, set)| **set == id)
            .map(|(name, _)| ident(name));
        quote!(codes::#name)
    }

    fn local_name(&self, id: ShapeId, holder: &str) -> Option<&'a String> {
        let local = self.local?;
        let own = local.get_key_value(&identifiers::camel(holder));
        let (name, _) = own
            .into_iter()
            .chain(local)
            .find(|(_, mention)| mention.shape == id)?;
        Some(name)
    }

    /// The same, for a macro's argument, in which the formatter would space out `Vec<T>`.
    pub fn type_in_macro(&self, id: ShapeId, holder: &str) -> TokenStream {
        let Shape::Array(array) = &self.registry.shapes[id] else {
            return self.type_of(id, holder);
        };
        let item = self.type_in_macro(array.items, holder);
        quote!(rt::list_of!(#item))
    }

    pub fn field_type(&self, field: &Field) -> TokenStream {
        let inner = self.type_of(field.shape, &field.name);
        if self.registry.is_option(field) {
            quote!(Option<#inner>)
        } else {
            inner
        }
    }

    /// The path of a type from a module outside its product's.
    pub fn full_path(&self, id: ShapeId) -> TokenStream {
        match self.registry.definitions.get(&id) {
            Some(definition) => path(&definition.path_of(&definition.mention.name)),
            None => self.type_of(id, ""),
        }
    }

    /// What follows `use`, to know a type as `name`.
    pub fn import(&self, id: ShapeId, name: &str) -> TokenStream {
        let own = &self.registry.definitions[&id].mention.name;
        renamed(Self::plain(self.registry).type_of(id, ""), own, name)
    }

    /// The same for the type's builder. `None` if it has none, or has it here under that name.
    pub fn builder_import(&self, id: ShapeId, name: &str) -> Option<TokenStream> {
        if !self.registry.has_builder(id) {
            return None;
        }
        let definition = &self.registry.definitions[&id];
        let own = format!("{}Builder", definition.mention.name);
        let name = format!("{name}Builder");
        let builder = match &definition.home {
            Home::Shared(place) => shared_path(place, &own),
            Home::Product(..) if own == name => return None,
            Home::Product(..) => path(&["self", &own]),
        };
        Some(renamed(builder, &own, &name))
    }
}
