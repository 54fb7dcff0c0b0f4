//! Derives with compiled code, and the interpreter's reference data. It is also built into a crate of its own.

use std::sync::Arc;

use upi_core::{Catalogue, Evidence, Isin, LookupError, ReferenceData, StoredRecord};

/// One record, name and ISIN for every code.
struct Library<'a> {
    record: Arc<StoredRecord>,
    name: &'a str,
    isin: Isin,
}

impl ReferenceData for Library<'_> {
    fn by_code(&self, _: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        Ok(Some(self.record.clone()))
    }

    fn recorded_names(&self, _: &str) -> Result<Vec<String>, LookupError> {
        Ok(vec![self.name.into()])
    }

    fn isin_behind(&self, _: &str) -> Result<Option<Isin>, LookupError> {
        Ok(Some(self.isin))
    }
}

/// `line` has a request, a record, a name and an ISIN, with tabs between them.
/// Gives JSON: the refusal, or the result with the grade of each field and with the 2021 code.
pub fn derive_line(catalogue: &Catalogue, line: &str) -> String {
    let [request, record, name, isin] = line.split('\t').collect::<Vec<_>>()[..] else {
        panic!("{line}")
    };
    let library = Library {
        record: Arc::new(StoredRecord::from_json(record).unwrap()),
        name,
        isin: isin.parse().unwrap(),
    };
    let product = match catalogue.derive(request, &library) {
        Ok(product) => product,
        Err(errors) => return format!("{:?}", errors.to_string()),
    };
    let result = product.to_json();
    let mut grades = Vec::new();
    // Any text of the result may be the path of a derived field.
    for path in result.split('"').collect::<std::collections::BTreeSet<_>>() {
        grades.extend(
            product
                .evidence(path)
                .map(|grade| format!("{path:?}:\"{grade:?}\"")),
        );
    }
    let later = product.cfi_2021();
    let later = match later.at_least(Evidence::Provisional).known() {
        Some(code) => format!("[\"{code}\",\"{:?}\"]", later.evidence()),
        None => "null".into(),
    };
    format!(
        "{{\"result\":{result},\"grades\":{{{}}},\"2021\":{later}}}",
        grades.join(",")
    )
}
