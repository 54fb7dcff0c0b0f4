//! Values that come from reference data.

use std::sync::Arc;

use upi_standards::text::glob;

use super::{Purpose, Run, Value};
use crate::error::{Fault, FaultKind};
use crate::lookup::{LookupError, Status, StoredRecord, placeholder};

/// What a record holds for a security that the DSB's source does not know.
const NO_NAME: &str = "No name obtainable";

impl<'a> Run<'a> {
    fn answer<T: Default>(&self, code: &str, result: Result<T, LookupError>) -> T {
        result.unwrap_or_else(|error| {
            self.fault(
                FaultKind::Library,
                &[],
                format!("could not look up {code}: {error}"),
            );
            T::default()
        })
    }

    fn look_up(&self, code: &'a str) -> Option<Arc<StoredRecord>> {
        if let Some((_, record)) = self
            .state
            .borrow()
            .records
            .iter()
            .find(|(known, _)| *known == code)
        {
            return record.clone();
        }
        let record = self.answer(code, self.library.by_code(code));
        let mut state = self.state.borrow_mut();
        if record.as_ref().is_some_and(|record| record.is_made_up()) {
            state.doubted.push(code);
        }
        state.records.push((code, record.clone()));
        record
    }

    /// Rejects the request unless `code` is a record of one of `products`, which are globs, and is not deleted.
    pub fn require_record(
        &self,
        places: &[&str],
        code: Value<'a>,
        products: &[&str],
        called: &str,
    ) {
        let Some(code) = code.text() else { return };
        let is_audit = self.purpose == Purpose::Audit;
        let complaint = match self.look_up(code) {
            None if is_audit => return,
            None => "is missing from the library; give a library that holds its record".into(),
            Some(record) if record.status() == Status::Deleted && !is_audit => "is deleted".into(),
            Some(record)
                if !products
                    .iter()
                    .any(|product| glob(product, record.product())) =>
            {
                format!("is not {called}: it is {}", record.product())
            }
            Some(record) if !record.status().is_live() => {
                let message = format!("the underlier {code} has the status {:?}", record.status());
                let warning = Fault::new(FaultKind::Underlier, self.pointer(places), message);
                return self.state.borrow_mut().warnings.push(warning);
            }
            Some(_) => return,
        };
        self.fault(
            FaultKind::Underlier,
            places,
            format!("the underlier {code} {complaint}"),
        );
    }

    /// The text at `path` in the record of `code`. Unknown without the record.
    pub fn record(&self, code: Value<'a>, path: &str) -> Value<'a> {
        let Some(text) = code.text() else { return code };
        let Some(record) = self.look_up(text) else {
            return Value::Unknown;
        };
        match record.text_at(path) {
            Some(text) if record.is_made_up() && placeholder::is_one(text) => Value::Unknown,
            Some(text) => self.keep(text),
            None => Value::Absent,
        }
    }

    /// The name of a security or an entity: as real records give it, or else as the user does.
    pub fn underlier_name(&self, identifier: Value<'a>) -> Value<'a> {
        let Some(code) = identifier.text() else {
            return identifier;
        };
        let mut recorded = match self.purpose {
            Purpose::Audit => Vec::new(),
            Purpose::Derive | Purpose::Explain => {
                self.answer(code, self.library.recorded_names(code))
            }
        };
        let lacks_name = recorded.extract_if(.., |name| name == NO_NAME).next();
        let is_certain = recorded.len() == 1;
        let supplied = || self.answer(code, self.library.supplied_name(code));
        let Some(name) = recorded.into_iter().next().or_else(supplied).or(lacks_name) else {
            return Value::Unknown;
        };
        let state = &mut *self.state.borrow_mut();
        if is_certain {
            state.named_by_record.push(code);
        } else {
            state.doubted.push(code);
        }
        self.keep(&name)
    }

    /// The ISIN that a CUSIP, SEDOL or FIGI stands for.
    pub fn isin_behind(&self, alias: Value<'a>) -> Value<'a> {
        let Some(code) = alias.text() else {
            return alias;
        };
        self.answer(code, self.library.isin_behind(code))
            .map_or(Value::Unknown, |isin| self.keep(isin.as_str()))
    }

    pub fn is_named_by_record(&self, identifier: Value<'a>) -> Value<'a> {
        identifier.is_among(&self.state.borrow().named_by_record)
    }

    /// Whether what was looked up under this code was made up, supplied by the user, or contradictory.
    pub fn is_doubted(&self, code: Value<'a>) -> Value<'a> {
        code.is_among(&self.state.borrow().doubted)
    }
}
