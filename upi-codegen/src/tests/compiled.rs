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

/// The path of each key under `Derived`. The other crate has no JSON parser, and no derived text has a quote.
fn derived_paths(result: &str) -> Vec<String> {
    let (_, derived) = result.split_once("\"Derived\":{").unwrap();
    let parts: Vec<_> = derived.split('"').skip(1).collect();
    let (mut open, mut paths) = (Vec::new(), Vec::new());
    for pair in parts.chunks_exact(2) {
        let (text, after) = (pair[0], pair[1]);
        if after.starts_with(':') {
            paths.push([&open[..], &[text]].concat().join("/"));
        }
        for mark in after.chars() {
            match mark {
                '{' => open.push(text),
                '}' if open.pop().is_none() => return paths,
                _ => {}
            }
        }
    }
    paths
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
    for path in &derived_paths(&result) {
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
