//! The files of one product.

use proc_macro2::TokenStream;
use quote::quote;

use super::paths::{Module, renamed};
use super::rules::rule_files;
use super::schemas::object_schema;
use super::tables::Needs;
use super::text::{doc, ident, module_doc, path};
use super::types::{TypeCode, limits};
use super::{Files, info, page, read_back};
use crate::json::Json;
use crate::model::{Field, Model, Product, Sampler, Template};
use crate::naming::{Home, Mentions, Registry, mentions};
use crate::plan::Ready;
use crate::rules::{Rule, Rules};

pub(super) struct ProductFiles<'a> {
    pub model: &'a Model,
    pub registry: &'a Registry<'a>,
    pub product: &'a Product,
    pub rules: &'a Rules,
    pub ready: Option<&'a Ready>,
    /// The crate that the code is the root of, if that is known.
    pub home: Option<&'a str>,
}

impl<'a> ProductFiles<'a> {
    pub fn files(&self, needs: &mut Needs) -> Files {
        let product = self.product;
        let shapes = self.registry.shapes;
        let rule = self.newest_rule();
        let hints = &rule.example;
        let example = Sampler { shapes, hints }.sample(product.request.root, "");

        let mut inner = Files::new();
        let mut statics = Vec::new();
        let mut rule_modules = TokenStream::new();
        if let Some(Ready { plan, .. }) = self.ready {
            (inner, statics) = rule_files(self.registry, plan, product, needs);
            let backwards = read_back::file(self.registry, self.rules, plan, product);
            inner.push(("backwards".into(), backwards));
            rule_modules = quote!(
                mod backwards;
                mod rules;
            );
        }
        for record in &product.records {
            inner.push((record.module(), self.record(record)));
        }
        let local = mentions(shapes, product.request.attributes);
        let TypeCode {
            visible: request,
            schema,
        } = self.request(&local);
        inner.push(("schema".into(), schema));

        let page = self.page(&local, example.as_ref());
        let parent = self
            .parent()
            .map(|module| quote!(use super::#module::Request as ParentRequest;));
        let versions: Vec<_> = product
            .records
            .iter()
            .map(|record| ident(&record.module()))
            .collect();
        let newest = versions
            .last()
            .map(|newest| quote!(pub use self::#newest::*;));
        let info = info::product_info(product, &rule, self.ready, &statics, example.as_ref());
        let own = quote! {
            #page
            use super::{codes, parts, required, tables};
            use ::upi_core::__rt::{self as rt, Described as _};
            #parent
            use self::schema::{HEADER, TEMPLATE};
            #rule_modules
            mod schema;
            #(pub mod #versions;)*
            #newest
            #request
            #info
        };

        let folder = product.module().join("/");
        for (name, _) in &mut inner {
            *name = format!("{folder}/{name}");
        }
        inner.push((folder, own));
        inner
    }

    /// An empty one if the product has none, or one that cannot be put together.
    fn newest_rule(&self) -> Rule<'a> {
        let version = self
            .product
            .records
            .last()
            .map_or("", |record| &record.version);
        match self.rules.rule(&self.product.name, version) {
            Ok(Some(found)) => found.rule,
            Ok(None) | Err(_) => Rule::default(),
        }
    }

    fn module<'m>(&'m self, local: &'m Mentions) -> Module<'m> {
        Module {
            registry: self.registry,
            local: Some(local),
            header: self
                .registry
                .shapes
                .member(self.product.request.root, "Header"),
        }
    }

    fn page(&self, local: &Mentions, example: Option<&Json>) -> TokenStream {
        let attributes = example.and_then(|example| example.get("Attributes"));
        let module = self.module(local);
        let request = attributes
            .and_then(|given| module.request_expression(self.product.request.attributes, given));
        let page = page::Page {
            shapes: self.registry.shapes,
            product: self.product,
            has_rule: self.ready.is_some(),
            home: self.home,
        };
        module_doc(&page.lines(local, example, request))
    }

    /// The module of the UPI product that this one's rule makes requests for.
    fn parent(&self) -> Option<TokenStream> {
        let parent = self.model.parent_of(self.product)?;
        let has_assignments = self.ready?.plan.parent.is_some();
        if has_assignments && !parent.records.is_empty() {
            Some(path(&parent.module()))
        } else {
            None
        }
    }

    /// The module's names for types that are defined elsewhere, and then its own types.
    /// `version` is the name of a record's module.
    fn parts(&self, local: &Mentions, version: Option<String>) -> (TokenStream, TypeCode) {
        let module = self.module(local);
        let is_request = version.is_none();
        let here = Home::Product(self.product.module(), version);
        let (mut exports, mut builders, mut defined) = (Vec::new(), Vec::new(), Vec::new());
        let mut own_types = TypeCode::default();
        for (name, mention) in local {
            let definition = &self.registry.definitions[&mention.shape];
            let own = &definition.mention;
            if definition.home != here {
                exports.push(module.import(own.shape, name));
            } else if own.name != *name {
                exports.push(renamed(path(&["self", &own.name]), &own.name, name));
            }
            if definition.home == here && !defined.contains(&own.shape) {
                defined.push(own.shape);
                let TypeCode { visible, schema } = module.whole_definition(own);
                own_types.visible.extend(visible);
                own_types.schema.extend(schema);
            }
            if is_request {
                builders.extend(module.builder_import(own.shape, name));
            }
        }
        exports.extend(builders);
        (quote!(#(#[doc(no_inline)] pub use #exports;)*), own_types)
    }

    fn request(&self, local: &Mentions) -> TypeCode {
        let shapes = self.registry.shapes;
        let template = &self.product.request;
        let module = self.module(local);
        let name = ident("Request");
        let about = format!(
            "A request for {}. Its header, and whatever else can have one value only, is implied.",
            page::title(self.product)
        );
        let docs = doc(&[&about, &limits(&shapes[template.attributes])]);
        let TypeCode {
            visible: request,
            schema: request_schema,
        } = module.definition(template.attributes, &name, docs);
        let (
            exports,
            TypeCode {
                visible: own_types,
                schema: own_schemas,
            },
        ) = self.parts(local, None);

        let document = if self.product.records.is_empty() {
            quote!(rt::request!(Request, TEMPLATE, PRODUCT);)
        } else {
            quote!(rt::request!(Request, TEMPLATE, PRODUCT, Record);)
        };
        let parent = self
            .parent()
            .map(|_| quote!(rt::parent!(Request => ParentRequest);));
        let builder = module.builder(template.attributes, &name);

        let section_schema = |section: &Field| match section.key.as_str() {
            "Attributes" => quote!(Request::SCHEMA),
            _ => module.field_schema(section),
        };
        let whole = shapes
            .object(template.root)
            .map(|root| object_schema(root, &section_schema));
        let header = module.header.map(|header| module.literal_schema(header));
        TypeCode {
            visible: quote!(#exports #request #document #parent #builder #own_types),
            schema: quote! {
                //! What the request's template allows, with its titles and tool tips.

                use super::*;
                pub(super) const HEADER: rt::Schema = #header;
                pub(super) const TEMPLATE: rt::Schema = #whole;
                #request_schema
                #own_schemas
            },
        }
    }

    fn record(&self, record: &Template) -> TokenStream {
        let shapes = self.registry.shapes;
        let local = mentions(shapes, record.root);
        let module = self.module(&local);
        let version = &record.version;
        let page = module_doc(&[format!(
            "The record of template version {version}, and its types."
        )]);
        let about = format!(
            "A record of {}, template version {version}.",
            page::title(self.product)
        );
        let TypeCode {
            visible: definition,
            schema,
        } = module.definition(record.root, &ident("Record"), doc(&[&about]));
        let (
            exports,
            TypeCode {
                visible: own_types,
                schema: own_schemas,
            },
        ) = self.parts(&local, Some(record.module()));
        let section = |key| {
            shapes
                .member(record.root, key)
                .map(|shape| module.type_of(shape, key))
        };
        let (attributes, derived) = (section("Attributes"), section("Derived"));
        let parent = self
            .parent()
            .map(|_| quote!(rt::parent!(Record => super::ParentRequest);));
        quote! {
            #page
            use super::{HEADER, codes, parts, required};
            use ::upi_core::__rt::{self as rt, Described as _};
            #exports
            #definition
            rt::record!(Record, super::PRODUCT, #attributes, #derived, #version, super::Request);
            #parent
            #own_types
            #schema
            #own_schemas
        }
    }
}
