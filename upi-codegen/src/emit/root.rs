//! `mod.rs`, with a module for each level, asset class and instrument type.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::text::{doc, escaped, ident};
use crate::model::{Model, Product};

/// The position of a product's own name in its module's path.
const PRODUCT_DEPTH: usize = 3;

/// It has no inner attribute, so that `include!` can take it. `shared` comes through a glob, so that its
/// modules give way to those of the same names beside the `include!`.
pub(super) fn file(model: &Model) -> TokenStream {
    // Each module imports the same few names, `..DEFAULT` lets the runtime's structs grow,
    // and the rest follows the names and cases that templates and rules have.
    let attributes = quote! {
        #[rustfmt::skip]
        #[allow(
            dead_code, unused_imports, clippy::enum_variant_names, clippy::if_same_then_else,
            clippy::large_enum_variant, clippy::module_inception, clippy::needless_update,
            clippy::upper_case_acronyms
        )]
    };
    let (upis, isins): (Vec<_>, Vec<_>) =
        model.products.iter().partition(|product| product.is_upi());
    let (upis, isins) = (modules(&upis, 1), modules(&isins, 1));
    quote! {
        #[rustfmt::skip]
        #[allow(unused_imports)]
        pub use self::{any::{AnyRecord, AnyRequest, CATALOGUE}, shared::*};

        /// Products at UPI level (ISO 4914).
        #attributes
        pub mod upi {
            use super::shared::{parts, required};
            use super::{codes, tables};
            #upis
        }

        /// Products at OTC ISIN level.
        #attributes
        pub mod isin {
            use super::shared::{parts, required};
            use super::{codes, tables, upi};
            #isins
        }

        #attributes pub mod codes;
        #attributes mod any;
        #attributes mod conversions;
        #attributes mod shared {
            use super::codes;
            pub mod parts;
            #[doc(hidden)] pub mod required;
            #[doc(hidden)] pub mod types;
        }
        #attributes mod tables;
    }
}

/// The modules at this depth of the products' paths.
fn modules(products: &[&Product], depth: usize) -> TokenStream {
    let mut groups = IndexMap::<String, Vec<&Product>>::new();
    for product in products {
        let name = product.module().swap_remove(depth);
        groups.entry(name).or_default().push(product);
    }
    let mut all = TokenStream::new();
    for (name, members) in groups {
        let name = ident(&name);
        if depth == PRODUCT_DEPTH {
            all.extend(quote!(pub mod #name;));
            continue;
        }
        let words = members[0].header()[..depth].join(" ").replace('_', " ");
        let about = doc(&[&format!("{} products.", escaped(&words))]);
        let imports = if members[0].is_upi() {
            quote!(codes, parts, required, tables)
        } else {
            quote!(codes, parts, required, tables, upi)
        };
        let inner = modules(&members, depth + 1);
        all.extend(quote!(#about pub mod #name { use super::{#imports}; #inner }));
    }
    all
}
