//! `HasCfi` and `HasShortName` for derivations and typed records.

use super::erased::derived_value;
use super::{Derivation, Product, Record};
use crate::values::{Cfi, HasCfi, HasShortName, Resolved, ShortName};

impl HasCfi for Derivation {
    fn cfi(&self) -> Resolved<Cfi> {
        Derivation::cfi(self)
    }
}

impl HasShortName for Derivation {
    fn short_name(&self) -> Resolved<ShortName> {
        Derivation::short_name(self)
    }
}

impl<R> HasCfi for Product<R> {
    fn cfi(&self) -> Resolved<Cfi> {
        Derivation::cfi(self)
    }
}

impl<R> HasShortName for Product<R> {
    fn short_name(&self) -> Resolved<ShortName> {
        Derivation::short_name(self)
    }
}

#[diagnostic::do_not_recommend]
impl<R: Record> HasCfi for R {
    fn cfi(&self) -> Resolved<Cfi> {
        derived_value(self, "ClassificationType")
    }
}

#[diagnostic::do_not_recommend]
impl<R: Record> HasShortName for R {
    fn short_name(&self) -> Resolved<ShortName> {
        derived_value(self, "ShortName")
    }
}
