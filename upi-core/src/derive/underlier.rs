//! Values that come from another record.

use std::sync::Arc;

use upi_standards::text::glob;

use super::{Run, Value};
use crate::error::FaultKind;
use crate::reference::{Status, StoredRecord};

impl<'a> Run<'a> {
    fn look_up(&self, code: &'a str) -> Option<Arc<StoredRecord>> {
        if let Some((_, record)) = self.state.borrow().records.iter().find(|(known, _)| *known == code) {
            return record.clone();
        }
        let record = self.library.by_code(code).unwrap_or_else(|error| {
            self.fault(FaultKind::Library, None, format!("could not look up {code}: {error}"));
            None
        });
        self.state.borrow_mut().records.push((code, record.clone()));
        record
    }

    /// Rejects the request unless `code` is a live record of one of `products`, which are globs.
    pub fn require_record(&self, places: &[&str], code: Value<'a>, products: &[&str], called: &str) {
        let Some(code) = code.text() else { return };
        let complaint = match self.look_up(code) {
            None => "is missing from the library; give a library that holds its record".into(),
            Some(record) if record.status() == Status::Deleted => "is deleted".into(),
            Some(record) if !products.iter().any(|product| glob(product, record.product())) => {
                format!("is not {called}: it is {}", record.product())
            }
            Some(_) => return,
        };
        self.fault(FaultKind::Underlier, places.first().copied(), format!("the underlier {code} {complaint}"));
    }

    /// The text at `path` in the record of `code`. Unknown without the record.
    pub fn record(&self, code: Value<'a>, path: &str) -> Value<'a> {
        let Some(text) = code.text() else { return code };
        match self.look_up(text) {
            Some(record) => record.text_at(path).map_or(Value::Absent, |text| self.keep(text)),
            None => Value::Unknown,
        }
    }
}
