//! A derivation that knows its record's types.

use std::marker::PhantomData;

use super::adopt::of_another_product;
use super::derivation::Stored;
use super::{Derivation, Record};
use crate::error::{Errors, Fault, FaultKind};
use crate::evidence::{Evidence, Graded};
use crate::json::{Item, Node, Tape};
use crate::lookup::StoredRecord;
use crate::schema::Schema;
use crate::typed::{Read, build, misfit};

/// What a typed request derives to. It derefs to [`Derivation`], for
/// [`cfi`](Derivation::cfi), [`short_name`](Derivation::short_name) and the rest.
#[derive(Clone, Debug)]
pub struct Product<R>(Derivation, PhantomData<fn() -> R>);

/// Names a field of type `T` in the section `Derived`. Each such section has a constant for each field.
pub struct DerivedField<Derived, T>(&'static str, PhantomData<fn(Derived) -> T>);

impl<Derived, T> DerivedField<Derived, T> {
    #[doc(hidden)]
    pub const fn new(key: &'static str) -> Self {
        Self(key, PhantomData)
    }
}

impl<R: Record> Product<R> {
    pub(crate) fn new(derivation: Derivation) -> Self {
        Self(derivation, PhantomData)
    }

    /// The normalised attributes, unless one is unresolved.
    pub fn attributes(&self) -> Result<R::Attributes, Errors> {
        if let Some(Schema::Object(object)) = R::TEMPLATE.member("Attributes")
            && self.is_as_derived()
        {
            let mut tape = Tape::default();
            if self.0.write_flat_attributes(object, &mut tape).is_some() {
                return build(tape.root());
            }
        }
        let mut tape = Tape::default();
        self.0.write_attributes(&mut tape);
        self.read_section("Attributes", tape.root())
    }

    /// The derived fields, unless one is unresolved.
    pub fn derived(&self) -> Result<R::Derived, Errors> {
        let mut tape = Tape::default();
        self.0.write_derived(&mut tape);
        if self.is_as_derived() {
            return self.read_section("Derived", tape.root());
        }
        // A product of an older version may have a field that this type has no place for.
        let schema = R::TEMPLATE.member("Derived");
        let mut fitting = Tape::default();
        let section = fitting.open("Derived", Item::Object);
        let has_place =
            |field: &Node<'_>| schema.is_none_or(|schema| schema.field_at(field.key()).is_some());
        tape.root()
            .children()
            .filter(has_place)
            .for_each(|field| fitting.copy(field));
        fitting.close(section);
        self.read_section("Derived", fitting.root())
    }

    /// One derived field, such as `Derived::SHORT_NAME`, even if others are unresolved.
    pub fn derived_field<T: Read>(
        &self,
        DerivedField(key, _): DerivedField<R::Derived, T>,
    ) -> Graded<T> {
        let mut tape = Tape::default();
        self.0.write_derived(&mut tape);
        let value = tape.root().get(key);
        let schema = R::TEMPLATE
            .member("Derived")
            .and_then(|section| section.member(key));
        let fits = !value.exists() || schema.is_some_and(|schema| schema.accepts(value));
        // A section is as sure as the least sure of its fields.
        let inside = self
            .0
            .rules
            .derived
            .iter()
            .filter(|(path, _)| path.split('/').next() == Some(key));
        let grades = inside.map(|(path, usual)| self.0.evidence(path).unwrap_or(*usual));
        let evidence = grades
            .reduce(Evidence::or_weaker)
            .or(self.0.evidence(key))
            .unwrap_or(Evidence::Unresolved);
        Graded::new(
            (fits && evidence != Evidence::Unresolved)
                .then(|| T::read(value))
                .flatten(),
            evidence,
        )
    }

    /// The whole record, with the identifier and the values of the library's record of this product.
    pub fn record(&self, held: &StoredRecord) -> Result<R, Errors> {
        if !self.0.keys().any(|key| key == *held.key()) {
            return Err(of_another_product(held).into());
        }
        let mut joined = self.0.clone();
        joined.adopt(held);
        if matches!(joined.recorded_cfi_list, Stored::Composite(..)) {
            joined.add_cfi_list();
        }
        // The library's values come from outside, so the whole is checked.
        let mut tape = Tape::default();
        joined.write(false, &mut tape);
        let checked = R::TEMPLATE.validate(tape.root(), "");
        checked.map_err(|errors| self.with_version_hint(errors))?;
        R::read_document(tape.root()).ok_or_else(misfit)
    }

    /// The same product with the types of another record version, such as `v1::Record`.
    ///
    /// `R` is the newest version, but a request that it cannot hold derives to an older one:
    /// see [`version`](Derivation::version).
    pub fn in_version<Other: Record>(self) -> Product<Other> {
        Product::new(self.0)
    }

    /// Whether the rules made every value, for the very template of `R`. Then that template accepts them.
    fn is_as_derived(&self) -> bool {
        std::ptr::eq(R::product(), self.0.product)
            && R::VERSION == self.0.version()
            && matches!(self.0.identifier, Stored::Absent)
    }

    fn with_version_hint(&self, errors: Errors) -> Errors {
        let version = self.0.version();
        let wanted = match R::VERSION {
            "" => self.0.product.versions().last(),
            stated => Some(stated),
        };
        if wanted == Some(version) {
            return errors;
        }
        let hint = format!(
            "the product has record version {version}, so use `in_version::<v{}::Record>()`",
            version.to_lowercase()
        );
        errors.map_each(|fault| Fault {
            message: format!("{}; {hint}", fault.message),
            ..fault
        })
    }

    fn read_section<T: Read>(&self, name: &str, section: Node<'_>) -> Result<T, Errors> {
        let unresolved = self.0.unresolved_in(name).map(|path| {
            Fault::new(
                FaultKind::Unresolved,
                format!("/{name}/{path}"),
                "cannot be known",
            )
        });
        Errors::check(unresolved.collect())?;
        if let Some(schema) = R::TEMPLATE.member(name)
            && !(self.is_as_derived() && schema.mark(section))
        {
            schema
                .validate(section, &format!("/{name}"))
                .map_err(|errors| self.with_version_hint(errors))?;
        }
        build(section)
    }
}

impl<R> std::ops::Deref for Product<R> {
    type Target = Derivation;

    fn deref(&self) -> &Derivation {
        &self.0
    }
}

impl<R> std::ops::DerefMut for Product<R> {
    fn deref_mut(&mut self) -> &mut Derivation {
        &mut self.0
    }
}

impl<R> From<Product<R>> for Derivation {
    fn from(product: Product<R>) -> Self {
        product.0
    }
}

impl<R> serde::Serialize for Product<R> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
    }
}
