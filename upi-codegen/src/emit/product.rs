//! The file of one product.

use std::collections::HashSet;

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;
use upi_standards::HEADER_KEYS;

use super::mentions::mentions;
use super::registry::{Home, Registry};
use super::tables::Needs;
use super::terms::Items;
use super::text::{doc, ident, module_doc, raw_string};
use super::types::{Definition, Types, limits};
use super::{backwards, page, rules};
use crate::example::Sampler;
use crate::json::Json;
use crate::model::{Model, Product, ShapeId, Template};
use crate::plan::Plan;
use crate::rules::{Rule, Rules, Status};
use crate::seen::Unreviewed;

pub(super) struct ProductFile<'a> {
    pub model: &'a Model,
    pub registry: &'a Registry<'a>,
    pub product: &'a Product,
    pub rules: &'a Rules,
    pub rule: &'a Rule<'a>,
    pub plan: Option<&'a Plan>,
    /// The crate that the code is the root of, if that is known.
    pub home: Option<&'a str>,
}

pub(super) fn version_module(record: &Template) -> syn::Ident {
    ident(&record.module())
}

impl ProductFile<'_> {
    /// Each file's path without its ending, and its code.
    pub fn files(&self) -> (Vec<(String, TokenStream)>, Needs) {
        let (product, shapes, path) = (
            self.product,
            self.registry.shapes,
            self.product.module().join("/"),
        );
        let example = Sampler {
            shapes,
            hints: &self.rule.example,
        }
        .sample(product.request.root, "");
        let in_rust = example
            .as_ref()
            .and_then(|example| self.rust_example(example))
            .unwrap_or_default();
        let page = module_doc(&page::lines(
            shapes,
            product,
            self.plan,
            example.as_ref(),
            in_rust,
        ));
        let mut items = Items {
            registry: self.registry,
            needs: Needs::default(),
            imports: IndexMap::new(),
            formats: IndexMap::new(),
        };
        let versions: Vec<_> = product
            .records
            .iter()
            .map(|record| record.version.as_str())
            .collect();
        let (rules, statics) = self
            .plan
            .map(|plan| rules::files(&mut items, plan, &versions))
            .unwrap_or_default();
        let (
            Definition {
                visible: request,
                schema,
            },
            info,
        ) = (
            self.request(),
            self.info(
                &statics,
                example
                    .map(|example| example.to_string())
                    .unwrap_or_default(),
            ),
        );
        let modules: Vec<_> = product.records.iter().map(version_module).collect();
        let (newest, rules_module) = (
            modules.last().into_iter(),
            self.plan.map(|_| {
                quote!(
                    mod backwards;
                    mod rules;
                )
            }),
        );
        let parent = self
            .parent()
            .map(|module| quote!(use super::#(#module)::*::Request as ParentRequest;));
        let tokens = quote! {
            #page
            use super::{codes, parts, required, tables};
            use ::upi_core::__rt::{self as rt, Described as _};
            #parent
            use self::schema::{HEADER, TEMPLATE};
            #rules_module
            mod schema;
            #(pub mod #modules;)*
            #(pub use self::#newest::*;)*
            #request
            #info
        };
        let records = product
            .records
            .iter()
            .map(|record| (record.module(), self.record(record)));
        let backwards = self.plan.map(|plan| {
            let module = backwards::module(self.registry, self.rules, plan, &versions);
            ("backwards".into(), module)
        });
        let inner = records
            .chain(rules)
            .chain(backwards)
            .chain([("schema".into(), schema)])
            .map(|(name, tokens)| (format!("{path}/{name}"), tokens));
        (inner.chain([(path.clone(), tokens)]).collect(), items.needs)
    }

    fn rust_example(&self, example: &Json) -> Option<Vec<String>> {
        let attributes = self.product.request.attributes;
        let types = Types {
            registry: self.registry,
            local: &mentions(self.registry.shapes, attributes),
            header: None,
        };
        page::rust_example(
            self.product,
            types.request_expression(attributes, example.get("Attributes")?)?,
            self.home,
        )
    }

    fn header(&self) -> Option<ShapeId> {
        self.registry
            .shapes
            .member(self.product.request.root, "Header")
    }

    fn parent(&self) -> Option<Vec<syn::Ident>> {
        let parent = self.model.parent_of(self.product).filter(|parent| {
            !parent.records.is_empty() && self.plan.is_some_and(|plan| plan.parent.is_some())
        })?;
        Some(parent.module().iter().map(|name| ident(name)).collect())
    }

    /// The module's names for types that are defined elsewhere, and then its own types.
    fn parts(&self, types: &Types<'_>, version: Option<String>) -> (TokenStream, Definition) {
        let is_request = version.is_none();
        let here = Home::Product(self.product.module(), version);
        let (mut imports, mut builders) = (Vec::new(), Vec::new());
        let (mut own_types, mut defined) = (Definition::default(), HashSet::new());
        for (name, mention) in types.local {
            let (own, home) = &self.registry.definitions[&mention.shape];
            if *home == here && defined.insert(mention.shape) {
                let Definition { visible, schema } = types.whole_definition(own);
                own_types.visible.extend(visible);
                own_types.schema.extend(schema);
            }
            if *home != here {
                imports.push(self.registry.import(mention.shape, name));
            } else if own.name != *name {
                let (own, name) = (ident(&own.name), ident(name));
                imports.push(quote!(self::#own as #name));
            }
            if is_request {
                builders.extend(self.registry.builder_import(mention.shape, name));
            }
        }
        (
            quote!(#(#[doc(no_inline)] pub use #imports;)* #(#[doc(no_inline)] pub use #builders;)*),
            own_types,
        )
    }

    fn request(&self) -> Definition {
        let (template, shapes) = (&self.product.request, self.registry.shapes);
        let local = mentions(shapes, template.attributes);
        let types = Types {
            registry: self.registry,
            local: &local,
            header: self.header(),
        };
        let about = format!(
            "A request for {}. Its header, and whatever else can have one value only, is implied.",
            page::title(self.product)
        );
        let Definition {
            visible: request,
            schema: request_schema,
        } = types.definition(
            template.attributes,
            "Request",
            doc([&about, &limits(&shapes[template.attributes])]),
        );
        let schema = shapes.object(template.root).map(|root| {
            types.object_schema(root, |field| {
                if field.key == "Attributes" {
                    quote!(Request::SCHEMA)
                } else {
                    types.field_schema(field)
                }
            })
        });
        let header = self.header().map(|header| types.literal_schema(header));
        let builder = types.builder(template.attributes, &ident("Request"));
        let (
            (
                aliases,
                Definition {
                    visible: own_types,
                    schema: own_schemas,
                },
            ),
            record,
        ) = (
            self.parts(&types, None),
            (!self.product.records.is_empty()).then(|| quote!(, Record)),
        );
        let parent = self
            .parent()
            .map(|_| quote!(rt::parent!(Request => ParentRequest);));
        Definition {
            visible: quote! {
                #aliases
                #request
                rt::request!(Request, TEMPLATE, PRODUCT #record);
                #parent
                #own_types
                #builder
            },
            schema: quote! {
                //! What the request's template allows, with its titles and tool tips.

                use super::*;
                pub(super) const HEADER: rt::Schema = #header;
                pub(super) const TEMPLATE: rt::Schema = #schema;
                #request_schema
                #own_schemas
            },
        }
    }

    fn record(&self, record: &Template) -> TokenStream {
        let shapes = self.registry.shapes;
        let local = mentions(shapes, record.root);
        let types = Types {
            registry: self.registry,
            local: &local,
            header: self.header(),
        };
        let about = format!(
            "A record of {}, template version {}.",
            page::title(self.product),
            record.version
        );
        let (aliases, own_types) = self.parts(&types, Some(record.module()));
        let own_types = own_types.together();
        let definition = types
            .definition(record.root, "Record", doc([&about]))
            .together();
        let sections = ["Attributes", "Derived"].map(|key| {
            shapes
                .member(record.root, key)
                .map(|shape| types.type_of(shape, key))
        });
        let parent = self
            .parent()
            .map(|_| quote!(rt::parent!(Record => super::ParentRequest);));
        let version = &record.version;
        let docs = module_doc(&[format!(
            "The record of template version {}, and its types.",
            record.version
        )]);
        quote! {
            #docs
            use super::{HEADER, codes, parts, required};
            use ::upi_core::__rt::{self as rt, Described as _};
            #aliases
            #definition
            rt::record!(Record, super::PRODUCT, #(#sections),*, #version, super::Request);
            #parent
            #own_types
        }
    }

    fn info(&self, statics: &[syn::Ident], example: String) -> TokenStream {
        let (name, header) = (&self.product.name, self.product.header());
        let members: Vec<_> = HEADER_KEYS
            .iter()
            .zip(&header)
            .map(|(key, value)| format!("\"{key}\":{}", Json::Text((*value).into())))
            .collect();
        let opening = format!("\"Header\":{{{}}},\"Attributes\":", members.join(","));
        let (opening, example) = (raw_string(&opening), raw_string(&example));
        let versions = self
            .product
            .records
            .iter()
            .enumerate()
            .map(|(position, record)| {
                let (version, module) = (&record.version, version_module(record));
                let rules = statics
                    .get(position)
                    .map_or(quote!(None), |name| quote!(Some(&rules::#name)));
                quote!(rt::Version::new(#version, #module::Record::SCHEMA, #rules))
            });
        let steps = self.plan.iter().flat_map(|plan| {
            let present = [
                ("map", true),
                ("check", !plan.checks.is_empty()),
                ("review", !plan.unseen.is_empty()),
                ("parent", plan.parent.is_some()),
            ];
            let steps = present
                .into_iter()
                .filter(|(_, present)| *present)
                .map(|(name, _)| ident(name))
                .map(|name| quote!(#name: Some(rules::#name),));
            steps
                .chain([quote!(backwards: backwards::VERSIONS,)])
                .chain(
                    plan.record_is_stricter
                        .then(|| quote!(record_is_stricter: true,)),
                )
        });
        let (isda, (attributes, elements)) = (
            self.rule.isda,
            self.rule
                .iso_4914
                .iter()
                .unzip::<_, _, Vec<&&str>, Vec<&&str>>(),
        );
        let isda = (!isda.is_empty()).then(|| quote!(isda: &[#(#isda),*],));
        let iso_4914 =
            (!attributes.is_empty()).then(|| quote!(iso_4914: &[#((#attributes, #elements)),*],));
        let statuses = self.rule.iso_4914_status.iter().map(|(element, status)| {
            let is_mandatory = *status == Status::Mandatory;
            quote!((#element, #is_mandatory))
        });
        let iso_4914_mandatory = (!self.rule.iso_4914_status.is_empty())
            .then(|| quote!(iso_4914_mandatory: &[#(#statuses),*],));
        let unreviewed = self.plan.and_then(|plan| plan.unreviewed.as_ref());
        let unseen = unreviewed.map(|Unreviewed { unseen, .. }| quote!(unseen: &[#(#unseen),*],));
        quote! {
            /// What there is to know about this product at run time.
            pub static PRODUCT: ::upi_core::ProductInfo = ::upi_core::ProductInfo {
                name: #name,
                header: [#(#header),*],
                opening: #opening,
                request: TEMPLATE,
                records: &[#(#versions),*],
                #(#steps)*
                example: #example,
                #isda
                #iso_4914
                #iso_4914_mandatory
                #unseen
                ..::upi_core::ProductInfo::BARE
            };
        }
    }
}
