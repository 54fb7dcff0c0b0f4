//! What both derives do: read a source for each owner, and join their code into one method body.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, Result};

use crate::format::Source;
use crate::owner::Owner;

pub(crate) struct Method<'a> {
    pub sources: Vec<(Owner<'a>, Source)>,
    /// What kept the attributes from being read.
    mistake: Option<Error>,
}

/// The method exists even after a mistake, so that its callers add no errors of their own.
fn refusal(error: Error) -> TokenStream {
    let error = error.into_compile_error();
    quote!(#error; ::core::unreachable!())
}

fn sources<'a>(input: &'a DeriveInput, attribute: &str) -> Result<Vec<(Owner<'a>, Source)>> {
    let mut sources = Vec::new();
    for owner in Owner::all(input, attribute)? {
        let source = Source::read(&owner, attribute)?;
        sources.push((owner, source));
    }
    Ok(sources)
}

impl<'a> Method<'a> {
    pub fn read(input: &'a DeriveInput, attribute: &str) -> Self {
        let (sources, mistake) = match sources(input, attribute) {
            Ok(sources) => (sources, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        Self { sources, mistake }
    }

    pub fn may_be_unresolved(&self) -> bool {
        self.sources
            .iter()
            .any(|(_, source)| source.may_be_unresolved())
    }

    pub fn body(
        &self,
        body_of: impl Fn(&Owner<'_>, &Source) -> Result<TokenStream>,
    ) -> TokenStream {
        if let Some(error) = &self.mistake {
            return refusal(error.clone());
        }
        let mut arms = Vec::new();
        for (owner, source) in &self.sources {
            let body = body_of(owner, source).unwrap_or_else(refusal);
            if !owner.is_variant {
                return body;
            }
            let pattern = owner.pattern(&source.fields());
            arms.push(quote!(#pattern => { #body }));
        }
        quote!(match self { #(#arms)* })
    }
}

/// The type's own `methods`, and its impl of one of `upi_core`'s traits.
pub(crate) fn impls(
    input: &DeriveInput,
    methods: TokenStream,
    trait_name: TokenStream,
    trait_methods: TokenStream,
) -> TokenStream {
    let name = &input.ident;
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    quote! {
        #[allow(unreachable_code, unused_variables)]
        impl #parameters #name #arguments #bounds { #methods }

        #[automatically_derived]
        impl #parameters ::upi_core::#trait_name for #name #arguments #bounds { #trait_methods }
    }
}
