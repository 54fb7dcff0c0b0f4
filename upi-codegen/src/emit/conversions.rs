//! `From` between lists of values.

use proc_macro2::TokenStream;
use quote::quote;

use super::paths::Module;
use crate::naming::{Registry, widenings};
use crate::rules::Naming;

pub(super) fn file(registry: &Registry<'_>, naming: &Naming) -> TokenStream {
    let module = Module::plain(registry);
    let conversions = widenings(registry, naming)
        .into_iter()
        .map(|(narrow, wide)| {
            let (narrow, wide) = (module.full_path(narrow), module.full_path(wide));
            quote!(rt::widens!(#narrow => #wide);)
        });
    quote! {
        //! `From` each list of values into every list that holds them all, with the same meanings.

        use super::shared::parts;
        use super::{codes, isin, upi};
        use ::upi_core::__rt as rt;

        #(#conversions)*
    }
}
