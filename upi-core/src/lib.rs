//! Typed requests and records for OTC derivative products: the UPI (ISO 4914) and the OTC ISIN,
//! with their CFI codes and names derived offline.
//!
//! Each product has a module under `upi` or `isin`, generated from the bundled templates or
//! from the folder in `UPI_TEMPLATES`.
//!
//! ```
//! use upi_core::codes::{Currency, OptionExerciseStyle, OptionType};
//! use upi_core::upi::foreign_exchange::option::ndo;
//!
//! let product = ndo::Request {
//!     underlier_id: Currency::USD,
//!     other_underlier_id: Currency::RUB,
//!     option_type: OptionType::Call,
//!     option_exercise_style: OptionExerciseStyle::European,
//!     valuation_method_or_trigger: ndo::ValuationMethodOrTrigger::Vanilla,
//!     settlement_currency: Currency::USD,
//! }
//! .derive()?;
//! assert_eq!(product.cfi(), "HFTDVC");
//! assert_eq!(product.short_name(), "NA/O NDO Put RUB USD");
//! # Ok::<(), upi_core::Errors>(())
//! ```
//!
//! # Features
//!
//! - `products` (default): the generated products. Turn it off when you generate your own.
//! - `library`: `Library`, reference data in one SQLite file.
//! - `chrono`, `jiff`, `rust_decimal`: conversions of [`Date`] and [`Decimal`], both ways.
//! - `schemars`: `JsonSchema` for every generated type.

extern crate self as upi_core;

pub mod as_json;
#[doc(hidden)]
mod backwards;
mod catalogue;
mod compat;
mod derive;
pub mod describe;
mod error;
mod evidence;
mod fast;
mod header;
#[doc(hidden)]
mod json;
mod library;
mod lookup;
mod product_info;
mod reference;
mod run;
#[doc(hidden)]
mod schema;
mod typed;
mod values;

pub use catalogue::{Candidate, Catalogue, Deriver};
pub use derive::{
    Comparison, Derivation, DerivedField, Document, HasParent, Outcome, Product, Record, Request,
    Verification,
};
pub use error::{Errors, Fault, FaultKind};
pub use evidence::{Evidence, Graded};
pub use library::MemoryLibrary;
#[cfg(feature = "library")]
pub use library::{Imported, Library, LibraryError, Page, Query};
pub use lookup::{LookupError, NoReferenceData, ProductKey, ReferenceData, Status, StoredRecord};
pub use product_info::ProductInfo;
pub use reference::Underliers;
pub use typed::Extra;
/// The format string gives letters, and `{name}` for each letter that a `match` gives.
/// Every possible code is checked against ISO 10962:2015 at compile time, or with `edition = 2021`
/// against that edition. An arm may say `unresolved`; the method then returns [`Resolved`].
///
/// Each variant of an enum may have a format of its own. `#[cfi(transparent)]` takes the code of
/// the only field. The type also gets [`HasCfi`].
///
/// ```
/// enum Delivery { Cash, Physical }
///
/// #[derive(upi_core::Cfi)]
/// #[cfi("JFTXF{delivery}", delivery = match delivery { Delivery::Cash => "C", Delivery::Physical => "P" })]
/// struct Forward { delivery: Delivery }
///
/// assert_eq!(Forward { delivery: Delivery::Physical }.cfi(), "JFTXFP");
/// ```
pub use upi_macros::Cfi;
/// As for [`Cfi`](derive@Cfi), and `{field}` also takes a field that implements [`NamePart`].
/// A name that could exceed 35 characters does not compile. The type also gets [`HasShortName`].
///
/// If a `NamePart` of your own breaks its promise, `short_name()` writes `?` for a bad character and cuts
/// the name at 35. [`HasShortName::try_short_name`] gives the error instead. [`NameText`] needs neither.
///
/// ```
/// use upi_core::Date;
///
/// #[derive(upi_core::ShortName)]
/// #[short_name("NA/Fwd {kind} {expiry}", kind = match deliverable { true => "", false => "NDF" })]
/// struct Forward { deliverable: bool, expiry: Date }
///
/// let forward = Forward { deliverable: true, expiry: Date::new(2027, 11, 2)? };
/// assert_eq!(forward.short_name(), "NA/Fwd 20271102");
/// # Ok::<(), upi_core::Errors>(())
/// ```
pub use upi_macros::ShortName;
/// ```
/// const CODE: upi_core::Cfi = upi_core::cfi!("HFTDVC");
/// const LATER: upi_core::Cfi = upi_core::cfi!("SRCCSD", edition = 2021);
/// ```
pub use upi_macros::cfi;
pub use upi_macros::{date, isin, lei, upi};
pub use values::{
    Cfi, CfiLetter, Date, Decimal, HasCfi, HasShortName, Isin, Lei, NamePart, NameText, Resolved,
    ShortName, TemplateVersion, Upi,
};

#[cfg(feature = "products")]
include!(concat!(env!("OUT_DIR"), "/upi/mod.rs"));

/// What generated code is built from. Not for use by hand.
///
/// Users check generated code in, so what it names here must keep working.
#[doc(hidden)]
pub mod __rt {
    #[cfg(feature = "schemars")]
    pub use schemars;
    pub use serde;

    pub use crate::backwards::{Backwards, Mirror, Pattern, Spelling};
    pub use crate::catalogue::any::*;
    pub use crate::derive::DerivedField;
    pub use crate::derive::document::*;
    pub use crate::derive::erased::*;
    pub use crate::fast::CodeIndex;
    pub use crate::json::{DEPTH_LIMIT, Item, Node, SIZE_LIMIT, Tape};
    pub use crate::product_info::{RecordRules, Version, is_record};
    pub use crate::run::{FromValue, Run, Value};
    pub use crate::schema::*;
    pub use crate::typed::*;
    pub use crate::values::{NameBuilder, SmallText, max_len_of};
    pub use crate::{
        __any as any, __any_record as any_record, __applies as applies,
        __builder_with as builder_with, __choice_builder as choice_builder, __code_set as code_set,
        __converts as converts, __enumeration as enumeration, __list_of as list_of,
        __members as members, __newtype as newtype, __parent as parent, __record as record,
        __request as request, __serde as serde_impls, __texts as texts, __tree as tree,
        __try_from_i32 as try_from_i32, __variants as variants, __variants_from as variants_from,
        __widens as widens,
    };
    // Those of `compat`.
    pub use crate::{
        __branches as branches, __builder as builder, __derived_fields as derived_fields,
        __fields as fields, __setters as setters, __words as words,
    };
}

/// Where the products of this build came from: `bundled`, or the folder in `UPI_TEMPLATES`.
#[cfg(feature = "products")]
pub const TEMPLATE_SOURCE: &str = env!("UPI_TEMPLATE_SOURCE");
