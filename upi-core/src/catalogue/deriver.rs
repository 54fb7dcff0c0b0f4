//! Derives a run of requests.

use super::Catalogue;
use crate::derive::Derivation;
use crate::error::Errors;
use crate::fast::{Filled, Form};
use crate::lookup::ReferenceData;
use crate::run::{Input, Purpose};

/// How many requests are studied for their form, so that a file in which no form repeats loses little.
const STUDY_LIMIT: usize = 16;

/// Derives the requests of one file. It gives just what [`Catalogue::derive`] does, and is quicker
/// because it learns how the first few are written.
///
/// ```
/// use upi_core::{CATALOGUE, Deriver, NoReferenceData};
///
/// let request = CATALOGUE.product("Foreign_Exchange.Option.NDO.UPI").unwrap().example();
/// let mut deriver = Deriver::new(&CATALOGUE);
/// for line in [request, request] {
///     assert_eq!(deriver.derive(line, &NoReferenceData)?.cfi(), "HFTAVC");
/// }
/// # Ok::<(), upi_core::Errors>(())
/// ```
#[derive(Clone)]
pub struct Deriver<'c> {
    catalogue: &'c Catalogue,
    forms: Vec<Form>,
    studied: usize,
}

impl std::fmt::Debug for Deriver<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Deriver")
            .field("forms", &self.forms.len())
            .finish_non_exhaustive()
    }
}

impl<'c> Deriver<'c> {
    /// One that has seen no request yet.
    pub fn new(catalogue: &'c Catalogue) -> Self {
        Self {
            catalogue,
            forms: Vec::new(),
            studied: 0,
        }
    }

    /// Derives the product of a request.
    pub fn derive(
        &mut self,
        json: &str,
        library: &dyn ReferenceData,
    ) -> Result<Derivation, Errors> {
        let mut filled = Filled::new();
        for form in &self.forms {
            if form.read(json, &mut filled).is_some() {
                return Derivation::of_input(
                    form.product,
                    Input::Flat(&filled),
                    library,
                    Purpose::Derive,
                );
            }
        }
        if self.studied == STUDY_LIMIT {
            return self.catalogue.derive(json, library);
        }
        let derivation = self.catalogue.derive(json, library)?;
        self.studied += 1;
        self.forms.extend(Form::of(derivation.product(), json));
        Ok(derivation)
    }
}
